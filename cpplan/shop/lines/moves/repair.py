"""Mending a straight line with few moves, by chains in which each task pushes out the next."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from heapq import heapify, heappop, heappush
from itertools import count
from math import isfinite
from random import Random

from cpplan.base.budget import Budget
from cpplan.base.search.turns import Rounds, Turn
from cpplan.domain.line.placement import station_load
from cpplan.domain.line.staffing import workers_for
from cpplan.shop.lines.graph import LineGraph
from cpplan.shop.lines.instance import Assignment, Feature, Instance, Target
from cpplan.shop.lines.job import Job, Search

#: These are tasks with their new stations, or with 0 while they have none.
Moves = dict[int, int]
#: Without a time limit, the search ends after so many tries, or after fewer on a very long line.
_TRIES, _TASKS_IN_ALL_TRIES = 300, 300_000


def _rounds(job: Job) -> Rounds:
    """Each try fixes the alternatives as the old line meets them, with new random choices."""
    instance, conditions, meter = job.incumbent.instance, job.conditions, job.meter
    tries = range(min(_TRIES, 1 + _TASKS_IN_ALL_TRIES // len(instance.times)))
    for _ in count() if isfinite(meter.remaining()) and job.uses_libraries else tries:
        meter.spend(50 * len(instance.times))
        sequence = _sequence_near_old_line(job.forward_graph(), instance)
        graph = conditions.restricted(False, sequence, False)
        if line := _repair(graph, instance, job.incumbent.given, conditions.chance, meter):
            job.incumbent.offer(line)
        yield


def _sequence_near_old_line(graph: LineGraph, instance: Instance) -> list[int]:
    """Order the tasks by their old stations, as far as the graph allows."""
    needs = [[{a} for a in before] for before in graph.before]
    for group, task in graph.or_groups:
        needs[task].append(set(group))
    ready = [(instance.old_station.get(task, 0), task) for task, own in enumerate(needs) if not own]
    heapify(ready)
    sequence = []
    while ready:
        sequence.append(task := heappop(ready)[1])
        for other in graph.enables[task]:
            if needs[other]:
                needs[other] = [group for group in needs[other] if task not in group]
                if not needs[other]:
                    heappush(ready, (instance.old_station.get(other, 0), other))
    return sequence


def _repair(
    graph: LineGraph, instance: Instance, target: Target, chance: Random, budget: Budget
) -> Assignment | None:
    """Mend the old line within a graph of plain arcs, or give None. Raises OutOfTime."""
    line = _Line(graph, instance, target, chance, budget)
    for station in range(1, len(line.tasks)):
        while not line.can_hold(line.tasks[station], station):
            own = line.tasks[station]
            enough = [t for t in own if line.can_hold([o for o in own if o != t], station)]
            if not line.insert(enough):
                line.apply({chance.choice([t for t in own if instance.limits.binds(t)] or own): 0})
    for _ in range(3 * len(graph.order)):
        if not (unplaced := [task for task in graph.order if not line.station[task]]):
            position = graph.position.__getitem__
            return Assignment([sorted(load, key=position) for load in line.tasks[1:]])
        if not line.insert([task := chance.choice(unplaced)]) and not line.make_way(task):
            break
    return None


class _Line:
    """A line from which some tasks are missing. Those that are in it keep to the arcs."""

    def __init__(
        self, graph: LineGraph, instance: Instance, target: Target, chance: Random, budget: Budget
    ) -> None:
        self.graph, self.instance, self.chance, self.budget = graph, instance, chance, budget
        self.tasks: list[list[int]] = [
            [] for _ in range(min(target.workers, instance.most_stations) + 1)
        ]
        self.station = [0] * len(graph.order)
        for task in graph.order:
            old = instance.old_station.get(task, 0)
            early = [at for _, at in self._placed(task, graph.before, {})]
            if max(early, default=1) <= old < len(self.tasks):
                self.apply({task: old})
        self.room = [instance.capacities(target.cycle)[1]] * len(self.tasks)
        if instance.parallel > 1:
            self._staff(target)

    def _staff(self, target: Target) -> None:
        """Keep the stations in use, each with the workers that it needs, as far as they go."""
        instance, last = self.instance, max(1, *self.station)
        loads = instance.loads(Assignment(self.tasks[1 : last + 1]))
        spare, capacities = target.workers - last, instance.capacities(target.cycle)
        for station, needed in enumerate(workers_for(loads, target.cycle or 1), 1):
            extra = min(needed - 1, instance.parallel - 1, spare)
            self.room[station], spare = capacities[1 + extra], spare - extra
        del self.tasks[last + spare + 1 :]

    def apply(self, moves: Moves) -> None:
        for task, station in moves.items():
            if self.station[task]:
                self.tasks[self.station[task]].remove(task)
            if station:
                self.tasks[station].append(task)
            self.station[task] = station

    def can_hold(self, load: Sequence[int], station: int) -> bool:
        """May the station hold just these tasks?"""
        self.budget.spend(2 + len(load) // 2)
        limits, times = self.instance.limits, self.instance.times
        fits = station_load(load, times) <= self.room[station]
        return fits and (not limits or limits.allows(load, station))

    def insert(self, starts: list[int]) -> bool:
        """Give one of these tasks another station, and say whether that could be done.

        If it fits nowhere, it may push out a task that then needs a station in turn. A
        breadth-first search finds a short chain of such moves.
        """
        times, seen = self.instance.times, set(starts)
        queue = deque([(task, {task: 0}) for task in self.chance.sample(starts, len(starts))])
        while queue:
            task, moves = queue.popleft()
            first, last = self._window(task, moves)
            for station in self.chance.sample(range(first, last + 1), max(0, last + 1 - first)):
                if station == self.station[task]:
                    continue
                load = [t for t in self.tasks[station] if t not in moves]
                load += [t for t, to in moves.items() if to == station]
                if self.can_hold([*load, task], station):
                    self.apply({**moves, task: station})
                    return True
                short = station_load([*load, task], times) - self.room[station]
                for out in load:
                    is_new = times[out] >= short and out not in seen
                    if is_new and self.can_hold([*[t for t in load if t != out], task], station):
                        seen.add(out)
                        queue.append((out, {**moves, task: station, out: 0}))
        return False

    def make_way(self, task: int) -> bool:
        """Put a task at the station where it takes out the fewest, and take those out."""
        graph, limits = self.graph, self.instance.limits
        first, last = limits.ranges.get(task, (1, len(self.tasks)))
        early, late = self._placed(task, graph.before, {}), self._placed(task, graph.after, {})
        ways = []
        for station in range(first, min(last + 1, len(self.tasks))):
            out = [t for t, at in early if at > station] + [t for t, at in late if at < station]
            if len(out) <= 2 and self.can_hold([task], station):
                load = self.chance.sample(self.tasks[station], len(self.tasks[station]))
                while load and not self.can_hold([*load, task], station):
                    out.append(load.pop())
                ways.append((len(out) + self.chance.random() * 2, station, out))
        if ways:
            _, station, out = min(ways)
            self.apply({**dict.fromkeys(out, 0), task: station})
        return bool(ways) and self._window(task, {})[0] <= station <= self._window(task, {})[1]

    def _window(self, task: int, moves: Moves) -> tuple[int, int]:
        """Give the first and the last station that the arcs leave a task after these moves."""
        early = [at for _, at in self._placed(task, self.graph.before, moves)]
        late = [at for _, at in self._placed(task, self.graph.after, moves)]
        return max(early, default=1), min(late, default=len(self.tasks) - 1)

    def _placed(self, task: int, side: list[list[int]], moves: Moves) -> list[tuple[int, int]]:
        """List the nearest tasks on one side that have a station, each with that station."""
        found, stack, seen = [], list(side[task]), set(side[task])
        while stack:
            other = stack.pop()
            if station := moves.get(other, self.station[other]):
                found.append((other, station))
            else:
                stack += [t for t in side[other] if t not in seen]
                seen.update(side[other])
        self.budget.spend(5 + len(seen))
        return found


SEARCH = Search(
    lambda job: Turn(_rounds(job), 3),
    Feature.RULES | Feature.COSTS | Feature.PARALLEL,
    ("moves",),
    proves=False,
)
