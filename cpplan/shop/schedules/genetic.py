"""Short schedules for a fixed plan, by a genetic search."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate, chain

from cpplan.base.budget import Budget
from cpplan.domain.formula import Arc
from cpplan.shop.kernels import HUGE, Kernel, interpreted
from cpplan.shop.schedules.dispatching import by_urgency
from cpplan.shop.schedules.genetic_kernel import (
    MADE,
    RANDOM,
    STEPS,
    Population,
    Project,
    next_members,
)
from cpplan.shop.schedules.workload import Workload

KERNEL = "cpplan.shop.schedules.genetic_kernel:next_members"
INTERPRETED = interpreted(next_members)
#: Making one member takes time that grows as the square of the tasks.
MOST_TASKS = 2_000
#: The interpreted steps between two looks at the budget, and the children made for each member.
_STEPS_AT_ONCE, _CHILDREN = 20_000, 120


def evolve(
    workload: Workload, arcs: Sequence[Arc], members: int, kernel: Kernel, budget: Budget
) -> Iterator[dict[str, int]]:
    """Evolve one population, and yield the starts of its best member now and then."""
    names = by_urgency(workload.times, arcs)
    project, size = _project(workload, arcs, names), len(names)
    if (
        max(
            sum(project.time) * max(size, 1024), sum(project.work), *project.capacity, *project.uses
        )
        >= HUGE
    ):
        kernel = INTERPRETED
    project, periods = kernel.table(project), 2 * size + 2
    lengths = (members * size,) * 2 + (members, 3, size, size, size, periods)
    population = Population(*map(kernel.zeros, (*lengths, periods * len(project.capacity))))
    population.counts[RANDOM] = 1 + (budget.seed * 7919 + members * 104_729) % (2**31 - 2)
    while population.counts[MADE] < members * _CHILDREN:
        best = kernel.run(project, population, _STEPS_AT_ONCE * kernel.speed)
        yield dict(zip(names, map(int, population.starts[best * size : (best + 1) * size])))
        budget.spend(int(population.counts[STEPS]) // (2 * kernel.speed))
        population.counts[STEPS] = 0


def _project(workload: Workload, arcs: Sequence[Arc], names: Sequence[str]) -> Project:
    number, size = {name: at for at, name in enumerate(names)}, len(names)
    links: list[list[int]] = [[] for _ in range(2 * size)]
    for a, b in arcs:
        links[number[b]].append(number[a])
        links[size + number[a]].append(number[b])
    times = [workload.times[name] for name in names]
    tails = list(times)
    for task in reversed(range(size)):
        tails[task] += max([tails[other] for other in links[size + task]], default=0)
    work = [
        sum([1024 * time * uses.get(name, 0) // most for most, uses in workload.resources])
        for name, time in zip(names, times)
    ]
    return Project(
        times,
        [0, *accumulate(map(len, links))],
        list(chain.from_iterable(links)),
        [uses.get(name, 0) for name in names for _, uses in workload.resources],
        [capacity for capacity, _ in workload.resources],
        tails,
        work,
    )
