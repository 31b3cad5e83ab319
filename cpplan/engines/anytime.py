"""The `auto` engine for any objective but the fewest arcs: a proof, or a good plan and a bound."""

from __future__ import annotations

import math
from time import monotonic

from cpplan.base.budget import Budget, OutOfMemory, OutOfTime
from cpplan.base.numbers import Number
from cpplan.domain.formula import Arc
from cpplan.domain.rules import Rules
from cpplan.engines.exact import exact_search
from cpplan.engines.feasibility import find_first_plan
from cpplan.engines.fewest_arcs.engine import sparsest
from cpplan.engines.interface import Outcome
from cpplan.engines.sat.engine import has_own_search
from cpplan.measures.measure import Measure, is_stated_by
from cpplan.measures.objective import Objective, bare
from cpplan.measures.registry import ARCS, MEASURES, PAIRS, SEQUENCES, as_multiple

#: Under a time limit, the exact search gets this share, and the rest improves its best plan.
EXACT_SHARE = 0.7
#: Solving each term of an objective alone gets this share of the time that is left.
TERMS_SHARE = 0.3
#: With no time limit, an exact search ends only for lack of memory. The rest then gets this long.
AFTER_MEMORY_SECONDS = 5
#: Where a bound is proved in parts, a plan is first improved for this share of the time, and for
#: at most so many seconds a task. The parts then get their share of the rest.
FIRST_PLAN_SHARE, FIRST_PLAN_SECONDS, PARTS_SHARE = 0.12, 0.001, 0.8
#: The exact search follows only if so many times as long as the parts took is still left.
WHOLE_OVER_PARTS = 3


def optimise(rules: Rules, objective: Objective, budget: Budget) -> Outcome:
    try:
        first = find_first_plan(rules, budget)
    except OutOfTime:
        return Outcome("unknown")
    if first.status == "infeasible":
        return Outcome("infeasible")
    if len(rules.open_choices.fixed) == len(rules.candidates):
        return Outcome("optimal", first.arcs)
    rules.found(first.arcs)
    start, share = first.arcs, EXACT_SHARE
    least: dict[Measure, Number] | None = None
    if not has_own_search(rules, objective):
        from cpplan.engines.local_search.search import LocalSearch
        from cpplan.measures.bounds import lower_bound

        # The general searches are slow to find good plans and bounds, so they are given some.
        plans, least = _solve_terms(rules, objective, budget.share(TERMS_SHARE))
        search = LocalSearch(rules, objective, [start, *plans], budget.share(TERMS_SHARE))
        if search.cost == lower_bound(rules, objective, None, least):
            return Outcome("optimal", search.arcs, cost=search.cost)
        # If the local search could not measure a plan, the exact search could not either.
        start, share = search.arcs, EXACT_SHARE if search.cost else 0
    if math.isfinite(budget.remaining()) and (
        in_parts := _bound_in_parts(rules, objective, start, budget)
    ):
        start, proved, seconds = in_parts
        least = (least or {}) | proved
        share *= budget.remaining() > WHOLE_OVER_PARTS * seconds
    outcome = exact_search(rules, objective, budget.share(share), start)
    if outcome.status == "optimal":
        return outcome
    return _improved(rules, objective, outcome, start, least, budget)


def _improved(
    rules: Rules,
    objective: Objective,
    outcome: Outcome,
    start: tuple[Arc, ...],
    least: dict[Measure, Number] | None,
    budget: Budget,
) -> Outcome:
    """Spend the rest on local search. `least` is None if the terms are yet to be solved alone."""
    from cpplan.engines.local_search.search import LocalSearch
    from cpplan.measures.bounds import lower_bound

    seconds = None if math.isfinite(budget.remaining()) else AFTER_MEMORY_SECONDS
    with budget, Budget(seconds, seed=budget.seed) as rest:
        plans: list[tuple[Arc, ...]] = []
        if least is None:
            plans, least = _solve_terms(rules, objective, rest.share(TERMS_SHARE))
        starts = [arcs for arcs in (outcome.arcs, start, *plans) if arcs is not None]
        search, bound = LocalSearch(rules, objective, starts, rest), outcome.lower_bound
        if least:
            bound = lower_bound(rules, objective, bound, least)
        search.run(exact_search, bound, rest)
    return outcome.replace(status="feasible", arcs=search.arcs, lower_bound=bound, cost=search.cost)


def _bound_in_parts(
    rules: Rules, objective: Objective, start: tuple[Arc, ...], budget: Budget
) -> tuple[tuple[Arc, ...], dict[Measure, Number], float] | None:
    """For `pairs` on a long, thin problem, return a better plan, a bound, and that bound's time."""
    if len(objective.levels) > 1 or not objective.levels[0].is_multiple_of(PAIRS, len(rules.tasks)):
        return None
    from cpplan.engines.sat.pair_blocks import PairBlocks

    try:
        if (blocks := PairBlocks.of(rules, budget)) is None:
            return None
    except (OutOfTime, OutOfMemory):
        return None
    from cpplan.engines.local_search.search import LocalSearch

    with (
        budget.share(FIRST_PLAN_SHARE),
        Budget(FIRST_PLAN_SECONDS * len(rules.tasks), seed=budget.seed) as brief,
    ):
        search = LocalSearch(rules, objective, [start], brief)
        search.run(exact_search, None, brief)
    share = budget.share(PARTS_SHARE)
    least = blocks.lower_bound(search.arcs, share)
    return search.arcs, {PAIRS: least}, monotonic() - share.began


def _solve_terms(
    rules: Rules, objective: Objective, budget: Budget
) -> tuple[list[tuple[Arc, ...]], dict[Measure, Number]]:
    """Optimise alone each term that has a search of its own. Return their plans and bounds."""
    tasks = len(rules.tasks)
    weighted = [term for level in objective.levels for term in level.terms if term[0]]
    wholes = [(weight, as_multiple(measure, tasks)[0]) for weight, measure in weighted]
    terms = [whole for weight, whole in wholes if (weight < 0) == whole.maximise]
    starts = [MEASURES[name] for m in terms if (name := getattr(m, "start_from", None))]
    terms = [*terms * (not objective.sole_measure()), *starts]
    terms = sorted(
        [m for m in dict.fromkeys(terms) if is_stated_by(m, "sat")], key=lambda m: m != ARCS
    )
    plans: list[tuple[Arc, ...]] = []
    best = {}
    for at, measure in enumerate(terms):
        own = budget if measure == ARCS else budget.share(1 / (len(terms) - at))
        alone = Objective(measure.name, (bare(measure),))
        try:
            if measure == ARCS:
                outcome = sparsest(rules, own)
            else:
                outcome = exact_search(rules, alone, own, next(iter(plans), None))
        except (OutOfTime, OutOfMemory):
            continue
        plans += [outcome.arcs] if outcome.arcs is not None else []
        if outcome.status == "optimal":
            best[measure] = measure(rules.plan(plans[-1]))
        elif outcome.lower_bound and (least := outcome.lower_bound[0]) is not None:
            best[measure] = -least if measure.maximise else least
    if objective.weighs(SEQUENCES, tasks) and math.isfinite(budget.remaining()):
        from cpplan.engines.sequence_bound import bound_by_groups

        if (most := bound_by_groups(rules, budget)) is not None:
            best[SEQUENCES] = most
    return plans, best
