import csv
import os
import signal
import threading
import time
from fractions import Fraction
from itertools import combinations
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cpplan
from cpplan.base import limits
from cpplan.base.budget import Budget
from cpplan.shop.lines.best_first.station_search import StationSearch
from cpplan.shop.lines.graph import LineGraph
from cpplan.shop.packing.linear_program import best_weights
from cpplan.shop.packing.weights import dual_feasible_weights, lifted
from tests.oracle import order_of
from tests.shop import brute_force
from tests.strategies import cases


def problem_of(times, groups, mirrored=False):
    sides = [(f"({' or '.join(group)})", task) for group, task in groups]
    conditions = [" -> ".join(pair[::-1] if mirrored else pair) for pair in sides]
    return cpplan.Problem([cpplan.Task(name, time=t) for name, t in times.items()], conditions)


def random_line(chance, size, longest, alternatives=True, acyclic=True):
    names = [f"t{at}" for at in range(size)]
    shortest = chance.choice([0, 1, longest // 4])
    times = {name: chance.randint(shortest, longest) for name in chance.sample(names, size)}
    groups = []
    for _ in range(chance.randint(size // 2, 2 * size)):
        at = chance.randrange(1, size)
        count = chance.choice([1, 1, 2, 3]) if alternatives else 1
        pool = names[:at] if acyclic or count == 1 else names[:at] + names[at + 1 :]
        groups.append((chance.sample(pool, min(count, len(pool))), names[at]))
    return times, groups


def hard_line():
    """Three tasks nearly fill a station, so the bounds are weak and the loads are many."""
    chance = Random(1)
    times, groups = random_line(chance, 300, 1, alternatives=False)
    return problem_of({name: chance.randint(200, 700) for name in times}, groups)


@given(cases(most_tasks=6), st.sampled_from([0, 0.5, 1, 3]))
def test_the_fewest_stations_are_those_of_the_best_feasible_sequence(case, spare):
    cycle = max(*case.times.values(), 1) + Fraction(spare)
    line = cpplan.balance(cpplan.parse(case.text), cycle=cycle)
    sequences = case.sequences()
    if not sequences:
        assert line.status == "infeasible"
        assert not case.only([c.line for c in line.conflict.conditions]).sequences()
        return
    best = min(brute_force.stations_needed([case.times[t] for t in s], cycle) for s in sequences)
    assert (line.status, line.value, line.bound) == ("optimal", best, best)
    sequence = sum(line.stations, ())
    assert sequence in sequences
    holding = [plan for plan in case.plans() if plan <= order_of(sequence)]
    assert set(line.arcs) in holding
    assert len(line.arcs) == min(map(len, holding))


@given(cases(most_tasks=6), st.integers(1, 4))
def test_the_least_cycle_is_that_of_the_best_feasible_sequence(case, stations):
    line = cpplan.balance(cpplan.parse(case.text), stations=stations)
    orders = {tuple(case.times[t] for t in sequence) for sequence in case.sequences()}
    best = min((brute_force.cycle_needed(times, stations) for times in orders), default=None)
    assert (line.status, line.value) == ("infeasible" if best is None else "optimal", best)
    assert len(line.stations) <= stations


@pytest.mark.parametrize("longest", [4, 12, 100, 10**7])
@pytest.mark.parametrize("kind", ["arcs", "options", "mirrored", "cyclic"])
def test_the_station_search_agrees_with_a_search_over_all_sets(kind, longest):
    chance = Random(f"{kind}{longest}")
    for _ in range(int(os.environ.get("CPPLAN_EXAMPLES", "100")) // 5):
        times, groups = random_line(chance, 11, longest, kind != "arcs", kind != "cyclic")
        problem = problem_of(times, groups, kind == "mirrored")
        least = cpplan.balance(problem, stations=(stations := chance.randint(2, 6)), ties="any")
        if least.status == "infeasible":
            assert brute_force.fewest_stations_by_sets(times, groups, 11 * longest) is None
            continue
        assert least.status == "optimal"
        if least.value > max(times.values()):
            needed = brute_force.fewest_stations_by_sets(times, groups, least.value - 1)
            assert (
                cpplan.balance(problem, cycle=least.value - 1, ties="any").value
                == needed
                > stations
            )
        needed = brute_force.fewest_stations_by_sets(times, groups, least.value)
        assert cpplan.balance(problem, cycle=least.value, ties="any").value == needed <= stations


@given(st.lists(st.integers(0, 12), min_size=1, max_size=9), st.integers(12, 30))
def test_dual_feasible_weights_and_lifted_times_allow_every_load_that_fits(times, cycle):
    raised = lifted(times, cycle)
    kinds = dual_feasible_weights(raised, cycle)
    for mask in range(2 ** len(times)):
        load = [at for at in range(len(times)) if mask >> at & 1]
        fits = sum(times[at] for at in load) <= cycle
        assert fits == (sum(raised[at] for at in load) <= cycle)
        if fits:
            assert all(sum(w.weight[raised[at]] for at in load) <= w.capacity for w in kinds)


@given(cases(), st.randoms(use_true_random=True))
def test_a_given_plan_holds_the_line_to_its_feasible_sequences(case, chance):
    for arcs in chance.sample(plans := case.plans(), min(2, len(plans))):
        line = cpplan.balance(cpplan.parse(case.text), cycle=5, plan=sorted(arcs))
        orders = [[case.times[t] for t in s] for s in case.sequences() if arcs <= order_of(s)]
        assert line.value == min((brute_force.stations_needed(o, 5) for o in orders), default=None)
        assert line.status == "infeasible" or set(line.arcs) == arcs


def test_committing_to_the_sparsest_plan_can_cost_a_station():
    problem = cpplan.read("example:gear-pump")
    assert cpplan.balance(problem).value == 3
    assert cpplan.balance(problem, plan=cpplan.solve(problem).plan).value == 4


def test_decimal_times_are_never_rounded():
    problem = cpplan.parse("task a time=0.1\ntask b time=0.2\ntask c time=0.30000000000000001")
    assert cpplan.balance(problem, cycle=0.6).value == 2
    line = cpplan.balance(problem, stations=2)
    assert line.value == Fraction("0.30000000000000001")
    assert sorted(line.idle) == [0, Fraction(1, 10**17)]


def test_a_task_longer_than_the_cycle_is_named():
    line = cpplan.balance(cpplan.parse("task weld time=9\ntask paint time=2"), cycle=8)
    assert line.status == "infeasible"
    assert "weld (9)" in line.reason and "paint" not in line.reason


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "no cycle time"),
        ({"cycle": 2, "stations": 2}, "not both"),
        ({"cycle": 0}, "more than 0"),
        ({"cycle": -1}, "negative"),
        ({"cycle": float("nan")}, "finite"),
        ({"stations": 0}, "1 or more"),
        ({"stations": 1.5}, "whole number"),
        ({"cycle": 2, "plan": []}, "does not meet this condition"),
        ({"cycle": 2, "plan": [("a", "b"), ("b", "a")]}, "cycle: "),
    ],
)
def test_wrong_arguments_are_refused(arguments, message):
    with pytest.raises(cpplan.InputError, match=message):
        cpplan.balance(cpplan.parse("a -> b"), **arguments)


def test_the_time_limit_gives_the_best_line_so_far_and_a_bound():
    problem, began = hard_line(), time.monotonic()
    line = cpplan.balance(problem, cycle=1000, time_limit=0.3)
    assert time.monotonic() - began < 3
    assert (line.status, line.stopped) == ("feasible", "time")
    assert sum(line.loads) / 1000 <= line.bound < line.value


def test_ctrl_c_gives_the_best_line_so_far():
    problem = hard_line()
    timer = threading.Timer(0.5, signal.raise_signal, [signal.SIGINT])
    timer.start()
    try:
        line = cpplan.balance(problem, stations=130, time_limit=20)
    finally:
        timer.cancel()
    assert (line.status, line.stopped) == ("feasible", "interrupt")


def test_the_search_stops_at_the_memory_budget(monkeypatch):
    monkeypatch.setattr(limits, "MEMORY_BYTES", 2**20)
    line = cpplan.balance(hard_line(), cycle=1000)
    assert (line.status, line.stopped) == ("feasible", "memory")


def test_a_long_chain_needs_no_deep_stack():
    problem = cpplan.Problem(conditions=[f"t{at} -> t{at + 1}" for at in range(3000)])
    assert cpplan.balance(problem, cycle=2).value == 1501


@pytest.mark.parametrize(("table", "given"), [("salbp1", "cycle"), ("salbp2", "stations")])
def test_scholls_optima_are_proved_on_his_smaller_graphs(shared, table, given):
    with open(shared / f"data/scholl/{table}.csv") as file:
        rows = [r for r in csv.DictReader(file) if r["graph"] in ("GUNTHER", "HAHN", "LUTZ3")]
    assert rows
    for row in rows:
        problem = cpplan.read(shared / f"data/scholl/{row['graph']}.IN2")
        line = cpplan.balance(problem, **{given: int(row[given])}, ties="any")
        assert (line.status, line.value) == ("optimal", int(row[line.objective]))


def test_the_reference_values_of_and_or_lines_are_met(shared):
    with open(shared / "bench/reference.csv") as file:
        rows = [row for row in csv.DictReader(file) if row["question"] == "stations"]
    assert rows
    for row in rows:
        assert cpplan.balance(cpplan.read(shared / row["file"]), ties="any").value == int(
            row["value"]
        )


@given(st.lists(st.integers(0, 12), min_size=1, max_size=9), st.integers(12, 30))
def test_the_linear_programs_weights_allow_every_load_and_beat_the_quick_ones(times, cycle):
    for copies in (
        1,
        400,
    ):  # all loads are listed, or there are too many and a knapsack prices them
        weights = best_weights(times * copies, cycle, (), (), Budget())
        for size in range(len(times) + 1):
            for load in combinations(range(len(times)), size):
                fits = sum(times[task] for task in load) <= cycle
                assert not fits or sum(weights.of[task] for task in load) <= weights.most
        needed = -(-sum(weights.of) // weights.most)
        assert max(1, needed) >= dual_feasible_weights(times * copies, cycle)[0].stations - (
            copies > 1
        )


@pytest.mark.parametrize("longest_first", [False, True])
def test_each_station_search_on_its_own_finds_the_optimum_and_refutes_one_less(longest_first):
    chance = Random(longest_first)
    for _ in range(3 * int(os.environ.get("CPPLAN_EXAMPLES", "100"))):
        named, groups = random_line(chance, 12, 20, alternatives=chance.random() < 0.3)
        times, cycle = [named[f"t{at}"] for at in range(12)], chance.randint(20, 30)
        options = [(tuple(int(t[1:]) for t in group), int(task[1:])) for group, task in groups]
        arcs = [(group[0], task) for group, task in options if len(group) == 1]
        graph = LineGraph(times, arcs, [option for option in options if len(option[0]) > 1])
        best = brute_force.fewest_stations_by_sets(named, groups, cycle)
        for stations in (best, best - 1):
            kinds = dual_feasible_weights(times, cycle)
            search = StationSearch(graph, times, cycle, stations, kinds, longest_first)
            search.run(10**9, Budget())
            assert search.refuted == (stations < best) == (search.line is None)
