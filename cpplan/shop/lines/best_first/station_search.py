"""Do the tasks fit in so many stations of this cycle time? Branch, bound and remember.

A node is the set of tasks left after some stations. The search is cyclic best-first: it visits
the best node of each depth in turn, so it reaches whole lines early and still ends in a proof.
"""

from __future__ import annotations

from collections.abc import Sequence
from heapq import heappop, heappush

from cpplan.base.budget import Budget
from cpplan.base.graphs import bits
from cpplan.shop.lines.best_first.loads import Cursor, Loader
from cpplan.shop.lines.bounds import latest_stations
from cpplan.shop.lines.graph import LineGraph, Stations
from cpplan.shop.packing.weights import TimeWeights

#: Steps spent on a node in one visit.
_VISIT = 300

#: A node has the least idle time after one more station, the packed weights of the tasks left, its
#: age, the tasks left, the idle time so far, and how far its loads have been listed.
Node = tuple[int, int, int, int, int, "Cursor | None"]


class StationSearch:
    """A search that can be resumed. It has ended once it has a `line` or is `refuted`."""

    def __init__(
        self,
        graph: LineGraph,
        times: Sequence[int],
        cycle: int,
        stations: int,
        kinds: Sequence[TimeWeights],
        longest_first: bool,
    ) -> None:
        self.graph, self.stations = graph, stations
        self.line: Stations | None = None
        self.refuted = False
        tasks = range(len(times))
        priority = times if longest_first else graph.positional_weight
        ranked = sorted(tasks, key=lambda task: (-priority[task], -graph.positional_weight[task]))
        self._loader = Loader(graph, times, cycle, ranked)
        self._slack = stations * cycle - sum(times)
        self._due = _due(graph, times, cycle, stations)
        # Of two equally idle nodes, prefer the one with short tasks left, or with late ones.
        self._pack(times, kinds, [-1 if longest_first else times[t] * priority[t] for t in tasks])
        everything = (1 << len(times)) - 1
        #: For each set of tasks left: the fewest stations that led to it, and the set before.
        self._seen = {everything: (0, 0)}
        self._open: list[list[Node]] = [[] for _ in range(stations)]
        self._depth = self._expanded = 0
        if self._slack >= 0 and not self._due[0]:
            self._open[0].append((0, sum(self._weights), 0, everything, 0, None))

    def _pack(self, times: Sequence[int], kinds: Sequence[TimeWeights], tie: Sequence[int]) -> None:
        """Put all of a task's weights side by side in one integer, so that one sum adds them all.

        With `_room[k]` added, a field's top bit is set if k stations cannot hold its weight.
        The tie-break stands above the fields, so it decides how two sums compare.
        """
        self._weights = [0] * len(times)
        self._room = [0] * self.stations
        self._overflow = shift = 0
        for weight, capacity, total in kinds:
            top = max(total, capacity * self.stations).bit_length()
            self._weights = [w | weight[time] << shift for w, time in zip(self._weights, times)]
            self._room = [
                r | (1 << top) - 1 - k * capacity << shift for k, r in enumerate(self._room)
            ]
            self._overflow |= 1 << top + shift
            shift += top + 1
        self._weights = [w + (t << shift) for w, t in zip(self._weights, tie)]

    @property
    def steps(self) -> int:
        return self._loader.steps

    @property
    def memory(self) -> int:
        """About how many bytes the search holds."""
        size = len(self._weights)
        return (len(self._seen) + size + 5 * self._expanded) * (350 + size // 3)

    def run(self, steps: int, budget: Budget) -> None:
        """Go on for about so many steps. Raises OutOfTime."""
        until = self.steps + steps
        while self.steps < until and self.line is None:
            budget.check()
            if not self._open[self._depth]:
                self._depth = next((d for d in self._next_depths() if self._open[d]), -1)
                if self._depth < 0:
                    self.refuted = True
                    return
            self._visit(self._depth)
            self._depth = (self._depth + 1) % self.stations

    def _next_depths(self) -> list[int]:
        return [*range(self._depth, self.stations), *range(self._depth)]

    def _visit(self, depth: int) -> None:
        seen, weights = self._seen, self._weights
        _, weight, _, left, idle, cursor = heappop(self._open[depth])
        if seen[left][0] < depth or (cursor is None and self._has_superset(left, depth)):
            return
        self._expanded += cursor is None
        cursor, slack = cursor or Cursor(), self._slack - idle
        room = self._room[self.stations - depth - 1]
        due = self._due[depth + 1] & left
        for more, rest in self._loader.more(left, due, slack, cursor, _VISIT + len(weights)):
            if rest in seen and seen[rest][0] <= depth + 1:
                continue
            lighter = weight - sum([weights[task] for task in bits(left ^ rest)])
            if lighter + room & self._overflow:
                continue
            seen[rest] = (depth + 1, left)
            if not rest:
                self.line = self._line()
                return
            node = (idle + more, lighter, -len(seen), rest, idle + more, None)
            heappush(self._open[depth + 1], node)
        if cursor.least <= slack:
            heappush(
                self._open[depth], (idle + cursor.least, weight, -len(seen), left, idle, cursor)
            )

    def _has_superset(self, left: int, depth: int) -> bool:
        """Has another node placed one task more than this one, in no more stations?"""
        seen = self._seen
        for own in self._loader.ready(left):
            if left ^ own in seen and seen[left ^ own][0] <= depth:
                return True
        return False

    def _line(self) -> Stations:
        loads, rest = [], 0
        while left := self._seen[rest][1]:
            loads.append(sorted(bits(left ^ rest), key=self.graph.position.__getitem__))
            rest = left
        return self.graph.as_line(loads[::-1])


def _due(graph: LineGraph, times: Sequence[int], cycle: int, stations: int) -> list[int]:
    """For each k, the tasks that must be in the first k stations for all after them to fit."""
    due = [0] * (stations + 1)
    for task, last in enumerate(latest_stations(graph, times, cycle, stations)):
        due[max(0, last)] |= graph.bit[task]
    for k in range(stations):
        due[k + 1] |= due[k]
    return due
