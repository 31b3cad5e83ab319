"""The fewest conditions and rules to drop so that a line fits."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from cpplan.base.budget import Budget, OutOfTime
from cpplan.base.errors import LimitError
from cpplan.base.record import EMPTY
from cpplan.base.search.minimal_subset import shrink
from cpplan.base.search.turns import SECOND
from cpplan.checkers.line import violated_by_line
from cpplan.checkers.remedies import without
from cpplan.domain.entities import Condition
from cpplan.domain.line.terms import LineTerms
from cpplan.domain.problem import Problem
from cpplan.formats.answers.line_reader import read_line
from cpplan.results.line import Line
from cpplan.results.plant.what_if import Remedy
from cpplan.shop.line_search import any_line, line_along, step_of
from cpplan.shop.lines.optimise import Balancing
from cpplan.shop.lines.result import blank_line, size_of, sparsest_plan
from cpplan.shop.what_if.models import MOST_LITERALS, DropModel

#: A trial that finds no line with this much work counts as having none. That proves nothing.
_TRIAL = SECOND // 4


def all_cited(problem: Problem, terms: LineTerms) -> list[Condition]:
    """List all that could be dropped. A rule from a column is dropped cell by cell."""
    cells = [member.cited for rule in terms.rules for member in rule.members]
    return list(dict.fromkeys([*problem.conditions, *cells]))


def fewest_drops(
    problem: Problem,
    terms: LineTerms,
    conflict: Sequence[Condition],
    lines: tuple[Line, Line],
    budget: Budget,
) -> Remedy:
    """Any remedy drops some of the `conflict`.

    Of the two `lines`, the first fits but keeps nothing, and the second keeps all but is slower.
    """
    (bare, slower), cited = lines, list(dict.fromkeys([*conflict, *all_cited(problem, terms)]))
    best = _broken_by(problem, terms, bare, cited, budget.grace(0.3))
    if near := _near(*without(problem, terms, cited), slower, bare, step_of(budget, 0.25)):
        other = _broken_by(problem, terms, near, cited, budget.grace(0.3))
        best = other if other.value < best.value else best
    trials = step_of(budget, 1 if terms.is_detailed else 0.5)

    def has_line(dropped: list[Condition]) -> Sequence[Condition] | None:
        nonlocal best
        trials.check()
        if set(dropped) >= set(best.dropped):
            return best.dropped
        if not dropped or (conflict and set(conflict).isdisjoint(dropped)):
            return None
        line = any_line(*without(problem, terms, dropped), step_of(trials, 0.3), work=_TRIAL)
        if line.stations and len(dropped) < best.value:
            best = _broken_by(problem, terms, line, dropped, trials)
        return dropped if line.stations else None

    shrink(best.dropped, has_line)
    with suppress(OutOfTime):
        if best.value > 1 and any(has_line([each]) for each in conflict):
            return best
    size = len(problem.tasks) * len(bare.stations)
    if best.value > 1 and not terms.is_detailed and size <= MOST_LITERALS:
        with suppress(OutOfTime, LimitError):
            return _improved(problem, terms, best, conflict, budget)
    return best


def _near(
    problem: Problem, terms: LineTerms, slower: Line, bare: Line, budget: Budget
) -> Line | None:
    """Move the fewest tasks of the slower line. Only those can break a condition or a rule."""
    if not slower.stations:
        return None
    blank, old = blank_line(problem, terms, "moves"), read_line(problem, slower)
    line = Balancing(problem, terms, blank, old, None).best_line(False, budget, start=bare)
    if not line.stations or size_of(line) > (terms.stations or 0):
        return None
    size = size_of(line)
    return line.replace(objective="stations", status="feasible", value=size, bound=0, moved=EMPTY)


def _broken_by(
    problem: Problem, terms: LineTerms, line: Line, dropped: Sequence[Condition], budget: Budget
) -> Remedy:
    """Take back all of the `dropped` that this very line keeps."""

    def is_enough(fewer: list[Condition]) -> list[Condition] | None:
        budget.check()
        return None if violated_by_line(*without(problem, terms, fewer), line) else fewer

    needed, _ = shrink(dropped, is_enough)
    plan = sparsest_plan(without(problem, terms, needed)[0], line, budget)
    return Remedy("drop", len(needed), 1, line.replace(plan=plan), dropped=tuple(needed))


def _improved(
    problem: Problem, terms: LineTerms, best: Remedy, conflict: Sequence[Condition], budget: Budget
) -> Remedy:
    model = DropModel(problem, terms, budget)
    if conflict:
        model.model.add_bool_or([~model.kept[each] for each in conflict])
    total = len(model.kept) - sum(model.kept.values())
    bound, values = model.minimised(total, 1, len(best.dropped) - 1, best.line)
    if not values:
        return best.replace(bound=bound)
    dropped = tuple([each for each, kept in model.kept.items() if not values[kept.index]])
    line = line_along(*without(problem, terms, dropped), model.route(values), budget)
    return Remedy("drop", len(dropped), bound, line, dropped=dropped)
