"""From a search's assignment to a route with names, and from a `Line` back to an assignment."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from cpplan.base.numbers import Number, ratio
from cpplan.base.record import EMPTY
from cpplan.domain.line.staff import Person
from cpplan.results.line import Line
from cpplan.shop.lines.detailed.details import Choices, Details
from cpplan.shop.lines.detailed.timetable import Place, Timetable
from cpplan.shop.lines.instance import Assignment, Instance
from cpplan.shop.lines.result import Route


def route_of(
    instance: Instance,
    line: Assignment,
    cycle: Number,
    former: Mapping[str, Sequence[str]] = EMPTY,
) -> Route:
    """Name the tasks and the people. `cycle` is in the instance's unit of time.

    `former` has those who did each task before. Of people who are alike, they keep their tasks.
    """
    names, details, stations = instance.names, instance.details, line.stations
    route = Route((), {names[task] for task in line.back})
    if details:
        table = Timetable(details, stations, line.choices)
        if details.is_timed:
            starts = table.starts(cycle) or table.starts(cycle, may_overrun=True) or {}
            stations = table.in_order_of(starts)
            stations += [[] for _ in range(table.length(starts, cycle) - len(stations))]
            own = {names[task]: ratio(start * details.unit, 1) for task, start in starts.items()}
            route = route._replace(starts=own, right={names[t] for t in line.choices.right})
        before = [[who for t in p.tasks for who in former.get(names[t], ())] for p in table.places]
        route = route._replace(crews=_people(details, table.places, before))
    return route._replace(stations=[[names[task] for task in tasks] for tasks in stations])


def _people(
    details: Details, places: Sequence[Place], before: Sequence[Sequence[str]]
) -> dict[tuple[int, bool], list[Person]]:
    """Give each workplace people of its crew's types. `before` has who did its tasks before."""
    free = {p.name: (kind, p) for kind, each in enumerate(details.staff or ()) for p in each.people}
    wanted = [list(place.crew) for place in places]
    crews: list[list[Person]] = [[] for _ in places]
    kept = [(-own.count(who), at, who) for at, own in enumerate(before) for who in dict.fromkeys(own)]
    others = ((0, at, who) for at in range(len(places)) if wanted[at] for who in list(free))
    for pairs in (sorted(kept), others):
        for _, at, who in pairs:
            if who in free and free[who][0] in wanted[at]:
                wanted[at].remove(free[who][0])
                crews[at].append(free.pop(who)[1])
    return {(place.station, place.is_right): crew for place, crew in zip(places, crews)}


def assignment_of(instance: Instance, line: Line) -> Assignment:
    """Number the tasks of a line that has a plan. It may have been made for another cycle time."""
    number, details = instance.limits.number, instance.details
    stations = [[number[name] for name in names] for names in line.stations]
    found = Assignment(stations, frozenset([number[name] for name in line.return_leg]))
    if not details:
        return found
    kind = {p.name: at for at, each in enumerate(details.staff or ()) for p in each.people}
    choices = Choices(
        frozenset([number[each.task] for each in line.placements if each.side == "right"]),
        {
            number[task]: tuple(sorted([kind[who] for who in place.staff if who in kind]))
            for place in line.workplaces
            for task in place.tasks
        },
        [(number[a], number[b]) for a, b in line.arcs or ()],
    )
    if details.overlap_scale:
        starts = {number[each.task]: ratio(each.start, details.unit) for each in line.placements}
        choices = choices._replace(starts=starts, cycle=ratio(line.cycle or 0, details.unit))
    return found._replace(choices=choices)
