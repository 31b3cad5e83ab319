"""`learn` and `ask` on files as people keep them."""

import csv
import io
from pathlib import Path

import pytest

import cpplan
from cpplan.checkers.records import require_vouched
from cpplan.domain.line.evidence import WorkRecord
from cpplan.domain.order import Order

KETTLE = ("example:kettle", "--record", "example:kettle")
TASKS = 'task a "Fit lock"\ntask b "Hang panel"\ntask c\ntask d\n'


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


@pytest.mark.parametrize("suffix", [".cpplan", ".json", ".csv", ".tsv", ".xlsx"])
def test_assumed_and_confirmed_arcs_are_marked_and_read_back(suffix, cli, write, tmp_path):
    tasks, out = write(TASKS + "c -> d"), tmp_path / f"out{suffix}"
    record = write("task,station\na,1\nb,1\nc,2\nd,2\n", "line.csv")
    answers = write("before,after,needed\na,b,yes\n", "answers.csv")
    run = cli("learn", tasks, "--record", record, "--answers", answers, "-o", out, "--json")
    assert run.json["arcs"] == [["a", "b"], ["b", "c"], ["c", "d"]]
    labels = {each.text: each.label for each in cpplan.read(out).conditions}
    assert labels == {"c -> d": None, "a -> b": "confirmed", "b -> c": "assumed"}
    again = cpplan.learn(cpplan.read(out), [list("abcd"), list("acbd")])
    assert again.assumed == (("a", "c"), ("b", "d")) and "learned anew" in str(again.notes)


def test_a_format_without_labels_says_so(cli, tmp_path):
    assert "cannot mark" in cli("learn", *KETTLE, "-o", tmp_path / "out.alb").err


@pytest.mark.parametrize(
    "record",
    [
        "Task;Station;Seq\nd;2;2\nc;2;1\na;1;2\nb;1;1\n",
        "Routing of 2024\n\nOp,Station\nc,ST20\nd,ST20\nb,ST10\na,ST10\n",
        "step,task\n2,a\n1,b\n3,c\n4,d\n",
        '{"sequence": ["b", "a", "c", "d"]}',
        '{"stations": [["b", "d"], ["a", "c"]], "sequence": ["b", "a", "c", "d"], '
        '"return_leg": ["c", "d"], "shape": "u"}',
    ],
)
def test_a_record_is_a_line_or_a_sequence(record, write):
    learned = cpplan.learn(cpplan.parse(TASKS), write(record, "record.csv"))
    assert set(learned.arcs) == {("b", "a"), ("a", "c"), ("c", "d")}


@pytest.mark.parametrize(
    ("conditions", "records", "answers", "said"),
    [
        ("b -> a", ["abcd"], {}, 'record 1 breaks the condition `b -> a` (line 5): it has a "Fit'),
        ("c or d -> a", ["abcd"], {}, "record 1 breaks the condition `c or d -> a`"),
        ("", ["abc"], {}, "no record has d"),
        ("", ["abd", "bcd", "cad"], {}, "the records contradict each other"),
        ("", ["abd", "acd"], {}, "no record has both of these tasks, so their order is a guess: b"),
        ("", ["abcd"], {("d", "c"): True}, "record 1 has them the other way round"),
    ],
)
def test_a_contradiction_or_a_gap_is_named(conditions, records, answers, said):
    problem = cpplan.parse(TASKS + conditions)
    learned = cpplan.learn(problem, [list(each) for each in records], answers=answers)
    assert not learned.safe and said in " ".join(learned.warnings)
    assert cpplan.check(learned.problem).status == "feasible"
    with pytest.raises(cpplan.InputError):
        cpplan.learn(problem.replace(strict=True), map(list, records), answers=answers)


def test_the_order_that_was_given_up_is_asked_first():
    problem, records = cpplan.parse(TASKS), [list("abd"), list("bcd"), list("cad")]
    first = cpplan.ask(problem, records, cycle=2).questions[0]
    answers = {(first.before, first.after): False}
    assert cpplan.ask(problem, records, cycle=2, answers=answers).safe


def test_a_no_frees_what_follows_from_it_and_nothing_that_is_needed():
    answers = {("a", "b"): True, ("a", "c"): False, ("c", "d"): False}
    learned = cpplan.learn(cpplan.parse(TASKS + "c -> d"), [list("abcd")], answers=answers)
    assert set(learned.arcs) == {("a", "b"), ("b", "d"), ("c", "d")}
    assert "c before d is said not to be needed" in learned.warnings[0]


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("before,after,needed\na,b,perhaps\n", "C2: cannot use `perhaps`"),
        ("before,after,needed\na,x,no\n", "B2: unknown task x"),
        ("before,after,needed\na,b,no\na,b,yes\n", "disagree"),
        ("before,after,needed\na,b,yes\nb,a,yes\n", "close a cycle"),
        ("from,to\na,b\n", "no table here has the columns"),
    ],
)
def test_bad_answers_are_refused_with_their_place(table, said, cli, write):
    record = write("task\na\nb\nc\nd\n", "record.csv")
    run = cli("learn", write(TASKS), "--record", record, "--answers", write(table, "a.csv"))
    assert run.status == 2 and said in run.err


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_table_of_questions_is_filled_in_and_read_back(suffix, cli, write, tmp_path):
    asking, first = ("ask", *KETTLE, "--cycle", 60, "--json"), tmp_path / "first.csv"
    asked = cli(*asking, "--limit", 3, "-o", first).json
    rows = rows_of(first)
    assert [row["after"] for row in rows] == [each["after"] for each in asked["questions"]]
    assert len(rows) == 3 and rows[0]["question"].startswith(f'Must {rows[0]["before"]} "')
    lines = [f"{row['before']};{row['after']};No;asked W01" for row in rows]
    text = "\n".join(["Answers of May", "", "Before;After;NEEDED;who", *lines])
    filled, second = write(text.encode("utf-16"), "filled.csv"), tmp_path / f"second{suffix}"
    better = cli(*asking, "--answers", filled, "-o", second).json
    assert better["value"] < asked["value"] and better["bound"] == asked["bound"]
    assert cli(*asking, "--answers", second).json["value"] == better["value"]
    assert suffix == ".xlsx" or rows_of(second)[0]["who"] == "asked W01"
    assert "would overwrite 3 answers" in cli(*asking, "-o", second).err
    assert "would overwrite an input" in cli(*asking, "--answers", second, "-o", second).err


def test_limit_is_both_a_count_and_a_rule(cli):
    run = cli("ask", *KETTLE, "--cycle", 60, "--limit", 1, "--limit", "station=20", "--json")
    assert len(run.json["questions"]) == 1
    assert {"name": "limit", "value": "station=20"} in run.json["settings"]


def test_names_and_titles_stay_text(tmp_path):
    problem = cpplan.parse('task "=1" time=2\ntask 007 time=2\ntasks "1-2", d')
    records, path = [problem.names], tmp_path / "q.csv"
    (question,) = cpplan.ask(problem, records, stations=2, output=path).questions
    path.write_text(path.read_text().replace("?,,", "?,no,"))
    assert (question.before, question.after) == ("007", "1-2")
    assert cpplan.ask(problem, records, stations=2, answers=path).value == 3


class Terminal(io.StringIO):
    """Typed replies. Before each, it notes how many answers have been saved."""

    def __init__(self, typed, path):
        super().__init__(typed)
        self.path, self.saved = path, []

    def isatty(self):
        return True

    def readline(self):
        self.saved.append([row["needed"] for row in rows_of(self.path)])
        return super().readline()


def test_an_interview_saves_each_answer_at_once_and_goes_on_later(cli, tmp_path, monkeypatch):
    path = tmp_path / "answers.csv"
    asking = ("ask", *KETTLE, "--stations", 5, "--interactive", "-o", path)
    assert "needs a terminal" in cli(*asking).err
    monkeypatch.setattr("sys.stdin", typed := Terminal("y\nwhat\ns\ny\nu\nn\n", path))
    run = cli(*asking)
    assert run.status == 0 and "Must " in run.out
    assert typed.saved == [[], *[["yes"]] * 3, ["yes", "yes"], ["yes"], ["yes", "no"]]
    monkeypatch.setattr("sys.stdin", Terminal("y\n" * 5, path))
    assert "has 3 answers" in cli(*asking, "--limit", 1).out


def test_a_time_limit_of_nothing_gives_no_false_claim():
    asked = cpplan.ask(cpplan.read("example:kettle"), "example:kettle", stations=5, time_limit=0)
    assert asked.stopped == "time" and asked.bound <= 59 <= 69 <= asked.value


def test_the_checker_refuses_an_order_that_nothing_vouches_for():
    with pytest.raises(cpplan.EngineError):
        require_vouched(Order("abc", [("a", "b")]), [WorkRecord("", tuple("abc"))], [], [], ())


def test_the_washers_four_routings_save_stations(shared, cli, tmp_path):
    routings = sorted(Path(shared, "cases/washer").glob("routing-*.csv"))
    run = cli("learn", routings[-1], "--record", *routings, "-o", tmp_path / "w.csv", "--json")
    assert run.json["safe"] and run.json["warnings"] == []
    line = cpplan.balance(cpplan.read(tmp_path / "w.csv"), cycle=67.5, ties="any")
    truth = cpplan.read(shared / "cases/washer/washer.xlsx")
    assert line.value < 28 and cpplan.verify(truth, sequence=line.sequence).valid


def test_a_limit_before_the_records_are_compared_is_no_answer(cli, monkeypatch):
    monkeypatch.setattr("cpplan.api.plant.records._GRACE_SECONDS", 0)
    run = cli("learn", *KETTLE, "--time-limit", 0)
    assert run.status == 3 and "before the records were compared" in run.err


def test_the_terminal_and_the_table_ask_alike(cli, tmp_path):
    run = cli("ask", *KETTLE, "--cycle", 60, "-o", tmp_path / "q.csv")
    shown, rows = " ".join(run.out.split()), rows_of(tmp_path / "q.csv")
    assert rows and all(row["question"] in shown for row in rows)


def test_ask_says_when_it_has_no_question_or_lists_too_few(cli, write, tmp_path):
    assert "no new question" in cli("ask", *KETTLE, "--cycle", 999, "-o", tmp_path / "q.csv").out
    # Any better line has to reverse at least two pairs of this routing.
    routing = write("task,time\na,4\nb,5\nc,2\nd,7\ne,8\nf,3\n", "r.csv")
    asking = ("ask", routing, "--record", routing, "--stations", 2)
    assert "needs more answers" in cli(*asking, "--limit", 1).out
    assert "needs more answers" not in cli(*asking).out


def test_ask_does_not_call_a_column_unused_that_a_keyword_uses():
    freezer = cpplan.read("example:chest-freezer")
    asked = cpplan.ask(freezer, [freezer.names], cycle=90, limit=0, unattended="Machine (s)")
    assert freezer.warnings and not asked.warnings
