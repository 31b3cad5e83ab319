"""The least makespan of a product whose AND/OR graph is too large, by SAT on a relaxation.

The model limits only the paths of a few hubs, and knows only part of the blocking. When it has no
tree within a limit, the product has none. When its tree is blocked, or slow along another part's
path, the model is stated again with that blocking or with that part as a hub.
"""

from __future__ import annotations

from collections.abc import Callable
from math import ceil

from cpplan.base.budget import Budget, OutOfMemory
from cpplan.base.numbers import Number, exact
from cpplan.base.search.memory import MemoryBudget
from cpplan.product.geometry.bitsets import Product
from cpplan.product.geometry.chordal import ChordalGraph
from cpplan.product.geometry.names import Tree
from cpplan.product.geometry.relaxation import Relaxation
from cpplan.product.geometry.symmetry import keep_shared_blocking, lookalikes, swaps
from cpplan.product.sat.joins import JoinsEncoding
from cpplan.product.sat.paths import PathsEncoding
from cpplan.product.sat.strategy import StrategyEncoding, Undecided
from cpplan.product.search.bounds import path_times, time_step
from cpplan.product.search.deciders import TooWide
from cpplan.solvers.sat import SatSolver

#: The model is given up when it would have more cliques of four parts, or take more bytes.
MOST_QUARTETS = 20_000
_MOST_BYTES = 80 * 2**20
#: It starts with at most this many hubs, each with at least a third of the busiest part's time.
FIRST_HUBS = 4


class QuickestSearch:
    """`lower_bound` is at all times a proved bound. Each process found is passed to `offer`."""

    def __init__(
        self, product: Product, budget: Budget, lower_bound: Number, offer: Callable[[Tree], object]
    ) -> None:
        self.product, self.budget, self._offer = product, budget, offer
        self._tick = time_step(product)
        self._lower_bound, self._best = ceil(lower_bound / self._tick), 0
        self._relaxation = Relaxation(product, budget)
        self._load = load = [product.time(tasks) for tasks in product.touching]
        busiest = sorted(range(product.size), key=lambda part: -load[part])[:FIRST_HUBS]
        self._hubs = sum([1 << part for part in busiest if 3 * load[part] >= max(load)])
        self._paths: PathsEncoding | None = None
        self._latest: Tree = {}
        self._given_up = False

    @property
    def lower_bound(self) -> Number:
        return exact(self._lower_bound * self._tick)

    def narrow(self, best: Tree, propagations: int) -> None:
        """Improve on the best process and on the bound, with this much work for each question.

        Questions near the optimum are the hard ones, so it is approached from both ends.
        """
        self._latest = best
        self._best = int(max(path_times(self.product, best)) // self._tick)
        if self._given_up:
            return
        try:
            step = max(1, (self._best - self._lower_bound) // 32)
            while step and self._lower_bound < self._best:
                limit = max(self._lower_bound, self._best - step)
                step = step if self._decide(limit, propagations) else step // 4
            high = self._best - 1
            while self._lower_bound < (high := min(high, self._best)):
                limit = (self._lower_bound + high - 1) // 2
                if not self._decide(limit, propagations):
                    high = limit
                if 50 * (high - self._lower_bound) < self._best - self._lower_bound:
                    break
        except (TooWide, OutOfMemory):
            self._given_up, self._paths = True, None

    def _decide(self, limit: int, propagations: int) -> bool:
        """Find a process within the limit, or raise the bound past it. False if neither."""
        while True:
            self.budget.report(
                f"makespan from {self.lower_bound} to {exact(self._best * self._tick)}"
            )
            paths = self._paths = self._paths or self._encode()
            try:
                tree = paths.encoding.solve(paths.at_most(limit), propagations)
            except Undecided:
                return False
            if tree is None:
                self._lower_bound = limit + 1
                return True
            self._latest = tree
            ticks = [int(time // self._tick) for time in path_times(self.product, tree)]
            blocked = self._relaxation.tighten(tree)
            if not blocked and max(ticks) < self._best:
                self._best = max(ticks)
                self._offer(tree)
            if late := [part for part, time in enumerate(ticks) if time > limit]:
                hub = max(late, key=lambda part: (self._load[part], ticks[part]))
                assert not self._hubs >> hub & 1
                self._hubs |= 1 << hub
            elif not blocked:
                return True
            self._paths = None

    def _encode(self) -> PathsEncoding:
        product, kept = self.product, self._relaxation.kept
        graph = ChordalGraph(kept, self.budget, self._hubs)
        if graph.count(4) > MOST_QUARTETS:
            raise TooWide
        families = lookalikes(product, self._hubs)
        keep_shared_blocking(self._relaxation, families, graph.adjacent)
        sat = SatSolver(self.budget)
        memory = MemoryBudget(self.budget, _MOST_BYTES)
        encoding = StrategyEncoding(JoinsEncoding(kept, graph, sat, memory))
        for condition in product.problem.conditions:
            sat.add([encoding.literal(condition.formula)])
        paths = PathsEncoding(encoding, self._hubs, self._tick)
        paths.break_symmetry(swaps(kept, families))
        encoding.joins.prefer(self._latest)
        return paths
