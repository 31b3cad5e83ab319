"""The plans whose order holds no other plan's order."""

from __future__ import annotations

from collections.abc import Iterator

from cpplan.core.budget import Budget, OutOfMemory
from cpplan.core.checker import certified_plan
from cpplan.core.formula import split_conjunctions
from cpplan.core.order import Order
from cpplan.core.plan import Plan
from cpplan.core.problem import Problem
from cpplan.core.rules import rules_of
from cpplan.planning.feasibility import find_plan
from cpplan.solvers.forced_order import forced_order, plan_holding
from cpplan.solvers.sat_model import ArcModel


def minimal_plans(problem: Problem, every_sequence: bool, budget: Budget) -> Iterator[Plan]:
    """Each plan found rules out all orders that hold its own, and then the search looks inside it.

    When nothing is inside, it is minimal.
    """
    rules = rules_of(problem, every_sequence)
    if find_plan(rules, budget) is None:
        return
    try:
        forced = forced_order(rules, budget, derive=False)
    except OutOfMemory:
        forced = None
    formulas = forced.all_formulas() if forced else split_conjunctions(rules.formulas)
    model = ArcModel.of(formulas, budget)
    solver = model.solver
    free = {arc: literal for arc, literal in model.arcs.items() if literal != solver.true}
    solver.prefer([-literal for literal in free.values()])
    while (inner := model.solve()) is not None:
        while inner is not None:
            arcs, order = inner, Order(problem.names, inner)
            solver.add([-model.path(arc) for arc in order.reduced if arc in free])
            held = order.holding(free)
            inner = model.solve([-literal for arc, literal in free.items() if arc not in held])
        yield certified_plan(problem, plan_holding(rules, arcs), every_sequence)
