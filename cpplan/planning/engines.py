"""The engines by name. Each is imported when it is first run."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from cpplan.core.budget import Budget
from cpplan.core.errors import InputError
from cpplan.core.objective import Cost, Objective
from cpplan.core.record import Record
from cpplan.core.rules import Engine, Outcome, Rules


class _Lazy(Record):
    module: str

    def __call__(
        self,
        rules: Rules,
        objective: Objective,
        budget: Budget,
        cutoff: Cost | None = None,
        **options: Any,
    ) -> Outcome:
        engine = import_module(self.module)
        outcome: Outcome = engine.optimise(rules, objective, budget, cutoff, **options)
        return outcome


ENGINES: dict[str, Engine] = {
    "auto": _Lazy("cpplan.planning.auto"),
    "graph": _Lazy("cpplan.decision.engine"),
    "sat": _Lazy("cpplan.solvers.sat_engine"),
    "cpsat": _Lazy("cpplan.solvers.cpsat_engine"),
}


def find_engine(name: str) -> Engine:
    if not isinstance(name, str) or name not in ENGINES:
        raise InputError(f"unknown engine {name}", hint=f"The engines are: {', '.join(ENGINES)}.")
    return ENGINES[name]
