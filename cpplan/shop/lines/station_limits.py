"""The rules of a line in the forms that the station searches read."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

from cpplan.shop.packing.weights import NO_LAST


class StationLimits:
    """What one station may hold, in the four forms that the station search reads.

    Tasks are numbered by `number`, and stations from 1.
    """

    def __init__(self, number: Mapping[str, int]) -> None:
        self.number = number
        #: The first and the last station of the tasks that have any.
        self.ranges: dict[int, tuple[int, int]] = {}
        #: For a task, the first and the last station of each gap that its pins leave in that range.
        self.gaps: dict[int, list[tuple[int, int]]] = {}
        #: The latest start of any pinned range. Only stations before it may need to be empty.
        self.last_opening = 1
        #: A station holds all of one of these groups, or none of it. They may overlap.
        self.groups: list[Sequence[int]] = []
        #: The most of each sum at a station. For a task, the sums that it adds to, and how much.
        self.capacities: list[int] = []
        self.amounts: dict[int, list[tuple[int, int]]] = {}
        #: A zoning is one zone rule. `zones` has those that bind a task, each with its value.
        self.zonings = 0
        self.zones: dict[int, list[tuple[int, int]]] = {}
        self._partners: dict[int, list[int]] = {}

    def __bool__(self) -> bool:
        return bool(self.ranges or self.groups or self.amounts or self.zones)

    def add_pin(self, task: int, ranges: Sequence[tuple[int, int]]) -> None:
        """Hold a task within one of these ranges of stations, which are in rising order."""
        low, high = self.ranges.get(task, (1, NO_LAST))
        self.ranges[task] = max(low, ranges[0][0]), min(high, ranges[-1][1])
        for (_, end), (start, _) in pairwise(ranges):
            self.gaps.setdefault(task, []).append((end + 1, start - 1))
        self.last_opening = max(self.last_opening, ranges[-1][0])

    def earliest(self, task: int, station: int) -> int:
        """Give the first station from which the pins allow a task all the way to this one."""
        after_gaps = [last + 1 for _, last in self.gaps.get(task, ()) if last < station]
        return max([self.ranges.get(task, (1, NO_LAST))[0], *after_gaps])

    def add_group(self, tasks: Sequence[int]) -> None:
        """Put these tasks at one station."""
        if len(tasks) > 1:
            self.groups.append(tasks)
            for task, partner in zip(tasks, [*tasks[1:], tasks[0]]):
                self._partners.setdefault(task, []).append(partner)

    def add_sum(self, amounts: Mapping[int, int], most: int) -> None:
        """Let the amounts of a station's tasks add up to `most` or less."""
        if sum(amounts.values()) > most:
            for task, amount in amounts.items():
                if amount:
                    self.amounts.setdefault(task, []).append((len(self.capacities), amount))
            self.capacities.append(most)

    def add_zoning(self, values: Mapping[int, int]) -> None:
        """Let a station's tasks agree in these values."""
        if len(set(values.values())) > 1:
            for task, value in values.items():
                self.zones.setdefault(task, []).append((self.zonings, value))
            self.zonings += 1

    def binds(self, task: int) -> bool:
        """Does any rule name this task?"""
        return (
            task in self.ranges
            or task in self._partners
            or task in self.amounts
            or task in self.zones
        )

    def can_share(self, tasks: Iterable[int]) -> bool:
        """Do these tasks keep to the sums and the zonings at one station?"""
        sums: Counter[int] = Counter()
        held: dict[int, int] = {}
        for task in tasks:
            for at, amount in self.amounts.get(task, ()):
                sums[at] += amount
            if any(held.setdefault(at, value) != value for at, value in self.zones.get(task, ())):
                return False
        return all(total <= self.capacities[at] for at, total in sums.items())

    def allows(self, load: Sequence[int], station: int) -> bool:
        """May this station hold just these tasks?"""
        within = set(load)
        for task in load:
            first, last = self.ranges.get(task, (1, NO_LAST))
            if not (first <= station <= last and within.issuperset(self._partners.get(task, ()))):
                return False
            if task in self.gaps and any(a <= station <= b for a, b in self.gaps[task]):
                return False
        return self.can_share(load)
