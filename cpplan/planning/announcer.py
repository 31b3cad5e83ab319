"""Telling whoever watches a `solve` of each better plan."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress

from cpplan.base.budget import GRACE_SECONDS, Budget, OutOfMemory, OutOfTime
from cpplan.domain.formula import Arc
from cpplan.domain.plan import Plan
from cpplan.domain.rules import Rules
from cpplan.measures.objective import Cost, Objective
from cpplan.results.plan import Solution

#: So many of the latest plans are kept, to be measured if someone asks for the best.
_KEPT = 8


class Announcer:
    """Is called with the plans that the searches find, some of which are made for other objectives.

    Measuring a plan takes time, so it is put off until someone asks, unless someone listens to
    every answer. `build` checks some arcs and makes an answer of them.
    """

    def __init__(
        self,
        rules: Rules,
        objective: Objective,
        build: Callable[[tuple[Arc, ...]], Solution],
        budget: Budget,
    ) -> None:
        self._tasks, self._objective, self._build, self._budget = (
            rules.tasks,
            objective,
            build,
            budget,
        )
        self._latest: deque[tuple[Arc, ...]] = deque(maxlen=_KEPT)
        self._best: tuple[Cost, tuple[Arc, ...]] | None = None

    def __call__(self, arcs: Iterable[Arc]) -> None:
        plan = tuple(arcs)
        if self._budget._shared.on_answer or self._objective.caps:
            if self._improves(plan):
                self._budget.announce(lambda: self._build(plan))
            return
        self._latest.append(plan)
        latest = tuple(self._latest)
        self._budget.announce(lambda: self._best_of(latest))

    def _best_of(self, plans: tuple[tuple[Arc, ...], ...]) -> Solution:
        for arcs in plans:
            self._improves(arcs)
        return self._build(self._best[1] if self._best else plans[-1])

    def _improves(self, arcs: tuple[Arc, ...]) -> bool:
        with suppress(OutOfTime, OutOfMemory), Budget(GRACE_SECONDS, catch_interrupt=False):
            plan = Plan(self._tasks, arcs)
            if self._objective.admits(plan):
                cost = self._objective.cost(plan)
                if self._best is None or cost < self._best[0]:
                    self._best = cost, arcs
                    return True
        return False
