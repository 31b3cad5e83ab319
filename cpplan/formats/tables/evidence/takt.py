"""A takt or cycle time that stands above a task table, or beside its headings.

unreadable, several   it cannot be put in the tasks' unit, or different figures stand there
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from cpplan.base.errors import InputError
from cpplan.base.numbers import Number, ratio, spell_rounded
from cpplan.formats.tables.evidence.table import Table
from cpplan.formats.tables.policy import Evidence, signs_of
from cpplan.formats.tables.values.times import SECONDS, TimeColumn, is_time_like
from cpplan.formats.tables.words import kinds_in

#: A label, and a figure that ends a phrase. In `27000/420` neither number is one.
_FIGURE = re.compile(
    r"(\D*?)[:=：]?\s*(\d[\d.,:]*(?<![.,:]) ?[^\W\d]*)(?:(?:/| per )[^\W\d]+)?"
    r"(?=\.?$|[,;)|]| [-–(])"
)


def takt_evidence(
    table: Table, unit: str | None, clock: str | None
) -> Iterator[tuple[Evidence, Number]]:
    """Report on the cycle time above the table, with its value in the `unit` of the times."""
    reading = table.reading
    decimal = "comma" if reading.decimal_comma else reading.decimal
    found: dict[Number, tuple[int, int]] = {}
    for row, column, label, text in _labelled_figures(table):
        try:
            times = TimeColumn(table.sheet, column, label, {row: text}, decimal, clock)
            cycle = _converted(
                times.read()[row], times.unit, unit, max(reading.times.values(), default=1)
            )
        except InputError as error:
            yield Evidence("takt", {"unreadable"}, row, column, {"cause": error.message}), 0
            return
        if cycle:
            found.setdefault(cycle, (row, column))
    if found:
        words = {"figures": " and ".join(map(spell_rounded, found))}
        yield (
            Evidence("takt", signs_of(several=len(found) > 1), *max(found.values()), words),
            min(found),
        )


def _converted(cycle: Number, own: str | None, unit: str | None, longest: Number) -> Number:
    if own not in (None, "s") and not unit and cycle < longest:
        raise InputError("the tasks' unit is not known")
    if not unit or not own or unit == own:
        return cycle
    if not {unit, own} <= SECONDS.keys():
        raise InputError("its unit is not the tasks'")
    return ratio(cycle * SECONDS[own], SECONDS[unit])


def _labelled_figures(table: Table) -> Iterator[tuple[int, int, str, str]]:
    """Give the place, label and text of each figure in its label's cell, after it or under it."""
    rows = [*table.sheet.rows[: table.header.row], _beside_headings(table)]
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
            elif row + 1 < table.header.row and is_time_like(rows[row + 1][column]):
                yield row + 1, column, cell, rows[row + 1][column]


def _beside_headings(table: Table) -> tuple[str, ...]:
    """Return the row of headings, emptied up to the first gap after the last filled column."""
    cells = table.header.cells
    last = next((at for at in reversed(table.columns) if table.values(at)), 0)
    gap = next((at for at in table.columns[last + 1 :] if not cells[at]), len(cells))
    return ("",) * gap + cells[gap:]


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
