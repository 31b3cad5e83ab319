"""Showing how a file is read."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any, Literal

from cpplan.base.errors import InputError
from cpplan.base.files import EXAMPLE_PREFIX, PathLike
from cpplan.base.notes import refuse_warnings
from cpplan.base.numbers import Number, ratio
from cpplan.domain.entities import Condition
from cpplan.domain.problem import Problem, place_of
from cpplan.domain.settings import Setting
from cpplan.domain.tokens import spell_name
from cpplan.formats.options import reading_settings
from cpplan.formats.registry import read_file
from cpplan.formats.tables.reader import Outcome, shown_notes
from cpplan.results.inspection import (
    ColumnUse,
    Inspection,
    RowUse,
    SheetCells,
    SkippedCells,
    TaskRow,
)

if TYPE_CHECKING:
    from cpplan.formats.tables.reading import Area, Reading

_FIRST_TASKS, _SAMPLE = 5, 3


def inspect(
    path: PathLike | Problem,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    clock: Literal["mm:ss", "h:mm"] | None = None,
    ignore: Iterable[str] | str = (),
    rows: Iterable[int] | str | None = None,
    skip: Iterable[int] | int | str | None = None,
    where: Mapping[str, str] | None = None,
    strict: bool | None = None,
    settings: Iterable[Setting | str] = (),
) -> Inspection:
    """Show how a file is read, also where `read` or another function would stop and ask.

    Parameters
    ----------
    path : str, path or Problem
        The file, as for `read`. A problem's file is read again in the same way; if it has none,
        the problem itself is described.
    encoding, sheet, columns, decimal, clock, ignore, rows, skip, where, settings
        As for `read`.
    strict : bool, optional
        Raise InputError if there is a warning.

    Returns
    -------
    Inspection

    Raises
    ------
    InputError
        If an argument is wrong, the file cannot be opened, or it is no table and has a fault.
        A fault within a table is one of the result's `questions`.

    Examples
    --------
    >>> seen = inspect("example:desk-fan")
    >>> [(column.heading, column.role) for column in seen.columns][2:]
    [('Time (s)', 'time'), ('Predecessors', 'predecessors')]
    """
    if isinstance(path, Problem):
        if not (os.path.isfile(path.source) or path.source.startswith(EXAMPLE_PREFIX)):
            return _of_problem(path)
        settings = (*reading_settings(path), *settings)
        path = path.source
    given: dict[str, Any] = {"sheet": sheet, "columns": columns, "decimal": decimal, "clock": clock}
    given |= {"rows": rows, "skip": skip, "where": where, "ignore": ignore, "encoding": encoding}
    outcomes: list[Outcome] = []
    try:
        problem = read_file(path, settings=settings, strict=False, outcomes=outcomes, **given)
    except InputError as error:
        if not outcomes or all(error is not each.error for each in outcomes[0].reading.questions):
            raise
        seen = _of_table(outcomes[0])
    else:
        seen = (
            _of_table(outcomes[0]._replace(problem=problem)) if outcomes else _of_problem(problem)
        )
    if strict:
        refuse_warnings(seen.notes)
    return seen


def _of_problem(problem: Problem) -> Inspection:
    timed = not any("times" in each.affects for each in problem.unread)
    first = []
    for task in problem.tasks[:_FIRST_TASKS]:
        line, place = place_of(problem, task.name)
        time, after = task.time if timed else None, _after(problem.conditions, task.name)
        first.append(
            TaskRow(place or f"line {line}" * bool(line), task.name, task.title, time, after)
        )
    questions = [
        str(InputError(u.message, source=problem.source, line=u.line, place=u.place, hint=u.hint))
        for u in problem.unread
    ]
    return Inspection(
        source=problem.source,
        sheet="",
        tasks=len(problem.tasks),
        conditions=len(problem.conditions),
        total_time=_total(task.time for task in problem.tasks) if timed else None,
        cycle=problem.cycle,
        columns=(),
        first_tasks=tuple(first),
        skipped=(),
        settings=_spelled(problem.settings),
        questions=tuple(questions),
        notes=problem.notes,
    )


def _of_table(outcome: Outcome) -> Inspection:
    reading, problem = outcome.reading, outcome.problem
    sheet, column = reading.sheet, reading.columns.get("task", 0)
    timed = bool(reading.times) or not (reading.terms or reading.questions)
    times = {row: reading.times.get(row, 1) for row in reading.tasks if timed}
    first = [
        TaskRow(
            sheet.address(row, column),
            reading.names[row],
            reading.cell(row, "title"),
            times.get(row),
            _after(outcome.conditions, reading.names[row]),
        )
        for row in reading.tasks[:_FIRST_TASKS]
    ]
    areas = sorted(
        reading.areas, key=lambda area: (area.sheet is not sheet, area.sheet.name, area.rows.start)
    )
    return Inspection(
        source=sheet.source,
        sheet=sheet.name if reading.heading_row >= 0 else "",
        tasks=len(reading.tasks),
        conditions=len(outcome.conditions),
        total_time=_total(times.values()) if timed else None,
        cycle=problem.cycle if problem else reading.cycle,
        columns=tuple(_columns(reading)) if reading.heading_row >= 0 else (),
        first_tasks=tuple(first),
        skipped=tuple([_skipped(area) for area in areas if area.skipped]),
        settings=_spelled(problem.settings if problem else ()),
        questions=tuple([str(question.error) for question in reading.questions]),
        notes=problem.notes if problem else shown_notes(reading.notes),
        sheets=tuple([SheetCells(each.name, each.rows) for each in outcome.sheets]),
        rows=_rows(outcome),
    )


def _rows(outcome: Outcome) -> tuple[RowUse, ...]:
    reading, sheet = outcome.reading, outcome.reading.sheet
    if reading.heading_row < 0:
        return ()
    # A sheet that was turned, split at spaces or made from a list of arcs has other headings.
    top, headings = reading.heading_row, sheet.rows[reading.heading_row]
    own = [each.rows for each in outcome.sheets if each.name == sheet.name and each.rows[top:]]
    if not own or any(
        cell and (cell,) != own[0][top][at : at + 1] for at, cell in enumerate(headings)
    ):
        return ()
    uses = {
        row: ("skipped" if area.skipped else "other", area.reason)
        for area in reading.areas
        if area.sheet is sheet and not area.columns
        for row in area.rows
    }
    uses |= {row: ("other", name) for row, name in reading.names.items()}
    uses |= {row: ("task", reading.names[row]) for row in reading.tasks}
    uses[reading.heading_row] = ("headings", "")
    return tuple([RowUse(row + 1, *uses[row]) for row in sorted(uses)])


def _total(times: Iterable[Number]) -> Number:
    return ratio(sum(times), 1)


def _spelled(settings: Iterable[Setting]) -> tuple[str, ...]:
    return tuple([f"{setting.name} {setting.value}".strip() for setting in settings])


def _after(conditions: Sequence[Condition], task: str) -> tuple[str, ...]:
    """Return the left side of each condition that is written as an arrow to this task."""
    end = f" -> {spell_name(task)}"
    sides = (each.text.removesuffix(end) for each in conditions if each.text.endswith(end))
    return tuple([side.rpartition(" -> ")[2] if "(" not in side else side for side in sides])


def _columns(reading: Reading) -> Iterator[ColumnUse]:
    sheet, top = reading.sheet, reading.heading_row
    roles = {
        area.columns[0]: "skipped" if area.skipped else area.reason
        for area in reading.areas
        if area.columns and area.sheet is sheet and len(area.columns) == 1
    }
    roles |= dict.fromkeys(reading.attributes.values(), "attribute") | reading.roles()
    for column, heading in enumerate(sheet.rows[top]):
        cells = (
            sheet.rows[row][column] for row in reading.tasks or range(top + 1, len(sheet.rows))
        )
        sample = tuple(islice(filter(None, cells), _SAMPLE))
        if heading or column in roles:
            role = roles.get(column, "attribute" if sample else "skipped")
            guessed, place = column in reading.guessed, sheet.address(top, column)
            yield ColumnUse(reading.heading(column), role, guessed, place, sample)


def _skipped(area: Area) -> SkippedCells:
    sheet = area.sheet
    columns = area.columns or range(len(sheet.rows[0]))
    filled = (row for row in area.rows if any(sheet.rows[row][columns.start : columns.stop]))
    top = next(filled, area.rows[0])
    used = [column for column in columns if sheet.rows[top][column]] or [columns[0]]
    place = sheet.address(top, used[0])
    if top < area.rows[-1]:
        place += ":" + sheet.address(area.rows[-1], used[-1]).rpartition("!")[2]
    text = " | ".join(" ".join(sheet.rows[top][column].split()) for column in used)
    return SkippedCells(place, area.reason, text[:200])
