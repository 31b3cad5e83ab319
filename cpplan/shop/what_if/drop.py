"""The fewest conditions and rules to drop so that a line fits."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from cpplan.base.budget import Budget, OutOfTime
from cpplan.base.errors import LimitError
from cpplan.base.search.minimal_subset import shrink
from cpplan.base.search.turns import SECOND
from cpplan.checkers.remedies import without
from cpplan.domain.entities import Condition
from cpplan.domain.line.terms import LineTerms
from cpplan.domain.problem import Problem
from cpplan.results.line import Line
from cpplan.results.plant.what_if import Remedy
from cpplan.shop.line_search import any_line, line_along, step_of
from cpplan.shop.what_if.models import MOST_LITERALS, DropModel

#: A trial that finds no line with this much work counts as having none. That proves nothing.
_TRIAL = SECOND // 4


def all_cited(problem: Problem, terms: LineTerms) -> list[Condition]:
    """List all that could be dropped. A rule from a column is dropped cell by cell."""
    cells = [member.cited for rule in terms.rules for member in rule.members]
    return list(dict.fromkeys([*problem.conditions, *cells]))


def fewest_drops(
    problem: Problem, terms: LineTerms, conflict: Sequence[Condition], bare: Line, budget: Budget
) -> Remedy:
    """Improve on the `bare` line, which keeps nothing. Any remedy drops some of the `conflict`."""
    best = Remedy("drop", len(cited := all_cited(problem, terms)), 1, bare, dropped=tuple(cited))
    trials = step_of(budget, 1 if terms.is_detailed else 0.6)

    def has_line(dropped: list[Condition]) -> list[Condition] | None:
        nonlocal best
        trials.check()
        if not dropped or (conflict and set(conflict).isdisjoint(dropped)):
            return None
        line = any_line(*without(problem, terms, dropped), trials, work=_TRIAL)
        if line.stations and len(dropped) < best.value:
            best = Remedy("drop", len(dropped), 1, line, dropped=tuple(dropped))
        return dropped if line.stations else None

    # Those at the end are the first to be taken back.
    shrink(list(dict.fromkeys([*conflict, *cited])), has_line)
    with suppress(OutOfTime):
        if best.value > 1 and any(has_line([each]) for each in conflict):
            return best
    size = len(problem.tasks) * len(bare.stations)
    if best.value > 1 and not terms.is_detailed and size <= MOST_LITERALS:
        with suppress(OutOfTime, LimitError):
            return _improved(problem, terms, best, conflict, budget)
    return best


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
