"""The number of total orders that follow a partial order."""

from __future__ import annotations

from cpplan.core.budget import Budget
from cpplan.core.order import Order
from cpplan.core.remainders import count_part
from cpplan.core.series_parallel import part_of, product, split


def count_extensions(order: Order, budget: Budget) -> int:
    """Exact. Raises OutOfTime or OutOfMemory when the budget is spent."""
    factors, parts = split(part_of(order), budget)
    for part in parts:
        count = count_part(part, budget)
        assert count is not None
        factors.append(count)
    return product(factors)
