"""Sides, unattended time, setups and staff, from the files that people have."""

import pickle
from fractions import Fraction

import openpyxl
import pytest

import cpplan
from cpplan import InputError, LineSettings, Setup
from cpplan.base.notes import warnings_in
from cpplan.formats.line_terms.terms import read_terms

TASKS = "task a time=6 need=Weld W2=9\ntask b time=3 W2=-\ntask c time=3 need=glue,weld W1=Inf\n"


def terms_of(problem, **settings):
    problem = cpplan.parse(problem) if isinstance(problem, str) else problem
    return read_terms(problem, LineSettings(**settings), "balance")


def warnings_of(terms):
    return warnings_in(terms.notes)


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_workers_times_follow_from_pace_skills_and_their_own_column(write):
    rows = 'W1,yes,0.75,"WELD, Glue","1,3-4"\nW2,yes,2,weld,\nW3,no,1,,\nW4,yes,,,\nW5,yes,1,,\n'
    staff = write("name,present,pace,skills,stations\n" + rows, "staff.csv")
    assert terms_of(TASKS, staff=staff, skill="need", absent="w5").staff == (
        ("W1", {"a": 8, "b": 4}, ((1, 1), (3, 4))),
        ("W2", {"a": 9}, ()),
        ("W4", {"b": 3}, ()),
    )


@pytest.mark.parametrize(
    "text",
    [
        "Name,Present,Pace\nW1,yes,0.75\nW3,no,1\n",
        "Early shift;;\n\nMitarbeiter;Anwesend;Tempo\r\nW1;ja;0,75\r\n;;\r\nW3;krank;1\r\n",
        "Staff\nOperator\tAvailable\tEfficiency (%)\nW1\tTRUE\t75\nW3\tFALSE\t100\n",
        "id,NAME,absent,speed\n7,W1,,75 %\n8,W3,holiday,100%\nx,Total,,\n",
        "```\n| Name | Pace |\n|---|---|\n| W1 | .75 |\n```\n",
        "Name,Pace\nW1,0.75\n\nChecked on Monday,\n",
        "Who,On shift,Pace\nW1,x,75%\nW3,,\n",
    ],
)
def test_a_table_of_workers_as_people_save_it(write, text):
    (person,) = terms_of("task a time=3", staff=write(text, "staff.csv")).staff
    assert person == ("W1", {"a": 4}, ())


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("name\nW1\nW2\nw1\n", {}, "A4: the worker w1 is listed twice"),
        ("name,pace\nW1,0\n", {}, "B2: a pace must be more than 0"),
        ("name,pace\nW1,-1\n", {}, "B2: bad pace: -1 is negative"),
        ("name,pace\nW1,75\n", {}, "write 75% or 0.75"),
        ("name,pace\n,1\n", {}, "A2: this worker has no name"),
        ("name,present\nW1,perhaps\n", {}, "B2: cannot tell from `perhaps`"),
        ("name,stations\nW1,4-2\n", {}, "B2: the stations of W1"),
        ("name,skills\nW1,weld,glue\n", {}, "C2: this row has more cells than headings"),
        ("name\n", {}, "there are no workers"),
        ("W1\nW2\n", {}, "no column of workers' names"),
        ("name\nW001\n", {"absent": "W01"}, "Did you mean W001?"),
        ("name\nW1\n", {"skill": "neeed"}, "Did you mean need?"),
    ],
)
def test_a_fault_in_the_staff_is_named_with_its_cell(write, text, options, message):
    with pytest.raises(InputError) as raised:
        terms_of(TASKS, staff=write(text, "staff.csv"), **options)
    assert message in str(raised.value)


def test_a_name_with_a_comma_may_be_absent(write):
    staff = write('name\n"W1, early"\nW2\nW3\n', "staff.csv")
    assert [p.name for p in terms_of(TASKS, staff=staff, absent="W3,W1, early").staff] == ["W2"]


def test_what_the_staff_says_and_nothing_uses_is_named(write):
    terms = terms_of(TASKS, staff=write("name,Presnt,phone,skills\nW1,no,12,weld\n", "staff.csv"))
    _, misspelled, skills = warnings_of(terms)
    assert "`Presnt` is not used. Did you mean present?" in misspelled and "bind nothing" in skills
    assert any("`phone` is not used" in note for note in terms.notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"skill": "need"}, "`skill` speaks of workers"),
        ({"absent": "W1"}, "`absent` speaks of workers"),
        ({"two_sided": "side"}, "no task has a value under `side`"),
        ({"setups": "tool=2"}, "no task has a value under `tool`"),
        ({"setups": "need=-2"}, "negative"),
        ({"unattended": "need"}, "`Weld` is not a number"),
        ({"two_sided": "need", "shape": "u"}, "`two_sided` cannot be combined with `shape='u'`"),
        ({"unattended": "W2", "parallel": 2}, "`unattended` cannot be combined with `parallel`"),
        ({"minimise": "stations", "parallel": 2}, "cannot be combined with `parallel`"),
    ],
)
def test_options_that_cannot_be_met_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        terms_of(TASKS, **options)


def test_a_value_that_only_looks_like_a_side_gets_a_warning():
    values = ["l", "RIGHT", "Both", "Links", "LH", "L/R"]
    terms = terms_of("\n".join(f"task t{at} s={v}" for at, v in enumerate(values)), two_sided="S")
    assert terms.sides == {"t0": "left", "t1": "right"}
    assert "a task with `Links`, `LH` may take either side" in warnings_of(terms)[-1]


def test_unattended_time_is_put_in_the_unit_of_the_tasks(write):
    rows = "a,5,,2\nb,5,a,0:45\nc,5,b,20 s\nd,5,c,-\n"
    problem = cpplan.read(write("Task,Time (s),Predecessors,Cure (min)\n" + rows, "a.csv"))
    terms = terms_of(problem, unattended="Cure (min)")
    assert terms.unattended == {"a": 120, "b": 45, "c": 20}
    assert terms.notes == ("`Cure (min)` is converted from min to s",)


@pytest.mark.parametrize("last", ["", ",Predecessors"])
def test_columns_of_workers_are_not_taken_for_anything_else(cli, write, last):
    rows = [("1,2,Inf,3", ""), ("2,1,1,-", "1"), ("3,2,3,1", "1")]
    body = "".join(f"{row}{f',{after}' * bool(last)}\n" for row, after in rows)
    tasks = write(f"Task,W1,W2,W3{last}\n{body}", "tasks.csv")
    staff = write("name,present\nW1,yes\nW2,no\nW3,yes\n", "staff.csv")
    problem = cpplan.read(tasks, settings=[f"staff {staff}"])
    assert not problem.warnings and len(problem.conditions) == 2 * bool(last)
    times = [person.times for person in terms_of(problem, staff=staff).staff]
    assert times == [{"1": 2, "2": 1, "3": 2}, {"1": 3, "3": 1}]
    assert cli("balance", tasks, "--staff", staff, "--json").json["value"] == 3
    if last:
        assert cpplan.balance(cpplan.read(tasks), staff=staff).warnings == ()
    with pytest.raises(InputError, match="W9 has no time for task 1"):
        terms_of(problem, staff=write("name\nW1\nW9\n", "other.csv"))


def test_a_workers_name_may_also_be_a_heading_of_times(cli, write):
    tasks = write("Task,Predecessors,Min,Max\na,,Inf,3\nb,a,2,9\n", "tasks.csv")
    answer = cli("balance", tasks, "--staff", write("name\nMin\nMax\n", "a.csv"), "--json").json
    assert (answer["value"], answer["staff"], answer["notes"]) == (3, [["Max"], ["Min"]], [])


def test_one_workbook_carries_tasks_settings_and_staff(tmp_path, monkeypatch):
    workbook(
        tmp_path / "line.xlsx",
        Early=[["Name", "Pace"], ["W1", 0.5], ["W2", 1]],
        Work=[["Task", "Time", "Predecessors", "W2"], ["a", 4, None, 7], ["b", 2, "a", "-"]],
        Settings=[["setting", "value"], ["staff", "Early"]],
    )
    (tmp_path / "other").mkdir()
    monkeypatch.chdir(tmp_path / "other")
    problem = cpplan.read("../line.xlsx", strict=True)
    staff = (("W1", {"a": 8, "b": 4}, ()), ("W2", {"a": 7}, ()))
    assert terms_of(problem).staff == staff
    cpplan.convert(problem, "copy.cpplan")
    monkeypatch.chdir(tmp_path)
    assert terms_of(cpplan.read("other/copy.cpplan")).staff == staff


def test_of_two_sheets_of_workers_one_must_be_named(tmp_path):
    path = workbook(tmp_path / "a.xlsx", Early=[["Name"], ["W1"]], Late=[["Name"], ["W2"]])
    with pytest.raises(InputError, match=r"as in a\.xlsx#Late"):
        terms_of(TASKS, staff=path)
    assert terms_of(TASKS, staff=f"{path}#late").staff[0].name == "W2"


def test_the_statement_setup():
    problem = cpplan.parse("setup -> b\nsetup setup b 1.5 back=6\nsetup b b BACK=2 # alone")
    assert problem.setups == (Setup("setup", "b", Fraction(3, 2), 6), Setup("b", "b", 0, 2))
    setups = terms_of(problem).setups
    assert setups[:2] == ({("setup", "b"): 1.5}, {("setup", "b"): 6, ("b", "b"): 2})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("setup a b -4", "-4 is negative"),
        ("setup a b 4 back=-1", "-1 is negative"),
        ("setup a b", "the time is missing"),
        ("setup a b 4 6", "unexpected `6`"),
        ("setup a x 4", "unknown task x"),
        ("setup a b 4\nsetup a b 5", "given twice"),
    ],
)
def test_a_bad_setup_is_refused_at_its_line(text, message):
    with pytest.raises(InputError, match=message) as raised:
        cpplan.parse(f"tasks a, b\n{text}")
    assert raised.value.line == 2 + text.count("\n")


SIDED = "task 1 side=L\ntask 2 side=E\n1 -> 2\nsetup 1 2 4 back=6\nsetup 2 2 0 back=1\n"


@pytest.mark.parametrize("suffix", [".cpplan", ".json", ".csv", ".xlsx", ".alb"])
def test_setups_and_sides_come_back_from_each_format(tmp_path, suffix):
    problem, path = cpplan.parse(SIDED + "cycle 9\nsetting two-sided side"), tmp_path / f"a{suffix}"
    assert cpplan.convert(problem, path).notes == ()
    again = cpplan.read(path, strict=True)
    assert again.setups == problem.setups and terms_of(again).sides == {"1": "left"}
    assert terms_of(cpplan.read(path, ignore="setups")).setups is None


def test_what_cannot_use_setups_says_so(cli, write, tmp_path):
    path = write(SIDED)
    assert "setups" in cpplan.convert(cpplan.read(path), tmp_path / "a.sop").notes[-1]
    for command in (["schedule", "--workers", 1], ["sequence", "--change", "side"]):
        run = cli(command[0], path, *command[1:])
        assert run.status == 2 and "--ignore setups" in run.err
        assert cli(command[0], path, *command[1:], "--ignore", "setups").status == 0


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ("<task directions>\n1 X", "cannot read this direction"),
        ("<task directions>\n1 L\n1 R", "task 1 has two directions"),
        ("<setup times forward>\n1,3:2", "unknown task 3"),
        ("<setup times backward>\n1,2:-2", "-2 is negative"),
        ("<setup times backward>\n1,2", "cannot read this setup"),
    ],
)
def test_a_bad_row_of_a_line_file(section, message):
    with pytest.raises(InputError, match=message):
        cpplan.parse(f"<number of tasks>\n2\n<task times>\n1 2\n2 3\n{section}\n<end>")


TIMED = "Op,Time (s),After,Side,Machine (s),Walk (s)\na,5,,L,9,1\nb,5,a,R,,2\n"


@pytest.mark.parametrize(
    "options",
    [
        {"unattended": "machine (S)"},
        {"limits": {"Machine (s)": 9}},
        {"limits": ["Machine (s)=9"]},
        {"settings": LineSettings(unattended="Machine (s)")},
    ],
)
def test_a_column_that_a_keyword_uses_is_not_called_unused(write, options):
    path = write(TIMED, "tasks.csv")
    problem = pickle.loads(pickle.dumps(cpplan.read(path)))
    wanted = cpplan.read(path, settings=["unattended Machine (s)"]).warnings
    assert len(wanted) == 1 and "those in `Walk (s)` are not counted" in wanted[0]
    assert cpplan.balance(problem, cycle=20, **options).warnings == wanted
    assert "If `Machine (s)`" not in cpplan.report(problem, cycle=20, **options).html
    assert "`Machine (s)`, `Walk (s)`" in cpplan.balance(problem, cycle=20).warnings[0]


def test_the_columns_that_a_saved_line_uses_are_not_called_unused(cli, write, tmp_path):
    path, saved = write(TIMED, "tasks.csv"), tmp_path / "line.json"
    flags = "--cycle", 20, "--unattended", "Machine (s)", "--limit", "Walk (s)=3"
    cli("balance", path, *flags, "-o", saved)
    assert cpplan.balance(cpplan.read(path), settings=saved).warnings == ()


def test_a_heading_without_its_unit_and_a_name_without_its_zero_get_a_hint(write):
    with pytest.raises(InputError, match=r"Did you mean .*Machine \(s\)"):
        terms_of(cpplan.read(write(TIMED, "tasks.csv")), unattended="machine")
    with pytest.raises(InputError, match="Did you mean W02"):
        terms_of("tasks a", staff=write("name\nW02\nW12\n", "staff.csv"), absent="W2")


def test_a_task_table_is_not_taken_for_workers(write):
    tasks = write("Op No,Time,Predecessors,Certificate,Allowed\n10,5,,ELEC,1\n", "tasks.csv")
    with pytest.raises(InputError, match="no column of workers' names"):
        terms_of("tasks a", staff=tasks)


def test_absent_none_brings_back_those_whom_a_saved_line_left_out(write):
    problem, staff = cpplan.parse("tasks a, b"), write("name\nW01\nW02\n", "staff.csv")
    yesterday = cpplan.balance(problem, staff=staff, absent="W02")
    assert cpplan.balance(problem, settings=yesterday).value == 2
    assert cpplan.balance(problem, settings=yesterday, absent="none").value == 1


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        (("x", ""), "W02 has no tick here, and so is taken to be absent"),
        (("yes", "-"), "W02 has a dash here, and so is taken to be absent"),
        (("yes", ""), "this cell is empty, and W02 is taken to be present"),
    ],
)
def test_a_guess_on_presence_names_the_worker(write, cells, said):
    staff = write("name,present\nW01,{}\nW02,{}\n".format(*cells), "staff.csv")
    (warning,) = warnings_of(terms_of("tasks a", staff=staff))
    assert warning.endswith(said)
