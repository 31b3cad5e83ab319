"""Judge your own plan, sequence or line against the conditions, or a proof.

example:
  cpplan verify example:front-wheel --sequence C,G,H,A,F,B,D,E,I
  cpplan balance example:cargo-bike --cycle 65 -o line.xlsx
  cpplan verify example:cargo-bike --line line.xlsx --cycle 62
"""

from __future__ import annotations

import argparse
import csv
import os

import cpplan
from cpplan.cli import options
from cpplan.cli.line_options import add_line_options, line_options, take_reading_settings
from cpplan.cli.output import ANSWER, IMPOSSIBLE, NO_ANSWER, new_notes, show, warn_of
from cpplan.cli.variation_options import add_variation, variation_options
from cpplan.formats.answers.writer import ANSWER_FORMATS
from cpplan.views.text.registry import answer_text


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_input(parser)
    given = parser.add_mutually_exclusive_group(required=True)
    given.add_argument("--plan", metavar="F", help="the JSON of `solve`, or a file of plain arcs")
    given.add_argument(
        "--sequence", metavar="a,b,c", help="each task or part once, or a saved file"
    )
    given.add_argument("--line", metavar="F", help="a saved line, or a table with `station`")
    given.add_argument("--proof", metavar="DIR", help="the folder that `--proof` has written")
    options.add_changes(parser)
    add_line_options(parser)
    options.add_measures(parser)
    options.add_model(parser)
    options.add_search(parser)
    options.add_json(parser)
    add_variation(parser)


def run(args: argparse.Namespace) -> int:
    take_reading_settings(args)
    problem = options.read_problem(args) if args.line is None else options.read_tasks(args)
    known = {*problem.names, *(part.name for part in problem.parts)}
    sequence = args.sequence
    if sequence is not None and (sequence in known or not _is_file(sequence, known)):
        sequence = _names(sequence, known)
    result = cpplan.verify(
        problem,
        plan=args.plan,
        sequence=sequence,
        line=args.line,
        proof=args.proof,
        change=args.change,
        base=args.base,
        model=args.model,
        measures=args.measure,
        seed=args.seed,
        **variation_options(args),
        **line_options(args),
    )
    warn_of(new_notes(result, problem))
    show(args, result, lambda: answer_text(problem, result))
    if getattr(result, "stopped", None):
        return NO_ANSWER
    return ANSWER if result.valid else IMPOSSIBLE


def _is_file(text: str, known: set[str]) -> bool:
    """A missing file is told from a list of names by its extension."""
    has_extension = text.lower().endswith(ANSWER_FORMATS) and known.isdisjoint(_names(text, known))
    return has_extension or os.path.isfile(text)


def _names(sequence: str, known: set[str]) -> list[str]:
    """Read as a CSV row, so that a name with a comma can be given in quotes."""
    row = next(csv.reader([" ".join(sequence.splitlines())], skipinitialspace=True), [])
    names = [name if name in known else name.strip() for name in row if name.strip()]
    if len(names) == 1 and names[0] not in known:
        # Without commas: a column or a row pasted from a spreadsheet, or a chain.
        for mark in ("\n", "\t", ";", "->", "→", " "):
            if mark in sequence.strip():
                return [name.strip() for name in sequence.split(mark) if name.strip()]
    return names
