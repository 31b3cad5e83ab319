"""Each method alone is true, though the first pass would settle problems as small as these."""

import csv
from functools import cache
from itertools import combinations, islice, permutations
from random import Random

import pytest
from hypothesis import given

import cpplan
from cpplan.base.budget import Budget
from cpplan.base.search.turns import ENDLESS
from cpplan.shop.sequencing import annealing, bounds, cheapest, exact_search, search
from cpplan.shop.sequencing.beam import search_layers
from cpplan.shop.sequencing.circuit import search_circuits
from cpplan.shop.sequencing.cuts import priced_cuts
from cpplan.shop.sequencing.instance import Instance
from cpplan.shop.sequencing.states import States
from tests.product.oracle import products
from tests.shop.sequencing.oracle import Costs
from tests.shop.sequencing.test_against_brute_force import chances, with_costs
from tests.shop.test_kernels import compiled
from tests.strategies import cases


def meter():
    return Budget().with_work(ENDLESS)


def plain_instance(chance, size, keys=0):
    """Points in clusters, which an assignment alone bounds badly."""
    share = chance.choice([0, 0.1, 0.3])
    arcs = [arc for arc in combinations(range(size), 2) if chance.random() < share]
    spot = [40 * chance.randrange(4) + chance.randrange(9) for _ in range(size)]
    pairs = [{} for _ in spot]
    for a, b in permutations(range(size), 2):
        pairs[a][b] = abs(spot[a] - spot[b]) + chance.randrange(7)
    values = [[1, 2, *(chance.randint(1, 3) for _ in spot[2:])] for _ in range(keys)]
    return Instance(tuple(map(str, range(size))), arcs, [], values, [9] * keys, pairs, 1)


def least_cost(instance):
    needs = [{a for a, b in instance.arcs if b == item} for item in range(instance.size)]

    def step(a, b):
        return instance.pairs[a][b] + sum(9 for own in instance.values if own[a] != own[b])

    @cache
    def rest(left, last):
        ready = [item for item in left if not needs[item] & left]
        costs = [(0 if last is None else step(last, i)) + rest(left - {i}, i) for i in ready]
        return min(costs, default=0)

    return rest(frozenset(range(instance.size)), None)


def ended(generator):
    try:
        while True:
            next(generator)
    except StopIteration as end:
        return end.value


def test_cuts_passes_and_circuits_are_true():
    chance, raised = Random(1), 0
    for number in range(30):
        instance = plain_instance(chance, chance.randint(5, 10), keys=number % 3 == 0)
        least, pairs = least_cost(instance), bounds.priced(instance, meter())
        cutoff, first = least + chance.choice([0, 1, 1, 30]), pairs.bound
        for cuts in priced_cuts(instance, instance.topological, meter()):
            pairs = bounds.priced_with(instance, cuts, cutoff, meter())
            assert pairs.bound <= least
        raised += pairs.bound > first
        found = []
        for backwards in (False, True):
            states = States(instance, pairs, backwards, meter())
            assert ended(search_layers(states, 2, cutoff.__int__, meter())).bound <= least
            found.append(ended(search_layers(states, 10_000, cutoff.__int__, meter())))
        if not instance.values:
            steps = pairs.open_steps(cutoff, meter())
            found.append(search_circuits(instance, pairs, steps, cutoff, 100, meter()))
        for order, bound in found:
            assert bound == least
            assert instance.cost(order) == least if cutoff > least else not order
    assert raised > 20


def checked_walk(problem, change):
    """Put the local search in the place of `close`, and have each of its orders checked."""

    def close(best, any_order, budget):
        start = best.order or any_order()
        walk = annealing.coolings(best.instance, lambda: start, annealing.INTERPRETED, 0, meter())
        orders = [start, *filter(None, islice(walk, 10))] if start else []
        best.answer, best.bound = orders[-1] if orders else None, 0
        best.value = best.instance.cost(best.order) if orders else 0

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cheapest, "close", close)
        patch.setattr(annealing, "_FIRST_STEPS", 3000)
        return cpplan.sequence(problem, change=change)


@given(cases(most_tasks=8, most_candidates=14), chances)
def test_the_local_search_keeps_the_conditions(case, chance):
    costs = Costs(chance, case.tasks)
    found = checked_walk(with_costs(cpplan.parse(case.text), costs), costs.prices)
    assert not found.sequence or found.value == costs.of(found.sequence)


@given(products(most_conditions=1), chances)
def test_the_local_search_keeps_the_geometry(case, chance):
    costs = Costs(chance, case.parts)
    problem, change = with_costs(cpplan.parse(case.text), costs), {**costs.prices, "direction": 2}
    found, best = checked_walk(problem, change), cpplan.sequence(problem, change=change)
    assert found.value == best.value or found.value > best.value


def test_the_local_search_finds_optima_and_walks_the_same_when_compiled():
    chance, kernel = Random(2), compiled(search.KERNEL)._replace(speed=1)
    for keys in (0, 0, 1, 2):
        instance = plain_instance(chance, 10, keys)
        slow, quick = (
            list(islice(annealing.coolings(instance, instance.topological.copy, k, 3, meter()), 24))
            for k in (annealing.INTERPRETED, kernel)
        )
        assert slow == quick
        assert min(map(instance.cost, filter(None, slow))) == least_cost(instance)


def test_the_answer_does_not_depend_on_the_threads(monkeypatch):
    compiled(search.KERNEL)
    monkeypatch.setattr(search, "_ROUND", 20_000)
    instance = plain_instance(Random(3), 22)
    stated = [(a, b, cost) for a, row in enumerate(instance.pairs) for b, cost in row.items()]
    changeovers = [cpplan.Changeover(str(a), str(b), cost) for a, b, cost in stated]
    problem = cpplan.Problem(instance.names, changeovers=changeovers)
    one, two = (cpplan.sequence(problem, threads=threads) for threads in (1, 2))
    assert one == two and one.status == "optimal"


def test_a_search_that_outgrows_its_memory_says_so(monkeypatch):
    monkeypatch.setattr(exact_search, "widest", lambda _: 1)
    found = cpplan.sequence(cpplan.read("example:gear-motor"), change=["tool", "side=2"])
    assert (found.status, found.stopped) == ("feasible", "memory")
    assert found.bound <= 7 <= found.value


@given(cases() | products(most_parts=4, most_conditions=2), chances)
def test_a_problem_too_large_to_search_has_a_first_order_if_any(case, chance):
    problem = cpplan.parse(case.text)
    costs = Costs(chance, case.parts if problem.is_product else case.tasks)
    problem = with_costs(problem, costs)
    change = {**costs.prices, **({"direction": 1} if problem.is_product else {})}
    best = cpplan.sequence(problem, change=change)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(search, "_MOST_ITEMS", 0)
        first = cpplan.sequence(problem, change=change)
    assert first.bound <= best.value <= first.value if best.sequence else first.conflict


@pytest.mark.parametrize("name", ["ESC12", "ESC25", "br17.10", "ESC63", "p43.4"])
def test_published_optima(shared, name):
    with open(shared / "data/sop/best.csv", newline="") as file:
        known = {row["instance"]: int(row["upper"]) for row in csv.DictReader(file)}
    found = cpplan.sequence(cpplan.read(shared / f"data/sop/{name}.sop"))
    assert (found.status, found.value) == ("optimal", known[f"{name}.sop"])
