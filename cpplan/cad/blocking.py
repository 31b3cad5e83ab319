"""Which part would hit which, along each axis.

On a ray along the axis, the material that two parts share is discarded. One blocks the other if
what is left of it lies ahead of what is left of the other. To count, a block must be as deep and
as wide as the tolerance, or the facets of a pin and its hole would lock them.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from cpplan.cad.rays import Projection
from cpplan.cad.solids import Array, Solid
from cpplan.domain.entities import Vector

#: What a ray can show: the first part is blocked forwards or backwards, or the two overlap.
FORWARDS, BACKWARDS, SHARED = range(3)
SENSES = (FORWARDS, BACKWARDS)
_MOST_POINTS = 5000
_NEIGHBOURS = np.array([[1, 0.03], [-1, -0.03], [-0.03, 1], [0.03, -1]]) / 2
_AROUND = np.array([[np.cos(turn), np.sin(turn)] for turn in np.arange(8) * 3 * np.pi / 4 + 0.1])


class Axis(NamedTuple):
    """A unit vector along which parts move, after a first move by `shift` if there is one."""

    vector: Vector
    shift: Vector | None = None


XYZ = (Axis((1.0, 0.0, 0.0)), Axis((0.0, 1.0, 0.0)), Axis((0.0, 0.0, 1.0)))


class Blocker:
    """Measures pairs of solids, and remembers what it has found."""

    def __init__(self, tolerance: float) -> None:
        self.tolerance = tolerance
        self.view = cache(Projection)
        #: The solids of each unit that was formed after they had been measured.
        self.pieces: dict[Solid, list[Solid]] = {}
        self.blocked = cache(self._blocked)

    def sight(self, a: Solid, b: Solid, vector: Vector = XYZ[0].vector) -> Sight:
        return Sight(self.view(a, vector), self.view(b, vector), self.tolerance)

    def _blocked(self, a: Solid, b: Solid, axis: Axis) -> frozenset[int]:
        """Give the senses in which a would hit b."""
        if a in self.pieces or b in self.pieces:
            pairs = [(p, q) for p in self.pieces.get(a, [a]) for q in self.pieces.get(b, [b])]
            return frozenset().union(*[self.blocked(p, q, axis) for p, q in pairs])
        if axis.shift is None:
            return frozenset(self.sight(a, b, axis.vector).shown(SENSES))
        shift = np.array(axis.shift)
        length = float(np.linalg.norm(shift))
        first = self.sight(a, b, tuple(shift / length)).within(length).shown(SENSES)
        second = self.sight(a, b, axis.vector)
        return frozenset(
            sense
            for sense, sign in zip(SENSES, (1, -1))
            if sense in first or second.after(sign * shift).shown([sense])
        )


class Sight:
    """Two solids as seen along one direction. The first may be displaced by `offset`."""

    def __init__(self, a: Projection, b: Projection, tolerance: float) -> None:
        self.views, self.tolerance = (a, b), tolerance
        self.offset, self.reach = np.zeros(3), np.inf
        self.width = min(tolerance, 0.02 * min(a.original.size, b.original.size))
        # A sheet that is thinner than the tolerance must still block.
        self._depths = [
            min(max(view.original.half_thickness, tolerance / 30), tolerance) for view in (a, b)
        ]

    def after(self, move: Array) -> Sight:
        """See the two once the first has made this move."""
        other = Sight(*self.views, self.tolerance)
        other.offset = self.views[0].frame @ move
        return other

    def within(self, reach: float) -> Sight:
        """See only what the first would hit on a move of this length."""
        other = Sight(*self.views, self.tolerance)
        other.reach = reach - self.tolerance / 2
        return other

    def overlap(self) -> bool:
        """Tell whether the two share material, beyond the tolerance."""
        return bool(self.shown([SHARED]))

    def total(self, fact: int, side: int = 64) -> float:
        """Estimate the area over which the first is blocked, or the volume that is `SHARED`."""
        low, high = self._window()
        mean = self._probe(_grid(low, high, side))[fact].mean()
        return float(mean * np.prod(np.maximum(high - low, 0)))

    def shown(self, wanted: tuple[int, ...] | list[int]) -> list[int]:
        """Give those of the wanted facts that hold on a patch as wide as the tolerance."""
        a, b = self.views
        ahead, behind = b.far - a.near - self.offset[2], a.far + self.offset[2] - b.near
        possible = ahead > 0 and -behind < self.reach, behind > 0 and -ahead < self.reach, True
        wanted, found = [fact for fact in wanted if possible[fact]], list[int]()
        for points in self._samples() if wanted else ():
            facts = self._probe(points)
            for fact in wanted:
                if fact not in found and self._is_wide(fact, points[facts[fact] > 0]):
                    found.append(fact)
            if len(found) == len(wanted):
                break
        return found

    def is_deep(self, sense: int, depth: float) -> bool:
        """Tell whether some spot of either part could not pass the other by giving way so far."""
        for points in self._samples():
            blocked = points[self._probe(points)[sense] > 0]
            for spot_of_first in (True, False):
                spots = blocked[:: len(blocked) // 600 + 1]
                for step in _AROUND * depth:
                    if len(spots):
                        rays = (spots, spots + step) if spot_of_first else (spots + step, spots)
                        spots = spots[self._probe(*rays)[sense] > 0]
                if len(spots):
                    return True
        return False

    def _window(self) -> tuple[Array, Array]:
        (a, b), across = self.views, self.offset[:2]
        return np.maximum(a.low + across, b.low), np.minimum(a.high + across, b.high)

    def _is_wide(self, fact: int, centres: Array) -> bool:
        steps = _NEIGHBOURS * self.width
        # Most blocks are broad, and the neighbours of one ray show it.
        if len(centres) and (self._probe(centres[len(centres) // 2] + steps)[fact] > 0).all():
            return True
        for step in steps:
            if len(centres):
                centres = centres[self._probe(centres + step)[fact] > 0]
        return bool(len(centres))

    def _samples(self) -> Iterator[Array]:
        low, high = self._window()
        low, high = low + self.width / 2, high - self.width / 2
        if (low < high).all():
            yield _grid(low, high, 9)
            batches = [_grid(low, high, 24)]
            for view, moved in zip(self.views, (self.offset[:2], np.zeros(2))):
                points, inwards = view.outline
                points = points + inwards * (0.61 * self.width) + moved
                points = points[((points > low) & (points < high)).all(axis=1)]
                batches.append(points[:: len(points) // _MOST_POINTS + 1])
            yield np.concatenate(batches)

    def _probe(self, points: Array, second_points: Array | None = None) -> Array:
        """For each ray: is the first part blocked forwards, backwards, and how much is shared.

        With `second_points`, the second part is looked at there instead.
        """
        facts = np.zeros((3, len(points)))
        rays = np.arange(len(points))
        crossed: list[tuple[Array, Array]] = []
        spots = points - self.offset[:2], points if second_points is None else second_points
        for view, own, depth in zip(self.views, spots, self._depths):
            places, signs = view.crossings(own[rays])
            hit = signs.any(axis=1)
            if not hit.any():
                return facts
            crossed = [(each[hit], its[hit]) for each, its in crossed]
            crossed.append(_closed(places[hit], signs[hit], depth))
            rays = rays[hit]
        (first, first_signs), (second, second_signs) = crossed
        places = np.concatenate([first + self.offset[2], second], axis=1)
        order = places.argsort(axis=1, kind="stable")
        rows = np.arange(len(rays))[:, None]
        places = np.minimum(places[rows, order], 9.0)
        signs = np.concatenate([first_signs, second_signs], axis=1)[rows, order]
        own = order < first.shape[1]
        in_a, in_b = ((signs * whose).cumsum(axis=1)[:, :-1] != 0 for whose in (own, ~own))
        lengths = places[:, 1:] - places[:, :-1]
        only_a = in_a & ~in_b & (lengths >= self._depths[0])
        only_b = in_b & ~in_a & (lengths >= self._depths[1])
        for sense, behind, ahead in ((FORWARDS, only_a, only_b), (BACKWARDS, only_b, only_a)):
            ends = np.maximum.accumulate(np.where(behind, places[:, 1:], -np.inf), axis=1)
            facts[sense, rays] = (ahead & (places[:, :-1] - ends < self.reach)).any(axis=1)
        facts[SHARED, rays] = (lengths * (in_a & in_b & (lengths >= self.tolerance))).sum(axis=1)
        return facts


def _closed(places: Array, signs: Array, depth: float) -> tuple[Array, Array]:
    """Mend the rays that go in more or less often than out, as they do in an open mesh.

    Their crossings go in and out by turns, and a last way in is taken for a thin sheet.
    """
    broken = signs.sum(axis=1) != 0
    if broken.any():
        rows = np.sort(places[broken], axis=1)
        counts = np.isfinite(rows).sum(axis=1)
        odd = np.flatnonzero(counts % 2)
        rows[odd, counts[odd]] = rows[odd, counts[odd] - 1] + 1.01 * depth
        places[broken] = rows
        signs[broken] = np.isfinite(rows) * (1 - 2 * (np.arange(rows.shape[1]) % 2))
    return places, signs


def _grid(low: Array, high: Array, side: int) -> Array:
    """Spread side * side points over a rectangle, no two in a row or column."""
    points: Array = low + _shares(side * side) * (high - low)
    return points


@cache
def _shares(count: int) -> Array:
    ranks = np.arange(count)
    return np.stack([(ranks + 0.5) / count, (ranks * 0.6180339887 + 0.31) % 1], axis=1)
