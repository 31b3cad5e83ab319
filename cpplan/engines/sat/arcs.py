"""The fewest arcs, by MaxSAT."""

from __future__ import annotations

from collections import Counter
from itertools import chain
from typing import TYPE_CHECKING

from cpplan.base.budget import Budget, OutOfTime
from cpplan.domain.formula import (
    Arc,
    Before,
    drawn_arcs,
    is_plain_choice,
    leaves,
    split_conjunctions,
)
from cpplan.domain.rules import Rules
from cpplan.engines.incumbent import Encoding, Incumbent
from cpplan.engines.sat.first_plan import any_plan
from cpplan.engines.sat.model import ArcModel
from cpplan.presolve.needed_arcs import needed_arcs
from cpplan.solvers.maxsat import CoreSearch

if TYPE_CHECKING:
    from cpplan.engines.sat.timing import Timing

#: Up to this size, a first plan can wait until the search is stopped.
_QUICK_FORMULAS = 1200


def minimise_arcs(rules: Rules, best: Incumbent, timing: Timing | None = None) -> None:
    """With `timing`, whose formulas the rules must be, only among the plans within its limit."""
    formulas = split_conjunctions(rules.formulas)
    model = timing.model if timing else ArcModel.of(formulas, best.budget)
    solver = model.solver
    fixed = {f for f in formulas if type(f) is Before}
    choices: list[tuple[Arc, ...]] = []
    uses: Counter[Arc] = Counter()
    for formula in formulas:
        if type(formula) is Before:
            continue
        if not is_plain_choice(formula):
            uses.update([leaf for leaf, sign in leaves(formula) if sign])  # type: ignore[misc]
        elif (options := drawn_arcs(formula)) and fixed.isdisjoint(options):
            choices.append(tuple(dict.fromkeys(options)))
    uses.update(chain.from_iterable(choices))
    # A choice that shares no arc costs exactly one, so the search need not count its arcs.
    repeated = {arc for arc, count in uses.items() if count > 1}
    shared = [arcs for arcs in choices if not repeated.isdisjoint(arcs)]
    alone = {arc for arcs in choices if repeated.isdisjoint(arcs) for arc in arcs}
    paid = len(fixed) + len(choices) - len(shared)
    search = CoreSearch(
        solver, {model.arcs[a]: 1 for a in uses if a not in fixed and a not in alone}
    )
    for arcs in sorted(shared, key=lambda arcs: sum(map(uses.__getitem__, arcs))):
        search.one_is_true([model.arcs[arc] for arc in arcs])

    def offer(arcs: list[Arc]) -> None:
        needed = needed_arcs(rules, arcs)
        best.offer(needed, len(needed))

    def accept(values: list[int]) -> bool:
        arcs = model.plan_in(values)
        if timing and arcs and timing.cut_late_paths(arcs, timing.most) > timing.most:
            arcs = None
        if arcs is not None:
            offer(arcs)
        best.statistics.update(sat_calls=solver.calls, cuts=model.cuts)
        return arcs is not None

    def upper_bound() -> float:
        best.raise_bound(paid + search.lower_bound)
        return best.cost - paid

    def find_any(budget: Budget) -> None:
        if timing:
            return
        if best.arcs is None and (arcs := any_plan(formulas, budget)) is not None:
            offer(arcs)

    # Cores give no plan until the end, but a search that is stopped must have one to show.
    if len(formulas) > _QUICK_FORMULAS:
        find_any(best.budget)
    try:
        search.minimise(accept, upper_bound)
    except OutOfTime:
        find_any(best.budget.grace(0.3))
        raise


ENCODING = Encoding(minimise_arcs, needs_a_plan=False)
