"""Steps as tables: those of a sequence, and the instructions for a product."""

from __future__ import annotations

import os
from typing import Any

from cpplan.base.wording import printable
from cpplan.domain.problem import Problem
from cpplan.formats.tables.cells import text_cell
from cpplan.formats.tables.sheet_writer import Cell, Rows, write_sheets
from cpplan.formats.tables.writer import arc_cells, task_rows
from cpplan.results.instructions import Instructions
from cpplan.results.sequence import DIRECTION, Sequence, Step, steps_of


def write_instructions(problem: Problem, found: Instructions, ending: str) -> bytes | str:
    """A workbook has the steps, the parts and the verdict. A text file has the steps alone."""
    warnings = "; ".join(found.warnings)
    steps: Rows = [["step", "do", "how", "guess", "parts", "direction", "turn", "hold", "on"]]
    for step in found.steps:
        words = [step.title, step.text, step.guess or "", ", ".join(step.parts), step.side or ""]
        marks = ["yes" * step.turn, "yes" * step.hold, step.subassembly or ""]
        steps.append([step.number, *words, *marks])
    if ending != ".xlsx":
        extra = ["warnings", warnings, *[""] * len(steps)]
        return write_sheets(
            {"Steps": [[*r, *[e] * bool(warnings)] for r, e in zip(steps, extra)]}, ending
        )
    from cpplan.formats.workbooks.writer import write_workbook

    parts: Rows = [["item", "count", "title", "number", "parts"]]
    parts += [[r.item, r.count, r.title, r.number, ", ".join(r.parts)] for r in found.bom]
    name = os.path.basename(problem.source)
    summary: Rows = [["product", name], ["status", found.status]]
    summary += [["warning", text] for text in found.warnings]
    summary += [["note", text] for text in found.notes if text not in found.warnings]
    if conflict := found.conflict:
        summary += [["these lock each other", ", ".join(conflict.locked)]] * bool(conflict.locked)
        summary += [["in conflict", condition.text] for condition in conflict.conditions]
    failed = found.status * (not found.steps)

    def finish(_: str, sheet: Any) -> None:
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
        # A printed header holds 255 characters, and `&` starts a code in it.
        header = "\n".join(filter(None, [name, failed, warnings and f"Warning: {warnings}"]))
        sheet.oddHeader.left.text = printable(header[:200].replace("&", "+").replace("\n", ". "))

    return write_workbook({"Steps": steps, "Bill of materials": parts, "Summary": summary}, finish)


def step_rows(problem: Problem, answer: Sequence) -> Rows:
    """Give a row for each task or part. For tasks, the predecessors make it read back as a plan."""
    steps = steps_of(problem, answer)
    found: dict[str, list[Cell]] = {
        "step": list(range(1, len(steps) + 1)),
        "changes": [_changed(step) for step in steps],
        "change cost": [sum(change.cost for change in step.changes) for step in steps],
    }
    taken = [*found, *[DIRECTION] * problem.is_product]
    items = {item.name: item for item in problem.parts or problem.tasks}
    attributes = [
        {key: text for key, text in items[name].attributes.items() if key.lower() not in taken}
        for name in answer.sequence
    ]
    if not problem.is_product:
        tasks = [problem.task(s.name).replace(attributes=own) for s, own in zip(steps, attributes)]
        return task_rows(tasks, arc_cells(tasks, answer.arcs or ()), found)
    columns: list[tuple[str, list[Cell]]] = [
        ("step", found.pop("step")),
        ("part", [step.name for step in steps]),
        ("title", [step.title for step in steps]),
        (DIRECTION, [answer.directions.get(step.name, "") for step in steps]),
        *found.items(),
        ("then", [", ".join(step.then) for step in steps]),
    ]
    for key in dict.fromkeys(key for own in attributes for key in own):
        columns.append((key, [own.get(key, "") for own in attributes]))
    return [list(row) for row in zip(*([heading, *cells] for heading, cells in columns))]


def _changed(step: Step) -> str:
    keys = ", ".join("changeover" if change.key is None else change.key for change in step.changes)
    return keys and text_cell(keys)
