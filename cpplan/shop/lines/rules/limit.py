"""`--limit KEY=N`: a station's sum of KEY is at most N. `--peak` is a limit on each variant."""

from __future__ import annotations

from cpplan.base.amounts import read_amount
from cpplan.base.errors import InputError
from cpplan.base.numbers import spell_number
from cpplan.base.wording import option
from cpplan.domain.line.settings import LineSettings
from cpplan.domain.line.terms import StationRule, cite
from cpplan.shop.lines.rules.columns import Columns
from cpplan.shop.lines.rules.station_limits import LineVariables, StationLimits
from cpplan.shop.units import in_whole_units


def read(columns: Columns, settings: LineSettings) -> list[StationRule]:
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
        rules.append(StationRule("limit", tuple(members), cite(text), most))
    return rules


def _whole(rule: StationRule) -> tuple[dict[str, int], int]:
    amounts, unit = in_whole_units([member.value for member in rule.members])
    most = min(int(rule.most // unit), sum(amounts))
    return dict(zip([member.task for member in rule.members], amounts)), most


def restrict(rule: StationRule, limits: StationLimits) -> None:
    amounts, most = _whole(rule)
    limits.add_sum({limits.number[task]: amount for task, amount in amounts.items()}, most)


def constrain(rule: StationRule, line: LineVariables) -> None:
    amounts, most = _whole(rule)
    for present in line.by_station(amounts):
        if sum([amount for _, amount in present]) > most:
            line.model.add(line.weighted_sum(present) <= most)
