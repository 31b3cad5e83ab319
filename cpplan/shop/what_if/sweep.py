"""A best line for each of several takts or numbers of stations."""

from __future__ import annotations

from collections.abc import Sequence
from math import isfinite

from cpplan.base.budget import Budget
from cpplan.checkers.remedies import at_cycle
from cpplan.domain.line.given import GivenLine
from cpplan.domain.line.terms import LineTerms
from cpplan.domain.problem import Problem
from cpplan.results.line import Line
from cpplan.results.plant.what_if import SweepPoint
from cpplan.shop.line_search import best_line, objective_of, step_of
from cpplan.shop.lines.optimise import Balancing
from cpplan.shop.lines.result import blank_line, size_of

#: Without a time limit, each search of a sweep ends after so many seconds.
POINT_SECONDS = 5


def sweep_points(
    problem: Problem,
    requests: Sequence[LineTerms],
    old: GivenLine | None,
    budget: Budget,
) -> list[SweepPoint]:
    """Give a point for each request. With an `old` line, each point's line has the fewest moves."""
    lines = _best_lines(problem, requests, step_of(budget, 0.5 if old else 1))
    points = [_point(terms, line) for terms, line in zip(requests, lines)]
    points = [point.replace(efficient=_is_efficient(point, points)) for point in points]
    for at, (terms, point) in enumerate(zip(requests, points)):
        if old and point.line.stations and not budget.spent():
            budget.report(f"the moves of point {at + 1} of {len(points)}")
            step = step_of(budget, 1 / (len(points) - at), POINT_SECONDS)
            if line := _rebalanced(problem, terms, old, point, step):
                points[at] = point.replace(line=line, moves=len(line.moved))
    return points


def _rebalanced(
    problem: Problem, terms: LineTerms, old: GivenLine, point: SweepPoint, budget: Budget
) -> Line | None:
    """Give None if no line of the point's size is found in time."""
    terms = (terms if terms.cycle else at_cycle(terms, point.cycle)).with_settings(
        stations=point.stations
    )
    search = Balancing(problem, terms, blank_line(problem, terms, "moves"), old, None)
    line = search.best_line(False, budget.grace(0.05), start=point.line)
    return line if line.stations and size_of(line) <= (point.stations or 0) else None


def _best_lines(problem: Problem, requests: Sequence[LineTerms], budget: Budget) -> list[Line]:
    """Go from the tightest request to the loosest, so that each line is a start for the next.

    Under a time limit, the points that are not proved then share what is left.
    """
    order = sorted(
        range(len(requests)), key=lambda at: requests[at].cycle or requests[at].stations or 0
    )
    lines: dict[int, Line] = {}
    for _ in range(2 if isfinite(budget.remaining()) else 1):
        waiting = [at for at in order if at not in lines or lines[at].stopped]
        for done, at in enumerate(waiting):
            budget.report(f"point {order.index(at) + 1} of {len(order)}")
            known = [lines[own] for own in order[: order.index(at) + 1] if own in lines]
            start = min(filter(_has_line, reversed(known)), key=_value, default=None)
            step = step_of(budget, 1 / (len(waiting) - done), POINT_SECONDS)
            line = blank_line(problem, requests[at], objective_of(requests[at]))
            line = line.replace(bound=0, stopped=budget.cause())
            if not budget.spent():
                line = best_line(problem, requests[at], step.grace(0.02), start=start)
            lines[at] = _better(line, lines.get(at))
    return [lines[at] for at in range(len(requests))]


def _has_line(line: Line) -> bool:
    return bool(line.stations)


def _value(line: Line) -> float:
    return float("inf" if line.value is None else line.value)


def _better(line: Line, earlier: Line | None) -> Line:
    """Keep the better line and the higher bound of two searches for one point."""
    if earlier is None or not line.stopped:
        return line
    best = min(line, earlier, key=_value).replace(bound=max(line.bound or 0, earlier.bound or 0))
    return best.replace(status="optimal", stopped=None) if best.bound == best.value else best


def _point(terms: LineTerms, line: Line) -> SweepPoint:
    stations = terms.stations or (size_of(line) if line.stations else None)
    cycle = terms.cycle or line.value
    return SweepPoint(line.status, stations, cycle, line.bound, line, terms.settings.demand)


def _is_efficient(point: SweepPoint, points: Sequence[SweepPoint]) -> bool:
    def figures(each: SweepPoint) -> tuple[float, float]:
        size = each.line.value if each.line.objective == "workers" else each.stations
        return size or 0, each.cycle or 0  # type: ignore[return-value]

    own, others = figures(point), [figures(each) for each in points if each.line.stations]
    is_beaten = any(o != own and o[0] <= own[0] and o[1] <= own[1] for o in others)
    return bool(point.line.stations) and not is_beaten
