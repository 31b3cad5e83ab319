"""A graph with the rules worked into it, from one end of the line."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

from cpplan.base.graphs import connected_groups, strong_components, successors
from cpplan.shop.lines import bounds
from cpplan.shop.lines.graph import LineGraph, Stations
from cpplan.shop.lines.instance import Assignment, Instance, Target
from cpplan.shop.packing.weights import NO_LAST


class RuledGraph:
    """What follows from a graph and the rules together: groups, pins and windows of stations.

    Each of `groups` has tasks that must share a station. On a straight line it also has all tasks
    that lie between two of them, and `graph` makes it wait for all that any of its tasks needs. On
    a U, the graph has plain arcs only and is not mirrored.
    """

    def __init__(self, graph: LineGraph, instance: Instance) -> None:
        self.instance, self.graph = instance, graph
        self.groups: list[list[int]] = []
        if tied := instance.limits.groups:
            found = connected_groups(dict.fromkeys([t for group in tied for t in group]), tied)
            if not instance.u_shaped:
                rings = [pair for group in found for pair in pairwise([*group, group[0]])]
                found = strong_components(successors([*graph.arcs, *rings]))
            self.groups = [sorted(g, key=graph.position.__getitem__) for g in found if len(g) > 1]
            if not instance.u_shaped:
                self.graph = _in_blocks(graph, self.groups)

    @cached_property
    def merged_times(self) -> list[int]:
        """The times, with that of each group on its first task."""
        times = list(self.instance.times)
        for head, *others in self.groups:
            for task in others:
                times[head], times[task] = times[head] + times[task], 0
        return times

    @cached_property
    def breaks_rules(self) -> bool:
        """Does some task or group break a sum or a zoning on its own?"""
        limits = self.instance.limits
        return not all(map(limits.can_share, [*self.groups, *[[task] for task in limits.amounts]]))

    def pins(self, stations: int) -> tuple[list[int], list[int]]:
        """List each task's first and last station by the pins, counted from this end."""
        size, graph = len(self.instance.times), self.graph
        first, last = [1] * size, [NO_LAST] * size
        for task, (low, high) in self.instance.limits.ranges.items():
            if graph.mirrored:
                low, high = max(1, stations + 1 - high), stations + 1 - low
            first[task], last[task] = low, high
        self._agree(first, last)
        if self.instance.limits.ranges and not self.instance.u_shaped:
            for task in reversed(graph.order):
                last[task] = min([last[task], *[last[other] for other in graph.after[task]]])
        return first, last

    def gaps(self, stations: int) -> dict[int, list[tuple[int, int]]]:
        """Give the runs of stations that a task's pin leaves out, counted from this end."""
        gaps, end = self.instance.limits.gaps, stations + 1
        if not self.graph.mirrored:
            return gaps
        return {task: [(end - last, end - first) for first, last in gaps[task]] for task in gaps}

    def windows(self, target: Target) -> tuple[list[int], list[int]] | None:
        """List each task's first and last station, or give None if some task has none."""
        instance, stations = self.instance, self.stations(target)
        first, last = self.pins(stations)
        most = instance.capacities(target.cycle)[-1]
        if self.breaks_rules or max(self.merged_times) > most:
            return None
        last = [min(own, stations) for own in last]
        for task, gaps in self.gaps(stations).items():
            for low, high in sorted(gaps, reverse=True):
                last[task] = low - 1 if low <= last[task] <= high else last[task]
        if not instance.u_shaped:
            last = bounds.latest_stations(
                self.graph, instance.times, max(1, most), stations, last, self._separated
            )
        self._agree(first, last)
        return (first, last) if all(map(int.__le__, first, last)) else None

    def stations(self, target: Target) -> int:
        """Give the most stations that a line for this target needs."""
        return min(target.workers, self.instance.most_stations)

    def assignment(self, loads: Sequence[Sequence[int]], target: Target) -> Assignment:
        """Order the loads that were filled from this end, and on a U give each task its leg."""
        graph = self.graph
        stations: Stations = [sorted(load, key=graph.position.__getitem__) for load in loads]
        if not self.instance.u_shaped:
            if graph.mirrored and self.instance.limits.ranges:
                stations += [[] for _ in range(self.stations(target) - len(stations))]
            return Assignment(graph.as_line(stations))
        out: set[int] = set()
        for load in stations:
            for task in load:
                if out.issuperset(graph.before[task]):
                    out.add(task)
            load.sort(key=lambda task: task not in out)
        return Assignment(stations, frozenset(graph.order) - out)

    @cached_property
    def _separated(self) -> set[tuple[int, int]]:
        """The arcs whose two tasks may not share a station."""
        limits = self.instance.limits
        bound = [(a, b) for a, b in self.graph.arcs if limits.binds(a) and limits.binds(b)]
        return {arc for arc in bound if not limits.can_share(arc)}

    def _agree(self, first: list[int], last: list[int]) -> None:
        """Narrow the windows of each group's tasks to what they have in common."""
        for group in self.groups:
            low, high = max([first[task] for task in group]), min([last[task] for task in group])
            for task in group:
                first[task], last[task] = low, high


def _in_blocks(graph: LineGraph, groups: list[list[int]]) -> LineGraph:
    """Chain each group, and lead the arcs to its first task and from its last.

    If that closes a cycle with the OR-predecessor groups, the graph stays as it is.
    """
    own = {task: group for group in groups for task in group}
    arcs = [pair for group in groups for pair in pairwise(group)]
    for a, b in graph.arcs:
        if a not in own or own[a] is not own.get(b):
            arcs.append((own.get(a, [a])[-1], own.get(b, [b])[0]))
    blocked = LineGraph(graph.times, arcs, graph.or_groups, graph.mirrored)
    return blocked if len(blocked.order) == len(graph.order) else graph
