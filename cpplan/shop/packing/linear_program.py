"""The strongest dual-feasible weights: the duals of Gilmore and Gomory's linear program.

The program only suggests weights. Their capacity is worked out in whole numbers, so no rounding
error can reach a bound.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from ortools.linear_solver import pywraplp

from cpplan.base.budget import Budget
from cpplan.base.graphs import bits
from cpplan.shop.packing.weights import SUM_BITS, TaskWeights

#: How often a load holds each kind of item.
Load: TypeAlias = Mapping[int, int]
#: From a weight for each kind of item to the weight of the heaviest load, and some heavy loads.
Pricing: TypeAlias = Callable[[list[int]], tuple[int, list[Load]]]

_SCALE = 10**6
_MOST_ROUNDS = 400
#: Up to so many tasks and loads, all loads are listed. Otherwise a knapsack finds the heaviest
#: load, if there are at most so many different times.
_MOST_TASKS, _MOST_LOADS, _MOST_TIMES = 300, 150_000, 150


def best_weights(
    times: Sequence[int],
    cycle: int,
    descendants: Sequence[int],
    separated: Collection[tuple[int, int]],
    budget: Budget,
) -> TaskWeights:
    """Weigh the tasks by column generation, or give each 0 if there are too many. Raises OutOfTime.

    Two tasks share no station if they are `separated`, or too long with the tasks between them.
    """
    lasting = [task for task, time in enumerate(times) if time]
    if 0 < len(lasting) <= _MOST_TASKS and sum(times) < 2**52:
        own = np.array([times[task] for task in lasting])
        fits = _compatible(times, cycle, descendants, separated, lasting)
        if len(loads := _all_loads(own, cycle, fits)):
            weights, most = _generate([1] * len(lasting), _among(loads), budget)
            weight = dict(zip(lasting, weights))
            return TaskWeights([weight.get(task, 0) for task in range(len(times))], most)
    counts = Counter(times[task] for task in lasting)
    if not 0 < len(counts) <= _MOST_TIMES or cycle > SUM_BITS:
        return TaskWeights([0] * len(times), 1)
    pricing = _by_knapsack(counts, cycle)
    weights, most = _generate(list(counts.values()), pricing, budget)
    weight = dict(zip(counts, weights))
    return TaskWeights([weight.get(time, 0) for time in times], most)


def _generate(counts: Sequence[int], pricing: Pricing, budget: Budget) -> tuple[list[int], int]:
    """Add loads as columns until none is too heavy. Give the best weights and their capacity."""
    solver = pywraplp.Solver.CreateSolver("GLOP")
    solver.SetSolverSpecificParametersAsString("use_preprocessing: false")  # It allows warm starts.
    rows = [solver.Constraint(count, solver.infinity()) for count in counts]
    loads: list[Load] = [{kind: 1} for kind in range(len(counts))]
    best, best_most, best_total = [0] * len(counts), 1, 0
    for _ in range(_MOST_ROUNDS):
        budget.spend(10 * len(counts) + 20 * len(loads))
        for load in loads:
            used = solver.NumVar(0, solver.infinity(), "")
            solver.Objective().SetCoefficient(used, 1)
            for kind, count in load.items():
                rows[kind].SetCoefficient(used, count)
        if solver.Solve() != solver.OPTIMAL:
            break
        weights = [max(0, round(row.dual_value() * _SCALE)) for row in rows]
        most, loads = pricing(weights)
        total = sum(map(int.__mul__, weights, counts))
        if total * best_most > best_total * most:
            best, best_most, best_total = weights, most, total
        if most <= _SCALE * 1.0001:
            break
    return best, best_most


def _compatible(
    times: Sequence[int],
    cycle: int,
    descendants: Sequence[int],
    separated: Collection[tuple[int, int]],
    tasks: list[int],
) -> Any:
    """Tabulate which of these tasks could share a station with which later one."""
    index = {task: at for at, task in enumerate(tasks)}
    own, leads = np.array([times[task] for task in tasks]), np.zeros((len(tasks),) * 2, dtype=int)
    for task in tasks if descendants else ():
        leads[index[task], [index[t] for t in bits(descendants[task]) if t in index]] = 1
    between = (leads * own) @ leads
    fits = between + between.T + own + own[:, None] <= cycle
    for a, b in separated:
        if a in index and b in index:
            fits[index[a], index[b]] = fits[index[b], index[a]] = False
    return np.triu(fits, 1)


def _all_loads(times: Any, cycle: int, fits: Any) -> Any:
    """List the loads as rows, padded with one task past the last; none if there are too many."""
    size = len(times)
    loads, room, open_to = np.arange(size)[:, None], cycle - times, fits
    levels = []
    while len(loads):
        levels.append(loads)
        open_to &= times <= room[:, None]
        if np.count_nonzero(open_to) + sum(map(len, levels)) > _MOST_LOADS:
            return []
        rows, tasks = np.nonzero(open_to)
        loads, room = np.column_stack([loads[rows], tasks]), room[rows] - times[tasks]
        open_to = open_to[rows] & fits[tasks]
    padding = [((0, 0), (0, len(levels) - level.shape[1])) for level in levels]
    return np.vstack([np.pad(*each, constant_values=size) for each in zip(levels, padding)])


def _among(loads: Any) -> Pricing:
    def pricing(weights: list[int]) -> tuple[int, list[Load]]:
        totals = np.array([*weights, 0])[loads].sum(axis=1)
        heavy = np.flatnonzero(totals > _SCALE)
        heaviest = loads[heavy[np.argsort(-totals[heavy], kind="stable")[:150]]].tolist()
        return int(totals.max()), [{t: 1 for t in load if t < len(weights)} for load in heaviest]

    return pricing


def _by_knapsack(counts: Mapping[int, int], cycle: int) -> Pricing:
    def pricing(weights: list[int]) -> tuple[int, list[Load]]:
        """Solve a bounded knapsack, with each count split into powers of two."""
        heaviest = np.zeros(cycle + 1, dtype=np.int64)
        bundles = []
        for kind, (time, count) in enumerate(counts.items()):
            left, size = min(count, cycle // time) if weights[kind] else 0, 1
            while size := min(size, left):
                taken = heaviest[: cycle + 1 - size * time] + size * weights[kind]
                bundles.append((kind, size, size * time, taken > heaviest[size * time :]))
                np.maximum(heaviest[size * time :], taken, out=heaviest[size * time :])
                left, size = left - size, 2 * size
        load: Counter[int] = Counter()
        room = cycle
        for kind, size, time, gains in reversed(bundles):
            if room >= time and gains[room - time]:
                load[kind] += size
                room -= time
        return int(heaviest[cycle]), [load]

    return pricing
