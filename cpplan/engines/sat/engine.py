"""The `sat` engine."""

from __future__ import annotations

import math

from cpplan.base.budget import Budget
from cpplan.base.numbers import Number, common_scale, exact, ratio
from cpplan.domain.formula import Arc, split_conjunctions
from cpplan.domain.rules import Rules
from cpplan.engines.incumbent import Incumbent
from cpplan.engines.interface import Engine, Outcome
from cpplan.engines.sat.first_plan import any_plan
from cpplan.measures.measure import Measure, is_stated_by, may_use_times, statement_of
from cpplan.measures.objective import Cost, Objective
from cpplan.measures.registry import as_multiple
from cpplan.presolve.needed_arcs import needed_arcs


def has_own_search(rules: Rules, objective: Objective) -> bool:
    """Tell whether this engine has something better for the objective than measuring plans."""
    if _sole_encoded(rules, objective):
        return True
    from cpplan.engines.sat.ranked import search_for

    return search_for(objective, len(rules.tasks)) is not None


def _sole_encoded(rules: Rules, objective: Objective) -> tuple[Measure, Number] | None:
    if sole := objective.sole_measure():
        measure, factor = as_multiple(sole[0], len(rules.tasks))
        if is_stated_by(measure, "sat") and (sole[1] < 0) == measure.maximise:
            return measure, sole[1] * factor
    return None


def optimise(
    rules: Rules,
    objective: Objective,
    budget: Budget,
    cutoff: Cost | None = None,
    start: tuple[Arc, ...] | None = None,
    otherwise: Engine | None = None,
) -> Outcome:
    """`start` is a plan that is known already. `otherwise` takes what no encoding here suits."""
    measure, weight = _sole_encoded(rules, objective) or (None, 1)
    if measure is None:
        from cpplan.engines.sat.enumeration import search_plans
        from cpplan.engines.sat.ranked import search_for

        if own_search := search_for(objective, len(rules.tasks)):
            return own_search(rules, budget, start)
        return (otherwise or search_plans)(rules, objective, budget, cutoff)
    encoding = statement_of(measure, "sat")
    # The encodings count in whole numbers; each of those costs one `unit`.
    scale = common_scale(t.time for t in rules.tasks.values()) if may_use_times(measure) else 1
    scale *= -1 if measure.maximise else 1
    unit: Number = ratio(weight, scale)
    upper_bound = math.ceil(ratio(cutoff[0], unit)) if cutoff else math.inf
    best = Incumbent(budget, measure.name, upper_bound, scale)
    best.on_offer = rules.found
    if measure.maximise:
        best.lower_bound = -len(rules.tasks)  # the only such measure here is `width`

    def search() -> None:
        first = start
        if first is None and encoding.needs_a_plan:
            found = any_plan(split_conjunctions(rules.formulas), budget)
            if found is None:
                return
            first = needed_arcs(rules, found)
        if first is not None:
            best.offer(first, int(measure(rules.plan(first)) * scale))
        encoding.minimise(rules, best)

    outcome = best.after(search)
    return outcome.replace(lower_bound=(exact(best.lower_bound * unit),))
