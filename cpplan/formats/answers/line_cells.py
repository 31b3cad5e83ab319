"""From what a file says of each task's station, order and leg to a given line."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from cpplan.base import limits
from cpplan.base.errors import InputError, LimitError
from cpplan.base.notes import WarningNote
from cpplan.base.numbers import Number, exact, spell_number
from cpplan.base.wording import join_names
from cpplan.domain.line.given import GivenLine, OrderKind
from cpplan.domain.line.station_names import natural_key
from cpplan.domain.line_options import Side
from cpplan.formats.answers.line_record import LineRecord

#: A spreadsheet may have saved 3 as `3.0` or `3,0`.
_WHOLE_NUMBER = re.compile(r"#?(\d{1,9})(?:[.,]0+)?")
_HAS_LETTER = re.compile(r"[^\W\d_]")


class Entry(NamedTuple):
    """What a file says of one task. `place` is the cell of its station, if it has one."""

    task: str
    station: str
    rank: Number | None = None
    workers: str = ""
    leg: str = ""
    place: str = ""
    side: Side | None = None
    staff: str = ""


def line_from(entries: Sequence[Entry], source: str, record: LineRecord | None = None) -> GivenLine:
    """Number the stations. Tasks without a rank are taken in the order in which they are listed."""
    record = record or LineRecord()
    number, names = _station_numbers(entries, source, record.names)
    station: dict[str, int] = {}
    workers: dict[int, int] = {}
    for entry in entries:
        if entry.task in station:
            message, hint = f"the line has task {entry.task} twice", "List each task once."
            raise InputError(message, source=source, place=entry.place, hint=hint)
        station[entry.task] = at = number[entry.station]
        if entry.workers:
            count = whole_number(entry.workers, f"task {entry.task}", source, entry.place)
            workers[at] = max(workers.get(at, 1), count)
    rank = {entry.task: entry.rank for entry in entries if entry.rank is not None}
    order: OrderKind = "stated" if rank else "listed"
    if rank and record.checksum:
        labels = {task: names[at - 1] if names else str(at) for task, at in station.items()}
        order = record.order_kind(labels, rank)
    returning = frozenset([entry.task for entry in entries if entry.leg == "2"])
    return GivenLine(
        station,
        source,
        workers,
        shape="u" if returning else "straight",
        rank=rank or {task: at for at, task in enumerate(station)},
        order=order,
        returning=returning if any(entry.leg in ("1", "2") for entry in entries) else None,
        names=names,
        settings=record.settings,
        side={entry.task: entry.side for entry in entries if entry.side},
        staff={e.task: tuple(map(str.strip, e.staff.split(";"))) for e in entries if e.staff},
        trailing=max(0, record.length - max([len(names), *station.values()])),
        notes=() if record.checksum else _doubts(entries, names, source),
    )


def _station_numbers(
    entries: Sequence[Entry], source: str, saved_names: tuple[str, ...]
) -> tuple[dict[str, int], tuple[str, ...]]:
    """Give the number of each label, and the names. If any label has a letter, all are names."""
    first = {entry.station: entry for entry in reversed(entries)}
    if not any(map(_HAS_LETTER.search, first)):
        return {
            label: whole_number(label, f"task {entry.task}", source, entry.place)
            for label, entry in first.items()
        }, ()
    spelled = {natural_key(label): label for label in [*first, *saved_names]}
    is_as_saved = len(spelled) == len(saved_names)
    names = saved_names if is_as_saved else tuple([spelled[key] for key in sorted(spelled)])
    number = {natural_key(name): at for at, name in enumerate(names, 1)}
    return {label: number[natural_key(label)] for label in first}, names


def _doubts(entries: Sequence[Entry], names: tuple[str, ...], source: str) -> tuple[str, ...]:
    """Names that differ in more than a number say little of the order of their stations."""
    listed = list(dict.fromkeys([natural_key(entry.station) for entry in entries]))
    if not names or len({key[0] for key in listed}) == 1:
        return ()
    order = f"{source}: the stations are taken in the order of their names: {join_names(names)}"
    hint = "if the line has another order, begin each name with its number"
    return (order if listed == sorted(listed) else WarningNote(f"{order}; {hint}"),)


def whole_number(given: object, owner: str, source: str = "", place: str = "") -> int:
    """Read a station's number, or a count of workers."""
    found = _WHOLE_NUMBER.fullmatch(str(given).strip())
    if not found or not int(found[1]):
        hint = "Stations and workers are counted in whole numbers from 1."
        message = f"{owner}: cannot use `{str(given)[:40]}`"
        raise InputError(message, source=source, place=place, hint=hint)
    if int(found[1]) > limits.TASKS:
        message = f"{owner}: {found[1]} is past the limit of {limits.TASKS:,}"
        raise LimitError(message, source=source, place=place)
    return int(found[1])


def with_saved_facts(line: GivenLine, cycle: object, shape: object) -> GivenLine:
    """Add the cycle time and the shape that were saved beside the tasks."""
    line = line.replace(shape="u") if shape == "u" else line
    try:
        stored = 0 if cycle is None else exact(cycle)
    except ValueError as error:
        raise InputError(f"the saved cycle time: {error}", source=line.source) from None
    return line.replace(cycle=_unrounded(stored)) if stored > 0 else line


def _unrounded(number: Number) -> Number:
    """Undo the rounding to 15 digits with which a number like 27000/420 is saved."""
    simple = exact(Fraction(number).limit_denominator(10**6))
    rounded = 12 < len(spell_number(number)) < 19 and -number < (simple - number) * 10**14 < number
    return simple if rounded else number
