"""`schedule`: choose the alternatives and the starts together."""

from __future__ import annotations

from copy import copy

from cpplan.base.amounts import check_count
from cpplan.base.budget import GRACE_SECONDS, Budget, OutOfTime
from cpplan.checkers.plan import certified_plan
from cpplan.checkers.schedule import certified_schedule, violated_by_schedule
from cpplan.domain.order import Order
from cpplan.domain.plan import Plan
from cpplan.domain.problem import Problem, require_conditions, require_understood
from cpplan.formats.answers.reader import PlanLike
from cpplan.formats.line_terms.terms import no_conditions_warning
from cpplan.planning.subplan import sparsest_plan_within
from cpplan.results.notes import with_notes
from cpplan.results.schedule import Schedule
from cpplan.shop import arguments
from cpplan.shop.schedules.dispatching import assign_workers
from cpplan.shop.schedules.search import ScheduleSearch
from cpplan.shop.schedules.workload import Timetable, workload_of
from cpplan.shop.units import from_units


@with_notes
def schedule(
    problem: Problem,
    *,
    workers: int | None = None,
    plan: PlanLike | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
) -> Schedule:
    """Find the shortest schedule under the conditions, the declared resources and `workers`.

    `a -> b` means that a ends before b starts, so `a || b` makes the two overlap.

    Parameters
    ----------
    problem : Problem
        The tasks, conditions and resources. The tasks of a product are its parts.
    workers : int, optional
        The most tasks that run at once.
    plan : Plan, list of arcs or path, optional
        Hold the schedule to this plan.
    time_limit : float, optional
        The most seconds to take. The best schedule so far is then returned.
    threads : int, optional
        The most threads to use; by default, one for each core.
    seed : int
        The seed of the random choices.

    Returns
    -------
    Schedule
        The starts and ends, with the sparsest plan that they follow, or with `plan`. If there is
        no schedule, its `reason` and `conflict` say why.

    Raises
    ------
    InputError
        If a number is out of range, or `plan` breaks a condition.

    Examples
    --------
    >>> import cpplan
    >>> schedule(cpplan.parse("a or b -> c"), workers=2).value
    2
    """
    require_conditions(problem, "schedule")
    require_understood(problem, "times", "schedule")
    if workers is not None:
        check_count(workers, "the number of workers")
    with Budget(time_limit, threads=threads, seed=seed) as budget:
        held = None if plan is None else arguments.given_plan(problem, plan)
        if reason := arguments.overdrawn(problem):
            return Schedule("infeasible", reason=reason)
        searched = arguments.held_to(problem, held) if held else problem
        search = ScheduleSearch(searched, workload_of(problem, workers), budget)
        notes = no_conditions_warning(problem, "schedule")

        def announce() -> None:
            known = copy(search)
            budget.announce(
                lambda: _checked(problem, known, held, workers, None, Budget(GRACE_SECONDS))
            )

        search.on_better, stopped = announce, None
        try:
            search.run()
        except OutOfTime:
            stopped = budget.cause()
        if search.conflict:
            return Schedule("infeasible", reason=_reason(search), conflict=search.conflict)
        answer = _checked(problem, search, held, workers, stopped, budget)
        return answer.replace(notes=(*notes, *budget.notes))


def _checked(
    problem: Problem,
    search: ScheduleSearch,
    held: Plan | None,
    workers: int | None,
    stopped: str | None,
    budget: Budget,
) -> Schedule:
    unit = search.workload.unit
    step = unit if search.rules.negated else None
    answer = Schedule("unknown", bound=from_units(search.low, unit), step=step, stopped=stopped)
    if search.best is None:
        return answer
    answer = _with_timetable(answer, search, search.best, workers)
    answer = answer.replace(plan=_plan(problem, held, answer, search.best, budget))
    return certified_schedule(problem, answer, workers)


def _reason(search: ScheduleSearch) -> str:
    if search.no_plan:
        return "No plan meets the conditions."
    crew = ", workers and resources" if search.workload.resources else ""
    return (
        f"A plan exists, but no schedule with these times{crew}. In a schedule, a task that "
        "ends before another starts precedes it, so unordered tasks must overlap."
    )


def _with_timetable(
    answer: Schedule, search: ScheduleSearch, timetable: Timetable, workers: int | None
) -> Schedule:
    times, unit, start = search.workload.times, search.workload.unit, timetable.start
    sequence = Order(list(times), timetable.arcs).sequence
    names = sorted(sequence, key=lambda name: (start[name], times[name] > 0))
    return answer.replace(
        status="optimal" if search.closed else "feasible",
        value=from_units(search.workload.makespan(timetable), unit),
        start={name: from_units(start[name], unit) for name in names},
        end={name: from_units(start[name] + times[name], unit) for name in names},
        worker=assign_workers({name: start[name] for name in names}, times) if workers else {},
        stopped=None if search.closed else answer.stopped,
    )


def _plan(
    problem: Problem, held: Plan | None, answer: Schedule, timetable: Timetable, budget: Budget
) -> Plan:
    """The given plan or the sparsest, unless its arcs fail to order the tasks of one instant."""
    start, end = answer.start, answer.end
    own = Plan(problem.tasks, timetable.arcs)

    def allowed(a: str, b: str) -> bool:
        return end[a] <= start[b] and (start[a] < end[b] or own.precedes(a, b))

    plan = held or sparsest_plan_within(problem, allowed, budget)
    ties = sum(not task.time for task in problem.tasks) > 1
    if plan and not (ties and violated_by_schedule(problem, start, plan)):
        return plan
    return own if held else certified_plan(problem, own.arcs)
