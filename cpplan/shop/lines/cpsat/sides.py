"""The two sides of a station, in a CP-SAT model."""

from __future__ import annotations

from typing import Any

from cpplan.shop.lines.cpsat.clock import Clock
from cpplan.shop.lines.cpsat.model import LineModel


def split_by_side(line: LineModel, task: int, side: bool | None) -> tuple[Any, dict[int, Any]]:
    """Give a task's literal for the right side, and one for each workplace that it may take.

    The sides of station k are the workplaces 2k - 1 and 2k.
    """
    model, stations = line.model, line.station_literals(line.instance.names[task])
    if side is not None:
        return int(side), {2 * at - 1 + side: literal for at, literal in stations.items()}
    is_right, places = model.new_bool_var(""), {}
    for at, literal in stations.items():
        places[2 * at - 1], places[2 * at] = model.new_bool_var(""), model.new_bool_var("")
        model.add_exactly_one([places[2 * at - 1], places[2 * at], ~literal])
    model.add_exactly_one([~is_right, *[places[2 * at] for at in stations]])
    return is_right, places


def keep_one_task_at_a_time(line: LineModel, clock: Clock, is_right: list[Any]) -> None:
    """Each station has a stretch of the unit's clock, so one constraint serves all of a side."""
    model = line.model
    for side in (0, 1):
        intervals = []
        for task, own in enumerate(is_right):
            spans = clock.start[task], clock.time[task], clock.end[task]
            if not isinstance(own, int):
                intervals.append(model.new_optional_interval_var(*spans, own if side else ~own, ""))
            elif own == side:
                intervals.append(model.new_interval_var(*spans, ""))
        model.add_no_overlap(intervals)
