"""Lines as a plant engineer asks for them: flags, files, messages."""

import pickle
from fractions import Fraction

import pytest

import cpplan

BIKE = "example:cargo-bike"
VARIANTS = ["--variant", "basic=2", "--variant", "electric=1"]
TABLE = "Task,Time,Predecessors,At,Space\na,2,,{at},{space}\nb,2,a,,1\nc,2,b,,1\n"


def test_the_e_bike_gets_the_fewest_stations_with_even_loads(shared):
    line = cpplan.balance(cpplan.read(shared / "cases/ebike.xlsx"), demand=420, available=27000)
    assert (line.status, line.value, line.cycle) == ("optimal", 18, Fraction(450, 7))
    assert (min(line.loads), max(line.loads)) == (54, 61)


def test_a_demand_gives_the_cycle_time_exactly(cli, write):
    path = write("task a time=1\ntask b time=0.3333333333333333334")
    for flags in (["--demand", 3, "--available", 4], ["--cycle", "4/3"]):
        assert cli("balance", path, *flags, "--json").json["value"] == 2
    assert cli("balance", path, "--cycle", "1.34", "--json").json["value"] == 1


@pytest.mark.parametrize("suffix", [".json", ".csv", ".tsv", ".xlsx", ".graphml"])
@pytest.mark.parametrize("kind", [["--shape", "u"], ["--parallel", 2], VARIANTS])
def test_a_saved_line_is_valid_and_needs_no_move(cli, tmp_path, suffix, kind):
    saved, flags = tmp_path / f"line{suffix}", ["--cycle", "27000/420", *kind, "--json"]
    line = cli("balance", BIKE, *flags, "--ties", "any", "-o", saved).json
    verdict = cli("verify", BIKE, "--line", saved, *flags).json
    assert (verdict["valid"], verdict["loads"]) == (True, line["loads"])
    assert verdict["workers"] == line["workers"]
    again = cli("balance", BIKE, "--from", saved, *flags).json
    assert (again["status"], again["value"], again["moved"]) == ("optimal", 0, {})
    fared = cli("simulate", BIKE, "--line", saved, "--cycle", 90, "--spread", 0, "--json").json
    assert [set(own["tasks"]) for own in fared["stations"]] == list(map(set, line["stations"]))


def test_rebalancing_lists_the_moves_and_says_when_a_station_is_added(cli, write):
    problem = write('task a "clamp" time=3\ntask b "glue" time=3\ntask c time=1\na -> b -> c')
    old = write("Op;Station\na;1\nb;1\nc;2\ngone;2\n", "old.csv")
    run = cli("balance", problem, "--from", old, "--cycle", 4)
    assert "optimal: 1 task moves" in run.out and "1   2  b glue" in run.out
    assert "gone" in run.err
    run = cli("balance", problem, "--from", old, "--cycle", 3, "--json")
    assert run.json["moved"] == {"b": {"from": 1, "to": 2}, "c": {"from": 2, "to": 3}}
    assert "fewest possible: 3" in run.err


def test_verify_names_each_condition_rule_and_overload(cli, write):
    problem = write(
        "task a side=L\ntask b side=R\ntask c\ntask d\nd -> a\n"
        "far: apart(a, b)\ntogether(c, d)\nstation(d, 1)"
    )
    line = write('{"stations": [["a", "b", "c"], ["d"]]}', "line.json")
    run = cli("verify", problem, "--line", line, "--cycle", 2, "--zone", "SIDE", "--json")
    assert (run.status, run.json["valid"]) == (1, False)
    assert [fault["text"] for fault in run.json["violated"]] == [
        "d -> a",
        "apart(a, b)",
        "together(c, d)",
        "station(d, 1)",
        "--zone SIDE: station 1 mixes L (a) and R (b)",
        "overload: station 1 has a load of 3, above the cycle time of 2",
    ]


def test_a_conflict_cites_cells(cli, write):
    table = write("Task,Time,Predecessors,At\na,2,,2\nb,2,a,\nc,2,b,1\nd,2,,3\n", "t.csv")
    run = cli("balance", table, "--cycle", 9, "--pin", "at")
    assert run.status == 1
    assert "4 conditions and rules" in run.out
    assert "D2" in run.out and "D4" in run.out and "D5" not in run.out


@pytest.mark.parametrize(
    ("cells", "flags", "message"),
    [
        ({}, ["--zone", "spaec"], "Did you mean Space?"),
        ({"at": "5-2"}, ["--pin", "at"], "bad range"),
        ({"at": "0"}, ["--pin", "at"], "count from 1"),
        ({"at": "left"}, ["--pin", "at"], "D2"),
        ({"at": "999999999"}, ["--pin", "at"], "past the limit"),
        ({"space": "big"}, ["--limit", "space=3"], "E2"),
        ({}, ["--limit", "space"], "KEY=N"),
        ({}, ["--limit", "space=-1"], "negative"),
        ({}, ["--variant", "space=0"], "more than 0"),
        ({}, ["--variant", "space=-1"], "negative"),
        ({}, ["--variant", "space=1", "--variant", "SPACE=2"], "twice"),
        ({}, ["--peak", "3"], "there are none"),
        ({}, ["--parallel", "0"], "1 or more"),
        ({}, ["--demand", "3"], "not both"),
        ({}, ["--stations", "3"], "not both"),
    ],
)
def test_a_bad_flag_or_cell_is_named(cli, write, cells, flags, message):
    table = write(TABLE.format(**{"at": 1, "space": 1, **cells}), "t.csv")
    run = cli("balance", table, "--cycle", 4, *flags)
    assert run.status == 2 and message in run.err


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("Task,Station\na,1\nb,2\n", "leaves out c"),
        ("Task,Station\na,1\nb,2\nc,2\nx,1\n", "unknown task x"),
        ("Task,Station\na,1\nb,0\nc,2\n", "B3"),
        ("Task,Station\na,1\na,2\nc,2\n", "twice"),
        ("Task,Time\na,1\n", "station"),
    ],
)
def test_a_bad_line_file_is_named(cli, write, table, message):
    run = cli("verify", write("a -> b -> c"), "--line", write(table, "line.csv"))
    assert run.status == 2 and message in run.err


def test_a_lines_flags_are_refused_without_a_line(cli):
    assert "none is given" in cli("simulate", BIKE, "--zone", "side").err
    assert "none is given" in cli("verify", BIKE, "--sequence", "1", "--cycle", 3).err
    with pytest.raises(TypeError, match="zone"):
        cpplan.balance(cpplan.read(BIKE), cycle=60, zone="side")


def test_a_station_overruns_as_often_as_its_times_say():
    problem = cpplan.parse("task a time=1 x=1\ntask b time=1 x=4 y=0.5")
    fared = cpplan.simulate(problem, line={"a": 1, "b": 3}, cycle=1, spread=1, runs=20_000).line
    low, high = fared.stations[0].overrun_interval
    assert low < 0.3679 < high < low + 0.02  # an exponential time passes its mean 1 / e of the time
    assert fared.stations[1].overrun == 0
    assert fared.overrun == pytest.approx(1 - (1 - 0.3679) ** 2, abs=0.01)
    mixed = cpplan.simulate(
        problem, line=[["a"], ["b"]], cycle=2, spread=0, variants={"x": 1, "y": 3}, runs=20_000
    )
    assert [s.overrun for s in mixed.line.stations] == [0, pytest.approx(0.25, abs=0.01)]
    with pytest.raises(cpplan.InputError, match="does not meet"):
        cpplan.simulate(cpplan.parse("a -> b"), line=[["b"], ["a"]], cycle=1)


def test_the_answers_pickle_and_repeat():
    problem, options = cpplan.read(BIKE), {"cycle": 65, "zones": "side=Left,Right", "shape": "u"}
    line = cpplan.balance(problem, **options)
    assert line == cpplan.balance(problem, **options)
    asked = [ask(problem, line=line, **options) for ask in (cpplan.verify, cpplan.simulate)]
    for answer in (line, *asked, cpplan.balance(problem, cycle=50, together="side")):
        assert pickle.loads(pickle.dumps(answer)) == answer


def test_draw_and_report_show_the_given_line_and_its_faults(cli, write, tmp_path):
    problem = write("cycle 2\ntask a side=L\ntask b side=R\ntask c\na -> c")
    line, picture = write("Task,Station\na,1\nb,1\nc,3\n", "line.csv"), tmp_path / "line.svg"
    assert cli("draw", problem, "--line", line, "-o", picture).status == 0
    assert "Station 3" in picture.read_text()
    page = tmp_path / "line.html"
    run = cli("report", problem, "--line", line, "--zone", "side", "-o", page, "--json")
    assert (run.status, run.json["status"]) == (1, "invalid")
    assert "station 1 mixes L (a) and R (b)" in page.read_text()
    assert cli("report", "--line", problem, "-o", page).status == 0
    assert "2 stations at a cycle time of 2" in page.read_text()
    run = cli("draw", problem, "--together", "time", "-o", picture)
    assert run.status == 1 and "--together time: c has 1" in picture.read_text()


def test_a_misspelt_zone_is_refused_and_an_absent_one_gets_a_note():
    bike = cpplan.read(BIKE)
    with pytest.raises(cpplan.InputError, match="(?s)no task has `Rigth`.*Did you mean Right"):
        cpplan.balance(bike, cycle=65, zones="side=Left,Rigth")
    bays = cpplan.parse("task a bay=bay1\ntask b bay=bay2\ntask c bay=bay4\na -> b")
    line = cpplan.balance(bays, cycle=9, zones="bay=bay1,bay2,bay3")
    assert (line.value, line.notes) == (2, ("--zone bay: no task has `bay3`",))


def test_a_saved_line_is_shown_at_its_own_cycle_time_and_judged_at_the_problems(
    cli, write, tmp_path
):
    path, saved = write("cycle 1\na -> b"), tmp_path / "line.xlsx"
    cli("balance", path, "--cycle", 2, "-o", saved)
    shown = cli("report", path, "--line", saved, "-o", tmp_path / "line.html", "--json")
    assert (shown.status, shown.json["title"]) == (0, "1 station at a cycle time of 2")
    assert "the problem's is 1" in " ".join(shown.json["notes"])
    judged = cli("verify", path, "--line", saved, "--json").json
    mended = cli("balance", path, "--from", saved, "--json").json
    assert (judged["valid"], mended["value"]) == (False, 1)
    for answer in (judged, mended):
        assert "saved at a cycle time of 2" in " ".join(answer["notes"])
