"""The wording that messages and views share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
#: The keywords whose flags are not simply the same words with hyphens.
_FLAGS = {
    "zones": "zone",
    "limits": "limit",
    "variants": "variant",
    "setups": "setup",
    "columns": "column",
    "records": "record",
    "from_line": "from",
}
_as_flags = ContextVar("as_flags", default=False)


def printable(text: str) -> str:
    """`text` without the control characters that a terminal would obey."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text)


def cells_wide(text: str) -> int:
    if text.isascii():
        return len(text)
    from unicodedata import combining, east_asian_width

    return sum(0 if combining(c) else 1 + (east_asian_width(c) in "WF") for c in text)


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A hint that names the closest known word, or "" if none is close."""
    from difflib import get_close_matches

    folded = {name.casefold(): name for name in known}
    key = word.casefold()
    if key in folded:
        return f"Did you mean {folded[key]}? Upper and lower case differ."
    near = [name for name in folded if abs(len(name) - len(key)) <= 4 and len(name) < 100]
    if len(near) > 5000:
        near = [name for name in near if name[:2] == key[:2] or name[-2:] == key[-2:]][:5000]
    close = get_close_matches(key, near, n=1)
    return f"Did you mean {folded[close[0]]}?" if close else ""


def first_few(
    items: Sequence[Item], most: int = 8, spell: Callable[[Item], str] = str
) -> list[str]:
    """Spell the first `most` items, and end with "and 3 more" if there are others."""
    most += len(items) == most + 1  # "and 1 more" would take more room than the item
    shown = [spell(item) for item in items[:most]]
    return [*shown, and_more(len(items) - most)] if len(items) > most else shown


def counted(count: int, noun: str, plural: str = "") -> str:
    """Spell a count with its noun, as in "1 station" or "1,200 stations"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def and_more(count: int) -> str:
    """Say how many items a list leaves out."""
    return f"and {count:,} more"


def join_names(
    items: Sequence[Item], most: int = 8, spell: Callable[[Item], str] = str, joint: str = ", "
) -> str:
    """Join the first `most` items for a message, as in "a, b and 3 more"."""
    shown = first_few(items, most, spell)
    return (
        joint.join(shown) if len(shown) == len(items) else f"{joint.join(shown[:-1])} {shown[-1]}"
    )


def flag_of(keyword: str) -> str:
    """Give the flag that stands for a keyword, without its leading dashes."""
    return _FLAGS.get(keyword, keyword.replace("_", "-"))


def option(keyword: str, value: object = None) -> str:
    """Spell an option for a message, with a value if one is given.

    `option("shape", "u")` is `--shape u` within `naming_flags`, and `shape='u'` anywhere else.
    """
    if _as_flags.get():
        return f"--{flag_of(keyword)}" + ("" if value is None or value is True else f" {value}")
    return f"`{keyword}`" if value is None else f"`{keyword}={value!r}`"


@contextmanager
def naming_flags() -> Iterator[None]:
    """Make `option` spell flags, as the command line needs."""
    token = _as_flags.set(True)
    try:
        yield
    finally:
        _as_flags.reset(token)
