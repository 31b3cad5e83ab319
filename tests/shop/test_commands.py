import json

import pytest

PUMP, CELL = "example:gear-pump", "example:robot-cell"


def test_balance_prints_each_station_the_efficiency_and_the_plan(cli):
    run = cli("balance", PUMP, "--cycle", "62.5")
    assert run.status == 0
    assert "optimal: 3 stations at a cycle time of 62.5" in run.out
    assert "1    60   2.5    35  housing   clamp the housing\n" in run.out
    assert "\n                         25  seal      fit the shaft seal\n" in run.out
    assert "Efficiency 96.0%" in run.out
    assert "seal -> bearings" in run.out


def test_tasks_without_titles_share_their_stations_row(cli, write):
    run = cli("balance", write("a -> b -> c -> d"), "--cycle", 2)
    assert run.out.split("\n")[2:5] == [
        "  station  load  idle  tasks, in order",
        "        1     2     0  a, b",
        "        2     2     0  c, d",
    ]


def test_balance_shows_the_columns_that_rules_name_and_an_empty_station(cli, write):
    path = write("task a Side=Left at=1 other=x\ntask b time=2 Side=Right at=3\na -> b")
    flags = "--zone", "side=Left,Right", "--apart", "SIDE", "--pin", "at", "--limit", "time=2"
    assert cli("balance", path, "--cycle", 5, *flags).out.split("\n")[2:6] == [
        "  station  load  idle  time  task     side   at",
        "        1     1     4     1  a        Left   1",
        "        2     0     5        (empty)",
        "        3     2     3     2  b        Right  3",
    ]


def test_balance_shows_a_column_whose_heading_holds_an_equals_sign(cli, write):
    path = write("task,time,after,heavy=1\na,1,,1\nb,2,a,0\n", "p.csv")
    headings = cli("balance", path, "--cycle", 5, "--limit", "heavy=1=1").out.split("\n")[2]
    assert headings.endswith("task  heavy=1")


@pytest.mark.parametrize("command", [["balance", "--cycle", 9], ["schedule"]])
def test_the_plan_is_printed_only_if_something_was_chosen(cli, write, command):
    assert "A plan that holds" not in cli(*command, write("a and b -> c -> d")).out
    assert "A plan that holds" in cli(*command, write("a or b -> c -> d")).out


def test_balance_gives_json(cli):
    line = cli("balance", PUMP, "--stations", 2, "--json").json
    assert (line["status"], line["value"], line["bound"]) == ("optimal", 95, 95)
    assert (line["loads"], line["idle"], line["efficiency"]) == (
        [95, 85],
        [0, 10],
        pytest.approx(18 / 19),
    )
    assert line["stations"][0] == ["housing", "bearings", "gears"]


def test_a_saved_answer_serves_as_a_plan(cli, tmp_path):
    saved = tmp_path / "schedule.json"
    assert cli("schedule", CELL, "--workers", 2, "-o", saved).status == 0
    stored = json.loads(saved.read_text())
    held = cli("schedule", CELL, "--workers", 2, "--plan", saved, "--json").json
    assert (held["value"], held["arcs"]) == (stored["value"], stored["arcs"])
    (plan,) = cli("simulate", CELL, "--plan", saved, "--json").json["plans"]
    assert (plan["names"], plan["arcs"]) == ([str(saved)], stored["arcs"])
    assert plan["mean"] < plan["p95"]
    assert "overwrite" in cli("balance", CELL, "--cycle", 20, "--plan", saved, "-o", saved).err


def test_schedule_draws_a_bar_for_each_task(cli, write):
    rows = cli("schedule", write("task a time=2\ntask z time=0\ntask b\na -> z -> b")).out.split(
        "\n"
    )
    a, z, b = rows[3:6]
    assert a.count("#") == 2 * b.count("#")
    assert a.rindex("#") + 1 == z.index("|") == b.index("#")


@pytest.mark.parametrize("command", [["balance", "--cycle", 9], ["schedule"], ["simulate"]])
def test_impossible_conditions_are_cited_with_exit_status_1(cli, write, command):
    run = cli(*command, write("a -> b\nb -> c\nback: c -> a\n"))
    assert run.status == 1
    assert "infeasible" in run.out and "back: c -> a" in run.out


def test_the_plans_of_a_product_are_not_simulated(cli, write):
    run = cli("simulate", write("parts A, B\ntask l joins=A,B\n"))
    assert run.status == 2
    assert "cpplan derive" in run.err


@pytest.mark.parametrize("command", [["balance", "--stations", 2], ["schedule"], ["simulate"]])
def test_text_fits_in_80_columns(cli, command):
    for arguments in ([CELL], ["--help"]):
        assert max(map(len, cli(*command, *arguments).out.split("\n"))) <= 80


def test_a_limit_before_any_line_is_exit_status_3(cli):
    assert cli("balance", PUMP, "--time-limit", 0, "--json").status == 3
