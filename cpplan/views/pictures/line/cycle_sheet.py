"""The stations' cycles on matplotlib figures. Lengths are in points, from the top left corner."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cpplan.base.numbers import spell_rounded
from cpplan.base.wording import cells_wide
from cpplan.views.pictures import looks
from cpplan.views.pictures.charts import real
from cpplan.views.pictures.lettering import clipped, wrapped
from cpplan.views.pictures.line.cycles import SPAN_KINDS, CycleChart, Span, StationCycle
from cpplan.views.pictures.line.legend import draw_box, draw_legend

#: The figures are as wide as a sheet of A4 on its side, and those of a PDF file are as tall.
_WIDTH, _HEIGHT, _MARGIN = 842, 595, 30
_LEFT, _RIGHT = 175, 760
_LANE, _THIN_LANE, _GAP, _LETTER = 26, 14, 10, 4.5


def cycle_sheets(chart: CycleChart, paged: bool) -> Iterator[Figure]:
    """Give one figure, or if `paged` as many as the stations need."""
    lines = [row for line in chart.caption.all_lines for row in wrapped(line, 160)]
    top = _MARGIN + 70 + 12 * len(lines)
    pages: list[list[StationCycle]] = [[]]
    for station in chart.stations:
        if paged and pages[-1] and top + _tall([*pages[-1], station]) > _HEIGHT - _MARGIN:
            pages.append([])
        pages[-1].append(station)
    for stations in pages:
        height = max(_HEIGHT * paged, top + _tall(stations) + _MARGIN)
        figure = Figure((_WIDTH / 72, height / 72))
        axes = figure.add_axes((0, 0, 1, 1))
        axes.set(xlim=(0, _WIDTH), ylim=(height, 0))
        axes.set_axis_off()
        axes.text(_MARGIN, _MARGIN + 10, clipped(chart.caption.title, 90), size=13, weight="bold")
        for at, line in enumerate(lines):
            axes.text(_MARGIN, _MARGIN + 26 + 12 * at, line, color=looks.QUIET, size=8.5)
        draw_legend(axes, [SPAN_KINDS[kind] for kind in chart.kinds], _MARGIN, top - 44, _WIDTH)
        _draw_stations(axes, stations, top, real(chart.reach))
        yield figure


def _heights(station: StationCycle) -> list[int]:
    return [_LANE if lane.total else _THIN_LANE for lane in station.lanes]


def _tall(stations: Sequence[StationCycle]) -> int:
    return sum(sum(_heights(station)) + _GAP for station in stations)


def _draw_stations(axes: Axes, stations: list[StationCycle], y: float, reach: float) -> None:
    scale = (_RIGHT - _LEFT) / reach
    small: dict[str, Any] = {"size": 8, "va": "center"}
    for tick in MaxNLocator(10, steps=[1, 2, 5, 10]).tick_values(0, reach):
        if 0 <= tick <= reach:
            x = _LEFT + tick * scale
            axes.plot([x, x], [y - 6, y + _tall(stations)], color=looks.RULE, lw=0.5, zorder=0)
            axes.text(x, y - 12, f"{tick:g}", ha="center", color=looks.QUIET, **small)
    for limit in {station.limit for station in stations}:
        text = clipped(spell_rounded(limit), 20)
        axes.text(_LEFT + real(limit) * scale, y - 22, text, ha="center", color=looks.RED, **small)
    for station in stations:
        x, low = _LEFT + real(station.limit) * scale, y + sum(_heights(station))
        axes.plot([x, x], [y - 3, low + 3], "--", color=looks.RED, lw=1.3)
        axes.plot([_MARGIN, _WIDTH - _MARGIN], [y - _GAP / 2] * 2, color=looks.RULE, lw=0.8)
        axes.text(_MARGIN, (y + low) / 2, clipped(station.title, 12), weight="bold", va="center")
        for lane, tall in zip(station.lanes, _heights(station)):
            label = "\n".join(wrapped(lane.label, 14, 2))
            axes.text(_LEFT - 5, y + tall / 2, label, ha="right", **small)
            colour = looks.RED if lane.is_over else looks.QUIET
            axes.text(_RIGHT + 6, y + tall / 2, clipped(lane.total, 14), color=colour, **small)
            for span in lane.spans:
                _draw_span(axes, span, scale, y + 1, tall - 2)
            y += tall
        y += _GAP


def _draw_span(axes: Axes, span: Span, scale: float, y: float, tall: float) -> None:
    left, wide = _LEFT + real(span.start) * scale, real(span.end - span.start) * scale
    draw_box(axes, (left, y, wide, tall), SPAN_KINDS[span.kind][0])
    look: dict[str, Any] = {"ha": "center", "va": "center", "size": 7.5}
    letters, size = int((wide - 2) / _LETTER), cells_wide(span.task)
    if not span.text:
        return
    if letters >= max(8, min(size + 1, 16)):
        rows = wrapped(span.text, letters, int(tall // 11))
    elif size <= letters:
        rows = [clipped(span.task, letters)]
    elif wide >= 6 and size * _LETTER <= tall:
        rows, look = [clipped(span.task, 5)], {**look, "rotation": 90, "size": 6.5}
    else:
        return
    axes.text(left + wide / 2, y + tall / 2 + 0.5, "\n".join(rows), **look)
