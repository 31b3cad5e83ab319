"""The fewest arcs for the pieces that need a solver."""

from __future__ import annotations

from functools import partial

from cpplan.base.budget import Budget
from cpplan.domain.formula import Arc
from cpplan.domain.rules import Rules
from cpplan.engines.feasibility import find_first_plan
from cpplan.engines.fewest_arcs.components import Piece
from cpplan.engines.incumbent import Incumbent
from cpplan.engines.interface import Outcome
from cpplan.engines.sat.arcs import minimise_arcs


def solve_pieces(rules: Rules, arcs: list[Arc], pieces: list[Piece], budget: Budget) -> Outcome:
    """Add to the arcs that are settled already a sparsest plan of each piece, smallest first."""
    pieces.sort(key=lambda piece: len(piece.choices) + len(piece.others))
    searches: list[tuple[Rules, Incumbent]] = []
    for piece in pieces:
        formulas = piece.formulas()
        tasks = dict.fromkeys(Rules({}, formulas).named)
        own = Rules({name: rules.tasks[name] for name in tasks}, formulas)
        best = Incumbent(budget, "arcs" * (len(pieces) == 1))
        best.lower_bound = len(piece.fixed)
        # The first piece is searched at once. The others need a plan in case time runs out there.
        if searches:
            if (first := find_first_plan(own, budget)).status == "infeasible":
                return Outcome("infeasible")
            best.offer(first.arcs, len(first.arcs))
        searches.append((own, best))
    lower_bound, proved = len(arcs), True
    for at, (piece, (own, best)) in enumerate(zip(pieces, searches)):
        if len(pieces) > 1:
            budget.report(f"piece {at + 1} of {len(pieces)}")
        best.offset = lower_bound - len(piece.fixed)
        if at == len(pieces) - 1:  # the largest piece, with which the plan is whole
            best.on_offer = partial(_announce, rules, tuple(arcs))
            if best.arcs is not None:
                best.on_offer(best.arcs)
        outcome = best.after(lambda: minimise_arcs(own, best))  # noqa: B023
        if outcome.arcs is None:
            return Outcome(outcome.status)
        proved &= outcome.status == "optimal"
        lower_bound += len(outcome.arcs) if outcome.status == "optimal" else best.lower_bound
        lower_bound -= len(piece.fixed)
        arcs += outcome.arcs
    return Outcome("optimal" if proved else "feasible", tuple(dict.fromkeys(arcs)), (lower_bound,))


def _announce(rules: Rules, settled: tuple[Arc, ...], last: tuple[Arc, ...]) -> None:
    rules.found(settled + last)
