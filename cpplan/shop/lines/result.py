"""A `Line` from the order of work at each station."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import accumulate, groupby
from typing import Literal, NamedTuple, TypeAlias

from cpplan.base.budget import Budget
from cpplan.base.numbers import Number, ratio
from cpplan.base.record import EMPTY, FrozenMapping
from cpplan.checkers.workplaces import order_of_line
from cpplan.domain.line.placement import Placement, Workplace, station_load
from cpplan.domain.line.staff import Person
from cpplan.domain.line.staffing import shortest_cycle, workers_for
from cpplan.domain.line.terms import LineTerms
from cpplan.domain.line_options import Side
from cpplan.domain.plan import Plan
from cpplan.domain.problem import Problem
from cpplan.formats.options import reading_settings
from cpplan.planning.subplan import sparsest_plan_within
from cpplan.results.line import Line

#: These are the people of each workplace, by its station and whether it is on the right.
Crews: TypeAlias = Mapping[tuple[int, bool], Sequence[Person]]


class Route(NamedTuple):
    """Each station's tasks in their order of work, with those of a U's return leg last.

    On two sides, a station's tasks are in the order of their starts. A task that `starts` does not
    have begins as soon as its worker is free.
    """

    stations: Sequence[Sequence[str]]
    returning: Collection[str]
    right: Collection[str] = ()
    starts: Mapping[str, Number] = EMPTY
    crews: Crews = EMPTY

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
    problem: Problem, terms: LineTerms, objective: Literal["stations", "workers", "cycle", "moves"]
) -> Line:
    """Make the answer as it is before any task is placed."""
    return Line(
        "unknown",
        objective,
        cycle=terms.cycle,
        shape=terms.shape,
        is_detailed=terms.is_detailed,
        settings=terms.settings,
        read_with=reading_settings(problem),
        notes=terms.notes,
    )


def line_of(blank: Line, terms: LineTerms, route: Route, stated: Mapping[int, int] = EMPTY) -> Line:
    """Place the tasks, and derive the line's other fields from that.

    A station has the workers that are `stated` for it, or else the fewest that it needs. Without a
    cycle time in the terms, the line has the least that its loads allow.
    """
    places = _staffed(terms, list(_workplaces(terms, route)), len(route.stations), stated)
    at_empty = stated if terms.parallel > 1 else EMPTY
    workers = [
        0 if terms.is_detailed else at_empty.get(at, 1) for at in range(1, len(route.stations) + 1)
    ]
    for at, own in groupby(places, lambda place: place.station):
        workers[at - 1] = sum([place.workers for place in own])

    def by_station(load_of: Callable[[Workplace], Number]) -> tuple[Number, ...]:
        loads: list[Number] = [0] * len(route.stations)
        for place in places:
            loads[place.station - 1] = ratio(loads[place.station - 1] + load_of(place), 1)
        return tuple(loads)

    placed = {each.task: each for each in _placements(terms, route, places, workers)}
    placements = tuple([placed[name] for name in route.sequence])
    return blank.replace(
        placements=placements,
        workplaces=tuple(places),
        stations=tuple(map(tuple, route.stations)),
        sequence=tuple([each.task for each in placements]),
        return_leg=tuple([each.task for each in placements if each.returning]),
        loads=by_station(lambda place: place.load),
        variant_loads={
            key: by_station(lambda place, key=key: place.variant_loads[key])  # type: ignore[misc]
            for key in terms.variants
        },
        workers=tuple(workers),
        cycle=terms.cycle or max([ratio(place.load, place.workers) for place in places]),
    )


def _workplaces(terms: LineTerms, route: Route) -> Iterator[Workplace]:
    """Give each workplace with its loads. One without named staff has no workers yet."""
    sides: list[Side | None] = [None] if terms.sides is None else ["left", "right"]
    for at, names in enumerate(route.stations, 1):
        for side in sides if names else ():
            if tasks := tuple([n for n in names if (n in route.right) == (side == "right")]):
                crew = route.crews.get((at, side == "right"), ())
                loads = {key: _load(terms, tasks, crew, key) for key in terms.variants}
                load, staff = _load(terms, tasks, crew), tuple([each.name for each in crew])
                yield Workplace(at, side, tasks, load, len(crew), staff, FrozenMapping(loads))


def _load(terms: LineTerms, tasks: Sequence[str], crew: Sequence[Person], key: str = "") -> Number:
    """Give the load of the slowest of the crew, or that of one variant."""
    usual = terms.variants[key].times if key else terms.times
    own: list[Mapping[str, Number]]
    own = [{name: terms.time_of(name, person, key) for name in tasks} for person in crew]
    work = max([station_load(tasks, times) for times in own or [usual]])
    return ratio(sum(terms.setups.before_each(tasks) if terms.setups else [], work), 1)


def _staffed(
    terms: LineTerms, places: list[Workplace], stations: int, stated: Mapping[int, int]
) -> list[Workplace]:
    if terms.parallel == 1:
        return [place.replace(workers=place.workers or 1) for place in places]
    loads, most = [place.load for place in places], terms.parallel
    spare = (terms.stations or stations) - stations
    needed = workers_for(loads, terms.cycle or shortest_cycle(loads, len(loads) + spare, most))
    return [
        place.replace(workers=place.workers or stated.get(place.station, min(count, most)))
        for place, count in zip(places, needed)
    ]


def _placements(
    terms: LineTerms, route: Route, places: Sequence[Workplace], workers: Sequence[int]
) -> Iterator[Placement]:
    totals, unattended = [0, *accumulate(workers)], terms.unattended or EMPTY
    for place in places:
        at, tasks, is_right = place.station, place.tasks, place.side == "right"
        worker = totals[at] if is_right else totals[at - 1] + 1
        crew = route.crews.get((at, is_right), ())
        slowest = max(crew, key=lambda person: _load(terms, tasks, [person]), default=None)
        setups = terms.setups.before_each(tasks) if terms.setups else [0] * len(tasks)
        free = -setups[0]
        for name, setup in zip(tasks, setups):
            start, time = (
                route.starts.get(name, ratio(free + setup, 1)),
                terms.time_of(name, slowest),
            )
            times = time, ratio(setup, 1), unattended.get(name, 0)
            yield Placement(name, at, worker, place.side, start, name in route.returning, *times)
            free = start + time


def size_of(line: Line) -> int:
    """Count what `stations` limits: the stations, and the parallel workers beyond one at each."""
    if not line.is_detailed:
        return sum(line.workers)
    return len(line.stations) + sum([place.workers - 1 for place in line.workplaces])


def sparsest_plan(problem: Problem, line: Line, budget: Budget) -> Plan | None:
    """Find the plan with the fewest arcs that the line follows."""
    return sparsest_plan_within(problem, order_of_line(line), budget)
