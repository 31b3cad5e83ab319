"""What the other sheets of a workbook hold, and the other tables under the tasks.

ignored, hidden, block   a flag names it, it is hidden, or it stands under the tasks
conditions, arrows       it holds free conditions, or something that looks like them or like arcs
arcs, pairs              its headings are an arc's two ends, or each cell of a column is two tasks
called, rule             its name or heading speaks of links, or of tasks together or apart
names, numbers           it lists tasks in pairs or a matrix; it has numbers for untimed tasks
table, chosen, saved     it is a task table, a flag chose the sheet, or cpplan saved the workbook
linked                   the tasks have links already
"""

from __future__ import annotations

from collections.abc import Sequence

from cpplan.formats.options import spell_flag
from cpplan.formats.tables.evidence.header import find_header
from cpplan.formats.tables.evidence.table import Table
from cpplan.formats.tables.headings import RELATIONS, end_of_arc, hinted_role, roles_of
from cpplan.formats.tables.policy import Evidence, signs_of
from cpplan.formats.tables.reading import ArcList
from cpplan.formats.tables.sheets import Sheet
from cpplan.formats.tables.values.free_conditions import arrow_rows, holds_conditions
from cpplan.formats.tables.values.predecessors import TaskNames, is_nothing
from cpplan.formats.tables.values.times import is_time_like
from cpplan.formats.tables.words import kinds_in

_LINKS = {"link", "before", "after"}


def arc_ends(cells: Sequence[str], wanted: bool) -> tuple[int, int, str] | None:
    """Return the column of one task, the column that lists others, and the latter's role.

    Unless arcs are `wanted`, `task` and `predecessors` are not enough.
    """
    hints = [
        hinted_role(cell).replace("time", "") if wanted and len(cell) < 40 else "" for cell in cells
    ]
    roles = [{end_of_arc(c), hint, *roles_of(c)} if c else set() for c, hint in zip(cells, hints)]
    first, then, task, time = (
        [at for at, own in enumerate(roles) if role in own] for role in (*RELATIONS, "task", "time")
    )
    if time and task:
        return None  # another task table
    if len(first) == len(then) == 1:
        return then[0], first[0], "predecessors"
    if wanted and task and len(first + then) == 1:
        return task[0], (first + then)[0], "predecessors" if first else "successors"
    return None


def sheet_evidence(
    table: Table, names: TaskNames, sheet: Sheet, rows: range
) -> tuple[Evidence, ArcList | None]:
    """Report on these rows, with the list of arcs that they would be."""
    filled = [row for row in rows if any(sheet.rows[row])]
    block, top = sheet is table.sheet, sheet.rows[filled[0]]
    kinds = frozenset() if block else kinds_in(sheet.name)
    arcs = _arc_list(sheet, filled, bool(kinds & _LINKS) or block or not table.reading.links)
    found = arcs or _pair_list(names, sheet, filled)
    place = filled[0], top.index(max(top, key=bool))
    if found:
        place = max(found.top, filled[0]), found.other
        kinds |= kinds_in(sheet.rows[place[0]][place[1]])
    signs = signs_of(hidden=sheet.hidden, called=kinds & _LINKS, rule="rule" in kinds, names=found)
    signs |= signs_of(arcs=arcs, pairs=found, block=block) | _kind_signs(table, sheet, filled)
    columns = _columns_of_tasks(names, sheet, filled[:60])
    signs |= signs_of(names=columns[1:] or _is_matrix(names, sheet, filled))
    untimed = not table.reading.terms and "time" not in table.named
    if columns and untimed and (number := _number_for_tasks(names, sheet, filled[:60], columns[0])):
        place, signs = number, signs | {"numbers"}
    skip = spell_flag("skip", f"{rows[0] + 1}-{rows[-1] + 1}")
    words = {"what": "the table that starts here", "without": skip}
    if not block:
        words = {"what": f"sheet {sheet.name}", "without": spell_flag("ignore", sheet.name)}
    return Evidence("sheet", signs, *place, words), found


def _kind_signs(table: Table, sheet: Sheet, rows: list[int]) -> set[str]:
    if sheet is table.sheet:
        roles = {role for cell in sheet.rows[rows[0]] for role in roles_of(cell)}
        return signs_of(table=roles & {"time", *RELATIONS})
    header, holds = find_header(sheet, {}), holds_conditions(sheet)
    own, arcs = table.header.is_own and sheet.name == "Conditions", _arc_list(sheet, rows, True)
    return signs_of(
        conditions=holds and (own or not arcs),
        arrows=holds or arrow_rows(sheet),
        table=header and "time" in header.candidates and header.strength[0],
    )


def _is_matrix(names: TaskNames, sheet: Sheet, rows: list[int]) -> bool:
    tops = (filter(None, set(sheet.rows[row][:50])) for row in rows[:3])
    return any(sum(map(bool, map(names.mentioned, cells))) > 3 for cells in tops)


def _arc_list(sheet: Sheet, rows: list[int], wanted: bool) -> ArcList | None:
    for at, top in enumerate(rows[:10]):
        if ends := arc_ends(sheet.rows[top], wanted):
            return ArcList(sheet, top, rows[at + 1 :], *ends)
    return None


def _pair_list(names: TaskNames, sheet: Sheet, rows: list[int]) -> ArcList | None:
    """Return the list if, under at most three rows of headings, all rows are one pair of tasks."""
    column = sheet.rows[rows[-1]].index(max(sheet.rows[rows[-1]], key=len))
    found = [names.pair(sheet.rows[row][column]) is not None for row in rows[:60]]
    start = found.index(True) if True in found[:4] else len(found)
    if 2 * sum(found) <= len(found) - start or not any(found[:4]):
        return None
    top = rows[start - 1] if start else -1
    return ArcList(sheet, top, rows[start:], column, column, "predecessors")


def _columns_of_tasks(names: TaskNames, sheet: Sheet, rows: list[int]) -> list[int]:
    columns = []
    for column in range(min(len(sheet.rows[0]), 50)):
        cells = [cell for row in rows if not is_nothing(cell := sheet.rows[row][column])]
        named = sum(bool(names.mentioned(cell)) for cell in cells)
        if named and named >= max(len(cells) - 2, len(cells) / 2):
            columns.append(column)
    return columns


def _number_for_tasks(
    names: TaskNames, sheet: Sheet, rows: list[int], key: int
) -> tuple[int, int] | None:
    """Return the first cell of a column that gives most of the tasks in `key` a number."""
    rows = [row for row in rows if sheet.rows[row][key] and names.mentioned(sheet.rows[row][key])]
    for column in range(len(sheet.rows[0])):
        if column != key and 2 * sum(is_time_like(sheet.rows[r][column]) for r in rows) > len(rows):
            return rows[0], column
    return None
