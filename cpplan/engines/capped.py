"""The `auto` engine under caps.

The objective alone, and each cap alone, often have a quick search of their own. Those give plans to
start from and a bound, and sometimes the whole answer. An exact search goes on from there.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress

from cpplan.base.budget import Budget, OutOfMemory, OutOfTime
from cpplan.domain.formula import Arc
from cpplan.domain.rules import Rules
from cpplan.engines.exact import exact_search
from cpplan.engines.feasibility import find_first_plan
from cpplan.engines.fewest_arcs.engine import sparsest
from cpplan.engines.interface import Outcome
from cpplan.engines.local_search.descent import Descent
from cpplan.engines.local_search.search import LocalSearch
from cpplan.engines.sat.engine import has_own_search
from cpplan.measures.objective import LowerBound, Objective, minimising
from cpplan.measures.registry import ARCS

#: The work that each search on a part of the question may do, which is about two seconds, and
#: its share of the time that is left.
PART_WORK, PART_SHARE = 15_000_000, 0.2
#: The most work of the descent that improves the first plan, and that of one turn of random moves.
DESCENT_WORK, _TURN_WORK = 200_000, 20_000
#: Under a time limit, the exact search gets this share, and the rest improves its best plan.
EXACT_SHARE = 0.7


def optimise(rules: Rules, objective: Objective, budget: Budget) -> Outcome:
    search = _Search(rules, objective, budget)
    with suppress(OutOfTime, OutOfMemory), budget:
        if proved := search.run():
            return proved
    return Outcome("unknown" if search.best is None else "feasible", search.best, search.bound)


class _Search:
    """`best` is the best plan within the caps. `nearest` may still break them, by the least."""

    def __init__(self, rules: Rules, objective: Objective, budget: Budget) -> None:
        self.rules, self.objective, self.budget = rules, objective, budget
        self.best: tuple[Arc, ...] | None = None
        self.nearest: tuple[Arc, ...] = ()
        self.bound: LowerBound | None = None
        self._rank: tuple[object, ...] | None = None

    def run(self) -> Outcome | None:
        """Return the answer if it is proved."""
        rules, objective, budget = self.rules, self.objective, self.budget
        first = find_first_plan(rules, budget)
        if first.status == "infeasible":
            return Outcome("infeasible")
        self._offer(first.arcs)
        if len(rules.open_choices.fixed) == len(rules.candidates):  # it is the only plan
            return Outcome("infeasible" if self.best is None else "optimal", self.best)
        if proved := next(self._from_parts(first.arcs), None):
            return proved
        self._descend(min(DESCENT_WORK, 300 * len(rules.candidates)), budget.share(PART_SHARE))
        if self.best is not None and objective.cost(rules.plan(self.best)) == self.bound:
            return Outcome("optimal", self.best)
        outcome = exact_search(rules, objective, budget.share(EXACT_SHARE), self.best)
        if outcome.status in ("optimal", "infeasible"):
            return outcome
        self._raise_bound(outcome.lower_bound)
        self._offer(outcome.arcs)
        if math.isfinite(budget.remaining()):
            self._descend(math.inf, budget)
        return None

    def _from_parts(self, start: tuple[Arc, ...]) -> Iterator[Outcome]:
        """Solve the objective and each cap alone. Yield an answer as soon as one is proved."""
        rules, free = self.rules, self.objective.replace(caps=())
        alone = self._solve_alone(free, start)
        self._raise_bound(alone.lower_bound)
        if alone.status == "optimal" and self.objective.admits(rules.plan(alone.arcs or ())):
            yield alone
        for cap in self.objective.caps:
            least = self._solve_alone(Objective("", (cap.level,)), start).lower_bound
            if least and least[0] is not None and cap.excess(least[0]):
                yield Outcome("infeasible")

    def _solve_alone(self, objective: Objective, start: tuple[Arc, ...]) -> Outcome:
        rules, budget = self.rules, self.budget.share(PART_SHARE).with_work(PART_WORK)
        if objective.levels == minimising(ARCS).levels:
            outcome = sparsest(rules, budget)
        elif has_own_search(rules, objective):
            outcome = exact_search(rules, objective, budget, start)
        else:
            if self.best is None and objective.regular:
                self._offer(LocalSearch(rules, objective, [start], budget).arcs)
            return Outcome("unknown")
        self._offer(outcome.arcs)
        if outcome.status == "optimal":
            return outcome.replace(lower_bound=objective.cost(rules.plan(outcome.arcs or ())))
        return outcome

    def _descend(self, work: float, budget: Budget) -> None:
        descent = None
        with suppress(OutOfTime, OutOfMemory), budget:
            descent = Descent(self.rules, self.objective, self.nearest, budget)
            descent.try_each_arc(work)
            while descent.work < work and (descent.excess or work == math.inf):
                if not descent.excess and tuple(descent.cost) == self.bound:
                    break
                descent.try_at_random(min(work, descent.work + _TURN_WORK))
                budget.check()
                if not descent.excess:
                    self.rules.found(descent.arcs())
        if descent:
            with self.budget.grace(0.3):
                self._offer(descent.arcs())

    def _offer(self, arcs: tuple[Arc, ...] | None) -> None:
        if arcs is None:
            return
        plan = self.rules.plan(arcs)
        excess = sum([cap.excess(cap.level.cost(plan)) for cap in self.objective.caps])
        rank = (excess, *self.objective.cost(plan))
        if self._rank is None or rank < self._rank:
            self.nearest, self._rank = arcs, rank
            self.best = None if excess else arcs
            self.rules.found(arcs)

    def _raise_bound(self, bound: LowerBound | None) -> None:
        def known(levels: LowerBound | None) -> list[object]:
            return [-math.inf if level is None else level for level in levels or ()]

        self.bound = max(self.bound, bound, key=known)
