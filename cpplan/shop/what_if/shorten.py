"""The least time to take off tasks so that a line fits."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from math import ceil

from cpplan.base.budget import Budget, OutOfTime
from cpplan.base.errors import LimitError
from cpplan.base.numbers import Number, ratio
from cpplan.base.record import FrozenMapping
from cpplan.checkers.remedies import shortened
from cpplan.domain.line.terms import LineTerms
from cpplan.domain.problem import Problem
from cpplan.results.line import Line
from cpplan.results.plant.what_if import Remedy
from cpplan.shop.line_search import any_line, line_along, step_of
from cpplan.shop.lines.result import Route
from cpplan.shop.what_if.models import MOST_LITERALS, OverloadModel


def least_shortening(
    problem: Problem, terms: LineTerms, slower: Line, budget: Budget
) -> Remedy | None:
    """Start from a `slower` line of as many stations. Gives None if nothing is found in time."""
    if terms.is_detailed:
        return _of_detailed_line(problem, terms, slower, budget)
    route, workers = Route(slower.stations, slower.return_leg), slower.workers
    cuts, bound = _overloads(terms, route.stations, workers), _least(terms)
    size = len(problem.tasks) * len(slower.stations)
    if sum(cuts.values()) > bound and size <= MOST_LITERALS:
        with suppress(OutOfTime, LimitError):
            model = OverloadModel(problem, terms, budget)
            least, most = ceil(bound / model.step), int(ratio(sum(cuts.values()), model.step))
            found = model.minimised(model.overload, least, most, slower)
            bound = ratio(found.bound * model.step, 1)
            if values := found.values:
                route = model.route(values)
                workers = tuple([1 + values[more.index] for more in model.extra])
                cuts = _overloads(terms, route.stations, workers)
    line = line_along(problem, shortened(terms, cuts), route, budget)
    # The model holds each variant's own times fixed, so under a peak it proves nothing.
    bound = _least(terms) if terms.settings.peak else bound
    return Remedy("shorten", ratio(sum(cuts.values()), 1), bound, line, FrozenMapping(cuts))


def _least(terms: LineTerms) -> Number:
    """No line holds more work than its workers have time, or a task longer than a station's."""
    if terms.staff is not None:
        return 0
    cycle, sides = terms.cycle or 0, 1 if terms.sides is None else 2
    excess = sum(terms.times.values()) - cycle * sides * (terms.stations or 0)
    long = sum([max(0, time - cycle * terms.parallel) for time in terms.times.values()])
    return ratio(max(excess, long), 1)


def _overloads(
    terms: LineTerms, stations: Iterable[Sequence[str]], workers: Sequence[int]
) -> dict[str, Number]:
    cuts: dict[str, Number] = {}
    for names, count in zip(stations, workers):
        times = {name: terms.times[name] for name in names}
        cuts |= _off_the_longest(times, sum(times.values()) - count * (terms.cycle or 0))
    return cuts


def _off_the_longest(times: dict[str, Number], excess: Number) -> dict[str, Number]:
    cuts = {}
    for name in sorted(times, key=lambda name: -times[name]):
        if (cut := ratio(min(excess, times[name]), 1)) > 0:
            cuts[name] = cut
            excess -= cut
    return cuts


def _of_detailed_line(
    problem: Problem, terms: LineTerms, slower: Line, budget: Budget
) -> Remedy | None:
    """Take off each workplace what it is late by, and search for a line with those times.

    Where tasks wait for each other, the loads alone may not be enough, and the ends are tried next.
    """
    placed, cycle = {each.task: each for each in slower.placements}, terms.cycle or 0
    for counts_waiting in (False, True)[: 1 + terms.is_timed]:
        cuts: dict[str, Number] = {}
        for place in slower.workplaces:
            last, times = placed[place.tasks[-1]], {n: placed[n].time for n in place.tasks}
            busy = max(place.load, last.start + last.time) if counts_waiting else place.load
            own = _off_the_longest(times, busy - place.workers * cycle)
            cuts |= {n: ratio(cut * terms.times[n], times[n]) for n, cut in own.items()}
        cuts = {name: cut for name, cut in cuts.items() if cut}
        step = step_of(budget, 1 if counts_waiting or not terms.is_timed else 0.5)
        if (
            cuts
            and (line := any_line(problem, shortened(terms, cuts), step, start=slower)).stations
        ):
            value = ratio(sum(cuts.values()), 1)
            return Remedy("shorten", value, _least(terms), line, FrozenMapping(cuts))
    return None
