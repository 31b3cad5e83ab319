"""The product's own axes, and those of single parts, from their faces and edges."""

from __future__ import annotations

import numpy as np

from cpplan.cad.solids import Array, Solid, unit
from cpplan.domain.entities import Vector

#: Directions this close, in radians, are parallel.
_PARALLEL = 2e-3
_CANDIDATES = 8


def _bundles(vectors: Array) -> tuple[Array, Array]:
    """Add up the vectors that are parallel. Give their directions and lengths, longest first."""
    vectors = vectors * np.where(vectors @ [0.53, 0.31, 0.79] < 0, -1, 1)[:, None]
    cells = (unit(vectors) / _PARALLEL).round().astype(np.int64) + 1024
    _, cell = np.unique(cells @ [1, 2**11, 2**22], return_inverse=True)
    sums = np.stack([np.bincount(cell, vectors[:, axis]) for axis in range(3)], axis=1)
    lengths = np.linalg.norm(sums, axis=1)
    order = np.argsort(-lengths, kind="stable")[: max(1, np.count_nonzero(lengths))]
    return unit(sums[order]), lengths[order]


def axis_of_symmetry(solid: Solid) -> Array | None:
    """Find the axis of a part that is round, square or hexagonal about one."""
    spreads, axes = np.linalg.eigh(solid.spread)
    long = spreads[1] - spreads[0] < spreads[2] - spreads[1]
    is_ball = spreads[0] > 0.97 * spreads[2]
    if is_ball or spreads[1] <= 0 or abs(spreads[0 if long else 2] / spreads[1] - 1) > 0.2:
        return None
    axis: Array = axes[:, 2 if long else 0]
    # A slot or a thread tilts that a little, so a flat end face tells it better.
    normals = _bundles(solid.normals)[0][: 4 * _CANDIDATES]
    return next(iter(normals[np.abs(normals @ axis) > np.cos(0.05)]), axis)


def own_directions(solid: Solid) -> list[Array]:
    """List where a part may slide: along its axis, its longest edges, or its faces' normals."""
    corners = solid.vertices[solid.faces]
    symmetry = axis_of_symmetry(solid)
    found = [] if symmetry is None else [symmetry]
    for vectors in ((corners - np.roll(corners, 1, axis=1)).reshape(-1, 3), solid.normals):
        directions, lengths = _bundles(vectors)
        # On a ball, no direction stands out.
        for each in directions[:3][lengths[:3] > 0.02 * lengths.sum()]:
            found += [each] * (not any(are_parallel(each, old) for old in found))
    return found


def are_parallel(a: Array | Vector, b: Array | Vector) -> bool:
    return bool(abs(np.dot(a, b)) > np.cos(_PARALLEL / 2))


def own_frame(solids: list[Solid]) -> Array | None:
    """Give the axes of the faces as rows, if those fit far better than the file's own axes."""
    normals = Normals(solids)
    frame = normals.best_frame()
    turned = degrees_turned(frame)
    is_better = normals.fit(frame) > 1.3 * normals.fit(np.eye(3))
    return frame if turned >= 0.02 and (is_better or turned < 1) else None


class Normals:
    """The directions that the surfaces face, with the area of each, the largest first."""

    def __init__(self, solids: list[Solid]) -> None:
        self.directions, self.areas = _bundles(np.concatenate([s.normals for s in solids]))

    def fit(self, frame: Array) -> float:
        """Sum the area that faces an axis, and a little for what runs along one, as a bore does."""
        cosines = np.abs(self.directions @ frame.T)
        alongside = (cosines < _PARALLEL).sum(axis=1)
        return float(self.areas @ np.array([0, 0.3, 1, 1])[alongside])

    def best_frame(self) -> Array:
        """Find the axes that fit best, as rows. Each is named after the file's nearest axis."""
        firsts = list(self.directions[:_CANDIDATES])
        firsts += [np.cross(firsts[0], other) for other in firsts[1:]]
        frames = [np.eye(3)]
        for first in [unit(each) for each in firsts if np.linalg.norm(each) > 0.05]:
            square = self.directions[np.abs(self.directions @ first) < _PARALLEL][:3]
            for second in [*square, np.eye(3)[np.abs(first).argmin()]]:
                third = unit(np.cross(first, second))
                frames.append(_nearest_to_file(np.array([first, np.cross(third, first), third])))
        return max(frames, key=self.fit)


def _nearest_to_file(frame: Array) -> Array:
    orders = ([0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0])
    rows = max((frame[order] for order in orders), key=lambda rows: np.abs(rows).trace())
    return rows * np.where(rows.diagonal() < 0, -1, 1)[:, None]


def degrees_turned(frame: Array) -> float:
    return float(np.degrees(np.arccos(np.clip((frame.trace() - 1) / 2, -1, 1))))
