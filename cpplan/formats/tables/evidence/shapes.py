"""Tables in another shape than one task a row: turned, spaced, side by side, or of arcs alone."""

from __future__ import annotations

import re
from collections.abc import Sequence

from cpplan.formats.tables.headings import RELATIONS, end_of_arc, roles_of
from cpplan.formats.tables.sheets import Sheet, rectangle
from cpplan.formats.tables.values.times import is_time_like

_MOST_TURNED_ROWS = 12


def reshaped(sheet: Sheet) -> Sheet:
    """Return the sheet with a task in each row. Most have that already."""
    return _turned(sheet) or split_at_spaces(sheet) or sheet


def _are_headings(cells: Sequence[str]) -> bool:
    """Does one of the cells head the tasks, and another their times or their order?"""
    roles = [roles_of(cell).keys() for cell in cells]
    return any("task" in own for own in roles) and any(own & {"time", *RELATIONS} for own in roles)


def _turned(sheet: Sheet) -> Sheet | None:
    """Textbooks give each task a column, with the headings down the side."""
    filled = [cells for cells in sheet.rows[:100] if any(cells)]
    if not 1 < len(filled) <= _MOST_TURNED_ROWS or len(sheet.rows) > 100:
        return None
    wide = [cells for cells in filled if sum(map(bool, cells)) > 1]
    left = min((next(at for at, cell in enumerate(row) if cell) for row in wide), default=0)
    if not _are_headings([cells[left] for cells in wide]) or any(map(_are_headings, wide)):
        return None
    if sum(map(bool, wide[0])) < 4 or any(roles_of(cell) for cell in wide[0][left + 2 :]):
        return None
    rows = [cells if cells in wide else ("",) * len(cells) for cells in sheet.rows]
    note = sheet.note(rows.index(wide[0]), left, "each column of this table is read as a task")
    return Sheet(
        sheet.source,
        sheet.name,
        tuple(zip(*rows)),
        sheet.separator,
        sheet.hidden,
        (*sheet.notes, note),
        turned=True,
    )


def split_at_spaces(sheet: Sheet) -> Sheet | None:
    """Split a text whose headings have only spaces between them, if each row fills them all."""
    top = next((row for row, cells in enumerate(sheet.rows) if any(cells)), 0)
    if sheet.name or not sheet.rows or any(sheet.rows[top][1:]):
        return None
    line = sheet.rows[top][0]
    gap = r"\s{2,}" if "  " in line else r"\s+"
    headings = re.split(gap, line)
    if not _are_headings(headings) or any(map(_are_headings, sheet.rows[top + 1 : top + 100])):
        return None
    rows = [re.split(gap, sheet.separator.join(filter(None, cells))) for cells in sheet.rows]
    for row, cells in enumerate(rows):
        short = len(cells) == len(headings) - 1 and roles_of(headings[-1]).keys() & set(RELATIONS)
        if any(cells) and len(cells) != len(headings) and not short:
            message = "only spaces part this table's cells, and this row does not fit its headings"
            raise sheet.error(row, 0, message, "Put commas, semicolons or tabs between the cells.")
    return sheet.replace(rows=rectangle(rows, sheet.source), separator=" ", widths=(), indents={})


def listed_from_arcs(sheet: Sheet) -> Sheet | None:
    """Return a task table for a sheet that is headed `from` and `to`, and names nothing else."""
    filled = [row for row, cells in enumerate(sheet.rows) if any(cells)]
    headings = sheet.rows[filled[0]]
    roles = [{end_of_arc(cell), *roles_of(cell)} for cell in headings]
    ends = [[at for at, own in enumerate(roles) if role in own] for role in RELATIONS]
    if list(map(len, ends)) != [1, 1] or ends[0] == ends[1] or any("task" in own for own in roles):
        return None
    columns = [ends[0][0], ends[1][0]]
    for column in (at for at in range(len(headings)) if at not in columns):
        if any(is_time_like(sheet.rows[row][column]) for row in filled[1:20]):
            hint = "List each task with its time and its predecessors."
            raise sheet.error(filled[0], column, "the tasks seem to be arrows between events", hint)
    if sum(map(bool, headings)) > 2:
        return None
    names = dict.fromkeys(filter(None, (sheet.rows[r][at] for r in filled[1:] for at in columns)))
    return Sheet(sheet.source, sheet.name, (("task",), *((name,) for name in names)))
