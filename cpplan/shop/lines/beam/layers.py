"""The kernel's entry: from the nodes after one station to the best nodes after the next.

A node is a set of placed tasks, with the number of workers that they take.
"""

from __future__ import annotations

from cpplan.shop.kernels import HUGE, Flat
from cpplan.shop.lines.beam.loads import list_loads
from cpplan.shop.lines.beam.nodes import move_to
from cpplan.shop.lines.beam.tables import (
    FILLED,
    FINISHED,
    STEPS,
    TRUNCATED,
    WORD,
    Bounds,
    Layer,
    LoadRequest,
    Network,
    Pool,
    Workspace,
)


def expand(
    net: Network, bounds: Bounds, work: Workspace, pool: Pool, layer: Layer, parent: int, steps: int
) -> int:
    """Fill the layer's station after each node from `parent` on, and give the first that is left.

    It pauses once so many `steps` are counted, and stops when a node has all tasks.
    """
    counts, price = work.counts, bounds.score[len(net.time)]
    while parent < layer.end and counts[STEPS] < steps:
        ready = move_to(net, bounds, work, pool.words, parent * len(work.placed))
        spare = layer.most_workers - pool.workers[parent]
        counts[STEPS] += 2 * ready
        if not has_superset(net, work, pool, layer, parent, ready):
            for workers in range(1, min(len(bounds.capacity) - 1, spare) + 1):
                score, least = pool.score[parent] - workers * price, -HUGE
                if counts[FILLED] == len(pool.heap):
                    counts[TRUNCATED], least = 1, pool.score[pool.heap[0]] - score + 1
                place = layer.station, ready, workers, spare - workers
                request = LoadRequest(*place, layer.may_be_empty, -1, least, layer.node_steps)
                end = list_loads(net, bounds, work, request)
                add_children(net, work, pool, layer, parent, workers, score, end)
                if counts[FINISHED]:
                    return layer.end
        parent += 1
    return parent


def has_superset(
    net: Network, work: Workspace, pool: Pool, layer: Layer, node: int, ready: int
) -> bool:
    """Has another node placed one task more than this one, with no more workers?"""
    for at in range(ready):
        flip(work.placed, work.ready, at, at + 1)
        key = pool.key[node] ^ net.key[work.ready[at]]
        is_found = is_known(pool, work.placed, key, pool.workers[node], layer.comparable, layer.end)
        flip(work.placed, work.ready, at, at + 1)
        if is_found:
            return True
    return False


def add_children(
    net: Network,
    work: Workspace,
    pool: Pool,
    layer: Layer,
    parent: int,
    workers: int,
    base_score: int,
    end: int,
) -> None:
    """Make a node of each listed load that gives a new set, and scores well enough to be kept."""
    placed, found, counts, words = work.placed, work.found, work.counts, len(work.placed)
    at, workers = 0, pool.workers[parent] + workers
    # After an empty station, the same set as in an earlier layer is a node of its own.
    comparable = layer.end if layer.may_be_empty else layer.comparable
    while at < end and not counts[FINISHED]:
        first, score, key = at + 2, base_score + found[at + 1], pool.key[parent]
        at = first + found[at]
        for place in range(first, at):
            key ^= net.key[found[place]]
        if counts[FILLED] == len(pool.heap):
            counts[TRUNCATED] = 1
            if score <= pool.score[pool.heap[0]] and key != layer.key_of_all:
                continue
        counts[STEPS] += 12
        flip(placed, found, first, at)
        if not is_known(pool, placed, key, workers, comparable, HUGE):
            node, head = claim_node(pool, counts, layer.end, score), key & len(pool.heads) - 1
            pool.key[node], pool.workers[node], pool.parent[node] = key, workers, parent
            pool.chain[node], pool.heads[head] = pool.heads[head], node
            missing = 0
            for word in range(words):
                pool.words[node * words + word] = placed[word]
                missing |= placed[word] ^ pool.words[word]
            if not missing:
                counts[FINISHED] = node
        flip(placed, found, first, at)


def flip(placed: Flat, tasks: Flat, start: int, end: int) -> None:
    """Put these tasks into the set, or take them out again."""
    for at in range(start, end):
        placed[tasks[at] // WORD] ^= 1 << tasks[at] % WORD


def is_known(pool: Pool, placed: Flat, key: int, workers: int, since: int, until: int) -> bool:
    """Does one of the nodes in that range have this set, with no more workers?"""
    node, words = pool.heads[key & len(pool.heads) - 1], len(placed)
    while node:
        if pool.key[node] == key and since <= node < until and pool.workers[node] <= workers:
            same = True
            for word in range(words):
                same = same and pool.words[node * words + word] == placed[word]
            if same:
                return True
        node = pool.chain[node]
    return False


def claim_node(pool: Pool, counts: Flat, start: int, score: int) -> int:
    """Give the next node of the layer that begins at `start`, or its worst if it is full."""
    heap, scores, filled = pool.heap, pool.score, counts[FILLED]
    node: int = start + filled
    at = filled
    if filled < len(heap):
        counts[FILLED] += 1
        while at and scores[heap[(at - 1) // 2]] > score:
            heap[at] = heap[(at - 1) // 2]
            at = (at - 1) // 2
    else:
        node, at = heap[0], 0
        head = pool.key[node] & len(pool.heads) - 1
        other = pool.heads[head]
        if other == node:
            pool.heads[head] = pool.chain[node]
        else:
            while pool.chain[other] != node:
                other = pool.chain[other]
            pool.chain[other] = pool.chain[node]
        while 2 * at + 1 < filled:
            child = 2 * at + 1
            if child + 1 < filled and scores[heap[child + 1]] < scores[heap[child]]:
                child += 1
            if scores[heap[child]] >= score:
                break
            heap[at] = heap[child]
            at = child
    heap[at], scores[node] = node, score
    return node
