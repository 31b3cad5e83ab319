"""A workbook as sheets of text cells."""

from __future__ import annotations

import datetime
import io
import re
import zipfile
from collections.abc import Callable
from functools import partial
from threading import Thread
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from cpplan.base import limits
from cpplan.base.budget import Budget, OutOfTime
from cpplan.base.errors import InputError, LimitError
from cpplan.base.lazy import Lazy
from cpplan.base.notes import WarningNote
from cpplan.base.wording import join_names
from cpplan.formats.tables.sheets import Sheet, rectangle, refuse_vast
from cpplan.formats.text.decoding import ZIP, tidy
from cpplan.formats.workbooks.marks import Marks

#: How a strict workbook or an OpenDocument one stores a duration, with all of H, M and S.
_ISO_DURATION = re.compile(r"P(?:(\d{1,6})D)?T(\d{1,9})H(\d\d?)M(\d\d?(?:\.\d+)?)S")
_xls_marks: Callable[[bytes], dict[str, Marks]] = Lazy("cpplan.formats.workbooks.xls:read_marks")
#: By a member that only such an archive has, the reader of its marks.
_MARKS: dict[str, Callable[[zipfile.ZipFile, str], dict[str, Marks]]] = {
    "xl/workbook.xml": Lazy("cpplan.formats.workbooks.xlsx:read_marks"),
    "content.xml": Lazy("cpplan.formats.workbooks.ods:read_marks"),
}


def read_workbook(data: bytes, source: str) -> list[Sheet]:
    try:
        marks = _marks(data, source)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
        # The merged cells are among the marks.
        parse, found = partial(workbook.get_sheet_by_name, load_merged_cells=False), []
        for about in workbook.sheets_metadata:
            if about.typ == SheetTypeEnum.WorkSheet:
                found.append((about, _within_budget(parse, about.name)))
    except (InputError, KeyboardInterrupt, MemoryError, OutOfTime, ImportError):
        raise
    except BaseException as error:  # the reader's panics are no Exception
        hint = "If it has a password, remove that. Otherwise save it again, as .xlsx or CSV."
        raise InputError(f"cannot read this workbook: {error}", source=source, hint=hint) from None
    sheets = []
    for about, cells in found:
        sheet = _sheet(source, about.name, cells, marks.get(about.name) or Marks())
        unseen = f"{source}: this format shows no merged cells, failed formulas or struck-out text"
        notes = (
            _struck_notes(sheet, marks[about.name])
            if about.name in marks
            else (f"{unseen}; if it has any, save it as .xlsx",)
        )
        sheets.append(sheet.replace(hidden=about.visible != SheetVisibleEnum.Visible, notes=notes))
    return sheets


def _struck_notes(sheet: Sheet, marks: Marks) -> tuple[str, ...]:
    """People strike out what is done as well as what is dropped, so the text is kept."""
    rows = sheet.rows
    cells = sorted((r, c) for r, c in marks.struck if r < len(rows) and any(rows[r][c : c + 1]))
    if not cells:
        return ()
    struck_rows = join_names(list(dict.fromkeys(row + 1 for row, _ in cells)))
    text = f"struck-out text is read like any other, in these rows: {struck_rows}"
    return (WarningNote(sheet.note(*cells[0], text)),)


def _within_budget(parse: Callable[[str], Any], name: str) -> Any:
    """Parse a sheet in a thread, which is left behind at the time limit. calamine cannot stop."""
    outcome: list[Any] = []

    def run() -> None:
        try:
            outcome.append(parse(name))
        except BaseException as error:
            outcome.append(error)

    budget, thread = Budget.current(), Thread(target=run, daemon=True)
    thread.start()
    while not outcome:
        budget.check()
        thread.join(0.05)
    if isinstance(outcome[0], BaseException):
        raise outcome[0]
    return outcome[0]


def _marks(data: bytes, source: str) -> dict[str, Marks]:
    """Read them before calamine does its part, which sets aside room for every cell to the last."""
    if not data.startswith(ZIP):
        return dict(_xls_marks(data))
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > limits.FILE_BYTES:
            message = f"unpacked, the workbook is past the limit of {limits.FILE_BYTES >> 20} MB"
            raise LimitError(message, source=source, hint="Save only the sheets that are needed.")
        read = next((_MARKS[name] for name in archive.namelist() if name in _MARKS), None)
        return read(archive, source) if read else {}


def _sheet(source: str, name: str, cells: Any, marks: Marks) -> Sheet:
    rows: list[list[str]] = []
    indents, budget = marks.indents, Budget.current()
    if cells.end:
        refuse_vast(cells.end[0] + 1, cells.end[1] + 1, source)
        for values in cells.to_python(skip_empty_area=False):
            budget.check()
            for column, value in enumerate(values):
                if type(value) is str and value.startswith(("  ", "\u00a0")):
                    indents[len(rows), column] = len(value) - len(value.lstrip())
            rows.append([_text(value) for value in values])
    for (row, column), text in marks.failed.items():
        refuse_vast(row + 1, column + 1, source)
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = text
    return Sheet(
        source,
        name,
        rectangle(rows, source),
        merged=tuple(marks.merged),
        hidden_rows=frozenset(marks.hidden_rows),
        hidden_columns=frozenset(marks.hidden_columns),
        clock_formats=marks.clock_formats,
        indents=indents,
        levels=marks.levels,
    )


def _text(value: Any) -> str:
    if isinstance(value, str):
        found = _ISO_DURATION.fullmatch(value) if value[:1] == "P" else None
        if not found:
            return tidy(value).strip()
        days, hours, minutes, seconds = (float(part or 0) for part in found.groups())
        return _clock(((24 * days + hours) * 60 + minutes) * 60 + seconds, 1)
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, float):
        # A spreadsheet shows 15 digits; what follows them is noise from binary arithmetic.
        return str(int(value)) if value.is_integer() and abs(value) < 1e16 else f"{value:.15g}"
    if isinstance(value, datetime.timedelta):
        return "-" * (value.days < 0) + _clock(abs(value.total_seconds()), 1)
    if isinstance(value, datetime.time):
        return _clock(
            (60 * value.hour + value.minute) * 60 + value.second + value.microsecond / 1e6, 2
        )
    return str(value)


def _clock(seconds: float, digits: int) -> str:
    """Spell a time as h:mm:ss. A spreadsheet shows thousandths; what follows them is noise."""
    minutes, thousandths = divmod(round(seconds * 1000), 60_000)
    clock = f"{minutes // 60:0{digits}}:{minutes % 60:02}:{thousandths / 1000:06.3f}"
    return clock.rstrip("0").rstrip(".")
