"""Give the steps that an assembler follows, and the bill of materials.

Like parts that go in alike share a step. A step says when to turn the assembly,
when to hold a part, and what was guessed. `report` adds a picture of each.

example:
  cpplan steps example:bearing-unit
  cpplan steps example:bearing-unit --remove shaft
"""

from __future__ import annotations

import argparse

import cpplan
from cpplan.cli import options
from cpplan.cli.output import EXIT_STATUS, check_output, new_notes, save_and_show, warn_of
from cpplan.views.text.cad import steps_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser)
    parser.add_argument("--remove", metavar="PART", help="the fewest removals that get it out")
    options.add_output(parser, "also save the steps and the parts: .xlsx, .json, .csv or .tsv")
    options.add_json(parser)
    options.add_search(parser)


def run(args: argparse.Namespace) -> int:
    check_output(args, (".xlsx", ".json", ".csv", ".tsv"))
    problem = options.read_problem(args)
    found = cpplan.steps(problem, remove=args.remove, **options.search_options(args))
    warn_of(new_notes(found, problem))
    save_and_show(args, found, lambda: steps_text(found))
    return EXIT_STATUS[found.status]
