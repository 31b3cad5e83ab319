"""Parts that lock each other: no direction parts them in two, however they are shared out."""

from __future__ import annotations

from cpplan.base.budget import Budget
from cpplan.base.graphs import bits
from cpplan.base.search.minimal_subset import shrink
from cpplan.product.geometry.bitsets import Product
from cpplan.product.geometry.cuts import StrongComponents


def locked_group(product: Product, budget: Budget, parts: int | None = None) -> int:
    """Some of the parts that are strongly connected along every axis, or 0.

    Such a group proves that there is no process, since some join would have to split it.
    """
    return locked_among(product.blockers, product.parts if parts is None else parts, budget)


def locked_among(blockers: list[list[int]], parts: int, budget: Budget) -> int:
    """Do the same from a table like `Product.blockers` alone."""
    pending = [parts]
    while pending:
        budget.check()
        group = pending.pop()
        if group & group - 1:
            splits = (StrongComponents(blockers, a)[group] for a in range(len(blockers) // 2))
            split = next((components for components in splits if len(components) > 1), None)
            if split is None:
                return group
            pending += [component for component, _ in split]
    return 0


def least_locked(product: Product, budget: Budget, group: int) -> tuple[list[int], bool]:
    """A pair that locks if there is one, or else a minimal part of this locked group."""
    for part in range(product.size):
        always = product.parts
        for blockers in product.blockers:
            always &= blockers[part]
        if always:
            return [part, next(bits(always))], True

    def fault(parts: list[int]) -> list[int] | None:
        return list(bits(locked_group(product, budget, sum(1 << p for p in parts)))) or None

    return shrink(list(bits(group)), fault)
