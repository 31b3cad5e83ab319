"""Choosing which facts on paths a proof states: those that a solver's models break."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from cpplan.base.budget import Budget
from cpplan.base.graphs import shortest_path, strong_components, successors
from cpplan.domain.formula import Arc
from cpplan.domain.order import Order
from cpplan.proofs.trusted.orders import OrderClauses

#: So many cycles are stated at once for each strong component.
_CYCLES = 8


class Facts:
    """States facts in a formula, and lists them for the claim."""

    def __init__(self, order: OrderClauses) -> None:
        self.order = order
        self.conditions: list[int] = []
        self.chains: list[list[str]] = []
        self._steps: dict[Arc, list[str]] = {}

    def to_json(self) -> dict[str, Any]:
        return {
            "conditions": self.conditions,
            "chains": self.chains,
            "steps": [[*arc, sources] for arc, sources in self._steps.items()],
        }

    def add_conditions(self, indices: Iterable[int]) -> None:
        for index in indices:
            self.conditions.append(index)
            self.order.add_condition(index)

    def add_chain(self, names: list[str]) -> None:
        self.chains.append(names)
        self.order.add_chain(names)

    def add_closure(self, fixed: set[Arc], forced: Callable[[str, str], bool]) -> None:
        """State every path that the arcs can make. A `forced` one needs only the `fixed` arcs."""
        after = successors(self.order.arcs)
        for source in after:
            for b in after[source]:
                self.add_chain([source, b])
            reached = list(after[source])
            seen = {source, *reached}
            for a in reached:
                for b in after[a]:
                    if not forced(source, b) or ((a, b) in fixed and forced(source, a)):
                        self._steps.setdefault((a, b), []).append(source)
                        self.order.add_step(a, b, source)
                    if b not in seen:
                        seen.add(b)
                        reached.append(b)

    def mend_order(self, arcs: list[Arc], absent: list[Arc]) -> bool:
        """State chains against the arcs' cycles, or their paths that should be `absent`.

        Return whether there were any.
        """
        after, known = successors(arcs), len(self.chains)
        for members in strong_components(after):
            if len(members) > 1:
                inside = set(members)
                within = {a: [b for b in after[a] if b in inside] for a in members}
                for _ in range(_CYCLES):
                    if inside:
                        Budget.current().check()
                        start = next(filter(inside.__contains__, members))
                        self.add_chain(cycle := shortest_path(within, start, start) or [])
                        inside.difference_update(cycle)
        absent = [(a, b) for a, b in absent if a in after and b in after]
        if absent and len(self.chains) == known:
            for a, b in sorted(Order(list(after), arcs).holding(absent)):
                Budget.current().check()
                self.add_chain(shortest_path(after, a, b) or [])
        return len(self.chains) > known
