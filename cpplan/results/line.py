"""The answer of `balance`, and that of `verify` for a line."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Literal

from cpplan.base.display import Displayed
from cpplan.base.numbers import Number, ratio
from cpplan.base.record import EMPTY
from cpplan.base.result import Status
from cpplan.domain.formula import Arc
from cpplan.domain.line.placement import Placement, Workplace
from cpplan.domain.line.settings import LineSettings, as_statements
from cpplan.domain.line.station_names import station_label
from cpplan.domain.line_options import Shape
from cpplan.domain.plan import Plan
from cpplan.domain.settings import Setting
from cpplan.results.plan import Conflict, Verdict
from cpplan.results.provable import Provable

#: The measures that the verdict on a line always has.
LINE_MEASURES = ("stations", "workers", "greatest_load")


class _LaterFields(Displayed, Provable, kw_only=True):
    """Holds the fields that must not move the positional ones of `Line`."""

    placements: tuple[Placement, ...] = ()
    workplaces: tuple[Workplace, ...] = ()
    is_detailed: bool = False
    settings: LineSettings = LineSettings()
    station_names: tuple[str, ...] = ()
    former_stations: tuple[int | None, ...] = ()
    former_names: tuple[str, ...] = ()
    read_with: tuple[Setting, ...] = ()


class Line(_LaterFields):
    """A line: the best that `balance` found, or a user's own.

    It is the list of its `placements`. The stations, loads and sequence are derived from those.

    Parameters
    ----------
    status : {"optimal", "feasible", "infeasible", "unknown"}
        Whether the line is proved best, merely found, proved not to exist, or none of these.
    objective : {"stations", "workers", "cycle", "moves"}
        What was minimised. With parallel workers, "stations" counts workers.
    value : number, optional
        The line's value under the objective.
    bound : number, optional
        No line has a smaller value.
    cycle : number, optional
        The cycle time.
    stations : tuple of tuple of str
        Each station's tasks, in the order in which a unit meets them.
    loads : tuple of number
        Each station's total time, with its setups and both its sides; with variants, its mean.
    plan : Plan, optional
        A plan that `sequence` follows.
    reason : str, optional
        Why no line exists.
    conflict : Conflict, optional
        The conditions and rules that no line meets together.
    stopped : {"time", "interrupt", "memory"}, optional
        What ended the search before a proof.
    sequence : tuple of str
        All tasks in the order in which a unit meets them.
    workers : tuple of int
        Each station's number of workers. A detailed line has none at an empty station.
    shape : {"straight", "u"}
        The shape of the line.
    return_leg : tuple of str
        On a U, the tasks that a unit meets on its way back.
    variant_loads : mapping of str to tuple of number
        For each variant, its own load at each station.
    moved : mapping of str to (int, int)
        After rebalancing, the old and the new station of each task that changed.
    placements : tuple of Placement
        Each task's station, worker and start, in the order in which a unit meets the tasks.
    workplaces : tuple of Workplace
        Each station that has tasks, or each such side, with its load and its workers.
    is_detailed : bool
        Whether the line has two sides, unattended time, setups or named staff.
    settings : LineSettings
        The settings that were in force. Pass them on to judge or rebalance the line under them.
    station_names : tuple of str
        The stations' names, if the given line had any. Otherwise stations are numbered from 1.
    former_stations : tuple of int or None
        After rebalancing, each station's number in the old line, or None for a new station.
    former_names : tuple of str
        After rebalancing, the names of the old line's stations, if it had any.
    read_with : tuple of Setting
        The settings by which the problem's file was read. A saved line records them too.
    proof : {"checked", "written", "none"} or None
        How far the proof came, if one was asked for. The last of the `notes` says why.
    notes : tuple of str
        What was assumed or ignored.

    Examples
    --------
    >>> import cpplan
    >>> line = cpplan.balance(cpplan.read("example:gear-pump"), stations=2)
    >>> line.value, line.loads, line.idle
    (95, (95, 85), (0, 10))
    """

    status: Status
    objective: Literal["stations", "workers", "cycle", "moves"]
    value: Number | None = None
    bound: Number | None = None
    cycle: Number | None = None
    stations: tuple[tuple[str, ...], ...] = ()
    loads: tuple[Number, ...] = ()
    plan: Plan | None = None
    reason: str | None = None
    conflict: Conflict | None = None
    stopped: str | None = None
    sequence: tuple[str, ...] = ()
    workers: tuple[int, ...] = ()
    shape: Shape = "straight"
    return_leg: tuple[str, ...] = ()
    variant_loads: Mapping[str, tuple[Number, ...]] = EMPTY
    moved: Mapping[str, tuple[int, int]] = EMPTY

    @property
    def arcs(self) -> tuple[Arc, ...] | None:
        """The arcs of `plan`."""
        return self.plan.arcs if self.plan else None

    @property
    def idle(self) -> tuple[Number, ...]:
        """What each station has left of its time, which is one cycle for each worker."""
        cycle, workers = self.cycle or 0, self.workers or [1] * len(self.loads)
        pairs = zip(workers, self.loads)
        return tuple([ratio(cycle * n - load, 1) if load or n != 1 else cycle for n, load in pairs])

    @property
    def staff(self) -> tuple[tuple[str, ...], ...]:
        """The names at each station, with the left side first. Without named staff, nothing."""
        names: list[tuple[str, ...]] = [()] * len(self.stations)
        for each in self.workplaces:
            names[each.station - 1] += each.staff
        return tuple(names) if any(names) else ()

    @property
    def efficiency(self) -> Number | None:
        """The share of the workers' time that is work, from 0 to 1."""
        if not (self.cycle and self.loads):
            return None
        return ratio(sum(self.loads), self.cycle * (sum(self.workers) or len(self.loads)))

    def _json_fields(self) -> dict[str, Any]:
        head = {name: getattr(self, name) for name in ("status", "objective", "value", "bound")}
        moves = {
            "moved": {task: {"from": old, "to": new} for task, (old, new) in self.moved.items()},
            "former_stations": self.former_stations,
            **({"former_names": self.former_names} if self.former_names else {}),
        }
        return {
            **head,
            "stopped": self.stopped,
            **_line_fields(self),
            **(moves if self.objective == "moves" else {}),
            "arcs": self.arcs,
            "reason": self.reason,
            **(self.conflict.to_json() if self.conflict else {}),
        }


def label_of(line: Line, station: int) -> str:
    """Give the name of one of the line's stations, counted from 1, or else its number."""
    return station_label(line.station_names, station)


def place_label(line: Line, place: Placement | Workplace) -> str:
    """Give the label of a station, and after it the side if the line has two, as in "3 left"."""
    return f"{label_of(line, place.station)} {place.side or ''}".rstrip()


def waiting_times(line: Line) -> dict[str, Number]:
    """Give how long each task's worker stands ready before they can start it."""
    placed, waits = {each.task: each for each in line.placements}, {}
    for place in line.workplaces:
        last = placed[place.tasks[-1]]
        free = last.start + last.time - place.workers * (line.cycle or 0)
        for at, each in enumerate(map(placed.__getitem__, place.tasks)):
            ready = free + each.setup if at else max(0, free + each.setup)
            waits[each.task], free = ratio(max(0, each.start - ready), 1), each.start + each.time
    return waits


def all_settings(line: Line) -> list[Setting]:
    """List all that the line was made under, as a file would state it."""
    return [*line.read_with, *as_statements(line.settings)]


def _line_fields(line: Line) -> dict[str, Any]:
    names = ("stations", "loads", "idle", "efficiency", "workers", "shape", "sequence")
    return {
        **{name: getattr(line, name) for name in names},
        "cycle_time": line.cycle,  # `cycle` is a conflict's, in every command
        **({"return_leg": line.return_leg} if line.shape == "u" else {}),
        **({"variant_loads": dict(line.variant_loads)} if line.variant_loads else {}),
        **({"station_names": line.station_names} if line.station_names else {}),
        **(_detailed_fields(line) if line.is_detailed else {}),
        "settings": [{"name": each.name, "value": each.value} for each in all_settings(line)],
    }


def _detailed_fields(line: Line) -> dict[str, Any]:
    def fields(each: Placement | Workplace, *names: str) -> dict[str, Any]:
        side = {"side": each.side} if each.side else {}
        return {"station": each.station, **side, **{name: getattr(each, name) for name in names}}

    times = ("start", "time", "setup", "unattended")
    contents = ("tasks", "load", "workers", *["staff"] * bool(line.staff))
    return {
        "placements": {each.task: fields(each, *times) for each in line.placements},
        "workplaces": [fields(each, *contents) for each in line.workplaces],
        **({"staff": line.staff} if line.settings.staff else {}),
    }


class LineVerdict(Verdict):
    """Whether a user's line keeps to the conditions, the rules and the cycle time.

    Parameters
    ----------
    valid : bool
        Whether it has no fault.
    violated : tuple of Condition
        Each condition and rule that it breaks, and each overload.
    measures : mapping of str to number
        Its `stations`, `workers` and `greatest_load`, and any others that were asked for.
    cycle : None
        A line has no cycle of arcs; its cycle time is `line.cycle`.
    line : Line
        The line with its loads and its order of work. It is "feasible" or "infeasible", and has a
        plan if it meets the conditions.
    notes : tuple of str
        What was assumed or ignored.

    Examples
    --------
    >>> import cpplan
    >>> verdict = cpplan.verify(cpplan.parse("a -> b"), line=[["a", "b"]], cycle=1)
    >>> verdict.valid, verdict.line.loads, verdict.settings
    (False, (2,), LineSettings(cycle=1))
    """

    line: Line = Line("unknown", "stations")

    @property
    def settings(self) -> LineSettings:
        """The settings by which the line was judged."""
        return self.line.settings

    def _json_fields(self) -> dict[str, Any]:
        return {**super()._json_fields(), **_line_fields(self.line)}
