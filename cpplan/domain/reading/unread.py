"""What a file says that its reader could not use. Only a command that depends on it stops."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal, TypeAlias

from cpplan.base.errors import InputError
from cpplan.base.record import Record

#: What an answer may depend on. All answers depend on the conditions.
Aspect: TypeAlias = Literal["conditions", "times", "line", "schedule", "sequence"]


class Unread(Record):
    """A section, column or cell that could change the answers that depend on what it `affects`.

    The other fields are those of the `InputError` that such a command raises.
    """

    affects: tuple[Aspect, ...]
    message: str
    hint: str = ""
    line: int | None = None
    place: str = ""


def refuse_unread(unread: Iterable[Unread], aspects: Iterable[Aspect], source: str) -> None:
    """Raise InputError for the first of `unread` that affects one of these aspects."""
    wanted = set(aspects)
    for each in unread:
        if wanted.intersection(each.affects):
            raise InputError(
                each.message, source=source, line=each.line, place=each.place, hint=each.hint
            )
