"""The order of a line whose stations are given: within each station, and on a U between legs."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from heapq import heapify, heappop, heappush
from itertools import groupby, pairwise, product
from math import inf

from cpplan.base.budget import Budget, polled
from cpplan.base.graphs import successors
from cpplan.base.numbers import Number
from cpplan.base.wording import join_names
from cpplan.domain.entities import Task
from cpplan.domain.formula import FALSE, TRUE, And, Arc, Before, Formula, Or, drawn_arcs, simplified
from cpplan.domain.line.given import GivenLine
from cpplan.domain.line.station_names import station_label
from cpplan.domain.rules import Rules
from cpplan.engines.feasibility import find_first_plan
from cpplan.shop.lines.result import Route

#: This stands for the bend of a U among the tasks. No task has an empty name.
_BEND = ""


def find_route(
    rules: Rules, given: GivenLine, u_shaped: bool, budget: Budget, fallback: Route | None = None
) -> Route:
    """Order the tasks so that all conditions hold, or else a maximal subset of them.

    A stated order is always kept. Any other is kept at all stations if that is feasible, or else
    at those whose tasks it puts in no broken condition, or else as far as the conditions leave a
    choice. If some condition must break, the `fallback` is returned, where there is one. The
    conditions have no negation. Raises OutOfTime.
    """
    back = (given.returning or frozenset()) if u_shaped else frozenset()
    names = sorted(given.station, key=lambda name: (name in back, given.rank.get(name, inf)))
    listed = _route(given.station, names, back)
    if not (broken := _broken(rules, listed)):
        return listed
    tasks = {name: rules.tasks[name] for name in names} | {_BEND: Task(_BEND)}
    located = [_located(formula, given.station, u_shaped) for formula in polled(rules.formulas)]
    open_formulas = [formula for formula in located if formula is not TRUE and formula is not FALSE]
    orders = [_order_arcs(given, own, u_shaped) for own in listed.stations]
    at_fault = {given.station[name] for each in broken for arc in drawn_arcs(each) for name in arc}
    whole = [arc for arcs in orders for arc in arcs]
    sound = [arc for at, arcs in enumerate(orders, 1) if at not in at_fault for arc in arcs]
    for kept in [whole] if given.order == "stated" else [whole, sound, []]:
        if (
            found := find_first_plan(Rules(tasks, (*kept, *open_formulas)), budget)
        ).status == "feasible":
            break
    else:
        if fallback:
            return fallback
        found = find_first_plan(
            Rules(tasks, _compatible(tasks, (*kept,), open_formulas, budget)), budget
        )
    out = [name for name in names if name not in back]
    order = _topological([*out, _BEND, *names[len(out) :]], found.arcs)
    late = set(order[order.index(_BEND) + 1 :])
    return _route(given.station, [name for name in order if name != _BEND], late)


def is_feasible(rules: Rules, route: Route) -> bool:
    return not _broken(rules, route)


def reordered_stations(route: Route, rank: Mapping[str, Number], names: Sequence[str]) -> str:
    """Name the stations whose tasks do not follow their ranks, or give "" if there are none."""
    changed = []
    for at, own in enumerate(route.stations, 1):
        sides = [[rank[n] for n in own if n in rank and (n in route.right) == s] for s in (0, 1)]
        if any(ranks != sorted(ranks) for ranks in sides):
            changed.append(station_label(names, at))
    return f"station{'s' * (len(changed) > 1)} {join_names(changed)}" if changed else ""


def _route(station: Mapping[str, int], order: Sequence[str], back: Collection[str]) -> Route:
    stations: list[list[str]] = [[] for _ in range(max(station.values()))]
    for name in order:
        stations[station[name] - 1].append(name)
    return Route(stations, back)


def _broken(rules: Rules, route: Route) -> list[Formula]:
    place = {name: at for at, name in enumerate(route.sequence)}

    def holds(atom: Formula) -> bool:
        return isinstance(atom, Before) and place[atom.first] < place[atom.then]

    return [formula for formula in polled(rules.formulas) if simplified(formula, holds) is FALSE]


def _order_arcs(given: GivenLine, names: Sequence[str], u_shaped: bool) -> list[Formula]:
    """State one station's ranks as arcs, and the legs of its tasks if they are known."""
    back = given.returning if u_shaped else None
    ranked = [name for name in names if name in given.rank]
    levels = [
        list(tied) for _, tied in groupby(ranked, key=lambda n: (n in (back or ()), given.rank[n]))
    ]
    arcs: list[Formula] = [Before(*pair) for two in pairwise(levels) for pair in product(*two)]
    if back is not None:
        arcs += [Before(_BEND, name) if name in back else Before(name, _BEND) for name in ranked]
    return arcs


def _located(formula: Formula, station: Mapping[str, int], u_shaped: bool) -> Formula:
    """Give what is left of a formula once the stations are known.

    On a U, a task precedes one of a later station if it is on the way out, and one of an earlier
    station if that is on the way back.
    """
    if isinstance(formula, And | Or):
        parts = tuple([_located(part, station, u_shaped) for part in formula.parts])
        return simplified(type(formula)(parts), lambda _: None)
    assert isinstance(formula, Before)
    first, then = formula
    if station[first] == station[then]:
        return formula
    if station[first] < station[then]:
        return Before(first, _BEND) if u_shaped else TRUE
    return Before(_BEND, then) if u_shaped else FALSE


def _topological(preferred: Sequence[str], arcs: Sequence[Arc]) -> list[str]:
    """Follow the arcs, and of the tasks that are ready always take the one that is listed first."""
    place, after = {name: at for at, name in enumerate(preferred)}, successors(arcs)
    waiting = [0] * len(preferred)
    for _, then in arcs:
        waiting[place[then]] += 1
    ready, order = [at for at, count in enumerate(waiting) if not count], []
    heapify(ready)
    while ready:
        order.append(name := preferred[heappop(ready)])
        for at in map(place.__getitem__, after.get(name, ())):
            waiting[at] -= 1
            if not waiting[at]:
                heappush(ready, at)
    return order


def _compatible(
    tasks: Mapping[str, Task], kept: tuple[Formula, ...], more: Sequence[Formula], budget: Budget
) -> tuple[Formula, ...]:
    """Add to `kept` each of `more` that can hold beside those before it."""
    if find_first_plan(Rules(tasks, (*kept, *more)), budget).status == "feasible":
        return (*kept, *more)
    if len(more) == 1:
        return kept
    half = len(more) // 2
    return _compatible(tasks, _compatible(tasks, kept, more[:half], budget), more[half:], budget)
