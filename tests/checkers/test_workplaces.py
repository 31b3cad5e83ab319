"""The checker of detailed lines names each fault of a user's, and refuses each of an engine's."""

import pytest

import cpplan
from cpplan.checkers.line import certified_line, violated_by_line
from cpplan.checkers.workplaces import order_of_line
from cpplan.domain.line.staff import Person
from cpplan.formats.line_terms.terms import read_terms
from cpplan.shop.lines.result import Route, blank_line, line_of

TASKS = """
task a time=3 side=L machine=0 tool=x skill=weld big=4 small=2
task b time=2 side=R machine=5 tool=y big=2 small=2
task c time=4 side=E machine=0 tool=x big=4 small=4
"""
STAFF = "name,pace,skills,stations,present\nW1,1,weld,,yes\nW2,0.5,,,yes\nW3,1,,2,yes\nW4,1,,,no\n"


@pytest.fixture
def built(write):
    """Build a line by hand. `crews` has a name by station and whether it is on the right."""

    def build(stations, more="", /, right=(), starts=(), crews=None, **options):
        problem = cpplan.parse(TASKS + more)
        options |= {"staff": write(STAFF, "staff.csv")} if crews is not None else {}
        terms = read_terms(problem, cpplan.LineSettings(**{"cycle": 9, **options}), "verify")
        people = {person.name: person for person in terms.staff or ()}
        named = {at: [people.get(n, Person(n, {}))] for at, n in (crews or {}).items()}
        route = Route(list(map(list, stations)), (), right, dict(starts), named)
        return problem, terms, line_of(blank_line(problem, terms, "stations"), terms, route)

    return build


SIDES, MACHINE = {"two_sided": "side", "right": "b"}, {"unattended": "machine"}
AT_1, AT_2 = (1, False), (2, False)
FAULTS = [
    (["abc"], "", SIDES, None),
    (["acb"], "", {**SIDES, "right": "ab"}, "a needs the left"),
    (["abc"], "a -> b", SIDES, "a -> b"),
    (["abc"], "a || b", SIDES, None),
    (["abc"], "a || b", {**SIDES, "starts": {"b": 3}}, "a || b"),
    (["acb"], "c -> b", {**SIDES, "starts": {"b": 7}}, None),
    (["acb"], "c -> b", {**SIDES, "starts": {"b": 7}, "cycle": 8}, "b ends at 9, past the cycle"),
    (["abc"], "apart(a, b)", SIDES, None),
    (["abc"], "together(a, b)", SIDES, "together(a, b)"),
    (["abc"], "station(b, 2)", SIDES, "station(b, 2)"),
    (["abc"], "", {**SIDES, "zones": "tool"}, None),
    (["abc"], "", {**SIDES, "limits": "big=7"}, "station 1 left has 8"),
    (["abc"], "", {**SIDES, "stations": 1}, None),
    (["ab", "c"], "", {**SIDES, "stations": 1}, "too many stations: the line has 2"),
    (["acb"], "", MACHINE, "b at station 1 still has 5 to run"),
    (["acb", ""], "", MACHINE, None),
    (["ab", "c"], "b -> c", MACHINE, "b -> c"),
    (["ab", "c"], "b -> c", {**MACHINE, "starts": {"c": 1}}, None),
    (["abc"], "setup b a 5 back=5", {}, None),
    (["abc"], "setup a b 1", {}, "a load of 10"),
    (["abc"], "setup c a 0 back=1", {}, "a load of 10"),
    (["ab", "c"], "setup c c 0 back=6", {}, "station 2 has a load of 10"),
    (["acb"], "", {"setups": "tool=1", "cycle": 10}, "a load of 11"),
    (["ba", "c"], "setup a b 0 back=2", {**MACHINE, "starts": {"a": 5}}, "needs 10 with its"),
    (["ac", "b"], "setup a c 1", {"variants": ["big=1", "small=1"], "peak": 8}, "station 1 has 9"),
    (["ac", "b"], "", {"crews": {AT_1: "W1", AT_2: "W2"}, "skill": "skill"}, None),
    (["a", "bc"], "", {"crews": {AT_1: "W1", AT_2: "W2"}}, "a load of 12"),
    (["a", "bc"], "", {"crews": {AT_1: "W2", AT_2: "W3"}, "skill": "skill"}, "cannot do a"),
    (["ac", "b"], "", {"crews": {AT_1: "W3", AT_2: "W2"}}, "may only work at 2"),
    (["ac", "b"], "", {"crews": {AT_1: "W1", AT_2: "W1"}}, "W1 has more than one place"),
    (["ac", "b"], "", {"crews": {AT_1: "W1", AT_2: "W4"}}, "not among those present"),
    (["ac", "b"], "", {"crews": {AT_1: "W1"}}, "nobody is left who can take station 2"),
]


@pytest.mark.parametrize(("stations", "more", "options", "fault"), FAULTS)
def test_each_fault_is_named_and_no_other(built, stations, more, options, fault):
    texts = [each.text for each in violated_by_line(*built(stations, more, **options))]
    assert [fault in text for text in texts] == [True] * bool(fault), texts


def changed(records, at, **fields):
    return (*records[:at], records[at].replace(**fields), *records[at + 1 :])


LIES = {
    "loads": lambda line: {"loads": (1, *line.loads[1:])},
    "workers": lambda line: {"workers": (1, 0)},
    "cycle time": lambda line: {"cycle": 20},
    "kind": lambda line: {"is_detailed": False},
    "workplaces": lambda line: {"placements": changed(line.placements, 1, side="left")},
    "setups": lambda line: {"placements": changed(line.placements, 2, setup=0)},
    "times": lambda line: {"placements": changed(line.placements, 1, time=2)},
    "placements": lambda line: {"placements": changed(line.placements, 1, unattended=0)},
    "two things at once": lambda line: {"placements": changed(line.placements, 2, start=3)},
    "order of time": lambda line: {"placements": changed(line.placements, 1, start=5)},
    "its loads": lambda line: {"workplaces": changed(line.workplaces, 1, load=2)},
    "its workers": lambda line: {"workplaces": changed(line.workplaces, 1, staff=("W2", "W3"))},
    "value": lambda line: {"objective": "cycle"},
    "plan": lambda line: {"plan": cpplan.Plan(line.plan.tasks.values(), [("a", "b")])},
}


@pytest.mark.parametrize("lie", LIES)
def test_a_field_that_contradicts_the_others_is_an_engines_fault(built, lie):
    crews = {(1, False): "W1", (1, True): "W2"}
    problem, terms, line = built(["abc", ""], "setup a c 1", crews=crews, **SIDES, **MACHINE)
    line = line.replace(status="optimal", value=2, bound=2, plan=cpplan.Plan(problem.tasks, []))
    assert certified_line(problem, terms, line) is line
    with pytest.raises(cpplan.EngineError, match=lie):
        certified_line(problem, terms, line.replace(**LIES[lie](line)))


def test_the_order_of_a_line_goes_by_the_units_clock(built):
    before = order_of_line(built(["ab", "c"], **SIDES, **MACHINE, cycle=6)[2])
    assert [a + b for a in "abc" for b in "abc" if before(a, b)] == ["ac"]
