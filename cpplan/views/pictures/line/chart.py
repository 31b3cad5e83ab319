"""A line as bars of stacked tasks, before any format. Pictures and pages both draw this."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from cpplan.base.numbers import Number, ratio, spell_rounded
from cpplan.base.record import Record
from cpplan.domain.line.placement import Workplace
from cpplan.domain.line.station_names import station_label, station_title
from cpplan.domain.line.terms import LineTerms
from cpplan.domain.problem import Problem
from cpplan.views.pictures import looks
from cpplan.views.pictures.charts import MOST_BARS, MOST_ROWS, window
from cpplan.views.pictures.diagram import Caption
from cpplan.views.pictures.line.colouring import Colouring
from cpplan.views.text.terminal import counted

if TYPE_CHECKING:
    from cpplan.results.line import Line

RETURN_MARK = "↩"
_PLAIN = Colouring()


class Block(NamedTuple):
    """A task in its worker's hands. Its first time counts, and each variant's own follows.

    `group` is its place in the chart's `groups`. The other times are those of its `Placement`.
    """

    name: str
    title: str
    times: tuple[Number, ...]
    returning: bool = False
    group: int | None = None
    start: Number = 0
    setup: Number = 0
    unattended: Number = 0


class Station(NamedTuple):
    """A station, or one side of it. `loads` are in the order of a block's times."""

    number: int
    workers: int
    loads: tuple[Number, ...]
    idle: Number
    blocks: tuple[Block, ...]
    label: str = ""
    side: str | None = None
    staff: tuple[str, ...] = ()

    @property
    def title(self) -> str:
        return place_title(self.label, self.side)

    @property
    def turns(self) -> int:
        """The number of cycles that a worker has for one unit."""
        return self.workers or 1


def place_title(label: str, side: str | None) -> str:
    return station_title(label) + f" {side}" * bool(side)


class LineChart(Record):
    """A bar is one worker's part of a load, so that one cycle is the limit of all.

    If the tasks are coloured by the column `colour`, `groups` has the legend of its values.
    """

    caption: Caption
    stations: tuple[Station, ...]
    cycle: Number
    variants: tuple[str, ...]
    u_shaped: bool
    colour: str = ""
    groups: tuple[str, ...] = ()

    @property
    def reach(self) -> Number:
        """The height of the takt line or of the tallest bar."""
        bars = [ratio(max(station.loads), station.turns) for station in self.stations]
        return max([self.cycle, *bars]) or 1

    @property
    def thin(self) -> Number:
        """The height that nine blocks in ten have at least."""
        heights = [ratio(b.times[0], each.turns) for each in self.stations for b in each.blocks]
        return sorted(heights)[len(heights) // 10] if heights else 0

    @property
    def blocks(self) -> Iterator[Block]:
        return (block for station in self.stations for block in station.blocks)

    @property
    def has_setups(self) -> bool:
        return any(block.setup for block in self.blocks)

    @property
    def tints(self) -> list[looks.Box]:
        """The look of each group, and then that of each variant. No two are the same."""
        return looks.tints(len(self.groups) + len(self.variants), not self.colour)


def line_chart(
    problem: Problem, terms: LineTerms, line: Line, caption: Caption, colouring: Colouring = _PLAIN
) -> LineChart:
    """Make a bar for each workplace and each empty station, with its tasks in order of work."""
    placed = {each.task: each for each in line.placements}
    people = {person.name: person for person in terms.staff or ()}
    cycle = line.cycle or 0

    def variant_times(place: Workplace, key: str) -> list[Number]:
        crew = [people.get(name) for name in place.staff] or [None]
        return max([[terms.time_of(n, who, key) for n in place.tasks] for who in crew], key=sum)

    def bar(place: Workplace) -> Station:
        own = [placed[name] for name in place.tasks]
        times = zip([each.time for each in own], *[variant_times(place, k) for k in terms.variants])
        blocks = [
            Block(
                each.task,
                problem.task(each.task).title,
                tuple(time),
                each.returning,
                colouring.group.get(each.task),
                *(each.start, each.setup, each.unattended),
            )
            for each, time in zip(own, times)
        ]
        loads = (place.load, *[place.variant_loads.get(key, 0) for key in terms.variants])
        idle = ratio(cycle * place.workers - place.load, 1)
        where = station_label(line.station_names, place.station), place.side, place.staff
        return Station(place.station, place.workers, loads, idle, tuple(blocks), *where)

    empty = [
        Workplace(at, None, (), 0, workers)
        for at, (names, workers) in enumerate(zip(line.stations, line.workers), 1)
        if not names
    ]
    bars = map(bar, sorted([*line.workplaces, *empty], key=lambda place: place.station))
    chart = LineChart(caption, tuple(bars), cycle, tuple(terms.variants), line.shape == "u")
    return chart.replace(colour=colouring.key, groups=_legend(chart, colouring))


def _legend(chart: LineChart, colouring: Colouring) -> tuple[str, ...]:
    """Give each value with its time, and with its share of the time of all tasks."""
    totals: list[Number] = [0] * len(colouring.labels)
    for block in chart.blocks:
        if block.group is not None:
            totals[block.group] += block.times[0]
    work = sum([block.times[0] for block in chart.blocks]) or 1
    return tuple(
        f"{label}: {spell_rounded(total)} ({float(ratio(total, work)):.0%})"
        for label, total in zip(colouring.labels, totals)
    )


def cut_down(chart: LineChart, around: str | None) -> LineChart:
    """Keep as many stations as can be drawn, about a task. Too many tasks are merged by colour."""
    numbers = sorted({each.number for each in chart.stations})
    own = {each.number for each in chart.stations if any(b.name == around for b in each.blocks)}
    wanted = [number in own for number in numbers]
    kept, caption = window(numbers, wanted, MOST_ROWS, "stations", chart.caption)
    stations = [each for each in chart.stations if kept[0] <= each.number <= kept[-1]]
    if sum(len(station.blocks) for station in stations) > MOST_BARS:
        stations = [station._replace(blocks=_merged(station.blocks)) for station in stations]
        caption = caption.omitting("The tasks are too many to draw one by one.")
    return chart.replace(caption=caption, stations=tuple(stations))


def _merged(blocks: tuple[Block, ...]) -> tuple[Block, ...]:
    alike: dict[tuple[bool, int | None], list[Block]] = {}
    for block in blocks:
        alike.setdefault((block.returning, block.group), []).append(block)
    return tuple(
        Block(
            counted(len(own), "task"),
            "",
            tuple(map(sum, zip(*[block.times for block in own]))),
            *kind,
            setup=sum([block.setup for block in own]),
        )
        for kind, own in alike.items()
    )
