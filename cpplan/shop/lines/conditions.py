"""The conditions on a sequence, as graphs for the station searches.

From one end of the line, those searches read arcs and OR-predecessor groups that close no cycle.
A *relaxed* graph drops all other conditions, and so gives bounds. A *restricted* graph fixes them
the way that one sequence meets them, and so gives lines. An *exact* graph has dropped nothing.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from random import Random

from cpplan.base.budget import Budget
from cpplan.base.graphs import strong_components, successors
from cpplan.domain.formula import (
    And,
    Before,
    Formula,
    Not,
    Or,
    conjuncts,
    is_plain_choice,
    simplified,
)
from cpplan.domain.order import Order
from cpplan.domain.rules import Rules
from cpplan.engines.feasibility import find_first_plan
from cpplan.shop.lines.graph import LineGraph, OrGroup
from cpplan.shop.lines.instance import Feature, Instance

Pair = tuple[int, int]


class LineConditions:
    """Conditions without negation, split into plain `arcs` and the `choices` that remain.

    `sequence` is one that meets them all, or None if there is none. Making it raises OutOfTime.
    """

    #: Where tasks may overlap, these are the conditions as they were stated, with their negations.
    stated: Rules | None = None
    #: These are those conditions with every negation taken as true. All lines keep to them.
    loosened: LineConditions | None = None

    def __init__(self, rules: Rules, times: Sequence[int], budget: Budget) -> None:
        self.rules, self.times, self.budget = rules, times, budget
        self.chance = Random(budget.seed)
        self.number = number = {name: at for at, name in enumerate(rules.tasks)}
        self.arcs: list[Pair] = []
        self.choices: list[Formula] = []
        for formula in rules.formulas:
            budget.check()
            for part in conjuncts(formula):
                if isinstance(part, Before):
                    self.arcs.append((number[part.first], number[part.then]))
                else:
                    self.choices.append(part)
        #: These are the graphs from the start of the line and from its end.
        self.relaxed = [self._relaxed(False), self._relaxed(True)]
        self.exact = [
            graph
            for graph in self.relaxed
            if len(graph.or_groups) == len(self.choices) and len(graph.order) == len(times)
        ]
        self.sequence: list[int] | None = None
        if self.exact:
            self.sequence = self.exact[0].as_line([self.exact[0].order])[0]
        elif (found := find_first_plan(rules, budget)).status == "feasible":
            self.sequence = [number[name] for name in Order(list(number), found.arcs).sequence]

    def _relaxed(self, mirrored: bool) -> LineGraph:
        self.budget.check()
        arcs = _reversed_if(mirrored, self.arcs)
        groups = [group for c in self.choices if (group := self._or_group(c, mirrored))]
        if groups:
            pairs = [*arcs, *((other, task) for group, task in groups for other in group)]
            components = strong_components(successors(pairs))
            own = {task: at for at, tasks in enumerate(components) for task in tasks}
            groups = [(g, task) for g, task in groups if all(own[t] != own[task] for t in g)]
        return LineGraph(self.times, arcs, groups, mirrored)

    def restricted(
        self, mirrored: bool, sequence: Sequence[int] | None, with_or_groups: bool
    ) -> LineGraph:
        """Draw a graph whose lines are all feasible, and which allows this feasible sequence."""
        place = {task: at for at, task in enumerate(sequence or self.sequence or ())}
        arcs, groups = list(self.arcs), []
        for choice in self.choices:
            if with_or_groups and (found := self._or_group(choice, mirrored)):
                group, task = found
                met = tuple([other for other in group if (place[other] < place[task]) != mirrored])
                groups.append((met, task))
            else:
                arcs += self._arcs_meeting(choice, place, self.chance) or ()
        return LineGraph(self.times, _reversed_if(mirrored, arcs), groups, mirrored)

    def first_broken(self, choices: Iterable[Formula], sequence: Sequence[int]) -> Formula | None:
        """Find the first of these that a sequence does not meet, if there is any."""
        place, chance = {task: at for at, task in enumerate(sequence)}, Random(0)
        return next((c for c in choices if self._arcs_meeting(c, place, chance) is None), None)

    def _or_group(self, choice: Formula, mirrored: bool) -> OrGroup | None:
        """Read a choice as `a or b -> c`, seen from that end of the line, if it has that form."""
        self.budget.check()
        if not is_plain_choice(choice):
            return None
        atoms: tuple[Before, ...] = choice.parts  # type: ignore[union-attr,assignment]
        pairs = _reversed_if(mirrored, [(self.number[a], self.number[b]) for a, b in atoms])
        if len({task for _, task in pairs}) != 1:
            return None
        return tuple(dict.fromkeys([other for other, _ in pairs])), pairs[0][1]

    def _arcs_meeting(
        self, formula: Formula, place: dict[int, int], chance: Random
    ) -> list[Pair] | None:
        """Choose arcs of the sequence that make the formula true, if there are any."""
        if isinstance(formula, Before):
            a, b = self.number[formula.first], self.number[formula.then]
            return [(a, b)] if place[a] < place[b] else None
        assert isinstance(formula, And | Or)
        found = [self._arcs_meeting(part, place, chance) for part in formula.parts]
        true = [arcs for arcs in found if arcs is not None]
        if isinstance(formula, Or):
            return chance.choice(true) if true else None
        return [arc for arcs in true for arc in arcs] if len(true) == len(found) else None


def conditions_for(rules: Rules, instance: Instance, budget: Budget) -> LineConditions:
    """Read conditions that may have negations. Without a `sequence`, no line meets them.

    If only overlapping tasks can meet them, the result is its own `loosened`.
    """
    conditions = LineConditions(rules.for_sequences(), instance.times, budget)
    if Feature.OVERLAP in instance.features:
        if not conditions.sequence and find_first_plan(rules, budget).status != "feasible":
            budget.check()
            return conditions
        formulas = [
            simplified(f, lambda atom: isinstance(atom, Not) or None) for f in rules.formulas
        ]
        loosened = LineConditions(Rules(rules.tasks, tuple(formulas)), instance.times, budget)
        conditions = conditions if conditions.sequence else loosened
        conditions.stated, conditions.loosened = rules, loosened
    return conditions


def _reversed_if(mirrored: bool, pairs: Iterable[Pair]) -> list[Pair]:
    return [(b, a) for a, b in pairs] if mirrored else list(pairs)
