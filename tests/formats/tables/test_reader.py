import datetime
from fractions import Fraction

import pytest

import cpplan
from cpplan import InputError

CLEAN = 'task,time,predecessors\n1,90,\n2,2.5,1\n3,1200,"1, 2"\n'


def gist(problem):
    return {task.name: task.time for task in problem.tasks}, [c.text for c in problem.conditions]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        "Task No.;Duration [s];Immediate Predecessors\r\n1;90;-\r\n2;2,5;1\r\n3;1.200;1,2\r\n",
        "Line 4\n\n,ID,TIME,Depends on\n,1.0,1:30,none\n,,,\n,2.0,2.5,1.0\n,3.0,20:00,1 2\n",
        'op,time,preds\n,s,\n1,90 s,0\n2,2.5 s,01\n3,"1,200 s",1;2\nTotal,1292.5,\n',
        "task\ttime\tpredecessor 1\tpredecessor 2\n1\t90\n2\t2.5\t1\n3\t1\u00a0200\t1\t2\n",
        "task,time,after\n,-,\n1E+00,90,\n２,2.5,1\n3,1200,1 2\n",
        "task,time,successors\n1,90,2 3\n2,2.5,3\n3,1200,\n",
        "No.,Task,Time,After\n7,1,90,\n8,2,2.5,1\n9,3,1200,“1” “2”\n",
    ],
)
@pytest.mark.parametrize("name", ["t.csv", "t.txt"])
def test_a_table_as_people_save_it_gives_the_clean_result(table, text, name):
    times = {"1": 90, "2": Fraction(5, 2), "3": 1200}
    assert gist(table(text, name)) == (times, ["1 -> 2", "1 -> 3", "2 -> 3"])


@pytest.mark.parametrize(
    ("cell", "conditions"),
    [
        ("(a OR b) and c", ["(a or b) and c -> z"]),
        ("a, (b or c)", ["a -> z", "b or c -> z"]),
        ("(a, b) or c", ["(a and b) or c -> z"]),
        ("Drill and tap, a", ['"Drill and tap" -> z', "a -> z"]),
        ("a or Drill and tap", ['a or "Drill and tap" -> z']),
        ("a\nb", ["a -> z", "b -> z"]),
    ],
)
def test_a_cell_of_predecessors_is_a_list_or_an_expression(table, cell, conditions):
    problem = table(f'task,predecessors\na,\nb,\nc,\nDrill and tap,\nz,"{cell}"\n')
    assert gist(problem)[1] == conditions


def test_a_column_of_or_predecessors_lists_alternatives(table):
    problem = table("task;AND predecessors;OR predecessors\na\nb\nc\nd;a;b, c\n")
    assert gist(problem)[1] == ["a -> d", "b or c -> d"]


def test_other_columns_are_the_title_and_attributes(table):
    (task,) = table("ID;Task name;Time;Tool;Weight;Std dev\n1;Fit;2;press;2,5;0,5\n").tasks
    assert (task.name, task.title) == ("1", "Fit")
    assert task.attributes == {"Tool": "press", "Weight": "2.5", "sd": "0.5"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('task,time\na,"1,200"\n', "B2: bad time: 1,200 is ambiguous"),
        ("task;time\na;1.200\n", "B2: bad time: 1.200 is ambiguous"),
        ("task,time\na,5 s\nb,2 min\n", "B3: this time is not in the same unit"),
        ("task,time (min)\na,2\nb,1:30\n", "B3: this time is not in the same unit"),
        ("task,time\na,5\nb,\n", "B3: this task has no time"),
        ("task,time\na,5\n,3\n", "A3: this task has no name"),
        ("task,time\na,5\na,3\n", "A3: task a is declared twice"),
        ("task;after\n1;\n2;\n1,2;\n3;1,2\n", "B5: `1,2` is ambiguous"),
        ('task,after\n1,\n2,\n3,\n4,"1, 2 or 3"\n', "B5: a list with an `or`"),
        ("task,after\n1,\n2,\n3,1,2\n", "C4: this row has more cells"),
        ("task,after,tool\n1,,x\n2,,\n3,1,2,\n", "D4: this row has more cells"),
        ("task,after\ncover,\nb,covr\n", "(?s)B3: unknown task covr.*Did you mean cover"),
        ("task,time (s),time (min)\na,60,1\n", "C1: the time column may be"),
        ("foo,bar\n1,2\n", "no heading names the task column"),
        ("task,time\n", "no tasks under these headings"),
        ("task\na\n\ncondition\na -> x\n", "A5: unknown task x"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named_with_its_cell(table, text, message):
    with pytest.raises(InputError, match=message):
        table(text)


def test_flags_name_columns_and_settle_the_decimal_mark(cli, write):
    path = write("Was;Takt;Braucht\na;1.200;\nb;1;a\n", "t.csv")
    flags = ["--column", "task=Was", "--column", "time=takt", "--column", "predecessors=Braucht"]
    for mark, makespan in (("comma", 1201), ("point", 2.2)):
        run = cli("solve", path, *flags, "--decimal", mark, "--json")
        assert run.json["measures"]["makespan"] == makespan
    assert "no column has the heading Wer" in cli("solve", path, "--column", "task=Wer").err
    assert "is for task tables" in cli("solve", "example:front-wheel", "--sheet", "x").err


def test_a_table_without_predecessors_gets_a_note(table):
    (note,) = table("task,time\na,3\nb,4\n").notes
    assert "--column predecessors=" in note


def test_a_second_sheet_holds_free_conditions(book):
    tasks = [["Task", "Time"], [7.0, 2], [8, 3]]
    rules = [["Label", "Condition", "Why"], ["apart", "7 || 8", "heat"], [None, "cycle 9"]]
    problem = cpplan.read(book(Notes=[["By the night shift"]], Line=tasks, More=rules))
    (condition,) = problem.conditions
    assert (condition.label, condition.text, condition.place) == ("apart", "7 || 8", "More!B2")
    assert (problem.names, problem.cycle) == (("7", "8"), 9)
    assert ["sheet Notes is not read" in warning for warning in problem.warnings] == [True]


def test_of_two_task_tables_one_must_be_named(book):
    path = book(Old=[["task", "time"], ["a", 1]], New=[["task", "time"], ["a", 2]])
    with pytest.raises(InputError, match="any of these sheets may hold the tasks: Old, New"):
        cpplan.read(path)
    assert cpplan.read(path, sheet="new").tasks[0].time == 2


def test_a_list_that_the_spreadsheet_took_for_a_number_is_explained(book):
    with pytest.raises(InputError, match=r"(?s)T!B4: unknown task 1.2.*took `1,2` for one number"):
        cpplan.read(book(T=[["task", "after"], [1], [2], [3, 1.2]]))


def test_a_time_that_the_spreadsheet_took_for_hours_is_asked_about(book):
    path = book(T=[["task", "time"], ["a", datetime.time(1, 30)]])
    with pytest.raises(InputError, match="T!B2: 01:30 is ambiguous"):
        cpplan.read(path)
    assert [cpplan.read(path, clock=c).tasks[0].time for c in ("mm:ss", "h:mm")] == [90, 5400]


def test_free_conditions_may_stand_in_a_column_beside_the_tasks(table):
    problem = table("task,time,Constraints\na,1,a || b\nb,2,\n,,not (b -> a)\n")
    assert (gist(problem)[1], problem.notes) == (["a || b", "not (b -> a)"], ())
    assert table("task,condition\na,worn\n").tasks[0].attributes == {"condition": "worn"}


@pytest.mark.parametrize(
    "heading",
    [
        "Predecessors (if any)",
        "Predecessors if any",
        "Predecessors (comma or space separated)",
        "Predecessors (ID or name)",
        "Predecessors (any order)",
        "Predecessors (use or for alternatives)",
        "Predecessors (AND/OR)",
        "Must be done after",
        "Tasks that must precede this task",
    ],
)
def test_a_chance_word_in_a_heading_does_not_make_a_list_a_choice(table, heading):
    assert gist(table(f"task;{heading}\na\nb\nc;a, b\n"))[1] == ["a -> c", "b -> c"]


@pytest.mark.parametrize(
    "heading",
    ["OR-predecessors", "Predecessors (OR)", "Predecessors (one of)", "Predecessors (any)"],
)
def test_a_heading_can_say_that_one_predecessor_is_enough(table, heading):
    assert gist(table(f"task;{heading}\na\nb\nc;a, b\n"))[1] == ["a or b -> c"]


@pytest.mark.parametrize(
    "name", ["Total time (s):", "Sum of task times", "Sub-total", "Cycle time", "Takt time [s]"]
)
def test_a_figure_under_the_table_is_no_task(table, name, tmp_path):
    problem = table(f"{CLEAN}\n{name},60,\n")
    assert problem.names == ("1", "2", "3")
    assert "A6: this row is taken for" in problem.notes[0]
    cpplan.convert(cpplan.Problem(tasks=[name]), tmp_path / "kept.csv")
    assert cpplan.read(tmp_path / "kept.csv").names == (name,)


@pytest.mark.parametrize("name", ["Total flush", "Sump", "Cycle", "Σ"])
def test_a_task_may_start_like_a_total(table, name):
    problem = table(f"{CLEAN}{name},60,\n")
    assert (problem.names[-1], bool(problem.warnings)) == (name, name == "Total flush")


def test_a_total_under_an_unknown_name_is_pointed_out(table):
    (note,) = table(f"{CLEAN}Yhteensä,1292.5,\n").notes
    assert "A5: `Yhteensä` takes as long as all others together" in note
    assert not table(f"{CLEAN}cure,1292.5,3\n").notes


def test_clock_times_under_a_heading_in_minutes_are_said_to_be_seconds(table):
    problem = table("task,Time (min),after\na,1:30,\nb,2:00,a\n")
    assert gist(problem)[0] == {"a": 90, "b": 120}
    assert "B2: times like 1:30 become seconds" in problem.notes[0]


def test_a_total_may_be_labelled_in_any_column(table):
    problem = table("task,what,time,after\na,fit,1,\nb,test,2,a\n,TOTAL (s),3,\n")
    assert problem.names == ("a", "b")
    assert "taken for a total" in problem.notes[0]
