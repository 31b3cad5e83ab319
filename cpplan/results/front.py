"""The answer of `front`."""

from __future__ import annotations

from typing import Any

from cpplan.base.display import Displayed
from cpplan.base.numbers import Number
from cpplan.base.record import Record
from cpplan.base.result import Result, Status
from cpplan.domain.formula import Arc
from cpplan.domain.plan import Plan
from cpplan.results.plan import Conflict


class Point(Record):
    """`proved` is false for the plan that a search had when a limit stopped it."""

    values: tuple[Number, Number]
    plan: Plan
    proved: bool = True

    @property
    def arcs(self) -> tuple[Arc, ...]:
        return self.plan.arcs

    def to_json(self) -> dict[str, Any]:
        return {"values": self.values, "proved": self.proved, "arcs": self.arcs}


class _LaterFields(Displayed, Result, kw_only=True):
    """Holds the fields that must not move the positional ones of `Front`."""

    requirements: tuple[str, ...] = ()
    reason: str | None = None


class Front(_LaterFields):
    """The Pareto front of two measures, as `front` gives it.

    Attributes
    ----------
    measures : (str, str)
        The two measures, as they were given.
    points : tuple
        Best first by the first measure. Each has its `values`, its `plan` and `arcs`, and whether
        it is `proved` to be on the front.
    complete : bool
        If false, a limit came first, and more points may follow these.
    conflict : Conflict or None
        The conditions at fault, if there is no plan.
    requirements, reason
        As in a `Solution`.
    notes : tuple of str
        What was assumed or ignored in reading the problem.

    Examples
    --------
    >>> import cpplan
    >>> result = cpplan.front(cpplan.read("example:more-arcs-fewer-tas"), "tas", "arcs")
    >>> result.complete, [point.proved for point in result.points]
    (True, [True, True])
    """

    measures: tuple[str, str]
    points: tuple[Point, ...]
    complete: bool
    conflict: Conflict | None = None

    @property
    def status(self) -> Status:
        """The status is "optimal" for a whole front, "feasible" for a part, or as in `solve`."""
        if self.points:
            return "optimal" if self.complete else "feasible"
        return "infeasible" if self.complete else "unknown"

    def _json_fields(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "requirements": self.requirements,
            "reason": self.reason,
            "measures": self.measures,
            "points": [point.to_json() for point in self.points],
            "complete": self.complete,
            **(self.conflict.to_json() if self.conflict else {}),
        }
