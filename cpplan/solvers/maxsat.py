"""Core-guided MaxSAT (the OLL algorithm) for problems whose hard clauses arrive lazily.

PySAT's RC2 is the same algorithm. It is not used because it cannot be told cores that are known
beforehand, which here are most of them, nor be stopped and resumed under a work budget.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence

from cpplan.solvers.sat import SatSolver

#: How many assumptions are passed at once while cores are looked for among very many.
_WINDOW = 500


class Totalizer:
    """A totalizer: `at_least(k)` is true if k of the inputs are. Outputs are built on demand."""

    def __init__(self, solver: SatSolver, inputs: Sequence[int]) -> None:
        self.solver, self.size = solver, len(inputs)
        self.outputs = list(inputs) if self.size == 1 else []
        if self.size > 1:
            half = self.size // 2
            self.halves = Totalizer(solver, inputs[:half]), Totalizer(solver, inputs[half:])

    def at_least(self, count: int) -> int:
        while len(self.outputs) < count:
            total, output = len(self.outputs) + 1, self.solver.new()
            self.outputs.append(output)
            left, right = self.halves
            for share in range(max(0, total - right.size), min(total, left.size) + 1):
                sides = ((left, share), (right, total - share))
                self.solver.add([output, *[-side.at_least(n) for side, n in sides if n]])
        return self.outputs[count - 1]


class CoreSearch:
    """Minimises the total weight of the true ones among some literals.

    `lower_bound` is at all times proved. `shrink` is the number of propagations to spend
    on trying to drop one literal from a core. Too few to finish a model are best where cores are
    small: the literal is then kept at a fraction of the cost.
    """

    def __init__(self, solver: SatSolver, weights: Mapping[int, int], shrink: int = 0) -> None:
        self.solver, self.lower_bound = solver, 0
        self._shrink = shrink
        # Keyed by the negation, which is what gets assumed.
        self._weights = {-literal: weight for literal, weight in weights.items() if weight}
        self._counted: dict[int, tuple[Totalizer, int]] = {}
        self._waiting: list[tuple[list[int], int]] = []

    def one_is_true(self, literals: Iterable[int]) -> None:
        """Use a core that is known already. It is passed over if it overlaps an earlier one."""
        core = [-literal for literal in literals]
        if all(map(self._weights.__contains__, core)):
            self._pay(core)

    def minimise(
        self, accept: Callable[[list[int]], bool], upper_bound: Callable[[], float]
    ) -> bool:
        """Search until `lower_bound` reaches `upper_bound()`. False if nothing is feasible.

        `accept` sees each model. It either adds clauses that the model breaks and gives False, or
        takes it as a solution, lowering the upper bound if it is better.
        """
        solver, weights = self.solver, self._weights
        level = max(weights.values(), default=1)
        while self.lower_bound < upper_bound():
            assumed = [a for a, w in weights.items() if w >= level] if level > 1 else list(weights)
            if len(assumed) > 4 * _WINDOW and solver.variables > 40 * _WINDOW and not self._waiting:
                self._sweep(assumed, level, upper_bound)
                if self._waiting:
                    continue
            if not solver.solve(assumed):
                if not (core := solver.core()):
                    return False
                self._pay(self._smaller(core) if self._shrink else core)
            elif self._waiting:
                # Cores are relaxed only now, so that as many disjoint ones as possible come first.
                accept(solver.model())
                self._relax()
            elif accept(solver.model()):
                if len(assumed) == len(weights):
                    break
                level = max(1, max(w for w in weights.values() if w < level) // 2)
        return True

    def _sweep(self, assumed: list[int], level: int, upper_bound: Callable[[], float]) -> None:
        """Find cores among neighbouring assumptions, a window at a time.

        A call takes time for each assumption up to the one that fails. With very many, passing them
        all for each core would make the search quadratic.
        """
        weights, place = self._weights, {literal: at for at, literal in enumerate(assumed)}
        low, high = 0, _WINDOW
        while low + _WINDOW // 2 < len(assumed) and self.lower_bound < upper_bound():
            window = [one for one in assumed[low:high] if weights.get(one, 0) >= level]
            if self.solver.solve(window):
                low, high = high - _WINDOW // 2, high + max(_WINDOW, high - low)
            elif core := self.solver.core():
                failed = max(map(place.__getitem__, core))
                low, high = max(low, failed - _WINDOW // 2), failed + _WINDOW
                self._pay(self._smaller(core) if self._shrink else core)
            else:
                return

    def hold(self) -> None:
        """Allow from now on only the solutions that cost `lower_bound`."""
        self._relax()
        self.solver.add_all([assumption] for assumption in self._weights)

    def cap(self, most: int) -> None:
        """Allow from now on only the solutions that cost at most `most`. All weights must be 1."""
        self._relax()
        excess, charged = most - self.lower_bound, []
        for assumption in self._weights:
            charged.append(-assumption)
            # A counter's higher outputs are charged only once the lower ones have been paid for.
            if assumption in self._counted:
                counter, count = self._counted[assumption]
                higher = range(count + 1, min(counter.size, count + excess) + 1)
                charged += map(counter.at_least, higher)
        if excess < 0:
            self.solver.add([])
        elif len(charged) > excess:
            self.solver.add([-Totalizer(self.solver, charged).at_least(excess + 1)])

    def _smaller(self, core: list[int]) -> list[int]:
        rest = sorted(core, key=self._weights.__getitem__, reverse=True)
        kept: list[int] = []
        while rest and len(rest) + len(kept) > 1:
            literal = rest.pop()
            if self.solver.attempt(kept + rest, self._shrink) is False:
                still = set(self.solver.core())
                rest = [other for other in rest if other in still]
            else:
                kept.append(literal)
        return kept + rest or core

    def _pay(self, core: list[int]) -> None:
        weights = self._weights
        least = min(map(weights.__getitem__, core))
        self.lower_bound += least
        for literal in core:
            weights[literal] -= least
            if not weights[literal]:
                del weights[literal]
        self._waiting.append((core, least))

    def _relax(self) -> None:
        for core, weight in self._waiting:
            self.solver.budget.check()
            self.solver.add([-literal for literal in core])
            for literal in core:
                if literal in self._counted:
                    counter, count = self._counted[literal]
                    self._charge(counter, count + 1, weight)
            if len(core) > 1:
                self._charge(Totalizer(self.solver, [-literal for literal in core]), 2, weight)
        self._waiting.clear()

    def _charge(self, counter: Totalizer, count: int, weight: int) -> None:
        if count <= counter.size:
            assumption = -counter.at_least(count)
            self._counted[assumption] = counter, count
            self._weights[assumption] = self._weights.get(assumption, 0) + weight
