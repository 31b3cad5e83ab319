"""Proving each engine's claim, so that a disagreement names the engine at fault."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence

from cpplan.base.budget import Budget
from cpplan.domain.problem import Problem
from cpplan.proofs.folder import require_writable
from cpplan.proofs.proving import Question, prove
from cpplan.results.lab import Run
from cpplan.results.plan import Solution


def folder_of(folder: str, engine: str) -> str:
    """Name the folder of an engine's proof. A user's engine may have any name."""
    safe = "".join([c if c.isalnum() or c in "-_" else f"%{ord(c):02x}" for c in engine])
    return os.path.join(folder, safe)


def with_proofs(
    problem: Problem,
    runs: Sequence[Run],
    solutions: Mapping[str, Solution],
    question: Question,
    folder: str,
    limits: Mapping[str, float | None],
    disagreement: Callable[[Sequence[Run]], str | None],
) -> tuple[tuple[Run, ...], list[str]]:
    """Give the runs with their `proof`, and a sentence on each engine that is shown to be wrong."""
    for run in runs:
        require_writable(folder_of(folder, run.engine))
    proved, faults = [], {}
    for at, run in enumerate(runs):
        if run.status not in ("optimal", "feasible", "infeasible"):
            proved.append(run.replace(proof="none"))
            continue
        with Budget.current().share(1 / (len(runs) - at)), Budget(limits[run.engine]) as budget:
            own = folder_of(folder, run.engine)
            outcome = prove(problem, solutions[run.engine], question, own, budget)
        message = run.message if outcome.proof == "checked" else str(outcome.note)
        proved.append(run.replace(proof=outcome.proof, message=message))
        if outcome.fault:
            faults[run.engine] = outcome.fault
    for right in [run for run in proved if run.proof == "checked"][:1]:
        for run in proved:
            if run.status != "failed" and disagreement([right, run]):
                faults.setdefault(run.engine, f"it contradicts the proof of {right.engine}")
    return tuple(proved), [f"{name} is at fault: {fault}" for name, fault in faults.items()]
