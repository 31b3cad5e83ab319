"""Run many instances across objectives and engines, and save a row for each run.

FILE is a problem, or a study's .toml file, whose settings the flags replace.
Rows are saved as they finish, and the same command resumes a stopped study.
Tables and plots are written beside the results.

example:
  cpplan experiment example:front-wheel example:desk-lamp --objective tas \\
    --engine sat --engine graph -o results.csv
"""

from __future__ import annotations

import argparse
import os

import cpplan
from cpplan.base.files import extension
from cpplan.cli import options
from cpplan.cli.method_options import add_engine, add_method, add_require, method_from
from cpplan.cli.output import ANSWER, NO_ANSWER, show, warn_of
from cpplan.lab.summary import tables_of
from cpplan.views.text.experiment import experiment_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help="a problem, example:NAME, or a .toml study")
    add("--objective", action="append", default=[], metavar="O", help="repeat for more")
    add_require(parser)
    add_engine(parser, "default: auto; repeat for more", action="append", default=[])
    add(
        "--ties",
        action="append",
        default=[],
        choices=("any", "best"),
        help="whether ties are broken as in `solve` (default: any); repeat for both",
    )
    add("--seed", action="append", default=[], type=int, metavar="N", help="repeat for more")
    options.add_model(parser)
    options.add_output(parser, "the CSV file (default: results.csv, or STUDY.csv for STUDY.toml)")
    add("--run-limit", type=options.seconds, metavar="SECONDS", help="for each run (default: 60)")
    add("--time-limit", type=options.seconds, metavar="SECONDS", help="for the whole study")
    add("--threads", type=int, metavar="N", help="for each run (default: 1)")
    add("--jobs", type=int, metavar="N", help="runs at once (default: as the cores allow)")
    add("--cluster", metavar="ADDRESS", help="send the runs to this Dask scheduler")
    options.add_json(parser)
    add_method(parser)


def run(args: argparse.Namespace) -> int:
    studies = [os.path.basename(name) for name in args.files if extension(name) == ".toml"]
    stem = os.path.splitext(studies[0])[0] if studies else "results"
    method = method_from(args)
    result = cpplan.experiment(
        args.files,
        objectives=args.objective,
        require=args.require,
        engines=args.engine,
        methods=[method] if method else [],
        ties=args.ties,
        seeds=args.seed,
        model=args.model,
        run_limit=args.run_limit,
        threads=args.threads,
        output=args.output or f"{stem}.csv",
        jobs=args.jobs,
        cluster=args.cluster,
        time_limit=args.time_limit,
    )
    warn_of(result.notes)
    show(args, result, lambda: experiment_text(result, tables_of(result)))
    return ANSWER if result.rows else NO_ANSWER
