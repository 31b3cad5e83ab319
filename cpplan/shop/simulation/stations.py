"""How often each station of a line overruns its cycle time."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from cpplan.base.budget import Budget, OutOfTime
from cpplan.base.numbers import Number
from cpplan.domain.entities import Task
from cpplan.domain.line.staff import Person
from cpplan.domain.line.terms import LineTerms
from cpplan.domain.problem import Problem, unchecked_problem
from cpplan.measures.durations import Durations
from cpplan.measures.variation import FEWEST_RUNS, Variation
from cpplan.results.line import Line
from cpplan.results.simulation import SimulatedLine, SimulatedStation
from cpplan.shop.simulation import estimates
from cpplan.shop.simulation.clock import late_stations

#: Task times in one batch of runs.
_CELLS = 1_000_000


def simulate_stations(
    problem: Problem,
    terms: LineTerms,
    line: Line,
    variation: Variation,
    budget: Budget,
) -> tuple[SimulatedLine, int]:
    """Send units down the line, and say how many. Each is of a variant drawn by its share."""
    if terms.is_timed and line.plan is None:
        raise OutOfTime
    keys = list(terms.variants) or [""] * (terms.staff is not None)
    variants = [_of_variant(problem, _times(terms, line, key)) for key in keys]
    runs, seed = variation.runs, variation.seed
    draws = [
        Durations(own, variation.replace(seed=seed + at * 2**31))
        for at, own in enumerate(variants or [problem])
    ]
    shares = [float(variant.share) for variant in terms.variants.values()] or [1.0]
    mix = np.random.default_rng([seed, len(shares)])
    column = {name: at for at, name in enumerate(problem.names)}
    order = [column[name] for names in line.stations for name in names]
    staffed = np.flatnonzero([len(names) for names in line.stations])
    starts = np.cumsum([0, *map(len, line.stations)])[staffed]
    allowed = np.array([float((line.cycle or 0) * count) for count in line.workers])
    setups = np.zeros(len(allowed))
    for each in line.placements:
        setups[each.station - 1] += float(each.setup)
    total, overruns = np.zeros(len(allowed)), np.zeros(len(allowed), dtype=int)
    done = anywhere = 0
    with suppress(OutOfTime):
        while done < runs:
            batch = min(runs - done, max(FEWEST_RUNS, _CELLS // len(order)))
            for draw, count in zip(draws, mix.multinomial(batch, shares)):
                times = draw.draw(count)
                loads = np.add.reduceat(times[:, order], starts, axis=1) + setups[staffed]
                if terms.is_timed:
                    late = late_stations(line, column, times)[:, staffed]
                else:
                    late = loads > allowed[staffed] * (1 + 1e-12)  # 0.1 + 0.2 is not above 0.3
                total[staffed] += loads.sum(axis=0)
                overruns[staffed] += late.sum(axis=0)
                anywhere += int(late.any(axis=1).sum())
            done += batch
            budget.check()
    shares_of = {count: estimates.share(count, done) for count in {anywhere, *overruns.tolist()}}
    means, chances = (total / done).tolist(), [shares_of[count] for count in overruns.tolist()]
    stations = [
        SimulatedStation(tasks, line.workers[at], line.loads[at], means[at], *chances[at])
        for at, tasks in enumerate(line.stations)
    ]
    return SimulatedLine(
        line.cycle or 0, tuple(stations), *shares_of[anywhere], line.station_names
    ), done


def _times(terms: LineTerms, line: Line, variant: str) -> Callable[[str], Number]:
    """Give a variant's times in the hands of the line's workers; of a crew, in the slowest's."""
    people = {each.task: Person("", {each.task: each.time}) for each in line.placements}
    return lambda task: terms.time_of(task, people[task], variant)


def _of_variant(problem: Problem, time_of: Callable[[str], Number]) -> Problem:
    """A task that the variant does not have takes no time, so it has no `sd` either."""
    tasks = [
        task.replace(time=time) if (time := time_of(task.name)) else Task(task.name, time=0)
        for task in problem.tasks
    ]
    return unchecked_problem(problem, tasks=tuple(tasks))
