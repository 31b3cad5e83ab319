"""The answers of `solve`, `verify`, `check`, `plans` and `count`.

`to_json()` gives what `--json` prints, with exact numbers still as `int` or `Fraction`.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from cpplan.base.display import Displayed
from cpplan.base.numbers import Number, Value
from cpplan.base.record import EMPTY, Record
from cpplan.base.result import Result, Status
from cpplan.domain.entities import Condition
from cpplan.domain.formula import Arc
from cpplan.domain.plan import Plan
from cpplan.results.provable import ProofStatus, Provable


def cited(conditions: Iterable[Condition]) -> list[dict[str, Any]]:
    return [condition.to_json() for condition in conditions]


class Choice(Record):
    """A condition with alternatives, and how a plan meets it.

    Attributes
    ----------
    condition : Condition
        The condition.
    arcs : tuple of (str, str)
        The arcs that the plan has for it.
    avoided : tuple of (str, str)
        The pairs that the plan has no path for, as it asks.

    Examples
    --------
    >>> import cpplan
    >>> cpplan.solve(cpplan.parse("a -> c\\na or b -> c")).choices[0].arcs
    (('a', 'c'),)
    """

    condition: Condition
    arcs: tuple[Arc, ...]
    avoided: tuple[Arc, ...] = ()

    def to_json(self) -> dict[str, Any]:
        """Return the choice as JSON results hold it."""
        fields = self.condition.to_json()
        fields["arcs"] = self.arcs
        fields["avoided"] = self.avoided
        return fields


class Conflict(Record):
    """Conditions that cannot all hold.

    Attributes
    ----------
    conditions : tuple of Condition
        The conditions, and for a line its rules.
    minimal : bool
        Whether none can be left out. It is false only if a limit cut the shrinking short.
    cycle : tuple of str or None
        If they simply close a cycle, that, with its first task again at the end.

    Examples
    --------
    >>> import cpplan
    >>> conflict = cpplan.solve(cpplan.parse("a -> b\\nb -> c\\nb -> a")).conflict
    >>> [condition.line for condition in conflict.conditions], conflict.cycle
    ([1, 3], ('a', 'b', 'a'))
    """

    conditions: tuple[Condition, ...]
    minimal: bool = True
    cycle: tuple[str, ...] | None = None

    def to_json(self) -> dict[str, Any]:
        """Return the fields that a conflict adds to a JSON result."""
        return {
            "conflict": cited(self.conditions),
            "conflict_minimal": self.minimal,
            "cycle": self.cycle,
        }


class _LaterFields(Displayed, Provable, kw_only=True):
    """Holds the fields that must not move the positional ones of `Solution` and its subclass."""

    estimated: tuple[str, ...] = ()
    requirements: tuple[str, ...] = ()
    reason: str | None = None
    proof: ProofStatus | None = None


class Solution(_LaterFields):
    """The best plan found, as `solve` gives it.

    Attributes
    ----------
    status : {"optimal", "feasible", "infeasible", "unknown"}
        "optimal" and "infeasible" are proved. "unknown" means that a limit came before any plan.
    objective, engine : str
        What was asked for.
    value : number, tuple or None
        The plan's value, or one for each level of a ranked objective.
    bound : number, tuple or None
        The best value that any plan could have.
    plan : Plan or None
        The plan. `arcs` and `reduced` are its own.
    measures : mapping of str to number
        The standard measures and those asked for. None stands for one that a limit cut short.
    estimated : tuple of str
        The measures, and "value", that are estimates because the exact number was out of reach.
    every_sequence : bool or None
        Whether every sequence that follows the plan is feasible. None if that is not known.
    choices : tuple of Choice
        How each condition with alternatives is met.
    conflict : Conflict or None
        The conditions at fault, if there is no plan. If the conditions alone have one, it cites
        the requirements at fault, each with the line 0 and the label "require".
    requirements : tuple of str
        What the plan was held to, with the number that a limit with `best` came to.
    reason : str or None
        Why the requirements left no plan.
    statistics : mapping of str to int
        The engine's own counts, whose keys may change between releases.
    stopped : str or None
        "time", "interrupt" or "memory", if that limit ended the search before a proof.
    proof : {"checked", "written", "none"} or None
        How far the proof came, if one was asked for. The last of the `notes` says why.
    notes : tuple of str
        What was assumed or ignored in reading the problem.

    Examples
    --------
    >>> import cpplan
    >>> result = cpplan.solve(cpplan.read("example:front-wheel"))
    >>> result.status, result.value, result.measures["pairs"]
    ('optimal', 8, 14)
    """

    status: Status
    objective: str
    engine: str
    value: Value = None
    bound: Value = None
    plan: Plan | None = None
    measures: Mapping[str, Number | None] = EMPTY
    every_sequence: bool | None = None
    choices: tuple[Choice, ...] = ()
    conflict: Conflict | None = None
    statistics: Mapping[str, int] = EMPTY
    stopped: str | None = None

    @property
    def arcs(self) -> tuple[Arc, ...] | None:
        """The plan's arcs, or None without a plan."""
        return self.plan.arcs if self.plan else None

    @property
    def reduced(self) -> tuple[Arc, ...] | None:
        """The plan's transitive reduction, or None without a plan."""
        return self.plan.reduced if self.plan else None

    def _json_fields(self) -> dict[str, Any]:
        return {
            "status": self.status,
            "objective": self.objective,
            "value": self.value,
            "bound": self.bound,
            "engine": self.engine,
            "requirements": self.requirements,
            "reason": self.reason,
            "stopped": self.stopped,
            "measures": dict(self.measures),
            "estimated": self.estimated,
            "every_sequence": self.every_sequence,
            "arcs": self.arcs,
            "reduced": self.reduced,
            "choices": [choice.to_json() for choice in self.choices],
            "statistics": dict(self.statistics),
            **(self.conflict.to_json() if self.conflict else {}),
        }


class Verdict(Result):
    """Whether a user's answer meets the conditions, as `verify` gives it.

    Attributes
    ----------
    valid : bool
        Whether it does.
    violated : tuple of Condition
        The conditions that it breaks.
    measures : mapping of str to number
        The standard measures and those asked for. None stands for one that a limit cut short.
    cycle : tuple of str or None
        A cycle of the graph, which makes it no plan.
    notes : tuple of str
        What was assumed or ignored in reading the problem.

    Examples
    --------
    >>> import cpplan
    >>> verdict = cpplan.verify(cpplan.parse("a -> b"), sequence=["b", "a"])
    >>> verdict.valid, verdict.violated[0].text
    (False, 'a -> b')
    """

    valid: bool
    violated: tuple[Condition, ...] = ()
    measures: Mapping[str, Number | None] = EMPTY
    cycle: tuple[str, ...] | None = None

    def _json_fields(self) -> dict[str, Any]:
        return {
            "valid": self.valid,
            "violated": cited(self.violated),
            "measures": dict(self.measures),
            "cycle": self.cycle,
        }


class Diagnosis(Provable):
    """Go or no-go, as `check` gives it.

    Attributes
    ----------
    status : {"feasible", "infeasible", "unknown"}
        Whether there is a plan, unless a limit came first.
    conflict : Conflict or None
        The conditions at fault, if there is no plan.
    repair : tuple of Condition
        If there is none, the fewest conditions to drop.
    forced : tuple of (str, str)
        If there is one, the transitive reduction of the order that all plans share.
    redundant : tuple of Condition
        The conditions that follow from the others, each on its own.
    complete : bool
        False if a limit came first. What is listed as forced or redundant is then so, but more may
        be, and `repair` is empty or longer than need be.
    proof : {"checked", "written", "none"} or None
        How far the proof came, if one was asked for. The last of the `notes` says why.
    notes : tuple of str
        What was assumed or ignored in reading the problem.

    Examples
    --------
    >>> import cpplan
    >>> diagnosis = cpplan.check(cpplan.parse("a -> b\\nb -> a"))
    >>> diagnosis.status, len(diagnosis.repair)
    ('infeasible', 1)
    """

    status: Status
    conflict: Conflict | None = None
    repair: tuple[Condition, ...] = ()
    forced: tuple[Arc, ...] = ()
    redundant: tuple[Condition, ...] = ()
    complete: bool = True

    def _json_fields(self) -> dict[str, Any]:
        head = {"status": self.status, "complete": self.complete}
        if self.conflict:
            return {**head, **self.conflict.to_json(), "repair": cited(self.repair)}
        return {**head, "forced": self.forced, "redundant": cited(self.redundant)}


class Alternative(Record):
    """`origin` says how the plan was come by."""

    plan: Plan
    origin: str
    measures: Mapping[str, Number | None]


class Alternatives(Record):
    """The first is the report's own plan. If `complete`, every minimal plan is among them."""

    plans: tuple[Alternative, ...]
    complete: bool
