"""Reading who is present, which tasks each can do, and how long they take."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence

from cpplan.base.budget import polled
from cpplan.base.errors import InputError
from cpplan.base.numbers import Number, ratio
from cpplan.base.wording import did_you_mean, join_names, option
from cpplan.domain.line.settings import LineSettings
from cpplan.domain.line.staff import Person
from cpplan.domain.problem import attribute_keys, warning_on
from cpplan.domain.tokens import spell_name
from cpplan.formats.line_terms.columns import Columns
from cpplan.formats.line_terms.pins import station_ranges
from cpplan.formats.tables.staff import StaffRow, StaffTable, listed_skills, name_key, read_staff

_CANNOT = re.compile(r"[-–—−]|\+?inf(?:inity)?|∞", re.IGNORECASE)
#: These overrule the absences that a file or a saved line states.
_NOBODY = ("none", "nobody", "-")
#: By task, a worker's own time, or None where they cannot do it.
_OwnTimes = Mapping[str, "Number | None"]


def staff_table(columns: Columns, settings: LineSettings) -> StaffTable | None:
    """Read the table that the settings name, if they name one."""
    if settings.staff:
        return read_staff(settings.staff)
    for keyword in ("absent", "skill"):
        if getattr(settings, keyword):
            hint = f"Give a table of them with {option('staff')}."
            raise InputError(f"{option(keyword)} speaks of workers, but there are none", hint=hint)
    return None


def own_columns(columns: Columns, table: StaffTable) -> dict[str, str]:
    """Give the heading of each worker's own times, by their name."""
    keys = {name_key(key): key for key in attribute_keys(columns.problem)}
    return {row.name: keys[name_key(row.name)] for row in table.rows if name_key(row.name) in keys}


def read_people(
    columns: Columns, settings: LineSettings, table: StaffTable, usual: Mapping[str, Number] | None
) -> tuple[Person, ...]:
    """List those who are present. `usual` is None if the tasks have only workers' own times."""
    columns.notes += table.notes
    needs, headings = _needed_skills(columns, settings, table), own_columns(columns, table)
    people = []
    for row in polled(_present(columns, settings, table)):
        own = _own_times(columns, headings[row.name]) if row.name in headings else {}
        has = {skill.casefold() for skill in row.skills}
        times: dict[str, Number] = {}
        for task in columns.problem.names:
            if task in needs and not needs[task] <= has:
                continue
            if task not in own and usual is None:
                message = f"{row.name} has no time for task {spell_name(task)}"
                hint = "Give it one, or `-` if they cannot do it, or add a column of usual times."
                raise InputError(message, source=columns.problem.source, hint=hint)
            time = own[task] if task in own else ratio((usual or {})[task], row.pace)
            if time is not None:
                times[task] = time
        people.append(Person(row.name, times, _stations(columns, table, row)))
    return tuple(people)


def _present(columns: Columns, settings: LineSettings, table: StaffTable) -> list[StaffRow]:
    rows = {name_key(row.name): row for row in table.rows}
    absent = set()
    for name in _absentees(settings.absent or "", table.rows):
        if name_key(name) not in rows and name_key(name) not in _NOBODY:
            known = [row.name for row in table.rows]
            alike = [own for own in known if _unpadded(own) == _unpadded(name)]
            hint = did_you_mean(name, alike or known) or f"The table has {join_names(known)}."
            raise columns.error("absent", name, f"{table.source} has no worker of that name", hint)
        absent.add(name_key(name))
    return [row for key, row in rows.items() if row.is_present and key not in absent]


def _unpadded(name: str) -> str:
    """Give a name without the zeros that lead its numbers, so that W2 is close to W02."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", name_key(name))


def _absentees(listed: str, rows: Sequence[StaffRow]) -> Iterator[str]:
    """Split the names at commas, except at one that is part of a name, as in `Surname, Name`."""
    known, parts = {name_key(row.name) for row in rows}, list(filter(None, listed.split(",")))
    while parts:
        count = 2 if name_key(",".join(parts[:2])) in known else 1
        yield ",".join(parts[:count])
        del parts[:count]


def _needed_skills(
    columns: Columns, settings: LineSettings, table: StaffTable
) -> dict[str, set[str]]:
    """Give the skills that each task needs, in lower case. A cell may list several."""
    needs: dict[str, set[str]] = {}
    known = {skill.casefold(): skill for row in table.rows for skill in row.skills}
    lacking: dict[str, None] = {}
    for member in (each for key in settings.skill for each in columns.members("skill", key)):
        skills = listed_skills(member.value)
        needs.setdefault(member.task, set()).update(map(str.casefold, skills))
        lacking |= {skill: None for skill in skills if skill.casefold() not in known}
    for skill in list(lacking)[:8]:
        text = f"nobody in {table.source} has the skill `{skill}`. "
        columns.notes.append((text + did_you_mean(skill, known.values())).strip(". "))
    if known and not settings.skill:
        text = f"the skills in {table.source} bind nothing, as no task is known to need one"
        hint = f"Name the tasks' column of skills with {option('skill')}"
        wanted = (
            value.casefold() for t in columns.problem.tasks for value in t.attributes.values()
        )
        is_wanted = not known.keys().isdisjoint(wanted)
        note = f"{text}. {hint}"
        columns.notes.append(warning_on(columns.problem, note) if is_wanted else note)
    return needs


def _own_times(columns: Columns, key: str) -> _OwnTimes:
    return {each.task: each.value for each in columns.times("staff", key, _CANNOT)}


def _stations(columns: Columns, table: StaffTable, row: StaffRow) -> tuple[tuple[int, int], ...]:
    if not row.stations:
        return ()
    try:
        return station_ranges(columns.station_names, row.stations)
    except ValueError as error:
        message = f"the stations of {row.name}: {error}"
        raise InputError(message, source=table.source, place=row.stations_place) from None
