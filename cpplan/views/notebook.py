"""Problems and answers in a notebook: each as a picture and a short table, in HTML.

Nothing here searches. A picture is embedded as an image, so no text in it can act on the page.
"""

from __future__ import annotations

import re
from base64 import b64encode
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import singledispatch
from html import escape
from typing import Any

from cpplan.base.budget import Budget, OutOfTime
from cpplan.base.errors import EngineError, InputError
from cpplan.base.notes import warnings_in
from cpplan.base.numbers import Value, spell_rounded
from cpplan.base.wording import join_names, printable
from cpplan.domain.plan import Plan, order_of
from cpplan.domain.problem import Problem, unchecked_problem
from cpplan.formats.line_terms.terms import read_terms
from cpplan.results.front import Front
from cpplan.results.lab import Comparison
from cpplan.results.line import Line, label_of, place_label
from cpplan.results.plan import Conflict, Solution
from cpplan.views.pictures import captions, looks
from cpplan.views.pictures.charts import FrontChart
from cpplan.views.pictures.conflict import conflict_diagram
from cpplan.views.pictures.diagram import Caption, Diagram
from cpplan.views.pictures.drawing import Drawing, picture_bytes
from cpplan.views.pictures.excerpt import PICK_A_PART, excerpt
from cpplan.views.pictures.line.chart import cut_down, line_chart
from cpplan.views.pictures.plan import is_timed, plan_diagram, task_node
from cpplan.views.pictures.product import liaison_diagram
from cpplan.views.text import terminal
from cpplan.views.text.comparison import comparison_text
from cpplan.views.text.line import line_title
from cpplan.views.text.terminal import counted

MOST_ROWS = 24
#: A picture that takes longer than this is left out, and so is one of more tasks.
DRAWING_SECONDS, MOST_TASKS = 10, 5000
#: A problem with more atoms than this shows only the surroundings of one task.
MOST_ATOMS = 100
_SMALLEST_SCALE = 0.55


@singledispatch
def html_of(thing: object) -> str:
    """Return the HTML that a notebook shows for a problem or an answer."""
    return f"<pre>{escape(repr(thing))}</pre>"


@html_of.register
def _problem(problem: Problem) -> str:
    sizes = [counted(len(problem.parts), "part")] * problem.is_product
    sizes += [counted(len(problem.tasks), "task"), counted(len(problem.conditions), "condition")]
    parts = [heading(f"{problem.source or 'A problem'}: {', '.join(sizes)}")]
    if len(problem.tasks) <= MOST_TASKS:
        parts.append(picture(liaison_diagram(problem) if problem.parts else _conditions(problem)))
    keys = list(dict.fromkeys(key for task in problem.tasks[:100] for key in task.attributes))[:4]
    titled = any(task.title for task in problem.tasks[:100])
    rows = [
        [task.name, *[task.title] * titled, _number(task.time)]
        + [str(task.attributes.get(key, "")) for key in keys]
        for task in problem.tasks[:10]
    ]
    parts.append(table(["task", *["title"] * titled, "time", *keys], rows, len(problem.tasks)))
    return block(parts, problem.notes)


def _conditions(problem: Problem) -> Diagram:
    """Draw every atom as an arc, as the picture of a conflict does, but blame none."""
    diagram = conflict_diagram(problem, Conflict(problem.conditions))
    named = dict.fromkeys([*[node.name for node in diagram.nodes], *problem.names])
    timed = is_timed(problem)
    nodes = tuple([task_node(problem.task(name), timed=timed) for name in named])
    edges = [
        edge.replace(label="", look=looks.FIXED if edge.look == looks.DEMANDED else edge.look)
        for edge in diagram.edges
    ]
    legend = [(look, text) for look, text in diagram.legend if look != looks.FIXED]
    diagram = Diagram(Caption(""), nodes, tuple(edges), ((looks.FIXED, "required"), *legend))
    for depth in (3, 2, 1) if len(edges) > MOST_ATOMS else ():
        if len((near := excerpt(diagram, nodes[0].name, depth)).edges) <= MOST_ATOMS or depth == 1:
            return near
    return diagram


@html_of.register
def _plan(plan: Plan) -> str:
    measures = {"arcs": len(plan.arcs), "tas": len(plan.reduced), "pairs": order_of(plan).pairs}
    row = [*map(_number, measures.values()), _number(plan.makespan)]
    title = heading(f"A plan of {counted(len(plan.tasks), 'task')}")
    return block([title, _plan_picture(plan), table([*measures, "makespan"], [row])])


def _plan_picture(plan: Plan) -> str:
    """A plan does not know its conditions, so all arcs look alike but for the critical ones."""
    if len(plan.tasks) > MOST_TASKS:
        return ""
    diagram = plan_diagram(unchecked_problem(tasks=tuple(plan.tasks.values())), plan, Caption(""))
    critical = looks.critical(looks.FIXED)
    edges = [
        edge.replace(look=looks.FIXED if edge.look == looks.ADDED else critical, story="")
        for edge in diagram.edges
    ]
    return picture(diagram.replace(edges=tuple(edges), legend=((critical, "critical path"),)))


@html_of.register
def _solution(result: Solution) -> str:
    if result.plan is None:
        return _without_answer(result)
    about = "about " * ("value" in result.estimated)
    verdict = f"{result.objective} = {about}{_number(result.value)} (bound {_number(result.bound)})"
    parts = [heading(f"{result.status}: {verdict}"), *_circumstances(result)]
    values = [
        "about " * (name in result.estimated) + _number(value)
        for name, value in result.measures.items()
    ]
    parts += [_plan_picture(result.plan), table(list(result.measures), [values])]
    return block(parts, result.notes)


@html_of.register
def _front(front: Front) -> str:
    if not front.points:
        return _without_answer(front)
    caption = captions.front_caption(front)
    points = tuple([(*point.values, point.proved) for point in front.points])
    rows = [[_number(a), _number(b), "yes" if proved else "no"] for a, b, proved in points]
    parts = [heading(caption.title), *map(paragraph, caption.lines), *_circumstances(front)]
    parts.append(picture(FrontChart(Caption(""), front.measures, points)))
    return block([*parts, table([*front.measures, "proved"], rows)], front.notes)


@html_of.register
def _line(line: Line) -> str:
    if not line.stations:
        return _without_answer(line)
    parts = [heading(f"{line.status}: {line_title(line)}"), *_circumstances(line)]
    if line.bound is not None:
        parts.append(
            paragraph(f"{line.objective} = {_number(line.value)} (bound {_number(line.bound)})")
        )
    if line.plan:
        # A line does not keep its problem, but its plan has the tasks, with their columns.
        problem = unchecked_problem(tasks=tuple(line.plan.tasks.values()))
        with suppress(InputError):
            terms = read_terms(problem, line.settings, "draw", line.station_names)
            parts.append(picture(cut_down(line_chart(problem, terms, line, Caption("")), None)))
    rows = [
        [label_of(line, at), _number(load), _number(idle), join_names(tasks)]
        for at, (tasks, load, idle) in enumerate(zip(line.stations, line.loads, line.idle), 1)
    ]
    if line.is_detailed:
        rows = [
            [
                ": ".join([place_label(line, each), *[", ".join(each.staff)] * bool(each.staff)]),
                _number(each.load),
                _number(each.workers * (line.cycle or 0) - each.load),
                join_names(each.tasks),
            ]
            for each in line.workplaces
        ]
    return block([*parts, table(["station", "load", "idle", "tasks"], rows)], line.notes)


@html_of.register
def _comparison(result: Comparison) -> str:
    return f"<pre>{escape(_without_colour(comparison_text(result)))}</pre>"


def _without_colour(lines: Iterable[str]) -> str:
    """Join lines that were made for a terminal, without its colour codes."""
    return re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(lines))


def _without_answer(result: Any) -> str:
    parts = [heading(result.status), *_circumstances(result)]
    if result.reason:
        parts.append(paragraph(result.reason))
    if result.conflict:
        cited = [
            [terminal.place(one) if one.line or one.place else "", one.text]
            for one in result.conflict.conditions
        ]
        parts += [paragraph("These cannot all hold:"), table(["place", "condition"], cited)]
    return block(parts, result.notes)


def _circumstances(result: Any) -> list[str]:
    said = []
    if requirements := getattr(result, "requirements", ()):
        said.append(f"Among the plans with {join_names(requirements)}.")
    if stopped := getattr(result, "stopped", None):
        said.append(f"Stopped by {terminal.stopped_by(stopped)} before a proof.")
    return list(map(paragraph, said))


def _number(value: Value) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(_number, value))
    if value is None:
        return "unknown"
    if not -(10**15) < value < 10**15:
        return "-" * (value < 0) + terminal.rounded(abs(int(value)))
    return spell_rounded(value)


def picture(drawing: Drawing) -> str:
    """Draw as much as fits. Where that fails or takes too long, say so in its place."""
    try:
        with Budget(DRAWING_SECONDS):
            cut = excerpt(drawing) if isinstance(drawing, Diagram) else drawing
            data = picture_bytes(cut.replace(caption=Caption("")), "svg")
    except (OutOfTime, InputError, EngineError) as error:
        return paragraph(f"There is no picture: {str(error) or 'it took too long to draw'}.")
    omitted = [note.removesuffix(PICK_A_PART) for note in cut.caption.omissions]
    return image(data, "A picture of what the table sums up") + "".join(map(paragraph, omitted))


def image(svg: bytes, description: str) -> str:
    source = f"data:image/svg+xml;base64,{b64encode(svg).decode()}"
    # A large picture shrinks only while its text can be read, and then it scrolls.
    width = re.search(rb'width="([\d.]+)pt"', svg)
    least = float(width[1]) * _SMALLEST_SCALE if width else 0
    style = f"max-width:100%;min-width:{least:.0f}pt;background:white"
    img = f'<img alt="{escape(description)}" style="{style}" src="{source}">'
    return f'<div style="overflow:auto;max-height:900px">{img}</div>'


def heading(text: str) -> str:
    return f"<p><b>{_text(text)}</b></p>"


def paragraph(text: str) -> str:
    return f"<p>{_text(text)}</p>"


def table(headings: Sequence[str], rows: Sequence[Sequence[str]], total: int = 0) -> str:
    """Show the first rows. `total` is the number of all, if some were left out already."""
    shown, total = rows[:MOST_ROWS], total or len(rows)
    head = "".join(f"<th>{_text(cell)}</th>" for cell in headings)
    body = "".join(f"<tr>{''.join(f'<td>{_text(c)}</td>' for c in row)}</tr>" for row in shown)
    more = paragraph(f"and {total - len(shown):,} more") if total > len(shown) else ""
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{more}"


def block(parts: Iterable[str], notes: Sequence[str] = ()) -> str:
    """Join the parts. The classes keep a notebook from reading `$` as the start of a formula."""
    warnings = warnings_in(notes)
    marked = [f"Warning: {note}" for note in warnings]
    marked += [f"Note: {note}" for note in notes if note not in warnings]
    shown = list(map(paragraph, marked[:10]))
    shown += [paragraph(f"and {len(notes) - 10:,} more notes")] * (len(notes) > 10)
    first, *rest = parts
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join([first, *shown, *rest])}</div>'


def _text(text: str) -> str:
    return escape(printable(text if len(text) <= 300 else text[:297] + "..."))
