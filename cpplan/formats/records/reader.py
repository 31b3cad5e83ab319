"""Records: lines and sequences that are known to have worked, as orders of work."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from math import inf
from typing import Any, TypeAlias

from cpplan.base.budget import Budget
from cpplan.base.errors import InputError
from cpplan.base.files import PathLike, source_name
from cpplan.base.notes import WarningNote
from cpplan.base.result import Result
from cpplan.base.wording import join_names, option
from cpplan.domain.line.evidence import WorkRecord
from cpplan.domain.line.given import GivenLine
from cpplan.domain.problem import Problem
from cpplan.formats.answers.line_reader import LineLike, read_line
from cpplan.formats.answers.sequence_reader import read_sequence
from cpplan.results.sequence import Sequence

#: A line, a sequence, a list of tasks, or the path of a file that holds a line or a sequence.
RecordLike: TypeAlias = "LineLike | Sequence | Iterable[str]"

_HINT = "Give a saved line or sequence, or a table that lists the tasks in their order of work."
#: The reader of lines says this of a file that may still hold a sequence.
_NO_LINE = ("no table here has tasks and their stations", "this holds no line")


def read_records(problem: Problem, records: Iterable[RecordLike] | PathLike) -> list[WorkRecord]:
    """Read each record. One that is no file is called by its number in messages."""
    is_one = isinstance(records, str | os.PathLike | Result | Mapping)
    listed: list[Any] = [records] if is_one or not isinstance(records, Iterable) else list(records)
    if not listed:
        raise InputError("there is no record", hint=f"Give one with {option('records')}.")
    return [_read(problem, each, f"record {at}") for at, each in enumerate(listed, 1)]


def _read(problem: Problem, record: Any, source: str) -> WorkRecord:
    Budget.current().check()
    notes: list[str] = []
    if isinstance(record, str | os.PathLike):
        source = source_name(record)
    elif isinstance(record, Iterable) and not isinstance(record, Mapping):
        record = list(record)
    elif not isinstance(record, Result | Mapping):
        raise InputError(f"cannot use {type(record).__name__} as a record", hint=_HINT)
    if isinstance(found := _line_or_sequence(problem, record, source), GivenLine):
        listed, notes = [*_order_of(found), *found.unknown], [*found.notes]
        if found.side and found.order != "stated":
            both = f"{source} has two sides and states no order, so its rows' order is taken"
            notes.append(WarningNote(f"{both}; it must be the order in which the tasks start"))
    else:
        listed = found
    known = set(problem.names)
    sequence = tuple([name for name in listed if name in known])
    if not sequence:
        raise InputError("this record has none of the problem's tasks", source=source, hint=_HINT)
    if twice := [name for name, count in Counter(sequence).items() if count > 1]:
        message = f"the record has task {twice[0]} twice"
        raise InputError(message, source=source, hint="List each task once.")
    if unknown := [name for name in listed if name not in known]:
        notes.append(f"{source}: {join_names(unknown)}: no task of the problem, so left out")
    return WorkRecord(source, sequence, tuple(notes))


def _line_or_sequence(problem: Problem, record: Any, source: str) -> GivenLine | list[str]:
    is_names = isinstance(record, list) and all(isinstance(each, str) for each in record)
    if is_names or isinstance(record, Sequence):
        return read_sequence(problem, record)
    try:
        return read_line(problem, record)
    except InputError as error:
        error.source = error.source or source
        if error.message not in _NO_LINE or not isinstance(record, str | os.PathLike):
            raise
    try:
        return read_sequence(problem, record)
    except InputError:
        raise InputError("this holds no line and no sequence", source=source, hint=_HINT) from None


def _order_of(line: GivenLine) -> list[str]:
    """List the tasks as a unit meets them. Equal ranks keep the order of their rows."""
    back = line.returning or frozenset()

    def place(name: str) -> tuple[bool, int, Any]:
        at = line.station[name]
        return name in back, -at if name in back else at, line.rank.get(name, inf)

    return sorted(line.station, key=place)


def notes_beside_records(problem: Problem, sources: Iterable[str]) -> list[str]:
    """Give the problem's notes, without those on a missing order, which the records now supply.

    If its file is a record too, a column of order in it has been used after all.
    """
    settled = ["no column of predecessors"]
    settled += ["looks like an order, but binds nothing"] * (problem.source in sources)
    return [note for note in problem.notes if not any(text in note for text in settled)]
