"""The sides and the workers that a given line states, fitted to the terms that are in force."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from cpplan.base.errors import InputError
from cpplan.domain.line.given import GivenLine
from cpplan.domain.line.station_names import natural_key
from cpplan.domain.line_options import Side, side_in
from cpplan.formats.tables.staff import name_key

#: These are the headings of a saved line's sides, starts and workers. They differ from those that
#: a user's table is likely to have, such as `Side` for the side that a task needs.
SIDE, START, STAFF = "side of station", "start in station", "worker at station"
_SIDED_LABEL = re.compile(r"(.*\d)[\s./_-]*(l|r|left|right)", re.IGNORECASE)


def with_json_places(line: GivenLine, fields: Mapping[str, Any]) -> GivenLine:
    """Add the sides in `placements`, and the names in `staff`, which has the left side first."""
    placements, staff = fields.get("placements") or {}, fields.get("staff") or []
    if not (isinstance(placements, Mapping) and _are_all(placements.values(), Mapping)):
        raise InputError("`placements` does not give each task an object", source=line.source)
    if not (isinstance(staff, list | tuple) and _are_all(staff, list | tuple)):
        raise InputError("`staff` is not a list of names for each station", source=line.source)
    side: dict[str, Side] = {}
    saved: dict[str, set[Side]] = {}
    for task, own in placements.items():
        if own.get("side") is not None:
            side[task] = read_side(str(own["side"]), task, line.source, "placements")
            saved.setdefault(str(own.get("station")), set()).add(side[task])
    crews: dict[tuple[int, Side | None], tuple[str, ...]] = {}
    for at, names in enumerate(staff, 1):
        crews[at, None] = () if side else tuple(map(str, names))
        used: set[Side] = {"left", "right"} if names[1:] else saved.get(str(at), set())
        crews |= {(at, each): (str(name),) for each, name in zip(sorted(used), names)}
    named = {task: crews.get((at, side.get(task)), ()) for task, at in line.station.items()}
    return line.replace(
        side={task: own for task, own in side.items() if task in line.station},
        staff={task: names for task, names in named.items() if names},
        # The two workers of a station with two sides do not take units in turn.
        workers={} if side else line.workers,
    )


def _are_all(items: Iterable[object], kind: Any) -> bool:
    return all(isinstance(item, kind) for item in items)


def read_side(text: str, task: str, source: str, place: str) -> Side:
    """Read the side at which a line has a task."""
    if side := side_in(text):
        return side
    message = f"task {task}: cannot use `{text[:40]}` as its side"
    raise InputError(message, source=source, place=place, hint="Write left or right.")


def with_sided_labels(line: GivenLine) -> GivenLine:
    """Take the labels `3L` and `3R` for the two sides of station 3, if all labels are like that."""
    found = [match for name in line.names if (match := _SIDED_LABEL.fullmatch(name))]
    if not found or len(found) < len(line.names):
        return line
    names = {natural_key(match[1]): match[1] for match in found}
    is_numbered = all(name.isdecimal() and 0 < int(name[:9]) < 10**4 for name in names.values())
    number = {key: int(names[key]) if is_numbered else at for at, key in enumerate(names, 1)}
    labels = {task: found[at - 1] for task, at in line.station.items()}
    return line.replace(
        station={task: number[natural_key(match[1])] for task, match in labels.items()},
        side={task: read_side(match[2], task, "", "") for task, match in labels.items()},
        names=() if is_numbered else tuple(names.values()),
        length=max(number.values()),
        workers={},
    )


def with_known_names(line: GivenLine, known: Iterable[str]) -> GivenLine:
    """Spell the workers' names as their table does, and split a cell that lists several."""
    spelled = {name_key(name): name for name in known}

    def names_in(cell: str) -> list[str]:
        parts = [cell] if name_key(cell) in spelled else re.split(r"[,/+&]", cell)
        is_list = any(name_key(part) in spelled for part in parts)
        return (
            [spelled.get(name_key(p), p.strip()) for p in parts if p.strip()] if is_list else [cell]
        )

    staff = {task: tuple([n for c in own for n in names_in(c)]) for task, own in line.staff.items()}
    return line.replace(staff=_at_home(line, staff) if line.order == "edited" else staff)


def _at_home(line: GivenLine, staff: Mapping[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    """A task that was moved in a saved line leaves its worker where most of their tasks are."""
    place = {task: (line.station[task], line.side.get(task)) for task in staff}
    sizes, counts = Counter(place.values()), Counter((staff[task], place[task]) for task in staff)
    ranked = sorted(counts, key=lambda pair: (counts[pair], -sizes[pair[1]]))
    home = dict(ranked)
    return {task: crew for task, crew in staff.items() if home[crew] == place[task]}
