"""Run the engines side by side, on a file or on seeded random problems.

If their answers cannot all be right, the exit status is 1 and the problem is
shrunk to a smallest file that shows it. So it is if an engine crashes or gives
a wrong plan. One that refuses the objective or runs out of time does not
disagree, but if no problem is answered by two engines, the exit status is 2.
Without --objective, random problems take all the built-in measures in turn.

example:
  cpplan compare example:front-wheel --objective tas
"""

from __future__ import annotations

import argparse

import cpplan
from cpplan.base.files import check_writable, write_atomically
from cpplan.cli import options
from cpplan.cli.method_options import add_engine, add_method, add_require, add_ties, method_from
from cpplan.cli.output import ANSWER, BAD_INPUT, IMPOSSIBLE, NO_ANSWER, show, warn
from cpplan.cli.proof_option import add_proof
from cpplan.cli.variation_options import add_variation, variation_options
from cpplan.views.text.comparison import comparison_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser, optional=True)
    parser.add_argument(
        "--random", type=int, metavar="N", help="in place of FILE: N problems, from --seed on"
    )
    parser.add_argument("--size", type=int, metavar="N", help="their tasks (default: 6)")
    add_engine(parser, "give two or more; default: all", action="append")
    options.add_objective(parser)
    add_require(parser)
    options.add_every_sequence(parser)
    add_ties(parser, "any")
    options.add_output(parser, "on a disagreement, save the smallest .cpplan file here")
    parser.add_argument(
        "--run-limit",
        type=options.seconds,
        metavar="SECONDS",
        help="for each engine on each problem; with no limit, 10 for --random and your own engines",
    )
    add_proof(parser, "each engine's claim")
    options.add_search(parser)
    options.add_json(parser)
    add_variation(parser)
    add_method(parser, solvers=False)


def run(args: argparse.Namespace) -> int:
    inputs = [args.file, args.model]
    if args.output:
        check_writable(args.output, inputs)
    result = cpplan.compare(
        None if args.file is None else options.read_problem(args),
        random=args.random,
        size=args.size,
        objective=args.objective,
        require=args.require,
        run_limit=args.run_limit,
        engines=args.engine,
        model=args.model,
        every_sequence=args.every_sequence,
        method=method_from(args),
        ties=args.ties or "any",
        **variation_options(args),
        proof=args.proof,
        **options.search_options(args),
    )
    if args.output and result.smallest:
        write_atomically(args.output, result.smallest, inputs)
    show(args, result, lambda: comparison_text(result))
    if result.disagreement:
        return IMPOSSIBLE
    if result.compared:
        return ANSWER
    statuses = {run.status for trial in result.trials for run in trial.runs}
    if result.stopped and statuses <= {"unknown", "refused"}:
        return NO_ANSWER
    warn("cpplan compare: no problem was answered by two engines")
    return BAD_INPUT
