"""The kernel's tables that do not depend on the target: the tasks, their graph and their rules."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import accumulate, chain
from random import Random

from cpplan.shop.lines.beam.loads import FRAME
from cpplan.shop.lines.beam.tables import WORD, Bounds, Network, Workspace
from cpplan.shop.lines.graph import LineGraph
from cpplan.shop.lines.instance import Instance
from cpplan.shop.lines.ruled_graph import RuledGraph
from cpplan.shop.packing.weights import NO_LAST

#: A table that compares each task with each other is made for at most so many.
MOST_COMPARED = 2_000


def words_of(tasks: int, size: int) -> list[int]:
    """Split a bitset of so many tasks into words."""
    return [tasks >> start & (1 << WORD) - 1 for start in range(0, size, WORD)]


def slice_starts(lists: Iterable[Sequence[object]]) -> list[int]:
    """Give the position at which each list begins when all are joined, and then their end."""
    return [0, *accumulate(map(len, lists))]


def rank_tasks(ruled: RuledGraph, by_time: bool, counts_moves: bool) -> list[int]:
    """Order the tasks as a load should try them. The kernel numbers them in this order."""
    instance, graph = ruled.instance, ruled.graph
    times, weight = ruled.merged_times, graph.positional_weight
    ranked = sorted(graph.order, key=lambda t: (-times[t] * by_time, -weight[t]))
    if counts_moves:
        ranked.sort(key=lambda task: instance.old_station.get(task, NO_LAST))
    elif instance.u_shaped:
        # A `together` group that is begun too early can use up the steps for all other loads.
        ranked.sort(key=set(chain.from_iterable(ruled.groups)).__contains__)
    elif instance.limits.ranges and not graph.mirrored:
        ranked.sort(key=ruled.pins(instance.most_stations)[1].__getitem__)
    return ranked


def build_network(ruled: RuledGraph, ranked: Sequence[int], counts_moves: bool) -> Network:
    """Number the tasks as they are ranked, and flatten the graph and the rules."""
    instance, limits, size = ruled.instance, ruled.instance.limits, len(ranked)
    rank = {task: at for at, task in enumerate(ranked)}
    times = [instance.times[task] for task in ranked]
    arcs = [(rank[a], rank[b]) for a, b in ruled.graph.arcs]
    stated = [(tuple([rank[t] for t in own]), rank[task]) for own, task in ruled.graph.or_groups]
    or_groups = [*[((a,), b) for a, b in arcs], *stated]
    if instance.u_shaped:
        or_groups += [((b,), size + a) for a, b in arcs]
    or_groups.sort(key=lambda group: group[1] % size)
    member_of: list[list[int]] = [[] for _ in ranked]
    for number, (members, _) in enumerate(or_groups):
        for task in members:
            member_of[task].append(number)
    together = {task: at for at, tasks in enumerate(ruled.groups, 1) for task in tasks}
    is_ruled = [int(task in together or limits.binds(task)) for task in ranked]
    amounts = [limits.amounts.get(task, []) for task in ranked]
    zones = [limits.zones.get(task, []) for task in ranked]
    dominators: list[int] = []
    if not (counts_moves or instance.u_shaped or size > MOST_COMPARED):
        # A task under rules may not fit where its dominator was, so nothing replaces it.
        for own, is_bound in zip(LineGraph(times, arcs, stated).dominators(times)[0], is_ruled):
            dominators += words_of(0 if is_bound else own, size)
    chance, exponents = Random(0), {pow(2, place, 67): place for place in range(WORD)}
    return Network(
        time=times,
        key=[chance.getrandbits(WORD) for _ in ranked],
        bit_place=[exponents.get(rest, 0) for rest in range(67)],
        member_start=slice_starts(member_of),
        member_of=list(chain.from_iterable(member_of)),
        successor=[task for _, task in or_groups],
        ruled=is_ruled,
        together=[together.get(task, 0) for task in ranked],
        together_time=[0, *[ruled.merged_times[tasks[0]] for tasks in ruled.groups]],
        together_size=[0, *map(len, ruled.groups)],
        sum_start=slice_starts(amounts),
        sums=[at for own in amounts for at, _ in own],
        amounts=[amount for own in amounts for _, amount in own],
        sum_most=limits.capacities,
        zone_start=slice_starts(zones),
        zonings=[at for own in zones for at, _ in own],
        zone_values=[value for own in zones for _, value in own],
        old_station=[instance.old_station.get(task, 0) * counts_moves for task in ranked],
        dominators=dominators,
    )


def build_workspace(
    instance: Instance, net: Network, bounds: Bounds, found: int, subset_sums: int = 0
) -> Workspace:
    """Make the state in which nothing is placed, with so much room for loads and for bitsets."""
    size, kinds, zonings = len(net.time), len(bounds.weight_most), instance.limits.zonings
    # A straight line has no return leg, so there each task waits for ever.
    waiting = [0] * size + [0 if instance.u_shaped else 1] * size
    for task in net.successor:
        waiting[task] += 1
    unblocked = words_of(0, size)
    for task in range(size):
        if not (waiting[task] and waiting[size + task]):
            unblocked[task // WORD] |= 1 << task % WORD
    weight_left = [sum(bounds.weights[kind::kinds]) for kind in range(kinds)]
    by_rule = (len(net.together_size), len(net.sum_most), zonings, zonings)
    lengths = (kinds, kinds, *[size] * 5, FRAME * (size + 1), *by_rule, subset_sums)
    zeros = [[0] * length for length in (*lengths, found + size + 3, 4)]
    return Workspace(
        words_of(0, size), unblocked, waiting, [0] * len(net.successor), weight_left, *zeros
    )
