"""What can be learnt quickly about a product whose whole AND/OR graph may be out of reach."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import chain, islice

from cpplan.base.budget import Budget, OutOfMemory, OutOfTime
from cpplan.base.search.memory import MemoryBudget
from cpplan.product.geometry.bitsets import Product
from cpplan.product.geometry.interlocks import locked_group
from cpplan.product.search.deciders import SatDecider, TooWide
from cpplan.product.search.depth_first import DepthFirstSearch
from cpplan.product.search.feasibility import RELAXED_QUARTETS
from cpplan.product.search.forest import Forest, grow

#: With no more parts and unary tasks than this, the whole graph is always small.
SMALL = 11
#: A sample keeps this many operations of each subassembly, and may hold and work this much.
_BREADTHS = (1, 2, 3, 5, 8)
_SAMPLE_BYTES = 8 * 2**20
_SAMPLE_WORK = 5_000_000
#: It looks at this many operations for each one that it keeps.
_LOOKAHEAD = 100
#: With more parts, even one cut of each subassembly is slow to find, unless it takes off one part.
_MANY_PARTS = 150


class NoProcess(Exception):
    """It is proved that no process meets the conditions."""


def sample_processes(product: Product, budget: Budget) -> Iterator[Forest]:
    """Small forests of some of the processes; none for a small product. Raises NoProcess."""
    if locked_group(product, budget):
        raise NoProcess
    if product.elements <= SMALL:
        return
    if first := _one_process(product, budget):
        yield first
    for breadth in _BREADTHS:
        forest = _sample(product, budget, breadth)
        if forest is None:
            return
        if forest:
            yield forest


def whole_forest(product: Product, memory: MemoryBudget, samples: list[Forest]) -> Forest:
    """All processes. A large product first adds one to `samples`, or is found to have none."""
    try:
        samples += islice(sample_processes(product, memory.budget), 1)
    except NoProcess:
        return Forest([], [])
    return grow(product, memory)


def widest_sample(product: Product, budget: Budget, samples: list[Forest]) -> tuple[Forest, int]:
    """Some of the processes and their number, once a limit has ended the search for all."""
    known = Forest([], []), 0
    grace = budget.grace(0.3)
    with suppress(OutOfTime, OutOfMemory, NoProcess):
        for forest in chain(samples, sample_processes(product, grace)):
            known = max(known, (forest, forest.count(grace)), key=lambda counted: counted[1])
    return known


def _sample(product: Product, budget: Budget, breadth: int) -> Forest | None:
    memory = MemoryBudget(budget.with_work(_SAMPLE_WORK), _SAMPLE_BYTES)
    try:
        return grow(product, memory, select=partial(_most_even, breadth))
    except (OutOfMemory, OutOfTime):
        budget.check()
        return None


def _most_even(breadth: int, node: int, sides: Iterator[int]) -> Iterator[int]:
    size = node.bit_count()
    looked_at = islice(sides, breadth * _LOOKAHEAD)
    return iter(sorted(looked_at, key=lambda side: abs(2 * side.bit_count() - size))[:breadth])


def _one_process(product: Product, budget: Budget) -> Forest | None:
    conditions = product.problem.conditions
    try:
        tree = None
        if product.size > _MANY_PARTS:
            tree = DepthFirstSearch(product, conditions, budget, one_at_a_time=True).descend()
        if tree is None:
            tree = DepthFirstSearch(product, conditions, budget).descend()
        if tree is None:
            tree = SatDecider(product, budget, RELAXED_QUARTETS).find(conditions)
            if tree is None:
                raise NoProcess
    except (OutOfMemory, TooWide):
        return None
    return Forest.of_tree(product, tree, budget)
