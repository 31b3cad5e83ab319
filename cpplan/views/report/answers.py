"""How a page tells each kind of answer that a report can be asked for.

A new kind is a line in `ANSWERS`, under the name of its kind of picture, and a line in the `asked`
of `api/report.py`. Its `Subject` gives the verdict by its status and caption, the chart by its
drawing, and the graph by its plan.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from cpplan.base.record import Record
from cpplan.domain.problem import Problem
from cpplan.results.schedule import Schedule
from cpplan.views.report import sections
from cpplan.views.text.terminal import number


class Telling(Record):
    """`table` stands under the chart. `marks` gives each task a few words for the graph."""

    noun: str
    table: Callable[[Problem, Any, str | None], sections.Table] | None = None
    marks: Callable[[Any], Mapping[str, str]] | None = None


def _times(schedule: Schedule) -> dict[str, str]:
    return {
        name: f"{number(at)} to {number(schedule.end[name])}" for name, at in schedule.start.items()
    }


ANSWERS = {
    "loads": Telling("line"),
    "gantt": Telling("schedule", sections.timetable, _times),
    "sequence": Telling("sequence"),
    "front": Telling("trade-off"),
}
