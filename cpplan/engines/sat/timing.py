"""The plans whose makespan is within a limit.

"Task t starts at s or later" is a variable for a few chosen s, its *points*. An arc pushes each
point of its first task on to the nearest lower point of its second, so a model may hide some time,
but no plan is lost. Where a model's plan is too long, the true starts along its late paths become
points. This is dynamic discretisation discovery, and its work hardly grows with the digits of
the times.
"""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Mapping, Sequence

from cpplan.base import limits
from cpplan.base.budget import Budget, OutOfMemory
from cpplan.base.graphs import strong_components, successors
from cpplan.domain.formula import Arc
from cpplan.domain.order import Order
from cpplan.engines.sat.model import ArcModel
from cpplan.presolve.time_windows import Windows

#: A tangle starts with a point for each mean task time, or with fewer if that would take more
#: clauses than this.
EAGER_CLAUSES = 200_000


class _Ladder:
    """One task's points, lowest first, with their literals. The first is its head, and true."""

    def __init__(self, head: int, true: int) -> None:
        self.points, self.literals = [head], [true]
        #: The other end of each arc in and out, with the time that it adds and its negated literal.
        self.into: list[tuple[_Ladder, int, int]] = []
        self.out: list[tuple[_Ladder, int, int]] = []


class Timing:
    """The plans whose makespan is at most `most`."""

    def __init__(
        self,
        times: Mapping[str, int],
        bounds: Windows,
        most: int,
        start: Iterable[Arc],
        budget: Budget,
    ) -> None:
        self.times, self.most, self.budget = times, most, budget
        self.head, self.tail = bounds.head, bounds.tail
        self.model = ArcModel.of(bounds.formulas, budget)
        self.solver, self.clauses = self.model.solver, 0
        true = self.solver.true
        self._ladders = {task: _Ladder(self.head[task], true) for task in times}
        #: The makespan is the start of one more task, which follows all others.
        self._end = _Ladder(0, true)
        for (a, b), literal in self.model.arcs.items():
            self._link(self._ladders[a], self._ladders[b], times[a], literal)
        for task, ladder in self._ladders.items():
            self._link(ladder, self._end, times[task] + self.tail[task], true)
        self.solver.add([-self._point(self._end, most + 1)])
        loops = strong_components(successors(self.model.arcs))
        if 2 * max(map(len, loops), default=0) > len(times):
            self._add_grid()
        # Starting from a short plan, the solver meets fewer long paths.
        chosen, arcs = set(start), self.model.arcs.items()
        self.solver.prefer([v if arc in chosen else -v for arc, v in arcs if v != true])

    def _add_grid(self) -> None:
        """In a tangle nearly every task needs points in the end, so some come at once."""
        times, head = self.times, self.head
        last = {task: self.most - time - self.tail[task] for task, time in times.items()}
        size = sum([last[a] - head[a] for a, _ in self.model.arcs])
        step = max(1, sum(times.values()) // len(times), size // (EAGER_CLAUSES + 1))
        for task, ladder in self._ladders.items():
            self.budget.check()
            for point in (*range(head[task] + step, last[task], step), last[task] + 1):
                self._point(ladder, point)

    def within(self, limit: int) -> list[int]:
        """Return the assumptions that lower the limit from `most` to this."""
        return [-self._point(self._end, limit + 1)]

    def cut_late_paths(self, arcs: Sequence[Arc], limit: int) -> int:
        """Add the points that show this plan's paths to be past the limit. Return its makespan."""
        order, times, head, tail = Order(list(self.times), arcs), self.times, self.head, self.tail
        names = order.sequence
        end: list[int] = []
        cause: list[int] = []
        for task, (name, sources) in enumerate(zip(names, order.direct)):
            last = max(sources, key=end.__getitem__) if sources else -1
            cause.append(last)
            end.append((end[last] if sources else 0) + times[name])
            if end[task] + tail[name] > limit >= end[last] + tail[names[last]] and sources:
                self.budget.check()
                at, spare = task, (end[task] + tail[name] - limit - 1)
                while (begin := end[at] - times[names[at]] - spare) > head[names[at]]:
                    self._point(self._ladders[names[at]], begin)
                    at = cause[at]
        if self.clauses * 150 > limits.MEMORY_BYTES:
            raise OutOfMemory
        return max(end)

    def _link(self, first: _Ladder, then: _Ladder, time: int, literal: int) -> None:
        first.out.append((then, time, -literal))
        then.into.append((first, time, -literal))

    def _point(self, ladder: _Ladder, start: int) -> int:
        """Return the literal of starting at this time or later, after making it if need be."""
        points, literals, add = ladder.points, ladder.literals, self.solver.add
        at = bisect_left(points, start)
        if not at or (at < len(points) and points[at] == start):
            return literals[at]
        new = self.solver.new()
        add([-new, literals[at - 1]])
        if at < len(points):
            add([-literals[at], new])
        below, above = points[at - 1], points[at] if at < len(points) else None
        points.insert(at, start)
        literals.insert(at, new)
        # A clause is left out if one for a neighbouring point says as much.
        for other, time, off in ladder.into:
            lowest = bisect_left(other.points, start - time)
            if lowest < len(other.points) and (
                above is None or other.points[lowest] + time < above
            ):
                add([off, -other.literals[lowest], new])
                self.clauses += 1
        for other, time, off in ladder.out:
            highest = bisect_right(other.points, start + time) - 1
            if highest > 0 and other.points[highest] > below + time:
                add([off, -new, other.literals[highest]])
                self.clauses += 1
        return new
