"""The settings of a piece of work, as keywords for Python and as flags for a command."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import cpplan

Settings: TypeAlias = dict[str, list[str]]

READING = ("encoding", "sheet", "column", "rows", "skip", "where", "decimal", "clock", "ignore")
TAKT = ("cycle", "demand", "available")
_ONCE = (*TAKT, "stations", "parallel", "shape", "peak", "two-sided", "unattended", "minimise")
_REPEATED = ("together", "apart", "pin", "zone", "limit", "variant", "setup", "skill", "absent")
LINE = (*_ONCE, *_REPEATED)
_PLURAL = ("column", "zone", "limit", "variant", "setup")
#: By keyword of the public functions, the flag that says the same.
FLAG_OF = {name.replace("-", "_") + "s" * (name in _PLURAL): name for name in (*READING, *LINE)}


def without(settings: Settings, *names: str) -> Settings:
    return {name: values for name, values in settings.items() if name not in names}


def line_keywords(settings: Settings) -> dict[str, Any]:
    """Give the keywords of `balance` and its kin. Raises InputError for a bad value."""
    given: dict[str, Any] = {
        keyword: settings[name][-1] if name in _ONCE else settings[name]
        for keyword, name in FLAG_OF.items()
        if name in LINE and settings.get(name)
    }
    checked = cpplan.LineSettings(**given)
    return {keyword: getattr(checked, keyword) for keyword in given}


def as_flags(settings: Mapping[str, Iterable[str]]) -> list[str]:
    words = []
    for name, values in settings.items():
        for value in values:
            words += [f"--{name}={value}"] if value.startswith("-") else [f"--{name}", value]
    return words


def command_line(words: Iterable[str]) -> str:
    """Spell a command for the shell of this system."""
    if os.name != "nt":
        return shlex.join(["cpplan", *words])
    doubled = (word.replace('"', '""') for word in words)
    return " ".join(
        ["cpplan", *(w if re.fullmatch(r"[\w./:-]+", w) else f'"{w}"' for w in doubled)]
    )


def row_numbers(values: Iterable[str], last: int) -> set[int]:
    """Read what `--rows` or `--skip` was given, for a sheet that ends with the row `last`."""
    found = re.findall(r"(\d+)\s*(-|–|:|\.\.)?\s*(\d*)", ",".join(values))
    ends = [(int(a), int(b) if b else last if dash else int(a)) for a, dash, b in found]
    return {number for first, end in ends for number in range(first, min(end, last) + 1)}


def row_ranges(numbers: set[int]) -> list[str]:
    """Spell row numbers as `--rows` and `--skip` take them. No rows need no flag."""
    firsts = sorted(number for number in numbers if number - 1 not in numbers)
    lasts = sorted(number for number in numbers if number + 1 not in numbers)
    spelled = ",".join(f"{a}" if a == b else f"{a}-{b}" for a, b in zip(firsts, lasts))
    return [spelled] if spelled else []
