"""What each search for lines earns: leave it out, and see what is lost.

    python benchmarks/line_searches.py DATA --every 8 --jobs 2

Each run has a new process, so loading numba or CP-SAT counts. A *warm* run finds the kernel in
the cache. A *cold* one never gets it, as in the first seconds on a new machine. A run in which a
search had no round is not repeated without it. The exit status is 1 if two runs contradict each
other or a published optimum.
"""

import argparse
import multiprocessing
import subprocess
import sys
from pathlib import Path
from time import perf_counter, process_time

import shop
import shop_rules

import cpplan
from cpplan.shop.lines import dispatch
from cpplan.shop.lines.beam import search as beam
from cpplan.shop.lines.sampling import search as sampling

#: For each set: its title, the set of shop.py that it comes from, and its density in the sample.
SETS = {
    "scholl-1": ("Scholl, stations", "scholl-1", 1),
    "scholl-2": ("Scholl, cycle", "scholl-2", 1),
    "otto": ("Otto", "otto", 4),
    "otto-100": ("Otto, hard", "otto-100", 2),
    "otto-1000": ("Otto, 1,000", "otto-1000", 2),
    "rules": ("rules", "rules", 0.5),
    "long-rules": ("1,000, rules", "otto-1000", 4),
    "u-rules": ("U, rules", "rules", 0.4),
    "choices": ("alternatives", "scholl-2", 0.4),
    "moves": ("moves", "scholl-1", 0.4),
    "renumber": ("renumbered", "scholl-1", 0.4),
}
#: The other searches are for detailed lines alone.
SEARCHES = [name for name in dispatch.SEARCHES if name not in ("no overlap", "setups")]


def with_choices(problem):
    """Turn each third pair of arcs into a choice between them, which no graph can hold."""
    texts = [condition.text for condition in problem.conditions]
    pairs = [f"({a}) or ({b})" for a, b in zip(texts[::6], texts[3::6])]
    return cpplan.Problem(problem.tasks, [t for at, t in enumerate(texts) if at % 3] + pairs)


def request(data, name, instance):
    problem = cpplan.read(data / instance.file)
    given = instance.given or problem.cycle
    options = {"cycle" if instance.goal == "stations" else "stations": given}
    if name == "long-rules":
        instance = instance._replace(rules=shop_rules.KINDS[-1])
    if instance.rules:
        problem, rules = shop_rules.sprinkled(problem, given, instance.rules, instance.name)
        options |= rules | ({"shape": "u"} if name == "u-rules" else {})
    if name in ("moves", "renumber"):
        old = shop_rules.random_line(problem, given + given // 20, shop_rules.Random(0))
        options |= {"from_line": old, "stations": len(old) + 1, "renumber": name == "renumber"}
    return with_choices(problem) if name == "choices" else problem, options


def run(data, name, instance, left_out, is_cold, limit, clock):
    """Give the value, the bound, the seconds, and the searches that had a round."""
    problem, options = request(data, name, instance)
    active = set()

    def watched(name, turn):
        def rounds(inner):
            active.add(name)
            yield from inner

        return lambda job: (own := turn(job)) and own._replace(rounds=rounds(own.rounds))

    for key, search in list(dispatch.SEARCHES.items()):
        dispatch.SEARCHES[key] = search._replace(turn=watched(key, search.turn))
    dispatch.SEARCHES.pop(left_out, None)
    if is_cold:
        beam.compiled_kernel = sampling.compiled_kernel = lambda *_: None
    began = clock()
    line = cpplan.balance(problem, **options, ties="any", time_limit=limit, threads=1)
    value = float("inf") if line.value is None else line.value
    return value, line.status == "optimal", clock() - began, active


def cell(runs, usual):
    """Say how the runs differ from the usual ones: in proofs, in values, and in time."""
    proofs = sum(run[1] for run in runs) - sum(run[1] for run in usual)
    worse = sum((a[0] > b[0]) - (a[0] < b[0]) for a, b in zip(runs, usual))
    time = sum(run[2] for run in runs) / sum(run[2] for run in usual)
    return f"{proofs:+d}, {worse:+d}, {time:.1f}×".replace("+0", "0")


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, metavar="DATA")
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--without", nargs="+", default=SEARCHES, metavar="SEARCH")
    parser.add_argument("--every", type=int, default=8, metavar="N", help="about each Nth instance")
    parser.add_argument("--jobs", type=int, default=1, help="runs at once")
    parser.add_argument("--time-limit", type=float, default=3.0, metavar="SECONDS")
    parser.add_argument("--cpu", action="store_true", help="count processor time")
    args = parser.parse_args()
    for kernel in (beam.KERNEL, sampling.KERNEL):
        subprocess.run([sys.executable, "-m", "cpplan.shop.compiler", kernel], check=True)
    cpplan.balance(cpplan.parse("a -> b"), cycle=1)
    terms, faults = (args.time_limit, process_time if args.cpu else perf_counter), []
    print("| set | start | proved, with all | seconds | " + " | ".join(args.without) + " |")
    print("|---|---|--:|--:|" + "--:|" * len(args.without))
    with multiprocessing.get_context("fork").Pool(args.jobs, maxtasksperchild=1) as pool:
        for name in args.sets:
            title, source, density = SETS[name]
            sample = shop.instances(args.data, source)[:: max(1, round(args.every / density)) | 1]
            # Only the published sets, and those with rules, are run cold too.
            for is_cold in (False, True) if source == name else (False,):

                def runs_of(instances, left_out, name=name, is_cold=is_cold):
                    jobs = [(args.data, name, i, left_out, is_cold, *terms) for i in instances]
                    return dict(zip(instances, pool.starmap(run, jobs, chunksize=1)))

                usual, cells = runs_of(sample, None), []
                for left_out in args.without:
                    own = runs_of([i for i in sample if left_out in usual[i][3]], left_out)
                    cells.append(
                        cell(list((usual | own).values()), list(usual.values())) if own else ""
                    )
                    for each, (value, is_proved, *_) in own.items():
                        best = (
                            usual[each][0] if usual[each][1] else source == name and each.published
                        )
                        if best and (value < best or (is_proved and value > best)):
                            faults.append(f"{each.name} has {value} without {left_out}, not {best}")
                proved, seconds = (sum(column) for column in list(zip(*usual.values()))[1:3])
                head = [
                    title,
                    "cold" if is_cold else "warm",
                    f"{proved} of {len(sample)}",
                    f"{seconds:.1f}",
                ]
                print("| " + " | ".join([*head, *cells]) + " |", flush=True)
    print("", *faults or ["No run contradicts another or a published optimum."], sep="\n")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
