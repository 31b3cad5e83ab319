"""`solve`, for conditions and for a product."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from cpplan.api.arguments import for_a_product, refuse_for_a_product
from cpplan.base.budget import Budget
from cpplan.base.files import PathLike
from cpplan.base.numbers import Number
from cpplan.base.stack import deep_stack
from cpplan.domain.problem import Problem, require_problem
from cpplan.engines.registry import ENGINES
from cpplan.measures.lookup import ModelLike, RequireLike
from cpplan.measures.measure import Measure
from cpplan.measures.objective import ObjectiveLike
from cpplan.measures.variation import RUNS, SPREAD, variation_of
from cpplan.planning.request import SolveRequest, Ties
from cpplan.planning.solve import find_best_plan
from cpplan.proofs.with_proof import with_proof
from cpplan.results.notes import with_notes
from cpplan.results.plan import Solution

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from cpplan.domain.method import Method
    from cpplan.measures.user_engine import Engine


@with_proof
@with_notes
def solve(
    problem: Problem,
    *,
    objective: ObjectiveLike | None = None,
    engine: str | Engine = "auto",
    require: RequireLike = (),
    model: ModelLike = None,
    measures: Iterable[str | Measure] = (),
    every_sequence: bool = False,
    method: Method | None = None,
    executor: Executor | None = None,
    ties: Ties | None = None,
    runs: int = RUNS,
    spread: Number | float = SPREAD,
    breakdown: Number | float = 0,
    repair: Number | float | None = None,
    proof: PathLike | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
) -> Solution:
    """Find the best plan, or for a product the best process.

    Parameters
    ----------
    problem : Problem
        The tasks and conditions, or a product.
    objective : str, Measure, function of a Plan or list of those, optional
        A measure, a weighted sum to minimise, or a ranked list: "tas", "tas - 2*width",
        "makespan,arcs". The default is "arcs", or "makespan" for a product.
    engine : {"auto", "graph", "sat", "cpsat"}, Engine, or the name of one in `model`
        Which search to run. The built-in ones are exact, and `auto` is mostly the quickest.
    require : str or list of str
        What a plan must meet besides the conditions: a measure or a weighted sum, one of `<=`, `>=`
        and `==`, and a number, as in "makespan <= 112". In the number, `best` stands for the
        optimum of the left side, as in "makespan <= 1.1*best".
    model : path, Measure, Engine or list of those, optional
        Your own measures and engines, or a Python file that defines some, to be used by name.
    measures : iterable of str or Measure
        Further measures to report.
    every_sequence : bool
        Allow only plans whose every following sequence is feasible. That matters only with `not`,
        `||` or `if`.
    method : Method, optional
        The techniques of the graph engine. With the engine "sat" or "cpsat", that engine solves the
        subproblems of the decomposition.
    executor : concurrent.futures.Executor, optional
        Solves those subproblems side by side.
    ties : {"best", "any"}, optional
        With "best", look among the equally good plans for fewer `pairs` and then a shorter
        `makespan`, by a fixed amount of work. That is the default of the engine "auto" alone.
    runs, spread, breakdown, repair : number
        The random times of `mean_makespan` and `p95_makespan`, as `simulate` takes them.
    proof : path, optional
        A folder for evidence of "optimal" or "infeasible", which is then checked. That takes what
        the search leaves of the time limit. The result's `proof` says how far it came.
    time_limit : float, optional
        The most seconds to take. At the limit, or on Ctrl-C, what is known so far comes back.
    threads : int, optional
        The most threads to use. The default is one a core.
    seed : int
        Fixes every random choice.

    Returns
    -------
    Solution
        The plan with its value and bound, or the conflict if there is no plan. For a product it is
        a `ProductSolution`.

    Raises
    ------
    InputError
        If an argument is wrong, or the engine cannot take the objective.
    EngineError
        If an answer fails the checker, which is a fault in cpplan or in your own engine.

    Examples
    --------
    >>> import cpplan
    >>> cpplan.solve(cpplan.read("example:front-wheel"), objective="tas").value
    7
    """
    variation = variation_of(runs, spread, breakdown, repair, seed)
    name = engine if isinstance(engine, str) else getattr(engine, "name", repr(engine))
    request = SolveRequest(
        objective, name, model, measures, every_sequence, method, executor, ties, variation, require
    ).replace(announces=True)
    with Budget(time_limit, threads=threads, seed=seed) as budget:
        if require_problem(problem).is_product or (isinstance(engine, str) and engine in ENGINES):
            return answer_request(problem, request, budget)
        from cpplan.planning.own_engine import solve_with

        return solve_with(engine, problem, request, budget)


@deep_stack
def answer_request(problem: Problem, request: SolveRequest, budget: Budget) -> Solution:
    """Solve conditions or a product with a built-in engine."""
    if not problem.is_product:
        return find_best_plan(problem, request, budget)
    names = ("every_sequence", "method", "executor", "require")
    refuse_for_a_product(problem, **{name: getattr(request, name) for name in names})
    solution: Solution = for_a_product("solve_product")(problem, request, budget)
    return solution
