"""One process by depth-first search. It is quick where there are many, and proves nothing."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from random import Random

from cpplan.base.budget import Budget, OutOfTime
from cpplan.base.search.memory import MemoryBudget
from cpplan.checkers.process import violated
from cpplan.domain.entities import Condition
from cpplan.product.geometry.bitsets import Product
from cpplan.product.geometry.cuts import SinglePartCuts
from cpplan.product.geometry.names import ProcessBuilder, Tree
from cpplan.product.search.forest import cuts_for, permitted_operations
from cpplan.product.search.strategy import Strategy

#: The search gives up after this many subassemblies for each part.
_PATIENCE = 4
#: It looks at this many operations of each.
_LOOKAHEAD = 50
#: A descent may spend this on finding cuts, and this much more for each pair of parts.
_WORK, _WORK_PER_PAIR = 2_000_000, 1000


class DepthFirstSearch:
    """With `one_at_a_time`, it looks only for linear processes, whose cuts are quick to find."""

    def __init__(
        self,
        product: Product,
        conditions: Sequence[Condition],
        budget: Budget,
        one_at_a_time: bool = False,
    ) -> None:
        self._budget, memory = budget, MemoryBudget(budget)
        self.product, self.conditions, self.memory = product, conditions, memory
        strategy = Strategy(product, [condition.formula for condition in conditions], memory)
        cuts = SinglePartCuts(product, memory) if one_at_a_time else cuts_for(strategy, memory)
        self._operations = permitted_operations(product, strategy, cuts, memory)
        self._builder = ProcessBuilder(product)
        self._dead: set[int] = set()
        self._descents, self._chance = 0, Random(memory.budget.seed)

    def descend(self, early: int | None = None) -> Tree | None:
        """A process that meets the conditions, with the task `early` as low in it as can be.

        After the first, each descent takes the operations in a random order.
        """
        self.memory.budget = self._budget.with_work(
            _WORK_PER_PAIR * self.product.elements**2 + _WORK
        )
        try:
            return self._descend(early)
        except OutOfTime:
            self._budget.check()
            return None

    def _descend(self, early: int | None) -> Tree | None:
        self._descents += 1
        whole = self.product.whole
        made: dict[int, int] = {}
        patience = _PATIENCE * self.product.elements
        # Each node on the way down, its untried operations, and the one that is being tried.
        path = [(whole, self._options(whole, early), 0)] if whole > 1 else []
        while path and patience:
            self.memory.budget.check()
            node, options, side = path.pop()
            if not side or side in self._dead or node ^ side in self._dead:
                side = next(options, 0)
                if side:
                    path.append((node, options, side))
                else:
                    self._dead.add(node)
            elif todo := [n for n in (side, node ^ side) if n & n - 1 and n not in made]:
                patience -= 1
                path += (node, options, side), (todo[0], self._options(todo[0], early), 0)
            else:
                made[node] = side
        if whole not in made:
            return None
        tree, pending = {}, [whole]
        for node in pending:
            if node in made:
                tree[node] = made[node]
                pending += made[node], node ^ made[node]
        return None if violated(self.conditions, self._builder.unchecked(tree)) else tree

    def _options(self, node: int, early: int | None) -> Iterator[int]:
        """Those that leave the early task to a lower operation come first."""
        held = self.product.held
        last = []
        sides: Iterable[int] = islice(self._operations(node), _LOOKAHEAD)
        if self._descents > 1:
            sides = sorted(sides, key=lambda _: self._chance.random())
        for side in sides:
            if early is not None and (held(node) ^ held(side) ^ held(node ^ side)) >> early & 1:
                last.append(side)
            else:
                yield side
        yield from last
