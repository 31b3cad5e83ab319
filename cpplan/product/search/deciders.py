"""Is there a process that meets these conditions? Asked of a SAT solver or of the AND/OR graph."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import combinations
from math import inf

from cpplan.base.budget import Budget
from cpplan.base.errors import EngineError
from cpplan.base.graphs import bits
from cpplan.base.search.memory import MemoryBudget
from cpplan.checkers.process import certified_process, violated
from cpplan.domain.entities import Condition
from cpplan.domain.formula import Not
from cpplan.product.geometry.bitsets import Product
from cpplan.product.geometry.chordal import ChordalGraph
from cpplan.product.geometry.names import ProcessBuilder, Tree
from cpplan.product.geometry.relaxation import Relaxation
from cpplan.product.sat.joins import JoinsEncoding
from cpplan.product.sat.strategy import Step, StrategyEncoding
from cpplan.product.search.forest import Forest, grow
from cpplan.solvers.sat import SatSolver

#: With more cliques of four parts than this, the solver is slow even to find a process.
MOST_QUARTETS = 1500


def denied(condition: Condition) -> Condition:
    return condition.replace(formula=Not(condition.formula))


class Decider:
    """Exact answers. All methods raise OutOfTime or OutOfMemory when a limit comes first."""

    def __init__(self, product: Product, budget: Budget) -> None:
        self.product, self.budget, self.builder = product, budget, ProcessBuilder(product)

    def find(self, conditions: Sequence[Condition]) -> Tree | None:
        """A checked process that meets them, or None if there is none."""
        raise NotImplementedError

    def forced(self, conditions: Sequence[Condition]) -> Iterator[tuple[int, int]]:
        """Each task with the set of those that precede it in every process. One must exist."""
        raise NotImplementedError

    def suspects(self, conditions: Sequence[Condition]) -> list[Condition]:
        """After `find` has failed on these: some that are likely to be enough for that."""
        return list(conditions)

    def repair(self, conditions: Sequence[Condition]) -> list[Condition]:
        """The fewest to drop from conditions that clash. The product must have some process."""
        for size in range(1, len(conditions)):
            for dropped in combinations(conditions, size):
                if self.find([c for c in conditions if c not in dropped]) is not None:
                    return list(dropped)
        return list(conditions)

    def _checked(self, tree: Tree | None, conditions: Sequence[Condition]) -> Tree | None:
        if tree is not None:
            certified_process(self.product.problem, conditions, self.builder.unchecked(tree))
        return tree

    def _all_before_all(self) -> list[int]:
        return [(1 << len(self.product.task)) - 1] * len(self.product.task)

    def _narrow(self, before: list[int], operations: Iterable[tuple[int, int]]) -> None:
        """Keep, for each task of these operations, only the predecessors that it has there."""
        held = self.product.held
        for node, side in operations:
            below = held(side) | held(node ^ side)
            for task in bits(held(node) ^ below):
                before[task] &= below


class TooWide(Exception):
    """The SAT model would have more cliques of four parts than it was allowed."""


class SatDecider(Decider):
    """One solver for all questions, so that what it learns carries over.

    A wide product is stated with part of its blocking, and afresh with more whenever an answer
    has a blocked join. That raises `TooWide` if it would pass `most_quartets`.
    """

    def __init__(self, product: Product, budget: Budget, most_quartets: float = inf) -> None:
        super().__init__(product, budget)
        self.quartets, self.most_quartets = 0, most_quartets
        self._relaxation = Relaxation(product, budget)
        self._stale = True
        whole = ChordalGraph(product, budget)
        if whole.count(4) <= MOST_QUARTETS:
            self._relaxation.keep_within(whole)

    def _encode(self) -> None:
        graph = ChordalGraph(self._relaxation.kept, self.budget)
        self.quartets = graph.count(4)
        if self.quartets > self.most_quartets:
            raise TooWide
        self._relaxation.keep_within(graph)
        self.sat = SatSolver(self.budget)
        joins = JoinsEncoding(self._relaxation.kept, graph, self.sat, MemoryBudget(self.budget))
        self.encoding = StrategyEncoding(joins)
        self._probe: Step | None = None
        self._stale = False

    def _unblocked(self, ask: Callable[[], Tree | None]) -> Tree | None:
        """Ask the solver until it gives no tree, or one in which no join is blocked."""
        while True:
            if self._stale:
                self._encode()
            tree = ask()
            if tree is None or not self._relaxation.tighten(tree):
                return tree
            self._stale = True

    def _literals(self, conditions: Sequence[Condition]) -> list[int]:
        return [self.encoding.literal(condition.formula) for condition in conditions]

    def find(self, conditions: Sequence[Condition]) -> Tree | None:
        tree = self._unblocked(lambda: self.encoding.solve(self._literals(conditions)))
        return self._checked(tree, conditions)

    def suspects(self, conditions: Sequence[Condition]) -> list[Condition]:
        core = set(self.sat.core())
        return [c for c, literal in zip(conditions, self._literals(conditions)) if literal in core]

    def repair(self, conditions: Sequence[Condition]) -> list[Condition]:
        tree = self._checked(self._unblocked(partial(self._breaking_fewest, conditions)), [])
        assert tree is not None
        return list(violated(conditions, self.builder.unchecked(tree)))

    def _breaking_fewest(self, conditions: Sequence[Condition]) -> Tree:
        encoding, literals = self.encoding, self._literals(conditions)
        # more[i]: do the first i conditions have more false literals than are allowed so far?
        more = [self.sat.true] * (len(literals) + 1)
        while True:
            last, more = more, [-self.sat.true]
            for literal, exceeded in zip(literals, last):
                more.append(encoding.any([more[-1], encoding.all([exceeded, -literal])]))
            tree = encoding.solve([-more[-1]])
            if tree is not None:
                return tree

    def forced(self, conditions: Sequence[Condition]) -> Iterator[tuple[int, int]]:
        """Each process found rules pairs out, until no process can rule out another."""
        before = self._all_before_all()
        for task, name in enumerate(self.product.task):
            self.budget.report(f"what precedes {name}")
            yield task, self.settle(conditions, task, before)

    def settle(self, conditions: Sequence[Condition], task: int, before: list[int]) -> int:
        """Narrow `before` until it is exact for this task, and give that entry."""
        while (tree := self.freeing(conditions, task, before[task])) is not None:
            self._narrow(before, tree.items())
        return before[task]

    def freeing(self, conditions: Sequence[Condition], task: int, earlier: int) -> Tree | None:
        """A process in which one of the `earlier` tasks does not precede this one."""
        if not earlier:
            return None
        tree = self._unblocked(partial(self._freeing, conditions, task, earlier))
        if tree is not None and not earlier & ~self.preceding(tree, task):
            raise EngineError("an engine's process keeps the order that it claims to break")
        return self._checked(tree, conditions)

    def _freeing(self, conditions: Sequence[Condition], task: int, earlier: int) -> Tree | None:
        encoding, doing = self.encoding, []
        if self.product.problem.tasks[task].joins:
            step = self._probe = self._probe or encoding.some_join()
            doing = encoding.doing(step, task)
        else:
            step = encoding.step(task)
        goal = self.sat.new()
        self.sat.add([-goal, *[-encoding.below(other, step) for other in bits(earlier)]])
        tree = encoding.solve([*self._literals(conditions), *doing, goal])
        self.sat.add([-goal])
        return tree

    def preceding(self, tree: Tree, task: int) -> int:
        before = self._all_before_all()
        self._narrow(before, tree.items())
        return before[task]


class GraphDecider(Decider):
    """Grows the AND/OR graph for each question."""

    def __init__(self, product: Product, budget: Budget, most_bytes: int | None = None) -> None:
        super().__init__(product, budget)
        self.most_bytes = most_bytes

    def _forest(self, conditions: Sequence[Condition]) -> Forest:
        return grow(
            self.product,
            MemoryBudget(self.budget, self.most_bytes),
            [c.formula for c in conditions],
        )

    def find(self, conditions: Sequence[Condition]) -> Tree | None:
        return self._checked(next(self._forest(conditions).trees(), None), conditions)

    def forced(self, conditions: Sequence[Condition]) -> Iterator[tuple[int, int]]:
        before = self._all_before_all()
        for node, sides in self._forest(conditions).operations(self.budget).items():
            self.budget.check()
            self._narrow(before, [(node, side) for side in sides])
        return enumerate(before)
