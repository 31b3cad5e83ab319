"""What a line must be, as one value."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping
from typing import Any

from cpplan.base.errors import InputError
from cpplan.base.files import PathLike
from cpplan.base.numbers import Number, ratio
from cpplan.base.record import EMPTY, FrozenMapping, Record
from cpplan.base.wording import flag_of, option
from cpplan.domain.line_options import OPTIONS, Amount, Minimised, Shape, Texts, spelled
from cpplan.domain.settings import Setting, is_on, setting_error

_NO_RULES = (
    "cycle",
    "demand",
    "available",
    "stations",
    "parallel",
    "shape",
    "minimise",
    "renumber",
    "encoding",
)


class LineSettings(Record):
    """What a line must be: its cycle time, its shape and its rules. Each field stands for a flag.

    `balance`, `verify`, `draw`, `report` and `simulate` take it as `settings`, and their results
    hold the settings that were in force. A KEY below names a task attribute, in any letter case;
    a task without a value is free. A field with a KEY takes a text as its flag would, or a list of
    them. A field that is left out is taken from the problem's own settings, if it has that one.

    Parameters
    ----------
    cycle : number or str, optional
        The cycle time, like 60 or "27000/420".
    demand, available : number or str, optional
        In place of `cycle`: the cycle time is `available / demand`, exactly.
    stations : int, optional
        The most stations, or with `parallel` the most workers.
    parallel : int, optional
        The most workers at one station. They take units in turn.
    shape : {"straight", "u"}, optional
        On a U, a worker serves both legs.
    together, apart : str or list of str
        Tasks with one value of the KEY share a station, or no two of them do.
    pin : str or list of str
        The KEY holds a task's stations, like `3`, `2-5` or `1,3,6-8`.
    zones : str, list of str or mapping
        Each station has one value of the KEY: "side", "side=Left,Right" or
        `{"side": ["Left", "Right"]}`. With a list, other values are free.
    limits : str, list of str or mapping
        The most that a station's sum of the KEY may be: "space=6" or `{"space": 6}`.
    variants : str, list of str or mapping
        The KEY holds one variant's times, and the value is its share: `{"city": 3, "cargo": 1}`.
    peak : number or str, optional
        The most that any one variant may load a station.
    two_sided : str, optional
        A station has a left and a right worker on one unit. The KEY holds `L`, `Left`, `R` or
        `Right`, and any other task may take either side.
    unattended : str, optional
        The KEY holds the time for which a task goes on with no worker, after its work.
    setups : str, list of str or mapping
        The time that a worker needs to change to another value of the KEY: "tool=4" or
        `{"tool": 4}`.
    minimise : {"stations", "workers"}, optional
        Which of the two is minimised first, on a line with two sides or stations without a worker.
    staff : path, optional
        A table of the workers: `name`, and optionally `present`, `pace`, `skills` and `stations`.
    absent : str or list of str, optional
        The workers to leave out. The field holds their names with commas between them.
    skill : str or list of str
        The KEY holds the skill that a worker needs for the task.
    renumber : bool, optional
        When a line is rebalanced, stations may be inserted or removed anywhere.

    Raises
    ------
    InputError
        If a value is bad, or both `cycle` and a demand are given.

    Examples
    --------
    >>> import cpplan
    >>> bike = cpplan.read("example:cargo-bike")
    >>> settings = cpplan.LineSettings(cycle=65, zones="side=Left,Right")
    >>> line = cpplan.balance(bike, settings=settings)
    >>> line.settings
    LineSettings(cycle=65, zones={'side': ('Left', 'Right')})
    >>> cpplan.verify(bike, line=line, settings=settings.replace(cycle=50)).valid
    False
    """

    cycle: Number | None
    demand: Number | None
    available: Number | None
    stations: int | None
    parallel: int | None
    shape: Shape | None
    together: tuple[str, ...]
    apart: tuple[str, ...]
    pin: tuple[str, ...]
    zones: Mapping[str, tuple[str, ...]]
    limits: Mapping[str, Number]
    variants: Mapping[str, Number]
    peak: Number | None
    two_sided: str | None
    unattended: str | None
    setups: Mapping[str, Number]
    minimise: Minimised | None
    staff: str | None
    absent: str | None
    skill: tuple[str, ...]
    renumber: bool | None

    def __init__(
        self,
        *,
        cycle: Amount | None = None,
        demand: Amount | None = None,
        available: Amount | None = None,
        stations: int | None = None,
        parallel: int | None = None,
        shape: Shape | None = None,
        together: Texts = (),
        apart: Texts = (),
        pin: Texts = (),
        zones: Texts | Mapping[str, Iterable[str] | None] = EMPTY,
        limits: Texts | Mapping[str, Amount] = EMPTY,
        variants: Texts | Mapping[str, Amount] = EMPTY,
        peak: Amount | None = None,
        two_sided: str | None = None,
        unattended: str | None = None,
        setups: Texts | Mapping[str, Amount] = EMPTY,
        minimise: Minimised | None = None,
        staff: PathLike | None = None,
        absent: Texts | None = None,
        skill: Texts = (),
        renumber: bool | None = None,
    ) -> None:
        arguments = locals()
        for keyword, how in OPTIONS.items():
            given = () if arguments[keyword] is None and how.has_keys else arguments[keyword]
            self.__dict__[keyword] = None if given is None else how.check(keyword, given)
        if self.cycle and (self.demand or self.available):
            raise InputError("give a cycle time or a demand, not both")

    @property
    def cycle_time(self) -> Number | None:
        """The cycle time that `cycle` gives, or else the demand."""
        return ratio(self.available, self.demand) if self.available and self.demand else self.cycle

    def __repr__(self) -> str:
        return f"LineSettings({', '.join(f'{k}={v!r}' for k, v in given_in(self).items())})"


def given_in(settings: LineSettings) -> dict[str, Any]:
    """Return the fields that are not left out, by keyword."""
    fields = {keyword: getattr(settings, keyword) for keyword in OPTIONS}
    return {keyword: value for keyword, value in fields.items() if value or value is False}


def as_statements(settings: LineSettings) -> list[Setting]:
    """Return the settings as a file would state them."""
    given = given_in(settings).items()
    return [Setting(flag_of(keyword), text) for keyword, value in given for text in spelled(value)]


def from_statements(stated: Iterable[Setting], source: str) -> LineSettings:
    """Read those of a file's settings that are about lines. An error cites the one at fault."""
    keywords = {flag_of(keyword): keyword for keyword in OPTIONS}
    given: dict[str, Any] = {}
    settings = LineSettings()
    for setting in stated:
        if keyword := keywords.get(setting.name):
            if OPTIONS[keyword].has_keys:
                given.setdefault(keyword, []).append(setting.value)
            else:
                given[keyword] = setting.value if OPTIONS[keyword].form else is_on(setting)
            try:
                settings = LineSettings(**given)
            except InputError as error:
                message = error.message.replace(option(keyword), f"the setting `{setting.name}`")
                raise setting_error(setting, message, error.hint, source) from None
    return settings


def overruled(lower: LineSettings, higher: LineSettings) -> LineSettings:
    """Combine two layers of settings. Where both speak of one option and KEY, `higher` decides."""
    fields = given_in(lower)
    for rival in ("demand", "available") if higher.cycle else ():
        fields.pop(rival, None)
    if higher.demand or higher.available:
        fields.pop("cycle", None)
    for keyword, value in given_in(higher).items():
        if OPTIONS[keyword].has_keys:
            taken = {key.strip().casefold() for key in value}
            kept = [key for key in fields.get(keyword, ()) if key.strip().casefold() not in taken]
            if isinstance(value, Mapping):
                value = FrozenMapping({**{key: fields[keyword][key] for key in kept}, **value})
            else:
                value = (*kept, *value)
        fields[keyword] = value
    return LineSettings(**fields)


def rules_in(stated: Iterable[Setting]) -> list[Setting]:
    """Leave out the cycle time, the size and the shape, which every answer shows by itself."""
    return [each for each in stated if each.name not in _NO_RULES]


def not_in_force(recorded: Iterable[Setting], now: Iterable[Setting]) -> list[Setting]:
    """List the rules and ways of reading that a line was made under, but that do not hold `now`."""

    def folded(setting: Setting) -> tuple[str, frozenset[str]]:
        if setting.name == "staff":
            return setting.name, frozenset([os.path.realpath(setting.value.replace("\0", ""))])
        parts = re.split("[=,]", setting.value.casefold())
        return setting.name, frozenset([part.strip() for part in parts])

    in_force = set(map(folded, now))
    return [each for each in rules_in(recorded) if folded(each) not in in_force]


def refuse_without_line(settings: LineSettings) -> None:
    """Refuse a line's settings where there is no line, since they would do nothing."""
    for keyword in given_in(settings):
        hint = f"Give a line with {option('line')}, or leave that option out."
        raise InputError(f"{option(keyword)} describes a line, but none is given", hint=hint)
