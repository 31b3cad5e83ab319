"""Every command on awkward and largest-allowed inputs, under a time limit and with Ctrl-C.

    python benchmarks/limits.py --jobs 2

Each run has 4 GB of memory. It must end within 2 s of its limit or of the Ctrl-C, with an answer or
a clear message, and leave no half-written file. The exit status is 1 if one does not. Linux only.
"""

import argparse
import json
import os
import resource
import signal
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import product
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

SLACK_SECONDS, MEMORY_BYTES = 2, 4 * 2**30
CHOICE = "x or t0 -> y\n"


def chain(size):
    return "".join(f"t{i} -> t{i + 1}\n" for i in range(size - 3)) + CHOICE


def star(size):
    leaves = [f"t{i}" for i in range(size - 2)]
    return "".join(f"hub -> {leaf}\n" for leaf in leaves) + f"{' or '.join(leaves)} -> y\n"


def dense(size):
    lines = [f"t{a} -> t{b}\n" for a in range(size) for b in range(a + 9, size) if (a + b) % 3]
    return "".join(lines + [f"t{i} or t{i + 4} -> t{i + 2} or t{i + 1}\n" for i in range(size - 4)])


def spread(size, joint):
    left, right = (joint.join(f"{side}{i}" for i in range(size)) for side in "ab")
    return f"({left}) -> ({right})\n"


def parts(size):
    lines = [f"part p{i}\n" for i in range(size)]
    lines += [f"task j{i} joins=p{i // 2},p{i}\n" for i in range(1, size)]
    return "".join(lines + [f"blocked p{i} by p{i // 2} +x -y\n" for i in range(1, size)])


def tools(size):
    lines = [f"task t{i} tool=k{i * i % 41} side=s{i % 3}\n" for i in range(size)]
    return "".join(lines + [f"t{i // 2} or t{i - 7} -> t{i}\n" for i in range(9, size)])


def plant(path, size):
    """Give a line with sides, machine times and tools, and write its staff and a routing."""
    people = "".join(f"W{at},{1 - at % 3 / 10}\n" for at in range(size // 4))
    path.with_name("staff.csv").write_text("name,pace\n" + people)
    routing = "".join(f"t{i},{1 + i // 4}\n" for i in range(size))
    path.with_name("routing.csv").write_text("task,station\n" + routing)
    lines = [
        f"task t{i} time={3 + i * i % 11} side={'LRE'[i % 3]} tool=k{i % 5} "
        f"run={70 * (i % 40 == 7)}\n"
        for i in range(size)
    ]
    return "".join(lines + [f"t{i - 9} or t{i - 7} -> t{i}\n" for i in range(9, size)])


def matrix(size):
    rows = [
        " ".join("-1" if b == a // 3 else str((a * a + b * b * b) % 997) for b in range(size))
        for a in range(size)
    ]
    return f"DIMENSION: {size}\nEDGE_WEIGHT_SECTION\n" + "\n".join(rows)


def workbook(path, size):
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.append(["Task", "Time", "Predecessors"])
    for i in range(size):
        sheet.append([f"t{i}", 1 + i % 9, f"t{i // 2} or t{i - 1}" if i > 2 else None])
    book.save(path)


#: By its file's name, a function that gives its text or writes it.
INPUTS = {
    "chain-15000.cpplan": lambda _: chain(15_000),
    "star-15000.cpplan": lambda _: star(15_000),
    "dense-400.cpplan": lambda _: dense(400),
    "chain-200000.cpplan": lambda _: chain(200_000),
    "star-200000.cpplan": lambda _: star(200_000),
    "all-of-4900000.cpplan": lambda _: spread(2213, " and "),
    "one-of-4900000.cpplan": lambda _: spread(2213, " or "),
    "table-200000.xlsx": lambda path: workbook(path, 200_000),
    "plant-1500.cpplan": lambda path: plant(path, 1500),
    "plant-15000.cpplan": lambda path: plant(path, 15_000),
    "product-2000.cpplan": lambda _: parts(2000),
    "product-20000.cpplan": lambda _: parts(20_000),
    "costs-of-tools-2000.cpplan": lambda _: tools(2000),
    "costs-of-tools-5000.cpplan": lambda _: tools(5000),
    "costs-of-tools-200000.cpplan": lambda _: tools(200_000),
    "costs-and-one-of-4900000.cpplan": lambda _: spread(2213, " or ") + "changeover a0 b0 1",
    "costs-in-a-matrix-700.sop": lambda _: matrix(700),
    "costs-in-a-matrix-2236.sop": lambda _: matrix(2236),
}
ON_CONDITIONS = [
    "solve -o out.xlsx",
    "solve --objective pairs,tas",
    "solve --objective makespan,arcs",
    "solve --objective sequences",
    "solve --objective p95_makespan --runs 100",
    "solve --objective pairs --engine cpsat",
    "solve --objective width --engine sat",
    "solve --objective tas --engine graph",
    "front arcs pairs",
    "front tas makespan",
    "check",
    "verify --plan ../plan.cpplan",
    "plans --limit 3",
    "plans --sequences --limit 3",
    "count",
    "decisions",
    "compare",
    "balance --cycle 50 -o out.csv",
    "balance --stations 9",
    "schedule --workers 3",
    "simulate",
    "draw -o out.svg",
    "report -o out.html",
    "experiment -o rows.csv",
    "convert -o out.json",
]
ON_PRODUCTS = [
    *("solve", "check", "plans --limit 3", "count", "andor", "derive"),
    "sequence --change direction -o out.csv",
    *("draw -o out.svg", "draw --kind liaisons -o out.svg", "report -o out.html"),
]
ON_PLANTS = [
    "balance --cycle 50 --two-sided side --unattended run --setup tool=2 -o out.csv",
    "balance --staff ../staff.csv --unattended run",
    "balance --cycle 45 --two-sided side --from ../routing.csv",
    "verify --cycle 25 --two-sided side --staff ../staff.csv --line ../routing.csv",
    "ask --cycle 50 --record ../routing.csv",
    "explain --cycle 50 --stations 100 --zone side",
    "sweep --stations 200:210 --setup tool=2",
]
ON_COSTS = ["sequence -o out.json", "sequence --change tool --change side=2 -o out.xlsx"]
#: These search for nothing and take no time limit, so only Ctrl-C is tried.
UNLIMITED = ("convert", "derive")


class Run(NamedTuple):
    name: str
    status: int
    late: float
    fault: str


def limit_memory():
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY_BYTES, MEMORY_BYTES))
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # a shell's background job has it ignored


def run(path, command, interrupted, seconds):
    name, *flags = command.split()
    flags += ["--json", *([] if interrupted else ["--time-limit", str(seconds)])]
    with tempfile.TemporaryDirectory(dir=path.parent) as folder, tempfile.TemporaryFile() as out:
        began = perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-m", "cpplan", name, path, *flags],
            stdout=out,
            stderr=subprocess.PIPE,
            cwd=folder,
            start_new_session=True,
            preexec_fn=limit_memory,
        )
        for wait, stop in ((seconds, signal.SIGINT * interrupted), (8, signal.SIGKILL), (None, 0)):
            with suppress(subprocess.TimeoutExpired):
                said = process.communicate(timeout=wait)[1].decode(errors="replace")
                break
            with suppress(ProcessLookupError):
                os.killpg(process.pid, stop)
        late = perf_counter() - began - seconds
        out.seek(0)
        fault = fault_of(process.returncode, late, out.read(), said, os.listdir(folder))
    return Run(f"{path.stem}: {command}{', Ctrl-C' * interrupted}", process.returncode, late, fault)


def fault_of(status, late, printed, said, files):
    if late > SLACK_SECONDS:
        return "late"
    if status not in (0, 1, 2, 3) or "Traceback" in said:
        return f"failed: {said.strip()[-200:]!r}"
    if any(name.endswith(".tmp") for name in files):
        return "left a half-written file"
    if not printed:
        return "" if status > 1 and said else "said nothing"
    try:
        json.loads(printed, parse_int=len)
    except ValueError:
        return "printed half an answer"
    return ""


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=2, help="the limit (2)")
    parser.add_argument("--inputs", nargs="+", default=[""], help="those whose names hold these")
    parser.add_argument("--commands", nargs="+", default=[""], help="those that hold these")
    parser.add_argument("--stop", choices=("limit", "interrupt"), help="only this way")
    parser.add_argument("--jobs", type=int, default=1, metavar="N")
    args = parser.parse_args()
    ways = [args.stop == "interrupt"] if args.stop else [False, True]
    print("| input | runs | answers | messages | faults | latest end after the limit, s |")
    print("|---|--:|--:|--:|--:|--:|")
    faults = 0
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(args.jobs) as pool:
        Path(folder, "plan.cpplan").write_text("t0 -> t9")
        for name in [name for name in INPUTS if any(part in name for part in args.inputs)]:
            if text := INPUTS[name](path := Path(folder, name)):
                path.write_text(text)
            commands = ON_PRODUCTS if name.startswith("product") else ON_CONDITIONS
            commands = ON_PLANTS if name.startswith("plant") else commands
            if name.startswith("costs"):
                commands = [ON_COSTS["tools" in name]]
            cases = [
                (path, command, interrupted, args.seconds)
                for command, interrupted in product(commands, ways)
                if any(part in command for part in args.commands)
                and (interrupted or not command.startswith(UNLIMITED))
            ]
            runs = list(pool.map(lambda case: run(*case), cases))
            wrong = [one for one in runs if one.fault]
            for one in wrong:
                print(f"FAULT {one.name}: {one.fault} ({one.late:+.1f} s)", file=sys.stderr)
            answers = sum(one.status in (0, 1) and not one.fault for one in runs)
            counts = [len(runs), answers, len(runs) - answers - len(wrong), len(wrong)]
            latest = max([one.late for one in runs], default=0)
            print(f"| {path.stem} | {' | '.join(map(str, counts))} | {latest:.1f} |", flush=True)
            faults += len(wrong)
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main())
