"""The answer of `inspect`: how a file is read."""

from __future__ import annotations

from typing import Any

from cpplan.base.numbers import Number
from cpplan.base.record import Record, fields_of
from cpplan.base.result import Result


class ColumnUse(Record):
    """What one column of a table is taken for."""

    heading: str
    role: str
    guessed: bool
    place: str
    sample: tuple[str, ...]


class TaskRow(Record):
    """One task, as it is read."""

    place: str
    name: str
    title: str
    time: Number | None
    after: tuple[str, ...]


class SkippedCells(Record):
    """Rows, a column or a sheet that nothing is read from."""

    place: str
    reason: str
    text: str


class SheetCells(Record):
    """The text of one sheet's cells, from A1 on."""

    name: str
    rows: tuple[tuple[str, ...], ...]


class RowUse(Record):
    """What one row of the task sheet is taken for."""

    number: int
    role: str
    text: str


class Inspection(Result):
    """How a file is read, as `inspect` gives it.

    Attributes
    ----------
    source, sheet : str
        The file, and in a workbook the sheet that holds the tasks.
    tasks, conditions : int
        How many there are. After a fault, how many could be read.
    total_time : number or None
        The sum of the tasks' times, or None while a question about them is open.
    cycle : number or None
        The cycle time that the file gives.
    columns : tuple
        For each filled column, its `heading`, its `role` (one that `columns` of `read` takes,
        or "attribute", "unit", "conditions" or "skipped"), whether that is `guessed`, its
        heading's cell as `place`, and a `sample` of its cells.
    first_tasks : tuple
        The first tasks, each with `place`, `name`, `title`, `time`, and what it comes `after`.
    skipped : tuple
        Each run of rows, column or sheet that is not read, with `place`, `reason`, and the `text`
        that it starts with.
    settings : tuple of str
        The file's settings.
    questions : tuple of str
        What other commands stop at, each with its place and the way to settle it.
    sheets : tuple
        Each sheet of a table's file, with its `name` and the text of its cells as `rows`. These
        and `rows` are not in the JSON.
    rows : tuple
        The rows of the task sheet, each with its `number`, a `role` ("headings", "task", "skipped"
        or "other"), and as `text` the task's name or the reason. There are none if the sheet's
        rows are not its tasks.
    notes, warnings : tuple of str
        What was assumed or left out, and those of them that could change an answer.

    Examples
    --------
    >>> import cpplan
    >>> cpplan.inspect("example:desk-fan").first_tasks[3].after
    ('2', '3')
    """

    source: str
    sheet: str
    tasks: int
    conditions: int
    total_time: Number | None
    cycle: Number | None
    columns: tuple[ColumnUse, ...]
    first_tasks: tuple[TaskRow, ...]
    skipped: tuple[SkippedCells, ...]
    settings: tuple[str, ...]
    questions: tuple[str, ...]
    sheets: tuple[SheetCells, ...] = ()
    rows: tuple[RowUse, ...] = ()

    def _json_fields(self) -> dict[str, Any]:
        fields = fields_of(self)
        del fields["sheets"], fields["rows"]
        for key in ("columns", "first_tasks", "skipped"):
            fields[key] = list(map(fields_of, fields[key]))
        return fields
