"""A line's part of the page: its figures, its chart and its station sheets."""

from __future__ import annotations

from typing import Any

from cpplan.base.numbers import Number, ratio, spell_rounded
from cpplan.domain.problem import Problem
from cpplan.formats.answers.line_table import own_columns
from cpplan.results.line import Line
from cpplan.views.pictures.charts import StepSheet
from cpplan.views.pictures.drawing import Drawing, Subject
from cpplan.views.pictures.line.chart import LineChart, Station, line_chart
from cpplan.views.report import sections
from cpplan.views.report.editor import editor_data
from cpplan.views.text.line import percent

#: A line within these limits is shown whole, with its editor and its sheets.
MOST_TASKS, MOST_STATIONS = 2000, 500
#: The takt line's height, and that of a block with two rows of text, in pixels.
_LEAST_HEIGHT, _MOST_HEIGHT, _TWO_ROWS = 220, 520, 34


def _is_whole(line: Line) -> bool:
    return len(line.sequence) <= MOST_TASKS and len(line.stations) <= MOST_STATIONS


def line_section(problem: Problem, subject: Subject, steps: Drawing | None) -> dict[str, Any]:
    """The values of `line.html`. `steps` has the pictures of a product's line."""
    line, terms, chart = subject.answer, subject.terms, subject.drawing
    assert terms and isinstance(chart, LineChart)
    if whole := _is_whole(line):
        chart = line_chart(problem, terms, line, chart.caption)
    limits = f"{MOST_TASKS:,} tasks or {MOST_STATIONS} stations"
    unedited = f"A line of more than {limits} has no editor and no station sheets."
    unit, known = _unit(chart), {name: at for at, name in enumerate(problem.names)}
    columns = own_columns(problem)
    return {
        "chart": chart,
        "omissions": () if whole else (*chart.caption.omissions, unedited),
        "editor": whole and editor_data(problem, terms, line, unit),
        "blank": Station(0, 1, (0,) * (1 + len(chart.variants)), 0, ()),
        "height": _height(chart, unit),
        "share": lambda time: f"{float(ratio(time, unit)):.4f}",
        "spell": spell_rounded,
        "index": known,
        "columns": columns,
        "cells": lambda name: [problem.task(name).attributes.get(key, "") for key in columns],
        "titled": any(task.title for task in problem.tasks),
        "steps": _steps_by_station(chart, steps) if isinstance(steps, StepSheet) else {},
        "faulty": bool(subject.faults),
        "rules": sections.rules_table(terms.rules),
    }


def _steps_by_station(chart: LineChart, sheet: StepSheet) -> dict[int, list[Any]]:
    """Give each step the numbers that its tasks have in their station's table."""
    places = {b.name: (s.number, at) for s in chart.stations for at, b in enumerate(s.blocks, 1)}
    found: dict[int, list[Any]] = {}
    for step, picture in sections.instructions(sheet)["steps"]:
        if step.tasks[0] in places:
            (station, first), (_, last) = places[step.tasks[0]], places[step.tasks[-1]]
            number = first if first == last else f"{first}–{last}"
            found.setdefault(station, []).append((step._replace(number=number), picture))
    return found


def _unit(chart: LineChart) -> Number:
    """The time that the chart's height stands for. No bar is over twice as tall."""
    return max(chart.cycle, ratio(chart.reach, 2))


def _height(chart: LineChart, unit: Number) -> int:
    wanted = _TWO_ROWS * unit / (chart.thin or unit)
    return round(min(max(wanted, _LEAST_HEIGHT), _MOST_HEIGHT))


def line_tiles(line: Line) -> list[tuple[str, str, str]]:
    """The figures at the head of the page. The editor finds them by their names."""
    crew = sum(line.workers)
    return [
        ("stations", str(len(line.stations)), ""),
        ("workers", str(crew), ""),
        ("cycle time", spell_rounded(line.cycle or 0), "the takt"),
        ("greatest load", spell_rounded(max(line.loads)), "of a station"),
        ("efficiency", _efficiency(line), "work over the workers' time"),
    ]


def _efficiency(line: Line) -> str:
    return "–" if line.efficiency is None or min(line.idle) < 0 else percent(line.efficiency)


def too_long(problem: Problem, subject: Subject) -> sections.Table | None:
    """The tasks that fit no station, longest first."""
    terms, cycle = subject.terms, getattr(subject.answer, "cycle", None)
    if not (terms and cycle):
        return None
    room = cycle * terms.parallel
    long = sorted([n for n in terms.times if terms.times[n] > room], key=lambda n: -terms.times[n])
    rows = (
        (n, problem.task(n).title, *map(spell_rounded, (terms.times[n], terms.times[n] - room)))
        for n in long
    )
    return sections.table(("Task", "Description", "Time#", "Too long by#"), rows, len(long))
