"""Find the provably best precedence graph, or the conditions that conflict.
For a product, find the best process.

example:
  cpplan solve example:front-wheel --objective tas
"""

from __future__ import annotations

import argparse

import cpplan
from cpplan.base.errors import EngineError
from cpplan.cli import options
from cpplan.cli.method_options import add_engine, add_method, add_require, add_ties, method_from
from cpplan.cli.output import (
    EXIT_STATUS,
    FAULT,
    check_output,
    new_notes,
    save_and_show,
    warn,
    warn_of,
)
from cpplan.cli.proof_option import add_proof
from cpplan.cli.variation_options import add_variation, variation_options
from cpplan.engines.registry import ENGINES
from cpplan.views.text.registry import answer_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser)
    options.add_objective(parser)
    add_require(parser)
    add_engine(parser, "default: auto", default="auto")
    add_ties(parser, "best with the engine auto, otherwise any")
    options.add_measures(parser)
    options.add_every_sequence(parser)
    options.add_output(parser, "also save the plan: .json, .csv, .tsv, .xlsx or .graphml")
    add_proof(parser)
    options.add_search(parser)
    options.add_json(parser)
    add_variation(parser)
    add_method(parser)


def run(args: argparse.Namespace) -> int:
    check_output(args)
    problem = options.read_problem(args)
    try:
        result = cpplan.solve(
            problem,
            objective=args.objective,
            engine=args.engine,
            require=args.require,
            model=args.model,
            measures=args.measure,
            every_sequence=args.every_sequence,
            method=method_from(args),
            ties=args.ties,
            proof=args.proof,
            **variation_options(args),
            **options.search_options(args),
        )
    except EngineError as error:
        if args.engine in ENGINES:
            raise
        warn(f"{args.model}: the engine {error}\n  Its answer was withheld.")
        return FAULT
    if args.engine not in ENGINES or result.proof:
        warn_of(new_notes(result, problem))
    save_and_show(args, result, lambda: answer_text(problem, result))
    return EXIT_STATUS[result.status]
