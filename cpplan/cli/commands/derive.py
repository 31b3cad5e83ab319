"""Turn a product's geometry into conditions on its parts.

Their feasible sequences are exactly the ways to add one part at a time: each
touches a part that is there, and comes in along a free direction. The output
is a .cpplan file for solve, balance and the other commands.

example:
  cpplan derive example:four-parts --base a
"""

from __future__ import annotations

import argparse

import cpplan
from cpplan.base.errors import InputError
from cpplan.base.files import check_writable, extension, write_atomically
from cpplan.base.wording import printable
from cpplan.cli import options
from cpplan.cli.output import ANSWER, new_notes, show, warn_of
from cpplan.views.text.terminal import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser)
    parser.add_argument("--base", metavar="P", help="the part to start from; default: any")
    options.add_output(parser, "write the conditions to this .cpplan file")
    options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    if args.output:
        check_language_path(args.output, [args.file])
    problem = options.read_problem(args)
    result = cpplan.derive(problem, base=args.base)
    warn_of(new_notes(result, problem))
    lines = result.text.rstrip("\n").split("\n")
    if args.output:
        write_atomically(args.output, result.text, [args.file])
        conditions = counted(len(result.problem.conditions), "condition")
        lines = [
            f"Wrote {args.output}: {conditions} on {counted(len(result.problem.tasks), 'part')}."
        ]
    # Printed conditions must read back, so there the warnings stand only in the comments.
    shown = result if args.json or args.output else result.replace(notes=())
    show(args, shown, lambda: map(printable, lines))
    return ANSWER


def check_language_path(path: str, inputs: list[str]) -> None:
    """Refuse a name under which the text would later be read as another format."""
    check_writable(path, inputs)
    if extension(path) not in (".cpplan", ".txt", ""):
        hint = "Use .cpplan; `cpplan convert` makes other formats from that."
        raise InputError("cannot write this format", source=path, hint=hint)
