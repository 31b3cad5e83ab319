"""A first schedule for a plan: whenever something ends, start the most urgent tasks that fit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from heapq import heappop, heappush

from cpplan.base.budget import Budget
from cpplan.base.graphs import successors
from cpplan.domain.formula import Arc
from cpplan.domain.order import Order
from cpplan.shop.schedules.workload import Workload

#: A resource and an amount of it.
Demand = tuple[tuple[int, int], ...]


def by_urgency(times: Mapping[str, int], arcs: Sequence[Arc]) -> list[str]:
    """The tasks, those with the longest path to the end first. They follow the arcs."""
    order = Order(list(times), arcs)
    tail = [0] * len(times)
    for at in reversed(range(len(tail))):
        tail[at] += times[order.sequence[at]]
        for other in order.direct[at]:
            tail[other] = max(tail[other], tail[at])
    return sorted(order.sequence, key=lambda name: -tail[order.position[name]])


def forward_backward_pass(
    workload: Workload, arcs: Sequence[Arc], start: Mapping[str, int], budget: Budget
) -> dict[str, int]:
    """Another schedule, often shorter: dispatch from the end, latest first, and back again."""
    times = workload.times
    for turned in ([(b, a) for a, b in arcs], arcs):
        ends = {name: start[name] + time for name, time in times.items()}
        start = dispatch(workload, turned, sorted(ends, key=ends.__getitem__, reverse=True), budget)
    return dict(start)


def dispatch(
    workload: Workload, arcs: Sequence[Arc], names: Sequence[str], budget: Budget
) -> dict[str, int]:
    """Each task's start, with `names` in order of urgency. Raises OutOfTime."""
    times, after = workload.times, successors(arcs)
    rank = {name: at for at, name in enumerate(names)}
    waiting = dict.fromkeys(names, 0)
    for _, b in arcs:
        waiting[b] += 1
    demand: dict[str, Demand] = dict.fromkeys(names, ())
    for at, resource in enumerate(workload.resources):
        for name, used in resource.uses.items():
            demand[name] += ((at, used),)
    free = [resource.capacity for resource in workload.resources]
    # Ready tasks queue by their demand, so that one look passes over all that cannot start.
    queues: dict[Demand, list[int]] = {}
    for name in names:
        if not waiting[name]:
            queues.setdefault(demand[name], []).append(rank[name])
    start: dict[str, int] = {}
    running: list[tuple[int, str]] = []
    now = 0
    while len(start) < len(names):
        budget.check()
        fitting = [q for wants, q in queues.items() if all(n <= free[at] for at, n in wants)]
        if fitting and not (running and running[0][0] == now):
            queue = min(fitting)
            name = names[heappop(queue)]
            if not queue:
                del queues[demand[name]]
            start[name] = now
            heappush(running, (now + times[name], name))
            for at, used in demand[name]:
                free[at] -= used
            continue
        now, name = heappop(running)
        for at, used in demand[name]:
            free[at] += used
        for other in after.get(name, ()):
            waiting[other] -= 1
            if not waiting[other]:
                heappush(queues.setdefault(demand[other], []), rank[other])
    return start


def assign_workers(start: Mapping[str, int], times: Mapping[str, int]) -> dict[str, int]:
    """Give each task that takes time to the first free worker, which uses the fewest workers."""
    worker: dict[str, int] = {}
    idle: list[int] = []
    busy: list[tuple[int, int]] = []
    for name in sorted(filter(times.get, start), key=start.__getitem__):
        while busy and busy[0][0] <= start[name]:
            heappush(idle, heappop(busy)[1])
        worker[name] = heappop(idle) if idle else len(busy) + 1
        heappush(busy, (start[name] + times[name], worker[name]))
    return worker
