"""A takt or cycle time that stands above a task table."""

from __future__ import annotations

import re
from collections.abc import Iterator

from cpplan.base.errors import InputError
from cpplan.base.notes import CycleNote
from cpplan.base.numbers import Number, ratio, spell_number, spell_rounded
from cpplan.formats.tables.structure.table import Table
from cpplan.formats.tables.values.times import TimeColumn, is_time_like
from cpplan.formats.tables.words import kinds_in

_SECONDS = {"s": 1, "min": 60, "h": 3600}
#: A label, and a figure that ends a phrase. In `27000/420` neither number is one.
_FIGURE = re.compile(
    r"(\D*?)[:=：]?\s*(\d[\d.,:]*(?<![.,:]) ?[^\W\d]*)(?:(?:/| per )[^\W\d]+)?"
    r"(?=\.?$|[,;)|]| [-–(])"
)


def cycle_above(
    table: Table, unit: str | None, longest: Number, decimal: str | None, clock: str | None
) -> Number | None:
    """Return the one cycle time above the table, in the `unit` of its times, with a note."""
    sheet = table.sheet
    found: dict[Number, tuple[int, int]] = {}
    for row, column, label, text in _labelled_figures(table):
        try:
            times = TimeColumn(sheet, column, label, {row: text}, decimal, clock)
            cycle = times.read()[row]
        except InputError as error:
            _note(table, row, column, f"this cycle time is not used: {error.message}")
            return None
        if unit and times.unit and unit != times.unit:
            if not {unit, times.unit} <= _SECONDS.keys():
                _note(table, row, column, "this cycle time is not used: its unit is not the tasks'")
                return None
            cycle = ratio(cycle * _SECONDS[times.unit], _SECONDS[unit])
        if times.unit not in (None, "s") and not unit and cycle < longest:
            _note(table, row, column, "this cycle time is not used: the tasks' unit is not known")
            return None
        if cycle:
            found.setdefault(cycle, (row, column))
    if len(found) != 1:
        if found:
            figures = " and ".join(map(spell_number, found))
            _note(table, *max(found.values()), f"of the cycle times {figures}, none is used")
        return None
    ((cycle, place),) = found.items()
    text = f"{spell_rounded(cycle)} is taken for the cycle time, unless a flag gives another"
    _note(table, *place, text)
    return cycle


def _note(table: Table, row: int, column: int, text: str) -> None:
    table.notes.append(CycleNote(table.sheet.note(row, column, text)))


def _labelled_figures(table: Table) -> Iterator[tuple[int, int, str, str]]:
    """Give the place, label and text of each figure in its label's cell, after it or under it."""
    rows = table.sheet.rows[: table.header.row]
    for row, cells in enumerate(rows):
        filled = [(column, cell) for column, cell in enumerate(cells) if cell not in ("", "=", ":")]
        for at, (column, cell) in enumerate(filled):
            if not kinds_in(cell) & {"takt", "cycle"}:
                continue
            after = filled[at + 1 : at + 3]
            if figures := [pair for pair in _FIGURE.findall(cell[:200]) if _names_cycle(pair[0])]:
                yield from ((row, column, label, figure) for label, figure in figures)
            elif re.search(r"\d", cell) or not _names_cycle(cell):
                continue
            elif after and is_time_like(after[0][1]):
                unit = after[-1][1] if kinds_in(f"({after[-1][1]})") == {"unit"} else ""
                yield row, after[0][0], f"{cell} {unit}", after[0][1]
            elif row + 1 < len(rows) and is_time_like(rows[row + 1][column]):
                yield row + 1, column, cell, rows[row + 1][column]


def _names_cycle(label: str) -> bool:
    """Is this the time that a station has, and not a total, a count or what was measured?"""
    words = re.split(r"[,;|]| [-–] ", label)[-1]
    kinds = kinds_in(re.sub(r"(?i)\b(?:max(?:imum)?|line|customer|demand|unit|piece)\b", "", words))
    if not kinds <= {"takt", "cycle", "time", "unit", "unknown"} or re.search(
        "(?i)actual|current|cycles", words
    ):
        return False
    return (
        "takt" in kinds
        or kinds == {"cycle"}
        or ("cycle" in kinds and bool(kinds & {"time", "unit"}))
    )
