"""The kinds of rule, and the functions that read and state each."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from cpplan.domain.line.settings import LineSettings
from cpplan.domain.line.terms import StationRule
from cpplan.shop.lines.rules import apart, limit, pin, together, zone
from cpplan.shop.lines.rules.columns import Columns
from cpplan.shop.lines.rules.station_limits import LineVariables, StationLimits


class RuleKind(NamedTuple):
    """`read` makes the rules that the settings ask for, and `constrain` states one to CP-SAT.

    `restrict` states one to the other searches. Without it, those give only bounds.
    """

    read: Callable[[Columns, LineSettings], list[StationRule]]
    constrain: Callable[[StationRule, LineVariables], None]
    restrict: Callable[[StationRule, StationLimits], None] | None = None


KINDS = {
    "together": RuleKind(together.read, together.constrain, together.restrict),
    "apart": RuleKind(apart.read, apart.constrain, apart.restrict),
    "station": RuleKind(pin.read, pin.constrain, pin.restrict),
    "zone": RuleKind(zone.read, zone.constrain, zone.restrict),
    "limit": RuleKind(limit.read, limit.constrain, limit.restrict),
}
