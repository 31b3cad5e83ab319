"""The part of the kernel that lists the loads of the next station, by a depth-first search."""

from __future__ import annotations

from cpplan.shop.lines.beam.admission import (
    added_time,
    count_in_rules,
    find_binding,
    is_dominated,
    is_heavy_enough,
)
from cpplan.shop.lines.beam.look_ahead import next_in_forest, prepare_look_ahead
from cpplan.shop.lines.beam.tables import (
    STEPS,
    TRUNCATED,
    WORD,
    Bounds,
    LoadRequest,
    Network,
    Workspace,
)

#: For each task of the load, `Workspace.stack` has so many numbers, which undo its choice.
FRAME = 9
#: A listing that has found nothing yet may take this many times its steps.
_OVERTIME = 8


def list_loads(net: Network, bounds: Bounds, work: Workspace, request: LoadRequest) -> int:
    """Write the station's loads into `work.found`, and give the position at which they end."""
    binding = find_binding(bounds, work, request)
    if binding < 0:
        return 0
    words, count = prepare_look_ahead(net, bounds, work, request, binding)
    return search_loads(net, bounds, work, request, binding, words, count)


def search_loads(
    net: Network,
    bounds: Bounds,
    work: Workspace,
    request: LoadRequest,
    binding: int,
    words: int,
    count: int,
) -> int:
    """Take or leave out each of the `count` ready tasks in turn, from the position `at` on.

    `words` is not 0 if the look-ahead is in use. The load has `depth` tasks and `room` for more. It
    still lacks `due` tasks that may come no later, `partners` of its tasks, and `lacking` of one
    binding weight. The state stays in local variables, which halves the interpreted time.
    """
    station, _, workers, _, may_be_empty, moves, least_score, most_steps = request
    time, ruled, old, last, scores = net.time, net.ruled, net.old_station, bounds.last, bounds.score
    ready, stack, load, weights = work.ready, work.stack, work.load, bounds.weights
    room, most_room = bounds.capacity[workers], most_idle(bounds, workers)
    due, shortest = count_due(bounds, work, station), min(room, shortest_ready(net, work, count))
    kinds, kind, lacking = len(work.weight_left), work.binding[0], work.needed[0] * (binding > 0)
    slack = bounds.weight_most[0] - lacking
    # If all that is left would fit, a load that leaves out a task without rules is dominated.
    takes_all = moves < 0 and work.weight_left[0] <= bounds.weight_most[0]
    depth = top = at = score = moved = partners = end = steps = 0
    left_out, most_end = -1, len(work.found) - 3
    while True:
        steps += 1
        task = cost = -1
        if steps > most_steps and (end or steps > _OVERTIME * most_steps) or end + depth > most_end:
            work.counts[TRUNCATED] = 1
        elif room >= shortest or partners:
            while True:
                if left_out >= 0:
                    if last[left_out] <= station or takes_all and not ruled[left_out]:
                        break
                    if partners and work.together_taken[net.together[left_out]]:
                        break
                    if old[left_out] == station and (moved := moved + 1) > moves:
                        break
                if words:
                    at = next_in_forest(work, at, left_out >= 0, count, words, lacking, slack)
                if at == count:
                    break
                left_out, at = ready[at], at + 1
                cost = (
                    added_time(net, bounds, work, left_out, station)
                    if ruled[left_out]
                    else time[left_out]
                )
                if 0 <= cost <= room and (old[left_out] <= station or moved < moves):
                    task = left_out
                    break
        if task >= 0:
            stack[top], stack[top + 1], stack[top + 2] = at, count, room
            stack[top + 3], stack[top + 4], stack[top + 5] = moved, shortest, lacking
            stack[top + 6], stack[top + 7], stack[top + 8] = score, due, partners
            load[depth], depth, top = task, depth + 1, top + FRAME
            left_out, room, score = -1, room - cost, score + scores[task]
            lacking, due = lacking - weights[task * kinds + kind], due - (last[task] <= station)
            moved += old[task] > station
            partners += count_in_rules(net, work, task, 1) if ruled[task] else 0
            count, shortest = add_task(net, work, task, count, shortest, words)
            continue
        is_full = lacking <= 0 and score >= least_score and room <= most_room and not due + partners
        if is_full and (depth or may_be_empty) and is_heavy_enough(bounds, work, binding, depth):
            steps += 2 + count // 8
            if moves >= 0 or not is_dominated(net, bounds, work, station, depth, count, room):
                end = write_load(work, depth, score, end)
        if not depth:
            work.counts[STEPS] += 2 * steps
            return end
        depth, top, left_out = depth - 1, top - FRAME, load[depth - 1]
        at, count, room = stack[top], stack[top + 1], stack[top + 2]
        moved, shortest, lacking = stack[top + 3], stack[top + 4], stack[top + 5]
        score, due, partners = stack[top + 6], stack[top + 7], stack[top + 8]
        remove_task(net, work, left_out)


def count_due(bounds: Bounds, work: Workspace, station: int) -> int:
    """Count the tasks that are not placed, and may come no later than this station."""
    due = 0
    for task in bounds.due[bounds.due_start[station] : bounds.due_start[station + 1]]:
        due += 1 - (work.placed[task // WORD] >> task % WORD & 1)
    return due


def shortest_ready(net: Network, work: Workspace, count: int) -> int:
    time = net.time
    shortest: int = time[work.ready[0]] if count else 0
    for task in work.ready[:count]:
        if time[task] < shortest:
            shortest = time[task]
    return shortest


def add_task(
    net: Network, work: Workspace, task: int, count: int, shortest: int, words: int
) -> tuple[int, int]:
    """Append to `ready` the tasks that this one frees, unless the look-ahead has listed them.

    Returns the new number of ready tasks, and the time of the shortest.
    """
    members_placed, waiting, starts = work.members_placed, work.waiting, net.member_start
    work.inside[task] = 1
    for at in range(starts[task], starts[task + 1]):
        group = net.member_of[at]
        members_placed[group] += 1
        if members_placed[group] == 1:
            successor = net.successor[group]
            waiting[successor] -= 1
            if not (waiting[successor] or words):
                size = len(net.time)
                other = successor - size if successor >= size else successor
                # On a U, the task is ready already if it waits for nothing on its other leg.
                if waiting[other] + waiting[other + size]:
                    work.ready[count], count = other, count + 1
                    if net.time[other] < shortest:
                        shortest = net.time[other]
    return count, shortest


def remove_task(net: Network, work: Workspace, task: int) -> None:
    members_placed, starts = work.members_placed, net.member_start
    work.inside[task] = 0
    if net.ruled[task]:
        count_in_rules(net, work, task, -1)
    for at in range(starts[task], starts[task + 1]):
        group = net.member_of[at]
        members_placed[group] -= 1
        if not members_placed[group]:
            work.waiting[net.successor[group]] += 1


def most_idle(bounds: Bounds, workers: int) -> int:
    """Give the most room that a load may leave, and still need all of so many workers."""
    room: int = bounds.capacity[workers]
    return room - bounds.capacity[workers - 1] - 1 if workers > 1 else room


def write_load(work: Workspace, depth: int, score: int, end: int) -> int:
    """Append the load's size, score and tasks to `found` if they fit, and give its new end."""
    found = work.found
    if end + depth + 2 > len(found):
        return end
    found[end], found[end + 1] = depth, score
    for level in range(depth):
        found[end + 2 + level] = work.load[level]
    return end + depth + 2
