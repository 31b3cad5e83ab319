"""Why there is no plan: a minimal conflict."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import chain

from cpplan.base.budget import GRACE_SECONDS, Budget, OutOfTime
from cpplan.base.errors import EngineError
from cpplan.base.graphs import connected_groups, find_cycle, strong_component_numbers
from cpplan.base.search.minimal_subset import shrink
from cpplan.domain.formula import Before, Formula, all_of, conjuncts, drawn_arcs, split_conjunctions
from cpplan.domain.problem import Problem
from cpplan.domain.rules import Rules
from cpplan.engines.feasibility import Component, cyclic_components, solve_component
from cpplan.engines.sat.model import ArcModel
from cpplan.presolve.earliest_starts import decide_by_waits
from cpplan.results.plan import Conflict


def find_conflict(problem: Problem, rules: Rules, budget: Budget) -> Conflict:
    """For rules that an engine found infeasible. Raises EngineError if they are not."""
    budget = budget.grace(GRACE_SECONDS)
    budget.report("looking for the conflict")
    suspects, minimal = list(range(len(rules.formulas))), False
    try:
        if cycle := plain_cycle(rules.formulas):
            suspects = cycle
        else:
            suspects = list(_infeasible_component(rules.formulas, budget))
        if _is_one_cycle([rules.formulas[at] for at in suspects]):
            minimal = True
        else:
            runs = in_series({at: rules.formulas[at] for at in suspects})
            joined = [all_of(rules.formulas[at] for at in run) for run in runs]
            needed, minimal = shrink(range(len(runs)), _Cores(joined, budget))
            suspects = [at for run in needed for at in runs[run]]
            # A solver's core is never taken on trust: this asks a fresh one.
            _infeasible_component([rules.formulas[at] for at in suspects], budget)
    except OutOfTime:
        pass
    suspects.sort()
    atoms = _fixed_arcs([rules.formulas[at] for at in suspects])
    shown = _from_first_line(find_cycle(atoms), atoms) or _self_loop(problem, suspects)
    return Conflict(tuple(problem.conditions[at] for at in suspects), minimal, shown)


def in_series(formulas: Mapping[int, Formula]) -> list[list[int]]:
    """The indices in groups. Plain arcs in a row, with nothing else on the way, form one.

    A minimal conflict has all of a group or none, so a long chain takes one test, not one an arc.
    """
    touching: dict[str, list[int]] = {}
    for at, formula in formulas.items():
        for task in chain.from_iterable(drawn_arcs(formula)):
            touching.setdefault(task, []).append(at)

    def in_a_row(first: Formula, second: Formula) -> bool:
        if type(first) is not Before or type(second) is not Before:
            return False
        return first.then == second.first or second.then == first.first

    pairs = [pair for pair in touching.values() if len(pair) == 2]
    return connected_groups(formulas, [p for p in pairs if in_a_row(*map(formulas.__getitem__, p))])


class DeadlockTest:
    """Tests a set of formulas for tasks that all wait for each other."""

    def __init__(self, formulas: Sequence[Formula], budget: Budget) -> None:
        self.formulas, self.budget = formulas, budget

    def __call__(self, indices: list[int]) -> list[int] | None:
        self.budget.check()
        parts = split_conjunctions(self.formulas[at] for at in indices)
        return indices if decide_by_waits(parts).status == "infeasible" else None


class _Cores(DeadlockTest):
    """Tests a set of formulas for any conflict, on one solver that keeps what it learns."""

    def __init__(self, formulas: Sequence[Formula], budget: Budget) -> None:
        super().__init__(formulas, budget)
        self.model = ArcModel(budget)
        self.switches = [self.model.switch(formula) for formula in formulas]

    def __call__(self, indices: list[int]) -> list[int] | None:
        if super().__call__(indices) is not None:
            return indices
        if self.model.solve([self.switches[at] for at in indices]) is not None:
            return None
        core = set(self.model.solver.core())
        return [at for at in indices if self.switches[at] in core]


def _infeasible_component(formulas: Sequence[Formula], budget: Budget) -> Component:
    for component in cyclic_components(formulas, budget)[1]:
        if solve_component(component, budget).status == "infeasible":
            return component
    raise EngineError("an engine said infeasible, but a plan meets the conditions")


def _fixed_arcs(formulas: Sequence[Formula]) -> dict[Before, int]:
    """The arcs that are needed outright, each with the first formula that needs it."""
    arcs: dict[Before, int] = {}
    for at, formula in enumerate(formulas):
        for part in conjuncts(formula):
            if type(part) is Before:
                arcs.setdefault(part, at)
    return arcs


def plain_cycle(formulas: Sequence[Formula]) -> list[int]:
    """The formulas of a cycle of arcs that are needed outright; [] if there is none."""
    arcs = _fixed_arcs(formulas)
    cycle = find_cycle(arcs) or []
    return sorted({arcs[Before(a, b)] for a, b in zip(cycle, cycle[1:])})


def _is_one_cycle(formulas: list[Formula]) -> bool:
    """Are these plain arcs with just one cycle, to which each formula gives an arc of its own?"""
    parts = split_conjunctions(formulas)
    arcs = [part for part in parts if type(part) is Before]
    if len(arcs) < len(parts):
        return False
    loop = strong_component_numbers(arcs)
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
