"""Conditions that name parts, further directions, and a product's parts as the tasks of a line."""

from itertools import permutations
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cpplan
from cpplan.checkers.plan import violated_by_sequence
from cpplan.product.as_tasks import PartTasks, parts_as_tasks
from tests.product import oracle

chances = st.randoms(use_true_random=True)
CHAIN = "parts a, b, c\ntask ab joins=a,b\ntask bc joins=b,c\n"


def random_clauses(chance, names):
    """Give a few clauses, each a list of (first, then, whether it is positive)."""

    def clause():
        then = chance.choice(names)
        thens = [chance.choice([then, then, chance.choice(names)]) for _ in range(2)]
        return [
            (chance.choice(names), t, chance.random() < 0.8) for t in thens[chance.randrange(2) :]
        ]

    return [clause() for _ in range(chance.randint(1, 2))]


def with_clauses(case, clauses):
    lines = [" or ".join(f"{'not ' * (not p)}({a} -> {b})" for a, b, p in c) for c in clauses]
    return cpplan.parse("\n".join([case.text, *lines]))


def meets(tree, clauses, case):
    def operation(name):
        if name not in case.parts:
            return oracle.operation_of(tree, name)
        joins = [node for node in oracle.nodes(tree) if len(node[2]) == 2 and name in node[0]]
        return min(joins, key=lambda node: len(node[0]), default=None)

    def precedes(a, b):
        first, then = operation(a), operation(b)
        if a == b or not (first and then):
            return False
        if first == then and {a, b} <= set(case.parts):
            asked = [(x if p else y) for c in clauses for x, y, p in c if {x, y} == {a, b}]
            return asked[0] == a
        return first != then and first in oracle.nodes(then)

    return all(any(precedes(a, b) == positive for a, b, positive in c) for c in clauses)


@given(oracle.products(most_conditions=0), chances)
def test_every_search_reads_a_part_as_its_first_join(case, chance):
    clauses = random_clauses(chance, [*case.parts, *case.parts, *case.times])
    problem = with_clauses(case, clauses)
    expected = [tree for tree in case.trees if meets(tree, clauses, case)]
    listed = [oracle.signature_of(process) for process in cpplan.plans(problem)]
    assert sorted(map(hash, listed)) == sorted(hash(oracle.signature(t)) for t in expected)
    assert cpplan.andor(problem, engine="obdd").processes == len(expected)
    assert cpplan.check(problem).status == ("feasible" if expected else "infeasible")
    quickest = min([case.measure("makespan", tree) for tree in expected], default=None)
    assert cpplan.solve(problem).value == quickest


@given(oracle.products(most_unary=0, most_conditions=0), chances)
def test_the_orders_of_a_line_are_the_ways_to_add_one_part_at_a_time(case, chance):
    clauses = random_clauses(chance, case.parts) if case.liaisons else []
    if case.unary:
        return
    tasks = PartTasks(with_clauses(case, clauses))
    expected = {
        order
        for order in case.additions()
        if all(any((order.index(a) < order.index(b)) == p for a, b, p in c) for c in clauses)
    }
    found = {o for o in permutations(case.parts) if not violated_by_sequence(tasks.problem, o)}
    assert found == expected
    for order in sorted(found)[:3]:
        assert tasks.process(order).operations[0].inputs[0].parts == order[:1]


@given(oracle.products(most_parts=4), chances)
def test_every_order_of_a_line_is_a_process_that_meets_the_conditions(case, chance):
    problem = cpplan.parse(case.text + '\ncad "a.step"' * chance.randrange(2))
    try:
        tasks = PartTasks(problem)
    except cpplan.InputError as error:
        assert "spans subassemblies" in error.message
        return
    names, known = list(tasks.problem.names), set(map(oracle.signature, case.processes))
    for _ in range(60):
        chance.shuffle(names)
        if not violated_by_sequence(tasks.problem, names):
            assert oracle.signature_of(tasks.process(names)) in known


def test_a_line_keeps_the_times_titles_and_rules_of_the_parts():
    parts = 'part a "frame" time=30 tool=jig\npart b time=2.5\npart c time=1\napart(a, b)\ncycle 40'
    tasks = parts_as_tasks(cpplan.parse(CHAIN.replace("parts a, b, c", parts) + "base(a)"))
    assert tasks.task("a") == cpplan.Task("a", "frame", 30, {"tool": "jig"})
    assert (tasks.is_product, tasks.warnings) == (False, ())
    assert [list(station) for station in cpplan.balance(tasks).stations] == [["a"], ["b", "c"]]


def test_a_line_warns_of_parts_without_a_time():
    assert "no part has a time" in parts_as_tasks(cpplan.parse(CHAIN)).warnings[0]


def test_two_subassemblies_are_each_built_and_then_fitted():
    text = "parts a, b, c, d\ntask ab joins=a,b\ntask bc joins=b,c\ntask cd joins=c,d\n"
    tasks = PartTasks(cpplan.parse(text + "left: subassembly(ab)\nright: subassembly(cd)"))
    assert violated_by_sequence(tasks.problem, ["a", "fit-left", "b", "c", "d", "fit-right"])
    last = tasks.process(["a", "c", "d", "b", "fit-right", "fit-left"]).operations[-1]
    assert [given.parts for given in last.inputs] == [("c", "d"), ("a", "b")]


def test_derive_keeps_times_and_conditions_on_parts_and_warns_of_the_others():
    text = CHAIN.replace("parts a, b, c", "part a time=7\nparts b, c") + "late: b -> a\nab -> bc"
    derived = cpplan.derive(cpplan.parse(text))
    assert derived.problem.task("a").time == 7 and "late: b -> a" in derived.text
    assert "left out" in derived.warnings[0]


@pytest.mark.parametrize("ending", ["cpplan", "json"])
def test_directions_are_stored(ending, tmp_path):
    text = 'cad "a.glb" up=+z\ndirection d1 0.5,0,-0.866 shift=1e-3,0,0\nblocked a by b -d1 +X\n'
    problem = cpplan.parse(CHAIN + text + "a -> c")
    cpplan.convert(problem, tmp_path / f"p.{ending}")
    again = cpplan.read(tmp_path / f"p.{ending}")
    assert again.directions == (cpplan.Direction("d1", (0.5, 0, -0.866), (0.001, 0, 0)),)
    assert (again.blocking, again.cad_attributes) == (problem.blocking, {"up": "+z"})
    assert again.conditions[0].text == "a -> c"


def test_all_64_directions_can_be_sequenced():
    names = [f"d{number}" for number in range(29)]
    ways = " ".join(sign + name for sign in "+-" for name in ["x", "y", "z", *names])
    lines = [f"direction {name} 1,{at},1" for at, name in enumerate(names)]
    lines += [f"blocked b by a {ways.replace('-d28', '')}", f"blocked c by b {ways[3:]}", "a -> b"]
    found = cpplan.sequence(cpplan.parse(CHAIN + "\n".join(lines)), change="direction")
    assert (found.value, dict(found.directions)) == (1, {"b": "-d28", "c": "+x"})


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("direction z 1,0,0", "cannot be called z"),
        ("direction d 0,0,0", "three numbers"),
        ("direction d 1,nan,0", "three numbers"),
        ("direction d 1,0", "three numbers"),
        ("direction d 1,0,0\ndirection d 0,1,0", "declared twice"),
        ("blocked a by b +d", "expected a direction"),
        ("together(ab, bc)", "ab is a liaison"),
        ("\n".join(f"direction d{n} 1,1,{n}" for n in range(30)), "limit of 29"),
    ],
)
def test_a_bad_line_is_named(line, said):
    with pytest.raises(cpplan.InputError, match=said) as caught:
        cpplan.parse(CHAIN + line)
    assert caught.value.line >= 4


def test_a_stored_product_of_version_3_opens():
    problem = cpplan.read(Path(__file__).parents[1] / "formats" / "stored" / "product-3.json")
    assert problem.directions[1] == cpplan.Direction("d2", (0, 0, 1), (-2, 0, 0))
    assert cpplan.solve(problem).process.operations[0].direction == "+d1"


def test_the_printed_conditions_read_back_in_spite_of_a_warning(cli, write):
    run = cli("derive", write(CHAIN + "ab -> bc"))
    assert cpplan.parse(run.out).names == ("a", "b", "c") and "left out" in run.err
