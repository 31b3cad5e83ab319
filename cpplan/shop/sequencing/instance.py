"""A question as the searches see it: numbered items, their order, and costs in whole units."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise

from cpplan.base import limits
from cpplan.base.budget import Budget
from cpplan.base.errors import LimitError
from cpplan.base.numbers import Number
from cpplan.base.record import Record
from cpplan.base.search.incumbent import Incumbent
from cpplan.domain.formula import And, Before, Formula, Or
from cpplan.domain.statements import Changeover
from cpplan.results.sequence import DIRECTION, Charge
from cpplan.shop.sequencing.geometry import Geometry
from cpplan.shop.units import in_whole_units

#: No sequence may cost this much, so that sums and dual values stay within 64 bits.
MOST_UNITS = 2**57


class Instance(Record):
    """Items to put in order: tasks, or a product's parts and then some of its unary tasks.

    `arcs` must all hold, and so must `choices`, which are formulas without negation. For each key,
    `values` numbers the items' values from 1, with 0 for none, and `prices` has its cost.
    `pairs[a][b]` is the cost of b straight after a; it is empty if there is no such cost.
    """

    names: tuple[str, ...]
    arcs: Sequence[tuple[int, int]]
    choices: Sequence[Formula]
    values: Sequence[Sequence[int]]
    prices: Sequence[int]
    pairs: Sequence[dict[int, int]]
    unit: Number
    geometry: Geometry | None = None
    direction_price: int = 0

    @property
    def size(self) -> int:
        return len(self.names)

    @property
    def visible(self) -> int:
        """How many items count. The others come last in `names`, and separate no neighbours."""
        return self.geometry.size if self.geometry else self.size

    @cached_property
    def number(self) -> dict[str, int]:
        return {name: at for at, name in enumerate(self.names)}

    @cached_property
    def successors(self) -> list[list[int]]:
        return successors_of(self.size, self.arcs)

    @cached_property
    def topological(self) -> list[int]:
        return in_order(self.successors)

    def cost(self, order: Sequence[int]) -> int:
        order = [item for item in order if item < self.visible] if self.geometry else order
        cost = sum([self.pairs[a].get(b, 0) for a, b in pairwise(order)]) if self.pairs else 0
        for values, price in zip(self.values, self.prices):
            used = filter(None, map(values.__getitem__, order))
            cost += price * sum([a != b for a, b in pairwise(used)])
        if self.geometry and self.direction_price:
            turns = sum([a != b for a, b in pairwise(self.geometry.directions(order))])
            cost += self.direction_price * turns
        return cost

    def mirrored(self) -> Instance:
        """The instance whose orders are these, from last to first."""
        pairs: list[dict[int, int]] = [{} for _ in self.pairs]
        for a, row in enumerate(self.pairs):
            for b, cost in row.items():
                pairs[b][a] = cost
        arcs = [(b, a) for a, b in self.arcs]
        return self.replace(arcs=arcs, choices=list(map(_mirrored, self.choices)), pairs=pairs)


class SequenceIncumbent(Incumbent[Sequence[int]]):
    """The cheapest order so far. Each value of an attribute but the first costs one change."""

    def __init__(self, instance: Instance) -> None:
        least = sum(p * (max(own) - 1) for p, own in zip(instance.prices, instance.values))
        super().__init__(least, MOST_UNITS)
        self.instance = instance

    @property
    def order(self) -> Sequence[int]:
        """The order, which is empty while there is none."""
        return self.answer or ()

    def offer(self, order: Sequence[int]) -> None:
        if order and (value := self.instance.cost(order)) < self.value:
            self.keep(order, value)


def instance_of(
    names: tuple[str, ...],
    formulas: Iterable[Formula],
    charges: Iterable[Charge],
    changeovers: Sequence[Changeover],
    geometry: Geometry | None,
    budget: Budget,
) -> Instance:
    """Number the items, and scale the costs. The formulas have no negation and no outer `and`."""
    number = {name: at for at, name in enumerate(names)}
    arcs, choices = dict[tuple[int, int], None](), []
    for formula in formulas:
        if type(formula) is Before:
            arcs[number[formula.first], number[formula.then]] = None
        else:
            choices.append(formula)
    budget.check()
    charges = [charge for charge in charges if charge.cost]
    stated = list({*[charge.cost for charge in charges], *[each.cost for each in changeovers]})
    scaled, unit = in_whole_units(stated)
    if max(scaled, default=0) * (len(charges) + 1) * (len(names) + 1) >= MOST_UNITS:
        hint = f"Round them: a sequence's cost may have about 17 digits, not {limits.DIGITS}."
        raise LimitError("the costs are too large or too finely divided", hint=hint)
    whole = dict(zip(stated, scaled))
    pairs: list[dict[int, int]] = [{} for _ in names] if any(c.cost for c in changeovers) else []
    for each in changeovers:
        if each.cost:
            pairs[number[each.first]][number[each.then]] = whole[each.cost]
    values, prices, direction_price = [], [], 0
    for charge in charges:
        budget.check()
        codes = {value: at for at, value in enumerate(dict.fromkeys(charge.values.values()), 1)}
        if geometry and charge.key == DIRECTION:
            direction_price = whole[charge.cost]
        elif len(codes) > 1:
            values.append([codes.get(charge.values.get(name, ""), 0) for name in names])
            prices.append(whole[charge.cost])
    fields = (values, prices, pairs, unit, geometry, direction_price)
    return Instance(names, list(arcs), choices, *fields)


def successors_of(size: int, arcs: Iterable[tuple[int, int]]) -> list[list[int]]:
    successors: list[list[int]] = [[] for _ in range(size)]
    for a, b in arcs:
        successors[a].append(b)
    return successors


def waiting_for(successors: Sequence[Sequence[int]]) -> list[int]:
    """Count each item's predecessors."""
    waiting = [0] * len(successors)
    for later in successors:
        for item in later:
            waiting[item] += 1
    return waiting


def in_order(successors: Sequence[Sequence[int]]) -> list[int]:
    """List the items so that each comes before its successors."""
    waiting = waiting_for(successors)
    order = [item for item, count in enumerate(waiting) if not count]
    for item in order:
        for later in successors[item]:
            waiting[later] -= 1
            if not waiting[later]:
                order.append(later)
    return order


def _mirrored(formula: Formula) -> Formula:
    if isinstance(formula, And | Or):
        return type(formula)(tuple(map(_mirrored, formula.parts)))
    assert isinstance(formula, Before)
    return Before(formula.then, formula.first)
