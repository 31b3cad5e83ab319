"""The changes that the page can ask for. Each alters a state, or raises InputError."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import cpplan
from cpplan.webapp import cells, flags, lines
from cpplan.webapp.inputs import Inputs, inspected
from cpplan.webapp.opening import Upload, staff_rows
from cpplan.webapp.snapshot import text_of
from cpplan.webapp.store import Json, write_whole

_MOST_ROWS, _MOST_COLUMNS, _MOST_LETTERS = 1_000_000, 16_000, 32_000
_MOST_SCENARIOS = 12
_OF_TABLE = ("source", "text", "edits")
_OF_SCENARIO = ("settings", "staff", "pins", "line", "search")


def _settings(_: Inputs, state: Json, change: Json) -> None:
    for name, values in change["values"].items():
        if name not in (*flags.READING, *flags.LINE):
            raise cpplan.InputError(f"the app has no setting `{name}`")
        state["settings"][name] = [" ".join(str(each).splitlines()).strip() for each in values]
    state["settings"] = {name: own for name, own in state["settings"].items() if any(own)}
    flags.line_keywords(state["settings"])


def _meaning(path: Path, settings: flags.Settings, state: Json) -> object:
    seen = inspected(path, settings, state["has_settings"])
    first = [(task.name, task.title, task.time) for task in seen.first_tasks]
    return seen.tasks, seen.conditions, seen.total_time, len(seen.questions), first


def _edit(inputs: Inputs, state: Json, edits: list[Json]) -> None:
    """Add edits. Before the first, see that a copy of the table is read as the file itself is."""
    if not state["edits"]:
        write_whole(copy := inputs.own / "copy.xlsx", cells.workbook_bytes(inputs.edited_copy()))
        in_copy = _meaning(copy, flags.without(inputs.settings, "encoding"), state)
        if in_copy != _meaning(inputs.original, inputs.settings, state):
            hint = "Save it as .xlsx in your spreadsheet program, and open that."
            raise cpplan.InputError("a copy of this file would be read differently", hint=hint)
    names = [sheet.name or cells.UNNAMED for sheet in inputs.seen.sheets]
    for edit in edits:
        is_within = 0 < edit["row"] <= _MOST_ROWS and 0 < edit.get("column", 1) <= _MOST_COLUMNS
        if not (is_within and edit["sheet"] in names):
            raise cpplan.InputError("the table has no such cell")
        if len(edit.get("text", "")) > _MOST_LETTERS:
            raise cpplan.LimitError(f"a cell holds at most {_MOST_LETTERS:,} characters")
    state["edits"] += edits


def _cell(inputs: Inputs, state: Json, change: Json) -> None:
    place = {"sheet": change["sheet"], "row": int(change["row"]), "column": int(change["column"])}
    _edit(inputs, state, [{**place, "text": str(change["text"]).strip()}])


def _task_rows(inputs: Inputs) -> tuple[set[int], set[int], set[int]]:
    """Give the rows that are tasks, and those that `rows` and `skip` name."""
    last = max(len(sheet.rows) for sheet in inputs.seen.sheets)
    rows, skip = (flags.row_numbers(inputs.settings.get(n, []), last) for n in ("rows", "skip"))
    return {row.number for row in inputs.seen.rows if row.role == "task"}, rows, skip


def _set_rows(inputs: Inputs, state: Json, rows: set[int], skip: set[int]) -> None:
    values = {"rows": flags.row_ranges(rows), "skip": flags.row_ranges(skip)}
    _settings(inputs, state, {"values": values})


def _row(inputs: Inputs, state: Json, change: Json) -> None:
    """Leave out a row that is a task, or take one that is none."""
    number, (tasks, rows, skip) = int(change["row"]), _task_rows(inputs)
    if number in tasks or number in skip:
        _set_rows(inputs, state, rows, skip ^ {number})
    else:
        _set_rows(inputs, state, (rows or tasks) | {number}, skip)


def _new_task(inputs: Inputs, state: Json, change: Json) -> None:
    """Insert a row under the last task. `cells` has its texts, by the numbers of the columns."""
    tasks, rows, skip = _task_rows(inputs)
    if not tasks:
        raise cpplan.InputError("no row of this table is a task yet")
    number = max(tasks) + 1
    place = {"sheet": inputs.seen.sheet or cells.UNNAMED, "row": number}
    filled = [{**place, "column": int(at), "text": str(t)} for at, t in change["cells"].items()]
    _edit(inputs, state, [place, *filled])
    rows, skip = ({each + (each >= number) for each in own} for own in (rows, skip))
    _set_rows(inputs, state, rows and rows | {number}, skip)


def _text(_: Inputs, state: Json, change: Json) -> None:
    state["text"] = str(change["text"])


def _part_time(inputs: Inputs, state: Json, change: Json) -> None:
    """Write a part's time into the line of the text that declares it."""
    name, time = re.escape(change["part"]), str(change["time"]).replace(",", ".")
    if not re.fullmatch(r"\d+(\.\d+)?", time):
        raise cpplan.InputError(f"a time is a number like 12.5, not “{change['time']}”")
    text = text_of(inputs) or ""
    head = rf'^[ \t]*part[ \t]+(?:"{name}"|{name})(?=\s|$)(?:[ \t]+"(?:[^"\\\n]|\\.)*")?'
    if not (found := re.search(rf"({head})(.*)", text, re.MULTILINE)):
        hint = "Give it a line like `part cover time=12` in the file's text."
        raise cpplan.InputError("this part has no line of its own", hint=hint)
    rest = re.sub(r"[ \t]+time=\S+", "", found[2], count=1)
    state["text"] = f"{text[: found.end(1)]} time={time}{rest}{text[found.end() :]}"


def _staff(inputs: Inputs, state: Json, change: Json) -> None:
    rows = change["rows"]
    state["staff"] = rows and [[str(cell).strip() for cell in row] for row in rows]
    if not rows:
        state["settings"] = flags.without(state["settings"], "skill", "absent")
        state["line"] = state["line"] and {**state["line"], "staff": []}


def add_files(inputs: Inputs, state: Json, role: str, files: list[Upload]) -> None:
    """Take further files, as the staff, as routings, or as the line."""
    for name in [inputs.work.keep_file(*each) for each in files]:
        path = inputs.work.given(name)
        if role == "staff":
            state["staff"] = staff_rows(path)
        elif role == "line":
            _take_judged(inputs, state, path)
        elif name not in state["routings"]:
            cpplan.learn(inputs.as_read, [path])
            state["routings"].append(name)


def _routing(inputs: Inputs, state: Json, change: Json) -> None:
    """Take the work's own file for a routing, drop a routing, or take the tasks from one."""
    name = change["name"]
    if name not in (state["source"], *state["routings"]):
        raise cpplan.InputError("there is no such routing")
    if change["use"] == "tasks":
        state |= {"source": name, "text": None, "edits": [], "has_settings": False}
        state["settings"] = flags.without(state["settings"], *flags.READING)
    else:
        others = [each for each in state["routings"] if each != name]
        state["routings"] = [*others, name] if change["use"] else others


def _answer(inputs: Inputs, state: Json, change: Json) -> None:
    pair = [inputs.tasks.task(change[end]).name for end in ("before", "after")]
    state["answers"] = [each for each in state["answers"] if each[:2] != pair]
    if "needed" in change:
        state["answers"].append(
            [*pair, None if change["needed"] is None else bool(change["needed"])]
        )


def _pins(_: Inputs, state: Json, change: Json) -> None:
    stations = lines.stations_of(state["line"]) if state["line"] else {}
    for task in change["tasks"]:
        state["pins"].pop(task, None)
        state["pins"] |= {task: stations[task]} if change["pinned"] else {}


def _take_judged(inputs: Inputs, state: Json, line: Json | Path) -> None:
    _take_line(state, lines.kept(lines.judged(inputs, line).line))


def _take_line(state: Json, line: Json) -> None:
    """Keep a line that the user made. A pinned task takes its pin along."""
    state["line"], state["search"] = line, None
    stations = lines.stations_of(state["line"])
    state["pins"] = {task: stations.get(task, at) for task, at in state["pins"].items()}


def _edited_line(inputs: Inputs, state: Json, change: Json) -> None:
    write_whole(path := inputs.own / "edited.csv", "\ufeff" + str(change["table"]))
    _take_judged(inputs, state, path)


def _move(inputs: Inputs, state: Json, change: Json) -> None:
    task = inputs.tasks.task(change["task"]).name
    moved = lines.with_task_at(state["line"], task, int(change["station"]), change.get("side"))
    _take_judged(inputs, state, moved)


def _own_line(inputs: Inputs, state: Json, _: Json) -> None:
    _take_judged(inputs, state, inputs.source)


def _offer(inputs: Inputs, state: Json, change: Json) -> None:
    """Take a remedy or a point of a sweep: its settings and its line."""
    kind = "sweep" if change["kind"] == "sweep" else "explain"
    offer = (inputs.work.found(kind) or {})["offers"][int(change["at"])]
    _settings(inputs, state, offer)
    _take_line(state, offer["line"])


def _keep_scenario(inputs: Inputs, state: Json, change: Json) -> None:
    if len(state["scenarios"]) >= _MOST_SCENARIOS:
        raise cpplan.LimitError(f"at most {_MOST_SCENARIOS} scenarios are kept; delete one first")
    verdict = lines.verdict_view(inputs, state)
    scenario = {name: state[name] for name in _OF_SCENARIO}
    scenario["table"] = {name: state[name] for name in (*_OF_TABLE, "routings", "answers")}
    scenario |= {name: verdict[name] for name in ("figures", "fault_count")}
    scenario["proved"] = bool(verdict["search"]) and verdict["search"]["status"] == "optimal"
    name = str(change["name"]).strip()[:80] or f"Scenario {len(state['scenarios']) + 1}"
    state["scenarios"].append({**scenario, "name": name, "edited": len(state["edits"])})


def _scenario(_: Inputs, state: Json, change: Json) -> None:
    """Delete a scenario, or go back to it."""
    if change.get("deletes"):
        del state["scenarios"][int(change["at"])]
        return
    scenario = state["scenarios"][int(change["at"])]
    reading = flags.without(state["settings"], *flags.LINE)
    state |= {name: scenario[name] for name in _OF_SCENARIO} | (scenario["table"] or {})
    if not scenario["table"]:
        of_line = {name: own for name, own in state["settings"].items() if name in flags.LINE}
        state["settings"] = reading | of_line


def _paper(_: Inputs, state: Json, change: Json) -> None:
    state["paper"] |= change["values"]


def _seconds(_: Inputs, state: Json, change: Json) -> None:
    with suppress(ValueError):
        state["seconds"] = max(1, min(int(change["seconds"]), 86_400))


CHANGES: dict[str, Callable[[Inputs, Json, Json], None]] = {
    "settings": _settings,
    "cell": _cell,
    "row": _row,
    "new task": _new_task,
    "text": _text,
    "part time": _part_time,
    "staff": _staff,
    "routing": _routing,
    "answer": _answer,
    "pins": _pins,
    "edited line": _edited_line,
    "move": _move,
    "own line": _own_line,
    "offer": _offer,
    "keep scenario": _keep_scenario,
    "scenario": _scenario,
    "paper": _paper,
    "seconds": _seconds,
}
