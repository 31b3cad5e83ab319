"""The exact search that suits an objective: one of the sat engine's own, CP-SAT, or the graph's."""

from __future__ import annotations

from contextlib import suppress

from cpplan.base.budget import Budget
from cpplan.base.errors import LimitError
from cpplan.domain.formula import Arc
from cpplan.domain.rules import Rules
from cpplan.engines.interface import Outcome
from cpplan.engines.sat import engine as sat_engine
from cpplan.measures.objective import Cost, Objective


def exact_search(
    rules: Rules, objective: Objective, budget: Budget, start: tuple[Arc, ...] | None = None
) -> Outcome:
    """Find the best plan for any objective. `start` is a plan to begin with."""

    def otherwise(
        rules: Rules, objective: Objective, budget: Budget, cutoff: Cost | None = None
    ) -> Outcome:
        return general_search(rules, objective, budget, start=start)

    return sat_engine.optimise(rules, objective, budget, None, start, otherwise)


def general_search(
    rules: Rules,
    objective: Objective,
    budget: Budget,
    start: tuple[Arc, ...] | None = None,
) -> Outcome:
    """Find the best plan, with no search of the objective's own."""
    if all(measure.is_linear for measure in objective.measures):
        with suppress(LimitError):  # its integers are too short for these numbers
            from cpplan.engines.cpsat.engine import optimise as by_cpsat

            return by_cpsat(rules, objective, budget, None, start)
    with suppress(LimitError):  # its normal form is too large
        from cpplan.engines.graph.engine import optimise as by_graph

        return by_graph(rules, objective, budget)
    from cpplan.engines.sat.enumeration import search_plans

    return search_plans(rules, objective, budget)
