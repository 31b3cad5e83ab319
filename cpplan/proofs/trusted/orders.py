"""The clauses that are true of every plan of a problem."""

from __future__ import annotations

from bisect import bisect_left
from itertools import pairwise
from typing import Any

from cpplan.base.numbers import common_scale
from cpplan.domain.formula import And, Before, Formula, Not, Or
from cpplan.domain.problem import Problem
from cpplan.proofs.trusted.cnf import FALSE, TRUE, Cnf
from cpplan.proofs.trusted.fields import Damaged, Unsupported, item, listed, sized, task, typed


class OrderClauses:
    """States conditions, and facts on paths and times, in a formula.

    With `every_sequence`, a negative `a -> b` needs the arc from b to a. The clauses are then true
    of every feasible sequence too, if an arc and a path both mean that one task is before another.
    Times are whole numbers: the problem's own, multiplied by `scale`.
    """

    def __init__(self, cnf: Cnf, problem: Problem, every_sequence: bool) -> None:
        self.cnf, self._problem, self._every_sequence = cnf, problem, every_sequence
        self.scale = common_scale([each.time for each in problem.tasks])
        self.times = {each.name: int(each.time * self.scale) for each in problem.tasks}
        self.arcs: dict[tuple[str, str], int] = {}
        self.paths: dict[tuple[str, str], int] = {}
        self._moments: dict[str | None, list[int]] = {}

    def arc(self, a: str, b: str) -> int:
        """Give the literal that means that the plan has the arc from a to b."""
        return self._of_pair(self.arcs, a, b)

    def path(self, a: str, b: str) -> int:
        """Give the literal that means that the plan has a path from a to b."""
        return self._of_pair(self.paths, a, b)

    def _of_pair(self, known: dict[tuple[str, str], int], a: str, b: str) -> int:
        if a == b:
            return FALSE
        if (a, b) not in known:
            known[a, b] = self.cnf.new()
        return known[a, b]

    def late(self, name: str | None, moment: int) -> int:
        """Give the literal that means that a task's earliest start is at this moment or later.

        The name None stands for the end of all work, whose earliest start is the makespan.
        """
        if moment <= 0:
            return TRUE
        literal = self.cnf.variable("late", name, moment)
        moments = self._moments.setdefault(name, [])
        at = bisect_left(moments, moment)
        if moments[at : at + 1] != [moment]:
            if at:
                self.cnf.add(-literal, self.cnf.variable("late", name, moments[at - 1]))
            if at < len(moments):
                self.cnf.add(-self.cnf.variable("late", name, moments[at]), literal)
            moments.insert(at, moment)
        return literal

    def add_condition(self, index: int) -> None:
        self._require(item(self._problem.conditions, index, "condition").formula, True, TRUE)

    def _require(self, formula: Formula, positive: bool, given: int) -> None:
        """State that if `given` is true, the formula holds, or if not `positive` that it fails."""
        if isinstance(formula, Not):
            self._require(formula.part, not positive, given)
        elif not isinstance(formula, And | Or):
            self.cnf.add(-given, self._literal(formula, positive))
        elif isinstance(formula, And) == positive:
            for part in formula.parts:
                self._require(part, positive, given)
        else:
            self.cnf.add(-given, *[self._literal(part, positive) for part in formula.parts])

    def _literal(self, formula: Formula, positive: bool) -> int:
        if isinstance(formula, Not):
            return self._literal(formula.part, not positive)
        if isinstance(formula, And | Or):
            self._require(formula, positive, holds := self.cnf.new())
            return holds
        if not isinstance(formula, Before):
            raise Unsupported("a condition is about more than the order of tasks")
        a, b = formula
        if positive:
            return self.arc(a, b)
        return self.arc(b, a) if self._every_sequence and a != b else -self.path(a, b)

    def add_chain(self, names: list[str]) -> None:
        """State that arcs along these tasks make a path. If they close a cycle, one is missing."""
        self.cnf.add(*[-self.arc(a, b) for a, b in pairwise(names)], self.path(names[0], names[-1]))

    def add_step(self, a: str, b: str, source: str) -> None:
        """State that the arc from a to b extends a path from the source to a."""
        self.cnf.add(-self.path(source, a), -self.arc(a, b), self.path(source, b))

    def add_delay(self, a: str, b: str | None, moment: int) -> None:
        """State that b waits for a, if it has an arc from a and a starts no earlier than this."""
        follows = TRUE if b is None else self.arc(a, b)
        self.cnf.add(-self.late(a, moment), -follows, self.late(b, moment + self.times[a]))

    def add_facts(self, facts: Any) -> None:
        """State the conditions, chains, steps and delays that a claim lists."""
        names = self.times
        for index in listed(facts, "conditions", int):
            self.add_condition(index)
        for chain in listed(facts, "chains", list):
            if len(chain) < 2:
                raise Damaged("a chain must have at least two tasks")
            self.add_chain([task(name, names) for name in chain])
        for step in listed(facts, "steps", list):
            a, b, sources = sized(step, 3, "a step")
            for source in typed(sources, list, "a step's sources"):
                self.add_step(task(a, names), task(b, names), task(source, names))
        for delay in listed(facts, "delays", list):
            a, b, moments = sized(delay, 3, "a delay")
            then = None if b is None else task(b, names)
            for moment in typed(moments, list, "a delay's moments"):
                self.add_delay(task(a, names), then, typed(moment, int, "a moment"))
