"""Which parts have the same shape, wherever they lie and whatever they are called."""

from __future__ import annotations

import hashlib
from typing import NamedTuple

import numpy as np

from cpplan.cad.solids import Array, Solid

#: How far the measures of one shape may differ: for meshes of one size, and for any two meshes.
_SAME_MESH, _SAME_SHAPE = 5e-4, 4e-3


class _Measures(NamedTuple):
    """`lengths` and `skews` are the same for a part that is moved, turned or mirrored."""

    lengths: Array
    skews: Array
    #: This changes its sign in a mirror.
    hand: float
    triangles: int
    #: Euler's characteristic, which tells the number of holes.
    euler: int

    def is_like(self, other: _Measures) -> bool:
        # Most pairs differ plainly in their areas, which is quick to see.
        if abs(self.lengths[3] - other.lengths[3]) > 2 * _SAME_SHAPE * self.lengths[3]:
            return False
        if self.triangles != other.triangles and self.euler != other.euler:
            return False
        slack = _SAME_MESH if self.triangles == other.triangles else _SAME_SHAPE
        is_mirrored = self.hand * other.hand < 0 and min(abs(self.hand), abs(other.hand)) > 1e-7
        allowed = slack * (self.lengths + 0.02 * self.lengths.max())
        return bool(
            not is_mirrored
            and (np.abs(self.lengths - other.lengths) <= allowed).all()
            and (np.abs(self.skews - other.skews) <= 5 * slack).all()
        )


def forms_of(solids: list[Solid], diagonal: float) -> list[str]:
    """Give a short code for each solid's shape. A shape keeps it from one revision to the next."""
    known: dict[str, _Measures] = {}
    forms = []
    for own in map(_measures, solids):
        form = next((code for code, other in known.items() if own.is_like(other)), "")
        text = " ".join(f"{length:.3g}" for length in own.lengths * diagonal * 1.00123)
        while not form:
            code, text = hashlib.sha256(text.encode()).hexdigest()[:6], text + "'"
            if code not in known:
                form, known[code] = code, own
        forms.append(form)
    return forms


def _measures(solid: Solid) -> _Measures:
    points, weights = solid.surface_points
    radius = float(np.sqrt(max(solid.spread.trace(), 1e-300)))
    offsets, spread = (points - solid.centroid) / radius, solid.spread / radius**2
    thirds = np.stack([offsets.T * (weights * offsets[:, axis]) @ offsets for axis in range(3)])
    skew = np.einsum("ijj->i", thirds)
    sizes = np.sqrt(np.maximum(np.linalg.eigvalsh(solid.spread), 0))
    return _Measures(
        np.array([*sizes, np.sqrt(solid.areas.sum()), np.cbrt(solid.volume)]),
        np.array([np.linalg.norm(skew), np.linalg.norm(thirds)]),
        float(
            np.linalg.det([skew, spread @ skew, np.einsum("ijk,jk->i", thirds, spread @ spread)])
        ),
        len(solid.faces),
        len(solid.vertices) - len(solid.faces) // 2,
    )
