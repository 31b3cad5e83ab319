"""A user's answer as a process: from stored operations, from arcs, or from a sequence."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from cpplan.base.budget import Budget
from cpplan.base.errors import InputError
from cpplan.base.graphs import bits
from cpplan.domain.entities import unknown_name
from cpplan.domain.process import Operation, Process, Subassembly
from cpplan.product.geometry.bitsets import Product
from cpplan.product.geometry.names import Tree

_SHAPE = 'Write each as {"tasks": ["l1"], "inputs": [["A"], ["B"]], "direction": "+x"}.'


def stored_process(product: Product, steps: Any, source: str = "") -> Process:
    """The `process` field of a result. It may still be one that the product cannot follow."""
    if not isinstance(steps, list | tuple):
        raise InputError("`process` must be a list of operations", source=source, hint=_SHAPE)
    done: dict[int, int] = {}
    operations = []

    def subassembly(parts: int) -> Subassembly:
        return Subassembly(product.part_names(parts), product.task_names(done.get(parts, 0)))

    for number, step in enumerate(steps, 1):
        where: dict[str, Any] = {"source": source, "place": f"operation {number}"}
        inputs = step.get("inputs") if isinstance(step, dict) else None
        if not isinstance(inputs, list | tuple) or len(inputs) not in (1, 2):
            raise InputError("an operation has one or two `inputs`", hint=_SHAPE, **where)
        tasks = _members(step.get("tasks"), "task", product.task, where)
        sides = [_members(given, "part", product.part, where) for given in inputs]
        direction = step.get("direction") if len(sides) == 2 else None
        if direction is not None and direction not in product.directions:
            message = f"the direction must be one of {' '.join(product.directions)}"
            raise InputError(message, **where)
        taken = tuple(map(subassembly, sides))
        parts = sides[0] | sides[-1]
        done[parts] = done.get(sides[0], 0) | (done.get(sides[1], 0) if sides[1:] else tasks)
        if sides[1:] and direction is None:
            direction = product.free_direction(*sides)
        operations.append(
            Operation(product.task_names(tasks), taken, subassembly(parts), direction)
        )
    return Process(tuple(operations), subassembly(product.parts))


def _members(names: Any, kind: str, known: dict[str, int], where: dict[str, Any]) -> int:
    if not isinstance(names, list | tuple) or not names:
        raise InputError(f"a list of {kind}s is missing", hint=_SHAPE, **where)
    for name in map(str, names):
        if name not in known:
            raise unknown_name(kind, name, known, **where)
    return sum({1 << known[str(name)] for name in names})


def trees_in_order(
    product: Product, sequence: Sequence[str], fits: Callable[[int, int], bool], budget: Budget
) -> Iterator[Tree]:
    """The trees that come of doing the tasks in this order, whether or not they are feasible.

    A liaison joins the pieces that hold its parts, unless they are one already. Only a task that
    needs no part leaves a choice: any piece that `fits` it, or any at all if none does.
    """
    tasks = [product.task[name] for name in sequence]
    pending: list[tuple[int, list[int], dict[int, int]]] = []
    pending.append((0, [1 << part for part in range(product.size)], {}))
    while pending:
        start, piece, tree = pending.pop()
        for at in range(start, len(tasks)):
            budget.check()
            task = tasks[at]
            holders = list(dict.fromkeys([piece[part] for part in bits(product.needs[task])]))
            if not holders:
                pieces = list(dict.fromkeys(piece))
                holders = [node for node in pieces if fits(task, node)] or pieces[:1]
                for other in reversed(holders[1:]):
                    pending.append((at + 1, list(piece), dict(tree)))
                    _join(product, *pending[-1][1:], other, product.marks[task])
            if not product.problem.tasks[task].joins:
                _join(product, piece, tree, holders[0], product.marks[task])
            elif len(holders) == 2:
                _join(product, piece, tree, *holders)
        yield tree


def _join(product: Product, piece: list[int], tree: dict[int, int], left: int, right: int) -> None:
    tree[left | right] = left
    for part in bits((left | right) & product.parts):
        piece[part] = left | right
