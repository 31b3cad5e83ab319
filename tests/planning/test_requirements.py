"""`require`, on every engine, against the oracle."""

import operator
import os
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cpplan
from cpplan.engines.interface import Outcome
from cpplan.engines.registry import ENGINES
from tests.oracle import closure
from tests.strategies import cases

SIGNS = {"<=": operator.le, ">=": operator.ge, "==": operator.eq}
MAXIMISED = ("width", "sequences")
#: Each side's text, and its weights.
SIDES = {name: {name: 1} for name in ("arcs", "tas", "pairs", "atp", "makespan", *MAXIMISED)}
SIDES |= {
    "tas - 2*width": {"tas": 1, "width": -2},
    "0.5*arcs + pairs": {"arcs": Fraction(1, 2), "pairs": 1},
}
SMALL = cases(most_candidates=7)
WHEEL = cpplan.read("example:front-wheel")


def value(case, side, arcs):
    return sum(weight * case.measure(name, arcs) for name, weight in SIDES[side].items())


def cost(case, side, arcs):
    return value(case, side, arcs) * (-1 if side in MAXIMISED else 1)


def drawn(case, chance, sides=tuple(SIDES), signs=("<=", "<=", ">=", "==")):
    """Draw requirements whose limits some plan has or nearly has. Give the plans that meet them."""
    plans = meeting = case.plans()
    texts = []
    for _ in range(chance.choice([1, 1, 2])):
        side, sign = chance.choice(sides), chance.choice(signs)
        limit = value(case, side, chance.choice(plans)) if plans else 1
        limit += chance.choice([0, 0, 0, -1, Fraction(1, 2)])
        texts.append(f"{side} {sign} {limit}")
        meeting = [plan for plan in meeting if SIGNS[sign](value(case, side, plan), limit)]
    return texts, meeting


def assert_best(case, objective, result, meeting):
    assert result.status == ("optimal" if meeting else "infeasible")
    if meeting:
        assert frozenset(result.arcs) in meeting
        assert cost(case, objective, result.arcs) == min(cost(case, objective, p) for p in meeting)
    else:
        assert bool(result.reason) == bool(case.plans())


@pytest.mark.parametrize(
    "options",
    [
        *({"engine": engine} for engine in ENGINES),
        {
            "engine": "graph",
            "method": cpplan.Method(1, without=["local-bound", "sparsity-cutting"]),
        },
        {"engine": "graph", "method": cpplan.Method(without=["interleaving"])},
        {"engine": "sat", "method": cpplan.Method(1), "ties": "best"},
    ],
    ids=lambda options: options["engine"],
)
@given(case=SMALL, chance=st.randoms(use_true_random=True))
def test_the_best_plan_that_meets_the_requirements_is_found(options, case, chance):
    sides = [s for s in SIDES if s != "sequences" or options["engine"] != "cpsat"]
    require, meeting = drawn(case, chance, sides)
    objective = chance.choice(sides)
    result = cpplan.solve(cpplan.parse(case.text), objective=objective, require=require, **options)
    assert_best(case, objective, result, meeting)


@pytest.mark.parametrize(
    ("objective", "side"), [("arcs", "makespan"), ("pairs", "arcs"), ("arcs", "arcs")]
)
@settings(max_examples=max(40, settings().max_examples // 3))
@given(case=cases(most_tasks=6, most_conditions=7), chance=st.randoms(use_true_random=True))
def test_the_limits_that_the_sat_engine_states_itself_are_exact(objective, side, case, chance):
    require, meeting = drawn(case, chance, [side], ["<="])
    result = cpplan.solve(
        cpplan.parse(case.text), objective=objective, require=require, engine="sat"
    )
    assert_best(case, objective, result, meeting)


@given(case=SMALL, chance=st.randoms(use_true_random=True))
def test_plans_lists_the_minimal_orders_among_those_that_meet_the_requirements(case, chance):
    require, meeting = drawn(case, chance)
    orders = {frozenset(closure(plan)) for plan in meeting}
    found = [
        frozenset(plan.arcs) for plan in cpplan.plans(cpplan.parse(case.text), require=require)
    ]
    assert set(found) <= set(meeting)
    minimal = [order for order in orders if not any(other < order for other in orders)]
    assert sorted(map(sorted, map(closure, found))) == sorted(map(sorted, minimal))


@given(case=SMALL, chance=st.randoms(use_true_random=True))
def test_the_front_is_that_of_the_plans_that_meet_the_requirements(case, chance):
    require, meeting = drawn(case, chance)
    names = chance.sample(sorted(SIDES), 2)
    costs = {tuple(cost(case, name, plan) for name in names) for plan in meeting}
    best = [c for c in costs if not any(o != c and o[0] <= c[0] and o[1] <= c[1] for o in costs)]
    front = cpplan.front(cpplan.parse(case.text), *names, require=require)
    assert front.status == ("optimal" if meeting else "infeasible")
    assert [tuple(cost(case, name, p.arcs) for name in names) for p in front.points] == sorted(best)


@pytest.mark.parametrize(
    ("objective", "require"),
    [("arcs", "makespan <= 1.1*best"), ("pairs", "arcs <= best + 1"), ("tas", "width >= best")],
)
def test_the_engines_agree_under_a_requirement_on_larger_problems(objective, require):
    for seed in range(2):
        problem = cpplan.generate("line", size=25, seed=seed, negation=0.2 * seed)
        options = {"objective": objective, "require": require, "engines": ["auto", "cpsat"]}
        result = cpplan.compare(problem, threads=1, **options)
        assert result.agree and {run.status for run in result.engines} == {"optimal"}


def test_a_search_that_is_cut_short_still_gives_a_plan_that_meets_the_requirement(monkeypatch):
    monkeypatch.setattr("cpplan.engines.capped.exact_search", lambda *_: Outcome("unknown"))
    problem = cpplan.generate("line", size=60, seed=2)
    sparsest = cpplan.solve(problem, ties="any")
    most = sparsest.measures["pairs"] * 9 // 10
    result = cpplan.solve(problem, require=f"pairs <= {most}")
    assert result.measures["pairs"] <= most and result.bound == sparsest.value


def test_best_stands_for_the_optimum_of_the_left_side():
    problem = cpplan.parse(
        "task a time=10\ntask b time=8\na -> c\nd -> c\na or b -> e\ntask c\ntask d\ntask e time=5"
    )
    result = cpplan.solve(problem, objective="-makespan", require="makespan <= 1.1*best + 0.5")
    assert (result.requirements, result.value) == (("makespan <= 1.1*best + 0.5 = 14.8",), -13)


def test_the_graph_engine_prunes_by_a_regular_requirement():
    problem = cpplan.generate("line", size=25, seed=1)
    calls = []

    def depth(plan):
        calls.append(plan)
        return len(plan.stages)

    regular = cpplan.measure(regular=True)(depth)
    least = cpplan.solve(problem, objective=regular).value
    calls.clear()
    options = {"model": regular, "objective": "arcs", "engine": "graph"}
    result = cpplan.solve(problem, require=f"depth <= {least}", **options)
    assert result.measures["depth"] == least and result.statistics["pruned"] > 0
    assert len(calls) < 2000  # there are millions of plans


def test_an_impossible_requirement_is_named_with_the_best_value(cli):
    flags = ["--require", "arcs <= 20", "--require", "pairs <= 13"]
    run = cli("solve", "example:front-wheel", *flags, "--json")
    assert (run.status, run.json["status"]) == (1, "infeasible")
    assert run.json["conflict"] == [{"line": 0, "label": "require", "text": "pairs <= 13"}]
    assert "least pairs of any plan is 14" in cli("solve", "example:front-wheel", *flags).out
    for command in (["plans"], ["front", "arcs", "tas"]):
        run = cli(command[0], "example:front-wheel", *command[1:], *flags, "--json")
        assert (run.status, run.json["status"]) == (1, "infeasible")


def test_a_plan_that_breaks_a_requirement_is_withheld(monkeypatch):
    sparsest = cpplan.solve(WHEEL).arcs
    monkeypatch.setitem(ENGINES, "sat", lambda *_: Outcome("optimal", sparsest))
    with pytest.raises(cpplan.EngineError, match="breaks the requirement arcs >= 9"):
        cpplan.solve(WHEEL, engine="sat", require="arcs >= 9")
    monkeypatch.setitem(ENGINES, "sat", lambda *_: Outcome("infeasible"))
    with pytest.raises(cpplan.EngineError, match="a plan meets the requirements"):
        cpplan.solve(WHEEL, engine="sat", require="arcs >= 9")


def test_a_measure_that_is_passed_as_the_objective_can_be_required_by_name():
    def stages(plan):
        return len(plan.stages)

    assert cpplan.solve(WHEEL, objective=stages, require="stages <= 3").status == "infeasible"


@pytest.mark.parametrize(
    ("require", "message"),
    [
        ("makespan < 5", "one of the signs"),
        ("makespan", "one of the signs"),
        ("1 <= arcs <= 5", "one of the signs"),
        ("makespn <= 5", "Did you mean makespan"),
        ("<= 5", "cannot read the requirement"),
        ("arcs <=", "cannot read the requirement"),
        ("arcs <= tas", "cannot read the requirement"),
        ("arcs <= 1/0", "cannot read the requirement"),
        ("arcs <= 5 5", "cannot read the requirement"),
        ("arcs,tas <= 5", "no ranked list"),
        ([5], "must be text"),
        (5, "must be a list"),
    ],
)
def test_a_bad_requirement_is_refused(require, message):
    with pytest.raises(cpplan.InputError, match=message):
        cpplan.solve(WHEEL, require=require)


def test_what_cannot_state_a_requirement_refuses_it():
    with pytest.raises(cpplan.InputError, match="cannot state the measure sequences"):
        cpplan.solve(WHEEL, engine="cpsat", require="sequences >= 5")
    for question in (cpplan.solve, cpplan.plans):
        with pytest.raises(cpplan.InputError, match="does not apply to a product"):
            question(cpplan.read("example:four-parts"), require="makespan <= 5")


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_no_plan_is_exit_status_1_even_into_a_closed_pipe(flags):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-u", "-m", "cpplan", "plans", "example:all-wait", *flags]
    assert (
        subprocess.run(command, stdout=writer, cwd=Path(cpplan.__file__).parents[1]).returncode == 1
    )
    os.close(writer)


def test_a_saved_workbook_says_what_its_plan_was_held_to(cli, tmp_path):
    cli("solve", "example:front-wheel", "--require", "arcs >= 9", "-o", tmp_path / "plan.xlsx")
    summary = dict(openpyxl.load_workbook(tmp_path / "plan.xlsx")["Summary"].values)
    assert (summary["value"], summary["requirements"]) == (9, "arcs >= 9")
