"""Requirements as `solve`, `front` and `plans` use them: settled, checked, and blamed."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from cpplan.base.budget import GRACE_SECONDS, Budget, OutOfMemory, OutOfTime
from cpplan.base.errors import EngineError
from cpplan.base.numbers import Number, spell_rounded
from cpplan.base.search.minimal_subset import shrink
from cpplan.checkers.plan import require_met
from cpplan.domain.entities import Condition
from cpplan.domain.formula import TRUE
from cpplan.domain.plan import Plan
from cpplan.domain.problem import Problem
from cpplan.domain.rules import Rules
from cpplan.engines.auto import optimise
from cpplan.engines.feasibility import find_first_plan
from cpplan.measures.objective import Objective, minimising
from cpplan.measures.registry import ARCS
from cpplan.measures.requirement import Requirement
from cpplan.planning.diagnosis.conflicts import find_conflict
from cpplan.results.plan import Conflict

#: The most time for finding out which requirements are at fault, once it is proved that some are.
EXPLAINING_SECONDS = 5
NO_BEST = "The optimum that `best` stands for was not proved in time. Give a number in its place."


def settled(
    requirements: Sequence[Requirement], rules: Rules, budget: Budget
) -> tuple[Requirement, ...]:
    """Put the proved optimum in the place of each `best`. Raises OutOfTime without a proof."""
    found = []
    for requirement in requirements:
        if requirement.factor:
            budget.report(f"finding the best {requirement.name}")
            best = _optimum(rules, requirement.objective, budget)
            # With no plan there is no best value, and any limit gives the same answer.
            requirement = (
                requirement.replace(factor=0) if best is None else requirement.with_best(best)
            )
        found.append(requirement)
    return tuple(found)


def certify(plan: Plan, requirements: Sequence[Requirement], budget: Budget) -> bool:
    """Have the checker judge the requirements. Return False if a measure takes too long for it."""
    with suppress(OutOfTime, OutOfMemory), budget.grace(GRACE_SECONDS):
        require_met(plan, requirements)
        return True
    return False


def blame(
    problem: Problem, rules: Rules, requirements: Sequence[Requirement], budget: Budget
) -> tuple[Conflict, str | None]:
    """Find the conditions at fault, or else the requirements and a sentence that says why.

    Raises EngineError if a plan turns up that meets them all.
    """
    with suppress(OutOfTime):
        if find_first_plan(rules, budget.grace(GRACE_SECONDS)).status == "infeasible":
            return find_conflict(problem, rules, budget), None
    guilty, minimal, detail = list(requirements), len(requirements) == 1, ""
    with suppress(OutOfTime, OutOfMemory), budget, Budget(EXPLAINING_SECONDS) as rest:

        def unmet(some: list[int]) -> list[int] | None:
            goal = minimising(ARCS).held_to([requirements[at] for at in some])
            outcome = optimise(rules, goal, rest)
            if outcome.status == "unknown":
                raise OutOfTime
            return some if outcome.status == "infeasible" else None

        if unmet(list(range(len(requirements)))) is None:
            raise EngineError("an engine said infeasible, but a plan meets the requirements")
        if len(requirements) > 1:
            kept, minimal = shrink(range(len(requirements)), unmet)
            guilty = [requirements[at] for at in kept]
        if len(guilty) == 1 and guilty[0].sign != "==":
            best = _optimum(rules, guilty[0].objective, rest) or 0
            most = "greatest" if guilty[0].maximise else "least"
            detail = f" The {most} {guilty[0].name} of any plan is {spell_rounded(best)}."
    cited = tuple([Condition(TRUE, one.text, 0, "require") for one in guilty])
    texts = " and ".join(one.text for one in guilty)
    return Conflict(cited, minimal), f"No plan has {texts}.{detail}"


def _optimum(rules: Rules, objective: Objective, budget: Budget) -> Number | None:
    """Return the proved optimum of a single level, or None if there is no plan."""
    outcome = optimise(rules, objective, budget)
    if outcome.status == "infeasible":
        return None
    if outcome.status != "optimal":
        raise OutOfTime
    value: Any = objective.value(outcome.cost or objective.cost(rules.plan(outcome.arcs or ())))
    return value  # type: ignore[no-any-return]
