"""Reading a rule from a task attribute, which in a table is a column."""

from __future__ import annotations

import re
from collections.abc import Callable, Container
from typing import Any

from cpplan.base.amounts import read_amount
from cpplan.base.errors import InputError
from cpplan.base.numbers import Number, ratio, spell_number
from cpplan.base.wording import did_you_mean, flag_of, join_names, option
from cpplan.domain.line.terms import Member, StationRule, cite
from cpplan.domain.line_options import split_key
from cpplan.domain.problem import Problem, attribute_keys, place_of, time_unit, warning_on
from cpplan.domain.settings import setting_error
from cpplan.domain.tokens import spell_name
from cpplan.formats.tables.values.times import SECONDS, split_unit
from cpplan.formats.tables.words import unit_in, without_brackets

NO_VALUE = ("", "-", "–", "—")


class Columns:
    """The attributes of a problem's tasks. `notes` gathers what was assumed in reading them."""

    def __init__(self, problem: Problem, station_names: tuple[str, ...] = ()) -> None:
        self.problem, self.station_names = problem, station_names
        self.notes: list[str] = []

    def members(
        self,
        keyword: str,
        key: str,
        read: Callable[[str], Any] | None = None,
        cited_as: str = "",
        blank: Container[str] = NO_VALUE,
    ) -> list[Member]:
        """List the tasks that have a value under `key`, for the option of this keyword.

        `read` raises ValueError for a bad value. Without it, values that differ only in letter
        case are one, spelled as the first is.
        """
        found, cited_as = [], cited_as or f"--{flag_of(keyword)} {key}"
        spelled: dict[str, str] = {}
        for task, text in self._column(keyword, key).items():
            if (text := text.strip()) in blank:
                continue
            line, place = place_of(self.problem, task, key)
            try:
                value = read(text) if read else spelled.setdefault(text.casefold(), text)
            except ValueError as error:
                message = f"{option(keyword)}: `{key}` of task {spell_name(task)}: {error}"
                raise InputError(
                    message, source=self.problem.source, line=line, place=place
                ) from None
            cited = cite(f"{cited_as}: {spell_name(task)} has {text}", line, place=place)
            found.append(Member(task, value, cited))
        return found

    def times(self, keyword: str, key: str, never: re.Pattern[str] | None = None) -> list[Member]:
        """List the tasks that have a time under `key`. A cell that matches `never` gives None.

        A time whose cell or heading names another unit than that of the tasks' times is converted.
        """
        wanted, units = time_unit(self.problem), set()
        headed = None if never else unit_in(key)

        def read(text: str) -> Number | None:
            if never and never.fullmatch(text):
                return None
            number, unit = split_unit(text)
            time, unit = read_amount(number), "s" if ":" in number else unit or headed
            if not time or not unit or unit == (wanted or unit):
                units.add(unit if time else None)
                return time
            if not {unit, wanted} <= SECONDS.keys():
                raise ValueError(f"this time is in {unit}, but the tasks' times are in {wanted}")
            units.add(unit)
            return ratio(time * SECONDS[unit], SECONDS[wanted or unit])

        found = self.members(keyword, key, read, blank=("",) if never else NO_VALUE)
        others = sorted(filter(None, units - {wanted}))
        if wanted and others:
            self.notes.append(f"`{key}` is converted from {' and '.join(others)} to {wanted}")
        elif others[1:]:
            fault = f"its times are in {' and '.join(others)}, and the tasks' unit is not known"
            raise self.error(keyword, key, fault, "Write all times in one unit.")
        elif others and others != ["s"]:
            text = f"`{key}` is in {others[0]}, and the tasks' times are taken to be so too"
            self.notes.append(warning_on(self.problem, text))
        return found

    def rules_by_value(self, kind: str, key: str) -> list[StationRule]:
        """Make one rule of the tasks that have each value. The kind is also the keyword."""
        groups: dict[str, list[Member]] = {}
        for member in self.members(kind, key):
            groups.setdefault(member.value, []).append(member)
        return [
            StationRule(kind, tuple(group), cite(f"--{kind} {key}, value {value}"))
            for value, group in groups.items()
        ]

    def error(self, keyword: str, key: str, fault: str, hint: str) -> InputError:
        """Make an error about an option. If it is a setting of the file, it cites that place."""
        source = self.problem.source
        for setting in self.problem.settings:
            if setting.name == flag_of(keyword) and split_key(setting.value)[0].strip() == key:
                return setting_error(
                    setting, f"the setting `{setting.name}`: {fault}", hint, source
                )
        return InputError(f"{option(keyword, key)}: {fault}", source=source, hint=hint)

    def _column(self, keyword: str, key: str) -> dict[str, str]:
        tasks = self.problem.tasks
        if column := {task.name: task.attributes[key] for task in tasks if key in task.attributes}:
            return column
        if key.casefold() == "time":
            return {task.name: spell_number(task.time) for task in tasks}
        known = attribute_keys(self.problem)
        listed = f"The tasks have {join_names(known, 30) if known else 'no attributes'}."
        fault = f"no task has a value under `{key}`"
        alike = [own for own in known if without_brackets(own).strip().casefold() == key.casefold()]
        hint = f"Did you mean {alike[0]}?" if alike else did_you_mean(key, known)
        raise self.error(keyword, key, fault, hint or listed)
