"""Balance a line: the fewest stations for a cycle time, or the least cycle time
for a number of stations.

The alternatives in the conditions are chosen together with the line. Without
--cycle or --stations, the cycle time is the file's own. Each flag of the line
can stand in the file as a setting, and a saved line records them all.

example:
  cpplan balance example:gear-pump
  cpplan balance example:gear-pump --stations 2
  cpplan balance example:cargo-bike --demand 420 --available 27000 --zone side
  cpplan balance example:chest-freezer --cycle 60 --two-sided Side \\
      --unattended "Machine (s)" --setup Tool=3
"""

from __future__ import annotations

import argparse

import cpplan
from cpplan.cli import options
from cpplan.cli.line_options import add_line_options, line_options, take_reading_settings
from cpplan.cli.output import EXIT_STATUS, check_output, new_notes, save_and_show, warn_of
from cpplan.cli.proof_option import add_proof
from cpplan.views.text.line import line_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser)
    add_line_options(parser, rebalances=True)
    add = parser.add_argument
    add("--plan", metavar="F", help="hold the line to this plan")
    add("--from", dest="from_line", metavar="F", help="rebalance this line with the fewest moves")
    add(
        "--ties",
        choices=("even", "best", "any"),
        default="even",
        help="among equally good lines, prefer even loads (even or best, the default), or any",
    )
    options.add_output(parser, "also save the line: .json, .csv, .tsv, .xlsx or .graphml")
    options.add_json(parser)
    add_proof(parser)
    options.add_search(parser)


def run(args: argparse.Namespace) -> int:
    check_output(args)
    take_reading_settings(args)
    problem = options.read_problem(args)
    options.take_tasks(args)
    line = cpplan.balance(
        problem,
        plan=args.plan,
        from_line=args.from_line,
        ties=args.ties,
        proof=args.proof,
        **line_options(args),
        **options.search_options(args),
    )
    warn_of(new_notes(line, args.problem))
    save_and_show(args, line, lambda: line_text(args.problem, line, args.plan is not None))
    return EXIT_STATUS[line.status]
