"""What an expert would write instead of using cpplan: a short clingo or CP-SAT model.

usage: python benchmarks/baselines.py clingo|cpsat FILE MEASURE SECONDS

It reads task lines, and conditions of `and`, `or` and one `->` in each bracket, and prints
{"proved": ..., "value": ...}. It shares no code with cpplan.
"""

import json
import re
import sys
from time import monotonic

PROGRAM = """
#defined all/1. #defined any/1. #defined part/2. #defined needs/1.
{ chosen(A,B) } :- precedence(_,A,B).
#edge (A,B) : chosen(A,B).
met(F) :- any(F), part(F,G), met(G).
met(F) :- all(F), met(G) : part(F,G).
:- needs(F), not met(F).
#show.
"""
PATHS = "path(A,B) :- chosen(A,B). path(A,C) :- path(A,B), chosen(B,C), A != C."
BY_ARC = "met(F) :- precedence(F,A,B), chosen(A,B)."
BY_PATH = "met(F) :- precedence(F,A,B), path(A,B)."
FEWEST = "#minimize {{ 1,A,B : {}(A,B) }}."
WEIGHED = "#minimize {{ {},arc,A,B : chosen(A,B); {},pair,A,B : path(A,B) }}."
ANTICHAIN = """
{ member(T) : task(T) }.
past(B) :- chosen(A,B), member(A).
past(B) :- chosen(A,B), past(A).
:- member(T), past(T).
#minimize { 1,T : task(T), not member(T) }.
"""
MEASURES = {
    "width": BY_ARC + ANTICHAIN,
    "arcs": BY_ARC + FEWEST.format("chosen"),
    "tas": PATHS + BY_PATH + FEWEST.format("chosen"),
    "pairs": PATHS + BY_ARC + FEWEST.format("path"),
    "arcs,pairs": PATHS + BY_ARC + WEIGHED.format("1@2", "1@1"),
    "10*arcs + pairs": PATHS + BY_ARC + WEIGHED.format(10, 1),
}


def read(path):
    """Times by task, and conditions as ("->", a, b), ("any", parts) or ("all", parts)."""
    times, conditions = {}, []
    with open(path) as file:
        for line in file:
            if line.startswith("task "):
                time = re.search(r"time=(\d+)", line)
                times[line.split()[1]] = int(time[1]) if time else 1
            elif "->" in line and not line.startswith("#"):
                conditions.append(condition(line.strip()))
    return times, conditions


def condition(text):
    if text.count("->") > 1:
        joint = " or " if ") or (" in text else " and "
        parts = [condition(part) for part in text[1:-1].split(f"){joint}(")]
        return "any" if joint == " or " else "all", parts
    left, right = text.split(" -> ")
    return over(right, lambda b: over(left, lambda a: ("->", a, b)))


def over(group, make):
    names = group.strip("()").split()
    if len(names) == 1:
        return make(names[0])
    return "any" if names[1] == "or" else "all", [make(name) for name in names[::2]]


def with_clingo(times, conditions, measure, seconds):
    import clingo

    number = {task: at for at, task in enumerate(times)}
    facts, pending = [f"needs({at})." for at in range(len(conditions))], list(conditions)
    for at, (kind, *rest) in enumerate(pending):
        if kind == "->":
            facts.append(f"precedence({at},{number[rest[0]]},{number[rest[1]]}).")
            continue
        facts.append(f"{kind}({at}).")
        facts += [f"part({at},{len(pending) + offset})." for offset in range(len(rest[0]))]
        pending += rest[0]
    facts += [f"task(0..{len(times) - 1})."] * (measure == "width")
    control = clingo.Control(["--opt-strategy=usc", "--parallel-mode=2", "--warn=none"])
    control.add(PROGRAM + MEASURES[measure] + "\n".join(facts))
    control.ground()
    found = []
    with control.solve(on_model=lambda model: found.append(model.cost), async_=True) as search:
        proved = search.wait(seconds)
        search.cancel()
    best = min(found, default=None)
    if best is not None and measure == "width":
        return proved, len(times) - sum(best)
    return proved, best if best is None or "," in measure else sum(best)


def with_cpsat(times, conditions, measure, seconds):
    """A Boolean for each arc and a start for each task, with CP-SAT's usual eight workers.

    A ranked list is solved once for each measure, with those before it held at their optima.
    """
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    times = times if "makespan" in measure else dict.fromkeys(times, 1)
    horizon = sum(times.values())
    starts = {task: model.new_int_var(0, horizon, "") for task in times}
    arcs = {}

    def truth(kind, *rest):
        if kind == "->" and rest in arcs:
            return arcs[rest]
        literal = model.new_bool_var("")
        if kind == "->":
            arcs[rest] = literal
            constraint = model.add(starts[rest[1]] >= starts[rest[0]] + times[rest[0]])
        else:
            add = model.add_bool_or if kind == "any" else model.add_bool_and
            constraint = add([truth(*part) for part in rest[0]])
        constraint.only_enforce_if(literal)
        return literal

    model.add_bool_and([truth(*part) for part in conditions])
    goals = {"arcs": sum(arcs.values())}
    if "makespan" in measure:
        goals["makespan"] = model.new_int_var(0, horizon, "")
        for task, start in starts.items():
            model.add(start + times[task] <= goals["makespan"])
    ranked, values, end = [goals[name] for name in measure.split(",")], None, monotonic() + seconds
    for goal in ranked:
        model.minimize(goal)
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 8
        solver.parameters.max_time_in_seconds = max(0, end - monotonic())
        status = solver.solve(model)
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            values = [solver.value(each) for each in ranked]
        if status != cp_model.OPTIMAL:
            break
        model.add(goal <= solver.value(goal))
    return status == cp_model.OPTIMAL, values if values is None or len(values) > 1 else values[0]


if __name__ == "__main__":
    solver, path, measure, seconds = sys.argv[1:]
    run = {"clingo": with_clingo, "cpsat": with_cpsat}[solver]
    proved, value = run(*read(path), measure, float(seconds))
    print(json.dumps({"proved": proved, "value": value}))
