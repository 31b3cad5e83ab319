"""What a report says of the proof of its verdict."""

from __future__ import annotations

from cpplan.api.subjects import Request, phase
from cpplan.proofs.proving import Question, may_hide_measures, prove
from cpplan.results.line import Line
from cpplan.results.plan import Solution
from cpplan.views.report.findings import Findings


def with_word_on_proof(request: Request, found: Findings, folder: str) -> Findings:
    """Prove the line, or else the plan, and add a sentence on how far that came."""
    kind = "loads" if "loads" in found.answers else "plan"
    answer = found.answers[kind].answer if kind in found.answers else None
    note = "no proof: only a plan or a line that was searched for has one"
    if isinstance(answer, Solution | Line) and request.line is None:
        # A line is held to the plan of any answer that comes before it.
        held = request.plan is not None or (kind == "loads" and "sequence" in found.answers)
        hiding = may_hide_measures(request.objective, request.model)
        question = Question(request.every_sequence, held, hiding)
        with phase(1) as budget:
            note = prove(request.product or request.problem, answer, question, folder, budget).note
    thing = "line" if kind == "loads" else "plan"
    return found.replace(notes=(*found.notes, f"For the {thing}, {_as_clause(note)}."))


def _as_clause(note: str) -> str:
    return f"there is {note}" if note.startswith("no proof") else note
