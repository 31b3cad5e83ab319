"""An upper bound on the measure `sequences`.

Every sequence that follows a plan meets the conditions, if their negative atoms are taken as true.
So no plan has more sequences than those conditions have, and that number is seldom many times the
optimum. Where it is too hard to count, the tasks are cut into groups, and the conditions between
groups are dropped, which loses much. The groups are halves of halves, counted from the smallest up.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import accumulate
from math import comb, factorial

from cpplan.base.budget import Budget, OutOfMemory, OutOfTime
from cpplan.base.numbers import Number
from cpplan.counting.exact import count_part
from cpplan.counting.series_parallel import part_of, product, split
from cpplan.domain.formula import TRUE, Before, Formula, Not, simplified, split_conjunctions
from cpplan.domain.order import Order
from cpplan.domain.plan import Plan
from cpplan.domain.rules import Rules
from cpplan.measures.sequences import most_sequences
from cpplan.presolve import locality
from cpplan.presolve.forced_order import forced_order

#: A group of up to so many tasks is not halved.
SMALL_GROUP = 14
#: The time for the bound where no search has set any aside.
QUICK_SECONDS = 0.25
#: With more tasks, the numbers alone take too long.
MOST_TASKS = 20_000


def quick_bound(rules: Rules, part: Plan) -> Number:
    """Bound the plans of the rules that have the arcs of `part`, in a fraction of a second."""
    by_chains = most_sequences(rules, part)
    return min(by_chains, bound_by_groups(rules, Budget(QUICK_SECONDS)) or by_chains)


def bound_by_groups(rules: Rules, budget: Budget) -> int | None:
    """Return the best bound that the budget allows, or None if that allows none."""
    try:
        if len(rules.tasks) > MOST_TASKS or (forced := forced_order(rules, budget)) is None:
            return None
    except OutOfTime:
        return None
    relaxed = (simplified(f, lambda atom: type(atom) is Not or None) for f in forced.all_formulas())
    formulas = split_conjunctions([formula for formula in relaxed if formula is not TRUE])
    place = locality.row_of_tasks(formulas)
    row = list(place)
    whole = _Group(0, len(row), list(zip(locality.spans(formulas, place), formulas)))
    groups = [whole]
    for group in groups:
        groups += group.halve()
    with suppress(OutOfTime, OutOfMemory):
        for group in sorted(groups, key=lambda group: group.high - group.low):
            group.count = _count(row[group.low : group.high], group.formulas, budget)
    return whole.bound() * factorial(len(rules.tasks)) // factorial(len(row))


class _Group:
    """The tasks between two places of the row, and the formulas, with their spans, among them."""

    def __init__(self, low: int, high: int, spanned: list[tuple[tuple[int, int], Formula]]) -> None:
        self.low, self.high = low, high
        self._spanned = [one for one in spanned if low <= one[0][0] and one[0][1] < high]
        self.formulas = [formula for _, formula in self._spanned]
        self.count: int | None = None
        self._halves: list[_Group] = []

    def halve(self) -> list[_Group]:
        """Cut near the middle, where that drops the fewest formulas. Return the halves, if any."""
        low, size = self.low, self.high - self.low
        if size > SMALL_GROUP:
            change = [0] * (size + 1)
            for (first, last), _ in self._spanned:
                change[first - low + 1] += 1
                change[last - low + 1] -= 1
            dropped = list(accumulate(change))
            cut = low + min(range(size * 2 // 5, size * 3 // 5 + 1), key=dropped.__getitem__)
            self._halves = [_Group(*ends, self._spanned) for ends in ((low, cut), (cut, self.high))]
        return self._halves

    def bound(self) -> int:
        if self.count is not None:
            return self.count
        if not self._halves:
            return factorial(self.high - self.low)
        left, right = self._halves
        return comb(self.high - self.low, left.high - left.low) * left.bound() * right.bound()


def _count(names: Sequence[str], formulas: Sequence[Formula], budget: Budget) -> int:
    order = Order(names, dict.fromkeys([f for f in formulas if type(f) is Before]))
    factors, parts = split(part_of(order, [f for f in formulas if type(f) is not Before]), budget)
    return product([*factors, *[count_part(part, budget) or 0 for part in parts]])
