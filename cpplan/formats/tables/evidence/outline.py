"""The summary rows of a project plan, which are no tasks but stand for those beneath them.

told, headed, own     a flag or the heading says outline, or the table has cpplan's own headings
suggested, indented   the heading speaks of levels or parents, or cells are like 2.1; indented
workbook              the table is in a workbook, where an indent may be a stray format
network               a row is linked to the one that it would be a part of
fits                  each summary takes as long as its longest task or longer, and one has several
adds-up, spans        each takes as long as its tasks together, or else as its longest
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from cpplan.base.budget import polled
from cpplan.base.wording import join_names
from cpplan.formats.options import spell_flag
from cpplan.formats.tables import vocabulary
from cpplan.formats.tables.evidence.table import Table
from cpplan.formats.tables.policy import Evidence, signs_of
from cpplan.formats.tables.values.predecessors import whole_number
from cpplan.formats.tables.values.times import rough_time
from cpplan.formats.tables.words import folded, kinds_in, listed

#: By its row, the rows directly under each summary.
Children = dict[int, list[int]]
DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}")
_YES, _NO = ("yes", "true", "ja", "si", "sim", "oui"), ("no", "false", "nein", "nao", "non")
_SUMMARY = listed(vocabulary.SUMMARY)
#: How far down the last task of a summary is looked for by its dates.
_ROWS_SPANNED = 200


def outline_evidence(table: Table) -> Iterator[tuple[Evidence, Children]]:
    """Report on each way to read an outline, with the rows that it puts under each summary."""
    reading, sheet = table.reading, table.sheet
    for column, children in _outlines(table, list(reading.names)):
        if not children:
            continue
        kinds, parents = kinds_in(reading.name(column)), sorted(children)
        indented = any((rows[0], column) in sheet.indents for rows in children.values())
        dotted = "." in sheet.rows[children[parents[0]][0]][column]
        signs = signs_of(
            told="outline" in table.named,
            headed="outline" in kinds,
            own=table.header.is_own,
            suggested=dotted
            or kinds & {"level", "parent"}
            or column == reading.columns.get("outline"),
            indented=indented,
            workbook=sheet.name,
            network=_follow_their_parents(table, children),
        )
        if "time" in reading.columns:
            signs |= time_signs(table, reading.columns["time"], children, indented)
        numbers = join_names([row + 1 for row in parents])
        which = f"rows {numbers} are summaries" if parents[1:] else f"row {numbers} is a summary"
        yield Evidence("outline", signs, parents[0], column, {"which": which}), children


def time_signs(table: Table, column: int, children: Children, several: bool = False) -> set[str]:
    """Compare the time of each summary with those of its rows."""
    signs = {"adds-up", "spans"}
    for parent, rows in polled(children.items()):
        cell = table.sheet.rows[parent][column]
        own, parts = rough_time(cell), [rough_time(table.sheet.rows[r][column]) or 0 for r in rows]
        several |= len(rows) > 1 or not cell
        if cell and (own is None or own < max(parts)):
            return set()
        if own is not None and abs(own - sum(parts)) > 1e-9:
            signs &= signs_of(spans=own == max(parts))
    return signs | signs_of(fits=several)


def tasks_under(table: Table, column: int, children: Children) -> Children:
    """Return, by the row of each summary, the rows of all its tasks."""
    tasks: Children = {}
    for parent in polled(children):
        found, pending = [], list(children[parent])
        while pending:
            row = pending.pop()
            if row == parent:
                raise table.sheet.error(row, column, "this row is its own summary", "Mend that.")
            pending += children.get(row, ())
            found += [] if row in children else [row]
        tasks[parent] = sorted(found)
    return tasks


def export_signs(table: Table) -> Iterator[Evidence]:
    """Report inactive tasks, and summaries that no outline shows."""
    reading, cells = table.reading, table.sheet.rows
    columns = [] if table.header.is_own else table.open_columns()
    told = "outline" in table.named or bool(reading.summaries)
    for column in columns:
        name, kinds = folded(reading.name(column)), kinds_in(reading.name(column))
        told |= name in _SUMMARY or "outline" in kinds
        sign, words = ("inactive", _NO) if name == "active" else ("summary-row", _YES)
        if name == "active" or (not reading.summaries and (name in _SUMMARY or "type" in kinds)):
            wanted = _SUMMARY if "type" in kinds else words
            for row in [row for row in reading.tasks if folded(cells[row][column]) in wanted][:1]:
                yield table.sign(sign, column, row)
    dated = [at for at in columns if DATE.search(table.values(at)[0])]
    if not told and len(dated) > 1 and reading.links:
        yield from _spanning_rows(table, reading.tasks, *dated[:2])


def _spanning_rows(table: Table, rows: Sequence[int], start: int, end: int) -> Iterator[Evidence]:
    """In an export without its outline, a summary still has the dates of the rows under it."""
    starts, ends = ([table.sheet.rows[row][column] for row in rows] for column in (start, end))
    for at, row in enumerate(polled(rows[:-2])):
        if not starts[at] or starts[at] != starts[at + 1] or ends[at] in ("", ends[at + 1]):
            continue
        later = range(at + 2, min(at + _ROWS_SPANNED, len(rows)))
        last = next((i for i in later if ends[i] == ends[at] and starts[i] != starts[at]), 0)
        if last and not _follow_their_parents(table, {row: list(rows[at + 1 : last + 1])}):
            yield table.sign("spanning", start, row, count=last - at)
            return


def _outlines(table: Table, rows: Sequence[int]) -> Iterator[tuple[int, Children]]:
    reading, sheet, told = table.reading, table.sheet, "outline" in table.named
    named = [reading.columns[role] for role in ("task", "title") if role in reading.columns]
    if told or "outline" in reading.columns:
        columns = (
            [at for _, at in table.headed("outline")] if told else [reading.columns["outline"]]
        )
        indented = grouped = columns
    else:
        indented = [at for at in named if at not in table.plain]
        columns, grouped = [*table.open_columns(), *indented], indented[:1]
    columns.sort(key=lambda at: "outline" not in kinds_in(reading.name(at)))
    for column in columns if rows else ():
        yield column, _by_cells(table, rows, column, column in named)
    for column in indented if sheet.indents and rows else ():
        depths = [sheet.indents.get((row, column), 0) for row in rows]
        if told or (not depths[0] and max(depths) < 100):
            yield column, _by_level(rows, depths)
    for column in grouped if sheet.levels else ():
        yield column, _by_level(rows, [sheet.levels.get(row, 0) for row in rows])


def _by_cells(table: Table, rows: Sequence[int], column: int, is_name: bool) -> Children:
    told, name = "outline" in table.named, table.reading.name(column)
    kinds = kinds_in(name) | signs_of(outline=told)
    cells, sure = [table.sheet.rows[row][column] for row in rows], "outline" in kinds
    if kinds & {"before", "after"} and not told:
        return {}
    if "level" in kinds:
        cells = [whole_number(cell) or cell for cell in polled(cells)]
    if sure and not table.header.is_own:
        table.sheet.refuse_failed_formulas(column, rows)
        if "level" in kinds and "." not in "".join(cells):
            _require_levels(table, column, dict(zip(rows, cells)))
    parents = "parent" in kinds or column == table.reading.columns.get("outline")
    if parents or (told and not cells[0]):
        return by_parent(table, rows, column)
    if not is_name and _are_levels(cells, kinds):
        return _by_level(rows, list(map(int, cells)))
    numbered = sure or (any(c.endswith(".1") for c in cells) and len(set(cells)) == len(cells))
    return _by_number(rows, cells) if numbered else {}


def _require_levels(table: Table, column: int, cells: dict[int, str]) -> None:
    for row, cell in cells.items():
        if not cell.isdecimal() or len(cell) > 2:
            hint = f"Write one, or give {spell_flag('ignore', table.reading.name(column))}."
            raise table.sheet.error(row, column, "this row has no outline level", hint)


def _are_levels(cells: Sequence[str], kinds: frozenset[str]) -> bool:
    """Levels start at the top and go down by one. Without a word for them, they also come back."""
    if not all(cell.isdecimal() and len(cell) < 3 for cell in cells):
        return False
    levels = list(map(int, cells))
    steps = [then - first for first, then in pairwise(levels)]
    stepped = bool(steps) and levels[0] == min(levels) < 2 and max(steps) == 1
    returns = stepped and min(steps) < 0 and kinds <= {"unknown", "outline"}
    return returns or ("level" in kinds and (stepped or "outline" in kinds))


def by_parent(table: Table, rows: Sequence[int], column: int) -> Children:
    row_of = {table.reading.cell(row, role): row for role in ("title", "task") for row in rows}
    children: Children = {}
    for row in rows:
        if (cell := table.sheet.rows[row][column]) and cell in row_of:
            children.setdefault(row_of[cell], []).append(row)
    return children


def _by_level(rows: Sequence[int], levels: Sequence[int]) -> Children:
    children: Children = {}
    above: list[tuple[int, int]] = []
    for row, level in zip(rows, levels):
        while above and above[-1][1] >= level:
            above.pop()
        if above:
            children.setdefault(above[-1][0], []).append(row)
        above.append((row, level))
    return children


def _by_number(rows: Sequence[int], cells: Sequence[str]) -> Children:
    """Task 2.1 is under 2, which may also be written 2.0."""
    numbers = [re.sub(r"\.0?$", "", cell[:100]) for cell in cells]
    row_of = dict(zip(numbers, rows))
    children: Children = {}
    for row, number in polled(zip(rows, numbers)):
        while (number := number.rpartition(".")[0]) and number not in row_of:
            pass
        if number:
            children.setdefault(row_of[number], []).append(row)
    # MS Project gives the number 0 to the summary of the whole project.
    if numbers[:1] == ["0"] and children and rows[0] not in children and numbers[1] == "1":
        children[rows[0]] = [row for row, number in zip(rows[1:], numbers[1:]) if "." not in number]
    return children


def _follow_their_parents(table: Table, children: Children) -> bool:
    reading = table.reading
    for parent, rows in polled(children.items()):
        for one, other in (pair for row in rows for pair in ((parent, row), (row, parent))):
            cells = " ".join(table.sheet.rows[one][at] for at in reading.links)
            if cells and reading.names[other] in re.split(r"[\s,;]+", cells):
                return True
    return False
