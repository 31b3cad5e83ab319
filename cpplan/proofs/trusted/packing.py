"""Bounds by weights: if all tasks weigh more than the stations can hold, there is no line."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from math import ceil

import numpy as np

from cpplan.base.budget import Budget
from cpplan.base.numbers import Number, ratio
from cpplan.proofs.trusted.line_model import Resource

#: The most cells of the knapsack's table. A larger capacity is counted in coarser units.
_MOST_CELLS = 200_000


def most_per_worker(weights: Mapping[str, int], resource: Resource, enough: Number = 0) -> Number:
    """Bound what the tasks at one station can weigh, for each of its workers.

    A task that is not among the weights weighs nothing. No weight or capacity is below 0. A quick
    bound is given if it is no more than `enough`, and otherwise that of a knapsack.
    """
    amounts, capacities = resource
    free = sum([weight for name, weight in weights.items() if not amounts.get(name)])
    items = [(amounts[name], w) for name, w in weights.items() if w and amounts.get(name)]
    items = [(amount, weight) for amount, weight in items if amount <= max(capacities)]
    # No load is denser than its densest task.
    density = max([Fraction(weight, amount) for amount, weight in set(items)], default=0)
    heaviest = [int(density * capacity) for capacity in capacities]
    is_enough = all(free + most <= enough * count for count, most in enumerate(heaviest, 1))
    if not is_enough and sum([weight for _, weight in items]) < 2**62:
        # Amounts that fit a capacity still fit it when both are divided and rounded down.
        unit = max(1, ceil(Fraction(max(capacities), _MOST_CELLS)))
        best = np.zeros(max(capacities) // unit + 1, dtype=np.int64)
        for amount, weight in items:
            Budget.current().check()
            size = amount // unit
            best[size:] = np.maximum(best[size:], best[: len(best) - size] + weight)
        heaviest = [min(most, int(best[c // unit])) for most, c in zip(heaviest, capacities)]
    return max([ratio(free + most, count) for count, most in enumerate(heaviest, 1)])
