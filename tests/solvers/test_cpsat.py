import subprocess
import sys
from itertools import product
from random import Random

import pytest
from ortools.sat.python import cp_model

from cpplan.base.budget import Budget
from cpplan.solvers.cpsat import run_cpsat


def weighed(weights, values):
    return sum(weight * value for weight, value in zip(weights, values))


@pytest.mark.parametrize("bits", [36, 44, 52])
def test_a_large_optimum_and_its_bound_are_exact(bits):
    for seed in range(100):
        chance, model = Random(seed), cp_model.CpModel()
        flags = [model.new_bool_var("") for _ in range(7)]
        clauses = [chance.sample(range(7), 3) for _ in range(9)]
        for clause in clauses:
            model.add_bool_or([flags[at] for at in clause])
        # Presolve divides by the common factor, which leaves a fraction of the fixed cost.
        factor, fixed = chance.choice([3, 7, 11, 49]), chance.randrange(2 ** (bits - 1))
        costs = [factor * chance.randrange(1, 50) for _ in flags]
        model.minimize(fixed * model.new_int_var(1, 1, "") + weighed(costs, flags))
        least = fixed + min(
            weighed(costs, values)
            for values in product((0, 1), repeat=7)
            if all(any(values[at] for at in clause) for clause in clauses)
        )
        bounds = []
        answer = run_cpsat(
            model,
            Budget(),
            largest=2**bits,
            progress=lambda _, bound, bounds=bounds: bounds.append(bound or 0),
        )
        assert (answer.status, answer.objective, answer.bound) == ("optimal", least, least)
        assert max(bounds) <= least


@pytest.mark.parametrize("seed", [286, 328, 345, 349, 494])
def test_coefficients_past_32_bits_cut_off_no_solution(seed):
    """With its default parameters, OR-Tools 9.15 proves a wrong optimum for each of these."""
    chance, model = Random(seed), cp_model.CpModel()
    bits = chance.choice([20, 31, 33, 45])
    flags = [model.new_bool_var("") for _ in range(8)]
    groups = [chance.sample(range(8), 3) for _ in range(2)]
    for group in groups:
        model.add_at_most_one([flags[at] for at in group])
    rows = []
    for _ in range(3):
        switch, *members = chance.sample(range(8), 5)
        weights = [chance.randrange(2**bits) for _ in members]
        most = chance.randrange(sum(weights))
        rows.append((switch, members, weights, most))
        load = weighed(weights, [flags[at] for at in members])
        model.add(load <= most).only_enforce_if(flags[switch])
    costs = [-chance.randrange(1, 50) for _ in flags]
    model.minimize(weighed(costs, flags))

    def allowed(values):
        return all(sum(values[at] for at in group) <= 1 for group in groups) and all(
            not values[switch] or weighed(weights, [values[at] for at in members]) <= most
            for switch, members, weights, most in rows
        )

    least = min(weighed(costs, values) for values in filter(allowed, product((0, 1), repeat=8)))
    assert run_cpsat(model, Budget(), largest=4 * 2**bits).objective == least


LEFT_BEHIND = """
import threading, time
from ortools.sat.python import cp_model
from cpplan.base.budget import Budget
from cpplan.solvers.cpsat import run_cpsat

returned = threading.Event()

def deaf_search(*_):
    returned.wait()
    time.sleep(0.3)
    print("ended", flush=True)

cp_model.CpSolver.solve = deaf_search
print(run_cpsat(cp_model.CpModel(), Budget(0.2), largest=1).status, flush=True)
returned.set()
"""


def test_a_program_does_not_end_under_a_search_that_was_left_behind():
    run = subprocess.run([sys.executable, "-c", LEFT_BEHIND], capture_output=True, text=True)
    assert (run.returncode, run.stdout.split()) == (0, ["unknown", "ended"])
