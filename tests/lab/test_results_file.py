from fractions import Fraction
from pathlib import Path

import pytest

import cpplan
from cpplan.lab.columns import header
from cpplan.lab.experiment import experiment
from cpplan.lab.results_file import ResultsFile

STORED = (Path(__file__).parent / "fixtures" / "results-1.csv").read_bytes()


def rows_of(path, own=()):
    with ResultsFile(path, header(own)) as file:
        return list(file.rows.values())


def test_a_file_of_version_1_is_resumed(write):
    path = write(STORED, "out.csv")
    problem = cpplan.parse("task a time=1.5\ntasks b, c\na or b -> c")
    result = experiment(problem, objectives=["makespan", "-width,arcs"], output=path)
    assert (result.resumed, [row["value"] for row in result.rows]) == (2, [2, (-2, 1)])
    assert path.read_bytes() == STORED


def test_a_file_of_version_1_gains_the_ties_column_once_a_run_needs_it(write):
    path = write(STORED, "out.csv")
    before = rows_of(path)
    problem = cpplan.parse("task a time=1.5\ntasks b, c\na or b -> c")
    result = experiment(problem, objectives="makespan", ties=["any", "best"], output=path)
    assert (result.resumed, [row["ties"] for row in result.rows]) == (1, ["any", "best"])
    assert rows_of(path)[:2] == before
    assert path.read_text().count("cpplan-experiment-3\n") == 3
    assert experiment(problem, objectives="-width,arcs", output=path).resumed == 1


@pytest.mark.parametrize("version", [2, 3])
def test_a_file_of_a_later_version_is_resumed_and_can_take_a_requirement(write, version):
    stored = (Path(__file__).parent / "fixtures" / f"results-{version}.csv").read_bytes()
    path = write(stored, "out.csv")
    before, problem = rows_of(path), cpplan.parse("task a time=1.5\ntasks b, c\na or b -> c")
    assert experiment(problem, objectives="makespan", ties="best", output=path).resumed == 1
    assert path.read_bytes() == stored
    [row] = experiment(problem, require="arcs >= 2", output=path).rows
    assert (row["value"], row["require"], rows_of(path)[:-1]) == (2, "arcs >= 2", before)


def test_a_file_cut_at_any_byte_keeps_its_whole_rows_and_takes_more(tmp_path):
    path = tmp_path / "out.csv"
    ends = [at for at, byte in enumerate(STORED) if byte == ord("\n")]
    for size in sorted({*range(0, len(STORED), 11), *(e + d for e in ends for d in (-1, 0, 1))}):
        path.write_bytes(STORED[:size])
        with ResultsFile(path, header([])) as file:
            file.add({"run": "new"})
        assert len(rows_of(path)) == sum(end <= size for end in ends[1:]) + 1


def test_text_stays_text_and_numbers_stay_exact(tmp_path):
    path = tmp_path / "out.csv"
    fields = {"run": "h1", "instance": '=1+1,"é"', "objective": "-arcs", "family": "'@x"}
    fields |= {"value": Fraction(-5, 4), "bound": (-1, None), "sequences": 7**6000}
    with ResultsFile(path, header([])) as file:
        file.add({**fields, "message": "two\nlines"})
    assert "\"'=1+1," in path.read_text()
    assert ",'-arcs," in path.read_text()
    [row] = rows_of(path)
    assert all(row[column] == value for column, value in fields.items())
    assert row["message"] == "two lines"


def test_an_editors_byte_order_mark_and_line_ends_do_no_harm(write):
    edited = b"\xef\xbb\xbf" + STORED.replace(b"\n", b"\r\n") + b"\r\n"
    assert rows_of(write(edited, "a.csv")) == rows_of(write(STORED, "b.csv"))


@pytest.mark.parametrize(
    ("contents", "own", "message"),
    [
        (b"task,time\na,1", [], "not the results of a study"),
        (b"\xff\xfe\x00binary", [], "not the results of a study"),
        (STORED.replace(b"experiment-1", b"experiment-9").replace(b"tas", b"x"), [], "Upgrade"),
        (STORED.replace(b",optimal,2,", b",optimal,two,") + b"torn", [], ":2:1: this row is dam"),
        (STORED, ["waiting"], "no column for waiting"),
    ],
    ids=["table", "binary", "newer", "damaged", "model"],
)
def test_another_file_is_refused_and_left_as_it_is(write, contents, own, message):
    path = write(contents, "out.csv")
    with pytest.raises(cpplan.InputError, match=message):
        rows_of(path, own)
    assert path.read_bytes() == contents
