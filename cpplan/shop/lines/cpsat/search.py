"""Ever longer runs of CP-SAT. It is the one search that takes every request."""

from __future__ import annotations

from contextlib import suppress
from typing import Any, get_args

from cpplan.base.budget import OutOfMemory, OutOfTime
from cpplan.base.errors import LimitError
from cpplan.base.search.turns import SECOND, Rounds, Turn
from cpplan.shop.lines.incumbent import Goal
from cpplan.shop.lines.instance import Feature
from cpplan.shop.lines.job import LONG, MOST_TASKS, Job, Search

#: The most pairs of a task and a station, where the model needs a literal for each.
_MOST_LITERALS = 400_000
#: A first, small model for the moves lets no task cross more stations than this.
_NEAR = 5
#: On a detailed line the other searches go first, for so much work for each pair of tasks.
_WORK_FIRST = 200


def _turn(job: Job) -> Turn | None:
    """It waits while the others are likely to be quicker, and leaves plain lines to them."""
    is_plain = job.has_exact_graph and not job.incumbent.features
    if (
        is_plain
        or job.is_branch
        or not job.uses_libraries
        or len(job.conditions.times) > MOST_TASKS
    ):
        return None
    is_alone = job.incumbent.features & (Feature.OTHER_RULES | Feature.RENUMBERING)
    delay = 2 * LONG if job.has_exact_graph and not is_alone else LONG // 3
    if job.incumbent.instance.details:
        delay = min(LONG, _WORK_FIRST * len(job.conditions.times) ** 2)
    if job.is_window:
        delay = 0 if is_alone else int(job.meter.work) // 4
    return Turn(rounds(job), 4, delay, waits=job.leaves_to_heuristics())


def rounds(job: Job) -> Rounds:
    """End early if the numbers are too large for CP-SAT. Raises OutOfMemory if the model is."""
    incumbent, instance, effort = job.incumbent, job.incumbent.instance, 0
    while True:
        before = incumbent.answer
        # These are CP-SAT's deterministic seconds, each of which takes about two real ones.
        seconds = 0.25 * 3 ** min(effort, 20)
        seconds = min(seconds, job.meter.work / (2 * SECOND))
        try:
            if incumbent.goal == "cycle" and instance.details and incumbent.answer:
                _shorten_cycle(job, seconds)
            elif incumbent.goal == "cycle" and instance.parallel > 1:
                # Cycle time times workers is not linear, so the cycle time is fixed and bisected.
                for value in (
                    incumbent.values_to_try() if incumbent.answer else [incumbent.value - 1]
                ):
                    _solve(job, value, seconds / 4)
            else:
                if incumbent.goal == "moves":
                    _solve(job, incumbent.value - 1, seconds / 2, _NEAR)
                if not incumbent.closed:
                    _solve(job, incumbent.value - 1, seconds)
        except LimitError:
            return
        # A first line with a very long cycle time is found at once, and says nothing of the effort.
        effort += not (incumbent.goal == "cycle" and incumbent.answer and not before)
        yield


def _shorten_cycle(job: Job, seconds: float) -> None:
    """A detailed model is for one cycle time. Try to prove the line in hand best, then bisect."""
    incumbent, before = job.incumbent, job.incumbent.value
    _solve(job, before - 1, seconds)
    for value in incumbent.values_to_try() if incumbent.value < before else ():
        _solve(job, value, seconds / 4)


def _solve(job: Job, value: int, seconds: float, reach: int = 0) -> None:
    """Look for a line of this value or less. With a `reach` for each move, nothing is proved."""
    from cpplan.shop.lines.cpsat.detailed import model_for
    from cpplan.solvers.cpsat import run_cpsat

    incumbent, instance, budget = job.incumbent, job.incumbent.instance, job.meter
    target = incumbent.target(value)
    budget.check()
    budget.report(incumbent.progress)
    if not (windows := job.windows(target)):
        incumbent.refute(value)
        return
    for task, old in instance.old_station.items() if reach else ():
        first, last = windows[task]
        centre = min(max(old, first), last)
        windows[task] = max(first, centre - reach), min(last, centre + reach)
    beyond_rules = incumbent.features & ~(Feature.RULES | Feature.U_SHAPE)
    needs_literals = beyond_rules or instance.limits.amounts or instance.limits.zones
    if needs_literals and sum([last - first for first, last in windows]) > _MOST_LITERALS:
        raise OutOfMemory
    line = model_for(job.conditions, instance, target, windows, budget)
    if (goal := line.totals.get(incumbent.goal)) is not None:
        # A caller may have raised the bound to say that a line is good enough, so a line below it
        # must stay feasible.
        objective = line.model.new_int_var(min(incumbent.bound, value), value, "")
        line.model.add(objective >= goal)
        line.model.minimize(objective)
    options: dict[str, Any] = {
        "max_deterministic_time": seconds,
        "linearization_level": int(not reach),
    }
    answer = run_cpsat(line.model, budget, largest=line.largest, **options)
    with suppress(OutOfTime):
        budget.spend(int(2 * answer.effort * SECOND) + 15 * len(line.model.proto.constraints))
    if answer.values:
        incumbent.offer(line.assignment(answer.values), keeps_all_rules=True)
    if answer.status == "infeasible" and not reach:
        incumbent.refute(value)
    elif goal is not None and answer.bound and not reach:
        incumbent.refute(min(answer.bound - 1, value))


SEARCH = Search(_turn, ~Feature(0), get_args(Goal))
