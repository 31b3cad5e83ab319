"""The answers of `explain` and `sweep`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal

from cpplan.base.numbers import Number, ratio
from cpplan.base.record import EMPTY, Record
from cpplan.base.result import Result, Status
from cpplan.domain.entities import Condition
from cpplan.domain.line.settings import LineSettings
from cpplan.results.line import Line
from cpplan.results.plan import Conflict, cited


def _shown(line: Line) -> dict[str, Any]:
    """Give the JSON of the line itself, without the verdict of the search that found it."""
    left_out = ("status", "objective", "value", "bound", "stopped", "reason", "notes", "warnings")
    return {name: value for name, value in line.to_json().items() if name not in left_out}


class Remedy(Record):
    """One change that makes a line fit, with a checked line that shows it.

    Parameters
    ----------
    kind : {"cycle", "shorten", "drop"}
        A longer cycle time, less work, or fewer conditions and rules.
    value : number
        The cycle time, the total time to take off tasks, or the number to drop.
    bound : number
        No smaller value would do.
    line : Line
        A line that fits once the change is made.
    tasks : mapping of str to number
        For "shorten", the time to take off each task. Any task of the same station would do.
    dropped : tuple of Condition
        For "drop", the conditions, rules and cells of rules.

    Examples
    --------
    >>> import cpplan
    >>> pump = cpplan.read("example:gear-pump")
    >>> remedy = cpplan.explain(pump, cycle=90, stations=2).remedies[0]
    >>> remedy.kind, remedy.value, remedy.status
    ('cycle', 95, 'optimal')
    """

    kind: Literal["cycle", "shorten", "drop"]
    value: Number
    bound: Number
    line: Line
    tasks: Mapping[str, Number] = EMPTY
    dropped: tuple[Condition, ...] = ()

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """Whether the value is proved to be the least, or merely enough."""
        return "optimal" if self.value == self.bound else "feasible"

    @property
    def stations(self) -> tuple[tuple[str, ...], ...]:
        """The tasks at each station of `line`."""
        return self.line.stations

    def to_json(self) -> dict[str, Any]:
        """Return the remedy as `explain --json` lists it."""
        head = {name: getattr(self, name) for name in ("kind", "status", "value", "bound")}
        own: dict[str, Any] = {
            "shorten": {"tasks": dict(self.tasks)},
            "drop": {"dropped": cited(self.dropped)},
        }
        return {**head, **own.get(self.kind, {}), **_shown(self.line)}


class Move(Record):
    """What would break if one task went to another station, and all others stayed.

    Parameters
    ----------
    station : int
        That station, counted from 1.
    violated : tuple of Condition
        The conditions, rules and overloads that keep the task from it. Without any, it may move.

    Examples
    --------
    >>> import cpplan
    >>> held = cpplan.explain(cpplan.parse("a -> b"), line=[["a"], ["b"]], task="a", cycle=1)
    >>> held.moves[0].station, held.moves[0].violated[0].text
    (2, 'overload: station 2 has a load of 2, above the cycle time of 1')
    """

    station: int
    violated: tuple[Condition, ...] = ()


class Explanation(Result):
    """Whether a line fits and what would make it fit, or what holds a task in its place.

    Parameters
    ----------
    status : {"feasible", "infeasible", "unknown"}
        Whether such a line is found, proved not to exist, or neither. With `task`, whether the
        given line keeps to everything.
    settings : LineSettings
        The settings in force, with the cycle time and the stations.
    line : Line, optional
        A line that fits, or with `task` the given one.
    reason : str, optional
        Why no line fits.
    conflict : Conflict, optional
        The conditions and rules that no such line meets together. It has none if the times alone
        do not fit.
    remedies : tuple of Remedy
        The changes that would make a line fit, each on its own. A note names any that is missing.
    task : str, optional
        The task that was asked about.
    moves : tuple of Move
        With `task`, an entry for each other station.
    stopped : {"time", "interrupt"}, optional
        What ended a search before its proof.
    notes : tuple of str
        What was assumed or ignored.

    Examples
    --------
    >>> import cpplan
    >>> why = cpplan.explain(cpplan.read("example:gear-pump"), cycle=80, stations=2)
    >>> why.status, [(remedy.kind, remedy.value) for remedy in why.remedies]
    ('infeasible', [('cycle', 95), ('shorten', 20)])
    """

    status: Literal["feasible", "infeasible", "unknown"]
    settings: LineSettings
    line: Line | None = None
    reason: str | None = None
    conflict: Conflict | None = None
    remedies: tuple[Remedy, ...] = ()
    task: str | None = None
    moves: tuple[Move, ...] = ()
    stopped: str | None = None

    def _json_fields(self) -> dict[str, Any]:
        head: dict[str, Any] = {"status": self.status, "stopped": self.stopped}
        head |= _shown(self.line) if self.line else {"cycle_time": self.settings.cycle_time}
        if self.task is not None and self.line:
            at = next(each.station for each in self.line.placements if each.task == self.task)
            moves = [
                {
                    "station": each.station,
                    "free": not each.violated,
                    "violated": cited(each.violated),
                }
                for each in self.moves
            ]
            return {**head, "task": self.task, "station": at, "moves": moves}
        return {
            **head,
            "reason": self.reason,
            **(self.conflict.to_json() if self.conflict else {}),
            "remedies": [remedy.to_json() for remedy in self.remedies],
        }


class SweepPoint(Record):
    """One number of stations with its least cycle time, or one takt with its fewest stations.

    Parameters
    ----------
    status : {"optimal", "feasible", "infeasible", "unknown"}
        Whether the figure that was sought is proved best, merely found, or missing.
    stations : int or None
        The stations. With parallel workers, this counts workers.
    cycle : number or None
        The cycle time.
    bound : number or None
        The figure that was sought can be no smaller.
    line : Line
        The line, or why there is none. In a sweep from an old line, it has the fewest moves found.
    demand : number, optional
        The demand that sets the cycle time.
    efficient : bool
        Whether no other point is as fast with fewer stations, or faster with as few.
    moves : int, optional
        In a sweep from an old line, the tasks that change their station.

    Examples
    --------
    >>> import cpplan
    >>> point = cpplan.sweep(cpplan.read("example:gear-pump"), stations="2:3").points[0]
    >>> point.stations, point.cycle, point.efficiency
    (2, 95, Fraction(18, 19))
    """

    status: Status
    stations: int | None
    cycle: Number | None
    bound: Number | None
    line: Line
    demand: Number | None = None
    efficient: bool = False
    moves: int | None = None

    @property
    def workers(self) -> int | None:
        """The people on the line. Unless the line is detailed, that is the same as `stations`."""
        line = self.line
        if not (line.stations and self.stations):
            return None
        return sum(line.workers) if line.is_detailed else self.stations

    @property
    def efficiency(self) -> Number | None:
        """The share of those people's time that is work, from 0 to 1."""
        if not (self.cycle and self.workers):
            return None
        return ratio(sum(self.line.loads), self.cycle * self.workers)

    def to_json(self) -> dict[str, Any]:
        """Return the point as `sweep --json` lists it."""
        names = ["stations", "cycle", "efficiency", "status", "bound", "workers", "efficient"]
        fields = {name: getattr(self, name) for name in names}
        fields |= {} if self.demand is None else {"demand": self.demand}
        if self.line.objective == "moves":
            fields |= {"moves": self.moves, "moves_status": self.line.status}
        line = _shown(self.line) if self.line.stations else None
        return {**fields, "reason": self.line.reason, "line": line}


class Sweep(Result):
    """Headcount against takt.

    Parameters
    ----------
    swept : {"stations", "cycle", "demand"}
        What was varied.
    points : tuple of SweepPoint
        A point for each of its values, in rising order.
    stopped : {"time", "interrupt"}, optional
        What ended a search before its proof.
    notes : tuple of str
        What was assumed or ignored.

    Examples
    --------
    >>> import cpplan
    >>> swept = cpplan.sweep(cpplan.read("example:gear-pump"), stations=range(1, 4))
    >>> [point.cycle for point in swept.points]
    [180, 95, 60]
    """

    swept: Literal["stations", "cycle", "demand"]
    points: tuple[SweepPoint, ...]
    stopped: str | None = None

    @property
    def status(self) -> Status:
        """It is "optimal" if all points are proved, and "infeasible" if none can have a line."""
        own = {point.status for point in self.points}
        if own <= {"optimal", "infeasible"}:
            return "optimal" if "optimal" in own else "infeasible"
        return "feasible" if own & {"optimal", "feasible"} else "unknown"

    def _json_fields(self) -> dict[str, Any]:
        head = {"status": self.status, "swept": self.swept, "stopped": self.stopped}
        return {**head, "points": [point.to_json() for point in self.points]}
