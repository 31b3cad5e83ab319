"""Write one HTML page that works offline and prints well. It opens with the
verdict on what was asked, which also sets the exit status.

Without flags, that is the best plan or process, with its alternatives. A
product from `from-cad` gets instructions, with a picture of each step.
--line, or any flag of a line, asks for a line, with an editor and station
sheets; --schedule or --workers for a schedule; --sequence or --change for a
sequence. If there is no answer, the page shows why. Without --time-limit, each
search stops after 10 seconds.

example:
  cpplan report example:front-wheel -o wheel.html
  cpplan report example:cargo-bike --cycle 65 --zone side=Left,Right -o b.html
"""

from __future__ import annotations

import argparse

import cpplan
from cpplan.base.errors import InputError
from cpplan.cli import options
from cpplan.cli.commands.draw import STATUSES, add_subject, subject_options, written_text
from cpplan.cli.line_options import take_reading_settings
from cpplan.cli.output import new_notes, show
from cpplan.cli.proof_option import add_proof


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser, optional=True)
    options.add_output(parser, "the .html page to write", required=True)
    about = "show the saved line F, or without F a line at the file's cycle time"
    parser.add_argument("--line", nargs="?", const=True, default=False, metavar="F", help=about)
    parser.add_argument("--schedule", action="store_true", help="show the shortest schedule")
    parser.add_argument("--sequence", action="store_true", help="show the cheapest sequence")
    parser.add_argument(
        "--sheet-columns",
        action="append",
        metavar="A,B",
        help="the columns on the station sheets, or all, or none",
    )
    parser.add_argument(
        "--sheet-field",
        action="append",
        metavar="NAME=TEXT",
        help="for the sheets' title block, like Product=City or Revision=B",
    )
    add_proof(parser, "the plan's or the line's verdict")
    add_subject(parser)


def _fields(texts: list[str] | None) -> dict[str, str] | None:
    for text in texts or ():
        if "=" not in text:
            hint = "Write, for example, --sheet-field Revision=B."
            raise InputError(f"--sheet-field takes NAME=TEXT, not {text}", hint=hint)
    return dict(text.split("=", 1) for text in texts) if texts else None


def run(args: argparse.Namespace) -> int:
    if args.file is None:  # as in `report --line FILE`, where the flag stands alone
        if not isinstance(args.line, str):
            raise InputError("the following arguments are required: FILE", source="cpplan report")
        args.file, args.line = args.line, True
    take_reading_settings(args)
    problem = options.read_problem(args)
    asked = {"schedule": args.schedule, "sequence": args.sequence, **subject_options(args)}
    asked |= {"sheet_columns": args.sheet_columns, "sheet_fields": _fields(args.sheet_field)}
    page = cpplan.report(problem, args.output, proof=args.proof, **asked)
    show(args, page, lambda: written_text(page.path, f"{page.title}.", new_notes(page, problem)))
    return STATUSES[page.status]
