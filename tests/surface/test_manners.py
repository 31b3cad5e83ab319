"""How the library behaves inside another program."""

import copy
import os
import pickle
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import cpplan
from cpplan.base import limits

WHEEL, PUMP, CELL = (f"example:{name}" for name in ("front-wheel", "oil-pump", "robot-cell"))
CLASH = cpplan.parse("a -> b\nb -> a")

#: Each takes a problem with conditions, and a folder.
QUESTIONS = {
    "solve": lambda p, _: cpplan.solve(p, objective="makespan,arcs"),
    "solve by the graph": lambda p, _: cpplan.solve(p, engine="graph", time_limit=1),
    "check": lambda p, _: cpplan.check(p),
    "verify": lambda p, _: cpplan.verify(p, sequence=p.names),
    "count": lambda p, _: cpplan.count(p),
    "plans": lambda p, _: list(cpplan.plans(p, limit=2)),
    "sequences": lambda p, _: list(cpplan.sequences(p, limit=2)),
    "front": lambda p, _: cpplan.front(p, "arcs", "tas"),
    "decisions": lambda p, _: cpplan.decisions(p),
    "compare": lambda p, _: cpplan.compare(p, engines=["sat", "cpsat"]),
    "balance": lambda p, _: cpplan.balance(p, stations=2),
    "verify a line": lambda p, _: cpplan.verify(p, line=[p.names], cycle=1000),
    "explain": lambda p, _: cpplan.explain(p, cycle=1, stations=2, time_limit=1),
    "sweep": lambda p, _: cpplan.sweep(p, stations="2:3"),
    "schedule": lambda p, _: cpplan.schedule(p, workers=1),
    "sequence": lambda p, _: cpplan.sequence(with_changeover(p)),
    "verify a cost": lambda p, _: cpplan.verify(with_changeover(p), sequence=p.names),
    "simulate": lambda p, _: cpplan.simulate(p, runs=20),
    "inspect": lambda p, folder: cpplan.inspect(p),
    "convert": lambda p, folder: cpplan.convert(p, folder / "p.json"),
    "draw": lambda p, folder: cpplan.draw(p, folder / "p.dot"),
    "replace": lambda p, _: p.replace(cycle=5),
}
OTHERS = {
    "solve a product": lambda _: cpplan.solve(cpplan.read(PUMP)),
    "check a product": lambda _: cpplan.check(cpplan.read("example:beta-no-go")),
    "processes": lambda _: list(cpplan.plans(cpplan.read(PUMP), limit=2)),
    "andor": lambda _: cpplan.andor(cpplan.read(PUMP)),
    "derive": lambda _: cpplan.derive(cpplan.read(PUMP)),
    "steps": lambda _: cpplan.steps(cpplan.read(PUMP)),
    "sequence of parts": lambda _: cpplan.sequence(cpplan.read(PUMP), change="direction"),
    "a conflict": lambda _: (cpplan.check(CLASH), cpplan.balance(CLASH, cycle=5)),
    "report": lambda folder: cpplan.report(cpplan.read(WHEEL), folder / "r.html"),
    "experiment": lambda _: cpplan.experiment(WHEEL),
}


def with_changeover(problem):
    return problem.replace(changeovers=[cpplan.Changeover(*problem.names[:2], 3)])


def as_json(result):
    if isinstance(result, list | tuple):
        return list(map(as_json, result))
    return result.to_json() if hasattr(result, "to_json") else result


def deepest_text():
    text = "a -> b"
    for _ in range(limits.DEPTH):
        text = f"(a -> c) or (b -> c) and not ({text})"
    return text


@pytest.fixture
def usual_stack():
    """The recursion limit of a new interpreter, which Hypothesis may have raised in this one."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(1000)
    yield
    after = sys.getrecursionlimit()
    sys.setrecursionlimit(before)
    assert after == 1000


@pytest.mark.parametrize("name", [*QUESTIONS, *OTHERS])
def test_a_result_crosses_processes(name, tmp_path):
    ask = OTHERS.get(name) or (lambda folder: QUESTIONS[name](cpplan.read(CELL), folder))
    result = ask(tmp_path)
    assert as_json(pickle.loads(pickle.dumps(result))) == as_json(result)


def test_an_error_crosses_processes():
    with pytest.raises(cpplan.InputError) as caught:
        cpplan.parse("tasks a, b\na -> c")
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.mark.parametrize("name", QUESTIONS)
def test_the_deepest_condition_needs_no_lasting_room_on_the_stack(name, tmp_path, usual_stack):
    problem = cpplan.parse(deepest_text())
    result = QUESTIONS[name](problem, tmp_path)
    assert as_json(pickle.loads(pickle.dumps(result))) == as_json(result)


def test_the_deepest_problem_is_an_ordinary_value(write, usual_stack):
    problem = cpplan.Problem(conditions=[deepest_text()])
    assert pickle.loads(pickle.dumps(problem)) == copy.deepcopy(problem) == problem
    assert len({*problem.conditions, *cpplan.read(write(deepest_text())).conditions}) == 1


def test_threads_share_the_room_on_the_stack(usual_stack):
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(lambda _: cpplan.solve(cpplan.parse(deepest_text())), range(6))
    assert {result.value for result in results} == {1}


def test_pictures_leave_the_programs_settings_alone(tmp_path, monkeypatch):
    from matplotlib import RcParams

    problem, filters = cpplan.read(CELL), list(warnings.filters)
    monkeypatch.setattr(RcParams, "__setitem__", lambda *_: pytest.fail("a setting was changed"))
    cpplan.draw(problem, tmp_path / "s.svg", kind="gantt")
    assert len(cpplan.experiment(problem, output=tmp_path / "out.csv").files) == 4
    assert warnings.filters == filters


def test_a_users_program_runs_and_passes_mypy(tmp_path):
    pytest.importorskip("mypy", reason="mypy comes with the extra `lint`")
    program, root = Path(__file__).with_name("users_program.py"), Path(cpplan.__file__).parents[1]
    environment = {**os.environ, "PYTHONPATH": str(root), "MYPYPATH": str(root)}
    checking = ["-m", "mypy", "--strict", "--follow-imports=silent", "--ignore-missing-imports"]
    for arguments in ([], checking):
        command = [sys.executable, *arguments, program]
        run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert run.returncode == 0, run.stdout + run.stderr
