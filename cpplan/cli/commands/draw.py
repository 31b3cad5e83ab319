"""Draw the best plan, or a product's best process. If there is none, draw the
conflict. The file's ending sets the format: .svg, .png, .pdf or .dot.

--kind picks another picture:
{kinds}

Without --time-limit, the search stops after 10 seconds.

example:
  cpplan draw example:front-wheel -o wheel.svg
  cpplan draw example:robot-cell --workers 2 -o cell.png
"""

from __future__ import annotations

import argparse
from typing import Any

import cpplan
from cpplan.api.picture_kinds import KINDS
from cpplan.cli import options
from cpplan.cli.line_options import add_line_options, line_options, take_reading_settings
from cpplan.cli.output import ANSWER, EXIT_STATUS, IMPOSSIBLE, new_notes, show
from cpplan.views.text import terminal

STATUSES = {**EXIT_STATUS, "drawn": ANSWER, "invalid": IMPOSSIBLE}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = (parser.description or "").format(kinds="\n".join(map(_help, KINDS)))
    options.add_input(parser)
    options.add_output(parser, "the picture to write", required=True)
    parser.add_argument("--kind", metavar="K", help="what to draw; see above")
    parser.add_argument("--line", metavar="F", help="a saved line, or a table with `station`")
    add_subject(parser)
    parser.add_argument("--depth", type=int, metavar="N", help="arcs from --around; default: 2")
    parser.add_argument("--step", type=int, metavar="N", help="the product after this one step")


def _help(kind: str) -> str:
    flags = [f"--{name}" for name in KINDS[kind].implied_by if name != "rules"]
    implied = f"; {', '.join(flags)} {'imply' if flags[1:] else 'implies'} it" if flags else ""
    return f"  {kind:<11}{KINDS[kind].help}{implied}"


def add_subject(parser: argparse.ArgumentParser) -> None:
    """The flags that `report` has too. Use `subject_options` to pass them on."""
    options.add_objective(parser)
    options.add_every_sequence(parser)
    parser.add_argument("--plan", metavar="F", help="show this plan instead of the best")
    add_line_options(parser)
    parser.add_argument(
        "--colour", "--color", metavar="KEY", help="colour a line's tasks by this column"
    )
    options.add_changes(parser)
    parser.add_argument("--workers", type=int, metavar="N", help="a schedule for so many workers")
    parser.add_argument("--front", nargs=2, metavar=("M1", "M2"), help="these measures' front")
    options.add_search(parser)
    options.add_json(parser)
    parser.add_argument("--around", metavar="NAME", help="only what is near this task or part")


def subject_options(args: argparse.Namespace) -> dict[str, Any]:
    names = "objective model every_sequence plan line workers front around change base colour"
    given = {name: getattr(args, name) for name in names.split()}
    return {**given, **line_options(args), **options.search_options(args)}


def written_text(path: str | None, title: str, notes: tuple[str, ...]) -> list[str]:
    lines = [*terminal.paragraph(f"Wrote {path}." if path else "Nothing was written.")]
    return lines + [line for text in (title, *notes) for line in terminal.paragraph(text, "  ")]


def run(args: argparse.Namespace) -> int:
    take_reading_settings(args)
    problem = options.read_problem(args)
    asked = {"kind": args.kind, "depth": args.depth, "step": args.step, **subject_options(args)}
    picture = cpplan.draw(problem, args.output, **asked)
    show(
        args,
        picture,
        lambda: written_text(picture.path, picture.title, new_notes(picture, problem)),
    )
    return STATUSES[picture.status]
