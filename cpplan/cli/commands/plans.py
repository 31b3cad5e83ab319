"""List the minimal plans: those whose order holds no other plan's order.
For a product, list the processes. Each is printed as soon as it is found.

example:
  cpplan plans example:front-wheel
"""

from __future__ import annotations

import argparse
from contextlib import suppress
from typing import Any

import cpplan
from cpplan.base.errors import InputError
from cpplan.base.stream import Stream
from cpplan.cli import options
from cpplan.cli.method_options import add_require
from cpplan.cli.output import EXIT_STATUS, write
from cpplan.cli.variation_options import add_variation, variation_options
from cpplan.domain.problem import Problem
from cpplan.formats.text.json import dumps
from cpplan.views.text import terminal as t
from cpplan.views.text.plan import arcs_text
from cpplan.views.text.product import process_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser)
    parser.add_argument("--limit", type=int, metavar="N", help="list at most this many")
    parser.add_argument("--sequences", action="store_true", help="list the feasible sequences")
    add_require(parser)
    options.add_model(parser)
    options.add_every_sequence(parser)
    options.add_search(parser)
    options.add_json(parser)
    add_variation(parser)


def run(args: argparse.Namespace) -> int:
    problem = options.read_problem(args)
    for flag, given in (("--every-sequence", args.every_sequence), ("--require", args.require)):
        if args.sequences and given:
            raise InputError(f"{flag} is about plans; leave it out with --sequences")
    stream: Stream[Any] = (
        cpplan.sequences(problem, limit=args.limit)
        if args.sequences
        else cpplan.plans(
            problem,
            limit=args.limit,
            require=args.require,
            model=args.model,
            every_sequence=args.every_sequence,
            **variation_options(args),
            **options.search_options(args),
        )
    )
    found = 0
    # Inside the stream's budget, Ctrl-C while printing also ends the list properly.
    with stream.budget as budget:
        for found, item in enumerate(stream, 1):
            budget.report(f"{found:,} so far")
            if args.json:
                write((", " if found > 1 else _opening(args)) + dumps(_json(problem, item)))
            else:
                write("\n".join(_text(problem, item, found)) + "\n")
            if not args.sequences:
                write("", flush=True)
    exists = found or stream.stopped == "limit"
    status = "feasible" if exists else "infeasible" if stream.complete else "unknown"
    # An answer of "there is none" keeps its exit status even if nobody reads it.
    with suppress(BrokenPipeError):
        _write_ending(args, problem, stream, found, status)
    return EXIT_STATUS[status]


def _write_ending(
    args: argparse.Namespace, problem: Problem, stream: Stream[Any], found: int, status: str
) -> None:
    if args.json:
        ending = dumps(
            {
                "complete": stream.complete,
                "stopped": stream.stopped,
                "notes": stream.notes,
                "warnings": problem.warnings,
                "status": status,
            }
        )
        write(f"{'' if found else _opening(args)}], {ending[1:]}\n")
    else:
        write(_summary(problem, args, found, stream) + "\n")


def _opening(args: argparse.Namespace) -> str:
    return '{"sequences": [' if args.sequences else '{"plans": ['


def _json(problem: Problem, item: Any) -> Any:
    if isinstance(item, tuple):
        return item
    return item.to_json() if problem.is_product else {"arcs": item.arcs, "reduced": item.reduced}


def _text(problem: Problem, item: Any, number: int) -> list[str]:
    if isinstance(item, tuple):
        return [",".join(map(t.name, item))]
    if problem.is_product:
        return [t.styled(f"Process {number}", "heading"), *process_text(problem, item), ""]
    return [t.styled(f"Plan {number}", "heading"), *arcs_text(item), ""]


def _summary(problem: Problem, args: argparse.Namespace, found: int, stream: Stream[Any]) -> str:
    if args.sequences:
        total = t.counted(found, "feasible sequence")
    elif problem.is_product:
        total = t.counted(found, "process", "processes")
    else:
        total = t.counted(found, "minimal plan")
    if not stream.complete:
        return f"{total} so far; stopped by {t.stopped_by(stream.stopped)}."
    helper = "solve --require" if args.require else "check"
    return f"{total} in all." + ("" if found else f" `cpplan {helper}` looks for the cause.")
