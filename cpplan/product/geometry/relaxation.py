"""A product with only some of its blocking, which gets the rest back as it proves to matter.

In a real product most parts block many others from afar, and the SAT model grows with the cube of
that. Few of those pairs ever decide anything. Lifting blocking loses no process, so what is
impossible in the relaxation is impossible in the product.
"""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy

from cpplan.base.budget import Budget
from cpplan.base.graphs import bits
from cpplan.product.geometry.bitsets import Product
from cpplan.product.geometry.chordal import ChordalGraph
from cpplan.product.geometry.names import Tree


class Relaxation:
    """`kept` is the product with part of its `blockers`, at first with none."""

    def __init__(self, product: Product, budget: Budget) -> None:
        self.product, self.budget = product, budget
        self.kept = copy(product)
        self.kept.blockers = [[0] * product.size for _ in product.blockers]

    def keep(self, direction: int, moved: int, by: int) -> None:
        self.kept.blockers[direction][moved] |= 1 << by
        self.kept.blockers[direction - self.product.axes][by] |= 1 << moved

    def keep_within(self, graph: ChordalGraph) -> None:
        """Keep the blocking of this graph's pairs, which does not make it wider."""
        for a, b in graph.cliques(2):
            for direction, blockers in enumerate(self.product.blockers):
                if blockers[a] >> b & 1:
                    self.keep(direction, a, b)

    def tighten(self, tree: Tree) -> bool:
        """Keep enough to rule out each blocked join of this tree. Tell whether it has one."""
        blocked = list(self._blocked_joins(tree))
        adjacent = self.kept.adjacent() if blocked else []

        def closeness(pair: tuple[int, int]) -> tuple[int, int, int]:
            a, b = adjacent[pair[0]], adjacent[pair[1]]
            return a >> pair[1] & 1, (a & b).bit_count(), (a | b).bit_count()

        for fixed, moved in blocked:
            for direction, blockers in enumerate(self.product.blockers):
                self.budget.check()
                if not any(self.kept.blockers[direction][part] & fixed for part in bits(moved)):
                    pairs = [(a, b) for a in bits(moved) for b in bits(blockers[a] & fixed)]
                    a, b = max(pairs, key=closeness)
                    self.keep(direction, a, b)
                    adjacent[a] |= 1 << b
                    adjacent[b] |= 1 << a
        return bool(blocked)

    def _blocked_joins(self, tree: Tree) -> Iterator[tuple[int, int]]:
        parts = self.product.parts
        for node, side in tree.items():
            moved, fixed = sorted((side & parts, (node ^ side) & parts), key=int.bit_count)
            if not self.product.can_part(fixed, moved):
                yield fixed, moved
