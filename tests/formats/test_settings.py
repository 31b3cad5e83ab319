"""Flags that stand in a file."""

from pathlib import Path

import pytest
from openpyxl import Workbook

import cpplan
from cpplan import InputError, Problem, Setting
from cpplan.base.notes import WarningNote
from cpplan.formats.tables.settings import read_settings

TASKS = "task,a,b\nx,3,7\ny,4,8\n"
ZONE = [("zone", "side=Left,Right")]


def pairs(settings):
    return [(setting.name, setting.value) for setting in settings]


def test_a_statement_takes_the_rest_of_its_line():
    problem = cpplan.parse('a -> b\nSetting Zone side=Left,Right # why\nsetting pin "At #"')
    assert problem.settings == (Setting("zone", "side=Left,Right", 2), Setting("pin", "At #", 3))


@pytest.mark.parametrize(
    "text",
    [
        'task,time\na,1\n\nsetting,value\nzone,"side=Left,Right"\n',
        "Setting,Value\n--zone,side=Left,Right\n\ntask,time\na,1\n",
        "setting;value\nzone;side=Left,Right\ntask;time\na;1\n",
        'task,time,,SETTING,VALUE,Note\na,1,,Zone,"side=Left,Right",why\n',
        'task,time\na,1\n\ncondition\n"setting zone side=Left,Right"\n',
    ],
)
def test_a_table_has_them_below_above_or_beside_its_tasks(write, text):
    problem = cpplan.read(write(text, "t.csv"))
    assert (pairs(problem.settings), problem.tasks) == (ZONE, (cpplan.Task("a"),))


def test_a_workbook_has_them_on_a_sheet(tmp_path):
    book = Workbook()
    for row in (["setting", "value"], ["sheet", "Two"], ["cycle", 60]):
        book.active.append(row)
    for name in ("One", "Two"):
        sheet = book.create_sheet(name)
        sheet.append(["task", "time"])
        sheet.append([name, 1])
    book.save(path := tmp_path / "t.xlsx")
    assert cpplan.read(path).names == ("Two",)
    assert cpplan.read(path, sheet="One").names == ("One",)
    assert read_settings(path)[1] == Setting("cycle", "60", 3, "Sheet!A3")


def test_a_flag_overrules_the_setting_for_its_key_alone(write):
    path = write(TASKS + "\nsetting,value\ncolumn,time=a\ncolumn,title=b\n", "t.csv")
    assert cpplan.read(path).task("x").time == 3
    path = write("task,a,b,c\nx,3,7,hub\n\nsetting,value\ncolumn,time=a\ncolumn,title=c\n", "t.csv")
    task = cpplan.read(path, columns={"time": "b"}).task("x")
    assert (task.time, task.title) == (7, "hub")


@pytest.mark.parametrize(
    ("text", "name"),
    [("tasks x\nsetting zone a", "t.cpplan"), ("task\nx\n\nsetting,value\nzome,a\n", "t.csv")],
)
def test_all_can_be_ignored(write, text, name):
    problem = cpplan.read(write(text, name), ignore="settings")
    assert (problem.names, problem.settings) == (("x",), ())
    assert not any("nothing called" in note for note in problem.notes)


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        ("a -> b\nsetting zome a", "t.cpplan", r"(?s):2:9: unknown setting `zome`.*mean zone"),
        (TASKS + "\nsetting,value\nzome,a", "t.csv", r"(?s):A6: unknown setting.*mean zone"),
        (
            '{"tasks": ["a"], "settings": [{"name": "zome"}]}',
            "t.json",
            r"(?s)settings\[0\]: unknown.*mean zone",
        ),
        (TASKS + "\nsetting,value\ndecimal,dot", "t.csv", ":A6: decimal must be point or comma"),
        ("tasks a\nsetting cycle 5\nsetting cycle 6", "t.cpplan", "given twice"),
        ("setting zone", "t.cpplan", "has no value"),
        ("tasks a\nsetting sheet A", "t.cpplan", "is for task tables"),
    ],
)
def test_a_bad_setting_is_refused_at_its_place(write, text, name, message):
    with pytest.raises(InputError, match=message):
        cpplan.read(write(text, name))


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("setting -> value\nsetting or value -> c", "t.cpplan"),
        ("task,predecessors\nvalue,\nsetting,value\nc,setting\n", "t.csv"),
        ("task,time,setting,value\nsetting,1,zone,3\nvalue,1,pin,4\nc,1,,\n", "t.csv"),
    ],
)
def test_a_task_or_an_attribute_may_be_called_setting(write, text, name):
    problem = cpplan.read(write(text, name))
    assert (sorted(problem.names), problem.settings) == (["c", "setting", "value"], ())


@pytest.mark.parametrize("suffix", ["cpplan", "json", "csv", "tsv", "xlsx"])
def test_they_survive_each_lossless_format_unless_they_say_how_to_read(tmp_path, suffix):
    settings = ["zone side=Left,Right", "pin =a #1", "renumber", "column time=a"]
    cpplan.convert(Problem(["a"], settings=settings), path := tmp_path / f"t.{suffix}")
    assert pairs(cpplan.read(path).settings) == [*ZONE, ("pin", "=a #1"), ("renumber", "")]


def test_a_lossy_format_says_that_it_leaves_them_out(tmp_path):
    problem = Problem(["a"], cycle=3, settings=["zone side"])
    assert any("settings" in note for note in cpplan.convert(problem, tmp_path / "t.alb").notes)


def test_version_3_of_the_json_opens():
    problem = cpplan.read(Path(__file__).parent / "stored" / "problem-3.json")
    assert pairs(problem.settings) == [*ZONE, ("renumber", "")]


def test_a_setting_may_ignore_a_kind_of_rule_or_name_the_encoding(write):
    text = "tasks é, b\napart(é, b)\nsetting ignore apart\nsetting encoding cp850"
    problem = cpplan.read(write(text.encode("cp850")))
    assert (problem.names, problem.rules) == (("é", "b"), ())


def test_warnings_are_among_the_notes_and_stop_a_strict_problem():
    problem = Problem(["a"], notes=["plain", WarningNote("guess")])
    result = cpplan.solve(problem)
    assert problem.warnings == result.warnings == result.to_json()["warnings"] == ("guess",)
    assert cpplan.parse("tasks a\nsetting strict").strict


def test_the_note_on_a_takt_goes_when_something_overrules_it(write, cli):
    path = write("Takt (s),60\n\ntask,time,after\na,5,\nb,5,a\n", "t.csv")
    assert "60 is taken" in cpplan.balance(cpplan.read(path)).notes[0]
    assert not cpplan.balance(cpplan.read(path), cycle=20).notes
    assert "60" not in cli("balance", path, "--stations", 2).err


def test_a_column_that_is_empty_for_the_first_task_keeps_its_place(write, tmp_path):
    cpplan.convert(cpplan.read(write("task,x,y\na,,p\nb,q,r\n", "t.csv")), tmp_path / "u.csv")
    assert (tmp_path / "u.csv").read_text().startswith("task,title,time,predecessors,x,y")
