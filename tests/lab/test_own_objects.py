"""Studies with measures and engines that live in no file, as in a notebook."""

import csv
import json
from pathlib import Path

import pytest

import cpplan

CELL = """
import cpplan

@cpplan.measure(regular=True)
def stages(plan):
    return len(plan.stages) * WEIGHT

@cpplan.engine
def first(problem, objective, seconds):
    return next((p for p in cpplan.plans(problem) if objective.allows(p.arcs)), None)
"""


def run_cell(name, weight=1, blank_lines=0):
    scope = {"WEIGHT": weight, "__name__": "__main__"}
    exec(compile("\n" * blank_lines + CELL, name, "exec"), scope)
    return scope["stages"], scope["first"]


def test_a_study_takes_objects_and_resumes_until_their_code_changes(tmp_path):
    problems = [cpplan.generate("line", size=size, seed=3, negation=0.2) for size in (8, 12)]
    seen = []

    def study(stages, first):
        return cpplan.experiment(
            problems,
            objectives=[stages, "arcs,atp"],
            engines=["auto", first],
            require="stages <= best + 1",
            output=tmp_path / "out.csv",
            jobs=1,
            progress=lambda *counts: seen.append(counts),
        )

    result = study(*run_cell("cell 1"))
    assert seen == [(done, 8) for done in range(9)]
    assert {row["status"] for row in result.rows} <= {"optimal", "feasible"}
    names = {f"line size={size} negation=0.2 seed=3" for size in (8, 12)}
    assert {row["instance"] for row in result.rows} == names
    least = cpplan.solve(problems[0], objective=run_cell("cell")[0]).value
    assert result.rows[0]["value"] == result.rows[0]["own:stages"] == least
    assert ">stages<" in (tmp_path / "out-measures.svg").read_text()
    assert "Time against size" in (tmp_path / "out-times.svg").read_text()
    with open(tmp_path / "out.csv") as file:
        assert {row["size"] for row in csv.DictReader(file)} == {"8", "12"}

    records = result.records()
    assert json.loads(json.dumps(records)) == records
    assert len({tuple(record) for record in records}) == 1
    knobs = ("generator", "instance_seed", "size", "negation", "density", "choice_width")
    assert [records[-1][knob] for knob in knobs] == ["line", 3, 12, 0.2, 1.71, 4]
    assert (records[2]["value"], records[2]["value_2"]) == (records[2]["arcs"], records[2]["atp"])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("cpplan.lab.experiment._published", lambda result, *_: result)
        assert study(*run_cell("cell 2", blank_lines=3)).resumed == 8
        assert study(*run_cell("cell 3", weight=2)).resumed == 0


def test_an_engine_that_fails_is_a_row():
    def refuses(*_):
        raise NotImplementedError("only on Mondays")

    engines = [cpplan.engine(refuses), cpplan.Engine("lies", lambda *_: [])]
    refused, lied = cpplan.experiment("example:front-wheel", engines=engines, jobs=1).rows
    assert (refused["status"], "Mondays" in refused["message"]) == ("refused", True)
    assert (lied["status"], "wrong answer" in lied["message"]) == ("crashed", True)


def test_a_study_file_takes_requirements_and_a_models_engine(write):
    model = Path(__file__).parents[2] / "models" / "rc2.py"
    text = f"files = 'example:front-wheel'\nmodel = '{model}'\nengines = ['rc2', 'sat']\n"
    rows = cpplan.experiment(write(text + "require = 'arcs >= 9'", "s.toml"), jobs=1).rows
    assert [(row["value"], row["require"]) for row in rows] == [(9, "arcs >= 9")] * 2
