"""A line's part of the page: its figures, its charts and its station sheets."""

from __future__ import annotations

from typing import Any

from cpplan.base.numbers import Number, ratio, spell_rounded
from cpplan.domain.problem import Problem
from cpplan.results.line import Line
from cpplan.views.pictures.charts import StepSheet
from cpplan.views.pictures.drawing import Drawing, Subject
from cpplan.views.pictures.line.chart import LineChart, Station
from cpplan.views.pictures.line.cycles import SPAN_KINDS, cut_down_cycles, cycle_chart
from cpplan.views.report import sections
from cpplan.views.report.editor import editor_data, why_not_editable
from cpplan.views.report.sheets import SheetOptions, breakable, sheet_layout
from cpplan.views.text.line import percent

#: A line within these limits is shown whole, with its editor and its sheets.
MOST_TASKS, MOST_STATIONS = 2000, 500
#: The takt line's height, and that of a block with two rows of text, in pixels.
_LEAST_HEIGHT, _MOST_HEIGHT, _TWO_ROWS = 220, 520, 34


def _is_whole(line: Line) -> bool:
    return len(line.sequence) <= MOST_TASKS and len(line.stations) <= MOST_STATIONS


def line_section(
    problem: Problem,
    subject: Subject,
    steps: Drawing | None,
    asked: SheetOptions,
    around: str | None,
) -> dict[str, Any]:
    """The values of `line.html` and `sheets.html`. `steps` has the pictures of a product's line."""
    line, terms, chart = subject.answer, subject.terms, subject.drawing
    assert terms and subject.whole and isinstance(chart, LineChart)
    if whole := _is_whole(line):
        chart = subject.whole
    limits = f"{MOST_TASKS:,} tasks or {MOST_STATIONS} stations"
    unedited = f"A line of more than {limits} has no editor and no station sheets."
    unit, known = _unit(chart), {name: at for at, name in enumerate(problem.names)}
    refusal = why_not_editable(terms) if whole else ""
    cycles = cycle_chart(subject.whole) if terms.is_detailed else None
    if cycles and not whole:
        cycles = cut_down_cycles(cycles, around)
    reach = cycles.reach if cycles else 1
    return {
        "chart": chart,
        "omissions": () if whole else (*chart.caption.omissions, unedited),
        "editor": whole and not refusal and editor_data(problem, terms, line, unit),
        "refusal": refusal,
        "cycles": cycles,
        "span_kinds": SPAN_KINDS,
        "along": lambda time: f"{float(ratio(time, reach)):.3%}",
        "blank": Station(0, 1, (0,) * (1 + len(chart.variants)), 0, ()),
        "height": _height(chart, unit),
        "share": lambda time: f"{float(ratio(time, unit)):.4f}",
        "spell": spell_rounded,
        "index": known,
        "layout": whole and sheet_layout(problem, terms, chart, asked),
        "fields": asked.fields,
        "cell": lambda name, key: breakable(problem.task(name).attributes.get(key, "")),
        "breakable": breakable,
        "titled": any(task.title for task in problem.tasks),
        "steps": _steps_by_place(chart, steps) if isinstance(steps, StepSheet) else {},
        "faulty": bool(subject.faults),
        "rules": sections.rules_table(terms.rules),
    }


def _steps_by_place(chart: LineChart, sheet: StepSheet) -> dict[tuple[int, str | None], list[Any]]:
    """Give each step, on each sheet that has tasks of it, the numbers that they have there."""
    places = {
        block.name: ((bar.number, bar.side), at)
        for bar in chart.stations
        for at, block in enumerate(bar.blocks, 1)
    }
    found: dict[tuple[int, str | None], list[Any]] = {}
    for step, picture in sections.instructions(sheet)["steps"]:
        own = [places[name] for name in step.tasks if name in places]
        for place in dict(own):
            turns = [at for where, at in own if where == place]
            number = turns[0] if len(turns) == 1 else f"{min(turns)}–{max(turns)}"
            found.setdefault(place, []).append((step._replace(number=number), picture))
    return found


def _unit(chart: LineChart) -> Number:
    """The time that the chart's height stands for. No bar is over twice as tall."""
    return max(chart.cycle, ratio(chart.reach, 2))


def _height(chart: LineChart, unit: Number) -> int:
    wanted = _TWO_ROWS * unit / (chart.thin or unit)
    return round(min(max(wanted, _LEAST_HEIGHT), _MOST_HEIGHT))


def line_tiles(line: Line) -> list[tuple[str, str, str]]:
    """The figures at the head of the page. The editor finds them by their names."""
    greatest = max([place.load for place in line.workplaces])
    has_sides = any(place.side for place in line.workplaces)
    return [
        ("stations", str(len(line.stations)), ""),
        ("workers", str(sum(line.workers)), ""),
        ("cycle time", spell_rounded(line.cycle or 0), "the takt"),
        ("greatest load", spell_rounded(greatest), "of one side" if has_sides else "of a station"),
        ("efficiency", _efficiency(line), "work over the workers' time"),
    ]


def _efficiency(line: Line) -> str:
    is_over = any(place.load > (line.cycle or 0) * place.workers for place in line.workplaces)
    return "–" if line.efficiency is None or is_over else percent(line.efficiency)


def too_long(problem: Problem, subject: Subject) -> sections.Table | None:
    """The tasks that fit no station even in the quickest hands, longest first."""
    terms, cycle = subject.terms, getattr(subject.answer, "cycle", None)
    if not (terms and cycle):
        return None
    room = cycle * terms.parallel
    times = {
        name: min([who.times[name] for who in terms.staff or () if name in who.times], default=time)
        for name, time in terms.times.items()
    }
    long = sorted([name for name in times if times[name] > room], key=lambda name: -times[name])
    rows = (
        (n, problem.task(n).title, *map(spell_rounded, (times[n], times[n] - room))) for n in long
    )
    return sections.table(("Task", "Description", "Time#", "Too long by#"), rows, len(long))
