"""Lower bounds on the cost still to come: by runs of each value, an assignment and cuts."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from cpplan.base.budget import Budget
from cpplan.shop.sequencing.instance import MOST_UNITS, Instance

Array: TypeAlias = Any
#: The cost of a step that no order takes.
NEVER = 8 * MOST_UNITS
#: The assignment is given up after it has looked at so many costs. Its bound holds all the same.
_ASSIGNMENT_LOOKS = 20_000_000
#: A key's values beyond this many are counted as if they needed no run.
_MOST_VALUES = 250
#: So many cuts are used, with prices in this fraction of a unit.
_MOST_CUTS, _SCALE = 256, 256
#: With cuts, costs below this stay within 64 bits.
MOST_WITH_CUTS = 2**30


class Runs(NamedTuple):
    """For one key, by item and value: the changes to that value on some chain from that item.

    `fresh` counts them if another value is in use at first, and `kept` if this one is. Chains of
    different values may differ, so the sum over values bounds the changes of any order.
    Column 0 stands for no value, and for those that are not counted.
    """

    fresh: Array
    kept: Array
    #: The column of each value.
    column: Array


def runs_of(instance: Instance, values: Array, most: int, budget: Budget) -> Runs:
    """Count for at most so many values."""
    column = np.arange(values.max() + 1)
    column[min(most, _MOST_VALUES) + 1 :] = 0
    kind = np.int16 if instance.size < 2**15 else np.int32
    fresh = np.zeros((instance.size, column.max() + 1), kind)
    kept = fresh.copy()
    for item in reversed(instance.topological):
        budget.check()
        value = values[item]
        own, later = column[value], instance.successors[item]
        if later:
            fresh[item] = fresh[later].max(axis=0)
            kept[item] = fresh[item] if value else kept[later].max(axis=0)
        if own:
            kept[item, own] = kept[later, own].max() if later else 0
            fresh[item, own] = kept[item, own] + 1
    return Runs(fresh, kept, column)


class Cuts(NamedTuple):
    """For each cut, every order takes a step from one of its `tails` to one of its `heads`."""

    tails: Array
    heads: Array
    prices: Array

    def charges(self, budget: Budget) -> Array:
        """Add up for each step the prices of the cuts that it crosses."""
        total = np.zeros((self.tails.shape[1],) * 2, self.prices.dtype)
        for tails, heads, price in zip(*self):
            budget.spend(20 + total.size // 1000)
            total[tails] += heads * price
        return total


class Priced(NamedTuple):
    """The costs of pairs, multiplied by `scale`, and split in two.

    `paid` is the assignment bound, which every order costs. `rest` has each step's reduced cost.
    The rest is no less than the prices of the `cuts` that the step crosses.
    """

    paid: int
    rest: Array
    cuts: Cuts | None = None
    scale: int = 1

    @property
    def bound(self) -> int:
        return -(-(self.paid + (int(self.cuts.prices.sum()) if self.cuts else 0)) // self.scale)

    def open_steps(self, cutoff: int, budget: Budget) -> Array:
        """List the steps that an order below the cutoff could take."""
        rest, paid = self.rest, self.paid
        if self.cuts:
            rest, paid = rest - self.cuts.charges(budget), paid + int(self.cuts.prices.sum())
        return np.argwhere(rest <= (cutoff - 1) * self.scale - paid)

    def mirrored(self) -> Priced:
        cuts = self.cuts and Cuts(self.cuts.heads, self.cuts.tails, self.cuts.prices)
        return self._replace(rest=np.ascontiguousarray(self.rest.T), cuts=cuts)


def priced(instance: Instance, budget: Budget) -> Priced:
    """Split the costs of pairs by an assignment, if all items count."""
    costs = pair_matrix(instance, budget)
    if instance.visible < instance.size:
        return Priced(0, costs)
    rest, paid = reduced_costs(costs, possible_steps(instance, budget), budget)
    return Priced(paid, rest)


def priced_with(instance: Instance, cuts: Cuts, cutoff: int, budget: Budget) -> Priced:
    """Reduce the costs by cuts too. Any multipliers from 0 up hold for orders below the cutoff."""
    kept = np.argsort(-cuts.prices, kind="stable")[:_MOST_CUTS]
    prices = (np.clip(cuts.prices[kept], 0, cutoff) * _SCALE).astype(np.int64)
    cuts = Cuts(cuts.tails[kept], cuts.heads[kept], prices)
    costs, charges = np.minimum(pair_matrix(instance, budget), cutoff), cuts.charges(budget)
    rest, paid = reduced_costs(costs * _SCALE - charges, possible_steps(instance, budget), budget)
    return Priced(paid, rest + charges, cuts if len(kept) else None, _SCALE)


def pair_matrix(instance: Instance, budget: Budget) -> Array:
    """Give the cost of each item straight after each. The last row and column are for the ends."""
    costs = np.zeros((instance.size + 1,) * 2, np.int64)
    for item, row in enumerate(instance.pairs):
        budget.spend(5 + len(row) // 5)
        costs[item, list(row)] = list(row.values())
    return costs


def closure(instance: Instance, budget: Budget) -> Array:
    """Say for each item which the arcs put after it."""
    return _reached(instance, budget)[0]


def possible_steps(instance: Instance, budget: Budget) -> Array:
    """Say which item can come straight after which, as far as the arcs tell, with the ends."""
    size, (below, far) = instance.size, _reached(instance, budget)
    possible = np.zeros((size + 1, size + 1), bool)
    possible[:size, :size] = ~(far | below.T)
    possible[size, :size], possible[:size, size] = ~below.any(axis=0), ~below.any(axis=1)
    np.fill_diagonal(possible, False)
    return possible


def _reached(instance: Instance, budget: Budget) -> tuple[Array, Array]:
    """Give the paths of one arc or more, and those of two or more."""
    size = instance.size
    below, far = np.zeros((size, size), bool), np.zeros((size, size), bool)
    for item in reversed(instance.topological):
        if later := instance.successors[item]:
            budget.spend(15 + len(later) * size // 4000)
            below[item] = far[item] = below[later].any(axis=0)
            below[item, later] = True
    return below, far


def reduced_costs(costs: Array, possible: Array, budget: Budget) -> tuple[Array, int]:
    """Split the costs into a part that every order pays, and a rest of 0 or more for each step.

    The first is the cheapest way to give each item a successor, by the Hungarian method.
    """
    costs, size = np.where(possible, costs, NEVER), len(costs)
    into = costs.min(axis=0)
    out = (costs - into).min(axis=1)
    owner, free = np.full(size, -1), []
    for row in range(size):
        tight = np.flatnonzero((costs[row] - into == out[row]) & (owner < 0))
        if len(tight):
            owner[tight[0]] = row
        else:
            free.append(row)
    looks = _ASSIGNMENT_LOOKS
    for row in free:
        if looks > 0:
            looks -= _augment(costs, out, into, owner, row, budget) * (size + 1000)
    rest = np.where(possible, costs - out[:, None] - into, MOST_UNITS)
    return np.minimum(rest, MOST_UNITS), sum(out.tolist()) + sum(into.tolist())


def _augment(costs: Array, out: Array, into: Array, owner: Array, row: int, budget: Budget) -> int:
    """Assign one more row by a shortest path, and return the number of steps."""
    distance, came_from = costs[row] - out[row] - into, np.full(len(costs), -1)
    open_, closed = np.ones(len(costs), bool), []
    while True:
        budget.spend(20 + len(costs) // 50)
        column = int(np.where(open_, 2 * distance + (owner >= 0), 4 * NEVER).argmin())
        if (other := owner[column]) < 0:
            break
        open_[column] = False
        closed.append(column)
        through = distance[column] + costs[other] - out[other] - into
        shorter = open_ & (through < distance)
        distance[shorter], came_from[shorter] = through[shorter], column
    gain = distance[column] - distance[closed]
    out[row] += distance[column]
    out[owner[closed]] += gain
    into[closed] -= gain
    while (previous := came_from[column]) >= 0:
        owner[column], column = owner[previous], previous
    owner[column] = row
    return len(closed) + 1
