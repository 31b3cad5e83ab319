"""Claims on plans: the formulas that they need refuted, and the adding up of their bounds.

A level of the objective is a weighted sum of terms that are 0 or 1. A core is a set of terms of
which every plan makes at least one true. Their sum is then 1, plus 1 if two are true, plus 1 if
three are, and so on. So a weight can be taken from each of the terms, and be given to the bound and
to each of those counts, without changing any plan's cost. No weight falls below 0, so no plan costs
less than the bound. A plan that costs just the bound makes no term true that still has a weight.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any, TypeAlias

from cpplan.base.budget import polled
from cpplan.base.errors import EngineError
from cpplan.base.numbers import Number, ratio, spell_exactly
from cpplan.checkers.plan import certified_plan
from cpplan.domain.plan import order_of
from cpplan.domain.problem import Problem
from cpplan.proofs.trusted import fields
from cpplan.proofs.trusted.cnf import TRUE, Cnf
from cpplan.proofs.trusted.fields import Damaged, Refused, field, listed, require, sized, typed
from cpplan.proofs.trusted.orders import OrderClauses

MEASURES = ("arcs", "pairs", "makespan")
#: The weight of each of the measures in one level of an objective.
Weights: TypeAlias = "dict[str, Number]"
#: A formula's name, the formula, and literals that a solver does well to derive in this order.
Obligation: TypeAlias = tuple[str, Cnf, list[int]]
_TERM = rf"(?:([0-9]{{1,200}}(?:\.[0-9]{{1,200}}|/[1-9][0-9]{{0,200}})?)\*)?({'|'.join(MEASURES)})"


def read_levels(objective: str) -> list[Weights]:
    """Read an objective in the one form that claims have, like `10*arcs + pairs,makespan`."""
    levels = []
    for level in objective.split(","):
        weights: Weights = dict.fromkeys(MEASURES, 0)
        for term in level.split(" + "):
            if not (match := re.fullmatch(_TERM, term)):
                raise Damaged(f"`objective` must be a list of sums of {', '.join(MEASURES)}")
            weights[match[2]] += ratio(Fraction(match[1] or 1), 1)
        levels.append(weights)
    return levels


def costs(problem: Problem, arcs: Any, levels: list[Weights], every_sequence: bool) -> list[Number]:
    """Check that the arcs are a plan of the problem, and give its cost at each level."""
    try:
        plan = certified_plan(problem, arcs, every_sequence)
    except EngineError as error:
        raise Refused(str(error).replace("an engine's", "the proof's", 1)) from None
    values = {"arcs": len(plan.arcs), "makespan": plan.makespan, "pairs": 0}
    if any(weights["pairs"] for weights in levels):
        values["pairs"] = order_of(plan).pairs
    return [sum([weights[name] * values[name] for name in MEASURES]) for weights in levels]


def plan_obligations(problem: Problem, claim: Any) -> Iterator[Obligation]:
    """Check all of a claim but its formulas, and give those. It is true if none has a model.

    Each formula must be used before the next is asked for, since they share their clauses.
    """
    every_sequence = field(claim, "every_sequence", bool)
    order = OrderClauses(cnf := Cnf(), problem, every_sequence)
    order.add_facts(field(claim, "facts", dict))
    if claim["status"] == "infeasible":
        yield "no-plan", cnf, []
        return
    levels = read_levels(field(claim, "objective", str))
    pairs = [sized(arc, 2, "an arc") for arc in listed(claim, "arcs", list)]
    arcs = [(fields.task(a, order.times), fields.task(b, order.times)) for a, b in pairs]
    values = costs(problem, arcs, levels, every_sequence)
    for key in ("value", "bound"):
        stated = field(claim, key, list) if len(levels) > 1 else [claim.get(key)]
        truth = ", ".join(map(spell_exactly, values))
        stated = [fields.number(each, f"`{key}`") for each in stated]
        require(stated == values, f"the stated {key} is not that of the proof's plan, {truth}")
    evidence = sized(listed(claim, "levels", dict), len(levels), "`levels`")
    for rank, (weights, value, given) in enumerate(zip(levels, values, evidence), 1):
        level = _Level(order, weights, listed(given, "makespans", int))
        for core in polled(listed(given, "cores", list)):
            level.add_core(*sized(core, 2, "a core"))
        bound = spell_exactly(level.bound)
        require(level.bound == value, f"the cores add up to {bound}, not {spell_exactly(value)}")
        # From here to the cut, the clauses say that some core fails, so they are not kept.
        cut = len(cnf.clauses)
        yield f"level-{rank}", cnf, level.deny_cores()
        del cnf.clauses[cut:]
        if rank < len(levels):
            level.keep_to_bound()


class _Level:
    """One level's bound, and the weight that each term has left."""

    def __init__(self, order: OrderClauses, weights: Weights, makespans: list[int]) -> None:
        self.order, self.bound = order, ratio(0, 1)
        self._of_pairs = {"arc": weights["arcs"], "path": weights["pairs"]}
        self._cores: list[tuple[Number, tuple[int, ...]]] = []
        self._left: dict[tuple[Any, ...], Number] = {}
        # The makespan is at least the sum of the gaps below those of the moments that it reaches.
        self._gaps = {b: b - a for a, b in pairwise([0, *makespans])}
        require(all(a < b for a, b in pairwise([0, *makespans])), "the makespans do not rise")
        self._of_time = ratio(weights["makespan"], order.scale)

    def _weight(self, term: tuple[Any, ...]) -> Number:
        if term in self._left:
            return self._left[term]
        if term[0] == "makespan":
            return self._of_time * self._gaps.get(term[1], 0)
        return self._cores[term[1]][0] if term[0] == "count" else self._of_pairs[term[0]]

    def _literal(self, term: list[Any]) -> int:
        """Check a term's form, and give the literal that means that the term is 1."""
        kind, order = term[0] if term else None, self.order
        if kind in ("arc", "path"):
            a, b = [fields.task(name, order.times) for name in sized(term, 3, "a term")[1:]]
            return order.arc(a, b) if kind == "arc" else order.path(a, b)
        if kind == "makespan":
            return order.late(None, typed(sized(term, 2, "a term")[1], int, "a makespan"))
        if kind != "count":
            raise Damaged("a term must be an arc, a path, a makespan or a count")
        _, index, count = sized(term, 3, "a term")
        require(typed(count, int, "a count") >= 2, "a count below 2 has no weight")
        return order.cnf.at_least(count, fields.item(self._cores, index, "core")[1])

    def add_core(self, stated_weight: Any, terms: Any) -> None:
        weight, literals = fields.number(stated_weight, "a core's weight"), []
        require(weight > 0, "a core's weight is not above 0")
        for term in typed(terms, list, "a core's terms"):
            literals.append(self._literal(typed(term, list, "a term")))
            self._left[tuple(term)] = left = self._weight(tuple(term)) - weight
            require(left >= 0, "the cores take more from a term than it weighs")
        self._cores.append((weight, tuple(literals)))
        self.bound += weight

    def deny_cores(self) -> list[int]:
        """State that some core has no true term. Give the literals for "all hold up to this"."""
        cnf, so_far = self.order.cnf, [TRUE]
        for _, literals in self._cores:
            so_far.append(cnf.new())
            cnf.add(-so_far[-1], *literals)
            for literal in literals:
                cnf.add(-so_far[-2], -literal, so_far[-1])
        cnf.add(-so_far[-1])
        return so_far[1:]

    def keep_to_bound(self) -> None:
        """State what is true of the plans that cost just the bound, for the levels to come."""
        order = self.order
        terms: list[list[Any]] = [["arc", *pair] for pair in order.arcs]
        terms += [["path", *pair] for pair in order.paths]
        terms += [["makespan", moment] for moment in self._gaps]
        for index, (_, literals) in enumerate(self._cores):
            order.cnf.add(*literals)
            counts = range(2, len(literals) + 1)
            terms += [["count", index, n] for n in counts if self._weight(("count", index, n))][:1]
        for term in terms:
            if self._weight(tuple(term)):
                order.cnf.add(-self._literal(term))
