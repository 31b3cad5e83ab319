"""Between what users name and what searches number: the terms, and a line in both directions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from cpplan.base import limits
from cpplan.base.errors import InputError, LimitError
from cpplan.base.numbers import Number, ratio
from cpplan.base.record import EMPTY
from cpplan.base.wording import option
from cpplan.domain.line.given import GivenLine
from cpplan.domain.line.staff import Person
from cpplan.domain.line.terms import LineTerms
from cpplan.domain.rules import Rules
from cpplan.domain.tokens import spell_name
from cpplan.presolve.needed_arcs import needed_arcs
from cpplan.results.line import Line
from cpplan.shop.lines.detailed.details import Choices, Crew, Details, details_of
from cpplan.shop.lines.detailed.timetable import Timetable
from cpplan.shop.lines.given.ordering import is_feasible
from cpplan.shop.lines.instance import Assignment, Instance
from cpplan.shop.lines.result import Crews, Route
from cpplan.shop.units import in_whole_units

#: The most workers at one station, where so many could be of use.
MOST_PARALLEL = 1000


def instance_of(terms: LineTerms, rules: Rules, old: GivenLine | None) -> tuple[Instance, Number]:
    """Number the tasks, and give the unit of time too. Raises InputError past a limit."""
    names, details = list(terms.times), None
    times, unit = in_whole_units(list(terms.times.values()))
    if terms.is_detailed:
        details = details_of(terms, may_overlap=terms.is_timed and bool(rules.negated))
        times, unit = details.least_loads, details.unit
        _require_searchable(terms, rules, details)
    cycle, total = ratio(terms.cycle or 0, unit), details.longest_cycle if details else sum(times)
    useful = max(1, int(-(-total // cycle))) if cycle else terms.stations or len(terms.staff or [0])
    if (parallel := min(terms.parallel, useful)) > MOST_PARALLEL:
        raise LimitError(f"more workers at one station than the limit of {MOST_PARALLEL:,}")
    former = {at: old.station[name] for at, name in enumerate(names) if old and name in old.station}
    renumbers, u_shaped = bool(old and terms.settings.renumber), terms.shape == "u"
    return Instance(names, times, terms.rules, parallel, u_shaped, former, renumbers, details), unit


def _require_searchable(terms: LineTerms, rules: Rules, details: Details) -> None:
    if details.unmanned_stations > limits.TASKS:
        message = f"the unattended times would pass the limit of {limits.TASKS:,} stations"
        raise LimitError(message, hint="Are they in the same unit as the other times?")
    running = [a for a, _ in rules.negated if a in (terms.unattended or ())]
    if running and not terms.cycle:
        raise InputError(
            f"{option('unattended')} needs a cycle time here: a negated condition speaks of the "
            f"end of task {spell_name(running[0])}, and a longer cycle time could break it",
            hint=f"Give {option('cycle')}, or state the condition without a negation.",
        )


def first_guess(instance: Instance, rules: Rules, given: GivenLine, route: Route) -> Assignment:
    """Number a given line's route, with the sides and the people that the line states.

    A task with no side takes the one that has less work. The arcs are those of the conditions that
    the route follows.
    """
    number, details = instance.limits.number, instance.details
    stations = [[number[name] for name in names] for names in route.stations]
    line = Assignment(stations, frozenset([number[name] for name in route.returning]))
    if not details:
        return line
    right: set[int] = set()
    if details.sides is not None:
        sides = {
            **details.sides,
            **{number[n]: s == "right" for n, s in given.side.items() if n in number},
        }
        for tasks in stations:
            loads = [sum([instance.times[t] for t in tasks if sides.get(t) == s]) for s in (0, 1)]
            for task in [task for task in tasks if task not in sides]:
                sides[task] = (
                    loads[1] < loads[0] and sum(loads) + instance.times[task] > details.shortest
                )
                loads[sides[task]] += instance.times[task]
        right = {task for task in sides if sides[task]}
    place = {name: at for at, name in enumerate(route.sequence)}
    forward = [(a, b) for a, b in rules.candidates if place[a] < place[b]]
    arcs = needed_arcs(rules, forward) if is_feasible(rules, route) else forward
    choices = Choices(
        frozenset(right), crews_of(instance, given), [(number[a], number[b]) for a, b in arcs]
    )
    return line._replace(choices=choices)


def crews_of(instance: Instance, given: GivenLine) -> dict[int, Crew]:
    """Give the crew of each task for which the line names only people who are present."""
    assert instance.details
    kind, number = instance.details.type_of, instance.limits.number
    return {
        number[task]: tuple(sorted([kind[who] for who in names]))
        for task, names in given.staff.items()
        if task in number and names and kind.keys() >= set(names)
    }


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
        if details.is_timed:
            table = Timetable(details, stations, line.choices)
            starts = table.starts(cycle) or table.starts(cycle, may_overrun=True) or {}
            stations = table.in_order_of(starts)
            own = {names[task]: ratio(start * details.unit, 1) for task, start in starts.items()}
            route = route._replace(starts=own, right={names[t] for t in line.choices.right})
        route = route._replace(crews=crews_at(instance, line, former))
    return route._replace(stations=[[names[task] for task in tasks] for tasks in stations])


def crews_at(instance: Instance, line: Assignment, former: Mapping[str, Sequence[str]]) -> Crews:
    """Give each workplace people of its crew's types, if possible those who did its tasks."""
    names, details = instance.names, instance.details
    assert details
    places = Timetable(details, line.stations, line.choices).places
    before = [[who for t in place.tasks for who in former.get(names[t], ())] for place in places]
    free = {p.name: (kind, p) for kind, each in enumerate(details.staff or ()) for p in each.people}
    wanted = [list(place.crew) for place in places]
    crews: list[list[Person]] = [[] for _ in places]
    kept = [
        (-own.count(who), at, who) for at, own in enumerate(before) for who in dict.fromkeys(own)
    ]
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
    kind = details.type_of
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
