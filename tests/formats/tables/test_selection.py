"""The flags that say which rows are tasks, how their times add up, and which steps they are."""

from fractions import Fraction

import pytest

from cpplan import InputError
from cpplan.base import wording
from cpplan.formats.options import reading_settings
from tests.formats.meaning import noted, short

CHAIN = "Task,Time,After,Model\nA,1,,x\nB,2,A,y\nC,7,B,x\nD,5,C,z\n"


@pytest.mark.parametrize(
    "options", [{"skip": 3}, {"skip": [3]}, {"rows": "2,4-"}, {"where": {"model": "X,z"}}]
)
def test_the_order_is_kept_through_a_task_that_is_left_out(table, options):
    problem = table(CHAIN, **options)
    assert short(problem) == "A=1 C=7 D=5 | A>C C>D"
    assert "left out (B)" in problem.warnings[0]


def test_so_it_is_with_successors(table):
    assert short(table("Task,Successors\nA,B\nB,C\nC,D\nD,\n", skip="3-4")) == "A=1 D=1 | A>D"


def test_a_choice_that_names_a_task_which_is_left_out_is_refused(table):
    with pytest.raises(InputError, match="B4: unknown task B"):
        table("Task,After\nA,\nB,\nC,A or B\n", skip=3)


def test_leaving_out_the_last_rows_needs_no_warning(table):
    problem = table(CHAIN + "nonsense,?,Q,\n", rows=range(2, 5))
    assert (short(problem), problem.notes) == ("A=1 B=2 C=7 | A>B B>C", ())


@pytest.mark.parametrize("second", ["Task,Time,After", "Op No.,Duration,Predecessors"])
def test_rows_choose_one_of_two_tables_with_its_own_headings(table, second):
    text = f"Task,Time,After\nA,1,\nB,2,A\n\n{second}\nA,5,B\nB,6,\n"
    assert short(table(text, rows="6-7")) == "A=5 B=6 | B>A"
    assert short(table(text, rows="2-3")) == "A=1 B=2 | A>B"


def test_rows_overrule_a_guess_but_keep_a_subtotal_out(table):
    text = "Task,Time\nA,1\nB,2\nSubtotal,3\nC,4\nCure,7\n"
    assert table(text).names == ("A", "B", "C")
    assert table(text, rows="2-6").names == ("A", "B", "C", "Cure")


ROUTINGS = "Op,Time,After,Item\ncut,9,,Leg\nsand,6,cut,Leg\ncut,7,,Top\nsand,4,cut,Top\n"


def test_several_routings_are_named_and_the_hint_reads_one(cli, write):
    path = write(ROUTINGS, "t.csv")
    assert (
        "several routings, by `Item`\n  To read one of them, give --where Item=Leg."
        in cli("schedule", path).err
    )
    run = cli("schedule", path, "--where", "Item=Top", "--json")
    assert (run.json["value"], run.json["notes"]) == (11, [])
    assert (
        "no row has Item Seat\n  It has Leg, Top." in cli("solve", path, "--where", "Item=Seat").err
    )


def test_rows_without_the_key_are_not_dropped_silently(table):
    problem = table(ROUTINGS.replace("cut,Leg", "cut,"), where={"Item": "Leg"})
    assert "rows with no `Item` are left out too: 3" in problem.warnings[0]


WORK = "Task,Manual (s),Walk (s),Take rate,Cure (min),In+Out\n"
WORK += "A,10,2,0.5,1,3\nB,20,,,,4\nC,8,-,25%,0.5,5\n"


@pytest.mark.parametrize(
    ("time", "times"),
    [
        ("Manual + Walk", [12, 20, 8]),
        ("manual (s)+walk (s)", [12, 20, 8]),
        ("Manual * Take rate", [5, 20, 2]),
        ("Take rate × Manual", [5, 20, 2]),
        ("Manual + Walk * Take rate", [11, 20, 8]),
        ("(Manual + Walk) * Take rate", [6, 20, 2]),
        ("Manual * 1.15", [Fraction(23, 2), 23, Fraction(46, 5)]),
        ("Manual + Cure", [70, 20, 38]),
        ("Manual + Cure * 60", [70, 20, 38]),
        ("In+Out", [3, 4, 5]),
    ],
)
def test_a_time_may_be_a_sum_of_products(table, time, times):
    problem = table(WORK, columns={"time": time})
    assert [task.time for task in problem.tasks] == times
    assert all(type(task.time) is int or task.time.denominator > 1 for task in problem.tasks)


@pytest.mark.parametrize(("time", "missing"), [("Manual + Wolk", "Wolk"), ("2 * 3", "2")])
def test_a_sum_names_the_heading_that_is_missing(table, time, missing):
    with pytest.raises(InputError, match=f"no column has the heading {missing}\n"):
        table(WORK, columns={"time": time})


def test_percentages_in_a_heading_are_hundredths(table):
    problem = table("Task,Time,Rate (%)\nA,10,80\nB,10,100\n", columns={"time": "Time * Rate"})
    assert short(problem) == "A=8 B=10 |" and "percentages" in problem.warnings[0]


def test_the_hint_on_an_unused_time_settles_it(cli, write):
    path = write("Task,Time (s),Walk (s),After\nA,10,2,\nB,20,3,A\n", "t.csv")
    run = cli("schedule", path, "--strict")
    assert run.status == 2 and "give --column 'time=Time (s) + Walk (s)'" in run.err
    for flags, value in (
        (["--column", "time=Time (s) + Walk (s)"], 35),
        (["--ignore", "Walk"], 30),
    ):
        assert cli("schedule", path, "--strict", *flags, "--json").json["value"] == value


def test_rows_follow_each_other_by_their_step_numbers(table):
    problem = table(
        "Task,Folge,X\nA,1,20\nB,1,5\nC,1,100\nD,1,20\n", columns={"step": "X", "time": ""}
    )
    assert (short(problem), problem.notes) == ("A=1 B=1 C=1 D=1 | A>C B>A B>D D>C", ())
    assert short(table("Op\n20\n10\n", columns={"step": "Op"})) == "20=1 10=1 | 10>20"
    with pytest.raises(InputError, match="B3: this task has no step number"):
        table("Task,X\nA,1\nB,\n", columns={"step": "X"})


def test_each_flag_can_be_a_setting_and_the_problem_tells_them_all(table):
    text = ROUTINGS + "x,y,z,Top\n\nsetting,value\nskip,6\nwhere,Item=Top\ncolumn,time=Time * 2\n"
    assert short(table(text)) == "cut=14 sand=8 | cut>sand"
    problem = table(text, where={"item": "Leg"}, settings=["column time=Time", "where Item=Top"])
    assert short(problem) == "cut=9 sand=6 | cut>sand"
    told = [f"{setting.name} {setting.value}" for setting in reading_settings(problem)]
    assert told == ["column time=Time", "skip 6", "where item=Leg"]


def test_a_saved_line_is_not_read_by_the_settings_of_its_source(table):
    text = "task,title,time,predecessors,station\nA,,1,,1\n\nsetting,value\nrows,7-9\nzone,side\n"
    assert table(text).names == ("A",)


@pytest.mark.parametrize("rows", ["0", "5-2", "a", "", [1.5]])
def test_bad_row_numbers_are_refused(table, rows):
    with pytest.raises(InputError, match="--rows takes row numbers"):
        table(CHAIN, rows=rows)


def test_in_python_a_hint_names_keywords(table):
    token = wording._as_flags.set(False)
    try:
        assert noted(table("Task,Vorgabe\nA,3\n"), "give `columns={'time': 'Vorgabe'}`")
    finally:
        wording._as_flags.reset(token)
