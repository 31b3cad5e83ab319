"""Flags that stand in a file: how it is read, and what its line must be."""

from __future__ import annotations

from collections.abc import Iterable

from cpplan.base.errors import InputError, require_list
from cpplan.base.record import Record
from cpplan.base.wording import did_you_mean, flag_of
from cpplan.domain.line_options import OPTIONS

#: These say how a task table is read, and mean nothing in any other file.
TABLE_SETTINGS = ("sheet", "column", "decimal", "clock", "rows", "skip", "where")
#: Once these have been applied, a copy of the problem in a new file must not have them.
READING_SETTINGS = ("encoding", "ignore", *TABLE_SETTINGS)
LINE_SETTINGS = tuple(map(flag_of, OPTIONS))
#: These settings of a line name a column as their KEY.
KEYED = tuple([flag_of(keyword) for keyword, how in OPTIONS.items() if how.names_column])
SETTINGS = (*READING_SETTINGS, "strict", *LINE_SETTINGS)

#: The flags that take no value. As settings they take none, or yes or no.
_SWITCHES = ("strict", "renumber")
_ON, _OFF = ("", "yes", "true", "on", "1"), ("no", "false", "off", "0")
_ONCE_FOR_EACH_KEY = [flag_of(keyword) for keyword, how in OPTIONS.items() if how.has_keys]
#: The flags that may be given several times.
_REPEATED = ("ignore", "column", "rows", "skip", "where", *_ONCE_FOR_EACH_KEY)


class Setting(Record):
    """A flag that stands in a file. The same flag on the command line overrules it.

    Parameters
    ----------
    name : str
        The flag without its dashes, in lower case, like `"zone"`.
    value : str
        The text that the flag takes, like `"side=Left,Right"`.
    line : int
        Its line in the file, its row in a table, or its position in a list, from 1.
    place : str
        Its cell, like `Settings!A2`, if it came from a table.

    Examples
    --------
    >>> import cpplan
    >>> cpplan.parse("tasks a, b\\nsetting zone side=Left,Right").settings
    (Setting(name='zone', value='side=Left,Right', line=2, place=''),)
    """

    name: str
    value: str = ""
    line: int = 0
    place: str = ""


def setting_name(written: str) -> str:
    """Return the name that `--Zone` or `zone:` stands for."""
    return written.strip().lstrip("-–").rstrip(": ").lower()


def setting_error(setting: Setting, message: str, hint: str = "", source: str = "") -> InputError:
    """Return an error that cites the setting's line or cell."""
    line, place = setting.line or None, setting.place
    return InputError(message, source=source, line=line, place=place, hint=hint)


def is_on(setting: Setting) -> bool:
    """Does a setting such as `strict` turn its flag on?"""
    return setting.value.lower() in _ON


def lasting_settings(settings: Iterable[Setting]) -> list[Setting]:
    """Return the settings that still hold when the problem is written to another file."""
    return [setting for setting in settings if setting.name not in READING_SETTINGS]


def checked_settings(given: Iterable[Setting | str]) -> tuple[Setting, ...]:
    """Check the names, and that each has a value. Whoever applies a value checks that value."""
    settings: list[Setting] = []
    firsts: dict[str, Setting] = {}
    for number, item in enumerate(require_list("settings", given), 1):
        if isinstance(item, str):
            name, _, value = item.strip().partition(" ")
            item = Setting(name, value)
        if not isinstance(item, Setting):
            raise InputError(f"setting {number} must be text or a cpplan.Setting, not {item!r}")
        name, value = setting_name(str(item.name)), " ".join(str(item.value).splitlines()).strip()
        setting = Setting(name, value, item.line or number, item.place)
        _check(setting)
        first = firsts.setdefault(name, setting)
        if name not in _REPEATED and first.value != value:
            message = f"the setting `{name}` is given twice: as {first.value} and as {value}"
            raise setting_error(setting, message, "Remove one of them.")
        settings.append(setting)
    return tuple(settings)


def _check(setting: Setting) -> None:
    name = setting.name
    if name not in SETTINGS:
        hint = did_you_mean(name, SETTINGS) or f"The settings are {', '.join(SETTINGS)}."
        raise setting_error(setting, f"unknown setting `{name}`", hint)
    if name in _SWITCHES and setting.value.lower() not in (*_ON, *_OFF):
        raise setting_error(setting, f"the setting `{name}` takes yes or no, not {setting.value}")
    if name not in _SWITCHES and not setting.value:
        hint = f"Give it what the flag --{name} takes, or remove it."
        raise setting_error(setting, f"the setting `{name}` has no value", hint)
