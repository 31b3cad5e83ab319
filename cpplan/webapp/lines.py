"""The line of a piece of work: how it is kept, moved by hand, judged and shown."""

from __future__ import annotations

from typing import Any

import cpplan
from cpplan.webapp import flags, wording
from cpplan.webapp.inputs import TERMS, Inputs, key_of
from cpplan.webapp.store import Json

#: Judging a line may need a search for its order of work, which gets so many seconds.
JUDGING_SECONDS = 10
_MOST_FAULTS = 200


def kept(line: cpplan.Line) -> Json:
    """Give the line as `verify` reads it, without the settings, which may change under it."""
    fields: Json = {
        "stations": [list(tasks) for tasks in line.stations],
        "sequence": list(line.sequence),
        "workers": list(line.workers) if (line.settings.parallel or 1) > 1 else [],
        "station_names": list(line.station_names),
        "staff": [list(names) for names in line.staff],
        "placements": {
            each.task: {"station": each.station, "side": each.side}
            for each in line.placements
            if each.side
        },
    }
    return fields | ({"return_leg": list(line.return_leg)} if line.shape == "u" else {})


def stations_of(line: Json) -> dict[str, int]:
    return {task: at for at, tasks in enumerate(line["stations"], 1) for task in tasks}


def with_task_at(line: Json, task: str, station: int, side: str | None) -> Json:
    """Move one task. `verify` then chooses the order of work anew."""
    stations = [[name for name in tasks if name != task] for tasks in line["stations"]]
    if not 1 <= station <= len(stations) + 1:
        raise cpplan.InputError(f"there is no station {station}")
    names = line["station_names"]
    if station > len(stations):
        stations.append([])
        names = names and [*names, f"{names[-1]}+"]
    stations[station - 1].append(task)
    # Without its station, the task's side says nothing about where the named workers stand.
    sides = {name: own for name, own in line["placements"].items() if name != task}
    sides |= {task: {"side": side}} if side else {}
    changed = {"stations": stations, "station_names": names, "placements": sides}
    return {**line, **changed, "sequence": [], "workers": []}


def figures(line: cpplan.Line) -> Json:
    """Give what the page shows of any line, as numbers that JSON can hold."""
    shares = [place.load / max(1, place.workers) for place in line.workplaces]
    return {
        "stations": len(line.stations),
        "workers": sum(line.workers) or len(line.stations),
        "cycle": float(line.cycle or 0),
        "efficiency": float(line.efficiency or 0),
        "greatest": float(max(shares, default=0)),
        "loads": [round(float(share), 2) for share in shares[:500]],
    }


def judged(inputs: Inputs, line: Any) -> cpplan.LineVerdict:
    """Judge a line that is kept, or one in a file."""
    path = inputs.line_file(line) if isinstance(line, dict) else line
    verdict = cpplan.verify(
        inputs.problem, line=path, time_limit=JUDGING_SECONDS, **inputs.keywords()
    )
    assert isinstance(verdict, cpplan.LineVerdict)
    return verdict


def search_record(state: Json, line: cpplan.Line, command: str) -> Json:
    """Give what a search says of its line, which holds for as long as the terms do."""
    return {
        "key": key_of(state, TERMS),
        "pins": state["pins"],
        "status": line.status,
        "objective": line.objective,
        "value": float(line.value or 0),
        "bound": float(line.bound or 0),
        "stopped": line.stopped,
        "command": command,
    }


def verdict_view(inputs: Inputs, state: Json) -> Json:
    """Give the figures and the faults of the work's line under today's terms."""
    verdict, search = judged(inputs, state["line"]), state["search"]
    labels = verdict.line.station_names
    stations = {t: labels[at - 1] if labels else at for t, at in stations_of(state["line"]).items()}
    # A further pin cannot allow a better line, so a proof outlasts it.
    is_current = bool(search) and search["key"] == key_of(state, TERMS)
    is_current = is_current and search["pins"].items() <= state["pins"].items()
    path = inputs.short(inputs.own / "line.json")
    return {
        "valid": verdict.valid,
        "figures": figures(verdict.line),
        "faults": wording.cited(inputs.tasks, verdict.violated[:_MOST_FAULTS], stations),
        "fault_count": len(verdict.violated),
        "notes": wording.notes_of(verdict, inputs.work.folder),
        "search": search if is_current and verdict.valid else None,
        "outdated": bool(search) and not is_current,
        "command": inputs.command("verify", "--line", path),
    }


def _paper_options(inputs: Inputs, paper: Json) -> tuple[dict[str, Any], flags.Settings]:
    """Give the choices for the chart and the sheets, as keywords and as flags."""
    keys = {key for task in inputs.tasks.tasks for key in task.attributes}
    fields = {"Product": inputs.original.stem}
    fields |= {name: paper[name] for name in ("Product", "Date", "Revision") if paper.get(name)}
    keywords: dict[str, Any] = {"sheet_fields": fields}
    given = {"sheet-field": [f"{name}={text}" for name, text in fields.items()]}
    if paper.get("colour") in keys:
        keywords["colour"], given["colour"] = paper["colour"], [paper["colour"]]
    if paper.get("columns") is not None:
        keywords["sheet_columns"] = [key for key in paper["columns"] if key in keys] or "none"
        given["sheet-columns"] = [",".join(k for k in paper["columns"] if k in keys) or "none"]
    return keywords, given


def report_command(inputs: Inputs, state: Json) -> str:
    given, path = _paper_options(inputs, state["paper"])[1], inputs.own / "line.json"
    more = ["--line", inputs.short(path), *flags.as_flags(given), "-o", "line.html"]
    return inputs.command("report", *more)


def report_page(inputs: Inputs, state: Json) -> str:
    """Give the report of the work's line, which has its chart, its editor and its sheets."""
    options = _paper_options(inputs, state["paper"])[0]
    path = inputs.line_file(state["line"])
    made = cpplan.report(inputs.on_paper, line=path, **options, **inputs.keywords())
    return wording.without_folder(made.html or "", inputs.work.folder)
