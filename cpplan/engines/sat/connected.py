"""Groups of tasks that every plan connects, whichever way its arcs point."""

from __future__ import annotations

from collections.abc import Sequence

from cpplan.base.budget import Budget
from cpplan.base.graphs import connected_groups
from cpplan.domain.formula import Before, Formula
from cpplan.domain.rules import Rules
from cpplan.presolve.clauses import require
from cpplan.solvers.sat import SatSolver

#: The most times that the groups are split, and the most propagations for each time.
MOST_ROUNDS, ROUND_WORK = 30, 2_000_000


def always_connected(
    names: Sequence[str], formulas: Sequence[Formula], budget: Budget
) -> list[list[str]]:
    """Split the tasks into groups, each of which lies within one connected part of every plan.

    A plan falls apart only if the tasks can be given two colours so that each formula is met by
    arcs within a colour. Groups are split by such colourings until there is no more. Cycles and
    negative atoms are ignored, which can only split them further.
    """
    fixed = connected_groups(names, [f for f in formulas if type(f) is Before])
    solver = SatSolver(budget)
    colour: dict[str, int] = {}
    for group in fixed:
        colour |= dict.fromkeys(group, solver.new())

    def within_a_colour(literal: Formula) -> int:
        if type(literal) is not Before or colour[literal.first] == colour[literal.then]:
            return solver.true
        same, first, then = solver.new(), colour[literal.first], colour[literal.then]
        solver.add_all([[-same, -first, then], [-same, first, -then]])
        return same

    for formula in formulas:
        require(solver, formula, within_a_colour)
    groups = connected_groups(names, Rules({}, tuple(formulas)).candidates)
    for _ in range(MOST_ROUNDS):
        parted = []
        for group in groups:
            first, *others = dict.fromkeys([colour[task] for task in group])
            parted.append(solver.new())
            solver.add_all([[-parted[-1], -first], [-parted[-1], *others]])
        solver.add([-(asked := solver.new()), *parted])
        if (answer := solver.attempt([asked], ROUND_WORK)) is None:
            break
        if not answer:
            return groups
        values = solver.model()
        halves = ([t for t in g if (values[colour[t]] > 0) == s] for g in groups for s in (0, 1))
        groups = list(filter(None, halves))
    return fixed
