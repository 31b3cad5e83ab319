"""Answers about a product, as text for a person."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from cpplan.base.numbers import Number
from cpplan.domain.problem import Problem
from cpplan.domain.process import Operation, Process, Subassembly
from cpplan.results.plan import Conflict
from cpplan.results.product import (
    ProductConflict,
    ProductDiagnosis,
    ProductSolution,
    ProductVerdict,
    Translation,
)
from cpplan.views.text import terminal
from cpplan.views.text.terminal import (
    citations,
    counted,
    filled,
    heading,
    name,
    number,
    omitted,
    paragraph,
    status_word,
    stopped_by,
    styled,
    table,
)

if TYPE_CHECKING:
    from cpplan.results.andor import AndOr
    from cpplan.results.product import ImportedProduct

#: An AND/OR graph with more operations is only counted.
_MOST_LISTED = 30
#: Deeper branches of a tree are drawn no further to the right.
_DEEPEST = 12

_FAULTS = {
    "strategy": "The fault is in the strategy: it would fail even if no part were blocked.",
    "union": "The fault is in the union of product and strategy: each is possible alone.",
    None: "A limit came before it was known whether the product or the strategy is at fault.",
}


def _names(names: Sequence[str], most: int = 1000) -> str:
    shown = ", ".join(map(name, names[:most]))
    return f"{shown}, ... ({len(names)} in all)" if len(names) > most else shown


def _subassembly(subassembly: Subassembly) -> str:
    parts = subassembly.parts
    text = name(parts[0]) if len(parts) == 1 else "{" + _names(parts, 6) + "}"
    return f"{text} after {_names(subassembly.done, 4)}" if subassembly.done else text


def process_text(problem: Problem, process: Process) -> list[str]:
    """Read from the top. The main line runs down the left, and each feeder is a branch of it."""
    lines: list[str] = []
    pending: list[tuple[int, str, Subassembly | None]] = [(0, "", process.product)]
    while pending:
        depth, text, subassembly = pending.pop()
        if subassembly is None:
            lines += paragraph(text, "  " + "|  " * min(depth, _DEEPEST))
        elif operation := process.making(subassembly):
            pending.append((depth, _step(problem, process, operation), None))
            if operation.inputs[1:] and process.making(operation.inputs[1]):
                pending.append((depth + 1, "", operation.inputs[1]))
            pending.append((depth, "", operation.inputs[0]))
        else:
            pending.append((depth, f"take {_subassembly(subassembly)}", None))
    return lines


def _step(problem: Problem, process: Process, operation: Operation) -> str:
    if not operation.direction:
        task = problem.task(operation.tasks[0])
        return f"do {name(task.name)}" + (f" ({task.title})" if task.title else "")
    moved = operation.inputs[1]
    verb = "+- add" if process.making(moved) else "add"
    added = _subassembly(Subassembly(moved.parts))
    return f"{verb} {added} from {operation.direction}: {_names(operation.tasks)}"


def _measures(measures: Mapping[str, Number | None]) -> list[str]:
    return filled([f"{key} {number(value)}" for key, value in measures.items()], "  ", ", ")


def conflict_lines(conflict: Conflict | None) -> list[str]:
    if not isinstance(conflict, ProductConflict):
        return []
    doubt = [] if conflict.minimal else ["A limit came first, so fewer may be enough."]
    if conflict.fault != "product":
        cited = heading("These cannot all hold") + citations(conflict.conditions)
        return [*paragraph(_FAULTS[conflict.fault]), *cited, *doubt]
    lines = paragraph(
        f"The fault is in the product: parts {_names(conflict.locked)} lock each other."
    )
    for block in conflict.blocking[: terminal.MOST_ROWS]:
        lines.append(
            f"  blocked {name(block.moved)} by {name(block.by)} {' '.join(block.directions)}"
        )
    return lines + omitted(len(conflict.blocking)) + doubt


def solution_text(problem: Problem, result: ProductSolution) -> list[str]:
    status = status_word(result.status)
    if result.status == "infeasible":
        return [f"{status}: there is no process", *conflict_lines(result.conflict)]
    if result.process is None:
        return [f"{status}: {stopped_by(result.stopped)} came before any process"]
    lines = paragraph(f"{result.objective} = {number(result.value)}", f"{status}: ")
    if result.status != "optimal":
        bound = "" if result.bound is None else f" The bound is {number(result.bound)}."
        lines += paragraph(f"Stopped by {stopped_by(result.stopped)} before a proof.{bound}")
    lines += heading("Process") + process_text(problem, result.process)
    return lines + heading("Measures") + _measures(result.measures)


def verdict_text(problem: Problem, result: ProductVerdict) -> list[str]:
    if result.process is None:
        faults = result.faults[: terminal.MOST_ROWS]
        lines = [f"{styled('invalid', 'bad')}: this is no process of the product"]
        lines += [line for fault in faults for line in paragraph(fault, "  - ")]
        return lines + omitted(len(result.faults))
    if result.valid:
        lines = [f"{styled('valid', 'good')}: the process meets every condition"]
    else:
        broken = counted(len(result.violated), "condition")
        lines = [f"{styled('invalid', 'bad')}: the process breaks {broken}"]
        lines += citations(result.violated)
    lines += heading("Process") + process_text(problem, result.process)
    return lines + heading("Measures") + _measures(result.measures)


def diagnosis_text(problem: Problem, result: ProductDiagnosis) -> list[str]:
    if result.status == "unknown":
        lines = [f"{status_word('unknown')}: a limit came before go or no-go"]
    elif result.status == "infeasible":
        lines = [f"{styled('no-go', 'bad')}: there is no process", *conflict_lines(result.conflict)]
        if result.repair:
            lines += heading("Fewest lines to drop") + citations(result.repair)
    else:
        lines = _feasible_diagnosis(result)
    return lines + _translations(result.anteriorities)


def _feasible_diagnosis(result: ProductDiagnosis) -> list[str]:
    lines = [f"{styled('go', 'good')}: some process meets every condition"]
    if not result.complete:
        lines.append("A limit came first, so more may be forced or redundant than is listed.")
    lines += heading("Forced in every process")
    arcs = [terminal.arc(pair) for pair in result.forced[: terminal.MOST_ROWS]]
    lines += filled(arcs or ["nothing"], "  ", ", ") + omitted(len(result.forced))
    if result.redundant:
        lines += heading("Redundant: each follows from the product and the other lines")
        lines += citations(result.redundant)
    return lines


def _translations(translations: Sequence[Translation] | None) -> list[str]:
    if translations is None:
        return []
    lines = heading("As anteriorities: P(a,b) is a -> b, and Q(a,b) is not (b -> a)")
    for each in translations:
        body = paragraph(each.condition or "nothing", "    ")
        more = ["    ... --json has the rest"] if len(body) > 20 else []
        lines += paragraph(each.term, "  ") + body[:20] + more
    return lines if translations else [*lines, "  there is no term to translate"]


def andor_text(problem: Problem, result: AndOr) -> list[str]:
    if result.status == "infeasible":
        return [
            f"{status_word('infeasible')}: there is no process",
            *conflict_lines(result.conflict),
        ]
    if result.status == "unknown":
        return [f"{status_word('unknown')}: {stopped_by(result.stopped)} came before any process"]
    counts = {
        "subassemblies": result.subassemblies,
        "operations": result.operations,
        "processes": result.processes,
        "OBDD nodes": result.obdd_nodes,
    }
    least = "" if result.exact else "at least "
    rows = [
        (label, least + _grouped(count)) for label, count in counts.items() if count is not None
    ]
    lines = table(rows, indent=0)
    if not result.exact:
        stop = f"Stopped by {stopped_by(result.stopped)}, so these count only a part of the graph."
        return lines + paragraph(f"{stop} Strategy terms make it smaller.")
    if 0 < result.operations <= _MOST_LISTED:
        lines += heading("Operations")
        for operation in result.graph.operations():
            lines += filled(_operation(operation).split(" "), "  ")
    return lines


def _grouped(count: int) -> str:
    return f"{count:,}" if count < 10**40 else number(count)


def _operation(operation: Operation) -> str:
    inputs = " + ".join(map(_subassembly, operation.inputs))
    direction = f" from {operation.direction}" if operation.direction else ""
    return f"{inputs}{direction}: {_names(operation.tasks)}"


def imported_text(result: ImportedProduct, output: str, one_is_free: bool) -> list[str]:
    problem = result.problem
    sizes = (
        f"{counted(len(problem.parts), 'part')}, {counted(len(problem.tasks), 'liaison')}, "
        f"{counted(len(problem.blocking), 'pair')} blocked in some direction"
    )
    other = "--blocked" if one_is_free else "--free"
    return [
        *paragraph(f"Wrote {output}: {sizes}."),
        *paragraph(result.reading),
        f"If the product says otherwise, the matrices may need {other}.",
    ]
