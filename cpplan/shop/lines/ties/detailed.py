"""Among detailed lines that are equally good: the fewest workers and stations, then even loads."""

from __future__ import annotations

from contextlib import suppress

from cpplan.base.budget import Budget, OutOfMemory, OutOfTime
from cpplan.base.search.turns import SECOND
from cpplan.base.wording import counted
from cpplan.shop.lines.conditions import LineConditions
from cpplan.shop.lines.dispatch import close, job_for
from cpplan.shop.lines.incumbent import Goal, LineIncumbent
from cpplan.shop.lines.instance import Assignment, Feature

#: A worker or a station less is worth a long search, and an evener line only a short one.
_WORK: dict[Goal, int] = {
    "workers": 8 * SECOND,
    "headcount": 8 * SECOND,
    "extra": SECOND // 4,
    "cycle": SECOND // 2,
}
_NOUNS = {"workers": "station", "headcount": "worker"}


def preferred_detailed_line(
    conditions: LineConditions, best: LineIncumbent, evens_out: bool, budget: Budget
) -> Assignment:
    """Minimise one quantity after another, each without a loss in those before it.

    The fewest workers and stations are sought even if the loads are not evened out. The budget gets
    a note where they are not proved.
    """
    instance, target, line = best.instance, best.target(best.value), best.answer
    assert line and instance.details
    goals: list[Goal] = []
    if instance.details.is_timed or (instance.is_numbered and best.goal in _NOUNS):
        goals = ["headcount"] if best.goal == "moves" else ["workers", "headcount"]
    if evens_out and Feature.OTHER_RULES not in best.features:
        goals += ["extra"] if instance.parallel > 1 else []
        goals += [] if instance.details.overlap_scale else ["cycle"]
    for goal in [goal for goal in goals if goal != best.goal]:
        stage = LineIncumbent(instance, goal, target)
        stage.offer(line, keeps_all_rules=True)
        with suppress(OutOfTime, OutOfMemory):
            job = job_for(conditions, stage, budget, _WORK[goal])
            close(job.replace(uses_libraries=goal in _NOUNS))
        line, target = stage.answer or line, stage.target(stage.value)
        if goal in _NOUNS and best.closed and not stage.closed:
            have = counted(stage.value, _NOUNS[goal])
            budget.note(f"the {have} are not proved to be the fewest; {stage.bound} may be enough")
    return line
