"""The answers of `sequence`, and of `verify` for a sequence that has a cost."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from cpplan.base.numbers import Number
from cpplan.base.record import EMPTY, Record
from cpplan.base.result import Result, Status
from cpplan.domain.formula import Arc
from cpplan.domain.problem import Problem
from cpplan.domain.process import Process
from cpplan.results.plan import Conflict, Verdict

#: In a product, the key whose values are chosen and not given.
DIRECTION = "direction"


class Charge(Record):
    """What a change of one key costs, and the value of each task or part that has one."""

    key: str
    cost: Number
    values: Mapping[str, str]


class Change(NamedTuple):
    """A cost that falls due just before a task. A changeover has no key, and is between tasks."""

    before: str
    key: str | None
    old: str
    new: str
    cost: Number


class Sequence(Result):
    """The cheapest sequence that `sequence` found.

    Parameters
    ----------
    status : {"optimal", "feasible", "infeasible", "unknown"}
        Whether the sequence is proved best, merely found, proved not to exist, or none of these.
    value : number or None
        Its cost.
    bound : number or None
        No sequence costs less.
    sequence : tuple of str
        The tasks in their order, or a product's parts. It is empty if none was found.
    changes : tuple of named tuples
        Each cost in its turn: the task that it comes `before`, the `key`, its `old` and `new`
        values, and the `cost`. For a changeover, `key` is None and the values are the two tasks.
    settings : mapping of str to mapping of str to str
        For each key that is charged, the value of each task that has one.
    directions : mapping of str to str
        In a product, the side from which each part but the first comes in.
    process : Process or None
        In a product, the process that adds the parts so, with the other tasks in their places.
    listed_value : number or None
        The cost of the order in which the problem lists the tasks, if that order is feasible.
    reason : str or None
        Why no sequence exists.
    conflict : Conflict or None
        The conditions that no sequence meets together.
    stopped : {"time", "interrupt", "memory"} or None
        What ended the search before a proof.
    notes : tuple of str
        What was assumed or ignored.

    Examples
    --------
    >>> import cpplan
    >>> cpplan.sequence(cpplan.parse("a -> b\\nchangeover a b 12")).changes
    (Change(before='b', key=None, old='a', new='b', cost=12),)
    """

    status: Status
    value: Number | None = None
    bound: Number | None = None
    sequence: tuple[str, ...] = ()
    changes: tuple[Change, ...] = ()
    settings: Mapping[str, Mapping[str, str]] = EMPTY
    directions: Mapping[str, str] = EMPTY
    process: Process | None = None
    listed_value: Number | None = None
    reason: str | None = None
    conflict: Conflict | None = None
    stopped: str | None = None

    @property
    def arcs(self) -> tuple[Arc, ...] | None:
        """The sequence as a plan: from each task to the next, or the arcs of `process`."""
        if self.process:
            return self.process.arcs
        return tuple(pairwise(self.sequence)) if self.sequence else None

    def _json_fields(self) -> dict[str, Any]:
        return {
            **{name: getattr(self, name) for name in ("status", "value", "bound", "stopped")},
            "sequence": self.sequence or None,
            **({"directions": dict(self.directions)} if self.process else {}),
            "changes": [change._asdict() for change in self.changes],
            "listed_value": self.listed_value,
            **(self.process.to_json() if self.process else {"arcs": self.arcs}),
            "reason": self.reason,
            **(self.conflict.to_json() if self.conflict else {}),
        }


class SequenceVerdict(Verdict):
    """The answer of `verify` for a sequence whose changes have a cost.

    Attributes
    ----------
    valid : bool
        Whether the sequence meets every condition.
    violated : tuple of Condition
        The conditions that it breaks.
    measures : mapping of str to number
        The measures of the sequence.
    cycle : None
        Only a verdict on arcs can have one.
    value : number
        The cost of all its changes.
    sequence : tuple of str
        The tasks, or a product's parts, in the given order.
    changes : tuple
        Each change, with the task that it comes `before`, its `key` and its `cost`.
    settings : mapping of str to mapping of str to str
        For each key that is charged, its value for each task that has one.
    directions : mapping of str to str
        For a product, the side from which each part but the first comes.
    process : Process or None
        For a product, the process that adds the parts in this order.
    faults : tuple of str
        For a product, why its geometry does not allow this order.
    notes : tuple of str
        What was assumed or ignored.

    Examples
    --------
    >>> problem = cpplan.parse("task a tool=hex\\ntask b tool=press")
    >>> cpplan.verify(problem, sequence=["a", "b"], change="tool=30").value
    30
    """

    value: Number = 0
    sequence: tuple[str, ...] = ()
    changes: tuple[Change, ...] = ()
    settings: Mapping[str, Mapping[str, str]] = EMPTY
    directions: Mapping[str, str] = EMPTY
    process: Process | None = None
    faults: tuple[str, ...] = ()

    def _json_fields(self) -> dict[str, Any]:
        product = {"directions": dict(self.directions), "faults": self.faults}
        return {
            **super()._json_fields(),
            "value": self.value,
            "changes": [change._asdict() for change in self.changes],
            **(product if self.process else {}),
        }


class Step(NamedTuple):
    """A task or part, the changes that come before it, and a product's unary tasks after it."""

    name: str
    title: str
    changes: list[Change]
    then: list[str]

    @property
    def about(self) -> str:
        then = f"then {', '.join(self.then)}" if self.then else ""
        return "; ".join(filter(None, [self.title, then]))


def steps_of(problem: Problem, answer: Sequence | SequenceVerdict) -> list[Step]:
    """List the steps as people are shown them."""
    titles = {item.name: item.title for item in problem.parts or problem.tasks}
    steps = {name: Step(name, titles[name], [], []) for name in answer.sequence}
    for change in answer.changes:
        steps[change.before].changes.append(change)
    last = answer.sequence[0]
    for operation in answer.process.operations if answer.process else ():
        parts = operation.inputs[-1].parts
        if len(operation.inputs) == 2:
            last = parts[0]
        else:
            bare = len(parts) == 1 and parts[0] != last
            steps[last].then.append(operation.tasks[0] + f" on {parts[0]}" * bare)
    return list(steps.values())


def shown_values(answer: Sequence | SequenceVerdict) -> dict[str, Mapping[str, str]]:
    """Give the values of each key that is charged. A product's directions are always shown."""
    return {**answer.settings, **({DIRECTION: answer.directions} if answer.directions else {})}
