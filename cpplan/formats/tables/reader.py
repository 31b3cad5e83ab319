"""A task table as a problem, in three steps: evidence, the policy's decisions, and building."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from cpplan.base.errors import InputError, LimitError
from cpplan.base.notes import WarningNote, warnings_in
from cpplan.base.wording import and_more, join_names
from cpplan.domain.problem import Problem, unchecked_problem
from cpplan.domain.reading.unread import Unread
from cpplan.domain.settings import Setting, lasting_settings
from cpplan.formats.condition_list import ConditionList
from cpplan.formats.options import row_ranges, spell_flag, with_settings
from cpplan.formats.staff_path import as_read, split_sheet
from cpplan.formats.tables.build import build
from cpplan.formats.tables.decisions import Decisions
from cpplan.formats.tables.evidence.header import OWN, likely_tables, named_sheets
from cpplan.formats.tables.evidence.shapes import listed_from_arcs, reshaped
from cpplan.formats.tables.headings import checked_columns
from cpplan.formats.tables.policy import Evidence
from cpplan.formats.tables.reading import Area, Reading
from cpplan.formats.tables.settings import find_blocks, settings_of, without_blocks
from cpplan.formats.tables.sheets import NO_PLAN, Sheet, sheets_of
from cpplan.formats.tables.words import is_ignored

_MOST_NOTES = 20


class Outcome(NamedTuple):
    """`problem` is None if a fault came first. `conditions` has those that could be read."""

    reading: Reading
    problem: Problem | None
    conditions: ConditionList
    #: The file's sheets as they stand in it.
    sheets: Sequence[Sheet] = ()


def read_table(
    data: bytes, source: str, suffix: str, encoding: str | None, **given: Any
) -> Problem:
    """Read the task table of a workbook or a text. The options are those of `cpplan.read`.

    `outcomes`, if given, is a list that is handed the record of the reading, even after a fault.
    """
    sheets = sheets_of(data, source, encoding, suffix)
    outcome = _outcome(sheets, source, given)
    given.get("outcomes", []).append(outcome._replace(sheets=sheets))
    for error, affects in outcome.reading.questions:
        if affects == "conditions":
            raise error
    assert outcome.problem
    return outcome.problem


def _outcome(sheets: Sequence[Sheet], source: str, given: Mapping[str, Any]) -> Outcome:
    blocks, ignored = find_blocks(sheets), given["ignored"]
    settings = settings_of(blocks) if blocks and not ignored.covers("settings") else ()
    sheets = without_blocks(sheets, blocks)
    if not sheets:
        raise InputError("this file is empty", source=source, hint="It needs a task table.")
    # A saved line records how its problem was read, which says nothing about its own cells.
    if any(sheet.rows[0][: len(OWN)] == OWN and "station" in sheet.rows[0] for sheet in sheets):
        settings = tuple(lasting_settings(settings))
    ignored.add_settings(settings)
    options = with_settings(given, settings, source)
    options["columns"] = checked_columns(options.get("columns"))
    workers, own = _staff(sheets, source, settings, given.get("staff"))
    options |= {"keys": [*options.get("keys", ()), *workers], "workers": workers}
    sheets = [sheet for sheet in sheets if sheet not in own] or sheets
    reading, conditions = Reading(sheets[0]), ConditionList(source)
    reading.areas += [Area(sheet, range(len(sheet.rows)), "staff", False) for sheet in own]
    reading.areas += [Area(b.sheet, b.rows, "settings", not settings, b.columns) for b in blocks]
    try:
        _decide(reading, sheets, options)
        problem = _with_reading(build(reading, conditions, ignored), reading, settings)
    except LimitError as error:
        error.source = source
        raise
    except InputError as error:
        reading.ask(error)
        return Outcome(reading, None, conditions)
    return Outcome(reading, problem, conditions)


def _staff(
    sheets: Sequence[Sheet], source: str, settings: Sequence[Setting], asked: str | None
) -> tuple[list[str], list[Sheet]]:
    """List the workers, whose names may head columns, and those of the sheets that hold them.

    A fault in the table that a setting names is left to the commands that need the workers.
    """
    names: list[str] = []
    own: list[Sheet] = []
    stated = [each.value for each in as_read(settings, source) if each.name == "staff"]
    for path in [*stated, *filter(None, [asked])]:
        from cpplan.formats.tables.staff import read_staff

        file, sheet = split_sheet(path)
        try:
            table = read_staff(path)
            names, sheet = [*names, *(row.name for row in table.rows)], table.sheet
        except InputError:
            if path == asked:
                raise
        if sheet and os.path.realpath(file) == os.path.realpath(source):
            own += [each for each in sheets if each.name.casefold() == sheet.casefold()]
    return names, own


def _decide(reading: Reading, sheets: Sequence[Sheet], options: Mapping[str, Any]) -> None:
    named = options["columns"]
    wanted = named_sheets(sheets, str(options["sheet"])) if "sheet" in options else sheets
    if wanted[0].rows[0][0] == NO_PLAN:
        raise InputError("this is a saved result without a plan")
    if len(wanted) > 1:
        wanted = [
            each for each in wanted if not is_ignored(options["ignored"], each.name)
        ] or wanted
    listed = listed_from_arcs(wanted[0]) if len(wanted) == 1 and not named else None
    first = min(each.start for each in row_ranges("rows", options.get("rows", "1")))
    header, *rivals = likely_tables(
        [listed] if listed else list(map(reshaped, wanted)), named, first
    )
    if rivals:
        names = join_names([each.sheet.name for each in (header, *rivals)], 20)
        reading.judge(Evidence("sign", {"sheets"}, header.row, 0, {"names": names}), header.sheet)
    if (listed or header.sheet.turned) and options.keys() & {"rows", "skip"}:
        flags = f"{spell_flag('rows')} and {spell_flag('skip')}"
        raise InputError(f"the rows of this table are not its tasks, so {flags} do not apply")
    others = [other for other in sheets if listed or other.name != header.sheet.name]
    Decisions(reading, header, options).make(others)


def _with_reading(problem: Problem, reading: Reading, settings: tuple[Setting, ...]) -> Problem:
    unread = [
        Unread((affects,), error.message, error.hint, place=error.place)
        for error, affects in reading.questions
    ]
    return unchecked_problem(
        problem,
        notes=shown_notes(reading.notes),
        unread=tuple(unread),
        settings=settings + problem.settings,
    )


def shown_notes(notes: Sequence[str]) -> tuple[str, ...]:
    """Return the first notes and the first warnings, so that many of one kind hide no other."""
    warnings = warnings_in(notes)
    plain = [note for note in notes if not isinstance(note, WarningNote)]
    cut = {*warnings[_MOST_NOTES:], *plain[_MOST_NOTES:]}
    more = (WarningNote if warnings[_MOST_NOTES:] else str)(and_more(len(cut)))
    return (*(note for note in notes if note not in cut), *([more] if cut else []))
