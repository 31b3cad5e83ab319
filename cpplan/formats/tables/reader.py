"""A task table as a problem."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from typing import Any
from unicodedata import normalize

from cpplan.base.budget import Budget, polled
from cpplan.base.errors import InputError
from cpplan.base.numbers import Number
from cpplan.base.record import EMPTY
from cpplan.base.wording import first_few, join_names
from cpplan.domain.entities import Attributes, Task
from cpplan.domain.places import Places
from cpplan.domain.problem import Problem, unchecked_problem
from cpplan.domain.validation import checked_conditions
from cpplan.formats.condition_list import ConditionList
from cpplan.formats.ignored import Ignored
from cpplan.formats.options import with_settings
from cpplan.formats.tables.cells import FAILED, cell_name, cell_text, read_entries, unguarded
from cpplan.formats.tables.headings import RELATIONS, checked_columns, roles_of
from cpplan.formats.tables.settings import find_blocks, settings_of, without_blocks
from cpplan.formats.tables.sheets import Sheet, sheets_of
from cpplan.formats.tables.structure.header import choose_table, named_sheets
from cpplan.formats.tables.structure.layout import NO_PLAN, Layout
from cpplan.formats.tables.structure.links import LinkReader
from cpplan.formats.tables.structure.outline import doubt_inactive_tasks, find_summaries
from cpplan.formats.tables.structure.rows import is_units_row, task_rows
from cpplan.formats.tables.structure.shapes import listed_from_arcs, reshaped
from cpplan.formats.tables.structure.table import Table
from cpplan.formats.tables.structure.takt import cycle_above
from cpplan.formats.tables.values.free_conditions import (
    Statement,
    arrow_rows,
    holds_conditions,
    read_statements,
    statements,
)
from cpplan.formats.tables.values.predecessors import TaskNames, whole_number
from cpplan.formats.tables.values.times import TimeColumn

_MOST_NOTES = 20


def read_table(
    data: bytes,
    source: str,
    suffix: str,
    encoding: str | None,
    ignored: Ignored,
    **given: Any,
) -> Problem:
    """Read the task table of a workbook or a text. The options are those of `cpplan.read`."""
    sheets = sheets_of(data, source, encoding, suffix)
    blocks = find_blocks(sheets)
    settings = settings_of(blocks) if blocks and not ignored.covers("settings") else ()
    sheets = without_blocks(sheets, blocks)
    ignored.add_settings(settings)
    try:
        options = with_settings(given, settings)
    except InputError as error:
        error.source = source if error.place else ""
        raise
    sheet, columns, decimal, clock = map(options.get, ("sheet", "columns", "decimal", "clock"))
    if not sheets:
        raise InputError("this file is empty", source=source, hint="It needs a task table.")
    named = checked_columns(columns)
    wanted = sheets if sheet is None else named_sheets(sheets, str(sheet))
    if wanted[0].rows[0][0] == NO_PLAN:
        raise InputError("this is a saved result without a plan", source=source)
    listed = listed_from_arcs(wanted[0]) if len(wanted) == 1 and not named else None
    header = choose_table([listed] if listed else list(map(reshaped, wanted)), named)
    others = [other for other in sheets if listed or other.name != header.sheet.name]
    try:
        problem = _Reader(Layout(Table(header, named, ignored)), decimal, clock).read(others)
        return unchecked_problem(problem, settings=settings + problem.settings)
    except InputError as error:
        error.source = source
        raise


class _Reader:
    def __init__(self, layout: Layout, decimal: str | None, clock: str | None) -> None:
        self.layout, self.table, self.sheet = layout, layout.table, layout.sheet
        self.decimal, self.clock = decimal, clock
        self.decimal_comma = decimal == "comma" or (not decimal and self.sheet.separator == ";")
        self.unit: str | None = None
        self.conditions = ConditionList(self.sheet.source)
        self.names = self._names(task_rows(layout))
        self.summaries = find_summaries(layout, list(self.names))
        self.rows = self._without_repeats([row for row in self.names if row not in self.summaries])

    def read(self, others: Sequence[Sheet]) -> Problem:
        layout, table = self.layout, self.table
        layout.refuse_other_links()
        doubt_inactive_tasks(layout, self.rows)
        tasks = self._tasks()
        links = self._read_columns()
        others = [other for other in others if not links.is_ignored(other)]
        free = self._read_other_tables(links, others)
        plain = len(self.conditions)
        declared = read_statements(free, self.conditions)
        if not tasks and not declared.parts:
            message = "there are no tasks under these headings"
            raise table.error(layout.columns["task"], message, "")

        def locate(kind: str, at: int) -> dict[str, Any]:
            if kind != "task":
                return {"place": free[declared.lines[kind][at] - 1].place}
            row = self.rows[at]
            return {"line": row + 1, "place": self.sheet.address(row, layout.columns["task"])}

        known = dict.fromkeys(task.name for task in tasks)
        if not declared.parts and any(need in known for task in tasks for need in task.needs):
            column = layout.columns["needs"]
            hint = f"If it lists predecessors, give {table.flag(column, 'predecessors')}."
            message = f"`{table.name(column)}` is for a product's parts, but names tasks"
            raise table.error(column, message, hint)
        fields = declared.checked_fields(tasks, locate)
        checked_conditions(self.conditions[plain:], known, [part.name for part in declared.parts])
        if not free:
            links.refuse_other_networks(list(known))
        longest = max((task.time for task in tasks), default=0) if layout.header.row else 0
        mark = "comma" if self.decimal_comma else self.decimal
        fields["cycle"] = declared.cycle or cycle_above(table, self.unit, longest, mark, self.clock)
        self._note_what_is_missing(links.found or bool(free))
        columns = {"": layout.columns["task"], **layout.attributes, **layout.columns}
        letters = {key: self.sheet.address(0, column)[:-1] for key, column in columns.items()}
        return unchecked_problem(
            **fields,
            conditions=tuple(self.conditions),
            notes=tuple(first_few(table.notes, _MOST_NOTES, lambda note: note)),
            unread=tuple(table.unread),
            places=Places(tasks, [row + 1 for row in self.rows], letters)
            if not self.sheet.turned
            else None,
        )

    def _tasks(self) -> list[Task]:
        layout, budget = self.layout, Budget.current()
        times = self._times()
        attributes = dict(layout.attributes)
        if "sd" in layout.columns:
            attributes["sd"] = layout.columns["sd"]
        values = {key: self._attribute(column) for key, column in attributes.items()}
        lists = [role for role in ("joins", "needs", "uses") if role in layout.columns]
        tasks = []
        for row in self.rows:
            budget.check()
            own = Attributes({key: by_row[row] for key, by_row in values.items() if row in by_row})
            listed: dict[str, Any] = {role: self._entries(row, role) for role in lists}
            title = cell_text(layout.cell(row, "title"))
            tasks.append(Task(self.names[row], title, times.get(row, 1), own or EMPTY, **listed))
        return tasks

    def _names(self, rows: list[int]) -> dict[int, str]:
        layout, column = self.layout, self.layout.columns["task"]
        layout.refuse_failed_formulas(column, rows)
        cells = [self.sheet.rows[row][column] for row in rows]
        # Beside 1.1 and 1.2, a 1.0 is numbered that way on purpose.
        if not any(re.fullmatch(r"\d+\.\d*[1-9]\d*", cell) for cell in cells if "." in cell):
            cells = [re.sub(r"^(\d+)\.0+$", r"\1", cell) if "." in cell else cell for cell in cells]
        # Among plain numbers, one in wide digits is a slip of the keyboard.
        plain = any(cell.isascii() and cell.isdigit() for cell in cells[:100])
        for at, cell in enumerate(cells):
            if "E+" in cell or (plain and not cell.isascii() and cell.isdecimal()):
                number = whole_number(cell)
                if number and not self.layout.header.is_own:
                    cells[at] = normalize("NFKC", number)
        names = dict(zip(rows, map(cell_name, polled(cells))))
        for row, name in names.items():
            if not name.strip():
                raise self.sheet.error(row, column, "this task has no name")
        return names

    def _without_repeats(self, rows: list[int]) -> list[int]:
        """A database gives a task one row for each predecessor, all with its time and title."""
        layout, names = self.layout, self.names
        if len(set(names.values())) == len(names) or "time" not in layout.columns:
            return rows
        first_rows: dict[str, int] = {}
        kept = []
        for row in rows:
            first = first_rows.setdefault(names[row], row)
            same = all(
                layout.cell(row, role) == layout.cell(first, role) for role in layout.columns
            )
            cells, above = self.sheet.rows[row], self.sheet.rows[first]
            if (
                same
                and layout.is_related(row)
                and any(cells[at] != above[at] for at in layout.relations)
            ):
                text = f"this row only adds links to task {names[row]} of row {first + 1}"
                self.table.note(row, layout.columns["task"], text)
            else:
                kept.append(row)
        return kept

    def _times(self) -> dict[int, Number]:
        """A fault in a column that was only guessed stops just the commands that need times."""
        if "time" not in self.layout.columns:
            return {}
        column = self.layout.columns["time"]
        try:
            return self._read_times(column)
        except InputError as error:
            if not self.layout.time_is_guessed:
                raise
            error.hint += f"\nIf this column holds no times, give {self.table.flag(column)}."
            self.table.doubt_times(error)
            return {}

    def _read_times(self, column: int) -> dict[int, Number]:
        layout, merged = self.layout, self.table.continued
        layout.refuse_failed_formulas(column, self.rows)
        cells = {row: self.sheet.rows[row][column] for row in self.rows}
        for row, cell in cells.items():
            if not cell:
                hint = "Write one, or 0. If the row is no task, delete it."
                raise self.sheet.error(row, column, "this task has no time", hint)
            if merged and (row, column) in merged:
                message = "this time is merged over several tasks: is it that of each, or of all?"
                hint = "Give each task a time of its own."
                raise self.sheet.error(merged[row, column], column, message, hint)
        for row, at in merged:
            own = self.sheet.rows[row][column] and (row, column) not in merged
            if at == layout.columns["task"] and own:
                hint = "Give the row a name of its own, or add the times up."
                raise self.sheet.error(row, column, "this is a second time for one task", hint)
        if (units := layout.unit_column()) is not None:
            rows = self.sheet.rows
            cells = {row: f"{cell} {rows[row][units]}".strip() for row, cell in cells.items()}
        heading, below = layout.header.heading(column), layout.header.row + 1
        if is_units_row(layout, below):
            heading += f" {layout.cell(below, 'time')}"
        times = TimeColumn(self.sheet, column, heading, cells, self.decimal, self.clock)
        self.unit = times.unit
        if times.decimal:
            self.decimal_comma = times.decimal == "comma"
        if first := times.first_in_other_unit():
            text = f"times like {cells[first]} become seconds; give the cycle time in seconds too"
            self.table.note(first, column, text)
        return times.read()

    def _attribute(self, column: int) -> dict[int, str]:
        """As text. Where the file has decimal commas, a column of numbers gets points."""
        cells = {row: cell for row in self.rows if (cell := self.sheet.rows[row][column])}
        failed = (row for row, cell in cells.items() if cell[0] == "#" and FAILED.fullmatch(cell))
        if (row := next(failed, None)) is not None:
            self.table.note(
                row, column, f"this formula has no value, so it is read as {cells[row]}"
            )
        values = {row: cell_text(cell) for row, cell in polled(cells.items())}
        if self.decimal_comma and all(re.fullmatch(r"-?\d+(,\d+)?", v) for v in values.values()):
            return {row: value.replace(",", ".") for row, value in values.items()}
        return values

    def _entries(self, row: int, role: str) -> dict[str, Number] | list[str]:
        column = self.layout.columns[role]
        self.layout.refuse_failed_formulas(column, [row])
        try:
            entries = read_entries(self.sheet.rows[row][column], amounts=role == "uses")
        except ValueError as error:
            raise self.sheet.error(row, column, f"cannot read `{role}`: {error}") from None
        return dict(entries) if role == "uses" else [name for name, _ in entries]

    def _read_columns(self) -> LinkReader:
        names, column = self.names, self.layout.columns["task"]
        tasks_by_row = {row: [name] for row, name in names.items()}
        tasks_by_row |= {row: [names[at] for at in own] for row, own in self.summaries.items()}
        for (row, at), first in self.table.continued.items():
            if at == column and first in tasks_by_row:
                tasks_by_row[row] = tasks_by_row[first]
        counts = Counter(names.values()) if self.summaries else Counter()
        summaries = {names[row]: tasks_by_row[row] for row in self.summaries}
        for row in self.summaries:
            if counts[names[row]] > 1 and self.layout.relations:
                message = f"this summary has the same name as another row: {names[row]}"
                raise self.sheet.error(row, column, message, "Rename one of them.")
        known = TaskNames([names[row] for row in self.rows], self.decimal, summaries)
        links = LinkReader(self.layout, known, self.conditions)
        links.refuse_list_beside_tasks()
        links.read_columns(tasks_by_row)
        return links

    def _read_other_tables(self, links: LinkReader, others: Sequence[Sheet]) -> list[Statement]:
        """Read any lists of arcs, and return the free statements."""
        sheet, table = self.sheet, self.table
        found = [
            Statement(unguarded(sheet.rows[row][at]), None, row, sheet.address(row, at))
            for row, columns in self.layout.condition_cells.items()
            for at in columns
        ]
        found += statements(sheet, table.end)
        for block in table.blocks:
            if links.read_list(sheet, block):
                continue
            if {"time", *RELATIONS} & {role for c in sheet.rows[block[0]] for role in roles_of(c)}:
                hint = "Put all tasks under one row of headings, or delete these rows."
                raise sheet.error(block[0], 0, "a second table of tasks starts here", hint)
            table.note(block[0], 0, "another table starts here; its rows are no tasks")
        for other in others:
            own = self.layout.header.is_own and other.name == "Conditions"
            if (
                holds_conditions(other)
                and not other.hidden
                and (own or not links.heads_arcs(other))
            ):
                found += statements(other)
                table.take_notes_of(other)
            elif not other.hidden and links.read_list(other, range(len(other.rows))):
                table.take_notes_of(other)
            elif holds_conditions(other) or arrow_rows(other) or links.heads_arcs(other):
                advice = "if it holds conditions, show it and call it Conditions"
                table.notes.append(f"{other.source}: sheet {other.name} is not read; {advice}")
            else:
                links.doubt_times_on(other)
        return found

    def _note_what_is_missing(self, has_order: bool) -> None:
        layout, table = self.layout, self.table
        where = layout.header.row, layout.columns["task"]
        if not has_order and "predecessors" not in table.named:
            advice = "name it with --column predecessors=HEADING"
            table.note(*where, f"no column of predecessors, so any order will do; {advice}")
        timed = [column for _, column in layout.header.candidates.get("time", ())]
        if timed and self.rows and not any(map(table.values, timed)):
            table.note(*where, "the column of times is empty, so each time is 1")
        if hidden := [row for row in self.rows if row in self.sheet.hidden_rows]:
            rows = join_names([str(row + 1) for row in hidden])
            table.note(hidden[0], where[1], f"hidden rows are read as tasks too: {rows}")
