"""A line's own plan as a diagram, with each task marked with its station."""

from __future__ import annotations

from collections.abc import Sequence

from cpplan.domain.entities import Condition
from cpplan.domain.formula import Arc, drawn_arcs
from cpplan.domain.plan import Plan
from cpplan.domain.problem import Problem
from cpplan.results.line import Line, label_of
from cpplan.views.pictures import looks
from cpplan.views.pictures.diagram import Caption, Diagram, Edge, Reason
from cpplan.views.pictures.line.chart import place_title
from cpplan.views.pictures.plan import marked_diagram
from cpplan.views.pictures.rows import upright


def line_diagram(
    problem: Problem,
    line: Line,
    plan: Plan,
    broken: Sequence[Condition],
    caption: Caption,
    is_timed: bool,
) -> Diagram:
    """`plan` meets all conditions but the `broken` ones, whose unmet arcs are drawn in red."""
    marks = {
        name: ", ".join([place_title(label_of(line, each.station), each.side), *each.staff])
        for each in line.workplaces
        for name in each.tasks
    }
    diagram = marked_diagram(problem, plan, caption, marks)
    place = {node.name: at for at, node in enumerate(diagram.nodes)}
    turn = {name: at for at, name in enumerate(line.sequence)}
    overlapping = _overlapping(line, broken) if is_timed else set()
    unmet = [
        Edge(
            place[a],
            place[b],
            looks.DEMANDED,
            story=f"{a} → {b} does not hold on this line.",
            reasons=(Reason("Asked for by", condition),),
        )
        for condition in broken
        for a, b in dict.fromkeys(drawn_arcs(condition.formula))
        if turn[a] > turn[b] or (a, b) in overlapping
    ]
    back = set(line.return_leg)
    nodes = [
        node.replace(look=looks.RETURNING) if node.name in back else node for node in diagram.nodes
    ]
    legend = ((looks.DEMANDED, "broken"), (looks.RETURNING, "on the return leg"))
    diagram = diagram.replace(nodes=tuple(nodes), legend=(*diagram.legend, *legend))
    diagram = upright(diagram)
    return diagram.replace(edges=(*diagram.edges, *unmet))


def _overlapping(line: Line, broken: Sequence[Condition]) -> set[Arc]:
    """Find the arcs whose first task has not ended, by the unit's clock, as the second starts."""
    cycle = line.cycle or 0
    start = {each.task: (each.station - 1) * cycle + each.start for each in line.placements}
    end = {each.task: start[each.task] + each.time + each.unattended for each in line.placements}
    return {(a, b) for each in broken for a, b in drawn_arcs(each.formula) if end[a] > start[b]}
