"""The search for the cheapest order: which method runs when, and the best that they have.

The exact search over sets, which proves, and the local search run side by side in rounds. They hear
of each other's orders only between rounds, so the answer does not depend on the number of threads.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence

from cpplan.base.budget import Budget, OutOfMemory
from cpplan.base.numbers import spell_number
from cpplan.base.search.turns import ENDLESS, SECOND, Rounds, run_together
from cpplan.domain.formula import Before, Formula, drawn_arcs
from cpplan.shop.kernel_loading import compiled_kernel
from cpplan.shop.kernels import Kernel
from cpplan.shop.sequencing.instance import MOST_UNITS, SequenceIncumbent
from cpplan.shop.units import from_units

KERNEL = "cpplan.shop.sequencing.exchange:anneal"
#: Past so many items, or atoms in choices, the tables are too large: only first orders are made.
_MOST_ITEMS, _MOST_ATOMS = 5000, 500_000
#: The work of each search in one round. The first round has no local search, and loads no compiler.
_ROUND = SECOND // 3


class _Search:
    """A search with its own best order and its own count of work, so that it needs no lock."""

    def __init__(
        self,
        start: Callable[[SequenceIncumbent, Budget], Rounds],
        best: SequenceIncumbent,
        budget: Budget,
    ) -> None:
        self.best, self.meter = best.copy(), budget.with_work(ENDLESS)
        self.has_ended = False
        self._steps, self._due = start(self.best, self.meter), ENDLESS

    def run_round(self) -> None:
        self._due -= _ROUND
        try:
            while self.meter.work > self._due and not self.best.closed:
                next(self._steps)
        except (StopIteration, OutOfMemory):
            self.has_ended = True


def is_searchable(size: int, formulas: Iterable[Formula]) -> bool:
    """Is a problem of so many items, with these formulas, small enough for the searches?"""
    choices = (formula for formula in formulas if type(formula) is not Before)
    return size <= _MOST_ITEMS and sum(map(len, map(drawn_arcs, choices))) <= _MOST_ATOMS


def close(best: SequenceIncumbent, any_order: Callable[[], Sequence[int]], budget: Budget) -> None:
    """Search until `best` is closed. Raises OutOfTime or OutOfMemory.

    `any_order` gives a feasible order, or [] if there is none, where the search finds none.
    """
    if best.closed:
        return
    budget.check()
    if not is_searchable(best.instance.size, best.instance.choices):
        best.offer(best.order or any_order())
        best.bound = best.bound if best.order else MOST_UNITS
        if best.closed:
            return
        raise OutOfMemory
    from cpplan.shop.sequencing.exact_search import ever_wider

    exact = _Search(lambda own, meter: ever_wider(own, any_order, meter), best, budget)
    _round([exact], best, budget)
    local: list[_Search] = []
    kernel = None
    while not best.closed:
        # With a time limit, the local search may have the rest of it.
        if exact.has_ended and not (best.order and math.isfinite(budget.remaining())):
            raise OutOfMemory
        if not kernel and (kernel := compiled_kernel(KERNEL, budget)):
            local.clear()
        while best.order and len(local) < 1 + exact.has_ended:
            local.append(_local_search(best, kernel, len(local), budget))
        _round([search for search in (exact, *local) if not search.has_ended], best, budget)


def _local_search(
    best: SequenceIncumbent, kernel: Kernel | None, number: int, budget: Budget
) -> _Search:
    from cpplan.shop.sequencing.annealing import INTERPRETED, coolings

    def start(own: SequenceIncumbent, meter: Budget) -> Rounds:
        seed = 2 * budget.seed + number
        for order in coolings(own.instance, lambda: own.order, kernel or INTERPRETED, seed, meter):
            own.offer(order)
            yield

    return _Search(start, best, budget)


def _round(searches: list[_Search], best: SequenceIncumbent, budget: Budget) -> None:
    for search in searches:
        search.best.learn(best)
    try:
        run_together([search.run_round for search in searches], budget.threads)
    finally:
        for search in searches:
            best.learn(search.best)
    if best.order:
        shown = [spell_number(from_units(n, best.instance.unit)) for n in (best.value, best.bound)]
        budget.report(f"cost {shown[0]}, bound {shown[1]}")
