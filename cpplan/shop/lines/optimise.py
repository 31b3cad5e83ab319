"""From the terms of a line to the searches, and from what they find to a checked `Line`."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

from cpplan.base.budget import GRACE_SECONDS, Budget, OutOfMemory, OutOfTime
from cpplan.base.errors import LimitError
from cpplan.base.numbers import Number, ratio
from cpplan.base.record import EMPTY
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
from cpplan.shop.lines.conditions import conditions_for
from cpplan.shop.lines.dispatch import job_for, solve
from cpplan.shop.lines.given.ordering import find_route, is_feasible, reordered_stations
from cpplan.shop.lines.given.translation import assignment_of, first_guess, instance_of, route_of
from cpplan.shop.lines.greedy import offer_sequence
from cpplan.shop.lines.incumbent import Goal, LineIncumbent
from cpplan.shop.lines.instance import Assignment, Target
from cpplan.shop.lines.job import MOST_TASKS, Job
from cpplan.shop.lines.measuring import measured
from cpplan.shop.lines.moves.rebalancing import Rebalancing
from cpplan.shop.lines.reasons.conflict import find_line_conflict
from cpplan.shop.lines.reasons.wording import OVERLAP_NOTE, no_line_reason, too_few_note, unworkable
from cpplan.shop.lines.result import Route, line_of, size_of, sparsest_plan
from cpplan.shop.lines.ties.stages import preferred_line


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
        self.rules = rules_of(self.searched, every_sequence=not terms.is_timed)
        if terms.is_detailed and len(problem.tasks) > MOST_TASKS:
            message = f"more tasks than the limit of {MOST_TASKS:,} for a detailed line"
            raise LimitError(message, source=problem.source, hint="Balance it in parts.")
        self.instance, self.unit = instance_of(terms, self.rules, old)
        cycle, most = ratio(terms.cycle or 0, self.unit), 0 if old else terms.stations or 0
        goal: Goal = (
            "headcount" if blank.objective == "workers" else "workers" if cycle else "cycle"
        )
        self.first = LineIncumbent(self.instance, goal, Target(cycle, most))
        self.rebalancing: Rebalancing | None = None

    def best_line(
        self,
        evens_out: bool,
        budget: Budget,
        *,
        start: Line | None = None,
        work: int | None = None,
        enough: Number | None = None,
        explains: bool = True,
    ) -> Line:
        """Search until the line is proved best, or the budget ends.

        The search may `start` from a line that meets the conditions. It also ends after so much
        `work`, or with a line whose value is `enough`; neither applies to a rebalancing. Unless it
        `explains`, an answer that there is no line has no conflict.
        """
        conditions, stopped = None, None
        if reason := unworkable(self.problem, self.terms):
            return self.blank.replace(status="infeasible", reason=reason)
        try:
            conditions = conditions_for(self.rules, self.instance, budget)
            if conditions.sequence is None:
                return self._without_sequence(budget)
            job = job_for(conditions, self.first, budget, work).replace(uses_libraries=True)
            self._search(job, start, enough, budget)
        except (OutOfTime, OutOfMemory) as error:
            stopped = budget.cause(error)
        best, is_settled = self._known()
        if conditions and best.answer:
            found = preferred_line(conditions, best, evens_out, budget)
            return self._checked(found, best.bound, is_settled, stopped, budget)
        if stopped:
            bound = 0 if self.old else self._in_users_units(best.bound)
            return self.blank.replace(bound=bound, stopped=stopped)
        require_true(best.closed, "search has ended with no line and no proof")
        conflict = find_line_conflict(self.rules, best, budget) if explains else None
        reason = no_line_reason(self.terms, conflict)
        return self.blank.replace(status="infeasible", reason=reason, conflict=conflict)

    def _search(self, job: Job, start: Line | None, enough: Number | None, budget: Budget) -> None:
        first, announce = self.first, partial(self._announce, budget)
        if not self.old:
            first.on_better = announce
        if start:
            first.offer(assignment_of(self.instance, start))
        offer_sequence(first, job.conditions.sequence or [])
        if self.old:
            self.rebalancing = Rebalancing(job, self.terms.stations or 0, announce)
            self.rebalancing.close(self._old_line(self.old, budget))
            return
        rounds = solve(job)
        while enough is None or not first.answer or self._in_users_units(first.value) > enough:
            if next(rounds, True):
                return

    def _old_line(self, old: GivenLine, budget: Budget) -> Assignment | None:
        """Put the old line in a feasible order, if it has all tasks and there is such an order."""
        if len(old.station) < len(self.problem.tasks):
            return None
        with suppress(OutOfTime):
            loose, rules = old.replace(order="listed"), self.rules.for_sequences()
            route = find_route(rules, loose, self.instance.u_shaped, budget, Route([], ()))
            if route.stations and is_feasible(rules, route):
                return first_guess(self.instance, rules, old, route)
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
        terms, instance = self.terms, self.instance
        if instance.details and not terms.cycle:
            own = measured(instance, found, self.first.given, True)
            assert own
            found, terms = (
                own[0],
                terms.with_settings(cycle=ratio(own[1].cycle * self.unit, 1) or None),
            )
        former = self.old.staff if self.old else EMPTY
        route = route_of(instance, found, ratio(terms.cycle or 0, self.unit), former)
        line = (
            self._rebalanced(found, route, budget)
            if self.old
            else line_of(self.blank, terms, route)
        )
        terms, size = self.terms, size_of(line)
        value = {
            "stations": size,
            "workers": sum(line.workers),
            "cycle": line.cycle or 0,
            "moves": len(line.moved),
        }[line.objective]
        if terms.stations and size > terms.stations:
            line = line.replace(notes=(*line.notes, too_few_note(terms, size, is_settled)))
            terms = terms.with_settings(stations=size)
        least = self._in_users_units(bound)
        if least == value and line.objective == "cycle" and not self._is_attained(bound):
            least, stopped = self._below_overlaps(bound), None
            line = line.replace(notes=(*line.notes, OVERLAP_NOTE))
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
        # With setups or starts, the order is part of what the search has chosen.
        if not (self.terms.is_timed or self.terms.setups):
            with suppress(OutOfTime):
                u_shaped, grace = self.instance.u_shaped, budget.grace(0.3)
                ordered = find_route(self.rules, given, u_shaped, grace, route)
                route = ordered._replace(crews=route.crews)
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

    def _is_attained(self, value: int) -> bool:
        """A cycle time that owes its last digits to an overlap can always be made shorter."""
        scale = self.instance.details.overlap_scale if self.instance.details else 0
        shares = ratio(value, self.instance.load_scale * (scale or 1)).denominator
        return not scale or shares <= self.instance.most_shares

    def _below_overlaps(self, value: int) -> Number:
        assert self.instance.details
        step = self.instance.load_scale * self.instance.details.overlap_scale
        return self._in_users_units(value // step * step)

    def _without_sequence(self, budget: Budget) -> Line:
        from cpplan.planning.diagnosis.conflicts import find_conflict

        conflict = find_conflict(self.searched, self.rules, budget)
        reason = "No sequence meets the conditions."
        return self.blank.replace(status="infeasible", reason=reason, conflict=conflict)
