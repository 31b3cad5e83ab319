"""What happens at each station during one cycle, before any format."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from typing import Literal, NamedTuple

from cpplan.base.numbers import Number, ratio, spell_rounded
from cpplan.base.record import Record
from cpplan.domain.line.station_names import station_title
from cpplan.views.pictures import looks
from cpplan.views.pictures.charts import MOST_BARS, MOST_ROWS, lanes_of, window
from cpplan.views.pictures.diagram import Caption
from cpplan.views.pictures.line.chart import Block, LineChart, Station
from cpplan.views.text.terminal import counted

#: Each kind of span has a look and a meaning.
SPAN_KINDS = {
    "work": (looks.TAKEN, "manual work"),
    "setup": (looks.SETUP, "setup"),
    "wait": (looks.WAITING, "waiting"),
    "machine": (looks.MACHINE, "machine, unattended"),
}


class Span(NamedTuple):
    """A stretch of time, counted from the unit's arrival at the station.

    `task` is the one that is done, set up for or waited for. `text` stands on the span.
    """

    kind: Literal["work", "setup", "wait", "machine"]
    task: str
    text: str
    start: Number
    end: Number


class Lane(NamedTuple):
    """The spans of one workplace, or of machines that do not overlap. `total` sums them up."""

    label: str
    spans: tuple[Span, ...]
    total: str = ""
    side: str | None = None
    is_over: bool = False


class StationCycle(NamedTuple):
    """The left side comes first and the right side last, with the unit's machine time between.

    The time that a worker has for one unit ends at `limit`.
    """

    number: int
    title: str
    lanes: tuple[Lane, ...]
    limit: Number

    @property
    def spans(self) -> Iterator[Span]:
        return (span for lane in self.lanes for span in lane.spans)


class CycleChart(Record):
    """All stations on one scale of time."""

    caption: Caption
    stations: tuple[StationCycle, ...]

    @property
    def reach(self) -> Number:
        ends = [span.end for station in self.stations for span in station.spans]
        return max([*ends, *[station.limit for station in self.stations]]) or 1

    @property
    def kinds(self) -> list[str]:
        """The kinds of span that occur."""
        used = {span.kind for station in self.stations for span in station.spans}
        return [kind for kind in SPAN_KINDS if kind in used]


def cycle_chart(chart: LineChart) -> CycleChart:
    """`chart` must have the whole line, since unattended time runs on into later stations."""
    machines, stations = _machine_spans(chart), []
    for number, group in groupby(chart.stations, lambda bar: bar.number):
        bars = list(group)
        limit = chart.cycle * bars[0].turns
        lanes = [_worker_lane(bar, limit) for bar in bars]
        running = sorted(machines.get(number, []), key=lambda span: span.start)
        at = sum(bar.side != "right" for bar in bars)
        lanes[at:at] = [Lane("machine", tuple(spans)) for spans in lanes_of(running)]
        stations.append(StationCycle(number, station_title(bars[0].label), tuple(lanes), limit))
    return CycleChart(chart.caption, tuple(stations))


def _text(block: Block) -> str:
    return f"{block.name} {block.title}".strip()


def _worker_lane(bar: Station, limit: Number) -> Lane:
    if not bar.blocks:
        return Lane("no task" if bar.workers else "no worker", ())
    busy = [Span("work", b.name, _text(b), b.start, b.start + b.times[0]) for b in bar.blocks]
    first, end = bar.blocks[0], max(span.end for span in busy)
    busy += [Span("setup", b.name, "", b.start - b.setup, b.start) for b in bar.blocks[1:]]
    # The setup between two units follows the last task. What the cycle has no room for is done
    # before the first task, and any rest overruns the cycle.
    early = min(max(0, end + first.setup - limit), first.setup, first.start)
    busy.append(Span("setup", first.name, "", 0, early))
    busy.append(Span("setup", first.name, "", end, end + first.setup - early))
    spans: list[Span] = []
    free: Number = 0
    for span in sorted(busy, key=lambda span: (span.start, span.end)):
        if span.kind == "work" or span.end > span.start:
            spans += [Span("wait", span.task, "", free, span.start)] * (span.start > free)
            spans.append(span)
            free = max(free, span.end)
    crew = ", ".join(bar.staff) or (counted(bar.workers, "worker") if bar.workers > 1 else "")
    label = ": ".join(filter(None, [bar.side, crew])) or "worker"
    total = f"load {spell_rounded(bar.loads[0])}"
    return Lane(label, tuple(spans), total, bar.side, free > limit)


def _machine_spans(chart: LineChart) -> dict[int, list[Span]]:
    """Cut each unattended time at the ends of the cycles, by the unit's own clock."""
    found: dict[int, list[Span]] = {}
    cycle, last = chart.cycle, chart.stations[-1].number
    for bar in chart.stations:
        for block in bar.blocks if cycle else ():
            start = block.start + block.times[0]
            end = start + block.unattended
            for number in range(bar.number, last + 1):
                if end <= max(start, 0):
                    break
                if start < cycle:
                    text = "… " * (start < 0) + _text(block)
                    if end > cycle:
                        rest = spell_rounded(ratio(end - cycle, 1))
                        text += f" ({rest} past the line's end)" if number == last else " …"
                    span = Span("machine", block.name, text, max(start, 0), min(end, cycle))
                    found.setdefault(number, []).append(span)
                start, end = start - cycle, end - cycle
    return found


def cut_down_cycles(chart: CycleChart, around: str | None) -> CycleChart:
    """Keep as many stations as can be drawn, about a task."""
    stations = list(chart.stations)
    busiest = max(len(list(station.spans)) for station in stations) or 1
    most = max(1, min(MOST_ROWS, 5 * MOST_BARS // busiest))
    wanted = [any(span.task == around for span in station.spans) for station in stations]
    stations, caption = window(stations, wanted, most, "stations", chart.caption)
    return CycleChart(caption, tuple(stations))
