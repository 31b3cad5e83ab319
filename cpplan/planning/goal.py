"""The objective as an engine of a user's own is given it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from cpplan.base.budget import Budget
from cpplan.base.numbers import Number, Value
from cpplan.domain.entities import Task
from cpplan.domain.formula import Arc
from cpplan.domain.plan import Plan
from cpplan.domain.problem import Problem, require_conditions
from cpplan.domain.rules import rules_of
from cpplan.measures.lookup import MeasureLookup, ModelLike, ObjectiveText, RequireLike
from cpplan.measures.objective import Objective, ObjectiveLike
from cpplan.measures.requirement import Requirement
from cpplan.planning.requirements import settled


class Goal(ObjectiveText):
    """An objective with its requirements. An engine of your own is given one.

    It is the objective's text, so `objective == "arcs"` works, and it can also judge plans. As the
    `objective` of `solve`, it brings its requirements along. Make one yourself only to call an
    engine by hand.

    Parameters
    ----------
    problem : Problem
        The tasks and conditions.
    objective, require, model
        As for `solve`.

    Attributes
    ----------
    requirements : tuple of str
        What a plan must meet besides the conditions, each with a plain number for its limit.

    Examples
    --------
    >>> import cpplan
    >>> goal = cpplan.Goal(cpplan.parse("a or b -> c"), "width", require="arcs <= 1")
    >>> goal == "width", goal.value([("a", "c")]), goal.allows([("a", "c"), ("b", "c")])
    (True, 2, False)
    """

    requirements: tuple[str, ...]
    _tasks: Mapping[str, Task]

    def __new__(
        cls,
        problem: Problem,
        objective: ObjectiveLike | None = None,
        *,
        require: RequireLike = (),
        model: ModelLike = None,
    ) -> Goal:
        require_conditions(problem, "Goal")
        lookup, rules = MeasureLookup(problem, model), rules_of(problem)
        aim = lookup.objective(objective)
        requirements = settled(lookup.requirements(require), rules, Budget.current())
        return goal_of(rules.tasks, aim.held_to(requirements), requirements)

    def __reduce__(self) -> tuple[Any, ...]:
        return str.__new__, (Goal, str(self)), vars(self)

    def value(self, arcs: Iterable[Arc]) -> Value:
        """Return the objective's value for these arcs, as results show it."""
        return self._objective.value(self._objective.cost(Plan(self._tasks, arcs)))

    def cost(self, arcs: Iterable[Arc]) -> tuple[Number, ...]:
        """Return a key to sort plans by: a number for each level, of which less is better."""
        return self._objective.cost(Plan(self._tasks, arcs))

    def allows(self, arcs: Iterable[Arc]) -> bool:
        """Tell whether these arcs meet the requirements. The conditions are not looked at."""
        return self._objective.admits(Plan(self._tasks, arcs))


def goal_of(
    tasks: Mapping[str, Task], objective: Objective, requirements: tuple[Requirement, ...]
) -> Goal:
    goal = str.__new__(Goal, objective.text)
    goal._tasks, goal._objective, goal._requirements = tasks, objective, requirements
    goal.requirements = tuple([f"{one.name} {one.sign} {one.constant}" for one in requirements])
    return goal
