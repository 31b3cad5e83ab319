"""A problem as a file in another format."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from cpplan.base import limits
from cpplan.base.errors import InputError, LimitError
from cpplan.base.files import PathLike, check_writable, extension, source_name, write_atomically
from cpplan.base.record import Record
from cpplan.domain.problem import Problem, require_conditions, require_problem, unchecked_problem
from cpplan.domain.reading.unread import Aspect, refuse_unread
from cpplan.domain.settings import lasting_settings
from cpplan.domain.statements import spell_rule
from cpplan.formats.language.writer import wording
from cpplan.formats.registry import FORMATS, problem_of
from cpplan.formats.staff_path import as_read, as_written, split_sheet
from cpplan.results.files import Conversion
from cpplan.results.notes import with_notes

#: What a file's reader could not use would be missing from the new file, and without a word.
_ASPECTS: tuple[Aspect, ...] = ("times", "line", "schedule", "sequence")


@with_notes
def convert(problem: Problem, output: PathLike, *, old_wcnf: bool = False) -> Conversion:
    """Write a problem in the format that the extension of `output` names.

    A .cpplan, .json, .csv, .tsv or .xlsx file reads back as the same problem. The formats .alb,
    .sop, .cnf and .wcnf are for other solvers, and hold less.

    Parameters
    ----------
    problem : Problem
        The problem to write.
    output : str or path
        The file. It is written whole or not at all, and never over the problem's own file.
    old_wcnf : bool
        Write .wcnf with a `p wcnf` line, as MaxSAT solvers from before 2022 expect.

    Returns
    -------
    Conversion
        Its `notes` say what the format could not hold.

    Raises
    ------
    InputError
        If the format is unknown, the file cannot be written, or its conditions would differ. Also
        if the problem's own file says something that could not be used, and would now be lost.

    Examples
    --------
    >>> import cpplan, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     convert(cpplan.parse("a or b -> c"), f"{folder}/tasks.csv").format
    'csv'
    """
    require_problem(problem)
    check_convertible(output, [problem.source], old_wcnf)
    suffix, name = extension(output), source_name(output)
    if FORMATS[suffix].read:
        refuse_unread(problem.unread, _ASPECTS, problem.source)
    settings = as_read(problem.settings, problem.source)
    staff = [split_sheet(each.value)[0] for each in settings if each.name == "staff"]
    problem = unchecked_problem(problem, settings=as_written(settings, output))
    try:
        data, notes = _written(problem, suffix, {"old_form": True} if old_wcnf else {})
    except InputError as error:
        error.source = error.source or name
        raise
    write_atomically(output, data, [problem.source, *staff])
    if staff and FORMATS[suffix].lossless:
        notes.append(f"the workers are not copied: the new file refers to those in {staff[0]}")
    return Conversion(name, suffix[1:], notes=tuple(notes))


def check_convertible(
    output: PathLike, inputs: Iterable[PathLike | None], old_wcnf: bool = False
) -> None:
    """Refuse, before any work is done, an output that `convert` could not write."""
    check_writable(output, inputs)
    suffix, name = extension(output), source_name(output)
    written = [each for each, kind in FORMATS.items() if kind.write]
    if suffix not in written:
        hint = {
            ".graphml": "GraphML holds one plan: use `cpplan solve FILE -o plan.graphml`.",
            ".dot": "DOT holds one plan: use `cpplan draw FILE -o plan.dot`.",
        }.get(suffix, f"End the name in one of {', '.join(written)}.")
        raise InputError("cannot write this format", source=name, hint=hint)
    if old_wcnf and suffix != ".wcnf":
        raise InputError("--old-wcnf is for a .wcnf file", source=name, hint="Leave it out.")


def _written(problem: Problem, suffix: str, options: dict[str, bool]) -> tuple[bytes, list[str]]:
    kind = FORMATS[suffix]
    assert kind.write
    if not kind.lossless:
        require_conditions(problem, f"convert to {suffix}")
    contents, notes = (kind.write(problem), []) if kind.lossless else kind.write(problem, **options)
    data = contents.encode("utf-8", "replace") if isinstance(contents, str) else contents
    if kind.lossless:
        _check_read_back(problem, data, suffix)
    return data, notes


def _check_read_back(problem: Problem, data: bytes, suffix: str) -> None:
    """Some text has no spelling in some formats, such as a line break in a title."""
    hint = "Change it" + ("." if suffix == ".json" else ", or use .json.")
    if len(data) > limits.FILE_BYTES:
        raise LimitError(f"this file would pass the limit of {limits.FILE_BYTES >> 20} MB")
    try:
        again = problem_of(data, "", suffix)
    except InputError as error:
        message = f"a {suffix} file cannot hold this problem; read back, it gives: {error.message}"
        raise type(error)(message, excerpt=error.excerpt, hint=hint) from None
    for field in (
        "tasks",
        "parts",
        "blocking",
        "resources",
        "cycle",
        "stations",
        "cad",
        "changeovers",
        "setups",
    ):
        before, after = getattr(problem, field), getattr(again, field)
        if before != after:
            pairs = zip(before, after) if isinstance(before, tuple) else ()
            what = next((_changed(a, b) for a, b in pairs if a != b), f"its {field}")
            raise InputError(f"a {suffix} file cannot hold {what}", hint=hint)
    kept = [(setting.name, setting.value) for setting in again.settings]
    for setting in lasting_settings(problem.settings):
        if (setting.name, setting.value) not in kept:
            raise InputError(f"a {suffix} file cannot hold the setting {setting.name}", hint=hint)
    wanted, found = _statements(problem), _statements(again)
    for label, text in (wanted - found) + (found - wanted):
        named = f"{label!r}: " if label is not None else ""
        raise InputError(f"a {suffix} file cannot hold the condition {named}{text!r}", hint=hint)


def _statements(problem: Problem) -> Counter[tuple[str | None, str]]:
    conditions = Counter((each.label, wording(each, problem)) for each in problem.conditions)
    return conditions + Counter((rule.label, spell_rule(rule)) for rule in problem.rules)


def _changed(before: Record, after: Record) -> str:
    field = next(f for f in before._fields if getattr(before, f) != getattr(after, f))
    value, owner = getattr(before, field), before._values()[0]
    shown = repr(value) if isinstance(value, str) else str(value)
    return f"the {field} of {type(before).__name__.lower()} {owner}: {shown[:80]}"
