"""What an answer comes to, in plain words."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from cpplan.base.numbers import Number, Value, spell_rounded
from cpplan.base.wording import first_few, join_names
from cpplan.domain.problem import Problem
from cpplan.results.plan import Solution, Verdict
from cpplan.results.sequence import Sequence
from cpplan.views.pictures.diagram import Caption
from cpplan.views.pictures.lettering import cited
from cpplan.views.pictures.line.chart import RETURN_MARK
from cpplan.views.text.line import line_title
from cpplan.views.text.sequence import cost_phrase, saving
from cpplan.views.text.terminal import counted, number, stopped_by

if TYPE_CHECKING:
    from cpplan.results.front import Front
    from cpplan.results.line import Line, LineVerdict
    from cpplan.results.schedule import Schedule

_SUPERLATIVES = {"arcs": "with the fewest arcs", "makespan": "with the shortest makespan"}
_MOST_CITED = 8
HELD = "It is held to the given plan."


def noun(problem: Problem) -> str:
    return "process" if problem.is_product else "plan"


def solution_caption(problem: Problem, result: Solution) -> Caption:
    if result.status == "optimal":
        best = _SUPERLATIVES.get(result.objective, f"with the best {result.objective}")
        title = f"A {noun(problem)} {best}"
    else:
        title = f"The best {noun(problem)} found for {result.objective}"
    proof = _proof(result.status, result.stopped, result.bound)
    return Caption(title, (f"{_sizes(problem, result.measures)} {proof}",))


def verdict_caption(problem: Problem, result: Verdict) -> Caption:
    broken = counted(len(result.violated), "condition")
    judged = "meets every condition" if result.valid else f"breaks {broken}"
    lines = (_sizes(problem, result.measures), *map(cited, result.violated[:_MOST_CITED]))
    return Caption(f"The given {noun(problem)} {judged}", lines)


def _sizes(problem: Problem, measures: Mapping[str, Number | None]) -> str:
    first = counted(len(problem.parts), "part") + ", " if problem.is_product else ""
    arcs = "" if problem.is_product else counted(int(measures["arcs"] or 0), "arc") + ", "
    tasks = counted(len(problem.tasks), "task")
    return f"{first}{tasks}, {arcs}makespan {number(measures['makespan'])}."


def _proof(status: str, stopped: str | None, bound: Value) -> str:
    if status == "optimal":
        return "Proved optimal."
    return f"Stopped by {stopped_by(stopped)} before a proof; the bound is {number(bound)}."


def line_caption(line: Line) -> Caption:
    aim = "the least cycle time" if line.objective == "cycle" else f"the fewest {line.objective}"
    work = f"Work {spell_rounded(sum(line.loads))}, idle {spell_rounded(sum(line.idle))}."
    proof = _proof(line.status, line.stopped, line.bound)
    return Caption(line_title(line), (f"Balanced for {aim}. {proof} {work}",))


def given_line_caption(verdict: LineVerdict) -> Caption:
    line, faults = verdict.line, first_few(verdict.violated, _MOST_CITED, cited)
    if verdict.valid:
        said = "The given line keeps every condition and rule."
        return Caption(line_title(line), (said, *verdict.notes))
    title = f"The given line has {counted(len(verdict.violated), 'fault')}"
    return Caption(title, (f"{line_title(line)}.", *faults, *verdict.notes))


def how_to_read(line: Line, is_coloured: bool) -> list[str]:
    """Explain what a yamazumi of this line has beyond plain bars."""
    lines = []
    if any(each.side for each in line.workplaces):
        lines.append("Each side of a station that has a worker has a bar.")
    if any(each.staff for each in line.workplaces):
        lines.append("The times are those of the named workers.")
    if any(each.unattended for each in line.placements):
        lines.append("Unattended time is in no bar; the chart of the cycles shows it.")
    if any(each.workers > 1 for each in line.workplaces):
        lines.append("Where workers take units in turn, a bar is the time over their number.")
    if line.variant_loads:
        variants = join_names(list(line.variant_loads))
        lines.append(f"A wide bar is the mean by share, and the narrow ones are {variants}.")
    if line.return_leg:
        marked = f"marked {RETURN_MARK}" if is_coloured else "in green"
        lines.append(f"The tasks {marked} are on the return leg.")
    return lines


def schedule_caption(schedule: Schedule, workers: int | None) -> Caption:
    crew = f" with {counted(workers, 'worker')}" if workers else ""
    lines = [_proof(schedule.status, schedule.stopped, schedule.bound)]
    if schedule.step is not None:
        lines.append(
            f"This is among schedules with starts at multiples of {number(schedule.step)}."
        )
    return Caption(f"A schedule{crew}: makespan {number(schedule.value)}", tuple(lines))


def sequence_caption(answer: Sequence) -> Caption:
    lines = [_proof(answer.status, answer.stopped, answer.bound), saving(answer)]
    return Caption(f"A sequence at {cost_phrase(answer)}", tuple(filter(None, lines)))


def front_caption(front: Front) -> Caption:
    points = counted(len(front.points), "point")
    whole = f"The whole front has {points}. Each is a best trade-off between the two."
    if len(front.points) == 1:
        whole = "The front is a single point: one plan is best in both measures."
    line = whole if front.complete else f"Stopped after {points}, so there may be more."
    return Caption(f"Pareto front of {' and '.join(front.measures)}", (line,))
