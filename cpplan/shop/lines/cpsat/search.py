"""Ever longer runs of CP-SAT. It is the one search that takes every request."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, get_args

from cpplan.base.budget import OutOfMemory, OutOfTime
from cpplan.base.errors import LimitError
from cpplan.base.lazy import Lazy
from cpplan.base.search.turns import SECOND, Rounds, Turn, run_together
from cpplan.shop.lines.incumbent import Goal
from cpplan.shop.lines.instance import Feature, Target
from cpplan.shop.lines.job import LONG, MOST_TASKS, Job, Search

if TYPE_CHECKING:
    from cpplan.shop.lines.cpsat.model import LineModel
    from cpplan.solvers.cpsat import Answer

_model_for: Callable[..., LineModel] = Lazy("cpplan.shop.lines.cpsat.detailed:model_for")
_run_cpsat: Callable[..., Answer] = Lazy("cpplan.solvers.cpsat:run_cpsat")

#: The most pairs of a task and a station, where the model needs a literal for each.
_MOST_LITERALS = 400_000
#: On a detailed line the other searches go first, for so much work for each pair of tasks.
_WORK_FIRST = 200
#: It seldom proves a detailed line of more tasks than this, and so gets a smaller share.
_MOST_PROVABLE = 50
#: A deterministic second of CP-SAT takes about two real ones.
_WORK_A_SECOND = 2 * SECOND


class _Run(NamedTuple):
    """One way to run CP-SAT. With a `reach`, no task crosses more stations than that."""

    linearization_level: int = 1
    optimize_with_lb_tree_search: bool = False
    reach: int = 0


_USUAL = (_Run(),)
#: For the fewest moves, a small model finds good lines, and the linear program the best bounds.
_FOR_MOVES = (_Run(0, reach=5), _Run(2, optimize_with_lb_tree_search=True))


def _turn(job: Job) -> Turn | None:
    """It waits while the others are likely to be quicker, and leaves plain lines to them."""
    incumbent, size = job.incumbent, len(job.conditions.times)
    is_plain = job.has_exact_graph and not incumbent.features
    if is_plain or job.is_branch or not job.uses_libraries or size > MOST_TASKS:
        return None
    is_alone = incumbent.features & (Feature.OTHER_RULES | Feature.RENUMBERING)
    delay = 2 * LONG if job.has_exact_graph and not is_alone else LONG // 3
    if incumbent.instance.details:
        delay = min(LONG, _WORK_FIRST * size**2)
    if job.is_window:
        delay = 0 if is_alone else int(job.meter.work) // 4
    share = 2 if incumbent.instance.details and size > _MOST_PROVABLE else 4
    share = 24 if incumbent.goal == "moves" else share
    return Turn(rounds(job), share, delay, waits=job.leaves_to_heuristics())


def rounds(job: Job) -> Rounds:
    """End early if the numbers are too large for CP-SAT. Raises OutOfMemory if the model is."""
    incumbent, instance, effort = job.incumbent, job.incumbent.instance, 0
    while True:
        before = incumbent.answer
        seconds = min(0.25 * 3 ** min(effort, 20), job.meter.work / _WORK_A_SECOND)
        try:
            if incumbent.goal == "cycle" and before and (instance.details or instance.parallel > 1):
                _shorten_cycle(job, seconds)
            else:
                runs = _FOR_MOVES if incumbent.goal == "moves" else _USUAL
                _solve(job, incumbent.value - 1, seconds, runs)
        except LimitError:
            return
        # A first line with a very long cycle time is found at once, and says nothing of the effort.
        effort += not (incumbent.goal == "cycle" and incumbent.answer and not before)
        yield


def _shorten_cycle(job: Job, seconds: float) -> None:
    """These models are for one cycle time. Try to prove the line in hand best, and else bisect."""
    incumbent, before = job.incumbent, job.incumbent.value
    if incumbent.instance.details:
        _solve(job, before - 1, seconds)
    if incumbent.value < before or not incumbent.instance.details:
        for value in incumbent.values_to_try():
            _solve(job, value, seconds / 4)


def _solve(job: Job, value: int, seconds: float, runs: Sequence[_Run] = _USUAL) -> None:
    """Look for a line of this value or less, with the runs side by side."""
    incumbent, budget, target = job.incumbent, job.meter, job.incumbent.target(value)
    budget.spend(1)
    budget.report(incumbent.progress)
    if not (windows := job.windows(target)):
        incumbent.refute(value)
        return
    narrowed = [_near_old(job, windows, run.reach) for run in runs]
    models = [_model(job, target, own) for own in narrowed]
    is_minimised = [line.minimise(incumbent.goal, min(incumbent.bound, value)) for line in models]
    calls = []
    for line, run in zip(models, runs):
        options: dict[str, Any] = {"max_deterministic_time": seconds, "largest": line.largest}
        options |= {field: own for field, own in run._asdict().items() if field != "reach"}
        calls.append(partial(_run_cpsat, line.model, budget, **options))
    answers = run_together(calls, budget.threads)
    for line, own, answer in zip(models, narrowed, answers):
        if answer.values:
            incumbent.offer(line.assignment(answer.values), keeps_all_rules=True)
        if answer.status == "infeasible" and own == windows:
            incumbent.refute(value)
        elif all(is_minimised) and answer.bound and own == windows:
            incumbent.refute(min(answer.bound - 1, value))
    with suppress(OutOfTime):
        building = 15 * sum([len(line.model.proto.constraints) for line in models])
        budget.spend(building + int(_WORK_A_SECOND * max([each.effort for each in answers])))


def _near_old(job: Job, windows: list[tuple[int, int]], reach: int) -> list[tuple[int, int]]:
    near = list(windows)
    for task, old in job.incumbent.instance.old_station.items() if reach else ():
        first, last = windows[task]
        centre = min(max(old, first), last)
        near[task] = max(first, centre - reach), min(last, centre + reach)
    return near


def _model(job: Job, target: Target, windows: list[tuple[int, int]]) -> LineModel:
    instance = job.incumbent.instance
    beyond_rules = job.incumbent.features & ~(Feature.RULES | Feature.U_SHAPE)
    needs_literals = beyond_rules or instance.limits.amounts or instance.limits.zones
    if needs_literals and sum([last - first for first, last in windows]) > _MOST_LITERALS:
        raise OutOfMemory
    return _model_for(job.conditions, instance, target, windows, job.meter)


SEARCH = Search(_turn, ~Feature(0), get_args(Goal))
