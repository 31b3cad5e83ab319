"""The answers of `solve`, `verify` and `check` for a product."""

from __future__ import annotations

from typing import Any, Literal

from cpplan.base.record import Record
from cpplan.base.result import Result
from cpplan.domain.entities import Blocking
from cpplan.domain.problem import Problem
from cpplan.domain.process import Process
from cpplan.results.plan import Conflict, Diagnosis, Solution, Verdict


class ProductConflict(Conflict):
    """Why a product has no process.

    Attributes
    ----------
    conditions : tuple of Condition
        Conditions that cannot all hold. There are none if the fault is the product's.
    minimal : bool
        Whether nothing can be left out. It is false only if a limit came first.
    cycle : None
        Only a `Conflict` among plain tasks has one.
    fault : {"product", "strategy", "union"} or None
        "product" if it cannot be assembled at all, "strategy" if the conditions clash even with
        nothing blocked and nothing needed, and else "union". None if a limit came first.
    locked : tuple of str
        If the fault is the product's, parts that lock each other.
    blocking : tuple of Blocking
        What the `locked` parts do to each other.

    Examples
    --------
    >>> cpplan.check(cpplan.read("example:beta-no-go")).conflict.fault
    'strategy'
    """

    fault: Literal["product", "strategy", "union"] | None = None
    locked: tuple[str, ...] = ()
    blocking: tuple[Blocking, ...] = ()

    def to_json(self) -> dict[str, Any]:
        blocking = [
            {"moved": b.moved, "by": b.by, "directions": b.directions} for b in self.blocking
        ]
        return {
            **super().to_json(),
            "fault": self.fault,
            "locked": self.locked,
            "blocking": blocking,
        }


class Translation(Record):
    """A strategy term in Perrard and Bonjour's anteriorities.

    Attributes
    ----------
    term : str
        The term, or what a task `needs`.
    condition : str
        The same as a condition on pairs of tasks.

    Examples
    --------
    >>> found = cpplan.check(cpplan.read("example:beta-no-go"), anteriorities=True)
    >>> "subassembly(l1)" in [each.term for each in found.anteriorities]
    True
    """

    term: str
    condition: str


def _steps(process: Process | None) -> dict[str, Any]:
    return {"process": process.to_json()["process"] if process else None}


class ProductSolution(Solution):
    """The answer of `solve` for a product.

    Attributes
    ----------
    status : {"optimal", "feasible", "infeasible", "unknown"}
        "optimal" and "infeasible" are proved.
    objective, engine : str
        What was optimised, and by which engine.
    value, bound : number, tuple of numbers or None
        The process's value, and the best that any process could have.
    plan : Plan or None
        The order that the process puts the tasks in.
    measures : mapping of str to number
        The standard measures of the process, and those that were asked for.
    estimated : tuple of str
        The measures whose values are estimates.
    every_sequence : bool or None
        True if there is a process, since conditions are judged on its tree.
    choices : tuple
        Empty; only a `Solution` of plain conditions has them.
    conflict : ProductConflict or None
        Why there is no process, if there is none.
    requirements, reason
        Empty, since a product takes no requirements.
    statistics : mapping of str to int
        The size of the AND/OR graph, if one was grown to the end.
    stopped : {"time", "interrupt", "memory"} or None
        What ended the search before a proof.
    process : Process or None
        The best process found.
    proof : {"checked", "written", "none"} or None
        How far the proof came, if one was asked for. The last of the `notes` says why.
    notes : tuple of str
        What was assumed or ignored in reading the product.

    Examples
    --------
    >>> best = cpplan.solve(cpplan.read("example:oil-pump"))
    >>> best.status, best.value, len(best.process.operations)
    ('optimal', 29, 7)
    """

    process: Process | None = None

    def _json_fields(self) -> dict[str, Any]:
        return {**super()._json_fields(), **_steps(self.process)}


class ProductVerdict(Verdict):
    """The answer of `verify` for a product.

    Attributes
    ----------
    valid : bool
        Whether the answer is a process that meets every condition.
    violated : tuple of Condition
        The conditions that it breaks.
    measures : mapping of str to number
        The measures of the process.
    cycle : tuple of str or None
        A cycle among the given arcs, if they have one.
    faults : tuple of str
        Why the answer is no process of the product, if it is none.
    process : Process or None
        The process that the answer stands for.
    notes : tuple of str
        What was assumed or ignored in reading the product.

    Examples
    --------
    >>> cpplan.verify(cpplan.read("example:four-parts"), sequence=["cd", "ac", "ab"]).faults
    ('joining {b} to {a, c, d} is blocked in all six directions',)
    """

    faults: tuple[str, ...] = ()
    process: Process | None = None

    def _json_fields(self) -> dict[str, Any]:
        return {**super()._json_fields(), "faults": self.faults, **_steps(self.process)}


class ProductDiagnosis(Diagnosis):
    """The answer of `check` for a product.

    Attributes
    ----------
    status : {"feasible", "infeasible", "unknown"}
        Go, no-go, or a limit came first.
    conflict : ProductConflict or None
        For a no-go, why.
    repair : tuple of Condition
        For a no-go, the fewest conditions to drop.
    forced : tuple of (str, str)
        For a go, the order that all processes share, as its transitive reduction.
    redundant : tuple of Condition
        For a go, the conditions that each follow from the others.
    complete : bool
        False if a limit came first. What is listed then holds, but more may.
    process : Process or None
        For a go, one process that shows it.
    anteriorities : tuple of Translation or None
        Each term as a condition on pairs of tasks, if that was asked for.
    proof : {"checked", "written", "none"} or None
        How far the proof came, if one was asked for. The last of the `notes` says why.
    notes : tuple of str
        What was assumed or ignored in reading the product.

    Examples
    --------
    >>> found = cpplan.check(cpplan.read("example:beta-no-go"))
    >>> found.status, [condition.label for condition in found.repair]
    ('infeasible', ['left-kit'])
    """

    process: Process | None = None
    anteriorities: tuple[Translation, ...] | None = None

    def _json_fields(self) -> dict[str, Any]:
        fields = {**super()._json_fields(), **_steps(self.process)}
        if self.anteriorities is not None:
            fields["anteriorities"] = [
                {"term": each.term, "condition": each.condition} for each in self.anteriorities
            ]
        return fields


class ImportedProduct(Result):
    """The answer of `from_matrices`.

    Attributes
    ----------
    problem : Problem
        The product.
    text : str
        The same as a product file.
    reading : str
        One cell read back as a sentence, to be held against the real product.
    notes : tuple of str
        What had to be assumed.

    Examples
    --------
    >>> from pathlib import Path
    >>> for name in ("contacts", "x", "y"):
    ...     _ = Path(f"{name}.csv").write_text(",pin,hub\\npin,0,1\\nhub,1,0")
    >>> _ = Path("z.csv").write_text(",pin,hub\\npin,0,0\\nhub,1,0")
    >>> found = cpplan.from_matrices(liaisons="contacts.csv", blocked=["x.csv", "y.csv", "z.csv"])
    >>> [part.name for part in found.problem.parts]
    ['pin', 'hub']
    """

    problem: Problem
    text: str
    reading: str

    def _json_fields(self) -> dict[str, Any]:
        return {
            "parts": len(self.problem.parts),
            "liaisons": len(self.problem.tasks),
            "blocked_pairs": len(self.problem.blocking),
            "reading": self.reading,
        }


class Derivation(Result):
    """The answer of `derive`.

    Attributes
    ----------
    problem : Problem
        Conditions whose tasks are the product's parts.
    text : str
        The same as a commented file.
    notes : tuple of str
        What of the product it leaves out.

    Examples
    --------
    >>> cpplan.derive(cpplan.read("example:four-parts")).problem.names
    ('a', 'b', 'c', 'd')
    """

    problem: Problem
    text: str

    def _json_fields(self) -> dict[str, Any]:
        conditions = [condition.to_json() for condition in self.problem.conditions]
        fields = {"tasks": self.problem.names, "conditions": conditions}
        return {**fields, "text": self.text}
