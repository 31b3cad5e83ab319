"""The plans whose order holds no other plan's order."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from cpplan.base.budget import Budget, OutOfMemory
from cpplan.checkers.plan import certified_plan, require_met
from cpplan.domain.formula import Arc, split_conjunctions
from cpplan.domain.order import Order
from cpplan.domain.plan import Plan
from cpplan.domain.problem import Problem
from cpplan.domain.rules import rules_of
from cpplan.engines.feasibility import find_first_plan
from cpplan.engines.sat.enumeration import PlanSource
from cpplan.engines.sat.model import ArcModel
from cpplan.measures.objective import Objective
from cpplan.measures.requirement import Requirement
from cpplan.planning.requirements import settled
from cpplan.presolve.forced_order import forced_order, plan_holding


def minimal_plans(
    problem: Problem, every_sequence: bool, budget: Budget, requirements: Sequence[Requirement] = ()
) -> Iterator[Plan]:
    """Each plan found rules out all orders that hold its own, and then the search looks inside it.

    When nothing is inside, it is minimal. Only the plans that meet the requirements count.
    """
    rules = rules_of(problem, every_sequence)
    if find_first_plan(rules, budget).status == "infeasible":
        return
    if requirements:
        requirements = settled(requirements, rules, budget)
        goal = Objective("", ()).held_to(requirements)
        source = PlanSource(rules, goal.caps, goal.regular, budget)
        for arcs in _minimal(problem, source.model, source.solve):
            plan = certified_plan(problem, arcs, every_sequence)
            require_met(plan, requirements)
            yield plan
        return
    try:
        forced = forced_order(rules, budget, derive=False)
    except OutOfMemory:
        forced = None
    formulas = forced.all_formulas() if forced else split_conjunctions(rules.formulas)
    model = ArcModel.of(formulas, budget)
    for arcs in _minimal(problem, model, model.solve):
        yield certified_plan(problem, plan_holding(rules, list(arcs)), every_sequence)


def _minimal(
    problem: Problem, model: ArcModel, solve: Callable[[Sequence[int]], Sequence[Arc] | None]
) -> Iterator[Sequence[Arc]]:
    solver = model.solver
    free = {arc: literal for arc, literal in model.arcs.items() if literal != solver.true}
    solver.prefer([-literal for literal in free.values()])
    while (inner := solve(())) is not None:
        while inner is not None:
            arcs, order = inner, Order(problem.names, inner)
            solver.add([-model.path(arc) for arc in order.reduced if arc in free])
            held = order.holding(free)
            inner = solve([-literal for arc, literal in free.items() if arc not in held])
        yield arcs
