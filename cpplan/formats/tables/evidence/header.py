"""Finding the task table: its sheet, and its row of headings."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from itertools import islice

from cpplan.base.errors import InputError
from cpplan.base.record import Record
from cpplan.base.wording import did_you_mean
from cpplan.formats.options import spell_flag
from cpplan.formats.tables.cells import cell_name
from cpplan.formats.tables.headings import RELATIONS, roles_of, standard_roles
from cpplan.formats.tables.sheets import Sheet, column_letters, text_sheet
from cpplan.formats.tables.values.free_conditions import holds_conditions
from cpplan.formats.tables.values.predecessors import is_nothing
from cpplan.formats.tables.values.time_terms import parse_terms, unknown_factor
from cpplan.formats.tables.values.times import is_time_like
from cpplan.formats.tables.words import is_called, kinds_in

_ROWS_SEARCHED = 100
#: What only the condition language has, or a slip in it.
_STATEMENT = re.compile(
    r'[>→<=]|^[^|\n]*\|\|[^|\n]*$|^\s*(?:tasks?|parts?) +[^\s,;]+ *(?:[,"]|$)', re.M
)
#: The first headings of every table that cpplan writes.
OWN = ("task", "title", "time", "predecessors")


class Header(Record):
    """`candidates` gives each role's columns, as (rank, column), the surest first.

    The headings run from the row `top` to `row`. `terms` is the time as a flag gives it.
    """

    sheet: Sheet
    top: int
    row: int
    candidates: Mapping[str, list[tuple[int, int]]]
    terms: list[list[int | str]]

    @property
    def cells(self) -> tuple[str, ...]:
        return self.sheet.rows[self.row]

    @property
    def factors(self) -> list[int]:
        return [at for term in self.terms for at in term if isinstance(at, int)]

    def name(self, column: int) -> str:
        return cell_name(self.cells[column]) or column_letters(column)

    @property
    def is_telling(self) -> bool:
        """Does it say more than a list of parts or people would?"""
        return any(role in self.candidates for role in ("time", "joins", *RELATIONS))

    @property
    def is_own(self) -> bool:
        """Are these the headings that cpplan writes? Then they mean just what they say."""
        return _is_own(self.cells)

    @property
    def strength(self) -> tuple[bool, bool, int]:
        named = "task" in self.candidates
        return self.is_telling and (named or len(self.candidates) > 1), named, len(self.candidates)

    def refuse_second_half(self) -> None:
        """Stop at a long table that was folded to fit a page, with its headings side by side."""
        for role in ("task", "time"):
            cells = [self.cells[at] for _, at in self.candidates.get(role, ())]
            repeated = [cell for cell in cells if cells.count(cell) > 1]
            others = [cell for cell in self.cells if cell and cell not in repeated]
            if repeated and len(set(others)) < len(others):
                column = self.cells.index(repeated[0], self.cells.index(repeated[0]) + 1)
                hint = "Move these rows under the first ones, so that each heading stands once."
                message = "the table goes on in a second set of columns"
                raise self.sheet.error(self.row, column, message, hint)

    def refuse_spilled_rows(self, rows: Sequence[int]) -> None:
        """An unquoted `1,2` or `2,5` in a CSV file pushes the rest of its row to the right."""
        widths = self.sheet.widths
        for row in [row for row in rows if widths and widths[row] > widths[self.row]]:
            if any(self.sheet.rows[row][widths[self.row] :]) or widths[row] != widths[rows[0]]:
                raise self.spilled(row, widths[self.row])

    def spilled(self, row: int, column: int) -> InputError:
        hint = "Give the column a heading, or put all predecessors in one cell."
        if mark := self.sheet.separator.strip():
            hint = f'A cell that holds a `{mark}` goes in double quotes: "1{mark}2".'
        return self.sheet.error(row, column, "this row has more cells than headings", hint)


def _is_own(cells: Sequence[str]) -> bool:
    return tuple(map(str.lower, cells[: len(OWN)])) == OWN


def is_table(text: str) -> bool:
    """Does a text that is not in the condition language have headings, or even rows of cells?"""
    head = text[:100_000].rpartition("\n")[0] if len(text) > 100_000 else text
    try:
        sheet = text_sheet(head, "")
    except InputError:
        return False
    header = find_header(sheet, {})
    if header and len(header.candidates) > 1 and header.is_telling:
        return True
    if _STATEMENT.search(head):
        return False
    lines = [line for line in head.split("\n") if line.strip(" \t-+|")]
    split = [line for line in lines if re.search(r"\S[,;|\t]|\S +\d|\d +\S", line)]
    return 2 * len(split) > max(2, len(lines))


def named_sheets(sheets: Sequence[Sheet], wanted: str) -> list[Sheet]:
    """Return the sheet of this name, or else those whose names differ only in case and accents."""
    found = [sheet for sheet in sheets if is_called(sheet.name, wanted)]
    if not found:
        names = [sheet.name for sheet in sheets if sheet.name]
        known = f"It has {', '.join(names)}." if names else "Only a workbook has sheets."
        hint = did_you_mean(wanted, names) or known
        raise InputError(f"there is no filled sheet {wanted}", source=sheets[0].source, hint=hint)
    return [sheet for sheet in found if sheet.name == wanted] or found


def likely_tables(sheets: Sequence[Sheet], named: Mapping[str, str], first: int) -> list[Header]:
    """Return the headers of the sheets most likely to hold the tasks, which start at `first`."""
    headers = [header for sheet in sheets if (header := find_header(sheet, named, first))]
    if not headers:
        raise no_header(sheets, named)
    for is_likely in (
        lambda h: h.is_telling or not holds_conditions(h.sheet),
        lambda h: not h.sheet.hidden,
        lambda h: not _holds_only_links(h),
        lambda h: h.strength[0],
        lambda h: "task" in h.candidates,
        lambda h: h.sheet.name.lower() == "tasks",
    ):
        headers = list(filter(is_likely, headers)) or headers
    return [_with_second_row(header, named) for header in headers]


def _with_second_row(header: Header, named: Mapping[str, str]) -> Header:
    """Join headings that run over two rows, as `Time` above `(s)` and `Task` above `No.` do."""
    sheet, row = header.sheet, header.row + 1
    below = sheet.rows[row] if row < len(sheet.rows) and not header.is_own else ()
    timed = [at for _, at in header.candidates.get("time", ())]
    if not is_heading_like(below) or not timed or not below[timed[0]] or below == header.cells:
        return header
    if any("unknown" in kinds_in(f"({cell})") for cell in below if cell):
        return header
    joined = tuple([f"{a} {b}".strip() for a, b in zip(header.cells, below)])
    if not any(roles_of(cell).keys() - {"time"} for cell in below):
        return header  # a row of units
    sheet = sheet.replace(rows=(*sheet.rows[:row], joined, *sheet.rows[row + 1 :]))
    return _header_at(sheet, row, named).replace(top=header.row)


def _holds_only_links(header: Header) -> bool:
    """Is this a list of arcs, or does it say nothing of tasks at all?"""
    return "time" not in header.candidates and (
        bool(kinds_in(header.sheet.name) & {"link", "before"})
        or sum(not kinds_in(c) & {"amount", "lag", "type"} for c in header.cells if c) <= 2
    )


def no_header(sheets: Sequence[Sheet], named: Mapping[str, str]) -> InputError:
    tops = [(sheet, row) for sheet in sheets for row in range(min(len(sheet.rows), 20))]
    headed = [(sheet, row) for sheet, row in tops if is_heading_like(sheet.rows[row])]
    sheet, row = max(headed or tops, key=lambda top: sum(map(bool, top[0].rows[top[1]])))
    cells = [cell for cell in sheet.rows[row] if cell]
    seen = f"This row has: {', '.join(cell[:30] for cell in cells[:12])}"
    for role, heading in named.items():
        find = partial(column_called, sheet.rows[row])
        if role == "time" and heading:
            heading = unknown_factor(parse_terms(heading, find)) or ""
        if heading and find(heading) is None:
            hint = did_you_mean(heading, cells) or seen
            return sheet.error(row, 0, f"no column has the heading {heading}", hint)
    if not headed:
        mark = sheet.separator or ","
        like = (mark.strip() or " ").join(["task", "time", "predecessors"])
        tabs = ", with tabs between them" if mark == "\t" else ""
        hint = f"Add a first row that names the columns{tabs}, like: {like}"
        return sheet.error(_filled_rows(sheet)[0], 0, "this table has no row of headings", hint)
    below = sheet.rows[min(row + 1, len(sheet.rows) - 1)]
    unheaded = [at for at, cell in enumerate(sheet.rows[row]) if below[at] and not cell]
    flag = spell_flag("column", "task=HEADING")
    hint = f"{seen}\nHead the column `task`, or name it with {flag}."
    for letters in map(column_letters, unheaded[:1]):
        hint += f"\nIf it is column {letters}, give {spell_flag('column', f'task={letters}')}."
    return sheet.error(row, 0, "no heading names the task column", hint)


def is_heading_like(cells: Iterable[str]) -> bool:
    """Does this row have two cells or more, and none that is a number or says none?"""
    filled = [cell for cell in cells if cell]
    return len(filled) > 1 and not any(
        is_time_like(cell) or (is_nothing(cell) and not kinds_in(cell) - {"unknown"})
        for cell in filled
    )


def _filled_rows(sheet: Sheet) -> list[int]:
    return list(islice((row for row, cells in enumerate(sheet.rows) if any(cells)), _ROWS_SEARCHED))


def find_header(sheet: Sheet, named: Mapping[str, str], first: int = 0) -> Header | None:
    """Return the first row with the most roles, or else the widest row of words above the data.

    If the tasks start at the row `first`, the rows above that are tried first, from below.
    """
    rows = _filled_rows(sheet)
    best = _best_header(sheet, rows, named, first)
    if any(named.values()) or (best and best.strength[0]):
        return best
    widths = {row: sum(map(bool, sheet.rows[row])) for row in rows}
    widest = max(widths.values(), default=0)
    if best and best.strength[1] and (widths[best.row] > 1 or widest < 3):
        return best
    top = next((row for row in rows[:-1] if widths[row] == widest), None)
    if top is not None and is_heading_like(sheet.rows[top]):
        return _header_at(sheet, top, named)
    return best if best and (best.strength[1] or best.is_telling) else None


def _best_header(
    sheet: Sheet, rows: list[int], named: Mapping[str, str], first: int
) -> Header | None:
    found: list[Header] = []
    above = range(min(first, len(sheet.rows)))[:-_ROWS_SEARCHED:-1]
    for row in (*above, *rows):
        header = _header_at(sheet, row, named)
        complete = all(role in header.candidates for role in named if named[role])
        if complete and (
            "task" in header.candidates or (header.candidates and is_heading_like(header.cells))
        ):
            found.append(header)
            if header.strength >= (True, True, 3 - (row in above)):
                break
    # A row of group names may stand above the headings, and have fewer of them.
    return max(found, key=lambda header: header.strength, default=None)


def column_called(cells: Sequence[str], name: str) -> int | None:
    """Return the column with this heading, or else with these letters and no heading of its own."""
    found = [at for at, cell in enumerate(cells) if cell == name and name]
    for loosely in (False, True):
        found = found or [at for at, cell in enumerate(cells) if is_called(cell, name, loosely)]
    unheaded = (
        at for at, cell in enumerate(cells) if any(cells) and (not cell or cells.count(cell) > 1)
    )
    return found[0] if found else next((at for at in unheaded if column_letters(at) == name), None)


def _header_at(sheet: Sheet, row: int, named: Mapping[str, str]) -> Header:
    cells = sheet.rows[row]
    find = partial(column_called, cells)
    terms = parse_terms(named["time"], find) if named.get("time") else []
    terms = terms if unknown_factor(terms) is None else []
    told = {at: {"time": 0} for term in terms for at in term if isinstance(at, int)}
    for role, heading in named.items():
        if role != "time" and (column := find(heading)) is not None:
            same = [at for at, cell in enumerate(cells) if cell == heading and role in RELATIONS]
            for at in same or [column]:
                told.setdefault(at, {})[role] = 0
    return Header(sheet, row, row, _candidates(cells, told, named), terms)


def _candidates(
    cells: Sequence[str], told: Mapping[int, Mapping[str, int]], named: Mapping[str, str]
) -> dict[str, list[tuple[int, int]]]:
    filled = [(column, cell) for column, cell in enumerate(cells) if cell or column in told]
    # Among numbers, a word like `step` is more likely a task than a heading.
    by_words = not _is_own(cells) and (
        not any(is_time_like(cell) for _, cell in filled)
        or sum(bool(roles_of(cell)) and cell[-1:] > "9" for _, cell in filled) > 2
    )
    candidates: dict[str, list[tuple[int, int]]] = {}
    for column, cell in filled:
        roles = told.get(column) or (roles_of if by_words else standard_roles)(cell)
        if roles.keys() <= {"outline", "step"} and roles:  # the tasks' own numbers may give these
            roles = {**roles_of(cell), **roles}
        for role, rank in roles.items():
            if role in told.get(column, ()) or role not in named:
                candidates.setdefault(role, []).append((rank, column))
    return {role: sorted(own) for role, own in candidates.items()}
