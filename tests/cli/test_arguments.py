import io
import sys

import pytest

WHEEL = "example:front-wheel"


@pytest.fixture
def pipe(monkeypatch):
    return lambda data: monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))


@pytest.mark.parametrize("mark", [",", ", ", " ", "; ", "\t", "\r\n", " -> ", "→"])
def test_a_sequence_may_be_pasted_with_any_usual_separator(cli, mark):
    assert cli("verify", WHEEL, "--sequence", mark.join("CGHAFBDEI")).status == 0
    assert cli("verify", WHEEL, "--sequence", mark.join("CGHABFDEI")).status == 1


def test_a_lone_name_with_a_space_is_not_split(cli, write):
    assert cli("verify", write('task "fit seal"'), "--sequence", "fit seal").status == 0


def test_standard_input_cannot_hold_both_the_problem_and_the_plan(cli, pipe):
    pipe(b"a -> b\n")
    run = cli("verify", "-", "--plan", "-")
    assert (run.status, run.out) == (2, "")
    assert "used up standard input" in run.err


def test_an_empty_pipe_is_not_a_plan_without_arcs(cli, pipe):
    pipe(b"")
    run = cli("count", WHEEL, "--plan", "-")
    assert (run.status, run.out) == (2, "")
    assert "the input is empty" in run.err


@pytest.mark.parametrize("command", ["convert", "solve", "draw"])
def test_a_dash_is_no_output(cli, command):
    run = cli(command, WHEEL, "-o", "-")
    assert run.status == 2
    assert "cannot be written" in run.err


def test_a_plan_may_be_a_table_of_from_and_to(cli, write):
    problem = write("a or b -> c")

    def verify(text):
        return cli("verify", problem, "--plan", write(text, "arcs.csv"))

    assert verify("From;To\n\nb;c\n").status == 0
    assert verify("source,target\nc,b\n").status == 1
    assert "arcs.csv:B2: unknown task d" in verify("from,to\na,d\n").err
    assert "arcs.csv:A2: this row is not one arc" in verify("from,to\na,b,c\n").err


def test_a_duration_that_does_not_set_the_time_is_pointed_out(cli, write):
    assert (
        "task a has `duration`, but its time is 1" in cli("solve", write("task a duration=3")).err
    )
    assert not cli("solve", write("task a time=2 duration=3\ntask b tool=press")).err
