"""Any objective, by measuring the plans that a SAT solver proposes.

A regular objective never improves with more arcs. So once some arcs alone cost as much as the best
plan, one clause rules out every plan that has them. Any other objective has all its plans measured.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress

from cpplan.base.budget import Budget, OutOfMemory, OutOfTime
from cpplan.base.numbers import spell_number
from cpplan.base.search.minimal_subset import shrink
from cpplan.domain.formula import Arc, split_conjunctions
from cpplan.domain.order import CycleError
from cpplan.domain.plan import Plan
from cpplan.domain.rules import Rules
from cpplan.engines.interface import Outcome
from cpplan.engines.sat.model import ArcModel
from cpplan.measures.objective import Cap, Cost, Objective
from cpplan.presolve.needed_arcs import needed_arcs


class PlanSource:
    """The plans that a SAT solver proposes, but for those that break a cap.

    With `sparse`, a plan has only the arcs that its conditions rest on.
    """

    def __init__(self, rules: Rules, caps: Sequence[Cap], sparse: bool, budget: Budget) -> None:
        self._rules, self._caps, self._sparse, self._budget = rules, caps, sparse, budget
        self.model = model = ArcModel.of(split_conjunctions(rules.formulas), budget)
        solver = model.solver
        #: The literal of each candidate that is not in every plan.
        self.free = {arc: v for arc in rules.candidates if (v := model.arc(arc)) != solver.true}
        self._fixed = [arc for arc in rules.candidates if arc not in self.free]
        solver.prefer([-literal for literal in self.free.values()])

    def solve(self, assumptions: Sequence[int] = ()) -> tuple[Arc, ...] | None:
        """Return a plan within the caps, or None if there is no more."""
        while (found := self.model.solve(assumptions)) is not None:
            arcs = needed_arcs(self._rules, found) if self._sparse else tuple(found)
            plan = self._rules.plan(arcs)
            broken = [cap for cap in self._caps if not cap.admits(plan)]
            if not broken:
                return arcs
            cap = max(broken, key=lambda cap: cap.level.regular)
            if cap.level.regular:
                self.forbid_supersets(arcs, cap.admits)
            elif all(weight * measure.trend < 0 for weight, measure in cap.level.terms if weight):
                self._forbid_subsets(arcs, cap)
            else:
                self.forbid(arcs)
        return None

    def forbid(self, arcs: Sequence[Arc]) -> None:
        have = set(arcs)
        self.model.solver.add([-v if arc in have else v for arc, v in self.free.items()])

    def forbid_supersets(self, arcs: Sequence[Arc], good: Callable[[Plan], object]) -> None:
        """Rule out the plans that have a least part of these arcs which is not `good` either."""

        def fault(some: list[Arc]) -> list[Arc] | None:
            self._budget.check()
            return None if good(self._rules.plan(self._fixed + some)) else some

        culprits, _ = shrink([arc for arc in arcs if arc in self.free], fault)
        self.model.solver.add([-self.free[arc] for arc in culprits])

    def _forbid_subsets(self, arcs: Sequence[Arc], cap: Cap) -> None:
        """For a cap that only more arcs can mend, demand one beyond a largest set that fails."""
        have = dict.fromkeys(arcs)
        for arc in self.free:
            self._budget.check()
            with suppress(CycleError):
                if arc not in have and not cap.admits(self._rules.plan([*have, arc])):
                    have[arc] = None
        self.model.solver.add([v for arc, v in self.free.items() if arc not in have])


class _Search:
    def __init__(self, rules: Rules, objective: Objective, budget: Budget) -> None:
        self.rules, self.objective, self.budget = rules, objective, budget
        self.arcs: tuple[Arc, ...] | None = None
        self.cost: Cost | None = None
        self.measured = 0

    def run(self) -> None:
        objective = self.objective
        source = PlanSource(self.rules, objective.caps, objective.regular, self.budget)
        while (arcs := source.solve()) is not None:
            if self.arcs is None and self.cost is None:
                self.arcs = arcs  # a plan to show, even if measuring it takes too long
            self.offer(arcs)
            if all(level.regular for level in objective.levels):
                source.forbid_supersets(arcs, self.wanted)
            else:
                source.forbid(arcs)

    def wanted(self, plan: Plan) -> Cost | None:
        """The cost of the plan, if it is the best so far."""
        self.budget.check()
        self.measured += 1
        cost = self.objective.cost(plan)
        return cost if self.cost is None or cost < self.cost else None

    def offer(self, arcs: tuple[Arc, ...]) -> None:
        if (cost := self.wanted(self.rules.plan(arcs))) is not None:
            self.arcs, self.cost = arcs, cost
            self.rules.found(arcs)
            shown = cost[0] * (-1 if self.objective.levels[0].flipped else 1)
            self.budget.report(f"best {spell_number(shown)}")


def search_plans(
    rules: Rules,
    objective: Objective,
    budget: Budget,
    cutoff: Cost | None = None,
) -> Outcome:
    search = _Search(rules, objective, budget)
    search.cost = cutoff
    try:
        with budget:  # slow measures look for the current budget
            search.run()
        finished = True
    except (OutOfTime, OutOfMemory):
        finished = False
    statistics = {"plans_measured": search.measured}
    if search.arcs is None:
        return Outcome("infeasible" if finished else "unknown", statistics=statistics)
    status = "optimal" if finished else "feasible"
    return Outcome(status, search.arcs, None, statistics, search.cost)  # type: ignore[arg-type]
