"""All processes that meet the conditions, packed in one AND/OR graph."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from heapq import heappop, heappush
from itertools import islice
from typing import TypeAlias

from cpplan.base.budget import Budget
from cpplan.base.graphs import bits
from cpplan.base.search.memory import MemoryBudget
from cpplan.domain.formula import Formula
from cpplan.product.geometry.bitsets import Product
from cpplan.product.geometry.cuts import Cuts, SinglePartCuts
from cpplan.product.geometry.names import Tree
from cpplan.product.search.strategy import Strategy

#: From a connected set of parts to one side of each of its cuts.
CutFinder: TypeAlias = Callable[[int], Iterable[int]]
#: From a node and its operations to those worth keeping. It sees a node after all above it.
Selector: TypeAlias = Callable[[int, Iterator[int]], Iterator[int]]
Way: TypeAlias = tuple[int, int]


class Forest:
    """Vertex v makes `nodes[v]` from the two vertices of any of its `ways`.

    Inputs come before what they make, and the last vertex is the product. Every vertex and way
    is in some process, and every process is one choice of ways. A node has several vertices
    only where tracked conditions tell its partial processes apart.
    """

    def __init__(self, nodes: list[int], ways: list[list[Way]]) -> None:
        self.nodes, self.ways = nodes, ways

    @staticmethod
    def of_tree(product: Product, tree: Tree, budget: Budget) -> Forest:
        sides: dict[int, list[int]] = {1 << element: [] for element in range(product.elements)}
        for node, side in tree.items():
            sides[node] = [side]
        return _without_states(sides, budget)

    def __bool__(self) -> bool:
        return bool(self.nodes)

    def count(self, budget: Budget) -> int:
        counts: list[int] = []
        for ways in self.ways:
            budget.check()
            counts.append(sum([counts[a] * counts[b] for a, b in ways]) if ways else 1)
        return counts[-1] if counts else 0

    def operations(self, budget: Budget) -> dict[int, list[int]]:
        """For each node, the first input of each operation that makes it."""
        nodes = self.nodes
        sides: dict[int, list[int]] = {}
        for node, ways in zip(nodes, self.ways):
            budget.check()
            firsts = [nodes[a] for a, _ in ways]
            sides[node] = list(dict.fromkeys(sides.get(node, []) + firsts))
        return sides

    def trees(self) -> Iterator[Tree]:
        """Each process once. The choices turn like the wheels of an odometer."""
        chosen: list[tuple[int, int, tuple[int, ...]]] = []
        waiting: tuple[int, ...] = (len(self.nodes) - 1,)
        choice = 0
        while self.nodes:
            while waiting:
                vertex, waiting = waiting[-1], waiting[:-1]
                if self.ways[vertex]:
                    chosen.append((vertex, choice, waiting))
                    waiting, choice = waiting + self.ways[vertex][choice], 0
            yield {self.nodes[v]: self.nodes[self.ways[v][at][0]] for v, at, _ in chosen}
            while chosen and chosen[-1][1] + 1 == len(self.ways[chosen[-1][0]]):
                chosen.pop()
            if not chosen:
                return
            vertex, last, rest = chosen.pop()
            waiting, choice = (*rest, vertex), last + 1


def grow(
    product: Product,
    memory: MemoryBudget,
    formulas: Iterable[Formula] | None = None,
    *,
    cuts: CutFinder | None = None,
    select: Selector | None = None,
) -> Forest:
    """The forest of the processes that meet the formulas, by default the product's conditions."""
    if formulas is None:
        formulas = [condition.formula for condition in product.problem.conditions]
    strategy = Strategy(product, formulas, memory)
    sides = _explore(product, strategy, cuts or cuts_for(strategy, memory), memory, select)
    if strategy.tracks:
        return _trimmed(_with_states(sides, strategy, memory), memory.budget)
    forest = _without_states(sides, memory.budget)
    if len(forest.nodes) == len(sides):
        return forest
    whole = forest and forest.nodes[-1] == product.whole
    return _trimmed(forest, memory.budget) if whole else Forest([], [])


def cuts_for(strategy: Strategy, memory: MemoryBudget) -> CutFinder:
    """Give the quickest way to find every cut that the strategy may allow."""
    return (SinglePartCuts if strategy.is_linear else Cuts)(strategy.product, memory)


def _explore(
    product: Product,
    strategy: Strategy,
    cuts: CutFinder,
    memory: MemoryBudget,
    select: Selector | None,
) -> dict[int, list[int]]:
    """From the product down: each node that is reached, with one input of each operation."""
    operations = permitted_operations(product, strategy, cuts, memory)
    node_bytes = (600 if strategy.empty else 900) + product.elements + len(product.task) // 4
    way_bytes = 150 + product.elements // 4
    sides: dict[int, list[int]] = {product.whole: []}
    pending = [-product.whole]
    explored = 0
    while pending:
        node = -heappop(pending)
        found = iter(operations(node) if node & node - 1 else ())
        if select:
            found = select(node, found)
        kept = sides[node]
        while batch := list(islice(found, 1000)):
            kept += batch
            inputs = batch + [node ^ side for side in batch]
            fresh = [given for given in inputs if given not in sides]
            memory.take(way_bytes * len(batch) + node_bytes * len(fresh))
            for given in fresh:
                sides[given] = []
                heappush(pending, -given)
        memory.budget.check()
        explored += 1
        if not explored & 4095:
            memory.budget.report(f"{len(sides):,} subassemblies")
    return sides


def permitted_operations(
    product: Product, strategy: Strategy, cuts: CutFinder, memory: MemoryBudget
) -> CutFinder:
    """From a node to one input of each operation that makes it and by itself breaks nothing."""
    operations = _with_unary_tasks(product, cuts, memory) if product.unary else cuts
    allows = cache(strategy.allows)

    def permitted(node: int) -> Iterator[int]:
        for side in operations(node):
            memory.budget.check()
            other = node ^ side
            if strategy.judge(side, other) is not None and allows(side) and allows(other):
                yield side

    return operations if strategy.empty else permitted


def _with_unary_tasks(product: Product, cuts: CutFinder, memory: MemoryBudget) -> CutFinder:
    """Extend the cuts of parts to the operations of nodes."""
    known: dict[int, list[int]] = {}

    def remembered(parts: int) -> Iterator[int]:
        found = []
        for side in cuts(parts) if parts & parts - 1 else ():
            memory.take(50)
            found.append(side)
            yield side
        known[parts] = found

    def operations(node: int) -> Iterator[int]:
        parts = node & product.parts
        done = [
            (1 << at, product.needs[product.unary[at - product.size]]) for at in bits(node ^ parts)
        ]
        for task, _ in done:
            yield node ^ task
        anywhere = sum(task for task, needs in done if not needs)
        for side in known[parts] if parts in known else remembered(parts):
            first = side
            for task, needs in done:
                if needs & side:
                    if needs & ~side:
                        break
                    first |= task
            else:
                share = anywhere
                while share:
                    yield first | share
                    share = share - 1 & anywhere
                yield first

    return operations


def _without_states(sides: dict[int, list[int]], budget: Budget) -> Forest:
    """From the parts up: the nodes that can be made."""
    vertex: dict[int, int] = {}
    all_ways = []
    # An input is a subset of what it makes, so it is the smaller number.
    for node in sorted(sides):
        budget.check()
        try:
            ways = [(vertex[side], vertex[node ^ side]) for side in sides[node]]
        except KeyError:
            made = [side for side in sides[node] if side in vertex and node ^ side in vertex]
            ways = [(vertex[side], vertex[node ^ side]) for side in made]
        if ways or not node & node - 1:
            vertex[node] = len(vertex)
            all_ways.append(ways)
    return Forest(list(vertex), all_ways)


def _with_states(sides: dict[int, list[int]], strategy: Strategy, memory: MemoryBudget) -> Forest:
    """From the parts up: a vertex for each node and state. In the product, all states are one."""
    vertices: dict[int, list[tuple[int, int]]] = {}
    forest = Forest([], [])
    for node in sorted(sides):
        settled = strategy.settled(node)
        by_state: dict[int | None, list[Way]] = {}
        if not node & node - 1:
            by_state[strategy.normal(0, settled)] = []
        for side in sides[node]:
            broken, others = strategy.judge(side, node ^ side) or 0, vertices[node ^ side]
            for state, a in vertices[side]:
                memory.take(80 * len(others))
                for other, b in others:
                    merged = strategy.normal(broken | state | other, settled)
                    by_state.setdefault(merged, []).append((a, b))
        vertices[node] = []
        for merged, ways in by_state.items():
            if merged is not None:
                memory.take(300)
                vertices[node].append((merged, len(forest.nodes)))
                forest.nodes.append(node)
                forest.ways.append(ways)
    return forest if vertices[strategy.product.whole] else Forest([], [])


def _trimmed(forest: Forest, budget: Budget) -> Forest:
    """Only what the last vertex is made from."""
    used = {len(forest.nodes) - 1} if forest else set()
    for vertex in reversed(range(len(forest.nodes))):
        if vertex in used:
            budget.check()
            used.update(*forest.ways[vertex])
    new = {vertex: at for at, vertex in enumerate(sorted(used))}
    for vertex in new:
        budget.check()
        forest.ways[vertex] = [(new[a], new[b]) for a, b in forest.ways[vertex]]
    return Forest([forest.nodes[v] for v in new], [forest.ways[v] for v in new])
