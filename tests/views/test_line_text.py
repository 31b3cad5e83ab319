"""What the terminal says of a line."""

import pytest

import cpplan
from cpplan.views.text.line import line_text
from cpplan.views.text.simulation import simulation_text

PROBLEM = cpplan.parse("task a time=4 side=L cure=25\ntask b time=4 side=R\na -> b")


@pytest.mark.parametrize(
    ("options", "bound", "said"),
    [
        ({"cycle": 4}, 1, "No line has fewer than 1 station."),
        ({"cycle": 2, "parallel": 2}, 3, "No line has fewer than 3 workers."),
        ({"cycle": 4, "two_sided": "side", "minimise": "workers"}, 1, "fewer than 1 worker."),
        ({"stations": 1}, 7, "The least cycle time is 7 or more."),
        ({"cycle": 4, "from_line": [["b"], ["a"]]}, 1, "No line moves fewer than 1 task."),
        ({"cycle": 4, "from_line": [["b"], ["a"]]}, 0, "A line with fewer moves may exist."),
    ],
)
def test_a_bound_says_what_it_counts(options, bound, said):
    line = cpplan.balance(PROBLEM, **options)
    stopped = line.replace(status="feasible", bound=bound, stopped="time")
    assert said in line_text(PROBLEM, stopped)[1]


def test_a_two_sided_line_without_staff_has_no_column_of_workers():
    line = cpplan.balance(PROBLEM, cycle=10, two_sided="side", unattended="cure")
    rows = [row.split() for row in line_text(PROBLEM, line)]
    assert ["station", "side", "load", "idle"] in rows
    assert ["2", "(none)"] in rows


def test_a_simulation_says_that_a_load_is_that_of_both_sides():
    line = cpplan.balance(PROBLEM, cycle=10, two_sided="side")
    runs = cpplan.simulate(PROBLEM, line=line, settings=line.settings, runs=20)
    assert "both sides together" in " ".join(simulation_text(PROBLEM, runs))
