"""Rows of cells as a CSV file or a workbook, in which text stays text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Mapping
from typing import TypeAlias

from cpplan.base.lazy import Lazy
from cpplan.base.numbers import Number, spell_number
from cpplan.formats.tables.cells import guarded

Cell: TypeAlias = "str | Number"
Rows: TypeAlias = list[list[Cell]]

#: What a workbook's cell can hold.
MOST_CHARACTERS = 32_767

NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_workbook: Callable[[Mapping[str, Rows]], bytes] = Lazy(
    "cpplan.formats.workbooks.writer:write_workbook"
)


def write_sheets(sheets: Mapping[str, Rows], suffix: str) -> bytes:
    """The first row of each sheet holds its headings. In text, an empty row parts the sheets."""
    if suffix == ".xlsx":
        return _workbook(sheets)
    separator = "\t" if suffix == ".tsv" else ","
    width = max(len(row) for rows in sheets.values() for row in rows)
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator)
    for at, rows in enumerate(sheets.values()):
        for row in [[], *rows] if at else rows:
            writer.writerow([*(_spelled(c, separator) for c in row), *[""] * (width - len(row))])
    # Without the mark, Excel takes the file for a code page.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig", "replace")


def _spelled(cell: Cell, separator: str) -> str:
    if isinstance(cell, str):
        return guarded(cell)
    number = spell_number(cell)
    # Between tabs, 1.234 could be read as a thousand and more.
    return number + "0" if separator == "\t" and number[-4:-3] == "." else number
