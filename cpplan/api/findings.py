"""The questions behind a report. Their answers all follow one plan, so that its pictures agree."""

from __future__ import annotations

from itertools import pairwise

from cpplan.api.alternatives import find_alternatives
from cpplan.api.line_subjects import stations_graph
from cpplan.api.picture_kinds import KINDS
from cpplan.api.questions import check
from cpplan.api.sequence_subject import listed_sequence
from cpplan.api.solve import solve
from cpplan.api.step_pictures import (
    clash,
    followable,
    station_steps,
    steps_of,
    with_or_without_pictures,
)
from cpplan.api.subjects import SECONDS, Request, phase, process_times, without_answer
from cpplan.domain.problem import Problem
from cpplan.domain.process import ProcessPlan
from cpplan.results.instructions import Instructions
from cpplan.results.plan import Diagnosis
from cpplan.views.pictures.charts import BarChart
from cpplan.views.pictures.diagram import Caption, Diagram
from cpplan.views.pictures.drawing import Subject, diagram_of
from cpplan.views.pictures.plan import marked_diagram
from cpplan.views.report.answers import ANSWERS
from cpplan.views.report.findings import Findings

_MOST_FURTHER_CONFLICTS = 7


def find_answers(request: Request, kinds: list[str]) -> Findings:
    """Ask for these kinds of picture within `Budget.current()`, and for the plan if none leads."""
    problem = request.problem
    # A front is about many plans, and a product's Gantt chart shows the times of its process.
    leading = [k for k in kinds if k != "front" and not (k == "gantt" and problem.is_product)]
    answers, notes = _answers(request, kinds, leading)
    notes += _differing_orders(answers)
    order = [*leading, "plan", *kinds]
    answers = {kind: answers[kind] for kind in order if kind in answers}
    shown = next((kind for kind, each in answers.items() if each.plan or each.faults), None)
    found = Findings(answers, shown, notes=notes, product=request.product)
    if any(each.kind == "conflict" for each in answers.values()):
        with phase(1, SECONDS / 2):
            diagnosis = check(problem, seed=request.seed)
        if not leading or diagnosis.status == "infeasible":
            with phase(1, SECONDS / 2):
                further = _further_conflicts(request, answers, diagnosis)
            found = found.replace(diagnosis=diagnosis, further_conflicts=further)
        found = found.replace(clash=clash(problem, next(iter(answers.values()))))
    if shown is None:
        return found
    with phase(2):
        found = found.replace(graph=_graph(problem, shown, answers[shown]))
    plan = answers[shown].plan
    if problem.cad and isinstance(plan, ProcessPlan):
        steps = with_or_without_pictures(request, steps_of(problem, answers[shown]))
        found = found.replace(steps=steps, notes=(*notes, *filter(None, [steps.excuse])))
    line = answers.get("loads")
    if request.product and request.product.cad and line and line.plan and not line.faults:
        steps = station_steps(request, request.product, line.answer)
        found = found.replace(stations=steps, notes=(*notes, *filter(None, [steps.excuse])))
    if plan and not leading and not isinstance(answers[shown].answer, Instructions):
        with phase(1, SECONDS / 2):
            origin = "shown above" if request.plan is None else "the given one"
            found = found.replace(others=find_alternatives(request, plan, origin))
    return found


def _answers(
    request: Request, kinds: list[str], leading: list[str]
) -> tuple[dict[str, Subject], tuple[str, ...]]:
    """The first answer that has a plan holds the later ones to it. Also gives notes."""
    answers, notes = {}, []
    if request.plan is not None or not leading:
        with phase(2 + len(kinds) // 2):
            answers["plan"] = best = followable(request)
        if best.plan is None or best.status == "invalid":
            return answers, tuple([f"So the {ANSWERS[kind].noun} is left out." for kind in kinds])
    elif request.objective is not None or (request.every_sequence and "front" not in kinds):
        notes.append(
            f"The graph is the {ANSWERS[leading[0]].noun}'s own, so --objective and "
            "--every-sequence play no part in it. --plan holds it to a plan of your choice."
        )
    for at, kind in enumerate(kinds):
        with phase(len(kinds) - at + ("plan" in answers)):
            if kind == "gantt" and kind not in leading:
                answers[kind] = process_times(request, answers.get("sequence") or best)
            elif kind == "sequence":
                answers[kind] = listed_sequence(request)
            else:
                answers[kind] = KINDS[kind].subject(request)
        if request.plan is None and "plan" in KINDS[kind].options:
            request = request.replace(plan=answers[kind].plan)
    return answers, tuple(notes)


def _further_conflicts(
    request: Request, answers: dict[str, Subject], diagnosis: Diagnosis
) -> tuple[Subject, ...]:
    """Find a conflict for each condition of the repair that the first conflict does not explain.

    Once the rest of the repair is dropped, any conflict that is left has that condition in it.
    """
    problem, repair = request.problem, set(diagnosis.repair)
    first = next(each for each in answers.values() if each.kind == "conflict")
    own = repair.intersection(first.answer.conflict.conditions)
    unexplained = [each for each in diagnosis.repair if own != {each}] if len(repair) > 1 else []
    found = []
    for condition in unexplained[:_MOST_FURTHER_CONFLICTS]:
        kept = [each for each in problem.conditions if each == condition or each not in repair]
        result = solve(problem.replace(conditions=tuple(kept)), seed=request.seed)
        if result.conflict:
            found.append(without_answer(problem, "plan", result))
    return tuple(found)


def _differing_orders(answers: dict[str, Subject]) -> tuple[str, ...]:
    """Say so if the schedule starts some task before one that the sequence has ahead of it."""
    sequence, gantt = answers.get("sequence"), answers.get("gantt")
    if not (sequence and gantt and isinstance(gantt.drawing, BarChart)):
        return ()
    start = getattr(gantt.answer or sequence.plan, "start", {})
    order = getattr(sequence.answer, "sequence", None) or ()
    for first, then in pairwise([name for name in order if name in start]):
        if start[then] < start[first]:
            note = (
                f"The orders differ: the sequence has {first} before {then}, and the schedule "
                f"starts {then} first. The sequence saves changeovers, and the schedule saves time "
                "without counting them. Work to one of the two."
            )
            drawing = gantt.drawing.replace(caption=gantt.caption.omitting(note))
            answers["gantt"] = gantt.replace(drawing=drawing)
            return (note,)
    return ()


def _graph(problem: Problem, kind: str, subject: Subject) -> Diagram | None:
    if isinstance(subject.drawing, Diagram):
        return subject.drawing
    if kind == "loads":
        return stations_graph(problem, subject)
    plan, marks, caption = subject.plan, ANSWERS[kind].marks, Caption(subject.caption.title)
    assert plan
    if marks is None or isinstance(plan, ProcessPlan):
        return diagram_of(problem, plan, caption)
    return marked_diagram(problem, plan, caption, marks(subject.answer))
