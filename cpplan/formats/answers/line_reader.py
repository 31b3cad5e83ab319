"""A user's line, and the settings that it records: from a file, a `Line`, or plain lists."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

from cpplan.base.errors import InputError
from cpplan.base.files import PathLike, extension, locate, read_bytes, source_name
from cpplan.base.wording import option
from cpplan.domain.line.given import GivenLine
from cpplan.domain.line.settings import LineSettings, from_statements, overruled
from cpplan.domain.line_options import OPTIONS
from cpplan.domain.problem import Problem
from cpplan.domain.settings import Setting
from cpplan.formats.answers.line_cells import Entry, line_from, whole_number, with_saved_facts
from cpplan.formats.answers.line_places import SIDE, STAFF, read_side, with_json_places
from cpplan.formats.answers.line_record import MADE_UNDER, ORDER, read_record, saved_settings
from cpplan.formats.answers.reader import stored_result
from cpplan.formats.registry import problem_of
from cpplan.formats.staff_path import as_read
from cpplan.formats.tables.cells import cell_text
from cpplan.formats.text.decoding import decode, is_workbook
from cpplan.results.line import Line

#: A `Line`, each station's tasks, each task's station, or the path of a file.
LineLike: TypeAlias = "Line | Iterable[Iterable[str]] | Mapping[str, int | str] | PathLike"
#: Settings, or a line or a file that holds some.
SettingsLike: TypeAlias = "LineSettings | Line | PathLike | None"

_HINT = "Give what `cpplan balance -o` saved, or a task table with a column headed `station`."


def read_line(problem: Problem, line: LineLike) -> GivenLine:
    """Read which station each task has. The caller decides about missing and unknown tasks."""
    if isinstance(line, str | os.PathLike):
        given = _read_file(problem, line)
    elif isinstance(line, Line):
        given = _from_fields(line.to_json(), "")
    elif isinstance(line, Mapping):
        given = line_from([Entry(str(task), str(at)) for task, at in line.items()], "")
    else:
        given = _from_fields({"stations": line}, "")
    known = set(problem.names)
    station = {task: at for task, at in given.station.items() if task in known}
    if not station:
        message = "this line has none of the problem's tasks"
        raise InputError(message, source=given.source, hint=_HINT)
    unknown = tuple([task for task in given.station if task not in known])
    length = max(len(given.names), *given.station.values())
    return given.replace(
        station=station,
        unknown=unknown,
        length=length,
        settings=as_read(given.settings, given.source) if given.source else given.settings,
        side={task: side for task, side in given.side.items() if task in known},
        staff={task: names for task, names in given.staff.items() if task in known},
    )


def asked_settings(settings: SettingsLike, keywords: Mapping[str, Any]) -> LineSettings:
    """Lay a public function's keywords over its `settings`. Raises TypeError for an unknown one."""
    for keyword in keywords.keys() - OPTIONS.keys():
        raise TypeError(f"unexpected keyword argument {keyword!r}")
    if isinstance(settings, str | os.PathLike):
        settings = from_statements(recorded_settings(settings), source_name(settings))
    lower = settings.settings if isinstance(settings, Line) else settings or LineSettings()
    if not isinstance(lower, LineSettings):
        raise InputError(f"`settings` must be a LineSettings, a Line or a path, not {settings!r}")
    return overruled(lower, LineSettings(**keywords))


def recorded_settings(path: PathLike) -> tuple[Setting, ...]:
    """Read the settings of a saved line, or of any problem or table that states some."""
    source, data, suffix = source_name(path), read_bytes(path), extension(locate(path))
    if suffix == ".graphml":
        found = _from_graphml(data, source).settings
    elif listing := _as_problem(data, source, suffix):
        found = listing.settings
    elif (fields := _as_result(data, source)) is not None:
        found = _listed_settings(fields, source)
    else:
        from cpplan.formats.answers.line_sheet import record_in
        from cpplan.formats.tables.sheets import sheets_of

        found = record_in(sheets_of(data, source, None, suffix)).settings
    if not found:
        hint = f"Give {option('settings')} a line that this version saved, or a table of settings."
        raise InputError("this file records no settings", source=source, hint=hint)
    return as_read(found, source)


def _read_file(problem: Problem, path: PathLike) -> GivenLine:
    source = source_name(path)
    if source == problem.source == source_name("-"):
        hint = "Put the problem or the line in a file."
        raise InputError("the problem has used up standard input", source=source, hint=hint)
    data, suffix = read_bytes(path), extension(locate(path))
    if suffix == ".graphml":
        return _from_graphml(data, source)
    if listing := _as_problem(data, source, suffix):
        placed = [task for task in listing.tasks if "station" in task.attributes]
        return line_from([Entry(task.name, task.attributes["station"]) for task in placed], source)
    if (fields := _as_result(data, source)) is not None:
        return _from_fields(fields, source)
    from cpplan.formats.answers.line_sheet import line_in
    from cpplan.formats.tables.sheets import sheets_of

    if line := line_in(sheets_of(data, source, None, suffix), problem):
        return line
    raise InputError("no table here has tasks and their stations", source=source, hint=_HINT)


def _as_problem(data: bytes, source: str, suffix: str) -> Problem | None:
    if not is_workbook(data) and '"cpplan-problem"' in decode(data, source).text[:200]:
        return problem_of(data, source, ".json")
    return problem_of(data, source, suffix) if suffix == ".cpplan" else None


def _as_result(data: bytes, source: str) -> Mapping[str, Any] | None:
    text = "" if is_workbook(data) else decode(data, source).text.lstrip()
    if text[:1] == "[":
        return {"stations": stored_result(text, source).get("arcs")}
    return stored_result(text, source) if text[:1] == "{" else None


def _from_fields(fields: Mapping[str, Any], source: str) -> GivenLine:
    """Read the fields of a line's JSON. Only `stations` must be there."""
    stations, entries = fields.get("stations"), []
    if not isinstance(stations, Iterable) or isinstance(stations, str) or not stations:
        raise InputError("this holds no line", source=source, hint=_HINT)
    for at, tasks in enumerate(stations := list(stations), 1):
        if not isinstance(tasks, Iterable) or isinstance(tasks, str):
            raise InputError(f"station {at} is not a list of tasks", source=source)
        entries += [Entry(str(task), str(at)) for task in tasks]
    line = line_from(entries, source)
    sequence, back, names, workers = (
        list(map(str, own)) if isinstance(own := fields.get(key), list | tuple) else []
        for key in ("sequence", "return_leg", "station_names", "workers")
    )
    if names and len(names) < max(line.station.values(), default=0):
        raise InputError("`station_names` lacks the name of a station", source=source)
    line = line.replace(
        workers={
            at: whole_number(count, f"the workers of station {at}", source)
            for at, count in enumerate(workers, 1)
            if count != "0"
        },
        names=tuple(names),
        trailing=max(0, len(stations) - max([len(names), *line.station.values()])),
        settings=_listed_settings(fields, source),
    )
    if sequence:
        # A saved line that has not been edited has the same order in both fields.
        returning, at_of = frozenset(back), line.station
        listed = sorted(at_of, key=lambda t: (1, -at_of[t]) if t in returning else (0, at_of[t]))
        line = line.replace(order="stated" if listed == sequence else "edited")
        line = line.replace(returning=returning) if "return_leg" in fields else line
    line = with_json_places(line, fields)
    return with_saved_facts(line, fields.get("cycle_time"), fields.get("shape"))


def _listed_settings(fields: Mapping[str, Any], source: str) -> tuple[Setting, ...]:
    listed = fields.get("settings", []) if "stations" in fields else []
    if not (isinstance(listed, list) and all(isinstance(each, dict) for each in listed)):
        raise InputError("`settings` is not a list of names and values", source=source)
    stated = [
        Setting(str(e.get("name")), str(e.get("value", "")), place="settings") for e in listed
    ]
    return saved_settings(stated, source)


def _from_graphml(data: bytes, source: str) -> GivenLine:
    import networkx

    try:
        graph = networkx.read_graphml(io.BytesIO(data))
    except (SyntaxError, ValueError, LookupError, TypeError, networkx.NetworkXError) as error:
        raise InputError(f"this is not valid GraphML: {error}", source=source) from None
    entries, facts = [], graph.graph
    for task, own in graph.nodes(data=True):
        if "station" in own:
            rank = whole_number(own[ORDER], f"task {task}", source) if ORDER in own else None
            station, workers, leg = (str(own.get(key, "")) for key in ("station", "workers", "leg"))
            side = read_side(str(own[SIDE]), task, source, "") if SIDE in own else None
            staff = cell_text(str(own.get(STAFF, "")))
            entries.append(Entry(task, station, rank, workers, leg, "", side, staff))
    line = line_from(entries, source, read_record(str(facts.get(MADE_UNDER, "")), source))
    return with_saved_facts(line, facts.get("cycle"), facts.get("shape"))
