"""Putting the tasks in a row, so that each formula names tasks that stand near each other.

The conditions of a real product are local, so a long problem can be worked through from one end.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, chain

from cpplan.domain.formula import Formula, drawn_arcs


def tasks_of(formula: Formula) -> list[str]:
    return list(chain.from_iterable(drawn_arcs(formula)))


def row_of_tasks(formulas: Iterable[Formula]) -> dict[str, int]:
    """Number the named tasks breadth first, from a far end of each connected group."""
    beside: dict[str, list[str]] = {}
    for formula in formulas:
        if tasks := dict.fromkeys(tasks_of(formula)):
            first, *others = tasks
            beside.setdefault(first, []).extend(others)
            for other in others:
                beside.setdefault(other, []).append(first)
    place: dict[str, int] = {}
    for task in beside:
        if task not in place:
            for member in _breadth_first(_breadth_first(task, beside)[-1], beside):
                place[member] = len(place)
    return place


def _breadth_first(start: str, beside: Mapping[str, list[str]]) -> list[str]:
    queue, seen = [start], {start}
    for task in queue:
        for other in beside[task]:
            if other not in seen:
                seen.add(other)
                queue.append(other)
    return queue


def spans(formulas: Sequence[Formula], place: Mapping[str, int]) -> list[tuple[int, int]]:
    """Give the first and the last place of each formula's tasks."""
    places = ([place[task] for task in tasks_of(formula)] or [0] for formula in formulas)
    return [(min(own), max(own)) for own in places]


def widest_cut(reaches: Iterable[tuple[int, int]], size: int) -> int:
    """Count the most of these spans that any one place in the row lies within."""
    change = [0] * (size + 1)
    for first, last in reaches:
        change[first] += 1
        change[last] -= 1
    return max(accumulate(change))
