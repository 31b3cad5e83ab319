"""A product's liaison graph, process tree and AND/OR graph as diagrams."""

from __future__ import annotations

from itertools import islice
from typing import TYPE_CHECKING

from cpplan.base.numbers import Number
from cpplan.domain.entities import Part
from cpplan.domain.formula import Before, leaves
from cpplan.domain.problem import Problem
from cpplan.domain.process import Operation, Process, Subassembly
from cpplan.views.pictures import looks
from cpplan.views.pictures.diagram import Caption, Diagram, Edge, Node, Reason
from cpplan.views.pictures.excerpt import PICK_A_PART
from cpplan.views.pictures.lettering import short_list
from cpplan.views.pictures.plan import is_timed
from cpplan.views.text.terminal import counted, number

if TYPE_CHECKING:
    from cpplan.results.andor import AndOr

MOST_OPERATIONS, CUT_OPERATIONS = 100, 24
#: So many operations are looked through for those around a task or part.
_MOST_SCANNED = 50_000
_MOST_UNARY = 8
_MOST_WITH_SHARED_PARTS = 12
_ONE_WAY = looks.CHOSEN.replace(head="none")


def part_node(part: Part) -> Node:
    story = f"Part {part.name} ({part.title})" if part.title else f"Part {part.name}"
    return Node(part.name, looks.PART, (part.title,) * bool(part.title), (part.name,), story=story)


def liaison_diagram(problem: Problem) -> Diagram:
    place = {part.name: at for at, part in enumerate(problem.parts)}
    nodes = list(map(part_node, problem.parts))
    edges, others = [], []
    for task in problem.tasks:
        ends = [place[part] for part in task.joins or task.needs]
        for at in ends:
            nodes[at] = nodes[at].replace(about=(*nodes[at].about, task.name))
        named = f"{task.name} ({task.title})" if task.title else task.name
        if task.joins:
            story = f"{named} joins {' and '.join(task.joins)}."
            edges.append(Edge(ends[0], ends[1], looks.LINK, task.name, story))
        else:
            others.append(f"{named} needs {short_list(task.needs) or 'no particular part'}.")
    more = len(others) - _MOST_UNARY
    lines = others[:_MOST_UNARY] + [f"And {counted(more, 'more such task')}."] * (more > 0)
    title = f"Liaison graph: {counted(len(nodes), 'part')}, {counted(len(edges), 'liaison')}"
    legend = ((looks.PART, "part"), (looks.LINK, "liaison"))
    return Diagram(Caption(title, tuple(lines)), tuple(nodes), tuple(edges), legend, "spring")


def action(problem: Problem, operation: Operation, most: int = 3) -> str:
    """What an operation does, in words."""
    if not operation.direction:
        return f"Work on {short_list(operation.inputs[0].parts, most)}"
    added = short_list(operation.inputs[1].parts, most)
    touched = short_list(_touched(problem, operation), most)
    return f"Add {added} from {operation.direction} to {touched}"


def _touched(problem: Problem, join: Operation) -> list[str]:
    """The parts that the added ones come to touch."""
    joined = [part for name in join.tasks for part in problem.task(name).joins]
    return list(dict.fromkeys([part for part in joined if part not in join.inputs[1].parts]))


def process_diagram(problem: Problem, process: Process, caption: Caption) -> Diagram:
    place = {Subassembly((part.name,)): at for at, part in enumerate(problem.parts)}
    nodes, edges = list(map(part_node, problem.parts)), []
    critical, reasons = _critical(problem, process), _reasons(problem, process)
    timed = is_timed(problem)
    for operation in process.operations:
        place[operation.output] = len(nodes)
        look = looks.CRITICAL if operation.output in critical else looks.TASK
        nodes.append(_operation_node(problem, operation, look, timed))
        for at, given in enumerate(operation.inputs):
            stroke = looks.critical(looks.FIXED) if given in critical else looks.FIXED
            label = (operation.direction or "") if at else ""
            story = f"{short_list(given.parts)} must be at hand for {short_list(operation.tasks)}."
            why = tuple(reasons.get(given, ()))
            edges.append(Edge(place[given], len(nodes) - 1, stroke, label, story, why))
    legend = (
        (looks.PART, "part"),
        (looks.TASK, "operation"),
        (looks.CRITICAL, "critical operation"),
        (looks.FIXED, "goes in, from this direction"),
    )
    # A long line reads better down the page than across it.
    layout = "down" if len(critical) > 6 else "across"
    return Diagram(caption, tuple(nodes), tuple(edges), legend, layout, len(nodes) - 1)


def operation_time(problem: Problem, operation: Operation) -> Number:
    return sum(problem.task(name).time for name in operation.tasks)


def _operation_node(problem: Problem, operation: Operation, look: looks.Box, timed: bool) -> Node:
    time = number(operation_time(problem, operation))
    title = problem.task(operation.tasks[0]).title if len(operation.tasks) == 1 else ""
    lines = (title,) * bool(title) + (f"time {time}",) * timed
    story = f"{action(problem, operation, 8)}: {short_list(operation.tasks, 40)}. It takes {time}."
    return Node(short_list(operation.tasks, 5), look, lines, operation.tasks, story=story)


def _critical(problem: Problem, process: Process) -> set[Subassembly]:
    """The outputs of the operations on a longest path."""
    end: dict[Subassembly, Number] = {}
    for operation in process.operations:
        ready = max(end.get(given, 0) for given in operation.inputs)
        end[operation.output] = ready + operation_time(problem, operation)
    critical = {process.product}
    for operation in reversed(process.operations):
        if operation.output in critical:
            ready = max(end.get(given, 0) for given in operation.inputs)
            critical.update(given for given in operation.inputs if end.get(given) == ready)
    return critical


def _reasons(problem: Problem, process: Process) -> dict[Subassembly, dict[Reason, None]]:
    """The conditions that lead through each subassembly on its way up the tree."""
    made = {name: operation.output for operation in process.operations for name in operation.tasks}
    joins = [operation for operation in process.operations if operation.direction]
    made = {g.parts[0]: o.output for o in joins for g in o.inputs if not g.parts[1:]} | made
    above = {given: each.output for each in process.operations for given in each.inputs}
    reasons: dict[Subassembly, dict[Reason, None]] = {}
    for condition in problem.conditions:
        for leaf, positive in leaves(condition.formula):
            if positive and isinstance(leaf, Before) and {*leaf} <= made.keys():
                path = [made[leaf.first]]
                while path[-1] != made[leaf.then] and path[-1] in above:
                    path.append(above[path[-1]])
                steps = path[:-1] if path[-1] == made[leaf.then] else []
            elif positive and not isinstance(leaf, Before) and leaf.kind == "subassembly":
                steps = [max((made[name] for name in leaf.names), key=_size)]
                steps = [step for step in steps if _held(process, step) == set(leaf.names)]
            else:
                steps = []
            for step in steps:
                reasons.setdefault(step, {})[Reason("Serves", condition)] = None
    return reasons


def _size(subassembly: Subassembly) -> int:
    return len(subassembly.parts) + len(subassembly.done)


def _held(process: Process, subassembly: Subassembly) -> set[str]:
    operations = list(filter(None, [process.making(subassembly)]))
    for operation in operations:
        operations += process.below(operation)
    return {name for operation in operations for name in operation.tasks}


def andor_diagram(problem: Problem, result: AndOr, around: str | None) -> Diagram:
    """From the whole product on. With `around`, the operations that do a task or add a part."""
    least = "" if result.exact else "at least "
    processes = counted(result.processes, "process", "processes")
    processes = processes if result.processes < 10**15 else "over 10^15 processes"
    sizes = counted(result.subassemblies, "subassembly", "subassemblies")
    title = f"AND/OR graph: {least}{sizes}, {counted(result.operations, 'operation')}"
    operations, notes = _picked(result, around)
    caption = Caption(title, (f"It holds {least}{processes}.",), tuple(notes))
    parts = {Subassembly((part.name,)): part_node(part) for part in problem.parts}
    # In a larger graph, the long lines to single parts would hide all else, so parts are repeated.
    repeated = parts if len(operations) > _MOST_WITH_SHARED_PARTS else {}
    ends = [each for operation in operations for each in (operation.output, *operation.inputs)]
    shown = [each for each in dict.fromkeys(ends) if each not in repeated]
    place = {each: at for at, each in enumerate(shown)}
    nodes = [parts.get(each) or _subassembly_node(problem, each) for each in shown]
    edges = []
    for operation in operations:
        story = f"{action(problem, operation, 8)}: {short_list(operation.tasks, 40)}"
        at = len(nodes)
        nodes.append(Node(short_list(operation.tasks, 4), looks.TASK, story=story))
        edges.append(Edge(place[operation.output], at, _ONE_WAY))
        for given in operation.inputs:
            edges.append(Edge(at, place.get(given, len(nodes)), looks.LINK))
            nodes += [repeated[given]] if given in repeated else []
    legend = (
        (looks.TAKEN, "subassembly"),
        (looks.PART, "part"),
        (looks.TASK, "operation"),
        (_ONE_WAY, "OR: one way to make it"),
        (looks.LINK, "AND: an input"),
    )
    # A cut graph is a few levels of many operations, which stack better than they line up.
    layout = "across" if notes else "down"
    return Diagram(caption, tuple(nodes or parts.values()), tuple(edges), legend, layout)


def _picked(result: AndOr, around: str | None) -> tuple[list[Operation], list[str]]:
    if around is None and result.operations <= MOST_OPERATIONS:
        return list(result.graph.operations()), []
    scanned = islice(result.graph.operations(), _MOST_SCANNED)
    if around is None:
        note = f"Too large to draw whole: the top {CUT_OPERATIONS} operations. {PICK_A_PART}"
        return list(islice(scanned, CUT_OPERATIONS)), [note]
    bare = Subassembly((around,))
    wanted = (each for each in scanned if around in each.tasks or bare in each.inputs)
    operations = list(islice(wanted, CUT_OPERATIONS + 1))
    whole = len(operations) <= CUT_OPERATIONS and result.operations <= _MOST_SCANNED
    operations = operations[:CUT_OPERATIONS]
    count = counted(len(operations), "operation")
    return operations, [
        f"Showing the {'' if whole else 'top '}{count} with {short_list([around])}."
    ]


def _subassembly_node(problem: Problem, subassembly: Subassembly) -> Node:
    done = (f"after {short_list(subassembly.done, 4)}",) if subassembly.done else ()
    name, held = short_list(subassembly.parts), set(subassembly.parts)
    lacking = [part.name for part in problem.parts if part.name not in held]
    if len(held) > 8 and len(lacking) < len(held):
        name = f"all but {short_list(lacking, 6)}" if lacking else f"all {len(held):,} parts"
    return Node(name, looks.TAKEN, done, story=short_list(subassembly.parts, 100))
