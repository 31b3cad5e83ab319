"""A schedule as text: a row for each task, with a bar that shows when it runs."""

from __future__ import annotations

from itertools import islice

from cpplan.base.numbers import Number
from cpplan.base.wording import cells_wide
from cpplan.domain.problem import Problem
from cpplan.results.schedule import Schedule
from cpplan.views.text import terminal
from cpplan.views.text.line import no_answer_text, plan_text, verdict
from cpplan.views.text.terminal import MOST_ROWS, number


def schedule_text(problem: Problem, schedule: Schedule, plan_given: bool = False) -> list[str]:
    if schedule.plan is None:
        return no_answer_text(problem, schedule, "schedule")
    lines = verdict(schedule, f"a makespan of {number(schedule.value)}")
    if schedule.step is not None:
        lines.append(
            f"This is among schedules with starts at multiples of {number(schedule.step)}."
        )
    lines += ["", *_timetable(schedule), *terminal.omitted(len(schedule.start))]
    return lines + plan_text(problem, schedule.plan, "schedule", plan_given)


def _timetable(schedule: Schedule) -> list[str]:
    shown = list(islice(schedule.start, MOST_ROWS))
    rows = [["task", "start", "end", "worker"]]
    for task in shown:
        times = number(schedule.start[task]), number(schedule.end[task])
        rows.append([terminal.name(task), *times, str(schedule.worker.get(task, "-"))])
    lines = terminal.table([row if schedule.worker else row[:3] for row in rows], right=(1, 2, 3))
    room = terminal.columns() - cells_wide(lines[0]) - 2
    if room < 10 or not schedule.value:
        return lines
    # Whole cells to a unit of time, where there is room, keep equal tasks equally long.
    cells = room // schedule.value * schedule.value or room
    bars = [_bar(schedule.start[t] * cells, schedule.end[t] * cells, schedule.value) for t in shown]
    return [lines[0], *(f"{line}  {bar[-room:]}" for line, bar in zip(lines[1:], bars))]


def _bar(start: Number, end: Number, per_cell: Number) -> str:
    first, last = int(start // per_cell), int(end // per_cell)
    return " " * first + ("#" * max(1, last - first) if end > start else "|")
