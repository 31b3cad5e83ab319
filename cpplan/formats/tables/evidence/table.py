"""The body of a task table: its rows, the other tables under it, and its columns' values."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from cpplan.base import limits
from cpplan.base.budget import Budget, polled
from cpplan.base.errors import LimitError
from cpplan.base.wording import did_you_mean, join_names
from cpplan.formats.options import row_ranges, spell_flag
from cpplan.formats.tables.cells import cell_name, unquoted
from cpplan.formats.tables.evidence.header import OWN, Header, column_called, is_heading_like
from cpplan.formats.tables.headings import end_of_arc, roles_of
from cpplan.formats.tables.policy import Evidence
from cpplan.formats.tables.reading import Reading
from cpplan.formats.tables.values.free_conditions import is_conditions_heading
from cpplan.formats.tables.values.predecessors import TaskNames, is_nothing, whole_number
from cpplan.formats.tables.words import is_called, is_ignored, kinds_in


class Table:
    """What the detectors look at. `reading` has what has been decided so far.

    `rows` are the filled rows under the header that no flag leaves out, and `passed` has the
    reason for each other one. `blocks` are further tables, and the free conditions start at `end`.
    `continued` gives, for a row and a column within a merged range, the first row of that range.
    """

    def __init__(self, header: Header, reading: Reading, options: Mapping[str, Any]) -> None:
        self.header, self.sheet, self.reading = header, header.sheet, reading
        self.named: Mapping[str, str] = options["columns"]
        self.told = row_ranges("rows", options["rows"]) if "rows" in options else []
        self.skipped = row_ranges("skip", options["skip"]) if "skip" in options else []
        self.end = len(self.sheet.rows)
        self.blocks: list[range] = []
        self.passed: dict[int, str] = {}
        self.left_out: list[int] = []
        self.seen: list[Evidence] = []
        self.rows = self._filled_rows()
        self.continued: dict[tuple[int, int], int] = {}
        self._fill_merged_cells()
        for key, value in options.get("where", {}).items():
            self._keep_where(str(key), str(value).strip())
        if len(self.rows) > limits.TASKS + 10:
            message = f"more tasks than the limit of {limits.TASKS:,}"
            raise LimitError(message, line=self.rows[limits.TASKS] + 1)
        self._values: dict[int, list[str]] = {}
        self._names: dict[int, TaskNames] = {}
        self.pointers: dict[tuple[int, int], set[int]] = {}
        self._samples: dict[int, list[str]] = {}
        self.columns = columns = range(len(header.cells))
        names = [header.name(column) for column in columns]
        #: The columns that the user says to ignore, and those that are attributes for any reason.
        self.ignored = {at for at in columns if is_ignored(options["ignored"], names[at], True)}
        workers = {name.casefold() for name in options.get("workers", ())} - set(OWN)
        self.workers = {at for at in columns if names[at].casefold() in workers}
        self.plain = self.ignored | {
            at
            for at in columns
            if unquoted(header.cells[at]) is not None
            or any(is_called(names[at], key) for key in options.get("keys", ()))
        }

    def values(self, column: int) -> list[str]:
        """Return the column's cells that are not empty."""
        if column not in self._values:
            Budget.current().check()
            cells = self.sheet.rows
            self._values[column] = [cell for row in self.rows if (cell := cells[row][column])]
        return self._values[column]

    def sample(self, column: int) -> list[str]:
        """Return the first cells of a column that do not say none."""
        if column not in self._samples:
            sample = self._samples[column] = []
            for cell in self.values(column):
                if not is_nothing(cell):
                    sample.append(cell)
                    if len(sample) == 60:
                        break
        return self._samples[column]

    def names_in(self, column: int) -> TaskNames:
        """Return what a list could name if this column named the tasks."""
        if column not in self._names:
            others = filter(None, (self.sheet.rows[row][column] for row in self.left_out))
            self._names[column] = TaskNames(map(cell_name, (*self.values(column), *others)))
        return self._names[column]

    def headed(self, role: str) -> list[tuple[int, int]]:
        """Return the rank and the column of each heading with this role, the surest first."""
        # A worker may be called Min, which is also a heading of times.
        barred = self.ignored | self.workers if role not in self.named else self.ignored
        return [pair for pair in self.header.candidates.get(role, ()) if pair[1] not in barred]

    def open_columns(self) -> list[int]:
        """Return the filled columns that have no role, and that no flag makes an attribute."""
        taken = {*self.reading.roles(), *self.plain}
        return [at for at in self.columns if at not in taken and self.values(at)]

    def sign(self, sign: str, column: int, row: int | None = None, **words: object) -> Evidence:
        """Return evidence of one sign, at a column's heading unless a row is given."""
        return Evidence("sign", {sign}, self.header.row if row is None else row, column, words)

    def _filled_rows(self) -> list[int]:
        flagged = self.skipped or self.told
        rows: list[int] = []
        top, block, after_gap = self.header.row, None, False
        first_heading = next(filter(None, self.header.cells))
        for row, cells in enumerate(polled(self.sheet.rows[top + 1 :]), top + 1):
            filled = list(filter(None, cells))
            if 0 < len(filled) <= 2 and is_conditions_heading(filled):
                self.end = row
                break
            if not filled or (flagged and self._is_left_out(row)):
                after_gap = True
                continue
            again = filled[0] == first_heading
            if (again or (after_gap and rows)) and self._heads_a_table(row, again):
                self.blocks += [range(block, row)] if block else []
                block = None if row in self.passed else row
                if block and after_gap and rows[-1:] == [row - 1]:
                    self.passed[rows.pop()] = "the title of another table"
            elif block is None and filled[0][0] in "#`:-=+" and _is_decoration(filled):
                self.passed[row] = "a comment or a ruled line"
            elif block is None:
                rows.append(row)
            after_gap = after_gap and len(filled) == 1
        self.blocks += [range(block, self.end)] if block else []
        return rows

    def _is_left_out(self, row: int) -> bool:
        if any(row in each for each in self.skipped):
            self._leave_out(row, spell_flag("skip"))
        elif self.told and not any(row in each for each in self.told):
            self._leave_out(row, spell_flag("rows"))
        return row in self.passed

    def _leave_out(self, row: int, flag: str) -> None:
        self.passed[row] = f"left out by {flag}"
        self.left_out.append(row)

    def _heads_a_table(self, row: int, again: bool) -> bool:
        """Is this a row of headings? With `again`, it starts as the first headings do."""
        cells = self.sheet.rows[row]
        filled = list(filter(None, cells))
        if cells == self.header.cells:
            self.passed[row] = "the headings again"
            return True
        if self.told or not is_heading_like(filled) or re.search(r"\d", "".join(filled)):
            return False
        if sorted(filter(None, map(end_of_arc, filled))) == ["predecessors", "successors"]:
            return max(map(len, filled)) > 1
        if again and kinds_in(filled[0]) == {"number"}:
            return 2 * len(set(filled) - set(self.header.cells)) >= len(filled)
        # Two known words could be a task and its title, so one must be what only headings say.
        known = [cell for cell in filled if "unknown" not in kinds_in(cell) and len(cell) > 1]
        return len(known) > 1 and any(
            kinds_in(cell) & {"name", "number", "resource"} or "predecessors" in roles_of(cell)
            for cell in known
        )

    def _fill_merged_cells(self) -> None:
        """Give a merged cell's text to each of its rows that holds anything else."""
        filled = {*self.rows, *self.left_out} if self.sheet.merged else set()
        changed: dict[int, list[str]] = {}
        for first, column, last in self.sheet.merged:
            if first in filled and column < len(self.header.cells):
                for row in filled.intersection(range(first + 1, min(last + 1, self.end))):
                    cells = changed.setdefault(row, list(self.sheet.rows[row]))
                    cells[column] = self.sheet.rows[first][column]
                    self.continued[row, column] = first
        if changed:
            rows = (tuple(changed.get(row, cells)) for row, cells in enumerate(self.sheet.rows))
            self.sheet = self.sheet.replace(rows=tuple(rows))

    def _keep_where(self, key: str, value: str) -> None:
        """Keep the rows with this value, or else with one of the values between its commas."""
        column = column_called(self.header.cells, key)
        if column is None:
            hint = did_you_mean(key, self.header.cells)
            raise self.sheet.error(self.header.row, 0, f"no column has the heading {key}", hint)
        cells = {row: self.sheet.rows[row][column] for row in polled(self.rows)}
        present = {_compared(cell): cell for cell in dict.fromkeys(cells.values())}
        wanted = [value] if _compared(value) in present else value.split(",")
        for missing in (each for each in wanted if _compared(each) not in present):
            hint = f"It has {join_names(list(filter(None, present.values()))) or 'no values'}."
            raise self.sheet.error(self.header.row, column, f"no row has {key} {missing}", hint)
        kept, flag = set(map(_compared, wanted)), spell_flag("where", f"{key}={value}")
        keys = [at for role in ("task", "time") for _, at in self.header.candidates.get(role, ())]
        blank, belongs = [], False
        for row, cell in cells.items():
            # A row with no value, name or time of its own goes with the row above it.
            if cell or not keys or any(self.sheet.rows[row][at] for at in keys):
                belongs = _compared(cell) in kept
                blank += [] if cell or belongs else [row]
            if not belongs:
                self._leave_out(row, flag)
        self.rows = [row for row in self.rows if row not in self.passed]
        if blank:
            rows = join_names([row + 1 for row in blank])
            self.seen.append(self.sign("blank-key", column, blank[0], rows=rows))


def _compared(cell: str) -> str:
    return whole_number(cell.strip()) or cell.strip().casefold()


def _is_decoration(filled: list[str]) -> bool:
    """Is this row a comment or a ruled line?"""
    comment = len(filled) == 1 and filled[0].startswith(("# ", "```"))
    return comment or all(re.fullmatch(r":?[-=+]{2,}:?|:-:?|-:", cell) for cell in filled)
