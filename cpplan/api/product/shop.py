"""Lines, schedules and simulations of a product, whose tasks are then its parts."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from time import monotonic
from typing import ParamSpec, TypeVar

from cpplan.base.stack import deep_stack
from cpplan.domain.problem import Problem

_Arguments = ParamSpec("_Arguments")
_Answer = TypeVar("_Answer")


def tasks_of(problem: Problem) -> Problem:
    """Give a product's parts as tasks, and anything else as it is."""
    if not (isinstance(problem, Problem) and problem.is_product):
        return problem
    from cpplan.product.as_tasks import parts_as_tasks

    with deep_stack:
        return parts_as_tasks(problem)


def taking_products(
    question: Callable[_Arguments, _Answer], only_with: str | None = None
) -> Callable[_Arguments, _Answer]:
    """Make a question on tasks take a product too, or only if the keyword `only_with` is given."""

    @wraps(question)
    def answer(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Answer:
        problem = arguments[0] if arguments else options.get("problem")
        is_asked = only_with is None or options.get(only_with) is not None
        if not (is_asked and isinstance(problem, Problem) and problem.is_product):
            return question(*arguments, **options)
        began, limit = monotonic(), options.get("time_limit")
        given = {key: value for key, value in options.items() if key != "problem"}
        tasks = tasks_of(problem)
        if isinstance(limit, int | float) and limit > 0:
            given["time_limit"] = max(0.0, limit - (monotonic() - began))
        ask: Callable[..., _Answer] = question
        return ask(tasks, *arguments[1:], **given)

    return answer


def taking_products_with_a_line(
    question: Callable[_Arguments, _Answer],
) -> Callable[_Arguments, _Answer]:
    return taking_products(question, only_with="line")
