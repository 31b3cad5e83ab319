"""Judging a user's own line."""

from __future__ import annotations

from cpplan.base.budget import Budget
from cpplan.base.errors import InputError
from cpplan.base.wording import join_names, option
from cpplan.checkers.line import violated_by_line
from cpplan.domain.entities import unknown_name
from cpplan.domain.line.given import GivenLine
from cpplan.domain.line.settings import LineSettings
from cpplan.domain.line.terms import CitedRule, LineTerms
from cpplan.domain.problem import Problem
from cpplan.domain.rules import rules_of
from cpplan.formats.answers.line_reader import LineLike
from cpplan.formats.line_terms.terms import terms_for_line
from cpplan.results.line import LINE_MEASURES, LineVerdict
from cpplan.shop.lines.given.completion import Completion
from cpplan.shop.lines.given.ordering import find_route, reordered_stations
from cpplan.shop.lines.result import Route, blank_line, line_of, size_of, sparsest_plan


def judge_line(
    problem: Problem, line: LineLike, settings: LineSettings, command: str, as_saved: bool = False
) -> tuple[LineTerms, LineVerdict]:
    """Judge a line by the conditions, the problem's rules and these settings.

    A line that is taken `as_saved`, to be shown or simulated, keeps its own shape, workers and
    cycle time unless the settings give others. Works within `Budget.current()`, and raises
    OutOfTime or InputError.
    """
    budget = Budget.current()
    terms, given = terms_for_line(problem, settings, line, command, as_saved)
    _require_whole(problem, given)
    is_cycle_asked = terms.cycle not in (None, given.cycle) or settings.cycle_time
    if terms.cycle is None and terms.stations is None:
        least = "no cycle time is given, so it is the least that this line keeps"
        terms = terms.noting(f"{least}; see {option('cycle')}")
    if problem.cycle is None and terms.stations is None and not is_cycle_asked:
        terms = terms.with_settings(stations=problem.stations)
    return terms, verdict_on(problem, terms, given, budget)


def verdict_on(problem: Problem, terms: LineTerms, given: GivenLine, budget: Budget) -> LineVerdict:
    """Judge a line that has a station for each task. Raises OutOfTime."""
    rules = rules_of(problem, every_sequence=not terms.is_timed)
    blank = blank_line(problem, terms, "stations").replace(station_names=given.names, notes=())
    own, grace = terms, budget.grace(0.3)

    def is_valid(each: Route) -> bool:
        return not violated_by_line(problem, terms, line_of(blank, terms, each, given.workers))

    if terms.is_detailed:
        route, cycle = Completion(terms, rules, given, grace).best_route(is_valid, grace)
        own = terms if terms.cycle else terms.with_settings(cycle=cycle or None)
    else:
        route = find_route(rules, given, terms.shape == "u", grace)
    judged = line_of(blank, own, route, given.workers)
    violated = violated_by_line(problem, terms, judged)
    if all(isinstance(each, CitedRule) for each in violated):
        judged = judged.replace(plan=sparsest_plan(problem, judged, budget))
    judged = judged.replace(status="infeasible" if violated else "feasible", value=size_of(judged))
    greatest = max([place.load for place in judged.workplaces])
    measures = dict(zip(LINE_MEASURES, (len(judged.stations), sum(judged.workers), greatest)))
    notes = (*terms.notes, *_order_notes(given, route))
    return LineVerdict(not violated, violated, measures, line=judged, notes=notes)


def _require_whole(problem: Problem, given: GivenLine) -> None:
    if given.unknown:
        raise unknown_name("task", given.unknown[0], problem.names, source=given.source)
    if missing := [name for name in problem.names if name not in given.station]:
        hint = f"Give each task a station, or let `balance` with {option('from_line')} place them."
        message = f"the line leaves out {join_names(missing)}"
        raise InputError(message, source=given.source, hint=hint)


def _order_notes(given: GivenLine, route: Route) -> list[str]:
    changed = reordered_stations(route, given.rank, given.names)
    if given.order == "edited":
        where = f", which has changed it at {changed}" if changed else ""
        return [
            f"the saved line's stations were edited, so their order of work is chosen anew{where}"
        ]
    if changed and given.order == "listed":
        return [f"the line states no order of work, and at {changed} it cannot be as listed"]
    return []
