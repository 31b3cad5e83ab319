"""Evening out a line by moving one task, or swapping two, at a time."""

from __future__ import annotations

from collections.abc import Iterator

from cpplan.base.budget import Budget
from cpplan.domain.line.staffing import workers_for
from cpplan.shop.lines.graph import LineGraph
from cpplan.shop.lines.incumbent import LineIncumbent
from cpplan.shop.lines.instance import Assignment

#: A task looks this many stations to either side.
_REACH = 25


def exchange_tasks(graph: LineGraph, even: LineIncumbent, budget: Budget) -> None:
    """Offer a line of a smaller sum of squares, within a graph of plain arcs. Raises OutOfTime."""
    exchange = _Exchange(graph, even)
    try:
        while sum([exchange.improve(task, budget) for task in graph.order]):
            pass
    finally:
        even.offer(exchange.assignment())


class _Exchange:
    """A line in which each task has a position along the unit's route, counted from 0.

    On the way out that is its station. On a U's way back the positions go on rising, up to `end` at
    the first station. A load times its weight is proportional to one worker's share of it. The
    stations keep their workers, and no step raises the greater of two stations' shares.
    """

    def __init__(self, graph: LineGraph, even: LineIncumbent) -> None:
        assert even.answer
        self.graph, self.instance, line = graph, even.instance, even.answer
        self.tasks = [list(load) for load in line.stations]
        self.loads = self.instance.loads(line)
        self.weights = [
            self.instance.load_scale // n for n in workers_for(self.loads, even.given.cycle)
        ]
        if even.given.moves is None and not self.instance.limits.ranges:
            self._spread(even.given.workers - sum(workers_for(self.loads, even.given.cycle)))
        self.end = 2 * len(self.tasks) - 1
        self.place = [0] * len(graph.times)
        for at, load in enumerate(self.tasks):
            for task in load:
                self.place[task] = self.end - at if task in line.back else at

    def _spread(self, spare: int) -> None:
        """Open the stations that the target leaves unused, each after one of the fullest."""
        fullest = sorted(range(len(self.loads)), key=lambda at: -self.loads[at])[:spare]
        for at in sorted(fullest, reverse=True):
            self.tasks.insert(at + 1, [])
            self.loads.insert(at + 1, 0)
            self.weights.insert(at + 1, self.instance.load_scale)

    def assignment(self) -> Assignment:
        """Give the line as it now stands."""
        place, position = self.place, self.graph.position
        stations = [sorted(load, key=lambda t: (place[t], position[t])) for load in self.tasks]
        return Assignment(stations, frozenset([t for t, p in enumerate(place) if 2 * p > self.end]))

    def improve(self, task: int, budget: Budget) -> bool:
        """Make the best step that takes this task to a lighter station, if there is any."""
        times, loads, weights = self.graph.times, self.loads, self.weights
        own = self._station(self.place[task])
        steps: list[tuple[int, int, int, int | None, int]] = []
        work = 10
        for place in self._places(task):
            at = self._station(place)
            work += 1
            if loads[at] * weights[at] >= loads[own] * weights[own]:
                continue
            work += len(self.tasks[at])
            for other in (None, *self.tasks[at]):
                shift = times[task] - (0 if other is None else times[other])
                if shift > 0 and (loads[at] + shift) * weights[at] <= loads[own] * weights[own]:
                    gain = (2 * loads[own] - shift) * weights[own] - (
                        2 * loads[at] + shift
                    ) * weights[at]
                    if gain > 0:
                        steps.append((-gain * shift, len(steps), place, other, shift))
        budget.spend(work + 4 * len(steps))
        return any(self._take(task, *step[2:]) for step in sorted(steps))

    def _station(self, place: int) -> int:
        return min(place, self.end - place)

    def _window(self, task: int) -> tuple[int, int]:
        place, graph = self.place, self.graph
        last = self.end if self.instance.u_shaped else self.end // 2
        return (
            max([place[other] for other in graph.before[task]], default=0),
            min([place[other] for other in graph.after[task]], default=last),
        )

    def _places(self, task: int) -> Iterator[int]:
        (first, last), own = self._window(task), self._station(self.place[task])
        for centre in (own, self.end - own) if self.instance.u_shaped else (own,):
            yield from range(max(first, centre - _REACH), min(last, centre + _REACH) + 1)

    def _take(self, task: int, place: int, other: int | None, shift: int) -> bool:
        """Move the task, and the other to its station, if the arcs, rules and moves allow it."""
        instance, old = self.instance, self.place[task]
        own, at = self._station(old), self._station(place)
        moving = [(task, own, at)] if other is None else [(task, own, at), (other, at, own)]
        was_at = instance.old_station.get
        if sum([(was_at(t) == a + 1) - (was_at(t) == b + 1) for t, a, b in moving]) > 0:
            return False
        self.place[task] = place
        back = None
        if other is not None:
            first, last = self._window(other)
            back = next((p for p in (own, self.end - own) if first <= p <= last), None)
        left = [t for t in self.tasks[own] if t != task] + ([] if other is None else [other])
        joined = [t for t in self.tasks[at] if t != other] + [task]
        allows = instance.limits.allows
        if (other is not None and back is None) or (
            instance.limits and not (allows(left, own + 1) and allows(joined, at + 1))
        ):
            self.place[task] = old
            return False
        if other is not None and back is not None:
            self.place[other] = back
        self.tasks[own], self.tasks[at] = left, joined
        self.loads[own], self.loads[at] = self.loads[own] - shift, self.loads[at] + shift
        return True
