"""CP-SAT models for the least time to take off tasks, and for the fewest things to drop."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from cpplan.base.budget import Budget
from cpplan.base.numbers import Number, ratio
from cpplan.domain.entities import Condition
from cpplan.domain.formula import And, Before, Formula, Or
from cpplan.domain.line.terms import LineTerms, StationRule
from cpplan.domain.problem import Problem
from cpplan.domain.rules import Rules
from cpplan.results.line import Line
from cpplan.shop.lines.cpsat.model import LineModel
from cpplan.shop.lines.instance import Target
from cpplan.shop.lines.optimise import Balancing
from cpplan.shop.lines.result import Route, blank_line
from cpplan.shop.lines.rules import KINDS
from cpplan.solvers.cpsat import run_cpsat

#: With more pairs of a task and a station than this, a model is not built.
MOST_LITERALS = 200_000
#: One worker has so many of CP-SAT's deterministic seconds. Then several strategies take turns.
_ALONE = 1.0


class Solved(NamedTuple):
    """A proved bound, and the best solution if one was found."""

    bound: int
    values: list[int] | None = None


class _RemedyModel(LineModel):
    """A line that is not detailed, with any task at any of the stations."""

    def __init__(self, problem: Problem, terms: LineTerms, budget: Budget, is_bare: bool) -> None:
        """A model that `is_bare` has no rules and no conditions, but a literal for each atom."""
        given = Balancing(problem, terms, blank_line(problem, terms, "stations"), None, None)
        self.rules, self.unit, instance = given.rules, given.unit, given.instance
        self.cycle, workers = ratio(terms.cycle or 0, given.unit), terms.stations or 0
        windows = [(1, min(workers, instance.most_stations))] * len(instance.times)
        rules = Rules(self.rules.tasks, (), spare=self.rules.candidates) if is_bare else self.rules
        instance = instance.replace(rules=()) if is_bare else instance
        super().__init__(rules, instance, Target(self.cycle, workers), windows, budget)

    def minimised(self, total: Any, least: int, most: int, hint: Line | None) -> Solved:
        """Look for a total from `least` to `most`. The bound is `most + 1` if there is none."""
        self.allow(most)
        objective = self.model.new_int_var(least, most, "")
        self.model.add(objective >= total)
        self.model.minimize(objective)
        for each in hint.placements if hint else ():
            self.model.add_hint(self.station[each.task], min(each.station, self.most))
        found = Solved(least)
        for options in {"max_deterministic_time": _ALONE}, {"num_workers": 8}:
            answer = run_cpsat(self.model, self.budget, largest=self.largest, **options)
            if answer.status == "infeasible":
                return Solved(most + 1)
            bound = min(max(found.bound, answer.bound or 0), most)
            found = Solved(bound, answer.values or found.values)
            if answer.status == "optimal":
                break
            if answer.values:
                self.model.add(objective <= answer.values[objective.index])
                self.model.clear_hints()
                for index, value in enumerate(answer.values):
                    self.model.add_hint(self.model.get_int_var_from_proto_index(index), value)
        return found

    def route(self, values: list[int]) -> Route:
        found, names = self.assignment(values), self.instance.names
        stations = [[names[task] for task in tasks] for tasks in found.stations]
        return Route(stations, {names[task] for task in found.back})


class OverloadModel(_RemedyModel):
    """Stations may be overloaded. `overload` adds that up, as a multiple of `step`."""

    def __init__(self, problem: Problem, terms: LineTerms, budget: Budget) -> None:
        super().__init__(problem, terms, budget, is_bare=False)
        self.step: Number = ratio(self.unit, self.cycle.denominator)

    def _bound_loads(self, target: Target) -> None:
        model, instance, cycle = self.model, self.instance, target.cycle
        total = instance.total * cycle.denominator
        self.allow(total + cycle.numerator * instance.parallel * self.most)
        self.extra = [model.new_int_var(0, instance.parallel - 1, "") for _ in range(self.most)]
        overloads = [model.new_int_var(0, total, "") for _ in self.extra]
        for load, more, over in zip(self._loads, self.extra, overloads):
            model.add(load * cycle.denominator <= cycle.numerator * (1 + more) + over)
        model.add(self.length + sum(self.extra) <= target.workers)
        self.overload = sum(overloads)


class DropModel(_RemedyModel):
    """Each condition, rule and cell of a rule binds only if its literal in `kept` is true."""

    def __init__(self, problem: Problem, terms: LineTerms, budget: Budget) -> None:
        super().__init__(problem, terms, budget, is_bare=True)
        cells = [member.cited for rule in terms.rules for member in rule.members]
        self.kept = {each: self.model.new_bool_var("") for each in (*problem.conditions, *cells)}
        for condition, formula in zip(self.rules.conditions, self.rules.formulas):
            self.model.add_implication(self.kept[condition], self._literal(formula))
        for rule in terms.rules:
            KINDS[rule.kind].constrain(rule, _KeptMembers(self, rule, self.kept))

    def _literal(self, formula: Formula) -> Any:
        """Give a literal that makes the formula true."""
        self.budget.check()
        if isinstance(formula, Before):
            return self.arcs.chosen[formula]
        assert isinstance(formula, And | Or)
        add = self.model.add_bool_and if isinstance(formula, And) else self.model.add_bool_or
        literal = self.model.new_bool_var("")
        add(list(map(self._literal, formula.parts))).only_enforce_if(literal)
        return literal


class _KeptMembers:
    """The variables as one rule sees them: a dropped member is wherever the rule would have it."""

    def __init__(self, line: LineModel, rule: StationRule, kept: Mapping[Condition, Any]) -> None:
        self._line, self.model, self.back = line, line.model, line.back
        self._kept = {member.task: kept[member.cited] for member in rule.members}
        pins = [ends[1] for m in rule.members if rule.kind == "station" for ends in m.value]
        self.station = {
            n: self.model.new_int_var(1, max([line.most, *pins]), "") for n in self._kept
        }
        self.workplace = self.station
        for name, is_kept in self._kept.items():
            self.model.add(self.station[name] == line.station[name]).only_enforce_if(is_kept)

    def by_station(self, values: Mapping[str, Any]) -> list[list[tuple[Any, Any]]]:
        def counted(is_there: Any, name: str) -> tuple[Any, Any]:
            counts = self.model.new_bool_var("")
            self.model.add_bool_or([~is_there, ~self._kept[name], counts])
            return counts, values[name]

        present = self._line.by_station({name: name for name in values})
        return [[counted(*each) for each in own] for own in present]

    def weighted_sum(self, terms: Sequence[tuple[Any, int]]) -> Any:
        return self._line.weighted_sum(terms)

    def add_within(self, variable: Any, ranges: Sequence[tuple[int, int]]) -> None:
        self._line.add_within(variable, ranges)
