"""Parts as triangle meshes, in their places."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
#: Two parts by their places in the list of solids, the lower first.
Pair: TypeAlias = tuple[int, int]


class Node(NamedTuple):
    """A node of the CAD tree, with what the file calls it, the best name first."""

    key: Hashable
    labels: tuple[str, ...]


class Instance(NamedTuple):
    """A mesh as a file places it. `labels` are what the file calls it, the best name first."""

    labels: tuple[str, ...]
    vertices: Array
    faces: Array
    #: The nodes above it, from the root down.
    path: tuple[Node, ...] = ()
    #: The labels from which drafts without a digest took its name, if they are not `labels`.
    former: tuple[str, ...] = ()
    #: Its part number, if the file gives one.
    number: str = ""


class Identity(NamedTuple):
    """`title` is a part's name in the CAD file, and `name` is unique and fit for a product."""

    name: str
    title: str
    path: tuple[Node, ...] = ()
    #: Its name and title in a draft without a digest.
    former: tuple[str, str] = ("", "")
    number: str = ""
    #: For a unit, the names of the solids that it is made of.
    pieces: tuple[str, ...] = ()


class Solid:
    """A part, or a unit of several."""

    def __init__(self, identity: Identity, vertices: Array, faces: Array) -> None:
        self.identity, self.vertices, self.faces = identity, vertices, faces
        self.name, self.title = identity.name, identity.title
        self.low: Array = vertices.min(axis=0)
        self.high: Array = vertices.max(axis=0)
        self.centre: Array = (self.low + self.high) / 2
        self.size = float(np.linalg.norm(self.high - self.low))

    def turned(self, frame: Array) -> Solid:
        """The same solid, measured along the rows of `frame`."""
        return Solid(self.identity, self.vertices @ frame.T, self.faces)

    @property
    def shapes(self) -> tuple[str, ...]:
        """The names of the CAD file's solids that this one stands for."""
        return self.identity.pieces or (self.name,)

    @cached_property
    def half_thickness(self) -> float:
        """For a sheet, half of how thick it is."""
        return float(self.volume / max(self.areas.sum(), 1e-300))

    @cached_property
    def bulk(self) -> float:
        """Both a heavy block and a wide, thin housing are bulky. Equal parts must tie."""
        return float(f"{self.volume * self.areas.sum() ** 0.5:.4g}")

    @cached_property
    def surface_points(self) -> tuple[Array, Array]:
        """Points and weights with which a sum is the exact mean of a cubic over the surface."""
        corners = self.vertices[self.faces]
        middles = corners.mean(axis=1, keepdims=True)
        points = np.concatenate([middles, 0.6 * middles + 0.4 * corners], axis=1).reshape(-1, 3)
        shares = self.areas / max(self.areas.sum(), 1e-300)
        return points, np.outer(shares, np.array([-27, 25, 25, 25]) / 48).ravel()

    @cached_property
    def centroid(self) -> Array:
        """The centre of its surface, which turns with the part as that of its box does not."""
        points, weights = self.surface_points
        centroid: Array = weights @ points if weights.any() else self.centre
        return centroid

    @cached_property
    def spread(self) -> Array:
        """The covariance of its surface."""
        points, weights = self.surface_points
        offsets = points - self.centroid
        spread: Array = offsets.T * weights @ offsets
        return spread

    @cached_property
    def normals(self) -> Array:
        """For each triangle, a normal that is as long as its area."""
        a, b, c = self.vertices[self.faces.T]
        return np.cross(b - a, c - a) / 2

    @cached_property
    def areas(self) -> Array:
        areas: Array = np.linalg.norm(self.normals, axis=1)
        return areas

    @cached_property
    def volume(self) -> float:
        corners = self.vertices[self.faces[:, 0]] - self.centre
        return abs(float((corners * self.normals).sum())) / 3


class Shaft(NamedTuple):
    """A round part, around the line through `centre`. If it has a head, `axis` points to it."""

    centre: Array
    axis: Array
    radius: float
    has_head: bool


class Assembly(NamedTuple):
    """Solids around the origin, scaled so that their box has a diagonal of 1.

    That diagonal is `diagonal` long in the file's `unit`, and the file's origin is at `origin`.
    """

    solids: list[Solid]
    diagonal: float
    unit: str
    origin: Array
    notes: tuple[str, ...]

    def narrowed(self, solids: list[Solid]) -> Assembly:
        """Keep only these solids, and scale them so that their own box has a diagonal of 1."""
        low, high = (
            np.min([s.low for s in solids], axis=0),
            np.max([s.high for s in solids], axis=0),
        )
        centre, size = (low + high) / 2, float(np.linalg.norm(high - low))
        return self._replace(
            solids=[Solid(s.identity, (s.vertices - centre) / size, s.faces) for s in solids],
            diagonal=self.diagonal * size,
            origin=(self.origin - centre) / size,
        )

    def length(self, scaled: float) -> str:
        """Spell a length in the file's unit."""
        digits = np.format_float_positional(scaled * self.diagonal, 2, fractional=False, trim="-")
        return f"{digits} {self.unit}"


def placed(vertices: Array, faces: Array, matrix: Array) -> tuple[Array, Array]:
    """Apply a 4 by 4 matrix to a mesh, and keep its faces turned outwards."""
    mirrored = np.linalg.det(matrix[:3, :3]) < 0
    return vertices @ matrix[:3, :3].T + matrix[:3, 3], faces[:, :: -1 if mirrored else 1]


def joined(meshes: Sequence[tuple[Array, Array]]) -> tuple[Array, Array]:
    firsts = np.cumsum([0, *[len(vertices) for vertices, _ in meshes]])
    faces = [own + first for (_, own), first in zip(meshes, firsts)]
    return np.concatenate([vertices for vertices, _ in meshes]), np.concatenate(faces)


def pairs_within(solids: Sequence[Solid], gap: float) -> list[Pair]:
    """List the pairs whose boxes are at most `gap` apart along each axis."""
    return near_boxes(np.array([s.low for s in solids]), np.array([s.high for s in solids]), gap)


def near_boxes(low: Array, high: Array, gap: float) -> list[Pair]:
    reaches = (low[:, None] <= high[None, :] + gap).all(axis=2)
    return [(a, b) for a, b in np.argwhere(np.triu(reaches & reaches.T, 1)).tolist()]


def unit(vector: Array) -> Array:
    scaled: Array = vector / np.maximum(np.linalg.norm(vector, axis=-1, keepdims=True), 1e-300)
    return scaled


def pair_of(a: int, b: int) -> Pair:
    return (a, b) if a < b else (b, a)
