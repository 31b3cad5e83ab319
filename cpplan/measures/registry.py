"""The built-in measures, with every fact that a search, a bound or a view needs of each."""

from __future__ import annotations

from collections.abc import Callable

from cpplan.base.lazy import Lazy
from cpplan.base.numbers import Number, ratio
from cpplan.domain.plan import Plan
from cpplan.measures import structure
from cpplan.measures.measure import FALLS, RISES, BuiltInMeasure, Measure


class _PerTask:
    def __init__(self, whole: Callable[[Plan], Number]) -> None:
        self._whole = whole

    def __call__(self, plan: Plan) -> Number:
        return ratio(self._whole(plan), len(plan.tasks))


def _per_task(name: str, whole: BuiltInMeasure, maximise: bool = False) -> BuiltInMeasure:
    return whole.replace(
        name=name,
        function=_PerTask(whole.function),
        maximise=maximise,
        summary=f"{whole.summary}, for each task",
        per_task=whole.name,
    )


ARCS = BuiltInMeasure(
    "arcs",
    structure.arcs,
    trend=RISES,
    summary="arcs of the plan",
    uses_times=False,
    upper=structure.all_candidates,
    stated_by={
        "sat": "cpplan.engines.sat.arcs:ENCODING",
        "cpsat": "cpplan.engines.cpsat.measures:arcs",
        "graph": "cpplan.engines.graph.measures:ARCS",
        "local search": "cpplan.engines.local_search.trackers:ArcsTracker",
        "product": "cpplan.product.search.recurrences:arcs",
    },
)
TAS = BuiltInMeasure(
    "tas",
    structure.tas,
    summary="arcs not implied by others",
    by_order=True,
    uses_times=False,
    lower=structure.spanning_arcs,
    upper=structure.all_candidates,
    stated_by={
        "sat": "cpplan.engines.sat.tas:ENCODING",
        "cpsat": "cpplan.engines.cpsat.measures:tas",
        "graph": "cpplan.engines.graph.measures:TAS",
        "product": "cpplan.product.search.recurrences:arcs",  # no arc of a tree is implied
    },
)
PAIRS = BuiltInMeasure(
    "pairs",
    structure.pairs,
    trend=RISES,
    summary="pairs of tasks in a set order",
    by_order=True,
    uses_times=False,
    upper=structure.all_pairs,
    stated_by={
        "sat": "cpplan.engines.sat.pairs:ENCODING",
        "cpsat": "cpplan.engines.cpsat.measures:pairs",
        "graph": "cpplan.engines.graph.measures:PAIRS",
        "local search": "cpplan.engines.local_search.trackers:PairsTracker",
        "product": "cpplan.product.search.recurrences:pairs",
    },
)
MAKESPAN = BuiltInMeasure(
    "makespan",
    structure.makespan,
    trend=RISES,
    summary="time of the longest path",
    by_order=True,
    upper=structure.total_time,
    stated_by={
        "sat": "cpplan.engines.sat.makespan:ENCODING",
        "cpsat": "cpplan.engines.cpsat.measures:makespan",
        "graph": "cpplan.engines.graph.measures:MAKESPAN",
        "local search": "cpplan.engines.local_search.trackers:MakespanTracker",
        "product": "cpplan.product.search.recurrences:makespan",
    },
)
WIDTH = BuiltInMeasure(
    "width",
    Lazy("cpplan.measures.width:plan_width"),
    maximise=True,
    trend=FALLS,
    summary="most tasks that can run at once",
    by_order=True,
    uses_times=False,
    lower=structure.one,
    stated_by={
        "sat": "cpplan.engines.sat.width:ENCODING",
        "cpsat": "cpplan.engines.cpsat.measures:width",
        "local search": "cpplan.engines.local_search.trackers:WidthTracker",
        "product": "cpplan.product.search.recurrences:width",
    },
)
SEQUENCES = BuiltInMeasure(
    "sequences",
    Lazy("cpplan.measures.sequences:count_sequences"),
    maximise=True,
    trend=FALLS,
    summary="sequences that follow the plan",
    by_order=True,
    uses_times=False,
    slow=True,
    lower=structure.one,
    upper=Lazy("cpplan.engines.sequence_bound:quick_bound"),
    estimate=Lazy("cpplan.measures.sequences:estimate_sequences"),
    on_process=Lazy("cpplan.measures.process:count_process_sequences"),
    stated_by={"product": "cpplan.product.search.recurrences:sequences"},
)


def _simulated(name: str, summary: str, for_problem: str) -> BuiltInMeasure:
    return MAKESPAN.replace(
        name=name,
        summary=summary,
        slow=True,
        start_from=MAKESPAN.name,
        upper=None,
        for_problem=Lazy(f"cpplan.measures.simulated:{for_problem}"),
        stated_by={
            "graph": "cpplan.engines.graph.measures:SIMULATED",
            "local search": "cpplan.engines.local_search.simulated:SimulatedTracker",
        },
    )


MEASURES: dict[str, BuiltInMeasure] = {
    measure.name: measure
    for measure in (
        ARCS,
        TAS,
        PAIRS,
        _per_task("atp", PAIRS),
        _per_task("ani", TAS),
        _per_task("ano", TAS, maximise=True),
        MAKESPAN,
        WIDTH,
        SEQUENCES,
        _simulated("mean_makespan", "mean makespan under random times", "mean_for_problem"),
        _simulated("p95_makespan", "makespan that 95% of random runs keep", "p95_for_problem"),
    )
}
#: What every result reports.
STANDARD = tuple([measure.name for measure in (ARCS, TAS, PAIRS, MAKESPAN)])
#: Among plans that are equally good by the objective, less of these is better, in this order.
TIE_BREAKERS = (PAIRS, MAKESPAN)


def as_multiple(measure: Measure, tasks: int) -> tuple[Measure, Number]:
    """Return the measure that this one is a multiple of, and the factor; mostly itself and 1."""
    if isinstance(measure, BuiltInMeasure) and measure.per_task:
        return MEASURES[measure.per_task], ratio(1, max(1, tasks))
    return measure, 1
