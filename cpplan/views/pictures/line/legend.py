"""Boxes and their legend, on axes whose lengths are points from the top left corner."""

from __future__ import annotations

from collections.abc import Iterable

from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from cpplan.base.wording import cells_wide
from cpplan.views.pictures.lettering import clipped
from cpplan.views.pictures.looks import Box

_ROW, _LETTER = 15, 5.4


def draw_box(axes: Axes, box: tuple[float, float, float, float], look: Box) -> None:
    """`box` has the left edge, the top, the width and the height."""
    x, y, wide, tall = box
    hatch = look.hatch or None
    axes.add_artist(
        Rectangle((x, y), wide, tall, fc=look.fill, ec=look.colour, lw=0.7, hatch=hatch)
    )


def draw_legend(
    axes: Axes, keys: Iterable[tuple[Box | None, str]], left: float, y: float, right: float
) -> float:
    """Set the keys in rows, and return where they end. A key without a look is a heading."""
    x = left
    for look, meaning in keys:
        text = clipped(meaning, 48)
        wide = _LETTER * cells_wide(text) + (30 if look else 12)
        if x > left and x + wide > right:
            x, y = left, y + _ROW
        if look:
            draw_box(axes, (x, y + 2, 14, 10), look)
        axes.text(x + 18 * bool(look), y + 7.5, text, va="center", weight=None if look else "bold")
        x += wide
    return y + _ROW
