"""Tables as people keep them: totals, remarks, a takt above, and lists in shorthand."""

import pytest

import cpplan
from cpplan import InputError
from tests.formats.meaning import noted, short

TABLE = 'Task,Time,After\nA,2,\nB,3,A\nC,4,"A, B"\n'
RIGHT = "A=2 B=3 C=4 | A>B A>C B>C"


@pytest.mark.parametrize(
    "below",
    [
        ",9,\n",
        "Toplam süre,9,-\n",
        "合计,9,\n",
        "Yhteensä,9,\n",
        "Σ,9,\n",
        "Total,9,\n\nComments:,,\n",
        "Total,9,\nAverage,3,\nStations needed,2,\nEfficiency,85%,\n",
        "\nDemand,400,\nAvailable time (s),28800,\n",
        "Source: a study of 2019,,\n",
        "* to be timed again,,\n",
    ],
)
def test_totals_and_remarks_are_no_tasks(table, below):
    problem = table(TABLE + below)
    assert (short(problem), problem.unread) == (RIGHT, ())
    assert len(problem.notes) == len(below.strip().replace("\n\n", "\n").split("\n"))


def test_sections_may_have_titles_and_subtotals(table):
    rows = ",Frame,,\n10,cut,2,\n20,bend,3,10\n,Subtotal,5,\nWheels,,,\n30,lace,4,20\n,,4,\n,,9,\n"
    assert short(table("Op,Description,Time,After\n" + rows)) == "10=2 20=3 30=4 | 10>20 20>30"


def test_a_row_that_may_be_a_total_or_a_task_is_asked_about(table):
    text = "Task,Time,After\ncut,2,\nbend,3,cut\ndrill,4,cut\n{},9,\n"
    with pytest.raises(InputError, match="A5: `cure` takes as long as all others together"):
        cpplan.schedule(table(text.format("cure")))
    assert cpplan.schedule(table(text.format('"""cure"""'))).value == 9


def test_a_time_without_a_name_that_is_no_sum_is_refused(table):
    with pytest.raises(InputError, match="A5: this task has no name"):
        table(TABLE + ",10,\n")


@pytest.mark.parametrize(
    "cell", ["[A, B]", "['A', 'B']", "{A,B}", "AB", "A-B", "Task A, Task B", "A、B"]
)
def test_a_list_may_be_in_shorthand(table, cell):
    assert short(table(TABLE.replace("A, B", cell))) == RIGHT


@pytest.mark.parametrize("cell", ["[]", "()", "-1", "ninguna", "なし", "Start"])
def test_there_are_many_ways_to_say_none(table, cell):
    assert short(table(TABLE.replace("A,2,", f"A,2,{cell}"))) == RIGHT


@pytest.mark.parametrize("cell", ["A-C", "ABX", "A/B"])
def test_no_hint_drops_a_part_of_a_list(table, cell):
    with pytest.raises(InputError, match="C5: unknown task") as raised:
        table(f"{TABLE}D,1,{cell}\n")
    assert "Did you mean" not in raised.value.hint


def test_a_word_for_none_may_be_names_run_together(table):
    with pytest.raises(InputError, match="`NA` is ambiguous beside `AB`"):
        table("task,after\nA,\nB,\nN,AB\nO,NA\n")


def test_a_list_that_was_stored_as_one_number_is_read_or_explained(book):
    rows = [["Op", "After"], [130], [140], [150]]
    problem = cpplan.read(book(T=[*rows[:3], [150, 130140]]))
    assert short(problem).endswith("| 130>150 140>150") and noted(problem, "the list 130, 140")
    with pytest.raises(InputError, match="If `130, 140` was meant"):
        cpplan.read(book(T=[*rows[:3], [150, 130.14]]))


@pytest.mark.parametrize(
    "above",
    [
        "Takt time: 6 s",
        "Takt (s),,6",
        "Line 3 - takt 6 s",
        "Target cycle time,0.1,min",
        "Tiempo de ciclo,6",
        "Demand,Taktzeit\n400,6",
        "Customer takt [s],6\nTotal cycle time,9",
    ],
)
def test_a_takt_above_the_table_is_used_with_a_note_unless_a_flag_gives_one(cli, write, above):
    path = write(f"{above}\n\n{TABLE.replace('Time', 'Time (s)')}", "t.csv")
    run = cli("balance", path, "--json")
    assert run.json["value"] == 2
    assert "6 is taken for the cycle time" in run.json["notes"][0] and "note: " in run.err
    assert cli("balance", path, "--cycle", 9, "--json").json["value"] == 1
    assert cli("balance", path, "--stations", 3, "--json").json["value"] == 4


@pytest.mark.parametrize(
    "above", ["Takt,6\nCycle time,7", "Takt = 27000/420", "Takt (min),1", "Cycles observed,10"]
)
def test_a_doubtful_takt_is_not_used(table, above):
    assert table(f"{above}\n\n{TABLE}").cycle is None


@pytest.mark.parametrize(
    ("beside", "cycle"), [(",,Taktzeit,6", 6), (",,Takt time: 6", 6), (",Cycle time,1,2", None)]
)
def test_a_takt_is_used_if_a_gap_parts_it_from_the_headings(table, beside, cycle):
    assert table(TABLE.replace("After", f"After{beside}")).cycle == cycle


TASKS = [["Task", "Time"], ["A", 2], ["B", 3], ["C", 4]]
ARCS = [["A", "B"], ["A", "C"], ["B", "C"]]


@pytest.mark.parametrize(
    "rows",
    [
        [["From", "To"], *ARCS],
        [["Predecessor", "Successor", "Type", "Lag"], *([*arc, "FS", 0] for arc in ARCS)],
        [["Links of line 3"], [], ["Hasta", "Desde"], *(arc[::-1] for arc in ARCS)],
        [["Task", "Predecessors"], ["B", "A"], ["C", "A, B"]],
    ],
)
def test_arcs_may_have_a_sheet_of_their_own(book, rows):
    problem = cpplan.read(book(Sheet2=rows, Sheet1=TASKS))
    assert short(problem) == RIGHT and noted(problem, "are read as arcs")


@pytest.mark.parametrize(
    "rows",
    [
        ARCS,
        [["Mistä", "Mihin"], *ARCS],
        [["", "A", "B", "C"], ["A", 0, 1, 1], ["B", 0, 0, 1], ["C", 0, 0, 0]],
    ],
)
def test_a_sheet_that_may_give_the_order_is_not_passed_over(book, rows):
    path = book(Sheet1=TASKS, Sheet2=rows)
    with pytest.raises(InputError, match="(?s)sheet Sheet2 may give the order.*--ignore Sheet2"):
        cpplan.read(path)
    assert noted(cpplan.read(path, ignore="sheet2"), "sheet Sheet2 is ignored")


def test_a_lag_on_a_sheet_of_arcs_is_refused(book):
    with pytest.raises(InputError, match="Links!C2: this link has `Lag` 2"):
        cpplan.read(book(T=TASKS, Links=[["From", "To", "Lag"], ["A", "B", 2]]))


def test_a_list_that_may_have_lost_a_zero_is_pointed_out(table):
    text = "task;after\n1;\n2;\n10;\n11;{}\n"
    assert noted(table(text.format("2,1")), "what a spreadsheet left of `2,10`")
    with pytest.raises(InputError, match="B5: `1,1` may be what a spreadsheet left of `1,10`"):
        table(text.format("1,1"))


def test_a_sentence_under_tasks_with_codes_is_a_remark_even_without_times(table):
    assert table("task,after\nA,\nB,A\nC,B\nPrepared on the night shift,\n").names == (
        "A",
        "B",
        "C",
    )
