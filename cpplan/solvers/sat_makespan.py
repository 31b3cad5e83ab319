"""The shortest longest path, by a series of SAT calls on a bound.

"Task t starts at s or later" is a variable, but only for the t and s on a path that some model
made too long. Paths that share a stretch then share its clauses.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping

from cpplan.core.formula import Arc, Formula, split_conjunctions
from cpplan.core.order import Order
from cpplan.core.rules import Rules
from cpplan.core.support import needed_arcs
from cpplan.solvers.incumbent import Incumbent
from cpplan.solvers.sat_model import ArcModel
from cpplan.solvers.waiting import earliest_starts

_END = ""  # no task has this name


class _Timing:
    """`head` and `tail` are lower bounds on the time before and after each task."""

    def __init__(
        self,
        rules: Rules,
        formulas: list[Formula],
        times: Mapping[str, int],
        head: dict[str, int],
        tail: dict[str, int],
        best: Incumbent,
    ) -> None:
        self.rules, self.times, self.tail, self.best = rules, times, tail, best
        self.head = {**head, _END: best.floor}
        self.model = ArcModel.of(formulas, best.budget)
        self.solver = self.model.solver
        self.ladders: dict[str, tuple[list[int], list[int]]] = {}
        self.steps: set[tuple[str, int, str]] = set()
        for (a, b), literal in self.model.arcs.items():
            through = head[a] + times[a] + times[b] + tail[b]
            if through > best.floor:
                self.solver.add([-literal, self.starts_by(_END, through)])
        self.solver.prefer([-v for v in self.model.arcs.values() if v != self.solver.true])

    def starts_by(self, task: str, time: int) -> int:
        """The literal for: the task starts at this time or later."""
        solver = self.solver
        if time <= self.head[task]:
            return solver.true
        marks, literals = self.ladders.setdefault(task, ([], []))
        at = bisect_left(marks, time)
        if at == len(marks) or marks[at] != time:
            literal = solver.new()
            if at:
                solver.add([-literal, literals[at - 1]])
            if at < len(marks):
                solver.add([-literals[at], literal])
            marks.insert(at, time)
            literals.insert(at, literal)
            if task != _END:
                solver.add(
                    [-literal, self.starts_by(_END, time + self.times[task] + self.tail[task])]
                )
        return literals[at]

    def fits(self, limit: int) -> bool:
        """Is there a plan no longer than this?"""
        assumption = [-self.starts_by(_END, limit + 1)]
        while (arcs := self.model.solve(assumption)) is not None:
            if self._within(arcs, limit):
                return True
        return False

    def _within(self, arcs: list[Arc], limit: int) -> bool:
        order = Order(list(self.times), arcs)
        names = order.sequence
        end: list[int] = []
        cause: list[int] = []
        late = []
        for task, (name, sources) in enumerate(zip(names, order.direct)):
            last = max(sources, key=end.__getitem__, default=-1)
            cause.append(last)
            end.append((end[last] if sources else 0) + self.times[name])
            if end[task] + self.tail[name] > limit >= end[last] + self.tail[names[last]]:
                late.append(task)
        if max(end) < self.best.cost:
            self.best.offer(needed_arcs(self.rules, arcs), max(end))
        for task in late:
            while (last := cause[task]) >= 0 and self._step(names[last], end[last], names[task]):
                task = last
        return max(end) <= limit

    def _step(self, first: str, end: int, then: str) -> bool:
        """State that `then` waits for this end of `first`. False if there is nothing to add."""
        if end <= self.head[then]:
            return False
        if (first, end, then) not in self.steps:
            self.steps.add((first, end, then))
            started = self.starts_by(first, end - self.times[first])
            self.solver.add([-started, -self.model.arcs[first, then], self.starts_by(then, end)])
        return True


def minimise_makespan(rules: Rules, best: Incumbent) -> None:
    times = {name: int(task.time * best.scale) for name, task in rules.tasks.items()}
    formulas = split_conjunctions(rules.formulas)
    bounds = []
    for mirrored in (False, True):
        waiting = earliest_starts(times, formulas, mirrored)
        start = waiting.start
        if len(start) < len(times):
            return
        if waiting.whole:
            rank = {name: at for at, name in enumerate(start)}
            ends = [arc[::-1] if mirrored else arc for arc in rules.candidates]
            arcs = [
                arc
                for arc, (a, b) in zip(rules.candidates, ends)
                if rank[a] < rank[b] and start[a] + times[a] <= start[b]
            ]
            best.offer(needed_arcs(rules, arcs), max(start[t] + times[t] for t in times))
            return
        bounds.append(start)
    head, tail = bounds
    best.raise_floor(max(head[task] + times[task] + tail[task] for task in times))
    timing = _Timing(rules, formulas, times, head, tail, best)
    if not timing.fits(sum(times.values())):
        return
    limit = best.floor
    while best.floor < best.cost:
        if not timing.fits(limit):
            best.raise_floor(limit + 1)
        limit = (best.floor + int(best.cost) - 1) // 2
        best.statistics.update(sat_calls=timing.solver.calls)
