"""Which values the best-first search tries, on which graphs, and for how long."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import count, islice

from cpplan.base import limits
from cpplan.base.budget import Budget, OutOfMemory
from cpplan.base.search.turns import Rounds, Turn
from cpplan.shop.lines.best_first.station_search import StationSearch
from cpplan.shop.lines.graph import LineGraph
from cpplan.shop.lines.greedy import offer_longest_first
from cpplan.shop.lines.incumbent import LineIncumbent
from cpplan.shop.lines.instance import Assignment, Feature
from cpplan.shop.lines.job import MOST_TASKS, Job, Search
from cpplan.shop.packing.weights import dual_feasible_weights, lifted

#: The steps that one station search runs before the next goes on. They take about 5 ms.
_STEPS_AT_ONCE = 8_000
#: A value that is still open after so many runs is worth a linear program.
_RUNS_BEFORE_LP = 32
#: The work that the linear program counts for, with loading its libraries.
_LP_WORK = 300_000


def _turn(job: Job) -> Turn | None:
    incumbent, times = job.incumbent, job.conditions.times
    if len(times) > MOST_TASKS or (
        incumbent.goal == "workers" and max(times) > incumbent.given.cycle
    ):
        return None
    if job.conditions.exact:
        return Turn(_on_graphs(job, job.conditions.exact, lines=True, bounds=True), 2)
    return Turn(_without_exact_graph(job), 2, ends=False)


def _without_exact_graph(job: Job) -> Rounds:
    """Restricted graphs, each for ever longer, give the lines. The relaxed ones give the bounds."""
    relaxed = _on_graphs(job, job.conditions.relaxed, lines=False, bounds=True)
    for effort in count():
        for mirrored in (False, True, False, True):
            restricted = _on_graphs(job, [job.restricted_graph(mirrored)], lines=True, bounds=False)
            yield from islice(restricted, 2 ** min(effort, 40))
            yield next(relaxed, None)


def _on_graphs(job: Job, graphs: Sequence[LineGraph], lines: bool, bounds: bool) -> Rounds:
    """Search as if these graphs were all the conditions, and pass on the `lines` or `bounds`."""
    incumbent, own = job.incumbent, job.incumbent.copy()
    runs = _try_values(graphs, own, job.meter)
    while not own.closed:
        own.bound, own.value = max(own.bound, incumbent.bound), min(own.value, incumbent.value)
        with incumbent.learning_from(own, lines, bounds):
            for _ in islice(runs, 8):
                pass
        yield


def _try_values(graphs: Sequence[LineGraph], incumbent: LineIncumbent, budget: Budget) -> Rounds:
    """Give each value a number of runs that doubles, and pause after each run."""
    for graph in graphs:
        offer_longest_first(incumbent, graph, budget)
    trials: dict[int, _Trial] = {}
    most_runs = 4
    while not incumbent.closed:
        tried = set()
        for value in incumbent.values_to_try():
            tried.add(value)
            budget.check()
            budget.report(incumbent.progress)
            if value not in trials:
                target = incumbent.target(value)
                trials[value] = _Trial(graphs, max(1, int(target.cycle)), target.workers)
            yield from _try(value, trials, most_runs, incumbent, budget)
        trials = {v: trial for v, trial in trials.items() if v in tried and v >= incumbent.bound}
        most_runs *= 2


def _try(
    value: int, trials: dict[int, _Trial], most_runs: int, incumbent: LineIncumbent, budget: Budget
) -> Rounds:
    """Look for a line of this value, unless another search settles it first."""
    trial = trials[value]
    while (
        not trial.refuted and trial.runs < most_runs and incumbent.bound <= value < incumbent.value
    ):
        if line := trial.run(budget).line:
            incumbent.offer(Assignment(line))
            del trials[value]
            return
        if sum([other.memory for other in trials.values()]) > limits.MEMORY_BYTES:
            if len(trials) == 1:
                raise OutOfMemory
            trials.clear()
            trials[value] = trial
        if not trial.refuted:
            yield
    if trial.refuted:
        incumbent.refute(value)
        del trials[value]


class _Trial:
    """All searches for a line of one value. Which end and which order is quickest varies widely."""

    def __init__(self, graphs: Sequence[LineGraph], cycle: int, stations: int) -> None:
        self.times = lifted(graphs[0].times, cycle)
        weights = dual_feasible_weights(self.times, cycle)[:3]
        self._not_begun = [
            partial(StationSearch, graph, self.times, cycle, stations, weights, longest_first)
            for longest_first in (False, True)
            for graph in graphs
        ]
        self.searches: list[StationSearch] = []
        self.refuted, self.runs = weights[0].stations > stations, 0
        self.graph, self.cycle, self.stations = graphs[0], cycle, stations

    def run(self, budget: Budget) -> StationSearch:
        """Let the next of the searches go on for a while, and return it."""
        if self._not_begun:
            self.searches.append(self._not_begun.pop(0)())
        search = self.searches[self.runs % len(self.searches)]
        self.runs += 1
        before = search.steps
        search.run(_STEPS_AT_ONCE, budget)
        budget.spend(search.steps - before + (0 if before else 15 * len(self.times)))
        self.refuted = search.refuted
        # The linear program beats the quick bounds only where a station holds few tasks.
        is_worth_it = self.runs == _RUNS_BEFORE_LP and len(self.times) <= 4 * self.stations
        if is_worth_it and not (search.refuted or search.line):
            from cpplan.shop.packing.linear_program import best_weights

            budget.spend(_LP_WORK)
            weights = best_weights(self.times, self.cycle, self.graph.descendants, (), budget)
            self.refuted = sum(weights.of) > weights.most * self.stations
        return search

    @property
    def memory(self) -> int:
        return sum([search.memory for search in self.searches])


SEARCH = Search(_turn, Feature(0), ("workers", "cycle"))
