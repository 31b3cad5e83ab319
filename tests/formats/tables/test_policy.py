"""What is accepted, what is warned of, and what is asked about."""

import datetime

import pytest

import cpplan
from cpplan import InputError
from cpplan.formats.tables.messages import MESSAGES
from cpplan.formats.tables.policy import ACCEPT, RULES
from tests.formats.meaning import short
from tests.formats.tables.test_workbooks import edited

TABLE = "Op,Time (s),After\n10,12,\n20,7,10\n30,9,20\n"
RIGHT = "10=12 20=7 30=9 | 10>20 20>30"


def test_each_rule_can_be_reached_and_has_its_message():
    for rules in RULES.values():
        for at, rule in enumerate(rules):
            assert rule.message in MESSAGES or (rule.level is ACCEPT and not rule.message)
            earlier = (set(other.signs.split()) for other in rules[:at])
            assert not any(signs <= set(rule.signs.split()) for signs in earlier), rule
    assert {rule.message for rules in RULES.values() for rule in rules} - {""} == set(MESSAGES)


@pytest.mark.parametrize(
    ("below", "warned"),
    [
        ("Total,28,", False),
        (",28,", False),
        (",0,", False),
        (",Checked by,", False),
        ("Total,25,-", True),
        ("Summe Linie 2,28,", True),
        ("Total of line 2,31,", True),
        ("Kokku,28,", True),
        ("Zone 1,28,", True),
    ],
)
def test_a_row_is_skipped_with_a_warning_unless_two_signs_agree(table, below, warned):
    problem = table(TABLE + below)
    assert (short(problem), len(problem.notes), bool(problem.warnings)) == (RIGHT, 1, warned)


def test_subtotals_may_have_any_label_and_stand_above_their_rows(table):
    below = "Op,Time\n1,4\n2,5\nCell 1,9\n3,6\nCell 2,6\n4,2\n5,8\nCell 3,10\nPlant,25\n"
    above = "Op,Time\nFrame,9\n1,4\n2,5\nWheels,16\n3,6\n4,2\n5,8\n"
    assert table(below).names == table(above).names == ("1", "2", "3", "4", "5")


def test_a_total_is_known_by_its_title_even_if_it_is_out_of_date(table):
    text = "Code,Description,Time\nP1,cut,4\nP2,bend,6\nP3,weld,7\nVT,Total,40\n"
    assert table(text).names == table(text, columns={"time": ""}).names == ("P1", "P2", "P3")


def test_a_stored_task_that_looks_like_a_total_stays_a_task(table):
    text = "task,title,time,predecessors\n1,,2,\n2,,3,\n3,,4,\n"
    text += "Average,,3,\nToplam,,5,\ncure all,,17,\n"
    assert len(table(text).tasks) == 6


@pytest.mark.parametrize("case", [str.lower, str.upper])
def test_so_does_one_with_no_time_or_the_title_of_a_total_in_any_letter_case(table, case):
    problem = table(case("task,title,time,predecessors") + "\n*a,,0,\nb,,2,\nc,,3,\nd,Total,5,\n")
    assert len(problem.tasks) == 4 and "`d` takes as long" in problem.warnings[0]


def test_a_row_of_links_alone_goes_on_with_the_task_above_it(table):
    text = "Task,Time,After\nA,1,\nB,2,\nC,4,A\n,,B\n"
    assert short(table(text)) == "A=1 B=2 C=4 | A>C B>C"
    with pytest.raises(InputError, match="A5: this task has no name"):
        table(text, skip=4)


@pytest.mark.parametrize(
    ("heading", "cells", "warned"),
    [
        ("Cure", "120 s,300 s,180 s", True),
        ("Rüstzeit", "3,4,5", True),
        ("Walk", "3,,5", True),
        ("Vorgabe", "11,9,6", True),
        ("Drawing", "511,902,640", False),
        ("Rework at", ",10,10", True),
        ("Time (min)x", "0.2,0.117,0.15", False),
        ("Early start", "0,12,19", False),
        ("Pcs/h", "300,514,400", False),
        ("Weight", "3,4,5", False),
    ],
)
def test_an_unused_column_is_warned_of_if_it_looks_like_a_time_or_an_order(
    table, heading, cells, warned
):
    rows = [row.split(",") for row in TABLE.splitlines()]
    cells = [heading, *cells.split(",")]
    problem = table("\n".join(",".join([*r[:2], cell, r[2]]) for r, cell in zip(rows, cells)))
    assert (short(problem), any(heading in w for w in problem.warnings)) == (RIGHT, warned)


def test_a_column_that_a_flag_names_is_in_use(cli, write):
    path = write("Task,After,Time City,Time Tour\n1,,4,4\n2,1,0,2\n3,1,6,4\n", "t.csv")
    flags = ["--variant", "Time City=1", "--variant", "Time Tour=1", "--cycle", 9, "--strict"]
    assert cli("balance", path, *flags, "--json").json["value"] == 2


def test_a_flag_for_one_column_of_links_drops_no_other_without_a_warning(table):
    problem = table("Task,P1,P2\nA,,\nB,A,\nC,B,A\n", columns={"predecessors": "P1"})
    assert len(problem.conditions) == 2 and "`P2` is an attribute" in problem.warnings[0]


def test_a_heading_may_stand_twice_over_attributes(table):
    assert table("Task,Crew,Crew\nA,x,y\n").tasks[0].attributes == {"Crew": "x", "Crew (C)": "y"}


@pytest.mark.parametrize(
    ("numbers", "arcs", "asked"),
    [("1 2 2 3", 4, False), ("1 2 3 4", 0, False), ("1 2 1 2", 0, False), ("3 1 4 2", 0, True)],
)
def test_numbers_of_steps_give_an_order_only_if_they_do_more_than_count(
    table, numbers, arcs, asked
):
    rows = "".join(
        f"{n},{name},{9 + at}\n" for at, (n, name) in enumerate(zip(numbers.split(), "ABCD"))
    )
    problem = table("Folge,Vorgang,Dauer\n" + rows)
    assert (len(problem.conditions), bool(problem.unread)) == (arcs, asked)
    assert "`Folge`" in problem.warnings[0]


def test_a_few_small_numbers_may_be_a_count(table):
    with pytest.raises(InputError, match="`Bolts` may hold the predecessors, or something else"):
        table("Task,Time,Bolts\n1,20,\n2,25,1\n3,15,2\n4,10,2\n")
    assert len(table("Task,Time,Folgt\n1,20,\n2,25,1\n3,15,2\n4,10,2\n").conditions) == 3


def test_rows_that_add_up_to_the_one_that_they_name_are_its_parts(table):
    problem = table("Name,Duration,Kuuluu\nbox,9,\nfold,4,box\nglue,5,box\n")
    assert short(problem) == "fold=4 glue=5 |" and problem.warnings


def test_links_that_may_count_rows_are_asked_about_and_both_hints_work(table):
    text = "UID,Task Name,Duration,Predecessors\n1,a,3,\n3,b,1,\n2,c,2,1\n4,d,6,3\n"
    with pytest.raises(InputError, match="(?s)give --column task=\\. .*--column task=UID"):
        table(text)
    assert short(table(text, columns={"task": ""})) == "1=3 2=1 3=2 4=6 | 1>3 3>4"
    assert short(table(text, columns={"task": "UID"})) == "1=3 3=1 2=2 4=6 | 1>2 3>4"


def test_rows_without_names_are_numbered_and_their_total_is_left_out(table):
    problem = table("Station,Time,Kind\n1,21,VA\n1,14,NVA\n2,34,VA\n,69,\n")
    assert short(problem) == "1=21 2=14 3=34 |" and "numbered from 1" in problem.warnings[0]


@pytest.mark.parametrize(
    "headings",
    [
        "ID,UID,Duration,Predecessors (UID)",
        "ID,Unique_ID,Duration,Unique_ID_Predecessors",
        "Nr.,Einmalige Nr.,Dauer,Einmalige Nr. für Vorgänger",
    ],
)
def test_links_are_looked_up_in_the_column_that_their_heading_names(table, headings):
    assert cpplan.schedule(table(f"{headings}\n1,1,3,\n2,3,1,\n3,2,2,1\n4,4,6,2\n")).value == 11


def test_the_spare_rows_and_the_signatures_of_a_form_are_no_tasks(table):
    text = (
        "No,Description,After,Time\n1,hem,,22\n2,set,1,41\n3,,,\n4,,,\n\n,,Signed by,Checked by\n"
    )
    assert short(table(text)) == "1=22 2=41 | 1>2"


def test_a_column_without_a_heading_is_named_by_its_letters(table):
    text = ",T1,Mean\nseat,7,8\nsnap,12,13\n"
    with pytest.raises(InputError, match="If it is column A, give --column task=A"):
        table(text)
    assert short(table(text, columns={"task": "A", "time": "Mean"})) == "seat=8 snap=13 |"


TASKS = [["Task", "Time"], ["A", 2], ["B", 3], ["C", 4]]


@pytest.mark.parametrize("pair", ["{};{}", "({}, {})", "{}-{}", "{} > {}"])
def test_pairs_in_one_cell_are_arcs_only_if_a_name_says_so(book, pair):
    pairs = [[pair.format(*arc)] for arc in ("AB", "BC")]
    assert short(cpplan.read(book(T=TASKS, Vorgänger=pairs))).endswith("| A>B B>C")
    assert not cpplan.read(book(T=TASKS, Incompatible=pairs)).conditions
    with pytest.raises(InputError, match="sheet Parit may give the order"):
        cpplan.read(book(T=TASKS, Parit=pairs))


def test_one_warning_names_every_sheet_that_is_not_read(book):
    path = book(T=TASKS, Costs=[["rent", 5]], Old=[["see May"]])
    assert "sheets Costs, Old are not read" in cpplan.read(path).warnings[0]
    assert not cpplan.read(path, ignore=["Costs", "Old"], strict=True).warnings


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Part,Hub +X,Hub -X,Rim +X,Rim -X\nHub,0,0,7,9\nRim,9,7,0,0\n", "matrix"),
        (
            "How to use,\nSchritt 1:,Open the file.\nSchritt 2:,Press the button.\n",
            "not a task table",
        ),
        (
            "Step,Instruction\n1,Open the file first.\n2,Press the green button.\n",
            "seem to be text",
        ),
    ],
)
def test_what_is_no_task_table_is_not_scheduled(table, text, cause):
    with pytest.raises(InputError, match=cause):
        cpplan.schedule(table(text))


def test_times_from_a_hidden_column_are_warned_of(book):
    path = book(lambda sheet: setattr(sheet.column_dimensions["B"], "hidden", True), T=TASKS)
    assert "the column is hidden" in cpplan.read(path).warnings[0]


@pytest.mark.parametrize(
    ("stored", "seconds"), [(b"PT25H0M30S", 90030), (b"00:01:29.99999999999999725", 90)]
)
def test_a_strict_workbook_stores_durations_as_text(book, stored, seconds):
    path = book(T=[["task", "time"], ["a", datetime.time(12)]])
    edited(path, "xl/worksheets/sheet2.xml", b't="n"><v>0.5</v>', b't="d"><v>%b</v>' % stored)
    assert cpplan.read(path).tasks[0].time == seconds


def test_many_notes_hide_no_warning(table):
    problem = table(TABLE + ",0,\n" * 30 + "Total,5,\n")
    assert len(problem.notes) == 22 and "A35" in problem.warnings[0]
