"""Ever wider passes of the beam: which values to try, from which end, and with which priorities."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial

from cpplan.base.budget import Budget, OutOfTime
from cpplan.base.numbers import Number
from cpplan.base.search.turns import ENDLESS, SECOND, Rounds, Turn, run_together
from cpplan.shop.kernel_loading import compiled_kernel, is_compiling
from cpplan.shop.kernels import HUGE, Kernel
from cpplan.shop.lines.beam.cheapest import cheapest_pass
from cpplan.shop.lines.beam.network import build_network, rank_tasks
from cpplan.shop.lines.beam.passes import INTERPRETED, Outcome, run_pass
from cpplan.shop.lines.beam.tables import Bounds, Network
from cpplan.shop.lines.beam.target_bounds import Priorities, build_bounds, dual_weights
from cpplan.shop.lines.incumbent import LineIncumbent
from cpplan.shop.lines.instance import Feature, Target
from cpplan.shop.lines.job import LONG, MOST_TASKS, Job, Search
from cpplan.shop.lines.ruled_graph import RuledGraph
from cpplan.shop.packing.weights import TaskWeights

KERNEL = "cpplan.shop.lines.beam.layers:expand"
#: The rounds take these priorities in turn.
_PRIORITIES = (
    Priorities(4, 5, 5, 8, 0.1),
    Priorities(1, 30, 20, 0, 0.3),
    Priorities(6, 0.5, 1, 20, 0),
)
#: From this width on, passes from both ends run in parallel, and a distant bound is not tried.
_WIDE = 25
_MOST_BOUND_STEPS = 20


def _turn(job: Job) -> Turn | None:
    """On a plain line the best-first search is quicker, until the kernel is worth loading."""
    if len(job.conditions.times) > MOST_TASKS:
        return None
    share, delay = (6, 0) if job.incumbent.features else (4, LONG)
    share, ends = (share, True) if job.has_exact_graph else (2, False)
    return Turn(_rounds(job), share, delay, ends, job.leaves_to_heuristics())


def _rounds(job: Job) -> Rounds:
    """Without an exact graph, restricted graphs give the lines and relaxed ones the bounds."""
    incumbent, instance, meter = job.incumbent, job.incumbent.instance, job.meter
    is_exact, is_straight = job.has_exact_graph, not instance.u_shaped
    ends = zip(job.relaxed_graphs, job.conditions.relaxed)
    beam = _Beam(
        [
            ruled
            for ruled, graph in ends
            if not (is_exact and is_straight) or graph in job.conditions.exact
        ]
    )
    may_compile = job.uses_libraries and Feature.COSTS not in incumbent.features
    last_work, effort, kernel = 0.0, 0, INTERPRETED
    while True:
        is_long = ENDLESS - meter.work + 4 * last_work > LONG or (job.wants_kernel and effort > 0)
        while may_compile and kernel is INTERPRETED and is_long:
            if compiled := compiled_kernel(KERNEL, meter):
                # A narrower pass would be over sooner than its tables are built.
                kernel, effort = compiled, max(effort, 3)
            elif is_compiling(KERNEL) and last_work > SECOND // 2:
                # A long interpreted round would keep the kernel waiting once it is ready.
                meter.spend(SECOND // 10)
                yield
            else:
                break
        before = meter.work
        for mirrored in () if is_exact else (False, is_straight):
            restricted = _Beam([RuledGraph(job.restricted_graph(mirrored, is_straight), instance)])
            with incumbent.learning_from(incumbent.copy(), lines=True) as own:
                restricted.run(own, effort, kernel, meter)
        with incumbent.learning_from(incumbent.copy(), lines=is_exact, bounds=True) as own:
            beam.run(own, effort, kernel, meter)
        meter.spend(1)
        last_work, effort = before - meter.work, effort + 1
        yield


class _Beam:
    """Passes over some graphs, whose arcs are taken to be all the conditions."""

    def __init__(self, graphs: Sequence[RuledGraph]) -> None:
        self.graphs, self.kernel = graphs, INTERPRETED
        self._networks: dict[tuple[RuledGraph, bool, bool], tuple[list[int], Network]] = {}
        self._duals: dict[Number, TaskWeights] = {}

    def run(self, incumbent: LineIncumbent, effort: int, kernel: Kernel, budget: Budget) -> None:
        """Try a few values, at a width that grows with `effort`."""
        width, self.kernel = int(2.5 ** min(effort, 40)), kernel
        priorities = _PRIORITIES[effort % len(_PRIORITIES)]
        for value in _values(incumbent, width):
            budget.report(incumbent.progress)
            target = incumbent.target(value)
            graphs = self._usable(incumbent, target)
            passes = (self._prepare(ruled, target, width, priorities, budget) for ruled in graphs)
            is_parallel = kernel.speed > 1 and width >= _WIDE and not target.has_costs
            outcomes: Iterable[Outcome] = (run(budget) for run in passes)
            if is_parallel:
                outcomes = _side_by_side(list(passes), budget)
            for ruled, found in zip(graphs, outcomes):
                if found.loads:
                    incumbent.offer(ruled.assignment(found.loads, target))
                    if found.complete and incumbent.goal == "moves" and incumbent.value <= value:
                        incumbent.refute(incumbent.value - 1)
                elif found.complete:
                    incumbent.refute(value)
                if found.complete or (found.loads and not is_parallel):
                    break

    def _usable(self, incumbent: LineIncumbent, target: Target) -> list[RuledGraph]:
        """A pass from the far end can apply pins only if the number of stations is fixed."""
        instance = incumbent.instance
        is_counted = instance.parallel == 1 and (incumbent.answer or incumbent.goal != "workers")
        if target.moves is None and (is_counted or not instance.limits.ranges):
            return list(self.graphs)
        return [ruled for ruled in self.graphs if not ruled.graph.mirrored]

    def _prepare(
        self, ruled: RuledGraph, target: Target, width: int, favour: Priorities, budget: Budget
    ) -> Callable[[Budget], Outcome]:
        """Build the tables of a pass, and give the function that runs it."""
        instance = ruled.instance
        budget.spend(40 * len(instance.times) + ruled.stations(target) // 2)
        if not (windows := ruled.windows(target)):
            return lambda _: Outcome(complete=True)
        key = ruled, favour.long > favour.urgent, target.moves is not None
        if key not in self._networks:
            ranked = rank_tasks(*key)
            self._networks[key] = ranked, build_network(ruled, ranked, key[2])
        ranked, net = self._networks[key]
        # The linear program's libraries are slow to load too, so it waits for the kernel.
        if self.kernel.speed > 1 and target.cycle not in self._duals:
            self._duals[target.cycle] = dual_weights(ruled, target, budget)
        bounds = build_bounds(ruled, ranked, target, windows, self._duals.get(target.cycle), favour)
        search = partial(cheapest_pass, instance, net, bounds, target, width)
        if not target.has_costs:
            kernel = self.kernel if _fits_kernel(net, bounds, target) else INTERPRETED
            search = partial(run_pass, instance, net, bounds, target.workers, width, kernel)

        def run(own: Budget) -> Outcome:
            found = search(own)
            return found._replace(loads=[[ranked[task] for task in load] for load in found.loads])

        return run


def _side_by_side(passes: Sequence[Callable[[Budget], Outcome]], budget: Budget) -> list[Outcome]:
    """Run compiled passes in threads. A proof by one ends the others, which can find no line."""
    meters, outcomes = [budget.with_work(ENDLESS) for _ in passes], [Outcome()] * len(passes)
    spent = [0.0] * len(passes)

    def stop() -> None:
        for meter in meters:
            meter.work = -1

    def run(at: int) -> None:
        with suppress(OutOfTime):
            outcomes[at] = passes[at](meters[at])
            spent[at] = ENDLESS - meters[at].work
            if outcomes[at].complete:
                stop()

    run_together([partial(run, at) for at in range(len(passes))], budget.threads, stop)
    # After a proof, the others' work depends on how the threads ran, so none is counted.
    if not any(found.complete for found in outcomes):
        budget.work -= sum(spent)
    return outcomes


def _fits_kernel(net: Network, bounds: Bounds, target: Target) -> bool:
    """Will every number fit in the compiled kernel's integers?"""
    largest = max([*bounds.weight_most, *bounds.weights, *net.time, *net.amounts, *net.sum_most])
    return bool(largest * (target.workers + len(net.time) + len(bounds.capacity)) < HUGE)


def _values(incumbent: LineIncumbent, width: int) -> Iterator[int]:
    """Yield the values to try in one round.

    A cycle time is bisected. For any other goal a pass finds as good a line as it can, so it is
    asked to beat the best line, and then to meet the bound. Narrow passes repeat while they gain.
    """
    if incumbent.goal == "cycle":
        if incumbent.answer is None and not incumbent.closed:
            yield incumbent.value - 1
        if incumbent.answer is not None:
            yield from incumbent.values_to_try()
        return
    tried, is_narrow = -1, width < _WIDE
    while tried != incumbent.value - 1 and not incumbent.closed and (tried < 0 or is_narrow):
        yield (tried := incumbent.value - 1)
    if incumbent.goal != "squares" and (is_narrow or incumbent.value - incumbent.bound <= 4):
        # A wide gap is closed sooner by a wider pass from above than by many such steps.
        for _ in range(_MOST_BOUND_STEPS):
            if tried != incumbent.bound < incumbent.value - is_narrow:
                yield (tried := incumbent.bound)


SEARCH = Search(_turn, Feature.RULES | Feature.COSTS | Feature.PARALLEL | Feature.U_SHAPE)
