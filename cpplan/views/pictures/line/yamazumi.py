"""A line's chart on a matplotlib figure. All lengths are in points, from the top left corner."""

from __future__ import annotations

from math import isqrt
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cpplan.base.numbers import ratio, spell_rounded
from cpplan.base.wording import cells_wide
from cpplan.views.pictures import looks
from cpplan.views.pictures.charts import real
from cpplan.views.pictures.lettering import clipped, wrapped
from cpplan.views.pictures.line.chart import RETURN_MARK, Block, LineChart, Station
from cpplan.views.pictures.line.legend import draw_box, draw_legend
from cpplan.views.pictures.line.u_shape import draw_u
from cpplan.views.text.terminal import counted

_BAR, _VARIANT, _GAP, _FOOT, _WIDEST = 88, 22, 10, 100, 1000
_FEWEST_ACROSS = 4
_FONT, _LEADING, _LETTER = 8.5, 10.5, 4.9
_LEAST_HEIGHT, _MOST_HEIGHT = 230, 460
#: Under a bar, so many of the tasks are listed that are too thin for their names.
_MOST_LISTED = 6


def draw_line(figure: Figure, axes: Axes, chart: LineChart) -> None:
    """Set the stations in as few equal rows as fit, and under them a U-line's U."""
    pitch = _BAR + _VARIANT * len(chart.variants) + _GAP
    height, top = _height(chart), 0.0
    # A long line gets wider rows, so that the picture has about the shape of a page.
    square = isqrt(int(len(chart.stations) * (height + _FOOT) / pitch))
    rows = _rows(chart, max(_FEWEST_ACROSS, _WIDEST // pitch, square))
    width = max(map(len, rows)) * pitch + _GAP
    if keys := _keys(chart):
        width = max(width, 300)
        top = draw_legend(axes, keys, 0, top, width) + 14
    for stations in rows:
        row = _Row(axes, chart, top + height, height)
        row.draw_scale(len(stations) * pitch + _GAP)
        top = max(row.draw_station(each, _GAP + at * pitch) for at, each in enumerate(stations))
        top += 24
    if chart.u_shaped:
        width = max(width, 560)
        top = draw_u(axes, chart, top, width)
    figure.set_size_inches(width / 72, top / 72)
    axes.set(xlim=(0, width), ylim=(top, 0))
    axes.set_axis_off()


def _rows(chart: LineChart, most: int) -> list[list[Station]]:
    """Share the bars out among the rows. The two sides of a station stay in one row."""
    count = -(-len(chart.stations) // most)
    across = -(-len(chart.stations) // count)
    rows: list[list[Station]] = [[]]
    for bar in chart.stations:
        if len(rows[-1]) >= across and rows[-1][-1].number != bar.number:
            rows.append([])
        rows[-1].append(bar)
    return rows


def _keys(chart: LineChart) -> list[tuple[looks.Box | None, str]]:
    tints, keys = chart.tints, list[tuple[looks.Box | None, str]]()
    if chart.colour:
        keys += [(None, chart.colour), *zip(tints, chart.groups)]
        keys += [(looks.UNCOLOURED, "no value")] * any(b.group is None for b in chart.blocks)
    keys += [(looks.SETUP, "setup")] * chart.has_setups
    if chart.variants:
        keys += [(None, "Variants"), *zip(tints[len(chart.groups) :], chart.variants)]
    return keys


def _height(chart: LineChart) -> float:
    """Tall enough, within limits, for nine tasks in ten to hold two rows of text."""
    thin = float(ratio(chart.thin, chart.reach)) or 1
    return min(max(2.3 * _LEADING / thin, _LEAST_HEIGHT), _MOST_HEIGHT)


class _Row:
    """Stations side by side on one scale, whose zero is at `floor`."""

    def __init__(self, axes: Axes, chart: LineChart, floor: float, height: float) -> None:
        self.axes, self.chart, self.floor = axes, chart, floor
        self.scale, self.tints = height / real(chart.reach), chart.tints

    def write(self, x: float, y: float, text: str, **look: Any) -> None:
        self.axes.text(x, y, text, **{"ha": "center", "va": "center", "size": _FONT, **look})

    def draw_scale(self, width: float) -> None:
        reach = real(self.chart.reach)
        for tick in MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(0, reach):
            if 0 <= tick <= reach:
                y = self.floor - tick * self.scale
                self.axes.plot([0, width], [y, y], color=looks.RULE, lw=0.5, zorder=0)
                self.write(-5, y, f"{tick:g}", ha="right", color=looks.QUIET)
        y = self.floor - real(self.chart.cycle) * self.scale
        self.axes.plot([0, width], [y, y], "--", color=looks.RED, lw=1.5, clip_on=False)
        takt = f"takt\n{clipped(spell_rounded(self.chart.cycle), 20)}"
        self.write(width + 5, y, takt, ha="left", color=looks.RED, weight="bold", size=9.5)

    def draw_station(self, station: Station, left: float) -> float:
        """Return where the text under it ends."""
        unnamed = self._draw_bar(station, 0, left, _BAR)
        y = end = self.floor + 9
        for at, key in enumerate(self.chart.variants if station.workers else (), 1):
            x = left + _BAR + (at - 1) * _VARIANT + 2
            self._draw_bar(station, at, x, _VARIANT - 2)
            text = f"{clipped(key, 14)} {clipped(spell_rounded(station.loads[at]), 10)}"
            self.write(x + _VARIANT / 2, y - 5, text, va="top", rotation=90, size=8)
            end = max(end, y + _LETTER * cells_wide(text))
        middle, over = left + _BAR / 2, station.idle < 0
        for at, text in enumerate(wrapped(station.title, 16, 2)):
            y += (_LEADING + 1) * at
            self.write(middle, y + 2, text, weight="bold", size=9)
        spare = f"{spell_rounded(max(station.idle, -station.idle))} {'over' if over else 'idle'}"
        crew = [counted(station.workers, "worker")] * (station.workers > 1)
        figures = [*crew, *station.staff, f"load {spell_rounded(station.loads[0])}", spare]
        for text in figures if station.workers else ["no worker"]:
            y += _LEADING + 1
            self.write(middle, y + 3, clipped(text, 18), color=looks.RED if over else looks.QUIET)
        listed = [self._label(block, 1)[0] for block in unnamed[:_MOST_LISTED]]
        listed += [f"and {len(unnamed) - _MOST_LISTED} more"] * (len(unnamed) > _MOST_LISTED)
        for text in listed:
            y += _LEADING
            self.write(left, y + 6, text, ha="left", size=8)
        return max(y, end) + 6

    def _draw_bar(self, station: Station, which: int, left: float, width: float) -> list[Block]:
        """Draw the bar of one of the blocks' times, and return the blocks that hold no name."""
        y, unnamed = self.floor, []
        for block in station.blocks:
            if block.setup:
                tall = real(block.setup) / station.turns * self.scale
                y -= tall
                draw_box(self.axes, (left, y, width, tall), looks.SETUP)
            tall = real(block.times[which]) / station.turns * self.scale
            y -= tall
            look = self._look(block, which)
            edge = looks.RED if station.idle < 0 and not which else look.colour
            draw_box(self.axes, (left, y, width, tall), look.replace(colour=edge))
            if tall < _LEADING - 1:
                unnamed.append(block)
            elif not which:
                rows = self._label(block, max(1, int((tall - 2) / _LEADING)))
                for at, text in enumerate(rows):
                    middle = y + tall / 2 + (at - (len(rows) - 1) / 2) * _LEADING + 0.5
                    self.write(left + width / 2, middle, text)
            elif cells_wide(block.name) <= 3:
                self.write(left + width / 2, y + tall / 2, clipped(block.name, 3), size=7.5)
        return unnamed

    def _look(self, block: Block, which: int) -> looks.Box:
        if which:
            return self.tints[len(self.chart.groups) + which - 1]
        if self.chart.colour:
            return looks.UNCOLOURED if block.group is None else self.tints[block.group]
        return looks.RETURNING if block.returning else looks.TAKEN

    def _label(self, block: Block, most: int) -> list[str]:
        """Where a column has the colours, an arrow marks the return leg."""
        mark = RETURN_MARK * bool(block.returning and self.chart.colour)
        return _label(block._replace(name=f"{mark}{block.name}"), most)


def _label(block: Block, most: int) -> list[str]:
    """The task's name and title in at most so many rows, and its time if a row is left."""
    letters = int((_BAR - 4) / _LETTER)
    text = f"{clipped(block.name, 2 * letters)} {block.title}".strip()
    rows = wrapped(text, letters, most) if most > 1 else wrapped(text, 10 * letters, 1)
    if most == 1 and rows and cells_wide(rows[0]) > letters:
        rows = [rows[0][: letters * len(rows[0]) // cells_wide(rows[0]) - 1] + "…"]
    return [*rows, f"({clipped(spell_rounded(block.times[0]), letters - 2)})"][:most]
