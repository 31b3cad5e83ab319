"""The conditions that records call for, checked."""

from __future__ import annotations

from cpplan.checkers.records import require_vouched
from cpplan.domain.formula import Before, split_conjunctions
from cpplan.domain.line.evidence import ASSUMED
from cpplan.domain.order import Order
from cpplan.domain.rules import rules_of
from cpplan.results.plant.records import Learned
from cpplan.shop.records.conditions import safe_problem
from cpplan.shop.records.doubts import doubts_on
from cpplan.shop.records.knowledge import Knowledge


def learned_from(known: Knowledge) -> Learned:
    """Raises OutOfTime, or InputError if no sequence follows the records."""
    problem, size = safe_problem(known), len(known.names)
    parts = split_conjunctions(rules_of(problem).formulas)
    order = Order(known.names, dict.fromkeys([p for p in parts if isinstance(p, Before)]))
    answers = () if known.alternatives else known.answers
    needed, given_up = [*known.stated, *known.confirmed], set(known.pairs(known.dropped))
    require_vouched(order, known.records, answers, needed, given_up)
    arcs = tuple(sorted([(a, b) for a, b in order.reduced], key=lambda arc: known.number[arc[1]]))
    assumed = {each.formula for each in problem.conditions if each.label == ASSUMED}
    notes, is_safe = doubts_on(known)
    return Learned(
        problem,
        arcs,
        tuple([arc for arc in arcs if arc in assumed]),
        size * (size - 1) // 2 - order.pairs,
        is_safe,
        known.alternatives,
        tuple([record.source for record in known.records]),
        notes=tuple(notes),
    )
