"""The arguments that the shop-floor questions share, checked."""

from __future__ import annotations

from collections.abc import Iterable

from cpplan.base.errors import InputError
from cpplan.base.numbers import spell_number
from cpplan.base.wording import join_names
from cpplan.checkers.plan import violated_by_graph
from cpplan.domain.entities import Condition
from cpplan.domain.formula import Arc, Before, leaves
from cpplan.domain.plan import Plan
from cpplan.domain.problem import Problem, unchecked_problem
from cpplan.domain.tokens import spell_name
from cpplan.formats.answers.reader import PlanLike, plan_source, read_plan


def given_plan(problem: Problem, plan: PlanLike) -> Plan:
    """A user's plan, which must meet the conditions."""
    graph = read_plan(problem, plan)
    if violated := violated_by_graph(problem, graph):
        hint = "`cpplan verify` lists all that it breaks, and `cpplan solve` finds a plan."
        raise unmet(problem, plan_source(plan) or "the plan", violated[0], hint)
    return graph


def unmet(problem: Problem, what: str, condition: Condition, hint: str) -> InputError:
    """Make the error for a user's plan or line that breaks a condition."""
    return InputError(
        f"{what} does not meet this condition",
        source=problem.source,
        line=condition.line,
        place=condition.place,
        excerpt=condition.text,
        hint=hint,
    )


def held_to(problem: Problem, plan: Plan) -> Problem:
    """The problem whose answers follow this plan of it.

    A condition without negation holds in every order that follows the plan, so it is left out.
    """
    kept = [c for c in problem.conditions if not all(sign for _, sign in leaves(c.formula))]
    return unchecked_problem(problem, conditions=(*kept, *arc_conditions(plan.arcs)))


def arc_conditions(arcs: Iterable[Arc]) -> list[Condition]:
    """State the arcs of a given plan as conditions."""
    return [
        Condition(Before(a, b), f"{spell_name(a)} -> {spell_name(b)}", 0, place="the plan")
        for a, b in arcs
    ]


def overdrawn(problem: Problem) -> str | None:
    """Say which tasks need more of a resource than there is. One of no duration holds none."""
    faults = [
        f"{spell_name(task.name)} needs {spell_number(used)} of {spell_name(resource)}, "
        f"which has a capacity of {spell_number(problem.resources[resource])}"
        for task in problem.tasks
        for resource, used in task.uses.items()
        if task.time and used > problem.resources[resource]
    ]
    if not faults:
        return None
    return f"Task {join_names(faults, joint='; task ')}. Raise the capacity, or lower the use."
