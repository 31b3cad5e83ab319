"""Any plan of some formulas. A long, thin problem is solved block by block.

In one SAT model of thousands of tasks, mending a cycle in one place keeps opening others, and each
round looks at all arcs. So the formulas are taken from one end in blocks. What the earlier blocks
have decided is summed up exactly, as arcs and forbidden paths among the tasks that are named again
later. If a block then has no plan, earlier ones are opened again, and at the worst all of them.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import chain, permutations

from cpplan.base.budget import Budget
from cpplan.base.graphs import bits
from cpplan.domain.formula import Arc, Before, Formula, Not
from cpplan.domain.order import Order
from cpplan.domain.rules import Rules
from cpplan.engines.sat.model import ArcModel
from cpplan.presolve.needed_arcs import witness

#: The formulas of a block, and how many of the next are solved with it, to avoid dead ends.
BLOCK, LOOK_AHEAD = 400, 150
#: With fewer blocks than this, one model is as quick.
FEWEST_BLOCKS = 6
#: A problem is thin if no cut across it parts the tasks of more formulas than this.
WIDEST_CUT = 250


def any_plan(formulas: Sequence[Formula], budget: Budget) -> list[Arc] | None:
    """Return the arcs of a plan, or None if there is none. The conjunctions must be split."""
    if len(formulas) >= FEWEST_BLOCKS * BLOCK:
        from cpplan.presolve import locality

        place = locality.row_of_tasks(formulas)
        spans = locality.spans(formulas, place)
        if locality.widest_cut(spans, len(place)) <= WIDEST_CUT:
            in_order = sorted(range(len(formulas)), key=lambda at: spans[at][1])
            return _by_blocks([formulas[at] for at in in_order], budget)
    return ArcModel.of(formulas, budget).solve()


def _by_blocks(formulas: list[Formula], budget: Budget) -> list[Arc] | None:
    starts = range(0, len(formulas), BLOCK)
    last_block = {
        task: block
        for block, start in enumerate(starts)
        for task in Rules({}, tuple(formulas[start : start + BLOCK])).named
    }
    # For each block that is done: the literals that meet it, and the summary of all before it.
    literals: list[list[Formula]] = []
    summaries: list[list[Formula]] = [[]]
    block = first = 0
    while block < len(starts):
        budget.report(f"looking for any plan: part {block + 1:,} of {len(starts):,}")
        stated = [*summaries[first], *formulas[starts[first] : starts[block] + BLOCK + LOOK_AHEAD]]
        arcs = ArcModel.of(stated, budget).solve()
        if arcs is None and not first:
            return None
        if arcs is None:
            first = max(0, first - (block - first) - 1)
            continue
        rules, have = Rules({}, tuple(stated)), set(arcs)
        paths = Order(list(dict.fromkeys(rules.named)), arcs).holding(rules.negated)
        del literals[first:], summaries[first + 1 :]
        for done in range(first, block + 1):
            own = formulas[starts[done] : starts[done] + BLOCK]
            literals.append([one for f in own for one in witness(f, have, paths) or ()])
            decided = Rules({}, (*summaries[done], *literals[done]))
            again = [task for task in dict.fromkeys(decided.named) if last_block[task] > done]
            summaries.append(_summary(decided, again))
        block = first = block + 1
    return [*dict.fromkeys(one for one in chain(*literals) if type(one) is Before)]


def _summary(decided: Rules, kept: Collection[str]) -> list[Formula]:
    """Say of the kept tasks alone all that these literals demand of further arcs between them."""
    order = Order(list(dict.fromkeys(decided.named)), decided.candidates)
    above, below, position = order.ancestors, order.descendants, order.position
    held = order.holding(permutations(kept, 2))
    inside = sum([1 << position[task] for task in kept])

    def outermost(task: str, onward: list[int], back: list[int]) -> list[str]:
        """List the kept tasks that this one is or leads to, but for those behind another."""
        reached = (onward[position[task]] | 1 << position[task]) & inside
        return [order.sequence[at] for at in bits(reached) if not back[at] & reached]

    forbidden = dict.fromkeys(
        (first, then)
        for a, b in decided.negated
        for first in outermost(a, below, above)
        for then in outermost(b, above, below)
        if (then, first) not in held
    )
    arcs = Order(list(kept), sorted(held)).reduced
    return [*[Before(*arc) for arc in arcs], *[Not(Before(*pair)) for pair in forbidden]]
