"""Ever wider passes of the sampling beam, each with other priorities."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from math import isqrt
from typing import TYPE_CHECKING

from cpplan.base.budget import Budget, OutOfTime
from cpplan.base.lazy import Lazy, load
from cpplan.base.search.turns import SECOND, Rounds, Turn, run_together
from cpplan.shop.kernel_loading import compiled_kernel
from cpplan.shop.kernels import interpreted
from cpplan.shop.lines.incumbent import LineIncumbent
from cpplan.shop.lines.instance import DETAILS, Assignment, Feature
from cpplan.shop.lines.job import LARGE, LONG, MOST_TASKS, Job, Search

if TYPE_CHECKING:
    from cpplan.shop.lines.sampling.plans import Planner

_planner: Callable[[Job], Planner] = Lazy("cpplan.shop.lines.sampling.plans:Planner")

KERNEL = "cpplan.shop.lines.sampling.kernel:extend"
#: Up to this much work a round, the width doubles after each round that finds nothing.
_SHORT_ROUND = SECOND // 2
#: An interpreted round takes about so much work for each task.
_PASS_WORK = 1500
#: The width grows once a pass has failed within this part of the best cycle time.
_CLOSE = 100
_WIDEST, _MOST_BOUND_STEPS = 10**6, 20
_Run = Callable[[Budget], Assignment | None]


def _turn(job: Job) -> Turn | None:
    features = job.incumbent.features
    if len(job.conditions.times) > MOST_TASKS or job.is_branch:
        return None
    if features & DETAILS or (features and (job.is_window or len(job.conditions.times) > LARGE)):
        return Turn(rounds(job), 8, ends=False)
    return Turn(rounds(job), 3, LONG, ends=False) if features and job.uses_libraries else None


def rounds(job: Job) -> Rounds:
    """A round has two passes, which run side by side once they are compiled."""
    incumbent, meter, planner = job.incumbent, job.meter, _planner(job)
    kernel, width, low, began = interpreted(load(KERNEL)), 1.0, 0, meter.work
    size = len(job.conditions.times)
    _raise_bound(job)
    while not incumbent.closed:
        is_long = began - meter.work + _PASS_WORK * size > LONG // 4 or job.wants_kernel
        if job.uses_libraries and is_long and kernel.speed == 1:
            kernel = compiled_kernel(KERNEL, meter) or kernel
        meter.report(incumbent.progress)
        before, value = meter.work, incumbent.value
        # A cycle time is bisected down to `low`, below which passes of this width have failed.
        wanted, low = value - 1, max(low, incumbent.bound, 1)
        if incumbent.goal == "cycle":
            wanted = min(wanted, isqrt(low * value) if incumbent.answer else 2 * low)
        target = incumbent.target(wanted)
        meter.spend(30 * size)
        if windows := job.windows(target):
            runs = [planner.prepare(lane, target, windows, int(width), kernel) for lane in (0, 1)]
            _run_both(runs, incumbent, meter, meter.threads if kernel.speed > 1 else 1)
        else:
            incumbent.refute(wanted)
        is_short = before - meter.work < _SHORT_ROUND
        if incumbent.value < value:
            low = min(low, 2 * incumbent.value - value)
        elif value - wanted > max(1, value // _CLOSE):
            low = wanted + 1
        elif windows:
            width = min(width * (2 if is_short else 1.2), _WIDEST)
            below = value * planner.chance.randint(1, 16) // (10 * _CLOSE)
            low = value - below if incumbent.answer else 0
        yield


def _raise_bound(job: Job) -> None:
    """Rule out each number of stations that leaves some task without a station."""
    incumbent = job.incumbent
    for _ in range(_MOST_BOUND_STEPS * (incumbent.goal == "workers")):
        job.meter.spend(30 * len(job.conditions.times))
        if incumbent.closed or job.windows(incumbent.target(incumbent.bound)):
            return
        incumbent.refute(incumbent.bound)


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
