"""Some neighbouring stations of a line as a request of their own, with all the others fixed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from cpplan.domain.formula import TRUE, Before, Formula, drawn_arcs, simplified
from cpplan.domain.line.terms import Member, StationRule, cite
from cpplan.domain.rules import Rules
from cpplan.shop.lines.conditions import LineConditions
from cpplan.shop.lines.detailed.details import Choices, Details, Pair
from cpplan.shop.lines.instance import Assignment, Instance


class Window:
    """The stations `first` to `last` of a line, with their tasks numbered anew from 0.

    No unattended time may run into the window or out of it. `instance`, `conditions` and `line`
    are the window's own. Its crews are drawn from its own people and those who are not at work.
    """

    def __init__(
        self, conditions: LineConditions, whole: Instance, line: Assignment, first: int, last: int
    ) -> None:
        self._whole, self._line, self.first, self.last = whole, line, first, last
        self.tasks = [task for own in line.stations[first - 1 : last] for task in own]
        self._new = new = {task: at for at, task in enumerate(self.tasks)}
        self._kinds: list[int] = []
        #: The conditions rely on these arcs, which have at most one end in the window.
        self._relied: list[Pair] = []
        names = [whole.names[task] for task in self.tasks]
        formulas = tuple(self._formulas(conditions))
        details = whole.details and self._details(whole.details)
        old = {at: whole.old_station.get(task, 0) + 1 - first for task, at in new.items()}
        self.instance = whole.replace(
            names=names,
            times=details.least_loads if details else [whole.times[task] for task in self.tasks],
            rules=[*self._rules(set(names)), *self._legs()],
            old_station={task: at for task, at in old.items() if 1 <= at <= last + 1 - first},
            details=details,
        )
        rules = Rules({name: conditions.rules.tasks[name] for name in names}, formulas)
        self.conditions = LineConditions(rules, self.instance.times, conditions.budget)
        right, crew, arcs, *_ = line.choices
        self.line = Assignment(
            [[new[task] for task in own] for own in line.stations[first - 1 : last]],
            frozenset([new[task] for task in self.tasks if task in line.back]),
            Choices(
                frozenset([new[task] for task in self.tasks if task in right]),
                {new[t]: tuple(map(self._kinds.index, crew[t])) for t in self.tasks if t in crew},
                arcs and [(new[a], new[b]) for a, b in arcs if a in new and b in new],
            ),
        )

    def _formulas(self, conditions: LineConditions) -> Iterator[Formula]:
        """Give what is left of the conditions once all other tasks stay where they are."""
        names, new, number = self._whole.names, self._new, conditions.number
        graph = conditions.relaxed[0]
        for task in self.tasks:
            yield from (Before(names[task], names[b]) for b in graph.after[task] if b in new)
            self._relied += [(task, b) for b in graph.after[task] if b not in new]
            self._relied += [(a, task) for a in graph.before[task] if a not in new]
        place = (
            {task: at for at, task in enumerate(self._line.sequence)} if conditions.choices else {}
        )
        details = self._whole.details
        timed_arcs = set(self._line.choices.arcs or ()) if details and details.is_timed else None

        def known(atom: Formula) -> bool | None:
            assert isinstance(atom, Before)
            a, b = number[atom.first], number[atom.then]
            if a in new and b in new:
                return None
            is_outside = a not in new and b not in new
            holds = (
                (a, b) in timed_arcs
                if is_outside and timed_arcs is not None
                else place[a] < place[b]
            )
            self._relied += [(a, b)] * holds
            return holds

        for choice in conditions.choices:
            named = [number[name] for arc in drawn_arcs(choice) for name in arc]
            if not new.keys().isdisjoint(named) and (rest := simplified(choice, known)) is not TRUE:
                yield rest

    def _legs(self) -> list[StationRule]:
        """On a U, a task keeps its leg if a condition relates it to one at a later station."""
        line, names = self._line, self._whole.names
        inner = {task for own in line.stations[self.last :] for task in own if self._whole.u_shaped}
        held = [t for arc in self._relied if inner.intersection(arc) for t in arc if t in self._new]
        members = [Member(names[task], task in line.back, cite("")) for task in dict.fromkeys(held)]
        return [StationRule("leg", tuple(members), cite(""))] if members else []

    def _rules(self, names: set[str]) -> Iterator[StationRule]:
        for rule in self._whole.rules:
            members = [member for member in rule.members if member.task in names]
            if rule.kind == "station":
                members = [each._replace(value=self._shifted(each.value)) for each in members]
            if members or rule.variant:
                yield rule.replace(members=tuple(members))

    def _shifted(self, ranges: Sequence[Pair]) -> tuple[Pair, ...]:
        before = self.first - 1
        return tuple([(max(1, a - before), b - before) for a, b in ranges if b > before])

    def _details(self, whole: Details) -> Details:
        details, (right, crew, *_) = whole.only(self.tasks), self._line.choices
        if details.staff is None:
            return details
        busy = Counter[int]()
        for at, own in enumerate(self._line.stations, 1):
            crews = {task in right: crew[task] for task in own if not self.first <= at <= self.last}
            busy.update([kind for each in crews.values() for kind in each])
        staff = []
        for kind, each in enumerate(details.staff):
            stations = self._shifted(each.stations)
            if each.people[busy[kind] :] and (stations or not each.stations):
                staff.append(each._replace(people=each.people[busy[kind] :], stations=stations))
                self._kinds.append(kind)
        return details.replace(staff=staff, crews={})

    def spliced(self, part: Assignment, keeps_length: bool) -> Assignment:
        """Give the whole line with `part` in the window, filled up with empty stations if asked."""
        line, tasks, new = self._line, self.tasks, self._new
        stations = [[tasks[task] for task in own] for own in part.stations]
        stations += [[] for _ in range((self.last + 1 - self.first - len(stations)) * keeps_length)]
        right, crew, arcs, *_ = line.choices
        if arcs is not None:
            arcs = [(a, b) for a, b in arcs if a not in new or b not in new] + self._relied
            arcs = list(dict.fromkeys(arcs)) + [
                (tasks[a], tasks[b]) for a, b in part.choices.arcs or ()
            ]
        crews = {
            tasks[t]: tuple([self._kinds[k] for k in own]) for t, own in part.choices.crew.items()
        }
        return Assignment(
            line.stations[: self.first - 1] + stations + line.stations[self.last :],
            line.back.difference(tasks).union([tasks[task] for task in part.back]),
            Choices(
                right.difference(tasks).union([tasks[task] for task in part.choices.right]),
                {**crew, **crews},
                arcs,
            ),
        )
