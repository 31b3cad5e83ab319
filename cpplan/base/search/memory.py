"""Keeping exponential work within the memory budget."""

from __future__ import annotations

from cpplan.base import limits
from cpplan.base.budget import Budget, OutOfMemory


class MemoryBudget:
    """Adds up estimates of the bytes held, and looks at the clock while it does."""

    def __init__(self, budget: Budget, most: int | None = None) -> None:
        self.budget = budget
        self.left = min(limits.MEMORY_BYTES, most or limits.MEMORY_BYTES)

    def take(self, size: int) -> None:
        self.left -= size
        if self.left < 0:
            raise OutOfMemory
        self.budget.check()
