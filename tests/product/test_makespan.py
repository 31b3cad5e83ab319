"""Each bound, relaxation and symmetry rule of the search for the least makespan."""

import random
from itertools import combinations, groupby
from itertools import product as all_choices
from pathlib import Path
from unittest.mock import patch

import pytest

import cpplan
from cpplan.base.budget import Budget, OutOfTime
from cpplan.base.search.memory import MemoryBudget
from cpplan.product import solve as solving
from cpplan.product.geometry import symmetry
from cpplan.product.geometry.bitsets import Product
from cpplan.product.geometry.names import ProcessBuilder
from cpplan.product.geometry.relaxation import Relaxation
from cpplan.product.sat.paths import WeightedSum
from cpplan.product.search import quickest, sampling
from cpplan.product.search.annealing import Annealing
from cpplan.product.search.bounds import makespan_bound, path_times
from cpplan.product.search.forest import grow
from cpplan.solvers.sat import SatSolver
from tests.product import oracle
from tests.product.oracle import Case, signature, signature_of

BENCH = Path(__file__).resolve().parents[3] / "shared" / "bench"


def any_product(chance):
    case = oracle.random_product(chance, 6, chance.choice([0, 0, 1]))
    case.conditions = [oracle.random_condition(chance, case) for _ in range(chance.randint(0, 1))]
    return case


def repeating_product(chance, hubs=None, copies=None):
    """A few hubs with copies of a part or of a pair. Some copies differ in one detail."""
    size = chance.randint(1, 2)
    hubs = [f"H{at}" for at in range(hubs or chance.randint(2, 4 - size))]
    copies = copies or (2 if size == 2 else 3)
    links = [(0, 1)] * (size - 1) + [(0, hub) for hub in chance.sample(hubs, chance.randint(1, 2))]
    links += [(size - 1, chance.choice(hubs))] * chance.randint(0, 1)
    links = [(a, b, chance.choice([1, 1, 2, 3])) for a, b in links]
    blocks = [(a, b, d) for a, b, _ in links for d in oracle.DIRECTIONS if chance.random() < 0.6]
    parts, blocked = list(hubs), []
    timed = [(a, b, chance.choice([1, 2, 4])) for a, b in combinations(hubs, 2)]
    for copy in range(copies):
        own = {at: f"P{copy}{at}" for at in range(size)}
        parts += own.values()
        timed += [(own[a], own.get(b, b), time) for a, b, time in links]
        blocked += [(own[a], own.get(b, b), direction) for a, b, direction in blocks]
    if chance.random() < 0.5:
        a, b = chance.sample(parts, 2)
        blocked += [(a, b, d) for d in chance.sample(oracle.DIRECTIONS, chance.randint(1, 5))]
    liaisons = {f"l{at}": (a, b) for at, (a, b, _) in enumerate(timed)}
    times = {f"l{at}": time + (chance.random() < 0.05) for at, (*_, time) in enumerate(timed)}
    unary = {"u": chance.sample(parts, 1)} if len(parts) < 6 and chance.random() < 0.2 else {}
    chance.shuffle(parts)
    case = Case(parts, liaisons, unary, blocked, times | dict.fromkeys(unary, 3))
    if len(parts) < 8 and chance.random() < 0.4:
        case.conditions = [oracle.random_condition(chance, case, depth=1)]
    return case


def cases(make, count):
    made = (make(random.Random(seed)) for seed in range(count))
    return [case for case in made if case.processes]


@pytest.fixture(scope="module")
def repeating():
    return cases(repeating_product, 100)


@pytest.fixture(scope="module")
def mixed(repeating):
    return cases(any_product, 100) + repeating


def numbered(case):
    return Product(cpplan.parse(case.text))


def least(case):
    return min(case.measure("makespan", tree) for tree in case.processes)


def slowest_tree(product):
    trees = grow(product, MemoryBudget(Budget())).trees()
    return max(
        (tree for tree, _ in zip(trees, range(50))), key=lambda t: max(path_times(product, t))
    )


def test_the_bound_is_never_above_the_least_makespan(mixed):
    for case in mixed:
        assert makespan_bound(numbered(case)) <= least(case), case


def test_parts_that_join_one_at_a_time_take_the_time_of_all_liaisons():
    for seed in range(120):
        chance = random.Random(seed)
        case = oracle.random_product(chance, 5, 2)
        line, other = ("base", case.parts[0]), oracle.random_condition(chance, case, depth=2)
        kind = chance.choice([None, "and", "or", "if"])
        case.conditions = [(kind, other, line) if kind else ("linear",)]
        if case.processes:
            lower_bound = makespan_bound(numbered(case))
            assert lower_bound <= least(case), case
            if kind in (None, "and"):
                assert lower_bound >= sum(case.times[name] for name in case.liaisons), case


@pytest.mark.parametrize("hubs", [1, 3])
def test_the_sat_model_alone_finds_and_proves_the_least_makespan(mixed, hubs):
    for case in mixed:
        product = numbered(case)
        found = [slowest_tree(product)]
        with patch.object(quickest, "FIRST_HUBS", hubs):
            search = quickest.QuickestSearch(product, Budget(), 0, found.append)
        search.narrow(found[0], 10**9)
        assert search.lower_bound == max(path_times(product, found[-1])) == least(case), case
        ProcessBuilder(product).process(found[-1])


def test_a_swap_maps_the_processes_onto_themselves_with_the_same_makespans(repeating):
    sizes = set()
    for case in repeating:
        product = numbered(case)
        hubs = sum(1 << at for name, at in product.part.items() if name[0] == "H")
        swaps = list(symmetry.swaps(product, symmetry.lookalikes(product, hubs)))
        shapes = {
            (frozenset(node[0] for node in oracle.nodes(tree)), case.measure("makespan", tree))
            for tree in (case.processes if swaps else ())
        }
        for swap in swaps:
            sizes.add(len(swap))
            names = {case.parts[a]: case.parts[b] for a, b in swap.items()}
            assert shapes == {
                (frozenset(frozenset(names.get(p, p) for p in node) for node in nodes), time)
                for nodes, time in shapes
            }, case
    assert sizes == {2, 4}


def test_a_relaxation_keeps_only_true_blocking_and_enough_to_rule_a_blocked_tree_out(mixed):
    tightened = 0
    for case in mixed:
        product = numbered(case)
        relaxation = Relaxation(product, Budget())
        tree = next(grow(relaxation.kept, MemoryBudget(Budget()), []).trees())
        process = signature_of(ProcessBuilder(relaxation.kept).unchecked(tree))
        is_blocked = process not in map(signature, case.trees)
        assert relaxation.tighten(tree) == is_blocked, case
        kept = relaxation.kept
        assert all(kept.can_part(side, node ^ side) for node, side in tree.items()) != is_blocked
        for some, every in zip(kept.blockers, product.blockers):
            assert not any(a & ~b for a, b in zip(some, every))
        tightened += is_blocked
    assert tightened > 20


def test_a_weighted_sum_allows_exactly_the_choices_within_its_limit():
    chance = random.Random(0)
    for _ in range(40):
        sat = SatSolver(Budget())
        most = chance.choice([1, 5, 1000, 10**7])
        terms = [(sat.new(), chance.randint(1, most)) for _ in range(chance.randint(0, 5))]
        total = WeightedSum(sat, terms, MemoryBudget(Budget()))
        for chosen in all_choices([False, True], repeat=len(terms)):
            fixed = [literal if true else -literal for (literal, _), true in zip(terms, chosen)]
            value = sum(weight for (_, weight), true in zip(terms, chosen) if true)
            assert sat.solve(fixed + total.at_most(value))
            assert not sat.solve(fixed + total.at_most(value - 1))


def test_annealing_gives_only_processes_and_mostly_improves_a_slow_one(mixed):
    slow = improved = 0
    for case in mixed:
        product = numbered(case)
        start = slowest_tree(product)
        tree = Annealing(product, Budget()).improved(start, 800)
        ProcessBuilder(product).process(tree)
        before, after = (max(path_times(product, each)) for each in (start, tree))
        assert least(case) <= after <= before
        slow += before > least(case)
        improved += after < before
    assert improved > slow / 2 > 20


@pytest.mark.parametrize("objective", ["makespan", "makespan,pairs"])
def test_searches_that_take_turns_end_with_the_best_process(mixed, objective):
    with (
        patch.multiple(sampling, SMALL=0, _BREADTHS=()),
        patch.multiple(solving, FIRST_BYTES=500, FIRST_ANNEALING_WORK=1, FIRST_PROPAGATIONS=30),
    ):
        for case in mixed[::2]:
            result = cpplan.solve(cpplan.parse(case.text), objective=objective)
            names = objective.split(",")
            best = min(tuple(case.measure(n, tree) for n in names) for tree in case.processes)
            assert result.status == "optimal"
            assert result.value == result.bound == (best if names[1:] else best[0]), case


@pytest.mark.parametrize("seed", range(8))
def test_the_model_and_the_graph_agree_beyond_the_reach_of_brute_force(seed):
    problem = cpplan.parse(repeating_product(random.Random(seed), hubs=3, copies=4).text)
    with patch.object(sampling, "SMALL", 99):
        by_graph = cpplan.solve(problem, ties="any")
    if by_graph.status == "optimal":
        product = Product(problem)
        search = quickest.QuickestSearch(product, Budget(), 0, lambda tree: None)
        search.narrow(slowest_tree(product), 10**9)
        assert search.lower_bound == by_graph.value


def test_a_line_of_parts_that_block_from_afar_is_planned():
    chance = random.Random(0)
    lines = ["parts " + ", ".join(f"p{at}" for at in range(36)), "base(p0)"]
    lines += [f"task l{at} joins=p{at},p{chance.randrange(min(at, 5))}" for at in range(1, 36)]
    for a, b in combinations(range(36), 2):
        lines += [
            f"blocked p{b} by p{a} {d}"
            for d in ("+x", "-x", "+y", "-y", "-z")
            if chance.random() < 0.2
        ]
    problem = cpplan.parse("\n".join(lines))
    result = cpplan.solve(problem, ties="any")
    assert (result.status, result.value) == ("optimal", 35)


def test_a_line_takes_parts_of_one_kind_and_from_one_side_together():
    lines = ["parts plate, " + ", ".join(f"nut{n}, bolt{n}, clip{n}" for n in range(1, 5))]
    for n in range(1, 5):
        for part, side in ((f"bolt{n}", "+z"), (f"nut{n}", "-z"), (f"clip{n}", "+z")):
            others = " ".join(d for d in oracle.DIRECTIONS if d != side)
            lines += [f"task on-{part} joins=plate,{part}", f"blocked {part} by plate {others}"]
        lines.append(f"on-bolt{n} -> on-nut{n}")
    process = cpplan.solve(cpplan.parse("\n".join([*lines, "base(plate)"]))).process
    added = [operation.inputs[1].parts[0] for operation in process.operations]
    kinds = [kind for kind, _ in groupby(name[:-1] for name in added)]
    assert kinds in (["bolt", "clip", "nut"], ["clip", "bolt", "nut"])
    assert added == [f"{kind}{n}" for kind in kinds for n in range(1, 5)]


def test_tidying_a_line_costs_nothing():
    for seed in range(60):
        chance = random.Random(seed)
        case = oracle.random_product(chance, 5, 1)
        case.conditions = [("linear",), oracle.random_condition(chance, case, depth=1)]
        if case.processes:
            result = cpplan.solve(cpplan.parse(case.text))
            costs = {
                signature(tree): (case.measure("makespan", tree), case.measure("pairs", tree))
                for tree in case.processes
            }
            assert costs[signature_of(result.process)] == min(costs.values()), case


def test_a_process_that_meets_the_floor_is_optimal_even_if_a_limit_then_comes():
    problem = cpplan.parse("parts A, B, C\ntask ab joins=A,B\ntask bc joins=B,C\nlinear")
    with patch.object(solving.Optimiser, "best", side_effect=OutOfTime):
        result = cpplan.solve(problem)
    assert (result.status, result.value, result.stopped) == ("optimal", 2, None)


def test_thirty_screws_between_two_plates_are_proved():
    lines = ["parts A, B, " + ", ".join(f"s{at}" for at in range(30)), "task ab joins=A,B"]
    lines += [f"task {p}s{at} joins={p},s{at}" for at in range(30) for p in "AB"]
    result = cpplan.solve(cpplan.parse("\n".join(lines)), ties="any")
    # Half go on each plate beforehand, and the last join makes the other 30 liaisons and `ab`.
    assert (result.status, result.value) == ("optimal", 46)


@pytest.mark.skipif(not BENCH.is_dir(), reason="the measured products are not here")
def test_products_measured_from_cad_are_decided():
    saw = cpplan.check(cpplan.read(BENCH / "cad-saw-linear.cpplan"))
    assert (saw.status, saw.complete) == ("infeasible", True)
    iris = cpplan.solve(cpplan.read(BENCH / "cad-iris.cpplan"), ties="any")
    assert (iris.status, iris.value) == ("optimal", 40)
