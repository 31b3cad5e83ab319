"""The fewest arcs: simplify, split, and give each piece to the search that suits it."""

from __future__ import annotations

from cpplan.base.budget import Budget, OutOfTime
from cpplan.domain.rules import Rules
from cpplan.engines.fewest_arcs.branch_and_bound import solve_small
from cpplan.engines.fewest_arcs.components import Piece, split
from cpplan.engines.interface import Outcome


def sparsest(rules: Rules, budget: Budget) -> Outcome:
    hard: list[Piece] = []
    try:
        arcs, pieces = split(rules, budget)
        for piece in pieces:
            budget.check()
            status, added = solve_small(piece)
            if status == "infeasible":
                return Outcome("infeasible")
            if status == "unknown":
                hard.append(piece)
            arcs += added
        outcome = Outcome("optimal", tuple(arcs))
        if hard:  # loading the solver takes longer than most files do without it
            from cpplan.engines.fewest_arcs.by_maxsat import solve_pieces

            outcome = solve_pieces(rules, arcs, hard, budget)
        return outcome.replace(statistics={"pieces": len(pieces), "sat_pieces": len(hard)})
    except OutOfTime:
        return Outcome("unknown")
