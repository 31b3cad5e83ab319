"""From nodes to named subassemblies, operations and checked processes."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import lru_cache
from itertools import islice
from typing import TypeAlias

from cpplan.base.graphs import bits
from cpplan.checkers.process import certified_process
from cpplan.domain.process import Operation, Process, Subassembly
from cpplan.product.geometry.bitsets import Product

#: A process as the searches give it: for each node that is made, one of its two inputs.
Tree: TypeAlias = Mapping[int, int]


class ProcessBuilder:
    def __init__(self, product: Product) -> None:
        self.product = product
        # Processes that are listed in turn share most of their operations.
        self.subassembly = lru_cache(2**16)(self._subassembly)
        self.operation = lru_cache(2**12)(self._operation)

    def __reduce__(self) -> tuple[type[ProcessBuilder], tuple[Product]]:
        """Pickle without the caches, which cannot be pickled."""
        return ProcessBuilder, (self.product,)

    def _subassembly(self, node: int) -> Subassembly:
        product = self.product
        done = [product.problem.names[product.unary[at]] for at in bits(node >> product.size)]
        return Subassembly(product.part_names(node), tuple(done))

    def _operation(self, node: int, side: int, staying: bool = False) -> Operation:
        product = self.product
        leader = product.leader(node & product.parts)
        fixed = min(
            (side,) if staying else (side, node ^ side),
            key=lambda s: (-(s & product.parts).bit_count(), not s & leader, s & -s),
        )
        moved = node ^ fixed
        tasks = product.task_names(product.held(node) ^ product.held(fixed) ^ product.held(moved))
        if not moved & product.parts:
            return Operation(tasks, (self.subassembly(fixed),), self.subassembly(node))
        inputs = self.subassembly(fixed), self.subassembly(moved)
        direction = product.free_direction(fixed, moved)
        return Operation(tasks, inputs, self.subassembly(node), direction)

    def unchecked(self, tree: Tree, staying: bool = False) -> Process:
        """The operations in an order that finishes one subassembly before it starts another.

        With `staying`, the input that the tree gives is the one that stays. Else the larger does.
        """
        operations = []
        pending = [self.product.whole]
        while pending:
            node = pending.pop()
            if node in tree:
                operations.append(self.operation(node, tree[node], staying))
                sides = [tree[node], node ^ tree[node]]
                pending += sides if staying else sorted(sides, key=lambda s: -s.bit_count())
        return Process(tuple(operations[::-1]), self.subassembly(self.product.whole))

    def process(self, tree: Tree) -> Process:
        problem = self.product.problem
        return certified_process(problem, problem.conditions, self.unchecked(tree))

    def spot_check(self, trees: Iterable[Tree]) -> None:
        """Pass the first few through the checker, where there are too many to check them all."""
        for tree in islice(trees, 3):
            self.process(tree)
