"""One pass of the beam: is there a line for this target?"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from math import isqrt
from operator import xor
from typing import NamedTuple

from cpplan.base import limits
from cpplan.base.budget import Budget, OutOfMemory
from cpplan.base.graphs import bits
from cpplan.shop.kernels import Kernel, interpreted
from cpplan.shop.lines.beam import tables
from cpplan.shop.lines.beam.layers import expand
from cpplan.shop.lines.beam.network import build_workspace, words_of
from cpplan.shop.lines.beam.tables import WORD, Bounds, Layer, Network, Pool, Workspace
from cpplan.shop.lines.instance import Instance
from cpplan.shop.packing.weights import SUM_BITS

INTERPRETED = interpreted(expand)
#: The interpreted steps between two looks at the budget. They take about 5 ms.
_STEPS_AT_ONCE = 8_000
_MOST_IN_FOREST = 300


class Outcome(NamedTuple):
    """The loads of a line, if one was found. If not, a `complete` pass proves there is none."""

    loads: Sequence[Sequence[int]] = ()
    complete: bool = False


def steps_at(width: int) -> int:
    """Give the steps for listing one node's loads. They grow, so that at last none is missed."""
    return 250 * isqrt(width)


def last_opening(bounds: Bounds) -> int:
    """Give the last station that some task may have to wait for. No later one need be empty."""
    return int(max([*bounds.first, *[last + 1 for last in bounds.gaps[2::3]]]))


def skip_gaps(bounds: Bounds, station: int) -> None:
    """Move the first station of a task past each gap of its pin that has begun by this station."""
    for task, first, last in zip(*[iter(bounds.gaps)] * 3):
        if first <= station:
            bounds.first[task] = max(bounds.first[task], last + 1)


def run_pass(
    instance: Instance,
    net: Network,
    bounds: Bounds,
    workers: int,
    width: int,
    kernel: Kernel,
    budget: Budget,
) -> Outcome:
    """Keep the best `width` nodes after each station. Raises OutOfTime or OutOfMemory."""
    size, steps, stations = len(net.time), steps_at(width), len(bounds.due_start) - 2
    key_of_all, opening = reduce(xor, net.key), last_opening(bounds)
    # The look-ahead needs plain arcs and single workers, and pays only in the compiled kernel.
    is_simple = not instance.u_shaped and len(net.member_of) == len(net.successor)
    looks_ahead = is_simple and instance.parallel == 1 and kernel.speed > 1
    words_a_set = bounds.weight_most[0] // WORD + 1 if bounds.weight_most[0] <= SUM_BITS else 0
    subset_sums = (min(size, _MOST_IN_FOREST) + 1) * words_a_set * looks_ahead
    work = build_workspace(instance, net, bounds, 4 * steps, subset_sums)
    net, bounds, work = map(kernel.table, (net, bounds, work))
    words, counts = len(work.placed), work.counts
    most_nodes = limits.MEMORY_BYTES // 4 // (kernel.bytes_a_number * (words + 6))
    heads = 1 << min(width * min(stations, size), most_nodes).bit_length()
    blank = map(kernel.zeros, (*[0] * 5, heads, width))
    pool = Pool(kernel.convert(words_of((1 << size) - 1, size)), *blank)
    start, end, comparable = 1, 2, 1
    for station in range(1, stations + 1):
        if end + width > len(pool.key):
            if end + width > most_nodes:
                raise OutOfMemory
            pool = _resized(pool, min(2 * (end + width), most_nodes), words, kernel)
        skip_gaps(bounds, station)
        # Until every pinned range has begun, nodes of earlier layers dominate no later ones.
        parent, comparable = start, start if station <= opening else comparable
        layer = Layer(station, end, comparable, workers, station < opening, key_of_all, steps)
        while parent < end:
            parent = kernel.run(
                net, bounds, work, pool, layer, parent, _STEPS_AT_ONCE * kernel.speed
            )
            budget.spend(int(counts[tables.STEPS]) // kernel.speed + 1)
            counts[tables.STEPS] = 0
        if counts[tables.FINISHED]:
            return Outcome(_loads(pool, work))
        start, end, counts[tables.FILLED] = end, end + int(counts[tables.FILLED]), 0
        if start == end:
            break
    return Outcome(complete=not counts[tables.TRUNCATED])


def _resized(pool: Pool, nodes: int, words: int, kernel: Kernel) -> Pool:
    grown = [kernel.resized(old, nodes) for old in pool[1:6]]
    return Pool(kernel.resized(pool.words, nodes * words), *(*grown, *pool[6:]))


def _loads(pool: Pool, work: Workspace) -> list[list[int]]:
    """Follow the finished node back to the start, and list what each station added."""
    loads, node, words = [], work.counts[tables.FINISHED], range(len(work.placed))
    while parent := pool.parent[node]:
        added = [
            pool.words[node * len(words) + w] ^ pool.words[parent * len(words) + w] for w in words
        ]
        loads.append([w * WORD + at for w, word in enumerate(added) for at in bits(int(word))])
        node = parent
    return loads[::-1]
