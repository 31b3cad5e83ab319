"""Filling one station at random. This is part of a kernel, so it uses whole numbers alone."""

from __future__ import annotations

from cpplan.shop.kernels import Flat
from cpplan.shop.lines.sampling.tables import (
    KEY_SETUP,
    LOAD,
    SUM,
    ZONE,
    Plan,
    Scratch,
    Tasks,
)

#: For each side, `Scratch.state` has these numbers.
FREE, FIRST, LAST, FIRST_START, SETUPS, SIDE_STATE = range(6)


def next_random(state: int) -> int:
    """Give the next of a sequence of numbers below 2**31. Their high bits are the more random."""
    return (state * 1103515245 + 12345) & 0x7FFFFFFF


def _pair_setup(pair: Flat, times: Flat, key: int) -> int:
    slot = key & (len(pair) - 1)
    while pair[slot] != key:
        if pair[slot] < 0:
            return 0
        slot = (slot + 1) & (len(pair) - 1)
    return times[slot]  # type: ignore[no-any-return]


def _slowest(times: Flat, blocks: int, block: int, crew: Flat, first: int, members: int) -> int:
    """Give the longest time that these members of a crew take for a block, or -1 if one cannot."""
    longest = 0
    for member in range(first, first + members):
        time = times[crew[member] * blocks + block]
        if time < 0:
            return -1
        longest = max(longest, time)
    return longest


def _scaled(amount: int, time: int, usual: int) -> int:
    """Scale a variant's time as a worker's time is to the usual one, and round up."""
    return -(-amount * time // usual) if usual else time


def _appeal(worth: int, cost: int, length: int, behind: int) -> int:
    """Rate a block by its worth for its cost, raised by its length and lowered if it can wait."""
    gain = min(1024 * (worth + 1) // (cost + 1), 3072)
    return gain * gain * (256 + length) // (16 + behind)


def is_open_at(first: Flat, gap_start: Flat, gaps: Flat, block: int, station: int) -> bool:
    """Do the pins allow a block at this station, as far as its first one and the gaps go?"""
    for at in range(gap_start[block], gap_start[block + 1], 2):
        if gaps[at] <= station <= gaps[at + 1]:
            return False
    return first[block] <= station  # type: ignore[no-any-return]


def fill(
    tasks: Tasks,
    plan: Plan,
    scratch: Scratch,
    line: Flat,
    at: int,
    station: int,
    ready: int,
    sides: int,
    workers: int,
    seed: int,
) -> int:
    """Add blocks to a station until none fits, and give their number.

    `line` has from `at` on how many blocks each node waits for, and then the clock at which it is
    free. Both are changed, and `scratch.trail` has the old values. The first `ready` blocks of
    `scratch.base` may begin, and `scratch.crew` has the workers.
    """
    state, held, opening, queue = scratch.state, scratch.held, scratch.opening, scratch.ready
    size, rules, room = plan.blocks, len(tasks.rule_kind), plan.cycle * workers
    arrival, has_pairs = (station - 1) * plan.cycle, len(tasks.pair) > 1
    for index in range(ready):
        queue[index] = scratch.base[index]
    for index in range(rules * plan.width):
        held[index] = opening[index] = 0
    for side in range(2):
        state[side * SIDE_STATE + FREE] = state[side * SIDE_STATE + SETUPS] = 0
        state[side * SIDE_STATE + LAST] = -1
    top = plan.urgency[queue[0]] if ready else 0
    seed = next_random(next_random(seed) ^ seed >> 9)
    # Where moves count, only some fillings take a block from a later station.
    pulls = (seed >> 12 & 7) if plan.most_moves >= 0 else 8
    count, noise = 0, (seed >> 17) % (len(plan.noise) // 64) * 64
    scratch.trail[0] = 1  # The trail begins with its own length.
    while True:
        best, best_key, best_side, best_start, best_time, best_gap = -1, -1, 0, 0, 0, 0
        soonest = min(state[FREE], state[SIDE_STATE + FREE]) if sides == 3 else room
        index = ready
        while index:
            index -= 1
            block, may_fit = queue[index], False
            for side in range(plan.width):
                if not (tasks.sides[block] & sides) >> side & 1:
                    continue
                own, kind = side * SIDE_STATE, scratch.crew[side]
                members = workers if plan.types else 1
                time = _slowest(tasks.time, size, block, scratch.crew, side, members)
                if time < 0 or state[own + FREE] + time > room:
                    continue
                last, gap, closing, fits = state[own + LAST], 0, 0, True
                if has_pairs:
                    first = block if last < 0 else state[own + FIRST]
                    closing = _pair_setup(tasks.pair, tasks.back, block * size + first)
                    if last >= 0:
                        gap = _pair_setup(tasks.pair, tasks.forward, last * size + block)
                for entry in range(tasks.entry_start[block], tasks.entry_start[block + 1]):
                    rule, value = tasks.entry_rule[entry], tasks.entry_value[entry]
                    has, most = held[side * rules + rule], tasks.rule_most[rule]
                    if tasks.rule_kind[rule] == SUM:
                        fits = fits and has + value <= most
                    elif tasks.rule_kind[rule] == ZONE:
                        fits = fits and (has == 0 or has == value)
                    elif tasks.rule_kind[rule] == KEY_SETUP:
                        gap += most if has and value and has != value else 0
                        begins, ends = opening[side * rules + rule], tasks.entry_last[entry]
                        closing += most if (begins or value) != (ends or has) else 0
                    elif tasks.rule_kind[rule] == LOAD:
                        value = _scaled(value, time, tasks.usual[block])
                        fits = fits and has + value + state[own + SETUPS] + gap + closing <= most
                start = state[own + FREE] + gap
                if plan.is_timed:
                    start = max(start, line[at + plan.nodes + block] + tasks.lead[block] - arrival)
                begun = start if last < 0 else state[own + FIRST_START]
                may_fit = may_fit or fits or has_pairs
                if not fits or start + time > room or start + time + closing > room + begun:
                    continue
                seed = next_random(seed)
                if tasks.old_station[block] > station and (seed >> 8 & 7) >= pulls:
                    continue
                lost = start - state[own + FREE] + max(0, state[own + FREE] - soonest) // 4
                behind = max(0, top - plan.urgency[block]) * plan.haste // plan.cycle
                cost = (time + lost) * plan.weight[kind]
                key = _appeal(scratch.worth[block], cost, plan.greed * time // room, behind)
                key *= plan.noise[noise + (seed >> 25)]
                if plan.last[block] <= station:
                    key = key * 64 + 1
                elif plan.most_moves >= 0 and tasks.old_station[block] == station:
                    key *= 8
                if key > best_key:
                    best, best_key, best_side, best_start = block, key, side, start
                    best_time, best_gap = time, gap
            if not may_fit:
                ready -= 1
                queue[index] = queue[ready]
        if best < 0:
            return count
        for index in range(ready):
            if queue[index] == best:
                ready -= 1
                queue[index] = queue[ready]
                break
        scratch.placed[count], scratch.side[count] = best, best_side
        count += 1
        _hold(tasks, scratch, best, best_side, best_start, best_time, best_gap)
        end = arrival + best_start + best_time + tasks.tail[best]
        scratch.totals[0] = max(scratch.totals[0], end) if count > 1 else end
        ready = _release(tasks, plan, scratch, line, at, best, end, station, ready)


def _release(
    tasks: Tasks,
    plan: Plan,
    scratch: Scratch,
    line: Flat,
    at: int,
    block: int,
    end: int,
    station: int,
    ready: int,
) -> int:
    """Tell what waits for a block that it ends at this clock, and give the new count of ready ones.

    An OR-predecessor group is met by the first of its members, and passes that on at once.
    """
    trail = scratch.trail
    for edge in range(tasks.after_start[block], tasks.after_start[block + 1]):
        node = tasks.after[edge]
        while line[at + node] > 0:
            line[at + node] -= 1
            trail[trail[0]] = node
            if plan.is_timed:
                trail[trail[0] + 1] = line[at + plan.nodes + node]
                line[at + plan.nodes + node] = max(line[at + plan.nodes + node], end)
            trail[0] += 2
            if node < plan.blocks:
                is_open = is_open_at(tasks.first, tasks.gap_start, tasks.gaps, node, station)
                if is_open and not line[at + node]:
                    scratch.ready[ready] = node
                    ready += 1
                break
            node = tasks.after[tasks.after_start[node]]
    return ready


def _hold(
    tasks: Tasks, scratch: Scratch, block: int, side: int, start: int, time: int, gap: int
) -> int:
    """Add a block to the state of its side, and to the sums and values that the side holds."""
    state, own, rules = scratch.state, side * SIDE_STATE, len(tasks.rule_kind)
    if state[own + LAST] < 0:
        state[own + FIRST], state[own + FIRST_START] = block, start
    state[own + LAST], state[own + FREE] = block, start + time
    state[own + SETUPS] += gap
    for entry in range(tasks.entry_start[block], tasks.entry_start[block + 1]):
        kind, value = tasks.rule_kind[tasks.entry_rule[entry]], tasks.entry_value[entry]
        slot = side * rules + tasks.entry_rule[entry]
        if kind == SUM:
            scratch.held[slot] += value
        elif kind == LOAD:
            scratch.held[slot] += _scaled(value, time, tasks.usual[block])
        elif value:
            scratch.held[slot] = tasks.entry_last[entry]
            scratch.opening[slot] = scratch.opening[slot] or value
    return 0


def undo(plan: Plan, scratch: Scratch, line: Flat, at: int) -> int:
    """Take back what `fill` has changed."""
    for trail in range(scratch.trail[0] - 2, 0, -2):
        node = scratch.trail[trail]
        line[at + node] += 1
        if plan.is_timed:
            line[at + plan.nodes + node] = scratch.trail[trail + 1]
    return 0
