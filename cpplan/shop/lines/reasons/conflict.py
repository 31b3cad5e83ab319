"""Why there is no line: a minimal conflict among the conditions and the rules."""

from __future__ import annotations

from functools import partial
from time import monotonic

from cpplan.base.budget import GRACE_SECONDS, Budget, OutOfMemory, OutOfTime
from cpplan.base.search.minimal_subset import shrink
from cpplan.domain.entities import Condition
from cpplan.domain.rules import Rules
from cpplan.results.plan import Conflict
from cpplan.shop.lines.conditions import conditions_for
from cpplan.shop.lines.dispatch import close, job_for
from cpplan.shop.lines.greedy import offer_sequence
from cpplan.shop.lines.incumbent import LineIncumbent

#: The work for each test of the first pass.
_QUICK = 60_000
#: After so many seconds, the compiled kernel is worth loading. It changes only the speed.
_KERNEL_SECONDS = 1.0


def find_line_conflict(rules: Rules, failed: LineIncumbent, budget: Budget) -> Conflict:
    """Shrink the conditions and rules of a request that has no line. Its numbers stay fixed.

    A first pass leaves out only what is quickly shown to play no part. That keeps the parts of
    a simple reason together, where another choice could call for hard proofs.
    """
    instance, budget, began = failed.instance, budget.grace(GRACE_SECONDS), monotonic()
    cells = dict.fromkeys([member.cited for rule in instance.rules for member in rule.members])
    # Those at the end are the first to be left out, and most conditions play no part.
    cited: list[Condition] = [*cells, *rules.conditions]
    with_line: list[set[int]] = []

    def has_line(chosen: list[int], work: int | None) -> bool:
        kept = {cited[at] for at in chosen if at < len(cells)}
        formulas = [rules.formulas[at - len(cells)] for at in chosen if at >= len(cells)]
        conditions = conditions_for(Rules(rules.tasks, tuple(formulas)), instance, budget)
        fewer = instance.replace(rules=[rule.only(kept) for rule in instance.rules])
        incumbent = LineIncumbent(fewer, failed.goal, failed.given)
        incumbent.raise_bound(incumbent.value - 1)  # With this bound, any line ends the search.
        if conditions.sequence:
            offer_sequence(incumbent, conditions.sequence)
            job = job_for(conditions, incumbent, budget, work)
            close(job.replace(wants_kernel=monotonic() > began + _KERNEL_SECONDS))
        return incumbent.answer is not None

    def conflict_in(chosen: list[int], work: int | None = None) -> list[int] | None:
        try:
            if not any(known.issuperset(chosen) for known in with_line):
                if not has_line(chosen, work):
                    return chosen
                with_line.append(set(chosen))
        except (OutOfTime, OutOfMemory):
            if work is None or budget.spent():
                raise OutOfTime from None
        return None

    needed, minimal = shrink(range(len(cited)), partial(conflict_in, work=_QUICK))
    if minimal:
        needed, minimal = shrink(needed, conflict_in)
    return Conflict(tuple(sorted([cited[at] for at in needed], key=lambda c: c.line)), minimal)
