"""A schedule as a CP-SAT model."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import combinations, islice, permutations
from typing import Any

from ortools.sat.python import cp_model

from cpplan.base.budget import Budget
from cpplan.base.graphs import successors
from cpplan.domain.formula import Arc
from cpplan.domain.rules import Rules
from cpplan.engines.cpsat.arc_literals import ArcLiterals
from cpplan.shop.schedules.workload import Resource, Timetable, Workload
from cpplan.solvers.cpsat import require_in_range

#: The most clauses that state one resource by order: long ones, or else short ones.
_MOST_CROWDS, _MOST_CLAUSES = 3_000, 60_000


class ScheduleModel:
    """The schedules whose makespan is from `low` to `high`. Building it raises OutOfTime.

    A cumulative constraint makes CP-SAT refute start times nearly one by one, so its work grows
    with each digit in the times. `by_order` states a resource by which tasks end before which
    others start instead, where that is not too large.
    """

    def __init__(
        self,
        rules: Rules,
        workload: Workload,
        budget: Budget,
        low: int,
        high: int | None,
        by_order: bool = False,
    ) -> None:
        self.times, self.budget = workload.times, budget
        if high is None:  # one task after another, and a step between any two instants
            high = sum(self.times.values()) + len(self.times)
        require_in_range(high, "the times are")
        self.largest = max([high, *[sum(uses.values()) for _, uses in workload.resources]])
        self.model = model = cp_model.CpModel()
        self.makespan = model.new_int_var(low, high, "")
        self.start: dict[str, Any] = {}
        for name, time in self.times.items():
            budget.check()
            self.start[name] = model.new_int_var(0, high - time, "")
            model.add(self.start[name] + time <= self.makespan)
        self._spans: dict[str, Any] = {}
        self._ended: dict[Arc, Any] = {}
        for resource in workload.resources:
            require_in_range(sum(resource.uses.values()), "the amounts of a resource are")
            if not (by_order and self._share_by_order(resource)):
                self._share(resource)
        self.literals = ArcLiterals(model, rules, budget)
        self._order()

    def _share(self, resource: Resource) -> None:
        model, spans, (capacity, uses) = self.model, self._spans, resource
        for name in uses:
            self.budget.check()
            if name not in spans:
                time = self.times[name]
                spans[name] = model.new_fixed_size_interval_var(self.start[name], time, "")
        model.add_cumulative([spans[name] for name in uses], list(uses.values()), capacity)

    def _share_by_order(self, resource: Resource) -> bool:
        """Of tasks that together need more than there is, one ends before another starts."""
        capacity, uses = resource
        is_crew = max(uses.values()) == 1
        crowds = (
            [] if is_crew else list(islice(_minimal_forbidden_sets(uses, capacity), _MOST_CROWDS))
        )
        if is_crew or len(crowds) == _MOST_CROWDS:
            if capacity * len(uses) ** 2 > _MOST_CLAUSES:
                return False
            self._assign_units(resource)
            return True
        for crowd in crowds:
            self.model.add_bool_or([self._ends_before(*pair) for pair in permutations(crowd, 2)])
        return True

    def _assign_units(self, resource: Resource) -> None:
        """Each task takes its own units of the resource, and two that share one are in order."""
        model, times, (capacity, uses) = self.model, self.times, resource
        held: dict[str, list[Any]] = {}
        opened = 0
        for name in sorted(uses, key=times.__getitem__, reverse=True):
            opened = min(capacity, opened + uses[name])  # the units are alike, so open them in turn
            held[name] = [model.new_bool_var("") for _ in range(opened)]
            model.add(sum(held[name]) == uses[name])
        for unit in range(capacity):
            busy = [times[name] * own[unit] for name, own in held.items() if unit < len(own)]
            model.add(sum(busy) <= self.makespan)
        for a, b in combinations(uses, 2):
            for one, other in zip(held[a], held[b]):
                model.add_bool_or([~one, ~other, self._ends_before(a, b), self._ends_before(b, a)])

    def _ends_before(self, a: str, b: str) -> Any:
        if (a, b) not in self._ended:
            self.budget.check()
            self._ended[a, b] = literal = self.model.new_bool_var("")
            end = self.start[a] + self.times[a]
            self.model.add(end <= self.start[b]).only_enforce_if(literal)
            self.model.add(end > self.start[b]).only_enforce_if(~literal)
        return self._ended[a, b]

    def _order(self) -> None:
        """Time orders the tasks, except those of no duration at one instant; arcs order those."""
        model, start, times, literals = self.model, self.start, self.times, self.literals
        for (a, b), literal in literals.chosen.items():
            self.budget.check()
            model.add(start[a] + times[a] <= start[b]).only_enforce_if(literal)
        instant = [(a, b) for a, b in literals.chosen if not (times[a] or times[b])]
        literals.forbid_cycles(instant)
        after = successors(instant)
        reached: dict[str, dict[str, Any]] = {}
        for (a, b), literal in literals.avoided.items():
            self.budget.check()
            if times[a] or times[b]:
                model.add(start[b] < start[a] + times[a]).only_enforce_if(literal)
                continue
            model.add(start[b] <= start[a]).only_enforce_if(literal)
            if a not in reached:
                reached[a] = self._reach(a, after)
            if b in reached[a]:
                model.add_implication(literal, ~reached[a][b])

    def _reach(self, source: str, after: dict[str, list[str]]) -> dict[str, Any]:
        """Literals that are true for the tasks to which chosen arcs lead from `source`."""
        reached = {source: self.model.new_bool_var("")}
        self.model.add_bool_or([reached[source]])
        queue = [source]
        for a in queue:
            self.budget.check()
            for b in after.get(a, ()):
                if b not in reached:
                    reached[b] = self.model.new_bool_var("")
                    queue.append(b)
                self.model.add_bool_or([~reached[a], ~self.literals.chosen[a, b], reached[b]])
        return reached

    def hint(self, timetable: Timetable, makespan: int) -> None:
        start, times = timetable.start, self.times
        arcs: set[Arc] = set(timetable.arcs)
        self.model.add_hint(self.makespan, makespan)
        for name, variable in self.start.items():
            self.budget.check()
            self.model.add_hint(variable, start[name])
        for arc, literal in self.literals.chosen.items():
            self.budget.check()
            self.model.add_hint(literal, arc in arcs)
        for (a, b), literal in self.literals.avoided.items():
            self.model.add_hint(literal, start[b] < start[a] + times[a] or (b, a) in arcs)

    def timetable(self, values: list[int]) -> Timetable:
        start = {name: values[variable.index] for name, variable in self.start.items()}
        return Timetable(start, self.literals.chosen_in(values))


def _minimal_forbidden_sets(uses: Mapping[str, int], capacity: int) -> Iterator[list[str]]:
    """Yield the sets of tasks that need more than the capacity, but not without any one."""
    names = sorted(uses, key=uses.__getitem__, reverse=True)
    left = sum(uses.values())
    stack: list[tuple[int, list[str], int, int]] = [(0, [], 0, left)]
    while stack:
        at, crowd, used, left = stack.pop()
        if used > capacity:
            yield crowd
        elif used + left > capacity:
            own = uses[names[at]]
            stack.append((at + 1, crowd, used, left - own))
            stack.append((at + 1, [*crowd, names[at]], used + own, left - own))
