"""The arguments that several commands share."""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable
from typing import Any

import cpplan
from cpplan.base.budget import Budget
from cpplan.base.files import EXAMPLE_PREFIX
from cpplan.base.lazy import Lazy, load
from cpplan.base.notes import OVERRULE_CYCLE, without_cycle_notes
from cpplan.cli.output import warn_of, watches
from cpplan.domain.line_options import OPTIONS
from cpplan.domain.problem import Problem, unchecked_problem
from cpplan.formats.options import split_pairs
from cpplan.formats.registry import read_file

#: The flags that name a column as KEY, which is then neither unused nor a list of tasks.
_KEYED_FLAGS = (*[keyword for keyword, how in OPTIONS.items() if how.names_column], "change")
_watch: Callable[[argparse.Namespace], None] = Lazy("cpplan.cli.deadline:watch")
_search_seconds: Callable[[argparse.Namespace], float] = Lazy("cpplan.cli.deadline:search_seconds")


def add_input(parser: argparse.ArgumentParser, optional: bool = False) -> None:
    """FILE and the flags that say how to read it. Use `read_problem` to get the problem."""
    parser.add_argument(
        "file",
        metavar="FILE",
        nargs="?" if optional else None,
        help="the problem: a file, - for standard input, or example:NAME",
    )
    parser.add_argument("--encoding", metavar="NAME", help="the file's, if not UTF-8 or UTF-16")
    parser.add_argument(
        "--ignore",
        action="append",
        metavar="NAME",
        help="go on without this section, column, sheet or kind of rule, or the settings",
    )
    parser.add_argument(
        "--strict", action="store_true", default=None, help="stop at the first warning"
    )
    table = parser.add_argument_group("if FILE is a task table")
    table.add_argument("--sheet", metavar="NAME", help="the sheet that holds the tasks")
    table.add_argument(
        "--column",
        action="append",
        metavar="ROLE=HEADING",
        help="the column for task, title, time, predecessors, successors or step; "
        'a time may be a sum or product: "time=Manual + Walk"',
    )
    table.add_argument("--rows", action="append", metavar="5-40", help="the rows that hold tasks")
    table.add_argument("--skip", action="append", metavar="41,44", help="rows that hold none")
    table.add_argument(
        "--where", action="append", metavar="KEY=VALUE", help="only the rows with this value"
    )
    table.add_argument("--decimal", choices=("point", "comma"), help="the decimal mark in 1,200")
    table.add_argument("--clock", choices=("mm:ss", "h:mm"), help="what a time like 1:30 means")


def reading_options(args: argparse.Namespace) -> dict[str, Any]:
    """Return the flags of `add_input` as keywords of `read`."""
    return {
        **{
            name: getattr(args, name)
            for name in ("encoding", "sheet", "decimal", "clock", "strict")
        },
        "columns": split_pairs("column", args.column or ()),
        "where": split_pairs("where", args.where or ()),
        "rows": args.rows and ",".join(args.rows),
        "skip": args.skip and ",".join(args.skip),
        "ignore": args.ignore or (),
        "settings": getattr(args, "reading_settings", ()),
    }


def read_problem(args: argparse.Namespace, warns: bool = True) -> Problem:
    options = reading_options(args)
    given = [getattr(args, flag, None) or () for flag in _KEYED_FLAGS]
    named = [text for own in given for text in ([own] if isinstance(own, str) else own)]
    keys = [text.partition("=")[0].strip() for text in named]
    if not _is_short_file(args.file):
        _watch(args)
    # A small file is read even with no time left, so that the answer has its usual form.
    with Budget.current().grace(0.3):
        problem = read_file(
            args.file, keys=keys or None, staff=getattr(args, "staff", None), **options
        )
    if any(getattr(args, flag, None) is not None for flag in OVERRULE_CYCLE):
        problem = unchecked_problem(problem, notes=without_cycle_notes(problem.notes))
    args.problem = problem
    if watches:
        _watch(args)
    warn_of(problem.notes if warns else ())
    return problem


def read_tasks(args: argparse.Namespace) -> Problem:
    """Read the problem of a line or a schedule, in which the tasks of a product are its parts."""
    read_problem(args)
    return take_tasks(args)


def take_tasks(args: argparse.Namespace) -> Problem:
    """If `args.problem` is a product, put its parts as tasks there, to show and save the answer."""
    problem: Problem = args.problem
    tasks = args.problem = cpplan.parts_as_tasks(problem) if problem.is_product else problem
    warn_of([note for note in tasks.notes if note not in problem.notes])
    return tasks


def _is_short_file(path: str) -> bool:
    return path.startswith(EXAMPLE_PREFIX) or (
        os.path.isfile(path) and os.path.getsize(path) < 10**4
    )


def add_json(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def add_search(parser: argparse.ArgumentParser) -> None:
    """Use `search_options` to pass these on."""
    parser.add_argument(
        "--time-limit",
        type=seconds,
        metavar="SECONDS",
        help="stop then, with the best answer so far",
    )
    parser.add_argument("--threads", type=int, metavar="N", help="default: one a core")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="default: 0")


def search_options(args: argparse.Namespace) -> dict[str, Any]:
    limit = _search_seconds(args) if watches and args.time_limit is not None else args.time_limit
    return {"time_limit": limit, "threads": args.threads, "seed": args.seed}


def add_model(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--model", metavar="FILE.py", help="run this file for its own measures")


def add_objective(parser: argparse.ArgumentParser) -> None:
    """`--objective` and `--model`."""
    parser.add_argument(
        "--objective",
        metavar="O",
        help=f"{', '.join(load('cpplan.measures.registry:MEASURES'))} (default: arcs); "
        'a sum to minimise ("tas - 2*width"); or a ranked list (makespan,arcs)',
    )
    add_model(parser)


def add_measures(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--measure", action="append", default=[], metavar="NAME", help="report this one too"
    )


def add_every_sequence(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--every-sequence",
        action="store_true",
        help="allow only plans that every following sequence keeps feasible",
    )


def add_changes(parser: argparse.ArgumentParser) -> None:
    """`--change` and `--base`, which say what a sequence costs and where it starts."""
    group = parser.add_argument_group("for a sequence")
    group.add_argument(
        "--change",
        action="append",
        metavar="KEY[=COST]",
        help="charge COST (default: 1) for each change of this attribute",
    )
    group.add_argument("--base", metavar="PART", help="in a product, the part that comes first")


def add_output(parser: argparse.ArgumentParser, what: str, required: bool = False) -> None:
    parser.add_argument("-o", "--output", metavar="F", required=required, help=what)


def seconds(text: str) -> float:
    try:
        if float(text) >= 0:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"must be 0 or more seconds, not {text}")
