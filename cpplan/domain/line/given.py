"""A line that a user gives: to judge, to show, or to rebalance."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Literal, TypeAlias

from cpplan.base.numbers import Number
from cpplan.base.record import EMPTY, Record
from cpplan.domain.line_options import Shape, Side
from cpplan.domain.settings import Setting

#: What a file says of the order within its stations. A "stated" order is binding. One that is only
#: "listed", or that was saved before its stations were "edited", is kept where it is feasible.
OrderKind: TypeAlias = Literal["stated", "listed", "edited"]


class GivenLine(Record):
    """Each task's station, counted from 1, and what else the line's file says."""

    station: Mapping[str, int]
    source: str = ""
    workers: Mapping[int, int] = EMPTY
    cycle: Number | None = None
    shape: Shape = "straight"
    #: The tasks that it names, but the problem does not have.
    unknown: tuple[str, ...] = ()
    #: The number of its last station, even if that is empty or has only those tasks.
    length: int = 0
    #: Of two tasks at one station, the one of the lower rank is done first. A task may have none.
    rank: Mapping[str, Number] = EMPTY
    order: OrderKind = "listed"
    #: The tasks on the return leg of a U, or None if the file does not say.
    returning: frozenset[str] | None = None
    #: The stations' names along the line, if they are not just numbered.
    names: tuple[str, ...] = ()
    #: The settings that a saved line was made under.
    settings: tuple[Setting, ...] = ()
    notes: tuple[str, ...] = ()
    #: This has the side of those tasks for which the file gives one.
    side: Mapping[str, Side] = EMPTY
    #: This has the names of the workers of those tasks for which the file gives any.
    staff: Mapping[str, tuple[str, ...]] = EMPTY
    #: So many empty stations follow. `terms_for_line` adds them to `length` where they have a use.
    trailing: int = 0
