"""Stations that have names, like ST010. Their order along the line is that of the names."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import groupby

_LAST_NUMBER = re.compile(r"(.*?)(\d{1,9})(\D*)", re.DOTALL)


def natural_key(name: str) -> tuple[str | int, ...]:
    """Give the key that sorts ST9 before ST10. Letter case, spaces and zeros play no part in it."""
    parts = re.split(r"(\d{1,18})", name.casefold())
    return tuple([int(part) if at % 2 else "".join(part.split()) for at, part in enumerate(parts)])


def station_label(names: Sequence[str], station: int) -> str:
    """Give the name of a station that is counted from 1, or else its number."""
    return names[station - 1] if station <= len(names) else str(station)


def with_new_names(kept: Sequence[str | None], old: Sequence[str]) -> tuple[str, ...]:
    """Name each new station, given as None, so that all names are still in their natural order.

    A new name continues the numbers of the `old` line where there is room, as ST015 between ST010
    and ST020, and is never that of a station which was removed.
    """
    names: list[str] = []
    for is_new, run in groupby(kept, key=lambda name: name is None):
        stations = list(run)
        after = kept[len(names) + len(stations) :][:1] or [None]
        before = names[-1] if names else None
        names += _between(before, after[0], len(stations), old) if is_new else map(str, stations)
    return tuple(names)


def _between(before: str | None, after: str | None, count: int, old: Sequence[str]) -> list[str]:
    """Make so many names that sort between two others. None stands for an end of the line."""
    taken = set(map(natural_key, old))
    for names in (
        _numbered(before, after, count, old),
        [f"{before}{chr(ord('a') + at)}" for at in range(min(count, 26))] if before else [],
    ):
        keys = [natural_key(name) for name in (before, *names, after) if name is not None]
        is_new = len(names) == count and taken.isdisjoint(map(natural_key, names))
        if is_new and keys == sorted(set(keys)):
            return names
    # These may not sort in their place. A saved line then lists the order of its stations.
    spare = (f"{before or 'new'}-{at}" for at in range(1, count + len(old) + 1))
    return [name for name in spare if natural_key(name) not in taken][:count]


def _numbered(before: str | None, after: str | None, count: int, old: Sequence[str]) -> list[str]:
    """Make names that differ from a neighbour's in their last number, if it has one."""
    if not (model := _LAST_NUMBER.fullmatch(before or after or "")):
        return []
    low, high = (_number(name) for name in (before, after))
    if high is None:
        numbers = [number for number in map(_number, old[-2:]) if number is not None]
        step = max(1, numbers[-1] - numbers[0]) if numbers else 1
    else:
        step = (high - (low or 0)) // (count + 1)
    numbers = [(low or 0) + step * at for at in range(1, count + 1)]
    return [f"{model[1]}{number:0{len(model[2])}}{model[3]}" for number in numbers]


def _number(name: str | None) -> int | None:
    found = _LAST_NUMBER.fullmatch(name or "")
    return int(found[2]) if found else None


def station_title(label: str) -> str:
    """Give the heading of a station: "Station 3" for a number, and a name as it is."""
    return f"Station {label}" if label.isdecimal() else label
