"""Sequences on TSPLIB's SOP instances, beside a textbook CP-SAT circuit and didppy.

    python benchmarks/sequences.py DATA/sop
    python benchmarks/sequences.py DATA/sop --solvers cpplan --only ft53 rbg --time-limit 3
    python benchmarks/sequences.py --tools

The folder holds .sop files, and may hold best.csv with the columns instance and upper. Each run
has a process of its own, and its time includes reading the file and building the model. The kernel
is compiled before the clock starts. `--tools` runs generated problems with keys instead. The exit
status is 1 if a bound lies above a known value.
"""

import argparse
import csv
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from itertools import permutations
from math import ceil, inf
from pathlib import Path
from random import Random
from time import perf_counter
from typing import NamedTuple

import cpplan

#: Tasks, tools, and the share of tasks that have alternatives.
GENERATED = [(100, 8, 0), (100, 8, 0.2), (300, 12, 0), (1000, 20, 0), (1000, 20, 0.2)]


class Run(NamedTuple):
    value: float
    bound: int
    seconds: float
    megabytes: int


def read_matrix(path):
    numbers = list(
        map(int, path.read_text().split("EDGE_WEIGHT_SECTION")[1].split("EOF")[0].split())
    )
    size = int(len(numbers) ** 0.5)
    numbers = numbers[-size * size :]
    return [numbers[at * size : (at + 1) * size] for at in range(size)]


def steps_of(costs):
    """The predecessors of each task, and the steps that they allow."""
    tasks = range(len(costs))
    before = [{j for j in tasks if costs[i][j] == -1} for i in tasks]
    far = [set().union(*[before[j] for j in own]) for own in before]
    return before, [
        (i, j) for i, j in permutations(tasks, 2) if j not in before[i] and i not in far[j]
    ]


def by_cpplan(path, end, threads):
    found = cpplan.sequence(cpplan.read(path), time_limit=end - perf_counter(), threads=threads)
    return found.value, found.bound


def by_cpsat(path, end, threads):
    """A circuit, with a position for each task to keep the precedences."""
    from ortools.sat.python import cp_model

    costs, model = read_matrix(path), cp_model.CpModel()
    (before, steps), size = steps_of(costs), len(costs)
    taken = {step: model.new_bool_var("") for step in steps}
    model.add_circuit([*[(*step, own) for step, own in taken.items()], (size - 1, 0, True)])
    place = [model.new_int_var(len(own), size - 1, "") for own in before]
    for (i, j), own in taken.items():
        model.add(place[j] == place[i] + 1).only_enforce_if(own)
        if i in before[j]:
            model.add(place[i] < place[j])
    model.minimize(sum(costs[i][j] * own for (i, j), own in taken.items()))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = threads
    solver.parameters.max_time_in_seconds = max(0, end - perf_counter())
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return round(solver.objective_value) if found else None, ceil(
        solver.best_objective_bound - 1e-6
    )


def by_didppy(path, end, threads):
    """The tasks left and the last one, with the cheapest steps in and out as dual bounds."""
    import didppy as dp

    costs, model = read_matrix(path), dp.Model()
    (before, steps), size = steps_of(costs), len(costs)
    task, allowed = model.add_object_type(number=size), set(steps)
    left = model.add_set_var(object_type=task, target=list(range(1, size)))
    last = model.add_element_var(object_type=task, target=0)
    cost = model.add_int_table(costs)
    joined = model.add_bool_table([[(i, j) in allowed for j in range(size)] for i in range(size)])
    for j in range(1, size):
        needs = model.create_set_const(object_type=task, value=sorted(before[j]))
        model.add_transition(
            dp.Transition(
                name=str(j),
                cost=cost[last, j] + dp.IntExpr.state_cost(),
                preconditions=[left.contains(j), joined[last, j], (left & needs).is_empty()],
                effects=[(left, left.remove(j)), (last, j)],
            )
        )
    model.add_base_case([left.is_empty()])
    into, out = [[] for _ in costs], [[] for _ in costs]
    for i, j in steps:
        into[j].append(costs[i][j])
        out[i].append(costs[i][j])
    least_in, least_out = (
        model.add_int_table([min(own, default=0) for own in side]) for side in (into, out)
    )
    model.add_dual_bound(least_in[left])
    model.add_dual_bound(least_out[left] + least_out[last])
    seconds = max(0, end - perf_counter())
    found = dp.CABS(model, time_limit=seconds, threads=threads, quiet=True).search()
    return found.cost, found.cost if found.is_optimal else found.best_bound or 0


def with_tools(kind, end, threads):
    (size, tools, alternatives), chance = kind, Random(1)
    lines = [f"task t{at} tool=k{chance.randrange(tools)}" for at in range(size)]
    for at in range(5, size):
        joint = " or " if chance.random() < alternatives else " and "
        earlier = chance.sample(range(max(0, at - 40), at), 2)
        lines.append(f"{joint.join(f't{other}' for other in earlier)} -> t{at}")
    problem = cpplan.parse("\n".join(lines))
    found = cpplan.sequence(
        problem, change="tool", time_limit=end - perf_counter(), threads=threads
    )
    return found.value, found.bound


#: Each solver's function, and the module that is loaded before the clock starts.
SOLVERS = {
    "cpplan": (by_cpplan, "cpplan.api.sequence"),
    "cpsat": (by_cpsat, "ortools.sat.python.cp_model"),
    "didppy": (by_didppy, "didppy"),
}


def run(solve, module, instance, limit, threads):
    import_module(module)
    began = perf_counter()
    value, bound = solve(instance, began + limit, threads)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024
    return Run(inf if value is None else value, bound, perf_counter() - began, megabytes)


def compile_the_kernel():
    from cpplan.shop.compiler import fill_cache
    from cpplan.shop.sequencing.search import KERNEL

    fill_cache(KERNEL)


def apart(function, *arguments):
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(function, *arguments).result()


def best_known(folder):
    if not (folder / "best.csv").exists():
        return {}
    with open(folder / "best.csv", newline="") as file:
        return {row["instance"]: int(row["upper"]) for row in csv.DictReader(file)}


def compare(args):
    paths = [
        p for p in sorted(args.data.glob("*.sop")) if any(part in p.name for part in args.only)
    ]
    if not paths:
        sys.exit(f"{args.data} holds no such .sop file")
    known, rows = best_known(args.data), []
    print("| instance | best known |", *[f"{s}: value, bound, seconds |" for s in args.solvers])
    print("|---|--:|" + "--:|" * len(args.solvers))
    for path in paths[:: args.every]:
        runs = [apart(run, *SOLVERS[s], path, args.time_limit, args.threads) for s in args.solvers]
        rows.append((known.get(path.name) or min(own.value for own in runs), runs))
        cells = [f"{own.value}, {own.bound}, {own.seconds:.1f} |" for own in runs]
        print(f"| {path.stem} | {known.get(path.name, '')} |", *cells, flush=True)
    print(
        f"\n{len(rows)} instances, with {args.time_limit:g} s and {args.threads} thread(s) each:\n"
    )
    print(
        "| solver | best known reached | proved | no answer | mean gap of answers | mean seconds |"
    )
    print("|---|--:|--:|--:|--:|--:|")
    for at, solver in enumerate(args.solvers):
        own = [(best, runs[at]) for best, runs in rows]
        gaps = [one.value / max(1, best) - 1 for best, one in own if one.value < inf]
        reached = sum(inf > one.value <= best for best, one in own)
        proved = sum(one.value == one.bound for _, one in own)
        gap = f"{sum(gaps) / len(gaps):.2%}" if gaps else ""
        mean = sum(one.seconds for _, one in own) / len(own)
        print(f"| {solver} | {reached} | {proved} | {len(own) - len(gaps)} | {gap} | {mean:.2f} |")
    untrue = sum(a.bound > min(best, *(b.value for b in runs)) for best, runs in rows for a in runs)
    print(f"\nBounds above a known value: {untrue}.")
    return bool(untrue)


def run_generated(args):
    print("| tasks | tools | with alternatives | value | bound | seconds | MB |")
    print("|--:|--:|--:|--:|--:|--:|--:|")
    for kind in GENERATED:
        one = apart(run, with_tools, "cpplan.api.sequence", kind, args.time_limit, args.threads)
        found = f"{one.value} | {one.bound} | {one.seconds:.1f} | {one.megabytes}"
        print(f"| {kind[0]} | {kind[1]} | {kind[2]:.0%} | {found} |", flush=True)


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, nargs="?", metavar="FOLDER")
    parser.add_argument("--tools", action="store_true", help="the generated problems with keys")
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=list(SOLVERS))
    parser.add_argument("--only", nargs="+", default=[""], help="files whose names hold these")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="each Nth instance only")
    parser.add_argument("--threads", type=int, default=2, help="for every solver (2)")
    parser.add_argument("--time-limit", type=float, default=10.0, metavar="SECONDS")
    args = parser.parse_args()
    if not (args.data or args.tools):
        parser.error("give a folder, or --tools")
    apart(compile_the_kernel)
    if args.tools:
        run_generated(args)
    return bool(args.data) and compare(args)


if __name__ == "__main__":
    sys.exit(main())
