"""Go or no-go. A no-go comes with a minimal conflict and a smallest repair.
A go comes with the order that all plans share, and the redundant conditions.

example:
  cpplan check example:all-wait
"""

from __future__ import annotations

import argparse

import cpplan
from cpplan.cli import options
from cpplan.cli.output import EXIT_STATUS, new_notes, show, warn_of
from cpplan.cli.proof_option import add_proof
from cpplan.views.text.registry import answer_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser)
    parser.add_argument(
        "--anteriorities",
        action="store_true",
        help="for a product, show each strategy term as precedences",
    )
    add_proof(parser, "`infeasible`")
    options.add_search(parser)
    options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    problem = options.read_problem(args)
    result = cpplan.check(
        problem, anteriorities=args.anteriorities, proof=args.proof, **options.search_options(args)
    )
    if result.proof:
        warn_of(new_notes(result, problem))
    show(args, result, lambda: answer_text(problem, result))
    return EXIT_STATUS[result.status]
