"""What a line must be is one value, which a file can state and a saved line records."""

import pickle
import re
from fractions import Fraction

import openpyxl
import pytest

import cpplan
from cpplan import LineSettings
from cpplan.formats.tables.sheets import read_sheets

BIKE = "example:cargo-bike"
FLAGS = [
    "--cycle",
    "27000/420",
    "--zone",
    "side=Left,Right",
    "--limit",
    "shelf=6",
    "--pin",
    "fixed at",
]
SETTINGS = LineSettings(
    cycle="27000/420", zones="side=Left,Right", limits="shelf=6", pin="fixed at"
)
FORMATS = [".json", ".csv", ".tsv", ".xlsx", ".graphml"]
TASKS = "task a time=2 side=L\ntask b time=2 side=R\ntask c time=2 side=L\na -> c\n"


def test_each_way_to_say_the_same_gives_one_frozen_value():
    same = LineSettings(
        cycle=Fraction(450, 7),
        zones={"side": ["Left", "Right"]},
        limits={"shelf": 6},
        pin=["fixed at"],
    )
    assert len({SETTINGS, same, pickle.loads(pickle.dumps(same)), same.replace()}) == 1
    with pytest.raises(AttributeError):
        same.cycle = 60
    with pytest.raises(TypeError):
        same.limits["shelf"] = 7


def test_every_function_takes_the_value_and_its_result_holds_it():
    bike = cpplan.read(BIKE)
    line = cpplan.balance(bike, settings=SETTINGS)
    assert line == cpplan.balance(
        bike, cycle="450/7", zones="side=Left,Right", limits="shelf=6", pin="fixed at"
    )
    asks = (cpplan.verify, cpplan.simulate, cpplan.report)
    results = [ask(bike, line=line, settings=line) for ask in asks]
    results.append(cpplan.draw(bike, line=line, settings=line, kind="stations", format="dot"))
    assert [each.settings for each in (line, *results)] == [SETTINGS] * 5
    assert [each.warnings for each in results] == [()] * 4
    assert "Station 7" in results[2].html and b"Station 7" in results[3].data


def test_the_fields_of_a_line_follow_from_its_placements():
    line = cpplan.balance(cpplan.read(BIKE), cycle=40, parallel=2, shape="u", ties="any")
    assert line.sequence == tuple(each.task for each in line.placements)
    assert line.return_leg == tuple(each.task for each in line.placements if each.returning)
    for at, tasks in enumerate(line.stations, 1):
        own = [each for each in line.placements if each.station == at]
        assert {each.worker for each in own} == {1 + sum(line.workers[: at - 1])}
        assert own[-1].start + line.plan.tasks[tasks[-1]].time == line.loads[at - 1]


@pytest.mark.parametrize(
    ("stated", "asked", "expected"),
    [
        ("cycle 6\nzone side", {}, {"cycle": 6, "zones": "side"}),
        ("cycle 6\nzone side", {"zones": "SIDE=L"}, {"cycle": 6, "zones": "SIDE=L"}),
        (
            "cycle 6\nlimit time=4",
            {"apart": "side"},
            {"cycle": 6, "limits": "time=4", "apart": "side"},
        ),
        ("demand 2\navailable 12", {"demand": 3}, {"demand": 3, "available": 12}),
        ("demand 2\navailable 12", {"cycle": 4}, {"cycle": 4}),
        ("cycle 6", {"demand": 3, "available": 12}, {"demand": 3, "available": 12}),
        ("cycle 6", {"stations": 2}, {"stations": 2}),
        ("stations 2", {"cycle": 6}, {"cycle": 6}),
        ("stations 2\ncycle 6", {}, {"cycle": 6}),
        (
            "cycle 6\nshape U\nparallel 2",
            {"parallel": 1},
            {"cycle": 6, "shape": "u", "parallel": 1},
        ),
    ],
)
def test_a_keyword_overrules_the_same_setting_of_the_file(stated, asked, expected):
    problem = cpplan.parse(TASKS + re.sub("(?m)^", "setting ", stated))
    assert cpplan.balance(problem, **asked).settings == LineSettings(**expected)


def test_settings_can_be_ignored(cli, write):
    path = write(TASKS + "setting zone side")
    assert cli("balance", path, "--cycle", 6, "--json").json["value"] == 2
    assert cli("balance", path, "--cycle", 6, "--ignore", "settings", "--json").json["value"] == 1


def test_one_column_may_hold_two_zonings():
    problem = cpplan.parse("\n".join(f"task {side} side={side}" for side in "LRTB") + "\nL -> T")
    line = cpplan.balance(problem, cycle=9, zones=["side=L,R", "side=T,B"])
    assert line.value == 2 and cpplan.verify(problem, line=line, settings=line).warnings == ()


@pytest.mark.parametrize(
    ("setting", "message"),
    [("limit side", "KEY=N"), ("zone sdie", "Did you mean side"), ("parallel two", "whole number")],
)
def test_a_bad_setting_is_cited(cli, write, setting, message):
    run = cli("balance", write(f"{TASKS}setting {setting}"), "--cycle", 6)
    assert run.status == 2 and ":5:" in run.err and message in run.err and "--" not in run.err


@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"cycle": 6, "zones": "sdie"},
        {"cycle": 6, "limits": "side"},
        {"cycle": 6, "limits": "side=3"},
        {"cycle": 6, "peak": 3},
        {"cycle": 6, "stations": 2},
        {"cycle": 6, "renumber": True},
        {"cycle": 6, "variants": {"time": 0}},
        {"demand": 6},
        {"cycle": 6, "from_line": [["a"]], "pin": "side"},
    ],
)
def test_an_error_in_python_names_keywords_and_no_flag(keywords):
    with pytest.raises(cpplan.InputError, match="`[a-z_]+[`=]") as caught:
        cpplan.balance(cpplan.parse(TASKS), **keywords)
    assert "--" not in str(caught.value)


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_saved_line_records_its_settings_which_bind_only_when_asked(cli, tmp_path, suffix):
    saved = tmp_path / f"line{suffix}"
    line = cli("balance", BIKE, *FLAGS, "-o", saved, "--json").json
    taken = cli("verify", BIKE, "--line", saved, "--settings", saved, "--json").json
    assert (taken["settings"], taken["warnings"]) == (line["settings"], [])
    assert (taken["valid"], taken["sequence"]) == (True, line["sequence"])
    assert cpplan.balance(cpplan.read(BIKE), settings=saved, ties="any").settings == SETTINGS
    for command in (["verify", BIKE, "--line"], ["balance", BIKE, "--cycle", 70, "--from"]):
        run = cli(*command, saved, "--zone", "SIDE=Right,Left", "--json")
        (warning,) = run.json["warnings"]
        assert "pin fixed at; limit shelf=6" in warning and "zone" not in warning
        assert [each["name"] for each in run.json["settings"]] in (["zone"], ["cycle", "zone"])
    assert cli("verify", BIKE, "--line", saved, "--strict").status == 2
    assert cli("verify", BIKE, "--line", saved).out.splitlines()[1].startswith("warning: the line")


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_saved_line_records_how_its_table_was_read(cli, write, tmp_path, suffix):
    table = write("Op,Manual,Walk; in s,After\na,3,1,\nb,3,1,a\n", "tasks.csv")
    saved, column = tmp_path / f"line{suffix}", "time=Manual + Walk; in s"
    assert cli("balance", table, "--column", column, "--cycle", 7, "-o", saved).status == 0
    assert cli("verify", table, "--line", saved, "--settings", saved, "--json").json["loads"] == [
        4,
        4,
    ]
    run = cli("verify", table, "--line", saved, "--column", "time=Manual", "--json")
    assert any(f"column {column}" in warning for warning in run.json["warnings"])


def test_a_file_without_settings_is_refused_as_such(cli, write):
    run = cli("balance", BIKE, "--settings", write("Task,Station\n1,1\n", "line.csv"))
    assert run.status == 2 and "records no settings" in run.err


def test_a_workbook_with_settings_needs_no_flag_and_has_one_order_of_work(cli, shared, tmp_path):
    book = openpyxl.Workbook()
    for row in read_sheets(shared / "cases/washer/main-line.csv")[0].rows:
        book.active.append(row)
    stated = (
        "demand 400, available 27000, zone Side=Left;Right, zone Certificate, pin Allowed, peak 90"
    )
    shares = [f"variant {each}" for each in ("Basic=4", "Comfort=3", "Premium=2", "WasherDryer=1")]
    sheet = book.create_sheet("Settings")
    for text in ["setting value", *stated.split(", "), *shares]:
        sheet.append(text.replace(";", ",").split())
    book.save(table := tmp_path / "washer.xlsx")
    saved, page = tmp_path / "line.xlsx", tmp_path / "line.html"
    line = cli("balance", table, "-o", saved, "--json").json
    assert (line["status"], line["value"]) == ("optimal", 18)
    for command in (["verify", table, "--line", saved], ["balance", table, "--from", saved]):
        run = cli(*command, "--json")
        assert (run.status, run.json["stations"]) == (0, line["stations"])
    sheets = openpyxl.load_workbook(saved)
    on_paper = [
        [str(r[2]) for r in sheets[f"Station {at}"].values if r[0] == at] for at in range(1, 19)
    ]
    assert on_paper == line["stations"]
    assert cli("report", table, "--line", saved, "-o", page).status == 0
    assert (
        re.findall(r'data-field="turn">\d+</td><td[^>]*><b>(\w+)', page.read_text())
        == line["sequence"]
    )


@pytest.mark.parametrize(
    ("cell", "stations"),
    [
        ("1,3,6-8", 3),
        ("2; 5", 2),
        ("1, 4 to 6", 4),
        ("3.0", 3),
        ("1,9000", 9000),
        ("7-9,2-3", 2),
    ],
)
def test_a_pin_may_list_stations(cell, stations):
    problem = cpplan.parse(f'task a\ntask b at="{cell}"\na -> b')
    line = cpplan.balance(problem, cycle=1, pin="at")
    assert (line.status, line.value, line.stations[-1]) == ("optimal", stations, ("b",))


def test_verify_names_the_stations_of_a_list():
    problem = cpplan.parse('task a\ntask b at="1,3,6-8"\na -> b')
    (fault,) = cpplan.verify(problem, line=[["a"], ["b"]], pin="at").violated
    assert fault.text == "--pin at: b is at station 2, not 1 or 3 or 6 to 8"


def test_variants_that_replace_a_sum_of_columns_get_a_warning(write):
    table = write("Task,Work,Walk,Big,Predecessors\na,5,2,6,\nb,4,1,4,a\n", "tasks.csv")
    problem = cpplan.read(table, columns={"time": "Work + Walk"})
    line = cpplan.balance(problem, cycle=10, variants="Big=1")
    assert line.loads == (10,) and any("`Work + Walk` is not counted" in w for w in line.warnings)
