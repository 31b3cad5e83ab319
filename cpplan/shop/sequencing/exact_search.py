"""The exact search: ever wider passes over sets of items, from the end that gives the better bound.

Costs of pairs get cuts too, and CP-SAT's circuit if the cuts leave few steps open.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Iterator, Sequence

from cpplan.base.budget import Budget
from cpplan.base.search.turns import SECOND
from cpplan.shop.sequencing import bounds
from cpplan.shop.sequencing.beam import Pass, search_layers, widest
from cpplan.shop.sequencing.instance import MOST_UNITS, SequenceIncumbent
from cpplan.shop.sequencing.states import States

#: A product that has no order by this width is put to the SAT solver.
_WIDTH_BEFORE_SAT = 256
#: Cuts are sought for so many items at most, once the passes have had this work for each.
_MOST_FOR_CUTS, _WORK_BEFORE_CUTS = 1000, SECOND // 250
#: Up to this many states in all, a pass is made from both ends.
_BOTH_ENDS = 100_000
#: CP-SAT is asked if so many steps an item are open, first for so many deterministic seconds.
_FEW_STEPS, _FIRST_SECONDS = 10, 0.4


def ever_wider(
    best: SequenceIncumbent, any_order: Callable[[], Sequence[int]], budget: Budget
) -> Iterator[None]:
    """Improve `best` and its bound, with many pauses. End when no wider pass fits in memory."""
    instance, width = best.instance, 1
    pairs = bounds.priced(instance, budget) if instance.pairs else None
    best.raise_bound(pairs.bound if pairs else 0)
    ways = (True,) if instance.geometry else (False, True)
    ends = [States(instance, pairs, backwards, budget) for backwards in ways]
    cut, seconds = None, _FIRST_SECONDS
    cuts_due = budget.work - _WORK_BEFORE_CUTS * max(80, instance.size) if pairs else -math.inf
    while True:
        reached = []
        for states in ends:
            found = yield from search_layers(states, width, lambda: best.value, budget)
            _take(best, found)
            reached.append((found.bound, bool(found.order)))
            yield
        if not best.order and width >= _WIDTH_BEFORE_SAT:
            best.offer(any_order())
            best.bound = best.bound if best.order else MOST_UNITS
            yield
        if width >= widest(ends[0]):
            return
        if width * instance.size >= _BOTH_ENDS:
            ends = [ends[reached.index(max(reached))]]
        if pairs and best.order and budget.work < cuts_due:
            cut, cuts_due = (yield from _with_cuts(best, pairs, budget)), -math.inf
            ends = [States(instance, cut, end.backwards, budget) for end in ends] if cut else ends
        if cut and not (instance.choices or instance.values or instance.geometry):
            steps = cut.open_steps(best.value, budget)
            if len(steps) <= _FEW_STEPS * instance.size:
                from cpplan.shop.sequencing.circuit import search_circuits

                _take(best, search_circuits(instance, cut, steps, best.value, seconds, budget))
                budget.spend(int(seconds * SECOND))
                seconds *= 2
                yield
        width = min(widest(ends[0]), width * (16 if width < 256 and instance.size < 500 else 4))


def _take(best: SequenceIncumbent, found: Pass) -> None:
    best.offer(found.order)
    best.raise_bound(found.bound)


def _with_cuts(
    best: SequenceIncumbent, pairs: bounds.Priced, budget: Budget
) -> Generator[None, None, bounds.Priced | None]:
    """Price the pairs with cuts, if that gives a better bound."""
    instance, strongest = best.instance, pairs
    if instance.visible < instance.size or instance.size > _MOST_FOR_CUTS:
        return None
    if best.value >= bounds.MOST_WITH_CUTS:
        return None
    from cpplan.shop.sequencing.cuts import priced_cuts

    for cuts in priced_cuts(instance, best.order, budget):
        latest = bounds.priced_with(instance, cuts, best.value, budget)
        strongest = latest if latest.bound >= strongest.bound else strongest
        best.raise_bound(latest.bound)
        yield
    return strongest
