"""The kernel of a genetic search over priority lists of tasks.

A member is a list, with the schedule that it gives after double justification: all tasks are
shifted as late as they can go, and then as early.

It uses only whole numbers and flat sequences, so that numba can compile it.
"""

from __future__ import annotations

from typing import NamedTuple

from cpplan.shop.kernels import Flat

#: The places in `Population.counts`: the random state, the steps made and the members so far.
RANDOM, STEPS, MADE = range(3)
#: A child takes the busiest of so many parts of one parent's list.
_PARTS_TRIED = 4
#: Two members are close if their starts differ by the makespan over this, on average.
_CLOSE = 60


class Project(NamedTuple):
    """The tasks and resources, as flat sequences.

    A task's predecessors begin in `links` at `link_start[task]`, and its successors at
    `link_start[size + task]`.
    """

    time: Flat
    link_start: Flat
    links: Flat
    uses: Flat  # All the uses of one task stand side by side.
    capacity: Flat
    tail: Flat  # This is the longest path from the task's start to the end.
    work: Flat  # This is the task's time, multiplied by its shares of the resources.


class Population(NamedTuple):
    """The members' starts, lists and makespans, and room for making one more."""

    starts: Flat
    lists: Flat
    makespans: Flat
    counts: Flat
    order: Flat
    start: Flat
    key: Flat
    moments: Flat  # At these moments, the free amounts of the resources change.
    free: Flat


def draw(population: Population, below: int) -> int:
    """Give a random number from 0 to `below` - 1, by Lehmer's generator."""
    population.counts[RANDOM] = population.counts[RANDOM] * 48271 % 2147483647
    number: int = population.counts[RANDOM] % below
    return number


def sort_by_key(population: Population) -> int:
    """Sort `order` by insertion, which keeps ties as they are. Gives the steps."""
    order, key, steps = population.order, population.key, 0
    for at in range(1, len(order)):
        task, place = order[at], at
        while place and key[order[place - 1]] > key[task]:
            order[place] = order[place - 1]
            place -= 1
        order[place], steps = task, steps + at - place
    return steps


def split(population: Population, kinds: int, count: int, at: int, moment: int) -> None:
    """Begin a new period at this moment, after the one at `at`."""
    for place in range(count, at + 1, -1):
        population.moments[place] = population.moments[place - 1]
    for place in range((count + 1) * kinds - 1, (at + 1) * kinds - 1, -1):
        population.free[place] = population.free[place - kinds]
    population.moments[at + 1] = moment


def place_tasks(project: Project, population: Population, side: int) -> int:
    """Start each task of `order` as early as it fits, and give the makespan.

    With `side` at the number of tasks, time runs from the end.
    """
    time, uses, kinds = project.time, project.uses, len(project.capacity)
    start, moments, free = population.start, population.moments, population.free
    count, makespan, steps = 1, 0, 0
    moments[0] = 0
    for kind in range(kinds):
        free[kind] = project.capacity[kind]
    for place in range(len(time)):
        task, moment = population.order[place], 0
        for link in range(project.link_start[task + side], project.link_start[task + side + 1]):
            other = project.links[link]
            moment = max(moment, start[other] + time[other])
        first = count - 1
        while moments[first] > moment:
            first -= 1
        at, steps = first, steps + 10 + count - first
        while time[task] and at < count and moments[at] < moment + time[task]:
            short = False
            for kind in range(kinds):
                short |= free[at * kinds + kind] < uses[task * kinds + kind]
            at += 1
            if short:
                first, moment = at, moments[at]
        start[task], makespan = moment, max(makespan, moment + time[task])
        if time[task]:
            if at == count or moments[at] > moment + time[task]:
                split(population, kinds, count, at - 1, moment + time[task])
                count += 1
            if moments[first] < moment:
                split(population, kinds, count, first, moment)
                count, first, at = count + 1, first + 1, at + 1
            for period in range(first, at):
                for kind in range(kinds):
                    free[period * kinds + kind] -= uses[task * kinds + kind]
    population.counts[STEPS] += steps * (2 + kinds) // 2
    return makespan


def justify(project: Project, population: Population) -> int:
    """Place the list, then from the end by latest finish, then from the start again."""
    size, order = len(project.time), population.order
    makespan = place_tasks(project, population, 0)
    for turn in range(2):
        for at in range(size):
            population.key[at] = -population.start[at] - project.time[at]
            if 2 * at < size:
                order[at], order[size - 1 - at] = order[size - 1 - at], order[at]
        population.counts[STEPS] += sort_by_key(population) // 2
        makespan = place_tasks(project, population, size * (1 - turn))
    for at in range(size):
        population.key[at] = population.start[at]
    sort_by_key(population)
    return makespan


def cross(project: Project, population: Population, outer_parent: int, inner_parent: int) -> None:
    """Keep a busy part of one parent's list. The tasks on each side follow the other's order."""
    size, order, part, own = (
        len(project.time),
        population.order,
        population.key,
        inner_parent * len(project.time),
    )
    length, first, busiest = size // 4 + draw(population, size // 2 + 1), 0, -1
    for _ in range(_PARTS_TRIED):
        at, work = draw(population, size - length), 0
        for place in range(own + at, own + at + length):
            work += project.work[population.lists[place]]
        one, last = population.lists[own + at], population.lists[own + at + length]
        span = population.starts[own + last] - population.starts[own + one]
        if work // (span + 1) > busiest:
            first, busiest = at, work // (span + 1)
    for at in range(size):
        order[at] = population.lists[own + at]
        part[order[at]] = 0 if at < first else 1 if at < first + length else 2
    before, after = 0, first + length
    for at in range(size):
        task = population.lists[outer_parent * size + at]
        if part[task] == 0:
            order[before], before = task, before + 1
        elif part[task] == 2:
            order[after], after = task, after + 1


def mutate(project: Project, population: Population) -> None:
    """Shift a few tasks along the list, as far as their arcs allow."""
    size, order = len(project.time), population.order
    for _ in range(draw(population, 3 + size // 16)):
        at = draw(population, size)
        task, step = order[at], 1 - 2 * draw(population, 2)
        own = task + size if step > 0 else task
        for _ in range(1 + draw(population, 1 + size // 3)):
            free = 0 <= at + step < size
            for link in range(project.link_start[own], project.link_start[own + 1]):
                free = free and project.links[link] != order[at + step]
            if free:
                order[at], order[at + step], at = order[at + step], task, at + step


def sample(project: Project, population: Population) -> None:
    """Make a list with the longest tails first, after adding a random amount to each.

    The tasks are numbered in topological order, so each predecessor has its key already.
    """
    blur = 1 + project.tail[0] // (1 + draw(population, 4))
    for task in range(len(project.time)):
        key = draw(population, 1024) * blur // 1024 - project.tail[task]
        for link in range(project.link_start[task], project.link_start[task + 1]):
            key = max(key, population.key[project.links[link]])
        population.order[task], population.key[task] = task, key
    population.counts[STEPS] += sort_by_key(population) // 2


def choose_replaced(project: Project, population: Population, makespan: int) -> int:
    """Give the member most like the child if it is close, and otherwise the worst."""
    size, makespans, worst = len(project.time), population.makespans, 0
    for slot in range(len(makespans)):
        if makespans[slot] > makespans[worst]:
            worst = slot
    replaced, nearest = worst, size * makespan // _CLOSE
    for slot in range(len(makespans) if makespan <= makespans[worst] else 0):
        distance = 0
        for task in range(size):
            distance += abs(population.starts[slot * size + task] - population.start[task])
        if distance <= nearest:
            replaced, nearest = slot, distance
        population.counts[STEPS] += size // 4
    return replaced


def next_members(project: Project, population: Population, until: int) -> int:
    """Fill the population, and then let children replace members, until so many steps are made.

    A child replaces a member that is like it, or else the worst, unless it has a longer makespan.
    That keeps the members different from each other. Returns the best member.
    """
    size, members, makespans = len(project.time), len(population.makespans), population.makespans
    while population.counts[STEPS] < until:
        slot = population.counts[MADE]
        population.counts[MADE] += 1
        if slot < members:
            sample(project, population)
            makespan = justify(project, population)
        else:
            outer, one = draw(population, members), draw(population, members)
            other = draw(population, members)
            cross(project, population, outer, other if makespans[other] < makespans[one] else one)
            mutate(project, population)
            makespan = justify(project, population)
            slot = choose_replaced(project, population, makespan)
            if makespan > makespans[slot]:
                continue
        makespans[slot] = makespan
        for at in range(size):
            population.lists[slot * size + at], population.starts[slot * size + at] = (
                population.order[at],
                population.start[at],
            )
    best = 0
    for slot in range(min(members, population.counts[MADE])):
        if makespans[slot] < makespans[best]:
            best = slot
    return best
