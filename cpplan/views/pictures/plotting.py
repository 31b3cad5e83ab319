"""A chart as the bytes of a file. It changes matplotlib's settings, so it runs in a child."""

from __future__ import annotations

import io
import warnings
from collections.abc import Iterable
from typing import Any

from matplotlib import font_manager, style
from matplotlib.axes import Axes
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from PIL import Image

from cpplan.base.numbers import spell_rounded
from cpplan.base.wording import cells_wide
from cpplan.views.pictures import looks
from cpplan.views.pictures.charts import Bar, BarChart, FrontChart, Step, StepSheet, real
from cpplan.views.pictures.diagram import Caption
from cpplan.views.pictures.lettering import clipped, wrapped
from cpplan.views.pictures.line.chart import LineChart
from cpplan.views.pictures.line.cycle_sheet import cycle_sheets
from cpplan.views.pictures.line.cycles import CycleChart
from cpplan.views.pictures.line.yamazumi import draw_line
from cpplan.views.pictures.sequence.chart import SequenceChart
from cpplan.views.pictures.sequence.sheet import sequence_sheets
from cpplan.views.text.terminal import number

STYLE = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "cpplan",
    "pdf.fonttype": 42,
    "font.size": 9,
    "hatch.linewidth": 0.5,
    "font.sans-serif": list(looks.FONTS[:-1]),
    "text.color": looks.INK,
    "axes.edgecolor": looks.RULE,
    "axes.labelcolor": looks.QUIET,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "grid.color": "#e8ecf0",
    "xtick.color": looks.QUIET,
    "ytick.color": looks.INK,
}
_UNDATED: dict[str, Any] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
#: Families that fill in the scripts that DejaVu Sans lacks, where they are installed.
_FALLBACKS = (
    *("Noto Sans CJK JP", "Noto Sans CJK SC", "Noto Sans Devanagari", "Noto Sans Thai"),
    *("Microsoft YaHei", "Yu Gothic", "Malgun Gothic", "Nirmala UI", "Arial Unicode MS"),
)
_ROW_POINTS, _LETTER_POINTS = 24, 5.3
_MOST_LABELLED = 25
#: In a report, the bars and their labels must fit an upright page at about their full size.
_PAGE_INCHES = 6
_A4 = (8.27, 11.69)


def plotted(
    chart: BarChart | CycleChart | FrontChart | LineChart | SequenceChart | StepSheet,
    form: str,
    captioned: bool = True,
) -> bytes:
    """`form` is svg, png or pdf."""
    installed = set(font_manager.get_font_names()) if form != "svg" else set()
    families = ["sans-serif", *[family for family in _FALLBACKS if family in installed]]
    with style.context(["default", STYLE, {"font.family": families}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        if isinstance(chart, StepSheet):
            return _sheet(chart, form)
        if isinstance(chart, SequenceChart):
            return _saved(sequence_sheets(chart, form == "pdf"), form)
        if isinstance(chart, CycleChart):
            return _saved(cycle_sheets(chart, form == "pdf"), form)
        figure = Figure()
        axes = figure.add_axes((0, 0, 1, 1))
        if isinstance(chart, BarChart):
            _bars(figure, axes, chart, 8 if captioned else _PAGE_INCHES)
        elif isinstance(chart, LineChart):
            draw_line(figure, axes, chart)
        else:
            _front(figure, axes, chart)
        if captioned:
            _caption(axes, chart.caption)
        file = io.BytesIO()
        margins: dict[str, Any] = {
            "bbox_inches": "tight",
            "pad_inches": 0.25 if captioned else 0.05,
        }
        figure.savefig(file, format=form, dpi=144, metadata=_UNDATED[form], **margins)
    return file.getvalue()


def _caption(axes: Axes, caption: Caption) -> None:
    lines = [row for line in caption.all_lines for row in wrapped(line, 100)]
    left = axes.get_tightbbox().transformed(axes.transAxes.inverted()).x0  # type: ignore[union-attr]
    spot: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
    for at, line in enumerate(reversed(lines)):
        axes.annotate(line, (left, 1), (0, 28 + 14 * at), color=looks.QUIET, **spot)
    title = clipped(caption.title, 90)
    axes.annotate(title, (left, 1), (0, 32 + 14 * len(lines)), size=13, weight="bold", **spot)


def _bars(figure: Figure, axes: Axes, chart: BarChart, inches: float) -> None:
    rows = chart.rows
    bars = [(at, bar) for at, row in enumerate(rows) for bar in row.bars]
    left = real(min([bar.start for _, bar in bars], default=0))
    right = max(real(chart.reach), left * 1.000001) or 1
    inches = inches if len(bars) <= 60 else 12
    figure.set_size_inches(inches, max(1, len(rows)) * _ROW_POINTS / 72 + 0.1)
    axes.set(xlim=(left, right + (right - left) * 0.005), xlabel="time")
    axes.set_ylim(max(1, len(rows)) - 0.4, -0.6)
    axes.set_yticks(range(len(rows)), [row.label for row in rows])
    axes.tick_params(length=0, pad=6)
    axes.grid(axis="x")
    whole = all(bar.end.denominator == 1 for _, bar in bars)
    axes.xaxis.set_major_locator(MaxNLocator(integer=whole, steps=[1, 2, 5, 10]))
    own = [looks.MACHINE if rows[at].is_resource else looks.TAKEN for at, _ in bars]
    paint: dict[str, Any] = {"fc": [each.fill for each in own], "ec": [each.colour for each in own]}
    for at, row in enumerate(rows):
        if row.is_resource and row.label:
            axes.axhline(at - 0.5, color=looks.RULE, linewidth=0.8)
    axes.add_collection(PolyCollection([_corners(*each) for each in bars], lw=0.7, **paint))
    for at, bar in bars:
        if bar.start == bar.end:
            axes.plot(real(bar.start), at, "D", color=looks.BLUE, markersize=4, clip_on=False)
        _name_bar(axes, at, bar, real(bar.end - bar.start) / (right - left) * inches * 72)
    _margins(axes, chart, right)


def _corners(row: int, bar: Bar) -> list[tuple[float, float]]:
    start, end = real(bar.start), real(bar.end)
    return [(start, row - 0.38), (end, row - 0.38), (end, row + 0.38), (start, row + 0.38)]


def _name_bar(axes: Axes, row: int, bar: Bar, points: float) -> None:
    """Across if the name fits, else upright if it is short, else cut short, else not at all."""
    room, size = int((points - 2) / _LETTER_POINTS), cells_wide(bar.task)
    upright = room < size <= 3 and points >= 6.5
    if size <= room or upright or room >= 6:
        most = len(bar.task) if size <= room or upright else room * len(bar.task) // size
        middle = real(bar.start + bar.end) / 2
        turn: dict[str, Any] = {"rotation": 90, "size": 6.5} if upright else {"size": 8}
        axes.text(middle, row, clipped(bar.task, most), ha="center", va="center", **turn)


def _margins(axes: Axes, chart: BarChart, right: float) -> None:
    """The limit, and each row's total."""
    spot: dict[str, Any] = {"textcoords": "offset points", "annotation_clip": False}
    if (limit := real(chart.limit)) <= right:
        axes.axvline(limit, color=looks.AMBER, linewidth=1.4, linestyle="--")
        text = f"{chart.limit_name} {clipped(spell_rounded(chart.limit), 20)}"
        axes.annotate(text, (limit, -0.6), (0, 5), ha="right", color=looks.AMBER, **spot)
    edge = axes.get_xlim()[1]
    if chart.total_name:
        axes.annotate(chart.total_name, (edge, -0.6), (10, 5), color=looks.QUIET, **spot)
        for at, row in enumerate(chart.rows):
            axes.annotate(clipped(row.total, 20), (edge, at), (10, 0), va="center", **spot)


def _front(figure: Figure, axes: Axes, chart: FrontChart) -> None:
    figure.set_size_inches(6, 3.6)
    xs, ys = [real(p[0]) for p in chart.points], [real(p[1]) for p in chart.points]
    axes.step(xs, ys, where="post", color=looks.BLUE, linewidth=1, alpha=0.4)
    for x, y, (first, second, proved) in zip(xs, ys, chart.points):
        axes.plot(x, y, "o", color=looks.BLUE, markersize=8, mfc=looks.BLUE if proved else "white")
        if len(xs) <= _MOST_LABELLED:
            text = f"({clipped(number(first), 12)}, {clipped(number(second), 12)})"
            text += "" if proved else " (not proved)"
            axes.annotate(text, (x, y), (7, 7), textcoords="offset points")
    axes.margins(0.15)
    axes.grid()
    axes.tick_params(length=0, pad=6, labelcolor=looks.QUIET)
    for side, (axis, values) in enumerate([(axes.xaxis, xs), (axes.yaxis, ys)]):
        axis.set_label_text(clipped(chart.measures[side], 60))
        whole = all(value.is_integer() for value in values)
        axis.set_major_locator(MaxNLocator(6, integer=whole, min_n_ticks=1, steps=[1, 2, 5, 10]))


def _sheet(sheet: StepSheet, form: str) -> bytes:
    """Lay the steps out in a grid: on A4 pages of six for PDF, and else on one sheet."""
    steps = sheet.steps
    if form == "pdf" and len(steps) > 1:
        firsts = range(0, len(steps), 6)
        return _saved((_page(sheet, steps[at : at + 6], 2, _A4) for at in firsts), form)
    columns = min(len(steps), 3 if len(steps) <= 9 else 4 if len(steps) <= 32 else 6)
    return _saved([_page(sheet, steps, columns)], form, dpi=144)


def _saved(figures: Iterable[Figure], form: str, **options: Any) -> bytes:
    """Only a PDF file can hold more than one."""
    file = io.BytesIO()
    if form == "pdf":
        with PdfPages(file, metadata=_UNDATED[form]) as pages:
            for figure in figures:
                pages.savefig(figure, **options)
    else:
        (figure,) = figures
        figure.savefig(file, format=form, dpi=144, metadata=_UNDATED[form])
    return file.getvalue()


def _page(
    sheet: StepSheet, steps: tuple[Step, ...], columns: int, size: tuple[float, float] | None = None
) -> Figure:
    """All lengths are in inches, from the top left corner."""
    margin = 0.5 if size else 0.3
    cell = (size[0] - 2 * margin) / columns if size else 8 if columns == 1 else 3.8
    caption, letters = sheet.caption, int(14 * cell * columns)
    lines = [row for line in caption.all_lines for row in wrapped(line, letters)]
    warnings = [
        row for text in sheet.warnings[:4] for row in wrapped(f"Warning: {text}.", letters, 2)
    ]
    texts = [
        (
            wrapped(
                f"{s.number}. {s.title}" + f" (on {s.apart})" * bool(s.apart), int(10.5 * cell), 2
            ),
            wrapped(s.detail, int(15 * cell), 4),
            wrapped(f"Guess: {s.guess}.", int(14 * cell), 6) if s.guess else [],
        )
        for s in steps
    ]
    words = 0.15 + max(0.17 * len(a) + 0.14 * (len(b) + len(c)) for a, b, c in texts)
    top = margin + 0.4 + 0.17 * (len(lines) + len(warnings))
    tall = (size[1] - top - margin) / 3 if size else 0.75 * (cell - 0.3) + 0.2 + words
    width, height = size or (columns * cell + 2 * margin, top - -len(steps) // columns * tall + 0.2)
    figure = Figure((width, height))

    def write(x: float, y: float, text: str, **look: Any) -> None:
        figure.text(x / width, 1 - y / height, text, va="top", **look)

    write(
        margin,
        margin,
        clipped(": ".join(filter(None, [sheet.product, caption.title])), 70),
        size=13,
        weight="bold",
    )
    write(margin, margin + 0.28, "\n".join(warnings), color=looks.RED)
    write(margin, margin + 0.28 + 0.17 * len(warnings), "\n".join(lines), color=looks.QUIET)
    for at, (step, (title, detail, guess)) in enumerate(zip(steps, texts)):
        x, y = margin + at % columns * cell, top + at // columns * tall
        box = (
            x / width,
            1 - (y + tall - 0.2) / height,
            (cell - 0.3) / width,
            (tall - 0.2 - words) / height,
        )
        axes = figure.add_axes(box)
        axes.imshow(Image.open(io.BytesIO(step.png)), interpolation="none" if size else "auto")
        axes.set_axis_off()
        rule = [x / width, (x + cell - 0.2) / width], [1 - y / height] * 2
        figure.add_artist(Line2D(*rule, color=looks.RULE, linewidth=0.8))
        write(x, y + 0.08, "\n".join(title), size=10, weight="bold")
        y += 0.11 + 0.17 * len(title)
        write(x, y, "\n".join(detail), size=8, color=looks.QUIET)
        write(x, y + 0.14 * len(detail), "\n".join(guess), size=8, color=looks.RED)
    return figure
