"""Ever wider passes of the sampling beam, each with other priorities. It proves nothing."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from cpplan.base.budget import Budget, OutOfTime
from cpplan.base.search.turns import ENDLESS, SECOND, Rounds, Turn, run_together
from cpplan.shop.kernel_loading import compiled_kernel
from cpplan.shop.kernels import interpreted
from cpplan.shop.lines.incumbent import LineIncumbent
from cpplan.shop.lines.instance import DETAILS, Assignment, Feature
from cpplan.shop.lines.job import LARGE, LONG, MOST_TASKS, Job, Search

KERNEL = "cpplan.shop.lines.sampling.kernel:extend"
#: Up to this much work a round, the width doubles after each round that finds nothing.
_SHORT_ROUND = SECOND // 2
_WIDEST, _MOST_BOUND_STEPS = 10**6, 20
_Run = Callable[[Budget], Assignment | None]


def _turn(job: Job) -> Turn | None:
    features = job.incumbent.features
    if len(job.conditions.times) > MOST_TASKS or job.is_branch:
        return None
    if features & DETAILS or (features and (job.is_window or len(job.conditions.times) > LARGE)):
        return Turn(_rounds(job), 8, ends=False)
    return Turn(_rounds(job), 3, LONG, ends=False) if features and job.uses_libraries else None


def _rounds(job: Job) -> Rounds:
    """A round has two passes, which run side by side once they are compiled."""
    from cpplan.shop.lines.sampling.kernel import extend
    from cpplan.shop.lines.sampling.plans import Planner

    incumbent, meter, planner = job.incumbent, job.meter, Planner(job)
    kernel, width, step = interpreted(extend), 1.0, incumbent.value
    for _ in range(_MOST_BOUND_STEPS * (incumbent.goal == "workers")):
        meter.spend(30 * len(job.conditions.times))
        if incumbent.closed or job.windows(incumbent.target(incumbent.bound)):
            break
        incumbent.refute(incumbent.bound)
    while not incumbent.closed:
        is_long = ENDLESS - meter.work > LONG // 4 or job.wants_kernel
        if job.uses_libraries and is_long and kernel.speed == 1:
            kernel = compiled_kernel(KERNEL, meter) or kernel
        meter.report(incumbent.progress)
        before, value = meter.work, incumbent.value
        is_bisected = incumbent.goal == "cycle" and incumbent.answer
        step = max(1, min(step, (value - incumbent.bound) // 2)) if is_bisected else 1
        target = incumbent.target(value - step)
        meter.spend(30 * len(job.conditions.times))
        if not (windows := job.windows(target)):
            incumbent.refute(value - step)
        else:
            runs = [planner.prepare(lane, target, windows, int(width), kernel) for lane in (0, 1)]
            _run_both(runs, incumbent, meter, meter.threads if kernel.speed > 1 else 1)
        if incumbent.value < value:
            step = (value - incumbent.value) * (2 if before - meter.work < _SHORT_ROUND // 16 else 1)
        elif windows:
            is_near = step * 100 <= value or step == 1
            step //= 4
            width *= (2 if before - meter.work < _SHORT_ROUND else 1.2) if is_near else 1
            width = min(width, _WIDEST)
        yield


def _run_both(runs: list[_Run], incumbent: LineIncumbent, budget: Budget, threads: int) -> None:
    """The work of the longer pass is counted, whether or not they had a thread each."""
    meters = [budget.with_work(int(budget.work)) for _ in runs]

    def run(at: int) -> tuple[Assignment | None, float]:
        with suppress(OutOfTime):
            return runs[at](meters[at]), meters[at].work
        return None, meters[at].work

    def stop() -> None:
        for meter in meters:
            meter.work = -1

    outcomes = run_together([partial(run, at) for at in range(len(runs))], threads, stop)
    for line, _ in outcomes:
        if line:
            incumbent.offer(line)
    budget.spend(int(budget.work - min([left for _, left in outcomes])))


SEARCH = Search(
    _turn,
    Feature.RULES | Feature.COSTS | Feature.PARALLEL | DETAILS,
    ("workers", "cycle", "moves", "headcount"),
    proves=False,
)
