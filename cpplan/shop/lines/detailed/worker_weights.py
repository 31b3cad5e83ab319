"""A bound on the work that a staff can do, from a weight for each type of worker.

Let each task be worth the least that any worker's time for it comes to, times that worker's weight.
A worker then does tasks worth at most their weight times the cycle time. That holds for any
weights. The best ones are the dual values of the linear program that lets workers share tasks.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from cpplan.base.numbers import Number, ratio

#: The weight of the best worker.
FULL_WEIGHT = 2**20
#: The weights are improved in at most so many steps, and with at most so many look-ups of a time.
_MOST_STEPS, _MOST_WORK = 150, 300_000


class WorkerWeights(NamedTuple):
    """The weight of each type, and what all tasks are worth.

    `sums[k]` is the weight of the best k people.
    """

    of: Sequence[int]
    worth: int
    sums: Sequence[int]

    def least_cycle(self, workers: int) -> Number:
        return ratio(self.worth, self.sums[min(workers, len(self.sums) - 1)] or 1)

    def fewest_workers(self, cycle: Number) -> int:
        """Give one more than are present if even all of them are too few."""
        return sum([weight * cycle < self.worth for weight in self.sums])


def best_weights(tables: Sequence[Sequence[int | None]], counts: Sequence[int]) -> WorkerWeights:
    """Begin with each worker's pace, and then raise the weights of those who get the most work."""
    options = [
        [(kind, time) for kind, time in enumerate(times) if time is not None]
        for times in zip(*tables)
    ]
    options = [own for own in options if own]
    least, own = [1] * len(counts), [1] * len(counts)
    for choices in options:
        quickest = min([time for _, time in choices])
        for kind, time in choices:
            least[kind] += quickest
            own[kind] += time
    weights, found = [a / b for a, b in zip(least, own)], []
    for step in range(max(1, min(_MOST_STEPS, _MOST_WORK // max(1, sum(map(len, options)))))):
        whole = [max(1, round(weight / max(weights) * FULL_WEIGHT)) for weight in weights]
        worth, loads = 0, [0] * len(counts)
        for choices in options:
            value, kind, time = min([(whole[kind] * time, kind, time) for kind, time in choices])
            worth, loads[kind] = worth + value, loads[kind] + time
        people = sorted([w for w, n in zip(whole, counts) for _ in range(n)], reverse=True)
        found.append(WorkerWeights(whole, worth, [0, *accumulate(people)]))
        if not worth:
            break
        weights = [
            weight * math.exp(min(load * sum(people) / (count * worth) - 1, 2) / (step + 4))
            for weight, load, count in zip(whole, loads, counts)
        ]
    return max(found, key=lambda each: each.least_cycle(sum(counts)))
