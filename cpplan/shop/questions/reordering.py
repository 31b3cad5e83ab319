"""A beam search for lines that reverse few assumed pairs, and those likely to be free.

It builds sequences task by task, and fills the stations in that order. It knows only times and
pairs, so it serves straight lines with one worker at each station.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from cpplan.base.budget import Budget

#: This is the cost of reversing a pair that must keep its order.
FORBIDDEN = 1e6
#: So many states are kept for each class of idle time, at 150 tasks or fewer.
_STATES_A_CLASS, _CLASSES = 16, 16
#: At first no line may cost more than this, which is about ten questions.
_MOST_COST = 16
#: This is added to each line's cost when that is set against its gain, so that tiny steps lose.
_OVERHEAD = 3
#: The most searches for one round at 150 tasks or fewer, and how many go to each half of a choice.
_MOST_SEARCHES, _TRIES = 40, 5


class Reordering(NamedTuple):
    """Each station's tasks in their order of work, and the cost of the pairs that it reverses."""

    stations: list[list[int]]
    cost: float


class Reorderings:
    """`costs[a, b]` is the cost of doing b before a. The times are whole numbers."""

    def __init__(self, times: list[int], costs: Any, budget: Budget) -> None:
        self.times, self.costs, self.budget = np.array(times, np.int64), costs, budget
        self._codes = np.random.default_rng(budget.seed).integers(0, 2**62, len(times))
        self._kept = max(1, int(_STATES_A_CLASS * min(1, 150 / len(times)) ** 1.5))

    def cheapest(self, cycle: int, stations: int, most: float) -> Reordering | None:
        """Look for a line within these limits, at a cost of at most `most`. Raises OutOfTime."""
        times, slack = self.times, cycle * stations - int(self.times.sum())
        if slack < 0 or times.max() > cycle:
            return None
        # Each row is a state: a set of tasks that are done, with the best ways to have done them.
        next_cost = self.costs.sum(axis=0)[None, :]
        cost, (code, load, idle) = np.zeros(1), np.zeros((3, 1), np.int64)
        steps = []
        for _ in times:
            self.budget.check()
            room = np.minimum(most - cost, next_cost.min(axis=1) + most / 2)
            state, task = np.nonzero(next_cost <= room[:, None])
            overflows = load[state] + times[task] > cycle
            new_idle = idle[state] + (cycle - load[state]) * overflows
            fits = new_idle <= slack
            if not fits.any():
                return None
            state, task, overflows, idle = state[fits], task[fits], overflows[fits], new_idle[fits]
            cost, code = cost[state] + next_cost[state, task], code[state] ^ self._codes[task]
            load = load[state] * ~overflows + times[task]
            kept = self._best(code, cost, idle, load, slack)
            state, task, code, cost = state[kept], task[kept], code[kept], cost[kept]
            load, idle = load[kept], idle[kept]
            next_cost = next_cost[state] - self.costs[task]
            next_cost[np.arange(len(task)), task] = np.inf
            steps.append((state, task))
        best = int(cost.argmin())
        return Reordering(self._stations(steps, best, cycle), float(cost[best]))

    def _best(self, code: Any, cost: Any, idle: Any, load: Any, slack: int) -> Any:
        """Choose the cheapest states of each class of idle time that no other state beats."""
        order = np.lexsort((idle, cost.round(6), code))
        group = np.cumsum(np.diff(code[order], prepend=-1) != 0)
        # Each set of tasks gets lower values than all before it, so one running minimum serves all.
        values = idle[order] - group * (slack + 1)
        is_lowest = np.ones(len(order), bool)
        is_lowest[1:] = values[1:] < np.minimum.accumulate(values)[:-1]
        order = order[is_lowest]
        if len(order) <= self._kept * _CLASSES:
            return order
        classes = idle[order] * _CLASSES // (int(idle.max()) + 1)
        ranked = np.lexsort((idle[order], cost[order].round(6), classes))
        order, classes = order[ranked], classes[ranked]
        rank = np.arange(len(order)) - np.searchsorted(classes, classes)
        return order[np.argsort(rank, kind="stable")[: self._kept * _CLASSES]]

    def _stations(self, steps: list[tuple[Any, Any]], state: int, cycle: int) -> list[list[int]]:
        sequence = []
        for states, tasks in reversed(steps):
            sequence.append(int(tasks[state]))
            state = states[state]
        stations: list[list[int]] = [[]]
        load = 0
        for task in reversed(sequence):
            if (load := load + self.times[task]) > cycle:
                stations.append([])
                load = self.times[task]
            stations[-1].append(task)
        return stations


def worthwhile_lines(
    search: Reorderings, cycle: int | None, stations: int, least: int, above: int
) -> Iterator[tuple[int, Reordering]]:
    """Yield ever better lines with their values. Each gains the most for its cost.

    A value is the stations if a `cycle` time is given, and else the cycle time. It is at least
    `least`, and below `above`. A line that needs many answers is seldom made safe, since one
    needed pair spoils it. The caller may change the costs between two lines.
    """
    size, most = len(search.times), _MOST_COST
    left = max(2 * _TRIES, _MOST_SEARCHES * 150 // max(150, size))
    found: dict[int, Reordering] = {}

    def has_line(value: int) -> bool:
        nonlocal left
        left -= 1
        if line := search.cheapest(cycle or value, stations if cycle is None else value, most):
            loads = [int(search.times[tasks].sum()) for tasks in line.stations]
            own = max(loads) if cycle is None else len(loads)
            found[own] = min(line, found.get(own, line), key=lambda each: each.cost)
        return line is not None

    while least < above and left > 0:
        if not has_line(above - 1):
            if (most := 2 * most) > _MOST_COST * size:
                return
            continue
        low = least
        for _ in range(_TRIES):
            if low < min(found) and not has_line(value := (low + min(found) - 1) // 2):
                low = value + 1
        best = min(found)
        for value in sorted(
            {best + (above - best) * n // _TRIES for n in range(_TRIES)} - {*found}
        ):
            has_line(value)
        best = max(found, key=lambda value: (above - value) / (found[value].cost + _OVERHEAD))
        yield best, found[best]
        above, found = best, {}
