"""The local search: coolings of ever greater length, each from the end of the last or the best."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import count
from random import Random

from cpplan.base.budget import Budget
from cpplan.shop.kernels import Kernel, interpreted
from cpplan.shop.sequencing.exchange import FINE, SLACK, Network, Walk, anneal
from cpplan.shop.sequencing.instance import Instance
from cpplan.shop.sequencing.neighbourhood import is_plain, network_around

INTERPRETED = interpreted(anneal)
#: One in N moves that raise the cost is accepted. This is N at the start of a run, and at its end.
_PATIENCE = (4, 200)
#: The steps of the first cooling for each item, and how often that length is doubled.
_FIRST_STEPS, _DOUBLINGS = 20_000, 5
#: The interpreted steps between two looks at the budget.
_TURN = 40_000
#: A network is used for so many times the work that it took to build.
_USE = 3


def coolings(
    instance: Instance, best: Callable[[], Sequence[int]], kernel: Kernel, seed: int, budget: Budget
) -> Iterator[list[int]]:
    """Search without end. After each turn, yield an order if it may be a new best, and else []."""
    chance, size, plain = Random(seed), instance.size, is_plain(instance)
    order, slack, network, due = best(), FINE, None, 0.0
    for cooling in count():
        length = _FIRST_STEPS * size * kernel.speed // 60 << min(cooling, _DOUBLINGS)
        turns = max(8, length // (_TURN * kernel.speed))
        if cooling % 2:
            order, due = best(), budget.work
        walk = None
        for turn in range(turns):
            if network is None or (not plain and budget.work <= due):
                before = budget.work
                network, walk = network_around(instance, order, chance, budget), None
                if kernel is INTERPRETED:
                    network = Network(*[each.data for each in network])  # views that give plain int
                due = budget.work - _USE * (before - budget.work)
            if walk is None:
                walk, least = _walk(network, order, slack, kernel, chance)
            patience = _PATIENCE[0] * (_PATIENCE[1] / _PATIENCE[0]) ** (turn / (turns - 1))
            reached = kernel.run(network, walk, int(patience), length // turns)
            order, slack = list(map(int, walk.kept[1:-1])), int(walk.counts[SLACK])
            yield list(map(int, walk.best[1:-1])) if reached < least else []
            least = reached
            budget.spend(size + length // turns // kernel.speed)


def _walk(
    network: Network, order: Sequence[int], slack: int, kernel: Kernel, chance: Random
) -> tuple[Walk, int]:
    """Start at this order, with every item pending. Return its cost too."""
    rows = len(order) + 1
    places = [rows - 1, *order, rows - 1]
    cost = sum([int(network.cost[a * rows + b]) for a, b in zip(places, places[1:])])
    place, blank = sorted(range(rows), key=places.__getitem__), [0] * rows
    counts = [chance.randrange(1, 2**31 - 1), 0, cost, cost, slack, rows, 0, rows, 0]
    lists = Walk(places, place, places, places, places[1:], [1] * rows, blank, blank, counts)
    return kernel.table(lists), cost
