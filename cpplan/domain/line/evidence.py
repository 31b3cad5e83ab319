"""What a plant knows of the order of its tasks: records of work, and answers to questions."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from cpplan.base.record import EMPTY

#: The labels of the conditions that `learn` adds: from the records, and from the answers.
ASSUMED, CONFIRMED = "assumed", "confirmed"


class WorkRecord(NamedTuple):
    """An order of work that is known to have worked. It has only tasks of the problem."""

    source: str
    sequence: tuple[str, ...]
    notes: tuple[str, ...] = ()


class OrderAnswer(NamedTuple):
    """Whether `before` must come before `after`. `needed` is None while the question is open."""

    before: str
    after: str
    needed: bool | None
    #: The file and cell that hold the answer, for messages.
    place: str = ""
    #: The user's own further cells of its row, by their headings.
    remarks: Mapping[str, str] = EMPTY
