"""The fewest arcs, by MaxSAT."""

from __future__ import annotations

from collections import Counter

from cpplan.core.formula import Arc, Before, is_plain_choice, leaves, split_conjunctions
from cpplan.core.rules import Rules
from cpplan.core.support import needed_arcs
from cpplan.solvers.incumbent import Incumbent
from cpplan.solvers.maxsat import CoreSearch
from cpplan.solvers.sat_model import ArcModel


def minimise_arcs(rules: Rules, best: Incumbent) -> None:
    formulas = split_conjunctions(rules.formulas)
    model = ArcModel.of(formulas, best.budget)
    solver = model.solver
    fixed = {f for f in formulas if type(f) is Before}
    choices: list[tuple[Arc, ...]] = []
    uses: Counter[Arc] = Counter()
    for formula in formulas:
        if not is_plain_choice(formula):
            uses.update([leaf for leaf, sign in leaves(formula) if sign])  # type: ignore[misc]
        elif fixed.isdisjoint(formula.parts) and formula.parts:  # type: ignore[union-attr]
            choices.append(tuple(dict.fromkeys(formula.parts)))  # type: ignore[union-attr,arg-type]
            uses.update(choices[-1])
    # A choice that shares no arc costs exactly one, so the search need not count its arcs.
    shared = [arcs for arcs in choices if any(uses[arc] > 1 for arc in arcs)]
    alone = {arc for arcs in choices if all(uses[arc] == 1 for arc in arcs) for arc in arcs}
    paid = len(fixed) + len(choices) - len(shared)
    search = CoreSearch(
        solver, {model.arcs[a]: 1 for a in uses if a not in fixed and a not in alone}
    )
    for arcs in sorted(shared, key=lambda arcs: sum(uses[arc] for arc in arcs)):
        search.one_is_true([model.arcs[arc] for arc in arcs])
    solver.prefer([-literal for literal in model.arcs.values() if literal != solver.true])

    def accept(values: list[int]) -> bool:
        arcs = model.plan_in(values)
        if arcs is not None:
            needed = needed_arcs(rules, arcs)
            best.offer(needed, len(needed))
        best.statistics.update(sat_calls=solver.calls, cuts=model.cuts)
        return arcs is not None

    def ceiling() -> float:
        best.raise_floor(paid + search.floor)
        return best.cost - paid

    # A search that is stopped must have a plan to show, and the cuts serve the proof too.
    while solver.solve():
        if accept(solver.model()):
            search.minimise(accept, ceiling)
            return
