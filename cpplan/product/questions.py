"""`solve`, `verify`, `check`, `plans` and `count` for a product. Each runs inside its budget."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from math import prod
from typing import TYPE_CHECKING, Any

from cpplan.base.budget import Budget, OutOfMemory, OutOfTime
from cpplan.base.errors import InputError
from cpplan.base.search.memory import MemoryBudget
from cpplan.counting.result import Count
from cpplan.domain.problem import Problem
from cpplan.domain.process import Process
from cpplan.measures.lookup import MeasureLookup
from cpplan.measures.measure import Measure
from cpplan.planning.request import SolveRequest
from cpplan.product.anteriorities import translations
from cpplan.product.check import diagnose
from cpplan.product.geometry.bitsets import Product
from cpplan.product.geometry.names import ProcessBuilder
from cpplan.product.search.forest import Forest, grow
from cpplan.product.search.sampling import NoProcess, sample_processes, whole_forest, widest_sample
from cpplan.product.solve import ENGINE, Search
from cpplan.product.verify import ProcessVerifier

if TYPE_CHECKING:
    from cpplan.results.product import ProductDiagnosis, ProductSolution, ProductVerdict


def solve_product(problem: Problem, request: SolveRequest, budget: Budget) -> ProductSolution:
    if request.engine not in ("auto", ENGINE):
        hint = f"A product is solved on its AND/OR graph: use the engine auto or {ENGINE}."
        raise InputError(f"the engine {request.engine} does not solve products", hint=hint)
    objective, reported = request.objective_and_measures(problem)
    return Search(Product(problem), objective, budget, request.breaks_ties).solution(reported)


def verify_product(
    problem: Problem,
    budget: Budget,
    *,
    plan: Any = None,
    sequence: Iterable[str] | str | None = None,
    measures: Sequence[str] = (),
    own: Sequence[Measure] = (),
) -> ProductVerdict:
    if (plan is None) == (sequence is None):
        raise InputError("give either a plan or a sequence to verify")
    reported = MeasureLookup(problem, own or None).reported(measures)
    judge = ProcessVerifier(Product(problem), reported, budget)
    return judge.plan(plan) if sequence is None else judge.sequence(sequence)


def check_product(
    problem: Problem, budget: Budget, *, anteriorities: bool = False
) -> ProductDiagnosis:
    product = Product(problem)
    translated = translations(problem) if anteriorities else None
    return diagnose(product, budget).replace(anteriorities=translated)


def processes(problem: Problem, budget: Budget) -> Iterator[Process]:
    """Each process once. Those of a large product begin before its whole graph is known."""
    product = Product(problem)
    builder = ProcessBuilder(product)
    listed: list[set[tuple[int, int]]] = []
    for forest in _widening(product, budget):
        for tree in forest.trees():
            budget.check()
            # A forest holds every process that can be made of its operations.
            if not any(earlier.issuperset(tree.items()) for earlier in listed):
                yield builder.process(tree)
        operations = forest.operations(budget).items()
        listed.append({(n, s) for n, sides in operations for a in sides for s in (a, n ^ a)})


def _widening(product: Product, budget: Budget) -> Iterator[Forest]:
    try:
        yield from sample_processes(product, budget)
    except NoProcess:
        return
    yield grow(product, MemoryBudget(budget))


def count_processes(problem: Problem, budget: Budget) -> Count:
    """After a limit, the interval runs from the processes seen to all conceivable trees."""
    product = Product(problem)
    samples: list[Forest] = []
    try:
        forest = whole_forest(product, MemoryBudget(budget), samples)
        count = forest.count(budget)
    except (OutOfTime, OutOfMemory):
        pass
    else:
        ProcessBuilder(product).spot_check(forest.trees())
        return Count(count)
    most = prod(range(1, 2 * product.elements - 2, 2))
    return Count(None, False, (widest_sample(product, budget, samples)[1], most), 1.0)
