"""The measures `mean_makespan` and `p95_makespan`: a statistic of the makespan over fixed draws.

Rounded sums, maxima and both statistics never fall when an operand rises. So an added arc never
lowers these measures, to the last bit, and searches may rely on that.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np

from cpplan.base.arrays import Array
from cpplan.base.budget import Budget
from cpplan.base.errors import LimitError
from cpplan.base.numbers import Number, exact
from cpplan.base.wording import option
from cpplan.domain.formula import Arc
from cpplan.domain.plan import Plan, order_of
from cpplan.domain.problem import Problem, require_conditions
from cpplan.domain.rules import Rules
from cpplan.measures.durations import Durations
from cpplan.measures.measure import BuiltInMeasure
from cpplan.measures.variation import Variation

#: Tasks times runs. A search holds about four tables of this size.
MOST_DRAWS = 40_000_000
_BATCH_DRAWS = 1_000_000
#: A bound is raised in at most this many passes over the tasks.
_PASSES = 6
#: A path that is summed from its middle is rounded otherwise than one summed from its start.
_ROUNDING = 1 - 1e-9


def sample_mean(sample: Array) -> float:
    """Take the mean, so that equal runs give their value exactly."""
    return float(min(max(sample.mean(), sample.min()), sample.max()))


def sample_p95(sample: Array) -> float:
    """Take the least value that 95% of the runs do not pass."""
    rank = math.ceil(len(sample) * 95 / 100) - 1
    return float(np.partition(sample, rank)[rank])


class SimulatedMakespan:
    """The function of such a measure, for one problem."""

    def __init__(
        self, problem: Problem, variation: Variation, statistic: Callable[[Array], float]
    ) -> None:
        self.runs, self._statistic = variation.runs, statistic
        self._durations = Durations(problem, variation)
        self._row = {name: at for at, name in enumerate(problem.names)}
        self._table, self._drawn = np.empty((len(self._row), self.runs)), 0

    def __call__(self, plan: Plan) -> Number:
        order = order_of(plan)
        ends = finish_times(self.times(order.sequence), order.direct)
        return self.value(reduce(np.maximum, ends))

    def times(self, names: Sequence[str]) -> list[Array]:
        """Give each of these tasks' time in every run. Drawing them may raise OutOfTime."""
        while self._drawn < self.runs:
            Budget.current().check()
            until = min(self.runs, self._drawn + 1 + _BATCH_DRAWS // len(self._row))
            self._table[:, self._drawn : until] = self._durations.draw(until - self._drawn).T
            self._drawn = until
        return [self._table[self._row[name]] for name in names]

    def value(self, makespans: Array) -> Number:
        return exact(self._statistic(makespans))

    def at_least(self, part: Plan, choices: Sequence[Sequence[Arc]]) -> Number:
        """Bound the plans that add an arc of each choice to `part`.

        Each run may choose for itself here, which no plan can.
        """
        order = order_of(part)
        times = self.times(order.sequence)
        numbered = [[(order.position[a], order.position[b]) for a, b in c] for c in choices]
        arcs = [[(a, b)] for b, sources in enumerate(order.direct) for a in sources]
        ends = _least_lengths(times, [*arcs, *numbered], range(len(times)))
        turned = [[(b, a) for a, b in choice] for choice in (*arcs, *numbered)]
        tails = _least_lengths(times, turned, range(len(times))[::-1])
        longest = reduce(np.maximum, tails)
        for choice in numbered:
            Budget.current().check()
            through = reduce(np.minimum, [ends[a] + tails[b] for a, b in choice])
            longest = np.maximum(longest, through)
        return self.value(reduce(np.maximum, ends, longest * _ROUNDING))

    def lower(self, rules: Rules, part: Plan) -> Number:
        return self.at_least(part, rules.open_choices.choices)


def finish_times(times: Sequence[Array], before: Sequence[Sequence[int]]) -> list[Array]:
    """Give each task's earliest finish in every run. A task stands after all that precede it."""
    ends: list[Array] = []
    budget = Budget.current()
    for time, sources in zip(times, before):
        budget.check()
        ends.append(finish_time(time, [ends[source] for source in sources]))
    return ends


def finish_time(time: Array, waited_for: Sequence[Array]) -> Array:
    finish: Array = reduce(np.maximum, waited_for) + time if waited_for else time
    return finish


def _least_lengths(
    times: list[Array], choices: list[list[tuple[int, int]]], visits: Sequence[int]
) -> list[Array]:
    """Bound each task's finish by the choices whose arcs all end at it. Each pass is a bound."""
    waits: list[list[list[int]]] = [[] for _ in times]
    for choice in choices:
        if len({b for _, b in choice}) == 1:
            waits[choice[0][1]].append([a for a, _ in choice])
    ends, budget, totals = list(times), Budget.current(), None
    for _ in range(_PASSES):
        for task in visits:
            budget.check()
            soonest = [reduce(np.minimum, [ends[a] for a in others]) for others in waits[task]]
            ends[task] = finish_time(times[task], soonest)
        if all(len(others) == 1 for own in waits for others in own):
            break
        if totals == (totals := [float(end.sum()) for end in ends]):
            break
        visits = sorted(visits, key=totals.__getitem__)
    return ends


def _for_problem(
    statistic: Callable[[Array], float],
) -> Callable[[BuiltInMeasure, Problem, Variation], BuiltInMeasure]:
    def for_problem(measure: BuiltInMeasure, problem: Problem, given: Variation) -> BuiltInMeasure:
        require_conditions(problem, measure.name)
        if given.runs * len(problem.tasks) > MOST_DRAWS:
            message = f"{measure.name} has a limit of {MOST_DRAWS:,} tasks times runs"
            raise LimitError(
                message, hint=f"Give {option('runs', MOST_DRAWS // len(problem.tasks))}."
            )
        function = SimulatedMakespan(problem, given, statistic)
        return measure.replace(function=function, lower=function.lower, for_problem=None)

    return for_problem


mean_for_problem, p95_for_problem = _for_problem(sample_mean), _for_problem(sample_p95)
