"""The ways to part a subassembly into two connected ones along a free direction.

The side that moves along an axis must take with it every part that it would hit, so it is a
closed set of that axis's blocking graph: a union of strong components. Where an axis has few
closed sets, they are listed and tested for connection. Where it has many, the sides are grown
along liaisons instead, so that the work follows the number of cuts and not that of subsets.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from cpplan.base.bitsets import reach
from cpplan.base.graphs import bits
from cpplan.base.search.memory import MemoryBudget
from cpplan.product.geometry.bitsets import Product

#: Closed sets are listed while there are at most this many for each part.
_CLOSED_PER_PART = 40
#: A cache is emptied when it has this many entries.
_CACHED = 1_000_000
#: What one step of growing a side costs for each part, in the units of `Budget.spend`.
_WORK_PER_PART = 6


class _Connected(dict[int, bool]):
    def __init__(self, neighbours: list[int]) -> None:
        super().__init__({0: False})
        self.neighbours = neighbours

    def __missing__(self, parts: int) -> bool:
        answer = self[parts] = reach(parts & -parts, self.neighbours, parts) == parts
        return answer


class StrongComponents(dict[int, list[tuple[int, int]]]):
    """For a set of parts, its strong components along one axis, each with the parts it would hit.

    A component comes after all that it would hit.
    """

    def __init__(self, blockers: Sequence[list[int]], axis: int) -> None:
        super().__init__({0: []})
        self.forward, self.backward = blockers[axis], blockers[axis + len(blockers) // 2]

    def __missing__(self, parts: int) -> list[tuple[int, int]]:
        found: list[tuple[int, int]] = []
        pending = [(parts, False)]
        while pending:
            group, strong = pending.pop()
            if group in self:
                found += self[group]
            elif strong or not group & group - 1:
                hit = 0
                for part in bits(group):
                    hit |= self.forward[part]
                self[group] = [(group, hit & ~group)]
                found += self[group]
            else:
                pivot = group & -group
                ahead = reach(pivot, self.forward, group)
                # A set that is met again need not be searched backwards.
                own = ahead if ahead in self else reach(pivot, self.backward, ahead)
                pending += [(group ^ ahead, False), (own, True), (ahead ^ own, False)]
        self[parts] = found
        return found


class Cuts:
    """Call it with a connected set of parts. Each cut comes once, as the side with the lowest."""

    def __init__(self, product: Product, memory: MemoryBudget) -> None:
        self.product, self.memory = product, memory
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._connected = _Connected(self.product.neighbours)
        self._strong = [
            StrongComponents(self.product.blockers, a) for a in range(self.product.axes)
        ]
        self._coarse = [[group for group, _ in s[self.product.parts]] for s in self._strong]

    def __call__(self, parts: int) -> Iterator[int]:
        if len(self._connected) + 4 * sum(map(len, self._strong)) > _CACHED:
            self._start_afresh()
        lowest, connected = parts & -parts, self._connected
        listed: set[int] = set()
        crowded = []
        for axis in range(self.product.axes):
            closed = self._closed_sets(parts, axis)
            if closed is None:
                crowded += [axis, axis + self.product.axes]
            elif len(closed) > 2:
                listed.update([side if side & lowest else parts ^ side for side in closed])
        yield from sorted([side for side in listed if connected[parts ^ side] and connected[side]])
        for direction in self._sufficient(parts, crowded) if crowded else ():
            for side in self._grown(parts, direction):
                if side not in listed:
                    listed.add(side)
                    yield side

    def _sufficient(self, parts: int, directions: list[int]) -> list[int]:
        """A direction in which nothing is blocked has every cut, so no other need be tried."""
        for direction in directions:
            if not any(self.product.blockers[direction][part] & parts for part in bits(parts)):
                return [direction]
        return directions

    def _closed_sets(self, parts: int, axis: int) -> list[int] | None:
        most = _CLOSED_PER_PART * parts.bit_count()
        strong = self._strong[axis]
        closed = [0]
        # The whole product's components split the work into pieces that recur.
        for group in self._coarse[axis]:
            if not group & parts:
                continue
            for component, hit in strong[group & parts]:
                hit &= parts
                closed += [side | component for side in closed if side & hit == hit]
                if len(closed) > most:
                    return None
        return closed

    def _grown(self, parts: int, direction: int) -> Iterator[int]:
        """The cuts at which the side with the lowest part moves along this direction."""
        neighbours = self.product.neighbours
        blockers = self.product.blockers
        forward, backward = blockers[direction], blockers[direction - self.product.axes]
        lowest = parts & -parts
        pending = [(lowest, 0)]
        while pending:
            self.memory.budget.spend(_WORK_PER_PART * parts.bit_count())
            moved, fixed = pending.pop()
            while True:
                moved, fixed = reach(moved, forward, parts), reach(fixed, backward, parts)
                if moved & fixed:
                    break
                # What one side can no longer reach belongs to the other.
                to_fixed = parts ^ reach(lowest, neighbours, parts ^ fixed)
                to_moved = moved
                if fixed:
                    to_moved = parts ^ reach(fixed & -fixed, neighbours, parts ^ moved)
                if (to_moved, to_fixed) == (moved, fixed):
                    break
                moved, fixed = to_moved, to_fixed
            if moved & fixed or moved == parts:
                continue
            undecided = parts ^ moved ^ fixed
            if undecided:
                part = next(p for p in bits(undecided) if neighbours[p] & moved)
                pending += [(moved | 1 << part, fixed), (moved, fixed | 1 << part)]
            else:
                yield moved


class SinglePartCuts:
    """Like `Cuts`, but only those that take off one part: all that a linear process has."""

    def __init__(self, product: Product, memory: MemoryBudget) -> None:
        self.product, self.memory = product, memory

    def __call__(self, parts: int) -> Iterator[int]:
        product, lowest, size = self.product, parts & -parts, parts.bit_count()
        for part in bits(lowest if size == 2 else parts):
            rest = parts ^ 1 << part
            self.memory.budget.spend(_WORK_PER_PART * size)
            is_free = not all(blockers[part] & rest for blockers in product.blockers)
            if is_free and reach(rest & -rest, product.neighbours, rest) == rest:
                yield rest if rest & lowest else lowest
