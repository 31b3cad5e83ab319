"""Which stations of a new line are those of the old one, if stations may be inserted or removed."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any


def best_matching(
    stations: Sequence[Sequence[int]], old_station: Mapping[int, int], old_length: int
) -> list[int | None]:
    """Give each station its old number, in rising order, so that the most tasks stay.

    This is a heaviest increasing subsequence of the pairs of a new and an old station.
    """
    # For the old numbers in `ends`, `chains` has the heaviest chain of pairs that ends there: its
    # number of tasks, its last pair, and the chain before it. The weights rise with the numbers.
    ends: list[int] = [0]
    chains: list[tuple[int, int, int, Any]] = [(0, 0, 0, None)]
    for new, tasks in enumerate(stations, 1):
        shared = Counter([old_station[task] for task in tasks if task in old_station])
        # In falling order, no pair of this station can extend another.
        for old in sorted(shared, reverse=True):
            at = bisect_left(ends, old)
            weight = chains[at - 1][0] + shared[old]
            if weight > chains[bisect_right(ends, old) - 1][0]:
                end = bisect_right(chains, weight, at, key=lambda chain: chain[0])
                ends[at:end], chains[at:end] = [old], [(weight, new, old, chains[at - 1])]
    former: list[int | None] = [None] * len(stations)
    chain, next_new, next_old = chains[-1], len(stations) + 1, old_length + 1
    while chain:
        _, new, old, chain = chain
        # The stations that follow a matched one keep their old numbers as far as those are free.
        for step in range(not new, min(next_new - new, next_old - old)):
            former[new + step - 1] = old + step
        next_new, next_old = new, old
    return former
