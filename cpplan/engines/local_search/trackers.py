"""Following a measure's value from move to move. Any measure can be; some have a quick way."""

from __future__ import annotations

from heapq import heappop, heappush

from cpplan.base.numbers import Number, common_scale, ratio
from cpplan.domain.plan import Plan, order_of
from cpplan.engines.local_search.moves import MutablePlan
from cpplan.measures.measure import Measure, statement_of
from cpplan.measures.width import antichain


class Tracker:
    """Takes the measure of the whole plan each time."""

    def __init__(self, plan: MutablePlan, measure: Measure) -> None:
        self.plan, self.measure = plan, measure
        #: Is set where no plan is better by this measure, so that only a loss need be seen.
        self.at_optimum = False

    def value(self) -> Number:
        """Measure the plan as it is. Each move that is kept must have been measured."""
        return self.measure(self._whole_plan())

    def _whole_plan(self) -> Plan:
        plan = self.plan
        plan.closure.work += 20 + 3 * (len(plan.rules.tasks) + len(plan.fixed) + len(plan.chosen))
        return plan.plan()

    def end_move(self, kept: bool) -> None:
        """Take note that the move was kept, or undone."""


def tracker_for(plan: MutablePlan, measure: Measure) -> Tracker:
    tracker: Tracker = (statement_of(measure, "local search") or Tracker)(plan, measure)
    return tracker


class ArcsTracker(Tracker):
    def value(self) -> Number:
        return len(self.plan.fixed) + len(self.plan.chosen)


class PairsTracker(Tracker):
    """Past `closure.BITS` tasks this is only near the true number."""

    def value(self) -> Number:
        return self.plan.closure.pairs


class WidthTracker(Tracker):
    """Keeps a largest antichain. At the optimum, a move that leaves it one changes nothing."""

    def __init__(self, plan: MutablePlan, measure: Measure) -> None:
        super().__init__(plan, measure)
        #: Its tasks and their bits: as they were last kept, and as of the present move.
        self._kept: tuple[set[int], int] | None = None
        self._present: tuple[set[int], int] | None = None

    def value(self) -> Number:
        closure = self.plan.closure
        if self.at_optimum and self._kept:
            members, bits = self._kept
            changed = members.intersection(closure.changed_tasks())
            if not any(closure.may_follow_any(task, bits) for task in changed):
                return len(members)
        order = order_of(self._whole_plan())
        members = {closure.number[order.sequence[at]] for at in antichain(order)}
        self._present = members, closure.bits_of(members)
        self._kept = self._kept or self._present
        return len(members)

    def end_move(self, kept: bool) -> None:
        self._kept = self._present = self._present if kept else self._kept


class MakespanTracker(Tracker):
    """Keeps each task's earliest finish, in whole units."""

    def __init__(self, plan: MutablePlan, measure: Measure) -> None:
        super().__init__(plan, measure)
        times = [plan.rules.tasks[name].time for name in plan.closure.names]
        self._scale = scale = common_scale(times)
        self._times = [int(time * scale) for time in times]
        self._end: list[int] = []
        end = self._end
        for time, sources in zip(self._times, plan.closure.before):
            end.append(time + max(map(end.__getitem__, sources)) if sources else time)
        self._longest = max(end)
        self._overwritten: list[tuple[int, int]] = []
        self._kept_longest = self._longest

    def value(self) -> Number:
        closure, end, times = self.plan.closure, self._end, self._times
        waiting = {b for _, b, _ in closure.changed_arcs}
        heap = sorted([(end[task], task) for task in waiting])
        shortened = False
        while heap:
            task = heappop(heap)[1]
            waiting.remove(task)
            closure.work += 2
            finish = times[task] + max(map(end.__getitem__, closure.before[task]), default=0)
            if finish != end[task]:
                self._overwritten.append((task, end[task]))
                shortened |= end[task] == self._longest
                end[task], self._longest = finish, max(finish, self._longest)
                for other in closure.after[task]:
                    if other not in waiting:
                        waiting.add(other)
                        heappush(heap, (end[other], other))
        if shortened:
            closure.work += len(end) // 20
            self._longest = max(end)
        return ratio(self._longest, self._scale)

    def end_move(self, kept: bool) -> None:
        if not kept:
            for task, finish in reversed(self._overwritten):
                self._end[task] = finish
            self._longest = self._kept_longest
        self._overwritten.clear()
        self._kept_longest = self._longest
