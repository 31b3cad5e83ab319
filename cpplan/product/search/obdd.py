"""The symbolic method: subassemblies as integers, their tests and the result as OBDDs.

A part is a number of ceil(log2 n) bits. The liaisons and each direction's free pairs are
relations on two such numbers, x and y. A subassembly is the integer N with a bit for each part,
and its candidate cuts are the unordered partitions N = p + q into integers that share no bit.
"""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping

from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import BooleanOperator, DDMemoryError

from cpplan.base import limits
from cpplan.base.budget import OutOfMemory
from cpplan.base.graphs import bits
from cpplan.base.search.memory import MemoryBudget
from cpplan.product.geometry.bitsets import Product

#: The library reserves room for its nodes at the start, but touches it only as they are made.
_NODE_BYTES = 64
#: Its thread otherwise reserves a stack of 1 GB, and it panics where `ulimit -v` forbids that.
_STACK_SETTING, _STACK_BYTES = "OXIDD_STACK_SIZE", 64 * 2**20


def _manager(variables: int) -> BDDManager:
    unset = _STACK_SETTING not in os.environ
    os.environ.setdefault(_STACK_SETTING, str(_STACK_BYTES))
    try:
        manager = BDDManager(max(2**12, limits.MEMORY_BYTES // 2 // _NODE_BYTES), 2**16, 1)
    finally:
        if unset:
            os.environ.pop(_STACK_SETTING, None)
    manager.add_vars(variables)
    return manager


class SymbolicCuts:
    """Finds the same cuts as `cuts.Cuts`, and shares no step with it."""

    def __init__(self, product: Product, memory: MemoryBudget) -> None:
        self.memory = memory
        width = max(1, (product.size - 1).bit_length())
        manager = self._manager = _manager(2 * width)
        self._none = manager.false()
        self._x = [self._code(part, width, 0) for part in range(product.size)]
        self._y = [self._code(part, width, 1) for part in range(product.size)]
        self._all_y = self._code(2**width - 1, width, 1)
        pairs = [(2 * at, manager.var(2 * at + 1)) for at in range(width)]
        self._x_to_y = BDDFunction.make_substitution(pairs)
        self._liaisons = self._relation(product.neighbours)
        self._free = [~self._relation(blockers) for blockers in product.blockers]
        self._connected: dict[int, bool] = {}

    def _code(self, part: int, width: int, offset: int) -> BDDFunction:
        """The part's number on the x variables (the even ones) or on the y variables."""
        manager = self._manager
        code = manager.true()
        for at in range(width):
            code &= (manager.var if part >> at & 1 else manager.not_var)(2 * at + offset)
        return code

    def _relation(self, rows: list[int]) -> BDDFunction:
        relation = self._none
        for part, row in enumerate(rows):
            self.memory.budget.check()
            for other in bits(row):
                relation |= self._x[part] & self._y[other]
        return relation

    def __call__(self, parts: int) -> Iterator[int]:
        """The partitions are made a bit at a time, and dropped once no direction is left free."""
        first, *others = bits(parts)
        pending = [(0, 1 << first, self._x[first], self._none, self._free)]
        try:
            while pending:
                self.memory.budget.check()
                placed, p, moved, fixed, directions = pending.pop()
                if placed == len(others):
                    if p != parts and self._is_connected(p) and self._is_connected(parts ^ p):
                        yield p
                    continue
                part = others[placed]
                for side, one, other in (
                    (p | 1 << part, moved | self._x[part], fixed),
                    (p, moved, fixed | self._y[part]),
                ):
                    pairs = one & other  # equation 7
                    if still := [free for free in directions if pairs & free == pairs]:
                        pending.append((placed + 1, side, one, other, still))
        except DDMemoryError:
            raise OutOfMemory from None

    def _is_connected(self, parts: int) -> bool:
        """Equations 4 to 6: what is reached from one part grows until it stays the same."""
        if parts not in self._connected:
            self.memory.take(100)
            members = self._none
            for part in bits(parts):
                members |= self._x[part]
            inner = members & self._liaisons & members.substitute(self._x_to_y)
            new = reached = self._x[next(bits(parts))]
            while new != self._none and reached != members:
                image = new.substitute(self._x_to_y)
                new = image.apply_exists(BooleanOperator.AND, inner, self._all_y) & ~reached
                reached |= new
            self._connected[parts] = reached == members
        return self._connected[parts]


def operations_obdd(
    product: Product, operations: Mapping[int, list[int]], memory: MemoryBudget
) -> BDDFunction:
    """The relation between an input x and the output y of each operation, over x0 ... y0 ....

    An input that is a bare part is left out, and x is 0 if both are.
    """
    width = product.elements
    terms = set()
    for node, sides in operations.items():
        memory.take(200 * len(sides))
        for side in sides:
            inputs = [given for given in (side, node ^ side) if given & given - 1]
            terms.update([given | node << width for given in inputs or [0]])
    manager = _manager(2 * width)
    try:
        return _from_terms(manager, terms, 2 * width, memory)
    except DDMemoryError:
        raise OutOfMemory from None


def _from_terms(
    manager: BDDManager, terms: set[int], variables: int, memory: MemoryBudget
) -> BDDFunction:
    """From the last variable up, terms that agree on all earlier ones merge."""
    false = manager.false()
    rests = dict.fromkeys(terms, manager.true())
    for variable in reversed(range(variables)):
        test, bit = manager.var(variable), 1 << variable
        merged = {}
        for head in {term & bit - 1 for term in rests}:
            memory.budget.check()
            merged[head] = test.ite(rests.get(head | bit, false), rests.get(head, false))
        rests = merged
    return rests.get(0, false)


def node_table(function: BDDFunction, memory: MemoryBudget) -> list[tuple[int, int, int]]:
    """Rows of variable, low and high, with the root last.

    0 and 1 are the terminals, and k is row k - 2.
    """
    manager = function.manager
    number = {manager.false(): 0, manager.true(): 1}
    rows: list[tuple[int, int, int]] = []
    pending = [function]
    while pending:
        node = pending.pop()
        if node in number:
            continue
        high, low = node.cofactors() or (node, node)
        if high in number and low in number:
            memory.take(300)
            number[node] = len(number)
            rows.append((node.node_var() or 0, number[low], number[high]))
        else:
            pending += node, high, low
    return rows
