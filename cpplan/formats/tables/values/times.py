"""A column of times. What one cell leaves open, such as 1,200, the others may settle."""

from __future__ import annotations

import re
from collections.abc import Mapping
from unicodedata import normalize

from cpplan.base.amounts import read_amount
from cpplan.base.budget import polled
from cpplan.base.errors import InputError
from cpplan.base.numbers import Number, exact
from cpplan.formats.options import spell_flag
from cpplan.formats.tables import vocabulary
from cpplan.formats.tables.cells import unguarded
from cpplan.formats.tables.sheets import Sheet
from cpplan.formats.tables.words import UNITS, folded, unit_in

SECONDS = {"s": 1, "min": 60, "h": 3600}
#: A project planner marks an estimate with `?`.
_WITH_UNIT = re.compile(r"(.*\d) ?([^\W\d]*)\.?\??")
_UNITS = UNITS | vocabulary.UNITS_AFTER_NUMBERS
#: Such as `12 mp`, `1h 30m`, `PT2H`, `1'30"`, `3-5` and `~3`.
_ROUGH = re.compile(
    r"(?:[~≈<>≤≥]|(?i:about|approx|ca)\.?)? ?[\d.,]+ ?[^\d\s]*"
    r"|[\d.,]{1,4} ?(?:[-–~]|to) ?[\d.,]{1,4} ?[^\W\d]*"
    r"|(?:\d+ ?(?:[^\W\d]+|['′]) ?){1,3}\d+ ?[^\d\s]*"
    r"|P\d+[DW]|P(?:\d+D)?T(?:[\d.]+[HMS])+"
)
#: A number whose one mark may be a decimal mark, or may stand between thousands.
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = {
    "point": re.compile(r"[1-9]\d{0,2}([, '’])\d{3}(?:\1\d{3})*(?:\.\d+)?"),
    "comma": re.compile(r"[1-9]\d{0,2}([. '’])\d{3}(?:\1\d{3})*(?:,\d+)?"),
}


def is_time_like(cell: str) -> bool:
    """Is this a number or a clock time, with or without a unit of time?"""
    return cell.isdigit() or bool(
        re.fullmatch(r"\.?\d[\d.,:' ]*(?:[Ee][-+]\d+)?", split_unit(cell)[0])
    )


def may_be_time(cell: str) -> bool:
    """Could a person mean a time by this, even in a unit or a form that cannot be read?"""
    return is_time_like(cell) or (len(cell) < 40 and bool(_ROUGH.fullmatch(cell)))


def rough_time(cell: str) -> float | None:
    """Return a time's value for comparing it with a sum, before its column has been read."""
    if cell.isascii() and cell.replace(".", "", 1).isdigit():
        return float(cell)
    try:
        return float(read_amount(split_unit(cell)[0], decimal_comma=True))
    except ValueError:
        return None


def split_unit(cell: str) -> tuple[str, str | None]:
    """Return a time without its unit, and the symbol of that unit if it has one."""
    if cell.isascii() and cell[-1:].isdigit():
        return unguarded(cell), None
    text = normalize("NFKC", unguarded(cell))
    found = _WITH_UNIT.fullmatch(text)
    if found and (not found[2] or folded(found[2]) in _UNITS):
        return found[1], _UNITS.get(folded(found[2]))
    return text, None


def _choices(flag: str, *values: str) -> list[str]:
    return [spell_flag(flag, value) for value in values]


class TimeColumn:
    """`cells` gives the text by row. `decimal` and `clock` are what the user said, if anything."""

    def __init__(
        self,
        sheet: Sheet,
        column: int,
        heading: str,
        cells: Mapping[int, str],
        decimal: str | None,
        clock: str | None,
    ) -> None:
        self.sheet, self.column = sheet, column
        self._heading = heading.lower()
        self._headed_unit = None if ":" in heading else unit_in(heading)
        self._units: dict[int, str | None] = {}
        self._texts = {row: self._without_unit(row, cell) for row, cell in polled(cells.items())}
        self.decimal = decimal or self._shown_decimal()
        self._told = decimal is not None
        self._clock = clock or self._headed_clock()
        self._clock_told = clock is not None

    def read(self) -> dict[int, Number]:
        self._refuse_mixed_units()
        shifted = self._is_shifted()
        values: dict[str, Number] = {}
        for row, text in polled(self._texts.items()):
            try:
                if text not in values:
                    clock = ":" in text
                    values[text] = self._on_clock(text, shifted) if clock else self._number(text)
            except ValueError as error:
                cause, _, hint = str(error).partition("\n")
                raise self._error(row, f"bad time: {cause}", hint) from None
        return {row: values[text] for row, text in self._texts.items()}

    @property
    def unit(self) -> str | None:
        """The unit of the times as they are read, if the heading or a cell tells it."""
        return next(filter(None, self._units.values()), self._headed_unit)

    def first_in_other_unit(self) -> int | None:
        """The first row with a time like 1:30, if that is read as seconds under `Time (min)`."""
        if self._headed_unit in (None, "s"):
            return None
        return next((row for row, text in self._texts.items() if ":" in text), None)

    def _error(self, row: int, message: str, hint: str) -> InputError:
        return self.sheet.error(row, self.column, message, hint)

    def _without_unit(self, row: int, cell: str) -> str:
        text, unit = split_unit(cell)
        if ":" in text:
            text, unit = cell if unit else text, "s"
        self._units[row] = unit
        return text

    def _refuse_mixed_units(self) -> None:
        first_rows: dict[str | None, int] = {}
        for row, unit in self._units.items():
            if self._texts[row] != "0":
                first_rows.setdefault(unit or self._headed_unit, row)
        # Next to mm:ss, a bare number counts seconds.
        if len(first_rows) > 1 and set(first_rows) != {"s", None}:
            first, second = list(first_rows.values())[:2]
            other = self.sheet.address(first, self.column)
            message = f"this time is not in the same unit as the one at {other}"
            raise self._error(second, message, "Write all times in one unit.")

    def _shown_decimal(self) -> str | None:
        shown = set()
        for text in polled(set(self._texts.values())):
            marks = re.findall("[.,]", text)
            if marks and not _EITHER.fullmatch(text):
                repeated = len(marks) > 1 and len(set(marks)) == 1
                shown.add("point" if (marks[-1] == ".") != repeated else "comma")
        return shown.pop() if len(shown) == 1 else "mixed" if shown else None

    def _number(self, text: str) -> Number:
        if text.isdigit():
            return read_amount(text)
        decimal = self.decimal if self._told and self.sheet.separator else None
        if _EITHER.fullmatch(text):
            decimal = self._decimal_of(text)
        for mark, grouped in _GROUPED.items():
            if decimal in (None, mark) and (found := grouped.fullmatch(text)):
                return exact(text.replace(found[1], "").replace(",", "."))
        return read_amount(text.replace(",", ".") if decimal != "point" else text, False)

    def _decimal_of(self, text: str) -> str:
        """Where commas separate the cells, and in a workbook's numbers, a point is a point."""
        if "." in text and not self.sheet.separator and not text.endswith("0"):
            if self.decimal != "comma" or self._told:
                return "point"
        elif self.decimal in _GROUPED:
            return self.decimal
        elif "." in text and self.decimal is None and self.sheet.separator in (",", "|", ""):
            return "point"
        options = f"{re.sub('[.,]', '', text)} or {text[:-4]} and {text[-3:]} thousandths"
        hint = "Name the decimal mark: {} or {}.".format(*_choices("decimal", "point", "comma"))
        raise ValueError(f"{text} is ambiguous: it may be {options}\n{hint}")

    def _headed_clock(self) -> str | None:
        if re.search(r"h:mm(?!:)", self._heading) or self._headed_unit == "h":
            return "h:mm"
        return "mm:ss" if re.search(r"(?<![:m])m+:ss", self._heading) else None

    def _is_shifted(self) -> bool:
        """A spreadsheet stores a typed 1:30 as 1:30:00, whatever was meant."""
        clocks = {row: text for row, text in self._texts.items() if ":" in text}
        whole = all(re.fullmatch(r"\d+:\d\d:00", text) for text in clocks.values())
        if not clocks or not whole or self.sheet.separator or "h:mm:ss" in self._heading:
            return False
        shown = self.sheet.clock_formats.get(self.column, "")
        short = all(int(text.partition(":")[0]) == 0 for text in clocks.values())
        if not self._clock_told and "ss" in shown and (short or "[m" in shown):
            return False  # the cells show the minutes as minutes
        if self._clock is None or (short and not shown and not self._clock_told):
            row, text = next(iter(clocks.items()))
            message = f"{text[:-3]} is ambiguous: the workbook holds it as hours and minutes"
            hint = "If minutes and seconds were meant, give {}; otherwise {}."
            raise self._error(row, message, hint.format(*_choices("clock", "mm:ss", "h:mm")))
        return self._clock == "mm:ss"

    def _on_clock(self, text: str, shifted: bool) -> Number:
        if shifted:
            return read_amount(text[:-3])
        return read_amount(text + ":00" if self._clock == "h:mm" and text.count(":") == 1 else text)
