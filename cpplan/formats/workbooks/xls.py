"""The marks of an .xls workbook."""

from __future__ import annotations

import io

import xlrd

from cpplan.base.budget import Budget
from cpplan.formats.workbooks.marks import Marks


def read_marks(data: bytes) -> dict[str, Marks]:
    """Return the marks by sheet name."""
    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        ragged_rows=True,
        on_demand=True,
        ignore_workbook_corruption=True,
        logfile=io.StringIO(),
    )
    found, budget = {}, Budget.current()
    fonts = {font.font_index for font in book.font_list if font.struck_out}
    for sheet in map(book.sheet_by_index, range(book.nsheets)):
        marks = found[sheet.name] = Marks()
        marks.merged = [(first, column, end - 1) for first, end, column, _ in sheet.merged_cells]
        marks.hidden_rows = {row for row, about in sheet.rowinfo_map.items() if about.hidden}
        marks.hidden_columns = {at for at, about in sheet.colinfo_map.items() if about.hidden}
        for row in range(sheet.nrows):
            budget.check()
            for column, kind in enumerate(sheet.row_types(row)):
                if fonts and fonts & _fonts_of(book, sheet, row, column):
                    marks.struck.add((row, column))
                if kind == xlrd.XL_CELL_ERROR:
                    code = sheet.cell_value(row, column)
                    marks.failed[row, column] = xlrd.error_text_from_code.get(code, "#VALUE!")
                elif kind == xlrd.XL_CELL_DATE:
                    style = book.xf_list[sheet.cell_xf_index(row, column)]
                    shown = book.format_map[style.format_key].format_str or ""
                    marks.clock_formats.setdefault(column, shown.lower())
    return found


def _fonts_of(book: xlrd.Book, sheet: xlrd.sheet.Sheet, row: int, column: int) -> set[int]:
    runs = sheet.rich_text_runlist_map.get((row, column), ())
    return {book.xf_list[sheet.cell_xf_index(row, column)].font_index, *(font for _, font in runs)}
