"""An answer as a file, in the format that its extension names."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

from cpplan.base.errors import InputError
from cpplan.base.files import PathLike, check_writable, extension, write_atomically
from cpplan.base.lazy import Lazy
from cpplan.base.result import Result
from cpplan.domain.problem import Problem
from cpplan.formats.staff_path import seen_from, split_sheet

_Writer: TypeAlias = Callable[[Problem, Any, str], bytes | str]
_TABLE: _Writer = Lazy("cpplan.formats.answers.tables:write_table")
#: By extension, a function from the problem, its answer and that extension to the file's contents.
ANSWER_WRITERS: dict[str, _Writer] = {
    ".json": Lazy("cpplan.formats.answers.result_json:write_result"),
    ".csv": _TABLE,
    ".tsv": _TABLE,
    ".xlsx": _TABLE,
    ".graphml": Lazy("cpplan.formats.answers.graphml:write_answer"),
}
ANSWER_FORMATS = tuple(ANSWER_WRITERS)


def check_answer_path(
    path: PathLike, inputs: Iterable[PathLike | None], formats: Sequence[str] = ANSWER_FORMATS
) -> None:
    """Refuse, before any work is done, a file that is an input or has none of these formats."""
    check_writable(path, inputs)
    if extension(path) not in formats:
        choices = " or ".join(filter(None, [", ".join(formats[:-1]), formats[-1]]))
        hint = f"Use {choices}. `cpplan draw` makes pictures."
        raise InputError("cannot write a result in this format", source=str(path), hint=hint)


def save_answer(
    problem: Problem, answer: Result, path: PathLike, inputs: Iterable[PathLike | None] = ()
) -> None:
    """Write the answer, even one without a plan, so that an older plan is not taken for it."""
    inputs = [problem.source, *inputs]
    if staff := getattr(getattr(answer, "settings", None), "staff", None):
        inputs.append(split_sheet(staff)[0])
        saved: Any = answer
        if hasattr(saved, "placements"):
            answer = saved.replace(settings=saved.settings.replace(staff=seen_from(staff, path)))
    check_answer_path(path, inputs)
    write = ANSWER_WRITERS[extension(path)]
    if hasattr(answer, "bom") and write is _TABLE:
        from cpplan.formats.answers.steps import write_instructions

        write = write_instructions
    try:
        data = write(problem, answer, extension(path))
    except InputError as error:
        error.source = str(path)
        raise
    write_atomically(path, data, inputs)
