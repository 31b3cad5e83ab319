"""All that the page shows of a piece of work, but for the verdict on its line."""

from __future__ import annotations

import re
from collections import Counter

from openpyxl.utils import column_index_from_string

import cpplan
from cpplan.webapp import cells, flags, wording
from cpplan.webapp.inputs import TERMS, Inputs, inputs_of, key_of
from cpplan.webapp.searches import DEPENDS
from cpplan.webapp.store import Json, Work

#: A longer sheet or text is used whole, but only so much of it is shown.
MOST_CELLS, MOST_LETTERS = 200_000, 1_000_000
_MOST_VALUES = 12
_SHOWN = ("source", "settings", "staff", "routings", "answers", "pins", "paper", "seconds")


def snapshot(work: Work) -> Json:
    state, head = work.state, work.head
    view: Json = {name: state[name] for name in _SHOWN}
    view |= {
        "id": work.id,
        "name": head["name"],
        "folder": str(work.folder),
        "can_undo": head["at"] > head["first"],
        "can_redo": head["at"] < head["last"],
        "measuring": state.get("measuring", False),
        "edited": len(state["edits"]),
        "edits": [[e["sheet"], e["row"], e["column"]] for e in state["edits"] if "text" in e],
        "stations": state["line"] and state["line"]["stations"],
        "station_names": state["line"] and state["line"]["station_names"],
        "line_key": key_of(state, (*TERMS, "pins", "line", "search")),
        "chart_key": key_of(state, (*TERMS, "line", "paper")),
        "scenarios": [
            {name: own for name, own in each.items() if name not in ("line", "search", "table")}
            for each in state["scenarios"]
        ],
        "found": _found(work, state),
        "table": None,
        "text": None,
        "problem": None,
        "messages": [],
    }
    if not view["measuring"]:
        _add_reading(view, inputs_of(work, state))
    for name in state.get("unused", ()):
        note = f"the file's setting “{name}” has no effect in the app"
        view["messages"].append(wording.message(note, work.folder, "doubt"))
    return view


def _found(work: Work, state: Json) -> Json:
    """Give those answers of earlier searches that are still true."""
    answers = {kind: work.found(kind) for kind in DEPENDS}
    current = {k: a for k, a in answers.items() if a and a["key"] == key_of(state, DEPENDS[k])}
    for offer in (offer for answer in current.values() for offer in answer.get("offers", ())):
        offer["line"] = bool(offer["line"])
    return current


def _add_reading(view: Json, inputs: Inputs) -> None:
    folder, messages = inputs.work.folder, view["messages"]
    if cad := inputs.state.get("cad"):
        view["cad_command"] = flags.command_line(["from-cad", f"given/{cad}", "-o", "draft.cpplan"])
    view["command"] = flags.command_line(["inspect", *inputs.file_words()])
    try:
        seen = inputs.seen
    except cpplan.InputError as error:
        messages.append(wording.message(error, folder))
        try:
            plain = cpplan.inspect(inputs.source, ignore="settings")
        except cpplan.InputError:
            plain = None
        view["table"] = _table(plain) if plain and plain.sheets else None
        view["text"] = None if view["table"] else text_of(inputs)
        return
    view["table"] = _table(seen) if seen.sheets else None
    view["text"] = None if seen.sheets else text_of(inputs)
    messages += [wording.message(each, folder) for each in seen.questions]
    noted: object = seen
    try:
        view["problem"] = _problem(inputs)
        noted = inputs.problem if inputs.routings else seen
    except cpplan.InputError as error:
        messages += [] if seen.questions else [wording.message(error, folder)]
    asked = {each["place"] for each in messages}
    notes = [each for each in wording.notes_of(noted, folder) if each["place"] not in asked - {""}]
    messages += notes


def text_of(inputs: Inputs) -> str | None:
    """Give the text of a file that is no table, unless it is too long to show."""
    data = inputs.source.read_bytes()
    if len(data) > MOST_LETTERS:
        return None
    given = inputs.settings.get("encoding", [])
    for encoding in (*given, "utf-16" if data[:1] >= b"\xfe" else "utf-8-sig"):
        try:
            return data.decode(encoding)
        except (UnicodeDecodeError, LookupError):
            continue
    return data.decode("cp1252", "replace")


def _table(seen: cpplan.Inspection) -> Json:
    columns = []
    for each in seen.columns:
        letters = re.sub(r"\d+$", "", each.place.rpartition("!")[2])
        where = {"number": column_index_from_string(letters), "name": each.heading or letters}
        columns.append({**where, "role": each.role, "guessed": each.guessed})
    sheets = []
    for sheet in seen.sheets:
        most = max(1, MOST_CELLS // len(sheet.rows[0]))
        shown = {"rows": sheet.rows[:most], "length": len(sheet.rows)}
        sheets.append({"name": sheet.name or cells.UNNAMED, **shown})
    return {
        "sheet": seen.sheet or sheets[0]["name"],
        "sheets": sheets,
        "columns": columns,
        "rows": {row.number: [row.role, row.text] for row in seen.rows[: MOST_CELLS // 2]},
        "skipped": [[each.place, each.reason] for each in seen.skipped[:50]],
    }


def _problem(inputs: Inputs) -> Json:
    problem, learned = inputs.as_read, inputs.learned
    try:
        tasks = inputs.tasks
    except cpplan.InputError:  # A product that cannot be built part by part has no line.
        tasks = problem
    values: dict[str, Counter[str]] = {}
    for task in tasks.tasks:
        for key, text in task.attributes.items():
            values.setdefault(key, Counter())[text] += 1
    order = [column.heading for column in inputs.seen.columns]
    return {
        "tasks": [[task.name, task.title, float(task.time)] for task in tasks.tasks],
        "conditions": len(problem.conditions),
        "assumed": len(learned.assumed) if learned else 0,
        "is_product": problem.is_product,
        "has_cad": bool(problem.cad),
        "cycle": problem.cycle and float(problem.cycle),
        "stations": problem.stations,
        "takt": float(cpplan.LineSettings(**inputs.keywords()).cycle_time or 0),
        "keys": [
            {
                "name": key,
                "values": [text for text, _ in values[key].most_common(_MOST_VALUES)],
                "numeric": all(re.fullmatch(r"[\d.,:\s]+|[-–]", text) for text in values[key]),
            }
            for key in sorted(values, key=lambda key: (order + [key]).index(key))
        ],
    }
