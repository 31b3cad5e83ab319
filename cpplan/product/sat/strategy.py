"""Unary tasks, atoms and strategy terms, as clauses over the tree of joins.

Only the nodes that a condition speaks of get variables: one for each part and each unary task
that they may hold. Two such nodes must be nested or apart. That is stated for a pair only once a
model has crossed them.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import combinations
from random import Random
from typing import NamedTuple, TypeAlias

from cpplan.base.graphs import bits
from cpplan.domain.formula import And, Before, Formula, Not, Or, Term
from cpplan.product.geometry.names import Tree
from cpplan.product.sat.joins import CLAUSE_BYTES, JoinsEncoding

#: A literal for each bit of a node.
Node: TypeAlias = tuple[int, ...]
#: The budget is looked at after this many propagations, which take a few tenths of a second.
_SLICE = 2_000_000


class Undecided(Exception):
    """The solver has done the work that it was allowed, and has no answer."""


class Step(NamedTuple):
    """An operation: its inputs and its output."""

    inputs: tuple[Node, ...]
    output: Node


class StrategyEncoding:
    def __init__(self, joins: JoinsEncoding) -> None:
        self.joins, self.product, self.sat = joins, joins.product, joins.sat
        self._chance = Random(joins.memory.budget.seed)
        self._nodes: list[Node] = []
        self._in_line: int | None = None
        self._gates: dict[tuple[int, ...], int] = {}
        self._literals: dict[tuple[Before | Term, bool], int] = {}
        self._steps = {task: self._unary_step(task) for task in self.product.unary}

    def all(self, literals: Iterable[int]) -> int:
        """A literal that equals their conjunction."""
        true = self.sat.true
        key = tuple(sorted(set(literals) - {true}))
        if -true in key or len(key) < 2:
            return -true if -true in key else key[0] if key else true
        if key not in self._gates:
            self.joins.memory.take(200 + CLAUSE_BYTES * len(key))
            gate = self._gates[key] = self.sat.new()
            self.sat.add([gate, *[-literal for literal in key]])
            for literal in key:
                self.sat.add([-gate, literal])
        return self._gates[key]

    def any(self, literals: Iterable[int]) -> int:
        return -self.all([-literal for literal in literals])

    def _node(self, parts: Sequence[int] = ()) -> Node:
        done = [self.sat.new() for _ in self.product.unary]
        self._nodes.append((*(parts or self.joins.some_node()), *done))
        return self._nodes[-1]

    def _unary_step(self, task: int) -> Step:
        given = self._node()
        own = self.product.marks[task].bit_length() - 1
        self.sat.add([-given[own]])
        for part in bits(self.product.needs[task]):
            self.sat.add([given[part]])
        self._nodes.append((*given[:own], self.sat.true, *given[own + 1 :]))
        return Step((given,), self._nodes[-1])

    def some_join(self) -> Step:
        """A join that may be any of the tree's."""
        left, right, output = self._node(), self._node(), self._node()
        for a, b, both in zip(left, right, output):
            for clause in ([-a, -b], [-a, both], [-b, both], [a, b, -both]):
                self.sat.add(clause)
        return Step((left, right), output)

    def doing(self, step: Step, liaison: int) -> list[int]:
        """The literals that make a join the one that does this liaison."""
        return [side[part] for side, part in zip(step.inputs, bits(self.product.marks[liaison]))]

    def step(self, task: int) -> Step:
        """The operation that does a task."""
        if task not in self._steps:
            self._steps[task] = self.some_join()
            for literal in self.doing(self._steps[task], task):
                self.sat.add([literal])
        return self._steps[task]

    def _holds(self, node: Node, task: int) -> int:
        return self.all([node[at] for at in bits(self.product.marks[task])])

    def below(self, task: int, step: Step) -> int:
        return self.any([self._holds(given, task) for given in step.inputs])

    def _several(self, node: Node) -> int:
        neighbours = self.product.neighbours
        pairs = [(a, b) for a, near in enumerate(neighbours) for b in bits(near) if a < b]
        return self.any([self.all([node[a], node[b]]) for a, b in pairs])

    def _within(self, inner: Node, outer: Node) -> int:
        return self.all([self.any([-a, b]) for a, b in zip(inner, outer)])

    def literal(self, formula: Formula, wanted: bool = True) -> int:
        """A literal that gives the formula the wanted value, and can be true whenever it has it."""
        if isinstance(formula, Not):
            return self.literal(formula.part, not wanted)
        if isinstance(formula, And | Or):
            gate = self.all if isinstance(formula, And) == wanted else self.any
            return gate([self.literal(part, wanted) for part in formula.parts])
        if (formula, wanted) not in self._literals:
            self._literals[formula, wanted] = self._leaf(formula, wanted)
        return self._literals[formula, wanted]

    def _leaf(self, leaf: Before | Term, wanted: bool) -> int:
        task = self.product.task
        if isinstance(leaf, Before):
            if leaf.first not in task or leaf.then not in task:
                return self.literal(self.product.on_tasks(leaf), wanted)
            truth = self.below(task[leaf.first], self.step(task[leaf.then]))
        elif leaf.kind in ("linear", "base"):
            return self._linear(leaf) if wanted else self._not_linear(leaf)
        elif leaf.kind == "cluster":
            truth = self._cluster([task[name] for name in leaf.names])
        elif any(self.product.problem.task(name).joins for name in leaf.names):
            return self._subassembly(self.product.task_set(leaf.names), wanted)
        else:
            truth = self._on_one_part([task[name] for name in leaf.names])
        return truth if wanted else -truth

    def _cluster(self, tasks: list[int]) -> int:
        """Each task's operation is the last of them all, or makes an input of another's."""
        steps = [self.step(task) for task in tasks]
        placed = []
        for task, step in zip(tasks, steps):
            inputs = [given for other in steps if other is not step for given in other.inputs]
            feeds = [self.all([self._holds(i, task), self._within(i, step.output)]) for i in inputs]
            last = self.all([self._holds(step.output, other) for other in tasks])
            placed.append(self.any([last, *feeds]))
        return self.all(placed)

    def _subassembly(self, tasks: int, wanted: bool) -> int:
        members = 0
        for task in bits(tasks):
            members |= self.product.marks[task]
        if self.product.held(members) != tasks:
            return -self.sat.true if wanted else self.sat.true
        node = self._node()
        inside = [literal for at, literal in enumerate(node) if members >> at & 1]
        outside = [literal for at, literal in enumerate(node) if not members >> at & 1]
        if wanted:
            return self.all([*inside, -self.any(outside)])
        # In a binary tree, a set is no node exactly if some node crosses it.
        return self.all([self.any(inside), -self.all(inside), self.any(outside)])

    def _on_one_part(self, tasks: list[int]) -> int:
        """Does some node hold these unary tasks and nothing else?"""
        size, options = self.product.size, []
        for node in [self.step(task).output for task in tasks]:
            done = [lit if t in tasks else -lit for t, lit in zip(self.product.unary, node[size:])]
            options.append(self.all([*done, -self._several(node)]))
        return self.any(options)

    def _linear(self, term: Term) -> int:
        self._in_line = self._in_line or 0
        if term.kind == "linear" or self.product.size == 1:
            return self.joins.linear()
        base, node = self.product.part[term.names[0]], self._node()
        pairs = [
            self.all([node[p] if p in (base, q) else -node[p] for p in range(self.product.size)])
            for q in bits(self.product.neighbours[base])
        ]
        return self.all([self.joins.linear(), self.any(pairs)])

    def _not_linear(self, term: Term) -> int:
        one = self._node()
        if term.kind == "base":
            return self.all([self._several(one), -one[self.product.part[term.names[0]]]])
        other = self._node()
        apart = [self.any([-a, -b]) for a, b in zip(one, other)]
        return self.all([self._several(one), self._several(other), *apart])

    def solve(self, assumptions: Sequence[int], propagations: int | None = None) -> Tree | None:
        """A process in which the assumptions hold. Raises `Undecided` after that much work."""
        while self._in_line is not None and self._in_line < len(self._nodes):
            node = self._nodes[self._in_line]
            self.joins.keep_in_line(list(node), self._several(node))
            self._in_line += 1
        while self._satisfiable(assumptions, propagations):
            model = self.sat.model()
            sets = [sum([1 << at for at, v in enumerate(n) if model[v] > 0]) for n in self._nodes]
            crossed = [
                (one, other)
                for (one, a), (other, b) in combinations(zip(self._nodes, sets), 2)
                if a & b not in (0, a, b)
            ]
            if not crossed:
                return self._read(model, sets)
            for one, other in crossed:
                self._nest(one, other)
        return None

    def _satisfiable(self, assumptions: Sequence[int], propagations: int | None) -> bool:
        if propagations is None:
            return self.sat.solve(assumptions)
        for done in range(0, propagations, _SLICE):
            answer = self.sat.attempt(assumptions, min(_SLICE, propagations - done))
            if answer is not None:
                return answer
        raise Undecided

    def _nest(self, one: Node, other: Node) -> None:
        self.joins.memory.take(3 * CLAUSE_BYTES * len(one))
        add = self.sat.add
        inside, around, apart = self.sat.new(), self.sat.new(), self.sat.new()
        add([inside, around, apart])
        for a, b in zip(one, other):
            add([-inside, -a, b])
            add([-around, a, -b])
            add([-apart, -a, -b])

    def _read(self, model: list[int], sets: list[int]) -> Tree:
        parts = self.product.parts
        joins = self.joins.read(model, sorted({node & parts for node in sets}), self._chance)
        tree: dict[int, int] = {}
        # The first nodes are the input and the output of each unary task.
        chains: dict[int, list[int]] = {}
        for given, output in list(zip(sets[::2], sets[1::2]))[: len(self.product.unary)]:
            tree[output] = given
            chains.setdefault(given & parts, []).append(output)
        finished = {1 << part: 1 << part for part in range(self.product.size)}
        finished.update({node: max(chains[node]) for node in finished if node in chains})
        for node, side in joins.items():
            joined = finished[side] | finished[node ^ side]
            tree[joined] = finished[side]
            finished[node] = max(chains.get(node, [joined]))
        return tree
