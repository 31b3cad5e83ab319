"""The questions that can be asked both of conditions and of a product."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from cpplan.api.arguments import for_a_product, refuse_for_a_product
from cpplan.base.budget import Budget
from cpplan.base.errors import InputError
from cpplan.base.files import PathLike
from cpplan.base.numbers import Number
from cpplan.base.stack import deep_stack
from cpplan.domain.problem import Problem, require_conditions, require_problem
from cpplan.measures.lookup import MeasureLookup, ModelLike, RequireLike
from cpplan.measures.variation import RUNS, SPREAD, variation_of
from cpplan.proofs.with_proof import with_proof
from cpplan.results.notes import with_notes

if TYPE_CHECKING:
    from cpplan.base.stream import Stream
    from cpplan.counting.result import Count
    from cpplan.formats.answers.reader import PlanLike
    from cpplan.results.plan import Diagnosis


@with_proof
@with_notes
def check(
    problem: Problem,
    *,
    anteriorities: bool = False,
    proof: PathLike | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
) -> Diagnosis:
    """Decide whether there is any plan, and say why not or what all plans share.

    Parameters
    ----------
    problem : Problem
        The tasks and conditions, or a product.
    anteriorities : bool
        For a product, add each strategy term's translation into precedences.
    proof : path, optional
        A folder for evidence of "infeasible", which is then checked. That takes what the search
        leaves of the time limit. The result's `proof` says how far it came.
    time_limit : float, optional
        The most seconds to take. At the limit, or on Ctrl-C, what is known so far comes back.
    threads : int, optional
        The most threads to use. The default is one a core.
    seed : int
        Fixes every random choice.

    Returns
    -------
    Diagnosis
        A minimal conflict and a smallest repair, or the forced order and the redundant conditions.

    Raises
    ------
    InputError
        If an argument is wrong, or `anteriorities` is asked of no product.
    EngineError
        If an answer fails the checker, which is a fault in cpplan.

    Examples
    --------
    >>> import cpplan
    >>> diagnosis = cpplan.check(cpplan.parse("a -> b -> c\\na or d -> c"))
    >>> diagnosis.status, [condition.line for condition in diagnosis.redundant]
    ('feasible', [2])
    """
    with Budget(time_limit, threads=threads, seed=seed) as budget:
        if require_problem(problem).is_product:
            found: Diagnosis = for_a_product("check_product")(
                problem, budget, anteriorities=anteriorities
            )
            return found
        from cpplan.planning.diagnosis.check import check_conditions

        if anteriorities:
            raise InputError("anteriorities are for a product's strategy", source=problem.source)
        return check_conditions(problem, budget)


@deep_stack
def plans(
    problem: Problem,
    *,
    limit: int | None = None,
    require: RequireLike = (),
    model: ModelLike = None,
    every_sequence: bool = False,
    runs: int = RUNS,
    spread: Number | float = SPREAD,
    breakdown: Number | float = 0,
    repair: Number | float | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
) -> Stream[Any]:
    """List each plan whose order holds no other plan's order, or each process of a product.

    Parameters
    ----------
    problem : Problem
        The tasks and conditions, or a product.
    limit : int, optional
        The most to give.
    require : str or list of str
        As for `solve`. Only the plans that meet these count, and the minimal ones of those come.
    model : path, Measure or list of Measure, optional
        Measures of your own, or a Python file that defines some, for `require` to name.
    every_sequence : bool
        Allow only plans whose every following sequence is feasible. That matters only with `not`,
        `||` or `if`.
    runs, spread, breakdown, repair : number
        The random times of `mean_makespan` and `p95_makespan`, as `simulate` takes them.
    time_limit : float, optional
        The most seconds to take, counted from this call.
    threads : int, optional
        The most threads to use. The default is one a core.
    seed : int
        Fixes every random choice.

    Returns
    -------
    Stream
        Each `Plan` or `Process`, found as the stream is read.

    Raises
    ------
    InputError
        If an argument is wrong.
    EngineError
        If an answer fails the checker, which is a fault in cpplan.

    Examples
    --------
    >>> import cpplan
    >>> sorted(plan.arcs for plan in cpplan.plans(cpplan.parse("a or b -> c")))
    [(('a', 'c'),), (('b', 'c'),)]
    """
    from cpplan.base.stream import Stream

    budget = Budget(time_limit, threads=threads, seed=seed)
    if require_problem(problem).is_product:
        refuse_for_a_product(problem, every_sequence=every_sequence, require=require)
        return Stream(for_a_product("processes")(problem, budget), budget, limit, problem.notes)
    from cpplan.planning.minimal_plans import minimal_plans

    variation = variation_of(runs, spread, breakdown, repair, seed)
    requirements = MeasureLookup(problem, model, every_sequence, variation).requirements(require)
    found = minimal_plans(problem, every_sequence, budget, requirements)
    return Stream(found, budget, limit, problem.notes)


@deep_stack
def sequences(
    problem: Problem, *, limit: int | None = None, time_limit: float | None = None
) -> Stream[tuple[str, ...]]:
    """List each feasible sequence.

    Parameters
    ----------
    problem : Problem
        The tasks and conditions.
    limit : int, optional
        The most to give.
    time_limit : float, optional
        The most seconds to take, counted from this call.

    Returns
    -------
    Stream
        Each sequence as a tuple of names, found as the stream is read.

    Raises
    ------
    InputError
        If the problem is a product, or an argument is wrong.
    EngineError
        If an answer fails the checker, which is a fault in cpplan.

    Examples
    --------
    >>> import cpplan
    >>> sorted(cpplan.sequences(cpplan.parse("a -> b and c")))
    [('a', 'b', 'c'), ('a', 'c', 'b')]
    """
    from cpplan.base.stream import Stream
    from cpplan.planning.sequences import feasible_sequences

    require_conditions(problem, "plans --sequences")
    budget = Budget(time_limit)
    return Stream(feasible_sequences(problem, budget), budget, limit, problem.notes)


@with_notes
def count(
    problem: Problem,
    *,
    plan: PlanLike | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
) -> Count:
    """Count the feasible sequences, those that follow one plan, or a product's processes.

    Parameters
    ----------
    problem : Problem
        The tasks and conditions, or a product.
    plan : Plan, list of arcs, networkx graph or path, optional
        Count the total orders that follow it, whatever the conditions say of them.
    time_limit : float, optional
        The most seconds to take. At the limit, or on Ctrl-C, what is known so far comes back.
    threads : int, optional
        The most threads to use. The default is one a core.
    seed : int
        Fixes every random choice.

    Returns
    -------
    Count
        The exact number, or an estimate with an interval where time or memory is not enough.

    Raises
    ------
    InputError
        If the plan has a cycle or an unknown task, or is given for a product.

    Examples
    --------
    >>> import cpplan
    >>> cpplan.count(cpplan.read("example:front-wheel")).count
    2664
    """
    with Budget(time_limit, threads=threads, seed=seed) as budget:
        if require_problem(problem).is_product:
            refuse_for_a_product(problem, plan=plan is not None)
            counted: Count = for_a_product("count_processes")(problem, budget)
            return counted
        from cpplan.planning.count import count_sequences

        return count_sequences(problem, plan, budget)
