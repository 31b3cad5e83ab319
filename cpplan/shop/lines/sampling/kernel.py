"""One station of the sampling beam: try fillings of each partial line, and build the chosen ones.

A filling is known by its partial line and its number, since those settle its random choices. So it
is not stored, but made again if it is chosen. A partial line has its header, how many blocks each
node waits for (-1 once it is placed), on a timed line each node's clock, and the workers left.
"""

from __future__ import annotations

from cpplan.shop.kernels import Flat
from cpplan.shop.lines.sampling.filling import (
    LAST,
    SIDE_STATE,
    fill,
    is_open_at,
    next_random,
    undo,
)
from cpplan.shop.lines.sampling.tables import (
    CREWS,
    END,
    FULL,
    HASH,
    HEADER,
    HEADS,
    LEFT,
    LEFT_WORK,
    LONG,
    MOVES,
    PLACED,
    REST,
    RIGHT,
    RIGHT_WORK,
    SIZE,
    SPENT,
    URGENT,
    WORK,
    Plan,
    Scratch,
    Tasks,
)

#: `Scratch.totals` has the end of the last filling, and then these numbers. For a partial line they
#: are the blocks that are due and the tasks whose old station this is. For a crew they are the
#: worth of the open blocks, the blocks that no one else can do, and the capacity of the workers
#: left. `STEPS` counts the kernel's work. The last three add up all blocks, and those of each side.
_DUE, _AT_HOME, _WORTH, _LEAST, _STRANDED, _CAPACITY, STEPS, ALL_WORK = range(1, 9)
TOTALS = ALL_WORK + 3
_NOBODY = 2**48


def _staff_at(plan: Plan, at: int) -> int:
    return at + HEADER + plan.nodes * (2 if plan.is_timed else 1)


def _list_ready(
    tasks: Tasks, plan: Plan, scratch: Scratch, lines: Flat, at: int, station: int
) -> int:
    """List the most urgent blocks that may begin at this station, and give their number."""
    ready = due = at_home = 0
    for index in range(plan.blocks):
        block = plan.by_urgency[index]
        waiting = lines[at + HEADER + block]
        if waiting >= 0:
            is_home = tasks.old_station[block] == station
            due += plan.last[block] <= station
            at_home += tasks.members[block] if is_home else 0
            if (
                not waiting
                and (ready < plan.most_ready or is_home or plan.last[block] <= station)
                and is_open_at(tasks.first, tasks.gap_start, tasks.gaps, block, station)
            ):
                scratch.base[ready] = block
                ready += 1
    scratch.totals[_DUE], scratch.totals[_AT_HOME] = due, at_home
    return ready


def _choose_crew(
    tasks: Tasks, plan: Plan, scratch: Scratch, lines: Flat, at: int, station: int, option: int
) -> bool:
    """Take the workers of an option, and find what each open block is worth to those left."""
    if not plan.types:
        scratch.totals[_WORTH] = (scratch.totals[ALL_WORK] - lines[at + WORK]) * FULL
        scratch.totals[_LEAST] = scratch.totals[_WORTH]
        return True
    sides, workers, wanted = (
        plan.options[3 * option],
        plan.options[3 * option + 1],
        plan.options[3 * option + 2],
    )
    left, seed = (
        _staff_at(plan, at),
        (lines[at + HASH] + lines[at + CREWS] + 7919 * option) & 0x7FFFFFFF,
    )
    stations = len(plan.may_work) // plan.types
    first = member = 1 if sides == RIGHT else 0
    members = 2 if sides == LEFT + RIGHT else first + workers
    while member < members:
        seed, able = next_random(seed), 0
        for kind in range(plan.types):
            if (
                lines[left + kind]
                and (wanted < 0 or member > first or kind == wanted)
                and (not stations or plan.may_work[kind * stations + min(station, stations - 1)])
            ):
                seed, able = next_random(seed), able + lines[left + kind]
                if (seed >> 8) % able < lines[left + kind]:
                    scratch.crew[member] = kind
        if not able:
            break
        lines[left + scratch.crew[member]] -= 1
        member += 1
    if member == members:
        _value_rest(tasks, plan, scratch, lines, at)
    for index in range(first, member):
        lines[left + scratch.crew[index]] += 1
    return member == members


def _value_rest(tasks: Tasks, plan: Plan, scratch: Scratch, lines: Flat, at: int) -> int:
    """A block seldom gets the best worker who is left, so its worth is a mean over the best few.

    Each of them counts half as much as the one before.
    """
    left, size, totals = _staff_at(plan, at), plan.blocks, scratch.totals
    totals[_WORTH] = totals[_LEAST] = totals[_STRANDED] = totals[_CAPACITY] = 0
    for kind in range(plan.types):
        totals[_CAPACITY] += lines[left + kind] * plan.weight[kind] * plan.cycle
    for block in range(size):
        if lines[at + HEADER + block] >= 0:
            worth = least = last = seen = 0
            share = 256
            for index in range(block * plan.types, (block + 1) * plan.types):
                kind = plan.cheapest[index]
                if kind < 0 or share < 24:
                    break
                if lines[left + kind]:
                    own = tasks.time[kind * size + block] * plan.weight[kind]
                    worth, least = worth + (own - last) * share, least if seen else own
                    last, seen = own, seen + 1
                    for _ in range(min(lines[left + kind], 8)):
                        share = share // 2
            scratch.worth[block] = worth >> 8 if seen else _NOBODY
            scratch.worth[size + block] = least
            totals[_WORTH] += worth >> 8 if seen else 0
            totals[_LEAST] += least
            totals[_STRANDED] += seen == 0
    return 0


def _add_up(
    tasks: Tasks,
    plan: Plan,
    scratch: Scratch,
    lines: Flat,
    at: int,
    station: int,
    option: int,
    count: int,
) -> bool:
    """Write the header of the line with the last filling, and say whether it can be completed."""
    header, totals, cycle = scratch.header, scratch.totals, plan.cycle
    for index in range(HEADER):
        header[index] = lines[at + index]
    due, stranded, rest = totals[_DUE], totals[_STRANDED], totals[_WORTH]
    needed = totals[_LEAST]
    header[MOVES] += totals[_AT_HOME]
    for index in range(count):
        block = scratch.placed[index]
        least, old = tasks.least[block], tasks.old_station[block]
        due -= plan.last[block] <= station
        stranded -= scratch.worth[block] == _NOBODY
        rest -= scratch.worth[block] if scratch.worth[block] < _NOBODY else 0
        needed -= scratch.worth[plan.blocks + block]
        header[MOVES] += tasks.members[block] * ((old > station) - (old == station))
        header[WORK] += least
        header[LEFT_WORK] += least if tasks.sides[block] == LEFT else 0
        header[RIGHT_WORK] += least if tasks.sides[block] == RIGHT else 0
        header[URGENT] += least * plan.urgency[block] // cycle
        header[LONG] += least * least // cycle
        header[HASH] ^= tasks.code[block]
    workers, heads, spent, capacity = plan.options[3 * option + 1], 0, 0, totals[_CAPACITY]
    for side in range(plan.width):
        for member in range(side, side + workers * (plan.options[3 * option] >> side & 1)):
            kind = scratch.crew[member] if plan.types else 0
            if scratch.state[side * SIDE_STATE + LAST] < 0:
                capacity += plan.weight[kind] * cycle
            else:
                heads, spent = heads + 1, spent + plan.weight[kind] * cycle
                header[CREWS] += tasks.code[plan.nodes + kind]
    size = workers if count else 1
    header[SIZE] += size
    header[HEADS] += heads
    header[PLACED] += count
    header[SPENT] += spent if plan.counts_heads else size * plan.width * cycle * FULL
    header[REST], header[END] = rest, max(header[END], totals[0] if count else 0)
    if header[PLACED] == plan.blocks and plan.is_timed:
        header[SIZE] = max(header[SIZE], -(-header[END] // cycle))
    room = (plan.most_size - header[SIZE]) * cycle
    return (
        due == 0
        and stranded == 0
        and (needed <= capacity or not plan.types)
        and needed <= min(room * plan.width, (plan.most_heads - header[HEADS]) * cycle) * FULL
        and totals[ALL_WORK + 1] - header[LEFT_WORK] <= room
        and totals[ALL_WORK + 2] - header[RIGHT_WORK] <= room
        and (header[MOVES] <= plan.most_moves or plan.most_moves < 0)
    )


def _store(
    plan: Plan, scratch: Scratch, lines: Flat, at: int, out: Flat, to: int, option: int, count: int
) -> int:
    """Write the line with the last filling as a new partial line."""
    left = _staff_at(plan, 0)
    for index in range(left + plan.types):
        out[to + index] = lines[at + index]
    for index in range(HEADER):
        out[to + index] = scratch.header[index]
    for index in range(count):
        out[to + HEADER + scratch.placed[index]] = -1
    for side in range(plan.width if plan.types else 0):
        if scratch.state[side * SIDE_STATE + LAST] >= 0:
            for member in range(side, side + plan.options[3 * option + 1]):
                out[to + left + scratch.crew[member]] -= 1
    return 0


def extend(
    tasks: Tasks,
    plan: Plan,
    scratch: Scratch,
    lines: Flat,
    station: int,
    samples: int,
    seed: int,
    tried: Flat,
    first: int,
    last: int,
    found: int,
    builds: bool,
    out: Flat,
) -> int:
    """Make the fillings of `tried` from `first` to `last`, whose numbers are in rising order.

    A filling's number counts the samples of each option of each line. Those that can be completed
    are listed in `tried` again, after the `found` that are there, and the new count is returned.
    For each of them `out` gets its header, or if it `builds` the whole partial line.
    """
    options, stride = len(plan.options) // 3, _staff_at(plan, 0) + plan.types
    parent = option = -1
    ready, has_crew = 0, False
    for index in range(first, last):
        filling = tried[index]
        at = filling // (options * samples) * stride
        if at != parent:
            parent, option = at, -1
            scratch.totals[STEPS] += plan.blocks // 3
            ready = _list_ready(tasks, plan, scratch, lines, at, station)
        if filling // samples % options != option:
            option = filling // samples % options
            scratch.totals[STEPS] += plan.blocks // 3 if plan.types else 0
            has_crew = _choose_crew(tasks, plan, scratch, lines, at, station, option)
        sides, workers = plan.options[3 * option], plan.options[3 * option + 1]
        if not has_crew or (not sides and filling % samples):
            continue
        own = (
            lines[at + HASH] + lines[at + CREWS] + seed + 104729 * (filling % (options * samples))
        ) & 0x7FFFFFFF
        count = fill(tasks, plan, scratch, lines, at + HEADER, station, ready, sides, workers, own)
        scratch.totals[STEPS] += 10 + (ready + 4) * (count + 1)
        if (count or not sides) and _add_up(
            tasks, plan, scratch, lines, at, station, option, count
        ):
            if builds:
                _store(plan, scratch, lines, at, out, found * stride, option, count)
            else:
                for field in range(HEADER):
                    out[found * HEADER + field] = scratch.header[field]
            tried[found] = filling
            found += 1
        undo(plan, scratch, lines, at + HEADER)
    return found
