"""Compare plans under random task times, breakdowns and a limited crew.

All plans meet the same random times. Without --plan or --objective, they are
the best by arcs, by pairs and by makespan. With --line, it gives each station's
chance of overrunning the cycle time.

example:
  cpplan simulate example:robot-cell --workers 2 --breakdown 0.05 --repair 10
"""

from __future__ import annotations

import argparse

import cpplan
from cpplan.cli import options
from cpplan.cli.line_options import add_line_options, line_options, take_reading_settings
from cpplan.cli.output import EXIT_STATUS, new_notes, show, warn_of
from cpplan.cli.variation_options import add_variation, variation_options
from cpplan.views.text.simulation import simulation_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser)
    add = parser.add_argument
    add("--plan", action="append", default=[], metavar="F", help="a plan to try; repeat for more")
    add(
        "--objective",
        action="append",
        default=[],
        metavar="O",
        help="try the best plan under this objective; repeat for more",
    )
    options.add_model(parser)
    add_variation(parser, "random times")
    add("--workers", type=int, metavar="N", help="the most tasks to run at once")
    add("--line", metavar="F", help="a saved line, or a table with `station`")
    add_line_options(parser)
    options.add_json(parser)
    options.add_search(parser)


def run(args: argparse.Namespace) -> int:
    take_reading_settings(args)
    simulation = cpplan.simulate(
        options.read_problem(args) if args.line is None else options.read_tasks(args),
        plans=args.plan,
        objectives=args.objective,
        model=args.model,
        workers=args.workers,
        line=args.line,
        **line_options(args),
        **variation_options(args),
        **options.search_options(args),
    )
    warn_of(new_notes(simulation, args.problem))
    show(args, simulation, lambda: simulation_text(args.problem, simulation))
    return EXIT_STATUS[simulation.status]
