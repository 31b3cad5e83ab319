"""The loads that the next station can take, fullest first.

Only loads that no other dominates are listed: no ready task fits beside them, and none can
stand in for one of their tasks (Jackson's rule).
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from cpplan.shop.lines.graph import LineGraph
from cpplan.shop.packing.weights import SUM_BITS

#: The most loads that are listed at a time.
_BATCH = 40

#: A part-built load: the next place in the forest, the room left, the most idle time that it
#: may end with, the tasks not placed, and the ready tasks that were passed over.
Branch = tuple[int, int, int, int, int]


class Forest(NamedTuple):
    """The tasks that could join the station, each in the subtree of one that it needs.

    `tasks` is in preorder, which is topological too, and leaving out the task at place i jumps
    to `skip[i]`. `sums[i]` is the bitset of the times that the tasks from place i on can add.
    It heeds the forest's arcs only, yet keeps nearly every branch from ending without a load.
    """

    tasks: list[int]
    skip: list[int]
    sums: list[int]


class Cursor:
    """Where a listing goes on: with these branches, for loads that idle from `least` to `most`."""

    __slots__ = ("branches", "least", "most")

    def __init__(self) -> None:
        self.least, self.most = 0, -1
        self.branches: list[Branch] = []


class Loader:
    """Lists loads for one cycle time. Among equally full ones, tasks early in `ranked` lead."""

    def __init__(
        self, graph: LineGraph, times: Sequence[int], cycle: int, ranked: Sequence[int]
    ) -> None:
        self.graph, self.times, self.cycle = graph, times, cycle
        #: Steps of work so far. They stand in for the clock, so that results repeat.
        self.steps = 0
        #: The bitsets of sums count time in steps of this size, which keeps them short.
        self._resolution = cycle // SUM_BITS + 1
        rank = {task: at for at, task in enumerate(ranked)}
        # These two lists are in reverse, since a stack takes their tasks from the end.
        self._roots = [(t, graph.bit[t], graph.needs[t] | graph.bit[t]) for t in reversed(ranked)]
        self._after = [sorted(tasks, key=rank.__getitem__, reverse=True) for tasks in graph.after]
        self._dominators, self._equals = graph.dominators(times)

    def more(
        self, left: int, due: int, slack: int, cursor: Cursor, steps: int
    ) -> list[tuple[int, int]]:
        """List the next loads from the tasks `left`, each as its idle time and the tasks it leaves.

        All hold the tasks `due` and idle at most `slack`. The listing has ended once
        `cursor.least` is above `slack`.
        """
        forest = self._forest(left, due)
        found: list[tuple[int, int]] = []
        until = self.steps + steps
        while cursor.least <= slack and self.steps < until:
            if not cursor.branches:
                cursor.most = min(slack, cursor.least + cursor.least // 2 + self._resolution - 1)
                cursor.branches.append((0, self.cycle, cursor.most, left, 0))
            self._branch(forest, left, due, cursor, until, found)
            if not cursor.branches:
                cursor.least = max(cursor.most + 1, self._next_idle(forest, cursor.most + 1, slack))
            if len(found) >= _BATCH:
                break
        return found

    def ready(self, left: int) -> list[int]:
        """List the bit of each task in `left` that no arc holds back."""
        self.steps += len(self._roots) // 8
        return [own for _, own, mask in self._roots if left & mask == own]

    def _next_idle(self, forest: Forest, least: int, slack: int) -> int:
        if least > self.cycle:
            return slack + 1
        sums = forest.sums[0] & (2 << (self.cycle - least) // self._resolution) - 1
        return self.cycle + 1 - sums.bit_length() * self._resolution if sums else slack + 1

    def _forest(self, left: int, due: int) -> Forest:
        graph, times, cycle, after = self.graph, self.times, self.cycle, self._after
        bit, needs = graph.bit, graph.needs
        # A task with an unmet OR-predecessor group is a root, after all that could meet it.
        held = {
            task: groups
            for task, groups in graph.or_group_sets.items()
            if left & bit[task] and _any_within(groups, left)
        }
        stack = [
            (task, times[task], -1)
            for task, own, mask in self._roots
            if left & mask == own and task not in held
        ]
        tasks: list[int] = []
        parents: list[int] = []
        unseen = left
        for root in (None, *held):
            if root is not None:
                if needs[root] & unseen or _any_within(held[root], unseen):
                    continue
                stack.append((root, times[root], -1))
            while stack:
                task, path, parent = stack.pop()
                place = len(tasks)
                tasks.append(task)
                parents.append(parent)
                unseen ^= bit[task]
                for other in after[task]:
                    if not needs[other] & unseen and path + times[other] <= cycle:  # noqa: SIM102
                        if other not in held:
                            stack.append((other, path + times[other], place))
        self.steps += 2 * len(tasks) + len(times) // 8 + len(graph.or_group_sets) + 10
        return self._with_sums(tasks, parents, due)

    def _with_sums(self, tasks: list[int], parents: list[int], due: int) -> Forest:
        times, bit, resolution = self.times, self.graph.bit, self._resolution
        within = (2 << self.cycle // resolution) - 1
        skip = list(range(1, len(tasks) + 1))
        sums = [1] * (len(tasks) + 1)
        for place in reversed(range(len(tasks))):
            task, parent = tasks[place], parents[place]
            if parent >= 0 and skip[parent] < skip[place]:
                skip[parent] = skip[place]
            taken = sums[place + 1] << times[task] // resolution
            if resolution > 1:  # A coarse time is rounded both ways, so that no sum is missed.
                taken |= taken << 1
            sums[place] = taken & within if due & bit[task] else taken & within | sums[skip[place]]
        return Forest(tasks, skip, sums)

    def _branch(
        self,
        forest: Forest,
        start: int,
        due: int,
        cursor: Cursor,
        until: int,
        found: list[tuple[int, int]],
    ) -> None:
        """Take or leave each task in turn. This loop is where the search spends its time."""
        tasks, skip, sums = forest
        times, resolution, equals = self.times, self._resolution, self._equals
        bit, needs, groups = self.graph.bit, self.graph.needs, self.graph.or_group_sets
        branches, least, end, steps = cursor.branches, cursor.least, len(tasks), self.steps
        while branches and steps < until and len(found) < _BATCH:
            place, room, most, left, passed = branches.pop()
            while True:
                steps += 1
                low = (room - most) // resolution if room > most else 0
                if (
                    room < least
                    or not sums[place] >> low & (2 << (room - least) // resolution - low) - 1
                ):
                    break
                if place == end:
                    if room <= most and not left & due:
                        steps += 8
                        if not self._is_dominated(start ^ left, passed, room):
                            found.append((room, left))
                    break
                task = tasks[place]
                if needs[task] & left or (task in groups and _any_within(groups[task], left)):
                    place = skip[place]
                    continue
                time, own = times[task], bit[task]
                if time > room - least or equals[task] & passed:
                    if time <= most:
                        most = time - 1
                        if most < least:
                            break
                    place, passed = skip[place], passed | own
                    continue
                if time > least and not due & own:
                    shorter = most if most < time else time - 1
                    branches.append((skip[place], room, shorter, left, passed | own))
                place, room, left = place + 1, room - time, left ^ own
        self.steps = steps

    def _is_dominated(self, load: int, passed: int, idle: int) -> bool:
        times, bit, dominators = self.times, self.graph.bit, self._dominators
        while load:
            task = load.bit_length() - 1
            load ^= bit[task]
            rivals = dominators[task] & passed
            while rivals:
                rival = rivals.bit_length() - 1
                if times[rival] - times[task] <= idle:
                    return True
                rivals ^= bit[rival]
        return False


def _any_within(groups: list[int], left: int) -> bool:
    """Is one of these OR-predecessor groups unmet, because all its tasks are left?"""
    return any(group & left == group for group in groups)
