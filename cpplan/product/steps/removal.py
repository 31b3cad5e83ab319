"""The fewest parts to take off so that one comes out."""

from __future__ import annotations

from collections.abc import Sequence

from ortools.sat.python import cp_model

from cpplan.base.budget import Budget
from cpplan.base.errors import EngineError
from cpplan.base.graphs import bits
from cpplan.base.result import Status
from cpplan.checkers.plan import holds as is_true
from cpplan.checkers.process import removal_faults
from cpplan.domain.formula import And, Before, Formula, Or, Term, leaves, on_sequences
from cpplan.domain.problem import unchecked_problem
from cpplan.product.geometry.bitsets import Product
from cpplan.product.part_order import PartOrder
from cpplan.product.steps.gravity import Gravity
from cpplan.product.steps.wording import Wording
from cpplan.solvers.cpsat import run_cpsat


def fewest_removals(product: Product, target: int, budget: Budget) -> tuple[Status, list[int]]:
    """Order single parts so that each is free when its turn comes, with the target last.

    The conditions on the order of parts hold in reverse: a nut comes off before its bolt.
    """
    model, size = cp_model.CpModel(), product.size
    # The parts that stay all have the turn `size`.
    turns = [model.new_int_var(0, size, "") for _ in range(size)]
    taken = [model.new_bool_var("") for _ in range(size)]
    sooner: dict[tuple[int, int], cp_model.IntVar] = {}

    def off_before(a: int, b: int) -> cp_model.IntVar:
        """If true, a is gone by the time that b is taken off."""
        if (a, b) not in sooner:
            literal = sooner[a, b] = model.new_bool_var("")
            model.add(turns[a] < turns[b]).only_enforce_if([literal, taken[b]])
            model.add_bool_or([~literal, ~taken[b], taken[a]])
        return sooner[a, b]

    def holds(formula: Formula) -> cp_model.IntVar:
        if isinstance(formula, Before):
            return off_before(product.part[formula.then], product.part[formula.first])
        assert isinstance(formula, And | Or)
        gate, parts = model.new_bool_var(""), list(map(holds, formula.parts))
        add = model.add_bool_and if isinstance(formula, And) else model.add_bool_or
        add(parts).only_enforce_if(gate)
        return gate

    for part in range(size):
        budget.check()
        model.add(turns[part] == size).only_enforce_if(~taken[part])
        model.add(turns[part] < size).only_enforce_if(taken[part])
        hits = {hit[part] for hit in product.blockers}
        ways = []
        for hit in sorted(h for h in hits if not any(o != h and o & h == o for o in hits)):
            ways.append(model.new_bool_var(""))
            model.add_bool_and([off_before(o, part) for o in bits(hit)]).only_enforce_if(ways[-1])
        model.add_bool_or([~taken[part], *ways])
    for formula in order_conditions(product, budget):
        model.add_bool_or([holds(formula)])
    model.add_bool_or([taken[target]])
    model.minimize(sum(taken))
    answer = run_cpsat(model, budget, largest=size)
    if (values := answer.values) is None:
        return answer.status, []
    order = sorted(range(size), key=lambda part: (values[turns[part].index], -part))
    return answer.status, order[: order.index(target) + 1]


def order_conditions(product: Product, budget: Budget) -> list[Formula]:
    """Give the conditions that compare parts or liaisons, as conditions on the order of parts."""
    problem = product.problem
    unary = {problem.names[task] for task in product.unary}
    kept = [
        condition
        for condition in problem.conditions
        if not any(isinstance(a, Term) or unary & {*a} for a, _ in leaves(condition.formula))
    ]
    order = PartOrder(unchecked_problem(problem, conditions=tuple(kept)), None, budget)
    return [on_sequences(condition.formula) for condition in order.ordering.conditions]


def like_parts_together(gravity: Gravity, order: list[int], budget: Budget) -> list[int]:
    """Bring each part forward to the last one of its kind, where it is free by then."""
    product, rows = gravity.product, Wording(gravity).row
    formulas = order_conditions(product, budget.grace(1))
    for part in order[:-1]:
        at = order.index(part)
        earlier = [place for place in range(at) if rows[order[place]] == rows[part]]
        if earlier and not budget.spent():
            cut = earlier[-1] + 1
            changed = [*order[:cut], part, *order[cut:at], *order[at + 1 :]]
            left = product.parts ^ sum([1 << gone for gone in order[:cut]])
            if gravity.free(1 << part, left) and _keeps(formulas, product, changed):
                order = changed
    return order


def _keeps(formulas: list[Formula], product: Product, order: Sequence[int]) -> bool:
    """`a -> b` is broken if a is taken off while b is still there."""
    names = list(product.part)
    turn = {names[part]: at for at, part in enumerate(order)}

    def truth(leaf: Before | Term, _: bool) -> bool:
        assert isinstance(leaf, Before)
        return leaf.first not in turn or turn.get(leaf.then, len(order)) < turn[leaf.first]

    return all(is_true(formula, truth) for formula in formulas)


def certify(product: Product, removals: Sequence[tuple[str, str]], budget: Budget) -> None:
    """Raise EngineError unless each part is free along its direction, and the conditions hold."""
    for fault in removal_faults(product.problem, removals):
        raise EngineError(f"an engine's removals are wrong: {fault}")
    order = [product.part[name] for name, _ in removals]
    if not _keeps(order_conditions(product, budget.grace(1)), product, order):
        raise EngineError("an engine's removals break a condition")
