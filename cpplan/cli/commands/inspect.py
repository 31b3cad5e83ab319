"""Show how a file is read: each column's role, the first tasks, what is skipped,
and any question at which another command would stop.

example:
  cpplan inspect example:desk-fan
"""

from __future__ import annotations

import argparse

import cpplan
from cpplan.cli import options
from cpplan.cli.output import ANSWER, show
from cpplan.views.text.inspection import inspection_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser)
    options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    seen = cpplan.inspect(args.file, **options.reading_options(args))
    show(args, seen, lambda: inspection_text(seen), adds_warnings=False)
    return ANSWER
