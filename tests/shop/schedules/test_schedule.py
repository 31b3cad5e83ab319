import csv
import time
from fractions import Fraction
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cpplan
from cpplan.base.budget import Budget
from cpplan.shop.schedules import genetic, model, search
from cpplan.shop.schedules.workload import workload_of
from tests.oracle import Case
from tests.shop import brute_force
from tests.strategies import cases


def schedule(text, **options):
    return cpplan.schedule(cpplan.parse(text), **options)


@given(cases(most_tasks=4, most_conditions=4), st.randoms(use_true_random=True))
def test_the_makespan_is_the_least_of_all_valid_schedules(case, chance):
    case = Case({task: chance.choice([0, 0, 1, 1, 2]) for task in case.tasks}, case.conditions)
    uses = {task: chance.randint(0, 3) for task in case.tasks}
    limits = {
        "workers": chance.choice([None, 1, 2]),
        "uses": uses,
        "capacity": chance.randint(3, 6),
    }
    read = cpplan.parse(case.text)
    tasks = [task.replace(uses={"r": uses[task.name]}) for task in read.tasks]
    problem = cpplan.Problem(tasks, read.conditions, resources={"r": limits["capacity"]})
    found = cpplan.schedule(problem, workers=limits["workers"])
    if found.status == "infeasible":
        blamed = case.only([condition.line for condition in found.conflict.conditions])
        halved = Case({task: 2 * time for task, time in case.times.items()}, blamed.conditions)
        assert brute_force.shortest_makespan(halved, 7, **limits) is None
        return
    assert found.status == "optimal"
    assert brute_force.schedule_is_valid(case, found.start, **limits)
    assert set(found.arcs) in case.plans()
    step = Fraction(found.step or 1)
    steps = Case({task: int(time / step) for task, time in case.times.items()}, case.conditions)
    assert (
        brute_force.shortest_makespan(steps, min(9, int(found.value / step) - 1), **limits) is None
    )


def test_tasks_of_no_duration_let_no_cycle_through():
    instant = "task a time=0\ntask b time=0\ntask c time=0\ntask d time=5\nresource r 1\n"
    assert schedule(instant + "a -> b -> c\nc -> a").status == "infeasible"
    found = schedule(
        instant + "task e uses=r\ntask f uses=r\na -> b -> c\nc or d -> a\na -> e and f"
    )
    assert (found.start["a"], found.value) == (5, 7)


def test_tasks_of_one_instant_are_unordered_unless_the_plan_orders_them():
    instant = "task a time=0\ntask b time=0\ntask c time=0\na || c\n"
    assert schedule(instant + "a -> b").value == 0
    assert schedule(instant + "a -> b -> c").status == "infeasible"


def test_unordered_tasks_overlap_and_so_need_two_workers():
    text = "task a time=2\ntask b time=3\ntask c\nc -> a\na || b"
    assert schedule(text, workers=2).value == 3
    alone = schedule(text, workers=1)
    assert alone.status == "infeasible"
    assert [condition.text for condition in alone.conflict.conditions] == ["a || b"]


def test_some_plans_have_no_schedule():
    text = "a -> b\nc -> d\na || d\nc || b"
    assert cpplan.solve(cpplan.parse(text)).status == "optimal"
    assert len(schedule(text).conflict.conditions) == 4


def test_the_grid_is_refined_before_a_schedule_is_called_impossible():
    found = schedule("b -> c\na || b\na || c")
    assert (found.value, found.step, found.start["a"]) == (2, Fraction(1, 2), Fraction(1, 2))


def test_decimal_times_and_amounts_are_exact():
    tasks = "task a time=0.1 uses=r:0.1\ntask b time=0.2 uses=r:0.2\n"
    assert schedule(tasks + "resource r 0.3").value == Fraction("0.2")
    assert schedule(tasks + "resource r 0.29").value == Fraction("0.3")


def test_a_given_plan_can_lengthen_the_schedule():
    text = "task a time=5\ntask b\ntask c\na or b -> c"
    assert schedule(text, workers=2).value == 5
    held = schedule(text, workers=2, plan=[("a", "c")])
    assert (held.value, held.arcs) == (6, (("a", "c"),))


def test_a_task_that_needs_more_than_there_is_is_named():
    found = schedule("resource robot 2\ntask lift uses=robot:3\ntask weld uses=robot")
    assert found.status == "infeasible"
    assert "lift needs 3 of robot" in found.reason and "weld" not in found.reason


@pytest.mark.parametrize("workers", [0, -1, 1.5, "2", True])
def test_the_workers_are_a_whole_number(workers):
    with pytest.raises(cpplan.InputError, match="workers"):
        schedule("a -> b", workers=workers)


def test_the_time_limit_gives_the_best_schedule_so_far_and_a_bound():
    chance, names = Random(0), ["p", "q", "r"]
    tasks = [
        cpplan.Task(
            f"t{at}", time=chance.randint(1, 30), uses={r: chance.randint(1, 9) for r in names}
        )
        for at in range(150)
    ]
    problem, began = cpplan.Problem(tasks, resources=dict.fromkeys(names, 17)), time.monotonic()
    found = cpplan.schedule(problem, time_limit=1)
    assert time.monotonic() - began < 4
    assert (found.status, found.stopped) == ("feasible", "time")
    assert sum(task.time * task.uses["p"] for task in tasks) / 17 <= found.bound < found.value


def test_psplib_optima_are_proved(shared):
    with open(shared / "data/psplib/optima.csv") as file:
        rows = list(csv.DictReader(file))[:4]
    assert rows
    for row in rows:
        found = cpplan.schedule(cpplan.read(shared / "data/psplib" / row["file"]))
        assert (found.status, found.value) == ("optimal", int(row["makespan"]))


@pytest.mark.parametrize("digits", [4, 7, 12])
@pytest.mark.parametrize("seed", range(3))
def test_a_few_tasks_with_finely_measured_times_are_proved(digits, seed):
    chance = Random(seed)
    times = [chance.randrange(10 ** (digits - 1), 10**digits) for _ in range(6)]
    text = "".join(f"task t{at} time={time} uses=r:2\n" for at, time in enumerate(times))
    found = schedule(text + "resource r 5", time_limit=20)
    halves = [sum(t for at, t in enumerate(times) if chosen >> at & 1) for chosen in range(64)]
    best = min(max(half, sum(times) - half) for half in halves)
    assert (found.status, found.value) == ("optimal", best)


@pytest.mark.parametrize("seed", [0, 106, 226, 318])
def test_times_past_32_bits_lose_no_schedule(seed):
    """OR-Tools 9.15 calls these infeasible if it may presolve them."""
    chance = Random(seed)
    bits = chance.choice([10, 24, 31, 34, 44, 49])
    times = [chance.randrange(2**bits // 8, 2**bits) for _ in range(5)]
    pairs = [[chance.sample(range(5), 2) for _ in range(2)] for _ in range(3)]
    lines = [" or ".join(f"(t{a} -> t{b})" for a, b in choice) for choice in pairs]
    uses = [chance.randint(1, 4) for _ in times]

    def shortest(unit):
        tasks = [f"task t{at} time={times[at] // unit} uses=r:{uses[at]}" for at in range(5)]
        found = schedule("\n".join([*tasks, *lines, "resource r 6"]))
        assert found.status == "optimal"
        return found.value

    unit = 2 ** (bits - 16)
    assert 0 <= shortest(1) // unit - shortest(unit) <= len(times)


def test_a_task_of_no_duration_holds_no_resource():
    text = "task a time=0 uses=R:2\ntask b uses=R\nresource R 1"
    assert (schedule(text).status, schedule(text).value) == ("optimal", 1)
    assert cpplan.simulate(cpplan.parse(text), spread=0).plans[0].mean == 1


def finely_timed(chance, size, digits):
    lines = [
        f"task t{at} time={chance.randrange(10 ** (digits - 1), 10**digits)} "
        f"uses=r:{chance.randint(1, 4)},s:{chance.randint(0, 2)}"
        for at in range(size)
    ]
    arcs = [sorted(chance.sample(range(size), 2)) for _ in range(size * 2 // 3)]
    return "\n".join([*lines, *(f"t{a} -> t{b}" for a, b in arcs), "resource r 6", "resource s 3"])


@pytest.mark.parametrize("workers", [None, 3])
@pytest.mark.parametrize("seed", range(3))
def test_a_dozen_tasks_with_times_of_eight_digits_are_proved(seed, workers):
    text = finely_timed(Random(seed), 12, 8)
    assert schedule(text, workers=workers, time_limit=30).status == "optimal"


@pytest.mark.parametrize("most_crowds", [1, 3000])
def test_resources_stated_by_order_allow_the_same_makespan(monkeypatch, most_crowds):
    chance = Random(most_crowds)
    texts = [finely_timed(chance, 7, 1) for _ in range(10)]
    usual = [schedule(text, workers=3).value for text in texts]
    monkeypatch.setattr(search, "_LONG_TIME", 1)
    monkeypatch.setattr(model, "_MOST_CROWDS", most_crowds)
    assert [schedule(text, workers=3).value for text in texts] == usual


def test_the_genetic_search_gives_valid_schedules_and_finds_the_best():
    chance = Random(3)
    for _ in range(8):
        problem = cpplan.parse(finely_timed(chance, 9, 1) + "\ntask z time=0\nt0 -> z -> t8")
        workload, arcs = workload_of(problem, 3), cpplan.solve(problem).arcs
        *_, start = genetic.evolve(workload, arcs, 10, genetic.INTERPRETED, Budget())
        end = {name: start[name] + time for name, time in workload.times.items()}
        assert all(end[a] <= start[b] for a, b in arcs)
        for moment in start.values():
            for capacity, uses in workload.resources:
                assert sum(n for t, n in uses.items() if start[t] <= moment < end[t]) <= capacity
        assert max(end.values()) * workload.unit == cpplan.schedule(problem, workers=3).value


def test_a_bound_from_a_grid_without_a_schedule_is_not_carried_to_a_finer_one(monkeypatch):
    from cpplan.solvers import cpsat

    problem = cpplan.parse(
        "tasks a, d, e\ntask b time=2\ntask c time=2\nd -> e\na || d\na || e\nb -> c"
    )
    run, answers = cpsat.run_cpsat, [cpsat.Answer("unknown", bound=7)]
    monkeypatch.setattr(
        cpsat, "run_cpsat", lambda *a, **k: answers.pop() if answers else run(*a, **k)
    )
    assert (cpplan.schedule(problem).value, answers) == (4, [])
