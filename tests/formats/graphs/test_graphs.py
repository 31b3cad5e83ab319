from fractions import Fraction

import networkx
import pytest

import cpplan
from cpplan import InputError
from tests.formats.meaning import noted, short

GRAPHML = """<?xml version="1.0" encoding="{}"?>
<graphml><key id="t" for="node" attr.name="Duration" attr.type="double"><default>2</default></key>
<key id="l" for="node" attr.name="label" attr.type="string"/>
<graph edgedefault="directed">
<node id="n0"><data key="l">Fräsen</data><data key="t">0.1</data></node>
<node id="n1"><data key="l">b</data></node><edge source="n0" target="n1"/>
</graph></graphml>"""
PLAIN = GRAPHML.format("utf-8")


def test_dot_gives_tasks_times_titles_attributes_and_arcs(write):
    text = """// A stand
    digraph "stand" { rankdir=LR; node [shape=box, time=2]
      base [label="Weld the\\nbase", time=2.5, tool=torch]
      base -> {post "top cap"} [color=red]
      subgraph cluster_0 { lamp -> post [dir=back] }
      lamp -> base [style=invis]
    }"""
    problem = cpplan.read(write(text, "stand.txt"))
    assert short(problem) == 'base=2.5 post=2 top cap=2 lamp=2 | base>"top cap" base>post post>lamp'
    assert problem.tasks[0] == cpplan.Task("base", "Weld the base", 2.5, {"tool": "torch"})
    assert noted(problem, "the invisible edge lamp -> base is no arc")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("digraph {\n a -> ;\n}", "g.dot:2:1: DOT syntax error"),
        ("digraph { 1a -> b }", "syntax ambiguity"),
        ("graph { a -- b }", "undirected"),
        ("digraph { a -> b [dir=both] }", "no direction"),
        ("digraph { a -> b [label=SS] }", "(?s)may be no plain arc.*ignore='label'"),
        ("digraph { a [time=3]; a -> b }", "node b has no time"),
        ("digraph { a }\ndigraph { b }", "g.dot:2:1: a second graph"),
    ],
)
def test_a_fault_in_dot_is_named_and_nothing_is_printed(write, capfd, text, cause):
    with pytest.raises(InputError, match=cause):
        cpplan.read(write(text, "g.dot"))
    assert capfd.readouterr() == ("", "")


def test_numbers_in_labels_are_asked_about(write):
    path = write('digraph { t1 [label="T1\\n5 min"]; t2 [label="T2 (2 min)"]; t1 -> t2 }', "g.gv")
    with pytest.raises(InputError, match="columns={'time': 'label'}"):
        cpplan.schedule(cpplan.read(path))
    assert short(cpplan.read(path, columns={"time": "label"})) == "t1=5 t2=2 | t1>t2"


@pytest.mark.parametrize("encoding", ["utf-8", "ISO-8859-1", "utf-16"])
def test_graphml_is_read_in_the_encoding_that_it_declares(write, encoding):
    problem = cpplan.read(write(GRAPHML.format(encoding).encode(encoding), "g.graphml"))
    assert short(problem) == "Fräsen=0.1 b=2 | Fräsen>b"
    assert problem.tasks[0].time == Fraction(1, 10) and noted(problem, "`Duration` is read as")


def test_a_saved_line_reads_back_as_its_plan(cli, tmp_path):
    path = tmp_path / "line.graphml"
    line = cli("balance", "example:desk-fan", "--cycle", 100, "-o", path, "--json").json
    problem, fan = cpplan.read(path), cpplan.read("example:desk-fan")
    assert {(t.name, t.title, t.time) for t in problem.tasks} == {
        (t.name, t.title, t.time) for t in fan.tasks
    }
    assert sorted(list(c.formula) for c in problem.conditions) == sorted(line["arcs"])
    assert problem.cycle == 100


def test_weights_are_asked_about(tmp_path):
    graph, path = networkx.DiGraph(), tmp_path / "g.xml"
    graph.add_nodes_from("ab", weight=3)
    graph.add_edge("a", "b", weight=4)
    networkx.write_graphml(graph, path)
    with pytest.raises(InputError, match="columns={'time': 'weight'}"):
        cpplan.schedule(cpplan.read(path))
    with pytest.raises(InputError, match="(?s)a lag or a time.*ignore='weight'"):
        cpplan.schedule(cpplan.read(path, columns={"time": "weight"}))
    assert (
        cpplan.schedule(cpplan.read(path, columns={"time": "weight"}, ignore="weight")).value == 6
    )


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"directed"', '"undirected"', "undirected edges"),
        ('target="n1"', 'target="n2"', "unknown node n2"),
        ('id="n1"', 'id="n0"', "node n0 is declared twice"),
        (">b</data>", ">b</data><graph/>", "has 2 graphs"),
        ("<edge ", "<hyperedge ", "hyperedges"),
        ("0.1", "-1", "bad time of node n0"),
        ("</graphml>", "", "g.graphml:7:.*not well-formed XML"),
        ("<graphml>", '<!DOCTYPE g [<!ENTITY e "x">]><graphml>', "declares entities"),
    ],
)
def test_a_fault_in_graphml_is_named(write, old, new, cause):
    with pytest.raises(InputError, match=cause):
        cpplan.read(write(PLAIN.replace(old, new), "g.graphml"))


def test_dot_labels_and_comments_are_never_taken_for_syntax(write):
    text = """/* digraph { b -> a } */ // digraph {
    digraph { charset="latin1"; "%a" [label="charset = utf8 plate"]
    b [label=<<b>digraph</b> é>]; "%a" -> b }"""
    problem = cpplan.read(write(text, "g.dot"), columns={"time": ""})
    assert [(t.name, t.title) for t in problem.tasks] == [
        ("%a", "charset = utf8 plate"),
        ("b", "digraph é"),
    ]
    assert [condition.formula for condition in problem.conditions] == [("%a", "b")]


def test_an_edge_to_or_from_a_cluster_binds_all_its_nodes(write):
    text = """digraph { subgraph cluster_a { subgraph cluster_b { p; q } }
    x -> p [lhead=cluster_b]; q -> y [ltail=cluster_a] }"""
    problem = cpplan.read(write(text, "g.dot"))
    assert {c.formula for c in problem.conditions} == {
        ("x", "p"),
        ("x", "q"),
        ("p", "y"),
        ("q", "y"),
    }
    assert len(problem.warnings) == 2


@pytest.mark.parametrize("scope", ['for="all"', ""])
def test_a_graphml_key_for_all_gives_its_default_to_the_nodes(write, scope):
    text = f"""<graphml><key id="t" {scope} attr.name="time"><default>30</default></key><graph>
    <node id="a"/><node id="b"><data key="t">4</data></node>
    <edge source="a" target="b" directed="1"/></graph></graphml>"""
    problem = cpplan.read(write(text, "g.graphml"))
    assert ([task.time for task in problem.tasks], problem.unread) == ([30, 4], ())
