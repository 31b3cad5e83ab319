"""The answer of `steps`."""

from __future__ import annotations

from typing import Any

from cpplan.base.record import Record, fields_of
from cpplan.base.result import Result, Status
from cpplan.domain.entities import Vector
from cpplan.domain.process import Process
from cpplan.results.product import ProductConflict


class Material(Record):
    """A row of the bill of materials: the parts of one shape.

    Attributes
    ----------
    item : int
        The row's number, from 1, by which steps refer to it.
    title : str
        What the parts are called.
    count : int
        How many there are.
    parts : tuple of str
        Their names in the product.
    number : str
        Their part number, or "".

    Examples
    --------
    >>> cpplan.steps(cpplan.read("example:four-parts")).bom[0]
    Material(item=1, title='a', count=1, parts=('a',), number='')
    """

    item: int
    title: str
    count: int
    parts: tuple[str, ...]
    number: str = ""


class AssemblyStep(Record):
    """One step for an assembler. All vectors are in the CAD file's axes.

    Attributes
    ----------
    number : int
        Its place, from 1.
    title, text : str
        The step in words: a heading, and the details.
    parts : tuple of str
        The like parts that go in, or all the parts of a subassembly that is fitted.
    onto : tuple of str
        The parts that are there already. There are none for a base.
    up : (float, float, float)
        Which way is up during the step.
    direction : (float, float, float) or None
        The unit vector of the side from which the parts come. None for a base or a task.
    side : str or None
        The product's name for that direction, such as "+z".
    then : (float, float, float) or None
        If the parts take two straight moves, the second of them, in the CAD file's unit.
    turn : bool
        Whether the assembly is turned first.
    hold : bool
        Whether the parts must be held, as nothing that is there holds them up or holds them fast.
    guess : str or None
        What was assumed, if the move was not measured to be free and straight.
    subassembly : str or None
        The subassembly that this step builds apart, or None on the product itself.
    fits : str or None
        The subassembly that this step fits, if it fits one.
    task : str or None
        The unary task that this step does in place of adding parts.

    Examples
    --------
    >>> step = cpplan.steps(cpplan.read("example:four-parts")).steps[1]
    >>> step.parts, step.direction
    (('a',), (0.0, 0.0, 1.0))
    """

    number: int
    title: str
    text: str
    parts: tuple[str, ...]
    onto: tuple[str, ...]
    up: Vector
    direction: Vector | None = None
    side: str | None = None
    then: Vector | None = None
    turn: bool = False
    hold: bool = False
    guess: str | None = None
    subassembly: str | None = None
    fits: str | None = None
    task: str | None = None


class Instructions(Result):
    """The steps that an assembler follows, and the parts to lay out for them.

    Attributes
    ----------
    status : {"optimal", "feasible", "infeasible", "unknown"}
        "feasible" if the steps passed the checker, and "infeasible" if it is proved that there are
        none. "optimal" is said only of removals, if it is proved that no fewer will do.
    steps : tuple of AssemblyStep
        The steps in order. The first is the base.
    bom : tuple of Material
        The bill of materials, with a row for each shape.
    process : Process or None
        The same steps as a process, one part at a time. None for removals.
    conflict : ProductConflict or None
        Why the product cannot be assembled, if it cannot.
    removed : str or None
        The part to get out, if the steps are removals. Each `direction` is then the way out.
    notes : tuple of str
        What was assumed. The `warnings` among them name the guesses, and a changed CAD file.

    Examples
    --------
    >>> found = cpplan.steps(cpplan.read("example:four-parts"))
    >>> found.status, len(found.steps), len(found.bom)
    ('feasible', 4, 4)
    """

    status: Status
    steps: tuple[AssemblyStep, ...] = ()
    bom: tuple[Material, ...] = ()
    process: Process | None = None
    conflict: ProductConflict | None = None
    removed: str | None = None

    def _json_fields(self) -> dict[str, Any]:
        steps = [fields_of(step) for step in self.steps]
        return {
            "status": self.status,
            "steps": [{key: step[key] for key in step if key != "onto"} for step in steps],
            "bom": [fields_of(row) for row in self.bom],
            "process": self.process.to_json()["process"] if self.process else None,
            "conflict": self.conflict.to_json() if self.conflict else None,
            "removed": self.removed,
        }
