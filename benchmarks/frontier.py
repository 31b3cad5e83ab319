"""How far each measure is proved, and the cases that are hardest for each search.

Every run is a whole process with a time limit, on seeded problems. The tables are Markdown. The
exit status is 1 if cpplan and clingo contradict each other. Run it on a quiet machine.
"""

import argparse
import os
import re
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random
from statistics import median
from time import monotonic

from speed import CPPLAN, generated, in_turns, race, timed

MEASURES = ["arcs", "tas", "pairs", "makespan", "width", "sequences", "mean_makespan"]
FAMILIES = [lead + family for family in ("line", "modules", "tangle") for lead in ("", "negated-")]
SIZES = (10, 15, 20, 30, 45, 70, 100, 200, 500, 1000, 2000, 5000, 10_000)

WIDTH = "line-30 line-200 line-500 modules-200 modules-500 tangle-20 tangle-45 tangle-100"
DECIMALS = "tangle-100 tangle-200 negated-tangle-100 line-1000"
#: Each is a measure, and the kind of problem that it is asked of.
HARD = [
    ("width", "negated-line-500"),
    ("tas", "tangle-30"),
    ("tas", "tangle-45"),
    ("arcs", "negated-tangle-4000"),
    ("pairs", "line-1600"),
]


def solve(path, measure, seconds):
    flags = ["--objective", measure, "--time-limit", seconds, "--ties", "any", "--threads", 1]
    return [*CPPLAN, "solve", path, *flags, "--json"]


def print_row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_head(title, *columns):
    print(f"\n{title}\n")
    print_row(*columns)
    print("|---" + "|--:" * (len(columns) - 1) + "|")


def span(values, form):
    return " to ".join(dict.fromkeys(format(pick(values), form) for pick in (min, max)))


def with_decimals(path):
    """Write the same problem with two random decimals on each time."""
    chance, other = Random(0), path.with_stem(f"decimal-{path.stem}")
    text = re.sub(r"time=\d+", lambda m: f"{m[0]}.{chance.randrange(100):02}", path.read_text())
    other.write_text(text)
    return other


def decimals(folder, seeds, args):
    columns = ("instance", "whole times, s", "two decimals, s", "ratio", "proved")
    print_head("`makespan` with and without decimals", *columns)
    for name in DECIMALS.split():
        paths = [generated(folder, name, seed) for seed in seeds]
        rows = [
            in_turns([solve(p, "makespan", args.seconds) for p in pair], args.seconds + 2)
            for pair in zip(paths, map(with_decimals, paths))
        ]
        seconds = [f"{median(run.seconds for run in side):.2f}" for side in zip(*rows)]
        proved = " : ".join(str(sum(run.proved for run in side)) for side in zip(*rows))
        print_row(name, *seconds, span([b.seconds / a.seconds for a, b in rows], ".1f"), proved)


def hard_cases(folder, seeds, args, pool):
    print_head("Hard cases", "measure", "instance", "with a plan", "proved", "gap", "seconds")
    cases = [(m, generated(folder, name, seed)) for m, name in HARD for seed in seeds]
    runs = pool.map(lambda case: timed(solve(*case[::-1], args.seconds), args.seconds + 2), cases)
    for measure, name in HARD:
        own = [next(runs) for _ in seeds]
        plans = [run for run in own if run.value is not None]
        gaps = [abs(run.value - run.answer["bound"]) / run.value for run in plans]
        counts = [f"{count} of {len(own)}" for count in (len(plans), sum(r.proved for r in own))]
        gap = span(gaps, ".1%") if gaps else "-"
        print_row(f"`{measure}`", name, *counts, gap, span([run.seconds for run in own], ".2f"))


def largest_proved(measure, family, folder, args, end):
    """Go up the sizes until one is not proved. `+` marks a size past which none was tried."""
    largest = 0
    for size in SIZES:
        if monotonic() + args.seconds > end:
            return f"{largest:,}+ (out of time)"
        with tempfile.TemporaryDirectory(dir=folder) as own:
            path = generated(own, f"{family}-{size}", 1)
            if not timed(solve(path, measure, args.seconds), args.seconds + 2).proved:
                return f"{largest:,}" if largest else "-"
        largest = size
    return f"{largest:,}+"


def frontier(folder, args, pool, end):
    title = f"The most tasks that are proved in {args.seconds:g} s, on seed 1"
    print_head(title, "measure", *[family.replace("-", " ") for family in FAMILIES])
    cells = [(measure, family) for measure in args.measures for family in FAMILIES]
    found = pool.map(lambda cell: largest_proved(*cell, folder, args, end), cells)
    for measure in args.measures:
        print_row(f"`{measure}`", *[next(found) for _ in FAMILIES])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    names = ["width", "decimals", "hard", "frontier"]
    parser.add_argument("--tables", nargs="+", choices=names, default=names)
    parser.add_argument("--measures", nargs="+", default=MEASURES, help="the frontier's rows")
    parser.add_argument("--seeds", type=int, default=3, help="but for the frontier (3)")
    parser.add_argument("--seconds", type=float, default=10, help="time limit (10)")
    parser.add_argument("--jobs", type=int, default=2, help="runs at once, but for ratios (2)")
    parser.add_argument("--minutes", type=float, default=9, help="for everything (9)")
    parser.add_argument("--also", type=Path, help="time this script beside baselines.py")
    args = parser.parse_args()
    # Users run with cached bytecode and buffered output.
    for name in ("PYTHONDONTWRITEBYTECODE", "PYTHONUNBUFFERED"):
        os.environ.pop(name, None)
    faults, seeds, end = 0, range(1, args.seeds + 1), monotonic() + 60 * args.minutes - 3
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(args.jobs) as pool:
        if "width" in args.tables:
            files = {name: [generated(folder, name, s) for s in seeds] for name in WIDTH.split()}
            faults += race("width", "clingo", files, args)
        if "decimals" in args.tables:
            decimals(folder, seeds, args)
        if "hard" in args.tables:
            hard_cases(folder, seeds, args, pool)
        if "frontier" in args.tables:
            frontier(folder, args, pool, end)
    print(f"\n{faults} contradictions.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
