"""Is there any plan? Most conditions are settled without a search.

Draw every positive atom as an arc, and every negative `a -> b` as an arc from b to a. An atom
whose arc is on no cycle can be made true at no risk, which meets or shortens its condition, and
that in turn opens more cycles. What is left are *cyclic components*: groups that are independent of
each other.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from cpplan.base.budget import Budget
from cpplan.base.graphs import strong_component_numbers
from cpplan.domain.formula import (
    TRUE,
    Arc,
    Before,
    Formula,
    Not,
    drawn_arcs,
    is_plain_choice,
    simplified,
    split_conjunctions,
)
from cpplan.domain.rules import Found, Rules
from cpplan.engines.sat.first_plan import any_plan
from cpplan.presolve.components import independent_groups
from cpplan.presolve.earliest_starts import decide_by_waits
from cpplan.presolve.needed_arcs import needed_arcs

#: What is left of some formulas, by their index.
Component: TypeAlias = dict[int, Formula]


def find_first_plan(rules: Rules, budget: Budget) -> Found:
    """Find any plan, or prove that there is none. Raises OutOfTime."""
    arcs, components = cyclic_components(rules.formulas, budget)
    for component in components:
        found = solve_component(component, budget)
        if found.status == "infeasible":
            return found
        arcs += found.arcs
    return Found("feasible", needed_arcs(rules, arcs))


def cyclic_components(
    formulas: Sequence[Formula], budget: Budget
) -> tuple[list[Arc], list[Component]]:
    """The arcs that are safe to take, and the components, smallest first.

    Plans of the components together with those arcs are a plan of the formulas. That stays true
    when formulas are dropped, so every minimal conflict lies within one component.
    """
    safe: list[Arc] = []
    left = dict(enumerate(formulas))
    while True:
        budget.check()
        drawn = [arc for formula in left.values() for arc in drawn_arcs(formula)]
        loop = strong_component_numbers(drawn)
        left = {at: without_safe_atoms(formula, loop, safe) for at, formula in left.items()}
        left = {at: formula for at, formula in left.items() if formula is not TRUE}
        remaining = {at: drawn_arcs(formula) for at, formula in left.items()}
        size = sum(map(len, remaining.values()))
        if not size or size > len(drawn) * (0.99 if size < 1000 else 0.9):
            break
    indices = list(left)
    groups = independent_groups(remaining.values(), loop, budget)
    return safe, sorted([{indices[at]: left[indices[at]] for at in g} for g in groups], key=len)


def solve_component(component: Component, budget: Budget) -> Found:
    """Find a plan of a component, or prove that it has none. Raises OutOfTime."""
    formulas = split_conjunctions(component.values())
    if (found := decide_by_waits(formulas)).status != "unknown":
        return found
    arcs = any_plan(formulas, budget)
    return Found("infeasible") if arcs is None else Found("feasible", tuple(arcs))


def without_safe_atoms(formula: Formula, loop: Mapping[str, int], safe: list[Arc]) -> Formula:
    """The formula with the atoms between different loops made true. Their arcs go into `safe`."""
    if type(formula) is Before or is_plain_choice(formula):
        for arc in drawn_arcs(formula):
            if loop[arc[0]] != loop[arc[1]]:
                safe.append(arc)
                return TRUE
        return formula

    def known(literal: Formula) -> bool | None:
        atom = literal.part if type(literal) is Not else literal
        assert type(atom) is Before
        if loop[atom.first] == loop[atom.then]:
            return None
        if atom is literal:
            safe.append(atom)
        return True

    return simplified(formula, known)
