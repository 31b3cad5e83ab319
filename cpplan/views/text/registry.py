"""The text of the answers whose kind depends on the problem or on the question."""

from __future__ import annotations

from cpplan.base.lazy import load
from cpplan.base.result import Result
from cpplan.domain.problem import Problem

#: By the result's class, a function from the problem and the result to lines of text.
_TEXTS = {
    "Solution": "plan:solution_text",
    "Verdict": "plan:verdict_text",
    "Line": "line:line_text",
    "Sequence": "sequence:sequence_text",
    "Schedule": "schedule:schedule_text",
    "LineVerdict": "line:verdict_text",
    "SequenceVerdict": "sequence:verdict_text",
    "ProofVerdict": "proof:verdict_text",
    "Diagnosis": "conflict:diagnosis_text",
    "ProductSolution": "product:solution_text",
    "ProductVerdict": "product:verdict_text",
    "ProductDiagnosis": "product:diagnosis_text",
}


def answer_text(problem: Problem, result: Result) -> list[str]:
    """Word an answer of a search, of `verify` or of `check` for a person."""
    lines: list[str] = load(f"cpplan.views.text.{_TEXTS[type(result).__name__]}")(problem, result)
    return lines
