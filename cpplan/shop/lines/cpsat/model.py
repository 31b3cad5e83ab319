"""A line as a CP-SAT model, for all conditions and all rules."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

from ortools.sat.python import cp_model

from cpplan.base.budget import Budget
from cpplan.domain.order import Order
from cpplan.domain.rules import Rules
from cpplan.engines.cpsat.arc_literals import ArcLiterals
from cpplan.shop.lines.graph import Stations
from cpplan.shop.lines.instance import Assignment, Feature, Instance, Target
from cpplan.shop.lines.rules import KINDS
from cpplan.solvers.cpsat import require_in_range

#: With more pairs of a task and a station than this, one cumulative constraint bounds the loads.
_FEW_LITERALS = 30_000


class LineModel:
    """The lines that keep to a target's cycle time, workers and moves.

    Each task has a `position` along the unit's way, and a chosen arc never leads to an earlier one.
    If the chosen arcs close no cycle either, they put the tasks of each position in order. `totals`
    has a variable for the fields of the target that the model bounds. Building it raises OutOfTime,
    or LimitError if the numbers are too large.
    """

    def __init__(
        self,
        rules: Rules,
        instance: Instance,
        target: Target,
        windows: Sequence[tuple[int, int]],
        budget: Budget,
    ) -> None:
        self.instance, self.budget, self.largest = instance, budget, 0
        self.model = model = cp_model.CpModel()
        self.windows = dict(zip(instance.names, windows))
        self._times = dict(zip(instance.names, instance.times))
        self.most = max([last for _, last in windows])
        if Feature.UNATTENDED in instance.features:
            self.most = min(target.workers, instance.most_stations)
        self.length = model.new_int_var(1, self.most, "")
        self._at: dict[str, dict[int, Any]] = {}
        self.station: dict[str, Any] = {}
        self.totals: dict[str, Any] = {}
        for name, window in self.windows.items():
            budget.check()
            self.station[name] = model.new_int_var(*window, "")
            model.add(self.station[name] <= self.length)
        self.back = {name: model.new_bool_var("") for name in instance.names if instance.u_shaped}
        self.position = dict(self.station)
        self.arcs = self._order(rules)
        self._make_workplaces()
        for rule in instance.plain_rules:
            KINDS[rule.kind].constrain(rule, self)
        self._bound_loads(target)
        if target.moves is not None:
            staying = self._staying_if_renumbered() if instance.renumbers else self._staying()
            self._moves = len(staying) - sum(staying)
            self._total("moves", self._moves, target.moves)
            self._order_by_literals()

    def minimise(self, goal: str, least: int) -> bool:
        """Make a total the objective, and say if the model has it. `least` is good enough."""
        if goal == "moves":
            self.model.minimize(self._moves)
        elif goal in self.totals:
            # A line below `least` must stay feasible.
            objective = self.model.new_int_var(least, max(self.totals[goal].proto.domain), "")
            self.model.add(objective >= self.totals[goal])
            self.model.minimize(objective)
        return goal in self.totals

    def by_station(self, values: Mapping[str, Any]) -> list[list[tuple[Any, Any]]]:
        """For each station, the literal and the value of each of these tasks that it could hold."""
        present: list[list[tuple[Any, Any]]] = [[] for _ in range(self.most)]
        for name, value in values.items():
            for station, literal in self.station_literals(name).items():
                present[station - 1].append((literal, value))
        return present

    def weighted_sum(self, terms: Sequence[tuple[Any, int]]) -> Any:
        """Add up literals times amounts."""
        self.budget.check()
        self.allow(sum([amount for _, amount in terms]))
        return cp_model.LinearExpr.weighted_sum([x for x, _ in terms], [n for _, n in terms])

    def add_within(self, variable: Any, ranges: Sequence[tuple[int, int]]) -> None:
        """Hold a variable within one of these ranges."""
        domain = cp_model.Domain.from_intervals([list(ends) for ends in ranges])
        self.model.add_linear_expression_in_domain(variable, domain)

    def assignment(self, values: list[int]) -> Assignment:
        """Read a solution."""
        number = self.instance.limits.number
        back = {name for name, literal in self.back.items() if values[literal.index]}
        sequence = Order(list(number), self.arcs.chosen_in(values)).sequence
        stations: Stations = [[] for _ in range(self.most)]
        for name in sorted(sequence, key=back.__contains__):
            stations[values[self.station[name].index] - 1].append(number[name])
        return Assignment(stations, frozenset([number[name] for name in back]))

    def allow(self, size: int) -> None:
        """Note a number that the model holds. Raises LimitError if CP-SAT cannot take it."""
        require_in_range(size, "the times or amounts are")
        self.largest = max(self.largest, size)

    def station_literals(self, name: str) -> dict[int, Any]:
        """Give a literal for each station that a task may have."""
        if name not in self._at:
            self.budget.check()
            (first, last), model = self.windows[name], self.model
            self._at[name] = at = {k: model.new_bool_var("") for k in range(first, last + 1)}
            model.add_exactly_one(at.values())
            model.add(self.station[name] == self.weighted_sum([(x, k) for k, x in at.items()]))
        return self._at[name]

    def _make_workplaces(self) -> None:
        self.workplace = self.station

    def _order(self, rules: Rules) -> ArcLiterals:
        model, place = self.model, self.position
        for name, back in self.back.items():
            self.budget.check()
            place[name] = model.new_int_var(1, 2 * self.most, "")
            model.add(place[name] == self.station[name]).only_enforce_if(~back)
            model.add(place[name] == 2 * self.most + 1 - self.station[name]).only_enforce_if(back)
        arcs = ArcLiterals(model, rules, self.budget)
        for (a, b), literal in arcs.chosen.items():
            self.budget.check()
            model.add(place[a] <= place[b]).only_enforce_if(literal)
        arcs.forbid_cycles(list(arcs.chosen))
        return arcs

    def _order_by_literals(self) -> None:
        """State the arcs again, on literals that say whether a task is done by each station.

        That adds no condition, but on the fewest moves it gives far better bounds.
        """
        size = sum([last - first for first, last in self.windows.values()])
        if self.instance.u_shaped or size > _FEW_LITERALS // 4:
            return
        done: dict[str, list[Any]] = {}
        for name, (first, last) in self.windows.items():
            done[name] = [False] * first + [True] * (self.most + 1 - first)
            own = done[name]
            for at, is_there in list(self.station_literals(name).items())[:-1]:
                own[at] = self.model.new_bool_var("")
                self.model.add(own[at] == own[at - 1] + is_there)
            self.model.add(own[last - 1] + self.station_literals(name)[last] == 1)
        for (a, b), literal in self.arcs.chosen.items():
            self.budget.check()
            for at in range(self.windows[b][0], self.windows[a][1]):
                self.model.add_bool_and([done[a][at]]).only_enforce_if([literal, done[b][at]])

    def _staying(self) -> list[Any]:
        """Give a literal for each task of the old line, which is true if it keeps its station."""
        names, old = self.instance.names, self.instance.old_station
        return [self.station_literals(names[task]).get(at, 0) for task, at in old.items()]

    def _staying_if_renumbered(self) -> list[Any]:
        """Each old station gets a new number. One that is kept has a higher one than all before."""
        model, old = self.model, self.instance.old_station
        number, is_kept = {}, {}
        before: Any = 0
        for at in sorted(set(old.values())):
            number[at], is_kept[at] = model.new_int_var(0, self.most, ""), model.new_bool_var("")
            model.add(number[at] >= before + is_kept[at])
            before = number[at]
        staying = [model.new_bool_var("") for _ in old]
        for stays, (task, at) in zip(staying, old.items()):
            model.add_implication(stays, is_kept[at])
            model.add(self.station[self.instance.names[task]] == number[at]).only_enforce_if(stays)
        return staying

    @cached_property
    def _loads(self) -> list[Any]:
        return list(map(self.weighted_sum, self.by_station(self._times)))

    def _bound_loads(self, target: Target) -> None:
        model, instance, cycle = self.model, self.instance, target.cycle
        self.allow(instance.total * instance.parallel**2)
        self.allow(cycle.numerator * instance.parallel)
        extra: list[Any] = [0] * self.most
        if instance.parallel > 1:
            extra = [model.new_int_var(0, instance.parallel - 1, "") for _ in extra]
            for load, more in zip(self._loads, extra):
                model.add(load * cycle.denominator <= cycle.numerator * (1 + more))
        else:
            self.totals["cycle"] = most = model.new_int_var(0, int(cycle), "")
            if sum([last - first for first, last in self.windows.values()]) <= _FEW_LITERALS:
                for load in self._loads:
                    model.add(load <= most)
            else:
                slots = [model.new_fixed_size_interval_var(s, 1, "") for s in self.station.values()]
                model.add_cumulative(slots, instance.times, most)
        self._total("workers", self.length + sum(extra), target.workers)

    def _total(self, field: str, expression: Any, most: int) -> None:
        self.allow(most)
        self.totals[field] = self.model.new_int_var(0, most, "")
        self.model.add(self.totals[field] == expression)
