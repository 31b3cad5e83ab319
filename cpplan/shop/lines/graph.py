"""A precedence graph as the station search reads it, from one end of the line."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TypeAlias

from cpplan.base.budget import Budget

#: These are the tasks of each station. Read in order, they are a sequence.
Stations: TypeAlias = list[list[int]]
#: An OR-predecessor group: at least one of the first tasks comes before the second.
OrGroup: TypeAlias = tuple[tuple[int, ...], int]


class LineGraph:
    """Plain arcs and OR-predecessor groups. If together they close a cycle, `order` is cut short.

    A `mirrored` graph has been turned round: its first station is the last of the line.
    """

    def __init__(
        self,
        times: Sequence[int],
        arcs: Iterable[tuple[int, int]],
        or_groups: Iterable[OrGroup] = (),
        mirrored: bool = False,
    ) -> None:
        self.times, self.mirrored = times, mirrored
        self.before: list[list[int]] = [[] for _ in times]
        self.after: list[list[int]] = [[] for _ in times]
        self.arcs = list(dict.fromkeys(arcs))
        for a, b in self.arcs:
            self.before[b].append(a)
            self.after[a].append(b)
        self.or_groups = list(or_groups)
        #: These are the tasks that each one may help to make ready, by an arc or in a group.
        self.enables = [list(tasks) for tasks in self.after]
        for group, task in self.or_groups:
            for other in group:
                self.enables[other].append(task)
        self.order = self._topological()

    def _topological(self) -> list[int]:
        waiting = [0] * len(self.times)
        for tasks in self.enables:
            for task in tasks:
                waiting[task] += 1
        order = [task for task, count in enumerate(waiting) if not count]
        for task in order:
            for other in self.enables[task]:
                waiting[other] -= 1
                if not waiting[other]:
                    order.append(other)
        return order

    def as_line(self, loads: Stations) -> Stations:
        """Turn loads that were filled from this graph's end into the stations of the line."""
        return [load[::-1] for load in reversed(loads)] if self.mirrored else loads

    @cached_property
    def position(self) -> dict[int, int]:
        """Each task's place in `order`."""
        return {task: at for at, task in enumerate(self.order)}

    # The tables below have a bitset of tasks for each task, so their size is quadratic.

    @cached_property
    def bit(self) -> list[int]:
        return [1 << task for task in range(len(self.times))]

    @cached_property
    def needs(self) -> list[int]:
        return [self._bitset(tasks) for tasks in self.before]

    @cached_property
    def or_group_sets(self) -> dict[int, list[int]]:
        """The OR-predecessor groups of each task that has any, in topological order."""
        groups: dict[int, list[int]] = {}
        for group, task in sorted(self.or_groups, key=lambda group: self.position[group[1]]):
            groups.setdefault(task, []).append(self._bitset(group))
        return groups

    @cached_property
    def ancestors(self) -> list[int]:
        """The tasks that come before each one whichever alternatives are taken."""
        above = [0] * len(self.times)
        groups: dict[int, list[tuple[int, ...]]] = {}
        for group, task in self.or_groups:
            groups.setdefault(task, []).append(group)
        for task in self.order:
            for other in self.before[task]:
                above[task] |= above[other] | self.bit[other]
            for group in groups.get(task, ()):
                common = -1
                for other in group:
                    common &= above[other] | self.bit[other]
                above[task] |= common
        return above

    @cached_property
    def descendants(self) -> list[int]:
        """The tasks that each one leads to by arcs alone."""
        below = [0] * len(self.times)
        for task in reversed(self.order):
            for other in self.after[task]:
                below[task] |= below[other] | self.bit[other]
        return below

    @cached_property
    def positional_weight(self) -> list[int]:
        """The time of each task with its descendants, added up one binary digit at a time."""
        planes = [
            (place, self._bitset(t for t, time in enumerate(self.times) if time >> place & 1))
            for place in range(max(self.times).bit_length())
        ]
        return [
            time + sum([(below & plane).bit_count() << place for place, plane in planes])
            for time, below in zip(self.times, self.descendants)
        ]

    def dominators(self, times: Sequence[int]) -> tuple[list[int], list[int]]:
        """Give each task's dominators as a bitset, and also those of them that are just as long.

        A dominator is no shorter, and comes before all that the task enables. By Jackson's rule,
        a load loses nothing if it takes the dominator in the task's place.
        """
        dominators, equals = [0] * len(times), [0] * len(times)
        ahead = same = 0
        last, budget = None, Budget.current()
        for task in sorted(
            range(len(times)), key=lambda t: (-times[t], -self.positional_weight[t])
        ):
            budget.check()
            if times[task] != last:
                same, last = 0, times[task]
            rivals = ahead
            for other in self.enables[task]:
                rivals &= self.ancestors[other]
            dominators[task], equals[task] = rivals, rivals & same
            ahead |= self.bit[task]
            same |= self.bit[task]
        return dominators, equals

    def _bitset(self, tasks: Iterable[int]) -> int:
        mask = 0
        for task in tasks:
            mask |= self.bit[task]
        return mask
