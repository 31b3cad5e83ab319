"""A detailed line is saved, read back, printed, simulated and left without a proof."""

import json

import openpyxl
import pytest

import cpplan
from cpplan.formats.answers.writer import save_answer

FREEZER = "example:chest-freezer"
RULES = {"two_sided": "Side", "unattended": "Machine (s)", "setups": "Tool=3", "skill": "Skill"}
TASKS = "Task,Time,Predecessors,Side,Cure\na,4,,L,\nb,4,,Both,\nc,2,a,Both,9\n"
STAFF = "name,pace\nW1,1\nW2,0.5\nW3,1\n"


@pytest.fixture
def small(write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(STAFF, "staff.csv")
    return cpplan.read(write(TASKS, "tasks.csv"), settings=["unattended Cure"])


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx", ".graphml"])
def test_a_saved_line_comes_back_whole_in_another_folder(small, tmp_path, monkeypatch, suffix):
    rules = {"two_sided": "Side", "unattended": "Cure", "staff": "staff.csv", "cycle": 8}
    table = "task,station,worker side,worker,seq\na,1,L,W3,1\nb,1,R,W2,2\nc,1,L,W3,3\n"
    (tmp_path / "mine.csv").write_text(table)
    line = cpplan.balance(small, from_line="mine.csv", **rules, stations=2)
    assert line.stations[1:] == ((),) and len(line.staff[0]) == 2
    (tmp_path / "out").mkdir()
    save_answer(small, line, f"out/line{suffix}")
    monkeypatch.chdir(tmp_path / "out")
    verdict = cpplan.verify(small, line=f"line{suffix}", settings=f"line{suffix}")
    assert verdict.valid and not verdict.warnings
    assert (verdict.line.placements, verdict.line.staff) == (line.placements, line.staff)
    assert verdict.line.workers == (2, 0)


def test_a_saved_line_keeps_a_choice_that_is_no_longer_good(small, write):
    line = cpplan.balance(small, cycle=10, staff="staff.csv", absent="W1,W2")
    for suffix in (".json", ".csv", ".xlsx", ".graphml"):
        save_answer(small, line, f"line{suffix}")
        verdict = cpplan.verify(small, line=f"line{suffix}", staff="staff.csv", absent="W3")
        assert "W3 is at station 1, but is not among those present" in verdict.violated[0].text


def test_the_staff_is_never_written_over(small):
    with pytest.raises(cpplan.InputError, match="input"):
        save_answer(small, cpplan.balance(small, staff="staff.csv"), "staff.csv")


@pytest.mark.parametrize(
    ("table", "sides"),
    [
        ("task,station,chosen side\na,1,left\nb,1,left\nc,1,R\n", "llr"),
        ("task,station,side\na,1,L\nb,1,L\nc,1,R\n", "llr"),
        ("task,station\na,1L\nb,1 L\nc,1R\n", "llr"),
        ("task,station\na,ST10-L\nb,ST10-R\nc,ST10-L\n", "lrl"),
        ("task,station,side,station side\na,1,L,R\nb,1,L,R\nc,1,L,L\n", "rrl"),
    ],
)
def test_a_users_table_states_the_sides(small, write, table, sides):
    line = cpplan.verify(small, line=write(table, "mine.csv"), two_sided="Side", cycle=10).line
    assert len(line.stations) == 1
    assert "".join(p.side[0] for p in sorted(line.placements, key=lambda p: p.task)) == sides


def test_the_problems_own_column_of_sides_is_not_taken_for_the_lines(small, write):
    mine = write("task,station,Side\na,1,R\nb,1,Both\nc,1,Both\n", "mine.csv")
    assert cpplan.verify(small, line=mine, two_sided="Side", cycle=6).valid


def test_a_users_table_names_the_workers(small, write):
    def judged(first, second, **more):
        table = f'task,station,Operator\na,1,"{first}"\nb,1,\nc,2,{second}\n'
        return cpplan.verify(small, line=write(table, "a.csv"), staff="staff.csv", cycle=8, **more)

    assert judged("w3", "W2").line.staff == (("W3",), ("W2",))
    assert "a load of 16" in judged("W2", "W1").violated[0].text
    assert judged("W1, W2", "W3", parallel=2).line.staff == (("W1", "W2"), ("W3",))
    numbered = judged(1, 2)
    assert numbered.valid and "staffed anew" in numbered.warnings[0]


def test_a_task_that_is_moved_in_a_saved_line_gets_the_worker_there(small, tmp_path):
    line = cpplan.verify(small, line=[["a", "b"], ["c"]], staff="staff.csv", cycle=8).line
    save_answer(small, line, "line.csv")
    saved = tmp_path / "line.csv"
    saved.write_text(saved.read_text().replace("b,,4,,1,", "b,,4,,2,"))
    edited = cpplan.verify(small, line=saved, settings=saved, cycle=12)
    assert edited.valid and edited.line.staff == line.staff and len(edited.line.stations[1]) == 2


@pytest.mark.parametrize(
    "fields", [{"staff": "W1"}, {"placements": [1]}, {"placements": {"a": {"side": "up"}}}]
)
def test_damaged_json_is_refused(small, write, fields):
    path = write(json.dumps({"stations": [["a", "b", "c"]], **fields}), "line.json")
    with pytest.raises(cpplan.InputError, match=next(iter(fields))):
        cpplan.verify(small, line=path)


@pytest.fixture(scope="module")
def freezer():
    problem = cpplan.read(FREEZER, settings=["unattended Machine (s)"])
    return problem, cpplan.balance(problem, cycle=60, staff=FREEZER, ties="any", **RULES)


def test_the_workbook_has_a_sheet_for_each_worker(freezer, tmp_path):
    problem, line = freezer
    save_answer(problem, line, tmp_path / "line.xlsx")
    book = openpyxl.load_workbook(tmp_path / "line.xlsx")
    placed = {each.task: each for each in line.placements}
    for place in line.workplaces:
        headings, *rows = book[f"Station {place.station} {place.side}"].values
        for name, row in zip(place.tasks, rows):
            cells, own = dict(zip(headings, row)), placed[name]
            stated = [
                cells[key] or 0 for key in ("starts at", "takes", "setup before", "runs on for")
            ]
            assert stated == [own.start, own.time, own.setup, own.unattended]
        assert any(place.staff[0] in row for row in rows)
    _, *bars = book["Chart data"].values
    heights = [total for row in bars if (total := sum(filter(None, row[2:])))]
    assert heights == [place.load for place in line.workplaces]


def test_the_text_has_the_sides_facing(cli, small, write):
    mine = write("task,station,worker\na,1L,W1\nc,1R,W2\nb,1L,W1\n", "mine.csv")
    flags = ["--two-sided", "Side", "--staff", "staff.csv", "--cycle", 8]
    shown = cli("verify", "tasks.csv", "--line", mine, *flags, "--ignore", "Cure").out
    rows = [row.split() for row in shown.splitlines()]
    assert ["1", "left", "W1", "8", "0"] in rows and ["right", "W2", "4", "4"] in rows
    assert ["station", "wait", "start", "time", "left", "right"] in rows
    assert ["4", "4", "4", "c"] in rows


def test_with_no_spread_a_valid_line_never_overruns(freezer):
    problem, line = freezer
    fared = cpplan.simulate(problem, line=line, settings=line, spread=0, runs=20).line
    assert fared.overrun == 0
    assert [station.mean for station in fared.stations] == pytest.approx(line.loads)


@pytest.mark.parametrize(
    ("text", "options", "line", "chances"),
    [
        # Each task has an exponential time with a mean of 1, and the cycle time is 3.
        ("a -> b", {}, ["ab"], [0.199]),
        ("a -> b", {"two_sided": "side"}, ["ab"], [0.199]),
        ("", {"two_sided": "side"}, ["ab"], [0.097]),
        ("setup a a 0 back=1", {}, ["a", "b"], [0.135, 0.050]),
        ("a -> b", {"unattended": "cure"}, ["a", "b"], [0.050, 0.0565]),
        ("", {"unattended": "cure"}, ["b", "a"], [0.050, 0.135]),
        ("", {"staff": "staff.csv", "absent": "W1,W3", "cycle": 6}, ["ab"], [0.199]),
    ],
)
def test_the_chance_of_an_overrun_is_that_of_the_formula(small, text, options, line, chances):
    problem = cpplan.parse(f"task a side=L cure=1\ntask b side=R\n{text}")
    options = {"cycle": 3, "spread": 1, "runs": 40_000, **options}
    fared = cpplan.simulate(problem, line=list(map(list, line)), **options).line
    assert [station.overrun for station in fared.stations] == pytest.approx(chances, abs=0.006)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"two_sided": "Side"}, "two sides"),
        ({"unattended": "Cure"}, "unattended time"),
        ({"setups": "Side=1"}, "setups"),
        ({"staff": "staff.csv"}, "named staff"),
    ],
)
def test_a_detailed_line_gets_no_proof_and_is_told_why(small, tmp_path, options, cause):
    line = cpplan.balance(small, cycle=6, proof="proof", **options)
    assert line.proof == "none" and line.notes[-1].endswith(f"do not cover lines with {cause}")
    assert not (tmp_path / "proof").exists()


def test_a_proof_does_not_hold_for_the_same_tasks_with_setups(tmp_path):
    assert cpplan.balance(cpplan.parse("a -> b"), cycle=2, proof=tmp_path).proof == "checked"
    with pytest.raises(cpplan.LimitError, match="lines with setups"):
        cpplan.verify(cpplan.parse("a -> b\nsetup a b 1"), proof=tmp_path)


def test_a_test_that_runs_through_a_station_without_a_worker(cli, write):
    rows = "10,Start run test,14,150,\n20,Disconnect,15,,10\n30,Fit cover,22,,20\n"
    path = write("Op,Description,Manual time (s),Machine time (s),Predecessors\n" + rows, "a.csv")
    flags = ["--column", "time=Manual time (s)", "--unattended", "Machine time (s)"]
    answer = cli("balance", path, *flags, "--cycle", "67.5", "--json").json
    assert (answer["status"], answer["value"], answer["workers"]) == ("optimal", 3, [1, 0, 1])


def test_the_shared_case_of_that_test(shared, cli):
    folder = shared / "cases" / "lines"
    cases = json.loads((folder / "index.json").read_text())
    (case,) = [each for each in cases if each["file"] == "run-test.csv"]
    words = [folder / case["file"] if word == "FILE" else word for word in case["command"]]
    assert cli(*words, "--json").json.items() >= case["expect"].items()
