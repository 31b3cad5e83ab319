"""The table of questions and answers, which a user fills in with any spreadsheet."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, TypeAlias

from cpplan.base.errors import InputError
from cpplan.base.files import PathLike, check_writable, extension, source_name, write_atomically
from cpplan.base.wording import counted, option
from cpplan.domain.entities import unknown_name
from cpplan.domain.formula import Arc
from cpplan.domain.line.evidence import OrderAnswer
from cpplan.domain.line.titles import titled
from cpplan.domain.problem import Problem
from cpplan.domain.tokens import quoted
from cpplan.formats.tables.cells import cell_name, cell_text, text_cell, unquoted
from cpplan.formats.tables.sheet_writer import Cell, Rows, write_sheets
from cpplan.formats.tables.sheets import Sheet, read_sheets

#: The paths of tables, or for each pair of tasks whether the first must come before the second.
AnswersLike: TypeAlias = "PathLike | Iterable[PathLike] | Mapping[Arc, bool | None] | None"

FORMATS = (".csv", ".tsv", ".xlsx")
_READ = ("before", "after", "needed")
_WRITTEN = ("before", "after", "question", "needed", "may gain")
#: A spreadsheet turns some of these words into truth values, in its own language.
_WORDS = {
    **dict.fromkeys(("yes", "y", "true", "1", "ja", "oui", "si", "sí", "wahr", "vrai"), True),
    **dict.fromkeys(("no", "n", "false", "0", "nein", "non", "falsch", "faux"), False),
    **dict.fromkeys(("", "?"), None),
}


def read_answers(problem: Problem, given: AnswersLike) -> list[OrderAnswer]:
    """Read each pair once, open ones too. Raises InputError for a pair with both yes and no."""
    found: list[OrderAnswer] = []
    if isinstance(given, Mapping):
        found = [_stated(problem, pair, needed) for pair, needed in given.items()]
    elif given is not None:
        is_one = isinstance(given, str | os.PathLike) or not isinstance(given, Iterable)
        paths: Any = [given] if is_one else given
        found = [answer for path in paths for answer in _in_file(problem, path)]
    by_pair: dict[Arc, OrderAnswer] = {}
    for answer in found:
        earlier = by_pair.get(pair := answer[:2], answer)
        if {earlier.needed, answer.needed} == {True, False}:
            first, then = (titled(problem, name) for name in pair)
            message = f"{answer.place} and {earlier.place} disagree on {first} before {then}"
            raise InputError(message, hint="Keep the right one.")
        by_pair[pair] = answer if earlier.needed is None else earlier
    return list(by_pair.values())


def _stated(problem: Problem, pair: Any, needed: Any) -> OrderAnswer:
    if not (isinstance(pair, tuple) and len(pair) == 2 and isinstance(needed, bool | None)):
        hint = 'Write it like {("a", "b"): True}.'
        raise InputError(f"cannot use the answer {pair!r}: {needed!r}", hint=hint)
    before, after = (problem.task(name).name for name in pair)
    if before == after:
        raise InputError(f"an answer has task {before} on both sides")
    return OrderAnswer(before, after, needed, "the answers")


def _in_file(problem: Problem, path: PathLike) -> list[OrderAnswer]:
    tables = [(sheet, top) for sheet in read_sheets(path) if (top := _top(sheet)) is not None]
    if not tables:
        message = "no table here has the columns `before`, `after` and `needed`"
        hint = "`cpplan ask -o` writes one to fill in."
        raise InputError(message, source=source_name(path), hint=hint)
    known = set(problem.names)
    return [
        _in_row(sheet, top, row, known)
        for sheet, top in tables
        for row in range(top + 1, len(sheet.rows))
        if _is_question(sheet, top, row)
    ]


def _headings(sheet: Sheet, row: int) -> list[str]:
    return [cell.casefold().removesuffix("?") for cell in sheet.rows[row]]


def _top(sheet: Sheet) -> int | None:
    rows = range(min(100, len(sheet.rows)))
    return next((row for row in rows if set(_READ) <= set(_headings(sheet, row))), None)


def _is_question(sheet: Sheet, top: int, row: int) -> bool:
    headings = _headings(sheet, top)
    cells = [sheet.rows[row][headings.index(heading)] for heading in _READ]
    return any(cells) and _headings(sheet, row) != headings


def _in_row(sheet: Sheet, top: int, row: int, known: set[str]) -> OrderAnswer:
    headings, cells = _headings(sheet, top), sheet.rows[row]
    *columns, column = map(headings.index, _READ)
    pair = []
    for at in columns:
        where: dict[str, Any] = {"source": sheet.source, "place": sheet.address(row, at)}
        name = cell_name(cells[at])
        pair.append(name := name if name in known else re.sub(r"^(\d+)[.,]0+$", r"\1", name))
        if not name:
            raise InputError(f"`{headings[at]}` names no task", **where)
        if name not in known:
            raise unknown_name("task", name, sorted(known), **where)
    where = {"source": sheet.source, "place": sheet.address(row, column)}
    if pair[0] == pair[1]:
        raise InputError(f"this answer has task {pair[0]} on both sides", **where)
    if (word := cells[column].casefold().rstrip(".!")) not in _WORDS:
        hint = "Write yes if the order is needed, no if it is not, or nothing while it is open."
        raise InputError(f"cannot use `{cells[column][:40]}` as an answer", hint=hint, **where)
    remarks = {
        cell_text(sheet.rows[top][at]) or f"column {at + 1}": cell_text(cell)
        for at, cell in enumerate(cells)
        if cell and headings[at] not in _WRITTEN
    }
    return OrderAnswer(pair[0], pair[1], _WORDS[word], ":".join(where.values()), remarks)


def check_answers_path(
    problem: Problem, path: PathLike, inputs: Iterable[PathLike], kept: Sequence[OrderAnswer]
) -> None:
    """Refuse an output that is an input, has another format, or holds answers to be lost."""
    check_writable(path, [problem.source, *inputs])
    if extension(path) not in FORMATS:
        hint = "Use .xlsx, .csv or .tsv."
        raise InputError("cannot write questions in this format", source=str(path), hint=hint)
    known = {answer[:2] for answer in kept if answer.needed is not None}
    if lost := [pair for pair in _answered_in(path) if pair not in known]:
        message = f"this would overwrite {counted(len(lost), 'answer')}"
        hint = f"Give this file as {option('answers')}, and choose another name for the output."
        raise InputError(message, source=source_name(path), hint=hint)


def _answered_in(path: PathLike) -> list[Arc]:
    """List the pairs that have any answer, even one that could not be read."""
    pairs = []
    with suppress(InputError):
        for sheet in read_sheets(path) if os.path.isfile(path) else ():
            if (top := _top(sheet)) is not None:
                first, then, needed = map(_headings(sheet, top).index, _READ)
                rows = [cells for cells in sheet.rows[top + 1 :] if cells[needed].strip("?")]
                pairs += [(cell_name(cells[first]), cell_name(cells[then])) for cells in rows]
    return pairs


def write_answers(
    problem: Problem, answers: Sequence[OrderAnswer], gains: Mapping[Arc, str], path: PathLike
) -> None:
    """Write the answers, and after them an open row for each pair that has one of the `gains`.

    An open row of the answers that is not asked again is kept only for the sake of its remarks.
    """
    by_pair = {answer[:2]: answer for answer in answers}
    listed = [a for a in answers if a[:2] not in gains and (a.needed is not None or a.remarks)]
    listed += [by_pair.get(pair, OrderAnswer(*pair, None)) for pair in gains]
    more = list(dict.fromkeys([heading for answer in listed for heading in answer.remarks]))
    rows: Rows = [[*_WRITTEN, *map(text_cell, more)]]
    for before, after, needed, _, remarks in listed:
        # The wording must make "yes" mean what the heading `needed` says.
        question = f"Must {titled(problem, before)} be done before {titled(problem, after)}?"
        word = {True: "yes", False: "no", None: ""}[needed]
        row: list[Cell] = [_name_cell(before), _name_cell(after), question, word]
        own = [text_cell(remarks[heading]) if heading in remarks else "" for heading in more]
        rows.append([*row, gains.get((before, after), ""), *own])
    write_atomically(path, write_sheets({"Questions": rows}, extension(path)), [problem.source])


def _name_cell(name: str) -> str:
    """Quote a name that would not read back, or that a spreadsheet would take for another one."""
    is_changed = re.fullmatch(r"0\d+|\d*[.,/-][\d.,/-]+|\d+[eE]\d+|\d{16,}", name)
    return quoted(name) if is_changed or name != name.strip() or unquoted(name) else name


def is_only_answers(path: PathLike) -> bool:
    """Does the file hold one table of answers and nothing else, so that it can be written anew?"""
    return [_top(sheet) for sheet in read_sheets(path)] == [0]
