"""The shortest longest path, by a series of SAT calls on a limit.

"Task t starts at s or later" is a variable for each whole s in the task's window, and an arc pushes
each start of its first task on to its second. That takes many clauses an arc, so only the arcs on
paths that models make too long get them.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from itertools import repeat

from cpplan.core import limits
from cpplan.core.budget import OutOfMemory
from cpplan.core.formula import (
    Arc,
    Before,
    Formula,
    Or,
    drawn_arcs,
    is_plain_choice,
    split_conjunctions,
)
from cpplan.core.order import Order
from cpplan.core.rules import Rules
from cpplan.core.support import needed_arcs
from cpplan.solvers.incumbent import Incumbent, Unsuited
from cpplan.solvers.sat_model import ArcModel
from cpplan.solvers.waiting import only_target
from cpplan.solvers.windows import Windows, hastened, windows

#: The longest makespan, in whole units, for which a variable a unit is worth while.
MOST_UNITS = 5000
#: All arcs get their clauses at once if there are no more than this.
EAGER_CLAUSES = 200_000


class _Timing:
    """The plans whose makespan is at most `most`."""

    def __init__(
        self, rules: Rules, times: Mapping[str, int], bounds: Windows, most: int, best: Incumbent
    ) -> None:
        self.rules, self.times, self.most, self.best = rules, times, most, best
        self.formulas, self.head, self.tail = bounds.formulas, bounds.head, bounds.tail
        self.model = ArcModel.of(self.formulas, best.budget)
        self.solver = self.model.solver
        self.latest = {task: most - time - self.tail[task] for task, time in times.items()}
        #: "Starts at s or later" is variable `ladder[task] + s`, for s past the head.
        self.ladder: dict[str, int] = {}
        self.timed: set[Arc] = set()
        self.clauses = 0
        self.rivals: dict[Arc, list[Arc]] = {}
        for formula in self.formulas:
            if is_plain_choice(formula):
                for arc in drawn_arcs(formula):
                    self.rivals.setdefault(arc, []).extend(drawn_arcs(formula))
        if sum(len(self._pushed(*arc)) for arc in self.model.arcs) <= EAGER_CLAUSES:
            for arc in self.model.arcs:
                self._time(arc)

    def fits(self, limit: int) -> bool:
        """Is there a plan no longer than this?"""
        cut = self.most - limit
        while self.best.cost > limit:
            self._steer()
            late = [(task, self.latest[task] - cut + 1) for task in self.ladder if cut]
            found = self.model.solve([-self.ladder[task] - start for task, start in late])
            if found is None:
                return False
            self._time_late_paths(found, limit)
        return True

    def _steer(self) -> None:
        """Keep the solver near the best plan, or it makes new long paths in every round."""
        chosen, true = set(self.best.arcs or ()), self.solver.true
        arcs = self.model.arcs.items()
        self.solver.prefer([v if arc in chosen else -v for arc, v in arcs if v != true])

    def _time_late_paths(self, arcs: list[Arc], limit: int) -> None:
        order = Order(list(self.times), arcs)
        names = order.sequence
        end: list[int] = []
        cause: list[int] = []
        late = []
        for task, (name, sources) in enumerate(zip(names, order.direct)):
            last = max(sources, key=end.__getitem__) if sources else -1
            cause.append(last)
            end.append((end[last] if sources else 0) + self.times[name])
            if end[task] + self.tail[name] > limit >= end[last] + self.tail[names[last]]:
                late.append(task)
        if max(end) < self.best.cost:
            self.best.offer(arcs, max(end))
        if not self.rules.negated:
            _descend(self.formulas, self.times, arcs, self.best, rounds=2)
        for task in late:
            while (last := cause[task]) >= 0 and end[last] > self.head[names[task]]:
                arc = names[last], names[task]
                for other in self.rivals.get(arc, (arc,)):
                    self._time(other)
                task = last

    def _pushed(self, a: str, b: str) -> range:
        """The starts of a, past its head, that move b within its window."""
        lowest = max(self.head[a], self.head[b] - self.times[a]) + 1
        return range(lowest, min(self.latest[a], self.latest[b] - self.times[a]) + 1)

    def _time(self, arc: Arc) -> None:
        if arc in self.timed:
            return
        self.timed.add(arc)
        self.best.budget.check()
        (a, b), solver, off = arc, self.solver, -self.model.arcs[arc]
        first, then = self._ladder(a), self._ladder(b) + self.times[a]
        room = self.latest[b] - self.times[a]
        if room < self.head[a]:
            solver.add([off])
            return
        if self.head[a] + self.times[a] > self.head[b]:
            solver.add([off, then + self.head[a]])
        if room < self.latest[a]:
            solver.add([off, -first - room - 1])
        starts = self._pushed(a, b)
        pushing = range(-first - starts.start, -first - starts.stop, -1)
        solver.add_all(zip(repeat(off), pushing, range(then + starts.start, then + starts.stop)))
        self.clauses += len(starts)
        if self.clauses * 150 > limits.MEMORY_BYTES:
            raise OutOfMemory

    def _ladder(self, task: str) -> int:
        if task not in self.ladder:
            low, size = self.solver.variables, self.latest[task] - self.head[task]
            self.solver.variables += size
            self.ladder[task] = low - self.head[task]
            self.solver.add_all(
                zip(range(low + 1, low + size), range(-low - 2, -low - size - 1, -1))
            )
            self.clauses += size
        return self.ladder[task]


def minimise_makespan(rules: Rules, best: Incumbent) -> None:
    """`best` must hold a plan already, unless its cutoff is lower."""
    times = {name: int(task.time * best.scale) for name, task in rules.tasks.items()}
    formulas = split_conjunctions(rules.formulas)
    fixed = {formula for formula in formulas if type(formula) is Before}
    met = fixed.isdisjoint
    formulas = [f for f in formulas if type(f) is not Or or met(f.parts)]
    try:
        _minimise(rules, formulas, times, best)
    finally:
        if best.arcs is not None:
            best.arcs = needed_arcs(rules, best.arcs)


def _minimise(
    rules: Rules, formulas: list[Formula], times: Mapping[str, int], best: Incumbent
) -> None:
    bounds = windows(formulas, times, math.inf, best.budget)
    if bounds is None:
        return
    best.raise_floor(bounds.floor)
    for mirrored in (False, True):
        side = int(not mirrored)
        if all(type(f) is Before or only_target(f, side) is not None for f in formulas):
            best.offer(*hastened(formulas, times, (), mirrored))
            return
    if best.arcs is not None and not rules.negated:
        _descend(formulas, times, best.arcs, best, rounds=4)
    # Narrow windows are cheap, so start near the floor and widen while nothing fits.
    gap = 1 + best.floor // 10
    while best.floor < best.cost:
        most = min(int(best.cost) - 1, best.floor + gap)
        gap *= 2
        bounds = windows(formulas, times, most, best.budget)
        if bounds is not None and most > MOST_UNITS:
            raise Unsuited
        if bounds is not None:
            best.raise_floor(bounds.floor)
            timing = _Timing(rules, times, bounds, most, best)
            limit = (best.floor + most) // 2
            while best.floor <= limit:
                if not timing.fits(limit):
                    best.raise_floor(limit + 1)
                limit = (best.floor + min(most, int(best.cost) - 1)) // 2
                best.statistics.update(sat_calls=timing.solver.calls, clauses=timing.clauses)
        else:
            best.raise_floor(most + 1)


def _descend(
    formulas: list[Formula],
    times: Mapping[str, int],
    arcs: list[Arc] | tuple[Arc, ...],
    best: Incumbent,
    rounds: int,
) -> None:
    for turn in range(rounds):
        if best.cost <= best.floor:
            return
        best.budget.check()
        arcs, length = hastened(formulas, times, set(arcs), mirrored=turn % 2 == 1)
        best.offer(arcs, length)
