"""The record of how a table is read. The problem is built from it, and `inspect` shows it."""

from __future__ import annotations

from typing import NamedTuple

from cpplan.base.errors import InputError
from cpplan.base.notes import CycleNote, UnusedColumnsNote, WarningNote
from cpplan.base.numbers import Number
from cpplan.domain.reading.unread import Aspect
from cpplan.formats.tables.cells import cell_name
from cpplan.formats.tables.messages import MESSAGES, Flags
from cpplan.formats.tables.policy import ASK, ASK_TIMES, NOTE, WARN, Evidence, Rule, decide
from cpplan.formats.tables.sheets import Sheet, column_letters


class Area(NamedTuple):
    """Cells that are no task's own: what they are used for, or with `skipped`, why they are not.

    Without `columns`, the area is whole rows.
    """

    sheet: Sheet
    rows: range
    reason: str
    skipped: bool = True
    columns: range | None = None


class ArcList(NamedTuple):
    """Rows in which the column `other` lists the `role` of the task in the column `own`.

    If the two are one column, each cell holds a pair of tasks.
    """

    sheet: Sheet
    top: int
    rows: list[int]
    own: int
    other: int
    role: str


class Statement(NamedTuple):
    """A cell that holds a statement of the language."""

    text: str
    label: str | None
    row: int
    place: str


class Question(NamedTuple):
    error: InputError
    affects: Aspect


class Reading:
    """Every filled cell is in one of the `areas`, or in a row of `names` and a column with a use.

    Rows and columns count from 0. A fault leaves the record as far as it had come.
    """

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.heading_row = sheet, -1
        #: The column of each role that has one, and the role of each column that lists tasks.
        self.columns: dict[str, int] = {}
        self.links: dict[int, str] = {}
        #: The time as a sum of products, of columns and of numbers as they were written.
        self.terms: list[list[int | str]] = []
        self.attributes: dict[str, int] = {}
        self.guessed: set[int] = set()
        #: The name in each row that is a task, a summary, or adds links to a task of that name.
        self.names: dict[int, str] = {}
        self.tasks: list[int] = []
        #: By the row of each summary, the rows of all its tasks.
        self.summaries: dict[int, list[int]] = {}
        #: The row of each name that only rows have which a flag leaves out.
        self.left_out: dict[str, int] = {}
        self.times: dict[int, Number] = {}
        self.unit: str | None = None
        self.cycle: Number | None = None
        self.decimal: str | None = None
        self.decimal_comma = False
        self.arc_lists: list[ArcList] = []
        self.statements: list[Statement] = []
        self.areas: list[Area] = []
        self.notes: list[str] = []
        self.questions: list[Question] = []

    def heading(self, column: int) -> str:
        return cell_name(self.sheet.rows[self.heading_row][column])

    def name(self, column: int) -> str:
        """Return what flags call a column: its heading, or its letters if it has none."""
        return self.heading(column) or column_letters(column)

    def cell(self, row: int, role: str) -> str:
        return self.sheet.rows[row][self.columns[role]] if role in self.columns else ""

    @property
    def factors(self) -> list[int]:
        """The columns that the times come from."""
        return [at for term in self.terms for at in term if isinstance(at, int)]

    def roles(self) -> dict[int, str]:
        """Return the role of each column that has one."""
        factors = dict.fromkeys(self.factors, "time")
        return {at: role for role, at in reversed(self.columns.items())} | factors | self.links

    def account(self, row: int, reason: str, skipped: bool = True) -> None:
        """Add a row of the task sheet to the areas. Neighbours with one reason share an area."""
        last = self.areas[-1] if self.areas else None
        if last and last.sheet is self.sheet and (last.rows.stop, last.reason) == (row, reason):
            self.areas[-1] = last._replace(rows=range(last.rows.start, row + 1))
        else:
            self.areas.append(Area(self.sheet, range(row, row + 1), reason, skipped))

    def judge(self, evidence: Evidence, sheet: Sheet | None = None) -> tuple[Rule, str]:
        """Have the policy decide, and record what the user is told. Returns the rule and its text.

        `sheet` is given where the evidence is about a sheet, not about a column of the tasks.
        """
        rule = decide(evidence)
        if not rule.message:
            return rule, ""
        row, column = evidence.row, evidence.column
        name = sheet.name if sheet else self.name(column)
        words = {"name": name, "flag": Flags(name, row), **evidence.words}
        text, _, hint = MESSAGES[rule.message].format_map(words).partition("\n")
        sheet = sheet or self.sheet
        if rule.level in (ASK, ASK_TIMES):
            self.ask(sheet.error(row, column, text, hint), rule.level is ASK_TIMES)
        elif isinstance(unused := evidence.words.get("unused"), dict):
            self.notes.append(self._on_unused(MESSAGES[rule.message], row, unused))
        elif rule.level in (NOTE, WARN):
            kind = CycleNote if evidence.topic == "takt" else str
            note = sheet.note(row, column, _one_line(text, hint))
            self.notes.append(WarningNote(note) if rule.level is WARN else kind(note))
        return rule, text

    def _on_unused(self, message: str, row: int, unused: dict[int, dict[str, str]]) -> WarningNote:
        """Word a warning on several columns. `unused` has each one's words for the message."""
        columns = {self.name(at): at for at in unused}

        def word(name: str, names: str) -> str:
            own = {**unused[columns[name]], "name": name, "names": names, "flag": Flags(name, row)}
            text, _, hint = message.format_map(own).partition("\n")
            return self.sheet.note(row, columns[name], _one_line(text, hint))

        return UnusedColumnsNote.on(list(columns), word)

    def ask(self, error: InputError, only_times: bool = False) -> None:
        """Record what stops every command, or only those that depend on times."""
        error.source = self.sheet.source
        if any(
            each.error.place == error.place and each.affects != "times" for each in self.questions
        ):
            return  # it follows from the earlier one
        self.questions.append(Question(error, "times" if only_times else "conditions"))
        if only_times:
            text = _one_line(error.message, error.hint)
            self.notes.append(WarningNote(f"{error.source}:{error.place}: {text}"))

    def warn(self, row: int, column: int, text: str) -> None:
        """Record a guess about what one cell means."""
        self.notes.append(WarningNote(self.sheet.note(row, column, text)))


def _one_line(text: str, hint: str) -> str:
    return f"{text}. {' '.join(hint.splitlines())}" if hint else text
