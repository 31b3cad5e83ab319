"""The fewest conditions to drop so that a plan exists."""

from __future__ import annotations

from collections import Counter

from cpplan.base.budget import Budget, OutOfTime
from cpplan.base.graphs import strong_component_numbers
from cpplan.base.search.minimal_subset import shrink
from cpplan.domain.formula import Arc, Formula, all_of, drawn_arcs, on_sequences
from cpplan.domain.rules import Rules
from cpplan.engines.feasibility import cyclic_components, solve_component
from cpplan.engines.sat.model import ArcModel
from cpplan.planning.diagnosis.conflicts import DeadlockTest, in_series, plain_cycle
from cpplan.presolve.needed_arcs import witness
from cpplan.solvers.maxsat import CoreSearch


def smallest_repair(rules: Rules, budget: Budget) -> tuple[list[int] | None, bool]:
    """The indices of the fewest formulas to drop, and whether that is proved.

    At the limit they may be more than need be, or None.
    """
    budget.report("looking for the smallest repair")
    dropped: list[int] = []
    proved = True
    try:
        broken = [
            k
            for k in cyclic_components(rules.formulas, budget)[1]
            if solve_component(k, budget).status == "infeasible"
        ]
    except OutOfTime:
        return None, False
    for component in broken:
        runs = in_series(component)
        own, finished = _fewest([all_of(component[at] for at in run) for run in runs], budget)
        dropped += [runs[run][-1] for run in own]
        proved &= finished
    return sorted(dropped), proved


def _fewest(formulas: list[Formula], budget: Budget) -> tuple[list[int], bool]:
    model = ArcModel(budget)
    switches = [model.switch(formula) for formula in formulas]
    search = CoreSearch(model.solver, {-switch: 1 for switch in switches})
    best = list(range(len(formulas)))

    def accept(values: list[int]) -> bool:
        taken = model.plan_in(values) is not None
        if taken:
            off = [at for at, switch in enumerate(switches) if values[switch] < 0]
        else:
            off = _broken_by_a_sequence(
                formulas, [a for a, v in model.arcs.items() if values[v] > 0]
            )
        if len(off) < len(best):
            best[:] = off
        return taken

    try:
        if model.solver.solve(switches):
            accept(model.solver.model())
        else:
            best[:] = _broken_by_a_sequence(formulas, list(model.arcs))
        # Conflicts among tasks that all wait for each other are too hard for the solver to find.
        waits, rest = DeadlockTest(formulas, budget), list(range(len(formulas)))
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


def _broken_by_a_sequence(formulas: list[Formula], arcs: list[Arc]) -> list[int]:
    """A repair to show if time runs out: what a sequence breaks that follows most of the arcs."""
    lead: Counter[str] = Counter(a for a, _ in arcs)
    lead.subtract(b for _, b in arcs)
    loop = strong_component_numbers(arcs)
    rank = {task: (-loop[task], -lead[task], task) for task in loop}
    drawn = [arc for formula in formulas for arc in drawn_arcs(formula)]
    forward = {(a, b) for a, b in drawn if rank.get(a, (1, 0, a)) < rank.get(b, (1, 0, b))}
    return [at for at, f in enumerate(formulas) if witness(on_sequences(f), forward, ()) is None]
