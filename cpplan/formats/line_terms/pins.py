"""Reading the stations that a task is pinned to, like `3`, `2-5` or `1,3,6-8`.

A member's value is a tuple of ranges, each a first and a last station, in rising order.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import partial

from cpplan.base import limits
from cpplan.base.errors import LimitError
from cpplan.domain.line.settings import LineSettings
from cpplan.domain.line.station_names import natural_key
from cpplan.domain.line.terms import StationRule, cite
from cpplan.domain.problem import Problem
from cpplan.formats.line_terms.columns import Columns

_RANGE_MARK = re.compile(r"\s*(?:[-–—]|\.\.|(?<=[\d\s])to)\s*")
_Names = Mapping[tuple[str | int, ...], int]


def read_pins(columns: Columns, settings: LineSettings) -> list[StationRule]:
    """Make one rule of each column."""
    read = partial(_ranges, _numbered(columns.station_names))
    found = {key: columns.members("pin", key, read) for key in settings.pin}
    return [StationRule("station", tuple(found[key]), cite(f"--pin {key}")) for key in found]


def station_ranges(station_names: Sequence[str], text: str) -> tuple[tuple[int, int], ...]:
    """Read one cell as a pin is read. Raises ValueError with the cause."""
    return _ranges(_numbered(station_names), text)


def _numbered(station_names: Sequence[str]) -> _Names:
    return {natural_key(name): at for at, name in enumerate(station_names, 1)}


def _ranges(names: _Names, text: str) -> tuple[tuple[int, int], ...]:
    """Read a cell like `1,3,6-8`. A spreadsheet may have saved 3 as `3.0` or `3,0`."""
    if re.match(r"\d{4}-\d\d-\d\d|\d+\.\d*[1-9]\d*$", text):
        raise ValueError(
            f"`{text[:40]}` is a date or a decimal; format the cell as text, and retype it"
        )
    parts = re.split(r"[,;]", re.sub(r"^(\d+)[.,]0+$", r"\1", text))
    merged: list[tuple[int, int]] = []
    for first, last in sorted([_range(names, part.strip()) for part in parts]):
        if merged and first <= merged[-1][1] + 1:
            first, last = merged[-1][0], max(last, merged.pop()[1])
        merged.append((first, last))
    return tuple(merged)


def _range(names: _Names, text: str) -> tuple[int, int]:
    # A station's name may hold a hyphen itself, so each mark is tried as the middle of a range.
    splits = [(text[: mark.start()], text[mark.end() :]) for mark in _RANGE_MARK.finditer(text)]
    for ends in [(text, text), *splits]:
        first, last = (
            int(end) if re.fullmatch(r"\d{1,9}", end) else names.get(natural_key(end))
            for end in ends
        )
        if first is not None and last is not None:
            if not 1 <= first <= last:
                raise ValueError(
                    f"`{text}` is a bad range; stations count from 1, and the lower is first"
                )
            return first, last
    advice = "write 3, 2-5 or 1,3,6-8, or the name of a station of a given line"
    raise ValueError(f"`{text[:40]}` is no station and no range; {advice}")


def require_reachable(problem: Problem, rules: Iterable[StationRule]) -> None:
    """Refuse a pin that could make a line longer than the limit."""
    for member in (m for rule in rules if rule.kind == "station" for m in rule.members):
        if (station := member.value[-1][0]) > limits.TASKS:
            message = f"station {station} is past the limit of {limits.TASKS:,} stations"
            line, place = member.cited.line, member.cited.place
            raise LimitError(message, source=problem.source, line=line, place=place)
