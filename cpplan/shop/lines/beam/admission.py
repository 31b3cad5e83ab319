"""The part of the kernel that tests a load against the rules, the bounds and dominance."""

from __future__ import annotations

from cpplan.shop.lines.beam.tables import WORD, Bounds, LoadRequest, Network, Workspace


def added_time(net: Network, bounds: Bounds, work: Workspace, task: int, station: int) -> int:
    """Give the time that a task under rules adds to the load, or -1 if the rules keep it out.

    Of tasks that must share a station, the first to be taken adds the time of them all.
    """
    if bounds.first[task] > station:
        return -1
    for at in range(net.sum_start[task], net.sum_start[task + 1]):
        if work.sum_used[net.sums[at]] + net.amounts[at] > net.sum_most[net.sums[at]]:
            return -1
    for at in range(net.zone_start[task], net.zone_start[task + 1]):
        zoning = net.zonings[at]
        if work.zone_count[zoning] and work.zone_held[zoning] != net.zone_values[at]:
            return -1
    group = net.together[task]
    time: int = net.time[task]
    if group:
        time = 0 if work.together_taken[group] else net.together_time[group]
    return time


def count_in_rules(net: Network, work: Workspace, task: int, sign: int) -> int:
    """Add a task to the load's sums and zones (`sign` is 1), or take it out of them (-1).

    For a task that is added, returns the change in how many `together` partners the load lacks.
    """
    for at in range(net.sum_start[task], net.sum_start[task + 1]):
        work.sum_used[net.sums[at]] += sign * net.amounts[at]
    for at in range(net.zone_start[task], net.zone_start[task + 1]):
        work.zone_count[net.zonings[at]] += sign
        work.zone_held[net.zonings[at]] = net.zone_values[at]
    group = net.together[task]
    if not group:
        return 0
    work.together_taken[group] += sign
    change: int = net.together_size[group] - 1 if work.together_taken[group] == 1 else -1
    return change


def find_binding(bounds: Bounds, work: Workspace, request: LoadRequest) -> int:
    """List the kinds of weight that force a least amount on this station, in `binding`.

    Returns their number, or -1 if the tasks that are left cannot fit even with this station.
    """
    binding = family = family_workers = 0
    for kind in range(len(work.weight_left)):
        most, left = bounds.weight_most[kind], work.weight_left[kind]
        later = max(0, min(request.spare_workers, bounds.horizon[kind] - request.station))
        if left - most * later > most * request.workers:
            return -1
        if left > most * later:
            work.binding[binding], work.needed[binding] = kind, left - most * later
            binding += 1
        if bounds.family[kind]:
            family_workers = family_workers if bounds.family[kind] == family else 0
            family = bounds.family[kind]
            family_workers += (left + most - 1) // most
            if family_workers > request.workers + request.spare_workers:
                return -1
    return binding


def is_heavy_enough(bounds: Bounds, work: Workspace, binding: int, depth: int) -> bool:
    """Does the load of `depth` tasks take as much of each binding weight as it must?"""
    weights, kinds, load = bounds.weights, len(work.weight_left), work.load
    for at in range(binding):
        short, kind = work.needed[at], work.binding[at]
        for level in range(depth):
            short -= weights[load[level] * kinds + kind]
        if short > 0:
            # The kind of weight that refused this load is the first to be tried on the next.
            work.binding[at], work.binding[0] = work.binding[0], kind
            work.needed[at], work.needed[0] = work.needed[0], work.needed[at]
            return False
    return True


def is_dominated(
    net: Network, bounds: Bounds, work: Workspace, station: int, depth: int, count: int, room: int
) -> bool:
    """Would one of `count` ready tasks fit in too, or replace one that it dominates?

    The second test is Jackson's rule. Either way, another load is at least as good as this one.
    """
    time, load, words = net.time, work.load, len(work.placed)
    for at in range(count):
        rival = work.ready[at]
        if work.inside[rival] or (work.waiting[rival] and work.waiting[rival + len(time)]):
            continue
        if net.ruled[rival]:
            fits = time[rival] <= room and not net.together[rival]
            if fits and added_time(net, bounds, work, rival, station) >= 0:
                return True
        elif time[rival] <= room:
            return True
        elif len(net.dominators):
            word, bit = rival // WORD, 1 << rival % WORD
            for level in range(depth):
                task = load[level]
                if time[rival] - time[task] <= room and net.dominators[task * words + word] & bit:
                    return True
    return False
