"""Draft a product file from a CAD assembly: its parts, which of them touch, what
blocks what, a base, and rules such as a bolt before its nut.

CAD is a STEP, glTF, GLB, 3MF or 3DXML file, or a folder with an STL or OBJ file
for each part. Each guess has a comment; review them. If the output is an
earlier draft, your edits are carried over. A PATTERN may hold * and ?.

It needs an extra. In a clone of cpplan: pip install ".[cad]"

`steps` then gives the steps, and `report` a picture of each.

example:
  cpplan from-cad example:bearing-unit -o unit.cpplan
"""

from __future__ import annotations

import argparse
import re

import cpplan
from cpplan.cli import options
from cpplan.cli.output import ANSWER, show, warn_of
from cpplan.views.text.cad import draft_text

_PATTERNS = {
    "--unit": "a node of the CAD tree that arrives assembled, or parts with commas",
    "--split": "a node that is not to be taken for a unit",
    "--leave-out": "parts or nodes to drop",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="CAD", help="the assembly: a file, or a folder of meshes")
    options.add_output(parser, "the product file to write (.cpplan)", required=True)
    # Otherwise argparse would take the -y of `--up -y` for a flag.
    parser._negative_number_matcher = re.compile(r"-[xyzXYZ]$|-[\d.]")
    parser.add_argument("--up", metavar="SIDE", help="which way is up: +z, -y, or 0,0.6,0.8")
    parser.add_argument("--base", metavar="PART", help="the part that comes first")
    for flag, what in _PATTERNS.items():
        parser.add_argument(flag, action="append", default=[], metavar="PATTERN", help=what)
    parser.add_argument("--encoding", metavar="NAME", help="of names that are not UTF-8, like gbk")
    parser.add_argument(
        "--no-guesses", action="store_true", help="write the measured geometry alone"
    )
    parser.add_argument(
        "--tolerance",
        type=float,
        metavar="LENGTH",
        help="parts this close touch; in mm for STEP, else in the file's unit",
    )
    parser.add_argument(
        "--time-limit", type=options.seconds, metavar="SECONDS", help="give up after so long"
    )
    options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    draft = cpplan.from_cad(
        args.file,
        args.output,
        guesses=not args.no_guesses,
        tolerance=args.tolerance,
        time_limit=args.time_limit,
        up=args.up,
        base=args.base,
        unit=args.unit,
        split=args.split,
        leave_out=args.leave_out,
        encoding=args.encoding,
    )
    warn_of(draft.notes)
    show(args, draft, lambda: draft_text(draft, args.output))
    return ANSWER
