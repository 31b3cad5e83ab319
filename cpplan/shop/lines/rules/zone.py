"""`--zone KEY[=V1,V2]`: the tasks of a station agree in KEY, as far as they have a listed value."""

from __future__ import annotations

import re

from cpplan.base.wording import did_you_mean
from cpplan.domain.line.settings import LineSettings
from cpplan.domain.line.terms import StationRule, cite
from cpplan.shop.lines.rules.columns import Columns
from cpplan.shop.lines.rules.station_limits import LineVariables, StationLimits


def read(columns: Columns, settings: LineSettings) -> list[StationRule]:
    """Make one rule of each column."""
    return [_zoning(columns, key.strip(), listed) for key, listed in settings.zones.items()]


def _zoning(columns: Columns, key: str, listed: tuple[str, ...]) -> StationRule:
    """A listed value that no task has gets a note, or an error if it looks like a misspelling."""
    members = columns.members("zones", key)
    if listed:
        present = {member.value.casefold() for member in members}
        wanted = {value.casefold() for value in listed}
        free = dict.fromkeys(m.value for m in members if m.value.casefold() not in wanted)
        for value in [value for value in listed if value.casefold() not in present]:
            # `Bay 2` is another zone than `Bay 3`, and not a misspelling of it.
            others = [each for each in free if _without_digits(each) != _without_digits(value)]
            if hint := did_you_mean(value, others):
                hint += " If not, leave the value out."
                raise columns.error("zones", key, f"no task has `{value}`", hint)
            columns.notes.append(f"--zone {key}: no task has `{value}`")
        members = [member for member in members if member.value.casefold() in wanted]
    return StationRule("zone", tuple(members), cite(f"--zone {key}"))


def _without_digits(value: str) -> str:
    return re.sub(r"\d", "", value.casefold())


def restrict(rule: StationRule, limits: StationLimits) -> None:
    codes: dict[str, int] = {}
    limits.add_zoning(
        {limits.number[m.task]: codes.setdefault(m.value, len(codes)) for m in rule.members}
    )


def constrain(rule: StationRule, line: LineVariables) -> None:
    for present in line.by_station({member.task: member.value for member in rule.members}):
        values = dict.fromkeys([value for _, value in present])
        serves = {value: line.model.new_bool_var("") for value in values}
        line.model.add_at_most_one(serves.values())
        for literal, value in present:
            line.model.add_implication(literal, serves[value])
