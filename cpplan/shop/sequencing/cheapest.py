"""The cheapest order of some items under conditions, from the names and back to them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial

from cpplan.base.budget import Budget, OutOfMemory, OutOfTime
from cpplan.checkers.plan import violated_by_sequence
from cpplan.domain.formula import Arc, split_conjunctions
from cpplan.domain.problem import Problem
from cpplan.domain.rules import rules_of
from cpplan.engines.feasibility import find_first_plan
from cpplan.planning.diagnosis.conflicts import find_conflict
from cpplan.presolve.forced_order import forced_order
from cpplan.results.sequence import Charge, Sequence
from cpplan.shop.sequencing.geometry import Geometry
from cpplan.shop.sequencing.greedy import greedy_order
from cpplan.shop.sequencing.instance import SequenceIncumbent, in_order, instance_of, successors_of
from cpplan.shop.sequencing.search import close, is_searchable
from cpplan.shop.units import from_units


def cheapest_order(
    problem: Problem,
    charges: Iterable[Charge],
    budget: Budget,
    geometry: Geometry | None = None,
    with_geometry: Callable[[], Problem] | None = None,
    on_better: Callable[[Sequence], None] | None = None,
    first: Iterable[str] = (),
) -> Sequence:
    """Order the problem's tasks. The answer is not checked yet.

    If they stand for a product's parts, `with_geometry` gives the same problem with the geometry
    among its conditions. That can be large, so it is asked for only if no order is easily found.
    `on_better` is given each answer that is better than all before it. `first` is a feasible order
    to start from, if one is known.
    """
    whole = with_geometry or (lambda: problem)
    best, listed, stopped = None, None, None
    try:
        # Even with no time left, a small problem gets its first order.
        best = _prepared(problem, charges, geometry, budget)
        if best and on_better:
            best.on_better = partial(_tell, on_better, problem, best)
        if best and (known := list(map(problem.names.index, first))):
            best.offer(known)
        if best and not geometry:
            listed = _start(problem, best, budget.grace(0.1))
        if best and (geometry or best.order):
            close(best, lambda: any_order(whole(), budget), budget)
    except (OutOfTime, OutOfMemory) as error:
        stopped = budget.cause(error)
    if best and best.order:
        return _answer(problem, best).replace(
            listed_value=None if listed is None else from_units(listed, best.instance.unit),
            stopped=None if best.closed else stopped,
        )
    if stopped:
        bound = from_units(best.bound, best.instance.unit) if best else 0
        return Sequence("unknown", bound=bound, stopped=stopped)
    with budget.grace(1):
        stated = whole()
    conflict = find_conflict(stated, rules_of(stated, every_sequence=True), budget)
    return Sequence("infeasible", conflict=conflict)


def _answer(problem: Problem, best: SequenceIncumbent) -> Sequence:
    value, bound = (from_units(number, best.instance.unit) for number in (best.value, best.bound))
    names = tuple([problem.names[item] for item in best.order])
    return Sequence("optimal" if best.closed else "feasible", value, bound, names)


def _tell(on_better: Callable[[Sequence], None], problem: Problem, best: SequenceIncumbent) -> None:
    on_better(_answer(problem, best))


def any_order(problem: Problem, budget: Budget) -> list[int]:
    """Find a feasible order of the tasks by their numbers, or [] if there is none."""
    found = find_first_plan(rules_of(problem, every_sequence=True), budget)
    return in_order(_successors(problem, found.arcs)) if found.status == "feasible" else []


def _successors(problem: Problem, arcs: Iterable[Arc]) -> list[list[int]]:
    number = {name: at for at, name in enumerate(problem.names)}
    return successors_of(len(number), [(number[a], number[b]) for a, b in arcs])


def _prepared(
    problem: Problem, charges: Iterable[Charge], geometry: Geometry | None, budget: Budget
) -> SequenceIncumbent | None:
    """Give None if the conditions plainly have no order."""
    rules, early = rules_of(problem, every_sequence=True), budget.grace(0.2)
    formulas = split_conjunctions(rules.formulas)
    if is_searchable(len(problem.tasks), formulas):
        if (forced := forced_order(rules, early)) is None:
            return None
        formulas = forced.all_formulas()
    instance = instance_of(problem.names, formulas, charges, problem.changeovers, geometry, early)
    return SequenceIncumbent(instance) if len(instance.topological) == instance.size else None


def _start(problem: Problem, best: SequenceIncumbent, budget: Budget) -> int | None:
    """Offer the first orders, if there is any. Return the cost of the file's own, if feasible."""
    instance, listed = best.instance, None
    if not violated_by_sequence(problem, problem.names):
        best.offer(range(instance.size))
        listed = best.value
    successors = instance.successors
    try:
        budget.check()
        if instance.choices:
            found = find_first_plan(rules_of(problem, every_sequence=True), budget)
            if found.status == "infeasible":
                return None
            budget.check()
            successors = _successors(problem, found.arcs)
        best.offer(in_order(successors) if instance.choices else instance.topological)
        best.offer(greedy_order(instance, successors, budget))
    except OutOfTime:
        if not best.order:
            raise
    return listed
