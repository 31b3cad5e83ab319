"""Find the shortest schedule under the conditions, the workers and the resources.

Here `a -> b` means that a ends before b starts. `resource robot 2` in the file
declares a capacity, and `uses=robot:1` on a task takes from it.

example:
  cpplan schedule example:robot-cell --workers 2
"""

from __future__ import annotations

import argparse

import cpplan
from cpplan.cli import options
from cpplan.cli.output import EXIT_STATUS, check_output, save_and_show
from cpplan.views.text.schedule import schedule_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser)
    parser.add_argument("--workers", type=int, metavar="N", help="the most tasks to run at once")
    parser.add_argument("--plan", metavar="F", help="hold the schedule to this plan")
    options.add_output(parser, "also save the schedule: .json, .csv, .tsv, .xlsx or .graphml")
    options.add_json(parser)
    options.add_search(parser)


def run(args: argparse.Namespace) -> int:
    check_output(args)
    problem = options.read_tasks(args)
    found = cpplan.schedule(
        problem, workers=args.workers, plan=args.plan, **options.search_options(args)
    )
    save_and_show(args, found, lambda: schedule_text(args.problem, found, args.plan is not None))
    return EXIT_STATUS[found.status]
