"""A quicker process from a given one, by simulated annealing. It proves nothing.

A move takes a subassembly, a part or a unary task out of the tree and joins it elsewhere. Only
the operations above its old and its new place change, and the trees share all others.
"""

from __future__ import annotations

from math import exp, log, log1p
from random import Random
from typing import NamedTuple

from cpplan.base.budget import Budget
from cpplan.base.graphs import bits
from cpplan.base.search.memory import MemoryBudget
from cpplan.checkers.process import violated
from cpplan.product.geometry.bitsets import Product
from cpplan.product.geometry.names import ProcessBuilder, Tree
from cpplan.product.search.strategy import Strategy

#: In mean times of a task: the difference below which two paths count as nearly equal, and the
#: temperature at the start.
_BLUR = 1.0
_HEAT = 0.8


class _Vertex(NamedTuple):
    node: int
    #: The liaisons that end at its parts.
    liaisons: int
    #: The parts that it would hit, in one field of bits for each direction.
    hits: int
    makespan: float
    #: A smooth makespan, which also falls when a path that is nearly the longest gets shorter.
    energy: float
    inputs: tuple[_Vertex, ...]


class _Invalid(Exception):
    """No operation joins these inputs."""


class Annealing:
    def __init__(self, product: Product, budget: Budget) -> None:
        self.product, self.budget = product, budget
        self._chance = Random(budget.seed)
        formulas = [condition.formula for condition in product.problem.conditions]
        self._strategy = Strategy(product, formulas, MemoryBudget(budget))
        self._mean = product.time((1 << len(product.task)) - 1) / len(product.task) or 1
        self._times: dict[int, float] = {}
        self._fresh: list[_Vertex] = []
        self._work = 0
        width = product.elements + 1
        self._ones = sum([1 << width * direction for direction in range(2 * product.axes)])
        # Adding `_fill` carries into the top bit of each field that is not empty.
        self._fill, self._tops = self._ones * product.whole, self._ones << product.elements
        liaisons = sum([1 << at for at, task in enumerate(product.problem.tasks) if task.joins])
        self._leaves = [_Vertex(1 << at, 0, 0, 0, 0, ()) for at in range(product.elements)]
        for part in range(product.size):
            hits = sum([hit[part] << width * at for at, hit in enumerate(product.blockers)])
            self._leaves[part] = _Vertex(
                1 << part, product.touching[part] & liaisons, hits, 0, 0, ()
            )
        #: For each part and unary task, the parts beside which it may find a new place.
        self._near = [list(bits(near or product.parts)) for near in product.neighbours]
        self._near += [list(bits(product.needs[task] or product.parts)) for task in product.unary]

    def improved(self, tree: Tree, work: int) -> Tree:
        """Give the quickest process met while building about `work` operations."""
        vertices = {leaf.node: leaf for leaf in self._leaves}
        for node in sorted(tree):
            vertices[node] = self._join(vertices[tree[node]], vertices[node ^ tree[node]])
        current = vertices[self.product.whole]
        least, self._work = current.makespan, 0
        while self._work < work and not self.budget.spent():
            self._fresh.clear()
            try:
                other = self._neighbour(current)
            except _Invalid:
                continue
            finally:
                self._work += 3 + len(self._fresh)
            heat = _HEAT * (1 - self._work / work)
            if other.energy - current.energy > -heat * log(1 - self._chance.random()):
                continue
            if self._strategy.empty or self._keeps_conditions(other):
                current = other
                if current.makespan < least - 1e-9:
                    least, tree = current.makespan, _tree_of(current)
                    self._work += len(tree) // 4
        return tree

    def _keeps_conditions(self, root: _Vertex) -> bool:
        self._work += 8 * len(self._fresh)
        judge = self._strategy.judge
        if any(judge(*[given.node for given in made.inputs]) is None for made in self._fresh):
            return False
        if not self._strategy.tracks:
            return True
        self._work += 30 * self.product.elements
        process = ProcessBuilder(self.product).unchecked(_tree_of(root))
        return not violated(self.product.problem.conditions, process)

    def _neighbour(self, root: _Vertex) -> _Vertex:
        chance = self._chance
        element = chance.randrange(self.product.elements)
        old = _path(root, 1 << element)
        while len(old) > 2 and chance.random() < 0.4:
            old.pop()
        moved = old[-1]
        new = _path(root, 1 << chance.choice(self._near[element]))
        # Short moves and long ones are both needed, so distances are drawn on a log scale.
        distance = int((len(new) + 1) ** chance.random())
        new = new[: len(new) + 1 - distance if chance.random() < 0.5 else distance]
        self._work += (len(old) + len(new)) // 8
        if not new[-1].node & ~moved.node or new[-1].node | moved.node == old[-2].node:
            raise _Invalid
        fork = sum([a is b for a, b in zip(old, new)])
        if fork == len(new):
            return self._rebuilt(new, self._join(self._without(old[fork - 1 :]), moved))
        grown = self._rebuilt(new[fork:], self._join(new[-1], moved))
        if fork < len(old) - 1:
            grown = self._join(self._without(old[fork:]), grown)
        return self._rebuilt(new[:fork], grown)

    def _without(self, path: list[_Vertex]) -> _Vertex:
        """Give the top of this path without its last vertex."""
        first, second = path[-2].inputs
        return self._rebuilt(path[:-1], second if first is path[-1] else first)

    def _rebuilt(self, path: list[_Vertex], vertex: _Vertex) -> _Vertex:
        """Give the top of this path, with `vertex` in the place of its last."""
        for at in range(len(path) - 1, 0, -1):
            first, second = path[at - 1].inputs
            vertex = self._join(vertex, second if first is path[at] else first)
        return vertex

    def _join(self, one: _Vertex, other: _Vertex) -> _Vertex:
        a, a_liaisons, a_hits, a_time, a_energy, _ = one
        b, b_liaisons, b_hits, b_time, b_energy, _ = other
        made = a_liaisons & b_liaisons or self._unary_task(a, b)
        if ((a_hits & b * self._ones) + self._fill) & self._tops == self._tops:
            raise _Invalid
        time = self._times.get(made)
        if time is None:
            time = self._times[made] = float(self.product.time(made) / self._mean)
        if a_energy < b_energy:
            a_energy, b_energy = b_energy, a_energy
        vertex = _Vertex(
            a | b,
            a_liaisons | b_liaisons,
            a_hits | b_hits,
            time + (a_time if a_time > b_time else b_time),
            time + a_energy + _BLUR * log1p(exp((b_energy - a_energy) / _BLUR)),
            (one, other),
        )
        self._fresh.append(vertex)
        return vertex

    def _unary_task(self, a: int, b: int) -> int:
        product = self.product
        given, own = (a, b) if a & product.parts else (b, a)
        if own & product.parts or not given & product.parts:
            raise _Invalid
        task = product.unary[own.bit_length() - 1 - product.size]
        if product.needs[task] & ~given:
            raise _Invalid
        return 1 << task


def _path(vertex: _Vertex, leaf: int) -> list[_Vertex]:
    path = [vertex]
    while vertex.inputs:
        first, second = vertex.inputs
        vertex = first if first.node & leaf else second
        path.append(vertex)
    return path


def _tree_of(root: _Vertex) -> Tree:
    tree, pending = {}, [root]
    for vertex in pending:
        if vertex.inputs:
            # An input with parts comes first, as `Strategy` and the recurrences expect.
            tree[vertex.node] = min([given.node for given in vertex.inputs], key=lambda n: n & -n)
            pending += vertex.inputs
    return tree
