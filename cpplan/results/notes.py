"""Carrying what a file's reader assumed on to the answer."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from cpplan.base.notes import OVERRULE_CYCLE, refuse_warnings, without_cycle_notes
from cpplan.base.result import Result
from cpplan.base.stack import deep_stack

_Arguments = ParamSpec("_Arguments")
_Answer = TypeVar("_Answer", bound=Result)


def with_notes(question: Callable[_Arguments, _Answer]) -> Callable[_Arguments, _Answer]:
    """Make a public function add the notes of its `problem` to those of its result.

    If the problem was read strictly, a warning of the function's own raises InputError.
    """

    @wraps(question)
    def answer(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Answer:
        with deep_stack:
            result = question(*arguments, **options)
        problem = arguments[0] if arguments else options.get("problem")
        new = [note for note in getattr(problem, "notes", ()) if note not in result.notes]
        if getattr(problem, "strict", False):
            refuse_warnings(result.notes)
        if any(options.get(keyword) is not None for keyword in OVERRULE_CYCLE):
            new = list(without_cycle_notes(new))
        settings = getattr(result, "settings", None)
        if settings and getattr(settings, "staff", None) and not settings.variants:
            new = _without_doubts_on_times(problem, new)
        return result.replace(notes=(*result.notes, *new)) if new else result

    return answer


def _without_doubts_on_times(problem: Any, notes: list[str]) -> list[str]:
    """A line with staff is only made once the columns that may hold times are known as theirs."""
    doubts = [
        f"{problem.source}:{u.place}: {u.message}" for u in problem.unread if "times" in u.affects
    ]
    return [note for note in notes if not note.startswith(tuple(doubts))]
