"""The AND/OR graph of a product's processes."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from cpplan.base.budget import Budget, OutOfMemory, OutOfTime
from cpplan.base.errors import InputError
from cpplan.base.lazy import load
from cpplan.base.search.memory import MemoryBudget
from cpplan.domain.problem import Problem
from cpplan.domain.process import Operation, Subassembly
from cpplan.engines.registry import ANDOR_ENGINES
from cpplan.product.check import explain
from cpplan.product.geometry.bitsets import Product, require_product
from cpplan.product.geometry.interlocks import locked_group
from cpplan.product.geometry.names import ProcessBuilder
from cpplan.product.search.forest import Forest, grow
from cpplan.product.search.sampling import whole_forest, widest_sample
from cpplan.results.andor import AndOr, Obdd
from cpplan.results.notes import with_notes

_OBDD = "cpplan.product.search.obdd"


class _NumberedGraph:
    """An `AndOrGraph` that holds bitsets.

    Names are attached as it is walked, since most callers want only the counts.
    """

    def __init__(self, product: Product, sides: Mapping[int, list[int]]) -> None:
        self._builder, self._product = ProcessBuilder(product), product
        self._sides = {node: each for node, each in sides.items() if node & product.parts}

    def _nodes(self) -> list[int]:
        return sorted(self._sides, key=lambda node: (-node.bit_count(), node))

    def subassemblies(self) -> Iterator[Subassembly]:
        return map(self._builder.subassembly, self._nodes())

    def making(self, subassembly: Subassembly) -> tuple[Operation, ...]:
        product = self._product
        node = sum(1 << product.part[name] for name in subassembly.parts)
        node += sum(product.marks[product.task[name]] for name in subassembly.done)
        return tuple([self._builder.operation(node, side) for side in sorted(self._sides[node])])

    def operations(self) -> Iterator[Operation]:
        for node in self._nodes():
            yield from [self._builder.operation(node, side) for side in sorted(self._sides[node])]

    def to_json(self) -> dict[str, Any]:
        place = {each: at for at, each in enumerate(self.subassemblies())}
        operations = [
            {
                "tasks": operation.tasks,
                "inputs": [place[given] for given in operation.inputs],
                "output": place[operation.output],
                "direction": operation.direction,
            }
            for operation in self.operations()
        ]
        return {"subassemblies": [each.to_json() for each in place], "operations": operations}


@with_notes
def andor(
    problem: Problem,
    *,
    engine: str = "auto",
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
) -> AndOr:
    """Build the AND/OR graph of the operations that some process meeting the conditions uses.

    Parameters
    ----------
    problem : Problem
        A product.
    engine : {"auto", "obdd"}, default "auto"
        "auto" searches on bitsets. "obdd" tests each cut symbolically, and also gives the graph
        as an OBDD.
    time_limit : float, optional
        In seconds. At the limit the graph holds only some processes, and `exact` is false.
    threads : int, optional
        The most threads for a search. The default is one a core.
    seed : int, default 0
        The seed of the search for a first process.

    Returns
    -------
    AndOr
        The `graph`, and its numbers of subassemblies, operations and processes.

    Raises
    ------
    InputError
        If the problem declares no parts, or the engine is unknown. `LimitError` past 5,000 parts
        and unary tasks.

    Examples
    --------
    >>> cpplan.andor(cpplan.read("example:four-parts")).operations
    7
    """
    require_product(problem, "andor")
    if engine not in ANDOR_ENGINES:
        raise InputError(f"unknown engine {engine}", hint=f"Use {' or '.join(ANDOR_ENGINES)}.")
    with Budget(time_limit, threads=threads, seed=seed) as budget:
        product = Product(problem)
        samples: list[Forest] = []
        try:
            if engine == "obdd":
                return _symbolic(product, MemoryBudget(budget))
            forest = whole_forest(product, MemoryBudget(budget), samples)
            return _described(product, engine, forest, forest.operations(budget), budget)
        except (OutOfTime, OutOfMemory) as error:
            stopped = budget.cause(error)
        sample, count = widest_sample(product, budget, samples)
        known = _counted(product, engine, sample.operations(budget.grace(5)), count)
        return known.replace(
            status="feasible" if count else "unknown", exact=False, stopped=stopped
        )


def _counted(product: Product, engine: str, sides: Mapping[int, list[int]], count: int) -> AndOr:
    subassemblies = sum(1 for node in sides if node & product.parts)
    operations = sum(map(len, sides.values()))
    return AndOr(
        "feasible", engine, subassemblies, operations, count, _NumberedGraph(product, sides)
    )


def _described(
    product: Product, engine: str, forest: Forest, sides: Mapping[int, list[int]], budget: Budget
) -> AndOr:
    result = _counted(product, engine, sides, forest.count(budget))
    if forest:
        ProcessBuilder(product).spot_check(forest.trees())
        return result
    return result.replace(status="infeasible", conflict=explain(product, budget))


def _symbolic(product: Product, memory: MemoryBudget) -> AndOr:
    forest = Forest([], [])
    if not locked_group(product, memory.budget):
        forest = grow(product, memory, cuts=load(f"{_OBDD}:SymbolicCuts")(product, memory))
    sides = forest.operations(memory.budget)
    obdd = load(f"{_OBDD}:operations_obdd")(product, sides, memory)
    rows = load(f"{_OBDD}:node_table")(obdd, memory)
    names = [*product.part, *[product.problem.names[task] for task in product.unary]]
    variables = tuple([f"{side}:{name}" for side in "xy" for name in names])
    result = _described(product, "obdd", forest, sides, memory.budget)
    return result.replace(obdd=Obdd(variables, tuple(rows)))
