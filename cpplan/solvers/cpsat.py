"""Running a CP-SAT model within a budget."""

from __future__ import annotations

import atexit
import math
import threading
from collections.abc import Callable
from typing import Any

from ortools.sat.python import cp_model

from cpplan.base.budget import Budget
from cpplan.base.errors import EngineError, LimitError
from cpplan.base.record import Record
from cpplan.base.result import Status

#: CP-SAT reports bounds as doubles, which hold whole numbers exactly up to here.
LARGEST = 2**53

#: In OR-Tools 9.15 one presolve rule adds up coefficients in 32 bits, and on overflow it cuts off
#: true solutions (google/or-tools#5293). Presolve also merges constraints, hence the margin.
_SAFE_IN_32_BITS = 2**26

#: Core-guided search may raise an objective's variable one unit at a time, and counts that as no
#: work. So it is used only if no such variable has more values than this.
_MOST_CORE_STEPS = 2000
#: A search that has been told to stop is left behind after this many seconds.
_PATIENCE = 0.4

_STATUSES: dict[Any, Status] = {
    cp_model.OPTIMAL: "optimal",
    cp_model.FEASIBLE: "feasible",
    cp_model.INFEASIBLE: "infeasible",
    cp_model.UNKNOWN: "unknown",
}


class Answer(Record):
    """`values[v.index]` is variable v in the best solution. `bound` is for a minimisation."""

    status: Status
    values: list[int] | None = None
    objective: int | None = None
    bound: int | None = None
    #: These are the deterministic seconds that the search took.
    effort: float = 0


def require_in_range(largest: int, what: str) -> None:
    if abs(largest) >= LARGEST:
        hint = "Use fewer decimal places, or a larger unit."
        raise LimitError(f"{what} too large or too finely divided for CP-SAT's integers", hint=hint)


def run_cpsat(
    model: cp_model.CpModel,
    budget: Budget,
    *,
    largest: int,
    progress: Callable[[int, int | None], None] | None = None,
    **parameters: Any,
) -> Answer:
    """Solve, or minimise an objective with whole coefficients. Keywords are CP-SAT parameters.

    No variable, objective or side of a constraint may be past `largest` in size.

    The search is deterministic for a given number of workers: it interleaves them in fixed
    batches. It runs in a thread of its own, so that this one can see a deadline or Ctrl-C.
    """
    if budget.spent():
        return Answer("unknown")
    solver = cp_model.CpSolver()
    settings = {"num_workers": 1, "random_seed": budget.seed, **parameters}
    settings.setdefault("interleave_search", settings["num_workers"] > 1)
    settings["catch_sigint_signal"] = False  # its handler would replace ours
    settings["absolute_gap_limit"] = 0.0  # it measures the gap in doubles
    if _widest_in_objective(model) > _MOST_CORE_STEPS:
        settings["optimize_with_core"] = False
        settings["ignore_subsolvers"] = [*settings.get("ignore_subsolvers", ()), "core"]
    if largest > _SAFE_IN_32_BITS:
        settings["presolve_inclusion_work_limit"] = 0
    if largest >= 2**31:  # from here other rules too have called feasible schedules infeasible
        settings["cp_model_presolve"] = False
        # Without presolve, a false "infeasible" has been reported from ten workers up.
        settings["num_workers"] = min(settings["num_workers"], 8)
    if math.isfinite(budget.remaining()):
        settings["max_time_in_seconds"] = budget.remaining()
    for name, value in settings.items():
        if isinstance(value, list):
            getattr(solver.parameters, name).extend(value)
        else:
            setattr(solver.parameters, name, value)
    watcher = _Watcher(model, largest, progress)
    solver.best_bound_callback = watcher.on_bound
    ended: list[Any] = []

    def search() -> None:
        try:
            ended.append(solver.solve(model, watcher))
        except Exception as error:
            ended.append(error)

    thread = threading.Thread(target=search, daemon=True)
    thread.start()
    waited = 0.0
    try:
        while thread.is_alive() and waited < _PATIENCE:
            thread.join(0.05)
            if budget.spent():
                solver.stop_search()
                waited += 0.05
    finally:
        solver.stop_search()
    if not ended:  # some presolve steps do not look at the stop flag
        # A program that ends while the thread is still in CP-SAT would be aborted.
        atexit.register(thread.join)
        return watcher.best.replace(bound=watcher.bound)
    if isinstance(ended[0], Exception):
        raise ended[0]
    if ended[0] not in _STATUSES:
        reason = model.validate()
        if "overflow" in reason or "do not fall in" in reason:
            require_in_range(LARGEST, "the numbers are")
        raise EngineError(f"CP-SAT refused its model: {reason[:200]}")
    status = _STATUSES[ended[0]]
    # Some searches report their bound only here. One that was cut short may leave a 0.
    if status == "unknown" and model.has_objective() and solver.best_objective_bound > 0:
        watcher.on_bound(solver.best_objective_bound)
    if status in ("infeasible", "unknown"):
        return Answer(status, bound=watcher.bound, effort=solver.deterministic_time)
    values = list(solver.response_proto.solution)
    value = watcher.objective(values)
    bound = value if status == "optimal" else watcher.whole(solver.best_objective_bound)
    return Answer(status, values, value, bound, solver.deterministic_time)


def _widest_in_objective(model: cp_model.CpModel) -> int:
    variables = model.proto.variables
    stated = model.proto.objective.vars if model.has_objective() else ()
    domains = [list(variables[at if at >= 0 else ~at].domain) for at in stated]
    return max([domain[-1] - domain[0] for domain in domains], default=0)


class _Watcher(cp_model.CpSolverSolutionCallback):
    """Presolve divides the objective, so the doubles that CP-SAT reports are a few bits out."""

    def __init__(
        self,
        model: cp_model.CpModel,
        largest: int,
        progress: Callable[[int, int | None], None] | None,
    ) -> None:
        super().__init__()
        self._terms: list[tuple[int, int]] = []
        self._constant = 0
        if model.has_objective():
            stated = model.proto.objective
            self._terms, self._constant = list(zip(stated.vars, stated.coeffs)), int(stated.offset)
        self._doubt = largest >> 48
        self.progress = progress
        self.best = Answer("unknown")
        self.bound: int | None = None

    def objective(self, values: list[int]) -> int:
        return self._constant + sum([values[variable] * factor for variable, factor in self._terms])

    def whole(self, bound: float) -> int | None:
        return round(bound) - self._doubt if abs(bound) < LARGEST else None

    def on_solution_callback(self) -> None:
        values = list(self.response_proto.solution)
        value = self.objective(values)
        self.best = Answer("feasible", values, value)
        if self.progress:
            self.progress(value, self.bound)

    def on_bound(self, bound: float) -> None:
        self.bound = self.whole(bound)
        if self.progress and self.best.objective is not None:
            self.progress(self.best.objective, self.bound)
