"""Do the tasks fit in so many stations, with their setups? A dynamic program over sets of tasks.

It goes station by station, and within a station task by task. Two open stations are alike if the
same tasks are placed, and they begin and end with the same task and the same value of each KEY.
Only the one with the lesser load is kept.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, TypeAlias

from cpplan.base import limits
from cpplan.base.budget import Budget, OutOfMemory
from cpplan.base.search.turns import Rounds, Turn
from cpplan.domain.line.setups import Setups
from cpplan.shop.lines.graph import LineGraph, Stations
from cpplan.shop.lines.instance import Assignment, Feature, Instance
from cpplan.shop.lines.job import Job, Search

#: An open station has the bitset of placed tasks, its first and last task, and for each KEY its
#: first and last value.
_Open: TypeAlias = tuple[int, int, int, tuple[tuple[Any, Any], ...]]
#: A trail has a task, or None where a station ends, and the trail before it.
_Trail: TypeAlias = tuple[int | None, Any] | None
_MOST_TASKS, _BYTES_A_STATE, _STATES_A_ROUND = 300, 400, 2000


def _turn(job: Job) -> Turn | None:
    instance, size = job.incumbent.instance, len(job.conditions.times)
    if not instance.details or size > _MOST_TASKS:
        return None
    return Turn(_rounds(job), 4, 20 * size**2)


def _rounds(job: Job) -> Rounds:
    """Ask for a better line than the one in hand, without alternatives that no graph holds."""
    incumbent, graph = job.incumbent, job.conditions.relaxed[0]
    while not incumbent.closed:
        target = incumbent.target(value := incumbent.value - 1)
        program = SetupProgram(graph, incumbent.instance, int(target.cycle), job.meter)
        for _ in program.rounds(target.workers):
            yield
            if incumbent.value <= value:
                break
        else:
            if program.line is None:
                incumbent.refute(value)
            elif graph in job.conditions.exact:
                incumbent.offer(Assignment(program.line))
            if incumbent.value > value:
                return


class SetupProgram:
    """Once `rounds` has ended, `line` has the fewest stations, or is None if there is none."""

    def __init__(self, graph: LineGraph, instance: Instance, cycle: int, budget: Budget) -> None:
        assert instance.details
        self.graph, self.cycle, self.budget = graph, cycle, budget
        self.times, self.least = instance.details.usual, instance.times
        self.setups: Setups[int] = instance.details.setups or Setups()
        self.line: Stations | None = None
        #: For each set of placed tasks, this has the tasks that are ready and the least work left.
        self._known: dict[int, tuple[list[int], int]] = {}

    def rounds(self, stations: int) -> Rounds:
        """Search the lines of at most so many stations. Raises OutOfTime or OutOfMemory."""
        everything, seen = (1 << len(self.times)) - 1, {0}
        closed: dict[int, _Trail] = {0: None}
        for left in reversed(range(stations)):
            none = ((None, None),) * len(self.setups.by_key)
            layer = {(placed, -1, -1, none): (0, trail) for placed, trail in closed.items()}
            closed = {}
            while layer:
                following: dict[_Open, tuple[int, _Trail]] = {}
                for count, (state, (load, trail)) in enumerate(layer.items(), 1):
                    placed = state[0]
                    if placed not in seen and self._may_close(state, load, left):
                        seen.add(placed)
                        closed[placed] = None, trail
                    for after, more in self._steps(state, load, left):
                        if after not in following or more < following[after][0]:
                            following[after] = more, (after[2], trail)
                    if not count % _STATES_A_ROUND:
                        states = len(layer) + len(following) + len(self._known)
                        if states * _BYTES_A_STATE > limits.MEMORY_BYTES:
                            raise OutOfMemory
                        yield
                layer = following
                if everything in closed:
                    self.line = _stations(closed[everything])
                    return
            if not closed:
                return
            yield

    def _rest(self, placed: int) -> tuple[list[int], int]:
        if placed not in self._known:
            graph = self.graph
            self.budget.spend(len(self.times) // 3)
            unplaced = [task for task in graph.order if not placed >> task & 1]
            ready = [
                task
                for task in unplaced
                if not graph.needs[task] & ~placed
                and all(group & placed for group in graph.or_group_sets.get(task, ()))
            ]
            self._known[placed] = ready, sum([self.least[task] for task in unplaced])
        return self._known[placed]

    def _may_close(self, state: _Open, load: int, left: int) -> bool:
        """Is there time for the setup between two units, and room for the rest in those `left`?"""
        placed, first, last, values = state
        load += self.setups.back.get((last, first), 0)
        load += sum([key.time for key, (a, b) in zip(self.setups.by_key, values) if a != b])
        return load <= self.cycle and self._rest(placed)[1] <= left * self.cycle

    def _steps(self, state: _Open, load: int, left: int) -> Iterator[tuple[_Open, int]]:
        """Yield the station with each task that may come next, and its new load."""
        placed, first, last, values = state
        (ready, rest), (forward, _, by_key) = self._rest(placed), self.setups
        self.budget.spend(3 + len(ready))
        for task in ready:
            more, held = load + self.times[task] + forward.get((last, task), 0), values
            for at, (time, own) in enumerate(by_key):
                if task in own:
                    opening, latest = held[at]
                    more += time * (latest not in (None, own[task]))
                    held = (
                        *held[:at],
                        (own[task] if latest is None else opening, own[task]),
                        *held[at + 1 :],
                    )
            if more <= self.cycle and rest - self.least[task] + more <= (left + 1) * self.cycle:
                yield (placed | 1 << task, task if first < 0 else first, task, held), more


def _stations(trail: _Trail) -> Stations:
    stations: Stations = []
    while trail:
        task, trail = trail
        if task is None:
            stations.append([])
        else:
            stations[-1].append(task)
    return [tasks[::-1] for tasks in reversed(stations)]


SEARCH = Search(_turn, Feature.SETUPS, ("workers", "cycle"), needs=Feature.SETUPS)
