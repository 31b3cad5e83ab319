"""Carrying what a file's reader assumed on to the answer."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, ParamSpec, TypeVar

from cpplan.base.notes import (
    OVERRULE_CYCLE,
    UnusedColumnsNote,
    refuse_warnings,
    with_columns_used,
    without_cycle_notes,
)
from cpplan.base.result import Result
from cpplan.base.stack import deep_stack
from cpplan.domain.line_options import OPTIONS, split_key
from cpplan.domain.problem import unchecked_problem

_Arguments = ParamSpec("_Arguments")
_Answer = TypeVar("_Answer", bound=Result)


def with_notes(question: Callable[_Arguments, _Answer]) -> Callable[_Arguments, _Answer]:
    """Make a public function add the notes of its `problem` to those of its result.

    If the problem was read strictly, a warning of the function's own raises InputError.
    """

    @wraps(question)
    def answer(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Answer:
        problem = for_this_call(arguments[0] if arguments else options.get("problem"), options)
        if arguments:
            arguments = (problem, *arguments[1:])  # type: ignore[assignment]
        elif "problem" in options:
            options["problem"] = problem
        with deep_stack:
            result = question(*arguments, **options)
        # The settings of a saved line are known only now.
        problem = for_this_call(problem, {"settings": result})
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


def for_this_call(problem: Any, options: Mapping[str, Any]) -> Any:
    """Give the problem without its warning that a column is unused, if the options use that one."""
    if not any(isinstance(note, UnusedColumnsNote) for note in getattr(problem, "notes", ())):
        return problem
    settings = getattr(options.get("settings"), "settings", options.get("settings"))
    keys: list[str] = []
    for keyword in ("change", *[name for name, how in OPTIONS.items() if how.names_column]):
        for given in (options.get(keyword), getattr(settings, keyword, None)):
            texts = given if isinstance(given, Mapping | list | tuple | set) else [given]
            keys += [k for t in texts if isinstance(t, str) for k in (t, split_key(t)[0])]
    notes = with_columns_used(problem.notes, keys)
    return problem if notes == problem.notes else unchecked_problem(problem, notes=notes)


def _without_doubts_on_times(problem: Any, notes: list[str]) -> list[str]:
    """A line with staff is only made once the columns that may hold times are known as theirs."""
    doubts = [
        f"{problem.source}:{u.place}: {u.message}" for u in problem.unread if "times" in u.affects
    ]
    return [note for note in notes if not note.startswith(tuple(doubts))]
