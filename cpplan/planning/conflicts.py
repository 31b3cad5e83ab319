"""Why there is no plan: a minimal conflict, and a smallest repair."""

from __future__ import annotations

from collections.abc import Sequence

from cpplan.core.budget import Budget, OutOfTime
from cpplan.core.errors import EngineError
from cpplan.core.formula import Before, Formula, conjuncts, split_conjunctions
from cpplan.core.graphs import find_cycle, loop_numbers
from cpplan.core.problem import Problem
from cpplan.core.results import Conflict
from cpplan.core.rules import Rules
from cpplan.core.shrinking import shrink
from cpplan.planning.feasibility import Knot, knots, untie
from cpplan.planning.goals import GRACE_SECONDS
from cpplan.solvers.waiting import by_waiting


def find_conflict(problem: Problem, rules: Rules, budget: Budget) -> Conflict:
    """For rules that an engine found infeasible. Raises EngineError if they are not."""
    budget = budget.grace(GRACE_SECONDS)
    budget.report("looking for the conflict")
    suspects, minimal = list(range(len(rules.formulas))), False
    try:
        if cycle := _plain_cycle(rules.formulas):
            suspects = cycle
        else:
            suspects = list(_infeasible_knot(rules.formulas, budget))
        if _is_one_cycle([rules.formulas[at] for at in suspects]):
            minimal = True
        else:
            suspects, minimal = shrink(suspects, _Cores(rules.formulas, suspects, budget))
            # A solver's core is never taken on trust: this asks a fresh one.
            _infeasible_knot([rules.formulas[at] for at in suspects], budget)
    except OutOfTime:
        pass
    suspects.sort()
    atoms = _fixed_arcs([rules.formulas[at] for at in suspects])
    shown = _from_first_line(find_cycle(atoms), atoms) or _self_loop(problem, suspects)
    return Conflict(tuple(problem.conditions[at] for at in suspects), minimal, shown)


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
        own, finished = _repair_knot(knot, budget)
        dropped += own
        proved &= finished
    return sorted(dropped), proved


def _repair_knot(knot: Knot, budget: Budget) -> tuple[list[int], bool]:
    from cpplan.solvers.maxsat import CoreSearch
    from cpplan.solvers.sat_model import ArcModel

    model = ArcModel(budget)
    switches = {at: model.switch(formula) for at, formula in knot.items()}
    search = CoreSearch(model.solver, {-switch: 1 for switch in switches.values()})
    best = list(knot)

    def accept(values: list[int]) -> bool:
        if model.plan_in(values) is None:
            return False
        off = [at for at, switch in switches.items() if values[switch] < 0]
        if len(off) < len(best):
            best[:] = off
        return True

    try:
        # Conflicts among tasks that all wait for each other are too hard for the solver to find.
        rest = dict(knot)
        while by_waiting(split_conjunctions(rest.values())) == []:
            formulas = list(rest.values())
            core = _plain_cycle(formulas) or shrink(range(len(rest)), _Waits(formulas, budget))[0]
            budget.check()
            indices = list(rest)
            search.one_is_true([-switches[indices[at]] for at in core])
            model.solver.add([-switches[indices[at]] for at in core])
            for at in core:
                del rest[indices[at]]
        model.solver.prefer(switches.values())
        search.minimise(accept, lambda: len(best))
    except OutOfTime:
        return best, False
    return best, True


class _Waits:
    """Tests a set of formulas for tasks that all wait for each other."""

    def __init__(self, formulas: Sequence[Formula], budget: Budget) -> None:
        self.formulas, self.budget = formulas, budget

    def __call__(self, indices: list[int]) -> list[int] | None:
        self.budget.check()
        parts = split_conjunctions(self.formulas[at] for at in indices)
        return indices if by_waiting(parts) == [] else None


class _Cores(_Waits):
    """Tests a set of formulas for any conflict, on one solver that keeps what it learns."""

    def __init__(self, formulas: Sequence[Formula], among: list[int], budget: Budget) -> None:
        from cpplan.solvers.sat_model import ArcModel

        super().__init__(formulas, budget)
        self.model = ArcModel(budget)
        self.switches = {at: self.model.switch(formulas[at]) for at in among}
        self.model.solver.prefer([-v for v in range(2, self.model.solver.variables + 1)])

    def __call__(self, indices: list[int]) -> list[int] | None:
        if super().__call__(indices) is not None:
            return indices
        if self.model.solve([self.switches[at] for at in indices]) is not None:
            return None
        core = set(self.model.solver.core())
        return [at for at in indices if self.switches[at] in core]


def _infeasible_knot(formulas: Sequence[Formula], budget: Budget) -> Knot:
    for knot in knots(formulas, budget)[1]:
        if untie(list(knot.values()), budget) is None:
            return knot
    raise EngineError("conditions that were found infeasible have a plan")


def _fixed_arcs(formulas: Sequence[Formula]) -> dict[Before, int]:
    """The arcs that are needed outright, each with the first formula that needs it."""
    arcs: dict[Before, int] = {}
    for at, formula in enumerate(formulas):
        for part in conjuncts(formula):
            if type(part) is Before:
                arcs.setdefault(part, at)
    return arcs


def _plain_cycle(formulas: Sequence[Formula]) -> list[int]:
    arcs = _fixed_arcs(formulas)
    cycle = find_cycle(arcs) or []
    return sorted({arcs[Before(a, b)] for a, b in zip(cycle, cycle[1:])})


def _is_one_cycle(formulas: list[Formula]) -> bool:
    """Are these plain arcs with just one cycle, to which each formula gives an arc of its own?"""
    parts = split_conjunctions(formulas)
    arcs = [part for part in parts if type(part) is Before]
    if len(arcs) < len(parts):
        return False
    loop = loop_numbers(arcs)
    looping = [arc for arc in arcs if loop[arc.first] == loop[arc.then]]
    on_cycle = set(looping)
    return len(looping) == len(find_cycle(looping) or ()) - 1 and all(
        not on_cycle.isdisjoint(conjuncts(formula)) for formula in formulas
    )


def _from_first_line(cycle: list[str] | None, arcs: dict[Before, int]) -> tuple[str, ...] | None:
    if cycle is None:
        return None
    start = min(range(len(cycle) - 1), key=lambda at: arcs[Before(cycle[at], cycle[at + 1])])
    return (*cycle[start:-1], *cycle[: start + 1])


def _self_loop(problem: Problem, suspects: list[int]) -> tuple[str, ...] | None:
    for part in conjuncts(problem.conditions[suspects[0]].formula):
        if type(part) is Before and part.first == part.then:
            return tuple(part)
    return None
