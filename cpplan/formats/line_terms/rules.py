"""The rules that a line's settings ask for, each read from a column."""

from __future__ import annotations

import re
from collections.abc import Callable

from cpplan.base.amounts import read_amount
from cpplan.base.errors import InputError
from cpplan.base.numbers import spell_number
from cpplan.base.wording import did_you_mean, option
from cpplan.domain.line.settings import LineSettings
from cpplan.domain.line.terms import StationRule, cite
from cpplan.formats.line_terms.columns import Columns
from cpplan.formats.line_terms.pins import read_pins


def _together(columns: Columns, settings: LineSettings) -> list[StationRule]:
    """Make a rule of each value of each column."""
    return [rule for key in settings.together for rule in columns.rules_by_value("together", key)]


def _apart(columns: Columns, settings: LineSettings) -> list[StationRule]:
    """Make a rule of each value of each column."""
    return [rule for key in settings.apart for rule in columns.rules_by_value("apart", key)]


def _zones(columns: Columns, settings: LineSettings) -> list[StationRule]:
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


def _limits(columns: Columns, settings: LineSettings) -> list[StationRule]:
    """Make one rule of each limit, and of each variant's peak."""
    asked = [("limits", k, n, f"--limit {k}={spell_number(n)}") for k, n in settings.limits.items()]
    if peak := settings.peak:
        if not settings.variants:
            hint = f"Name each variant's column of times, and its share, with {option('variants')}."
            message = f"{option('peak')} bounds the variants' loads, but there are none"
            raise InputError(message, hint=hint)
        cited = f"--peak {spell_number(peak)}, variant"
        asked += [("variants", key, peak, f"{cited} {key}") for key in settings.variants]
    rules = []
    for keyword, key, most, text in asked:
        members = [each for each in columns.members(keyword, key, read_amount, text) if each.value]
        variant = key if keyword == "variants" else ""
        rules.append(StationRule("limit", tuple(members), cite(text), most, variant))
    return rules


READERS: list[Callable[[Columns, LineSettings], list[StationRule]]] = [
    _together,
    _apart,
    read_pins,
    _zones,
    _limits,
]
