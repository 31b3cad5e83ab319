import re

import pytest

import cpplan
from cpplan import InputError

ALB = """<number of tasks>\n3\n<cycle time>\n10\n<order strength>\n0,5\n<task times>\n1 4\n2 5\n3 6
<precedence relations>\n1,2\n1,3\n<end>"""
IN2 = "3\n4\n5\n6\n1,2\n1,3\n-1,-1\n"


@pytest.mark.parametrize(
    ("data", "name", "cycle"),
    [
        (ALB, "a.alb", 10),
        (ALB.replace("\n", "\r\n\r\n"), "a.txt", 10),
        (IN2, "a.IN2", None),
        (IN2.encode() + b"f\x94r \x00\x81\n2,3\n\x1a", "a.IN2", None),
        (IN2.encode("utf-16"), "a", None),
    ],
)
def test_times_and_arcs_are_read(write, data, name, cycle):
    problem = cpplan.read(write(data, name))
    assert [task.time for task in problem.tasks] == [4, 5, 6]
    assert [c.formula for c in problem.conditions] == [("1", "2"), ("1", "3")]
    assert (problem.cycle, problem.notes) == (cycle, ())


def test_of_the_predecessors_of_kind_2_one_is_enough(write):
    problem = cpplan.read(write(ALB.replace("1,2\n1,3", "1 3 2\n1 2 1\n2 3 2"), "a.txt"))
    assert [c.text for c in problem.conditions] == ["1 or 2 -> 3", "1 -> 2"]


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        (ALB.removesuffix("<end>"), "a.alb", "ends without <end>"),
        (ALB.replace("3 6\n", ""), "a.alb", ":2:1: 3 tasks are stated, but 2 listed"),
        (ALB.replace("1,3", "1,9"), "a.alb", ":13:3: unknown task 9"),
        (IN2.replace("6\n", ""), "a.in2", ":4:1: expected the time of task 3"),
        ("3\n4\n5\n", "a.in2", "3 tasks are stated, but 2 times listed"),
    ],
)
def test_a_damaged_file_is_refused(write, text, name, message):
    with pytest.raises(InputError, match=message):
        cpplan.read(write(text, name))


@pytest.mark.parametrize("pattern", ["scholl/*.IN2", "otto/*.alb", "andor-lines/*.txt"])
def test_every_public_file_is_read_whole(shared, pattern):
    paths = sorted((shared / "data").glob(pattern))
    assert len(paths) >= 25
    for path in paths:
        text, problem = path.read_text("latin-1").split("-1,-1")[0], cpplan.read(path)
        pairs = re.findall(r"(?m)^ *(\d+)[, ] *(\d+)", text.split("<precedence relations>")[-1])
        atoms = [a for c in problem.conditions for a in getattr(c.formula, "parts", [c.formula])]
        assert len(problem.tasks) == int(re.search(r"\d+", text)[0])
        assert (sorted(atoms), problem.notes) == (sorted(pairs), ())


def with_section(name, rows):
    return ALB.replace("<end>", f"<{name}>\n{rows}\n<end>")


def test_in2_needs_no_end_mark(write):
    problem = cpplan.read(write(IN2.replace("-1,-1", ""), "a.in2"))
    assert len(problem.conditions) == 2 and "taken to be whole" in problem.notes[0]


def test_stations_and_linked_and_incompatible_tasks_are_read_and_written(write, tmp_path):
    text = with_section("linked tasks", "1,3\n<incompatible tasks>\n1,2\n<number of stations>\n2")
    problem = cpplan.read(write(text, "a.alb"))
    assert not problem.notes
    for suffix in (".cpplan", ".csv", ".json", ".alb"):
        assert not cpplan.convert(problem, tmp_path / f"b{suffix}").notes
        problem = cpplan.read(tmp_path / f"b{suffix}")
        assert [rule.text for rule in problem.rules] == ["together(1, 3)", "apart(1, 2)"]
        assert (problem.stations, problem.cycle) == (2, 10)
    for name in ("incompatible tasks", "apart"):
        assert len(cpplan.read(tmp_path / "a.alb", ignore=name).rules) == 1


def test_a_rule_of_several_tasks_is_written_as_pairs_and_a_pin_is_said_to_be_lost(tmp_path):
    problem = cpplan.parse("cycle 3\ntasks 1, 2, 3\napart(1, 2, 3)\nstation(1, 2)")
    (note,) = cpplan.convert(problem, tmp_path / "a.alb").notes
    assert "cannot hold `station` rules" in note
    pairs = [rule.tasks for rule in cpplan.read(tmp_path / "a.alb").rules]
    assert pairs == [("1", "2"), ("1", "3"), ("2", "3")]


@pytest.mark.parametrize(
    ("name", "rows", "flag"),
    [
        ("sequence dependent time increments", "1,2:1", "increments"),
        ("tasks excluded from station", "1:2", "Tasks excluded from station"),
        ("ergonomic load", "1 7", "ergonomic load"),
    ],
)
def test_a_section_that_is_not_used_stops_a_line_unless_it_is_ignored(cli, write, name, rows, flag):
    path = write(with_section(name, rows), "a.alb")
    run = cli("balance", path)
    assert run.status == 2 and f":14:1: cpplan cannot use the section <{name}>" in run.err
    assert f"--ignore '{name}'" in run.err
    assert cli("convert", path, "-o", path.with_suffix(".csv")).status == 2
    assert f"<{name}> is not used" in cli("solve", path, "--json").json["notes"][0]
    answer = cli("balance", path, "--ignore", flag, "--json").json
    assert answer["value"] == 2 and f"<{name}> is ignored" in answer["notes"][0]


def test_a_section_of_further_relations_stops_every_command(write):
    with pytest.raises(InputError, match="<or relations>, which gives more conditions"):
        cpplan.read(write(with_section("OR relations", "2,3"), "a.alb"))


@pytest.mark.parametrize(("name", "rows"), [("comment", "made up"), ("setup times forward", "")])
def test_a_remark_or_an_empty_section_stops_nothing(write, name, rows):
    assert cpplan.balance(cpplan.read(write(with_section(name, rows), "a.alb"))).value == 2


def test_the_public_lines_with_setups_and_two_sides_are_read(shared, cli):
    for name, word, values in (
        ("jackson_c=13.alb", "setup", [6, 4]),
        ("P9_4.txt", "direction", [3, 5]),
    ):
        path = shared / "data" / "unused-sections" / name
        runs = [cli("balance", path, "--json", *flags) for flags in ((), ("--ignore", word))]
        assert [run.json["value"] for run in runs] == values
