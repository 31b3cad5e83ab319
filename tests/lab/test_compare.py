import pytest

import cpplan
from cpplan.base.errors import InputError
from cpplan.domain.formula import Before, Or
from cpplan.engines.interface import Outcome
from cpplan.engines.registry import ENGINES

GRAPH = ENGINES["graph"]


def forgets_last_alternatives(rules, objective, budget, cutoff=None):
    """Never takes the third alternative of a choice."""
    formulas = [Or(f.parts[:2]) if isinstance(f, Or) else f for f in rules.formulas]
    return GRAPH(rules.replace(formulas=tuple(formulas)), objective, budget)


def ignores_negation(rules, objective, budget, cutoff=None):
    formulas = [f for f in rules.formulas if isinstance(f, Before)]
    return GRAPH(rules.replace(formulas=tuple(formulas), conditions=()), objective, budget)


def test_the_engines_agree_on_random_problems_under_every_objective():
    result = cpplan.compare(random=300, threads=1)
    assert result.agree, result.smallest
    assert len(result.trials) == 300
    for engine, totals in result.totals.items():
        assert totals["optimal"] > 100 and totals["infeasible"] > 10, engine
    assert "refused" not in result.totals["graph"]


def test_the_engines_agree_when_every_sequence_must_be_feasible():
    result = cpplan.compare(random=40, seed=1000, every_sequence=True, threads=1)
    assert result.agree, result.smallest


def test_a_file_gets_a_row_an_engine(cli):
    run = cli("compare", "example:front-wheel", "--objective", "tas", "--json")
    assert (run.status, run.json["agree"]) == (0, True)
    assert {row["engine"]: row["value"] for row in run.json["engines"]} == dict.fromkeys(ENGINES, 7)


def test_a_wrong_optimum_is_caught_and_shrunk(cli, write, monkeypatch, tmp_path):
    monkeypatch.setitem(ENGINES, "sat", forgets_last_alternatives)
    path = write("p -> q\nq or r -> s\na or b or c or d -> z\nc -> z\nr -> t or u\n")
    run = cli("compare", path, "-o", tmp_path / "small.cpplan")
    assert run.status == 1
    assert "different optima" in run.out
    small = cpplan.read(tmp_path / "small.cpplan")
    assert (len(small.tasks), len(small.conditions)) == (4, 2)
    assert not cpplan.compare(small).agree


@pytest.mark.parametrize("broken", [forgets_last_alternatives, ignores_negation])
def test_random_problems_catch_a_broken_engine(monkeypatch, broken):
    monkeypatch.setitem(ENGINES, "sat", broken)
    result = cpplan.compare(random=100, engines=["graph", "sat"])
    assert not result.agree
    assert len(cpplan.parse(result.smallest).conditions) <= 3


def test_a_bound_past_another_engines_plan_is_a_disagreement(monkeypatch):
    arcs = (("a", "c"), ("b", "c"))
    monkeypatch.setitem(ENGINES, "sat", lambda *_: Outcome("feasible", (*arcs, ("d", "c")), (2,)))
    result = cpplan.compare(cpplan.parse("a or b or d -> c"), engines=["graph", "sat"])
    assert result.disagreement == "graph puts the optimum at most at 1, and sat at least at 2"


def test_running_out_of_time_and_refusing_are_no_disagreement(monkeypatch):
    def refuses(*_):
        raise InputError("cannot state this")

    monkeypatch.setitem(ENGINES, "sat", lambda *_: Outcome("unknown"))
    monkeypatch.setitem(ENGINES, "cpsat", refuses)
    result = cpplan.compare(cpplan.read("example:front-wheel"))
    assert result.agree
    assert [run.status for run in result.engines] == ["optimal", "optimal", "unknown", "refused"]


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["example:front-wheel", "--random", 3],
        ["--random", 0],
        ["example:front-wheel", "--objective", "beauty"],
        ["example:front-wheel", "--engine", "sat"],
    ],
)
def test_wrong_arguments_are_bad_input(cli, arguments):
    assert cli("compare", *arguments).status == 2


def test_only_problems_that_two_engines_answered_count(cli):
    flags = ["compare", "--random", 20, "--engine", "graph", "--engine", "cpsat"]
    run = cli(*flags, "--objective", "sequences")
    assert (run.status, "Nothing was compared" in run.out, "agree" in run.out) == (2, True, False)
    assert "cannot state the measure sequences" in run.out
    run = cli(*flags, "--json")
    refused = run.json["totals"]["cpsat"]["refused"]
    assert (run.status, run.json["compared"]) == (0, 20 - refused) and refused


def test_random_problems_have_the_given_size_and_most_have_a_plan():
    result = cpplan.compare(random=8, size=20, objective="arcs", engines=["auto", "sat"])
    assert result.totals["sat"]["optimal"] >= 6
    assert result.trials[0].command == "cpplan generate mixed --size 20 --planted feasible --seed 0"
