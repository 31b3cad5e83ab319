"""How soon the questions of `ask` find the best line, against questions chosen at random.

    python benchmarks/questions.py DATA --jobs 2 --output docs/studies/questions

Each of Scholl's graphs of 35 to 150 tasks is hidden. cpplan gets its tasks, shuffled, and one
record: a random sequence that the graph allows. It asks in rounds of ten, and the graph answers.
The peer draws each question at random from the arcs of the reduction of what is still assumed.
The gap is that of the safe cycle time to the published least one.

`--output NAME` writes every round as NAME.csv, and the plot as NAME.svg. The exit status is 1 if a
line breaks the hidden graph, or a bound is above the published optimum.
"""

import argparse
import csv
import multiprocessing
import sys
from pathlib import Path
from random import Random
from statistics import mean
from time import perf_counter

from data import read_table

import cpplan

ROUNDS, A_ROUND = 10, 10
SMALLEST, LARGEST = 35, 150


def cases(data, sizes):
    """Spread so many numbers of stations evenly over those with a published optimum."""
    rows = read_table(data / "scholl/salbp2.csv")
    for graph in dict.fromkeys(row["graph"] for row in rows):
        path, own = data / f"scholl/{graph}.IN2", [row for row in rows if row["graph"] == graph]
        if SMALLEST <= len(cpplan.read(path).tasks) <= LARGEST:
            for at in range(sizes):
                row = own[(2 * at + 1) * len(own) // (2 * sizes)]
                yield path, int(row["stations"]), int(row["cycle"])


class Plant:
    """The hidden graph, and what cpplan is told of it."""

    def __init__(self, path, stations, seed):
        self.truth, self.stations = cpplan.read(path), stations
        self.chance = Random(f"{path.stem} {stations} {seed}")
        self.graph = cpplan.solve(self.truth).plan
        tasks = self.chance.sample(self.truth.tasks, len(self.truth.tasks))
        self.problem, self.record = cpplan.Problem(tasks), []
        left = list(self.problem.names)
        while left:
            waiting = {then for first, then in self.graph.arcs if first in left}
            self.record.append(self.chance.choice([task for task in left if task not in waiting]))
            left.remove(self.record[-1])

    def round(self, answers, limit):
        began = perf_counter()
        asked = cpplan.ask(
            self.problem, [self.record], answers=answers, stations=self.stations, limit=limit
        )
        seconds = perf_counter() - began
        is_safe = cpplan.verify(self.truth, line=asked.line, cycle=asked.value).valid
        return asked, seconds, is_safe

    def answer_chosen(self, answers, asked):
        for question in asked.questions:
            pair = question.before, question.after
            answers[pair] = self.graph.precedes(*pair)

    def answer_random(self, answers, _):
        for _ in range(A_ROUND):
            if assumed := cpplan.learn(self.problem, [self.record], answers=answers).assumed:
                pair = self.chance.choice(assumed)
                answers[pair] = self.graph.precedes(*pair)


def run(job):
    (path, stations, optimum), seed = job
    plant, rows = Plant(path, stations, seed), []
    for method, answer in ("ask", plant.answer_chosen), ("random", plant.answer_random):
        answers = {}
        for at in range(ROUNDS + 1):
            asked, seconds, is_safe = plant.round(answers, A_ROUND * (method == "ask"))
            rows.append(
                {
                    "graph": path.stem,
                    "tasks": len(plant.record),
                    "stations": stations,
                    "method": method,
                    "allowed": at * A_ROUND,
                    "asked": len(answers),
                    "cycle": asked.value,
                    "optimum": optimum,
                    "seconds": round(seconds, 2),
                    "right": is_safe and asked.bound <= optimum <= asked.value,
                }
            )
            answer(answers, asked)
    print(f"{path.stem} {stations}: " + ", ".join(summary(rows)), file=sys.stderr, flush=True)
    return rows


def gaps(rows, method, allowed):
    own = [row for row in rows if (row["method"], row["allowed"]) == (method, allowed)]
    return [100 * (row["cycle"] / row["optimum"] - 1) for row in own]


def summary(rows):
    for method in "ask", "random":
        start, end = (mean(gaps(rows, method, allowed)) for allowed in (0, ROUNDS * A_ROUND))
        yield f"{method} {start:.1f}% to {end:.1f}%"
    yield f"slowest round {max(row['seconds'] for row in rows if row['method'] == 'ask')} s"


def print_tables(rows):
    steps = [0, 10, 20, 50, ROUNDS * A_ROUND]
    print("| questions | " + " | ".join(map(str, steps)) + " |\n|---|" + "--:|" * len(steps))
    for method in "ask", "random":
        cells = [f"{mean(gaps(rows, method, allowed)):.1f}%" for allowed in steps]
        print(f"| {method} | {' | '.join(cells)} |")
    print("\n| graph | tasks | record alone | ask | random | slowest round |")
    print("|---|" + "--:|" * 5)
    for tasks, graph in sorted({(row["tasks"], row["graph"]) for row in rows}):
        own = [row for row in rows if row["graph"] == graph]
        ends = [("ask", 0), ("ask", steps[-1]), ("random", steps[-1])]
        cells = [f"{mean(gaps(own, *end)):.1f}%" for end in ends]
        slowest = max(row["seconds"] for row in own if row["method"] == "ask")
        print(f"| {graph} | {tasks} | {' | '.join(cells)} | {slowest:.1f} s |")


def plot(rows, path):
    from matplotlib import style
    from matplotlib.figure import Figure

    from cpplan.views.pictures import looks
    from cpplan.views.pictures.plotting import STYLE

    steps = range(0, (ROUNDS + 1) * A_ROUND, A_ROUND)
    with style.context(["default", STYLE]):
        figure = Figure((6.5, 3.6))
        axes = figure.add_subplot(xlabel="questions", ylabel="safe cycle time above the least, %")
        for method, colour in ("random", looks.AMBER), ("ask", looks.BLUE):
            own = [sorted(gaps(rows, method, allowed)) for allowed in steps]
            low, high = ([each[len(each) * n // 4] for each in own] for n in (1, 3))
            axes.fill_between(steps, low, high, color=colour, alpha=0.12, linewidth=0)
            axes.plot(steps, list(map(mean, own)), "o-", color=colour, markersize=4, label=method)
        axes.set_ylim(bottom=0)
        axes.grid()
        axes.legend(title="mean, and middle half", frameon=False)
        figure.savefig(path, bbox_inches="tight", metadata={"Date": None})


def main():
    parser = argparse.ArgumentParser(description=__doc__.split("\n")[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--sizes", type=int, default=3, help="numbers of stations for each graph")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--output", type=Path)
    args = parser.parse_args()
    jobs = [(case, args.seed) for case in cases(args.data, args.sizes)]
    with multiprocessing.Pool(args.jobs) as pool:
        rows = [row for own in pool.map(run, jobs[::-1], chunksize=1)[::-1] for row in own]
    print_tables(rows)
    if args.output:
        columns = [name for name in rows[0] if name != "seconds"]
        with open(args.output.with_suffix(".csv"), "w", newline="") as file:
            writer = csv.DictWriter(file, columns, extrasaction="ignore", lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)
        plot(rows, args.output.with_suffix(".svg"))
    return not all(row["right"] for row in rows)


if __name__ == "__main__":
    sys.exit(main())
