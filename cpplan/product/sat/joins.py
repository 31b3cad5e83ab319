"""The trees of joins that a product's geometry allows, as clauses.

A tree is known by which two of any three parts come together first. Only the triples that are
triangles of the chordal graph get variables: trees on its cliques that agree where they overlap
always extend to one on all parts. So the size follows the graph's width, not the processes.
"""

from __future__ import annotations

from collections.abc import Mapping
from itertools import combinations, permutations
from random import Random

from cpplan.base.graphs import bits, strong_components
from cpplan.base.search.memory import MemoryBudget
from cpplan.product.geometry.bitsets import Product
from cpplan.product.geometry.chordal import ChordalGraph
from cpplan.solvers.sat import SatSolver

CLAUSE_BYTES = 60


class JoinsEncoding:
    """`first[a, b, c]` says that parts a and b are together before c is with them."""

    def __init__(
        self, product: Product, graph: ChordalGraph, sat: SatSolver, memory: MemoryBudget
    ) -> None:
        self.product, self.graph, self.sat, self.memory = product, graph, sat, memory
        self.edges = [(a, b) for a, b in graph.cliques(2)]
        self.first: dict[tuple[int, int, int], int] = {}
        #: Each triangle three times, as a, b, c and `first[a, b, c]`.
        self.triples: list[tuple[int, int, int, int]] = []
        self._late: dict[tuple[int, int], int] = {}
        self._linear = 0
        self._state_trees()
        self._state_directions()
        self._state_liaisons()

    def _state_trees(self) -> None:
        add, first = self.sat.add, self.first
        for x, y, z in self.graph.cliques(3):
            self.memory.take(CLAUSE_BYTES * 60)
            options = []
            for a, b, c in ((x, y, z), (x, z, y), (y, z, x)):
                options.append(self.sat.new())
                first[a, b, c] = first[b, a, c] = options[-1]
                self.triples.append((a, b, c, options[-1]))
            add(options)
            for one, other in combinations(options, 2):
                add([-one, -other])
        for clique in self.graph.cliques(4):
            self.memory.take(CLAUSE_BYTES * 24)
            for a, b, c, d in permutations(clique):
                add([-first[a, b, c], first[a, d, c], first[a, b, d]])

    def _state_directions(self) -> None:
        """Each pair meets along a direction: the binary digits of its axis, and then its sign."""
        sat, add, axes = self.sat, self.sat.add, self.product.axes
        width = (axes - 1).bit_length()
        code: dict[tuple[int, int], tuple[int, ...]] = {}
        for a, b in self.edges:
            *digits, minus = code[a, b] = tuple([sat.new() for _ in range(width + 1)])
            code[b, a] = *digits, -minus
            not_along = [
                [-digit if axis >> at & 1 else digit for at, digit in enumerate(digits)]
                for axis in range(1 << width)
            ]
            for clause in not_along[axes:]:
                add(clause)
            for direction, blockers in enumerate(self.product.blockers):
                if blockers[a] >> b & 1:
                    add([*not_along[direction % axes], minus if direction < axes else -minus])
        for a, b, c, together in self.triples:
            self.memory.budget.check()
            for one, other in zip(code[a, c], code[b, c]):
                add([-together, -one, other])
                add([-together, one, -other])

    def _state_liaisons(self) -> None:
        """Every join makes a liaison, which keeps every subassembly connected.

        Read backwards, each elimination adds one part and so one join to the tree: the one at
        which the part meets its nearest later neighbours. Its liaison is between one such pair,
        or is handed up to them through the parts that were eliminated earlier.
        """
        sat, add, first = self.sat, self.sat.add, self.first
        reasons: dict[frozenset[int], list[int]] = {frozenset(edge): [] for edge in self.edges}
        for part, later in self.graph.later.items():
            self.memory.budget.check()
            nearest = []
            for other in later:
                linked = sat.new()
                if not self.product.neighbours[part] >> other & 1:
                    add([-linked, *reasons[frozenset((part, other))]])
                nearest.append(sat.new())
                add([-nearest[-1], linked])
                for third in later:
                    if third != other:
                        add([-nearest[-1], -first[part, third, other]])
                        handed = sat.new()
                        add([-handed, linked])
                        add([-handed, first[part, third, other]])
                        reasons[frozenset((third, other))].append(handed)
            if later:
                add(nearest)

    def some_node(self) -> list[int]:
        """A variable for each part, such that the true ones are a node of the tree."""
        sat, add = self.sat, self.sat.add
        self.memory.take(CLAUSE_BYTES * (len(self.triples) + 4 * self.product.size))
        member = [sat.new() for _ in range(self.product.size)]
        add(member)
        for a, b, c, together in self.triples:
            add([-member[a], -member[b], member[c], together])
        # A set is connected in a chordal graph if only one member has no later neighbour in it.
        self._at_most_one(
            [[-member[p], *[member[q] for q in later]] for p, later in self.graph.later.items()]
        )
        return member

    def _at_most_one(self, clauses: list[list[int]]) -> None:
        """All of these clauses but one must hold."""
        earlier = -self.sat.true
        for clause in clauses:
            so_far = self.sat.new()
            self.sat.add([-earlier, *clause])
            self.sat.add([so_far, *clause])
            self.sat.add([-earlier, so_far])
            earlier = so_far

    def linear(self) -> int:
        """A literal that makes the parts come one by one. Each node needs `keep_in_line` too."""
        if self._linear:
            return self._linear
        sat, late = self.sat, self._late
        linear = self._linear = sat.new()
        earlier: list[list[int]] = [[-linear] for _ in range(self.product.size)]
        for a, b in self.edges:
            late[a, b] = sat.new()
            late[b, a] = -late[a, b]
            earlier[a].append(late[a, b])
            earlier[b].append(late[b, a])
        self._at_most_one(earlier)
        for a, b, c, together in self.triples:
            self.memory.take(3 * CLAUSE_BYTES)
            sat.add([-linear, together, -late[c, a], -late[c, b]])
            sat.add([-linear, -together, late[c, a]])
            sat.add([-linear, -together, late[c, b]])
        return linear

    def keep_in_line(self, member: list[int], several: int) -> None:
        """In a linear process, a node of several parts holds those that come first."""
        self.memory.take(CLAUSE_BYTES * len(self._late))
        for (a, b), late in self._late.items():
            self.sat.add([-self._linear, -several, member[a], -member[b], late])

    def prefer(self, tree: Mapping[int, int]) -> None:
        """Make the solver try this tree first, so that it finds those that are near it."""
        meeting = [[0] * self.product.size for _ in range(self.product.size)]
        for node, side in tree.items():
            self.memory.budget.check()
            others = list(bits((node ^ side) & self.product.parts))
            for a in bits(side & self.product.parts):
                for b in others:
                    meeting[a][b] = meeting[b][a] = node
        self.sat.prefer(
            [first if meeting[a][b] < meeting[a][c] else -first for a, b, c, first in self.triples]
        )

    def read(self, model: list[int], nodes: list[int], chance: Random) -> dict[int, int]:
        """The joins of a model in which these sets of parts are nodes: an input for each output.

        What the model leaves open is left to chance, so that the trees differ widely.
        """
        group = [1 << part for part in range(self.product.size)]
        tree = {}
        for a, b in self._meeting_order(model, nodes, chance):
            if group[a] != group[b]:
                joined = group[a] | group[b]
                tree[joined] = group[a]
                for part in bits(joined):
                    group[part] = joined
        return tree

    def _meeting_order(
        self, model: list[int], nodes: list[int], chance: Random
    ) -> list[tuple[int, int]]:
        count = len(self.edges)
        edge = {pair: at for at, (a, b) in enumerate(self.edges) for pair in ((a, b), (b, a))}
        # Each event, with those that come no later. Events past `count` only keep order.
        events = list(range(count + self.product.size + len(nodes)))
        chance.shuffle(events)
        after: dict[int, list[int]] = {event: [] for event in events}
        for a, b, c, together in self.triples:
            if model[together] > 0:
                after[edge[a, c]] += edge[a, b], edge[b, c]
                after[edge[b, c]].append(edge[a, c])
        if self._linear and model[self._linear] > 0:
            for (a, b), late in self._late.items():
                if model[abs(late)] == late:
                    after[count + a].append(edge[a, b])
                    after[edge[a, b]].append(count + b)
        for event, node in enumerate(nodes, count + self.product.size):
            for at, (a, b) in enumerate(self.edges):
                inside = (node >> a & 1) + (node >> b & 1)
                if inside == 2:
                    after[event].append(at)
                elif inside:
                    after[at].append(event)
        return [self.edges[same[0]] for same in strong_components(after) if same[0] < count]
