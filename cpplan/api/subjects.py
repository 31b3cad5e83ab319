"""For each kind of picture, the question that is asked and the drawing of its answer."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from cpplan.api.product.schedule import schedule
from cpplan.api.product.shop import tasks_of
from cpplan.api.questions import plans
from cpplan.api.solve import solve
from cpplan.api.verify import verify
from cpplan.base.budget import Budget
from cpplan.base.errors import InputError
from cpplan.base.record import Record
from cpplan.domain.line.settings import LineSettings
from cpplan.domain.plan import Plan
from cpplan.domain.problem import Problem
from cpplan.domain.process import Process, ProcessPlan
from cpplan.formats.answers.line_reader import LineLike
from cpplan.formats.answers.reader import read_plan
from cpplan.planning.decisions import decisions
from cpplan.planning.front import front
from cpplan.product.andor import andor
from cpplan.results.plan import Conflict, Solution, Verdict
from cpplan.views.pictures import captions
from cpplan.views.pictures.charts import FrontChart, gantt_chart
from cpplan.views.pictures.conflict import conflict_diagram
from cpplan.views.pictures.decisions import decisions_diagram
from cpplan.views.pictures.diagram import Caption
from cpplan.views.pictures.drawing import Subject, diagram_of
from cpplan.views.pictures.product import andor_diagram, liaison_diagram
from cpplan.views.text.terminal import stopped_by

if TYPE_CHECKING:
    from cpplan.formats.answers.reader import PlanLike
    from cpplan.measures.lookup import ModelLike
    from cpplan.measures.objective import ObjectiveLike
    from cpplan.shop.sequencing.charges import ChangeLike

#: Without a time limit, each question gets this long.
SECONDS = 10


class Request(Record):
    """What was asked for. Each function of this module runs within `Budget.current()`."""

    problem: Problem
    objective: ObjectiveLike | None = None
    model: ModelLike = None
    every_sequence: bool = False
    plan: PlanLike | None = None
    workers: int | None = None
    front: tuple[str, str] | None = None
    around: str | None = None
    step: int | None = None
    line: LineLike | None = None
    change: ChangeLike = None
    base: str | None = None
    seed: int = 0
    settings: LineSettings = LineSettings()
    colour: str | None = None
    #: The product whose parts are the tasks of `problem`, if they are.
    product: Problem | None = None

    def on_parts(self) -> Request:
        """Ask the same of a product's parts as tasks, as a line or a schedule must."""
        if not self.problem.is_product:
            return self
        return self.replace(problem=tasks_of(self.problem), product=self.problem)


def phase(questions_left: int, seconds: float = SECONDS) -> Budget:
    """Give one question its share of the time limit, or so many seconds if there is none."""
    budget = Budget.current()
    if budget.remaining() == float("inf"):
        return Budget(seconds, seed=budget.seed)
    return budget.share(1 / questions_left)


def best_plan(request: Request) -> Subject:
    """The best or the given plan or process; the conflict if there is none."""
    problem = request.problem
    kind = captions.noun(problem)
    result: Solution | Verdict
    if request.plan is None:
        result = solve(
            problem,
            objective=request.objective,
            model=request.model,
            every_sequence=request.every_sequence,
            seed=request.seed,
        )
        if result.plan is None:
            return without_answer(problem, kind, result)
        plan, caption = result.plan, captions.solution_caption(problem, result)
        status: str = result.status
    else:
        result, plan = _given(problem, request.plan, request.model)
        caption = captions.verdict_caption(problem, result)
        status = "feasible" if result.valid else "invalid"
    if process := getattr(result, "process", None):
        plan = ProcessPlan(problem.tasks, process)
    return Subject(kind, status, diagram_of(problem, plan, caption), answer=result, plan=plan)


def _given(problem: Problem, plan: PlanLike, model: ModelLike) -> tuple[Verdict, Plan]:
    if problem.is_product:
        verdict: Any = verify(problem, plan=plan, model=model)
        process: Process | None = verdict.process
        if process is None:
            hint = "\n".join([*verdict.faults[:3], "`cpplan verify` lists every fault."])
            raise InputError("the given plan is no process of this product", hint=hint)
        return verdict, ProcessPlan(problem.tasks, process)
    given = read_plan(problem, plan)
    return verify(problem, plan=given, model=model), given


def without_answer(problem: Problem, kind: str, answer: Any) -> Subject:
    found: Conflict | None = answer.conflict
    reason = getattr(answer, "reason", None)
    if found:
        drawing = conflict_diagram(problem, found)
        if reason:
            thing = {"loads": "line", "sequence": "sequence"}.get(kind, "schedule")
            title = f"No {thing} meets these conditions"
            drawing = drawing.replace(caption=Caption(title, (reason, *drawing.caption.lines)))
        return Subject("conflict", "infeasible", drawing, answer=answer)
    if reason:
        return Subject(kind, "infeasible", excuse=reason, answer=answer)
    stopped = stopped_by(getattr(answer, "stopped", None) or Budget.current().stopped)
    return Subject(kind, "unknown", excuse=f"Stopped by {stopped} before any answer.")


def conflict(request: Request) -> Subject:
    problem = request.problem
    # A plan is all it takes to know that there is no conflict, and the first is found quickest.
    if not next(plans(problem, every_sequence=request.every_sequence, seed=request.seed), None):
        subject = best_plan(request)
        if subject.plan is None:
            return subject
    message = f"there is no conflict to draw: some {captions.noun(problem)} meets every condition"
    raise InputError(message, source=problem.source, hint="Leave out --kind to draw it.")


def decision_graph(request: Request) -> Subject:
    result = decisions(request.problem, limit=0, seed=request.seed)
    if result.subproblems is None:
        excuse = f"Stopped by {stopped_by(result.stopped)} before the graph was built."
        return Subject("decisions", "unknown", excuse=excuse)
    return Subject("decisions", "drawn", decisions_diagram(result))


def liaisons(request: Request) -> Subject:
    return Subject("liaisons", "drawn", liaison_diagram(request.problem))


def andor_graph(request: Request) -> Subject:
    result = andor(request.problem, seed=request.seed)
    if not result.processes:
        return without_answer(request.problem, "andor", result)
    return Subject("andor", "drawn", andor_diagram(request.problem, result, request.around))


def gantt(request: Request) -> Subject:
    problem = request.problem
    if problem.is_product and request.workers is None:
        return process_times(request, best_plan(request))
    found = schedule(problem, workers=request.workers, plan=request.plan, seed=request.seed)
    if found.plan is None:
        return without_answer(problem, "gantt", found)
    caption = captions.schedule_caption(found, request.workers)
    chart = gantt_chart(problem, found.start, found.worker, held(caption, request), request.around)
    return Subject("gantt", found.status, chart, answer=found, plan=found.plan)


def process_times(request: Request, best: Subject) -> Subject:
    """The Gantt chart of a product's process."""
    if best.plan is None:
        return best
    chart = gantt_chart(request.problem, best.plan.start, {}, best.caption, request.around)
    return Subject("gantt", best.status, chart)


def held(caption: Caption, request: Request) -> Caption:
    return caption if request.plan is None else caption.adding(captions.HELD)


def pareto_front(request: Request) -> Subject:
    measures = ("arcs", "makespan") if request.front is None else request.front
    if not (isinstance(measures, tuple | list) and len(measures) == 2):
        raise InputError(f'front takes two measures, like ("tas", "pairs"), not {measures!r}')
    options: dict[str, Any] = {"model": request.model, "every_sequence": request.every_sequence}
    result = front(request.problem, *measures, seed=request.seed, **options)
    if not result.points:
        return without_answer(request.problem, "front", result)
    points = tuple([(*point.values, point.proved) for point in result.points])
    chart = FrontChart(captions.front_caption(result), result.measures, points)
    return Subject("front", "optimal" if result.complete else "feasible", chart, answer=result)
