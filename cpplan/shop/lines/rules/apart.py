"""`apart(a, b)` and `--apart KEY`: no two of the tasks are at one station."""

from __future__ import annotations

from cpplan.domain.line.settings import LineSettings
from cpplan.domain.line.terms import StationRule
from cpplan.shop.lines.rules.columns import Columns
from cpplan.shop.lines.rules.station_limits import LineVariables, StationLimits


def read(columns: Columns, settings: LineSettings) -> list[StationRule]:
    """Make a rule of each value of each column."""
    return [rule for key in settings.apart for rule in columns.rules_by_value("apart", key)]


def restrict(rule: StationRule, limits: StationLimits) -> None:
    limits.add_sum({limits.number[member.task]: 1 for member in rule.members}, 1)


def constrain(rule: StationRule, line: LineVariables) -> None:
    for present in line.by_station({member.task: None for member in rule.members}):
        line.model.add_at_most_one([literal for literal, _ in present])
