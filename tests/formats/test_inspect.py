"""`inspect` shows how a file is read, also where other commands stop."""

import pytest

import cpplan

TABLE = 'Line 3,,,\n\nOp,Time (s),Folgt,Tool\nA,20,,press\nB,35,A,\nC,15,"A, B",\nTotal,70,,\n'


def test_it_gives_the_counts_the_roles_and_what_is_skipped(cli, write):
    seen = cli("inspect", write(TABLE, "t.csv"), "--json").json
    assert (seen["tasks"], seen["conditions"], seen["total_time"]) == (3, 3, 70)
    roles = [(each["heading"], each["role"], each["guessed"]) for each in seen["columns"]]
    assert roles[1:] == [
        ("Time (s)", "time", False),
        ("Folgt", "predecessors", True),
        ("Tool", "attribute", False),
    ]
    assert [each["place"] for each in seen["skipped"]] == ["A1", "A7"]
    assert seen["first_tasks"][2] == {
        "place": "A6",
        "name": "C",
        "title": "",
        "time": 15,
        "after": ["A", "B"],
    }
    assert (seen["questions"], len(seen["warnings"])) == ([], 1)


def test_the_text_starts_with_the_counts_and_the_warnings(cli, write):
    text = " ".join(cli("inspect", write(TABLE, "t.csv")).out.split())
    assert "3 tasks, 3 conditions, a total time of 70. Warnings - C3: `Folgt`" in text
    assert (
        "predecessors (a guess)" in text and "A7 Total | 70 this row is taken for a total" in text
    )


def test_a_flag_settles_a_guess(cli, write):
    path = write(TABLE, "t.csv")
    assert cli("inspect", path, "--strict").status == 2
    seen = cli("inspect", path, "--strict", "--column", "predecessors=Folgt", "--json").json
    assert not any(column["guessed"] for column in seen["columns"])


@pytest.mark.parametrize(
    ("text", "tasks", "total", "questions"),
    [
        ("Task,Vorgabe\nA,3\nB,4\n", 2, None, ["B1: the times may be"]),
        (
            "Task,Time,After\nA,3,X\nB,4,Y\nC,1,A\n",
            3,
            8,
            ["C2: unknown task X", "C3: unknown task Y"],
        ),
        ("Task,Time,After\nA,soon,\nB,4,Y\n", 2, None, ["B2: bad time", "C3: unknown task Y"]),
        ("foo,bar\n1,2\n", 0, None, ["no heading names the task column"]),
    ],
)
def test_it_lists_the_questions_and_goes_on(cli, write, text, tasks, total, questions):
    path = write(text, "t.csv")
    seen = cpplan.inspect(path)
    assert (seen.tasks, seen.total_time, len(seen.questions)) == (tasks, total, len(questions))
    assert all(part in whole for part, whole in zip(questions, seen.questions))
    assert cli("inspect", path).status == 0 and cli("schedule", path).status == 2


def test_any_format_and_any_problem_can_be_inspected(write):
    seen = cpplan.inspect(write("task a time=2\ntasks b, c\na or b -> c\nsetting zone side"))
    assert (seen.tasks, seen.conditions, seen.total_time, seen.columns) == (3, 1, 4, ())
    assert (seen.first_tasks[2].after, seen.settings) == (("a or b",), ("zone side",))
    assert cpplan.inspect(cpplan.parse("a -> b")).conditions == 1
    assert cpplan.inspect(cpplan.read(write(TABLE, "t.csv"), skip=6)).tasks == 2


def test_a_question_of_a_graph_is_listed(write):
    seen = cpplan.inspect(write("digraph { a -> b [label=SS] }", "g.dot"))
    assert seen.tasks == 2 and "no plain arc" in seen.questions[0]


def test_a_file_that_is_no_table_at_all_is_refused(cli, write):
    run = cli("inspect", write("@startgantt\n[A] lasts 2 days\n@endgantt\n", "chart.txt"))
    assert run.status == 2 and "PlantUML" in run.err
