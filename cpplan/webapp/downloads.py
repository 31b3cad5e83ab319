"""The files that the page shows in a frame or hands to the user, each with its name."""

from __future__ import annotations

from collections.abc import Callable

import cpplan
from cpplan.webapp import lines, wording, workbook
from cpplan.webapp.inputs import Inputs
from cpplan.webapp.store import Json


def with_line(state: Json) -> Json:
    if not state["line"]:
        raise cpplan.InputError("there is no line yet")
    return state


def _named(inputs: Inputs, ending: str) -> str:
    return f"{inputs.original.stem}-{ending}"


def _report(inputs: Inputs, state: Json) -> tuple[str, bytes]:
    page = lines.report_page(inputs, with_line(state))
    return _named(inputs, "line.html"), page.encode("utf-8", "replace")


def _line_workbook(inputs: Inputs, state: Json) -> tuple[str, bytes]:
    verdict = lines.judged(inputs, with_line(state)["line"])
    if not verdict.valid:
        raise cpplan.InputError("this line has faults; mend them, or save the work as it is")
    tasks = inputs.problem if inputs.routings else inputs.tasks
    notes = [wording.for_paper(note, inputs.work.folder) for note in verdict.notes]
    # The saved line names the staff by its place beside the saved file.
    cpplan.save(tasks, verdict.line.replace(notes=tuple(notes)), path := inputs.own / "line.xlsx")
    return _named(inputs, "line.xlsx"), path.read_bytes()


def _steps(inputs: Inputs, state: Json) -> tuple[str, bytes]:
    steps = cpplan.steps(inputs.as_read, time_limit=state["seconds"])
    cpplan.save(inputs.as_read, steps, path := inputs.own / "steps.xlsx")
    return _named(inputs, "steps.xlsx"), path.read_bytes()


def _text(inputs: Inputs, _: Json) -> tuple[str, bytes]:
    """Give the conditions as they stand, for a folder that also has any CAD file."""
    data = inputs.source.read_bytes().replace(b'cad "../given/', b'cad "', 1)
    return _named(inputs, f"edited{inputs.source.suffix}"), data


def _made(name: str) -> Callable[[Inputs, Json], tuple[str, bytes]]:
    return lambda inputs, _: (_named(inputs, name), (inputs.own / name).read_bytes())


FILES: dict[str, Callable[[Inputs, Json], tuple[str, bytes]]] = {
    "line.html": _report,
    "line.xlsx": _line_workbook,
    "work.xlsx": lambda inputs, state: (
        _named(inputs, "work.xlsx"),
        workbook.saved_work(inputs, state),
    ),
    "steps.xlsx": _steps,
    "text": _text,
    "plan.html": _made("plan.html"),
    "sweep.svg": _made("sweep.svg"),
}
