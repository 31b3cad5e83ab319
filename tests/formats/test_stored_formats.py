"""The files in `stored` were written by cpplan 0.1. Every later release must open them."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import cpplan
from cpplan import Blocking, InputError, Part, Task

STORED = Path(__file__).parent / "stored"


@pytest.mark.parametrize("suffix", ["cpplan", "json", "csv", "xlsx"])
def test_a_stored_problem_still_opens(suffix):
    problem = cpplan.read(STORED / f"problem-1.{suffix}")
    assert problem.tasks == (
        Task("fit", "=Größe", Fraction(5, 2), {"tool": "press"}, ("A", "B"), uses={"robot": 2}),
        Task("leak test", needs=("A",)),
    )
    assert problem.parts == (Part("A", "hub"), Part("B"))
    assert problem.blocking == (Blocking("B", "A", ("+x", "-y")),)
    assert (problem.resources, problem.cycle) == ({"robot": 2}, 60)
    conditions = [(c.label, c.text) for c in problem.conditions]
    assert conditions == [(None, 'fit -> "leak test"'), ("late", 'not ("leak test" -> fit)')]


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_stored_plan_still_opens(suffix):
    problem = cpplan.parse("a or b -> c\nc -> a")
    verdict = cpplan.verify(problem, plan=STORED / f"result-1.{suffix}")
    assert verdict.valid and verdict.measures["arcs"] == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": "cpplan-problem", "version": 4}', "version 4; this cpplan reads 1, 2, 3"),
        ('{"format": "cpplan-result", "version": 1}', "a saved result, not a problem"),
        ('{"tasks": [{"name": "a", "tme": 2}]}', r"(?s)tasks\[0\]: unknown key `tme`.*mean time"),
        ('{"tasks": [{"name": "a", "time": null}]}', r"tasks\[0\].time: expected a number"),
        ('{"tasks": [{"name": "a", "time": -1}]}', "negative"),
        ('{"tasks": ["a"], "tasks": ["b"]}', "given twice"),
        ('{"tasks": ["a"], "conditions": ["a -> b"]}', r"conditions\[0\]: unknown task b"),
        ("[]", "expected an object"),
    ],
)
def test_json_that_is_no_problem_is_refused_at_its_place(write, text, message):
    with pytest.raises(InputError, match=message):
        cpplan.read(write(text, "p.json"))


def test_json_may_give_just_the_conditions_under_any_name(write):
    assert cpplan.read(write('{"conditions": ["b or a -> c"]}', "p")).names == ("b", "a", "c")


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx", "graphml"])
def test_a_stored_line_without_settings_still_opens(suffix):
    saved = json.loads((STORED / "line-1.json").read_text())
    asked = {"cycle": "27000/700", "parallel": 2, "shape": "u"}
    verdict = cpplan.verify(
        cpplan.read("example:cargo-bike"), line=STORED / f"line-1.{suffix}", **asked
    )
    assert (verdict.valid, verdict.warnings, list(verdict.line.workers)) == (
        True,
        (),
        saved["workers"],
    )
    # GraphML has no rows, so it never held the order within a station.
    same = sorted if suffix == "graphml" else list
    assert list(map(same, verdict.line.stations)) == list(map(same, saved["stations"]))
