"""The independent checker. It reads conditions as they were written and knows no encoding."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from operator import eq, ge, le
from typing import Any, Protocol

from cpplan.base.errors import EngineError, InputError
from cpplan.base.numbers import Number, spell_rounded
from cpplan.domain.entities import Condition
from cpplan.domain.formula import And, Arc, Before, Formula, Not, Or, Term, leaves
from cpplan.domain.plan import Plan, order_of
from cpplan.domain.problem import Problem

_COMPARISONS = {"<=": le, ">=": ge, "==": eq}


class Requirement(Protocol):
    """A requirement as it was written: a weighted sum of measures, a sign and a constant."""

    @property
    def text(self) -> str: ...
    @property
    def name(self) -> str: ...
    @property
    def terms(self) -> Sequence[tuple[Number, Callable[[Plan], Number]]]: ...
    @property
    def sign(self) -> str: ...
    @property
    def constant(self) -> Number: ...


def holds(
    formula: Formula, truth: Callable[[Before | Term, bool], bool], positive: bool = True
) -> bool:
    """Evaluate a formula. `truth` is asked about each leaf, and told whether it is positive."""
    if isinstance(formula, Not):
        return not holds(formula.part, truth, not positive)
    if isinstance(formula, And | Or):
        decisive = isinstance(formula, Or)
        for part in formula.parts:
            if holds(part, truth, positive) == decisive:
                return decisive
        return not decisive
    return truth(formula, positive)


def violated_by_graph(problem: Problem, graph: Plan) -> tuple[Condition, ...]:
    """The conditions that are false when every atom is judged on the graph's paths."""
    doubtful, _ = _not_plainly_met(problem.conditions, set(graph.arcs))
    paths = order_of(graph).holding(_atoms(doubtful))
    return tuple(c for c in doubtful if not holds(c.formula, lambda atom, _: atom in paths))


def violated_by_sequence(problem: Problem, sequence: Sequence[str]) -> tuple[Condition, ...]:
    """The conditions that a total order of all the tasks makes false."""
    place = {name: at for at, name in enumerate(sequence)}

    def earlier(atom: Before | Term, _: bool) -> bool:
        return isinstance(atom, Before) and place[atom.first] < place[atom.then]

    return tuple(c for c in problem.conditions if not holds(c.formula, earlier))


def certified_plan(problem: Problem, arcs: Iterable[Arc], every_sequence: bool = False) -> Plan:
    """The arcs as a plan. Raises EngineError unless they are a plan of this problem."""
    try:
        plan = Plan(problem.tasks, arcs)
    except InputError as error:
        raise EngineError(f"an engine's answer is no order: {error.message}") from None
    chosen = set(plan.arcs)
    doubtful, named = _not_plainly_met(problem.conditions, chosen)
    paths = order_of(plan).holding(_atoms(doubtful))

    def truth(atom: Before | Term, positive: bool) -> bool:
        if positive:
            return atom in chosen
        if every_sequence and isinstance(atom, Before) and atom.first != atom.then:
            return (atom.then, atom.first) not in chosen
        return atom in paths

    for condition in doubtful:
        if not holds(condition.formula, truth):
            raise EngineError(f"an engine's plan breaks line {condition.line}: {condition.text}")
    strays = chosen - named
    if strays:
        strays.difference_update(_candidates(problem.conditions, every_sequence))
    if strays:
        raise EngineError(f"an engine's plan has an arc that is no candidate: {min(strays)}")
    return plan


def require_met(plan: Plan, requirements: Iterable[Requirement]) -> None:
    """Raise EngineError unless the plan meets each requirement, read as it was written."""
    for requirement in requirements:
        value = sum([weight * measure(plan) for weight, measure in requirement.terms])
        if not _COMPARISONS[requirement.sign](value, requirement.constant):
            raise EngineError(
                f"an engine's plan breaks the requirement {requirement.text}: "
                f"its {requirement.name} is {spell_rounded(value)}"
            )


def _not_plainly_met(
    conditions: Iterable[Condition], arcs: set[Arc]
) -> tuple[list[Condition], set[Any]]:
    """Pass over the conditions that arcs meet at a glance, as most do. Also gives those arcs."""
    doubtful = []
    named: set[Any] = set()
    for condition in conditions:
        formula = condition.formula
        if type(formula) is Before and formula in arcs:
            named.add(formula)
        elif type(formula) is Or and (met := arcs.intersection(formula.parts)):
            named |= met
        elif type(formula) is And and arcs.issuperset(formula.parts):
            named.update(formula.parts)
        else:
            doubtful.append(condition)
    return doubtful, named


def _atoms(conditions: Iterable[Condition]) -> set[Arc]:
    return {leaf for c in conditions for leaf, _ in leaves(c.formula) if isinstance(leaf, Before)}


def _candidates(conditions: Iterable[Condition], every_sequence: bool) -> Iterator[Arc]:
    for condition in conditions:
        for leaf, positive in leaves(condition.formula):
            if isinstance(leaf, Before) and (positive or every_sequence):
                yield leaf if positive else (leaf.then, leaf.first)
