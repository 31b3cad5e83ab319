"""The subassemblies that a product's conditions ask for outright, one inside another."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from cpplan.base.graphs import bits
from cpplan.domain.entities import Condition
from cpplan.domain.formula import Term, conjuncts
from cpplan.product.geometry.bitsets import Product


class Nesting:
    """A *level* is the whole product or one of these subassemblies, as a node.

    Its *items* are the parts, unary tasks and subassemblies that are directly in it. There is only
    the one level if the conditions also ask for a linear process. A term that is no node, or that
    crosses an earlier one, is left out: no process meets it, as the searches will find.
    """

    def __init__(self, product: Product, conditions: Sequence[Condition] | None = None) -> None:
        self.product = product
        #: The name of each subassembly, the smallest first.
        self.labels: dict[int, str] = {}
        self.terms: set[Term] = set()
        given = product.problem.conditions if conditions is None else conditions
        terms = [(f, c.label) for c in given for f in conjuncts(c.formula) if isinstance(f, Term)]
        if any(term.kind in ("linear", "base") for term, _ in terms):
            return
        for term, label in terms:
            if term.kind == "subassembly" and (node := self._node_of(term)):
                self.labels.setdefault(node, label or f"subassembly-{len(self.labels) + 1}")
                self.terms.add(term)
        self.labels = dict(sorted(self.labels.items(), key=lambda item: item[0].bit_count()))

    def _node_of(self, term: Term) -> int:
        product, node = self.product, 0
        tasks = product.task_set(term.names)
        for task in bits(tasks):
            node |= product.marks[task]
        parts = node & product.parts
        is_node = parts & parts - 1 and parts != product.parts and product.held(node) == tasks
        has_needs = not any(product.needs[task] & ~node for task in bits(tasks))
        nests = all(
            node == other or not node & other
            or (node & other in (node, other) and (node ^ other) & product.parts)
            for other in self.labels
        )  # fmt: skip
        return node if is_node and has_needs and nests else 0

    def is_chain(self) -> bool:
        return all(one & other for one, other in combinations(self.labels, 2))

    def around(self, node: int) -> int:
        """Give the smallest level that holds this node and more."""
        larger = (level for level in self.labels if level != node and not node & ~level)
        return next(larger, self.product.whole)

    def items(self, level: int) -> list[int]:
        inner = [node for node in self.labels if self.around(node) == level]
        return [1 << element for element in bits(level ^ sum(inner))] + inner

    def item_of(self, node: int, level: int) -> int:
        return next(item for item in self.items(level) if item & node)
