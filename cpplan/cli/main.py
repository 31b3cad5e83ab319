"""The `cpplan` command: choose a subcommand, run it, and turn errors into exit statuses."""

from __future__ import annotations

import argparse
import gc
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NoReturn

from cpplan import __version__
from cpplan.base.budget import Budget, OutOfMemory, OutOfTime, Overrun
from cpplan.base.errors import EngineError, InputError
from cpplan.base.lazy import load
from cpplan.base.wording import did_you_mean, naming_flags, printable
from cpplan.cli.output import (
    ANSWER,
    BAD_INPUT,
    FAULT,
    NO_ANSWER,
    cause_of,
    end_watch,
    save_and_show,
    warn,
    write,
)

#: Each is the module of that name in `commands`. Only the one that is run is imported.
COMMANDS = {
    "In the browser": {
        "app": "plan a line from a table, with no further command",
    },
    "Plan": {
        "solve": "find the best precedence graph, or a product's best process",
        "check": "go or no-go: conflicts, repairs, forced pairs, redundancy",
        "verify": "judge your own plan, sequence or line",
        "plans": "list the minimal plans, the sequences or the processes",
        "count": "count the feasible sequences or the processes",
        "front": "the Pareto front of two measures",
    },
    "Products": {
        "from-cad": "draft a product file from a STEP file, a scene or meshes",
        "steps": "the steps that an assembler follows, and the bill of materials",
        "from-matrices": "make a product file from contact and interference matrices",
        "andor": "the AND/OR graph of a product's processes",
        "derive": "a product's geometry as conditions on its parts",
    },
    "Shop floor": {
        "balance": "the line with the fewest stations or moves, or the least cycle time",
        "sequence": "the sequence with the cheapest changes of tool or direction",
        "schedule": "the shortest schedule under workers and resources",
        "simulate": "how plans fare under random times and breakdowns",
    },
    "Records and choices": {
        "learn": "safe conditions from routings that are known to have worked",
        "ask": "the questions on those conditions that may gain the most",
        "explain": "why a line does not fit and what would do it, or what holds a task",
        "sweep": "headcount against takt, as a table, a chart and a report",
    },
    "Files and pictures": {
        "inspect": "show how a file is read: roles, first tasks, skipped rows",
        "convert": "write a problem in another format",
        "draw": "draw a plan, conflict, graph, line or schedule",
        "report": "write one HTML page that works offline",
        "examples": "list or print the examples that come with cpplan",
    },
    "Research": {
        "decisions": "each stage of the decision-graph method",
        "compare": "run the engines side by side",
        "generate": "make a seeded random instance",
        "experiment": "run many instances across objectives and engines",
    },
}
#: These commands announce each better answer, which is the one that they would print.
_SEARCHES = ("solve", "balance", "sequence", "schedule")


class _Formatter(argparse.RawDescriptionHelpFormatter):
    """A fixed width, which also spares argparse its slow import of shutil."""

    def __init__(self, prog: str, **options: Any) -> None:
        super().__init__(prog, **{"width": 80, "max_help_position": 26, **options})


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(message, source=self.prog, hint=f"See `{self.prog} --help`.")


def run() -> NoReturn:
    """The console script."""
    # Reading makes many small objects and no cycles; collecting them often costs a third of a run.
    gc.set_threshold(8_000_000, 20, 20)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # What goes to a file or a pipe may be read back, and a code page would lose letters.
            redirected = stream is sys.stdout and not stream.isatty()
            stream.reconfigure(encoding="utf-8" if redirected else None, errors="backslashreplace")
    # Commands leave their problem and result on this, so that they are not freed piece by piece
    # a moment before the process ends.
    args = argparse.Namespace()
    if sys.stdout is None:
        warn("cpplan: standard output is closed")
        os._exit(BAD_INPUT)
    try:
        status = main(sys.argv[1:], args)
        with suppress(BrokenPipeError):
            write("", flush=True)
    except BrokenPipeError:  # as in `cpplan plans FILE | head`
        os._exit(0)
    except KeyboardInterrupt:
        os._exit(NO_ANSWER)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        warn(f"cpplan: {where}{error.strerror or error}")
        os._exit(BAD_INPUT)
    # Taking the interpreter down in order costs a tenth of a short run, and can crash under a
    # solver thread that was left behind. Only a user's code or a cluster's client may need it.
    if not getattr(args, "model", None) and sys.argv[1:2] != ["experiment"]:
        if sys.stderr:
            sys.stderr.flush()
        os._exit(status)
    gc.freeze()
    sys.exit(status)


def main(arguments: Sequence[str], args: argparse.Namespace | None = None) -> int:
    """Run one command and give its exit status."""
    args = argparse.Namespace() if args is None else args
    try:
        try:
            with naming_flags():
                return _dispatch(arguments, args)
        finally:
            end_watch()
    except InputError as error:
        warn(str(error))
        return BAD_INPUT
    except (OutOfTime, Overrun, OutOfMemory, MemoryError, KeyboardInterrupt) as stop:
        args.stop = stop  # its frames hold all that was built
        with getattr(args, "budget", None) or Budget() as budget:
            cause = "memory" if isinstance(stop, MemoryError) else budget.cause()
            said = f"{cause_of(stop)} came before any answer"
        if isinstance(stop, Overrun | MemoryError) and _show_answer_in_hand(args, cause):
            return ANSWER
        if "--json" in arguments and not hasattr(args, "printed"):
            write('{"status": "unknown"}\n')
        warn(f"cpplan: {stop if isinstance(stop, TimeoutError) else said}")
        return NO_ANSWER
    except EngineError as error:
        warn(f"cpplan: {error}\n  The answer was withheld. This is a fault in cpplan; report it.")
        return FAULT
    except OSError:
        raise
    except Exception as error:
        if os.environ.get("CPPLAN_TRACEBACK"):
            raise
        said = printable(f"{type(error).__name__}: {error}")[:200]
        warn(
            f"cpplan: {said}\n  This is a fault in cpplan; report it, with CPPLAN_TRACEBACK=1 set."
        )
        _show_answer_in_hand(args, "error")
        return FAULT


def _show_answer_in_hand(args: argparse.Namespace, stopped: str) -> bool:
    """Print the best answer that a search had found before it was cut off, if it is checked."""
    if hasattr(args, "printed") or getattr(args, "command", "") not in _SEARCHES:
        return False
    with suppress(Exception):
        from cpplan.views.text.registry import answer_text

        if answer := args.budget.announced():
            answer = answer.replace(stopped=stopped) if answer.status == "feasible" else answer
            answer = answer.replace(notes=(*answer.notes, *args.problem.notes))
            save_and_show(args, answer, lambda: answer_text(args.problem, answer))
    return hasattr(args, "printed")


def _dispatch(arguments: Sequence[str], args: argparse.Namespace) -> int:
    summaries = {name: text for group in COMMANDS.values() for name, text in group.items()}
    name = arguments[0] if arguments else ""
    if name == "--version":
        print(f"cpplan {__version__}")
        return 0
    if name in ("-h", "--help", "help"):
        if arguments[1:]:
            return _dispatch([arguments[1], "--help"], args)
        print(_overview())
        return 0
    if not name:
        warn(_overview())
        return BAD_INPUT
    if name not in summaries:
        hint = did_you_mean(name, summaries) or "Write `cpplan COMMAND FILE`; see `cpplan --help`."
        raise InputError(f"unknown command {name}", source="cpplan", hint=hint)
    command = load(f"cpplan.cli.commands.{name.replace('-', '_')}")
    parser = _Parser(
        prog=f"cpplan {name}",
        description=command.__doc__,
        formatter_class=_Formatter,
        allow_abbrev=False,
    )
    command.add_arguments(parser)
    args.command = name
    try:
        parser.parse_args(arguments[1:], args)
    except SystemExit:  # --help
        return 0
    # This budget makes the time limit cover reading too. The library's own catch Ctrl-C.
    limit = getattr(args, "time_limit", None)
    with Budget(limit, threads=getattr(args, "threads", None), catch_interrupt=False) as budget:
        args.budget = budget
        if not (sys.stderr and sys.stderr.isatty()):
            return int(command.run(args))
        from cpplan.cli.progress import showing_progress

        with showing_progress(budget):
            return int(command.run(args))


def _overview() -> str:
    lines = [
        "usage: cpplan COMMAND FILE [options]",
        "",
        "Plan assembly from precedence conditions.",
    ]
    for title, group in COMMANDS.items():
        lines += ["", title, *(f"  {name:<15}{summary}" for name, summary in group.items())]
    return "\n".join(
        [*lines, "", "Try: cpplan solve example:front-wheel", "More: cpplan COMMAND --help"]
    )
