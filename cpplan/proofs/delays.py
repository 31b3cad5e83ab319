"""Choosing the moments at which a proof on the makespan states that one task delays another."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain
from typing import Any

from cpplan.base.budget import Budget
from cpplan.base.graphs import strong_components, successors
from cpplan.domain.formula import Arc, Before, any_of
from cpplan.presolve.earliest_starts import earliest_starts
from cpplan.proofs.trusted.orders import OrderClauses


class Delays:
    """States delays in a formula, and lists them for the claim."""

    def __init__(self, order: OrderClauses) -> None:
        self._order, self._times = order, order.times
        self._moments: dict[tuple[str, str | None], dict[int, None]] = {}
        #: For a makespan, the least time before and after each task in the plans that end sooner.
        self._windows: dict[int, tuple[dict[str, int], dict[str, int]]] = {}

    def to_json(self) -> list[list[Any]]:
        return [[*arc, sorted(moments)] for arc, moments in self._moments.items()]

    def _add(self, a: str, b: str | None, moment: int) -> None:
        moments = self._moments.setdefault((a, b), {})
        if (moment := max(0, moment)) not in moments:
            moments[moment] = None
            self._order.add_delay(a, b, moment)

    def add_windows(self, choices: Iterable[list[Arc]], makespan: int) -> None:
        """State the delays that give each task's window in the plans that end before the makespan.

        Each choice needs one of its arcs. An arc that no window has room for is dropped, which
        narrows the windows again.
        """
        times, alive = self._times, [[Before(*arc) for arc in arcs] for arcs in choices]
        while all(alive):
            Budget.current().check()
            formulas = list(map(any_of, alive))
            heads, tails = (earliest_starts(times, formulas, side).start for side in (False, True))
            if min(len(heads), len(tails)) < len(times):
                return
            for a, b in dict.fromkeys(chain.from_iterable(alive)):
                self._add(a, b, heads[a])
                self._add(a, b, makespan - tails[b] - times[b] - times[a])
            for name, time in times.items():
                self._add(name, None, makespan - time)
            self._windows[makespan] = heads, tails
            ends = {name: heads[name] + time for name, time in times.items()}
            fewer = [
                [arc for arc in arcs if ends[arc[0]] + times[arc[1]] + tails[arc[1]] < makespan]
                for arcs in alive
            ]
            if fewer == alive:
                return
            alive = fewer

    def mend(self, arcs: list[Arc], makespan: int) -> bool:
        """State the delays that make these acyclic arcs reach the makespan. Return if they do."""
        times, after = self._times, successors(arcs)
        names = [*chain.from_iterable(reversed(strong_components(after)))]
        names += [name for name in times if name not in after]
        starts = dict.fromkeys(names, 0)
        cause = {}
        for a in names:
            end = starts[a] + times[a]
            for b in after.get(a, ()):
                if starts[b] < end:
                    starts[b], cause[b] = end, a
        if all(starts[a] + times[a] < makespan for a in names):
            return False
        known = len(self._order.cnf.clauses)
        # A path need be followed only until it leaves the windows, if the solver has seen those.
        for heads, tails in (self._windows.get(makespan, ({}, {})), ({}, {})):
            late = {a for a in names if starts[a] + times[a] + tails.get(a, 0) >= makespan}
            for b in [a for a in names if a in late and cause.get(a) not in late]:
                moment = makespan - times[b] - tails.get(b, 0)
                if not tails:
                    self._add(b, None, moment)
                while moment > heads.get(b, 0) and b in cause:
                    moment -= times[cause[b]]
                    self._add(cause[b], b, moment)
                    b = cause[b]
            if len(self._order.cnf.clauses) > known:
                break
        return True
