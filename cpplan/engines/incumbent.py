"""The best plan so far and the best bound, as a search goes along."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable

from cpplan.base.budget import Budget, OutOfMemory, OutOfTime
from cpplan.base.record import Record
from cpplan.domain.formula import Arc
from cpplan.domain.rules import Rules
from cpplan.engines.interface import Outcome


class Incumbent:
    """For one measure to minimise, times the `scale` that makes it whole.

    Plans at or above `cutoff` are not wanted. A negative scale stands for a maximised measure,
    whose caller must set a first `lower_bound`.
    """

    def __init__(self, budget: Budget, name: str, cutoff: float = math.inf, scale: int = 1) -> None:
        self.budget, self.name, self.scale = budget, name, scale
        self.arcs: tuple[Arc, ...] | None = None
        self.cost: float = cutoff
        self.lower_bound = 0
        #: What the other pieces add, for the progress line.
        self.offset = 0
        self.statistics: dict[str, int] = {}
        #: Is told of each better plan.
        self.on_offer: Callable[[tuple[Arc, ...]], object] = lambda arcs: None

    def offer(self, arcs: Iterable[Arc], cost: int) -> None:
        if cost < self.cost:
            self.arcs, self.cost = tuple(arcs), cost
            self.on_offer(self.arcs)
            self._report()

    def raise_bound(self, lower_bound: int) -> None:
        if lower_bound > self.lower_bound:
            self.lower_bound = lower_bound
            self._report()

    def _report(self) -> None:
        if self.name:
            cost, lower_bound = (
                (n + self.offset) / self.scale for n in (self.cost, self.lower_bound)
            )
            best = "no plan yet" if self.arcs is None else f"best {cost:.10g}"
            self.budget.report(f"{self.name}: {best}, bound {lower_bound:.10g}")

    def after(self, search: Callable[[], object]) -> Outcome:
        """Run a search that returns only when nothing better than `cost` exists."""
        try:
            search()
        except (OutOfTime, OutOfMemory):
            if self.arcs is None or self.lower_bound < self.cost:
                status = "unknown" if self.arcs is None else "feasible"
                return Outcome(status, self.arcs, (self.lower_bound,), self.statistics)  # type: ignore[arg-type]
        if self.arcs is None:
            return Outcome("infeasible", statistics=self.statistics)
        return Outcome("optimal", self.arcs, statistics=self.statistics)


class Encoding(Record):
    """The sat engine's own statement of a measure.

    `minimise` returns only when nothing beats the incumbent. One that `needs_a_plan` finds its
    own plans late, so it is given one to start with.
    """

    minimise: Callable[[Rules, Incumbent], None]
    needs_a_plan: bool = True
