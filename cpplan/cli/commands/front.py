"""The exact Pareto front of two measures: one plan for each best trade-off.

example:
  cpplan front example:more-arcs-fewer-tas tas pairs
"""

from __future__ import annotations

import argparse

import cpplan
from cpplan.cli import options
from cpplan.cli.method_options import add_require
from cpplan.cli.output import ANSWER, IMPOSSIBLE, NO_ANSWER, show
from cpplan.cli.variation_options import add_variation, variation_options
from cpplan.views.text.plan import front_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser)
    parser.add_argument("first", metavar="M1", help="a measure, or a weighted sum")
    parser.add_argument("second", metavar="M2", help="another")
    add_require(parser)
    options.add_model(parser)
    options.add_every_sequence(parser)
    options.add_search(parser)
    options.add_json(parser)
    add_variation(parser)


def run(args: argparse.Namespace) -> int:
    result = cpplan.front(
        options.read_problem(args),
        args.first,
        args.second,
        require=args.require,
        model=args.model,
        every_sequence=args.every_sequence,
        **variation_options(args),
        **options.search_options(args),
    )
    show(args, result, lambda: front_text(args.problem, result))
    return ANSWER if result.points else IMPOSSIBLE if result.complete else NO_ANSWER
