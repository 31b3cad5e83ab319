"""Lines with two sides, setups or workers of their own pace, beside a textbook CP-SAT model.

    python benchmarks/detailed_lines.py DATA --solvers cpplan cpsat

docs/data.md has the layout of DATA. Each run has both cores. It is added to the CSV file as it
ends, and runs that are there already are not repeated. The exit status is 1 if a result contradicts
a published bound or another solver's proof. The kernels are compiled before the clock starts.
"""

import argparse
import csv
import sys
import tempfile
from pathlib import Path
from time import perf_counter

import detailed_peers
from data import read_table
from shop import KERNELS

import cpplan
from cpplan.shop.compiler import fill_cache

SETS = {"two-sided": "two sides", "setups": "setups", "workers": "workers"}
COLUMNS = ("set", "file", "solver", "value", "workers", "proved", "seconds")


def read_workers(path):
    """Give each task's time for each worker, with None for `Inf`, and the arcs."""
    rows = [line.split() for line in path.read_text().splitlines() if line.strip()]
    size = int(rows[0][0])
    times = [[None if cell == "Inf" else int(cell) for cell in row] for row in rows[1 : size + 1]]
    return times, [(int(a) - 1, int(b) - 1) for a, b in rows[size + 1 :] if a != "-1"]


def staffed_problem(path, folder):
    """State a file of the workers' set as a problem with a column for each worker, and a staff."""
    times, arcs = read_workers(path)
    names = [f"W{at:02}" for at in range(1, len(times[0]) + 1)]
    tasks = [
        cpplan.Task(
            f"t{at}", attributes={n: "-" if t is None else str(t) for n, t in zip(names, own)}
        )
        for at, own in enumerate(times)
    ]
    (staff := Path(folder) / "staff.csv").write_text("\n".join(["Name", *names]))
    return cpplan.Problem(tasks, [f"t{a} -> t{b}" for a, b in arcs]), {"staff": staff}


def run(name, path, solver, limit, threads):
    """Give the value, the sides in use, whether the value is proved, and the seconds."""
    with tempfile.TemporaryDirectory() as folder:
        problem, options = (
            staffed_problem(path, folder) if name == "workers" else (cpplan.read(path), {})
        )
        began = perf_counter()
        if solver == "cpsat":
            given = read_workers(path) if name == "workers" else (problem,)
            found = detailed_peers.MODELS[name](*given, limit, threads)
        else:
            line = cpplan.balance(problem, **options, ties="any", time_limit=limit, threads=threads)
            found = line.value, sum(line.workers), line.status == "optimal"
    return *found[:2], int(found[2]), f"{perf_counter() - began:.2f}"


def rank(row):
    """Two-sided lines are compared by their stations, and then by their sides in use."""
    return float(row["value"] or "inf"), int(row["workers"] or 0) * (row["set"] == "two-sided")


def print_tables(rows, published):
    print(
        "\n| set | solver | instances | published value reached | proved | no line | mean gap",
        end="",
    )
    print(" | largest excess | mean seconds |\n|---|---|--:|--:|--:|--:|--:|--:|--:|")
    for name, solver in dict.fromkeys((row["set"], row["solver"]) for row in rows):
        own = [
            (r, published[name, r["file"]])
            for r in rows
            if (r["set"], r["solver"]) == (name, solver)
        ]
        lines = [(int(r["value"]), int(best["upper"])) for r, best in own if r["value"]]
        cells = [
            len(own),
            sum(rank(r) <= (int(best["upper"]), int(best.get("stations", 0))) for r, best in own),
            sum(r["proved"] == "1" for r, _ in own),
            len(own) - len(lines),
            f"{sum(a / b - 1 for a, b in lines) / max(1, len(lines)):.2%}",
            max([a - b for a, b in lines], default=0),
            f"{sum(float(r['seconds']) for r, _ in own) / len(own):.2f}",
        ]
        print(f"| {SETS[name]} | {solver} | " + " | ".join(map(str, cells)) + " |")
    ours = {(r["set"], r["file"]): r for r in rows if r["solver"] == "cpplan"}
    pairs = [
        (ours[key], r)
        for r in rows
        if r["solver"] == "cpsat" and (key := (r["set"], r["file"])) in ours
    ]
    if pairs:
        worse = [a["file"] for a, b in pairs if rank(a) > rank(b)]
        unproved = [a["file"] for a, b in pairs if a["proved"] < b["proved"]]
        better = sum(rank(a) < rank(b) for a, b in pairs)
        print(
            f"\nBetter than CP-SAT on {better}; worse on {worse}; proved by it alone: {unproved}."
        )


def contradictions(rows, published):
    for row in [row for row in rows if row["value"]]:
        best, value = published[row["set"], row["file"]], int(row["value"])
        others = [int(r["value"]) for r in rows if r["file"] == row["file"] and r["value"]]
        if value < int(best["lower"]) or (
            row["proved"] == "1" and value > min(int(best["upper"]), *others)
        ):
            yield f"{row['solver']} has {value} on {row['file']}"


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--solvers", nargs="+", choices=("cpplan", "cpsat"), default=["cpplan"])
    parser.add_argument("--every", type=int, default=1, metavar="N", help="each Nth instance only")
    parser.add_argument("--only", default="", metavar="TEXT", help="instances with it in the name")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--time-limit", type=float, default=10.0, metavar="SECONDS")
    parser.add_argument("--csv", type=Path, default=Path("detailed.csv"))
    args = parser.parse_args()
    published = {
        (name, row["file"]): row
        for name in SETS
        for row in read_table(args.data / name / "best.csv")
    }
    done = {(r["set"], r["file"], r["solver"]) for r in read_table(args.csv)}
    for kernel in KERNELS:
        fill_cache(kernel)
    with open(args.csv, "a", newline="") as file:
        writer = csv.writer(file)
        writer.writerows([COLUMNS] * (not file.tell()))
        for name in args.sets:
            files = [each for own, each in published if own == name and args.only in each]
            for key in [(name, each, s) for each in files[:: args.every] for s in args.solvers]:
                if key not in done:
                    path = args.data / name / key[1]
                    row = (*key, *run(name, path, key[2], args.time_limit, args.threads))
                    writer.writerow(row)
                    file.flush()
                    print(*row, published[key[:2]]["upper"], file=sys.stderr)
    rows = read_table(args.csv)
    print_tables(rows, published)
    faults = list(contradictions(rows, published))
    print("", *faults or ["No result contradicts a published bound or a proof."], sep="\n")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
