"""From hits to colours: lit surfaces with drawn edges, as in a printed manual."""

from __future__ import annotations

import numpy as np

from cpplan.cad.pictures.camera import Camera
from cpplan.cad.solids import Array, Solid, unit

#: Each part in place gets one of the greys, so that neighbours can be told apart.
_GREYS = np.array([(226, 231, 237), (205, 214, 224), (232, 230, 224), (214, 222, 221)], np.float32)
_NEW, _CLASH = np.array((255, 158, 44), np.float32), np.array((240, 82, 72), np.float32)
_INK, _NEW_INK = np.array((52, 62, 74), np.float32), np.array((122, 54, 0), np.float32)
#: Towards the lamp, in the camera's axes: above the viewer's left shoulder.
_LAMP = unit(np.array([-0.38, -0.72, -0.58]))
#: The cosine of the angle above which two faces meet in an edge, and not in a curve.
_CREASE = 0.82


def corner_normals(solid: Solid) -> Array:
    """Give each corner of each triangle a normal that is smooth except across an edge."""
    order = np.argsort(solid.faces.ravel(), kind="stable")
    vertex, weighted = solid.faces.ravel()[order], solid.normals[order // 3]
    own, sums = unit(weighted), weighted.copy()
    for shift in range(1, 12):
        same = np.flatnonzero(vertex[shift:] == vertex[:-shift])
        same = same[(own[same] * own[same + shift]).sum(axis=1) > _CREASE]
        sums[same] += weighted[same + shift]
        sums[same + shift] += weighted[same]
    normals = np.empty(sums.shape, np.float32)
    normals[order] = unit(sums)
    return normals.reshape(-1, 3, 3)


class Layer:
    """The nearest surfaces of some solids. `normals` has the corner normals of each solid."""

    def __init__(self, camera: Camera, hits: dict[str, Array], normals: list[Array]) -> None:
        self.at, self.solid, self.depth = hits["at"], hits["geomID"], hits["tfar"]
        firsts = np.cumsum([0, *map(len, normals)])
        corners = np.concatenate(normals)[firsts[self.solid] + hits["primID"]]
        weights = np.stack([1 - hits["u"] - hits["v"], hits["u"], hits["v"]], axis=1)
        normal = np.einsum("ij,ijk->ik", weights, corners) @ camera.axes.T.astype(np.float32)
        length = np.sqrt(np.einsum("ij,ij->i", normal, normal)) + 1e-12
        self.normal = normal / np.where(normal[:, 2] > 0, -length, length)[:, None]
        self.edge = self._edges(camera)

    def _edges(self, camera: Camera) -> Array:
        """Mark the hits on both sides of an outline, a crease or a step."""
        hit_at = np.full(camera.width * (camera.height + 1), -1, np.int32)
        hit_at[self.at] = np.arange(len(self.at))
        edge = np.zeros(len(self.at), bool)
        for axis, stride in enumerate((1, camera.width)):
            other = hit_at[self.at + stride]
            slope = -self.normal[:, axis] / np.minimum(self.normal[:, 2], -0.05)
            rise = (self.depth[other] - self.depth) / camera.pixel
            step = np.abs(rise - slope) > 3 + np.abs(slope)
            crease = np.einsum("ij,ij->i", self.normal, self.normal[other]) < _CREASE
            differs = (other >= 0) & (step | crease | (self.solid[other] != self.solid))
            edge |= differs
            edge[other[differs]] = True
            for reach in (stride, -stride, 2 * stride, -2 * stride):
                edge |= hit_at.take(self.at + reach, mode="clip") < 0
        return edge

    def colours(self, paints: Array, inks: Array) -> Array:
        """Light each hit. `paints` and `inks` have a row for each solid."""
        light = 0.78 + 0.25 * (self.normal @ _LAMP.astype(np.float32))
        colours: Array = paints[self.solid] * np.clip(light, 0.55, 1)[:, None]
        colours[self.edge] = inks[self.solid[self.edge]]
        return colours


def painted(camera: Camera, whole: Layer, new: Layer, shades: list[int], is_clash: bool) -> Array:
    """Paint the solids, whose `shades` are -1 if they are new. What is new shows through."""
    is_new = np.array(shades) < 0
    colour = _CLASH if is_clash else _NEW
    paints = np.where(is_new[:, None], colour, _GREYS[np.array(shades) % len(_GREYS)])
    image = np.full((camera.height * camera.width, 3), 255, np.uint8)
    image[whole.at] = whole.colours(paints, np.where(is_new[:, None], _NEW_INK, _INK))
    covered = np.zeros(len(image), bool)
    covered[whole.at] = ~is_new[whole.solid]
    hidden = covered[new.at]
    if hidden.sum() < 0.3 * len(hidden) and not is_clash:  # the far side of a ring needs no showing
        hidden[:] = False
    rows = (len(shades), 1)
    ghost = new.colours(np.tile(colour, rows), np.tile(colour * 0.8, rows))[hidden]
    share = np.where(new.edge[hidden], 0.75, 0.3)[:, None]
    image[new.at[hidden]] = (1 - share) * image[new.at[hidden]] + share * ghost
    return image.reshape(camera.height, camera.width, 3)
