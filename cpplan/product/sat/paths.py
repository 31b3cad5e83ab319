"""The time along the paths of a few parts, the *hubs*, as clauses over the tree of joins.

A liaison is on a hub's path unless its two parts are together before the hub is with them. The
makespan is the longest of all parts' paths, so a limit on those of the hubs is a relaxation.
"""

from __future__ import annotations

from collections.abc import Iterable

from cpplan.base.graphs import bits
from cpplan.base.numbers import Number
from cpplan.base.search.memory import MemoryBudget
from cpplan.product.geometry.symmetry import Swap, components
from cpplan.product.sat.joins import CLAUSE_BYTES
from cpplan.product.sat.strategy import StrategyEncoding
from cpplan.solvers.maxsat import Totalizer
from cpplan.solvers.sat import SatSolver


class WeightedSum:
    """The sum of the weights of the true literals, with a totalizer for each binary digit.

    Each digit's totalizer also counts every second output of the one below, and a *tare* that
    rounds the limit up to a multiple of the highest digit. So the size grows only with the
    logarithm of the weights.
    """

    def __init__(self, sat: SatSolver, terms: list[tuple[int, int]], memory: MemoryBudget) -> None:
        self.sat = sat
        self._tare: list[int] = []
        top = max([weight.bit_length() for _, weight in terms], default=1) - 1
        carried: list[int] = []
        for digit in range(top + 1):
            inputs = [literal for literal, weight in terms if weight >> digit & 1] + carried
            if digit < top:
                self._tare.append(sat.new())
                inputs.append(self._tare[-1])
            memory.take(CLAUSE_BYTES * len(inputs) ** 2)
            self._top = Totalizer(sat, inputs)
            if digit < top:
                carried = [self._top.at_least(n) for n in range(2, len(inputs) + 1, 2)]

    def at_most(self, limit: int) -> list[int]:
        """Give assumptions that hold the sum to this limit."""
        self.sat.budget.check()
        if limit < 0:
            return [-self.sat.true]
        unit = 1 << len(self._tare)
        count, tare = limit // unit + 1, unit - 1 - limit % unit
        if count > self._top.size:
            return []
        digits = [literal for at, literal in enumerate(self._tare) if tare >> at & 1]
        return [*digits, -self._top.at_least(count)]


class PathsEncoding:
    """The hubs must be adjacent to all parts in the chordal graph. Times are counted in `tick`s."""

    def __init__(self, encoding: StrategyEncoding, hubs: int, tick: Number) -> None:
        self.encoding, self.sat = encoding, encoding.sat
        product, joins = encoding.product, encoding.joins
        self._hubs = list(bits(hubs))
        # Liaisons of one group of parts stand together, so that their sum is one node's in each
        # totalizer.
        groups = [*components(product, product.parts & ~hubs), hubs]
        place = {p: at for at, p in enumerate([part for group in groups for part in bits(group)])}
        times = product.contact_times
        self._pairs = [
            (a, b)
            for a in place
            for b in sorted(times[a], key=place.__getitem__)
            if place[a] < place[b]
        ]
        self._paths: list[tuple[int, WeightedSum]] = []
        for hub in self._hubs:
            terms = [(self._on_path(a, b, hub), times[a][b]) for a, b in self._pairs]
            for task in product.unary:
                terms.append((encoding.step(task).output[hub], product.problem.tasks[task].time))
            ticks = [(literal, int(time // tick)) for literal, time in terms if time]
            own = sum([weight for literal, weight in ticks if literal == self.sat.true])
            others = [term for term in ticks if term[0] != self.sat.true]
            self._paths.append((own, WeightedSum(self.sat, others, joins.memory)))

    def _on_path(self, a: int, b: int, hub: int) -> int:
        return self.sat.true if hub in (a, b) else -self.encoding.joins.first[a, b, hub]

    def at_most(self, ticks: int) -> list[int]:
        """Give assumptions under which no hub's path takes longer."""
        return [literal for own, rest in self._paths for literal in rest.at_most(ticks - own)]

    def break_symmetry(self, swaps: Iterable[Swap]) -> None:
        """Of the processes that these swaps map to each other, keep the lexicographically least.

        The swaps must leave the hubs in place. All compare the same literals in the same order,
        so the least process of each class meets them all.
        """
        sat = self.sat
        place = {frozenset(pair): at for at, pair in enumerate(self._pairs)}
        for swap in swaps:
            sat.budget.check()
            equal = sat.true
            near = self.encoding.product.contact_times
            for at in sorted({place[frozenset((a, b))] for a in swap for b in near[a]}):
                a, b = self._pairs[at]
                c, d = swap.get(a, a), swap.get(b, b)
                for hub in self._hubs if at < place[frozenset((c, d))] else ():
                    one, other = self._on_path(a, b, hub), self._on_path(c, d, hub)
                    if one != other:
                        still = sat.new()
                        sat.add([-equal, -one, other])
                        sat.add([-equal, -one, still])
                        sat.add([-equal, other, still])
                        equal = still
