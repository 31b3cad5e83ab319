"""Ways out for parts that x, y and z leave locked: a slanted axis, two moves, or a shallow pass."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from cpplan.base.graphs import bits
from cpplan.cad.blocking import SENSES, Axis, Sight
from cpplan.cad.call import report_progress
from cpplan.cad.fasteners import THICKEST, named_kind, shaft_of
from cpplan.cad.frame import are_parallel, own_directions
from cpplan.cad.interference import Interference, Way, seen_from_first
from cpplan.cad.solids import Array, Pair, Solid, unit
from cpplan.domain.entities import MOST_DIRECTIONS, Vector

#: An obstacle is shallow up to this share of the width of the thinner part. A thread is about 0.1.
_SHALLOW = 0.13
#: Unless a part is a fastener, it is also shallow only up to this share of the diagonal.
_DEEPEST = 0.012
#: In a large product, so little is shallow even beside a small part.
_SLIGHT = 0.002
#: Parts that give way however deep the obstacle is.
_ELASTIC = re.compile(
    r"(?<![a-z])(spring|o.?ring|circlip|snap.?ring|seal|gasket|grommet|belt|feder|ressort)s?"
    r"[\W\d_]*(v\d+)?$",
    re.IGNORECASE,
)
#: Of a group that is locked, so many parts are tried.
_MOST_TRIED = 40

_own_directions = cache(own_directions)


class Freeing(NamedTuple):
    """The ways along which the first part of a pair is taken to pass the second after all."""

    ways: frozenset[Way]
    #: How deep what is in the way is at most, or None if a part is taken to be elastic.
    depth: float | None


class Unlocker:
    """Adds axes to the table, and takes from it the blocking that it lists in `freed`."""

    def __init__(self, table: Interference) -> None:
        self.table, self.solids, self.blocker = table, table.solids, table.blocker
        self.freed: dict[Pair, Freeing] = {}
        #: The parts for which each further axis was added.
        self.needed_by: dict[int, tuple[int, ...]] = {}
        #: Sets of parts that lock each other, and for which no way out was found.
        self.clashes: list[int] = []

    def unlock(self, guesses: bool = True) -> None:
        """Without `guesses`, nothing is freed, and the first clash ends the work."""
        pairs, free = self.table.locked_pairs(), self._free if guesses else self._two_moves
        # A new axis is measured for all pairs, which is wasted if one of them stays locked.
        for group in [] if guesses else map(_both, pairs):
            if not (self._slanted_way(group) or self._way_of_two_moves(group)):
                self.clashes.append(group)
                return
        for at, pair in enumerate(pairs):
            report_progress("looking for slanted axes", at, len(pairs))
            if self.table.is_locked(pair):
                self._slant(_both(pair))
        for at, pair in enumerate(pairs):
            report_progress("freeing locked pairs", at, len(pairs))
            if self.table.is_locked(pair) and not free(_both(pair)):
                self.clashes.append(_both(pair))
        while not self.clashes and (group := self.table.locked_group()):
            report_progress("freeing locked groups", 0, group.bit_count())
            if not (self._slant(group) or free(group)):
                self.clashes.append(group)

    def _free(self, group: int) -> bool:
        """A screw passes its thread. For any other part, two moves are better than a guess."""
        is_threaded = any(named_kind(self.solids[part].title) for part in bits(group))
        steps = (self._pass_shallow, self._two_moves)
        return any(step(group) for step in (steps if is_threaded else steps[::-1]))

    def _movers(self, group: int) -> list[int]:
        """List the parts to try, the smallest first. Of a pair, either stands for both."""
        parts = sorted(bits(group), key=lambda part: self.solids[part].bulk)
        return parts[:1] if len(parts) == 2 else parts[:_MOST_TRIED]

    def _others(self, part: int, group: int) -> list[Solid]:
        """List the rest of a group, the likeliest obstacle first."""

        def ways_blocked(other: int) -> int:
            return len(self.table.blocked.get(seen_from_first(part, other, (0, 0))[0], ()))

        return [self.solids[o] for o in sorted(bits(group ^ 1 << part), key=ways_blocked)[::-1]]

    def _new_axes(self, part: int, group: int) -> Iterator[Axis]:
        """Yield the directions of a part, or of both of a pair, that the table does not have."""
        known = [axis.vector for axis in self.table.axes if axis.shift is None]
        has_room = len(self.table.axes) < 3 + MOST_DIRECTIONS
        owners = [part, *bits(group ^ 1 << part)][: 2 if group.bit_count() == 2 else 1]
        for direction in [d for o in owners if has_room for d in _own_directions(self.solids[o])]:
            if not any(are_parallel(direction, vector) for vector in known):
                known.append(_vector(direction * np.sign(direction @ [0.013, 0.0017, 1])))
                yield Axis(known[-1])

    def _add(self, axis: Axis, part: int, group: int) -> int:
        number = self.table.add(axis)
        self.needed_by[number] = (part, *bits(group ^ 1 << part))[: 1 + (group.bit_count() == 2)]
        return number

    def _slant(self, group: int) -> bool:
        return self._opens(self._slanted_way(group), group)

    def _two_moves(self, group: int) -> bool:
        return self._opens(self._way_of_two_moves(group), group)

    def _opens(self, found: tuple[Axis, int] | None, group: int) -> bool:
        """Add the axis that was found for a part, and tell whether that part is now free."""
        if found is None:
            return False
        self._add(*found, group)
        return any(not list(self.table.in_the_way(found[1], group, way)) for way in self.table.ways)

    def _slanted_way(self, group: int) -> tuple[Axis, int] | None:
        for part in self._movers(group):
            solid, others = self.solids[part], self._others(part, group)
            for axis in self._new_axes(part, group):
                senses = set(SENSES)
                for other in others:
                    senses -= self.blocker.blocked(solid, other, axis) if senses else senses
                if senses:
                    return axis, part
        return None

    def _way_of_two_moves(self, group: int) -> tuple[Axis, int] | None:
        has_room = len(self.table.axes) < 3 + MOST_DIRECTIONS
        for part in self._movers(group)[: _MOST_TRIED // 4] if has_room else ():
            solid, others = self.solids[part], self._others(part, group)
            tried = [self._dogleg(solid, others, way) for way in self._straight_ways()]
            if found := [axis for axis in tried if axis]:
                return min(found, key=lambda axis: float(np.linalg.norm(axis.shift or 0))), part
        return None

    def _straight_ways(self) -> list[tuple[Vector, int]]:
        return [(a.vector, s) for a in self.table.axes[:6] if a.shift is None for s in SENSES]

    def _dogleg(self, solid: Solid, others: list[Solid], first: tuple[Vector, int]) -> Axis | None:
        """Find the shortest first move this way, after which a straight move is free."""
        vector, sense = first
        step, tolerance = np.array(vector) * (1 - 2 * sense), self.blocker.tolerance

        def sights(along: Vector) -> Iterator[Sight]:
            return (self.blocker.sight(solid, other, along) for other in others)

        def can_move(length: float) -> bool:
            return not any(sight.within(length).shown([sense]) for sight in sights(vector))

        def is_free(length: float, way: tuple[Vector, int]) -> bool:
            return not any(each.after(step * length).shown([way[1]]) for each in sights(way[0]))

        least = 4 * tolerance
        if not can_move(least):
            return None
        most = _boundary(can_move, least, solid.size)
        seconds = [way for way in self._straight_ways() if not are_parallel(way[0], vector)]
        for length in (most / 4, most / 2, most - tolerance):
            for way in seconds:
                if is_free(length, way):
                    enough = _boundary(partial(is_free, way=way), length, 0.0) + 1.5 * tolerance
                    second = np.array(way[0]) * (1 - 2 * way[1])
                    return Axis(_vector(second), _vector(step * min(enough, length), False))
        return None

    def _pass_shallow(self, group: int) -> bool:
        """Free the part with the least in its way, if all of that is shallow."""
        table = self.table
        for part in self._movers(group):
            straight = [axis for axis in table.axes if axis.shift is None]
            options = [
                (area * (1 if axis in table.axes else 1.5), at, axis, sense)
                for at, axis in enumerate([*straight, *self._new_axes(part, group)])
                for sense in SENSES
                if (area := self._shallow_area(part, group, axis, sense)) is not None
            ]
            if options:
                least, _, axis, _ = min(options)
                number = (
                    table.axes.index(axis) if axis in table.axes else self._add(axis, part, group)
                )
                for area, _, other, sense in options:
                    if other == axis and area <= 1.1 * least:
                        self._release(part, group, (number, sense))
                return True
        return False

    def _shallow_area(self, part: int, group: int, axis: Axis, sense: int) -> float | None:
        """Give the area that is in a part's way, or None if some of it is deep."""
        solid, sights = self.solids[part], []
        for other in self._others(part, group):
            if sense in self.blocker.blocked(solid, other, axis):
                sights.append(self.blocker.sight(solid, other, axis.vector))
                depth = _shallow_depth(sights[-1])
                if depth is not None and sights[-1].is_deep(sense, depth):
                    return None
        return sum([sight.total(sense, 40) + 1e-12 for sight in sights])

    def _release(self, part: int, group: int, way: Way) -> None:
        for other in list(self.table.in_the_way(part, group, way)):
            pair, own = seen_from_first(part, other, way)
            self.table.blocked[pair].remove(own)
            vector = self.table.axes[way[0]].vector
            depth = _shallow_depth(
                self.blocker.sight(self.solids[part], self.solids[other], vector)
            )
            earlier = self.freed.get(pair, Freeing(frozenset(), depth))
            self.freed[pair] = earlier._replace(ways=earlier.ways | {own})


def _shallow_depth(sight: Sight) -> float | None:
    """Give how far one of two parts may be taken to give way, or None if one is elastic."""
    solids = [view.original for view in sight.views]
    if any(_ELASTIC.search(solid.title) for solid in solids):
        return None
    width = min(float((view.high - view.low).min()) for view in sight.views)
    depth = _SHALLOW * width if any(map(_is_screw, solids)) else min(0.08 * width, _DEEPEST)
    return max(depth, min(_SLIGHT, 0.25 * width), 2 * sight.tolerance)


@cache
def _is_screw(solid: Solid) -> bool:
    if named_kind(solid.title) in ("bolt", "nut"):
        return True
    shaft = shaft_of(solid)
    return bool(shaft and shaft.has_head and shaft.radius < THICKEST)


def _boundary(holds: Callable[[float], bool], good: float, bad: float) -> float:
    """Narrow down by halves how far from `good` towards `bad` something holds."""
    for _ in range(12):
        middle = (good + bad) / 2
        good, bad = (middle, bad) if holds(middle) else (good, middle)
    return good


def _both(pair: Pair) -> int:
    return 1 << pair[0] | 1 << pair[1]


def _vector(values: Array, as_unit: bool = True) -> Vector:
    x, y, z = (unit(values) if as_unit else values).tolist()
    return x + 0.0, y + 0.0, z + 0.0
