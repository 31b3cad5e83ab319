"""The verdict on a proof, as text."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cpplan.base.wording import join_names, printable
from cpplan.domain.line.settings import as_statements
from cpplan.views.text.terminal import paragraph, stopped_by, styled

if TYPE_CHECKING:
    from cpplan.domain.problem import Problem
    from cpplan.results.proof import ProofVerdict


def verdict_text(problem: Problem, verdict: ProofVerdict) -> list[str]:
    if verdict.stopped:
        lines = [styled(f"unknown: {stopped_by(verdict.stopped)} came before a verdict", "doubt")]
    elif verdict.valid:
        lines = [styled("valid: the proof holds", "good")]
    else:
        lines = [styled("invalid: the proof is refused", "bad")]
    told = {"claim": verdict.claim}
    if verdict.settings:
        stated = as_statements(verdict.settings)
        told["under"] = "; ".join(f"{each.name} {each.value}" for each in stated)
    if verdict.valid and verdict.checker:
        files = join_names([f"{name}.drat" for name in verdict.formulas])
        told["check"] = f"{verdict.checker} accepts {files}"
    elif verdict.valid:
        told["check"] = "the bound follows by arithmetic, with no formula to refute"
    elif not verdict.stopped:
        told["fault"] = verdict.reason or ""
    for label, text in told.items():
        lines += paragraph(printable(text), f"  {label}: ")
    return lines
