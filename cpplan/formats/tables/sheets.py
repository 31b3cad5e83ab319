"""CSV files and workbooks as sheets of text cells that know their addresses."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from functools import cache
from itertools import islice

from cpplan.base.budget import Budget, polled
from cpplan.base.errors import InputError, LimitError
from cpplan.base.files import PathLike, extension, read_bytes, source_name
from cpplan.base.lazy import Lazy
from cpplan.base.record import EMPTY, Record
from cpplan.formats.tables.cells import FAILED, UNCALCULATED
from cpplan.formats.text.decoding import decode, is_workbook

#: The cells of a sheet, from A1 to the last row and column in use.
MOST_CELLS = 20_000_000
#: The rows of a text file. A workbook has room for about half as many.
MOST_ROWS = 2_000_000
_ROWS_AT_ONCE = 4096
#: The first cell of a saved result that has no plan.
NO_PLAN = "no plan"

_SEPARATORS = "\t;,|"
#: Bold type and code in a Markdown table.
_EMPHASIS = re.compile(r"(\*\*|`)([^*`]+)\1")
_workbook_sheets: Callable[[bytes, str], list[Sheet]] = Lazy(
    "cpplan.formats.workbooks.reader:read_workbook"
)


class Sheet(Record):
    """`rows[0][0]` is cell A1. Rows are equally long, cells are trimmed, and an empty one is "".

    A text file is one sheet with no `name`. It has the `separator` that it was split at, and in
    `widths` how many cells each row had. A workbook's numbers are spelled with a point, whole
    ones without, and its times as h:mm:ss.

    `merged` has each merged range as its first row and column and its last row. `clock_formats`
    says by column how times are shown, and `indents` by row and column how far a text is indented.
    `levels` says by row how deeply a workbook has it grouped.
    """

    source: str
    name: str
    rows: tuple[tuple[str, ...], ...]
    separator: str = ""
    hidden: bool = False
    notes: tuple[str, ...] = ()
    widths: tuple[int, ...] = ()
    merged: tuple[tuple[int, int, int], ...] = ()
    hidden_rows: frozenset[int] = frozenset()
    hidden_columns: frozenset[int] = frozenset()
    clock_formats: Mapping[int, str] = EMPTY
    indents: Mapping[tuple[int, int], int] = EMPTY
    levels: Mapping[int, int] = EMPTY
    #: Are `rows` the file's columns? Addresses are still the file's own.
    turned: bool = False

    def address(self, row: int, column: int) -> str:
        """As a spreadsheet shows it, like `Tasks!C4`, for a row and a column counted from 0."""
        if self.turned:
            row, column = column, row
        cell = f"{column_letters(column)}{row + 1}"
        return f"{self.name}!{cell}" if self.name else cell

    def note(self, row: int, column: int, text: str) -> str:
        return f"{self.source}:{self.address(row, column)}: {text}"

    def error(self, row: int, column: int, message: str, hint: str = "") -> InputError:
        return InputError(message, source=self.source, place=self.address(row, column), hint=hint)

    def refuse_failed_formulas(self, column: int, rows: Iterable[int]) -> None:
        for row in rows:
            cell = self.rows[row][column]
            if cell == UNCALCULATED:
                hint = "Open the file in a spreadsheet program, let it calculate, and save it."
                raise self.error(row, column, "this cell's formula has no value", hint)
            if cell[:1] in ("#", "E") and FAILED.fullmatch(cell):
                message = f"this cell's formula has no value, but the error {cell}"
                raise self.error(row, column, message, "Mend it, and save the file again.")


@cache
def column_letters(column: int) -> str:
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return letters


def read_sheets(path: PathLike, encoding: str | None = None) -> list[Sheet]:
    """The sheets that hold anything. The contents tell a workbook from text, not the extension."""
    return sheets_of(read_bytes(path), source_name(path), encoding, extension(path))


def sheets_of(
    data: bytes, source: str, encoding: str | None = None, suffix: str = ""
) -> list[Sheet]:
    if is_workbook(data):
        sheets = _workbook_sheets(data, source)
    else:
        text, notes, doubt = decode(data, source, encoding)
        if doubt:
            raise doubt
        sheets = [text_sheet(text, source, "\t" if suffix == ".tsv" else "").replace(notes=notes)]
    return [sheet for sheet in sheets if sheet.rows]


def text_sheet(text: str, source: str, likely: str = "") -> Sheet:
    """`text` must have been through `decoding`. A first line like `sep=;` names the separator."""
    if declared := re.match(r'"?sep=([^"\n ])"?[,;\t ]*\n', text, re.IGNORECASE):
        text, separator = text[declared.end() :], declared[1]
    else:
        separator = _separator(text, likely)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    rows: list[list[str]] = []
    try:
        while True:
            Budget.current().check()
            done = len(rows)
            rows += ([cell.strip() for cell in row] for row in islice(reader, _ROWS_AT_ONCE))
            if len(rows) == done:
                break
            if len(rows) > MOST_ROWS:
                message = f"more rows than the limit of {MOST_ROWS:,}"
                raise LimitError(message, source=source, line=MOST_ROWS + 1)
    except csv.Error as error:
        # Strictness finds a quote that is never closed, but also objects to a space after one.
        if "expected after" not in str(error):
            hint = "Look for a double quote that is never closed."
            message = f"cannot split this row into cells: {error}"
            raise InputError(message, source=source, line=len(rows) + 1, hint=hint) from None
        tight = re.sub(rf'" +(?={re.escape(separator)}|\n|$)', '"', text)
        if tight != text:
            return text_sheet(f"sep={separator}\n{tight}", source)
        hint = 'A quote inside a quoted cell is written twice: "3/4"" nut".'
        message = "text follows a closing quote"
        raise InputError(message, source=source, line=len(rows) + 1, hint=hint) from None
    if separator == "|" and ("**" in text or "`" in text):
        rows = [[_EMPHASIS.sub(r"\2", cell) for cell in row] for row in polled(rows)]
    widths = tuple(map(len, rows))
    indents = _indents(text, separator)
    return Sheet(source, "", rectangle(rows, source), separator, widths=widths, indents=indents)


def _indents(text: str, separator: str) -> dict[tuple[int, int], int]:
    """Find the indented cells, unless all are padded, as in a table that is lined up for print."""
    if "  " not in text or f" {separator}" in text[:10_000]:
        return {}
    indents, budget = {}, Budget.current()
    with suppress(csv.Error):  # without skipping spaces, quotes may fall differently
        for row, cells in enumerate(csv.reader(io.StringIO(text), delimiter=separator)):
            budget.check()
            for column, cell in enumerate(cells):
                if cell.startswith("  "):
                    indents[row, column] = len(cell) - len(cell.lstrip())
    return indents


def _separator(text: str, likely: str) -> str:
    """The one that splits the most rows into the same number of cells."""
    sample = text[:100_000]

    def regularity(separator: str) -> int:
        try:
            rows = list(csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return 0
        return max(Counter(len(row) for row in rows if len(row) > 1).values(), default=0)

    # A tie goes to the earlier one, since commas are also found in numbers and in prose.
    best = max(likely + _SEPARATORS, key=regularity)
    return best if regularity(best) else likely or ","


def rectangle(rows: list[list[str]], source: str) -> tuple[tuple[str, ...], ...]:
    for row in polled(rows):
        while row and not row[-1]:
            row.pop()
    while rows and not rows[-1]:
        rows.pop()
    width = max(map(len, rows), default=0)
    refuse_vast(len(rows), width, source)
    return tuple([(*row, *[""] * (width - len(row))) for row in polled(rows)])


def refuse_vast(height: int, width: int, source: str) -> None:
    if height * width > MOST_CELLS:
        corner = f"{column_letters(width - 1)}{height}"
        message = f"a sheet reaches to {corner}, past the limit of {MOST_CELLS:,} cells"
        raise LimitError(message, source=source, hint="Delete stray cells far from the table.")
