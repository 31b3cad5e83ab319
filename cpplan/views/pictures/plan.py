"""A plan as a diagram: which arcs are fixed, which were chosen, and what is critical."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from cpplan.base.graphs import successors
from cpplan.base.numbers import Number
from cpplan.domain.entities import Task
from cpplan.domain.formula import Arc, Before, Formula, conjuncts, leaves
from cpplan.domain.plan import Plan, order_of
from cpplan.domain.problem import Problem
from cpplan.domain.rules import rules_of
from cpplan.presolve.needed_arcs import witness
from cpplan.views.pictures import looks
from cpplan.views.pictures.diagram import Caption, Diagram, Edge, Node, Reason
from cpplan.views.pictures.excerpt import MOST_EDGES, MOST_NODES
from cpplan.views.pictures.span import MOST_SPAN, span
from cpplan.views.text.terminal import counted, number

FIXED_BY, CHOSEN_FOR, OFFERED_BY = "Fixed by", "Chosen to meet", "One alternative of"

_LEGEND = (
    (looks.FIXED, "fixed arc"),
    (looks.CHOSEN, "chosen arc"),
    (looks.ADDED, "in no condition"),
    (looks.CRITICAL, "critical task"),
    (looks.critical(looks.FIXED), "critical, fixed"),
    (looks.critical(looks.CHOSEN), "critical, chosen"),
    (looks.critical(looks.ADDED), "critical, in no condition"),
)


def slack(plan: Plan) -> dict[str, Number]:
    """How much later than its earliest start each task can start, with the same makespan."""
    order = order_of(plan)
    latest_end = [plan.makespan] * len(order.sequence)
    spare = {}
    for at, name in reversed(list(enumerate(order.sequence))):
        latest_start = latest_end[at] - plan.tasks[name].time
        spare[name] = latest_start - plan.start[name]
        for other in order.direct[at]:
            latest_end[other] = min(latest_end[other], latest_start)
    return spare


def arc_reasons(problem: Problem, plan: Plan) -> dict[Arc, list[Reason]]:
    """For each arc, the conditions that name it; first those that fix it, then those it meets."""
    rules = rules_of(problem)
    paths = order_of(plan).holding(rules.negated)
    reasons: dict[Arc, list[Reason]] = {arc: [] for arc in plan.arcs}
    for condition, formula in zip(rules.conditions, rules.formulas):
        for arc, role in _roles(formula, reasons, paths).items():
            reasons[arc].append(Reason(role, condition))
    rank = (FIXED_BY, CHOSEN_FOR, OFFERED_BY).index
    return {arc: sorted(each, key=lambda one: rank(one.role)) for arc, each in reasons.items()}


def _roles(formula: Formula, arcs: dict[Arc, list[Reason]], paths: set[Arc]) -> dict[Arc, str]:
    named = [atom for atom, positive in leaves(formula) if positive]
    by_role: dict[str, Sequence[Formula]] = {
        OFFERED_BY: named,
        CHOSEN_FOR: witness(formula, arcs, paths) or [],
        FIXED_BY: conjuncts(formula),
    }
    return {
        atom: role
        for role, atoms in by_role.items()
        for atom in atoms
        if type(atom) is Before and atom in arcs
    }


def task_node(task: Task, look: looks.Box = looks.TASK, timed: bool = False) -> Node:
    lines = [task.title] * bool(task.title) + [f"time {number(task.time)}"] * timed
    story = f"{task.name} ({task.title})" if task.title else task.name
    return Node(task.name, look, tuple(lines), (task.name,), story=story)


def is_timed(problem: Problem) -> bool:
    """Does the file give times? If not, they are all 1 and not worth the ink."""
    return any(task.time != 1 for task in problem.tasks)


def plan_diagram(problem: Problem, plan: Plan, caption: Caption) -> Diagram:
    spare, timed = slack(plan), is_timed(problem)
    nodes = []
    for name, task in plan.tasks.items():
        node = task_node(task, looks.TASK if spare[name] else looks.CRITICAL, timed)
        when = f"takes {number(task.time)} and can start at {number(plan.start[name])}"
        room = f"It has a slack of {number(spare[name])}." if spare[name] else "It is critical."
        nodes.append(node.replace(story=f"{node.story} {when}. {room}"))
    return _diagram(problem, plan, caption, nodes, {name for name in spare if not spare[name]})


def marked_diagram(
    problem: Problem, plan: Plan, caption: Caption, marks: Mapping[str, str]
) -> Diagram:
    """The plan that a line or a schedule follows. Each task bears a mark of its place in that.

    The plan's own critical path says nothing of such an answer, so none is shown.
    """
    nodes = [
        node.replace(mark=marks[node.name], story=f"{node.story}: {marks[node.name]}.")
        for node in map(task_node, plan.tasks.values())
    ]
    return _diagram(problem, plan, caption, nodes, set())


def _diagram(
    problem: Problem, plan: Plan, caption: Caption, nodes: list[Node], critical: set[str]
) -> Diagram:
    place = {name: at for at, name in enumerate(plan.tasks)}
    arcs = plan.arcs
    crowded = len(arcs) > min(MOST_EDGES, 3 * len(nodes)) or span(arcs) > MOST_SPAN
    if crowded and len(plan.reduced) < len(arcs):
        arcs = plan.reduced
        implied = counted(len(plan.arcs) - len(arcs), "arc")
        caption = caption.omitting(f"Not drawn, because longer paths imply them: {implied}.")
    reasons, edges = arc_reasons(problem, plan), []
    for a, b in arcs:
        look, story = _kind(reasons[a, b])
        if b in critical and plan.start[a] + plan.tasks[a].time == plan.start[b]:
            look, story = looks.critical(look), f"{story} It is on a critical path."
        why = tuple(reasons[a, b])
        edges.append(Edge(place[a], place[b], look, story=f"{a} → {b} {story}", reasons=why))
    before, after = successors([(b, a) for a, b in arcs]), successors(arcs)
    nodes = [
        node.replace(waits=tuple(before.get(name, ())), followers=tuple(after.get(name, ())))
        for name, node in zip(plan.tasks, nodes)
    ]
    focus = next((place[name] for name in plan.sequence if name in critical), 0)
    # A long, thin plan fits a page only from top to bottom.
    thin = len(plan.stages) > max(9, 3 * max(map(len, plan.stages), default=0))
    layout = "down" if thin and len(nodes) <= MOST_NODES else "across"
    return Diagram(caption, tuple(nodes), tuple(edges), _LEGEND, layout, focus)


def _kind(reasons: list[Reason]) -> tuple[looks.Stroke, str]:
    if not reasons:
        return looks.ADDED, "is named by no condition."
    if reasons[0].role == FIXED_BY:
        return looks.FIXED, "is a fixed arc: every plan has it."
    return looks.CHOSEN, "was chosen among alternatives."
