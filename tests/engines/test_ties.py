"""Among equally good plans, `solve` prefers fewer ordered pairs and then a shorter makespan."""

import subprocess
import sys

import pytest
from hypothesis import given

import cpplan
from cpplan.engines.local_search import closure
from tests.strategies import cases

TIED = """
task a time=1
task b time=9
task c time=1
tasks d, e, x, y
x -> y -> d
d or b or a -> c
c -> e
"""


def test_the_default_plan_takes_the_alternative_that_binds_least_and_ends_first():
    result = cpplan.solve(cpplan.parse(TIED))
    assert (result.status, result.choices[0].arcs) == ("optimal", (("a", "c"),))


@pytest.mark.parametrize("engine", ["sat", "cpsat", "graph"])
def test_the_other_engines_break_ties_when_asked(engine):
    assert ("a", "c") in cpplan.solve(cpplan.parse(TIED), engine=engine, ties="best").arcs


@given(case=cases(negation=False, most_tasks=6, most_conditions=6))
def test_breaking_ties_keeps_the_optimum_and_loses_no_freedom(case):
    problem = cpplan.parse(case.text)
    for objective in ("arcs", "makespan", "width"):
        best, plain = (cpplan.solve(problem, objective=objective, ties=t) for t in ("best", "any"))
        assert (best.status, best.value) == (plain.status, plain.value)
        assert best.plan is None or best.measures["pairs"] <= plain.measures["pairs"]


@pytest.mark.parametrize(("family", "size"), [("line", 60), ("modules", 60), ("tangle", 14)])
def test_the_default_plan_is_near_the_fewest_pairs_of_any_sparsest_plan(family, size):
    for seed in range(3):
        problem = cpplan.generate(family, size=size, seed=seed)
        arcs, pairs = cpplan.solve(problem, objective="arcs,pairs").value
        result = cpplan.solve(problem)
        assert result.value == arcs
        assert pairs <= result.measures["pairs"] <= 1.05 * pairs


def test_the_plan_is_the_same_in_every_process(cli, write):
    path = write(cli("generate", "line", "--size", 80, "--seed", 4).out)
    command = [sys.executable, "-m", "cpplan", "solve", path]
    again = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert again == cli("solve", path).out != cli("solve", path, "--ties", "any").out


def test_a_product_takes_the_process_that_orders_the_fewest_pairs():
    text = "parts A, B, C, D\ntask x joins=A,B\ntask y joins=B,C\ntask z joins=C,D"
    result = cpplan.solve(cpplan.parse(text), objective="arcs")
    assert (result.value, result.measures["pairs"], result.measures["makespan"]) == (2, 2, 2)


def test_an_unknown_setting_is_refused():
    with pytest.raises(cpplan.InputError, match="ties must be any or best"):
        cpplan.solve(cpplan.parse("a -> b"), ties="first")


def test_many_small_modules_get_the_fewest_pairs_among_the_sparsest_plans():
    problem = cpplan.generate("modules", size=1000, seed=1)
    best = cpplan.solve(problem, objective="arcs,pairs")
    plan = cpplan.solve(problem)
    assert (plan.value, plan.measures["pairs"]) == best.value


@pytest.mark.parametrize("objective", ["pairs", "width"])
def test_breaking_ties_keeps_the_optimum_where_tasks_share_bits(monkeypatch, objective):
    monkeypatch.setattr(closure, "BITS", 4)
    for seed in range(6):
        problem = cpplan.generate("tangle", size=14, seed=seed)
        best, plain = (
            cpplan.solve(problem, objective=objective, ties=ties) for ties in ("best", "any")
        )
        assert (best.status, best.value) == ("optimal", plain.value)
