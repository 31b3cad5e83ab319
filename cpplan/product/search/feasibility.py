"""Choosing how to decide whether a product has a process that meets some conditions."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from math import inf

from cpplan.base.budget import Budget, OutOfMemory, OutOfTime
from cpplan.base.search.memory import MemoryBudget
from cpplan.domain.entities import Condition
from cpplan.product.geometry.bitsets import Product
from cpplan.product.geometry.chordal import ChordalGraph
from cpplan.product.geometry.names import Tree
from cpplan.product.search import deciders
from cpplan.product.search.deciders import Decider, GraphDecider, SatDecider, TooWide
from cpplan.product.search.depth_first import DepthFirstSearch
from cpplan.product.search.forest import grow

#: A wide product's model may grow to this many cliques of four before the graph gets its turn.
RELAXED_QUARTETS = 6000
#: An AND/OR graph of this size is grown in about half a second.
SMALL_GRAPH_BYTES = 6 * 2**20
_SMALL_GRAPH_WORK = 5_000_000
#: A wide product's graph may grow to this size before the SAT model goes on without a limit.
_GRAPH_BYTES = 120 * 2**20
_DESCENTS = 6


def decider_for(product: Product, budget: Budget) -> Decider:
    if ChordalGraph(product, budget).count(4) <= deciders.MOST_QUARTETS:
        return SatDecider(product, budget)
    try:
        grow(product, MemoryBudget(budget.with_work(_SMALL_GRAPH_WORK), SMALL_GRAPH_BYTES), [])
    except (OutOfMemory, OutOfTime):
        budget.check()
        return WideDecider(product, budget)
    return GraphDecider(product, budget)


class WideDecider(Decider):
    """For a product with much blocking that still leaves many processes.

    A SAT model with part of the blocking is asked first. Where that grows wide too, depth-first
    search settles what it can, and the AND/OR graph the rest.
    """

    def __init__(self, product: Product, budget: Budget) -> None:
        super().__init__(product, budget)
        self._by_sat = SatDecider(product, budget, RELAXED_QUARTETS)

    def _descend(self, conditions: Sequence[Condition], early: int | None = None) -> Tree | None:
        search = DepthFirstSearch(self.product, conditions, self.budget)
        trees = (search.descend(early) for _ in range(_DESCENTS))
        return self._checked(next(filter(None, trees), None), conditions)

    def find(self, conditions: Sequence[Condition]) -> Tree | None:
        with suppress(TooWide):
            return self._by_sat.find(conditions)
        if (tree := self._descend(conditions)) is not None:
            return tree
        try:
            return GraphDecider(self.product, self.budget, _GRAPH_BYTES).find(conditions)
        except OutOfMemory:
            self._by_sat.most_quartets = inf
            return self._by_sat.find(conditions)

    def repair(self, conditions: Sequence[Condition]) -> list[Condition]:
        with suppress(TooWide):
            return self._by_sat.repair(conditions)
        return super().repair(conditions)

    def forced(self, conditions: Sequence[Condition]) -> Iterator[tuple[int, int]]:
        before = self._all_before_all()
        unsettled = []
        for task, name in enumerate(self.product.task):
            self.budget.report(f"what precedes {name}")
            if before[task] and self._by_sat.quartets > deciders.MOST_QUARTETS:
                self._narrow(before, (self._descend(conditions, task) or {}).items())
            try:
                yield task, self._by_sat.settle(conditions, task, before)
            except TooWide:
                unsettled.append(task)
        yield from [(task, 0) for task in unsettled if not before[task]]
        if not (unsettled := [task for task in unsettled if before[task]]):
            return
        try:
            exact = dict(GraphDecider(self.product, self.budget, _GRAPH_BYTES).forced(conditions))
        except OutOfMemory:
            self._by_sat.most_quartets = inf
            yield from ((task, self._by_sat.settle(conditions, task, before)) for task in unsettled)
        else:
            yield from [(task, exact[task]) for task in unsettled]
