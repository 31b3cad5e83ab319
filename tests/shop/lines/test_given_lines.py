"""A given line keeps its order of work and the names of its stations."""

import csv
import json
from itertools import permutations

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cpplan
from cpplan.domain.line.station_names import natural_key, with_new_names
from cpplan.shop.lines.instance import Target
from tests.shop.lines.searches import job_of, run_alone
from tests.shop.lines.test_settings import FORMATS
from tests.strategies import cases

COVER = "task tighten\ntask place\ntask start\ntask test\nplace -> tighten and start\nstart -> test"
CHAIN = "task a time=30\ntask b time=30\ntask c time=50\ntask d time=50\na -> b -> c -> d"


def table(*rows, heading="Op,Station,Seq"):
    return "\n".join([heading, *rows]) + "\n"


@pytest.mark.parametrize("heading", ["Seq", "Sequence No.", "order", "Step", "Position in station"])
def test_a_column_of_order_is_kept_by_every_command(cli, write, tmp_path, heading):
    rows = "test,2,1", "tighten,1,30", "place,1,10", "start,1,20"
    problem, line = write(COVER), write(table(*rows, heading=f"Op,Station,{heading}"), "line.csv")
    wanted = [["place", "start", "tighten"], ["test"]]
    for command in (["verify", problem, "--line", line], ["balance", problem, "--from", line]):
        answer = cli(*command, "--cycle", 3, "--json").json
        assert (answer["stations"], answer["notes"]) == (wanted, [])
    fared = cli("simulate", problem, "--line", line, "--runs", 20, "--json").json
    assert [station["tasks"] for station in fared["stations"]] == wanted


def test_an_order_that_breaks_a_condition_is_named_and_rebalancing_mends_it(cli, write):
    problem = write(COVER)
    line = write(table("tighten,1,1", "start,1,3", "place,1,2", "test,2,1"), "line.csv")
    run = cli("verify", problem, "--line", line, "--json")
    assert (run.status, [fault["line"] for fault in run.json["violated"]]) == (1, [5])
    assert run.json["stations"][0] == ["tighten", "place", "start"]
    mended = cli("balance", problem, "--from", line, "--cycle", 3, "--json").json
    assert (mended["value"], mended["stations"][0][0]) == (0, "place")
    assert mended["notes"] == ["the order of the tasks that stay has changed at station 1"]


def test_rows_without_a_column_of_order_are_followed_where_they_can_be(cli, write):
    problem = write(COVER)
    for first, notes in (("place,1\nstart,1\ntighten,1", 0), ("start,1\ntighten,1\nplace,1", 1)):
        line = write(table(first, "test,2", heading="Op,Station"), "line.csv")
        answer = cli("verify", problem, "--line", line, "--cycle", 3, "--json").json
        assert (answer["valid"], answer["stations"][0]) == (True, ["place", "start", "tighten"])
        assert len(answer["notes"]) == notes


def test_a_column_of_order_that_holds_words_gets_a_warning(cli, write):
    line = write(table("place,1,first", "start,1,2", "tighten,1,3", "test,2,1"), "line.csv")
    (warning,) = cli("verify", write(COVER), "--line", line, "--json").json["warnings"]
    assert "C1" in warning and "`Seq` is not taken" in warning


@given(cases(most_tasks=4), st.randoms(use_true_random=False), st.sampled_from(["straight", "u"]))
def test_a_line_is_valid_just_if_some_sequence_follows_its_ranks(
    tmp_path_factory, case, chance, shape
):
    at = {task: chance.randint(1, 2) for task in case.times}
    rank = {task: chance.randint(1, 3) for task in case.times if chance.random() < 0.8}
    path = tmp_path_factory.mktemp("line") / "line.csv"
    path.write_text(table(*[f"{task},{at[task]},{rank.get(task, '')}" for task in at]))

    def follows(sequence):
        walk = "".join(str(at[task]) for task in sequence)
        pairs = [(a, b) for a, b in permutations(rank, 2) if at[a] == at[b] and rank[a] < rank[b]]
        is_walk = "1" not in (walk.strip("1") if shape == "u" else walk.lstrip("1"))
        return is_walk and all(sequence.index(a) < sequence.index(b) for a, b in pairs)

    verdict = cpplan.verify(cpplan.parse(case.text), line=path, shape=shape)
    assert verdict.valid == any(map(follows, case.sequences()))
    assert follows(verdict.line.sequence)


def edited(path, task, **changes):
    """Change some cells of a task's row, as a user would in a spreadsheet."""
    if path.suffix == ".xlsx":
        book = openpyxl.load_workbook(path)
        headings, *rows = book["Tasks"].rows
        for row in [row for row in rows if row[0].value == task]:
            for heading, cell in zip(headings, row):
                cell.value = changes.get(heading.value.split()[0], cell.value)
        return book.save(path)
    headings, *rows = csv.reader(path.read_text().splitlines())
    rows = [
        [changes.get(h.split()[0], c) if row[0] == task else c for h, c in zip(headings, row)]
        for row in rows
    ]
    with open(path, "w", newline="") as file:
        csv.writer(file).writerows([headings, *sorted(rows)])


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_saved_line_tells_edited_stations_from_an_edited_order(cli, write, tmp_path, suffix):
    problem, saved = (
        write("a -> b -> c -> d -> e\ntogether(a, b)\napart(b, d)\nstation(e, 2)"),
        tmp_path / f"l{suffix}",
    )
    given = write(table("a,1,1", "b,1,2", "c,1,3", "d,2,1", "e,2,2"), "given.csv")

    def judged(task, **changes):
        cli("balance", problem, "--from", given, "--cycle", 3, "-o", saved)
        edited(saved, task, **changes)
        return cli("verify", problem, "--line", saved, "--cycle", 3, "--json").json

    assert (judged("c")["valid"], judged("c")["notes"]) == (True, [])
    moved = judged("c", station=2)  # Its number, 3, now looks like a place after d and e.
    assert (moved["valid"], moved["stations"][1]) == (True, ["c", "d", "e"])
    assert "chosen anew, which has changed it at station 2" in moved["notes"][0]
    assert [fault["line"] for fault in judged("a", order=2.5)["violated"]] == [1]


def test_a_saved_json_line_with_edited_stations_is_ordered_anew(cli, write, tmp_path):
    problem, saved = write("a -> b -> c"), tmp_path / "line.json"
    line = cli("balance", problem, "--cycle", 2, "--json").json
    saved.write_text(json.dumps(line | {"stations": [["a"], ["c", "b"]]}))
    answer = cli("verify", problem, "--line", saved, "--cycle", 2, "--json").json
    assert answer["valid"] and "edited" in answer["notes"][0]


def test_a_saved_order_is_kept_when_the_conditions_have_changed():
    line = cpplan.balance(cpplan.parse("a -> b"), cycle=2)
    assert not cpplan.verify(cpplan.parse("b -> a"), line=line).valid


def test_the_problems_own_column_of_order_does_not_bind_a_line_saved_from_it(cli, write, tmp_path):
    problem = write("Op,Time,Predecessors,Seq\na,1,b,1\nb,1,,2\n", "tasks.csv")
    cli("balance", problem, "--cycle", 2, "-o", saved := tmp_path / "line.csv")
    older = write("task,title,time,predecessors,station,Seq\nb,,1,,1,2\na,,1,b,1,1\n", "older.csv")
    assert [cli("verify", problem, "--line", path).status for path in (saved, older)] == [0, 0]


@pytest.mark.parametrize("suffix", FORMATS)
def test_names_of_stations_are_kept_in_all_output(cli, write, tmp_path, suffix):
    problem, saved = write(CHAIN), tmp_path / f"line{suffix}"
    old = write(table("d,ST100", "a,ST020", "b,st 20", "c,ST030", heading="Op,Station"), "old.csv")
    run = cli("verify", problem, "--line", old, "--cycle", 55)
    assert "station ST020 has a load of 60" in run.out
    run = cli("balance", problem, "--from", old, "--cycle", 55, "--renumber", "-o", saved)
    assert "optimal: 1 task moves" in run.out and "New stations: ST0" in run.out
    again = cli("verify", problem, "--line", saved, "--cycle", 55, "--json").json
    assert again["valid"] and len(again["station_names"]) == 4
    assert {"ST020", "ST030", "ST100"} < set(again["station_names"])
    assert "ST100" in cli("simulate", problem, "--line", saved, "--runs", 20).out
    if suffix == ".xlsx":
        assert "ST100" in openpyxl.load_workbook(saved).sheetnames
        asked = {"problem": cpplan.read(problem), "line": saved}
        assert (
            b"ST100" in cpplan.draw(**asked).data and '"name">ST100<' in cpplan.report(**asked).html
        )


@pytest.mark.parametrize("suffix", FORMATS)
def test_an_empty_station_keeps_its_name_and_a_pin_may_name_a_station(cli, write, tmp_path, suffix):
    problem, saved = (
        write("task a at=OP-10\ntask b at=OP-30-OP-40\na -> b"),
        tmp_path / f"l{suffix}",
    )
    old = write(table("a,OP-10", "x,OP-20", "y,OP-30", "b,OP-40", heading="Op,Station"), "old.csv")
    cli("balance", problem, "--from", old, "--cycle", 1, "--pin", "at", "-o", saved)
    answer = cli("verify", problem, "--line", saved, "--settings", saved, "--json").json
    assert (answer["valid"], answer["loads"]) == (True, [1, 0, 0, 1])
    assert answer["station_names"] == ["OP-10", "OP-20", "OP-30", "OP-40"]


def test_names_that_are_words_get_a_warning_if_their_rows_have_another_order():
    verdict = cpplan.verify(cpplan.parse("a -> b"), line={"a": "Weld", "b": "Paint"})
    assert not verdict.valid and "order of their names: Paint, Weld" in verdict.warnings[0]


@pytest.mark.parametrize(
    ("kept", "names"),
    [
        ("ST010 - ST020 -", "ST010 ST015 ST020 ST030"),
        ("- ST010 - - ST020", "ST005 ST010 ST013 ST016 ST020"),
        ("S1 - S2 -", "S1 S1a S2 S3"),
        ("Paint - Weld -", "Paint Painta Weld Welda"),
    ],
)
def test_new_stations_get_names_in_natural_order(kept, names):
    old = [name for name in kept.split() if name != "-"]
    found = with_new_names([None if name == "-" else name for name in kept.split()], old)
    assert list(found) == names.split() == sorted(found, key=natural_key)


def test_renumbering_inserts_and_removes_stations_without_moving_the_rest():
    problem, old = cpplan.parse(CHAIN), [["a", "b"], ["c"], ["d"]]
    assert cpplan.balance(problem, from_line=old, cycle=55).value == 3
    line = cpplan.balance(problem, from_line=old, cycle=55, renumber=True)
    assert (line.status, line.value, line.former_stations[2:]) == ("optimal", 1, (2, 3))
    line = cpplan.balance(problem, from_line=line, cycle=60, stations=3, renumber=True)
    assert (line.status, line.value, line.former_stations[1:]) == ("optimal", 1, (3, 4))


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
@pytest.mark.parametrize(("problem", "change"), [("cargo-bike", "side"), ("oil-pump", "direction")])
def test_verify_takes_a_saved_sequence(cli, tmp_path, suffix, problem, change):
    asked, saved = [f"example:{problem}", "--change", change, "--json"], tmp_path / f"s{suffix}"
    best = cli("sequence", *asked, "-o", saved).json
    verdict = cli("verify", *asked, "--sequence", saved).json
    assert (verdict["valid"], verdict["value"]) == (True, best["value"])
    assert "no such file" in cli("verify", *asked, "--sequence", "other.csv").err


@pytest.mark.parametrize("renumber", [False, True])
@pytest.mark.parametrize("stations", [2, 4, 5, 50])
def test_more_stations_than_any_line_needs_do_not_hide_a_line(renumber, stations):
    problem = cpplan.parse("task b time=6 at=1-2\ntask a time=5 at=1\ntask c time=1 at=2\na -> c")
    asked = {"cycle": 10, "pin": "at", "from_line": [["a", "b", "c"]], "renumber": renumber}
    line = cpplan.balance(problem, stations=stations, **asked)
    assert (line.status, line.stations) == ("optimal", (("a",), ("b", "c")))
    conflict = cpplan.balance(problem.replace(conditions=["c -> a"]), **asked).conflict
    assert "c -> a" in [cited.text for cited in conflict.conditions]


def test_cp_sat_finds_a_line_that_is_better_than_good_enough():
    job = job_of(cpplan.parse("a -> b\nstation(b, 1, 2)"), "workers", Target(1, 0))
    job.incumbent.bound, job.incumbent.value = 3, 4
    assert run_alone("CP-SAT", job).value == 2
