import csv
from xml.etree import ElementTree

import pytest

import cpplan
from cpplan.lab.experiment import experiment

WHEEL = "example:front-wheel"

MISBEHAVING = """
import os, signal, time
import cpplan

@cpplan.measure(regular=True)
def moody(plan):
    print("noise")
    if "dies" in plan.tasks:
        os.kill(os.getpid(), signal.SIGKILL)
    if "raises" in plan.tasks:
        return 1 / 0
    if "hangs" in plan.tasks:
        time.sleep(100)
    if "grows" in plan.tasks:
        return len(b"x" * 150 * 2**20)
    return 5
"""


def test_rows_hold_the_optima_and_all_measures_and_the_files_are_written(cli, write, tmp_path):
    clash, output = write("a -> b\nb -> a", "=clash$.cpplan"), tmp_path / "out.csv"
    flags = ["--objective", "tas", "--objective=-width,arcs", "--objective", "sequences"]
    flags += ["--engine", "sat", "--engine", "cpsat", "--jobs", 1, "-o", output]
    result = cli("experiment", WHEEL, clash, *flags, "--json").json
    rows = result["rows"]
    assert [(row["status"], row["value"]) for row in rows[:6]] == [
        *[("optimal", 7)] * 2,
        *[("optimal", [-4, 8])] * 2,
        ("optimal", 1080),
        ("refused", None),
    ]
    assert [row["status"] for row in rows[6:10]] == ["infeasible"] * 4
    best = rows[4]
    assert (best["arcs"], best["pairs"], best["width"], best["sequences"]) == (8, 14, 4, 1080)
    assert "ortools" in best["versions"]
    _, tables, *plots = result["files"]
    assert "| 2 | 0 | 0 | 0 |" in open(tables).read()  # noqa: SIM115
    assert [ElementTree.parse(plot).getroot().tag[-3:] for plot in plots] == ["svg"] * 3

    before = output.read_bytes()
    again = cli("experiment", WHEEL, clash, *flags)
    assert "12 of 12 runs done, 12 of them earlier" in again.out
    assert max(map(len, again.out.split("Wrote")[0].splitlines())) <= 80
    assert output.read_bytes() == before


@pytest.mark.parametrize("forking", [True, False])
def test_a_crash_or_an_overrun_is_a_row_and_memory_is_each_runs_own(
    write, capfd, monkeypatch, forking
):
    if not forking:
        monkeypatch.delattr("os.fork")
    problems = [cpplan.parse(f"task {name}") for name in ("grows", "dies", "raises", "hangs", "a")]
    model = write(MISBEHAVING, "model.py")
    grows, dies, raises, hangs, calm = experiment(problems, model=model, run_limit=1, jobs=1).rows
    assert (dies["status"], "Killed" in dies["message"]) == ("crashed", True)
    assert (raises["status"], raises["message"][:11]) == ("crashed", "model.py:11")
    assert (hangs["status"], hangs["value"]) == ("overran", None)
    assert (calm["status"], calm["value"], calm["own:moody"]) == ("optimal", 5, 5)
    # On Linux, the peak of a new interpreter starts from that of this process.
    assert grows["peak_mb"] > calm["peak_mb"] + 140 if forking else grows["peak_mb"] > 150
    assert capfd.readouterr() == ("", "")


def test_a_product_and_a_simulation_give_what_the_library_gives(write):
    product = cpplan.generate("product", size=5)
    study = write('files = "example:robot-cell"\n[[simulate]]\nworkers = 2\nruns = 50', "s.toml")
    [row] = experiment(product).rows
    assert (row["objective"], row["value"]) == ("makespan", cpplan.solve(product).value)
    [row] = experiment(study, seeds=[3]).rows
    cell = cpplan.read("example:robot-cell")
    sparsest = cpplan.solve(cell, ties="any", seed=3).plan
    [plan] = cpplan.simulate(cell, plans=[sparsest], workers=2, runs=50, seed=3).plans
    assert (row["nominal"], row["mean"], row["p95"]) == (plan.nominal, plan.mean, plan.p95)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--objective", "tass"], "Did you mean tas?"),
        (["--level", 1], "takes no method"),
        (["--run-limit", 0], "run limit"),
        (["--jobs", 0], "jobs must be"),
        (["--seed", -1], "the seed must be"),
        (["--cluster", ""], "scheduler's address"),
        (["-o", "out.xlsx"], "ends in .csv"),
        (["-o", "no/out.csv"], "no folder"),
    ],
)
def test_a_mistake_is_refused_before_a_file_is_made(cli, tmp_path, monkeypatch, flags, message):
    monkeypatch.chdir(tmp_path)
    run = cli("experiment", WHEEL, *flags)
    assert (run.status, message in run.err, list(tmp_path.iterdir())) == (2, True, [])


def test_an_input_is_never_the_output(cli, write):
    table = write("task,time,predecessors\na,1,\nb,2,a\n", "tasks.csv")
    study = write('files = ["*.csv"]', "study.toml")
    for given in (table, study):
        assert "overwrite an input" in cli("experiment", given, "-o", table).err
    assert len(list(csv.reader(table.read_text().splitlines()))) == 3


@pytest.mark.parametrize(
    "arguments",
    [{"objectives": [len]}, {"engines": [3]}, {"methods": [1]}, {"model": 5}, {"output": 5}],
)
def test_wrong_arguments_from_python_are_input_errors(arguments):
    with pytest.raises(cpplan.InputError):
        experiment(WHEEL, **arguments)


def test_ties_are_broken_only_when_asked(tmp_path, cli):
    problem = cpplan.generate("line", size=40, seed=1)
    plain, best = experiment(problem, ties=["any", "best"], jobs=1).rows
    assert plain["pairs"] == cpplan.solve(problem, ties="any").measures["pairs"]
    assert plain["pairs"] > best["pairs"] == cpplan.solve(problem).measures["pairs"]
    with pytest.raises(cpplan.InputError, match="ties must be"):
        experiment(problem, ties="first")


def test_a_simulated_measure_takes_the_studys_random_times(write):
    text = 'files = "example:front-wheel"\nobjectives = "p95_makespan"\nseeds = 4\n'
    [row] = experiment(write(text + "[[simulate]]\nspread = 0.6\nruns = 50", "s.toml")).rows
    assert float(row["value"]) == row["p95"]


def test_the_summary_shows_each_objectives_value_and_the_models_measures(cli, write, tmp_path):
    model = write("import cpplan\n@cpplan.measure\ndef stages(p): return len(p.stages)", "m.py")
    flags = ["--model", model, "--objective", "stages", "--objective", "tas,arcs", "--jobs", 1]
    out = cli("experiment", WHEEL, *flags, "-o", tmp_path / "out.csv").out
    rows = [line.split() for line in out.partition("Values\n")[2].splitlines()]
    assert rows[:2] == [["value", "stages", "run"], ["4", "4", "stages"]]
    assert rows[2][:2] + rows[2][3:] == ["7,", "8", "tas,arcs"]
