"""The colours and strokes of all pictures. What colour says, a stroke or a shape says too."""

from __future__ import annotations

from colorsys import hls_to_rgb
from itertools import count, islice

from cpplan.base.record import Record

INK, QUIET, RULE, PAPER = "#1f2933", "#5a6673", "#d5dbe1", "#ffffff"
SLATE, BLUE, AMBER, RED = "#66727f", "#1565c0", "#c26a00", "#c62828"

#: These two are nearly equal in width, so text that was laid out in one fits in the other.
FONTS = ("DejaVu Sans", "Verdana", "sans-serif")


class Box(Record):
    """How a node or a bar looks. `shape` is Graphviz's, and `hatch` matplotlib's."""

    colour: str
    fill: str
    width: float = 1
    shape: str = "box"
    hatch: str = ""


class Stroke(Record):
    """How an arc looks. `style` and `head` are Graphviz's."""

    colour: str
    width: float = 1.2
    style: str = "solid"
    head: str = "normal"


TASK = Box(SLATE, "#f3f5f8")
CRITICAL = Box(AMBER, "#ffe9c2", 2)
TAKEN = Box(BLUE, "#dcebfb", 1.6)
BLAMED = Box(RED, "#fde7e7", 1.6)
CONDITION = Box(RED, "#fde7e7", 1.2, "note")
RETURNING = Box("#2e7d62", "#e2f3ec", 1.6)
UNCOLOURED = Box(SLATE, PAPER)
SETUP = Box(SLATE, "#e4e8ec", hatch="////")
WAITING = Box(AMBER, PAPER, hatch="...")
MACHINE = Box("#7b4fa6", "#ece2f6")
PART = Box("#2e7d62", "#e2f3ec", 1, "ellipse")

FIXED = Stroke(SLATE)
CHOSEN = Stroke(BLUE, 1.5, "dashed")
ADDED = Stroke(SLATE, 1.5, "dotted")
LINK = Stroke(SLATE, head="none")
DEMANDED = Stroke(RED, 1.8)
OFFERED = Stroke(BLUE, 1.5, "dashed")
FORBIDDEN = Stroke(RED, 1.8, "dotted", "tee")
NAMED = Stroke(RED, 1.2, "dashed", "none")


_TINTS = (
    Box(BLUE, "#c9e0fa"),
    Box(AMBER, "#ffdfa8"),
    Box("#2e7d62", "#bfe6cf"),
    Box("#7b4fa6", "#dfcdf2"),
    Box("#b0306e", "#f9c6dd"),
    Box("#7d7a00", "#f3f09a"),
    Box("#00808f", "#a9ecf2"),
    Box("#7a5230", "#d9c0a7"),
    Box(SLATE, "#ccd2d9"),
)


def tints(number: int, beside_tasks: bool = False) -> list[Box]:
    """Give so many different looks. Those `beside_tasks` avoid the blue and green of tasks."""

    def shade(at: int, lightness: float) -> str:
        # Steps of the golden angle keep the hues of neighbours far apart.
        parts = hls_to_rgb(at * 0.381966 % 1, lightness, 0.6)
        return "#" + "".join(f"{round(255 * part):02x}" for part in parts)

    chosen = [tint for at, tint in enumerate(_TINTS) if not (beside_tasks and at in (0, 2))]
    further = (Box(shade(at, 0.3), shade(at, 0.68 + at % 2 * 0.06)) for at in count())
    return [*chosen, *islice(further, max(0, number - len(chosen)))][:number]


def critical(stroke: Stroke) -> Stroke:
    """The same arc on a critical path. A chosen one keeps its colour."""
    return stroke.replace(width=2.8, colour=AMBER if stroke.colour == SLATE else stroke.colour)
