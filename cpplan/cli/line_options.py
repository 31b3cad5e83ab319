"""The flags that describe a line, for every command that makes or takes one."""

from __future__ import annotations

import argparse
from typing import Any

from cpplan.base.wording import flag_of
from cpplan.domain.line_options import OPTIONS
from cpplan.domain.settings import KEYED, READING_SETTINGS


def add_line_options(parser: argparse.ArgumentParser, rebalances: bool = False) -> None:
    """Add a flag for each field of `LineSettings`. Use `line_options` to pass them on."""
    line = parser.add_argument_group("the line")
    rules = parser.add_argument_group("rules from columns; repeat a flag for more")
    for keyword, how in OPTIONS.items():
        flag, about = f"--{flag_of(keyword)}", how.help
        if how.has_keys:
            rules.add_argument(flag, dest=keyword, action="append", metavar=how.form, help=about)
        elif how.words:
            line.add_argument(flag, type=str.lower, choices=how.words, help=about)
        elif how.form:
            line.add_argument(flag, dest=keyword, metavar=how.form, help=about)
        elif rebalances:
            line.add_argument(flag, action="store_true", default=None, help=about)
    line.add_argument(
        "--settings", metavar="F", help="take the settings that this saved line records"
    )


def line_options(args: argparse.Namespace) -> dict[str, Any]:
    """Return the flags that were given, as keywords of `balance`, `verify` and the others."""
    given = {keyword: getattr(args, keyword, None) for keyword in (*OPTIONS, "settings")}
    return {keyword: value for keyword, value in given.items() if value is not None}


def take_reading_settings(args: argparse.Namespace) -> None:
    """Have FILE read as it was for the line of `--settings`. Call this before `read_problem`."""
    if args.settings is not None and not args.settings == args.file == "-":
        from cpplan.formats.answers.line_reader import recorded_settings

        recorded = recorded_settings(args.settings)
        # A saved line that is itself FILE is not read as its own problem's file was.
        wanted = (*KEYED, "staff", *READING_SETTINGS * (args.settings != args.file))
        # The reader must know which columns the rules name, or it warns that they are not used.
        args.reading_settings = [each for each in recorded if each.name in wanted]
