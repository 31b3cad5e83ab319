"""What a line comes to: its cycle time, its size and its costs."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Sequence

from cpplan.base.numbers import Number, ratio
from cpplan.domain.line.staffing import shortest_cycle, workers_for
from cpplan.shop.lines.detailed.timetable import Timetable
from cpplan.shop.lines.instance import Assignment, Instance, Target

#: On a long line only the simplest fractions are tried, with at most so many starts worked out.
_MOST_STARTS = 20_000


def measured(
    instance: Instance, line: Assignment, given: Target, finds_cycle: bool
) -> tuple[Assignment, Target] | None:
    """Give the line without needless stations, and the tightest target that it meets.

    It works at the `given` cycle time, or if it `finds_cycle` at the least that the given size
    allows. None means that it is overloaded or breaks a rule. The line must meet the conditions.
    """
    shorter = instance.without_empty_stations(line)
    if instance.details:
        # An empty station may be there for an unattended time, or for a worker's pin.
        is_fixed = line.choices.starts is not None or len(shorter.stations) == len(line.stations)
        lines = [line] if is_fixed else [shorter, line]
        found = filter(None, [_detailed(instance, each, given, finds_cycle) for each in lines])
        return min(found, key=lambda each: each[1].cycle * finds_cycle, default=None)
    loads = instance.loads(shorter)
    if not finds_cycle and max(loads) > given.cycle * instance.parallel:
        return None
    if not instance.keeps_limits(shorter):
        return None
    moves = instance.moves(shorter) if instance.old_station else 0
    if instance.parallel == 1:
        return shorter, Target(max(loads), len(loads), moves, 0, sum([n * n for n in loads]))
    workers = _workers(instance, loads, len(loads), given, finds_cycle)
    squares = sum([load * load * (instance.load_scale // n) for load, n in zip(loads, workers)])
    cycle = max(map(ratio, loads, workers))
    return shorter, Target(cycle, sum(workers), moves, sum(workers) - len(loads), squares)


def _workers(
    instance: Instance, loads: Sequence[int], stations: int, given: Target, finds_cycle: bool
) -> list[int]:
    """Give each of these loads its parallel workers, on a line of so many stations."""
    if not finds_cycle:
        return workers_for(loads, given.cycle)
    spare = given.workers - stations
    spare = spare if given.extra is None else min(spare, given.extra)
    spare = spare if given.headcount is None else min(spare, given.headcount - len(loads))
    return workers_for(loads, shortest_cycle(loads, len(loads) + spare, instance.parallel))


def _detailed(
    instance: Instance, line: Assignment, given: Target, finds_cycle: bool
) -> tuple[Assignment, Target] | None:
    details = instance.details
    assert details
    if details.is_timed and line.choices.arcs is None:
        return None
    table = Timetable(details, line.stations, line.choices)
    if not (table.is_allowed and _keeps_rules(instance, table)):
        return None
    loads, length = table.loads, table.places[-1].station
    workers = [len(place.crew) or 1 for place in table.places]
    if instance.parallel > 1 and details.staff is None:
        workers = _workers(instance, loads, length, given, finds_cycle)
    least = max(map(ratio, loads, workers))
    if max(workers) > instance.parallel or (least > given.cycle and not finds_cycle):
        return None
    if details.is_timed:
        cycle = _least_timed_cycle(instance, table, least, given) if finds_cycle else given.cycle
        if cycle is None or (starts := table.starts(cycle)) is None:
            return None
        least, length = cycle, table.length(starts, cycle)
        line = line._replace(stations=table.in_order_of(starts))
    empty = [list[int]() for _ in range(length - len(line.stations))]
    line = line._replace(stations=line.stations[:length] + empty)
    extra, moves = sum(workers) - len(workers), instance.moves(line) if instance.old_station else 0
    return line, Target(least, length + extra, moves, extra, 0, sum(workers))


def _keeps_rules(instance: Instance, table: Timetable) -> bool:
    limits, tables = instance.limits, table.details.tables
    return all(not limits or limits.allows(p.tasks, p.station) for p in table.places) and all(
        sum(place.setups) + sum([peak.amount(t, tables[kind][t] or 0) for t in place.tasks])
        <= peak.most
        for peak in instance.peaks
        for place in table.places
        for kind in place.crew or (0,)
    )


def _least_timed_cycle(
    instance: Instance, table: Timetable, least: Number, given: Target
) -> Number | None:
    """Bisect the whole cycle times, and then the fractions below the least of those."""

    def fits(cycle: Number) -> bool:
        starts = table.starts(cycle) if cycle or not table.details.unattended else None
        return starts is not None and table.length(starts, cycle) <= given.workers

    if table.choices.starts is not None:
        return table.choices.cycle
    low, high = math.ceil(least), instance.longest_cycle
    if not fits(high):
        return None
    while low < high:
        middle = min((low + high) // 2, 2 * low)
        low, high = (low, middle) if fits(middle) else (middle + 1, high)
    best: Number = high
    most = min(instance.most_shares, 3 * given.workers, max(4, _MOST_STARTS // len(instance.times)))
    for shares in range(2, most + 1) if high > least else ():
        tops = range((high - 1) * shares + 1, math.ceil(best * shares))
        if tops and fits(ratio(tops[-1], shares)):
            at = bisect_left(tops, True, key=lambda top: fits(ratio(top, shares)))
            best = ratio(tops[at], shares)
    return best
