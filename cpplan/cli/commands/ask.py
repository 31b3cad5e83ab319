"""Find the best line that the records show to be safe, and the few questions on
the order of tasks that may lead to a better one.

-o writes them as a table. Fill in its column `needed`, and give it as --answers
for the next round, and to `learn`. Or answer one by one with --interactive.

example:
  cpplan ask example:kettle --record example:kettle --cycle 60 -o questions.xlsx
"""

from __future__ import annotations

import argparse

import cpplan
from cpplan.base.lazy import load
from cpplan.cli import options
from cpplan.cli.line_options import add_line_options, line_options, take_reading_settings
from cpplan.cli.output import EXIT_STATUS, new_notes, show, warn_of
from cpplan.cli.record_options import add_records, read_beside_records
from cpplan.views.text.plant.records import questions_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser)
    add_records(parser)
    add_line_options(parser)
    add = parser.add_argument
    add("--interactive", action="store_true", help="ask one by one, and save each answer to -o")
    options.add_output(parser, "write the answers and the new questions: .xlsx, .csv or .tsv")
    options.add_json(parser)
    options.add_search(parser)
    parser.epilog = "--limit N, with no KEY, is the most questions to ask (default: 10)."


def run(args: argparse.Namespace) -> int:
    # A rule is `--limit KEY=N`, and the number of questions is `--limit N`.
    counts = [text for text in args.limits or () if text.strip().lstrip("-").isdecimal()]
    args.limits = [text for text in args.limits or () if text not in counts] or None
    args.most = int(counts[-1][:9]) if counts else None
    take_reading_settings(args)
    problem = read_beside_records(args)
    options.take_tasks(args)
    keywords = {"alternatives": args.alternatives, **line_options(args)}
    if args.interactive:
        return int(load("cpplan.cli.interview:interview")(args, problem, keywords))
    asked = cpplan.ask(
        problem,
        args.records,
        answers=args.answers,
        limit=10 if args.most is None else args.most,
        output=args.output,
        **keywords,
        **options.search_options(args),
    )
    warn_of(new_notes(asked, args.problem))
    show(args, asked, lambda: questions_text(args.problem, asked, args.output))
    return EXIT_STATUS["feasible" if asked.questions else asked.status]
