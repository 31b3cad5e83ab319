import re
from base64 import b64decode

import pytest

import cpplan

WHEEL = cpplan.read("example:front-wheel")


def pictures_in(html):
    return [b64decode(data).decode() for data in re.findall(r'base64,([^"]*)', html)]


@pytest.mark.parametrize(
    ("make", "in_picture", "in_table"),
    [
        (lambda: cpplan.solve(WHEEL, require="width >= 4"), "critical path", "width &gt;= 4"),
        (lambda: WHEEL, "one alternative", "9 tasks, 7 conditions"),
        (lambda: cpplan.read("example:four-parts"), "liaison", "4 parts"),
        (lambda: cpplan.balance(cpplan.read("example:gear-pump")), "housing", "<td>60</td>"),
        (lambda: cpplan.solve(WHEEL).plan, "critical path", "<td>14</td>"),
        (lambda: cpplan.solve(cpplan.read("example:four-parts")), "critical", "makespan"),
        (lambda: cpplan.front(WHEEL, "tas", "pairs"), "pairs", "<td>7</td>"),
    ],
)
def test_an_answer_shows_as_a_picture_and_a_table(make, in_picture, in_table):
    html = make()._repr_html_()
    [picture] = pictures_in(html)
    assert in_picture in picture and in_table in html and "<table>" in html


def test_an_answer_without_a_plan_shows_why():
    assert "b -&gt; a" in cpplan.solve(cpplan.parse("a -> b\nb -> a"))._repr_html_()
    assert "least arcs" in cpplan.front(WHEEL, "tas", "pairs", require="arcs <= 1")._repr_html_()


def test_a_users_text_stays_text():
    name = "<script>alert(1)</script>"
    html = cpplan.solve(cpplan.parse(f'"{name}" -> b\nb -> "{name}"'))._repr_html_()
    assert "<script>" not in html and "&lt;script&gt;" in html


def test_large_answers_stay_short():
    problem = cpplan.generate("line", size=1000, seed=1)
    result = cpplan.solve(problem, ties="any")
    huge = result.replace(value=7**6000, measures={"sequences": 7**6000})
    comparison = cpplan.compare(random=30, engines=["sat", "graph"], objective="arcs")
    line = cpplan.balance(cpplan.generate("line", size=200), cycle=1000, ties="any")
    for answer in (result, huge, comparison, line, cpplan.front(WHEEL, "tas", "pairs")):
        assert len(repr(answer)) < 600
    assert repr(result).startswith("Solution(status='optimal', objective='arcs'")
    html = huge._repr_html_()
    assert len(html) < 400_000 and "Too large to draw whole" in html
