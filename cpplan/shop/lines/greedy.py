"""First lines, found in about the time it takes to sort the tasks."""

from __future__ import annotations

from bisect import bisect_right, insort
from collections.abc import Sequence
from functools import partial
from itertools import accumulate

from cpplan.base.budget import Budget
from cpplan.base.search.turns import Rounds, Turn
from cpplan.shop.lines.graph import LineGraph, Stations
from cpplan.shop.lines.incumbent import LineIncumbent
from cpplan.shop.lines.instance import DETAILS, Assignment, Feature
from cpplan.shop.lines.job import Job, Search
from cpplan.shop.lines.ruled_graph import RuledGraph


def offer_sequence(incumbent: LineIncumbent, sequence: list[int]) -> None:
    """Offer the best line without rules that has the tasks in this feasible order."""
    times = incumbent.instance.times
    if incumbent.instance.features & DETAILS & ~Feature.SETUPS:
        return
    if incumbent.goal == "cycle":
        incumbent.offer(Assignment([sequence]))
    if incumbent.goal == "cycle" or max(times) <= incumbent.given.cycle:
        incumbent.offer_built(partial(_cut, sequence, times))


def _cut(sequence: list[int], times: Sequence[int], cycle: int) -> Stations:
    """Cut the sequence into the fewest stations of this cycle time."""
    sums = [0, *accumulate([times[task] for task in sequence])]
    stations, start = [], 0
    while start < len(sequence):
        end = bisect_right(sums, sums[start] + cycle) - 1
        stations.append(sequence[start:end])
        start = end
    return stations


def _rounds(job: Job) -> Rounds:
    """Build a line from each end that has an exact graph, or under rules from the start."""
    exact = [] if job.incumbent.instance.limits else job.conditions.exact
    for graph in exact or [job.forward_graph()]:
        offer_longest_first(job.incumbent, graph, job.meter)
    yield


def offer_longest_first(incumbent: LineIncumbent, graph: LineGraph, budget: Budget) -> None:
    """Offer a straight line that is filled from this graph's end."""
    if not incumbent.closed:
        instance = incumbent.instance
        budget.spend((20 if instance.limits else 10) * len(instance.times))
        ruled = RuledGraph(
            graph, instance.without(Feature.U_SHAPE) if instance.u_shaped else instance
        )
        if not ruled.breaks_rules:
            incumbent.offer_built(partial(_longest_first, ruled, budget))


def _longest_first(ruled: RuledGraph, budget: Budget, cycle: int) -> Stations:
    """Fill one station after another, always with the longest ready task that fits and may join.

    The line may miss a pin, or be too full for a `together` group. The incumbent then refuses it.
    A task that is longer than the cycle time begins a station.
    """
    graph, limits, first = ruled.graph, ruled.instance.limits, ruled.pins(0)[0]
    times, size = [min(time, cycle) for time in ruled.merged_times], len(graph.times)
    partners = {task: group for group in ruled.groups for task in group}

    def opening(task: int) -> int:
        """Give the first station from the present one on that the task's pin allows."""
        station = max(first[task], len(loads))
        for low, high in sorted(limits.gaps.get(task, ())):
            station = high + 1 if low <= station <= high else station
        return station

    def may_join(task: int) -> bool:
        if task not in partners and not limits.binds(task):
            return True
        joined = {other for each in (task, *loads[-1]) for other in partners.get(each, [each])}
        return opening(task) == len(loads) and limits.can_share(joined)

    waiting = [len(tasks) for tasks in graph.before]
    member_of: dict[int, list[int]] = {}
    for number, (group, task) in enumerate(graph.or_groups):
        waiting[task] += 1
        for other in group:
            member_of.setdefault(other, []).append(number)
    unmet = {number: task for number, (_, task) in enumerate(graph.or_groups)}
    ready = sorted((times[task], task) for task in range(size) if not waiting[task])
    loads: Stations = [[]]
    room = cycle
    while ready:
        budget.check()
        place = bisect_right(ready, (room, size))
        while limits and place and not may_join(ready[place - 1][1]):
            place -= 1
        if not place:
            # If the station stays empty, so do all up to the first that a ready task may have.
            station = 0 if loads[-1] else min([opening(task) for _, task in ready])
            loads += [[] for _ in range(max(1, station - len(loads)))]
            room = cycle
            continue
        time, task = ready.pop(place - 1)
        loads[-1].append(task)
        room -= time
        met = [unmet.pop(number) for number in member_of.get(task, ()) if number in unmet]
        for other in graph.after[task] + met:
            waiting[other] -= 1
            if not waiting[other]:
                insort(ready, (times[other], other))
    return graph.as_line(loads)


SEARCH = Search(
    lambda job: Turn(_rounds(job), share=0),
    Feature.RULES | Feature.PARALLEL | Feature.U_SHAPE | Feature.RENUMBERING,
    proves=False,
)
