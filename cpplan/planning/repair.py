"""The fewest conditions to drop so that a plan exists."""

from __future__ import annotations

from cpplan.core.budget import Budget, OutOfTime
from cpplan.core.formula import Formula, all_of
from cpplan.core.rules import Rules
from cpplan.core.shrinking import shrink
from cpplan.planning.conflicts import Waits, in_series, plain_cycle
from cpplan.planning.feasibility import knots, untie
from cpplan.solvers.maxsat import CoreSearch
from cpplan.solvers.sat_model import ArcModel


def smallest_repair(rules: Rules, budget: Budget) -> tuple[list[int] | None, bool]:
    """The indices of the fewest formulas to drop, and whether that is proved.

    At the limit they may be more than need be, or None.
    """
    budget.report("looking for the smallest repair")
    dropped: list[int] = []
    proved = True
    try:
        broken = [
            k for k in knots(rules.formulas, budget)[1] if untie([*k.values()], budget) is None
        ]
    except OutOfTime:
        return None, False
    for knot in broken:
        runs = in_series(knot)
        own, finished = _fewest([all_of(knot[at] for at in run) for run in runs], budget)
        dropped += [runs[run][-1] for run in own]
        proved &= finished
    return sorted(dropped), proved


def _fewest(formulas: list[Formula], budget: Budget) -> tuple[list[int], bool]:
    model = ArcModel(budget)
    switches = [model.switch(formula) for formula in formulas]
    search = CoreSearch(model.solver, {-switch: 1 for switch in switches})
    best = list(range(len(formulas)))

    def accept(values: list[int]) -> bool:
        if model.plan_in(values) is None:
            return False
        off = [at for at, switch in enumerate(switches) if values[switch] < 0]
        if len(off) < len(best):
            best[:] = off
        return True

    try:
        # Conflicts among tasks that all wait for each other are too hard for the solver to find.
        waits, rest = Waits(formulas, budget), list(best)
        while waits(rest) is not None:
            core = [rest[at] for at in plain_cycle([formulas[at] for at in rest])]
            core = core or shrink(rest, waits)[0]
            search.one_is_true([-switches[at] for at in core])
            model.solver.add([-switches[at] for at in core])
            rest = sorted(set(rest).difference(core))
        model.solver.prefer(switches)
        search.minimise(accept, lambda: len(best))
    except OutOfTime:
        return best, False
    return best, True
