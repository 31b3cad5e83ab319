"""The searches that small problems never reach, each alone and at a size that does."""

from fractions import Fraction
from itertools import permutations
from random import Random

import pytest
from hypothesis import given

import cpplan
from cpplan.base.budget import Budget
from cpplan.base.graphs import connected_groups
from cpplan.checkers.plan import certified_plan
from cpplan.domain.formula import split_conjunctions
from cpplan.domain.plan import order_of
from cpplan.domain.rules import rules_of
from cpplan.engines import sequence_bound
from cpplan.engines.sat import first_plan, pair_blocks
from cpplan.engines.sat.connected import always_connected
from cpplan.engines.sat.model import ArcModel
from cpplan.measures.width import antichain
from tests.strategies import cases


@pytest.mark.parametrize(("family", "size"), [("line", 80), ("modules", 60), ("tangle", 20)])
@pytest.mark.parametrize("negation", [0, 0.2])
def test_the_widest_plan_is_as_wide_as_that_of_cpsat(family, size, negation):
    problem = cpplan.generate(family, size=size, seed=4, negation=negation)
    result = cpplan.compare(problem, objective="width", engines=["sat", "cpsat"], threads=1)
    assert result.agree and {run.status for run in result.engines} == {"optimal"}


def test_cores_found_window_by_window_prove_the_same_width(monkeypatch):
    problem = cpplan.generate("line", size=400, seed=1, negation=0.1)
    whole = cpplan.solve(problem, objective="width", ties="any")
    monkeypatch.setattr("cpplan.solvers.maxsat._WINDOW", 10)
    assert cpplan.solve(problem, objective="width", ties="any").value == whole.value


@pytest.mark.parametrize(("size", "seed"), [(30, 1), (45, 2)])
def test_a_tangle_is_proved_to_need_one_arc_less_than_its_tasks(size, seed):
    result = cpplan.solve(cpplan.generate("tangle", size=size, seed=seed), objective="tas")
    assert (result.status, result.value) == ("optimal", size - 1)


@given(case=cases(most_tasks=6, most_conditions=7, most_candidates=8))
def test_every_plan_connects_each_group_that_is_said_to_be_connected(case):
    formulas = split_conjunctions(rules_of(cpplan.parse(case.text)).formulas)
    groups = always_connected(case.tasks, formulas, Budget())
    for plan in case.plans():
        parts = list(map(set, connected_groups(case.tasks, plan)))
        assert all(any(part.issuperset(group) for part in parts) for group in groups)


@pytest.mark.parametrize(("family", "size", "negation"), [("tangle", 30, 0.2), ("line", 120, 0)])
@pytest.mark.parametrize("objective", ["makespan", "makespan,arcs"])
def test_finely_measured_times_give_the_optimum_of_cpsat(family, size, negation, objective):
    problem, chance = cpplan.generate(family, size=size, seed=5, negation=negation), Random(1)
    tasks = [t.replace(time=t.time + Fraction(chance.randrange(1000), 1000)) for t in problem.tasks]
    options = {"objective": objective, "engines": ["sat", "cpsat"], "threads": 1}
    result = cpplan.compare(problem.replace(tasks=tasks), **options)
    assert result.agree and {run.status for run in result.engines} == {"optimal"}


@pytest.mark.parametrize("planted", ["feasible", "conflict", "none"])
@pytest.mark.parametrize("family", ["tangle", "mixed"])
def test_a_first_plan_by_blocks_exists_just_when_one_model_has_any(family, planted, monkeypatch):
    # Blocks so short run into dead ends, and have to be opened again.
    monkeypatch.setattr(first_plan, "BLOCK", 7)
    monkeypatch.setattr(first_plan, "LOOK_AHEAD", 0)
    for seed in range(3):
        problem = cpplan.generate(family, size=60, seed=seed, negation=0.3, planted=planted)
        formulas = split_conjunctions(rules_of(problem).formulas)
        arcs = first_plan._by_blocks(formulas if seed else formulas[::-1], Budget())
        assert (arcs is None) == (ArcModel.of(formulas, Budget()).solve() is None)
        if arcs is not None:
            certified_plan(problem, arcs)


def test_a_long_tangle_with_negation_gets_a_plan():
    problem = cpplan.generate("tangle", size=1000, seed=1, negation=0.2)
    formulas = split_conjunctions(rules_of(problem).formulas)
    assert certified_plan(problem, first_plan.any_plan(formulas, Budget())).arcs


@pytest.mark.parametrize("negation", [0, 0.2])
def test_the_bound_on_pairs_by_blocks_is_below_the_optimum_and_near_it(negation, monkeypatch):
    monkeypatch.setattr(pair_blocks, "FEWEST_TASKS", 0)
    monkeypatch.setattr(pair_blocks, "BLOCK", 40)
    monkeypatch.setattr(pair_blocks, "WHOLE_WORK", 0)
    problem = cpplan.generate("line", size=160, seed=2, negation=negation)
    best = cpplan.solve(problem, objective="pairs", ties="any")
    blocks = pair_blocks.PairBlocks.of(rules_of(problem), Budget())
    assert 0.9 * best.value <= blocks.lower_bound(best.arcs, Budget()) <= best.value
    assert 0 < blocks.lower_bound(best.arcs, Budget(0)) < 0.9 * best.value
    assert cpplan.solve(problem, objective="atp", time_limit=60).measures["pairs"] == best.value


@pytest.mark.parametrize("small", [2, 14])
@given(case=cases(most_tasks=6, most_candidates=7))
def test_no_plan_has_more_sequences_than_the_bound(small, case):
    counts = [len(case.following(plan)) for plan in case.plans()]
    count = sequence_bound._count

    def only_small(names, formulas, budget):
        return count(names, formulas, budget) if len(names) <= small + 1 else None

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sequence_bound, "SMALL_GROUP", small)
        patch.setattr(sequence_bound, "_count", only_small)
        rules = rules_of(cpplan.parse(case.text))
        assert not counts or sequence_bound.bound_by_groups(rules, Budget()) >= max(counts)


def test_the_bound_on_sequences_is_the_number_of_feasible_ones():
    problem = cpplan.generate("tangle", size=20, seed=1)
    bound = sequence_bound.bound_by_groups(rules_of(problem), Budget())
    assert bound == cpplan.count(problem).count


@pytest.mark.parametrize("seed", range(4))
def test_breaking_ties_keeps_the_width_and_orders_fewer_pairs(seed):
    problem = cpplan.generate("line", size=80, seed=seed, negation=0.1 * seed)
    plain, best = (cpplan.solve(problem, objective="width", ties=ties) for ties in ("any", "best"))
    assert best.value == plain.value and best.measures["pairs"] < plain.measures["pairs"]
    order = order_of(best.plan)
    members = [order.sequence[at] for at in antichain(order)]
    assert len(members) == best.value and not order.holding(permutations(members, 2))
