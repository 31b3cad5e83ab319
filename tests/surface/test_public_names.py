"""The public names are a promise: they may be added to, never taken away."""

import re
from pathlib import Path

import pytest

import cpplan


def test_type_checkers_see_the_same_names():
    stub = Path(cpplan.__file__).with_suffix(".pyi").read_text()
    assert sorted(re.findall(r" as (\w+)", stub)) == sorted(cpplan.__all__)


def test_loading_one_name_does_not_hide_another_behind_a_module():
    loaded = [getattr(cpplan, name) for name in cpplan.__all__]
    assert all(map(callable, loaded))
    assert [getattr(cpplan, name) for name in cpplan.__all__] == loaded


@pytest.mark.parametrize(
    "name",
    [
        "solve",
        "check",
        "plans",
        "sequences",
        "count",
        "decisions",
        "compare",
        "andor",
        "derive",
        "parts_as_tasks",
        "steps",
        "balance",
        "explain",
        "sequence",
        "schedule",
        "simulate",
    ],
)
def test_a_path_in_place_of_a_problem_is_bad_input(name):
    with pytest.raises(cpplan.InputError, match="cpplan.read"):
        getattr(cpplan, name)("example:front-wheel")


@pytest.mark.parametrize(
    "call",
    [
        lambda problem: cpplan.solve(problem, measures=5),
        lambda problem: cpplan.solve(problem, objective=5),
        lambda problem: cpplan.verify(problem, sequence="ab"),
        lambda problem: cpplan.verify(problem, sequence=5),
        lambda problem: cpplan.front("a -> b", "arcs", "tas"),
        lambda problem: cpplan.Problem(conditions="a -> b"),
        lambda problem: cpplan.Problem(["a"], blocking=["x"]),
        lambda problem: cpplan.Problem(["a"], resources=[("robot", 1)]),
    ],
)
def test_an_argument_of_the_wrong_kind_is_bad_input(call):
    with pytest.raises(cpplan.InputError):
        call(cpplan.parse("a -> b"))
