"""The part of the kernel that tells, on a tight line, whether a load can still be filled up.

The tasks that could join the station are put in a forest, each below one that it needs. For each
position in the forest, a bitset has the sums that the tasks from there on can add to the first
weight. It heeds only the forest's arcs, yet cuts off most branches that would end without a load.
"""

from __future__ import annotations

from cpplan.shop.lines.beam.tables import STEPS, WORD, Bounds, LoadRequest, Network, Workspace

_MASK = (1 << WORD) - 1
#: Looking ahead pays only if a load must be this many times the idle time that it may have.
_TIGHT = 12


def prepare_look_ahead(
    net: Network, bounds: Bounds, work: Workspace, request: LoadRequest, binding: int
) -> tuple[int, int]:
    """Make the bitsets if they pay, and put the forest in the place of the ready tasks.

    Returns the words of one bitset, which is 0 without them, and the number of tasks in `ready`.
    """
    needed, most = work.needed[0], bounds.weight_most[0]
    is_tight = binding and not work.binding[0] and _TIGHT * (most - needed) <= needed
    if len(work.subset_sums) and is_tight:
        size, words = grow_forest(net, bounds, work, request.ready), most // WORD + 1
        if (size + 1) * words <= len(work.subset_sums):
            add_up(bounds, work, size, request.station)
            for at in range(size):
                work.ready[at] = work.forest[at]
            return words, size
    return 0, request.ready


def grow_forest(net: Network, bounds: Bounds, work: Workspace, count: int) -> int:
    """List the forest in preorder, with the end of each subtree in `skip`. Give its size."""
    stack, forest, skip, parents, size = work.stack, work.forest, work.skip, work.load, 0
    for at in range(count):
        task = work.ready[count - 1 - at]
        stack[3 * at], stack[3 * at + 1], stack[3 * at + 2] = task, net.time[task], -1
    while count:
        count -= 1
        task, path, parents[size] = stack[3 * count], stack[3 * count + 1], stack[3 * count + 2]
        forest[size], skip[size] = task, size + 1
        for at in range(net.member_start[task + 1] - 1, net.member_start[task] - 1, -1):
            other = net.successor[net.member_of[at]]
            work.waiting[other] -= 1
            if not work.waiting[other] and path + net.time[other] <= bounds.capacity[1]:
                stack[3 * count], stack[3 * count + 1] = other, path + net.time[other]
                stack[3 * count + 2], count = size, count + 1
        size += 1
    for place in range(size - 1, -1, -1):
        if parents[place] >= 0:
            skip[parents[place]] = max(skip[parents[place]], skip[place])
        for at in range(net.member_start[forest[place]], net.member_start[forest[place] + 1]):
            work.waiting[net.successor[net.member_of[at]]] += 1
    work.counts[STEPS] += 3 * size
    return size


def add_up(bounds: Bounds, work: Workspace, size: int, station: int) -> None:
    """For each position, make the bitset of the sums that the tasks from there on can add."""
    sums, words = work.subset_sums, bounds.weight_most[0] // WORD + 1
    for word in range(words):
        sums[size * words + word] = 0 if word else 1
    for place in range(size - 1, -1, -1):
        task, own, without = work.forest[place], place * words, work.skip[place] * words
        weight = bounds.weights[task * len(work.weight_left)]
        whole, part = weight // WORD, weight % WORD
        optional, below = _MASK if bounds.last[task] > station else 0, 0
        for word in range(words):
            sums[own + word] = sums[without + word] & optional
        for word in range(words - whole):
            taken = sums[own + words + word]
            sums[own + whole + word] |= (taken << part | below >> WORD - part) & _MASK
            below = taken
    work.counts[STEPS] += size * words // 6


def next_in_forest(
    work: Workspace, at: int, skips: bool, end: int, words: int, lacking: int, slack: int
) -> int:
    """Give the position of the next task that is ready, or `end` if the load cannot be filled up.

    It `skips` the subtree of a task that was left out. The tasks from there on must be able to
    add at least `lacking`, and at most `slack` more.
    """
    at = work.skip[at - 1] if skips else at
    while at < end and work.waiting[work.ready[at]]:
        at = work.skip[at]
    least, most = max(0, lacking), lacking + slack
    while least <= most:
        rest = work.subset_sums[at * words + least // WORD] >> least % WORD
        if most - least < WORD - 1:
            rest &= (2 << most - least) - 1
        if rest:
            return at
        least += WORD - least % WORD
    return end
