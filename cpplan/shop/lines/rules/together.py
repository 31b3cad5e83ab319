"""`together(a, b)` and `--together KEY`: the tasks are at one station."""

from __future__ import annotations

from itertools import pairwise

from cpplan.domain.line.settings import LineSettings
from cpplan.domain.line.terms import StationRule
from cpplan.shop.lines.rules.columns import Columns
from cpplan.shop.lines.rules.station_limits import LineVariables, StationLimits


def read(columns: Columns, settings: LineSettings) -> list[StationRule]:
    """Make a rule of each value of each column."""
    return [rule for key in settings.together for rule in columns.rules_by_value("together", key)]


def restrict(rule: StationRule, limits: StationLimits) -> None:
    limits.add_group([limits.number[member.task] for member in rule.members])


def constrain(rule: StationRule, line: LineVariables) -> None:
    for one, other in pairwise(rule.members):
        line.model.add(line.station[one.task] == line.station[other.task])
