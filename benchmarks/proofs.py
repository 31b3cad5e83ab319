"""Proofs: how long it takes to solve, write and check one, and how large it is.

    python benchmarks/proofs.py DATA --jobs 2

Each run is a whole command with `--proof`, at the time limit of its row. It counts if its proof is
checked within that limit. The problems are generated from the seeds, and those of `bench` beside
DATA are added if they are there. docs/data.md has the layout of DATA; without it, Scholl's lines
are left out. The checker is drat-trim if that is on the PATH, and otherwise dratify. The exit
status is 1 if a checked proof contradicts a published optimum.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median
from typing import NamedTuple

from command import timed
from data import read_table

from cpplan.shop.compiler import fill_cache

#: Each row's question, family, size and time limit. "conflict" is `solve` on a planted one.
ROWS = [
    ("arcs", "line", 1000, 3),
    ("arcs", "modules", 200, 3),
    ("arcs", "tangle", 100, 3),
    ("arcs", "line", 10000, 60),
    ("makespan", "line", 1000, 15),
    ("makespan", "modules", 200, 15),
    ("makespan", "tangle", 100, 15),
    ("pairs", "line", 60, 10),
    ("pairs", "modules", 200, 10),
    ("conflict", "line", 10000, 5),
]
LINE_SECONDS = 20


class Run(NamedTuple):
    answer: dict
    seconds: float
    megabytes: float
    has_formula: bool
    checked: bool


def run(limit, *arguments):
    with tempfile.TemporaryDirectory() as folder:
        flags = ("--proof", folder, "--time-limit", limit, "--threads", 1)
        done = timed(*arguments, *flags, stderr=subprocess.DEVNULL)
        files = list(Path(folder).iterdir())
        size = sum(file.stat().st_size for file in files) / 10**6
    checked = done.answer.get("proof") == "checked" and done.seconds <= limit
    return Run(done.answer, done.seconds, size, len(files) > 1, checked)


def files_of(question, family, size, seeds, data, folder):
    planted = ["--planted", "conflict"] * (question == "conflict")
    for seed in range(1, seeds + 1):
        path = Path(folder, f"{family}-{size}-{seed}-{len(planted)}.cpplan")
        if not path.exists():
            timed("generate", family, "--size", size, "--seed", seed, *planted, "-o", path)
        yield path
    if data and not planted and (path := data.parent / f"bench/{family}-{size}.cpplan").exists():
        yield path


def conditions(pool, seeds, data):
    print("| claim | problem | limit, s | checked | median, s | slowest, s | largest, MB |")
    print("|---|---|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for question, family, size, limit in ROWS:
            flags = [] if question == "conflict" else ["--objective", question]
            files = list(files_of(question, family, size, seeds, data, folder))
            runs = [pool.submit(run, limit, "solve", file, *flags) for file in files]
            runs = [each.result() for each in runs]
            seconds = [each.seconds for each in runs]
            print(
                f"| {question} | {family}-{size} | {limit} "
                f"| {sum(each.checked for each in runs)} of {len(runs)} | {median(seconds):.1f} "
                f"| {max(seconds):.1f} | {max(each.megabytes for each in runs):.2f} |",
                flush=True,
            )


def lines(pool, data, every):
    """Print the table for Scholl's lines, and return whether no proof contradicts an optimum."""
    rows = read_table(data / "scholl/salbp1.csv")[::every]
    fill_cache("cpplan.shop.lines.beam.layers:expand")

    def balance(row):
        file = data / f"scholl/{row['graph']}.IN2"
        return run(LINE_SECONDS, "balance", file, "--cycle", row["cycle"], "--ties", "any")

    results = list(zip(rows, pool.map(balance, rows)))
    kinds = {"by arithmetic": [], "by a formula": []}
    for _, each in results:
        kinds["by a formula" if each.has_formula else "by arithmetic"] += [each] * each.checked
    kinds["checked in all"] = [each for _, each in results if each.checked]
    print(f"\n| Scholl's lines, {LINE_SECONDS} s each | lines | median, s | largest, MB |")
    print("|---|--:|--:|--:|")
    for kind, runs in kinds.items():
        middle = median([each.seconds for each in runs] or [0])
        largest = max([each.megabytes for each in runs], default=0)
        print(f"| {kind} | {len(runs)} of {len(rows)} | {middle:.1f} | {largest:.2f} |")
    missed = [(row, each) for row, each in results if not each.checked]
    causes = Counter(f"{e.answer.get('status')}, proof {e.answer.get('proof')}" for _, e in missed)
    print("\nNot checked:", ", ".join(f"{row['graph']} at {row['cycle']}" for row, _ in missed))
    print("; ".join(f"{count} {cause}" for cause, count in causes.items()))
    return all(e.answer["value"] == int(row["stations"]) for row, e in results if e.checked)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", nargs="?", type=Path)
    parser.add_argument("--seeds", type=int, default=3, help="0 leaves the conditions out")
    parser.add_argument("--every", type=int, default=1, help="take every Nth line; 0 for none")
    parser.add_argument("--jobs", type=int, default=2)
    args = parser.parse_args()
    print(f"The checker is {'drat-trim' if shutil.which('drat-trim') else 'dratify'}.\n")
    with ThreadPoolExecutor(args.jobs) as pool:
        if args.seeds:
            conditions(pool, args.seeds, args.data)
        if args.data and args.every and not lines(pool, args.data, args.every):
            sys.exit("a checked proof contradicts a published optimum")


if __name__ == "__main__":
    main()
