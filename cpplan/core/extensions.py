"""The number of total orders that follow a partial order."""

from __future__ import annotations

from cpplan.core.budget import Budget
from cpplan.core.order import Order


def count_extensions(order: Order, budget: Budget) -> int:
    """Exact. Raises OutOfTime when the budget is spent."""
    ways = {0: 1}
    for _ in order.sequence:
        following: dict[int, int] = {}
        for placed, count in ways.items():
            budget.check()
            for task, above in enumerate(order.ancestors):
                if not placed >> task & 1 and above & placed == above:
                    grown = placed | 1 << task
                    following[grown] = following.get(grown, 0) + count
        ways = following
    return sum(ways.values())
