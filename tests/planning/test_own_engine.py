"""Engines of a user's own: the good one of models/, and ones that crash, hang and lie."""

import os
import subprocess
import time
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF

import cpplan
from tests.strategies import cases

RC2_MODEL = Path(__file__).parents[2] / "models" / "rc2.py"
WHEEL = cpplan.read("example:front-wheel")
CHOICE = cpplan.parse("a or b -> c\nb -> c\nc -> d")
ALL_ARCS = [("a", "c"), ("b", "c"), ("c", "d")]


def answering(answer):
    return cpplan.Engine("mine", lambda problem, objective, seconds: answer)


@pytest.mark.parametrize("objective", ["arcs", "pairs", "width"])
@given(case=cases(most_candidates=7))
def test_the_optimum_of_the_clauses_is_a_best_plan(objective, case):
    clauses, plans = cpplan.encode(cpplan.parse(case.text), objective), case.plans()
    with RC2(WCNF(from_string=clauses.wcnf())) as solver:
        model = solver.compute()
    assert (model is None) == (not plans)
    if plans:
        best = (max if objective == "width" else min)(case.measure(objective, p) for p in plans)
        assert frozenset(clauses.arcs_of(model)) in plans
        assert case.measure(objective, clauses.arcs_of(model)) == best


@pytest.mark.parametrize(
    "options",
    [{"random": 40}, {"objective": "arcs", "require": "tas <= best", "every_sequence": True}],
)
def test_the_example_agrees_with_the_built_in_engines(options):
    result = cpplan.compare(model=RC2_MODEL, engines=["sat", "rc2"], **{"random": 12, **options})
    assert result.agree, result.disagreement
    assert result.compared == len(result.trials) - result.totals["rc2"].get("refused", 0) >= 6


def test_the_example_solves_from_the_command_line_and_says_whose_proof_it_is(cli):
    run = cli("solve", "example:front-wheel", "--model", RC2_MODEL, "--engine", "rc2", "--json")
    assert [run.json[key] for key in ("status", "value", "engine")] == ["optimal", 8, "rc2"]
    assert "the word of rc2" in run.json["notes"][0]
    refused = cli("solve", "example:beta", "--model", RC2_MODEL, "--engine", "rc3")
    assert refused.status == 2


def test_an_engine_is_given_the_objective_and_the_time_and_its_prints_are_passed_on(capsys):
    @cpplan.engine
    def talker(problem, objective, seconds):
        print(objective, objective.requirements, objective.value(ALL_ARCS), 20 < seconds <= 30)
        return cpplan.Answer("feasible", ALL_ARCS, bound=3)

    result = cpplan.solve(
        CHOICE, engine=talker, objective="width", require="arcs <= best + 1", time_limit=30
    )
    assert capsys.readouterr() == ("", "width ('arcs <= 3',) 2 True\n")
    assert (result.status, result.value, result.notes) == ("optimal", 2, ())  # by cpplan's bound


def test_a_heuristic_that_ends_by_itself_was_not_stopped():
    result = cpplan.solve(CHOICE, engine=answering(ALL_ARCS))
    assert (result.status, result.value, result.bound, result.stopped) == ("feasible", 3, 2, None)


@pytest.mark.parametrize(
    ("answer", "finding"),
    [
        (cpplan.Answer("optimal", ALL_ARCS), "different optima: 2 and 3"),
        (cpplan.Answer("feasible", ALL_ARCS, bound=4), "past its own plan"),
        (cpplan.Answer("infeasible"), "said infeasible, but a plan meets"),
        (cpplan.Answer("best", ALL_ARCS), "which is none of"),
        (cpplan.Answer("optimal"), "said optimal and gave no arcs"),
        (cpplan.Answer("feasible", ALL_ARCS, bound="low"), "bad bound"),
        ([("c", "d")], "breaks line 1"),
        ([*ALL_ARCS, ("a", "b")], "no candidate"),
        ([*ALL_ARCS, ("d", "a")], "no order"),
        ([("c", "z")], "unknown task z"),
        ([1, -2], "where an arc"),
    ],
)
def test_a_lie_is_a_finding(answer, finding, monkeypatch):
    monkeypatch.setattr("cpplan.lab.compare.smallest", lambda problem, _: problem)
    result = cpplan.compare(CHOICE, engines=["graph", answering(answer)])
    assert not result.agree and finding in result.disagreement


def test_a_planted_fault_is_caught_and_shrunk():
    @cpplan.engine
    def hasty(problem, objective, seconds):
        plan = next(cpplan.plans(problem), None)
        return cpplan.Answer("optimal", plan) if plan else cpplan.Answer("infeasible")

    result = cpplan.compare(random=50, size=10, objective="arcs", engines=["auto", hasty])
    assert "different optima" in result.disagreement
    assert len(cpplan.parse(result.smallest).conditions) <= 2


def test_a_crash_is_a_finding_with_its_line_and_no_traceback(cli, write):
    model = write("import cpplan\n@cpplan.engine\ndef bad(p, o, s):\n    return 1 / 0\n", "m.py")
    run = cli("compare", "example:front-wheel", "--model", model, "--engine=bad", "--engine=sat")
    assert (run.status, "bad crashed at line 4" in run.out) == (1, True)
    run = cli("solve", "example:front-wheel", "--model", model, "--engine", "bad")
    assert (run.status, "ZeroDivisionError" in run.err, "in cpplan" in run.err) == (70, True, False)
    with pytest.raises(cpplan.EngineError, match="exit status 9"):
        cpplan.solve(WHEEL, engine=cpplan.Engine("dies", lambda *_: os._exit(9)))


def test_a_hang_is_a_finding_and_keeps_the_time_limit(monkeypatch):
    monkeypatch.setattr("cpplan.planning.own_engine.OVERRUN_SECONDS", 0.1)
    monkeypatch.setattr("cpplan.lab.compare.RUN_SECONDS", 0.2)
    sleeper = cpplan.Engine("sleeper", lambda *_: time.sleep(1000))
    assert "sleeper hangs" in cpplan.compare(WHEEL, engines=["sat", sleeper]).disagreement
    result = cpplan.solve(WHEEL, engine=sleeper, time_limit=0.5)
    assert (result.status, result.stopped) == ("unknown", "time")


def test_a_bad_engine_is_refused():
    with open(__file__, "rb") as file:
        generator = (line for line in file)
        for engine, message in [
            (cpplan.Engine("sat", print), "two engines are called sat"),
            (cpplan.Engine("holder", lambda *_: generator), "cannot be sent"),
            (len, "Put @cpplan.engine"),
        ]:
            with pytest.raises(cpplan.InputError, match=message):
                cpplan.solve(WHEEL, engine=engine)


def test_an_engine_can_hand_its_whole_question_on_to_solve():
    @cpplan.measure
    def stages(plan):
        return len(plan.stages)

    relay = cpplan.Engine("relay", lambda problem, goal, _: cpplan.solve(problem, objective=goal))
    result = cpplan.solve(WHEEL, engine=relay, objective=stages, require="arcs >= 9")
    assert (result.status, result.value, len(result.arcs) >= 9) == ("optimal", 4, True)


@pytest.mark.skipif(os.name == "nt", reason="it has no process groups")
def test_a_solver_that_a_killed_engine_had_started_ends_too(tmp_path, monkeypatch):
    psutil = pytest.importorskip("psutil")
    monkeypatch.setattr("cpplan.planning.own_engine.OVERRUN_SECONDS", 0.1)

    def outside(*_):
        solver = subprocess.Popen(["sleep", "30"])
        (tmp_path / "pid").write_text(str(solver.pid))
        solver.wait()

    cpplan.compare(WHEEL, engines=["sat", cpplan.engine(outside)], run_limit=0.5)
    with suppress(psutil.NoSuchProcess):
        assert psutil.Process(int((tmp_path / "pid").read_text())).status() == psutil.STATUS_ZOMBIE
