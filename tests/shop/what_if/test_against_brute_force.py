"""Remedies, sweeps and the moves of one task, against every line of a small plant."""

import os
from fractions import Fraction
from itertools import combinations, product
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cpplan
from cpplan.checkers.remedies import certified_remedy
from cpplan.formats.line_terms.terms import read_terms
from cpplan.shop.what_if.drop import all_cited
from tests.shop.lines.detailed_cases import FEATURES as DETAILS
from tests.shop.lines.detailed_cases import as_text, is_accepted, random_case
from tests.shop.lines.oracle import Plant
from tests.strategies import cases

EXAMPLES = int(os.environ.get("CPPLAN_EXAMPLES", "100"))
FEATURES = ("together", "apart", "station", "zone", "limit", "list", "variants", "parallel", "u")
chances = st.integers(0, 2**32).map(Random)
small = cases(most_tasks=4, most_conditions=3)


def plant_of(case, chance):
    return Plant(case, chance.sample(FEATURES, chance.randint(0, 2)), chance)


def least_overload(plant, cycle, stations):
    loads = {tuple(plant.loads(at)) for at in plant.placements() if plant.keeps_rules(at)}
    return min(
        (
            sum(max(0, load - count * cycle) for load, count in zip(own, crew))
            for own in loads
            if len(own) <= stations
            for crew in product(range(1, plant.parallel + 1), repeat=len(own))
            if sum(crew) <= stations
        ),
        default=None,
    )


@settings(max_examples=EXAMPLES)
@given(case=small, chance=chances)
def test_each_remedy_is_the_least_that_would_do(case, chance):
    plant, stations = plant_of(case, chance), chance.randint(2, 3)
    total, problem = sum(plant.times.values()), cpplan.parse(plant.text)
    cycle = max(Fraction(total, stations) + Fraction(chance.randint(-1, 4), 2), Fraction(1, 2))
    limits = {"cycle": cycle, "stations": stations}
    why = cpplan.explain(problem, **limits, **plant.options)
    assert why.status == ("feasible" if plant.grades(**limits) else "infeasible")
    if why.status == "feasible":
        assert cpplan.verify(problem, line=why.line, **limits, **plant.options).valid
        return
    conflict = why.conflict.conditions
    assert why.reason and not plant.only(conflict).grades(**limits)
    for out in conflict if case.sequences() else ():
        assert plant.only([c for c in conflict if c != out]).grades(**limits)
    cited = all_cited(problem, read_terms(problem, why.settings, "explain"))
    expected = {
        "cycle": min([grade[0] for grade in plant.grades(stations=stations)], default=None),
        "shorten": least_overload(plant, cycle, stations),
        "drop": None,
    }
    if plant.only([]).grades(**limits):
        expected["drop"] = next(
            size
            for size in range(1, len(cited) + 1)
            for dropped in combinations(cited, size)
            if plant.only([c for c in cited if c not in dropped]).grades(**limits)
        )
    found = {remedy.kind: remedy.value for remedy in why.remedies}
    assert found == {kind: value for kind, value in expected.items() if value is not None}
    for remedy in why.remedies:
        assert remedy.status == "optimal" or (remedy.kind == "shorten" and "peak" in plant.options)
        kept = plant.only([c for c in cited if c not in remedy.dropped])
        at = {each.task: each.station for each in remedy.line.placements}
        assert kept.keeps_rules(at) and remedy.line.sequence in kept.case.sequences()
        most = remedy.value if remedy.kind == "cycle" else cycle
        for tasks, workers in zip(remedy.stations, remedy.line.workers):
            assert sum(plant.times[t] - remedy.tasks.get(t, 0) for t in tasks) <= most * workers
        assert sum(remedy.line.workers) <= stations


@settings(max_examples=EXAMPLES // 3)
@given(case=small, chance=chances)
def test_each_point_of_a_sweep_is_the_best(case, chance):
    plant = plant_of(case, chance)
    problem = cpplan.parse(plant.text)
    by_size = cpplan.sweep(problem, stations="1:3", **plant.options)
    by_demand = cpplan.sweep(problem, demand="2:8:3", available=24, **plant.options)
    for size, point in enumerate(by_size.points, 1):
        least = min([grade[0] for grade in plant.grades(stations=size)], default=None)
        assert (point.stations, point.cycle) == (size, least)
        assert not least or point.efficiency == Fraction(sum(plant.times.values())) / size / least
    for demand, point in zip((2, 5, 8), by_demand.points):
        cycle = Fraction(24, demand)
        fewest = min([grade[0] for grade in plant.grades(cycle=cycle)], default=None)
        assert (point.demand, point.cycle, point.stations) == (demand, cycle, fewest)
    for swept in by_size, by_demand:
        assert {point.status for point in swept.points} <= {"optimal", "infeasible"}
        figures = {(p.stations, p.cycle) for p in swept.points if p.status == "optimal"}
        front = {a for a in figures if sum(b[0] <= a[0] and b[1] <= a[1] for b in figures) == 1}
        assert {(p.stations, p.cycle) for p in swept.points if p.efficient} == front


@settings(max_examples=EXAMPLES // 4)
@given(case=small, chance=chances)
def test_a_sweep_from_an_old_line_has_the_fewest_moves(case, chance):
    plant = Plant(case, ["from", chance.choice(FEATURES[:5])], chance)
    asked = {"from_line": plant.old, **plant.options}
    for swept in {"cycle": "5,8"}, {"stations": [2, 3]}:
        for point in cpplan.sweep(cpplan.parse(plant.text), **swept, **asked).points:
            if point.status == "optimal" and point.cycle:
                assert point.moves == min(plant.grades(point.cycle, point.stations))[0]


@settings(max_examples=EXAMPLES // 2)
@given(case=small, chance=chances)
def test_a_task_may_move_just_where_the_line_stays_valid(case, chance):
    plant = Plant(case, chance.sample(FEATURES[:7], 1), chance)
    problem, cycle = cpplan.parse(plant.text), max(plant.times.values()) + chance.randint(1, 3)
    if not (line := cpplan.balance(problem, cycle=cycle, **plant.options)).stations:
        return
    at, task = {each.task: each.station for each in line.placements}, chance.choice(plant.tasks)
    held = cpplan.explain(problem, line=at, task=task, cycle=cycle, **plant.options)
    assert [m.station for m in held.moves] == sorted({*range(1, len(line.loads) + 1)} - {at[task]})
    for move in held.moves:
        moved = at | {task: move.station}
        fits = plant.keeps_rules(moved) and max(plant.loads(moved)) <= cycle
        assert (not move.violated) == (fits and moved in plant.placements())


@pytest.mark.parametrize("feature", DETAILS)
def test_the_remedies_of_a_detailed_line_would_do(feature, tmp_path):
    kinds = set()
    for seed in range(EXAMPLES // 16):
        case = random_case(Random(seed), [feature])
        if feature == "unattended":  # With a negation, the least cycle time is refused.
            case.conditions = [each for each in case.conditions if "not" not in str(each)]
        problem = cpplan.parse(as_text(case, tmp_path))
        best = cpplan.balance(problem, stations=2, threads=1)
        (point,) = cpplan.sweep(problem, stations=[2], threads=1).points
        assert point.cycle == best.value
        if best.status != "optimal" or best.value <= 1:
            continue
        fits = cpplan.explain(problem, cycle=best.value, stations=2, threads=1)
        assert fits.status == "feasible" and is_accepted(case, fits.line)
        why = cpplan.explain(problem, cycle=best.value - 1, stations=2, threads=1)
        assert why.status == "infeasible" and why.remedies[0].value == best.value
        assert is_accepted(case, why.remedies[0].line)
        assert all(each.line.cycle == best.value - 1 for each in why.remedies[1:])
        kinds |= {each.kind for each in why.remedies}
    assert {"cycle", "shorten"} <= kinds


def test_the_checker_refuses_a_remedy_that_would_not_do():
    problem = cpplan.parse("task a time=1\ntask b time=2\ntask c time=1\na -> b\nb -> c")
    why = cpplan.explain(problem, cycle=2, stations=2)
    terms, (cycle, shorten, drop) = read_terms(problem, why.settings, "explain"), why.remedies
    other = tuple(each for each in problem.conditions if each not in drop.dropped)
    for wrong in (
        cycle.replace(value=2, bound=2),
        shorten.replace(tasks={"b": Fraction(1, 2)}, value=Fraction(1, 2), bound=0),
        shorten.replace(value=2),
        drop.replace(dropped=other),
    ):
        with pytest.raises(cpplan.EngineError):
            certified_remedy(problem, terms, wrong)
