"""A PySAT solver that keeps to a budget."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from cpplan.core.budget import Budget

#: The solver returns to Python after this many propagations, about a tenth of a second.
_SLICE = 1_000_000


class SatSolver:
    """Variables are numbered from 1; a negative number is the negation.

    The search runs in slices of a fixed amount of work, so that a deadline or Ctrl-C is seen
    promptly and the answer does not depend on the clock. MiniSat is the solver because it looks
    at its work budget before each decision; Glucose and CaDiCaL can overrun theirs by far.
    """

    def __init__(self, budget: Budget) -> None:
        from pysat.solvers import Minisat22

        self.budget = budget
        self._solver = Minisat22()
        self.variables = 0
        self.calls = 0
        self.add: Callable[[Sequence[int]], object] = self._solver.add_clause
        self.true = self.new()
        self.add([self.true])

    def new(self) -> int:
        self.variables += 1
        return self.variables

    def prefer(self, literals: Iterable[int]) -> None:
        """Try these values first."""
        self._solver.set_phases(list(literals))

    def solve(self, assumptions: Sequence[int] = ()) -> bool:
        """Raises OutOfTime when the budget is spent."""
        while (answer := self.attempt(assumptions, _SLICE)) is None:
            pass
        return answer

    def attempt(self, assumptions: Sequence[int], propagations: int) -> bool | None:
        """None if that many propagations were not enough."""
        self.budget.check()
        self.calls += 1
        self._solver.prop_budget(propagations)
        # expect_interrupt keeps PySAT from putting its own SIGINT handler in place of ours.
        answer: bool | None = self._solver.solve_limited(assumptions, expect_interrupt=True)
        return answer

    def model(self) -> list[int]:
        """After a True answer: `model()[v] > 0` if variable v is true."""
        values = [0, *self._solver.get_model()]
        return values + [-v for v in range(len(values), self.variables + 1)]

    def core(self) -> list[int]:
        """After a False answer: assumptions that cannot hold together."""
        return list(self._solver.get_core() or ())
