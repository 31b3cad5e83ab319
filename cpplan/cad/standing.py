"""Which way up a product stands, and on which of its parts."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from cpplan.cad.rays import frame_along
from cpplan.cad.solids import Array, Solid

#: Points this near to the lowest, as a share of the diagonal, touch the bench.
_LEVEL = 4e-3
#: A part that is smaller than this share of the diagonal is no base, as a rubber foot is none.
_SMALLEST = 0.25
_COMPASS = np.array([[np.cos(turn), np.sin(turn)] for turn in np.arange(24) * np.pi / 12 + 0.01])


class Stance(NamedTuple):
    """The parts that touch the bench, and how firmly the product stands."""

    #: Those that could be a base, the bulkiest first.
    parts: list[int]
    small_parts: list[int]
    firmness: float


def stance(solids: Sequence[Solid], fasteners: Collection[int], up: Array) -> Stance:
    """A shaft or a screw may stick out below what the product stands on, and is passed over."""
    frame = frame_along(tuple(up))
    bodies = [part for part in range(len(solids)) if part not in fasteners] or [0]
    seen = {part: solids[part].vertices @ frame.T for part in bodies}
    lows = {part: float(points[:, 2].min()) for part, points in seen.items()}
    masses = [solids[part].volume + 1e-12 for part in bodies]
    centre = frame @ np.average([solids[part].centroid for part in bodies], axis=0, weights=masses)
    everything = np.concatenate(list(seen.values()))
    shadow, top = _area(everything[:, :2]), everything[:, 2].max()
    largest = max(solids[part].size for part in bodies)
    left = [part for part in bodies if solids[part].size >= min(_SMALLEST, largest)]
    stances: list[Stance] = []
    while left and len(stances) < 3:
        floor = min(lows[part] for part in left)
        lowest = [part for part in left if lows[part] <= floor + _LEVEL]
        feet = np.concatenate([seen[p][seen[p][:, 2] <= floor + _LEVEL, :2] for p in lowest])
        is_stable = ((feet - centre[:2]) @ _COMPASS.T).max(axis=0).min() > 0
        lowness = 1.5 - (centre[2] - floor) / max(top - floor, 1e-9)
        firmness = _area(feet) * lowness * (1 if is_stable else 0.2) * 0.5 ** len(stances)
        beside = [p for p in bodies if p not in left and abs(lows[p] - floor) <= 2 * _LEVEL]
        lowest.sort(key=lambda part: (-solids[part].bulk, part))
        stances.append(Stance(lowest, beside, firmness))
        if _area(feet) > 0.08 * shadow:
            break
        left = [part for part in left if part not in lowest]
    return max(stances, key=lambda each: each.firmness)


def likely_up(
    solids: Sequence[Solid],
    fasteners: Collection[int],
    heads: Sequence[Array],
    usual: Sequence[tuple[Array, float]],
) -> Array:
    """Choose the axis along which the product stands most firmly.

    Each of the `usual` ways up counts for so many times more. So does one along which screws go in,
    and most the side of their `heads`.
    """

    def score(up: Array) -> float:
        custom = max([weight for way, weight in usual if up @ way > 0.98], default=1)
        screws = np.array(heads) @ up if len(heads) else np.zeros(1)
        value = (
            stance(solids, fasteners, up).firmness
            * custom
            * (1 + 0.6 * np.abs(screws).mean() + 0.4 * screws.mean())
        )
        return float(f"{value:.4g}")

    up: Array = max(np.concatenate([np.eye(3)[::-1], -np.eye(3)[::-1]]), key=score)
    return up


def _area(points: Array) -> float:
    """Estimate the area of the convex hull of points in a plane."""
    corners = points[(points @ _COMPASS.T).argmax(axis=0)]
    following = np.roll(corners, -1, axis=0)
    return float((corners[:, 0] * following[:, 1] - corners[:, 1] * following[:, 0]).sum() / 2)
