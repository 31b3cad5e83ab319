"""Choosing among equally good plans: fewer ordered pairs, and then a shorter makespan.

Each step stops after an amount of work that is counted, not timed, so the plan is repeatable.
"""

from __future__ import annotations

from contextlib import suppress
from itertools import product
from math import prod

from cpplan.base.budget import Budget, OutOfMemory, OutOfTime
from cpplan.base.graphs import strong_components, successors
from cpplan.domain.formula import Arc
from cpplan.domain.order import CycleError
from cpplan.domain.rules import Rules
from cpplan.measures.objective import Objective, bare, minimising, with_tie_breakers
from cpplan.measures.registry import ARCS, PAIRS, WIDTH

#: The most work of the local search, about a third of a second, and of MaxSAT, about half that.
LOCAL_WORK, MAXSAT_WORK = 500_000, 2_000_000
#: With more chosen arcs than this, the local search gets a little work for each instead.
MANY_ARCS, WORK_AN_ARC = 3000, 15
#: Choices that must change together defeat the local search. With more choices than this, MaxSAT
#: helps, where no strong component has more than so many tasks.
FEW_CHOICES, COMPONENT_TASKS = 6, 120
#: It takes up to so many tasks in all, and may then do so much work for each.
MAXSAT_TASKS, MAXSAT_WORK_A_TASK = 2000, 4500
#: Every way to choose is tried if their number times that of the tasks is no more than this.
ALL_PLANS_WORK = 1000


def break_ties(
    rules: Rules, objective: Objective, arcs: tuple[Arc, ...], budget: Budget
) -> tuple[Arc, ...]:
    """Find a plan that is as good as this optimal one, and maybe better by the tie-breakers."""
    better = _better_tie(rules, objective, arcs, budget)
    # On a large problem the local search only estimates `pairs`, so the caps are judged again.
    with suppress(OutOfTime, OutOfMemory):
        if not objective.caps or objective.admits(rules.plan(better)):
            return better
    return arcs


def _better_tie(
    rules: Rules, objective: Objective, arcs: tuple[Arc, ...], budget: Budget
) -> tuple[Arc, ...]:
    left = rules.open_choices
    if len(left.fixed) == len(arcs) and (objective.regular or len(arcs) == len(rules.candidates)):
        return arcs
    if objective.regular and not left.others and _has_few_plans(rules):
        return _best_of_all(rules, with_tie_breakers(objective), arcs, budget)
    work, search = _local_work(len(arcs) - len(left.fixed)), None
    with suppress(OutOfTime, OutOfMemory), budget:
        from cpplan.engines.local_search.first_plans import shortened

        short = shortened(rules, arcs, budget)
        if _no_worse(rules, objective, short, arcs):
            arcs = short
        ranking, proved = with_tie_breakers(objective), len(objective.levels)
        from cpplan.engines.local_search.descent import Descent

        search = Descent(rules, ranking, arcs, budget, proved)
        search.try_each_arc(work)
        if _suits_maxsat(rules, objective):
            levels = (*objective.levels, *minimising(PAIRS).levels)
            allowed = budget.with_work(max(MAXSAT_WORK, MAXSAT_WORK_A_TASK * len(rules.tasks)))
            from cpplan.engines.sat.ranked import arcs_and_pairs

            outcome = arcs_and_pairs(levels, rules, allowed, search.arcs())
            search.try_plan(outcome.arcs or search.arcs())
            work //= 4 if outcome.status == "optimal" else 1
        # The widest plans are found so soon that the whole work would be most of the run.
        search.try_at_random(work // 3 if objective.levels == (bare(WIDTH),) else work)
    return search.arcs() if search else arcs


def _has_few_plans(rules: Rules) -> bool:
    choices = rules.open_choices.choices
    return len(choices) < 20 and prod(map(len, choices)) * len(rules.tasks) <= ALL_PLANS_WORK


def _best_of_all(
    rules: Rules, ranking: Objective, arcs: tuple[Arc, ...], budget: Budget
) -> tuple[Arc, ...]:
    left = rules.open_choices
    with suppress(OutOfTime, OutOfMemory), budget:
        least = ranking.cost(rules.plan(arcs))
        for taken in product(*left.choices):
            budget.check()
            with suppress(CycleError):
                plan = rules.plan(dict.fromkeys([*left.fixed, *taken]))
                if (cost := ranking.cost(plan)) < least and ranking.admits(plan):
                    least, arcs = cost, plan.arcs
    return arcs


def _local_work(chosen: int) -> int:
    if chosen > MANY_ARCS:
        return WORK_AN_ARC * chosen
    return min(LOCAL_WORK, 1000 + chosen * min(1500, 30 * chosen))


def _no_worse(
    rules: Rules, objective: Objective, short: tuple[Arc, ...], arcs: tuple[Arc, ...]
) -> bool:
    if objective.caps and not objective.admits(rules.plan(short)):
        return False
    if short is arcs or objective.levels == minimising(ARCS).levels:
        return len(short) <= len(arcs)
    return objective.cost(rules.plan(short)) <= objective.cost(rules.plan(arcs))


def _suits_maxsat(rules: Rules, objective: Objective) -> bool:
    left, tasks = rules.open_choices, len(rules.tasks)
    return (
        tasks <= MAXSAT_TASKS
        and not objective.caps
        and bool(left.others or len(left.choices) > FEW_CHOICES)
        and all(level.weighs_only((ARCS, PAIRS), tasks) for level in objective.levels)
        and not any(level.is_multiple_of(PAIRS, tasks) for level in objective.levels)
        and max(map(len, strong_components(successors(rules.candidates)))) <= COMPONENT_TASKS
    )
