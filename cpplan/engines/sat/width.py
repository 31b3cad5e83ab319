"""The widest plan, by MaxSAT.

The solver picks the antichain together with the plan. Whatever follows a member, however remotely,
is *past* the antichain, and is no member. The order that all plans share is first covered by the
fewest chains. Each chain holds at most one member, so only the chains without one are counted.
"""

from __future__ import annotations

from cpplan.domain.order import Order
from cpplan.domain.rules import Rules
from cpplan.engines.incumbent import Encoding, Incumbent
from cpplan.engines.sat.model import ArcModel
from cpplan.measures.width import chains, width
from cpplan.presolve.forced_order import forced_order, plan_holding
from cpplan.solvers.maxsat import CoreSearch


def maximise_width(rules: Rules, best: Incumbent) -> None:
    """The incumbent's cost is the width, negated."""
    forced = forced_order(rules, best.budget, derive=False)
    if forced is None:
        return
    names, cover = forced.order.sequence, chains(forced.order)
    best.raise_bound(-len(cover))
    model = ArcModel.of(forced.all_formulas(), best.budget)
    solver = model.solver
    member = {task: solver.new() for task in names}
    past = {task: solver.new() for task in names}
    reached = {task: solver.new() for task in names}
    for task in names:
        solver.add([-member[task], -past[task]])
        solver.add([-member[task], reached[task]])
        solver.add([-past[task], reached[task]])
    for (a, b), arc in model.arcs.items():
        solver.add([-reached[a], -arc, past[b]])
    empty = [solver.new() for _ in cover]
    for literal, chain in zip(empty, cover):
        solver.add([literal, *[member[names[task]] for task in chain]])
    search = CoreSearch(solver, dict.fromkeys(empty, 1))

    def accept(values: list[int]) -> bool:
        arcs = model.plan_in(values)
        if arcs is not None and (found := -width(Order(names, arcs))) < best.cost:
            best.offer(plan_holding(rules, arcs), found)
        best.statistics.update(sat_calls=solver.calls, cuts=model.cuts)
        return arcs is not None

    def upper_bound() -> float:
        best.raise_bound(search.lower_bound - len(cover))
        return best.cost + len(cover)

    search.minimise(accept, upper_bound)


ENCODING = Encoding(maximise_width)
