"""A conflict as a diagram."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from cpplan.base.wording import and_more
from cpplan.domain.entities import Condition
from cpplan.domain.formula import Arc, Before, Not, Term, conjuncts, leaves, negation_normal
from cpplan.domain.line.terms import CitedRule
from cpplan.domain.problem import Problem
from cpplan.results.plan import Conflict
from cpplan.results.product import ProductConflict
from cpplan.views.pictures import looks
from cpplan.views.pictures.diagram import Caption, Diagram, Edge, Node, Reason
from cpplan.views.pictures.lettering import cited, short_list
from cpplan.views.pictures.plan import task_node
from cpplan.views.pictures.product import part_node
from cpplan.views.text import terminal

_MOST_CITED = 12
_MEANINGS = {
    looks.DEMANDED: "must come before",
    looks.OFFERED: "may, as one alternative, come before",
    looks.FORBIDDEN: "must not come before",
    looks.FORBIDDEN.replace(colour=looks.BLUE): "must not, as one alternative, come before",
}
_SPARED = list(_MEANINGS)[-1]
_FAULTS = {
    "strategy": "The fault is in the strategy: it would fail even if no part were blocked.",
    "union": "The product and the strategy are each possible alone, but not together.",
}


def conflict_caption(problem: Problem, conflict: Conflict) -> Caption:
    doubt = () if conflict.minimal else ("A limit came first, so fewer may be enough.",)
    if isinstance(conflict, ProductConflict) and conflict.fault == "product":
        lines = (f"Parts {short_list(conflict.locked)} lock each other.", *doubt)
        return Caption("No process: the product cannot be assembled", lines)
    size = len(conflict.conditions)
    clash = "one condition cannot hold" if size == 1 else f"{size:,} conditions conflict"
    caption = Caption(f"No {'process' if problem.is_product else 'plan'}: {clash}", doubt)
    if isinstance(conflict, ProductConflict) and conflict.fault:
        return caption.adding(_FAULTS[conflict.fault])
    if conflict.cycle:
        cycle = conflict.cycle
        shown = cycle if len(cycle) <= 12 else (*cycle[:8], "…", *cycle[-2:])
        return caption.adding(f"The arcs close a cycle: {' → '.join(shown)}.")
    return caption


def conflict_diagram(problem: Problem, conflict: Conflict) -> Diagram:
    caption = conflict_caption(problem, conflict)
    if isinstance(conflict, ProductConflict):
        if conflict.fault == "product":
            return _locked(problem, conflict, caption)
        return _strategy(problem, conflict, caption)
    place: dict[str, int] = {}
    edges: dict[tuple[Arc, looks.Stroke], list[Condition]] = {}
    for condition in conflict.conditions:
        for arc, look in dict.fromkeys(_atoms(condition)):
            for name in arc:
                place.setdefault(name, len(place))
            edges.setdefault((arc, look), []).append(condition)
    on_cycle = set(pairwise(conflict.cycle or ()))
    blamed = set(conflict.cycle or ())
    nodes = [task_node(problem.task(n), looks.BLAMED if n in blamed else looks.TASK) for n in place]
    nodes += [_note(rule) for rule in conflict.conditions if isinstance(rule, CitedRule)]
    drawn = [
        Edge(
            place[a],
            place[b],
            looks.FIXED if on_cycle and look == looks.DEMANDED and (a, b) not in on_cycle else look,
            ", ".join(map(terminal.place, conditions[:3])) + ", …" * (len(conditions) > 3),
            f"{a} {_MEANINGS[look]} {b}.",
            tuple([Reason("Stated in", condition) for condition in conditions]),
        )
        for ((a, b), look), conditions in edges.items()
    ]
    more = len(conflict.conditions) - _MOST_CITED
    caption = caption.adding(*map(cited, conflict.conditions[:_MOST_CITED]))
    caption = caption.adding(*[and_more(more)] * (more > 0))
    legend = (
        (looks.DEMANDED, "required"),
        (looks.FIXED, "required, off the cycle"),
        (looks.OFFERED, "one alternative"),
        (looks.FORBIDDEN, "forbidden"),
        (_SPARED, "forbidden, as one alternative"),
    )
    return Diagram(caption, tuple(nodes), tuple(drawn), legend)


def _note(condition: Condition) -> Node:
    lines, why = (terminal.wording(condition),), (Reason("Stated in", condition),)
    return Node(terminal.place(condition), looks.CONDITION, lines, reasons=why)


def _atoms(condition: Condition) -> Iterator[tuple[Arc, looks.Stroke]]:
    # The normal form tells what holds outright. It drops `a -> a`, so atoms come from the original.
    outright = set(conjuncts(negation_normal(condition.formula)))
    for atom, positive in leaves(condition.formula):
        if isinstance(atom, Before) and positive:
            sure = atom in outright or atom in conjuncts(condition.formula)
            yield atom, looks.DEMANDED if sure else looks.OFFERED
        elif isinstance(atom, Before):
            yield atom, looks.FORBIDDEN if Not(atom) in outright else _SPARED


def _locked(problem: Problem, conflict: ProductConflict, caption: Caption) -> Diagram:
    parts = {part.name: part for part in problem.parts}
    names = [*conflict.locked, *(n for block in conflict.blocking for n in (block.moved, block.by))]
    place = {name: at for at, name in enumerate(dict.fromkeys(names))}
    edges = []
    for block in conflict.blocking:
        ways = " ".join(block.directions)
        story = f"{block.moved}, moved along {ways}, would hit {block.by}."
        edges.append(Edge(place[block.moved], place[block.by], looks.DEMANDED, ways, story))
    nodes = tuple([part_node(parts[name]) for name in place])
    legend = ((looks.PART, "part"), (looks.DEMANDED, "would hit, if moved along these directions"))
    return Diagram(caption, nodes, tuple(edges), legend)


def _strategy(problem: Problem, conflict: Conflict, caption: Caption) -> Diagram:
    """Each condition, the tasks that it names, and the parts that those join or need."""
    parts = {part.name: part_node(part) for part in problem.parts}
    place: dict[Node, int] = {}
    links: dict[tuple[Node, Node], looks.Stroke] = {}
    for condition in conflict.conditions:
        note = _note(condition)
        place.setdefault(note, len(place))
        for leaf, _ in leaves(condition.formula):
            for name in leaf.names if isinstance(leaf, Term) else leaf:
                if (isinstance(leaf, Term) and leaf.kind == "base") or name not in problem.names:
                    links[note, parts[name]] = looks.NAMED
                    continue
                task = problem.task(name)
                node = task_node(task)
                links[note, node] = looks.NAMED
                links.update({(node, parts[p]): looks.LINK for p in task.joins or task.needs})
    edges = [
        Edge(place.setdefault(a, len(place)), place.setdefault(b, len(place)), look)
        for (a, b), look in links.items()
    ]
    legend = (
        (looks.CONDITION, "condition"),
        (looks.TASK, "task"),
        (looks.PART, "part"),
        (looks.LINK, "joins or needs"),
    )
    return Diagram(caption, tuple(place), tuple(edges), legend)
