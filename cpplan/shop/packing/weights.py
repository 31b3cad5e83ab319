"""Dual-feasible weights: a station holds only so much of them, so their sum bounds the stations."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

#: This stands for the last station of a task that may be at any.
NO_LAST = 2**40
#: Subset sums are kept as bitsets of at most this many bits.
SUM_BITS = 2**15


class TimeWeights(NamedTuple):
    """A weight for each task time, such that no station's tasks weigh more than `capacity`."""

    weight: dict[int, int]
    capacity: int
    total: int

    @property
    def stations(self) -> int:
        return -(-self.total // self.capacity)


class TaskWeights(NamedTuple):
    """A weight for each task, such that no worker's tasks weigh more than `most`.

    Each task that weighs anything must be placed by the station `horizon`. Kinds of weight with
    the same `family` above 0 are the zones of one rule, and so never share a worker.
    """

    of: Sequence[int]
    most: int
    horizon: int = NO_LAST
    family: int = 0


def dual_feasible_weights(times: Sequence[int], cycle: int) -> list[TimeWeights]:
    """List several kinds of weight, first the one that asks for the most stations."""
    counts = Counter(times)
    found = [
        TimeWeights(weight, capacity, sum([weight[time] * n for time, n in counts.items()]))
        for weight, capacity in _weights(sorted(times), cycle)
    ]
    return sorted(found, key=lambda weights: -weights.total / weights.capacity)


def _weights(ascending: list[int], cycle: int) -> Iterator[tuple[dict[int, int], int]]:
    """Yield dual-feasible functions, each as a weight for each time and a station's capacity."""
    sizes = list(dict.fromkeys(ascending))
    small = _best_threshold(ascending, cycle)
    yield {t: cycle if t > cycle - small else t if t >= small else 0 for t in sizes}, cycle
    # These are the functions of Fekete and Schepers. With k at 1 and 2 they count halves and
    # thirds of a station. Finer steps tell nothing new when a station holds many tasks.
    most = bisect_right(list(accumulate(ascending[len(ascending) // 2 :])), cycle)
    for k in range(1, 3 if most > 8 or len(sizes) > 2000 else 21):
        steps = {t: divmod(t * (k + 1), cycle) for t in sizes}
        yield {t: q * (k + 1) if rest else q * k for t, (q, rest) in steps.items()}, k * (k + 1)
    # No station holds k + 1 tasks from the point on where the k + 1 shortest overfill it.
    for k in range(2, min(most + 2, 9)):
        fits = (sum(ascending[at : at + k + 1]) <= cycle for at in range(len(ascending) - k))
        first = sum(fits)
        long = ascending[first:]
        if long and (not first or ascending[first - 1] < long[0]):
            yield {t: int(t >= long[0]) for t in sizes}, k


def _best_threshold(ascending: list[int], cycle: int) -> int:
    """Find the best threshold for the bound of Martello and Toth.

    Tasks below it weigh nothing, and a task that leaves room for only those weighs a full cycle.
    """
    sums = [0, *accumulate(ascending)]

    def total(small: int) -> int:
        low, high = bisect_left(ascending, small), bisect_right(ascending, cycle - small)
        return sums[high] - sums[low] + cycle * (len(ascending) - high)

    sizes = dict.fromkeys(ascending)
    return max([0, *(time for time in sizes if 2 * time <= cycle)], key=total)


def lifted(times: Sequence[int], cycle: int) -> list[int]:
    """Add to each long task the idle time that it must cause. The same loads then still fit."""
    raised = list(times)
    short = [time for time in times if 2 * time <= cycle]
    if cycle > SUM_BITS or len(short) == len(times):
        return raised
    # A task of more than half the cycle shares its station with short ones only.
    sums, within = 1, (2 << cycle // 2) - 1
    for time in short:
        sums |= sums << time & within
    for task, time in enumerate(times):
        if 2 * time > cycle:
            raised[task] = cycle + 1 - (sums & (2 << cycle - time) - 1).bit_length()
    return raised
