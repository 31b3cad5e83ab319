"""The pictures of a line: the given one, or the best under the rules."""

from __future__ import annotations

from cpplan.api.balance import balance
from cpplan.api.subjects import Request, held, without_answer
from cpplan.base.budget import Budget, OutOfTime
from cpplan.domain.line.terms import CitedRule
from cpplan.domain.problem import Problem
from cpplan.formats.answers.line_reader import LineLike
from cpplan.formats.line_terms.terms import read_terms
from cpplan.shop.lines.given.judge import judge_line
from cpplan.shop.lines.result import sparsest_plan
from cpplan.views.pictures import captions
from cpplan.views.pictures.diagram import Caption, Diagram
from cpplan.views.pictures.drawing import Subject
from cpplan.views.pictures.line.chart import cut_down, line_chart
from cpplan.views.pictures.line.colouring import Colouring, colouring_by
from cpplan.views.pictures.line.cycles import cut_down_cycles, cycle_chart
from cpplan.views.pictures.line.graph import line_diagram
from cpplan.views.text.terminal import stopped_by


def loads(request: Request) -> Subject:
    """Draw the line as a yamazumi chart."""
    problem = request.problem
    colouring = colouring_by(problem, request.colour)
    if request.line is not None:
        return _given(request, request.line, colouring)
    line = balance(
        request.product or problem, settings=request.settings, plan=request.plan, seed=request.seed
    )
    terms = read_terms(problem, line.settings, "balance").replace(settings=line.settings)
    if line.plan is None:
        return without_answer(problem, "loads", line).replace(terms=terms)
    line = line.replace(notes=tuple([note for note in line.notes if note not in problem.notes]))
    found = Subject("loads", line.status, answer=line, plan=line.plan, terms=terms)
    return _charted(request, found, held(captions.line_caption(line), request), colouring)


def _charted(request: Request, found: Subject, caption: Caption, colouring: Colouring) -> Subject:
    assert found.terms
    whole = line_chart(request.problem, found.terms, found.answer, caption, colouring)
    explained = caption.adding(*captions.how_to_read(found.answer, bool(colouring.key)))
    shown = cut_down(whole.replace(caption=explained), request.around)
    return found.replace(drawing=shown, whole=whole)


def _given(request: Request, given: LineLike, colouring: Colouring) -> Subject:
    try:
        terms, verdict = judge_line(request.problem, given, request.settings, "a line", True)
    except OutOfTime:
        excuse = f"Stopped by {stopped_by(Budget.current().stopped)} before the line was judged."
        return Subject("loads", "unknown", excuse=excuse)
    line = verdict.line.replace(notes=verdict.notes)
    status = "feasible" if verdict.valid else "invalid"
    found = Subject("loads", status, None, "", line, line.plan, terms, verdict.violated)
    return _charted(request, found, captions.given_line_caption(verdict), colouring)


def cycles(request: Request) -> Subject:
    """Draw what happens at each station during one cycle."""
    found = loads(request)
    if found.kind == "conflict":
        return found
    chart = found.whole and cut_down_cycles(cycle_chart(found.whole), request.around)
    return found.replace(kind="cycles", drawing=chart)


def stations(request: Request) -> Subject:
    """The line as a graph."""
    found = loads(request)
    if found.kind == "conflict":
        return found
    if found.drawing is None:
        return found.replace(kind="stations")
    if graph := stations_graph(request.problem, found):
        return found.replace(kind="stations", drawing=graph)
    excuse = f"Stopped by {stopped_by(Budget.current().stopped)} before the line's plan was found."
    return Subject("stations", "unknown", excuse=excuse)


def stations_graph(problem: Problem, found: Subject) -> Diagram | None:
    """A line that breaks conditions has no plan, so it is drawn with a plan of the others."""
    broken = [fault for fault in found.faults if not isinstance(fault, CitedRule)]
    plan = found.plan
    if broken:
        dropped = set(map(id, broken))
        kept = tuple([each for each in problem.conditions if id(each) not in dropped])
        plan = sparsest_plan(problem.replace(conditions=kept), found.answer, Budget.current())
    if plan is None:
        return None
    assert found.whole and found.terms
    caption, is_timed = found.whole.caption, found.terms.is_timed
    return line_diagram(problem, found.answer, plan, broken, caption, is_timed)
