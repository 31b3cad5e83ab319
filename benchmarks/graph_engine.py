"""Does `cpplan solve --engine graph` prove the reference optima within 10 seconds each?

usage: python benchmarks/graph_engine.py FOLDER

FOLDER holds bench/reference.csv and the files that it names. Times are those of the whole command.
"""

import argparse
import csv
import json
import subprocess
import sys
from pathlib import Path
from time import perf_counter

SECONDS = 10
SYNTHETIC = ("line-200", "modules-200", "tangle-20")


def references(folder: Path, everything: bool) -> list[tuple[Path, int]]:
    with open(folder / "bench" / "reference.csv", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["question"] == "arcs"]
    return [
        (folder / row["file"], int(row["value"]))
        for row in rows
        if everything or "andor-lines" in row["file"] or Path(row["file"]).stem in SYNTHETIC
    ]


def solved(path: Path) -> tuple[dict, float]:
    flags = ["--engine", "graph", "--time-limit", str(SECONDS), "--json"]
    began = perf_counter()
    command = [sys.executable, "-m", "cpplan", "solve", str(path), *flags]
    run = subprocess.run(command, stdout=subprocess.PIPE, text=True)
    return json.loads(run.stdout or '{"status": "error"}'), perf_counter() - began


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--all", action="store_true", help="every `arcs` row of the reference")
    args = parser.parse_args()
    if not (args.folder / "bench" / "reference.csv").is_file():
        parser.error(f"there is no bench/reference.csv in {args.folder}")
    print("| instance | reference | arcs | bound | status | pieces | tree nodes | seconds |")
    print("|---|--:|--:|--:|---|--:|--:|--:|")
    rows, proved = references(args.folder, args.all), 0
    for path, reference in rows:
        answer, seconds = solved(path)
        counts = answer.get("statistics", {})
        cells = [path.stem, reference, *map(answer.get, ("value", "bound", "status"))]
        cells += [counts.get("pieces"), counts.get("tree_nodes"), f"{seconds:.2f}"]
        print("| " + " | ".join("" if c is None else str(c) for c in cells) + " |", flush=True)
        right = answer["status"] == "optimal" and answer["value"] == reference
        proved += right and seconds <= SECONDS
    print(f"\n{proved} of {len(rows)} proved within {SECONDS} s.")
    return 0 if proved == len(rows) else 1


if __name__ == "__main__":
    sys.exit(main())
