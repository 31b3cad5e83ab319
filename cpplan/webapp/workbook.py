"""The work as one workbook: the user's table, and further sheets for all that they have set.

One sheet lists the others, so that the workbook opens again where the work stopped.
"""

from __future__ import annotations

import json
import re
from contextlib import suppress
from typing import Any

import cpplan
from cpplan.webapp import cells, flags
from cpplan.webapp.inputs import Inputs
from cpplan.webapp.store import Json, Work, new_state

_CONTENTS = "cpplan work"
_LINE = [
    "task",
    "station",
    "order in station",
    "side of station",
    "worker at station",
    "workers",
    "leg",
]
_ANSWERS = {"yes": True, "no": False, "": None}
#: A cell holds 32,767 characters, so a longer text goes on in the next ones.
_CELL = 30_000


def saved_work(inputs: Inputs, state: Json) -> bytes:
    book, settings = _table_of(inputs)
    contents = [["holds", "sheet"]]

    def add(kind: str, name: str, rows: cells.Rows) -> str:
        contents.append([kind, cells.add_sheet(book, name, rows)])
        return contents[-1][1]

    if state["staff"]:
        settings["staff"] = [add("staff", "Staff", state["staff"])]
    ignored = [add("line", "Line", _line_rows(state["line"]))] if state["line"] else []
    # A command that reads this workbook does not use these sheets, and so it warns of them.
    if pins := [[task, str(at)] for task, at in state["pins"].items()]:
        add("pins", "Pins", [["pinned", "to station"], *pins])
    for path in inputs.routings:
        seen = cpplan.inspect(path)
        if not seen.sheets:
            raise cpplan.InputError(
                "a workbook holds only routings that are tables", source=path.name
            )
        add("routing", path.stem, next(s.rows for s in seen.sheets if s.name == seen.sheet))
    words = {needed: word for word, needed in _ANSWERS.items()}
    if answers := [[before, after, words[needed]] for before, after, needed in state["answers"]]:
        add("answers", "Answers", [["before", "after", "needed"], *answers])
    settings["ignore"] = [*settings.get("ignore", []), *ignored, _CONTENTS]
    stated = [[name, value] for name, values in settings.items() for value in values]
    add("settings", "Settings", [["setting", "value"], *stated])
    rest = {name: state[name] for name in ("paper", "seconds")}
    # The table now has the edits, and a scenario's own would not fit it.
    rest["scenarios"] = [{**each, "table": None} for each in state["scenarios"]]
    rest["stations"] = state["line"] and len(state["line"]["stations"])
    rest["station_names"] = state["line"] and state["line"]["station_names"]
    text = json.dumps(rest)
    contents.append(["other", *[f"[{text[at : at + _CELL]}]" for at in range(0, len(text), _CELL)]])
    book[cells.add_sheet(book, _CONTENTS, contents)].sheet_state = "hidden"
    return cells.workbook_bytes(book)


def _table_of(inputs: Inputs) -> tuple[cells.Workbook, flags.Settings]:
    """Give the table without the settings that it came with, and the settings that it needs now."""
    settings = flags.without(inputs.settings, "encoding")
    if not inputs.seen.sheets:
        cpplan.convert(inputs.as_read, path := inputs.own / "table.xlsx")
        return cells.load(path), flags.without(settings, *flags.READING)
    book = inputs.edited_copy()
    for area in (each for each in inputs.seen.skipped if each.reason == "settings"):
        name, _, span = area.place.rpartition("!")
        sheet = book[name or cells.UNNAMED]
        for row in sheet[span if ":" in span else f"{span}:{span}"]:
            for cell in row:
                cell.value = None
        if not any(any(row) for row in sheet.iter_rows(values_only=True)):
            book.remove(sheet)
    return book, {"sheet": [inputs.seen.sheet or cells.UNNAMED], **settings}


def _line_rows(line: Json) -> cells.Rows:
    rows, back = [_LINE], line.get("return_leg")
    for at, tasks in enumerate(line["stations"]):
        sides = [line["placements"].get(task, {}).get("side", "") for task in tasks]
        names = line["staff"][at] if line["staff"] else []
        crews = dict(zip(sorted(set(sides)), names)) if any(sides) else {"": "; ".join(names)}
        label = line["station_names"][at] if line["station_names"] else str(at + 1)
        workers = str(line["workers"][at]) if line["workers"] else ""
        for turn, (task, side) in enumerate(zip(tasks, sides), 1):
            leg = "" if back is None else "2" if task in back else "1"
            rows.append([task, label, str(turn), side, crews.get(side, ""), workers, leg])
    used = [column for column in zip(*rows) if any(column[1:])]
    return list(zip(*used))


def _line_from(rows: cells.Rows, count: int, names: list[str]) -> Json:
    placed = [dict(zip(rows[0], row)) for row in rows[1:] if row[0]]
    number = {name: at for at, name in enumerate(names, 1)}
    for each in placed:
        label = each["station"]
        if not (label in number or (not names and re.fullmatch(r"[1-9]\d{0,3}", label))):
            raise cpplan.InputError(f"in the sheet Line, `{label}` is no station of this line")
    at_station: dict[int, list[dict[str, str]]] = {}
    for each in sorted(placed, key=lambda own: float(own.get("order in station") or "inf")):
        at_station.setdefault(number.get(each["station"]) or int(each["station"]), []).append(each)
    stations = [at_station.get(at, []) for at in range(1, max(count, *at_station) + 1)]
    back = [each["task"] for own in reversed(stations) for each in own if each.get("leg") == "2"]
    out = [each["task"] for own in stations for each in own if each.get("leg") != "2"]
    line = {
        "stations": [[each["task"] for each in own] for own in stations],
        "sequence": [*out, *back],
        "workers": [int(own[0].get("workers") or 1) if own else 1 for own in stations],
        "station_names": names,
        "staff": list(map(_crew, stations)) if "worker at station" in rows[0] else [],
        "placements": {
            each["task"]: {"station": at, "side": each["side of station"]}
            for at, own in enumerate(stations, 1)
            for each in own
            if each.get("side of station")
        },
    }
    line |= {} if "workers" in rows[0] else {"workers": []}
    return line | ({"return_leg": back} if "leg" in rows[0] else {})


def _crew(placed: list[dict[str, str]]) -> list[str]:
    """List the names at one station, with the left side first."""
    by_side = {each.get("side of station", ""): each["worker at station"] for each in placed[::-1]}
    return [name for side in sorted(by_side) for name in by_side[side].split("; ") if name]


def saved_state(work: Work, name: str) -> Json | None:
    """Give the state that this file of `given/` holds, if it is a workbook of saved work."""
    sheets: dict[str, Any] = {}
    if name.lower().endswith(".xlsx"):
        with suppress(cpplan.InputError):
            seen = cpplan.inspect(work.given(name), ignore="settings")
            sheets = {sheet.name: sheet.rows for sheet in seen.sheets}
    if _CONTENTS not in sheets:
        return None
    try:
        return _state_in(work, name, sheets)
    except cpplan.InputError:
        raise
    except (ValueError, LookupError, TypeError) as error:
        hint = f"Delete its hidden sheet “{_CONTENTS}” to open it as a plain table."
        message = f"the sheets that the app added cannot be read ({error})"
        raise cpplan.InputError(message, source=name, hint=hint) from None


def _state_in(work: Work, name: str, sheets: dict[str, Any]) -> Json:
    *listed, other = sheets[_CONTENTS][1:]
    rest = json.loads("".join(cell[1:-1] for cell in other[1:]))
    own = {sheet: kind for kind, sheet, *_ in listed if sheet in sheets}
    book = cells.load(work.given(name))
    for sheet in (*own, _CONTENTS):
        book.remove(book[sheet])
    work.given(name).unlink()
    plain = re.sub(r"-work( ?\(\d+\))?(?=\.xlsx$)", "", name)
    state = new_state(work.keep_file(plain, cells.workbook_bytes(book)))
    state |= {key: rest[key] for key in ("paper", "seconds", "scenarios")}
    for sheet, kind in own.items():
        rows = sheets[sheet]
        filled = [row for row in rows[1:] if row[0]]
        if kind == "staff":
            state["staff"] = [list(row) for row in rows]
        elif kind == "line":
            state["line"] = _line_from(rows, rest["stations"], rest["station_names"])
        elif kind == "pins":
            state["pins"] = {row[0]: int(row[1]) for row in filled}
        elif kind == "routing":
            state["routings"].append(work.keep_file(f"{sheet}.csv", cells.csv_bytes(rows)))
        elif kind == "answers":
            state["answers"] = [[row[0], row[1], _ANSWERS[row[2].lower()]] for row in filled]
        else:
            for flag, value, *_ in filled:
                if flag not in (*flags.READING, *flags.LINE, "staff"):
                    raise cpplan.InputError(f"the app has no setting `{flag}`", source=name)
                if flag != "staff" and not (flag == "ignore" and value in (*own, _CONTENTS)):
                    state["settings"].setdefault(flag, []).append(value)
    return state
