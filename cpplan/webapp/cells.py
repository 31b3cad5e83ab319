"""A copy of the user's table with their edits, and other rows of text as sheets and CSV files."""

from __future__ import annotations

import csv
import io
import re
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import openpyxl
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

import cpplan
from cpplan.webapp.store import Json

Rows: TypeAlias = Sequence[Sequence[str]]
Workbook: TypeAlias = Any

#: What the one sheet of a CSV file is called in its copy.
UNNAMED = "Tasks"
#: Text that a workbook gives back unchanged if it is stored as a number.
_NUMBER = re.compile(r"(0|[1-9]\d{0,11})(\.\d{0,2}[1-9])?")


def put(sheet: Any, row: int, column: int, text: str) -> None:
    """Fill a cell, counted from 1. Text that looks like a formula stays text."""
    for merged in list(sheet.merged_cells.ranges):
        left, top, right, bottom = merged.bounds
        if top <= row <= bottom and left <= column <= right and (row, column) != (top, left):
            sheet.unmerge_cells(merged.coord)
    cell = sheet.cell(row, column)
    if _NUMBER.fullmatch(text):
        cell.value = float(text) if "." in text else int(text)
        if cell.is_date:
            cell.number_format = "General"
    else:
        cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", text) or None
        cell.data_type = "s" if text else "n"


def add_sheet(book: Workbook, name: str, rows: Iterable[Sequence[str]]) -> str:
    """Add a sheet, and give its name, which differs from `name` if that is taken or unfit."""
    sheet = book.create_sheet(re.sub(r"[][\\/?*:']", " ", name)[:28].strip() or "Sheet")
    widths: dict[int, int] = {}
    for row, cells in enumerate(rows, 1):
        for column, text in enumerate(cells, 1):
            if text:
                put(sheet, row, column, text)
                widths[column] = max(widths.get(column, 0), len(text))
    for column, width in widths.items():
        sheet.column_dimensions[openpyxl.utils.get_column_letter(column)].width = min(width + 3, 50)
    return str(sheet.title)


def load(path: Path) -> Workbook:
    """Open a workbook with its formats, which say how it is read, and its formulas' values."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return openpyxl.load_workbook(io.BytesIO(path.read_bytes()), data_only=True)


def edited_copy(path: Path, seen: cpplan.Inspection, edits: Iterable[Json]) -> Workbook:
    """Make the edits in a copy of the table, of which `seen` has the cells."""
    book = None
    if path.suffix.lower() in (".xlsx", ".xlsm") and seen.sheets[0].name:
        try:
            book = load(path)
        except Exception:  # cpplan reads some workbooks that openpyxl does not.
            book = None
    if book is None or not {each.name for each in seen.sheets} <= set(book.sheetnames):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for each in seen.sheets:
            name = add_sheet(book, each.name or UNNAMED, each.rows)
            book[name].title = each.name or UNNAMED
    for edit in edits:
        if "text" in edit:
            put(book[edit["sheet"]], edit["row"], edit["column"], edit["text"])
        else:
            _insert_row(book[edit["sheet"]], edit["row"])
    return book


def _insert_row(sheet: Any, row: int) -> None:
    """openpyxl moves the cells down, but not the merged ranges and the rows' own marks."""
    sheet.insert_rows(row)
    for merged in sheet.merged_cells.ranges:
        if merged.min_row >= row:
            merged.shift(row_shift=1)
    for number in sorted((each for each in sheet.row_dimensions if each >= row), reverse=True):
        moved = sheet.row_dimensions[number + 1] = sheet.row_dimensions.pop(number)
        moved.index = number + 1


def workbook_bytes(book: Workbook) -> bytes:
    book.save(data := io.BytesIO())
    return data.getvalue()


def csv_bytes(rows: Iterable[Sequence[str]]) -> bytes:
    """Spell rows as a CSV file that cpplan reads without a guess about its encoding."""
    csv.writer(text := io.StringIO(), quoting=csv.QUOTE_ALL).writerows(rows)
    return text.getvalue().encode("utf-8-sig", "replace")
