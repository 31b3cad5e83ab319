"""Every rule, alone and in mixes, against brute force; and each search against the others."""

import os
from fractions import Fraction
from random import Random
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cpplan
from cpplan.shop.lines.beam import look_ahead, search, target_bounds
from cpplan.shop.lines.instance import Target
from cpplan.shop.lines.reasons import conflict
from tests.oracle import Case
from tests.shop.lines.oracle import FEATURES, Plant
from tests.shop.lines.searches import job_of, run_alone
from tests.strategies import cases

EXAMPLES = int(os.environ.get("CPPLAN_EXAMPLES", "100"))
chances = st.integers(0, 2**32).map(Random)


def ask(plant, chance):
    longest = max(*plant.times.values(), 1)
    cycle = Fraction(longest, chance.randint(1, plant.parallel)) + chance.choice([0, 1, 2, 4])
    if plant.old:
        return {"cycle": cycle, "stations": chance.choice([None, None, 2, 4, 12])}
    return {"cycle": cycle} if chance.random() < 0.6 else {"stations": chance.randint(2, 4)}


def check_against_brute_force(plant, chance):
    question, problem = ask(plant, chance), cpplan.parse(plant.text)
    line = cpplan.balance(problem, from_line=plant.old, **question, **plant.options)
    grades = plant.grades(**question)
    if not grades:
        assert line.status == "infeasible"
        cited = line.conflict.conditions
        assert not plant.only(cited).grades(**question)
        for left_out in cited:
            assert plant.only([c for c in cited if c is not left_out]).grades(**question)
        return
    assert line.status == "optimal"
    assert len(line.moved) == plant.moves({p.task: p.station for p in line.placements})
    at = {task: number for number, tasks in enumerate(line.stations, 1) for task in tasks}
    assert plant.keeps_rules(at) and line.sequence in plant.case.sequences()
    grade = plant.grade(plant.loads(at), len(line.moved), line.workers, question.get("cycle"))
    # With renumbering, loads are evened out among the stations that were chosen for the moves.
    assert grade[0] == min(grades)[0] if plant.renumbers else grade == min(grades)
    assert line.value == grade[0]
    assert cpplan.verify(problem, line=line, cycle=line.cycle or 1, **plant.options).valid


@pytest.mark.parametrize("feature", FEATURES)
@settings(max_examples=EXAMPLES // 6)
@given(case=cases(most_tasks=4, most_conditions=3), chance=chances)
def test_each_rule_alone_gives_the_best_and_most_even_line(feature, case, chance):
    check_against_brute_force(Plant(case, [feature], chance), chance)


@given(cases(most_tasks=4, most_conditions=3), chances)
def test_mixes_give_the_best_line_or_a_minimal_conflict(case, chance):
    plant = Plant(case, chance.sample(FEATURES, chance.randint(2, 6)), chance)
    check_against_brute_force(plant, chance)


@settings(max_examples=EXAMPLES // 4)
@given(cases(most_tasks=4, most_conditions=3), chances)
def test_a_conflict_is_minimal_even_if_its_first_pass_settles_nothing(case, chance):
    with patch.object(conflict, "_QUICK", 0):
        check_against_brute_force(Plant(case, FEATURES[:5], chance), chance)


@settings(max_examples=EXAMPLES // 2)
@given(cases(most_tasks=4, most_conditions=3), chances)
def test_a_line_is_valid_just_if_some_order_and_all_rules_allow_it(case, chance):
    plant = Plant(case, chance.sample(FEATURES[:-2], chance.randint(1, 3)), chance)
    problem, orderly = cpplan.parse(plant.text), plant.placements()
    for _ in range(6):
        at, cycle = {task: chance.randint(1, 3) for task in plant.tasks}, chance.randint(3, 8)
        fits = max(plant.loads(at)) <= cycle * plant.parallel
        verdict = cpplan.verify(problem, line=at, cycle=cycle, **plant.options)
        assert verdict.valid == (fits and at in orderly and plant.keeps_rules(at))


def larger_plant(chance, size, features=None, longest=12):
    names = [f"t{at}" for at in range(size)]
    features = chance.sample(FEATURES[:-1], chance.randint(1, 4)) if features is None else features
    conditions = []
    for _ in range(chance.randint(size // 2, size + 3)):
        at = chance.randrange(2, size)
        count = 1 if "u" in features else chance.choice([1, 1, 2])
        atoms = [("->", other, names[at]) for other in chance.sample(names[:at], count)]
        conditions.append(("or", *atoms) if atoms[1:] else atoms[0])
    return Plant(
        Case({name: chance.randint(0, longest) for name in names}, conditions), features, chance
    )


def closed_by(name, plant, goal, target):
    """The value that one search proves on its own, or None if it proves that there is no line."""
    job = job_of(cpplan.parse(plant.text), goal, target, plant.old, **plant.options)
    return run_alone(name, job).answer and job.incumbent.value


def test_the_beam_and_cp_sat_each_prove_the_same_values_on_their_own():
    chance = Random(8)
    for _ in range(EXAMPLES // 2):
        plant = larger_plant(chance, chance.randint(7, 11))
        goal = "moves" if plant.old else chance.choice(["workers", "cycle"])
        target = Target(chance.randint(12, 24), chance.randint(3, 6))
        values = [closed_by(each, plant, goal, target) for each in ("beam", "CP-SAT")]
        assert values[0] == values[1], (plant, goal, target)


def test_looking_ahead_at_sums_loses_no_line(monkeypatch):
    chance, add_up, looks = Random(9), look_ahead.add_up, []
    for _ in range(EXAMPLES // 2):
        features = chance.sample(FEATURES[:5], chance.randint(0, 2))
        plant = larger_plant(chance, chance.randint(8, 12), features, longest=70)
        question = plant, chance.choice(["workers", "cycle"]), Target(chance.randint(70, 140), 4)
        usual = closed_by("beam", *question)
        with monkeypatch.context() as patched:
            patched.setattr(search, "INTERPRETED", search.INTERPRETED._replace(speed=2))
            patched.setattr(look_ahead, "_TIGHT", 0)
            patched.setattr(look_ahead, "add_up", lambda *tables: looks.append(add_up(*tables)))
            assert closed_by("beam", *question) == usual, question
    assert looks


@pytest.mark.parametrize(
    ("options", "stations"), [({"zones": "side"}, [3, 3]), ({"limits": "space=10"}, [4])]
)
def test_each_zone_and_limit_is_bounded_as_a_bin_packing_of_its_own(options, stations):
    """By their sums alone, each side would take two stations, and the space three."""
    times, space = [8, 8, 3, 4, 4, 4, 4, 4], [6, 6, 6, 6, 1, 1, 1, 1]
    cells = enumerate(zip(times, "LLLRRRRR", space))
    lines = [f"task t{at} time={t} side={side} space={n}" for at, (t, side, n) in cells]
    problem = cpplan.parse("\n".join(lines))
    job = job_of(problem, "workers", Target(10, 6), **options)
    kinds = target_bounds.weights_for(job.relaxed_graphs[0], Target(10, 6))
    assert [-(-sum(each.of) // each.most) for each in kinds[-len(stations) :]] == stations
