"""A `Line` from the order of work at each station."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import Literal, NamedTuple

from cpplan.base.budget import Budget
from cpplan.base.numbers import Number, ratio
from cpplan.base.record import EMPTY
from cpplan.domain.line.placement import Placement, station_load
from cpplan.domain.line.terms import LineTerms
from cpplan.domain.plan import Plan
from cpplan.domain.problem import Problem
from cpplan.formats.options import reading_settings
from cpplan.planning.subplan import sparsest_plan_within
from cpplan.results.line import Line
from cpplan.shop.lines.staffing import shortest_cycle, workers_for


class Route(NamedTuple):
    """Each station's tasks in their order of work, with those of a U's return leg last."""

    stations: Sequence[Sequence[str]]
    returning: Collection[str]

    @property
    def station(self) -> dict[str, int]:
        return {name: at for at, names in enumerate(self.stations, 1) for name in names}

    @property
    def sequence(self) -> list[str]:
        """All tasks in the order in which a unit meets them."""
        back = self.returning
        out = [name for names in self.stations for name in names if name not in back]
        return out + [name for names in reversed(self.stations) for name in names if name in back]


def blank_line(
    problem: Problem, terms: LineTerms, objective: Literal["stations", "cycle", "moves"]
) -> Line:
    """Make the answer as it is before any task is placed."""
    return Line(
        "unknown",
        objective,
        cycle=terms.cycle,
        shape=terms.shape,
        settings=terms.settings,
        read_with=reading_settings(problem),
        notes=terms.notes,
    )


def line_of(blank: Line, terms: LineTerms, route: Route, stated: Mapping[int, int] = EMPTY) -> Line:
    """Place the tasks, and derive the line's other fields from that.

    A station has the workers that are `stated` for it, or else the fewest that it needs. Without a
    cycle time in the terms, the line has the least that it can keep.
    """

    def loads_by(times: Mapping[str, Number]) -> tuple[Number, ...]:
        return tuple([ratio(station_load(own, times), 1) if own else 0 for own in route.stations])

    loads, most = loads_by(terms.times), terms.parallel
    cycle = terms.cycle or shortest_cycle(loads, terms.stations or len(loads), most)
    needed = enumerate(workers_for(loads, cycle), 1)
    workers = [stated.get(at, min(n, most)) for at, n in needed] if most > 1 else [1] * len(loads)
    placed = {each.task: each for each in _placements(terms, route, workers)}
    placements = tuple([placed[name] for name in route.sequence])
    return blank.replace(
        placements=placements,
        stations=tuple(map(tuple, route.stations)),
        sequence=tuple([each.task for each in placements]),
        return_leg=tuple([each.task for each in placements if each.returning]),
        loads=loads,
        variant_loads={key: loads_by(variant.times) for key, variant in terms.variants.items()},
        workers=tuple(workers),
        cycle=terms.cycle
        or max([ratio(load, n) for load, n in zip(loads, workers) if load] or [0]),
    )


def _placements(terms: LineTerms, route: Route, workers: Sequence[int]) -> Iterator[Placement]:
    for at, (names, worker) in enumerate(zip(route.stations, accumulate([1, *workers])), 1):
        start: Number = 0
        for name in names:
            yield Placement(name, at, worker, None, start, name in route.returning)
            start = ratio(start + terms.times[name], 1)


def sparsest_plan(problem: Problem, line: Line, budget: Budget) -> Plan | None:
    """Find the plan with the fewest arcs that the line's sequence follows."""
    place = {name: at for at, name in enumerate(line.sequence)}
    return sparsest_plan_within(problem, lambda a, b: place[a] < place[b], budget)
