"""Running Glucose on a formula, for a refutation in DRAT."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Self

from pysat.solvers import Glucose4

from cpplan.base import limits
from cpplan.base.budget import Budget, polled
from cpplan.proofs.trusted.fields import Unsupported


class Disproved(Exception):
    """The claim is false. The message says what belies it."""


class Refuter:
    """A solver that logs what it learns. Glucose's log stays right when clauses are added later."""

    def __init__(self, budget: Budget) -> None:
        self._budget, self._solver = budget, Glucose4(with_proof=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._solver.delete()

    def add(self, clauses: Iterable[Sequence[int]]) -> None:
        for clause in polled(clauses):
            self._solver.add_clause(clause)

    def refute(self, steps: Sequence[int] = (), propagations: int = -1) -> bool | None:
        """Derive each of the literals in turn, and then the empty clause.

        Give False if there is a model, and None if so many propagations were not enough.
        """
        solver = self._solver

        def work() -> bool | None:
            solver.prop_budget(propagations)
            for assumed in [*([-literal] for literal in steps), []]:
                has_model = solver.solve_limited(assumed, expect_interrupt=True)
                if has_model is not False:
                    return None if has_model is None else False
            return True

        with ThreadPoolExecutor(1) as pool:
            search = pool.submit(work)
            try:
                while not wait([search], 0.02).done:
                    self._budget.check()
                    self._require_small()
            finally:
                solver.interrupt()
        solver.clear_interrupt()
        return search.result()

    def model(self) -> set[int]:
        return set(self._solver.get_model())

    def _require_small(self) -> None:
        if os.fstat(self._solver.prfile.fileno()).st_size > limits.FILE_BYTES - 2:
            raise Unsupported(f"a refutation would be larger than {limits.FILE_BYTES >> 20} MB")

    def refutation(self) -> bytes:
        """Give the log, which ends with the empty clause."""
        self._require_small()
        # Glucose also logs the empty clause each time that only an assumption fails.
        lines = [line for line in self._solver.get_proof() if line.strip() != "0"]
        # Deleting helps only the steps that come after it.
        while lines and lines[-1].startswith("d"):
            lines.pop()
        return "\n".join([*lines, "0\n"]).encode()
