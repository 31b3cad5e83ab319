"""Headcount against takt: the least cycle time for each number of stations, or
the fewest stations for each demand or cycle time.

Give --stations, --demand or --cycle as A:B, A:B:STEP or A,B,C. Without
--time-limit, the search for each point ends after 5 seconds.

example:
  cpplan sweep example:cargo-bike --stations 4:8
  cpplan sweep example:cargo-bike --demand 300:500:50 --available 27000
  cpplan sweep example:cargo-bike --cycle 60,65,72 -o sweep.html -o sweep.xlsx
"""

from __future__ import annotations

import argparse

import cpplan
from cpplan.cli import options
from cpplan.cli.line_options import add_line_options, line_options, take_reading_settings
from cpplan.cli.output import EXIT_STATUS, new_notes, show, warn_of
from cpplan.views.text.plant.what_if import sweep_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser)
    add_line_options(parser, rebalances=True)
    add = parser.add_argument
    add("--from", dest="from_line", metavar="F", help="also find the fewest moves from this line")
    add(
        "-o",
        "--output",
        dest="outputs",
        action="append",
        default=[],
        metavar="F",
        help="a table (.xlsx, .csv, .tsv, .json), a chart (.svg, .png, .pdf) or a report (.html); "
        "repeat the flag for more",
    )
    options.add_json(parser)
    options.add_search(parser)


def run(args: argparse.Namespace) -> int:
    take_reading_settings(args)
    problem = options.read_problem(args)
    options.take_tasks(args)
    swept = cpplan.sweep(
        problem,
        from_line=args.from_line,
        output=args.outputs,
        **line_options(args),
        **options.search_options(args),
    )
    warn_of(new_notes(swept, args.problem))
    show(args, swept, lambda: sweep_text(swept, args.outputs))
    return EXIT_STATUS[swept.status]
