"""The tables of a line with two sides, unattended time, setups or named staff."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from cpplan.base.numbers import Number, spell_rounded
from cpplan.base.wording import cells_wide, join_names
from cpplan.domain.line.placement import Workplace
from cpplan.domain.problem import Problem
from cpplan.results.line import Line, label_of, waiting_times
from cpplan.views.text import terminal
from cpplan.views.text.terminal import MOST_ROWS

_Columns = Mapping[str, Sequence[str]]
#: A column of descriptions needs about so many characters.
_DESCRIPTION_WIDTH = 24


def workplaces_text(problem: Problem, line: Line, keys: Sequence[str]) -> list[str]:
    """Give a row to each workplace, and on a short line to each task, with these attributes."""
    is_short = len(line.placements) <= MOST_ROWS
    places = _with_empty_stations(line)
    lines = ["", *_workplace_table(line, places[:MOST_ROWS], not is_short)]
    lines += terminal.omitted(len(places))
    return [*lines, "", *_task_table(problem, line, keys)] if is_short else lines


def _with_empty_stations(line: Line) -> list[Workplace]:
    empty = [Workplace(at, None, (), 0, 0) for at, own in enumerate(line.stations, 1) if not own]
    return sorted([*line.workplaces, *empty], key=lambda place: place.station)


def _workplace_table(line: Line, places: Sequence[Workplace], lists_tasks: bool) -> list[str]:
    setup, cycle = {each.task: each.setup for each in line.placements}, line.cycle or 0

    def figures(values: Sequence[Number]) -> list[str]:
        return [spell_rounded(value) * bool(p.tasks) for p, value in zip(places, values)]

    words: dict[str, list[str]] = {
        "side": [str(place.side or "") for place in places],
        "worker": [", ".join(place.staff) for place in places],
    }
    if not all(place.tasks for place in places):
        # An empty station is marked in a column that is there anyway, if there is one.
        marked = "side" if any(words["side"]) and not any(words["worker"]) else "worker"
        words[marked] = [w or "(none)" * (not p.tasks) for p, w in zip(places, words[marked])]
    numbers = {
        "workers": figures([p.workers for p in places]) if _is_parallel(line) else [],
        "load": figures([place.load for place in places]),
        "in setups": _amounts([sum(map(setup.__getitem__, place.tasks)) for place in places]),
        "idle": figures([place.workers * cycle - place.load for place in places]),
    }
    # A variant may have the name of another column, so its own gets a space after it.
    for key in line.variant_loads:
        loads = figures([place.variant_loads.get(key, 0) for place in places])
        numbers[key + " " * (key in {*words, *numbers, "station"})] = loads
    listed = [join_names(p.tasks, MOST_ROWS, terminal.name) for p in places if lists_tasks]
    station = {"station": _labels(line, [place.station for place in places])}
    return _table({**station, **words, **numbers, "tasks, in order": listed}, {*station, *numbers})


def _is_parallel(line: Line) -> bool:
    return any(place.workers > 1 for place in line.workplaces)


def _task_table(problem: Problem, line: Line, keys: Sequence[str]) -> list[str]:
    """On two sides the tasks stand in two columns, in the order of their starts."""
    by_task, waits = {each.task: each for each in line.placements}, waiting_times(line)
    placed = [by_task[name] for names in line.stations for name in names]
    tasks = [problem.task(each.task) for each in placed]
    numbers = {
        "station": _labels(line, [each.station for each in placed]),
        "setup": _amounts([each.setup for each in placed]),
        "wait": _amounts([waits[each.task] for each in placed]),
        "start": [spell_rounded(each.start) for each in placed],
        "time": [spell_rounded(each.time) for each in placed],
        "runs on": _amounts([each.unattended for each in placed]),
    }
    columns = dict(numbers)
    for side in ("left", "right", None):
        columns[side or "task"] = [terminal.name(p.task) * (p.side == side) for p in placed]
    if line.shape == "u":
        columns["leg"] = ["back" if each.returning else "out" for each in placed]
    titles = [task.title for task in tasks]
    room = terminal.columns() - _DESCRIPTION_WIDTH * any(titles)
    for key in [key for key in keys if key not in columns]:
        wider = {**columns, key: [task.attributes.get(key, "") for task in tasks]}
        widths = [max(map(cells_wide, [head, *own])) for head, own in wider.items() if any(own)]
        columns = wider if sum(widths) + 2 * len(widths) + 2 <= room else columns
    return _table({**columns, "description": titles}, set(numbers))


def _labels(line: Line, stations: Sequence[int]) -> list[str]:
    """Label each station's first row."""
    return [label_of(line, at) * (at != above) for above, at in zip([0, *stations], stations)]


def _amounts(values: Sequence[Number]) -> list[str]:
    return [spell_rounded(value) if value else "" for value in values]


def _table(columns: _Columns, to_the_right: set[str]) -> list[str]:
    """Lay out the columns that hold anything."""
    filled = {heading: cells for heading, cells in columns.items() if any(cells)}
    right = [at for at, heading in enumerate(filled) if heading in to_the_right]
    return list(map(str.rstrip, terminal.table([list(filled), *zip(*filled.values())], right)))
