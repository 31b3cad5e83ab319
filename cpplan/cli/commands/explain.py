"""Say whether a line fits a cycle time and a number of stations. If none does,
say why, and what would do it: a longer cycle time, shorter tasks, or fewer
conditions and rules. Without --time-limit, those searches get 20 seconds.

With --line and --task, say what keeps that task from each other station.

example:
  cpplan explain example:cargo-bike --cycle 70 --stations 6
  cpplan balance example:cargo-bike --cycle 80 -o line.json
  cpplan explain example:cargo-bike --line line.json --task 6
"""

from __future__ import annotations

import argparse

import cpplan
from cpplan.cli import options
from cpplan.cli.line_options import add_line_options, line_options, take_reading_settings
from cpplan.cli.output import ANSWER, EXIT_STATUS, new_notes, show, warn_of
from cpplan.views.text.plant.what_if import explanation_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser)
    add_line_options(parser)
    parser.add_argument("--line", metavar="F", help="the line on which --task stands")
    parser.add_argument("--task", metavar="T", help="say what holds this task in its place")
    options.add_json(parser)
    options.add_search(parser)


def run(args: argparse.Namespace) -> int:
    take_reading_settings(args)
    problem = options.read_problem(args)
    options.take_tasks(args)
    why = cpplan.explain(
        problem,
        line=args.line,
        task=args.task,
        **line_options(args),
        **options.search_options(args),
    )
    warn_of(new_notes(why, args.problem))
    show(args, why, lambda: explanation_text(args.problem, why))
    return ANSWER if why.moves else EXIT_STATUS[why.status]
