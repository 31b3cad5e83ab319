"""The independent checker of processes. It works on names and knows no bitset or encoding."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache

from cpplan.base.errors import EngineError
from cpplan.checkers.plan import holds
from cpplan.domain.entities import Condition, direction_names
from cpplan.domain.formula import Before, Term
from cpplan.domain.problem import Problem
from cpplan.domain.process import Operation, Process, Subassembly


def certified_process(
    problem: Problem, conditions: Sequence[Condition], process: Process
) -> Process:
    """Raises EngineError unless this is a process of the product that meets the conditions."""
    for fault in faults(problem, process):
        raise EngineError(f"an engine's process is wrong: {fault}")
    for condition in violated(conditions, process):
        raise EngineError(f"an engine's process breaks line {condition.line}: {condition.text}")
    return process


def faults(problem: Problem, process: Process) -> list[str]:
    """Why the product cannot be built this way, whatever the conditions say."""
    found: list[str] = []
    at_hand = {frozenset([part.name]): frozenset[str]() for part in problem.parts}
    for operation in process.operations:
        inputs = [frozenset(given.parts) for given in operation.inputs]
        done: frozenset[str] = frozenset()
        for given, parts in zip(operation.inputs, inputs):
            if at_hand.pop(parts, None) != frozenset(given.done):
                return [*found, f"{_doing(operation)} takes {_shown(given)}, which is not at hand"]
            done |= frozenset(given.done)
        if len(inputs) == 2:
            found += _join_faults(problem, operation)
        else:
            found += _unary_faults(problem, operation)
            done |= frozenset(operation.tasks)
        whole = frozenset[str]().union(*inputs)
        if whole != set(operation.output.parts) or done != set(operation.output.done):
            return [*found, f"{_doing(operation)} does not make {_shown(operation.output)}"]
        at_hand[whole] = done
    turns = dict.fromkeys(problem.names, 0)
    for name in [name for operation in process.operations for name in operation.tasks]:
        turns[name] += 1
    found += [f"{name} is done {n} times" for name, n in turns.items() if n > 1]
    found += [f"{name} is never done" for name, n in turns.items() if not n]
    if len(at_hand) > 1:
        found.append(f"it ends with {len(at_hand)} separate pieces")
    return found


def removal_faults(problem: Problem, removals: Sequence[tuple[str, str]]) -> list[str]:
    """Why these parts cannot be taken off the whole product in turn, each along its direction."""
    left, found = {part.name for part in problem.parts}, list[str]()
    for part, direction in removals:
        if part not in left:
            return [*found, f"{part} is not there to be taken off"]
        left.remove(part)
        for other, directions in _by_part(problem)[1][part]:
            if other in left and direction in directions:
                found.append(f"{part} would hit {other} along {direction}")
    return found


def _join_faults(problem: Problem, operation: Operation) -> list[str]:
    first, second = operation.inputs
    fixed = set(first.parts)
    contacts, hits = _by_part(problem)
    between = [task for part in second.parts for task, other in contacts[part] if other in fixed]
    join = f"joining {_shown(second)} to {_shown(first)}"
    if not between:
        return [f"{join} makes no liaison"]
    if sorted(between) != sorted(operation.tasks):
        return [f"{join} makes {', '.join(between)}, not {', '.join(operation.tasks) or 'nothing'}"]
    obstacles: dict[str, str] = {}
    for part in second.parts:
        for other, directions in hits[part]:
            if other in fixed:
                obstacles.update(dict.fromkeys(directions, f"{part} would hit {other}"))
    ways = direction_names(problem.directions)
    if len(obstacles) == len(ways):
        return [f"{join} is blocked in all {len(ways) if problem.directions else 'six'} directions"]
    if operation.direction not in ways:
        return [f"{join} has no direction"]
    if operation.direction in obstacles:
        return [f"{join} along {operation.direction}: {obstacles[operation.direction]}"]
    return []


def _unary_faults(problem: Problem, operation: Operation) -> list[str]:
    if len(operation.inputs) != 1 or len(operation.tasks) != 1:
        return [f"{_doing(operation)} must join two inputs, or do one task on one"]
    task, (given,) = problem.task(operation.tasks[0]), operation.inputs
    if task.joins:
        return [f"{task.name} is a liaison, so its operation needs two inputs"]
    missing = [part for part in task.needs if part not in given.parts]
    return [f"{task.name} needs {', '.join(missing)} too"] if missing else []


_Contacts = dict[str, list[tuple[str, str]]]
_Hits = dict[str, list[tuple[str, Sequence[str]]]]


@lru_cache(1)
def _by_part(problem: Problem) -> tuple[_Contacts, _Hits]:
    contacts: _Contacts = {part.name: [] for part in problem.parts}
    hits: _Hits = {part.name: [] for part in problem.parts}
    for task in problem.tasks:
        for part, other in zip(task.joins, task.joins[::-1]):
            contacts[part].append((task.name, other))
    for block in problem.blocking:
        opposite = [("-" if way[0] == "+" else "+") + way[1:] for way in block.directions]
        hits[block.moved].append((block.by, block.directions))
        hits[block.by].append((block.moved, opposite))
    return contacts, hits


def _doing(operation: Operation) -> str:
    return f"the operation that does {', '.join(operation.tasks) or 'nothing'}"


def _shown(subassembly: Subassembly) -> str:
    parts = subassembly.parts
    return "{" + ", ".join(parts if len(parts) <= 12 else (*parts[:10], "...")) + "}"


def violated(conditions: Sequence[Condition], process: Process) -> tuple[Condition, ...]:
    """The conditions that a sound process makes false."""
    if not conditions:
        return ()
    operations = process.operations
    doing = {name: operation for operation in operations for name in operation.tasks}
    holding: dict[Subassembly, set[str]] = {}
    for operation in operations:
        earlier = [holding.get(given, ()) for given in operation.inputs]
        holding[operation.output] = set(operation.tasks).union(*earlier)
    joins = [operation for operation in operations if len(operation.inputs) == 2]
    linear = all(min(len(given.parts) for given in join.inputs) == 1 for join in joins)
    adding = {g.parts[0]: join for join in joins for g in join.inputs if len(g.parts) == 1}

    def precedes(first: str, then: str) -> bool:
        """A name that is no task's is a part's, and stands for the part's first join."""
        earlier, later = (doing.get(name) or adding.get(name) for name in (first, then))
        if earlier is None or later is None or first == then:
            return False
        if earlier is later:
            # Of two single parts that are joined, the one that stays is there first.
            return first not in doing and then not in doing and later.inputs[0].parts == (first,)
        return earlier.tasks[0] in holding[later.output]

    def truth(leaf: Before | Term, _: bool) -> bool:
        if isinstance(leaf, Before):
            return precedes(leaf.first, leaf.then)
        if leaf.kind == "subassembly":
            return set(leaf.names) in holding.values()
        if leaf.kind == "cluster":
            members = {doing[name] for name in leaf.names}
            links = sum(lower in members for upper in members for lower in process.below(upper))
            return links == len(members) - 1
        if leaf.kind == "base" and joins:
            return linear and leaf.names[0] in joins[0].output.parts
        return linear

    return tuple(c for c in conditions if not holds(c.formula, truth))
