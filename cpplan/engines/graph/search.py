"""Depth-first branch and bound on a decision graph (Part II, section 5)."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from typing import NamedTuple

from cpplan.base.budget import Budget
from cpplan.base.graphs import find_cycle
from cpplan.domain.clause import Clause
from cpplan.domain.formula import Arc
from cpplan.domain.method import Method, uses
from cpplan.engines.graph.bounds import NodeBounds, ObjectiveTraits, may_beat
from cpplan.engines.graph.branching import Branching, Unmet
from cpplan.engines.graph.decision_graph import DecisionGraph
from cpplan.engines.graph.partition import OPEN, Mark, Partition, Step
from cpplan.measures.objective import Cost, LowerBound

#: The first seven are the columns of the paper's Tables 1 and 3.
STATISTICS = (
    "graph_nodes",
    "graph_arcs",
    "preprocessed",
    "tree_nodes",
    "fathomed",
    "pruned",
    "leaves",
    "inconsistent",
    "subproblems",
    "pieces",
)
#: A search for the fewest arcs starts again after so many steps, and then branches first where
#: it failed before. Each time it may run longer, so it ends.
FIRST_RESTART = 200
RESTART_GROWTH = 1.4
#: A larger cover is first tested whole: accepting a long path arc by arc takes quadratic time.
LARGE_COVER = 300


class _Open(NamedTuple):
    """A node of the tree whose children have not all been visited."""

    mark: Mark
    children: Iterator[Step]
    lower_bound: LowerBound | None


class Search:
    """The tree of one set of clauses, whose fixed arcs close no cycle.

    Without a `traits`, nothing is bounded and `plans` generates all precedence graphs.
    `lower_bound` bounds the cost of every plan, and `best` is the cost to beat.
    """

    def __init__(
        self,
        clauses: Sequence[Clause],
        spare: Sequence[Arc],
        traits: ObjectiveTraits | None,
        method: Method,
        statistics: Counter[str],
        budget: Budget,
    ) -> None:
        self._traits, self._method = traits, method
        self._statistics, self._budget = statistics, budget
        self._bounding = uses(method, "local-bound")
        regular = traits is None or traits.regular
        graph = DecisionGraph(clauses, spare, budget)
        self.partition = Partition(graph, budget, uses(method, "feasibility-cutting"))
        self._branching = Branching(self.partition, method, regular, statistics, budget)
        useless = _preprocessed(graph, regular) if uses(method, "preprocessing") else []
        statistics["graph_nodes"] += graph.size
        statistics["graph_arcs"] += sum(map(len, graph.forces))
        statistics["preprocessed"] += len(useless)
        self.consistent = self.partition.start(useless)
        self.best: Cost | None = None
        self.lower_bound: LowerBound | None = None
        if traits and self.consistent:
            unmet = list(self.partition.unmet()[0].values())
            self.lower_bound = NodeBounds(traits, self.partition, unmet, root=True).lower_bound()

    @property
    def proved(self) -> bool:
        """Has the upper bound met the global lower bound?"""
        return uses(self._method, "global-bound") and not may_beat(self.lower_bound, self.best)

    def plans(self) -> Iterator[list[Arc]]:
        """Each plan that is better than all before it."""
        root = self.partition.mark()
        restarting = self._traits and self._traits.sparsity and uses(self._method, "restarts")
        allowance = FIRST_RESTART if restarting else math.inf
        while self.consistent and not (yield from self._explore(allowance)):
            self.partition.undo(root)
            allowance *= RESTART_GROWTH

    def _explore(self, allowance: float) -> Generator[list[Arc], None, bool]:
        """Search from the root. False if that takes more steps than allowed."""
        partition, statistics = self.partition, self._statistics
        stack = [
            _Open(partition.mark(), iter([Step()]), self.lower_bound if self._bounding else None)
        ]
        while stack and not self.proved:
            self._budget.check()
            allowance -= 1
            if allowance < 0:
                return False
            parent = stack[-1]
            step = next(parent.children, None)
            if step is None:
                stack.pop()
                continue
            statistics["tree_nodes"] += 1
            partition.undo(parent.mark)
            if not may_beat(parent.lower_bound, self.best):
                statistics["pruned"] += 1
            elif not partition.take(step):
                statistics["inconsistent"] += 1
                self._branching.failures.update(step.accept)
            elif child := (yield from self._visit()):
                stack.append(child)
        return True

    def _visit(self) -> Generator[list[Arc], None, _Open | None]:
        """Gives the plans at the present node, and then the node if it is to be branched on."""
        partition, traits = self.partition, self._traits
        unmet, needed = partition.unmet()
        bounds = NodeBounds(traits, partition, list(unmet.values()), root=False) if traits else None
        if not unmet:
            leaf = self._is_leaf()
            if leaf or bounds:
                yield from self._offer(bounds)
            if leaf:
                return None
        lower_bound = bounds.lower_bound() if bounds and self._bounding else None
        if not may_beat(lower_bound, self.best) or (
            bounds and self._bounding and bounds.caps_out_of_reach()
        ):
            self._statistics["pruned"] += 1
            return None
        focus = None
        if bounds and traits and traits.sparsity and bounds.cover.nodes:
            focus, arcs = self._try_cover(bounds.cover.nodes)
            if arcs is not None and may_beat((len(arcs),), self.best):
                self._statistics["leaves"] += 1
                self.best = (len(arcs),)
                yield arcs
        return _Open(partition.mark(), self._children(unmet, needed, bounds, focus), lower_bound)

    def _is_leaf(self) -> bool:
        """With every clause met: is there nothing left to branch on? Counts what is cut."""
        left = self._branching.open_decisions()
        if left and not self._branching.cutting:
            return False
        self._statistics["tree_nodes"] += left.total()
        self._statistics["fathomed"] += left.total() - len(left)
        self._statistics["leaves"] += 1
        return True

    def _offer(self, bounds: NodeBounds | None) -> Iterator[list[Arc]]:
        if bounds:
            cost = bounds.cost()
            if not may_beat(cost, self.best) or not bounds.within_caps():
                return
            self.best = cost
        yield self.partition.arcs()

    def _try_cover(self, nodes: Sequence[int]) -> tuple[int | None, list[Arc] | None]:
        """Accept the arcs behind the bound. Gives the first that fails, or else maybe a plan.

        The bound is wrong only where it fails, so that is the place to branch.
        """
        partition, failures = self.partition, self._branching.failures
        if len(nodes) > LARGE_COVER and not any(partition.graph.denied):
            whole = [*partition.arcs(), *map(partition.graph.arc, nodes)]
            if not find_cycle(whole):
                return None, whole
        mark = partition.mark()
        focus = arcs = None
        for node in sorted(nodes, key=failures.__getitem__, reverse=True):
            if not partition.take(Step(accept=(node,))):
                failures[node] += 1
                focus = node
                break
        else:
            arcs = None if partition.unmet()[0] else partition.arcs()
        partition.undo(mark)
        return focus, arcs

    def _children(
        self, unmet: Unmet, needed: set[int], bounds: NodeBounds | None, focus: int | None
    ) -> Iterator[Step]:
        traits = self._traits
        favoured: set[int] = set()
        if bounds and traits:
            if traits.by_order and uses(self._method, "implied-arcs"):
                step = _taking_implied(bounds.implied, unmet, needed)
                if step.accept or step.reject:
                    return iter([step])
            advised, favoured = bounds.advice()
            focus = advised if focus is None else focus
        if unmet:
            return self._branching.to_meet(unmet, needed, favoured, focus)
        decision = self.partition.side.index(OPEN) // 3
        arcs_first = traits is not None and traits.greedy
        return self._branching.alternatives(
            decision, needed, {3 * decision: (3,)} if arcs_first else None
        )


def _preprocessed(graph: DecisionGraph, regular: bool) -> list[int]:
    """The arc nodes that act on the graph just as their no-arc node does, or worse.

    Those are the ones that no clause wants. An irregular objective may still gain by a candidate.
    """
    kept = graph.fixed_nodes.union(*graph.wanted, () if regular else graph.candidates)
    return [node for node in range(graph.size) if node % 3 and node not in kept]


def _taking_implied(implied: set[int], unmet: Unmet, needed: set[int]) -> Step:
    """An arc that a path implies is free, so it meets its clauses and is otherwise pointless."""
    accept: set[int] = set()
    for nodes in unmet.values():
        if accept.isdisjoint(nodes):
            accept.update([node for node in nodes if node in implied][:1])
    return Step(tuple(sorted(accept)), tuple(sorted(implied - needed)))
