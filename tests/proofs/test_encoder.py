"""The trusted part against brute force: a formula has no model exactly if its claim is true."""

import os
from fractions import Fraction
from itertools import permutations, product
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.solvers import Minisat22

import cpplan
from cpplan.base.budget import Budget
from cpplan.proofs.line_evidence import by_arithmetic
from cpplan.proofs.plan_evidence import evidence_of_optimum
from cpplan.proofs.refuting import Disproved
from cpplan.proofs.trusted.claims import obligations, terms_under
from cpplan.proofs.trusted.cnf import FALSE, TRUE, Cnf
from cpplan.proofs.trusted.fields import Refused
from cpplan.proofs.trusted.line_model import LineModel, Resource
from cpplan.proofs.trusted.lines import line_formula
from cpplan.proofs.trusted.orders import OrderClauses
from cpplan.proofs.trusted.packing import most_per_worker
from cpplan.proofs.trusted.plans import read_levels
from tests.oracle import closure
from tests.shop.lines.oracle import Plant
from tests.strategies import cases

EXAMPLES = int(os.environ.get("CPPLAN_EXAMPLES", "100"))
FEATURES = ("together", "apart", "station", "zone", "limit", "list", "variants", "parallel", "u")
OBJECTIVES = (
    *("arcs", "pairs", "makespan", "arcs,pairs", "makespan,arcs", "pairs,makespan,arcs"),
    *("3*arcs + pairs", "0.5*arcs + makespan", "pairs + 2*makespan,arcs", "1/3*pairs"),
)
chances = st.integers(0, 2**32).map(Random)


def has_model(cnf, assumed=()):
    with Minisat22(bootstrap_with=cnf.clauses) as solver:
        return solver.solve(list(assumed))


def is_proved(problem, claim):
    try:
        return not any(has_model(cnf) for _, cnf, _ in obligations(problem, claim))
    except Refused:
        return False


def all_facts(case, scale=1):
    """List every chain, step and delay, whether it is of use or not."""
    moments = {0}
    for time in case.times.values():
        moments |= {moment + int(time * scale) for moment in moments}
    pairs = list(permutations(case.tasks, 2))
    return {
        "conditions": list(range(len(case.conditions))),
        "chains": [list(chain) for n in (2, 3) for chain in product(case.tasks, repeat=n)],
        "steps": [[a, b, case.tasks] for a, b in pairs],
        "delays": [[a, b, sorted(moments)] for a, b in [*pairs, *product(case.tasks, [None])]],
    }


@given(chances)
def test_a_counter_and_a_sum_allow_just_the_right_values(chance):
    cnf = Cnf()
    free = [cnf.new() for _ in range(chance.randint(1, 5))]
    literals = [chance.choice([*free, *[-v for v in free], TRUE, FALSE]) for _ in range(6)]
    terms, most = [(chance.randint(0, 9), each) for each in literals], chance.randint(-1, 25)
    count = chance.randint(0, 7)
    counter, summed = cnf.at_least(count, tuple(literals)), Cnf()
    summed.variables = len(free) + 1
    summed.add_sum(terms, most)
    for values in product(*[(v, -v) for v in free]):
        true = {TRUE, *values}
        assert has_model(summed, values) == (sum(w for w, each in terms if each in true) <= most)
        assert has_model(cnf, [*values, -counter]) == (sum(e in true for e in literals) < count)


@given(chances)
def test_no_load_weighs_more_than_the_knapsack_says(chance):
    unit = chance.choice([1, 1, 10**7 + 3])
    amounts = {name: chance.randint(0, 9 * unit) for name in "abcde"}
    weights = {name: chance.randint(0, 9) for name in "abcdef"}
    capacities = sorted(chance.randint(0, 20 * unit) for _ in range(chance.randint(1, 3)))
    loads = [[n for n, t in zip(weights, taken) if t] for taken in product((0, 1), repeat=6)]
    most = max(
        Fraction(sum(weights[name] for name in load), count)
        for load in loads
        for count, capacity in enumerate(capacities, 1)
        if sum(amounts.get(name, 0) for name in load) <= capacity
    )
    found = most_per_worker(weights, Resource(amounts, capacities))
    assert found == most if unit == 1 else found >= most


@given(cases(most_candidates=7), st.booleans())
def test_the_formula_for_no_plan_has_a_model_exactly_if_there_is_a_plan(case, every_sequence):
    claim = {"status": "infeasible", "about": "plans", "every_sequence": every_sequence}
    claim["facts"] = all_facts(case)
    assert is_proved(cpplan.parse(case.text), claim) == (not case.plans(every_sequence))


@settings(max_examples=EXAMPLES // 2)
@given(cases(most_tasks=4, most_candidates=6))
def test_every_plan_meets_all_facts_and_they_force_just_its_paths_and_makespan(case):
    order = OrderClauses(cnf := Cnf(), cpplan.parse(case.text), False)
    order.add_facts(all_facts(case, order.scale))
    plans = case.plans()[:12]
    makespans = [int(case.measure("makespan", arcs) * order.scale) for arcs in plans]
    ends = [(order.late(None, end), order.late(None, end + 1)) for end in makespans]
    with Minisat22(bootstrap_with=cnf.clauses) as solver:
        for arcs, (reached, passed) in zip(plans, ends):
            fixed, paths = (
                [v if arc in arcs else -v for arc, v in order.arcs.items()],
                closure(arcs),
            )
            absent = [-v for pair, v in order.paths.items() if pair not in paths]
            assert solver.solve([*fixed, *absent, -passed])
            for literal in (reached, *[order.paths[pair] for pair in paths]):
                assert not solver.solve([*fixed, -literal])


def claim_on(case, objective, arcs, every_sequence):
    value = [
        sum(weight * case.measure(name, arcs) for name, weight in weights.items())
        for weights in read_levels(objective)
    ]
    shown = value if len(value) > 1 else value[0]
    claim = {"status": "optimal", "about": "plans", "every_sequence": every_sequence}
    claim |= {"objective": objective, "value": shown, "bound": shown}
    return value, claim | {"arcs": [list(arc) for arc in sorted(arcs)]}


@settings(max_examples=2 * EXAMPLES)
@given(cases(most_candidates=7), st.sampled_from(OBJECTIVES), st.booleans(), chances)
def test_an_optimum_is_proved_and_no_forged_core_proves_more(case, objective, every, chance):
    problem, levels = cpplan.parse(case.text), read_levels(objective)
    claims = [claim_on(case, objective, arcs, every) for arcs in case.plans(every)]
    if not claims:
        return

    def evidence(claim):
        plan = cpplan.Plan(problem.tasks, map(tuple, claim["arcs"]))
        return evidence_of_optimum(problem, every, levels, plan, Budget())

    least, best = min(claims, key=lambda pair: pair[0])
    found = evidence(best)
    assert is_proved(problem, best | found)
    worse = [pair for pair in claims if pair[0] != least]
    for value, claim in chance.sample(worse, min(3, len(worse))):
        with pytest.raises(Disproved):
            evidence(claim)
        assert not is_proved(problem, claim | found)
        # Further cores make the sums come out, and every fact is there to help refute them.
        scale = OrderClauses(Cnf(), problem, every).scale
        forged = [dict(level) for level in found["levels"]]
        for level, weights, low, high in zip(forged, levels, least, value):
            terms = [["arc", *arc] for arc in claim["arcs"] if weights["arcs"]]
            terms += [["path", *p] for p in closure(map(tuple, claim["arcs"])) if weights["pairs"]]
            terms += [["makespan", moment] for moment in level["makespans"]]
            terms += [["count", at, 2] for at in range(len(level["cores"]))]
            core = chance.sample(sorted(terms, key=str), min(len(terms), chance.randint(0, 2)))
            level["cores"] = level["cores"] + [[high - low, core]] * (high != low)
        assert not is_proved(problem, claim | {"levels": forged, "facts": all_facts(case, scale)})


def check_lines_against_brute_force(plant, chance):
    problem = cpplan.parse(plant.text)
    terms = terms_under(problem, cpplan.LineSettings(**plant.options))
    longest = max(*plant.times.values(), 1)
    cycle = Fraction(longest, chance.randint(1, plant.parallel)) + chance.choice([0, 0, 1, 2, 4])
    lines = [(at, plant.loads(at)) for at in plant.placements() if plant.keeps_rules(at)]
    cycles = [list(chain) + [chain[0]] for n in (2, 3, 4) for chain in permutations(plant.tasks, n)]
    for workers, strict in product([None, 0, 1, 2, 3, 4], [False, True]):

        def is_allowed(loads, workers=workers, strict=strict):
            crew = [load // cycle + 1 if strict else max(1, -(-load // cycle)) for load in loads]
            return max(crew) <= plant.parallel and (workers is None or sum(crew) <= workers)

        allowed = [at for at, loads in lines if is_allowed(loads)]
        model = LineModel(problem, terms, problem.names, workers, cycle, strict)
        stations = range(1, model.stations + 1)
        reason = {"conditions": list(range(len(problem.conditions))), "chains": cycles}
        reason["capacities"] = list(stations)
        if model.is_serial and chance.random() < 0.5:
            reason["shares"] = [[a, b] for a in stations for b in stations if a <= b]
        assert has_model(line_formula(model, reason).cnf) == bool(allowed)
        if allowed:
            assert by_arithmetic(model, Budget()) is None
            windows = model.windows()
            for at in allowed if workers and workers <= model.stations else ():
                assert all(windows[task][0] <= at[task] <= windows[task][1] for task in at)
            kept = chance.sample(problem.names, 2)
            fewer = LineModel(problem, terms, kept, workers, cycle, strict)
            reason = {**reason, "capacities": list(range(1, fewer.stations + 1)), "shares": []}
            assert has_model(line_formula(fewer, reason).cnf)


@pytest.mark.parametrize("feature", [None, *FEATURES])
@settings(max_examples=EXAMPLES // 12)
@given(case=cases(most_tasks=4, most_conditions=3), chance=chances)
def test_a_formula_has_a_model_exactly_if_there_is_a_line_with_one_rule(feature, case, chance):
    check_lines_against_brute_force(Plant(case, [feature] if feature else [], chance), chance)


@settings(max_examples=EXAMPLES // 2)
@given(cases(most_tasks=4, most_conditions=3), chances)
def test_a_formula_has_a_model_exactly_if_there_is_a_line_with_many_rules(case, chance):
    plant = Plant(case, chance.sample(FEATURES, chance.randint(2, 5)), chance)
    check_lines_against_brute_force(plant, chance)


@given(chances)
def test_the_windows_hold_every_line_of_a_graph_with_long_chains(chance):
    names = [f"t{at}" for at in range(chance.randint(2, 14))]
    cycle = chance.randint(4, 9)
    times = {name: chance.randint(0, cycle) for name in names}
    station, load, at = 1, 0, {}
    for name in names:
        if load + times[name] > cycle or chance.random() < 0.05:
            station, load = station + 1, 0
        at[name], load = station, load + times[name]
    text = [f"task {name} time={time}" for name, time in times.items()]
    text += [f"{a} -> {b}" for i, b in enumerate(names) for a in names[:i] if chance.random() < 0.6]
    text += [f"station({name}, {at[name]})" for name in names if chance.random() < 0.1]
    problem = cpplan.parse("\n".join(text))
    terms = terms_under(problem, cpplan.LineSettings(cycle=cycle))
    model = LineModel(problem, terms, names, station, cycle)
    if model.stations == station:
        assert all(first <= at[name] <= last for name, (first, last) in model.windows().items())
