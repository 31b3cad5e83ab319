"""Rows of cells as an .xlsx workbook, in which text stays text."""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Mapping
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from cpplan.base.errors import InputError
from cpplan.base.numbers import exact, spell_number
from cpplan.formats.tables.cells import guarded
from cpplan.formats.tables.sheet_writer import MOST_CHARACTERS, NOT_XML, Cell, Rows

_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384


class Decimals(str):
    """The text of a number that ends in zeros, like `12.50`. It is stored as a number shown so."""

    __slots__ = ()


def write_workbook(
    sheets: Mapping[str, Rows], finish: Callable[[str, Any], None] = lambda name, sheet: None
) -> bytes:
    """`finish` may add to each sheet, before its rows are written."""
    for name, rows in sheets.items():
        _refuse_unfit(name, rows)
    try:
        return _workbook_bytes(sheets, finish)
    except Exception as error:
        # openpyxl keeps each sheet in a temporary file. With lxml, a full disk is no OSError.
        if not isinstance(error, OSError) and type(error).__name__ != "SerialisationError":
            raise
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"cannot write the workbook: {str(cause).lower()}") from None


def _workbook_bytes(sheets: Mapping[str, Rows], finish: Callable[[str, Any], None]) -> bytes:
    book, bold = Workbook(write_only=True), Font(bold=True)

    def stored(sheet: Any, cell: Cell, heading: bool) -> Any:
        if type(cell) is int and 0 <= cell < 10**15:
            return cell
        if isinstance(cell, Decimals):
            made = WriteOnlyCell(sheet, float(cell))
            made.number_format = "0." + "0" * len(cell.partition(".")[2])
            return made
        if not isinstance(cell, str):
            if -(10**15) < cell < 10**15 and exact(f"{float(cell):.15g}") == exact(
                spell_number(cell)
            ):
                return cell if isinstance(cell, int) else float(cell)
            cell = spell_number(cell)  # a workbook's numbers have only 15 digits
        if not cell:
            return None
        text = guarded(cell) if cell[0] == "'" else cell
        made = WriteOnlyCell(sheet, re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text))
        # The format keeps it text when it is edited, so that `1,2` does not become a number.
        made.data_type, made.number_format = "s", "@"
        if heading:
            made.font = bold
        return made

    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        for at, column in enumerate(zip(*rows[:200]), 1):
            widest = max(len(str(cell)) for cell in column)
            sheet.column_dimensions[get_column_letter(at)].width = min(60, widest + 3)
        finish(name, sheet)
        for at, row in enumerate(rows):
            sheet.append([stored(sheet, cell, at == 0) for cell in row])
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _refuse_unfit(name: str, rows: Rows) -> None:
    fault = ""
    if len(rows) > _MOST_ROWS or len(rows[0]) > _MOST_COLUMNS:
        fault = f"more than {_MOST_ROWS:,} rows or {_MOST_COLUMNS:,} columns on the sheet {name}"
    for cell in (cell for row in rows for cell in row if isinstance(cell, str)):
        if len(cell) > MOST_CHARACTERS:
            fault = f"more than {MOST_CHARACTERS:,} characters in a cell: {cell[:30]}..."
        elif NOT_XML.search(cell):
            fault = f"the control character in {cell[:40]!r}"
    if fault:
        raise InputError(f"a workbook cannot hold {fault}", hint="Use .json.")
