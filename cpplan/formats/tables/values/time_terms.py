"""The tasks' times, from one column or from a sum of products such as `Manual + Walk * Rate`."""

from __future__ import annotations

import re
from collections.abc import Callable
from math import prod

from cpplan.base.numbers import Number, exact, ratio
from cpplan.formats.options import spell_flag
from cpplan.formats.tables.headings import hinted_role
from cpplan.formats.tables.reading import Reading
from cpplan.formats.tables.values.times import SECONDS, TimeColumn

_GROUP = re.compile(r"(?:(.+?)\s*\*\s*)?\((.+\+.+)\)(?:\s*\*\s*(.+))?")
_NUMBER = re.compile(r"\d{1,15}(?:\.\d{1,15})?")


def parse_terms(text: str, find: Callable[[str], int | None]) -> list[list[int | str]]:
    """Return the products that are added. A factor is a column, or else stays text.

    `find` gives the column of a heading. A heading may itself hold a `+` or a `*`.
    """
    if (column := find(text)) is not None and not re.search(r"\S\s*[+*×]\s*\S", text):
        return [[column]]
    text = text.replace("×", "*")
    if group := _GROUP.fullmatch(text):
        before, inside, after = group.groups()
        factors = [part for part in (before, after) if part]
        if factors and "+" not in "".join(factors):
            text = " + ".join(" * ".join([term, *factors]) for term in inside.split("+"))
    terms = [
        [
            factor.strip() if (at := find(factor.strip())) is None else at
            for factor in term.split("*")
        ]
        for term in text.split("+")
    ]
    return [[column]] if column is not None and unknown_factor(terms) is not None else terms


def unknown_factor(terms: list[list[int | str]]) -> str | None:
    """Return a factor that is neither a column nor a number beside a column, if there is one."""
    texts = [factor for term in terms for factor in term if isinstance(factor, str)]
    unknown = [text for text in texts if not _NUMBER.fullmatch(text)]
    return next(iter(unknown if len(texts) < sum(map(len, terms)) else texts), None)


class Times:
    """Reads the times of a reading's tasks. `unit` is theirs, if a heading or a cell tells it."""

    def __init__(self, reading: Reading, clock: str | None, units_row: int | None) -> None:
        self.reading, self.sheet, self.clock = reading, reading.sheet, clock
        self.units_row = units_row
        self.unit: str | None = None

    def read(self) -> dict[int, Number]:
        reading = self.reading
        terms = [self._product(term) for term in reading.terms]
        missing = [row for row in reading.tasks if all(row not in term for term in terms)]
        column = reading.columns["time"]
        if missing and len(terms) == 1:
            skip = spell_flag("skip", str(missing[0] + 1))
            hint = f"Write one, or 0. If the row is no task, give {skip}."
            raise self.sheet.error(missing[0], column, "this task has no time", hint)
        if missing:
            reading.warn(missing[0], column, "no part of this task's time is given, so it is 0")
        if len(terms) == 1:
            return terms[0]
        return {row: ratio(sum(term.get(row, 0) for term in terms), 1) for row in reading.tasks}

    def _product(self, term: list[int | str]) -> dict[int, Number]:
        """A product is left out for a task whose time in it is empty. Other empty cells are 1."""
        reading, columns = self.reading, [at for at in term if isinstance(at, int)]
        scale = prod(exact(factor) for factor in term if isinstance(factor, str))
        if not columns:
            return dict.fromkeys(reading.tasks, scale)
        columns.sort(key=lambda at: hinted_role(reading.name(at)) != "time")
        times, unit = self._column(columns[0])
        if self.unit and unit and unit != self.unit and len(term) == len(columns):
            if not {unit, self.unit} <= SECONDS.keys():
                message = (
                    f"`{reading.name(columns[0])}` is in another unit than the times before it"
                )
                raise self.sheet.error(reading.heading_row, columns[0], message, "Use one unit.")
            scale = ratio(SECONDS[unit], SECONDS[self.unit])
        self.unit = self.unit or (unit if len(term) == len(columns) else None)
        factors = list(map(self._factors, columns[1:]))
        if scale == 1 and not factors:
            return times
        return {
            row: ratio(time * scale * prod(own.get(row, 1) for own in factors), 1)
            for row, time in times.items()
        }

    def _cells(self, column: int) -> dict[int, str]:
        rows, tasks = self.sheet.rows, self.reading.tasks
        self.sheet.refuse_failed_formulas(column, tasks)
        empty = ("",) if self.reading.terms == [[column]] else ("", "-", "–")
        return {row: cell for row in tasks if (cell := rows[row][column]) not in empty}

    def _column(self, column: int) -> tuple[dict[int, Number], str | None]:
        reading, cells = self.reading, self._cells(column)
        if "unit" in reading.columns:
            cells = {row: f"{c} {reading.cell(row, 'unit')}".strip() for row, c in cells.items()}
        heading = reading.heading(column)
        if self.units_row is not None:
            heading += f" {self.sheet.rows[self.units_row][column]}"
        times = TimeColumn(self.sheet, column, heading, cells, reading.decimal, self.clock)
        if times.decimal:
            reading.decimal_comma = times.decimal == "comma"
        if first := times.first_in_other_unit():
            text = f"times like {cells[first]} become seconds; give the cycle time in seconds too"
            reading.warn(first, column, text)
        return times.read(), times.unit

    def _factors(self, column: int) -> dict[int, Number]:
        reading, cells = self.reading, self._cells(column)
        bare = {row: cell.removesuffix("%").rstrip() for row, cell in cells.items()}
        values = TimeColumn(self.sheet, column, "", bare, reading.decimal, self.clock).read()
        percent = {row for row in cells if cells[row] != bare[row]}
        if "%" in reading.heading(column) and max(values.values(), default=0) > 2 and not percent:
            reading.warn(reading.heading_row, column, "these numbers are read as percentages")
            percent = set(cells)
        return {row: ratio(value, 100 if row in percent else 1) for row, value in values.items()}
