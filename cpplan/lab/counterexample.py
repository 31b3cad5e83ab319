"""Shrinking a problem that shows a fault, until no single cut keeps the fault."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress

from cpplan.base.budget import OutOfTime
from cpplan.base.search.minimal_subset import shrink
from cpplan.domain.entities import Condition, Task
from cpplan.domain.formula import And, Before, Formula, Not, Or, leaves
from cpplan.domain.grammar import spell
from cpplan.domain.problem import Problem, unchecked_problem


def smallest(problem: Problem, faulty: Callable[[Problem], bool]) -> Problem:
    """Drop conditions, parts of conditions, tasks and times. `faulty` may raise OutOfTime."""
    with suppress(OutOfTime):
        problem = _fewer_conditions(problem, faulty)
        while smaller := next(filter(faulty, _simpler(problem)), None):
            problem = smaller
    return problem


def _fewer_conditions(problem: Problem, faulty: Callable[[Problem], bool]) -> Problem:
    """By halves, which makes short work of a large file."""

    def keeping(kept: list[int]) -> Problem:
        return unchecked_problem(problem, conditions=tuple(problem.conditions[at] for at in kept))

    every = range(len(problem.conditions))
    return keeping(shrink(every, lambda kept: kept if faulty(keeping(kept)) else None)[0])


def _simpler(problem: Problem) -> Iterator[Problem]:
    tasks, conditions = problem.tasks, problem.conditions
    atoms = [atom for c in conditions for atom, _ in leaves(c.formula) if isinstance(atom, Before)]
    named = {name for atom in atoms for name in atom}
    idle = [task.name for task in tasks if task.name not in named][0 if named else 1 :]
    step = len(idle)
    while step:
        for start in range(0, len(idle), step):
            gone = set(idle[start : start + step])
            yield unchecked_problem(
                problem, tasks=tuple(task for task in tasks if task.name not in gone)
            )
        step //= 2
    for at, condition in enumerate(conditions):
        before, after = conditions[:at], conditions[at + 1 :]
        yield unchecked_problem(problem, conditions=before + after)
        for formula in _cuts(condition.formula):
            cut = Condition(formula, spell(formula), condition.line)
            yield unchecked_problem(problem, conditions=(*before, cut, *after))
    for at, task in enumerate(tasks):
        if task != Task(task.name):
            yield unchecked_problem(problem, tasks=(*tasks[:at], Task(task.name), *tasks[at + 1 :]))


def _cuts(formula: Formula) -> Iterator[Formula]:
    """The formula with one piece of it left out."""
    if isinstance(formula, Not):
        yield formula.part
        yield from map(Not, _cuts(formula.part))
    elif isinstance(formula, And | Or):
        kind, parts = type(formula), formula.parts
        yield from parts
        for at, part in enumerate(parts):
            if len(parts) > 2:
                yield kind(parts[:at] + parts[at + 1 :])
            for cut in _cuts(part):
                yield kind((*parts[:at], cut, *parts[at + 1 :]))
