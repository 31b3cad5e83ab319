"""Fixing one order's choices leaves a sequential ordering problem: arcs and a cost matrix.

It keeps the alternatives and directions of that order, and gives an item without a value that of
a neighbour. So every order of the plain instance is feasible, and the given one keeps its cost.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate, chain
from random import Random

import numpy as np

from cpplan.base.budget import Budget
from cpplan.base.graphs import bits
from cpplan.domain.formula import And, Before, Formula, Or
from cpplan.shop.sequencing import bounds
from cpplan.shop.sequencing.bounds import Array
from cpplan.shop.sequencing.exchange import MOST_COST, Network
from cpplan.shop.sequencing.instance import Instance

#: The local search tries so many of the cheapest steps from each item.
_NEAREST = 30


def is_plain(instance: Instance) -> bool:
    """Is the network the same around every order?"""
    return not (instance.choices or instance.geometry) and all(map(all, instance.values))


def network_around(
    instance: Instance, order: Sequence[int], chance: Random, budget: Budget
) -> Network:
    """Build the kernel's tables, as arrays. Costs are reduced, and rounded if they are large."""
    size, arcs = instance.size, dict.fromkeys(_kept_arcs(instance, order, chance, budget))
    plain = instance.replace(arcs=[*instance.arcs, *arcs]) if arcs else instance
    possible = bounds.possible_steps(plain, budget)
    costs = _step_costs(instance, order, chance, budget)
    if instance.pairs:
        costs, _ = bounds.reduced_costs(costs, possible, budget)
    paid = int(costs[[size, *order], [*order, size]].sum())
    costs = np.minimum(costs, paid + 1) >> (paid // (MOST_COST // 2)).bit_length()
    costs[~possible] = MOST_COST
    place = np.append(np.argsort(order), 0)
    lists = []
    for item in range(size + 1):
        budget.spend(20 + size // 10)
        # Of equally cheap steps, those to items close by are the likeliest to be allowed.
        heads = np.flatnonzero(possible[item])
        ranks = costs[item, heads] * size + abs(place[heads] - place[item])
        lists.append(heads[np.argsort(ranks, kind="stable")[:_NEAREST]].tolist())
    direct = [[b for b in later if possible[a, b]] for a, later in enumerate(plain.successors)]
    earlier: list[list[int]] = [[] for _ in range(size + 1)]
    for a, later in enumerate(direct):
        for b in later:
            earlier[b].append(a)
    lists += [*direct, [], *earlier]
    budget.spend(len(plain.arcs))
    starts = np.array([0, *accumulate(map(len, lists))], np.int64)
    return Network(costs.ravel(), starts, np.fromiter(chain.from_iterable(lists), np.int64))


def _kept_arcs(
    instance: Instance, order: Sequence[int], chance: Random, budget: Budget
) -> Iterator[tuple[int, int]]:
    place = {instance.names[item]: at for at, item in enumerate(order)}

    def support(formula: Formula) -> list[Before] | None:
        """Choose true atoms that make the formula true, if it is."""
        if not isinstance(formula, And | Or):
            assert isinstance(formula, Before)
            return [formula] if place[formula.first] < place[formula.then] else None
        budget.spend(2 + len(formula.parts))
        met = [own for own in map(support, formula.parts) if own is not None]
        if isinstance(formula, Or):
            return chance.choice(met) if met else None
        return list(chain.from_iterable(met)) if len(met) == len(formula.parts) else None

    for first, then in support(And(tuple(instance.choices))) or ():
        yield instance.number[first], instance.number[then]
    if geometry := instance.geometry:
        parts = [item for item in order if item < geometry.size]
        placed = 1 << parts[0]
        for part, direction in zip(parts[1:], geometry.directions(parts)):
            budget.spend(5)
            yield chance.choice(list(bits(geometry.neighbours[part] & placed))), part
            yield from ((part, other) for other in bits(geometry.blockers[direction][part]))
            placed |= 1 << part


def _step_costs(instance: Instance, order: Sequence[int], chance: Random, budget: Budget) -> Array:
    size, costs = instance.size, bounds.pair_matrix(instance, budget)
    if instance.visible < size:
        like = _filled([(item + 1) * (item < instance.visible) for item in range(size)], order)
        costs[:size, :size] = costs[np.ix_(like - 1, like - 1)]
    keys = [
        (_filled(values, order[:: chance.choice([1, -1])]), price)
        for values, price in zip(instance.values, instance.prices)
    ]
    if (geometry := instance.geometry) and instance.direction_price:
        parts, sides = [item for item in order if item < geometry.size], [0] * size
        for part, direction in zip(parts[1:], geometry.directions(parts)):
            sides[part] = direction + 1
        keys.append((_filled(sides, order), instance.direction_price))
    for values, price in keys:
        budget.spend(size * size // 200)
        np.add(costs[:size, :size], price, costs[:size, :size], where=values[:, None] != values)
    return costs


def _filled(values: Sequence[int], order: Sequence[int]) -> Array:
    """Give an item with no value the last one before it in this order, or else the first."""
    held = next((values[item] for item in order if values[item]), 0)
    filled = list(values)
    for item in order:
        filled[item] = held = values[item] or held
    return np.array(filled)
