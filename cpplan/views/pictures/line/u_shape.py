"""A U-line from above, on a matplotlib figure. Lengths are in points, from the top left corner."""

from __future__ import annotations

from typing import Any

from matplotlib.axes import Axes
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path

from cpplan.base.wording import and_more
from cpplan.views.pictures import looks
from cpplan.views.pictures.lettering import clipped, wrapped
from cpplan.views.pictures.line.chart import LineChart, Station

_LEG, _AISLE, _TASK, _MOST_TASKS = 215, 120, 17, 12


def draw_u(axes: Axes, chart: LineChart, top: float, width: float) -> float:
    """A unit goes down the left leg and up the right. Return where the drawing ends."""
    middle, reach = width / 2, (_LEG + _AISLE) / 2
    centred: dict[str, Any] = {"ha": "center", "va": "center"}
    for side, text in ((-1, "↓ in"), (1, "↑ out")):
        axes.text(middle + side * reach, top + 6, text, size=11, weight="bold", **centred)
    y = start = top + 18
    for station in chart.stations:
        legs = _legs(station)
        tall = max(1, *map(len, legs)) * _TASK + 8
        y += 7
        band = (middle - reach - _LEG / 2 - 4, y), 2 * reach + _LEG + 8, tall
        axes.add_artist(Rectangle(*band, fill=False, ec=looks.SLATE, lw=0.6))
        crew = f" ×{station.workers}" * (station.workers > 1)
        names = wrapped(", ".join(station.staff), 18, 1)
        title = "\n".join([f"{clipped(station.title, 18)}{crew}", *names])
        axes.text(middle, y + tall / 2, title, weight="bold", **centred)
        for side, look, texts in zip((-1, 1), (looks.TAKEN, looks.RETURNING), legs):
            for at, text in enumerate(texts[::-side]):
                x, low = middle + side * reach, y + (tall - len(texts) * _TASK) / 2 + at * _TASK
                box = (x - _LEG / 2, low + 1), _LEG, _TASK - 2
                axes.add_artist(Rectangle(*box, fc=look.fill, ec=look.colour, lw=0.7))
                axes.text(x, low + _TASK / 2 + 0.5, text, size=8.5, **centred)
        y += tall
    left, right, end = middle - reach, middle + reach, y + 95
    points = [(left, start), (left, y), (left, end), (right, end), (right, y), (right, start)]
    codes = [Path.MOVETO, Path.LINETO, *[Path.CURVE4] * 3, Path.LINETO]
    axes.add_artist(PathPatch(Path(points, codes), fill=False, ec=looks.RULE, lw=26, zorder=0))
    axes.text(middle, y + 71, "→", size=13, weight="bold", **centred)
    return end


def _legs(station: Station) -> list[list[str]]:
    legs = []
    for returning in (False, True):
        blocks = [block for block in station.blocks if block.returning == returning]
        texts = ["".join(wrapped(f"{b.name} {b.title}", 44, 1)) for b in blocks[:_MOST_TASKS]]
        legs.append(texts + [and_more(len(blocks) - _MOST_TASKS)] * (len(blocks) > _MOST_TASKS))
    return legs
