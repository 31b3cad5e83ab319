"""Is there a process that meets these conditions? Two exact ways to ask."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import Protocol

from cpplan.core import limits
from cpplan.core.budget import Budget, OutOfMemory
from cpplan.core.errors import EngineError
from cpplan.core.formula import Not
from cpplan.core.graphs import bits
from cpplan.core.problem import Condition
from cpplan.product.checker import certified_process, violated
from cpplan.product.chordal import ChordalGraph
from cpplan.product.forest import Forest, grow
from cpplan.product.meter import Meter
from cpplan.product.naming import Namer, Tree
from cpplan.product.numbering import Product

#: With more cliques of four parts than this, the clauses take seconds to write. Such a product is
#: tightly blocked, so its AND/OR graph may be small, and that is tried first.
MOST_QUARTETS = 50_000
_QUARTET_BYTES = 2000
_SMALL_GRAPH_BYTES = 10 * 2**20


def denied(condition: Condition) -> Condition:
    return condition.replace(formula=Not(condition.formula))


class Decider(Protocol):
    """All methods raise OutOfTime or OutOfMemory when a limit comes first."""

    def find(self, conditions: Sequence[Condition]) -> Tree | None:
        """A checked process that meets them, or None if there is none."""

    def suspects(self, conditions: Sequence[Condition]) -> list[Condition]:
        """After `find` has failed on these: some that are likely to be enough for that."""

    def repair(self, conditions: Sequence[Condition]) -> list[Condition]:
        """The fewest to drop. The product must have some process."""

    def forced(self, conditions: Sequence[Condition]) -> Iterator[tuple[int, int]]:
        """Each task with the set of those that precede it in every process. One must exist."""


def decider_for(product: Product, budget: Budget) -> Decider:
    graph = ChordalGraph(product, budget)
    quartets = graph.count(4)
    too_wide = quartets * _QUARTET_BYTES > limits.MEMORY_BYTES
    if too_wide or (quartets > MOST_QUARTETS and _has_small_graph(product, budget)):
        return GraphDecider(product, budget)
    return SatDecider(product, graph, budget)


def _has_small_graph(product: Product, budget: Budget) -> bool:
    try:
        grow(product, Meter(budget, _SMALL_GRAPH_BYTES), [])
    except OutOfMemory:
        return False
    return True


def _checked(namer: Namer, tree: Tree, conditions: Sequence[Condition]) -> Tree:
    certified_process(namer.product.problem, conditions, namer.unchecked(tree))
    return tree


def _narrow(product: Product, before: list[int], left: int, right: int) -> None:
    """Keep, for each task of this operation, only the predecessors that it has here."""
    below = product.held(left) | product.held(right)
    for task in bits(product.held(left | right) ^ below):
        before[task] &= below


class SatDecider:
    """One solver for all questions, so that what it learns carries over."""

    def __init__(self, product: Product, graph: ChordalGraph, budget: Budget) -> None:
        from cpplan.product.joins_encoding import JoinsEncoding
        from cpplan.product.strategy_encoding import StrategyEncoding
        from cpplan.solvers.sat_solver import SatSolver

        self.product, self.budget, self.namer = product, budget, Namer(product)
        self.sat = SatSolver(budget)
        self.encoding = StrategyEncoding(JoinsEncoding(product, graph, self.sat, Meter(budget)))

    def _literals(self, conditions: Sequence[Condition]) -> list[int]:
        return [self.encoding.literal(condition.formula) for condition in conditions]

    def find(self, conditions: Sequence[Condition], also: Sequence[int] = ()) -> Tree | None:
        tree = self.encoding.solve([*self._literals(conditions), *also])
        return None if tree is None else _checked(self.namer, tree, conditions)

    def suspects(self, conditions: Sequence[Condition]) -> list[Condition]:
        core = set(self.sat.core())
        return [c for c, literal in zip(conditions, self._literals(conditions)) if literal in core]

    def repair(self, conditions: Sequence[Condition]) -> list[Condition]:
        encoding, literals = self.encoding, self._literals(conditions)
        # more[i]: do the first i conditions have more false literals than are allowed so far?
        more = [self.sat.true] * (len(literals) + 1)
        while True:
            last, more = more, [-self.sat.true]
            for literal, exceeded in zip(literals, last):
                more.append(encoding.any([more[-1], encoding.all([exceeded, -literal])]))
            tree = self.find([], [-more[-1]])
            if tree is not None:
                return list(violated(conditions, self.namer.unchecked(tree)))

    def forced(self, conditions: Sequence[Condition]) -> Iterator[tuple[int, int]]:
        """Each process found rules pairs out, until no process can rule out another."""
        product, encoding = self.product, self.encoding
        before = [(1 << len(product.task)) - 1] * len(product.task)
        probe = encoding.some_join() if product.size > 1 else None
        for task, name in enumerate(product.task):
            self.budget.report(f"what precedes {name}")
            step, doing = probe, []
            if step and product.problem.tasks[task].joins:
                doing = encoding.doing(step, task)
            else:
                step = encoding.step(task)
            while before[task]:
                goal = self.sat.new()
                self.sat.add([-goal, *[-encoding.below(t, step) for t in bits(before[task])]])
                tree = self.find(conditions, [*doing, goal])
                self.sat.add([-goal])
                if tree is None:
                    break
                known = before[task]
                for node, side in tree.items():
                    _narrow(product, before, side, node ^ side)
                if before[task] == known:
                    raise EngineError(f"an engine's process does not free {name} as it claims")
            yield task, before[task]


class GraphDecider:
    """Grows the AND/OR graph for each question."""

    def __init__(self, product: Product, budget: Budget) -> None:
        self.product, self.budget, self.namer = product, budget, Namer(product)

    def _forest(self, conditions: Sequence[Condition]) -> Forest:
        return grow(self.product, Meter(self.budget), [c.formula for c in conditions])

    def find(self, conditions: Sequence[Condition]) -> Tree | None:
        tree = next(self._forest(conditions).trees(), None)
        return None if tree is None else _checked(self.namer, tree, conditions)

    def suspects(self, conditions: Sequence[Condition]) -> list[Condition]:
        return list(conditions)

    def repair(self, conditions: Sequence[Condition]) -> list[Condition]:
        for size in range(len(conditions)):
            for dropped in combinations(conditions, size):
                if self._forest([c for c in conditions if c not in dropped]):
                    return list(dropped)
        return list(conditions)

    def forced(self, conditions: Sequence[Condition]) -> Iterator[tuple[int, int]]:
        before = [(1 << len(self.product.task)) - 1] * len(self.product.task)
        for node, sides in self._forest(conditions).operations(self.budget).items():
            self.budget.check()
            for side in sides:
                _narrow(self.product, before, side, node ^ side)
        return enumerate(before)
