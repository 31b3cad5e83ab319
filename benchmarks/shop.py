"""Lines and schedules on the public data sets, beside a textbook CP-SAT model and didppy.

    python benchmarks/shop.py DATA --jobs 2 --csv shop.csv
    python benchmarks/shop.py DATA --sets rules --solvers cpplan cpsat --every 5 --jobs 2
    python benchmarks/shop.py DATA --sets otto-100 otto-1000 --threads 2

docs/data.md has the layout of DATA. Without --sets, the sets that it holds are run. Each run is
added to the CSV file as it ends, and runs that are there already are not repeated. The tables cover
the whole file. The exit status is 1 if any result contradicts a known optimum or another solver's
proof. The kernels are compiled before the clock starts.
"""

import argparse
import csv
import sys
from concurrent.futures import ProcessPoolExecutor, as_completed
from importlib import import_module
from itertools import cycle
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

import shop_peers
import shop_rules
from data import read_table, references

import cpplan
from cpplan.shop.compiler import fill_cache

SETS = {
    "scholl-1": "Scholl, fewest stations",
    "otto": "Otto, fewest stations",
    "andor": "AND/OR, fewest stations",
    "scholl-2": "Scholl, least cycle",
    "psplib": "PSPLIB j30, makespan",
    "otto-100": "Otto, hard, 100 tasks",
    "otto-1000": "Otto, hard, 1,000 tasks",
    "u-lines": "Scholl, U-lines",
    "rules": "Scholl, with rules",
    "psplib-large": "PSPLIB j60 and j120, makespan",
}
#: The sets that a peer has no model for.
BEYOND = {"cpsat": {"u-lines"}, "didppy": {"psplib", "psplib-large", "u-lines", "rules"}}
KERNELS = (
    "cpplan.shop.lines.beam.layers:expand",
    "cpplan.shop.lines.sampling.kernel:extend",
    "cpplan.shop.schedules.genetic_kernel:next_members",
)
#: Each solver's modules, which are loaded before the clock starts.
SOLVERS = {
    "cpplan": (
        "cpplan.api.balance",
        "cpplan.shop.schedules.schedule",
        "ortools.sat.python.cp_model",
    ),
    "cpsat": ("ortools.sat.python.cp_model",),
    "didppy": ("didppy",),
}
COLUMNS = ("set", "instance", "solver", "limit", "published", "value", "proved", "seconds")
COLUMNS += ("reference",)


class Instance(NamedTuple):
    set: str
    file: str
    goal: str
    given: int | None
    published: int | None
    #: The best value known to the data's source, where that may not be the optimum.
    reference: int | None = None
    rules: str = ""

    @property
    def name(self):
        return "@".join(map(str, filter(None, [Path(self.file).name, self.given, self.rules])))


def closed(row):
    return int(row["upper"]) if row["lower"] == row["upper"] else None


def instances(data, name):
    if name.startswith("scholl"):
        goal, given = ("stations", "cycle") if name == "scholl-1" else ("cycle", "stations")
        return [
            Instance(name, f"scholl/{row['graph']}.IN2", goal, int(row[given]), int(row[goal]))
            for row in read_table(data / f"scholl/salbp{name[-1]}.csv")
        ]
    if name == "rules":
        plain, kinds = instances(data, "scholl-1"), cycle(shop_rules.KINDS)
        return [each._replace(set=name, published=None, rules=next(kinds)) for each in plain]
    if name == "u-lines":
        return [
            Instance(name, f"scholl/{row['graph']}.IN2", "stations", int(row["cycle"]), best)
            for row in read_table(data / "scholl/u-lines.csv")
            if (best := closed(row))
        ]
    if name.startswith("otto-"):
        return [
            Instance(name, f"otto-hard/{row['instance']}", "stations", None, closed(row), best)
            for row in read_table(data / "otto-hard/best.csv")
            if name == f"otto-{row['tasks']}" and (best := int(row["bbr"] or row["upper"]))
        ]
    if name == "psplib-large":
        return [
            Instance(name, f"{name}/{r['instance']}", "makespan", None, closed(r), int(r["upper"]))
            for r in read_table(data / name / "best.csv")
        ]
    if name == "andor":
        lines = [row for row in references(data) if row["question"] == "stations"]
        known = {Path(row["file"]).name: row["value"] for row in lines}
        files = sorted(path.name for path in data.glob("andor-lines/*.txt"))
        return [
            Instance(name, f"andor-lines/{f}", "stations", None, int(known.get(f, 0)) or None)
            for f in files
        ]
    goal = "stations" if name == "otto" else "makespan"
    return [
        Instance(name, f"{name}/{row['file']}", goal, None, int(row[goal]))
        for row in read_table(data / name / "optima.csv")
    ]


def run(data, instance, solver, limit, threads, ties):
    for module in SOLVERS[solver]:
        import_module(module)
    problem = cpplan.read(data / instance.file)
    goal, given = instance.goal, instance.given or problem.cycle
    options = {"shape": "u"} if instance.set == "u-lines" else {}
    if instance.rules:
        problem, options = shop_rules.sprinkled(problem, given, instance.rules, instance.name)
    began = perf_counter()
    if solver != "cpplan":
        value, proved = getattr(shop_peers, solver)(problem, goal, given, limit)
    else:
        question = {"stations": {"cycle": given}, "cycle": {"stations": given}}.get(goal, {})
        function = cpplan.balance if question else cpplan.schedule
        options |= {"ties": ties} if question else {}
        result = function(problem, **question, **options, time_limit=limit, threads=threads)
        value, proved = result.value, result.status == "optimal"
        if result.bound > (instance.published or instance.reference or result.bound):
            raise AssertionError(f"{instance.name}: the bound {result.bound} is untrue")
    seconds = f"{perf_counter() - began:.3f}"
    return (
        instance.set,
        instance.name,
        solver,
        limit,
        instance.published,
        value,
        int(proved),
        seconds,
        instance.reference,
    )


def chosen_sets(data, asked):
    """The instances of each set that is asked for, or else of each that is there."""
    held = {name: instances(data, name) for name in asked or SETS}
    if absent := [name for name, listed in held.items() if not listed]:
        if asked or len(absent) == len(held):
            sys.exit(f"{data} does not hold {', '.join(absent)}. docs/data.md has the layout.")
        print(f"Skipped, since {data} does not hold them: {', '.join(absent)}.")
    for name, listed in held.items():
        if lacking := [each.file for each in listed if not (data / each.file).exists()]:
            sys.exit(f"The table of {name} lists {lacking[0]}, which is not in {data}.")
    return held


def run_missing(args):
    done = {(r["set"], r["instance"], r["solver"]) for r in recorded(args)}
    wanted = []
    for name, listed in chosen_sets(args.data, args.sets).items():
        for solver in args.solvers:
            if name not in BEYOND.get(solver, ()):
                sample = [each for each in listed if args.only in each.name][:: args.every]
                wanted += [(i, solver) for i in sample if (name, i.name, solver) not in done]
    for kernel in KERNELS:
        fill_cache(kernel)
    with open(args.csv, "a", newline="") as file, ProcessPoolExecutor(args.jobs) as pool:
        writer = csv.writer(file)
        if not file.tell():
            writer.writerow(COLUMNS)
            file.flush()
        terms = args.time_limit, args.threads, args.ties
        runs = [pool.submit(run, args.data, *job, *terms) for job in wanted]
        try:
            for count, ended in enumerate(as_completed(runs), 1):
                writer.writerow(ended.result())
                file.flush()
                print(f"{count}/{len(runs)}", *ended.result(), file=sys.stderr)
        finally:
            pool.shutdown(cancel_futures=True)


def recorded(args):
    return [row for row in read_table(args.csv) if float(row["limit"]) == args.time_limit]


def optima(rows):
    """Each instance's published optimum, or else one that a solver has proved."""
    best = {(r["set"], r["instance"]): r["value"] for r in rows if r["proved"] == "1"}
    return best | {(r["set"], r["instance"]): r["published"] for r in rows if r["published"]}


def contradictions(rows):
    best = optima(rows)
    for row in rows:
        optimum = best.get((row["set"], row["instance"]))
        differs = optimum and row["value"] and row["value"] != optimum
        if differs and (row["proved"] == "1" or int(row["value"]) < int(optimum)):
            yield f"{row['solver']} has {row['value']} on {row['instance']}, not {optimum}"


def print_table(title, rows, best):
    print(f"\n{title}\n")
    print("| set | solver | instances | optimum reached | proved | mean seconds |")
    print("|---|---|--:|--:|--:|--:|")
    for name, about in SETS.items():
        for solver in SOLVERS:
            if own := [r for r in rows if (r["set"], r["solver"]) == (name, solver)]:
                reached = sum(r["value"] == best.get((name, r["instance"])) for r in own)
                proved = sum(r["proved"] == "1" for r in own)
                mean = sum(float(r["seconds"]) for r in own) / len(own)
                print(f"| {about} | {solver} | {len(own)} | {reached} | {proved} | {mean:.2f} |")


def print_gaps(rows):
    """Against the `bbr` column for 100 tasks, and otherwise the best known value."""
    for name, about in SETS.items():
        own = [r for r in rows if r["set"] == name and r["reference"] and r["solver"] == "cpplan"]
        if gaps := [float(r["value"] or "inf") / int(r["reference"]) - 1 for r in own]:
            print(
                f"\n{about}: {sum(gap <= 0 for gap in gaps)} of {len(gaps)} at or below the "
                f"reference; mean gap {sum(gaps) / len(gaps):.2%}, greatest {max(gaps):.2%}."
            )


def print_duels(rows):
    values = {(r["set"], r["instance"], r["solver"]): float(r["value"] or "inf") for r in rows}
    for name, solver in dict.fromkeys((name, solver) for name, _, solver in values):
        if solver != "cpplan":
            pairs = [
                (values[name, instance, "cpplan"], value)
                for (own, instance, by), value in values.items()
                if (own, by) == (name, solver) and (name, instance, "cpplan") in values
            ]
            better, worse = sum(a < b for a, b in pairs), sum(a > b for a, b in pairs)
            print(f"\n{SETS[name]}: better than {solver} on {better}, worse on {worse}.")


def on_common_instances(rows):
    """The rows of the instances that every solver with a row in their set has run."""
    of_set, of_instance = {}, {}
    for row in rows:
        of_set.setdefault(row["set"], set()).add(row["solver"])
        of_instance.setdefault((row["set"], row["instance"]), set()).add(row["solver"])
    compared = [row for row in rows if len(of_set[row["set"]]) > 1]
    return [r for r in compared if of_instance[r["set"], r["instance"]] == of_set[r["set"]]]


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--sets", nargs="+", choices=SETS, help="default: all that DATA holds")
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=["cpplan"])
    parser.add_argument("--every", type=int, default=1, metavar="N", help="each Nth instance only")
    parser.add_argument("--jobs", type=int, default=1, help="runs at once")
    parser.add_argument("--only", default="", metavar="TEXT", help="instances with it in the name")
    parser.add_argument("--threads", type=int, default=1, help="for cpplan; each peer has one")
    parser.add_argument("--ties", choices=("any", "even"), default="any")
    parser.add_argument("--time-limit", type=float, default=10.0, metavar="SECONDS")
    parser.add_argument("--csv", type=Path, default=Path("shop.csv"))
    args = parser.parse_args()
    args.data = args.data.resolve()
    run_missing(args)
    rows = recorded(args)
    best, terms = optima(rows), f"{args.time_limit:g} s and {args.threads} thread(s) an instance"
    print_table(f"cpplan, {terms}:", [row for row in rows if row["solver"] == "cpplan"], best)
    print_gaps(rows)
    if common := on_common_instances(rows):
        print_table(f"Side by side on the same instances, {terms}:", common, best)
        print_duels(common)
    faults = list(contradictions(rows))
    print("", *faults or ["No result contradicts a published value or a proof."], sep="\n")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
