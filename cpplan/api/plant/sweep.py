"""`sweep`: headcount against takt."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from math import inf
from typing import Any, Literal, TypeAlias

from cpplan.api.product.shop import tasks_of
from cpplan.base.budget import Budget
from cpplan.base.errors import InputError, LimitError
from cpplan.base.files import PathLike, check_writable, extension, write_atomically
from cpplan.base.lazy import Lazy
from cpplan.base.notes import refuse_warnings, without_cycle_notes
from cpplan.base.numbers import Number, ratio
from cpplan.base.stack import deep_stack
from cpplan.base.wording import counted, join_names, option
from cpplan.domain.line.given import GivenLine
from cpplan.domain.line.settings import LineSettings
from cpplan.domain.line.terms import LineTerms
from cpplan.domain.line_options import OPTIONS, Amount
from cpplan.domain.problem import Problem
from cpplan.formats.answers.line_reader import LineLike, SettingsLike, asked_settings
from cpplan.formats.line_terms.terms import read_terms, terms_for_line
from cpplan.results.notes import for_this_call
from cpplan.results.plant.what_if import Sweep
from cpplan.shop.what_if.sweep import sweep_points

#: Text like "16:20", "360:440:20" or "60,65,72", or the values themselves.
Values: TypeAlias = "Amount | Iterable[Amount] | None"
Swept: TypeAlias = Literal["stations", "cycle", "demand"]
_Writer: TypeAlias = Callable[[Problem, Sweep, str], bytes | str]

MOST_POINTS = 200
#: So much of the time limit is kept for drawing the chart.
_DRAWING_SECONDS = 1.5
_TABLE: _Writer = Lazy("cpplan.formats.answers.sweep_table:write_sweep")
_CHART: _Writer = Lazy("cpplan.views.pictures.line.sweep:sweep_picture")
_JSON: _Writer = Lazy("cpplan.formats.answers.result_json:write_result")
_PAGE: _Writer = Lazy("cpplan.views.report.sweep:sweep_page")
_WRITERS = {
    **dict.fromkeys((".csv", ".tsv", ".xlsx"), _TABLE),
    **dict.fromkeys((".svg", ".png", ".pdf"), _CHART),
    ".html": _PAGE,
    ".json": _JSON,
}


@deep_stack
def sweep(
    problem: Problem,
    *,
    settings: SettingsLike = None,
    stations: Values = None,
    cycle: Values = None,
    demand: Values = None,
    from_line: LineLike | None = None,
    output: PathLike | Iterable[PathLike] | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    **options: Any,
) -> Sweep:
    """Find the least cycle time for each number of stations, or the fewest stations for each takt.

    Parameters
    ----------
    problem : Problem
        The tasks, conditions and rules. The tasks of a product are its parts.
    settings : LineSettings, Line or path, optional
        As for `balance`.
    stations, cycle, demand : str or iterable of numbers, optional
        Give one: as "A:B" or "A:B:STEP" with both ends, as "A,B,C", or as the values. A demand
        needs the keyword `available`.
    from_line : Line, list of lists of tasks, mapping of task to station, or path, optional
        Also find, for each point, the fewest tasks of this line that must move.
    output : path or list of paths, optional
        Files to write: a table (.csv, .tsv, .xlsx, .json), a chart (.svg, .png, .pdf), or a report
        with both and with each point's line (.html).
    time_limit : float, optional
        The most seconds for all points. Without it, each search ends after 5 seconds.
    threads : int, optional
        The most threads to use; by default, one for each core.
    seed : int
        The seed of the random choices.
    **options
        The other fields of `LineSettings`, as keywords.

    Returns
    -------
    Sweep
        A point for each value, with its line and its status.

    Raises
    ------
    InputError
        As `balance` does, or if there is not just one range, or it has more than 200 values.

    Examples
    --------
    >>> import cpplan
    >>> pump = cpplan.read("example:gear-pump")
    >>> swept = sweep(pump, demand="200:400:100", available=27000)
    >>> [(point.demand, point.stations) for point in swept.points]
    [(200, 2), (300, 3), (400, 3)]
    """
    swept, values = _range({"stations": stations, "cycle": cycle, "demand": demand})
    if options.get("renumber") and from_line is None:
        hint = f"Give it with {option('from_line')}."
        raise InputError(f"{option('renumber')} needs an old line", hint=hint)
    asked = asked_settings(settings, {**options, swept: values[0]})
    problem = for_this_call(problem, {"settings": asked})
    from_line = list(from_line) if hasattr(from_line, "__next__") else from_line  # type: ignore[arg-type]
    paths = _outputs(output, [getattr(problem, "source", None), settings, from_line, asked.staff])
    with Budget(time_limit, threads=threads, seed=seed) as budget:
        product, problem = problem, tasks_of(problem)
        terms, old = _terms(problem, asked, from_line)
        if swept == "stations":
            terms = terms.with_settings(cycle=None, demand=None, available=None)
        else:
            terms = terms.with_settings(stations=None)
        requests = [terms.with_settings(**{swept: value}) for value in values]
        is_drawn = any(_WRITERS[extension(path)] in (_CHART, _PAGE) for path in paths)
        search = budget.share(max(0.5, 1 - _DRAWING_SECONDS * is_drawn / (budget.remaining() or 1)))
        points = sweep_points(problem, requests, old, search)
        stopped = next(filter(None, [point.line.stopped for point in points]), None)
        notes = [note for point in points for note in point.line.notes]
        notes += without_cycle_notes([*problem.notes, *product.notes])
        if swept == "stations" and terms.staff is not None and values[-1] > len(terms.staff):
            present = counted(len(terms.staff), "worker")
            notes.append(f"with {present} present, any further stations have no worker")
        is_open = any(point.status in ("feasible", "unknown") for point in points)
        stopped = stopped or (budget.cause() if is_open else None)
        result = Sweep(swept, tuple(points), stopped, notes=tuple(dict.fromkeys(notes)))
        if problem.strict:
            refuse_warnings(result.notes)
        with budget.grace(inf):
            for path in paths:
                write_atomically(path, _WRITERS[extension(path)](problem, result, extension(path)))
    return result


def _terms(
    problem: Problem, asked: LineSettings, line: LineLike | None
) -> tuple[LineTerms, GivenLine | None]:
    if line is None:
        return read_terms(problem, asked, "sweep"), None
    # With a cycle time of its own, the reader does not take that of the old line.
    timed = asked if asked.cycle or asked.demand else asked.replace(cycle=1, available=None)
    terms, old = terms_for_line(problem, timed, line, "balance")
    if old.unknown:
        terms = terms.noting(f"the old line's {join_names(old.unknown)}: no task, so left out")
    if new := [name for name in problem.names if name not in old.station]:
        terms = terms.noting(f"{join_names(new)}: not in the old line, so no move is counted")
    return terms, old


def _range(given: dict[Swept, Values]) -> tuple[Swept, list[Any]]:
    named = [keyword for keyword, values in given.items() if values is not None]
    if len(named) != 1:
        takt = f"{option('demand', '360:440:20')} with {option('available')}"
        hint = f"Give {option('stations', '16:20')}, {option('cycle', '60:75:5')}, or {takt}."
        raise InputError("a sweep takes one range: of stations, cycle times or demands", hint=hint)
    keyword = named[0]
    values: Any = given[keyword]
    if isinstance(values, str):
        values = _steps(keyword, values) if ":" in values else map(str.strip, values.split(","))
    listed = list(islice(values, MOST_POINTS + 1)) if isinstance(values, Iterable) else [values]
    if len(listed) > MOST_POINTS:
        message = f"{option(keyword)}: more values than the limit of {MOST_POINTS}"
        raise LimitError(message, hint="Take a longer step, as in A:B:STEP.")
    if not listed:
        raise InputError(f"{option(keyword)} has no value", hint="Write the smaller end first.")
    return keyword, sorted({OPTIONS[keyword].check(keyword, value) for value in listed})


def _steps(keyword: str, text: str) -> Iterator[Number]:
    if text.count(":") > 2:
        raise InputError(f"{option(keyword)} takes A:B or A:B:STEP, not `{text}`")
    check = OPTIONS[keyword].check
    first, last, step, *_ = [*[check(keyword, each.strip()) for each in text.split(":")], 1]
    return (ratio(first + at * step, 1) for at in range(int((last - first) // step) + 1))


def _outputs(output: Any, inputs: list[Any]) -> list[PathLike]:
    is_one = isinstance(output, str | os.PathLike) or not isinstance(output, Iterable | None)
    paths = [output] if is_one else list(output or ())
    for path in paths:
        check_writable(path, [each for each in inputs if isinstance(each, str | os.PathLike)])
        if extension(path) not in _WRITERS:
            hint = f"End the name in one of {', '.join(_WRITERS)}."
            raise InputError("cannot write a sweep in this format", source=str(path), hint=hint)
    return paths
