"""How many workers the stations of a line have."""

from __future__ import annotations

from collections.abc import Sequence
from heapq import heapify, heapreplace

from cpplan.base.numbers import Number, ratio


def workers_for(loads: Sequence[Number], cycle: Number) -> list[int]:
    """Give each station the fewest workers who keep the cycle time. An empty one counts one."""
    return [int(-(-load // cycle)) if load else 1 for load in loads]


def shortest_cycle(loads: Sequence[Number], workers: int, parallel: int) -> Number:
    """Find the cycle time that so many workers reach, with at most `parallel` at a station."""
    if parallel == 1:
        return max(loads)
    busiest: list[tuple[Number, int, Number]] = [(-load, 1, load) for load in loads]
    heapify(busiest)
    for _ in range(workers - len(loads)):
        _, count, load = busiest[0]
        if count == parallel:
            break
        heapreplace(busiest, (-ratio(load, count + 1), count + 1, load))
    return -busiest[0][0]
