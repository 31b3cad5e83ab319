"""A line in a table: any sheet with a column of tasks and one headed `station`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from cpplan.base.amounts import read_amount
from cpplan.base.notes import WarningNote
from cpplan.base.numbers import Number
from cpplan.domain.line.given import GivenLine
from cpplan.domain.line_options import Side, side_in
from cpplan.domain.problem import Problem, attribute_keys
from cpplan.formats.answers.line_cells import Entry, line_from, with_saved_facts
from cpplan.formats.answers.line_places import SIDE, STAFF, START, read_side
from cpplan.formats.answers.line_record import MADE_UNDER, ORDER, LineRecord, read_record
from cpplan.formats.tables.cells import cell_name, cell_text
from cpplan.formats.tables.headings import roles_of
from cpplan.formats.tables.settings import find_blocks, settings_of, without_blocks
from cpplan.formats.tables.sheets import Sheet
from cpplan.formats.tables.words import folded

_NUMBERED = r"(?: (?:id|no|nr|num|number|name|#))?"
_STATION = re.compile(rf"(?:work ?)?station{_NUMBERED}")
_ORDER = re.compile(
    r"(?:(?:station|work|task|op|operation|element) )?(?:seq|sequence|step|pos|position)"
    rf"{_NUMBERED}"
    r"(?: (?:in|at|within) (?:the )?station)?|order(?: of work| (?:in|at|within) (?:the )?station)?"
)
_SIDE = re.compile(rf"{SIDE}|(?:(?:station|worker|operator|chosen|assigned|line) )?side|l r")
_STAFF = re.compile(
    rf"{STAFF}|(?:worker|operator|employee|associate|person|robot){_NUMBERED}|staff|done by"
    r"|assigned to"
)
_ROWS_SEARCHED = 100
#: The tables that cpplan has saved, and those of the report's editor, begin with these headings.
_OUR_HEADINGS = (("task", "title", "time", "predecessors", "station"), ("task", "station"))


def record_in(sheets: Sequence[Sheet]) -> LineRecord:
    """Find a saved line's record, and add the settings that stand under headings of their own."""
    texts = [
        cells[1]
        for sheet in sheets
        if sheet.name == "Summary"
        for cells in sheet.rows
        if cells[0] == MADE_UNDER
    ]
    for sheet in sheets[:1]:
        if sheet.rows and MADE_UNDER in sheet.rows[0]:
            column = sheet.rows[0].index(MADE_UNDER)
            texts += [cells[column] for cells in sheet.rows[1:] if cells[column]]
    record = read_record(cell_text(texts[0]), sheets[0].source) if texts else LineRecord()
    return record._replace(settings=(*record.settings, *settings_of(find_blocks(sheets))))


def line_in(sheets: Sequence[Sheet], problem: Problem) -> GivenLine | None:
    """Read the sheet that gives the most tasks a station, if there is any."""
    record, tables = record_in(sheets), without_blocks(sheets, find_blocks(sheets))
    found = [table for sheet in tables if (table := _StationTable(sheet, problem)).entries]
    if not found:
        return None
    table = max(found, key=lambda each: len(each.entries))
    line = line_from(table.entries, table.sheet.source, record)
    facts = {r[0]: r[1] for s in sheets if s.name == "Summary" for r in s.rows if len(r) > 1}
    line = line.replace(notes=(*line.notes, *table.notes))
    return with_saved_facts(line, facts.get("cycle"), facts.get("shape"))


class _StationTable:
    """One sheet, read as a line. It has no `entries` if it is none."""

    def __init__(self, sheet: Sheet, problem: Problem) -> None:
        self.sheet, self.problem, self.known = sheet, problem, set(problem.names)
        self.entries: list[Entry] = []
        self.notes: list[str] = []
        headed = (
            (row, column)
            for row, cells in enumerate(sheet.rows[:_ROWS_SEARCHED])
            for column, cell in enumerate(cells)
            if _STATION.fullmatch(folded(cell))
        )
        self.top, self.stations = next(headed, (-1, -1))
        if self.top >= 0:
            self.heads = [folded(cell) for cell in sheet.rows[self.top]]
            # A long table may repeat its headings on each printed page.
            self.rows = [
                row
                for row, cells in enumerate(sheet.rows[self.top + 1 :], self.top + 1)
                if cells[self.stations] not in "-"
                and folded(cells[self.stations]) != self.heads[self.stations]
            ]
            self._read()

    def _read(self) -> None:
        own = ("workers", "leg", ORDER, START)
        others = [
            at for at, head in enumerate(self.heads) if at != self.stations and head not in own
        ]
        tasks = max(others, key=self._fit_as_tasks, default=-1)
        if tasks < 0 or not (fit := self._fit_as_tasks(tasks))[0]:
            return
        if not fit[1] and {"load", "idle"} <= set(self.heads):
            return  # This is a summary by station, whose loads only look like the names of tasks.
        self.tasks, self.rows = tasks, [row for row in self.rows if self._name(row, tasks)]
        ranks, sides, staff = self._ranks(), self._sides(), self._staff()
        for row in self.rows:
            cells = dict(zip(reversed(self.heads), reversed(self.sheet.rows[row])))
            workers = cells["workers"] if cells.get("workers", "").isdecimal() else ""
            label, place = (
                cell_text(self.sheet.rows[row][self.stations]),
                self.sheet.address(row, self.stations),
            )
            facts = (
                ranks.get(row),
                workers if workers.strip("0") else "",
                cells.get("leg", ""),
                place,
                sides.get(row),
                staff.get(row, ""),
            )
            self.entries.append(Entry(self._name(row, tasks), label, *facts))

    def _name(self, row: int, column: int) -> str:
        text = cell_name(self.sheet.rows[row][column])
        return text if text in self.known else re.sub(r"^(\d+)\.0+$", r"\1", text)

    def _fit_as_tasks(self, column: int) -> tuple[int, bool, bool]:
        named = len(self.known & {self._name(row, column) for row in self.rows})
        is_order = _ORDER.fullmatch(self.heads[column])
        return named, "task" in roles_of(self.sheet.rows[self.top][column]), not is_order

    def _ranks(self) -> dict[int, Number]:
        """Read the column of order, by row. One that the user has added to a saved line leads."""
        columns = [
            at for at, head in enumerate(self.heads) if _ORDER.fullmatch(head) and at != self.tasks
        ]
        for column in sorted(columns, key=lambda at: self.heads[at] == ORDER):
            cells = {
                row: cell for row in self.rows if (cell := self.sheet.rows[row][column]) not in "-"
            }
            if cells and not self._is_copied(column):
                with suppress(ValueError):
                    return {
                        row: read_amount(cell, decimal_comma=True) for row, cell in cells.items()
                    }
                heading = self.sheet.rows[self.top][column]
                text = f"`{heading}` is not taken as the order of work: it holds more than numbers"
                self.notes.append(WarningNote(self.sheet.note(self.top, column, text)))
        return {}

    def _stated(self, heading: re.Pattern[str], saved: str) -> Iterator[tuple[int, dict[int, str]]]:
        """Give each column with such a heading, and its filled cells. The `saved` one is last."""
        columns = [at for at, head in enumerate(self.heads) if heading.fullmatch(head)]
        for at in sorted(columns, key=lambda at: self.heads[at] == saved):
            cells = {row: cell_text(self.sheet.rows[row][at]) for row in self.rows}
            filled = {row: cell for row, cell in cells.items() if cell not in "-"}
            if filled and at != self.tasks and (self.heads[at] == saved or not self._is_copied(at)):
                yield at, filled

    def _sides(self) -> dict[int, Side]:
        """Read the chosen sides, by row. A column that leaves some open says what tasks need."""
        needs = {folded(key) for key in attribute_keys(self.problem)}
        for at, cells in self._stated(_SIDE, SIDE):
            sides = {row: side for row, cell in cells.items() if (side := side_in(cell))}
            if self.heads[at] == SIDE:
                source, address = self.sheet.source, self.sheet.address
                return {
                    row: read_side(cell, self._name(row, self.tasks), source, address(row, at))
                    for row, cell in cells.items()
                }
            is_plain = self.heads[at] in ("side", "l r") and self.heads[at] in needs
            is_rivalled = sum(bool(_SIDE.fullmatch(head)) for head in self.heads) > 1
            if not (is_plain and (is_rivalled or len(sides) < len(self.rows))):
                return sides
        return {}

    def _staff(self) -> dict[int, str]:
        return next((cells for _, cells in self._stated(_STAFF, STAFF)), {})

    def _is_copied(self, column: int) -> bool:
        """Is this the problem's own column, which cpplan only carried into a line that it saved?"""
        headings, problem = self.sheet.rows[self.top], self.problem
        if self.heads[column] == ORDER:
            return False
        if self.sheet.source == problem.source:
            return ORDER in self.heads
        is_ours = "title" in headings and any(headings[: len(h)] == h for h in _OUR_HEADINGS)
        key = cell_name(headings[column])
        return (is_ours or ORDER in self.heads) and any(key in t.attributes for t in problem.tasks)
