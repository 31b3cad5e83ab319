"""The independent check that records and answers vouch for what a problem leaves open."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

from cpplan.base.graphs import bits
from cpplan.checkers.claims import require_true
from cpplan.domain.formula import Arc
from cpplan.domain.line.evidence import OrderAnswer, WorkRecord
from cpplan.domain.order import Order


def require_vouched(
    order: Order,
    records: Sequence[WorkRecord],
    answers: Sequence[OrderAnswer],
    needed: Iterable[Arc],
    given_up: Collection[Arc],
) -> None:
    """Raise EngineError unless the order has each pair on which all records agree.

    It may lack a pair that the answers free, given the `needed` arcs, or that is `given_up`.
    """
    place = order.position
    earlier, later = [0] * len(place), [0] * len(place)
    for record in records:
        tasks = [place[name] for name in record.sequence]
        done, whole = 0, sum([1 << task for task in tasks])
        for task in tasks:
            earlier[task] |= done
            done |= 1 << task
            later[task] |= whole & ~done
    firm = Order(order.sequence, dict.fromkeys(needed))
    free = [each[:2] for each in answers if each.needed is False and not firm.precedes(*each[:2])]
    for task, then in enumerate(order.sequence):
        if lacking := earlier[task] & ~later[task] & ~order.ancestors[task]:
            leads = [a for a, b in free if b == then or firm.precedes(then, b)]
            for first in map(order.sequence.__getitem__, bits(lacking)):
                is_free = any(a == first or firm.precedes(a, first) for a in leads)
                fault = f"answer lets {then} precede {first}, which nothing vouches for"
                require_true(is_free or (first, then) in given_up, fault)
