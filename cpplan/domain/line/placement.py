"""Where and when each task of a line is done, and the load that this gives a station."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypeVar

from cpplan.base.numbers import Number
from cpplan.base.record import Record

_Time = TypeVar("_Time", int, "Number")


class Placement(Record):
    """One task's place on a line. A line lists these in the order in which a unit meets them.

    Parameters
    ----------
    task : str
        The task's name.
    station : int
        Its station, counted from 1.
    worker : int
        Its worker, counted from 1 along the line. Where several take units in turn, the first.
    side : {"left", "right"}, optional
        The worker's side of the unit, or None where one worker serves all of it.
    start : number
        When it starts, counted from the start of the station's work on a unit.
    returning : bool
        Whether it is done on the return leg of a U.

    Examples
    --------
    >>> import cpplan
    >>> cpplan.balance(cpplan.read("example:gear-pump")).placements[1]
    Placement(task='seal', station=1, worker=1, side=None, start=35, returning=False)
    """

    task: str
    station: int
    worker: int
    side: Literal["left", "right"] | None = None
    start: Number = 0
    returning: bool = False


def station_load(tasks: Iterable[Any], times: Mapping[str, _Time] | Sequence[_Time]) -> _Time:
    """Give the time that a station works on a unit, for its tasks in their order of work.

    Results and searches take every load from here, with tasks by name or by number. The checker
    has a sum of its own on purpose.
    """
    return sum(map(times.__getitem__, tasks))
