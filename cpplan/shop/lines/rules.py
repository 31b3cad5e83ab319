"""Each kind of rule, as it is stated to the searches. The checker shares no code with this."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, Protocol

from cpplan.domain.line.terms import StationRule
from cpplan.shop.lines.station_limits import StationLimits
from cpplan.shop.units import in_whole_units


class LineVariables(Protocol):
    """The variables of a CP-SAT model of a line."""

    model: Any

    @property
    def station(self) -> Mapping[str, Any]:
        """Each task's station."""

    @property
    def workplace(self) -> Mapping[str, Any]:
        """A number for each task, which is the same for the tasks of one side of one station."""

    @property
    def back(self) -> Mapping[str, Any]:
        """On a U, a literal for each task that is true on the return leg."""

    def by_station(self, values: Mapping[str, Any]) -> list[list[tuple[Any, Any]]]:
        """For each station, the literal and the value of each of these tasks that it could hold."""

    def weighted_sum(self, terms: Sequence[tuple[Any, int]]) -> Any:
        """Add up literals times amounts."""

    def add_within(self, variable: Any, ranges: Sequence[tuple[int, int]]) -> None:
        """Hold a variable within one of these ranges."""


class RuleKind(NamedTuple):
    """`constrain` states a rule to CP-SAT, and `restrict` to the other searches.

    Without `restrict`, those leave the rule out, and give only bounds.
    """

    constrain: Callable[[StationRule, LineVariables], None]
    restrict: Callable[[StationRule, StationLimits], None] | None = None


def _restrict_together(rule: StationRule, limits: StationLimits) -> None:
    limits.add_group([limits.number[member.task] for member in rule.members])


def _constrain_together(rule: StationRule, line: LineVariables) -> None:
    for one, other in pairwise(rule.members):
        line.model.add(line.workplace[one.task] == line.workplace[other.task])


def _restrict_apart(rule: StationRule, limits: StationLimits) -> None:
    limits.add_sum({limits.number[member.task]: 1 for member in rule.members}, 1)


def _constrain_apart(rule: StationRule, line: LineVariables) -> None:
    for present in line.by_station({member.task: None for member in rule.members}):
        line.model.add_at_most_one([literal for literal, _ in present])


def _restrict_pin(rule: StationRule, limits: StationLimits) -> None:
    for member in rule.members:
        limits.add_pin(limits.number[member.task], member.value)


def _constrain_pin(rule: StationRule, line: LineVariables) -> None:
    for member in rule.members:
        line.add_within(line.station[member.task], member.value)


def _restrict_zone(rule: StationRule, limits: StationLimits) -> None:
    codes: dict[str, int] = {}
    limits.add_zoning(
        {limits.number[m.task]: codes.setdefault(m.value, len(codes)) for m in rule.members}
    )


def _constrain_zone(rule: StationRule, line: LineVariables) -> None:
    for present in line.by_station({member.task: member.value for member in rule.members}):
        values = dict.fromkeys([value for _, value in present])
        serves = {value: line.model.new_bool_var("") for value in values}
        line.model.add_at_most_one(serves.values())
        for literal, value in present:
            line.model.add_implication(literal, serves[value])


def _whole(rule: StationRule) -> tuple[dict[str, int], int]:
    amounts, unit = in_whole_units([member.value for member in rule.members])
    most = min(int(rule.most // unit), sum(amounts))
    return dict(zip([member.task for member in rule.members], amounts)), most


def _restrict_limit(rule: StationRule, limits: StationLimits) -> None:
    amounts, most = _whole(rule)
    limits.add_sum({limits.number[task]: amount for task, amount in amounts.items()}, most)


def _constrain_limit(rule: StationRule, line: LineVariables) -> None:
    amounts, most = _whole(rule)
    for present in line.by_station(amounts):
        if sum([amount for _, amount in present]) > most:
            line.model.add(line.weighted_sum(present) <= most)


def _constrain_leg(rule: StationRule, line: LineVariables) -> None:
    """No user states this rule. It holds a task to its leg while a part of a U is solved again."""
    for member in rule.members:
        line.model.add(line.back.get(member.task, 0) == int(member.value))


KINDS = {
    "together": RuleKind(_constrain_together, _restrict_together),
    "apart": RuleKind(_constrain_apart, _restrict_apart),
    "station": RuleKind(_constrain_pin, _restrict_pin),
    "zone": RuleKind(_constrain_zone, _restrict_zone),
    "limit": RuleKind(_constrain_limit, _restrict_limit),
    "leg": RuleKind(_constrain_leg),
}
