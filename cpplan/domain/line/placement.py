"""Where and when each task of a line is done, and the load that this gives a station."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, TypeVar

from cpplan.base.numbers import Number
from cpplan.base.record import EMPTY, Record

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
        When it starts, counted from the unit's arrival at the station.
    returning : bool
        Whether it is done on the return leg of a U.
    time : number
        How long its worker takes for it. Where several take units in turn, the slowest.
    setup : number
        What its worker needs just before it. For a worker's first task, that is between two units.
    unattended : number
        How long it goes on after that, with no worker.

    Examples
    --------
    >>> import cpplan
    >>> seal = cpplan.balance(cpplan.read("example:gear-pump")).placements[1]
    >>> seal.task, seal.station, seal.start
    ('seal', 1, 35)
    """

    task: str
    station: int
    worker: int
    side: Literal["left", "right"] | None = None
    start: Number = 0
    returning: bool = False
    time: Number = 0
    setup: Number = 0
    unattended: Number = 0


class Workplace(Record):
    """A station that has tasks, or on a line with two sides one such side of a station.

    Parameters
    ----------
    station : int
        The station, counted from 1.
    side : {"left", "right"} or None
        The side of the unit, on a line with two.
    tasks : tuple of str
        Its tasks in their order of work.
    load : number
        The time of its tasks and setups. Where several workers take units in turn, the slowest's.
    workers : int
        How many work there.
    staff : tuple of str
        Their names, on a line with named staff.
    variant_loads : mapping of str to number
        Each variant's own load.

    Examples
    --------
    >>> import cpplan
    >>> line = cpplan.balance(cpplan.parse("a -> b -> c"), cycle=2)
    >>> [(each.station, each.load) for each in line.workplaces]
    [(1, 2), (2, 1)]
    """

    station: int
    side: Literal["left", "right"] | None
    tasks: tuple[str, ...]
    load: Number
    workers: int = 1
    staff: tuple[str, ...] = ()
    variant_loads: Mapping[str, Number] = EMPTY


def station_load(tasks: Iterable[Any], times: Mapping[str, _Time] | Sequence[_Time]) -> _Time:
    """Give the time that a worker spends on these tasks of a unit, without setups.

    Results and searches take every load from here, with tasks by name or by number. The checker
    has a sum of its own on purpose.
    """
    return sum(map(times.__getitem__, tasks))
