"""From the terms of a line to the searches, and from what they find to a checked `Line`."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

from cpplan.base.budget import GRACE_SECONDS, Budget, OutOfMemory, OutOfTime
from cpplan.base.errors import LimitError
from cpplan.base.numbers import Number, ratio, spell_rounded
from cpplan.base.wording import counted
from cpplan.checkers.claims import require_true
from cpplan.checkers.line import certified_line
from cpplan.domain.line.given import GivenLine
from cpplan.domain.line.station_names import with_new_names
from cpplan.domain.line.terms import LineTerms
from cpplan.domain.plan import Plan
from cpplan.domain.problem import Problem
from cpplan.domain.rules import rules_of
from cpplan.results.line import Line
from cpplan.shop.arguments import held_to
from cpplan.shop.lines.conditions import LineConditions
from cpplan.shop.lines.conflict import find_line_conflict
from cpplan.shop.lines.dispatch import close, job_for
from cpplan.shop.lines.given.ordering import find_route, is_feasible, reordered_stations
from cpplan.shop.lines.greedy import offer_sequence
from cpplan.shop.lines.incumbent import LineIncumbent
from cpplan.shop.lines.instance import Assignment, Instance, Target
from cpplan.shop.lines.moves.rebalancing import Rebalancing
from cpplan.shop.lines.result import Route, line_of, sparsest_plan
from cpplan.shop.lines.ties.stages import even_out
from cpplan.shop.units import in_whole_units

#: The most workers at one station, where so many could be of use.
MOST_PARALLEL = 1000


class Balancing:
    """One call of `balance`. `blank` is its answer without a line, and `held` a plan to follow."""

    def __init__(
        self,
        problem: Problem,
        terms: LineTerms,
        blank: Line,
        old: GivenLine | None,
        held: Plan | None,
    ) -> None:
        self.problem, self.terms, self.blank, self.old, self.held = problem, terms, blank, old, held
        self.searched = held_to(problem, held) if held else problem
        self.rules = rules_of(self.searched, every_sequence=True)
        times, self.unit = in_whole_units(list(terms.times.values()))
        cycle, names = ratio(terms.cycle or 0, self.unit), problem.names
        self.instance = Instance(
            names,
            times,
            terms.rules,
            _useful_workers(terms, sum(times), cycle),
            terms.shape == "u",
            {at: old.station[n] for at, n in enumerate(names) if old and n in old.station},
            bool(old and terms.settings.renumber),
        )
        target = Target(cycle, 0 if old else terms.stations or 0)
        self.first = LineIncumbent(self.instance, "workers" if cycle else "cycle", target)
        self.rebalancing: Rebalancing | None = None

    def best_line(self, evens_out: bool, budget: Budget) -> Line:
        """Search until the line is proved best, or the budget ends."""
        conditions, stopped = None, None
        try:
            conditions = LineConditions(self.rules, self.instance.times, budget)
            if conditions.sequence is None:
                return self._without_sequence(budget)
            self._search(conditions, budget)
        except (OutOfTime, OutOfMemory) as error:
            stopped = budget.cause(error)
        best, is_settled = self._known()
        if conditions and best.answer:
            found = even_out(conditions, best, budget) if evens_out else best.answer
            return self._checked(found, best.bound, is_settled, stopped, budget)
        if stopped:
            bound = 0 if self.old else self._in_users_units(best.bound)
            return self.blank.replace(bound=bound, stopped=stopped)
        require_true(best.closed, "search has ended with no line and no proof")
        conflict = find_line_conflict(self.rules, best, budget)
        return self.blank.replace(status="infeasible", reason=self._reason(), conflict=conflict)

    def _search(self, conditions: LineConditions, budget: Budget) -> None:
        job, announce = job_for(conditions, self.first, budget), partial(self._announce, budget)
        if not self.old:
            self.first.on_better = announce
        offer_sequence(self.first, conditions.sequence or [])
        if self.old:
            self.rebalancing = Rebalancing(job, self.terms.stations or 0, announce)
            self.rebalancing.close(self._old_line(self.old, budget))
        else:
            close(job)

    def _old_line(self, old: GivenLine, budget: Budget) -> Assignment | None:
        """Put the old line in a feasible order, if it has all tasks and there is such an order."""
        if len(old.station) < len(self.problem.tasks):
            return None
        with suppress(OutOfTime):
            loose, empty = old.replace(order="listed"), Route([], ())
            route = find_route(self.rules, loose, self.instance.u_shaped, budget, empty)
            if route.stations and is_feasible(self.rules, route):
                number = self.instance.limits.number
                stations = [[number[name] for name in names] for names in route.stations]
                return Assignment(stations, frozenset([number[name] for name in route.returning]))
        return None

    def _known(self) -> tuple[LineIncumbent, bool]:
        """Give the incumbent that has the answer, and say if its number of stations is settled."""
        if self.rebalancing and self.rebalancing.moves:
            return self.rebalancing.moves, self.rebalancing.is_settled
        return self.first, True

    def _announce(self, budget: Budget) -> None:
        best, is_settled = self._known()
        assert best.answer
        found = partial(self._checked, best.answer, best.bound, is_settled, None)
        budget.announce(lambda: found(Budget(GRACE_SECONDS)))

    def _checked(
        self, found: Assignment, bound: int, is_settled: bool, stopped: str | None, budget: Budget
    ) -> Line:
        terms, names = self.terms, self.problem.names
        route = Route(
            [[names[t] for t in own] for own in found.stations], {names[t] for t in found.back}
        )
        line = (
            self._rebalanced(found, route, budget)
            if self.old
            else line_of(self.blank, terms, route)
        )
        workers = sum(line.workers)
        value = {"stations": workers, "cycle": line.cycle or 0, "moves": len(line.moved)}[
            line.objective
        ]
        if terms.stations and workers > terms.stations:
            line = line.replace(notes=(*line.notes, self._too_few(workers, is_settled)))
            terms = terms.with_settings(stations=workers)
        least = self._in_users_units(bound)
        is_best = is_settled and least == value
        line = line.replace(
            status="optimal" if is_best else "feasible",
            value=value,
            bound=least,
            stopped=None if is_best else stopped,
            plan=self.held or sparsest_plan(self.problem, line, budget),
            notes=(*line.notes, *budget.notes),
        )
        return certified_line(self.problem, terms, line, self.old)

    def _rebalanced(self, found: Assignment, route: Route, budget: Budget) -> Line:
        """Make the line with its moves. The tasks that stay keep their order, where they can."""
        old = self.old
        assert old
        former, station = self.instance.former_stations(found, old.length), route.station
        moved = {
            name: (old.station[name], station[name])
            for name in self.problem.names
            if name in old.station and old.station[name] != former[station[name] - 1]
        }
        kept = [old.names[at - 1] if at else None for at in former] if old.names else []
        rank = {
            name: own for name, own in old.rank.items() if name in station and name not in moved
        }
        given = GivenLine(station, rank=rank, returning=frozenset(route.returning))
        with suppress(OutOfTime):
            route = find_route(self.rules, given, self.instance.u_shaped, budget.grace(0.3), route)
        blank = self.blank.replace(
            moved=moved,
            former_stations=tuple(former),
            former_names=old.names,
            station_names=with_new_names(kept, old.names),
        )
        if old.order == "stated" and (
            changed := reordered_stations(route, rank, blank.station_names)
        ):
            note = f"the order of the tasks that stay has changed at {changed}"
            blank = blank.replace(notes=(*blank.notes, note))
        return line_of(blank, self.terms, route)

    def _in_users_units(self, value: int) -> Number:
        is_cycle = self.blank.objective == "cycle"
        return ratio(value * self.unit, self.instance.load_scale) if is_cycle else value

    def _without_sequence(self, budget: Budget) -> Line:
        from cpplan.planning.diagnosis.conflicts import find_conflict

        conflict = find_conflict(self.searched, self.rules, budget)
        reason = "No sequence meets the conditions."
        return self.blank.replace(status="infeasible", reason=reason, conflict=conflict)

    def _size(self) -> str:
        return counted(self.terms.stations or 0, "worker" if self.terms.parallel > 1 else "station")

    def _too_few(self, workers: int, is_fewest: bool) -> str:
        if is_fewest:
            return f"no line has {self._size()}, so this one has the fewest possible: {workers}"
        return f"no line of {self._size()} was found in time, so this one has {workers}"

    def _reason(self) -> str:
        cycle = self.terms.cycle
        given = f"At a cycle time of {spell_rounded(cycle)}" if cycle else f"With {self._size()}"
        return f"{given}, no line keeps to all the rules."


def _useful_workers(terms: LineTerms, total: int, cycle: Number) -> int:
    useful = max(1, int(-(-total // cycle))) if cycle else terms.stations or 1
    if (parallel := min(terms.parallel, useful)) > MOST_PARALLEL:
        raise LimitError(f"more workers at one station than the limit of {MOST_PARALLEL:,}")
    return parallel
