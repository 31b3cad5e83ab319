"""A pass of the beam for a target with costs: moves, further workers and squared loads.

A fuller station may then be a worse one, so every load counts.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from heapq import nsmallest
from itertools import accumulate
from typing import Any, NamedTuple

from cpplan.base import limits
from cpplan.base.budget import Budget, OutOfMemory
from cpplan.shop.kernels import HUGE
from cpplan.shop.lines.beam.loads import list_loads
from cpplan.shop.lines.beam.network import build_workspace, words_of
from cpplan.shop.lines.beam.nodes import move_to
from cpplan.shop.lines.beam.passes import Outcome, last_opening, skip_gaps, steps_at
from cpplan.shop.lines.beam.tables import STEPS, TRUNCATED, Bounds, LoadRequest, Network
from cpplan.shop.lines.instance import Instance, Target

#: A node is ranked by its likely moves, its further workers, and its least sum of squares.
_Rank = tuple[float, int, int]


class _Node(NamedTuple):
    """A set of placed tasks, the time of the others, and the costs so far.

    `trail` is the last station's load, paired with the trail of the node before it.
    """

    placed: int
    rest: int
    workers: int
    moves: int
    squares: int
    trail: tuple[list[int], Any] | None


def cheapest_pass(
    instance: Instance, net: Network, bounds: Bounds, target: Target, width: int, budget: Budget
) -> Outcome:
    """Find the cheapest line that so wide a beam reaches. Raises OutOfTime or OutOfMemory."""
    if width * (len(bounds.due_start) + 50) * 400 > limits.MEMORY_BYTES:
        raise OutOfMemory
    return _Pass(instance, net, bounds, target, width, budget).run()


class _Pass:
    def __init__(
        self,
        instance: Instance,
        net: Network,
        bounds: Bounds,
        target: Target,
        width: int,
        budget: Budget,
    ) -> None:
        self.instance, self.net, self.bounds, self.budget = instance, net, bounds, budget
        self.target, self.width, self.steps = target, width, steps_at(width)
        self.work = build_workspace(instance, net, bounds, 4 * self.steps)
        self.most_moves = len(net.time) if target.moves is None else target.moves
        self.idle_until = max(last_opening(bounds), *net.old_station)
        self.old_tasks: dict[int, int] = {}
        for task, old in enumerate(net.old_station):
            self.old_tasks[old] = self.old_tasks.get(old, 0) | 1 << task
        self.forced = _forced_moves(net, bounds)

    def run(self) -> Outcome:
        everything = (1 << len(self.net.time)) - 1
        layer, best = [_Node(0, self.instance.total, 0, 0, 0, None)], None
        for station in range(1, len(self.bounds.due_start) - 1):
            skip_gaps(self.bounds, station)
            self.forced = [each for each in self.forced if each[0] > station]
            ranked: dict[tuple[int, int], tuple[_Rank, _Node]] = {}
            for parent in layer:
                for rank, node in self._children(parent, station):
                    if node.placed == everything:
                        cost = node.moves, node.workers - station, node.squares
                        best = (cost, node) if best is None or cost < best[0] else best
                    elif rank <= ranked.get(key := (node.placed, node.workers), (rank,))[0]:
                        ranked[key] = rank, node
                if len(ranked) > 20 * self.width:
                    self.work.counts[TRUNCATED] = 1
                    ranked = dict(nsmallest(self.width, ranked.items(), key=lambda i: i[1][0]))
            self.work.counts[TRUNCATED] |= len(ranked) > self.width
            layer = [node for _, node in nsmallest(self.width, ranked.values(), key=lambda i: i[0])]
            if not layer:
                break
        loads, trail = [], best[1].trail if best else None
        while trail:
            load, trail = trail
            loads.append(load)
        return Outcome(loads[::-1], not self.work.counts[TRUNCATED])

    def _children(self, parent: _Node, station: int) -> Iterator[tuple[_Rank, _Node]]:
        """A task's move is counted at the earlier of its old and its new station."""
        net, instance, target = self.net, self.instance, self.target
        own = self.old_tasks.get(station, 0)
        for workers, load in self._loads(parent, station):
            time, placed, moves = 0, parent.placed, parent.moves
            for task in load:
                time, placed = time + net.time[task], placed | 1 << task
                moves += net.old_station[task] > station
            moves += (own & ~placed).bit_count()
            staff, rest = parent.workers + workers, parent.rest - time
            squares = parent.squares + time * time * (instance.load_scale // workers)
            least = squares + rest * rest * instance.load_scale // max(1, target.workers - staff)
            more = sum([max(0, n - (tasks & placed).bit_count()) for _, tasks, n in self.forced])
            if moves + more > self.most_moves or least > (target.squares or least):
                continue
            node = _Node(placed, rest, staff, moves, squares, (load, parent.trail))
            yield (moves + more + self._lag(node), staff - station, least), node

    def _lag(self, node: _Node) -> float:
        """Estimate the moves to come: work that is behind an even pace will have to move."""
        total, workers = self.instance.total, self.target.workers
        if self.target.moves is None or not total:
            return 0
        behind = node.rest * workers - total * (workers - node.workers)
        return max(0, behind) * len(self.net.time) / (2 * total * workers)

    def _loads(self, parent: _Node, station: int) -> Iterator[tuple[int, list[int]]]:
        """Yield each load with its workers, first those of few moves, in case the steps run out."""
        net, bounds, work, target = self.net, self.bounds, self.work, self.target
        count = move_to(net, bounds, work, words_of(parent.placed, len(net.time)), 0)
        most = min(self.instance.parallel, target.workers - parent.workers)
        if target.extra is not None:
            most = min(most, target.extra + station - parent.workers)
        left = self.most_moves - parent.moves
        allowances = [n for n in (1, 2, 4) if n + 1 < left and target.moves is not None]
        for workers in range(1, most + 1):
            place = station, count, workers, target.workers - parent.workers - workers
            for moves in (*allowances, left):
                was_cut, work.counts[TRUNCATED] = work.counts[TRUNCATED], 0
                request = LoadRequest(*place, station < self.idle_until, moves, -HUGE, self.steps)
                end = list_loads(net, bounds, work, request)
                self.budget.spend(work.counts[STEPS] + end * (2 + len(self.forced) // 4))
                at = work.counts[STEPS] = 0
                while at < end:
                    start, at = at + 2, at + 2 + work.found[at]
                    yield workers, work.found[start:at]
                is_cut, work.counts[TRUNCATED] = (
                    work.counts[TRUNCATED],
                    work.counts[TRUNCATED] | was_cut,
                )
                if is_cut:
                    break


def _forced_moves(net: Network, bounds: Bounds) -> list[tuple[int, int, int]]:
    """List the old stations that must give up tasks, with their bitset and how many at least."""
    old_tasks: dict[int, list[int]] = {}
    for task, old in enumerate(net.old_station):
        if old:
            old_tasks.setdefault(old, []).append(task)
    forced = []
    for old, tasks in old_tasks.items():
        may_stay = [task for task in tasks if bounds.first[task] <= old <= bounds.last[task]]
        sums = accumulate(sorted([net.time[task] for task in may_stay]))
        leaving = sum([total > bounds.capacity[-1] for total in sums])
        zones = Counter(
            (net.zonings[at], net.zone_values[at])
            for task in may_stay
            for at in range(net.zone_start[task], net.zone_start[task + 1])
        )
        for zoning in {zoning for zoning, _ in zones}:
            counts = [count for (own, _), count in zones.items() if own == zoning]
            leaving = max(leaving, sum(counts) - max(counts))
        if leaving := leaving + len(tasks) - len(may_stay):
            forced.append((old, sum([1 << task for task in tasks]), leaving))
    return forced
