"""The search for the shortest schedule: from plans, then by CP-SAT and a genetic search in turn."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import count
from typing import Any

from cpplan.base.budget import Budget, OutOfTime
from cpplan.base.errors import EngineError
from cpplan.base.numbers import spell_number
from cpplan.base.search.minimal_subset import shrink
from cpplan.base.search.turns import ENDLESS, SECOND, Rounds, Turn, run_to_end, take_turns
from cpplan.domain.formula import Arc
from cpplan.domain.plan import Plan
from cpplan.domain.problem import Problem
from cpplan.domain.rules import Rules, rules_of
from cpplan.engines.feasibility import find_first_plan
from cpplan.planning.solve import solve_conditions
from cpplan.results.plan import Conflict
from cpplan.shop.kernel_loading import compiled_kernel, is_compiling
from cpplan.shop.schedules import genetic
from cpplan.shop.schedules.dispatching import by_urgency, dispatch, forward_backward_pass
from cpplan.shop.schedules.workload import Timetable, Workload
from cpplan.shop.units import from_units

#: About how long CP-SAT's first round takes. Each later one has four times as long.
_FIRST_SECONDS = 0.6
#: Stating resources by order pays for this many tasks or fewer, if one takes so many units or more.
_FEW_TASKS, _LONG_TIME = 40, 300
#: The members of the genetic search's first and last population, by the speed of its kernel.
_MEMBERS = {False: (4, 32), True: (48, 768)}


class ScheduleSearch:
    """No schedule is shorter than `low`, and `best` is the shortest found, in `workload`'s unit.

    A negative atom is a strict inequality between times, so a shortest schedule need not exist
    unless starts are held to a grid. The grid is the unit, or finer if that allows no schedule.
    """

    def __init__(self, problem: Problem, workload: Workload, budget: Budget) -> None:
        self.problem, self.workload, self.budget = problem, workload, budget
        self.rules = rules_of(problem)
        self.low = workload.least_makespan()
        self.best: Timetable | None = None
        self.conflict: Conflict | None = None
        #: Whether the conflict is one that no plan escapes, whatever the times and resources.
        self.no_plan = False
        #: Arcs, every timing of which meets the conditions, and the candidates among them.
        self._arcs: tuple[Sequence[Arc], tuple[Arc, ...]] | None = None
        self._is_empty = False
        #: This is called after each schedule that is shorter than all before it.
        self.on_better: Callable[[], None] = lambda: None

    @property
    def closed(self) -> bool:
        return self.best is not None and self.workload.makespan(self.best) <= self.low

    def run(self) -> None:
        """Until `closed`, or there is a `conflict`. Raises OutOfTime."""
        self._start_from_plans()
        if self.closed or self.conflict:
            return
        # A bound that was proved on a grid with no schedule says nothing of a finer grid.
        parts, low = 1, self.low
        while not self._improve():
            # Now the strict inequalities round any cycle add up to one unit at most, so a finer
            # grid would allow nothing new.
            if parts >= len(self.problem.tasks):
                self.conflict = self._conflict()
                return
            split = 2 if parts == 1 else 5 if parts == 2 else 10
            parts *= split
            self.workload, self.low = self.workload.finer(split), low * parts

    def _offer(self, found: Timetable) -> None:
        if self.best is None or self.workload.makespan(found) < self.workload.makespan(self.best):
            self.best = found
            self.on_better()

    def _start_from_plans(self) -> None:
        """Any plan for sequences gives a first schedule: each timing of it meets the conditions."""
        status, arcs = find_first_plan(self.rules.for_sequences(), self.budget)
        if status == "feasible":
            self._dispatch(arcs)
        # The quickest plan bounds every schedule, but may be hard to find. It cannot raise the
        # bound if this plan is quick enough already.
        if (
            status != "feasible"
            or Plan(self.rules.tasks, arcs).makespan > self.low * self.workload.unit
        ):
            self._use_quickest_plan()

    def _use_quickest_plan(self) -> None:
        budget, negation = self.budget, bool(self.rules.negated)
        budget.check()
        with budget.share(0.5 if self.workload.resources or negation else 1):
            quickest = solve_conditions(self.problem, objective="makespan", seed=budget.seed)
        if quickest.status == "infeasible":
            self.conflict, self.no_plan = quickest.conflict, True
            return
        if quickest.bound is not None and not isinstance(quickest.bound, tuple):
            self.low = max(self.low, int(-(-quickest.bound // self.workload.unit)))
        if quickest.arcs is not None and not negation:
            self._dispatch(quickest.arcs)

    def _dispatch(self, arcs: tuple[Arc, ...]) -> None:
        """Offer schedules of these arcs, of which the candidates are a plan."""
        workload, candidates = self.workload, set(self.rules.candidates)
        plan = tuple([arc for arc in arcs if arc in candidates])
        start = dispatch(workload, arcs, by_urgency(workload.times, arcs), self.budget.grace(0.3))
        # CP-SAT needs no help with a few dozen tasks, and gets far less from its time with more.
        size = len(start)
        for turn in range(1 + min(size // 3, 20_000 // size, 10) if workload.resources else 1):
            if turn:
                start = forward_backward_pass(workload, arcs, start, self.budget)
            self._offer(found := Timetable(start, plan))
            self._arcs = (arcs, plan) if self.best is found else self._arcs
            if self.closed:
                return

    def _improve(self) -> bool:
        """Close the search on this grid. False if the grid has no schedule."""
        meter, self._is_empty = self.budget.with_work(ENDLESS), False
        times, resources = self.workload.times.values(), self.workload.resources
        turns = [Turn(self._cpsat_rounds(meter, False), 2)]
        if resources and len(times) <= _FEW_TASKS and max(times) >= _LONG_TIME:
            turns.insert(0, Turn(self._cpsat_rounds(meter, True), 4))
        if resources and self._arcs and _FEW_TASKS // 2 < len(times) <= genetic.MOST_TASKS:
            turns.append(Turn(self._genetic_rounds(meter), 2, ends=False))
        run_to_end(take_turns(turns, lambda: self.closed or self._is_empty, meter))
        return not self._is_empty

    def _genetic_rounds(self, meter: Budget) -> Rounds:
        """Evolve ever larger populations, for the plan of the best first schedule."""
        assert self._arcs and self.best
        (arcs, plan), workload, members = self._arcs, self.workload, 0
        while True:
            kernel = compiled_kernel(genetic.KERNEL, meter)
            first, last = _MEMBERS[bool(kernel)]
            if (members := max(first, 2 * members)) > last and not is_compiling(genetic.KERNEL):
                return
            members = min(members, last)
            for start in genetic.evolve(
                workload, arcs, members, kernel or genetic.INTERPRETED, meter
            ):
                self._offer(Timetable(start, plan))
                self._report(workload.makespan(self.best), None)
                yield
                if not kernel and compiled_kernel(genetic.KERNEL, meter):
                    break

    def _cpsat_rounds(self, meter: Budget, by_order: bool) -> Rounds:
        """The plain search is the quickest to a proof, but the portfolio improves sooner."""
        for effort in count():
            meter.spend(int(_FIRST_SECONDS * 4**effort * SECOND))
            # One of CP-SAT's deterministic seconds takes several real ones, and more on many tasks.
            seconds = _FIRST_SECONDS * 4**effort / min(15, 2 + len(self.workload.times) / 10)
            parameters: dict[str, Any] = {"linearization_level": 0}
            if effort >= 3 and effort % 2 and not by_order:
                parameters = {"num_workers": self.budget.threads, "interleave_search": True}
            self._is_empty = not self._solve(
                {**parameters, "max_deterministic_time": seconds}, by_order
            )
            yield

    def _solve(self, parameters: dict[str, Any], by_order: bool) -> bool:
        self.budget.check()
        from cpplan.shop.schedules.model import ScheduleModel
        from cpplan.solvers.cpsat import run_cpsat

        high = self.workload.makespan(self.best) if self.best else None
        shop = ScheduleModel(self.rules, self.workload, self.budget, self.low, high, by_order)
        if self.best and high is not None:
            shop.hint(self.best, high)
        shop.model.minimize(shop.makespan)
        answer = run_cpsat(
            shop.model, self.budget, largest=shop.largest, progress=self._report, **parameters
        )
        if answer.status == "infeasible":
            if self.best:
                raise EngineError("CP-SAT denies a schedule that is in hand")
            return False
        if answer.values:
            self._offer(shop.timetable(answer.values))
        self.low = max(self.low, answer.bound or 0)
        return True

    def _report(self, value: int, bound: int | None) -> None:
        shown = [
            spell_number(from_units(n, self.workload.unit)) for n in (value, bound or self.low)
        ]
        self.budget.report(f"makespan {shown[0]}, bound {shown[1]}")

    def _conflict(self) -> Conflict:
        """Conditions that no schedule meets with these times and resources."""
        from cpplan.shop.schedules.model import ScheduleModel
        from cpplan.solvers.cpsat import run_cpsat

        def fault(chosen: list[int]) -> list[int] | None:
            rules = Rules(self.rules.tasks, tuple([self.rules.formulas[at] for at in chosen]))
            shop = ScheduleModel(rules, self.workload, self.budget, 0, None)
            status = run_cpsat(shop.model, self.budget, largest=shop.largest).status
            if status == "unknown":
                raise OutOfTime
            return chosen if status == "infeasible" else None

        kept, minimal = shrink(range(len(self.rules.formulas)), fault)
        return Conflict(tuple([self.problem.conditions[at] for at in kept]), minimal)
