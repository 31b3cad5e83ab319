"""A lower bound on `pairs` for a long, thin problem, which is too large to state whole.

`pairs` is the sum over all tasks of their ancestors. The tasks are cut into blocks along the row.
The fewest ancestors that one block's tasks can have are found from the formulas near it alone, and
these minima add up to a bound. A good plan shows how far back each block's ancestors reach.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from cpplan.base.budget import Budget, OutOfMemory, OutOfTime
from cpplan.domain.formula import Arc
from cpplan.domain.order import Order
from cpplan.domain.rules import Rules
from cpplan.engines.sat.first_plan import WIDEST_CUT
from cpplan.engines.sat.pair_variables import PairVariables
from cpplan.engines.sat.pairs import PairSearch, Weights
from cpplan.presolve import locality
from cpplan.presolve.forced_order import ForcedOrder, forced_order

#: The tasks of a block, and how many are stated with it: after it, and before it at the most.
BLOCK, AFTER, MOST_BEFORE = 120, 20, 360
#: The tasks before a block are enough if they leave out only this share of its ancestors.
LEFT_OUT = 0.02
#: A problem with fewer tasks is better stated whole, and one with more has too large a closure.
FEWEST_TASKS, MOST_TASKS = 700, 20_000
#: A problem is solved whole if stating it takes no more work than this for each second allowed.
WHOLE_WORK = 1_700_000


class PairBlocks:
    """`row` has the named tasks, in the direction that most forced arcs take."""

    def __init__(self, rules: Rules, forced: ForcedOrder) -> None:
        self._rules, self._forced, self._formulas = rules, forced.order, forced.all_formulas()
        place = locality.row_of_tasks(self._formulas)
        if sum([place[b] - place[a] for a, b in forced.order.reduced]) < 0:
            place = {task: at for at, task in enumerate(reversed(place))}
        self.row, self.spans = list(place), locality.spans(self._formulas, place)

    @classmethod
    def of(cls, rules: Rules, budget: Budget) -> PairBlocks | None:
        """Return the blocks, or None unless the problem is thin, and too long to solve whole."""
        if not FEWEST_TASKS <= len(rules.tasks) <= MOST_TASKS:
            return None
        if (forced := forced_order(rules, budget)) is None:
            return None
        blocks = cls(rules, forced)
        if locality.widest_cut(blocks.spans, len(blocks.row)) > WIDEST_CUT:
            return None
        with suppress(OutOfTime, OutOfMemory):
            work = int(WHOLE_WORK * min(budget.remaining(), 60))
            PairVariables(forced, (), budget.with_work(work))
            return None
        return blocks

    def lower_bound(self, arcs: Sequence[Arc], budget: Budget) -> int:
        """Prove what the budget allows. `arcs` are a good plan, on which only the work depends."""
        plan, row = Order(list(self._rules.tasks), arcs), self.row
        starts, least = range(0, len(row), BLOCK), 0
        for done, start in enumerate(starts):
            budget.report(f"bounding pairs: part {done + 1:,} of {len(starts):,}")
            block, high = row[start : start + BLOCK], start + BLOCK + AFTER
            low, allowed = max(0, start - AFTER), LEFT_OUT * _ancestors(plan, block, ())
            while low > max(0, start - MOST_BEFORE) and not budget.spent():
                if _ancestors(plan, block, row[low:high]) <= allowed:
                    break
                low = max(0, low - AFTER)
            share = budget.share(min(1, 3 / (len(starts) - done)))
            beyond = _ancestors(self._forced, block, row[low:high])
            forced_within = _ancestors(self._forced, block, ()) - beyond
            least += beyond + max(forced_within, self._least_within(block, low, high, share))
        return least

    def _least_within(self, block: list[str], low: int, high: int, budget: Budget) -> int:
        """Bound the block's ancestors among the tasks between these places of the row."""
        if budget.spent():
            return 0
        near = [f for f, (a, b) in zip(self._formulas, self.spans) if low <= a and b < high]
        part = Rules({task: self._rules.tasks[task] for task in self.row[low:high]}, tuple(near))
        search = PairSearch(part, [Weights(0, 1)], budget, counted=set(block))
        with suppress(OutOfTime, OutOfMemory):
            search.run(None, lambda: None)
        return max(search.lower_bounds, default=0)


def _ancestors(order: Order, tasks: Sequence[str], but: Sequence[str]) -> int:
    """Add up how many ancestors each of the tasks has, other than those in `but`."""
    position, above = order.position, order.ancestors
    wanted = ~sum([1 << position[task] for task in but])
    return sum([(above[position[task]] & wanted).bit_count() for task in tasks])
