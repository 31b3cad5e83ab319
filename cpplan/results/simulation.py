"""The answer of `simulate`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from cpplan.base.numbers import Number
from cpplan.base.record import Record, fields_of
from cpplan.base.result import Result, Status
from cpplan.domain.formula import Arc
from cpplan.domain.line.settings import LineSettings
from cpplan.domain.plan import Plan
from cpplan.results.plan import Conflict


class SimulatedPlan(Record):
    """How one plan fared. Each interval is a 95% confidence interval.

    `names` are the objectives that chose this plan, or the files that gave it. `nominal` is its
    makespan when nothing varies. `excess` is how far its mean lies above the least mean, judged
    run by run. `critical` gives the share of runs in which each task was critical.
    """

    names: tuple[str, ...]
    plan: Plan
    nominal: float
    mean: float
    mean_interval: tuple[float, float]
    p95: float
    p95_interval: tuple[float, float | None]
    excess: float
    excess_interval: tuple[float, float]
    critical: Mapping[str, float]

    @property
    def arcs(self) -> tuple[Arc, ...]:
        return self.plan.arcs

    def to_json(self) -> dict[str, Any]:
        fields = {name: getattr(self, name) for name in self._fields if name != "plan"}
        return {**fields, "critical": dict(self.critical), "arcs": self.arcs}


class SimulatedStation(Record):
    """How one station of a line fared.

    `load` is its planned load, and `mean` that of the runs. `overrun` is the share of the units
    that took it longer than one cycle for each of its workers, with a 95% confidence interval.
    On two sides the loads are those of both, and a unit overruns if either worker is late.
    """

    tasks: tuple[str, ...]
    workers: int
    load: Number
    mean: float
    overrun: float
    overrun_interval: tuple[float, float]


class SimulatedLine(Record):
    """How a line fared. `overrun` is the share of the units that overran at any station."""

    cycle: Number
    stations: tuple[SimulatedStation, ...]
    overrun: float
    overrun_interval: tuple[float, float]
    station_names: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        """Return the fields that a line adds to the JSON of `simulate`."""
        return {
            "cycle_time": self.cycle,
            "stations": [fields_of(station) for station in self.stations],
            "overrun": self.overrun,
            "overrun_interval": self.overrun_interval,
            **({"station_names": self.station_names} if self.station_names else {}),
        }


class _LaterFields(Result, kw_only=True):
    """Holds the fields that must not move the positional ones of `Simulation`."""

    settings: LineSettings | None = None


class Simulation(_LaterFields):
    """How plans, or the stations of a line, fared under random times.

    Parameters
    ----------
    status : {"feasible", "infeasible", "unknown"}
        Whether there were runs, no plan exists, or a limit came first.
    plans : tuple of SimulatedPlan
        The plans, least mean first. Each has its `names`, `plan`, `arcs` and `nominal` makespan;
        its `mean`, `p95` and `excess` over the least mean, each with an `..._interval`; and in
        `critical` how often each task was critical.
    runs : int
        The number of runs that each had.
    conflict : Conflict, optional
        The conditions that no plan meets.
    stopped : {"time", "interrupt", "memory"}, optional
        What cut the runs short, or the search for a best plan.
    line : SimulatedLine, optional
        For a given line: its `cycle`, the chance of an `overrun` at any station, and its
        `stations`, each with `tasks`, `workers`, `load`, `mean`, `overrun` and `overrun_interval`.
    settings : LineSettings, optional
        For a given line: the settings that were in force.
    notes : tuple of str
        What was assumed or ignored.

    Examples
    --------
    >>> import cpplan
    >>> fared = cpplan.simulate(cpplan.parse("a -> b"), line=[["a"], ["b"]], cycle=9)
    >>> [station.overrun for station in fared.line.stations]
    [0.0, 0.0]
    """

    status: Status
    plans: tuple[SimulatedPlan, ...] = ()
    runs: int = 0
    conflict: Conflict | None = None
    stopped: str | None = None
    line: SimulatedLine | None = None

    def _json_fields(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "runs": self.runs,
            "stopped": self.stopped,
            "plans": [plan.to_json() for plan in self.plans],
            **(self.line.to_json() if self.line else {}),
            **(self.conflict.to_json() if self.conflict else {}),
        }
