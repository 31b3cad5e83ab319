"""How a file is to be read: what the caller says, and where that is silent, the file's settings."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any

from cpplan.base.errors import InputError
from cpplan.base.wording import option
from cpplan.domain.problem import Problem
from cpplan.domain.settings import KEYED, TABLE_SETTINGS, Setting, setting_error
from cpplan.formats.ignored import Ignored

_CHOICES = {"decimal": ("point", "comma"), "clock": ("mm:ss", "h:mm")}
#: By flag, the keyword of `read` that takes its pairs, their form, and an example.
_PAIRS = {
    "column": ("columns", "ROLE=HEADING", "time=Takt"),
    "where": ("where", "KEY=VALUE", "Model=A"),
}
_RANGE = re.compile(r"(\d{1,9})(?:\s*(-|–|:|\.\.)\s*(\d{1,9})?)?")


def spell_flag(flag: str, value: str | None = None) -> str:
    """Spell a flag for a hint, ready for a shell, or in Python the keyword that stands for it."""
    keyword = _PAIRS[flag][0] if flag in _PAIRS else flag
    if value is None or option(keyword).startswith("--"):
        return option(keyword, value and Ignored.spelled(value))
    key, _, text = value.partition("=")
    return option(keyword, {key: text} if flag in _PAIRS else value)


def split_pairs(flag: str, texts: Iterable[str]) -> dict[str, str]:
    """Read what `--column` or `--where` was given, each time that it was."""
    pairs: dict[str, str] = {}
    for text in texts:
        key, equals, value = text.partition("=")
        if not equals:
            _, form, example = _PAIRS[flag]
            hint = f"Write, for example, --{flag} {example}."
            raise InputError(f"--{flag} takes {form}, not {text}", hint=hint)
        if flag == "where" and pairs.get(key.strip(), value) != value:
            hint = f"For either of two values, write --where {key}={pairs[key.strip()]},{value}."
            raise InputError(f"--where is given twice for {key}", hint=hint)
        pairs[key.strip()] = value
    return pairs


def row_ranges(keyword: str, given: Iterable[int] | int | str) -> list[range]:
    """Read row numbers like `5-40,44` or `5-`, and count them from 0."""
    if isinstance(given, range) and given.step == 1 and given:
        given = f"{given[0]}-{given[-1]}"
    text = ",".join(map(str, given)) if isinstance(given, list | tuple | set | range) else given
    ranges = []
    for piece in re.split("[,;]", str(text)):
        found = _RANGE.fullmatch(piece.strip())
        last = found and int(found[3] or (10**9 if found[2] else found[1]))
        if not found or not last or not 0 < int(found[1]) <= last:
            raise InputError(f"{option(keyword)} takes row numbers like 5-40 or 41,44, not {text}")
        ranges.append(range(int(found[1]) - 1, last))
    return ranges


def check_choices(options: Mapping[str, Any]) -> None:
    for name, choices in _CHOICES.items():
        if options.get(name) not in (None, *choices):
            raise InputError(f"{name} must be {' or '.join(choices)}, not {options[name]!r}")
    for name in options.keys() & {"rows", "skip"}:
        row_ranges(name, options[name])
    if not isinstance(options.get("columns", {}), Mapping):
        raise InputError('columns must map roles to headings, like {"time": "Takt"}')
    if not isinstance(options.get("where", {}), Mapping):
        raise InputError('where must map headings to values, like {"Model": "A"}')


def with_settings(
    given: Mapping[str, Any], settings: Iterable[Setting], source: str = ""
) -> dict[str, Any]:
    """Return the keywords of `read` for a table: those given, and the settings that they leave."""
    check_choices(given)
    options = dict(given)
    for setting in settings:
        name, value = setting.name, setting.value
        try:
            if name in _PAIRS:
                keyword = _PAIRS[name][0]
                ((key, text),) = split_pairs(name, [value]).items()
                if key.casefold() not in (str(each).casefold() for each in given.get(keyword, ())):
                    options[keyword] = {**options.get(keyword, {}), key: text}
            elif name in ("rows", "skip") and name not in given:
                row_ranges(name, value)
                options[name] = f"{options[name]},{value}" if name in options else value
            elif name == "staff" and not source:
                options.setdefault("staff", value)
            elif name in KEYED:
                options["keys"] = [*options.get("keys", ()), value.partition("=")[0].strip()]
            elif name in TABLE_SETTINGS and name not in given:
                options[name] = value.lower() if name in _CHOICES else value
                check_choices(options)
        except InputError as error:
            raise setting_error(setting, error.message, error.hint, source) from None
    return options


def as_settings(options: Mapping[str, Any]) -> tuple[Setting, ...]:
    """Return the settings that say the same as these keywords of `read`."""
    settings = []
    for name in ("encoding", *TABLE_SETTINGS):
        value = options.get(_PAIRS[name][0] if name in _PAIRS else name)
        if name in _PAIRS:
            settings += [Setting(name, f"{key}={text}") for key, text in (value or {}).items()]
        elif name in ("rows", "skip") and value is not None:
            ends = [(each.start + 1, each.stop) for each in row_ranges(name, value)]
            spelled = [f"{a}" if a == b else f"{a}-{b if b < 10**9 else ''}" for a, b in ends]
            settings.append(Setting(name, ",".join(spelled)))
        elif value is not None:
            settings.append(Setting(name, str(value)))
    return (*settings, *(Setting("ignore", name) for name in options["ignored"].names))


def reading_settings(problem: Problem) -> tuple[Setting, ...]:
    """Return all that said how the problem's file was read, whether flags or settings."""
    return problem._places.settings
