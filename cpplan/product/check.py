"""Go or no-go for a product and its strategy, and why."""

from __future__ import annotations

from contextlib import suppress

from cpplan.base.budget import Budget, OutOfMemory, OutOfTime
from cpplan.base.graphs import bits
from cpplan.base.search.minimal_subset import shrink
from cpplan.domain.entities import Condition
from cpplan.domain.formula import Arc
from cpplan.domain.order import Order
from cpplan.domain.problem import Problem, unchecked_problem
from cpplan.product.geometry.bitsets import Product
from cpplan.product.geometry.interlocks import least_locked, locked_group
from cpplan.product.geometry.names import ProcessBuilder, Tree
from cpplan.product.search.deciders import Decider, denied
from cpplan.product.search.feasibility import decider_for
from cpplan.product.search.sampling import widest_sample
from cpplan.results.product import ProductConflict, ProductDiagnosis


def diagnose(product: Product, budget: Budget) -> ProductDiagnosis:
    conditions = product.problem.conditions
    try:
        if group := locked_group(product, budget):
            return ProductDiagnosis(
                "infeasible", _lock(product, *least_locked(product, budget, group))
            )
        decider = decider_for(product, budget)
        tree = decider.find(conditions)
    except (OutOfTime, OutOfMemory):
        return _without_proofs(product, budget)
    if tree is not None:
        return _feasible_diagnosis(product, decider, tree, budget)
    conflict = explain(product, budget, decider)
    if conflict.fault in ("strategy", "union"):
        with suppress(OutOfTime, OutOfMemory):
            repair = tuple(decider.repair(conditions))
            return ProductDiagnosis("infeasible", conflict, repair, complete=conflict.minimal)
    complete = conflict.fault == "product" and conflict.minimal
    return ProductDiagnosis("infeasible", conflict, complete=complete)


def _without_proofs(product: Product, budget: Budget) -> ProductDiagnosis:
    """After a limit, one process that turns up quickly still makes it a go."""
    for tree in widest_sample(product, budget, [])[0].trees():
        return ProductDiagnosis(
            "feasible", complete=False, process=ProcessBuilder(product).process(tree)
        )
    return ProductDiagnosis("unknown", complete=False)


def _feasible_diagnosis(
    product: Product, decider: Decider, tree: Tree, budget: Budget
) -> ProductDiagnosis:
    conditions = product.problem.conditions
    before: dict[int, int] = {}
    redundant = []
    complete = False
    with suppress(OutOfTime, OutOfMemory):
        for task, earlier in decider.forced(conditions):
            before[task] = earlier
        for at, condition in enumerate(conditions):
            budget.report(f"is line {condition.line} redundant")
            if decider.find([*conditions[:at], *conditions[at + 1 :], denied(condition)]) is None:
                redundant.append(condition)
        complete = True
    return ProductDiagnosis(
        "feasible",
        forced=_reduced(product, before),
        redundant=tuple(redundant),
        complete=complete,
        process=ProcessBuilder(product).process(tree),
    )


def _reduced(product: Product, before: dict[int, int]) -> tuple[Arc, ...]:
    names = product.problem.names
    pairs = sorted((first, then) for then, earlier in before.items() for first in bits(earlier))
    return Order(names, [(names[first], names[then]) for first, then in pairs]).reduced


def explain(product: Product, budget: Budget, decider: Decider | None = None) -> ProductConflict:
    """The conflict of a product that is known to have no process that meets its conditions."""
    problem = product.problem
    conflict = ProductConflict(problem.conditions, minimal=False)
    with suppress(OutOfTime, OutOfMemory):
        if group := locked_group(product, budget):
            return _lock(product, *least_locked(product, budget, group))
        asked = decider or decider_for(product, budget)
        if not problem.conditions or asked.find([]) is None:
            conflict = _lock(product, list(range(product.size)), False)
            return _lock(product, *_parts_in_the_way(product, budget))

        def fault(conditions: list[Condition]) -> list[Condition] | None:
            return asked.suspects(conditions) if asked.find(conditions) is None else None

        needed, minimal = shrink(problem.conditions, fault)
        conflict = ProductConflict(tuple(needed), minimal)
        freed = decider_for(Product(_unhindered(problem)), budget)
        return conflict.replace(fault="strategy" if freed.find(needed) is None else "union")
    return conflict


def _unhindered(problem: Problem) -> Problem:
    tasks = tuple([task.replace(needs=()) for task in problem.tasks])
    return unchecked_problem(problem, tasks=tasks, blocking=())


def _parts_in_the_way(product: Product, budget: Budget) -> tuple[list[int], bool]:
    """For parts that could be parted, but never into two sides that each hang together."""

    def fault(parts: list[int]) -> list[int] | None:
        fewer = product.blocked_only(sum(1 << part for part in parts))
        return parts if decider_for(fewer, budget).find([]) is None else None

    return shrink(range(product.size), fault)


def _lock(product: Product, parts: list[int], minimal: bool) -> ProductConflict:
    locked = sum(1 << part for part in parts)
    blocking = product.blocked_only(locked).problem.blocking
    return ProductConflict((), minimal, None, "product", product.part_names(locked), blocking)
