"""A line as a workbook: its tables, a sheet to print for each station, and a native yamazumi."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from cpplan.base.amounts import read_amount
from cpplan.base.numbers import Number, exact, ratio, spell_number, spell_rounded
from cpplan.domain.entities import Task
from cpplan.domain.line.placement import Workplace
from cpplan.domain.line.station_names import station_title
from cpplan.domain.problem import Problem
from cpplan.formats.answers.line_places import SIDE, STAFF, START
from cpplan.formats.answers.line_record import ORDER
from cpplan.formats.tables.sheet_writer import Cell, Rows
from cpplan.formats.workbooks.charts import stacked_chart
from cpplan.formats.workbooks.writer import Decimals, write_workbook
from cpplan.results.line import Line, label_of, waiting_times

#: A longer line gets no sheets for its stations, which would be too many to leaf through.
MOST_SHEETS = 200
#: A chart holds 255 series. With more tasks, a station's load is one block.
_MOST_SERIES = 250
_LETTERS = 16
_CHART_DATA = "Chart data"
_OTHER_SHEETS = ("tasks", "stations", "summary", "settings", "conditions", "chart data", "history")
_NUMBER = re.compile(r"(?:0|-?[1-9]\d{0,11}|-0(?=\.\d*[1-9]))(?:\.\d{1,9})?")


def write_line_workbook(problem: Problem, line: Line, sheets: Mapping[str, Rows]) -> bytes:
    """`sheets` has the line's Tasks, Stations and Summary. A reader takes the line from Tasks."""
    tasks = _with_numbers(sheets["Tasks"])
    own = _station_sheets(line, tasks) if len(_places(line)) <= MOST_SHEETS else {}
    bars, blocks = _chart_rows(problem, line)

    def finish(name: str, sheet: Any) -> None:
        if name == "Stations":
            title = f"Loads at a takt of {spell_rounded(line.cycle or 0)}"
            chart = stacked_chart(_CHART_DATA, len(bars) - 1, blocks, title)
            sheet.add_chart(chart, f"A{len(line.stations) + 3}")
        if name == "Stations" or name in own:
            sheet.page_setup.orientation, sheet.page_setup.paperSize = "landscape", 9  # A4
            sheet.sheet_properties.pageSetUpPr.fitToPage = True
            sheet.oddHeader.left.text, sheet.oddHeader.left.size = name.replace("&", "&&"), 20
            sheet.print_options.gridLines = name in own

    return write_workbook({**sheets, "Tasks": tasks, **own, _CHART_DATA: bars}, finish)


def _with_numbers(rows: Rows) -> Rows:
    """Make the user's numbers numbers again. They were kept as text since the file was read."""
    first = rows[0].index("station") + 1
    columns = [own if at < first else _as_numbers(own) for at, own in enumerate(zip(*rows[1:]))]
    return [rows[0], *map(list, zip(*columns))]


def _as_numbers(column: Sequence[Cell]) -> Sequence[Cell]:
    """A column of codes stays text: one with `0010`, or with both `1.1` and `1.10`."""
    texts = {cell for cell in column if isinstance(cell, str)}
    numbers = {text: exact(text) for text in texts if _NUMBER.fullmatch(text) and len(text) <= 16}
    is_outline = any(f"{text}0" in numbers for text in numbers if "." in text)
    if is_outline or any(re.fullmatch(r"0\d+", text) for text in texts):
        return column
    stored = {t: n if spell_number(n) == t else Decimals(t) for t, n in numbers.items()}
    return [stored.get(cell, cell) if isinstance(cell, str) else cell for cell in column]


def _station_sheets(line: Line, tasks: Rows) -> dict[str, Rows]:
    """Give each workplace its rows of `tasks` and its totals. Variants have their own times."""
    headings, *rows = tasks
    dropped = {"station", ORDER, "predecessors", SIDE, START, STAFF}
    dropped |= {"time"} if line.variant_loads or line.is_detailed else set()
    kept = [
        at
        for at, heading in enumerate(headings)
        if heading not in dropped and any(row[at] != "" for row in rows)
    ]
    row_of = dict(zip([name for names in line.stations for name in names], rows))
    timing, station, sheets = _timing(line), headings.index("station"), {}
    for place in _places(line):
        table: Rows = [["station", "no.", *timing, *[headings[column] for column in kept]]]
        for turn, name in enumerate(place.tasks, 1):
            times = [_plotted(own[name]) if name in own else "" for own in timing.values()]
            table.append([row_of[name][station], turn, *times, *[row_of[name][c] for c in kept]])
        totals: list[tuple[str, Number]] = [
            ("load", place.load),
            *[(f"load of {key}", place.variant_loads.get(key, 0)) for key in line.variant_loads],
            ("idle", place.workers * (line.cycle or 0) - place.load),
            ("cycle time", line.cycle or 0),
        ]
        facts: Rows = [["side", place.side]] if place.side else []
        facts += [["worker", name] for name in place.staff]
        facts += [[what, _plotted(value)] for what, value in totals]
        table += [[], *[[""] * (2 + len(timing)) + fact for fact in facts]]
        width, name = max(map(len, table)), _sheet_name(line, place.station, place.side)
        sheets[name] = [[*row, *[""] * (width - len(row))] for row in table]
    return sheets


def _places(line: Line) -> list[Workplace]:
    """List the workplaces, and the empty stations between them."""
    empty = [at for at, names in enumerate(line.stations, 1) if not names]
    places = [*line.workplaces, *[Workplace(at, None, (), 0, line.workers[at - 1]) for at in empty]]
    return sorted(places, key=lambda place: place.station)


def _timing(line: Line) -> dict[str, Mapping[str, Number]]:
    """Give, by heading, those times of a detailed line's tasks that any task has."""
    placed = line.placements if line.is_detailed else ()
    waits = waiting_times(line) if placed else {}
    columns: dict[str, Mapping[str, Number]] = {
        "setup before": {each.task: each.setup for each in placed if each.setup},
        "waiting before": {task: wait for task, wait in waits.items() if wait},
        "starts at": {each.task: each.start for each in placed},
        "takes": {each.task: each.time for each in placed},
        "runs on for": {each.task: each.unattended for each in placed if each.unattended},
    }
    return {heading: times for heading, times in columns.items() if times}


def _sheet_name(line: Line, station: int, side: str | None) -> str:
    """A name that a sheet cannot have, or that another sheet has, gives way to the number."""
    title = station_title(label_of(line, station))
    is_fit = re.fullmatch(r"\w[\w .-]{0,29}\w", title) and not re.match(r"(?i)station \d", title)
    is_fit = is_fit if title.casefold() not in _OTHER_SHEETS and not (side and title[25:]) else None
    return f"{title if is_fit else f'Station {station}'} {side or ''}".rstrip()


def _chart_rows(problem: Problem, line: Line) -> tuple[Rows, list[list[int]]]:
    """A row for each bar, which is one worker's part of a load, and a column for each block.

    Also gives, for each block, the bars in which it bears its name.
    """
    variants, places = list(line.variant_loads) or [""], _places(line)
    bars = [(place, key) for place in places for key in variants]
    loads = [place.variant_loads.get(key, 0) if key else place.load for place, key in bars]
    placed = {each.task: each for each in line.placements}
    columns: list[tuple[str, dict[int, Number]]] = []
    if len(line.sequence) > _MOST_SERIES:
        columns.append(("load", dict(enumerate(loads))))
    else:
        for at, place in enumerate(places):
            for task in map(problem.task, place.tasks):
                times = _times(line, task, placed[task.name].time)
                label = _label(f"{task.name} {task.title}", times)
                columns.append((label, dict(enumerate(times, at * len(variants)))))
        setups = [sum([placed[name].setup for name in place.tasks]) for place, _ in bars]
        columns += [("setups", dict(enumerate(setups)))] * any(setups)
    rows: Rows = [["bar", "takt", *[label for label, _ in columns]]]
    for bar, (place, key) in enumerate(bars):
        crew, title = place.workers or 1, station_title(label_of(line, place.station))
        who = ", ".join(place.staff) or f"{crew} workers" * (crew > 1)
        label = " ".join(filter(None, [title, place.side, who and f"({who})", key]))
        heights = [_plotted(ratio(own[bar], crew)) if bar in own else "" for _, own in columns]
        rows.append([label, _plotted(line.cycle or 0), *heights])
    named = len(line.sequence) <= _MOST_SERIES
    return rows, [[bar for bar in own if own[bar] and named] for _, own in columns]


def _times(line: Line, task: Task, own: Number) -> list[Number]:
    """Give a task's time in each variant, scaled as its worker's `own` time is to their mean."""
    times = [_time(task.attributes.get(key, "")) for key in line.variant_loads]
    if not (times and line.staff):
        return times or [own]
    shares = list(line.settings.variants.values())
    mean = ratio(sum([share * time for share, time in zip(shares, times)]), sum(shares))
    return [ratio(time * own, mean) if mean else own for time in times]


def _label(text: str, times: list[Number]) -> str:
    """A chart does not wrap a label to the width of its bar, so the rows are broken here."""
    rows = textwrap.wrap(text, _LETTERS, max_lines=3, placeholder="…")
    spelled = f"({' / '.join(map(spell_rounded, times))})"
    fits = rows and len(rows[-1]) + len(spelled) < _LETTERS
    return "\n".join(rows) + (" " if fits else "\n") + spelled


def _time(cell: str) -> Number:
    """A variant's cell holds a time, or some mark for a task that the variant does not have."""
    with suppress(ValueError):
        return read_amount(cell.strip())
    return 0


def _plotted(value: Number) -> Number:
    """A number with too many digits would be stored as text, which a chart takes for 0."""
    return exact(spell_rounded(value))
