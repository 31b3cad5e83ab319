"""Rules, changeovers, stations, CAD paths and attributes: read, checked and written."""

import json
import pickle
from fractions import Fraction

import pytest

import cpplan
from cpplan import Changeover, InputError, LineRule, Problem, Task
from cpplan.domain.problem import place_of, unchecked_problem

LINE = """\
stations 5
tasks a, b, "c d"
task e Tool=hex5
a -> b
together(a, b)
"hot, wet": APART(a,
    "c d", e)
press: station(a, 3)
station(e, 2, 5)
changeover a b 12
changeover "c d" a 0.5
"""
PRODUCT = """\
cad "in/lamp v2.step"
part bolt "M5 bolt" Tool=hex5 time=soon
part nut
task l joins=bolt,nut
changeover bolt nut 3
"""


def stated(problem):
    rules = [(r.kind, r.tasks, r.stations, r.label) for r in problem.rules]
    return rules, problem.changeovers, problem.stations, problem.cad, problem.parts, problem.tasks


def test_the_language_states_rules_and_costs():
    problem = cpplan.parse(LINE)
    assert stated(problem)[:3] == (
        [
            ("together", ("a", "b"), None, None),
            ("apart", ("a", "c d", "e"), None, "hot, wet"),
            ("station", ("a",), (3, 3), "press"),
            ("station", ("e",), (2, 5), None),
        ],
        (Changeover("a", "b", 12), Changeover("c d", "a", Fraction(1, 2))),
        5,
    )
    assert problem.rules[2].to_json() == {"line": 8, "label": "press", "text": "station(a, 3)"}


@pytest.mark.parametrize("suffix", [".cpplan", ".json", ".csv", ".xlsx"])
@pytest.mark.parametrize("text", [LINE, PRODUCT], ids=["line", "product"])
def test_they_survive_a_conversion(tmp_path, text, suffix):
    problem = cpplan.parse(text)
    cpplan.convert(problem, tmp_path / f"p{suffix}")
    assert stated(cpplan.read(tmp_path / f"p{suffix}")) == stated(problem)


@pytest.mark.parametrize(("text", "version"), [(LINE, 2), (PRODUCT, 2), ("cycle 4\na -> b", 1)])
def test_json_has_the_lowest_version_that_holds_it(tmp_path, text, version):
    cpplan.convert(cpplan.parse(text), tmp_path / "p.json")
    assert json.loads((tmp_path / "p.json").read_text())["version"] == version


def test_the_new_words_are_still_names_of_tasks():
    text = "together -> apart\nstation: station or stations -> cad\nchangeover -> (cad)\ncad || x"
    problem = cpplan.parse(text)
    assert problem.names == ("together", "apart", "station", "stations", "cad", "changeover", "x")
    assert not problem.rules


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("together(a, z)", "unknown task z"),
        ("apart(a, b, a)", "a is named twice"),
        ("apart(a)", "two tasks or more"),
        ("apart()", "missing"),
        ("apart(a b)", "expected `,`"),
        ("station(a, 0)", "numbered from 1"),
        ("station(a, 3, 2)", "is empty"),
        ("station(a, b)", "no station number"),
        ("station(a)", "one or two numbers"),
        ("together(a, b) or apart(a, b)", "part of a condition"),
        ("not together(a, b)", "is a rule"),
        ("changeover a b -1", "negative"),
        ("changeover a b", "cost is missing"),
        ("changeover a z 1", "unknown task z"),
        ("changeover a a 1", "follow itself"),
        ("changeover b a 2", "two costs"),
        ("stations 2.5", "whole"),
        ("stations 0", "1 or more"),
    ],
)
def test_a_bad_statement_is_refused_at_its_line(line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        cpplan.parse(f"tasks a, b\nchangeover b a 1\n{line}")
    assert caught.value.line == 3


def test_the_rules_and_changeovers_of_a_product_name_parts():
    with pytest.raises(InputError, match="l is a liaison"):
        cpplan.parse(PRODUCT + "station(l, 1)")
    with pytest.raises(InputError, match="unknown part l"):
        cpplan.parse(PRODUCT + "changeover l nut 1")


def test_a_problem_built_in_code_is_checked_too():
    problem = Problem(["a", "b"], rules=["press: station(a, 2)", LineRule("apart", ["a", "b"])])
    assert [(r.line, r.text) for r in problem.rules] == [(1, "station(a, 2)"), (2, "apart(a, b)")]
    for bad in (
        {"rules": ["a -> b"]},
        {"rules": [LineRule("near", ("a", "b"))]},
        {"rules": [LineRule("station", ("a",))]},
        {"changeovers": [Changeover("a", "b", -1)]},
        {"changeovers": [("a", "b", 1)]},
        {"stations": True},
        {"cad": 3},
    ):
        with pytest.raises(InputError):
            Problem(["a", "b"], **bad)


def test_attributes_keep_their_spelling_and_match_in_any_case():
    task = pickle.loads(pickle.dumps(Task("a", time=0.1, attributes={"Load": "2.5"})))
    assert task.attributes == {"Load": "2.5"} and task.time == Fraction(1, 10)
    assert task.attributes["LOAD"] == task.attributes.get("load") == "2.5"
    assert "load" in task.attributes and "lead" not in task.attributes
    assert task.number("load") == Fraction(5, 2) and task.attributes.get("lead") is None
    both = Task("a", attributes={"k": "1", "K": "2"}).attributes
    assert (both["k"], both["K"]) == ("1", "2")


def test_an_attribute_has_a_place_that_is_no_part_of_equality(tmp_path):
    problem = cpplan.parse(LINE)
    assert place_of(problem, "e", "tool") == (3, "")
    cpplan.convert(problem, tmp_path / "p.xlsx")
    table = cpplan.read(tmp_path / "p.xlsx")
    for each in (table, table.replace(cycle=3), unchecked_problem(table, cycle=3)):
        assert place_of(each, "e", "TOOL") == (5, "Tasks!E5")
    assert place_of(Problem(["a"]), "a", "tool") == (0, "")
    assert Problem(**{name: getattr(table, name) for name in Problem._fields}) == table
