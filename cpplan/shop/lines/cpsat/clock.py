"""The unit's clock in a CP-SAT model: when each task starts, and what an arc then means."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from cpplan.base.numbers import Number, ratio
from cpplan.base.record import EMPTY
from cpplan.engines.cpsat.arc_literals import ArcLiterals
from cpplan.shop.lines.cpsat.model import LineModel
from cpplan.shop.lines.detailed.details import Details

#: A clock that would pass this is counted in coarser steps.
_LONGEST = 2**40
_COARSE_CYCLE = 2**22


class Clock:
    """Each station has `span` steps of the clock, of which `factor` make one unit of time.

    If the steps are too coarse to be exact, every time is rounded down. The model then allows all
    true lines and a few more, which the incumbent refuses.
    """

    def __init__(
        self, line: LineModel, details: Details, cycle: Number, by_type: Sequence[Mapping[int, Any]]
    ) -> None:
        """`by_type` has for each task a literal for each type of worker who may do it alone."""
        model, instance = line.model, line.instance
        self.line, self.details = line, details
        places = line.most * (1 + instance.u_shaped)
        self.factor: Number = cycle.denominator
        if cycle.numerator * instance.parallel * places > _LONGEST and not details.overlap_scale:
            self.factor = ratio(_COARSE_CYCLE, cycle)
        self.span = span = math.ceil(cycle * instance.parallel * self.factor)
        line.allow(span * (places + len(by_type)) + self.steps(details.longest_cycle))
        self.start: list[Any] = []
        self.end: list[Any] = []
        self.time: list[Any] = []
        for task, name in enumerate(instance.names):
            line.budget.check()
            time: Any = self.steps(details.least_times[task])
            own = {kind: self.steps(details.time_of(task, (kind,))) for kind in by_type[task]}
            first, last = (1, places) if instance.u_shaped else line.windows[name]
            start = model.new_int_var(span * (first - 1), span * last, "")
            end = start + time
            if set(own.values()) - {time}:
                time, end = (
                    model.new_int_var(time, span + time, ""),
                    model.new_int_var(0, span * last, ""),
                )
                model.add(time == line.weighted_sum([(by_type[task][k], own[k]) for k in own]))
                model.add(end == start + time)
            model.add(start >= span * (line.position[name] - 1))
            model.add(end <= span * line.position[name])
            self.start.append(start)
            self.end.append(end)
            self.time.append(time)
        # The clock does not order tasks that take no time, so ranks do.
        needs_ranks = details.order or not all(map(self.steps, details.least_times))
        size = len(self.start) * bool(needs_ranks)
        self.rank = [model.new_int_var(1, size, "") for _ in range(size)]

    def steps(self, time: Number) -> int:
        return math.floor(time * self.factor)

    def offset(self, task: int) -> Any:
        """Give the clock at which the unit comes to a task's station."""
        return self.span * (self.line.position[self.line.instance.names[task]] - 1)

    def finish(self, task: int) -> Any:
        """Give the clock at which a task has ended, with its unattended time."""
        return self.end[task] + self.steps((self.details.unattended or EMPTY).get(task, 0))

    def rank_in_order(self, a: int, b: int, *conditions: Any) -> None:
        if self.rank:
            self.line.model.add(self.rank[a] < self.rank[b]).only_enforce_if(conditions)

    def judge(self, arcs: ArcLiterals) -> None:
        """Say what each atom of the conditions means, and end all tasks within the line."""
        line, model, number = self.line, self.line.model, self.line.instance.limits.number
        for (first, then), literal in arcs.chosen.items():
            line.budget.check()
            a, b = number[first], number[then]
            model.add(self.finish(a) <= self.start[b]).only_enforce_if(literal)
            self.rank_in_order(a, b, literal)
        for (first, then), literal in arcs.avoided.items():
            self._avoid(number[first], number[then], literal)
        for task in self.details.unattended or ():
            model.add(self.finish(task) <= self.span * line.length)
        for a, b in self.details.order:
            model.add(self.start[a] <= self.start[b])
            self.rank_in_order(a, b)

    def _avoid(self, a: int, b: int, literal: Any) -> None:
        """Task a has not ended as b starts, or else b takes no time and is listed before it."""
        line, model, names = self.line, self.line.model, self.line.instance.names
        if not self.rank:
            model.add(self.finish(a) > self.start[b]).only_enforce_if(literal)
            return
        is_listed_first = model.new_bool_var("")
        model.add(self.finish(a) > self.start[b]).only_enforce_if([literal, ~is_listed_first])
        model.add(self.end[b] <= self.start[a]).only_enforce_if(is_listed_first)
        model.add(line.station[names[b]] <= line.station[names[a]]).only_enforce_if(is_listed_first)
        self.rank_in_order(b, a, is_listed_first)

    def sequence(self, values: list[int], takes_time: Sequence[bool]) -> list[int]:
        """Read from a solution the order in which a unit meets the tasks."""
        position = [values[self.line.position[name].index] for name in self.line.instance.names]
        rank = [values[each.index] for each in self.rank] or position
        return sorted(
            range(len(position)),
            key=lambda t: (position[t], values[self.start[t].index], takes_time[t], rank[t]),
        )
