"""`simulate`: how plans fare when times vary and things break."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Unpack

from cpplan.base.amounts import check_count
from cpplan.base.budget import Budget, OutOfTime
from cpplan.base.errors import InputError
from cpplan.base.files import PathLike
from cpplan.base.numbers import Number
from cpplan.base.wording import first_few, option
from cpplan.domain.line.settings import LineSettings, refuse_without_line
from cpplan.domain.line.terms import CitedRule
from cpplan.domain.line_options import LineOptions
from cpplan.domain.plan import Plan
from cpplan.domain.problem import Problem, require_conditions, require_understood
from cpplan.formats.answers.line_reader import LineLike, SettingsLike, asked_settings
from cpplan.formats.answers.reader import PlanLike, plan_source
from cpplan.measures.durations import Durations
from cpplan.measures.objective import ObjectiveLike
from cpplan.measures.variation import Variation, variation_of
from cpplan.planning.solve import solve_conditions
from cpplan.results.notes import with_notes
from cpplan.results.plan import Conflict
from cpplan.results.simulation import Simulation
from cpplan.shop import arguments
from cpplan.shop.lines.given.judge import judge_line
from cpplan.shop.schedules.workload import workload_of
from cpplan.shop.simulation.comparison import compare_plans
from cpplan.shop.simulation.execution import require_room
from cpplan.shop.simulation.stations import simulate_stations

#: The plans that are compared unless the caller names any.
OBJECTIVES = ("arcs", "pairs", "makespan")


@with_notes
def simulate(
    problem: Problem,
    *,
    plans: Sequence[PlanLike] | Mapping[str, PlanLike] = (),
    objectives: Sequence[ObjectiveLike] = (),
    model: PathLike | None = None,
    runs: int = 2000,
    spread: Number | float = 0.2,
    breakdown: Number | float = 0,
    repair: Number | float | None = None,
    workers: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    line: LineLike | None = None,
    settings: SettingsLike = None,
    **options: Unpack[LineOptions],
) -> Simulation:
    """Carry out several plans, all with the same random task times, or send units down a line.

    Parameters
    ----------
    problem : Problem
        The tasks and conditions. Tasks queue for the declared resources.
    plans : list or mapping of Plan, list of arcs or path
        Plans to try; a mapping names them.
    objectives : list of str or Measure
        Try the best plan under each. With no plans, objectives or line, these are `arcs`, `pairs`
        and `makespan`.
    model : path, optional
        A Python file that defines measures of your own.
    runs : int
        The number of runs, from 20 to 5,000,000.
    spread : number
        A task's standard deviation over its time, unless it has an `sd`.
    breakdown : number
        The chance that a task is held up by a repair.
    repair : number, optional
        The mean time of a repair.
    workers : int, optional
        The most tasks of a plan that run at once.
    time_limit : float, optional
        The most seconds to take. There may then be fewer runs.
    threads : int, optional
        The most threads for finding the best plans.
    seed : int
        The seed of the random times.
    line : Line, list of lists of tasks, mapping of task to station, or path, optional
        A line, for each station's chance of overrunning the cycle time.
    settings : LineSettings, Line or path, optional
        What the line must be, or a line that was made under the settings to take.
    **options
        For a line: the fields of `LineSettings`, as keywords. They overrule `settings`.

    Returns
    -------
    Simulation
        The `plans` with their makespans, and the `line` with its overruns.

    Raises
    ------
    InputError
        If a number is out of range, or a given plan or line does not meet the conditions.

    Examples
    --------
    >>> import cpplan
    >>> simulate(cpplan.parse("a -> b"), spread=0).plans[0].mean
    2.0
    """
    _check(problem, workers)
    variation = variation_of(runs, spread, breakdown, repair, seed)
    with Budget(time_limit, threads=threads, seed=seed) as budget:
        named, wanted = _given(problem, plans), _listed(objectives, "objectives")
        asked = asked_settings(settings, options)
        if line is None:
            refuse_without_line(asked)
            wanted = wanted or ([] if named else list(OBJECTIVES))
            return _of_plans(problem, named, wanted, model, variation, workers, budget)
        if named or wanted or workers:
            hint = f"A line has its own order and workers; see {option('parallel')}."
            raise InputError("give a line, or plans, objectives and workers, not both", hint=hint)
        return _of_line(problem, line, asked, variation, budget)


def _of_plans(
    problem: Problem,
    named: dict[Plan, list[str]],
    objectives: list[ObjectiveLike],
    model: PathLike | None,
    variation: Variation,
    workers: int | None,
    budget: Budget,
) -> Simulation:
    require_understood(problem, "times", "schedule")
    if reason := arguments.overdrawn(problem):
        raise InputError("no plan can be carried out", source=problem.source, hint=reason)
    draws, workload = Durations(problem, variation), workload_of(problem, workers)
    require_room(workload)
    conflict, stopped = _add_best(named, problem, objectives, model, variation, budget)
    if conflict or not named:
        return Simulation("infeasible" if conflict else "unknown", (), 0, conflict, stopped)
    try:
        fared, done = compare_plans(named, workload, draws, variation.runs, budget)
    except OutOfTime:
        return Simulation("unknown", stopped=budget.cause())
    stopped = budget.cause() if done < variation.runs else stopped
    few = f"{done} runs are too few for an upper end to the 95th percentile's interval"
    notes = (few,) if fared[0].p95_interval[1] is None else ()
    return Simulation("feasible", tuple(fared), done, stopped=stopped, notes=notes)


def _of_line(
    problem: Problem,
    line: LineLike,
    settings: LineSettings,
    variation: Variation,
    budget: Budget,
) -> Simulation:
    try:
        terms, verdict = judge_line(problem, line, settings, "simulate", as_saved=True)
    except OutOfTime:
        return Simulation("unknown", stopped=budget.cause())
    for broken in verdict.violated:
        if not isinstance(broken, CitedRule):
            hint = f"`verify` lists its faults, and `balance` with {option('from_line')} mends it."
            raise arguments.unmet(problem, "the line", broken, hint)
    faults = first_few([f"the line is not valid: {rule.text}" for rule in verdict.violated], 5)
    judged, notes = verdict.line, (*verdict.notes, *faults)
    try:
        fared, done = simulate_stations(problem, terms, judged, variation, budget)
    except OutOfTime:
        return Simulation("unknown", stopped=budget.cause())
    stopped = budget.cause() if done < variation.runs else None
    return Simulation(
        "feasible", (), done, None, stopped, fared, notes=notes, settings=judged.settings
    )


def _check(problem: Problem, workers: int | None) -> None:
    require_conditions(problem, "simulate")
    if workers is not None:
        check_count(workers, "the number of workers")


def _listed(items: object, what: str) -> list[Any]:
    """A list, or one item on its own."""
    if isinstance(items, str | Plan) or hasattr(items, "__fspath__") or callable(items):
        return [items]
    if not isinstance(items, Iterable):
        raise InputError(f"{what} must be a list, not {items!r}")
    return list(items)


def _given(
    problem: Problem, plans: Sequence[PlanLike] | Mapping[str, PlanLike]
) -> dict[Plan, list[str]]:
    """Each different plan, with all its names."""
    if isinstance(plans, Mapping):
        labelled = [(str(name), plan) for name, plan in plans.items()]
    else:
        listed = enumerate(_listed(plans, "plans"), 1)
        labelled = [(plan_source(plan) or f"plan {at}", plan) for at, plan in listed]
    named: dict[Plan, list[str]] = {}
    for name, plan in labelled:
        named.setdefault(arguments.given_plan(problem, plan), []).append(name)
    return named


def _add_best(
    named: dict[Plan, list[str]],
    problem: Problem,
    objectives: list[ObjectiveLike],
    model: PathLike | None,
    variation: Variation,
    budget: Budget,
) -> tuple[Conflict | None, str | None]:
    """Add the best plan under each objective. Gives the conflict, or what cut a search short."""
    stopped, planning = None, budget.share(0.5)  # the rest is for the runs
    for at, objective in enumerate(objectives):
        with planning.share(1 / (len(objectives) - at)):
            best = solve_conditions(problem, objective, model, budget.seed, variation)
        if best.conflict:
            return best.conflict, None
        if best.plan:
            named.setdefault(best.plan, []).append(best.objective)
        stopped = stopped or best.stopped
    return None, stopped
