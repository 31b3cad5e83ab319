"""A user's sequence: its names, a result that has one, or a file that holds it."""

from __future__ import annotations

import os

from cpplan.base.errors import InputError, require_list
from cpplan.base.files import PathLike, extension, locate, read_bytes, source_name
from cpplan.base.result import Result
from cpplan.domain.problem import Problem
from cpplan.formats.answers.reader import stored_result
from cpplan.formats.tables.cells import cell_name
from cpplan.formats.tables.sheets import Sheet, sheets_of
from cpplan.formats.text.decoding import decode, is_workbook

_HINT = "Give what `cpplan sequence -o` saved, or a table with a task or a part in each row."


def read_sequence(problem: Problem, given: object) -> list[str]:
    """List the names in their order. The caller checks that each is there once."""
    if isinstance(given, str | os.PathLike):
        return _read_file(problem, given)
    listed = getattr(given, "sequence", None) if isinstance(given, Result) else given
    return require_list("sequence", listed)


def _read_file(problem: Problem, path: PathLike) -> list[str]:
    source, data = source_name(path), read_bytes(path)
    text = "" if is_workbook(data) else decode(data, source).text.lstrip()
    if text[:1] in ("{", "["):
        names = stored_result(text, source).get("arcs" if text[0] == "[" else "sequence")
    else:
        known = {*problem.names, *[part.name for part in problem.parts]}
        sheets = sheets_of(data, source, None, extension(locate(path)))
        names = max([_in_sheet(sheet, known) for sheet in sheets], key=len, default=None)
    if not names or not isinstance(names, list):
        raise InputError("this file holds no sequence", source=source, hint=_HINT)
    return list(map(str, names))


def _in_sheet(sheet: Sheet, known: set[str]) -> list[str]:
    """Read the column that has the most names. Where the steps are numbered, follow the numbers."""
    columns = [list(map(cell_name, column)) for column in zip(*sheet.rows)]
    steps = next((own for own in columns if own[0].casefold() == "step"), None)
    others = [own for own in columns if own is not steps]

    def fit(column: list[str]) -> tuple[bool, int]:
        is_headed = column[0].casefold() in ("task", "part") and not known.isdisjoint(column)
        return is_headed, len(known.intersection(column))

    names = max(others, key=fit, default=[])
    first = next((row for row, name in enumerate(names) if name in known), len(names))
    rows = [row for row in range(max(first, steps is not None), len(names)) if names[row]]
    if steps and all(steps[row].isdecimal() for row in rows):
        rows.sort(key=lambda row: int(steps[row][:18]))
    return [names[row] for row in rows]
