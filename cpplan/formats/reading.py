"""Any input file as a problem."""

from __future__ import annotations

from importlib import import_module

from cpplan.core.errors import InputError
from cpplan.core.problem import Problem, trusted
from cpplan.formats.decoding import decode, tidy
from cpplan.formats.files import PathLike, extension, locate, read_bytes, source_name

#: Extension: the module and its function from text and a source name to a problem.
TEXT_READERS = {
    ".cpplan": ("language", "parse_language"),
    ".alb": ("tagged", "parse_tagged"),
    ".in2": ("in2", "parse_in2"),
    ".sm": ("project", "parse_project"),
}


def read(path: PathLike, *, encoding: str | None = None) -> Problem:
    """Read a problem from a file, from standard input (`-`), or from `example:NAME`.

    The extension tells the format. With any other extension, the contents do.
    """
    source = source_name(path)
    text, notes = decode(read_bytes(path), source, encoding)
    problem = _parse(text, source, extension(locate(path)))
    # A guessed encoding matters only if it reached a name or a title.
    if notes and not repr((problem.tasks, problem.parts, problem.conditions)).isascii():
        return trusted(problem, notes=notes + problem.notes)
    return problem


def parse(text: str) -> Problem:
    """Read a problem from text in the condition language.

    >>> parse("a or b -> c").names
    ('a', 'b', 'c')
    """
    if not isinstance(text, str):
        hint = "cpplan.read takes a path."
        raise InputError(f"parse takes text, not {type(text).__name__}", hint=hint)
    return _parse(tidy(text), "<text>", "")


def _parse(text: str, source: str, suffix: str) -> Problem:
    module, function = TEXT_READERS.get(suffix) or TEXT_READERS[_told_by_contents(text)]
    problem: Problem = getattr(import_module(f"cpplan.formats.{module}"), function)(text, source)
    return problem


def _told_by_contents(text: str) -> str:
    head = [line.strip().lower() for line in text[:4000].split("\n") if line.strip()]
    if any(line.startswith(("<number of tasks>", "<task times>")) for line in head):
        return ".alb"
    if len(head) > 2 and head[0].isdigit() and head[1].isdigit():
        return ".in2"
    if head and head[0].startswith("*****"):
        return ".sm"
    return ".cpplan"
