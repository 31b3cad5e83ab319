"""`proof` in `solve`, `check`, `balance`, `compare` and `report`."""

import json
import os
import shutil
import subprocess
import sys
from fractions import Fraction
from random import Random
from tempfile import TemporaryDirectory

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cpplan
from cpplan.base.budget import Budget, OutOfTime
from cpplan.domain.line.terms import LineTerms
from cpplan.proofs import proving, verifying
from cpplan.proofs.refuting import Refuter
from cpplan.proofs.trusted import drat, line_model
from cpplan.proofs.trusted.claims import terms_under
from cpplan.proofs.trusted.fields import Unsupported
from tests.proofs.test_encoder import EXAMPLES, FEATURES
from tests.shop.lines.oracle import Plant
from tests.strategies import cases

WHEEL = cpplan.read("example:front-wheel")
OBJECTIVES = (
    *("arcs", "pairs", "makespan", "atp", "ARCS,pairs", "makespan,arcs"),
    *("0.5 arcs + pairs*2", "makespan + 2*arcs,pairs"),
)


def checked(function, problem, **options):
    """Give the answer and the claim, after seeing that the proof is checked and verifies."""
    with TemporaryDirectory() as folder:
        answer = function(problem, proof=folder, **options)
        assert answer.proof == "checked", answer.notes
        verdict = cpplan.verify(problem, proof=folder)
        assert (verdict.valid, verdict.status) == (True, answer.status)
        assert verdict.value == getattr(answer, "value", None)
        with open(os.path.join(folder, "claim.json")) as file:
            return answer, json.load(file)


@given(cases(), st.sampled_from(OBJECTIVES), st.booleans())
def test_every_answer_on_conditions_is_proved_and_unchanged(case, objective, every_sequence):
    problem, options = cpplan.parse(case.text), {"every_sequence": every_sequence, "threads": 1}
    answer, _ = checked(cpplan.solve, problem, objective=objective, **options)
    plain = cpplan.solve(problem, objective=objective, **options)
    assert (answer.status, answer.value, answer.arcs) == (plain.status, plain.value, plain.arcs)
    assert "proof" not in plain.to_json()
    if answer.status == "infeasible" and not every_sequence:
        checked(cpplan.check, problem)


@settings(max_examples=EXAMPLES * 3 // 2)
@given(cases(most_tasks=6, most_conditions=4), st.integers(0, 2**32).map(Random))
def test_every_answer_on_lines_is_proved(case, chance):
    plant = Plant(case, chance.sample(FEATURES, chance.randint(0, 4)), chance)
    cycle = Fraction(max(*plant.times.values(), 1), plant.parallel) + chance.choice([0, 1, 2, 4])
    if chance.random() < 0.05:
        cycle /= 2
    question = {"cycle": cycle} if chance.random() < 0.6 else {"stations": chance.randint(1, 4)}
    checked(cpplan.balance, cpplan.parse(plant.text), ties="any", **question, **plant.options)


@pytest.mark.parametrize(
    ("family", "size", "objective", "knobs"),
    [
        ("line", 300, "arcs", {"negation": 0.1}),
        ("tangle", 60, "arcs", {}),
        ("tangle", 40, "makespan", {}),
        ("line", 150, "makespan,arcs", {}),
        ("line", 40, "pairs", {}),
        ("line", 40, "makespan + 5*arcs", {}),
        ("line", 2000, "arcs", {"planted": "conflict"}),
    ],
)
def test_larger_problems_are_proved(family, size, objective, knobs):
    problem = cpplan.generate(family, size=size, seed=1, **knobs)
    checked(cpplan.solve, problem, objective=objective, ties="any")


@pytest.mark.parametrize(
    ("times", "more", "cycle", "reason"),
    [
        ([3, 3, 3, 3], "", 6, {"by": "weights", "capacity": 6}),
        ([4, 4, 4, 4, 4], "", 10, {"by": "weights"}),
        ([3, 5, 3], "t0 -> t1 -> t2", 6, {"by": "chain"}),
        ([1, 1], "station(t0, 100000)", 6, {"by": "chain"}),
        ([1, 1, 1], "apart(t0, t1, t2)", 6, {"by": "weights", "resource": 1}),
        ([1, 7], "", 6, {"by": "weights", "weights": {"t1": 1}, "capacity": 0}),
        ([1, 1, 1], "t0 -> t1 -> t0", 6, {"by": "formula", "tasks": []}),
        ([4, 4, 1], "together(t0, t1)", 6, {"by": "formula", "tasks": ["t0", "t1"]}),
    ],
)
def test_a_line_gets_the_plainest_reason(times, more, cycle, reason):
    text = "".join(f"task t{at} time={time}\n" for at, time in enumerate(times)) + more
    _, claim = checked(cpplan.balance, cpplan.parse(text), cycle=cycle)
    assert claim["reason"].items() >= reason.items()


@pytest.mark.parametrize(
    ("graph", "cycle", "stations", "by"),
    [("WEE-MAG", 45, 38, "weights"), ("LUTZ3", 97, 18, "formula"), ("GUNTHER", 41, 14, "formula")],
)
def test_published_optima_are_proved(shared, graph, cycle, stations, by):
    problem = cpplan.read(shared / f"data/scholl/{graph}.IN2")
    line, claim = checked(cpplan.balance, problem, cycle=cycle, ties="any")
    assert (line.value, claim["reason"]["by"]) == (stations, by)


@pytest.mark.parametrize(
    ("function", "options", "cause"),
    [
        (cpplan.solve, {"objective": "tas"}, "but not `tas`"),
        (cpplan.solve, {"objective": "arcs - pairs"}, "no weight below 0"),
        (cpplan.solve, {"require": "pairs <= 20"}, "requirements"),
        (cpplan.check, {}, "not `feasible`"),
        (cpplan.balance, {"cycle": 3, "plan": cpplan.solve(WHEEL).plan}, "given plan"),
        (cpplan.balance, {"cycle": 9, "from_line": [WHEEL.names]}, "not moves"),
    ],
)
def test_what_is_not_covered_says_why(tmp_path, function, options, cause):
    answer = function(WHEEL, proof=tmp_path / "new", **options)
    assert answer.to_json()["proof"] == "none" and cause in answer.notes[-1]
    assert not (tmp_path / "new").exists()


def test_a_product_is_not_covered(tmp_path):
    product = cpplan.parse("parts A, B\ntask x joins=A,B")
    for answer in (cpplan.solve(product, proof=tmp_path), cpplan.check(product, proof=tmp_path)):
        assert answer.proof == "none" and "products" in answer.notes[-1]


def test_a_kind_of_line_that_the_encoder_does_not_know_is_not_covered():
    class Later(LineTerms):
        buffers: int = 0

    Later.__name__ = "LineTerms"
    problem = cpplan.parse("a -> b\napart(a, b)")
    terms = terms_under(problem, cpplan.LineSettings(cycle=2))
    line_model.require_known(problem, Later(terms.settings, terms.times))
    for later, cause in (
        (Later(terms.settings, terms.times, buffers=2), "`buffers`"),
        (terms.replace(rules=(terms.rules[0].replace(kind="near"),)), "`near`"),
        (terms.with_settings(renumber=True), "`renumber`"),
    ):
        with pytest.raises(Unsupported, match=cause):
            line_model.require_known(problem, later)


def test_the_answer_outlives_a_proof_that_runs_out_of_time(tmp_path, monkeypatch):
    def late(*_):
        raise OutOfTime

    monkeypatch.setattr(verifying, "judge", late)
    answer = cpplan.solve(WHEEL, proof=tmp_path)
    assert (answer.value, answer.proof) == (8, "written") and "time ran out" in answer.notes[-1]
    monkeypatch.setattr(proving, "evidence_of_optimum", late)
    answer = cpplan.solve(WHEEL, proof=tmp_path)
    assert (answer.value, answer.proof) == (8, "none") and "earlier run" in answer.warnings[-1]


def test_a_hard_refutation_ends_at_the_time_limit():
    pigeons = [[12 * pigeon + hole + 1 for hole in range(12)] for pigeon in range(13)]
    with pytest.raises(OutOfTime), Refuter(Budget(0.1)) as refuter:
        refuter.add(pigeons)
        refuter.add([-a, -b] for hole in zip(*pigeons) for a in hole for b in hole if a < b)
        refuter.refute()


def test_without_a_checker_a_proof_is_only_written(tmp_path, monkeypatch):
    monkeypatch.setattr(drat, "find_spec", lambda _: None)
    monkeypatch.setattr(shutil, "which", lambda _: None)
    answer = cpplan.solve(WHEEL, proof=tmp_path)
    assert answer.proof == "written" and "install dratify" in answer.notes[-1]
    assert "independently" not in cpplan.report(WHEEL, proof=tmp_path).html
    with pytest.raises(cpplan.InputError, match="no checker"):
        cpplan.verify(WHEEL, proof=tmp_path)


def test_a_proof_replaces_an_earlier_one_and_nothing_else(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    cpplan.solve(WHEEL, objective="arcs,pairs", proof=tmp_path)
    cpplan.check(cpplan.parse("a -> a"), proof=tmp_path)
    assert sorted(os.listdir(tmp_path)) == [
        "claim.json",
        "no-plan.cnf",
        "no-plan.drat",
        "notes.txt",
    ]
    (tmp_path / "claim.json").write_text("{}")
    for folder, fault in (
        (tmp_path, "no part of a proof"),
        (tmp_path / "notes.txt", "needs a folder"),
        (tmp_path / "notes.txt" / "below", "needs a folder"),
        (True, "path of a folder"),
    ):
        with pytest.raises(cpplan.InputError, match=fault):
            cpplan.solve(WHEEL, proof=folder)
    assert (tmp_path / "claim.json").read_text() == "{}"


def test_a_false_optimum_of_a_line_is_found_out(tmp_path):
    problem = cpplan.parse("tasks a, b, c, d\na -> b")
    line = cpplan.balance(problem, cycle=1).replace(settings=cpplan.LineSettings(cycle=2))
    outcome = proving.prove(problem, line, proving.Question(), str(tmp_path), Budget())
    assert (outcome.proof, outcome.fault) == ("none", "there is a better line")


def test_verifying_loads_no_search(tmp_path):
    cpplan.solve(WHEEL, proof=tmp_path)
    program = (
        "import sys, cpplan\n"
        "assert cpplan.verify(cpplan.read('example:front-wheel'), proof=sys.argv[1]).valid\n"
        "print(*sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", program, tmp_path], capture_output=True, text=True)
    loaded = run.stdout.split()
    searches = ("pysat", "pysolvers", "ortools", "cpplan.solvers", "cpplan.shop")
    assert loaded and [name for name in loaded if name.startswith(searches)] == []
