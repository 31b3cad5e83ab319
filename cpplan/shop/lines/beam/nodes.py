"""The part of the kernel that keeps track of which tasks are placed, and which are ready."""

from __future__ import annotations

from cpplan.shop.kernels import Flat
from cpplan.shop.lines.beam.tables import STEPS, WORD, Bounds, Network, Workspace


def move_to(net: Network, bounds: Bounds, work: Workspace, words: Flat, start: int) -> int:
    """Make the set at `words[start:]` the placed one. List the tasks then ready, and count them.

    Only the tasks in which it differs from the set before are looked at.
    """
    placed, kinds = work.placed, len(work.weight_left)
    for word in range(len(placed)):
        changed = placed[word] ^ words[start + word]
        placed[word] ^= changed
        while changed:
            low = changed & -changed
            changed ^= low
            task = word * WORD + net.bit_place[low % 67]
            sign = 1 if placed[word] & low else -1
            for kind in range(kinds):
                work.weight_left[kind] -= sign * bounds.weights[task * kinds + kind]
            update_successors(net, work, task, sign)
            work.counts[STEPS] += 2
    count = 0
    for word in range(len(placed)):
        free = work.unblocked[word] & ~placed[word]
        while free:
            low = free & -free
            free ^= low
            work.ready[count] = word * WORD + net.bit_place[low % 67]
            count += 1
    work.counts[STEPS] += 10 + len(placed) // 2 + count // 2
    return count


def update_successors(net: Network, work: Workspace, task: int, sign: int) -> None:
    """Note that a task is now placed (`sign` is 1) or is no longer placed (-1)."""
    size, waiting, members_placed = len(net.time), work.waiting, work.members_placed
    for at in range(net.member_start[task], net.member_start[task + 1]):
        group = net.member_of[at]
        members_placed[group] += sign
        if members_placed[group] == (1 if sign > 0 else 0):
            successor = net.successor[group]
            waiting[successor] -= sign
            other = successor - size if successor >= size else successor
            if waiting[other] and waiting[other + size]:
                work.unblocked[other // WORD] &= ~(1 << other % WORD)
            else:
                work.unblocked[other // WORD] |= 1 << other % WORD
