"""`explain` and `sweep` as they are typed, and what they write."""

import csv
import pickle

import pytest

import cpplan

BIKE = "example:cargo-bike"


def test_a_conflict_and_its_remedies_give_titles(cli):
    asking = ("explain", BIKE, "--cycle", 70, "--stations", 6)
    run, answer = cli(*asking), cli(*asking, "--json").json
    assert run.status == 1 and '1 "Clamp the frame"' in run.out and "1  Clamp the frame" in run.out
    assert [(each["kind"], each["value"], each["status"]) for each in answer["remedies"]] == [
        ("cycle", 72, "optimal"),
        ("shorten", 5, "optimal"),
        ("drop", 2, "optimal"),
    ]
    assert all(len(each["stations"]) == 6 for each in answer["remedies"])
    assert sum(answer["remedies"][1]["tasks"].values()) == 5
    assert cli("explain", BIKE, "--cycle", 72, "--stations", 6).status == 0


def test_other_commands_give_titles_too(cli, write):
    tasks = 'task a "Fit lock" time=3\ntask b "Hang panel" side=L\ntask c "Test" side=R\n'
    assert "Hang panel" in cli("check", write(tasks + "a -> b\nb -> a")).out
    assert 'a "Fit lock" (3)' in cli("balance", write(tasks), "--cycle", 2).out
    out = cli("balance", write(tasks + "together(b, c)"), "--cycle", 3, "--zone", "side").out
    assert "Hang panel" in out and "Fit lock" not in out


def test_a_task_is_held_by_new_faults_only(cli, write):
    problem = write("task a time=3\ntasks b, c, d\na -> b")
    line = write("task,station\na,ST1\nb,ST2\nc,ST3\nd,ST3\n", "line.csv")
    asking = ("explain", problem, "--line", line, "--cycle", 2, "--task")
    moves = cli(*asking, "c", "--json").json["moves"]
    assert [(each["station"], each["free"]) for each in moves] == [(1, False), (2, True)]
    assert "could move to ST2" in cli(*asking, "c").out


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["explain", "--cycle", 70], "no number of stations"),
        (["explain", "--task", 3], "go together"),
        (["sweep"], "one range"),
        (["sweep", "--stations", "4:6", "--cycle", 60], "one range"),
        (["sweep", "--stations", "6:4"], "no value"),
        (["sweep", "--stations", "4:x"], "whole number"),
        (["sweep", "--cycle", "1:1000000000"], "limit of 200"),
        (["sweep", "--demand", "300:400:0", "--available", 27000], "more than 0"),
        (["sweep", "--demand", "300:400:50"], "available"),
        (["sweep", "--stations", "4:6", "-o", "sweep.docx"], "cannot write"),
    ],
)
def test_bad_usage_is_named(arguments, said, cli):
    run = cli(arguments[0], BIKE, *arguments[1:])
    assert run.status == 2 and said in run.err


def test_a_sweep_is_a_table_a_chart_and_a_report(cli, write, tmp_path):
    problem = write('task a "<b>Fit</b>" time=4\ntask b time=2\ntask c time=2\na -> b')
    paths = [tmp_path / name for name in ("s.csv", "s.xlsx", "s.html")]
    outputs = [word for path in paths for word in ("-o", path)]
    run = cli(
        "sweep", problem, "--cycle", "3:5", "--from", write('[["a", "b", "c"]]', "l"), *outputs
    )
    rows = list(csv.DictReader(paths[0].read_text().splitlines()))
    assert [(row["stations"], row["moves"], row["efficient"]) for row in rows] == [
        ("", "", ""),
        ("2", "2", "yes"),
        ("2", "2", ""),
    ]
    page = paths[2].read_text()
    assert run.status == 0 and "longer than the cycle time" in rows[0]["remark"]
    assert "<svg" in page and "&lt;b&gt;Fit" in page and "<b>Fit" not in page
    assert str(tmp_path) not in page


def test_the_steps_of_an_answer_are_not_announced_and_it_crosses_processes():
    problem, seen = cpplan.read(BIKE), []
    with cpplan.Watch(on_answer=seen.append):
        answers = [
            cpplan.explain(problem, cycle=70, stations=6),
            cpplan.sweep(problem, stations="5:6"),
            cpplan.ask(cpplan.read("example:kettle"), "example:kettle", cycle=60),
        ]
    assert seen == []
    assert [each.to_json() for each in pickle.loads(pickle.dumps(answers))] == [
        each.to_json() for each in answers
    ]


def test_with_no_time_nothing_unproved_is_called_proved():
    problem = cpplan.read(BIKE)
    why = cpplan.explain(problem, cycle=70, stations=6, time_limit=0)
    assert why.status in ("unknown", "infeasible") and why.stopped == "time"
    for point in cpplan.sweep(problem, stations=[6], time_limit=0).points:
        assert point.bound <= 72 and (point.status != "optimal" or point.cycle == 72)


def test_explain_and_sweep_know_how_many_workers_are_present(write):
    problem, staff = cpplan.parse("a -> b -> c"), write("name\nW01\nW02\n", "staff.csv")
    why = cpplan.explain(problem, cycle=1, staff=staff)
    assert (why.status, why.settings.stations, why.remedies[0].value) == ("infeasible", 2, 2)
    assert "2 workers present" in " ".join(cpplan.sweep(problem, stations="2:3", staff=staff).notes)
    assert not cpplan.sweep(problem, stations="1:2", staff=staff).notes


def test_a_sweep_does_not_call_a_column_unused_that_a_keyword_uses():
    freezer = cpplan.read("example:chest-freezer")
    assert freezer.warnings
    assert not cpplan.sweep(freezer, cycle=[90], unattended="Machine (s)").warnings
