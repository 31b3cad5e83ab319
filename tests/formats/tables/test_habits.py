"""Habits of published tables: each is read right, or asked about."""

import pytest
from openpyxl.styles import Alignment

import cpplan
from cpplan import InputError
from tests.formats.meaning import noted, short

RIGHT = "A=4 B=2 C=3 | A>B A>C B>C"


@pytest.mark.parametrize("rule", ["|:--:|:-:|--|", "|---|:---|---:|", "+-----+---+----+"])
def test_a_markdown_table_is_read_without_its_rules_and_bold_type(table, rule):
    rows = ["| **Task** | Time | After |", "| **A** | 4 | |", "| B | 2 | `A` |", "| C | 3 | A, B |"]
    assert short(table("\n".join([rows[0], rule, *rows[1:]]), "t.md")) == RIGHT


def test_a_table_with_a_line_under_each_row_is_known_as_a_table(table):
    rows = ["", "| Task | Vorgabe |", "| A | 4 |", "| B | 2 |", ""]
    assert table("\n------------\n".join(rows), "t.txt").names == ("A", "B")


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("Tâche;Durée;Antécédents\nA;4 j;—\nB;2 j;A\nC;3 j;A, B", RIGHT),
        ("作業,時間,先行作業\nA,4,－\nB,2,A\nC,3,A・B", RIGHT),
        ("工序,时间,紧前工序\n①,4,\n②,2,①\n③,3,①②", "①=4 ②=2 ③=3 | ①>② ①>③ ②>③"),
        ("task,after\n軸・歯車,\n蓋,軸・歯車", '軸・歯車=1 蓋=1 | "軸・歯車">蓋'),
    ],
)
def test_the_signs_of_other_languages_are_read(table, text, meaning):
    assert short(table(text)) == meaning


@pytest.mark.parametrize(
    "time", ["1h 30m", "PT2H30M", "3-5", "2 to 4 days", "~3", "1'30\"", "ca. 5"]
)
def test_times_in_a_form_that_cannot_be_read_do_not_become_1(table, time):
    with pytest.raises(InputError, match="the times may be those in `Estimate`"):
        cpplan.schedule(table(f"Task,Estimate\nA,{time}\nB,{time}\n"))


@pytest.mark.parametrize("code", ["M8", "P100", "10023-4471", "2024-03-01"])
def test_codes_are_not_suspected_of_being_times(table, code):
    assert not table(f"Task,Drawing\nA,{code}\nB,{code}\n").unread


def test_min_beside_max_is_not_taken_for_minutes(table):
    text = "Task,Min,Mode,Max\nA,1,5,20\nB,2,6,30\n"
    with pytest.raises(InputError, match="`Min` may be only the least time"):
        cpplan.schedule(table(text))
    assert short(table(text, columns={"time": "Mode"})) == "A=5 B=6 |"
    assert not table("Task,Min\nA,1\nB,2\n").unread


def test_a_note_says_which_of_two_times_is_used(table):
    problem = table("Task,Observed time,Standard time\nA,4,6\nB,2,3\n")
    assert short(problem) == "A=6 B=3 |"
    assert noted(problem, "times are from `Standard time`; those in `Observed time` are not")


@pytest.mark.parametrize(
    ("heading", "role", "rows"),
    [
        ("Blocked by", "predecessors", 'C,3,"A,B"\nB,2,A\nA,4,'),
        ("Required by", "successors", 'C,3,\nB,2,C\nA,4,"B,C"'),
    ],
)
def test_a_phrase_against_the_order_of_the_rows_is_asked_about(table, heading, role, rows):
    text = f"Task,Time,{heading}\n{rows}"
    with pytest.raises(InputError, match="are they predecessors or successors"):
        table(text)
    assert short(table(text, columns={role: heading})).endswith("| A>B A>C B>C")


@pytest.mark.parametrize(
    ("column", "cause"),
    [
        (["Events", "1-2", "2-3", "1-3"], "arrows between events"),
        (["Rule", "", "must be done after task A", "only once task B is done"], "may name tasks"),
        (["Needs", "", "A", "B"], "give --column predecessors=Needs"),
    ],
)
def test_an_order_given_in_another_way_is_not_dropped(table, column, cause):
    rows = map(",".join, zip(["Task,Time", "A,4", "B,2", "C,3"], column))
    with pytest.raises(InputError, match=cause):
        table("\n".join(rows))


def test_ranges_of_stations_are_no_events(table):
    assert len(table("Task,Time,Stations\nA,4,1-2\nB,2,2-3\nC,3,1-3\n").tasks) == 3


def test_a_total_that_adds_up_the_predecessors_too_is_no_task(table):
    problem = table("Task,Time,After\n1,4,\n2,2,1\n3,3,2\nTotal,9,3\n")
    assert short(problem) == "1=4 2=2 3=3 | 1>2 2>3"
    assert noted(problem, "taken for a total")


@pytest.mark.parametrize("headings", ["From,To", "Predecessor,Successor"])
def test_a_list_of_arcs_beside_the_tasks_is_not_read_by_their_rows(table, headings):
    with pytest.raises(InputError, match="D1: these two columns seem to be a list of arcs"):
        table(f"Task,Time,,{headings}\nA,4,,A,B\nB,2,,A,C\nC,3,,,\n")


def test_predecessors_beside_successors_are_no_list_of_arcs(table):
    text = 'Task,Time,Predecessor,Successor\nB,2,A,C\nA,4,,"B,C"\nC,3,"A,B",\n'
    assert short(table(text)) == "B=2 A=4 C=3 | A>B A>C B>C"


def test_times_on_another_sheet_do_not_become_1(book):
    order = [["Task", "Title", "After"], ["A", "cut"], ["B", "bend", "A"]]
    path = book(Order=order, Study=[["Task", "Vorgabe"], ["A", 4], ["B", 2]])
    with pytest.raises(InputError, match="Study!B2: the times may be those on sheet Study"):
        cpplan.schedule(cpplan.read(path))
    assert cpplan.schedule(cpplan.read(path, columns={"time": ""})).value == 2


PLAN = [["Task", "Time", "After"], ["Footing", 5], ["Dig", 3], ["Pour", 2, "Dig"]]
PLAN += [["Walls", 6, "Footing"]]
PLANNED = "Dig=3 Pour=2 Walls=6 | Dig>Pour Dig>Walls Pour>Walls"


def test_cells_indented_by_their_format_show_a_summary(book):
    def indent(sheet):
        sheet["A3"].alignment = sheet["A4"].alignment = Alignment(indent=1)

    assert short(cpplan.read(book(indent, T=PLAN))) == PLANNED


def test_grouped_rows_that_add_up_to_the_one_above_are_asked_about(book):
    path = book(lambda sheet: sheet.row_dimensions.group(3, 4), T=PLAN)
    with pytest.raises(InputError, match="give --column outline=Task"):
        cpplan.read(path)
    assert short(cpplan.read(path, columns={"outline": "Task"})) == PLANNED
    assert len(cpplan.read(path, columns={"outline": ""}).tasks) == 4


def test_a_row_of_the_type_summary_is_no_task(table):
    with pytest.raises(InputError, match="C2: this is a summary row"):
        table("Task,Time,Type\nFooting,5,Summary\nDig,3,Task\n")


def test_a_row_with_the_dates_of_those_under_it_is_asked_about(table):
    text = (
        "ID,Duration,Start,Finish,Predecessors\n1,5,1/1/24,1/{}/24,\n"
        "2,3,1/1/24,1/3/24,\n3,2,1/4/24,1/5/24,2\n"
    )
    with pytest.raises(InputError, match="by its dates, this row may be a summary of the next 2"):
        table(text.format(5))
    assert len(table(text.format(5), columns={"outline": ""}).tasks) == 3
    assert len(table(text.format(8)).tasks) == 3


def test_an_indent_in_a_workbook_that_the_times_do_not_bear_out_is_asked_about(book):
    def indent(sheet):
        sheet["A3"].alignment = sheet["A4"].alignment = Alignment(indent=1)

    with pytest.raises(InputError, match="A2: by `Task`, this row may be a summary"):
        cpplan.read(book(indent, T=[["Task", "Time"], ["A", 9], ["B", 3], ["C", 4]]))


def test_times_with_exponents_are_known_by_their_cells(table):
    assert short(table("Task,Length (min)\nA,1.2E+01\nB,3.0e+01\n")) == "A=12 B=30 |"


def test_titles_name_the_tasks_where_the_codes_were_left_empty(table):
    problem = table("Code,Description,Time\n,dig,3\n,pour,2\n")
    assert short(problem) == "dig=3 pour=2 |"
    assert noted(problem, "`Description` is read as the tasks' names")


@pytest.mark.parametrize(
    ("mark", "hint"), [(";", "like: task;time;predecessors"), ("\t", "with tabs between them")]
)
def test_the_headings_that_are_suggested_fit_the_rows(table, mark, hint):
    with pytest.raises(InputError, match=hint):
        table("A,10,-\nB,4,A\nC,7,A\n".replace(",", mark))
