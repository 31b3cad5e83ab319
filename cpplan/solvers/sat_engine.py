"""The `sat` engine."""

from __future__ import annotations

import math
from collections.abc import Callable

from cpplan.core.budget import Budget
from cpplan.core.formula import Arc, split_conjunctions
from cpplan.core.measures import MEASURES, PER_TASK
from cpplan.core.numbers import Number, common_scale, exact, ratio
from cpplan.core.objective import Cost, Objective
from cpplan.core.rules import Engine, Outcome, Rules
from cpplan.core.support import needed_arcs
from cpplan.solvers.incumbent import Incumbent, Unsuited
from cpplan.solvers.sat_model import ArcModel

#: The measures with an encoding of their own, when they are minimised alone.
ENCODED = ("arcs", "tas", "ani", "pairs", "atp", "makespan")


def optimise(
    rules: Rules,
    objective: Objective,
    budget: Budget,
    cutoff: Cost | None = None,
    start: tuple[Arc, ...] | None = None,
    otherwise: Engine | None = None,
) -> Outcome:
    """`start` is a plan that is known already. `otherwise` takes what no encoding here suits."""
    name, weight = objective.sole_measure() or ("", 1)
    if name not in ENCODED:
        return (otherwise or _by_measuring)(rules, objective, budget, cutoff)
    # The encodings count in whole numbers; each of those costs one `unit`.
    scale = common_scale(task.time for task in rules.tasks.values()) if name == "makespan" else 1
    unit: Number = ratio(weight, len(rules.tasks) if name in PER_TASK else scale)
    name = PER_TASK.get(name, name)
    best = Incumbent(budget, name, math.ceil(ratio(cutoff[0], unit)) if cutoff else math.inf, scale)

    def search() -> None:
        first = start
        if first is None and name != "arcs":  # the other searches find their own plans late
            found = ArcModel.of(split_conjunctions(rules.formulas), budget).solve()
            if found is None:
                return
            first = needed_arcs(rules, found)
        if first is not None:
            best.offer(first, int(MEASURES[name](rules.plan(first)) * scale))
        _encoding(name)(rules, best)

    try:
        outcome = best.after(search)
    except Unsuited:
        outcome = (otherwise or _by_measuring)(rules, objective, budget, cutoff)
        if outcome.status == "unknown" and best.arcs is not None:
            outcome = Outcome("feasible", best.arcs)
        if outcome.floor and (outcome.floor[0] or 0) > best.floor * unit:
            return outcome
    return outcome.replace(floor=(exact(best.floor * unit),))


def _by_measuring(
    rules: Rules, objective: Objective, budget: Budget, cutoff: Cost | None = None
) -> Outcome:
    from cpplan.solvers.sat_search import search_plans

    return search_plans(rules, objective, budget, cutoff)


def _encoding(name: str) -> Callable[[Rules, Incumbent], None]:
    if name == "arcs":
        from cpplan.solvers.sat_arcs import minimise_arcs

        return minimise_arcs
    if name == "tas":
        from cpplan.solvers.sat_tas import minimise_tas

        return minimise_tas
    if name == "pairs":
        from cpplan.solvers.sat_pairs import minimise_pairs

        return minimise_pairs
    from cpplan.solvers.sat_makespan import minimise_makespan

    return minimise_makespan
