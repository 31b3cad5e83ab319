"""The plans of a Pareto front, best first by the first of two levels."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from cpplan.base.budget import Budget
from cpplan.domain.formula import Arc
from cpplan.domain.plan import Plan
from cpplan.domain.rules import Rules
from cpplan.engines import capped
from cpplan.engines.exact import exact_search, general_search
from cpplan.engines.interface import Outcome
from cpplan.engines.sat.ranked import arcs_and_pairs
from cpplan.measures.objective import Cap, Objective
from cpplan.measures.registry import ARCS, PAIRS


def front_outcomes(
    rules: Rules, goal: Objective, start: tuple[Arc, ...], budget: Budget
) -> Iterator[Outcome]:
    """Yield each point's outcome. Do not ask for more after one that is not "optimal"."""
    tasks, (first, second) = len(rules.tasks), goal.levels
    if goal.caps:
        yield from _within_caps(rules, goal, budget)
        return
    outcome = exact_search(rules, goal, budget, start)
    if outcome.arcs is None:
        outcome = Outcome("feasible", start)
    if first.is_multiple_of(ARCS, tasks) and second.is_multiple_of(PAIRS, tasks):
        yield outcome
        yield from _with_more_arcs(rules, goal, outcome.arcs or (), budget)
        return
    by_arcs = first.is_multiple_of(PAIRS, tasks) and second.is_multiple_of(ARCS, tasks)
    while outcome.status != "infeasible":
        yield outcome
        plan = rules.plan(outcome.arcs or ())
        if by_arcs:
            outcome = arcs_and_pairs(goal.levels, rules, budget, most_arcs=len(plan.arcs) - 1)
        else:
            outcome = general_search(rules, _better_than(plan, goal), budget)


def _within_caps(rules: Rules, goal: Objective, budget: Budget) -> Iterator[Outcome]:
    outcome = capped.optimise(rules, goal, budget)
    while outcome.status != "infeasible":
        yield outcome
        outcome = capped.optimise(rules, _better_than(rules.plan(outcome.arcs or ()), goal), budget)


def _better_than(plan: Plan, goal: Objective) -> Objective:
    """Hold the objective to the plans that are better than this one by the second level."""
    second = goal.levels[1]
    return goal.replace(caps=(*goal.caps, Cap(second, second.cost(plan), strict=True)))


def _with_more_arcs(
    rules: Rules, goal: Objective, sparsest: tuple[Arc, ...], budget: Budget
) -> Iterator[Outcome]:
    """Allow one more arc at a time: a cap on the arcs is far cheaper than one on the pairs."""
    fewest_pairs = partial(arcs_and_pairs, goal.levels[1:], rules, budget)
    last = arcs_and_pairs(goal.levels[::-1], rules, budget, sparsest)
    if last.status != "optimal" or last.arcs is None:
        yield Outcome("unknown")
        return
    known = sparsest
    for most in range(len(sparsest) + 1, len(last.arcs) + 1):
        outcome = last if most == len(last.arcs) else fewest_pairs(known, most)
        if outcome.arcs and PAIRS(rules.plan(outcome.arcs)) < PAIRS(rules.plan(known)):
            known = outcome.arcs
            yield outcome
        elif outcome.status != "optimal":
            yield Outcome("unknown")
