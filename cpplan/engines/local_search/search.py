"""Making a plan better for as long as there is time, under any objective."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from math import inf
from time import monotonic

from cpplan.base.budget import Budget, OutOfMemory, OutOfTime
from cpplan.domain.formula import Arc
from cpplan.domain.rules import Rules
from cpplan.engines.interface import Outcome
from cpplan.engines.local_search.descent import Descent
from cpplan.engines.local_search.first_plans import shortened
from cpplan.engines.local_search.neighbourhoods import Neighbourhoods
from cpplan.measures.measure import BuiltInMeasure
from cpplan.measures.objective import Cost, LowerBound, Objective, minimising
from cpplan.measures.registry import PAIRS, TIE_BREAKERS

#: What one exact search on a few neighbouring tasks may take. Their number adapts to it.
_WINDOW_SECONDS = 0.1
#: The work of a first descent, for each arc and in all, and of one turn of random moves.
_FIRST_WORK_AN_ARC, _FIRST_WORK, _TURN_WORK = 500, 500_000, 5000
#: A plan must be measured within this share of the time, or few could be compared.
_MEASURING_SHARE = 0.3

ExactSearch = Callable[[Rules, Objective, Budget], Outcome]


class LocalSearch:
    """Begins with a short descent from the best of some plans, by a fixed amount of work.

    `arcs` is the best plan so far. If there is no time to take the objective's measures, `cost`
    is None, and the search goes by the tie-breakers instead: they favour plans that leave much
    freedom, as most measures do.
    """

    def __init__(
        self, rules: Rules, objective: Objective, starts: Sequence[tuple[Arc, ...]], budget: Budget
    ) -> None:
        self._rules, self._objective = rules, objective
        self.arcs = starts[0]
        self.cost: Cost | None = None
        self._guide, self._window = minimising(*TIE_BREAKERS), 24
        with suppress(OutOfTime, OutOfMemory):
            plans = list(starts)
            try:
                plans.append(shortened(rules, starts[-1], budget))
                if objective.regular and not objective.weighs(PAIRS, len(rules.tasks)):
                    plans.append(self._descend(self._guide, plans[-1], budget.share(0.3)))
            finally:
                self._take_best(plans, budget)
            self._descend(self._guide, self.arcs, budget, adopt=True)

    def run(self, exact: ExactSearch, lower_bound: LowerBound | None, budget: Budget) -> None:
        """Search until the budget is spent, or the cost is down to `lower_bound`."""
        guide, descent, announced = self._guide, None, None
        # A user's measure may name tasks that a window lacks.
        in_windows = all(isinstance(m, BuiltInMeasure) and m.is_linear for m in guide.measures)

        def solve(window: Rules) -> tuple[Arc, ...] | None:
            outcome = exact(window, guide, Budget(_WINDOW_SECONDS, seed=budget.seed))
            grown = self._window + 2 if outcome.status == "optimal" else self._window * 3 // 4
            self._window = max(6, min(grown, 120))
            return outcome.arcs

        with suppress(OutOfTime, OutOfMemory), budget:
            near = Neighbourhoods(self._rules, budget.seed)
            descent = Descent(self._rules, guide, self.arcs, budget)
            descent.try_each_arc(inf)
            while (
                lower_bound is None
                or tuple(descent.cost) != lower_bound
                or guide is not self._objective
            ):
                began = monotonic()
                if descent.cost != announced:
                    announced = descent.cost
                    self._rules.found(descent.arcs())
                if in_windows:
                    descent.try_plan(near.replanned(descent.arcs(), self._window, solve))
                until = 2 * monotonic() - began
                descent.try_at_random(descent.work + _TURN_WORK)
                while monotonic() < until:
                    descent.try_at_random(descent.work + _TURN_WORK)
        self._adopt(descent)

    def _take_best(self, plans: list[tuple[Arc, ...]], budget: Budget) -> None:
        objective = self._objective
        self.arcs = plans[-1] if objective.regular else plans[0]
        with suppress(OutOfTime, OutOfMemory):
            for arcs in dict.fromkeys([self.arcs, *plans]):
                with budget.share(_MEASURING_SHARE):
                    cost = objective.cost(self._rules.plan(arcs))
                if self.cost is None or cost < self.cost:
                    self.arcs, self.cost, self._guide = arcs, cost, objective

    def _descend(
        self, objective: Objective, arcs: tuple[Arc, ...], budget: Budget, adopt: bool = False
    ) -> tuple[Arc, ...]:
        descent = None
        with suppress(OutOfTime, OutOfMemory), budget:
            budget.check()
            descent = Descent(self._rules, objective, arcs, budget)
            descent.try_each_arc(min(_FIRST_WORK, _FIRST_WORK_AN_ARC * len(arcs)))
        if adopt:
            self._adopt(descent)
        return descent.arcs() if descent else arcs

    def _adopt(self, descent: Descent | None) -> None:
        if descent:
            self.arcs = descent.arcs()
            self._rules.found(self.arcs)
            if self.cost is not None:
                exact = descent.plan.closure.is_exact
                self.cost = tuple(descent.cost) if exact else None
