"""The assembly after each step, with what is new in colour and an arrow for its way in."""

from __future__ import annotations

import io
from functools import cache
from itertools import pairwise

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from cpplan.base.errors import InputError
from cpplan.base.wording import join_names
from cpplan.cad.call import Model, StepScene, report_progress
from cpplan.cad.files.reader import read_assembly
from cpplan.cad.pictures.camera import Camera, framing, viewpoints
from cpplan.cad.pictures.shading import Layer, corner_normals, painted
from cpplan.cad.rays import Scene
from cpplan.cad.solids import Array, Identity, Solid, joined, unit

_ARROW, _QUIET = "#1565c0", "#5a6673"
#: A picture is drawn so many times too large and then reduced, which smooths its edges.
_OVERSAMPLING = 2
#: A part that is smaller than this share of what is shown gets a close-up.
_SMALL = 0.15
#: The side of a close-up, as a share of the picture's width.
_CLOSE_UP = 0.36
_MOST_ARROWS = 32

_normals = cache(corner_normals)


def step_pictures(path: str, model: Model, scenes: list[StepScene], width: int) -> list[bytes]:
    """Draw each scene as a PNG file."""
    frame = np.array(model.axes)
    solids = _parts(path, model, frame)
    kinds = list(dict.fromkeys(solid.title for solid in solids.values()))
    pictures, view, up = [], 0, scenes[0].up
    for at, scene in enumerate(scenes):
        report_progress("drawing the steps", at, len(scenes))
        old, new = ([solids[name] for name in names] for names in scene[:2])
        step, views = _Step(old, new, scene, frame), viewpoints(frame @ scene.up)
        view, up = step.best_view(views, view if scene.up == up else None), scene.up
        shades = [kinds.index(solid.title) for solid in old] + [-1] * len(new)
        pictures.append(step.picture(views[view], shades, width))
    return pictures


def _parts(path: str, model: Model, frame: Array) -> dict[str, Solid]:
    """Give each part's solid in the product's axes. A unit's solids become one."""
    known = {
        solid.identity.former[0] if model.has_former_names else solid.name: solid
        for solid in read_assembly(path, model.encoding).solids
    }
    if missing := [s for shapes in model.shapes.values() for s in shapes if s not in known]:
        hint = "Run from-cad again, or give a renamed part its old name: part NEW shape=OLD"
        message = f"the CAD file has no part {join_names(missing, 3)}"
        raise InputError(message, source=path, hint=hint)
    return {
        name: Solid(
            Identity(name, known[shapes[0]].title),
            *joined([(known[shape].vertices @ frame.T, known[shape].faces) for shape in shapes]),
        )
        for name, shapes in model.shapes.items()
    }


class _Step:
    def __init__(self, old: list[Solid], new: list[Solid], scene: StepScene, frame: Array) -> None:
        self.old, self.new, self.kind = old, new, scene.kind
        self.scene = Scene([(solid.vertices, solid.faces) for solid in old + new])
        self.alone = Scene([(solid.vertices, solid.faces) for solid in new])
        self.points = np.concatenate([solid.vertices for solid in old + new])
        self.new_points = np.concatenate([solid.vertices for solid in new])
        self.size = float(np.linalg.norm(np.ptp(self.points, axis=0)))
        self.outward = frame @ (scene.direction or np.zeros(3))
        self.then = None if scene.then is None else unit(frame @ scene.then)
        #: The points of each thing that moves by itself.
        self.movers = [self.new_points] if scene.kind == "together" else [s.vertices for s in new]

    def _arrow(self, points: Array, length: float) -> Array:
        """Give the corners of the way of these points, from the tail of its arrow to the tip."""
        if not self.outward.any():
            return np.empty((0, 3))
        middle = (points.min(axis=0) + points.max(axis=0)) / 2
        tip = middle + self.outward * (((points - middle) @ self.outward).max() + 0.08 * length)
        corners = [tip + self.outward * length, tip]
        if self.then is not None:
            # The second move is drawn longer than it is, or it could not be seen.
            back = -0.6 * length * self.then
            corners = [corners[0] + back, tip + back, tip]
        return np.array(corners)

    def best_view(self, views: list[Array], last: int | None) -> int:
        """Keep the last view, unless another shows much more of what is new."""
        scores = []
        for at, axes in enumerate(views[: 8 if self.kind == "clash" else 4]):
            camera = framing(axes, self.new_points, *[48 if len(self.movers) == 1 else 128] * 2)
            hits, outline = (
                camera.look(each, self.new_points) for each in (self.scene, self.alone)
            )
            visible = (hits["geomID"] >= len(self.old)).sum() / max(1, len(outline["at"]))
            towards = -self.outward @ axes[2]
            # An arrow that points at the viewer cannot be read, nor can one behind the product.
            facing = 0.55 if towards < 0 else 0.6 if towards > 0.93 else 1
            # Each turn of the view costs the reader some bearings, and a wide turn more.
            steady = (
                1 if last is None else 1.5 if at == last else 1 + 0.15 * axes[2] @ views[last][2]
            )
            scores.append((visible + 0.2) * facing * steady * (1 if at < 4 else 0.75))
        return int(np.argmax(scores))

    def picture(self, axes: Array, shades: list[int], width: int) -> bytes:
        wide, high = width * _OVERSAMPLING, width * 3 // 4 * _OVERSAMPLING
        largest = max(float(np.linalg.norm(np.ptp(each, axis=0))) for each in self.movers)
        is_small = largest < _SMALL * self.size
        length = self.size * (0.19 if len(self.movers) == 1 and not is_small else 0.1)
        arrows = [self._arrow(each, length) for each in self.movers[:_MOST_ARROWS]]
        room = int(wide * (1 - 0.95 * _CLOSE_UP * is_small))
        camera = framing(axes, np.concatenate([self.points, *arrows]), room, high)
        image = Image.new("RGB", (wide, high), "white")
        image.paste(self._drawn(camera, shades, arrows, wide / (110 if len(arrows) < 3 else 170)))
        if is_small:
            self._add_close_up(image, camera, shades)
        _draw_axes(ImageDraw.Draw(image), camera._replace(width=wide))
        file = io.BytesIO()
        image.reduce(_OVERSAMPLING).save(file, "png", compress_level=4)
        return file.getvalue()

    def _drawn(
        self, camera: Camera, shades: list[int], arrows: list[Array], thickness: float
    ) -> Image.Image:
        normals = [_normals(solid) for solid in self.old + self.new]
        whole = Layer(camera, camera.look(self.scene, self.points), normals)
        new = whole
        if self.old:
            new = Layer(camera, camera.look(self.alone, self.new_points), normals[len(self.old) :])
        image = Image.fromarray(painted(camera, whole, new, shades, self.kind == "clash"))
        for arrow in filter(len, arrows):
            _draw_arrow(ImageDraw.Draw(image), camera.project(arrow), thickness)
        return image

    def _add_close_up(self, image: Image.Image, camera: Camera, shades: list[int]) -> None:
        """Show the new part that is best seen in a corner, with a line to where it is."""

        def seen(points: Array) -> tuple[float, float]:
            hits = framing(camera.axes, points, 16, 16).look(self.scene, points)
            share = (hits["geomID"] >= len(self.old)).sum() / 256
            return round(share, 1), float(points.mean(axis=0) @ (camera.axes[0] - camera.axes[2]))

        points = max(self.movers[:_MOST_ARROWS], key=seen)
        size = float(np.linalg.norm(np.ptp(points, axis=0)))
        arrow, side = self._arrow(points, 0.6 * size), int(_CLOSE_UP * image.width)
        middle = (points.min(axis=0) + points.max(axis=0)) / 2
        around = middle + np.concatenate([camera.axes[:2], -camera.axes[:2]]) * 0.9 * size
        near = framing(camera.axes, np.concatenate([around, arrow]), side, side)
        left, line = image.width - side, max(2, image.width // 360)
        x, y = camera.project(middle)
        radius = max(0.65 * size / camera.pixel, 4 * line)
        towards = unit(np.array([left + side / 2 - x, side / 2 - y]))
        pen = ImageDraw.Draw(image)
        pen.ellipse([x - radius, y - radius, x + radius, y + radius], None, _QUIET, line)
        pen.line([*(np.array([x, y]) + towards * radius), left + side / 2, side / 2], _QUIET, line)
        image.paste(self._drawn(near, shades, [arrow], side / 50), (left, 0))
        pen.rectangle([left, 0, image.width - 1, side], None, _QUIET, line)


def _draw_arrow(pen: ImageDraw.ImageDraw, corners: Array, thickness: float) -> None:
    for start, end in pairwise(corners[:-1]):
        beyond = end + unit(end - start) * 0.6 * thickness
        pen.line([*start, *beyond], _ARROW, round(1.2 * thickness))
    tail, tip = corners[-2:]
    along = unit(tip - tail)
    side, neck = along[::-1] * [-1, 1] * thickness, tip - along * 3.8 * thickness
    half = [(tail, 0.6), (neck, 0.6), (neck, 1.8)]
    points = [p + side * w for p, w in half] + [tip] + [p - side * w for p, w in half[::-1]]
    outline = [(float(x), float(y)) for x, y in points]
    if len(corners) == 2:
        pen.line([*outline, *outline[:2]], "white", round(0.7 * thickness), joint="curve")
    pen.polygon(outline, _ARROW)


def _draw_axes(pen: ImageDraw.ImageDraw, camera: Camera) -> None:
    length = camera.width / 26
    origin = np.array([1.7 * length, camera.height - 1.7 * length])
    font = ImageFont.load_default(length * 0.62)
    for name, way in zip("xyz", camera.axes[:2].T):
        pen.line([tuple(origin), tuple(origin + way * length)], _QUIET, round(length / 20))
        x, y = origin + way * length + unit(way) * 0.38 * length
        pen.text((x, y), name, _QUIET, font, anchor="mm")
