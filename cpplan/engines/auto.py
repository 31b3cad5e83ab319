"""The `auto` engine: choose the search that suits the objective."""

from __future__ import annotations

from cpplan.base.budget import Budget
from cpplan.base.numbers import exact
from cpplan.domain.rules import Rules
from cpplan.engines.fewest_arcs.engine import sparsest
from cpplan.engines.interface import Outcome
from cpplan.measures.objective import Cost, Objective
from cpplan.measures.registry import ARCS


def optimise(
    rules: Rules, objective: Objective, budget: Budget, cutoff: Cost | None = None
) -> Outcome:
    if objective.caps:
        from cpplan.engines import capped

        return capped.optimise(rules, objective, budget)
    if (sole := objective.sole_measure()) and sole[0] == ARCS and sole[1] > 0:
        outcome = sparsest(rules, budget)
        if outcome.lower_bound and (least := outcome.lower_bound[0]) is not None:
            return outcome.replace(lower_bound=(exact(least * sole[1]),))
        return outcome
    # The default objective is most runs, and needs none of what the others load.
    from cpplan.engines.anytime import optimise as anytime

    return anytime(rules, objective, budget)
