"""The search for the cheapest order: which method runs when, and the best that they have.

Two lanes work in rounds: the search over sets, which proves, and the local search. They hear of
each other's orders only between rounds, so the answer does not depend on the number of threads.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence

from cpplan.base.budget import Budget, OutOfMemory
from cpplan.base.lazy import Lazy, load
from cpplan.base.numbers import spell_number
from cpplan.base.search.turns import ENDLESS, SECOND
from cpplan.domain.formula import Before, Formula, drawn_arcs
from cpplan.shop.kernels import Compilation
from cpplan.shop.sequencing.instance import MOST_UNITS, Best
from cpplan.shop.units import from_units

KERNEL = "cpplan.shop.sequencing.exchange:anneal"
#: Past so many items, or atoms in choices, the tables are too large: only first orders are made.
_MOST_ITEMS, _MOST_ATOMS = 5000, 500_000
#: The work of a lane in one round. The first round has no local search, and loads no compiler.
_ROUND = SECOND // 3
_passes = Lazy("cpplan.shop.sequencing.widening:ever_wider")
_pool = Lazy("concurrent.futures:ThreadPoolExecutor")


class _Lane:
    """A search with its own best order and its own count of work."""

    def __init__(
        self, search: Callable[[Best, Budget], Iterator[None]], best: Best, budget: Budget
    ) -> None:
        self.best, self.meter, self.has_ended = (
            Best(best.instance),
            budget.with_work(ENDLESS),
            False,
        )
        self._turns, self._due = search(self.best, self.meter), ENDLESS

    def work(self) -> None:
        """Do one round."""
        self._due -= _ROUND
        try:
            while self.meter.work > self._due and not self.best.closed:
                next(self._turns)
        except (StopIteration, OutOfMemory):
            self.has_ended = True


def is_searchable(size: int, formulas: Iterable[Formula]) -> bool:
    """Is a problem of so many items, with these formulas, small enough for the searches?"""
    choices = (formula for formula in formulas if type(formula) is not Before)
    return size <= _MOST_ITEMS and sum(map(len, map(drawn_arcs, choices))) <= _MOST_ATOMS


def close(best: Best, any_order: Callable[[], Sequence[int]], budget: Budget) -> None:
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
    exact = _Lane(lambda own, meter: _passes(own, any_order, meter), best, budget)
    _round([exact], best, budget)
    walks: list[_Lane] = []
    with Compilation(KERNEL) as compilation:
        kernel = None
        while not best.closed:
            # With a time limit, the local search may have the rest of it.
            if exact.has_ended and not (best.order and math.isfinite(budget.remaining())):
                raise OutOfMemory
            if not kernel and (kernel := compilation.kernel(budget)):
                walks.clear()
            while best.order and len(walks) < 1 + exact.has_ended:
                walks.append(_walk(best, kernel, len(walks), budget))
            _round([lane for lane in (exact, *walks) if not lane.has_ended], best, budget)


def _walk(best: Best, kernel: object, number: int, budget: Budget) -> _Lane:
    annealing = load("cpplan.shop.sequencing.annealing")

    def search(own: Best, meter: Budget) -> Iterator[None]:
        runner, seed = kernel or annealing.INTERPRETED, 2 * budget.seed + number
        for order in annealing.coolings(own.instance, lambda: own.order, runner, seed, meter):
            own.offer(order)
            yield

    return _Lane(search, best, budget)


def _round(lanes: list[_Lane], best: Best, budget: Budget) -> None:
    for lane in lanes:
        lane.best.learn(best)
    try:
        if budget.threads == 1 or len(lanes) == 1:
            for lane in lanes:
                lane.work()
        else:
            with _pool(1) as pool:
                other = pool.submit(lanes[1].work)
                lanes[0].work()
                other.result()
    finally:
        for lane in lanes:
            best.learn(lane.best)
    if best.order:
        shown = [spell_number(from_units(n, best.instance.unit)) for n in (best.value, best.bound)]
        budget.report(f"cost {shown[0]}, bound {shown[1]}")
