"""The fewest parallel workers, then the least greatest load, then the least sum of squares.

Each stage has a fixed amount of work, so that the line is the same on every machine. With parallel
workers, the loads that count are those of one worker.
"""

from __future__ import annotations

from contextlib import suppress

from cpplan.base.budget import Budget, OutOfMemory, OutOfTime
from cpplan.shop.lines.conditions import LineConditions
from cpplan.shop.lines.dispatch import close, job_for
from cpplan.shop.lines.incumbent import Goal, LineIncumbent
from cpplan.shop.lines.instance import Assignment, Feature
from cpplan.shop.lines.job import MOST_TASKS
from cpplan.shop.lines.ties.detailed import preferred_detailed_line
from cpplan.shop.lines.ties.exchange import exchange_tasks

#: The work of a stage's searches, and of its exchanges. Each takes some tenths of a second.
_WORK, _EXCHANGE_WORK = 300_000, 300_000
#: A line of up to so many tasks and stations is still evened out just after the time limit.
_SMALL, _GRACE_SECONDS = 2000, 0.2


def preferred_line(
    conditions: LineConditions, best: LineIncumbent, evens_out: bool, budget: Budget
) -> Assignment:
    """Choose among the lines that are as good as the incumbent's, as far as the budget allows."""
    assert best.answer
    if best.instance.details:
        return preferred_detailed_line(conditions, best, evens_out, budget)
    return _even_out(conditions, best, budget) if evens_out else best.answer


def _even_out(conditions: LineConditions, best: LineIncumbent, budget: Budget) -> Assignment:
    assert best.answer
    smoothing = _LoadSmoothing(conditions, best, best.answer, budget)
    is_fixed = smoothing.target.moves == 0 and len(smoothing.instance.old_station) == len(
        conditions.times
    )
    # A far pin can leave so many stations empty that each step would take seconds.
    is_mostly_empty = len(best.answer.stations) - len(conditions.times) > MOST_TASKS
    if not (is_fixed or is_mostly_empty or Feature.OTHER_RULES in best.features):
        with suppress(OutOfTime):
            smoothing.run(keeps_cycle=best.goal == "cycle")
    return smoothing.line


class _LoadSmoothing:
    """`line` is the most even so far, and `target` is what each later one must keep to."""

    def __init__(
        self, conditions: LineConditions, best: LineIncumbent, line: Assignment, budget: Budget
    ) -> None:
        self.conditions, self.line, self.budget = conditions, line, budget
        self.instance, self.target = best.instance, best.target(best.value)
        if self.instance.renumbers:
            self.instance = self.instance.numbered_as(self.instance.former_stations(line))
            self.target = self.target._replace(moves=self.instance.moves(line))
        is_small = len(self.instance.times) + len(line.stations) <= _SMALL
        self.grace = _GRACE_SECONDS if is_small else 0

    def run(self, keeps_cycle: bool) -> None:
        if self.instance.parallel > 1:
            self._minimise("extra")
            if not self.target.extra:
                # What is left is a line of single workers, which is searched faster.
                self.instance = self.instance.without(Feature.PARALLEL)
                self.target = self.target._replace(extra=None)
        if not keeps_cycle:
            self._exchange()
            self._minimise("cycle")
        self._exchange()
        if not self._minimise("squares"):
            self._exchange()

    def _incumbent(self, goal: Goal) -> LineIncumbent:
        self.budget.grace(self.grace).check()
        incumbent = LineIncumbent(self.instance, goal, self.target)
        incumbent.offer(self.line)
        return incumbent

    def _minimise(self, goal: Goal) -> bool:
        """Search for a lower value of the goal, and say whether it is proved the least."""
        stage = self._incumbent(goal)
        with suppress(OutOfTime, OutOfMemory):
            close(job_for(self.conditions, stage, self.budget, _WORK))
        self.line = stage.answer or self.line
        if goal != "squares":
            self.target = stage.target(stage.value)
        return stage.closed

    def _exchange(self) -> None:
        even = self._incumbent("squares")
        meter = self.budget.grace(self.grace).with_work(_EXCHANGE_WORK)
        with suppress(OutOfTime):
            while even.answer and not even.closed:
                before = even.value
                graph = self.conditions.restricted(False, even.answer.sequence, False)
                exchange_tasks(graph, even, meter)
                if even.value == before or not self.conditions.choices:
                    break
        self.line = even.answer or self.line
