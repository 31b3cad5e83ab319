"""Where to look from, and what a ray through each pixel hits."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from cpplan.cad.rays import Scene, frame_along
from cpplan.cad.solids import Array, unit

_MARGIN = 0.07


class Camera(NamedTuple):
    """A parallel projection. The rows of `axes` point right, down and away from the viewer."""

    axes: Array
    corner: Array
    pixel: float
    width: int
    height: int

    def project(self, points: Array) -> Array:
        pixels: Array = (points @ self.axes[:2].T - self.corner) / self.pixel
        return pixels

    def look(self, scene: Scene, points: Array) -> dict[str, Array]:
        """Cast rays over the box of these points. `at` has the pixel of each hit, row by row."""
        seen = self.project(points)
        low = np.maximum(seen.min(axis=0), 0).astype(int)
        high = np.minimum(seen.max(axis=0) + 2, [self.width, self.height]).astype(int)
        columns, rows = np.arange(low[0], high[0]), np.arange(low[1], high[1])
        across = np.outer(self.corner[0] + (columns + 0.5) * self.pixel, self.axes[0])
        down = np.outer(self.corner[1] + (rows + 0.5) * self.pixel, self.axes[1]) - self.axes[2]
        origins = down.astype(np.float32)[:, None] + across.astype(np.float32)
        hits = scene.cast(origins.reshape(-1, 3), self.axes[2])
        hit = np.flatnonzero(hits["primID"] >= 0)
        found = {key: hits[key][hit] for key in ("geomID", "primID", "tfar", "u", "v")}
        return {**found, "at": (rows[:, None] * self.width + columns).ravel()[hit]}


def framing(axes: Array, points: Array, width: int, height: int) -> Camera:
    """Fit the points into the picture."""
    seen = points @ axes[:2].T
    low, high = seen.min(axis=0), seen.max(axis=0)
    pixel = float(((high - low) / [width, height]).max()) / (1 - 2 * _MARGIN) or 1.0
    return Camera(axes, (low + high - np.array([width, height]) * pixel) / 2, pixel, width, height)


def viewpoints(up: Array) -> list[Array]:
    """List the axes of four views from above the corners, and then four from below."""
    side = frame_along(tuple(np.abs(up) if np.abs(up).max() > 0.999 else up))[0]
    side = unit(side - (side @ up) * up)
    views = []
    for elevation in np.radians([30, -25]):
        for azimuth in np.radians([-55, 35, 125, 215]):
            level = np.cos(azimuth) * side + np.sin(azimuth) * np.cross(up, side)
            away = -(np.cos(elevation) * level + np.sin(elevation) * up)
            right = unit(np.cross(away, up))
            views.append(np.array([right, np.cross(away, right), away]))
    return views
