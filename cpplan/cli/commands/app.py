"""Plan in the browser: read a table, balance a line, move tasks and print sheets.

The page is served to this computer alone, at the address that is printed first.
Your files are copied and never changed. Each edit is kept at once, and the
first page lists your earlier work. Ctrl-C ends the app.

example:
  `cpplan app` opens the first page, and `cpplan app tasks.xlsx` that file.
  cpplan app --help
"""

from __future__ import annotations

import argparse
import gc
import webbrowser
from contextlib import suppress

import cpplan
from cpplan.cli.output import ANSWER, warn, write


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", nargs="?", help="a file to open, or example:NAME")
    add("--port", type=int, default=0, metavar="N", help="default: 0, which takes any free port")
    add("--no-browser", action="store_true", help="only print the address")
    add("--folder", metavar="DIR", help="keep the work here (default: your user's data folder)")


def run(args: argparse.Namespace) -> int:
    # Other commands end soon and so collect little garbage, but this one may run for days.
    gc.set_threshold(50_000, 10, 10)
    served = cpplan.app(args.file, port=args.port, browser=False, folder=args.folder)
    with served, suppress(KeyboardInterrupt):
        write(f"{served.url}\n", flush=True)
        warn(f"Your work is kept in {served.folder}. Ctrl-C ends the app.")
        if not args.no_browser and not webbrowser.open(served.url):
            warn("No browser could be opened. Open the address above in one.")
        served.wait()
    return ANSWER
