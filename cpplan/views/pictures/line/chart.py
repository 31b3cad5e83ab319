"""A line as stations of stacked tasks, before any format. Pictures and pages both draw this."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from cpplan.base.numbers import Number, ratio
from cpplan.base.record import Record
from cpplan.domain.line.station_names import station_label, station_title
from cpplan.domain.line.terms import LineTerms
from cpplan.domain.problem import Problem
from cpplan.views.pictures.charts import MOST_BARS, MOST_ROWS, window
from cpplan.views.pictures.diagram import Caption
from cpplan.views.text.terminal import counted

if TYPE_CHECKING:
    from cpplan.results.line import Line


class Block(NamedTuple):
    """A task. Its first time is the one that counts, and each variant's own follows."""

    name: str
    title: str
    times: tuple[Number, ...]
    returning: bool = False


class Station(NamedTuple):
    """`loads` are in the order of a block's times."""

    number: int
    workers: int
    loads: tuple[Number, ...]
    idle: Number
    blocks: tuple[Block, ...]
    label: str = ""

    @property
    def title(self) -> str:
        return station_title(self.label)


class LineChart(Record):
    """A bar is one worker's part of a station's load, so that one cycle is the limit of all."""

    caption: Caption
    stations: tuple[Station, ...]
    cycle: Number
    variants: tuple[str, ...]
    u_shaped: bool

    @property
    def reach(self) -> Number:
        """The height of the takt line or of the tallest bar."""
        bars = [ratio(max(station.loads), station.workers) for station in self.stations]
        return max([self.cycle, *bars]) or 1

    @property
    def thin(self) -> Number:
        """The height that nine blocks in ten have at least."""
        heights = [ratio(b.times[0], each.workers) for each in self.stations for b in each.blocks]
        return sorted(heights)[len(heights) // 10] if heights else 0


def line_chart(problem: Problem, terms: LineTerms, line: Line, caption: Caption) -> LineChart:
    """All stations, with their tasks in the order in which a unit meets them."""
    times = [terms.times, *[variant.times for variant in terms.variants.values()]]
    back = set(line.return_leg)

    def block(name: str) -> Block:
        own = tuple([each[name] for each in times])
        return Block(name, problem.task(name).title, own, name in back)

    loads = zip(line.loads, *[line.variant_loads[key] for key in terms.variants])
    stations = [
        Station(
            at, workers, own, idle, tuple(map(block, names)), station_label(line.station_names, at)
        )
        for at, (names, workers, own, idle) in enumerate(
            zip(line.stations, line.workers, loads, line.idle), 1
        )
    ]
    variants = tuple(terms.variants)
    return LineChart(caption, tuple(stations), line.cycle or 0, variants, line.shape == "u")


def cut_down(chart: LineChart, around: str | None) -> LineChart:
    """As many stations as can be drawn, about a task. Too many tasks become one block a leg."""
    holding = [any(block.name == around for block in each.blocks) for each in chart.stations]
    stations, caption = window([*chart.stations], holding, MOST_ROWS, "stations", chart.caption)
    if sum(len(station.blocks) for station in stations) > MOST_BARS:
        stations = [station._replace(blocks=_merged(station.blocks)) for station in stations]
        caption = caption.omitting("The tasks are too many to draw one by one.")
    return chart.replace(caption=caption, stations=tuple(stations))


def _merged(blocks: tuple[Block, ...]) -> tuple[Block, ...]:
    merged = []
    for returning in (False, True):
        if times := [block.times for block in blocks if block.returning == returning]:
            totals = tuple(map(sum, zip(*times)))
            merged.append(Block(counted(len(times), "task"), "", totals, returning))
    return tuple(merged)
