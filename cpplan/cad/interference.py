"""What blocks what among some solids, along a table of axes that can grow."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np

from cpplan.base.budget import Budget
from cpplan.base.graphs import bits
from cpplan.cad.blocking import SENSES, XYZ, Axis, Blocker
from cpplan.cad.call import report_progress
from cpplan.cad.rays import frame_along
from cpplan.cad.solids import Pair, Solid, near_boxes, pair_of
from cpplan.product.geometry.interlocks import locked_among

#: A direction: the number of its axis, and 0 for forwards or 1 for backwards.
Way: TypeAlias = tuple[int, int]


def seen_from_first(moved: int, by: int, way: Way) -> tuple[Pair, Way]:
    return pair_of(moved, by), way if moved < by else (way[0], 1 - way[1])


class Interference:
    """`blocked` has for each pair the ways along which its first part would hit its second.

    Every pair is measured along every axis, so nothing is free for want of being looked at.
    """

    def __init__(self, blocker: Blocker, solids: list[Solid], axes: Iterable[Axis] = XYZ) -> None:
        self.blocker, self.solids = blocker, solids
        self.axes: list[Axis] = []
        self.blocked: dict[Pair, set[Way]] = {}
        for axis in axes:
            self.add(axis)

    def add(self, axis: Axis) -> int:
        """Measure all pairs along one more axis, and give its number."""
        number, solids = len(self.axes), self.solids
        self.axes.append(axis)
        shadows = [solid.vertices @ frame_along(axis.vector)[:2].T for solid in solids]
        low, high = ([end(each, axis=0) for each in shadows] for end in (np.min, np.max))
        shift = float(np.linalg.norm(axis.shift or 0.0))
        pairs = near_boxes(np.array(low), np.array(high), shift)
        for at, (a, b) in enumerate(pairs):
            report_progress(f"measuring what blocks what along axis {number + 1}", at, len(pairs))
            for sense in self.blocker.blocked(solids[a], solids[b], axis):
                self.blocked.setdefault((a, b), set()).add((number, sense))
        return number

    @property
    def ways(self) -> list[Way]:
        """All directions, in the order in which a product numbers them."""
        return [(axis, sense) for sense in SENSES for axis in range(len(self.axes))]

    def is_locked(self, pair: Pair) -> bool:
        return len(self.blocked.get(pair, ())) == 2 * len(self.axes)

    def locked_pairs(self) -> list[Pair]:
        return sorted(filter(self.is_locked, self.blocked))

    def in_the_way(self, part: int, others: int, way: Way) -> Iterator[int]:
        for other in bits(others & ~(1 << part)):
            pair, own = seen_from_first(part, other, way)
            if own in self.blocked.get(pair, ()):
                yield other

    def locked_group(self, parts: int | None = None) -> int:
        """Give parts that no direction splits in two, as a bitset, or 0 if there are none."""
        count, size = len(self.axes), len(self.solids)
        blockers = [[0] * size for _ in range(2 * count)]
        for (a, b), ways in self.blocked.items():
            for axis, sense in ways:
                blockers[axis + count * sense][a] |= 1 << b
                blockers[axis + count * (1 - sense)][b] |= 1 << a
        among = (1 << size) - 1 if parts is None else parts
        return locked_among(blockers, among, Budget.current())
