"""Schedules, fronts and sheets of steps as charts, before any format."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from heapq import heappop, heappush
from itertools import accumulate
from typing import NamedTuple, Protocol, TypeVar

from cpplan.base.errors import LimitError
from cpplan.base.numbers import Number
from cpplan.base.record import Record
from cpplan.domain.problem import Problem
from cpplan.results.instructions import Material
from cpplan.views.pictures.diagram import Caption
from cpplan.views.pictures.excerpt import PICK_A_PART
from cpplan.views.pictures.lettering import clipped
from cpplan.views.text.terminal import number

MOST_ROWS, MOST_BARS = 60, 1000

Item = TypeVar("Item")


class _Timed(Protocol):
    @property
    def start(self) -> Number: ...

    @property
    def end(self) -> Number: ...


Timed = TypeVar("Timed", bound=_Timed)


class Bar(NamedTuple):
    task: str
    start: Number
    end: Number


class Row(NamedTuple):
    """`label` stands on the left of the bars, and `total` on the right."""

    label: str
    bars: Sequence[Bar]
    total: str = ""
    is_resource: bool = False


class Step(NamedTuple):
    """`png` is empty if there is no picture. `apart` names the subassembly that is being built."""

    number: int
    title: str
    detail: str
    png: bytes
    guess: str = ""
    turn: bool = False
    apart: str = ""
    #: In a line, the tasks that this step stands for.
    tasks: tuple[str, ...] = ()


class StepSheet(Record):
    """Steps of a process, each with a picture of the product after it.

    Every page bears the `product`'s name and the `warnings`.
    """

    caption: Caption
    steps: tuple[Step, ...]
    product: str = ""
    warnings: tuple[str, ...] = ()
    bom: tuple[Material, ...] = ()


class BarChart(Record):
    """Rows of tasks along an axis of time that ends at `reach`. `limit` is marked by name."""

    caption: Caption
    rows: tuple[Row, ...]
    reach: Number
    limit: Number
    limit_name: str
    total_name: str = ""


class FrontChart(Record):
    """Each point has its two values, and whether it is proved to be on the front."""

    caption: Caption
    measures: tuple[str, str]
    points: tuple[tuple[Number, Number, bool], ...]


def real(value: Number) -> float:
    """A number as a place on an axis."""
    if not -(10**100) <= value <= 10**100:
        raise LimitError("a chart cannot show numbers past 10^100", hint="Use a larger unit.")
    return float(value)


def gantt_chart(
    problem: Problem,
    start: Mapping[str, Number],
    worker: Mapping[str, int],
    caption: Caption,
    around: str | None = None,
) -> BarChart:
    """A row for each worker, or without workers for each task. Many tasks share rows.

    The rows of the resources follow.
    """
    bars = [Bar(name, at, at + problem.task(name).time) for name, at in start.items()]
    bars.sort(key=lambda bar: bar.start)
    makespan = max([bar.end for bar in bars], default=0)
    bars, caption = window(bars, [bar.task == around for bar in bars], MOST_BARS, "tasks", caption)
    if worker:
        rows = _by_worker(bars, worker)
    elif len(bars) <= MOST_ROWS:
        titled = [": ".join(filter(None, [b.task, problem.task(b.task).title])) for b in bars]
        rows = [Row(clipped(label, 44), [bar]) for label, bar in zip(titled, bars)]
    else:
        rows = [Row("", lane) for lane in lanes_of(bars)]
        caption = caption.adding("Tasks that do not overlap share a row.")
    rows, caption = window(rows, _holding(rows, around), MOST_ROWS, "rows", caption)
    if resources := _resource_rows(problem, bars):
        resources, caption = window(resources, [], MOST_ROWS, "rows of resources", caption)
        rows += resources
        caption = caption.adding("The last rows show which tasks hold each resource.")
    reach = max([bar.end for row in rows for bar in row.bars], default=0)
    return BarChart(caption, tuple(rows), reach, makespan, "makespan", "busy" if worker else "")


def _by_worker(bars: list[Bar], worker: Mapping[str, int]) -> list[Row]:
    own: dict[int, list[Bar]] = {}
    for bar in bars:
        own.setdefault(worker.get(bar.task, 0), []).append(bar)
    return [
        Row(f"Worker {at}" if at else "No worker", each, number(sum(b.end - b.start for b in each)))
        for at, each in sorted(own.items())
    ]


def _resource_rows(problem: Problem, bars: list[Bar]) -> list[Row]:
    """Give each resource as many rows as tasks hold it at once, and say how much they take."""
    rows = []
    for resource, capacity in problem.resources.items():
        amounts = [(bar, problem.task(bar.task).uses.get(resource, 0)) for bar in bars]
        held = [(bar, amount) for bar, amount in amounts if amount and bar.end > bar.start]
        changes = sorted([c for bar, n in held for c in ((bar.start, n), (bar.end, -n))])
        peak = max(accumulate([change for _, change in changes]), default=0)
        label = f"{clipped(resource, 24)}: up to {number(peak)} of {number(capacity)}"
        named = [bar._replace(task=bar.task + f" ×{number(n)}" * (n != 1)) for bar, n in held]
        for at, lane in enumerate(lanes_of(named) or [[]]):
            rows.append(Row("" if at else label, lane, is_resource=True))
    return rows


def lanes_of(bars: Sequence[Timed]) -> list[list[Timed]]:
    """Put bars that are sorted by their starts into the fewest lanes in which none overlap."""
    lanes: list[list[Timed]] = []
    busy: list[tuple[Number, int]] = []
    free: list[int] = []
    for bar in bars:
        while busy and busy[0][0] <= bar.start:
            heappush(free, heappop(busy)[1])
        at = heappop(free) if free else len(lanes)
        if at == len(lanes):
            lanes.append([])
        lanes[at].append(bar)
        heappush(busy, (bar.end, at))
    return lanes


def _holding(rows: list[Row], task: str | None) -> list[bool]:
    return [any(bar.task == task for bar in row.bars) for row in rows]


def window(
    items: list[Item], wanted: list[bool], most: int, noun: str, caption: Caption
) -> tuple[list[Item], Caption]:
    """As many items as can be drawn, with the wanted one in their middle."""
    if len(items) <= most:
        return items, caption
    middle = wanted.index(True) if any(wanted) else 0
    first = max(0, min(middle - most // 2, len(items) - most))
    note = f"Too large to draw whole: {noun} {first + 1:,} to {first + most:,} of {len(items):,}."
    return items[first : first + most], caption.omitting(f"{note} {PICK_A_PART}")
