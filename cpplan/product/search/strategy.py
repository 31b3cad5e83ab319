"""Conditions as tests on single operations, for searches that build a process piece by piece.

Every atom and term is true unless some one operation breaks it. A condition that one operation
decides (`a or b -> c`, `linear`, `subassembly(...)`) just rules operations out. Any other is
*tracked*: each partial process has a *state*, the bitset of the leaves that it has broken so far.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from cpplan.base.graphs import bits
from cpplan.base.search.memory import MemoryBudget
from cpplan.domain.formula import (
    And,
    Before,
    Formula,
    Not,
    Or,
    Term,
    conjuncts,
    leaves,
    negation_normal,
    split_conjunctions,
)
from cpplan.product.geometry.bitsets import Product

Leaf = Before | Term


class _Clause(NamedTuple):
    """A condition with a bit for each of its leaves, and if tracked, one that says it is `met`."""

    formula: Formula
    bit: dict[Leaf, int]
    mask: int
    met: int


class PartNeeds:
    """The conditions of the form `a or b -> c` on parts, which drafts from CAD have by the dozen.

    Such a condition holds if every node with c and other parts has a or b. That is much quicker to
    test than its restatement on liaisons, and it shows a dead end early.
    """

    def __init__(self, product: Product) -> None:
        self.product = product
        #: The parts that have such conditions.
        self.needy = 0
        #: For each part, the sets of which it needs one, and the parts that may need it.
        self._needs: list[list[int]] = [[] for _ in range(product.size)]
        self.needed_by = [0] * product.size

    def take(self, formula: Formula) -> bool:
        """Take over a formula in negation normal form if it is of this form, and tell if it is."""
        options = formula.parts if isinstance(formula, Or) else (formula,)
        atoms = [[*map(self.product.named_part, a)] for a in options if isinstance(a, Before)]
        arcs = [(a, b) for a, b in atoms if a is not None and b is not None]
        if len(arcs) < len(options) or len({then for _, then in arcs}) != 1:
            return False
        self.needy |= 1 << arcs[0][1]
        self._needs[arcs[0][1]].append(sum({1 << first for first, _ in arcs}))
        for first, then in arcs:
            self.needed_by[first] |= 1 << then
        return True

    def are_met(self, parts: int, there: int) -> bool:
        """Tell whether each of these parts finds what it needs among those that are there."""
        return all(needed & there for p in bits(parts & self.needy) for needed in self._needs[p])

    def may_join(self, left: int, right: int) -> bool:
        """Of two single parts, the one that leads finds nothing there."""
        a, b = left & self.product.parts, right & self.product.parts
        if not (a and b):
            return True
        leader = 0 if a & a - 1 or b & b - 1 else self.product.leader(a | b)
        return all(
            own & own - 1 or self.are_met(own, 0 if own == leader else other)
            for own, other in ((a, b), (b, a))
        )


class Strategy:
    def __init__(self, product: Product, formulas: Iterable[Formula], memory: MemoryBudget) -> None:
        self.product, self.memory = product, memory
        self._clauses: list[_Clause] = []
        self._leaves: dict[Leaf, int] = {}
        self._clause_of: list[_Clause] = []
        self._requires = [0] * len(product.task)
        self._bases = 0
        self._needs = PartNeeds(product)
        for written in split_conjunctions(map(negation_normal, formulas)):
            if not self._needs.take(written):
                for formula in conjuncts(negation_normal(product.on_tasks(written))):
                    self._add(formula)
        self.empty = not (self._clauses or self._needs.needy)
        self.is_linear = any(makes_linear(clause.formula) for clause in self._clauses)
        self._tracked = [clause for clause in self._clauses if clause.met]
        self._tracked_bits = sum(clause.mask for clause in self._tracked)
        self._firsts: list[list[tuple[int, int]]] = [[] for _ in product.task]
        self._terms: list[tuple[str, int, int]] = []
        for leaf, mask in self._leaves.items():
            if isinstance(leaf, Before):
                self._firsts[product.task[leaf.then]].append((1 << product.task[leaf.first], mask))
            elif leaf.kind == "base":
                self._terms.append((leaf.kind, 1 << product.part[leaf.names[0]], mask))
            else:
                self._terms.append((leaf.kind, product.task_set(leaf.names), mask))
        self._thens = sum(1 << task for task, firsts in enumerate(self._firsts) if firsts)
        self._verdicts: dict[tuple[int, int], bool] = {}
        self._normal: dict[tuple[int, int], int | None] = {}

    @property
    def tracks(self) -> bool:
        return bool(self._tracked)

    def _add(self, formula: Formula) -> None:
        first = len(self._clause_of)
        own = dict.fromkeys(leaf for leaf, _ in leaves(formula))
        bit = {leaf: 1 << at for at, leaf in enumerate(own, first)}
        met = 0 if _is_local(formula) else 1 << first + len(bit)
        clause = _Clause(formula, bit, sum(bit.values()), met)
        self._clauses.append(clause)
        self._clause_of += [clause] * (len(bit) + bool(met))
        for leaf, mask in bit.items():
            self.memory.take(200 + first // 4)
            self._leaves[leaf] = self._leaves.get(leaf, 0) | mask
        if isinstance(formula, Before):
            self._requires[self.product.task[formula.then]] |= 1 << self.product.task[formula.first]
        elif isinstance(formula, Term) and formula.kind == "base":
            self._bases |= 1 << self.product.part[formula.names[0]]

    def allows(self, node: int) -> bool:
        """False for several parts without the base, or for b without a where `a -> b` holds."""
        parts = node & self.product.parts
        if parts & parts - 1 and (self._bases & ~parts or not self._needs.are_met(parts, parts)):
            return False
        held = self.product.held(node)
        return not any(self._requires[task] & ~held for task in bits(held & self._thens))

    def judge(self, left: int, right: int) -> int | None:
        """The tracked leaves that this operation breaks, or None if it breaks a condition."""
        if self._needs.needy and not self._needs.may_join(left, right):
            return None
        held = self.product.held
        one, other, after = held(left), held(right), held(left | right)
        below = one | other
        made = after ^ below
        broken = kept = 0
        for task in bits(made & self._thens):
            for first, mask in self._firsts[task]:
                if below & first:
                    kept |= mask
                else:
                    broken |= mask
        for kind, named, mask in self._terms:
            if kind == "subassembly":
                if after == named:
                    kept |= mask
                elif after & named and after & ~named and named not in (one & named, other & named):
                    broken |= mask
            elif kind == "cluster":
                if below & named and not made & named and named not in (one & named, other & named):
                    broken |= mask
            else:
                a, b = left & self.product.parts, right & self.product.parts
                several = (a & a - 1 != 0) + (b & b - 1 != 0)
                if several == 2 or (kind == "base" and a and b and not (a | b) & named):
                    broken |= mask
        return broken & self._tracked_bits if self._tolerated(broken, kept) else None

    def _tolerated(self, broken: int, kept: int) -> bool:
        verdict = self._verdicts.get((broken, kept))
        if verdict is None:
            self.memory.take(200 + len(self._clause_of) // 4)
            touched = {id(c): c for c in map(self._clause_of.__getitem__, bits(broken | kept))}
            verdict = all(_value(c, broken, kept) is not False for c in touched.values())
            self._verdicts[broken, kept] = verdict
        return verdict

    def settled(self, node: int) -> int:
        """The tracked leaves that no operation outside this node can break."""
        if node == self.product.whole:
            return self._tracked_bits
        held, mask = self.product.held(node), 0
        for task in bits(held & self._thens):
            for _, own in self._firsts[task]:
                mask |= own
        for kind, named, own in self._terms:
            if kind in ("subassembly", "cluster") and held & named == named:
                mask |= own
        return mask & self._tracked_bits

    def normal(self, state: int, settled: int) -> int | None:
        """The state with each met condition down to one bit; None if one can no longer be met."""
        key = state, settled
        if key not in self._normal:
            self.memory.take(200 + len(self._clause_of) // 2)
            self._normal[key] = self._reduce(state, settled)
        return self._normal[key]

    def _reduce(self, state: int, settled: int) -> int | None:
        for clause in self._tracked:
            value = True if state & clause.met else _value(clause, state, settled)
            if value is False:
                return None
            if value:
                state = state & ~clause.mask | clause.met
        return state


def makes_linear(formula: Formula) -> bool:
    """Tell whether a formula in negation normal form plainly makes the parts come one at a time."""
    if isinstance(formula, And | Or):
        return (any if isinstance(formula, And) else all)(map(makes_linear, formula.parts))
    return isinstance(formula, Term) and formula.kind in ("linear", "base")


def _is_local(formula: Formula) -> bool:
    """If a process makes this false, does some one operation show it?"""
    if isinstance(formula, Term):
        return True
    if isinstance(formula, Not) and isinstance(formula.part, Term):
        return formula.part.kind == "subassembly"
    thens = {leaf.then if isinstance(leaf, Before) else None for leaf, _ in leaves(formula)}
    return len(thens) == 1 and None not in thens


def _value(clause: _Clause, broken: int, kept: int) -> bool | None:
    def known(leaf: Leaf) -> bool | None:
        bit = clause.bit[leaf]
        return False if broken & bit else True if kept & bit else None

    return _three_valued(clause.formula, known)


def _three_valued(formula: Formula, known: Callable[[Leaf], bool | None]) -> bool | None:
    if isinstance(formula, Not):
        value = _three_valued(formula.part, known)
        return None if value is None else not value
    if isinstance(formula, And | Or):
        decisive = isinstance(formula, Or)
        values = [_three_valued(part, known) for part in formula.parts]
        return decisive if decisive in values else None if None in values else not decisive
    return known(formula)
