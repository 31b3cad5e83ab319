"""Casting rays at triangles, with Embree."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, cached_property, lru_cache
from typing import Any

import numpy as np
from embreex import mesh_construction, rtcore, rtcore_scene

from cpplan.cad.solids import Array, Solid, unit

#: A ray goes on from this far behind a hit. Embree works in single precision.
_STEP = 2e-6
_ALONG = np.array([0, 0, 1], np.float32)
_MOST_CROSSINGS = 64
_MOST_OUTLINE_POINTS = 6000


@cache
def _device() -> Any:
    return rtcore.EmbreeDevice()


class Scene:
    """Meshes to cast rays at. A hit tells its mesh in `geomID`, and its triangle in `primID`."""

    def __init__(self, meshes: list[tuple[Array, Array]]) -> None:
        self._scene = rtcore_scene.EmbreeScene(_device(), robust=True)
        for vertices, faces in meshes:
            if len(faces):
                mesh = vertices.astype(np.float32), np.ascontiguousarray(faces, np.int32)
                mesh_construction.TriangleMesh(self._scene, *mesh)

    def cast(self, origins: Array, direction: Array) -> dict[str, Array]:
        """Find the first hit of each ray, `tfar` away. A miss has a `primID` of -1."""
        origins = np.ascontiguousarray(origins, np.float32)
        directions = np.empty_like(origins)
        directions[:] = direction
        hits: dict[str, Array] = self._scene.run(origins, directions, output=1)
        return hits


@lru_cache(256)
def frame_along(direction: tuple[float, ...]) -> Array:
    """Give three axes at right angles as rows, the last along this direction."""
    along = unit(np.array(direction, float))
    second = unit(np.cross(along, np.eye(3)[(np.abs(along).argmax() + 1) % 3]))
    return np.array([np.cross(second, along), second, along])


class Projection:
    """A solid as seen along a direction. Points are given by the first two rows of `frame`.

    Its shadow lies between `low` and `high`, and it reaches from `near` to `far`.
    """

    def __init__(self, solid: Solid, direction: Sequence[float] | Array) -> None:
        self.frame = frame_along(tuple(direction))
        self.original, self.solid = solid, solid.turned(self.frame)
        self.low, self.high = self.solid.low[:2], self.solid.high[:2]
        self.near, self.far = float(self.solid.low[2]), float(self.solid.high[2])

    @cached_property
    def _facing(self) -> Array:
        """The cosine of each triangle's normal with the direction."""
        facing: Array = self.original.normals @ self.frame[2]
        return facing / np.maximum(self.original.areas, 1e-300)

    @cached_property
    def _scenes(self) -> list[Scene]:
        # Apart, so that no crossing is lost where two bodies of one part meet face to face.
        facing, solid = self._facing, self.solid
        return [Scene([(solid.vertices, solid.faces[side])]) for side in (facing < 0, facing > 0)]

    def crossings(self, points: Array) -> tuple[Array, Array]:
        """Find where the ray through each point crosses the surface.

        A row has the places along the axis, padded with infinity, and the same row of the second
        array +1 for a way in and -1 for a way out.
        """
        places, signs = [np.full(len(points), np.inf)], [0]
        for scene, sign in zip(self._scenes, (1, -1)):
            rays = np.arange(len(points))
            origins = np.empty((len(points), 3), np.float32)
            origins[:, :2] = points
            origins[:, 2] = self.near - 1e-3
            for _ in range(_MOST_CROSSINGS):
                hits = scene.cast(origins, _ALONG)
                hit = hits["primID"] >= 0
                if not hit.any():
                    break
                rays, origins = rays[hit], origins[hit]
                origins[:, 2] += hits["tfar"][hit]
                places.append(np.full(len(points), np.inf))
                places[-1][rays] = origins[:, 2]
                signs.append(sign)
                origins[:, 2] += _STEP
        table = np.stack(places, axis=1)
        return table, np.isfinite(table) * np.array(signs, np.int8)

    @cached_property
    def outline(self) -> tuple[Array, Array]:
        """Points along the edges of all that faces the axis, and a step inwards from each.

        Wherever the shadows of two parts overlap, the overlap has such an edge for its border.
        """
        solid, facing = self.solid, self._facing
        sides = [solid.faces[facing > 1e-3], solid.faces[facing < -1e-3][:, ::-1]]
        edges = np.concatenate([_border(faces, len(solid.vertices)) for faces in sides])
        start, end = solid.vertices[:, :2][edges.T]
        lengths = np.linalg.norm(end - start, axis=1)
        spacing = max(2e-3, lengths.sum() / _MOST_OUTLINE_POINTS)
        counts = np.where(lengths > spacing, np.ceil(lengths / spacing) + 1, 1).astype(int)
        edge = np.repeat(np.arange(len(edges)), counts)
        rank = np.arange(len(edge)) - np.repeat(np.cumsum(counts) - counts, counts)
        share = np.where(counts[edge] > 1, rank / np.maximum(counts[edge] - 1, 1), 0.5)[:, None]
        along = unit(end - start)[edge]
        inwards = along[:, ::-1] * [-1, 1] + along * (1.0 * (share == 0) - (share == 1))
        return start[edge] + share * (end - start)[edge], inwards


def _border(faces: Array, vertices: int) -> Array:
    """The directed edges that have a triangle on their left alone."""
    edges = faces[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    border: Array = edges[~np.isin(edges @ [vertices, 1], edges @ [1, vertices])]
    return border
