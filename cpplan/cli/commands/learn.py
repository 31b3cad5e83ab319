"""Find conditions that are safe to assume, from routings that are known to have
worked. FILE has the tasks and their times, and may itself be a record.

One task is taken to come before another if it does so in every record that has
both, unless an answer frees the pair. Such a condition is labelled `assumed`.

example:
  cpplan learn example:kettle --record example:kettle -o kettle.xlsx
  cpplan balance kettle.xlsx --cycle 60
"""

from __future__ import annotations

import argparse

import cpplan
from cpplan.cli import options
from cpplan.cli.output import ANSWER, new_notes, show, warn_of
from cpplan.cli.record_options import add_records, read_beside_records
from cpplan.views.text.plant.records import learned_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser)
    add_records(parser)
    options.add_output(parser, "write the new problem: .xlsx, .csv, .tsv, .cpplan, .json or .alb")
    options.add_json(parser)
    parser.add_argument("--time-limit", type=options.seconds, metavar="SECONDS", help="stop then")


def run(args: argparse.Namespace) -> int:
    problem = read_beside_records(args)
    learned = cpplan.learn(
        problem,
        args.records,
        answers=args.answers,
        alternatives=args.alternatives,
        output=args.output,
    )
    warn_of(new_notes(learned, problem))
    show(args, learned, lambda: learned_text(learned, args.output))
    return ANSWER
