"""cpplan against short clingo and CP-SAT models, on seeded lines, modules and tangles.

Every figure is a whole process: wall time from start to exit, and peak memory. The exit status is
1 if any two answers contradict each other. Run it on a quiet machine.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import threading
from itertools import takewhile
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import NamedTuple

from command import megabytes_of

CPPLAN = [sys.executable, "-m", "cpplan"]
BASELINES = Path(__file__).with_name("baselines.py")

#: Table: its measure, its peer, and the instances.
TABLES = {
    "arcs": (
        "arcs",
        "clingo",
        "line-30 line-1000 line-10000 modules-100 modules-1000 modules-10000 "
        "tangle-20 tangle-100 tangle-200",
    ),
    "arcs-cpsat": ("arcs", "cpsat", "line-200 line-1000 modules-200 tangle-200"),
    "tas": ("tas", "clingo", "line-200 line-1000 modules-200 modules-1000 tangle-20"),
    "pairs": ("pairs", "clingo", "line-60 line-100 modules-200 modules-1000 tangle-30"),
    "makespan": ("makespan", "cpsat", "line-200 line-1000 modules-1000 tangle-40 tangle-100"),
    "ranked": (
        "arcs,pairs",
        "clingo",
        "line-60 line-100 modules-200 modules-1000 tangle-20 tangle-30",
    ),
    "weighted": ("10*arcs + pairs", "clingo", "line-60 line-100 modules-200 tangle-20 tangle-30"),
    "makespan-arcs": ("makespan,arcs", "cpsat", "line-200 line-1000 modules-1000 tangle-40"),
}

TIES = "line-60 line-200 line-1000 line-10000 modules-200 modules-1000 modules-10000 tangle-20"


class Run(NamedTuple):
    seconds: float
    megabytes: int
    answer: dict

    @property
    def proved(self):
        return self.answer.get("proved") or self.answer.get("status") == "optimal"

    @property
    def value(self):
        return self.answer.get("value")


def timed(command, patience):
    """One process. It is killed after `patience` seconds, as grounding obeys no time limit."""
    with tempfile.TemporaryFile() as output:
        began = perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=output)
        killer = threading.Timer(patience, process.kill)
        killer.start()
        _, process.returncode, usage = os.wait4(process.pid, 0)
        seconds = perf_counter() - began
        killer.cancel()
        output.seek(0)
        # A child's peak memory starts from this process's own, so large outputs are not kept.
        head = output.read(2000).decode()
    return Run(seconds, int(megabytes_of(usage)), leading_fields(head))


def leading_fields(text):
    for end in (len(text), *[at for at, character in enumerate(text) if character == ","][::-1]):
        try:
            return json.loads(text[:end].rstrip().removesuffix("}") + "}")
        except ValueError:
            continue
    return {}


def in_turns(commands, patience):
    """The median run of each. Short ones are repeated in turns, so that noise hits all alike."""
    runs = [[timed(command, patience)] for command in commands]
    for turn in range(1, 7):
        for command, own in zip(commands, runs):
            if own[0].seconds < (0.5 if turn > 2 else 2):
                own.append(timed(command, patience))
    return [sorted(own, key=lambda run: run.seconds)[len(own) // 2] for own in runs]


def generated(folder, name, seed, planted="feasible"):
    """Write the problem of a name like `line-100` or `negated-tangle-30`, and give its path."""
    *negated, family, size = name.split("-")
    path = Path(folder, f"{name}-{planted}-{seed}.cpplan")
    if not path.exists():
        flags = ["--size", size, "--seed", str(seed), "--planted", planted, "-o", str(path)]
        flags += ["--negation", "0.2"] * len(negated)
        subprocess.run([*CPPLAN, "generate", family, *flags], check=True, capture_output=True)
    return path


def contradict(ours, peer, maximised):
    if peer.value is None:
        return False
    if ours.value is None:
        return ours.answer.get("status") != "unknown"
    bound = ours.answer["bound"]
    if maximised:
        return bound < peer.value or (peer.proved and ours.value > peer.value)
    known = (
        list(takewhile(lambda level: level is not None, bound)) if type(bound) is list else bound
    )
    return known > peer.value or (peer.proved and ours.value < peer.value)


def race(measure, peer, instances, args):
    """Print a table, and give the number of contradictions."""
    scripts = [BASELINES, *([args.also] if args.also else [])]
    print(f"\n`{measure}` against {peer}\n")
    columns = ["instance", "cpplan, s", f"{peer}, s", "ratio", "proved", "MB"]
    columns += [f"{args.also.name}, s"] if args.also else []
    print("| " + " | ".join(columns) + " |\n|---" + "|--:" * (len(columns) - 1) + "|")
    contradictions = 0
    for name, paths in instances.items():
        rows = []
        for path in paths:
            ours = [*CPPLAN, "solve", path, "--objective", measure, "--time-limit", args.seconds]
            others = [[sys.executable, s, peer, path, measure, args.seconds] for s in scripts]
            rows.append(in_turns([[*ours, "--ties", "any", "--json"], *others], args.seconds + 2))
            for other in rows[-1][1:]:
                if contradict(rows[-1][0], other, measure == "width"):
                    contradictions += 1
                    print(f"CONTRADICTION on {path}: {rows[-1]}", file=sys.stderr)
        print("| " + " | ".join([name, *cells(rows)]) + " |", flush=True)
    return contradictions


def cells(rows):
    sides = list(zip(*rows))
    seconds = [f"{median(run.seconds for run in side):.2f}" for side in sides]
    ratios = [peer.seconds / ours.seconds for ours, peer, *_ in rows if ours.proved or peer.proved]
    spread = dict.fromkeys(f"{pick(ratios):.1f}" for pick in (min, max)) if ratios else ["-"]
    proved = " : ".join(str(sum(run.proved for run in side)) for side in sides[:2])
    memory = " : ".join(str(max(run.megabytes for run in side)) for side in sides[:2])
    return [*seconds[:2], " to ".join(spread), proved, memory, *seconds[2:]]


def ties(instances, seconds):
    """Print what breaking ties costs and gains, and how far it is from the best of the ties."""
    print("\nThe default plan against `--ties any`\n")
    print("| instance | any, s | default, s | ratio | pairs: any | default | over the optimum |")
    print("|---" + "|--:" * 6 + "|")
    for name, paths in instances.items():
        rows, gaps = [], []
        for path in paths:
            solve = [*CPPLAN, "solve", path, "--json"]
            rows.append(in_turns([[*solve, "--ties", "any"], solve], 120))
            if not name.endswith("0000"):
                best = timed([*solve, "--objective", "arcs,pairs", "--time-limit", seconds], 120)
                found = rows[-1][1].answer["measures"]["pairs"]
                gaps += [100 * (found / best.value[1] - 1)] * best.proved
        pairs = [median(run.answer["measures"]["pairs"] for run in side) for side in zip(*rows)]
        gap = f"{max(gaps):.1f}% at most, on {len(gaps)} proved" if gaps else "none proved"
        figures = [*cells(rows)[:3], *(f"{count:,.0f}" for count in pairs), gap]
        print("| " + " | ".join([name, *figures]) + " |", flush=True)


def growth(folder, seeds):
    print("\nFrom 10,000 to 100,000 tasks\n")
    print("| command | 10,000, s | 100,000, s | ratio | MB |\n|---|--:|--:|--:|--:|")
    wrong = 0
    for family in ("line", "modules"):
        rows = {"solve": [], "verify": [], "solve, planted conflict": []}
        for seed in seeds:
            sizes = [f"{family}-{size}" for size in (10_000, 100_000)]
            paths = [generated(folder, name, seed) for name in sizes]
            broken = [generated(folder, name, seed, "conflict") for name in sizes]
            for path in paths:
                timed([*CPPLAN, "solve", path, "-o", f"{path}.json"], 120)
            commands = [
                [["solve", path] for path in paths],
                [["verify", path, "--plan", f"{path}.json"] for path in paths],
                [["solve", path] for path in broken],
            ]
            for runs, pair in zip(rows.values(), commands):
                runs.append(in_turns([[*CPPLAN, *command, "--json"] for command in pair], 120))
        expected = [("status", "optimal"), ("valid", True), ("status", "infeasible")]
        for (name, runs), (field, value) in zip(rows.items(), expected):
            wrong += sum(run.answer.get(field) != value for pair in runs for run in pair)
            small, large, ratio, _, memory = cells(
                [[a._replace(answer={"proved": True}), b] for a, b in runs]
            )
            print(
                f"| {family}: {name} | {small} | {large} | {ratio} | {memory.split()[-1]} |",
                flush=True,
            )
    return wrong


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    names = [*TABLES, "ties", "growth"]
    parser.add_argument("--tables", nargs="+", choices=names, default=names)
    parser.add_argument("--seeds", type=int, default=3, help="instances of each kind (3)")
    parser.add_argument("--seconds", type=float, default=10, help="time limit (10)")
    parser.add_argument("--files", nargs="+", type=Path, help="use these instead")
    parser.add_argument("--also", type=Path, help="time this script beside baselines.py")
    args = parser.parse_args()
    # Users run with cached bytecode and buffered output.
    for name in ("PYTHONDONTWRITEBYTECODE", "PYTHONUNBUFFERED"):
        os.environ.pop(name, None)
    faults, seeds = 0, range(1, args.seeds + 1)
    with tempfile.TemporaryDirectory() as folder:
        for table in args.tables:
            if table == "growth":
                faults += growth(folder, seeds)
                continue
            measure, peer, kinds = TABLES.get(table, (None, None, TIES))
            instances = {path.stem: [path] for path in args.files or ()} or {
                kind: [generated(folder, kind, seed) for seed in seeds] for kind in kinds.split()
            }
            if table == "ties":
                ties(instances, args.seconds)
            else:
                faults += race(measure, peer, instances, args)
    print(f"\n{faults} contradictions.")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
