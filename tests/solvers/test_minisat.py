"""Where PySAT's compiled module is not as expected, its documented classes stand in."""

import sys
from types import SimpleNamespace

import pysat.solvers  # noqa: F401  (so that its classes hold the real module)
import pysolvers
import pytest

import cpplan
from cpplan.solvers.minisat import find_minisat

CHANGED = {
    "gone": None,
    "renamed": SimpleNamespace(),
    "other arguments": SimpleNamespace(**{**vars(pysolvers), "minisat22_solve_lim": lambda s: 1}),
    "other results": SimpleNamespace(**{**vars(pysolvers), "minisat22_core": lambda s: [-1, -2]}),
}


def test_the_compiled_module_is_used_as_long_as_it_behaves():
    assert find_minisat() is pysolvers


@pytest.mark.parametrize("change", CHANGED)
def test_the_fallback_gives_the_same_answers(monkeypatch, change):
    problem = cpplan.generate("tangle", size=16, seed=2, negation=0.1)
    expected = cpplan.solve(problem, engine="sat", ties="best"), cpplan.check(problem)
    monkeypatch.setitem(sys.modules, "pysolvers", CHANGED[change])
    fallback = find_minisat()
    assert fallback is not CHANGED[change]
    monkeypatch.setattr("cpplan.solvers.sat._MINISAT", fallback)
    assert (cpplan.solve(problem, engine="sat", ties="best"), cpplan.check(problem)) == expected


def test_the_fallback_is_stopped_at_the_time_limit(monkeypatch):
    monkeypatch.setitem(sys.modules, "pysolvers", None)
    monkeypatch.setattr("cpplan.solvers.sat._MINISAT", find_minisat())
    monkeypatch.setattr("cpplan.solvers.sat._SHORT", 1)
    problem = cpplan.generate("tangle", size=300, seed=1)
    assert cpplan.solve(problem, objective="pairs", engine="sat", time_limit=0.5).stopped == "time"
