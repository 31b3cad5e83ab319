"""What the writers of formats with numbered tasks and plain arcs share."""

from __future__ import annotations

from collections.abc import Collection
from heapq import heappop, heappush

from cpplan.base.errors import InputError
from cpplan.base.graphs import successors
from cpplan.domain.formula import Before, conjuncts
from cpplan.domain.problem import Problem
from cpplan.domain.settings import lasting_settings


def plain_arcs(problem: Problem, file: str) -> list[Before]:
    """Return each arc once. Raises InputError for any other condition, which `file` cannot hold."""
    arcs = []
    for condition in problem.conditions:
        for atom in conjuncts(condition.formula):
            if not isinstance(atom, Before):
                raise InputError(
                    f"{file} cannot hold this condition, only plain arcs",
                    source=problem.source,
                    line=condition.line,
                    place=condition.place,
                    excerpt=condition.text,
                    hint="Make the choices with `cpplan solve FILE -o plan.csv`, and convert that.",
                )
            arcs.append(atom)
    return list(dict.fromkeys(arcs))


def topological_names(problem: Problem, arcs: list[Before]) -> list[str]:
    """Order the tasks along the arcs, and else as they are. Those behind a cycle come last."""
    names = problem.names
    position = {name: at for at, name in enumerate(names)}
    after, waiting = successors(arcs), dict.fromkeys(names, 0)
    for arc in arcs:
        waiting[arc.then] += 1
    ready = [at for at, name in enumerate(names) if not waiting[name]]
    ordered = []
    while ready:
        ordered.append(names[heappop(ready)])
        for then in after.get(ordered[-1], ()):
            waiting[then] -= 1
            if not waiting[then]:
                heappush(ready, position[then])
    return ordered + [name for name in names if waiting[name]]


def losses(problem: Problem, file: str, held: Collection[str] = ()) -> list[str]:
    """Return a note on what the problem has, besides conditions and what is `held`, if anything."""
    tasks = problem.tasks
    present = {
        "times": any(task.time != 1 for task in tasks),
        "titles": any(task.title for task in tasks),
        "attributes": any(task.attributes for task in tasks),
        "labels": any(each.label for each in problem.conditions)
        or any(rule.label for rule in problem.rules),
        "resources": bool(problem.resources),
        **{f"`{rule.kind}` rules": True for rule in problem.rules},
        "changeovers": bool(problem.changeovers),
        "setups": bool(problem.setups),
        "the cycle time": problem.cycle is not None,
        "the number of stations": problem.stations is not None,
        "settings": bool(lasting_settings(problem.settings)),
    }
    lost = [kind for kind, found in present.items() if found and kind not in held]
    return [f"{file} cannot hold {' or '.join(lost)}; they are left out"] if lost else []


def renumbering(names: list[str], problem: Problem, file: str, first: int = 1) -> list[str]:
    """Return a note on how the tasks, in the order of `names`, are numbered from `first`."""
    numbers = list(map(str, range(first, first + len(names))))
    if names == numbers:
        return []
    text = f"{file} cannot hold names: the tasks are {first} to {numbers[-1]}, in order"
    if tuple(names) == problem.names:
        return [text]
    return [f"{text} of their arcs: {', '.join(names)}"]
