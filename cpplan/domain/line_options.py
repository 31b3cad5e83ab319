"""The options that say what a line must be. Each is a keyword, a flag and a setting of a file."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, NamedTuple, TypeAlias, TypedDict

from cpplan.base.amounts import amount, check_count
from cpplan.base.errors import InputError
from cpplan.base.files import PathLike
from cpplan.base.numbers import Number, ratio, spell_exactly
from cpplan.base.record import FrozenMapping
from cpplan.base.wording import option

Amount: TypeAlias = "Number | float | str"
#: One text as the flag takes it, or a list of them.
Texts: TypeAlias = str | Iterable[str]
Shape: TypeAlias = Literal["straight", "u"]
Side: TypeAlias = Literal["left", "right"]
Minimised: TypeAlias = Literal["stations", "workers"]


class RuleOptions(TypedDict, total=False):
    """The fields of `LineSettings` that are keywords too, besides `cycle` and `stations`."""

    demand: Amount | None
    available: Amount | None
    together: Texts
    apart: Texts
    pin: Texts
    zones: Texts | Mapping[str, Iterable[str] | None]
    limits: Texts | Mapping[str, Amount]
    variants: Texts | Mapping[str, Amount]
    peak: Amount | None
    parallel: int | None
    shape: Shape | None
    two_sided: str | None
    unattended: str | None
    setups: Texts | Mapping[str, Amount]
    minimise: Minimised | None
    staff: PathLike | None
    absent: Texts
    skill: Texts


class LineOptions(RuleOptions, total=False):
    """The keywords by which a given line is judged."""

    cycle: Amount | None
    stations: int | None


class Option(NamedTuple):
    """How one field of `LineSettings` is given.

    `check` takes the keyword and what the user gave, and returns the field's value or raises
    InputError. An option whose `form` has a KEY may be given once for each KEY, unless it
    `is_single`.
    """

    form: str
    help: str
    check: Callable[[str, Any], Any]
    is_single: bool = False

    @property
    def names_column(self) -> bool:
        return self.form.startswith("KEY")

    @property
    def has_keys(self) -> bool:
        return self.names_column and not self.is_single

    @property
    def words(self) -> list[str]:
        """The words to choose from, if the option takes one of a few."""
        return self.form[1:-1].split(",") if self.form.startswith("{") else []


def side_in(text: str) -> Side | None:
    """Give the side that a cell names, or None if it names none."""
    sides: dict[str, Side] = {"l": "left", "left": "left", "r": "right", "right": "right"}
    return sides.get(text.strip().casefold())


def split_key(text: str) -> tuple[str, str, str]:
    """Split `KEY` or `KEY=VALUE` as `partition` does, but at the last `=`: a key may hold one."""
    return text.rpartition("=") if "=" in text else (text, "", "")


def spelled(value: Any) -> list[str]:
    """Spell a field's value as its flag takes it, once for each time that the flag is given."""
    if isinstance(value, Mapping):
        return [f"{key}={','.join(spelled(own))}".removesuffix("=") for key, own in value.items()]
    if isinstance(value, bool):
        return ["yes" if value else "no"]
    if value is None or isinstance(value, str):
        return [] if value is None else [value]
    return list(value) if isinstance(value, tuple) else [spell_exactly(value)]


def _quotient(given: object, what: str) -> Number:
    """Read a number, or two with a slash between them."""
    if isinstance(given, str) and given.count("/") == 1:
        top, bottom = given.split("/")
        return ratio(amount(top, what), _above_zero(amount(bottom, what), what))
    return amount(given, what)


def _above_zero(number: Number, what: str) -> Number:
    if not number:
        raise InputError(f"{what} must be more than 0")
    return number


def _positive(keyword: str, given: object) -> Number:
    return _above_zero(_quotient(given, option(keyword)), option(keyword))


def _count(keyword: str, given: Any) -> int:
    is_digits = isinstance(given, str) and given.isdecimal() and len(given) < 19
    count: int = int(given) if is_digits else given
    check_count(count, option(keyword))
    return count


def _word(keyword: str, given: object) -> str:
    words = OPTIONS[keyword].words
    if (word := str(given).lower()) not in words:
        raise InputError(f"{option(keyword)} must be {' or '.join(words)}, not {given!r}")
    return word


def _text(keyword: str, given: object) -> str:
    text = os.fspath(given) if isinstance(given, os.PathLike) else given
    if not (isinstance(text, str) and text.strip()):
        raise InputError(f"{option(keyword)} takes {OPTIONS[keyword].form}, not {given!r}")
    return text.strip()


def _names(keyword: str, given: object) -> str | None:
    """Join the names with commas, as the flag takes them."""
    names = [name.strip() for text in _keys(keyword, given) for name in text.split(",")]
    return ",".join(dict.fromkeys(filter(None, names))) or None


def _switch(keyword: str, given: object) -> bool:
    if not isinstance(given, bool):
        raise InputError(f"{option(keyword)} must be True or False, not {given!r}")
    return given


def _keys(keyword: str, given: object) -> tuple[str, ...]:
    if not isinstance(given, Iterable):
        raise InputError(f"{option(keyword)} must be a text or a list of texts, not {given!r}")
    texts = [given] if isinstance(given, str) else map(str, given)
    return tuple(dict.fromkeys([text.strip() for text in texts]))


def _pairs(keyword: str, given: object) -> list[tuple[str, Any]]:
    """List the keys and values of a mapping, or of texts like `KEY=VALUE`."""
    if isinstance(given, Mapping):
        return [(str(key), value) for key, value in given.items()]
    pairs, form = [], OPTIONS[keyword].form
    for text in _keys(keyword, given):
        key, equals, value = split_key(text)
        if not key.strip() or not (value.strip() or ("[" in form and not equals)):
            raise InputError(f"{option(keyword)} takes {form}, not `{text}`")
        pairs.append((key.strip(), value))
    return pairs


def _zones(keyword: str, given: object) -> Mapping[str, tuple[str, ...]]:
    zones: dict[str, Any] = {}
    for key, values in _pairs(keyword, given):
        listed = values.split(",") if isinstance(values, str) else values or ()
        own = tuple(filter(None, _keys(keyword, listed)))
        # One column may hold several zonings, as in `side=Left,Right` and `side=Top,Bottom`. The
        # later ones are kept apart by spaces after the key, which a column's name never has.
        while zones.get(key, own) != own:
            key += " "
        zones[key] = own
    return FrozenMapping(zones)


def _limits(keyword: str, given: object) -> Mapping[str, Number]:
    limits: dict[str, Number] = {}
    for key, value in _pairs(keyword, given):
        most = _quotient(value, f"{option(keyword)} {key}")
        limits[key] = min(most, limits.get(key, most))
    return FrozenMapping(limits)


def _setup_times(keyword: str, given: object) -> Mapping[str, Number]:
    times: dict[str, Number] = {}
    for key, value in _pairs(keyword, given):
        if key.casefold() in map(str.casefold, times):
            raise InputError(f"{option(keyword)} {key} is given twice")
        times[key] = _quotient(value, f"{option(keyword)} {key}")
    return FrozenMapping(times)


def _shares(keyword: str, given: object) -> Mapping[str, Number]:
    shares: dict[str, Number] = {}
    for key, value in _pairs(keyword, given):
        if key.casefold() in map(str.casefold, shares):
            raise InputError(f"{option(keyword)} {key} is given twice")
        if isinstance(value, str) and value.strip().endswith("%"):
            value = value.strip().removesuffix("%") + "/100"
        what = f"{option(keyword)} {key}: the share"
        shares[key] = _above_zero(_quotient(value, what), what)
    return FrozenMapping(shares)


#: Each field of `LineSettings`, in the order in which a saved line lists them.
OPTIONS = {
    "cycle": Option("C", "the time that each station has, like 60 or 27000/420", _positive),
    "demand": Option("N", "units to make; the cycle time is T / N", _positive),
    "available": Option("T", "the time in which to make them", _positive),
    "stations": Option("M", "the most stations, or workers, to use", _count),
    "parallel": Option("K", "the most workers at one station (default: 1)", _count),
    "shape": Option("{straight,u}", "on a U, a worker serves both legs", _word),
    "together": Option("KEY", "tasks with one value of KEY share a station", _keys),
    "apart": Option("KEY", "no two tasks with one value of KEY share a station", _keys),
    "pin": Option("KEY", "KEY holds a task's stations, like 3, 2-5 or 1,3,6-8", _keys),
    "zones": Option("KEY[=V1,V2]", "one value of KEY at a station; unlisted ones are free", _zones),
    "limits": Option("KEY=N", "a sum of KEY of at most N at each station", _limits),
    "variants": Option("KEY=SHARE", "KEY holds the times of one product variant", _shares),
    "peak": Option("P", "the most that any one variant may load a station", _positive),
    "two_sided": Option("KEY", "two workers share a unit; KEY holds Left or Right", _text, True),
    "unattended": Option("KEY", "KEY holds the time that runs on with no worker", _text, True),
    "setups": Option("KEY=T", "T each time that a worker needs another value of KEY", _setup_times),
    "minimise": Option("{stations,workers}", "which comes first, where the two differ", _word),
    "staff": Option("F", "a table of the workers: name, present, pace, skills, stations", _text),
    "absent": Option("A,B", "leave these workers out, or none", _names),
    "skill": Option("KEY", "KEY holds the skill that a task needs", _keys),
    "renumber": Option("", "with --from, insert or remove stations anywhere", _switch),
}
