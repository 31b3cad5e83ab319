"""A study's plots, each as the bytes of an SVG file."""

from __future__ import annotations

import io
import warnings
from collections.abc import Callable, Mapping, Sequence
from itertools import combinations, cycle
from statistics import median
from typing import Any

from matplotlib import style
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from cpplan.lab.analyses import ANALYSES
from cpplan.lab.columns import MEASURED, OWN, PROVED
from cpplan.lab.summary import axes_of, by_solver
from cpplan.measures.registry import MEASURES
from cpplan.results.lab import Experiment
from cpplan.views.pictures import looks
from cpplan.views.pictures.lettering import clipped
from cpplan.views.pictures.plotting import STYLE

_COLOURS = (looks.BLUE, looks.AMBER, looks.PART.colour, looks.RED, "#7b4fa3", looks.SLATE)
_MARKERS = "osD^vPX"
_LINES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)))
_PLOTTED = tuple(n for n in MEASURED if not (MEASURES[n].per_task or MEASURES[n].slow))
#: More points than this are drawn as a bitmap, which keeps the file small.
_MOST_POINTS = 300
#: The most measures of a user's own that are plotted. The grid grows with the square of that.
_MOST_OWN = 4


def plots_of(names: Sequence[str], result: Experiment) -> list[bytes]:
    """Draw each as SVG. That changes matplotlib's settings, so call this in a child process."""
    drawings = {"solved": solved, "measures": measures, "times": times, "findings": findings}
    return [plotted(drawings[name], result) for name in names]


def plotted(draw: Callable[[Figure, Experiment], None], result: Experiment) -> bytes:
    with style.context(["default", STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure, file = Figure(layout="constrained"), io.BytesIO()
        draw(figure, result)
        figure.savefig(file, format="svg", dpi=144, metadata={"Date": None})
    return file.getvalue()


def solved(figure: Figure, result: Experiment) -> None:
    """How many runs each solver proves within a time."""
    groups = by_solver([dict(row) for row in result.rows], 8)
    figure.set_size_inches(7, 3.8 + 0.2 * len(groups))
    axes = figure.subplots()
    seconds = [max(row["cpu_seconds"] or 0, 1e-4) for row in result.rows]
    left, right = min(seconds) / 1.3, max(seconds) * 1.3
    lines = []
    for group, colour, dashes in zip(groups.values(), cycle(_COLOURS), cycle(_LINES)):
        own = sorted(max(r["cpu_seconds"] or 0, 1e-4) for r in group if r["status"] in PROVED)
        shares = [100 * count / len(group) for count in (*range(len(own) + 1), len(own))]
        lines += axes.step([left, *own, right], shares, where="post", color=colour, ls=dashes)
    axes.set(xscale="log", xlim=(left, right), ylim=(0, 103))
    axes.set(xlabel="CPU seconds", ylabel="percent of runs proved")
    _plain_logarithms(axes.xaxis)
    axes.grid()
    _finish(figure, "Solved against time", lines, list(groups))


def times(figure: Figure, result: Experiment) -> None:
    """Each solver's time against the size of the instance: every run, and a line of medians."""
    ran = [dict(row) for row in result.rows if row["status"] not in ("refused", "crashed")]
    groups = by_solver(ran, 8)
    figure.set_size_inches(7, 4.0 + 0.2 * len(groups))
    axes = figure.subplots()
    lines = []
    for group, look, dashes in zip(groups.values(), _dots(), cycle(_LINES)):
        by_size: dict[int, list[float]] = {}
        for proved in (True, False):
            rows = [row for row in group if (row["status"] in PROVED) == proved]
            seconds = [max(row["cpu_seconds"] or 0, 1e-4) for row in rows]
            mark = look if proved else {**look, "marker": "x"}
            many = len(ran) > _MOST_POINTS
            axes.plot([row["size"] for row in rows], seconds, **mark, alpha=0.6, rasterized=many)
            for row, taken in zip(rows, seconds):
                by_size.setdefault(row["size"], []).append(taken)
        sizes = sorted(by_size)
        medians = [median(by_size[size]) for size in sizes]
        lines += axes.plot(sizes, medians, color=look["color"], ls=dashes)
    names = list(groups)
    if any(row["status"] not in PROVED for row in ran):
        lines.append(Line2D([], [], color=looks.SLATE, marker="x", ls=""))
        names.append("not proved")
    sizes = [row["size"] for row in result.rows]
    axes.set(xscale="log" if max(sizes) > 8 * min(sizes) > 0 else "linear", yscale="log")
    axes.set(xlabel="size of the instance", ylabel="CPU seconds")
    _plain_logarithms(axes.yaxis)
    if axes.get_xscale() == "log":
        _plain_logarithms(axes.xaxis)
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid()
    _finish(figure, "Time against size, with the medians joined", lines, names)


def measures(figure: Figure, result: Experiment) -> None:
    """Each measure of the plans against each other."""
    groups: dict[str, list[Mapping[str, Any]]] = {}
    apart = len({row["objective"] for row in result.rows}) <= len(_COLOURS)
    for row in result.records():
        groups.setdefault(f"best by {row['objective']}" if apart else "plans", []).append(row)
    own = [column for column in result.rows[0] if column.startswith(OWN)] if result.rows else []
    columns = [*_PLOTTED, *own[:_MOST_OWN]]
    inches = 4 + len(columns) - 1
    figure.set_size_inches(inches, inches - 0.4 + 0.2 * len(groups))
    grid = figure.subplots(len(columns) - 1, len(columns) - 1, sharex="col", sharey="row")
    for axes in grid.flat:
        axes.set_visible(False)
    for (column, x), (line, y) in combinations(enumerate(columns), 2):
        axes = grid[line - 1, column]
        labels = [clipped(name.removeprefix(OWN), 20) for name in (x, y)]
        axes.set(visible=True, xlabel=labels[0], ylabel=labels[1])
        axes.label_outer()
        axes.grid()
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(MaxNLocator(4, integer=True, min_n_ticks=1))
        for group, look in zip(groups.values(), _dots()):
            points = sorted({(r[x], r[y]) for r in group if None not in (r[x], r[y])})
            many = len(result.rows) > _MOST_POINTS
            axes.plot([p[0] for p in points], [p[1] for p in points], **look, rasterized=many)
    handles = [Line2D([], [], **look) for _, look in zip(groups, _dots())]
    _finish(figure, "Measure against measure", handles, list(groups))


def findings(figure: Figure, result: Experiment) -> None:
    """A panel for each column of the analysis's tables, with its means and their intervals."""
    analysis = ANALYSES[result.analysis or ""]
    rows, columns = axes_of(result.estimates)
    tables = list(dict.fromkeys(estimate["table"] for estimate in result.estimates))
    across = min(3, len(columns))
    down = -(-len(columns) // across)
    height = down * (0.7 + len(rows) * (0.1 + 0.1 * len(tables))) + 0.7 + 0.2 * len(tables)
    figure.set_size_inches(8.5, min(height, 40))
    grid = list(figure.subplots(down, across, sharey=True, squeeze=False).flat)
    looks_of = dict(zip(tables, _dots()))
    for axes, column in zip(grid, columns):
        axes.set_title(column, size=10)
        axes.set_yticks(range(len(rows)), [clipped(row, 40) for row in rows])
        axes.set_ylim(len(rows) - 0.5, -0.5)
        axes.axvline(1 if analysis.ratios else 0, color=looks.SLATE, linewidth=0.8)
        axes.grid(axis="x")
        for estimate in (each for each in result.estimates if each["column"] == column):
            shift = (tables.index(estimate["table"]) - (len(tables) - 1) / 2) * 0.6 / len(tables)
            at, look = rows.index(estimate["row"]) + shift, looks_of[estimate["table"]]
            if estimate["interval"]:
                axes.plot(estimate["interval"], [at, at], color=look["color"], linewidth=1.2)
            axes.plot(estimate["mean"], at, **look)
        if analysis.ratios:
            axes.set_xscale("log")
            _plain_logarithms(axes.xaxis)
    for axes in grid[len(columns) :]:
        axes.set_visible(False)
    figure.supylabel(analysis.side, size=9, color=looks.QUIET)
    handles = [Line2D([], [], **look) for look in looks_of.values()]
    _finish(figure, f"{analysis.title}, with 95% intervals", handles, tables)


def _dots() -> Any:
    for colour, marker in zip(cycle(_COLOURS), cycle(_MARKERS)):
        yield {"color": colour, "marker": marker, "ls": "", "markersize": 4.5, "mfc": "none"}


def _plain_logarithms(axis: Any) -> None:
    """The style has no mathematical text, which the default labels of such an axis need."""
    low, high = axis.get_view_interval()
    plain = FuncFormatter(lambda value, _: f"{value:g}")
    some = FuncFormatter(lambda value, _: f"{value:g}" * (f"{value:e}"[0] in "25"))
    axis.set_major_formatter(plain)
    axis.set_minor_formatter(some if high < 40 * low else NullFormatter())


def _finish(figure: Figure, title: str, handles: Sequence[Any], labels: Sequence[str]) -> None:
    figure.suptitle(title, size=11, weight="bold")
    names = [clipped(label, 100) for label in labels]
    figure.legend(handles, names, loc="outside lower center", frameon=False)
