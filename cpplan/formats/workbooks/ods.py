"""The marks of an OpenDocument spreadsheet."""

from __future__ import annotations

import zipfile
from bisect import bisect
from collections.abc import Iterator
from itertools import product
from xml.etree.ElementTree import Element, iterparse

from cpplan.base.budget import Budget
from cpplan.formats.tables.cells import FAILED, UNCALCULATED
from cpplan.formats.tables.sheets import refuse_vast
from cpplan.formats.workbooks.marks import Marks


def read_marks(archive: zipfile.ZipFile, source: str) -> dict[str, Marks]:
    """Return the marks by sheet name. A sheet past the limit of cells is refused."""
    found, marks, row = {}, Marks(), 0
    budget = Budget.current()
    struck: set[str] = set()
    # For each run of columns: where it ends, and the style of its cells that name none.
    columns: list[tuple[int, str]] = []
    for _, element in iterparse(archive.open("content.xml")):
        if element.tag.endswith("}style"):
            if any(map(_strikes_out, element)):
                struck.add(_attributes(element).get("name", ""))
        elif element.tag.endswith("}table-column"):
            about = _attributes(element)
            start = columns[-1][0] if columns else 0
            end = start + int(about.get("number-columns-repeated", 1))
            if about.get("visibility", "visible") != "visible":
                marks.hidden_columns.update(range(start, min(end, 2**14)))
            columns.append((end, about.get("default-cell-style-name", "")))
        elif element.tag.endswith("}table-row"):
            budget.check()
            about = _attributes(element)
            count = int(about.get("number-rows-repeated", 1))
            width = _read_row(element, row, marks)
            refuse_vast(row + count, width, source)
            if width and about.get("visibility", "visible") != "visible":
                marks.hidden_rows.update(range(row, row + count))
            if width and struck:
                cells = _struck_columns(element, struck, columns)
                marks.struck.update(product(range(row, row + count), cells))
            row += count
            element.clear()
        elif element.tag.endswith("}table"):
            found[_attributes(element).get("name", "")] = marks
            marks, row, columns = Marks(), 0, []
    return found


def _attributes(element: Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}


def _strikes_out(properties: Element) -> bool:
    """LibreOffice gives a part of a text the line's type alone."""
    about = _attributes(properties)
    return (
        about.get("text-line-through-style", about.get("text-line-through-type", "none")) != "none"
    )


def _read_row(cells: Element, row: int, marks: Marks) -> int:
    """Add the row's marks, and return how far its filled cells reach."""
    column = width = 0
    for cell in cells:
        about = _attributes(cell)
        if "formula" in about:
            text = "".join(cell.itertext()).strip()
            if FAILED.fullmatch(text) or about.get("value-type") == "error":
                marks.failed[row, column] = text if FAILED.fullmatch(text) else "#VALUE!"
            elif not len(cell) and not about.keys() & {"value", "string-value", "time-value"}:
                marks.failed[row, column] = UNCALCULATED
        if (rows := int(about.get("number-rows-spanned", 1))) > 1:
            marks.merged.append((row, column, row + rows - 1))
        column += int(about.get("number-columns-repeated", 1))
        width = column if len(cell) or "value-type" in about else width
    return width


def _struck_columns(
    cells: Element, struck: set[str], columns: list[tuple[int, str]]
) -> Iterator[int]:
    """Give the columns of a row whose text has one of the `struck` styles, wholly or in part."""
    start, inherited = 0, _attributes(cells).get("default-cell-style-name")
    for cell in cells:
        about = _attributes(cell)
        end = start + int(about.get("number-columns-repeated", 1))
        named = {_attributes(part).get("style-name") for part in cell.iter()}
        for column in range(start, end) if len(cell) else ():
            run = bisect(columns, column, key=lambda run: run[0])
            default = inherited or (columns[run][1] if run < len(columns) else "")
            if named & struck or ("style-name" not in about and default in struck):
                yield column
        start = end
