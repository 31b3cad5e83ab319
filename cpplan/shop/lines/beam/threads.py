"""Passes from both ends at once. The compiled kernel does not hold Python's lock."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor

from cpplan.base.budget import Budget, OutOfTime
from cpplan.base.search.turns import ENDLESS
from cpplan.shop.lines.beam.passes import Outcome


def side_by_side(passes: Sequence[Callable[[Budget], Outcome]], budget: Budget) -> list[Outcome]:
    """Run the passes. A proof by one ends the others, which could not have found a line."""
    budgets, work = [budget.with_work(ENDLESS) for _ in passes], [0.0] * len(passes)

    def stop() -> None:
        for own in budgets:
            own.work = -1

    def run(at: int) -> Outcome:
        try:
            found = passes[at](budgets[at])
        except OutOfTime:
            return Outcome()
        work[at] = ENDLESS - budgets[at].work
        if found.complete:
            stop()
        return found

    with ThreadPoolExecutor(min(budget.threads, len(passes))) as pool:
        try:
            outcomes = list(pool.map(run, range(len(passes))))
        finally:
            stop()
    if not any(found.complete for found in outcomes):  # or the work would depend on the threads
        budget.work -= sum(work)
    return outcomes
