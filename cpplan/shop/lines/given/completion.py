"""Choosing what a given detailed line does not state: its order, its sides and its people."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from itertools import groupby, pairwise, product

from cpplan.base.budget import Budget, OutOfMemory, OutOfTime
from cpplan.base.numbers import Number, ratio
from cpplan.base.search.turns import SECOND
from cpplan.domain.formula import Before
from cpplan.domain.line.given import GivenLine
from cpplan.domain.line.staff import Person
from cpplan.domain.line.terms import LineTerms, Member, StationRule, cite
from cpplan.domain.rules import Rules
from cpplan.shop.lines.conditions import conditions_for
from cpplan.shop.lines.detailed.timetable import Timetable
from cpplan.shop.lines.dispatch import close, job_for
from cpplan.shop.lines.given.ordering import find_route, is_feasible
from cpplan.shop.lines.given.translation import (
    crews_at,
    crews_of,
    first_guess,
    instance_of,
    route_of,
)
from cpplan.shop.lines.incumbent import Goal, LineIncumbent
from cpplan.shop.lines.instance import Assignment, Instance, Target
from cpplan.shop.lines.measuring import measured
from cpplan.shop.lines.result import Crews, Route
from cpplan.shop.lines.windows.window import Window


class Completion:
    """The detailed lines that have a given line's stations, and all else that it states."""

    def __init__(self, terms: LineTerms, rules: Rules, given: GivenLine, budget: Budget) -> None:
        ordered = _ordered(rules, given, terms, budget)
        self.terms, self.rules, self.given, self.ordered = terms, rules, given, ordered
        plain, self.unit = instance_of(terms, rules, None)
        assert plain.details
        number = plain.limits.number
        pairs = list(_stated_order(given, ordered.returning, terms.sides is not None))
        if not terms.is_timed:
            self.rules = rules.replace(formulas=(*rules.formulas, *pairs))
        stated = {
            number[name]: side == "right" for name, side in given.side.items() if name in number
        }
        self.details = plain.details.replace(
            sides=None if terms.sides is None else {**(plain.details.sides or {}), **stated},
            order=[(number[a], number[b]) for a, b in pairs if terms.is_timed],
            crews=crews_of(plain, given),
        )
        self.instance = plain.replace(details=self.details)
        self.length = max(given.length, len(ordered.stations))
        #: A table cannot show empty stations at the end, so `stations` may say that there are some.
        self.most = max(self.length, terms.stations or 0) if terms.unattended else self.length

    def best_route(self, is_valid: Callable[[Route], bool], budget: Budget) -> tuple[Route, Number]:
        """Give a valid route and its cycle time, or else one that shows the faults.

        Raises OutOfTime if it is still open whether there is a valid one.
        """
        guess = first_guess(self.instance, self.rules.for_sequences(), self.given, self.ordered)
        cycle = ratio(self.terms.cycle or 0, self.unit)
        if cycle and is_valid(route := self._route(guess, cycle)):
            return route, self.terms.cycle or 0
        line = self._search(guess, cycle, budget)
        line = line or self._least_faulty(guess, cycle, budget)
        cycle = cycle or self._least_cycle(line)
        return self._route(line, cycle), ratio(cycle * self.unit, 1)

    def _search(self, line: Assignment, cycle: Number, budget: Budget) -> Assignment | None:
        """Look for a line with these stations: any at this cycle time, or else the quickest."""
        instance, rules, stations = self.instance, self.rules, enumerate(line.stations, 1)
        pins = [
            Member(instance.names[t], ((at, at),), cite("")) for at, own in stations for t in own
        ]
        instance = instance.replace(
            rules=[*instance.rules, StationRule("station", tuple(pins), cite(""))]
        )
        conditions = conditions_for(rules, instance, budget)
        if conditions.sequence is None:
            return None
        goal: Goal = "workers" if cycle else "cycle"
        most = self._most_size()
        incumbent = LineIncumbent(instance, goal, Target(cycle, 0 if cycle else most))
        if cycle and instance.parallel == 1:
            incumbent.value = min(incumbent.value, most + 1)
            incumbent.raise_bound(incumbent.value - 1)
        if is_feasible(rules.for_sequences(), self.ordered):
            incumbent.offer(line)
        try:
            close(job_for(conditions, incumbent, budget))
        except (OutOfTime, OutOfMemory):
            if not incumbent.answer:
                raise OutOfTime from None
        return incumbent.answer

    def _most_size(self) -> int:
        """Count the stations that the line may have, and its further parallel workers."""
        if self.instance.parallel == 1:
            return self.most
        if self.terms.stations:
            return self.terms.stations
        named = {
            self.given.station[t]: len(own)
            for t, own in self.given.staff.items()
            if own and t in self.given.station
        }
        return self.length + sum([n - 1 for n in {**self.given.workers, **named}.values() if n])

    def _least_faulty(self, guess: Assignment, cycle: Number, budget: Budget) -> Assignment:
        """Mend each station on its own, so that only those which cannot be mended show a fault."""
        line = guess._replace(choices=guess.choices._replace(crew=self._matched(guess, cycle)))
        if not (self.details.width == 2 or self.details.setups) or self.instance.u_shaped:
            return line
        details = self.details.replace(unattended=None, staff=None, crews={}, overlap_scale=0)
        rules = [rule for rule in self.instance.rules if rule.kind != "station"]
        loose, names = self.instance.replace(details=details, rules=rules), self.instance.names
        line = line._replace(choices=line.choices._replace(crew={}))
        arcs = [Before(names[a], names[b]) for a, b in line.choices.arcs or ()]
        with suppress(OutOfTime):
            sure = conditions_for(Rules(self.rules.tasks, tuple(arcs)), loose, budget)
            for station in [at for at, tasks in enumerate(line.stations, 1) if tasks[1:]]:
                window = Window(sure, loose, line, station, station)
                quickest = LineIncumbent(window.instance, "cycle", Target(0, 1))
                quickest.raise_bound(
                    min(int(cycle * window.instance.load_scale), quickest.value - 1)
                )
                quickest.offer(window.line)
                with suppress(OutOfTime, OutOfMemory):
                    job = job_for(window.conditions, quickest, budget, SECOND)
                    close(job.replace(uses_libraries=True))
                line = window.spliced(quickest.answer or window.line, keeps_length=True)
        return line._replace(choices=line.choices._replace(crew=self._matched(line, cycle)))

    def _matched(self, line: Assignment, cycle: Number) -> dict[int, tuple[int, ...]]:
        """Give as many workplaces as can be someone who keeps the cycle time, or else can do it."""
        import networkx

        details, graph = self.details, networkx.Graph()
        places = Timetable(details, line.stations, line.choices._replace(crew={})).places
        stated = [
            next((details.crews[t] for t in p.tasks if t in details.crews), ()) for p in places
        ]
        for kind, each in enumerate(details.staff or ()):
            free = len(each.people) - sum([crew.count(kind) for crew in stated])
            for at, place in enumerate(places):
                times = [each.times[task] for task in place.tasks]
                is_named = any(self.given.staff.get(self.instance.names[t]) for t in place.tasks)
                if not is_named and None not in times and each.may_work_at(place.station):
                    weight = 2 + (sum(filter(None, times)) + sum(place.setups) <= cycle)
                    graph.add_weighted_edges_from([(at, (kind, n), weight) for n in range(free)])
        for ends in networkx.max_weight_matching(graph):
            at, (kind, _) = sorted(ends, key=lambda end: isinstance(end, tuple))
            stated[at] = (kind,)
        return {task: crew for place, crew in zip(places, stated) for task in place.tasks}

    def _least_cycle(self, line: Assignment) -> Number:
        """Give the least cycle time that the line keeps with the people that it has."""
        instance, line = self._with_own_times(line, self._crews(line))
        if found := measured(instance.replace(rules=()), line, Target(0, self._most_size()), True):
            return found[1].cycle
        assert instance.details
        table = Timetable(instance.details, line.stations, line.choices)
        starts = table.starts(instance.longest_cycle, may_overrun=True) or {}
        return max(
            [*table.loads, *[start + instance.details.usual[t] for t, start in starts.items()]]
        )

    def _crews(self, line: Assignment) -> Crews:
        """The people that the line names stand as they are, even if they are absent or unknown."""
        crews = dict(crews_at(self.instance, line, self.given.staff))
        present = {person.name: person for person in self.terms.staff or ()}
        for at, tasks in enumerate(line.stations, 1) if self.terms.staff is not None else ():
            for task in tasks:
                if named := self.given.staff.get(self.instance.names[task]):
                    own = [present.get(name, Person(name, {})) for name in named]
                    crews[at, task in line.choices.right] = own
        return crews

    def _with_own_times(self, line: Assignment, crews: Crews) -> tuple[Instance, Assignment]:
        """State a line with single workers without staff, with each task's time as it is there."""
        if self.instance.parallel > 1:
            return self.instance, line
        times = list(self.details.usual)
        for at, tasks in enumerate(line.stations, 1):
            for task in tasks:
                for person in crews.get((at, task in line.choices.right), ())[:1]:
                    times[task] = self.terms.time_of(self.instance.names[task], person) // self.unit
        details = self.details.replace(usual=times, staff=None, crews={})
        return self.instance.replace(details=details), line._replace(
            choices=line.choices._replace(crew={})
        )

    def _route(self, line: Assignment, cycle: Number) -> Route:
        crews = self._crews(line)
        route = route_of(*self._with_own_times(line, crews), cycle)
        length = max(route.station.values())
        if self.terms.unattended:
            length = max(self.length, min(len(route.stations), self.most))
        return route._replace(stations=[*route.stations, *[[]] * length][:length], crews=crews)


def _stated_order(
    given: GivenLine, returning: Collection[str], has_sides: bool
) -> Iterator[Before]:
    """Give the pairs that a stated order ranks. Sides that are all stated have an order each."""
    ranked = [name for name in given.station if name in given.rank and given.order == "stated"]
    ranked.sort(key=lambda name: (given.station[name], name in returning, given.rank[name]))
    for names in [list(own) for _, own in groupby(ranked, given.station.get)]:
        is_split = has_sides and all(name in given.side for name in names)
        for side in ("left", "right") if is_split else (None,):
            own = [name for name in names if side in (None, given.side.get(name))]
            levels = groupby(own, lambda name: (name in returning, given.rank[name]))
            for two in pairwise([list(tied) for _, tied in levels]):
                yield from map(Before._make, product(*two))


def _ordered(rules: Rules, given: GivenLine, terms: LineTerms, budget: Budget) -> Route:
    """Order the stations so as to meet as many conditions as can be, and a stated order first."""
    rules = rules.for_sequences()
    if terms.sides is not None:
        rules = rules.replace(formulas=(*_stated_order(given, (), True), *rules.formulas))
        given = given.replace(order="listed")
    return find_route(rules, given, terms.shape == "u", budget)
