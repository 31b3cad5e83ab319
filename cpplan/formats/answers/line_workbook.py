"""A line as a workbook: its tables, a sheet to print for each station, and a native yamazumi."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from cpplan.base.amounts import read_amount
from cpplan.base.numbers import Number, exact, ratio, spell_number, spell_rounded
from cpplan.domain.line.station_names import station_title
from cpplan.domain.problem import Problem
from cpplan.formats.answers.line_record import ORDER
from cpplan.formats.tables.sheet_writer import Cell, Rows
from cpplan.formats.workbooks.charts import stacked_chart
from cpplan.formats.workbooks.writer import Decimals, write_workbook
from cpplan.results.line import Line, label_of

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
    own = _station_sheets(line, tasks) if len(line.stations) <= MOST_SHEETS else {}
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
    """Each station's rows of `tasks`, and its totals. Variants have times in their own columns."""
    headings, *rows = tasks
    dropped = {"station", ORDER, "predecessors", *["time"] * bool(line.variant_loads)}
    kept = [
        at
        for at, heading in enumerate(headings)
        if heading not in dropped and any(row[at] != "" for row in rows)
    ]
    sheets, done = {}, 0
    for at, names in enumerate(line.stations):
        mine, done = rows[done : done + len(names)], done + len(names)
        totals: list[tuple[str, Number]] = [
            ("load", line.loads[at]),
            *[(f"load of {key}", loads[at]) for key, loads in line.variant_loads.items()],
            ("idle", line.idle[at]),
            ("cycle time", line.cycle or 0),
        ]
        table: Rows = [
            ["station", "no.", *[headings[column] for column in kept]],
            *[
                [row[headings.index("station")], turn, *[row[column] for column in kept]]
                for turn, row in enumerate(mine, 1)
            ],
            [],
            *[["", "", what, exact(spell_rounded(value))] for what, value in totals],
        ]
        sheets[_sheet_name(line, at + 1)] = [
            [*row, *[""] * (len(table[0]) - len(row))] for row in table
        ]
    return sheets


def _sheet_name(line: Line, station: int) -> str:
    """A name that a sheet cannot have, or that another sheet has, gives way to the number."""
    title = station_title(label_of(line, station))
    is_fit = re.fullmatch(r"\w[\w .-]{0,29}\w", title) and not re.match(r"(?i)station \d", title)
    return title if is_fit and title.casefold() not in _OTHER_SHEETS else f"Station {station}"


def _chart_rows(problem: Problem, line: Line) -> tuple[Rows, list[list[int]]]:
    """A row for each bar, which is one worker's part of a load, and a column for each block.

    Also gives, for each block, the bars in which it bears its name.
    """
    variants = line.variant_loads or {"": line.loads}
    bars = [(at, key) for at in range(len(line.stations)) for key in variants]
    columns: list[tuple[str, dict[int, Number]]] = []
    if len(line.sequence) > _MOST_SERIES:
        columns.append(("load", {bar: variants[key][at] for bar, (at, key) in enumerate(bars)}))
    else:
        for at, names in enumerate(line.stations):
            for task in map(problem.task, names):
                times = [_time(task.attributes.get(k, "")) if k else task.time for k in variants]
                label = _label(f"{task.name} {task.title}", times)
                columns.append((label, dict(enumerate(times, at * len(variants)))))
    rows: Rows = [["bar", "takt", *[label for label, _ in columns]]]
    for bar, (at, key) in enumerate(bars):
        crew = line.workers[at]
        title = station_title(label_of(line, at + 1))
        label = f"{title}{f' ({crew} workers)' * (crew > 1)} {key}".strip()
        heights = [_plotted(ratio(own[bar], crew)) if bar in own else "" for _, own in columns]
        rows.append([label, _plotted(line.cycle or 0), *heights])
    named = len(line.sequence) <= _MOST_SERIES
    return rows, [[bar for bar in own if own[bar] and named] for _, own in columns]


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
