"""An answer with its drawing, and a drawing as the bytes of a file."""

from __future__ import annotations

from typing import Any

from cpplan.base.budget import Budget
from cpplan.base.child import call_in_child
from cpplan.base.record import Record
from cpplan.domain.entities import Condition
from cpplan.domain.line.terms import LineTerms
from cpplan.domain.plan import Plan
from cpplan.domain.problem import Problem
from cpplan.domain.process import ProcessPlan
from cpplan.views.pictures.charts import BarChart, FrontChart, StepSheet
from cpplan.views.pictures.diagram import Caption, Diagram
from cpplan.views.pictures.layout import rendered
from cpplan.views.pictures.line.chart import LineChart
from cpplan.views.pictures.line.cycles import CycleChart
from cpplan.views.pictures.plan import plan_diagram
from cpplan.views.pictures.product import process_diagram
from cpplan.views.pictures.sequence.chart import SequenceChart

Drawing = Diagram | BarChart | CycleChart | FrontChart | LineChart | SequenceChart | StepSheet
#: Drawing may go on for so many seconds after the time limit.
DRAWING_GRACE = 1.5


class Subject(Record):
    """An `answer` and its `drawing`. If there is nothing to draw, `excuse` says why.

    `plan` is the one that the answer follows. A line has its `terms`, and a given one its `faults`.
    """

    kind: str
    status: str
    drawing: Drawing | None = None
    excuse: str = ""
    answer: Any = None
    plan: Plan | None = None
    terms: LineTerms | None = None
    faults: tuple[Condition, ...] = ()
    #: This has all of a line's stations, with a caption that says nothing of bars.
    whole: LineChart | None = None

    @property
    def caption(self) -> Caption:
        return self.drawing.caption if self.drawing else Caption(self.excuse)


def diagram_of(problem: Problem, plan: Plan, caption: Caption) -> Diagram:
    if isinstance(plan, ProcessPlan):
        return process_diagram(problem, plan.process, caption)
    return plan_diagram(problem, plan, caption)


def picture_bytes(drawing: Drawing, form: str, captioned: bool = True) -> bytes:
    """Draw within `Budget.current()`. A chart's size is limited, so once begun it is finished."""
    Budget.current().check()
    if isinstance(drawing, Diagram):
        return rendered(drawing, form, captioned)
    # matplotlib takes some settings only from its globals, which belong to the caller's program.
    data: bytes = call_in_child("cpplan.views.pictures.plotting:plotted", drawing, form, captioned)
    return data
