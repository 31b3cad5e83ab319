import pytest

import cpplan
from cpplan.checkers.line import certified_line
from cpplan.checkers.schedule import certified_schedule
from cpplan.domain.line.given import GivenLine
from cpplan.domain.line.terms import LineTerms
from cpplan.results.line import Line
from cpplan.results.schedule import Schedule

PROBLEM = cpplan.parse("resource r 1\ntask a uses=r\ntask b uses=r\ntask c\na or b -> c")
PLAN, NO_ARCS = (cpplan.Plan(PROBLEM.tasks, arcs) for arcs in ([("a", "c")], []))
TERMS = LineTerms(cpplan.LineSettings(cycle=2, stations=2), {"a": 1, "b": 1, "c": 1})


def arranged(*stations):
    placements = [
        cpplan.Placement(task, at, at, start=start)
        for at, tasks in enumerate(stations, 1)
        for start, task in enumerate(tasks)
    ]
    return {
        "stations": stations,
        "sequence": sum(stations, ()),
        "loads": tuple(map(len, stations)),
        "workers": (1,) * len(stations),
        "placements": tuple(placements),
    }


LINE = Line("optimal", "stations", 2, 2, 2, plan=PLAN, **arranged(("a", "b"), ("c",)))


def timed(**start):
    return {"start": start, "end": {name: moment + 1 for name, moment in start.items()}}


SCHEDULE = Schedule(
    "optimal", 2, 2, **timed(a=0, b=1, c=1), worker={"a": 1, "b": 1, "c": 2}, plan=PLAN
)


def test_true_answers_pass():
    assert certified_line(PROBLEM, TERMS, LINE) is LINE
    assert certified_schedule(PROBLEM, SCHEDULE, 2) is SCHEDULE


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"stations": (("a", "a"), ("c",))}, "each task once"),
        (arranged(("c", "a"), ("b",)), "breaks line 5"),
        (arranged(("b", "c"), ("a",)), "follow its plan"),
        ({"plan": None}, "follow its plan"),
        ({"loads": (1, 2)}, "loads"),
        ({"cycle": 1}, "cycle time"),
        (arranged(("a", "b", "c")), "overload"),
        ({"sequence": ("a", "c", "b")}, "in order"),
        ({"sequence": ("a", "c", "b"), "return_leg": ("b",)}, "in order"),
        ({"workers": (1, 2)}, "has 2 workers"),
        ({"workers": (1, 0)}, "miscounts"),
        ({"placements": LINE.placements[::-1]}, "placements"),
        ({"placements": (*LINE.placements[:2], LINE.placements[2].replace(start=1))}, "placements"),
        (arranged(("a", "b"), ("c",), ()), "miscounts"),
        ({"objective": "cycle", "shape": "u"}, "in order"),
        ({"variant_loads": {"x": (1, 1)}}, "variants"),
        (arranged(("a",), ("b",), ("c",)), "too many stations"),
        ({"value": 1}, "value"),
        ({"bound": 3}, "bound is above"),
        ({"bound": 1}, "status"),
    ],
)
def test_a_false_line_is_caught(changes, message):
    with pytest.raises(cpplan.EngineError, match=message):
        certified_line(PROBLEM, TERMS, LINE.replace(**changes))


def test_a_least_cycle_time_that_no_station_fills_is_caught():
    terms, line = TERMS.with_settings(cycle=None), LINE.replace(objective="cycle")
    assert certified_line(PROBLEM, terms, line) is line
    with pytest.raises(cpplan.EngineError, match="cycle time"):
        certified_line(PROBLEM, terms, line.replace(cycle=3, value=3, bound=3))


@pytest.mark.parametrize(
    ("renumber", "former", "moved", "message"),
    [
        (False, (1, 2), {"b": (2, 1), "c": (3, 2)}, None),
        (False, (1, 2), {"b": (2, 1)}, "moves"),
        (False, (1, 3), {"b": (2, 1)}, "old stations"),
        (True, (1, 3), {"b": (2, 1)}, None),
        (True, (1, 3), {"a": (1, 1)}, "moves"),
        (True, (3, 3), {"a": (1, 1), "b": (2, 1)}, "old stations"),
        (True, (1, 4), {"b": (2, 1), "c": (3, 2)}, "old stations"),
        (True, (1, 3, None), {"b": (2, 1)}, "old stations"),
    ],
)
def test_false_moves_are_caught(renumber, former, moved, message):
    old, terms = (
        GivenLine({"a": 1, "b": 2, "c": 3}, length=3),
        TERMS.with_settings(renumber=renumber),
    )
    line = LINE.replace(objective="moves", value=len(moved), bound=len(moved))
    line = line.replace(moved=moved, former_stations=former)
    if message is None:
        assert certified_line(PROBLEM, terms, line, old) is line
    else:
        with pytest.raises(cpplan.EngineError, match=message):
            certified_line(PROBLEM, terms, line, old)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (timed(a=0, b=1), "misses a task"),
        (timed(a=-1, b=1, c=1), "time"),
        (timed(a=1, b=0, c=1), "follow its plan"),
        ({**timed(a=0, b=1, c=0), "plan": NO_ARCS}, "breaks line 5"),
        (timed(a=0, b=0, c=1), "overuses r"),
        ({"worker": {"a": 1, "b": 1, "c": 1}}, "workers"),
        ({"worker": {"a": 1, "b": 2, "c": 3}}, "workers"),
        ({"value": 3}, "value"),
    ],
)
def test_a_false_schedule_is_caught(changes, message):
    with pytest.raises(cpplan.EngineError, match=message):
        certified_schedule(PROBLEM, SCHEDULE.replace(**changes), 2)
