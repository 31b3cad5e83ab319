"""Every question, on every engine, against the oracle."""

from contextlib import contextmanager, nullcontext
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cpplan
from tests.oracle import Case, closure
from tests.strategies import cases

ENGINES = ["auto", "sat", "cpsat", "graph"]
MINIMISED = ["arcs", "tas", "pairs", "atp", "ani", "makespan"]
MAXIMISED = ["ano", "width", "sequences"]


def assert_best(case, result, cost, every_sequence=False):
    plans = case.plans(every_sequence)
    if not plans:
        assert result.status == "infeasible"
        return
    assert result.status == "optimal"
    assert frozenset(result.arcs) in plans
    assert cost(result.arcs) == min(map(cost, plans))
    assert result.bound == result.value


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("name", MINIMISED + MAXIMISED)
@given(case=cases(), every_sequence=st.booleans())
def test_each_measure_is_optimised_exactly(engine, name, case, every_sequence):
    problem = cpplan.parse(case.text)
    if (engine, name) == ("cpsat", "sequences"):
        with pytest.raises(cpplan.InputError, match="engine='auto'"):
            cpplan.solve(problem, objective=name, engine=engine)
        return
    result = cpplan.solve(problem, objective=name, engine=engine, every_sequence=every_sequence)
    sign = -1 if name in MAXIMISED else 1
    assert_best(case, result, lambda arcs: sign * case.measure(name, arcs), every_sequence)
    for measure, value in result.measures.items():
        assert value == case.measure(measure, result.arcs)


#: Thresholds so low that small problems take the paths meant for large ones.
LOW_THRESHOLDS = {
    "engines.fewest_arcs.branch_and_bound.MOST_CHOICES": 1,
    "engines.sat.model.PLAIN_ROUNDS": 0,
    "engines.sat.arcs._QUICK_FORMULAS": 0,
    "engines.sat.timing.EAGER_CLAUSES": 0,
    "engines.sat.makespan._FEW_TASKS": 4,
    "engines.sat.first_plan.BLOCK": 1,
    "engines.sat.first_plan.LOOK_AHEAD": 0,
    "engines.sat.first_plan.FEWEST_BLOCKS": 2,
    "planning.diagnosis.shared_order.FEW_PAIRS": 0,
    "planning.diagnosis.shared_order.FEW_ARCS": 3,
    "engines.ties.ALL_PLANS_WORK": 0,
    "domain.order.CLOSURE_BITS": 12,
}


@contextmanager
def low_thresholds():
    with pytest.MonkeyPatch.context() as patch:
        for name, value in LOW_THRESHOLDS.items():
            patch.setattr(f"cpplan.{name}", value)
        yield


@pytest.mark.parametrize("name", ["arcs", "tas", "pairs", "makespan", "width"])
@given(case=cases(most_tasks=7, most_conditions=9, most_candidates=11))
def test_the_paths_for_large_inputs_give_the_same_answers(name, case):
    with low_thresholds():
        result = cpplan.solve(cpplan.parse(case.text), objective=name)
    sign = -1 if name in MAXIMISED else 1
    assert_best(case, result, lambda arcs: sign * case.measure(name, arcs))


@pytest.mark.parametrize("name", ["arcs", "tas", "pairs", "makespan", "width"])
def test_the_engines_agree_on_the_paths_for_large_inputs(name):
    with low_thresholds():
        comparison = cpplan.compare(random=40, objective=name, engines=["auto", "sat", "cpsat"])
    assert (comparison.agree, len(comparison.trials)) == (True, 40)


WEIGHTS = st.sampled_from(["1", "2", "-1", "-3", "0.5", "-1.25"])
SUMS = st.lists(st.tuples(WEIGHTS, st.sampled_from(MINIMISED + MAXIMISED)), min_size=1, max_size=2)


@pytest.mark.parametrize("engine", ["auto", "sat", "graph"])
@given(case=cases(most_candidates=7), levels=st.lists(SUMS, min_size=1, max_size=2))
def test_weighted_sums_and_ranked_lists_are_exact(engine, case, levels):
    text = ",".join(" + ".join(f"{w}*{name}" for w, name in terms) for terms in levels)

    def cost(arcs):
        return [sum(Fraction(w) * case.measure(m, arcs) for w, m in terms) for terms in levels]

    problem = cpplan.parse(case.text)
    result = cpplan.solve(problem, objective=text.replace("+ -", "- "), engine=engine)
    assert_best(case, result, cost)
    if result.plan:
        assert cost(result.arcs) == (list(result.value) if len(levels) > 1 else [result.value])


@given(case=cases())
def test_every_sequence_is_true_exactly_when_all_following_sequences_are_feasible(case):
    result = cpplan.solve(cpplan.parse(case.text))
    if result.plan:
        assert result.every_sequence == (set(case.following(result.arcs)) <= set(case.sequences()))


@given(case=cases(most_conditions=7, most_candidates=8), low=st.booleans())
def test_check_agrees_with_the_definitions(case, low):
    with low_thresholds() if low else nullcontext():
        result = cpplan.check(cpplan.parse(case.text))
    lines = range(1, len(case.conditions) + 1)
    plans = case.plans()
    assert result.complete
    assert result.status == ("feasible" if plans else "infeasible")
    if plans:
        shared = set.intersection(*map(closure, plans))
        assert closure(result.forced) == shared
        assert len(result.forced) == case.measure("tas", shared)
        assert [c.line for c in result.redundant] == [n for n in lines if follows(case, n)]
        return
    conflict = [c.line for c in result.conflict.conditions]
    assert not case.only(conflict).plans()
    assert all(case.only(set(conflict) - {line}).plans() for line in conflict)
    assert case.only(set(lines) - {c.line for c in result.repair}).plans()
    for fewer in combinations(lines, len(result.repair) - 1):
        assert not case.only(set(lines) - set(fewer)).plans()


def follows(case, line):
    others = [c for at, c in enumerate(case.conditions, 1) if at != line]
    return not Case(case.times, [*others, ("not", case.conditions[line - 1])]).plans()


@given(case=cases(most_tasks=6), every_sequence=st.booleans())
def test_plans_gives_each_minimal_order_once(case, every_sequence):
    orders = {frozenset(closure(plan)) for plan in case.plans(every_sequence)}
    minimal = {order for order in orders if not any(other < order for other in orders)}
    stream = cpplan.plans(cpplan.parse(case.text), every_sequence=every_sequence)
    found = [frozenset(closure(plan.arcs)) for plan in stream]
    assert stream.complete
    assert len(found) == len(minimal)
    assert set(found) == minimal


@given(case=cases(negation=False))
def test_the_minimal_plans_cover_exactly_the_feasible_sequences(case):
    plans = cpplan.plans(cpplan.parse(case.text))
    assert {s for plan in plans for s in case.following(plan.arcs)} == set(case.sequences())


@given(case=cases(most_candidates=7), names=st.permutations(MINIMISED + MAXIMISED))
def test_the_front_is_exact(case, names):
    assert_front(case, names)


def assert_front(case, names):
    signs = [-1 if name in MAXIMISED else 1 for name in names[:2]]
    costs = {
        tuple(sign * case.measure(name, plan) for sign, name in zip(signs, names))
        for plan in case.plans()
    }
    best = [c for c in costs if not any(o != c and o[0] <= c[0] and o[1] <= c[1] for o in costs)]
    result = cpplan.front(cpplan.parse(case.text), *names[:2])
    assert result.complete
    assert [p.values for p in result.points] == [
        (a * signs[0], b * signs[1]) for a, b in sorted(best)
    ]


#: The combinations that have searches of their own.
COMBINED = {
    "arcs,pairs": lambda m: (m("arcs"), m("pairs")),
    "pairs,arcs": lambda m: (m("pairs"), m("arcs")),
    "10*arcs + pairs": lambda m: 10 * m("arcs") + m("pairs"),
    "0.5*arcs + 3*atp,arcs": lambda m: (Fraction(m("arcs"), 2) + 3 * m("atp"), m("arcs")),
    "makespan,arcs": lambda m: (m("makespan"), m("arcs")),
    "arcs,makespan": lambda m: (m("arcs"), m("makespan")),
    "arcs,pairs,makespan": lambda m: (m("arcs"), m("pairs"), m("makespan")),
}
LARGER = cases(most_tasks=7, most_conditions=9, most_candidates=10)


@pytest.mark.parametrize("objective", COMBINED)
@given(case=LARGER, low=st.booleans())
def test_combined_objectives_with_their_own_search_are_exact(objective, case, low):
    def cost(arcs):
        return COMBINED[objective](lambda name: case.measure(name, arcs))

    with low_thresholds() if low else nullcontext():
        result = cpplan.solve(cpplan.parse(case.text), objective=objective)
    assert_best(case, result, cost)
    assert result.plan is None or result.value == cost(result.arcs)


@pytest.mark.parametrize("names", [("arcs", "pairs"), ("pairs", "arcs")])
@given(case=LARGER)
def test_the_front_of_arcs_and_pairs_is_exact(names, case):
    assert_front(case, names)
