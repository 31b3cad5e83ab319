"""The local search itself: moves are tried, and kept if the plan is then no worse."""

from __future__ import annotations

from collections.abc import Iterable
from random import Random

from cpplan.base.budget import Budget
from cpplan.base.numbers import Number
from cpplan.domain.formula import Arc
from cpplan.domain.rules import Rules
from cpplan.engines.local_search.moves import MutablePlan
from cpplan.engines.local_search.trackers import Tracker, tracker_for
from cpplan.measures.objective import Objective
from cpplan.measures.registry import ARCS, PAIRS, as_multiple

#: What a move costs besides its updates, in the units of `Closure.work`.
_MOVE_WORK = 25
#: The most arcs that a random move drops.
_MOST_DROPPED = 8
#: An arc's price in pairs where arcs rank higher.
_PROHIBITIVE = 1e9


class Descent:
    """For any objective. `cost` is that of `plan`, a number for each level.

    The first `proved` levels are known to be at their optimum. They are looked at only once the
    later ones, which are quicker to measure, are no worse.
    """

    def __init__(
        self,
        rules: Rules,
        objective: Objective,
        arcs: Iterable[Arc],
        budget: Budget,
        proved: int = 0,
    ) -> None:
        self._budget, self._proved, self._regular = budget, proved, objective.regular
        self.plan = MutablePlan(rules, arcs, _arc_price(objective, len(rules.tasks)))
        self._chance = Random(budget.seed)
        self._trackers: dict[str, Tracker] = {}
        self._levels: list[list[tuple[Number, Tracker]]] = []
        for level in objective.all_levels:
            self._levels.append([])
            for weight, term in level.terms:
                measure, factor = as_multiple(term, len(rules.tasks))
                if weight and measure.name not in self._trackers:
                    self._trackers[measure.name] = tracker_for(self.plan, measure)
                if weight:
                    self._levels[-1].append((weight * factor, self._trackers[measure.name]))
        if proved and len(self._levels[0]) == 1 and not objective.caps:
            weight, tracker = self._levels[0][0]
            tracker.at_optimum = (weight < 0) == tracker.measure.maximise
        self._values: dict[Tracker, Number] = {}
        self.cost = [self._level_cost(at) for at in range(len(objective.levels))]
        self._caps = objective.caps
        #: By how much the plan breaks the caps. A move may lower that at any cost, never raise it.
        self.excess = self._excess()
        self._free: list[Arc] = []

    @property
    def work(self) -> int:
        """A count of steps that does not depend on the machine."""
        return self.plan.closure.work

    def arcs(self) -> tuple[Arc, ...]:
        return (*self.plan.fixed, *self.plan.chosen)

    def try_each_arc(self, until: float) -> None:
        """Try to replace one chosen arc after another, until none gains or `work` is `until`."""
        plan, gained = self.plan, True
        while gained:
            before = self.excess, self.cost
            for arc in list(plan.chosen):
                if self.work >= until:
                    return
                if arc in plan.chosen:
                    self._judge(plan.replace([arc]))
            gained = (self.excess, self.cost) < before

    def try_at_random(self, until: float) -> None:
        """Make the choices around a random arc again, and so on until `work` is `until`."""
        plan, chance = self.plan, self._chance
        self._free = self._free or [arc for arc in plan.rules.candidates if arc not in plan.fixed]
        while self._free and self.work < until:
            arc = chance.choice(self._free)
            tidy = self._regular or chance.random() < 0.5
            if arc in plan.chosen:
                self._judge(plan.replace(self._chosen_near(arc), chance, tidy))
            elif chance.random() < 0.3:
                self._judge(plan.insert(arc, tidy))

    def try_plan(self, arcs: Iterable[Arc]) -> None:
        """Take these arcs if they are a plan and no worse. See `MutablePlan.become`."""
        self._judge(self.plan.become(arcs))

    def _chosen_near(self, arc: Arc) -> list[Arc]:
        plan, closure, chance = self.plan, self.plan.closure, self._chance
        found = {arc: None}
        task = closure.number[chance.choice(arc)]
        for _ in range(chance.randrange(2 * _MOST_DROPPED)):
            before, after = closure.before[task], closure.after[task]
            at = chance.randrange(len(before) + len(after))
            other = before[at] if at < len(before) else after[at - len(before)]
            names = closure.names[other], closure.names[task]
            step = names if at < len(before) else (names[1], names[0])
            if step in plan.chosen and len(found) < _MOST_DROPPED:
                found[step] = None
            task = other
        return list(found)

    def _judge(self, is_plan: bool) -> None:
        cost, excess = None, self.excess
        try:
            self._budget.check()
            self._values.clear()
            if is_plan and (excess := self._excess()) < self.excess:
                cost = [self._level_cost(at) for at in range(len(self.cost))]
            elif is_plan and excess == self.excess:
                cost = self._cost_if_no_worse()
        finally:
            for tracker in self._trackers.values():
                tracker.end_move(cost is not None)
            if cost is None:
                self.plan.undo()
            else:
                self.plan.keep()
                self.cost, self.excess = cost, excess
            self.plan.closure.work += _MOVE_WORK

    def _excess(self) -> Number:
        caps = enumerate(self._caps, len(self.cost))
        return sum([cap.excess(self._level_cost(at)) for at, cap in caps]) if self._caps else 0

    def _cost_if_no_worse(self) -> list[Number] | None:
        cost, level = list(self.cost), True
        for at in range(self._proved, len(cost)):
            cost[at] = self._level_cost(at)
            if level and cost[at] > self.cost[at]:
                return None
            level = level and cost[at] == self.cost[at]
        if any(self._level_cost(at) > cost[at] for at in range(self._proved)):
            return None
        return cost

    def _level_cost(self, at: int) -> Number:
        total: Number = 0
        for weight, tracker in self._levels[at]:
            if tracker not in self._values:
                self._values[tracker] = tracker.value()
            total += weight * self._values[tracker]
        return total


def _arc_price(objective: Objective, tasks: int) -> float:
    """Say how many pairs an arc is worth, by the first level that weighs either."""
    for level in objective.levels:
        arcs, pairs = (level.weight_of(measure, tasks) for measure in (ARCS, PAIRS))
        if arcs > 0 or pairs > 0:
            return max(0.0, float(min(arcs / pairs, _PROHIBITIVE))) if pairs > 0 else _PROHIBITIVE
    return 0.0
