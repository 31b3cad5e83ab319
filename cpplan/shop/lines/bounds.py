"""Quick lower bounds for each goal, and the last station that each task can have."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Container, Sequence
from itertools import accumulate

from cpplan.base.numbers import Number
from cpplan.shop.lines.graph import LineGraph
from cpplan.shop.lines.instance import Instance, Target
from cpplan.shop.packing.weights import dual_feasible_weights


def fewest_workers(instance: Instance, target: Target) -> int:
    pinned = max([first for first, _ in instance.limits.ranges.values()], default=1)
    if not target.cycle:
        return pinned
    if not (details := instance.details):
        return max(_packed(instance, instance.times, target.cycle), pinned)
    shared = -(-least_headcount(instance, target) // details.width)
    return max(shared, pinned, *_packed_sides(instance, target.cycle))


def least_headcount(instance: Instance, target: Target) -> int:
    """Bound the people at work on a detailed line."""
    details, cycle = instance.details, target.cycle
    assert details
    if not cycle:
        return 1
    by_weight = 1 if details.staff is None else details.weights.fewest_workers(cycle)
    by_side = sum(_packed_sides(instance, cycle))
    return max(1, _packed(instance, instance.times, cycle), by_side, by_weight)


def rules_out(instance: Instance, target: Target) -> bool:
    """Has a detailed line a task that is too long, or more work than its people can do?"""
    details = instance.details
    assert details
    if max(instance.times) > target.cycle * instance.parallel:
        return True
    return least_headcount(instance, target) > most_people(instance, target)


def most_people(instance: Instance, target: Target) -> int:
    """Give the most who can be at work on a line of this target."""
    if not (details := instance.details):
        return target.workers
    limits = (target.workers * details.width, details.people, target.headcount)
    return min([most for most in limits if most is not None])


def _packed(instance: Instance, times: Sequence[int], cycle: Number) -> int:
    """Bound the workers that these times need, whatever their order."""
    if instance.parallel > 1 or cycle < 1 or not times:
        return int(-(-sum(times) // cycle))
    return dual_feasible_weights(times, int(cycle))[0].stations


def _packed_sides(instance: Instance, cycle: Number) -> list[int]:
    sides = (instance.details and instance.details.sides) or {}
    own = ([instance.times[task] for task in sides if sides[task] == side] for side in (0, 1))
    return [_packed(instance, times, cycle) for times in own]


def least_cycle(instance: Instance, target: Target) -> int:
    """Bound the cycle time, multiplied by `instance.load_scale`."""
    times, scale = instance.times, instance.load_scale
    workers = max(1, most_people(instance, target))
    average = -(-instance.total * scale // workers)
    if (details := instance.details) and details.staff is not None:
        average = max(average, math.ceil(details.weights.least_cycle(workers) * scale))
    if instance.parallel > 1:
        return max(average, max(times) * scale // min(instance.parallel, workers))
    # Among the k * workers + 1 longest tasks, some k + 1 share a station.
    sums, counts = [0, *accumulate(sorted(times, reverse=True))], (len(times) - 1) // workers + 1
    shared = max([sums[k * workers + 1] - sums[k * workers - k] for k in range(counts)])
    return max(average, shared * scale)


def fewest_moves(instance: Instance, target: Target) -> int:
    """Count the tasks that must leave overloaded stations, and stations that are too many."""
    old: dict[int, list[int]] = {}
    for task, station in instance.old_station.items():
        old.setdefault(station, []).append(instance.times[task])
    most = instance.capacities(target.cycle)[-1] * (
        instance.details.width if instance.details else 1
    )
    stations = min(target.workers, most_people(instance, target))
    staying = [bisect_right(list(accumulate(sorted(times))), most) for times in old.values()]
    return len(instance.old_station) - sum(sorted(staying, reverse=True)[:stations])


def least_squares(instance: Instance, target: Target) -> int:
    """Give the sum of the squared loads of a perfectly even line."""
    if instance.parallel > 1:
        return instance.total**2 * instance.load_scale // target.workers
    load, more = divmod(instance.total, target.workers)
    return more * (load + 1) ** 2 + (target.workers - more) * load**2


def latest_stations(
    graph: LineGraph,
    times: Sequence[int],
    cycle: int,
    stations: int,
    pinned: Sequence[int] = (),
    separated: Container[tuple[int, int]] = (),
) -> list[int]:
    """Give each task the last station at which all that follows it still fits.

    No task is later than it is `pinned`, and an arc that is `separated` leads to a later station.
    """
    tail, latest = [0] * len(times), list(pinned) or [stations] * len(times)
    for task in reversed(graph.order):
        time = times[task]
        work = max(graph.positional_weight[task] - time, (stations - latest[task]) * cycle)
        for other in graph.after[task]:
            apart = (task, other) in separated
            work = max(work, tail[other] + apart * (-tail[other] % cycle))
            latest[task] = min(latest[task], latest[other] - apart)
        # A task is not split: if it does not fit beside that work, it takes an earlier station.
        if work % cycle + time > cycle:
            work += -work % cycle
        tail[task] = work + time
        latest[task] = min(latest[task], stations + 1 + -tail[task] // cycle)
    return latest
