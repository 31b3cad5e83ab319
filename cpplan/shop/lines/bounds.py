"""Lower bounds, most from bin packing, which is line balancing without the conditions."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Container, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from cpplan.shop.lines.graph import LineGraph
from cpplan.shop.lines.instance import Instance, Target
from cpplan.shop.lines.rules.station_limits import NO_LAST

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


def fewest_workers(instance: Instance, target: Target) -> int:
    pinned = max([first for first, _ in instance.limits.ranges.values()], default=1)
    if not target.cycle:
        return pinned
    if instance.parallel > 1:
        return max(int(-(-instance.total // target.cycle)), pinned)
    return max(dual_feasible_weights(instance.times, int(target.cycle))[0].stations, pinned)


def least_cycle(instance: Instance, target: Target) -> int:
    """Bound the cycle time, multiplied by `instance.load_scale`."""
    times, workers, scale = instance.times, target.workers, instance.load_scale
    average = -(-instance.total * scale // workers)
    if instance.parallel > 1:
        return max(average, max(times) * scale // min(instance.parallel, workers))
    # Among the k * workers + 1 longest tasks, some k + 1 share a station.
    sums, counts = [0, *accumulate(sorted(times, reverse=True))], (len(times) - 1) // workers + 1
    return max(average, *[sums[k * workers + 1] - sums[k * workers - k] for k in range(counts)])


def fewest_moves(instance: Instance, target: Target) -> int:
    """Count the tasks that must leave overloaded stations, and stations that are too many."""
    old: dict[int, list[int]] = {}
    for task, station in instance.old_station.items():
        old.setdefault(station, []).append(instance.times[task])
    most = instance.capacities(target.cycle)[-1]
    staying = [bisect_right(list(accumulate(sorted(times))), most) for times in old.values()]
    return len(instance.old_station) - sum(sorted(staying, reverse=True)[: target.workers])


def least_squares(instance: Instance, target: Target) -> int:
    """Give the sum of the squared loads of a perfectly even line."""
    if instance.parallel > 1:
        return instance.total**2 * instance.load_scale // target.workers
    load, more = divmod(instance.total, target.workers)
    return more * (load + 1) ** 2 + (target.workers - more) * load**2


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


def latest_stations(
    graph: LineGraph,
    times: Sequence[int],
    cycle: int,
    stations: int,
    pinned: Sequence[int] = (),
    separated: Container[tuple[int, int]] = (),
) -> list[int]:
    """Give each task the last station at which all that follows it still fits.

    No task is later than it is `pinned`, and an arc that is `separated` leads to a later station.
    """
    tail, latest = [0] * len(times), list(pinned) or [stations] * len(times)
    for task in reversed(graph.order):
        time = times[task]
        work = max(graph.positional_weight[task] - time, (stations - latest[task]) * cycle)
        for other in graph.after[task]:
            apart = (task, other) in separated
            work = max(work, tail[other] + apart * (-tail[other] % cycle))
            latest[task] = min(latest[task], latest[other] - apart)
        # A task is not split: if it does not fit beside that work, it takes an earlier station.
        if work % cycle + time > cycle:
            work += -work % cycle
        tail[task] = work + time
        latest[task] = min(latest[task], stations + 1 + -tail[task] // cycle)
    return latest
