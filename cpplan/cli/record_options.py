"""The flags that `learn` and `ask` share."""

from __future__ import annotations

import argparse

from cpplan.cli import options
from cpplan.cli.output import warn_of
from cpplan.domain.problem import Problem
from cpplan.formats.records.reader import notes_beside_records


def add_records(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("what the plant knows").add_argument
    add(
        "--record",
        dest="records",
        action="extend",
        nargs="+",
        required=True,
        metavar="F",
        help="lines or sequences that are known to have worked",
    )
    add(
        "--answers",
        action="append",
        default=[],
        metavar="F",
        help="a table with the columns before, after and needed; repeat the flag for more",
    )
    add(
        "--alternatives",
        action="store_true",
        help="be safe also if a task may need only one of several others before it",
    )


def read_beside_records(args: argparse.Namespace) -> Problem:
    """Read FILE, and print those of its notes that the records do not settle."""
    problem = options.read_problem(args, warns=False)
    warn_of(notes_beside_records(problem, args.records))
    return problem
