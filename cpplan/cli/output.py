"""Printing an answer, and the exit statuses."""

from __future__ import annotations

import argparse
import errno
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from cpplan.base.budget import Budget, OutOfMemory, Overrun
from cpplan.base.errors import InputError
from cpplan.base.notes import WarningNote
from cpplan.base.result import Result
from cpplan.base.wording import printable
from cpplan.domain.problem import Problem
from cpplan.formats.answers.writer import ANSWER_FORMATS, check_answer_path, save_answer

ANSWER, IMPOSSIBLE, BAD_INPUT, NO_ANSWER = 0, 1, 2, 3
#: cpplan itself is at fault: an answer failed the checker, or an exception was not expected.
FAULT = 70

EXIT_STATUS = {
    "optimal": ANSWER,
    "feasible": ANSWER,
    "infeasible": IMPOSSIBLE,
    "unknown": NO_ANSWER,
}

#: The arguments that name a file to read, which no output may replace.
_INPUT_FLAGS = ("file", "model", "plan", "line", "from_line", "settings", "sequence")
#: Called before anything is printed; a progress line puts its eraser here.
before_printing: list[Callable[[], None]] = []
#: While a watch over the time limit runs, the function that ends it.
watches: list[Callable[[], None]] = []


def show(
    args: argparse.Namespace,
    result: Result,
    text: Callable[[], Iterable[str]],
    adds_warnings: bool = True,
) -> None:
    """Print the result's JSON with --json, and otherwise the lines that `text` gives."""
    args.shown = result
    if args.json:
        from cpplan.formats.text.json import dumps

        args.fields = result.to_json()
        whole = dumps(args.fields)
    else:
        whole = "\n".join(_with_warnings(list(text()), result.warnings if adds_warnings else ()))
    # Within a budget, it takes a second Ctrl-C to cut the answer short. If the reader has gone, the
    # exit status must still tell the verdict.
    with Budget(), suppress(BrokenPipeError):
        args.printed = True
        write(whole + "\n")


def _with_warnings(lines: list[str], warnings: Sequence[str]) -> list[str]:
    """Put the warnings right under the verdict, which is the first paragraph."""
    if not warnings:
        return lines
    from cpplan.views.text import terminal

    end, said = lines.index("") if "" in lines else len(lines), " ".join(" ".join(lines).split())
    new = [warning for warning in warnings if " ".join(warning.split()) not in said]
    shown = [
        line for warning in new for line in terminal.paragraph(printable(warning), "warning: ")
    ]
    return [*lines[:end], *shown, *lines[end:]]


def check_output(args: argparse.Namespace, formats: Sequence[str] = ANSWER_FORMATS) -> None:
    """Refuse, before any work is done, an `-o` that `save_and_show` could not write."""
    if args.output:
        check_answer_path(args.output, _inputs(args), formats)


def save_and_show(
    args: argparse.Namespace,
    result: Result,
    text: Callable[[], Iterable[str]],
    saved: Result | None = None,
) -> None:
    """Save the result, or `saved` in its place, if `-o` asks. Print it even if that fails."""
    try:
        if args.output:
            save_answer(args.problem, saved or result, args.output, _inputs(args))
    except (Overrun, KeyboardInterrupt) as stop:
        hint = "It was left as it was. Allow more time, or save as .csv or .json."
        message = f"{cause_of(stop)} came before this file was written"
        raise InputError(message, source=args.output, hint=hint) from None
    finally:
        show(args, result, text)


def cause_of(stop: BaseException) -> str:
    """Name what stopped the command."""
    if isinstance(stop, OutOfMemory | MemoryError):
        return "the memory limit"
    interrupted = isinstance(stop, KeyboardInterrupt) or Budget.current().stopped == "interrupt"
    return "Ctrl-C" if interrupted else "the time limit"


def _inputs(args: argparse.Namespace) -> list[str | None]:
    return [path for flag in _INPUT_FLAGS if isinstance(path := getattr(args, flag, None), str)]


def end_watch() -> None:
    while watches:
        watches.pop()()


def write(text: str, flush: bool = False) -> None:
    """Print to standard output. Raises BrokenPipeError if its reader has gone."""
    end_watch()  # half an answer would be worse than a late one
    for prepare in before_printing:
        prepare()
    try:
        sys.stdout.write(text)
        if flush:
            sys.stdout.flush()
    except OSError as error:
        if error.errno == errno.EINVAL:  # what Windows calls a closed pipe
            raise BrokenPipeError from None
        raise


def warn(text: str) -> None:
    for prepare in before_printing:
        prepare()
    if sys.stderr is not None:
        with suppress(OSError):
            print(text, file=sys.stderr)


def warn_of(notes: Iterable[str]) -> None:
    """Print what was assumed or ignored on standard error."""
    for note in notes:
        warn(f"{'warning' if isinstance(note, WarningNote) else 'note'}: {printable(note)}")


def new_notes(result: Result, problem: Problem) -> tuple[str, ...]:
    """Leave out of a result's notes those that were printed when its problem was read."""
    # On a terminal, the result's own warnings are about to stand under its verdict.
    shown = result.warnings if sys.stdout.isatty() else ()
    return tuple([note for note in result.notes if note not in (*problem.notes, *shown)])
