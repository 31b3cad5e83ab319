"""The sums and ranked lists that the sat engine has a search of its own for."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from cpplan.base.budget import Budget, OutOfMemory, OutOfTime
from cpplan.base.numbers import Number, common_scale, ratio, spell_number
from cpplan.domain.formula import Arc, split_conjunctions
from cpplan.domain.rules import Rules
from cpplan.engines.incumbent import Incumbent
from cpplan.engines.interface import Outcome
from cpplan.engines.sat.arcs import minimise_arcs
from cpplan.engines.sat.first_plan import any_plan
from cpplan.engines.sat.makespan import minimise_makespan
from cpplan.engines.sat.pairs import PairSearch, Weights
from cpplan.engines.sat.timing import Timing
from cpplan.measures.objective import Cap, Level, Objective, minimising
from cpplan.measures.registry import ARCS, MAKESPAN, PAIRS
from cpplan.presolve.needed_arcs import needed_arcs
from cpplan.presolve.time_windows import windows

#: From the rules, a budget and a plan, if one is known, to the best.
RankedSearch = Callable[[Rules, Budget, Sequence[Arc] | None], Outcome]


def search_for(objective: Objective, tasks: int) -> RankedSearch | None:
    """Return the search that suits this objective, if one does."""
    caps = objective.caps
    if all(level.weighs_only((ARCS, PAIRS), tasks) for level in objective.levels) and all(
        cap.level.is_multiple_of(ARCS, tasks) for cap in caps
    ):
        most = min([cap.most_of(ARCS, tasks) for cap in caps], default=None)
        return partial(arcs_and_pairs, objective.levels, most_arcs=most)
    if caps:
        timed = all(cap.level.is_multiple_of(MAKESPAN, tasks) for cap in caps)
        is_arcs = objective.levels == minimising(ARCS).levels
        return partial(_arcs_within_makespan, caps) if timed and is_arcs else None
    if objective.levels == minimising(MAKESPAN, ARCS).levels:
        return _makespan_then_arcs
    if objective.levels == minimising(ARCS, MAKESPAN).levels:
        return _arcs_then_makespan
    return None


def arcs_and_pairs(
    levels: Sequence[Level],
    rules: Rules,
    budget: Budget,
    start: Sequence[Arc] | None = None,
    most_arcs: int | None = None,
) -> Outcome:
    """Minimise levels that weigh only `arcs` and `pairs`, and those not negatively."""
    exact = [[level.weight_of(m, len(rules.tasks)) for m in (ARCS, PAIRS)] for level in levels]
    scales = list(map(common_scale, exact))
    whole = [Weights(int(a * scale), int(p * scale)) for (a, p), scale in zip(exact, scales)]
    search = PairSearch(rules, whole, budget, most_arcs)

    def lower_bounds() -> list[Number]:
        return list(map(ratio, search.lower_bounds, scales))

    try:
        found = search.run(
            start, lambda: budget.report(f"bound {', '.join(map(spell_number, lower_bounds()))}")
        )
    except (OutOfTime, OutOfMemory):
        arcs, lower_bound = (
            search.arcs(),
            (*lower_bounds(), *[None] * (len(levels) - len(search.lower_bounds))),
        )
        return Outcome(
            "unknown" if arcs is None else "feasible", arcs, lower_bound, search.statistics
        )
    return Outcome("optimal" if found else "infeasible", search.arcs(), None, search.statistics)


class _Timed:
    """The searches for the least makespan, and for the fewest arcs within a makespan."""

    def __init__(self, rules: Rules, budget: Budget) -> None:
        self.rules, self.budget = rules, budget
        self.scale = common_scale(task.time for task in rules.tasks.values())
        self.times = {name: int(task.time * self.scale) for name, task in rules.tasks.items()}

    def length(self, arcs: Sequence[Arc]) -> int:
        return int(self.rules.plan(arcs).makespan * self.scale)

    def shortest(self, start: Sequence[Arc] | None) -> tuple[Outcome, int]:
        """Return the outcome, and the bound that it proved, in whole units."""
        best, rules = Incumbent(self.budget, MAKESPAN.name, scale=self.scale), self.rules
        best.on_offer = rules.found

        def search() -> None:
            first = start or any_plan(split_conjunctions(rules.formulas), self.budget)
            if first is not None:
                needed = needed_arcs(rules, first)
                best.offer(needed, self.length(needed))
                minimise_makespan(rules, best)

        outcome = best.after(search)
        return outcome, int(best.cost) if outcome.status == "optimal" else best.lower_bound

    def sparsest_within(self, limit: int, best: Incumbent, start: Sequence[Arc]) -> None:
        """Offer `best` the fewest arcs of a plan no longer than the limit, if that beats it."""
        formulas = split_conjunctions(self.rules.formulas)
        if bounds := windows(formulas, self.times, limit, self.budget):
            timing = Timing(self.times, bounds, limit, start, self.budget)
            minimise_arcs(Rules(self.rules.tasks, tuple(bounds.formulas)), best, timing)


def _arcs_within_makespan(
    caps: Sequence[Cap], rules: Rules, budget: Budget, start: Sequence[Arc] | None
) -> Outcome:
    """`start`, if it is given, must be within the caps."""
    timed, best = _Timed(rules, budget), Incumbent(budget, ARCS.name)
    limit = min([cap.most_of(MAKESPAN, len(rules.tasks), timed.scale) for cap in caps])
    best.on_offer = rules.found
    if start is not None:
        best.offer(start, len(start))
    limit = min(limit, sum(timed.times.values()))
    return best.after(lambda: timed.sparsest_within(limit, best, start or ()))


def _makespan_then_arcs(rules: Rules, budget: Budget, start: Sequence[Arc] | None) -> Outcome:
    timed = _Timed(rules, budget)
    shortest, least = timed.shortest(start)
    if shortest.status != "optimal" or (arcs := shortest.arcs) is None:
        return shortest.replace(lower_bound=(ratio(least, timed.scale), None))
    best = Incumbent(budget, ARCS.name)
    best.offer(arcs, len(arcs))
    outcome = best.after(lambda: timed.sparsest_within(least, best, arcs))
    return outcome.replace(lower_bound=(ratio(least, timed.scale), best.lower_bound))


def _arcs_then_makespan(rules: Rules, budget: Budget, start: Sequence[Arc] | None) -> Outcome:
    """Bisect on the makespan, asking each time for a plan that is as sparse as the sparsest."""
    timed, best = _Timed(rules, budget), Incumbent(budget, ARCS.name)
    sparsest = best.after(lambda: minimise_arcs(rules, best))
    if sparsest.status != "optimal" or (arcs := sparsest.arcs) is None:
        return sparsest.replace(lower_bound=(best.lower_bound, None))
    shortest, least = timed.shortest(arcs)
    limit = least  # often the shortest plans are sparsest too
    try:
        while least < (length := timed.length(arcs)):
            within = Incumbent(budget, "", cutoff=len(arcs) + 1)
            timed.sparsest_within(min(limit, length - 1), within, shortest.arcs or arcs)
            if within.arcs is None:
                least = min(limit, length - 1) + 1
            else:
                arcs = within.arcs
            limit = (least + timed.length(arcs) - 1) // 2
    except (OutOfTime, OutOfMemory):
        return Outcome("feasible", arcs, (len(arcs), ratio(least, timed.scale)))
    return Outcome("optimal", arcs)
