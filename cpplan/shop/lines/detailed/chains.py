"""The stations that chains of tasks leave each task on a line with two sides or unattended time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from cpplan.base.numbers import Number
from cpplan.base.record import EMPTY
from cpplan.shop.lines.detailed.details import Details, Pair
from cpplan.shop.lines.graph import LineGraph


def timed_windows(
    details: Details,
    graphs: Sequence[LineGraph],
    pins: Mapping[int, Pair],
    cycle: Number,
    stations: int,
) -> list[Pair]:
    """List each task's first and last station, from the graphs of both ends of the line."""
    forward, mirrored = graphs
    opening = {task: first for task, (first, _) in pins.items()}
    closing = {task: stations + 1 - last for task, (_, last) in pins.items()}
    firsts = _earliest(details, forward, mirrored.positional_weight, opening, cycle)
    lasts = _earliest(details, mirrored, forward.positional_weight, closing, cycle)
    return [(first, stations + 1 - last) for first, last in zip(firsts, lasts)]


def _earliest(
    details: Details, graph: LineGraph, work: Sequence[int], pins: Mapping[int, int], cycle: Number
) -> list[int]:
    """Give each task its first station from this graph's end. `work` must be done by its end.

    Seen from the far end, a task's unattended time comes before its work.
    """
    scale, length = cycle.denominator, max(1, cycle.numerator)
    running = details.unattended or EMPTY
    station, end = [1] * len(work), [0] * len(work)
    for task in graph.order:
        time, extra = details.least_times[task] * scale, running.get(task, 0) * scale
        start = max([end[other] for other in graph.before[task]], default=0)
        start += extra * graph.mirrored
        station[task] = max(
            1,
            pins.get(task, 1),
            -(-(start + time) // length),
            -(-work[task] * scale // (length * details.width)),
            *[station[other] for other in graph.before[task]],
        )
        start = max(start, (station[task] - 1) * length)
        end[task] = start + time + extra * (not graph.mirrored)
    return station
