"""From the terms of a line to the searches, and from what they find back to a `Line`."""

from __future__ import annotations

from contextlib import suppress

from cpplan.base.budget import Budget, OutOfMemory, OutOfTime
from cpplan.base.errors import LimitError
from cpplan.base.lazy import Lazy
from cpplan.base.numbers import Number, ratio, spell_rounded
from cpplan.base.search.turns import SECOND
from cpplan.domain.line.terms import GivenLine, LineTerms
from cpplan.domain.problem import Problem
from cpplan.domain.rules import rules_of
from cpplan.results.line import Line
from cpplan.shop.lines.conflict import find_line_conflict
from cpplan.shop.lines.dispatch import LineSearch
from cpplan.shop.lines.incumbent import LineIncumbent
from cpplan.shop.lines.layout import Route, laid_out
from cpplan.shop.lines.spec import Assignment, LineSpec, Target
from cpplan.shop.lines.staffing import shortest_cycle, workers_for
from cpplan.shop.lines.ties.stages import even_out
from cpplan.shop.units import in_whole_units

#: The most workers at one station, where so many could be of use.
MOST_PARALLEL = 1000

_find_conflict = Lazy("cpplan.planning.diagnosis.conflicts:find_conflict")


def find_line(
    problem: Problem,
    terms: LineTerms,
    blank: Line,
    old: GivenLine | None,
    even: bool,
    budget: Budget,
) -> tuple[Line, LineTerms]:
    """Fill in the answer but for its plan. The terms come back with the stations that it needed."""
    times, unit = in_whole_units(list(terms.times.values()))
    cycle = ratio(terms.cycle or 0, unit)
    home = {at: old.station[n] for at, n in enumerate(problem.names) if old and n in old.station}
    parallel = _useful_workers(terms, sum(times), cycle)
    spec = LineSpec(problem.names, times, terms.rules, parallel, terms.shape == "u", home)
    best = LineIncumbent(spec, "workers" if cycle else "cycle", Target(cycle, terms.stations or 0))
    rules = rules_of(problem, every_sequence=True)
    search, stopped, is_fewest = None, None, True
    try:
        search = LineSearch(rules, spec, budget)
        if not search.begin(best, budget):
            conflict, reason = (
                _find_conflict(problem, rules, budget),
                "No sequence meets the conditions.",
            )
            return blank.replace(status="infeasible", reason=reason, conflict=conflict), terms
        if old:
            best, is_fewest = _find_room(search, best, terms.stations or 0, budget)
        search.close(best, budget)
    except (OutOfTime, OutOfMemory) as error:
        stopped = budget.cause(error)
    if old and best.line and best.goal != "moves":
        best, is_fewest = _fewest_moves(best, terms.stations or 0), False
    scale = ratio(unit, spec.grain) if best.goal == "cycle" else 1
    if best.line is None or search is None:
        if stopped:
            return blank.replace(
                bound=0 if old else ratio(best.low * scale, 1), stopped=stopped
            ), terms
        conflict = find_line_conflict(rules, best, budget)
        return blank.replace(status="infeasible", reason=_reason(terms), conflict=conflict), terms
    is_best = best.closed and is_fewest
    line = _with_line(blank, terms, even_out(search, best, budget) if even else best.line, old)
    if old and terms.stations and sum(line.workers) > terms.stations:
        line = line.replace(notes=(*line.notes, _too_few(terms, line, is_fewest)))
        terms = terms.replace(stations=sum(line.workers))
    bound = min(ratio(best.low * scale, 1), line.value or 0)
    if is_best or (is_fewest and bound == line.value):
        return line.replace(status="optimal", bound=line.value), terms
    return line.replace(status="feasible", bound=bound, stopped=stopped or budget.cause()), terms


def _useful_workers(terms: LineTerms, total: int, cycle: Number) -> int:
    useful = max(1, int(-(-total // cycle))) if cycle else terms.stations or 1
    if (parallel := min(terms.parallel, useful)) > MOST_PARALLEL:
        raise LimitError(f"more workers at one station than the limit of {MOST_PARALLEL:,}")
    return parallel


def _find_room(
    search: LineSearch, fewest: LineIncumbent, wanted: int, budget: Budget
) -> tuple[LineIncumbent, bool]:
    """Find a line of the stations wanted, or else of the fewest, and pose the question of moves.

    Also says whether the number of stations is settled. Without any line, `fewest` comes back.
    """
    if fewest.low <= wanted:  # mending the old line is often far easier than finding a new one
        moves = LineIncumbent(fewest.spec, "moves", Target(fewest.given.cycle, wanted))
        if fewest.line:
            moves.offer(fewest.line)
        with suppress(OutOfTime, OutOfMemory):
            if moves.line is None:
                search.close(moves, budget.share(0.5), SECOND)
        if moves.line:
            return moves, True
        if moves.closed:
            fewest.refute(wanted)
    fewest.low = max(fewest.low, min(wanted, fewest.high - (fewest.line is None)))
    with suppress(OutOfTime, OutOfMemory):
        search.close(fewest, budget.share(0.5))
    if fewest.line is None:
        search.close(fewest, budget)
    return (_fewest_moves(fewest, wanted) if fewest.line else fewest), fewest.closed


def _fewest_moves(fewest: LineIncumbent, wanted: int) -> LineIncumbent:
    assert fewest.line
    target = Target(fewest.given.cycle, max(wanted, fewest.high))
    moves = LineIncumbent(fewest.spec, "moves", target)
    moves.offer(fewest.line)
    return moves


def _with_line(blank: Line, terms: LineTerms, found: Assignment, old: GivenLine | None) -> Line:
    names = list(terms.times)
    station = {names[task]: at for at, load in enumerate(found.stations, 1) for task in load}
    route = Route([names[task] for task in found.sequence], len(names) - len(found.back))
    line = laid_out(blank, terms, station, route)
    cycle = terms.cycle or shortest_cycle(line.loads, terms.stations or 0, terms.parallel)
    workers = workers_for(line.loads, cycle)
    before = old.station if old else {}
    moved = {n: (before[n], station[n]) for n in names if before.get(n, station[n]) != station[n]}
    value = {"stations": sum(workers), "cycle": cycle, "moves": len(moved)}[line.objective]
    return line.replace(value=value, cycle=cycle, workers=tuple(workers), moved=moved)


def _too_few(terms: LineTerms, line: Line, is_fewest: bool) -> str:
    wanted = f"{terms.stations} {'workers' if terms.parallel > 1 else 'stations'}"
    if is_fewest:
        return f"no line has {wanted}, so this one has the fewest possible: {sum(line.workers)}"
    return f"no line of {wanted} was found in time, so this one has {sum(line.workers)}"


def _reason(terms: LineTerms) -> str:
    if terms.cycle:
        return f"At a cycle time of {spell_rounded(terms.cycle)}, no line keeps to all the rules."
    size = f"{terms.stations} {'worker' if terms.parallel > 1 else 'station'}"
    return f"With {size}{'s' * (terms.stations != 1)}, no line keeps to all the rules."
