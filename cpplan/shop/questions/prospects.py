"""Better lines that the right answers would make safe, and the assumed pairs that they reverse."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from cpplan.base.budget import OutOfTime
from cpplan.base.numbers import Number, ratio
from cpplan.base.search.minimal_subset import shrink
from cpplan.base.search.turns import SECOND
from cpplan.checkers.claims import require_no_violation
from cpplan.checkers.line import violated_by_line
from cpplan.checkers.remedies import at_cycle
from cpplan.checkers.workplaces import order_of_line
from cpplan.domain.formula import And, Arc, Before, Formula, Or, all_of
from cpplan.domain.line.terms import LineTerms
from cpplan.results.line import Line
from cpplan.shop.line_search import best_line, line_along, step_of
from cpplan.shop.lines.result import Route
from cpplan.shop.questions.chances import as_matrix, chances_of_freedom, tasks_between
from cpplan.shop.questions.reordering import FORBIDDEN, Reorderings, worthwhile_lines
from cpplan.shop.records.conditions import firm_problem, problem_with
from cpplan.shop.records.knowledge import Knowledge
from cpplan.shop.units import in_whole_units

#: A question costs 1, and so much more for each unit of the logarithm of its chance.
_RISK = 2
#: The most searches for a line with fewer reversed pairs, and the work of each.
_MOST_TRIALS, _TRIAL_WORK = 60, SECOND // 16
#: Without a time limit, all those searches end after so many seconds at the latest.
_LOOSENING_SECONDS = 8

Pair = tuple[int, int]


class Prospect(NamedTuple):
    """A checked line, a value that it meets, and the assumed pairs that it reverses."""

    line: Line
    value: Number
    pairs: list[Pair]


class Prospects:
    """The searches for lines that beat the `safe` one. None reverses a pair that is `kept`."""

    def __init__(
        self, known: Knowledge, terms: LineTerms, safe: Line, bound: Number, kept: Collection[Arc]
    ) -> None:
        self.known, self.terms, self.safe, self.bound = known, terms, safe, bound
        self.budget, self.firm = known.budget, firm_problem(known)
        self.open, self.needed = as_matrix(known.assumed), as_matrix(known.needed)
        self.between = tasks_between(self.open | self.needed)
        self.kept = self.needed.copy()
        for first, then in kept:
            pair = known.number[first], known.number[then]
            self.kept[pair] |= self.open[pair]
        self.chances, self._trials = chances_of_freedom(known), self.budget

    def by_reordering(self) -> Iterator[Prospect]:
        """Yield ever better lines, each as if the pairs of those before it were free.

        It yields nothing unless the line is plain. Raises OutOfTime.
        """
        terms, (times, unit) = self.terms, in_whole_units(list(self.terms.times.values()))
        is_plain = not (terms.is_detailed or terms.parallel > 1 or terms.shape == "u")
        if not (is_plain and self.safe.value and sum(times) < 2**36):
            return
        if any(rule.members for rule in terms.rules):
            return
        costs = np.where(self.kept, FORBIDDEN, self.open * (1 - _RISK * np.log(self.chances)))
        place = {name: at for at, name in enumerate(self.safe.sequence)}
        for first, then in _way_to_meet(all_of(self.known.choices), place) or ():
            costs[self.known.number[first], self.known.number[then]] = FORBIDDEN
        search = Reorderings(times, costs.astype(float), self.budget)
        cycle = min(int(terms.cycle // unit), sum(times)) if terms.cycle else None
        step, stations = 1 if terms.cycle else unit, min(terms.stations or 0, len(times))
        least, above = ceil(ratio(self.bound, step)), ceil(ratio(self.safe.value, step))
        for value, found in worthwhile_lines(search, cycle, stations, least, above):
            names = [[self.known.names[task] for task in own] for own in found.stations]
            line = line_along(self.firm, terms, Route(names, ()), self.budget.grace(0.3))
            yield (prospect := self._checked(line, terms, ratio(value * step, 1)))
            for pair in prospect.pairs:
                search.costs[pair] = 0

    def by_loosening(self, ideal: Line) -> Iterator[Prospect]:
        """Free the nearest pairs until a line is clearly better, and take back all that can be.

        This serves any kind of line. `ideal` keeps no assumed pair. Raises OutOfTime.
        """
        value, best, width = self.safe.value, None, 1
        self._trials = step_of(self.budget, 1, _LOOSENING_SECONDS)
        # A smaller step than this is not worth a round of questions.
        enough = value and ratio(value - ratio(value - self.bound, 6), 1)
        start = self.safe if self.safe.stations else None
        while width < 2 * len(self.open) and not (best and best.value <= (enough or best.value)):
            if self._trials.spent():
                break
            freed = _pairs_in(self.open & ~self.kept & (self.between < width))
            line = self._line(freed, self.terms, start=start, enough=enough, work=4 * _TRIAL_WORK)
            if line.value is not None and (value is None or line.value < value):
                best, value = self._checked(line, self.terms, line.value), line.value
            width *= 3
        if not best and ideal.value is not None and (value is None or ideal.value < value):
            best = self._checked(ideal, self.terms, ideal.value)
            best = None if any(self.kept[pair] for pair in best.pairs) else best
        if best and enough and best.line.objective != "cycle":
            best = best._replace(value=max(best.value, int(enough)))
        if best:
            yield self._with_fewer_pairs(best)

    def _with_fewer_pairs(self, best: Prospect) -> Prospect:
        terms, enough, trials = self.terms, best.value, iter(range(_MOST_TRIALS))
        if best.line.objective == "stations":
            terms = terms.with_settings(stations=int(best.value))
        elif best.line.objective == "cycle" and terms.stations:
            terms, enough = at_cycle(terms, best.value), 2 * (terms.stations or 0)

        def reversed_by_line(freed: list[Pair]) -> list[Pair] | None:
            nonlocal best
            if next(trials, None) is None or self._trials.spent():
                raise OutOfTime
            if not {*freed} >= {*best.pairs}:
                line = self._line(freed, terms, enough=enough, work=_TRIAL_WORK)
                if line.value is None or line.value > enough:
                    return None
                best = self._checked(line, terms, best.value)
            return best.pairs

        # Those at the end are the first to be taken back.
        shrink(
            sorted(best.pairs, key=lambda p: (self.between[p], -self.chances[p])), reversed_by_line
        )
        return best

    def _line(self, freed: Collection[Pair], terms: LineTerms, **hooks: Any) -> Line:
        assumed = list(self.known.assumed)
        for first, then in freed:
            assumed[then] &= ~(1 << first)
        return best_line(
            problem_with(self.known, assumed), terms, step_of(self._trials, 0.3), **hooks
        )

    def _checked(self, line: Line, terms: LineTerms, value: Number) -> Prospect:
        require_no_violation(violated_by_line(self.firm, terms, line), "line")
        names, number = self.known.names, self.known.number
        if terms.is_timed:
            precedes, pairs = order_of_line(line), _pairs_in(self.open)
            return Prospect(
                line, value, [(a, b) for a, b in pairs if not precedes(names[a], names[b])]
            )
        place = np.argsort([number[name] for name in line.sequence])
        return Prospect(line, value, _pairs_in(self.open & (place[:, None] > place)))


def _way_to_meet(formula: Formula, place: Mapping[str, int]) -> list[Arc] | None:
    """Give arcs of a sequence that make a formula true, or None if the sequence breaks it."""
    if isinstance(formula, Before):
        return [formula] if place[formula.first] < place[formula.then] else None
    assert isinstance(formula, And | Or)
    ways = [way for part in formula.parts if (way := _way_to_meet(part, place)) is not None]
    if isinstance(formula, Or):
        return min(ways, key=len, default=None)
    return [arc for way in ways for arc in way] if len(ways) == len(formula.parts) else None


def _pairs_in(matrix: Any) -> list[Pair]:
    return [(first, then) for first, then in np.argwhere(matrix).tolist()]
