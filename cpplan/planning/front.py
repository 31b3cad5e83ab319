"""The Pareto front of two measures."""

from __future__ import annotations

from typing import Any

from cpplan.base.budget import GRACE_SECONDS, Budget, OutOfMemory, OutOfTime
from cpplan.base.errors import EngineError, InputError
from cpplan.base.numbers import Number
from cpplan.checkers.plan import certified_plan
from cpplan.domain.problem import Problem, require_conditions
from cpplan.domain.rules import rules_of
from cpplan.engines.feasibility import find_first_plan
from cpplan.engines.front import front_outcomes
from cpplan.measures.lookup import MeasureLookup, ModelLike, RequireLike
from cpplan.measures.measure import Measure
from cpplan.measures.objective import Cost, Objective
from cpplan.measures.variation import RUNS, SPREAD, variation_of
from cpplan.planning.diagnosis.conflicts import find_conflict
from cpplan.planning.requirements import blame, certify, settled
from cpplan.results.front import Front, Point
from cpplan.results.notes import with_notes


@with_notes
def front(
    problem: Problem,
    first: str | Measure,
    second: str | Measure,
    *,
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
) -> Front:
    """Find one plan for each pair of values that no plan betters in both.

    Parameters
    ----------
    problem : Problem
        The tasks and conditions.
    first, second : str or Measure
        The two measures. Either may be a weighted sum.
    require : str or list of str
        What a plan must meet besides the conditions: a measure or a weighted sum, one of `<=`, `>=`
        and `==`, and a number, as in "makespan <= 112". In the number, `best` stands for the
        optimum of the left side, as in "makespan <= 1.1*best".
    model : path, Measure or list of Measure, optional
        Measures of your own, or a Python file that defines some, so that they can be named.
    every_sequence : bool
        Allow only plans whose every following sequence is feasible. That matters only with `not`,
        `||` or `if`.
    runs, spread, breakdown, repair : number
        The random times of `mean_makespan` and `p95_makespan`, as `simulate` takes them.
    time_limit : float, optional
        The most seconds to take. At the limit, or on Ctrl-C, what is known so far comes back.
    threads : int, optional
        The most threads to use. The default is one a core.
    seed : int
        Fixes every random choice.

    Returns
    -------
    Front
        The points, best first by the first measure.

    Raises
    ------
    InputError
        If the problem is a product, or a measure is unknown or a ranked list.
    EngineError
        If an answer fails the checker, which is a fault in cpplan.

    Examples
    --------
    >>> import cpplan
    >>> problem = cpplan.read("example:more-arcs-fewer-tas")
    >>> [point.values for point in cpplan.front(problem, "tas", "arcs").points]
    [(4, 6), (5, 5)]
    """
    require_conditions(problem, "front")
    with Budget(time_limit, threads=threads, seed=seed) as budget:
        rules = rules_of(problem, every_sequence)
        variation = variation_of(runs, spread, breakdown, repair, seed)
        lookup = MeasureLookup(problem, model, every_sequence, variation)
        sides = lookup.objective(first), lookup.objective(second)
        if any(len(side.levels) > 1 for side in sides):
            raise InputError("a front takes two measures or sums, not ranked lists")
        names = sides[0].text, sides[1].text
        goal = Objective(",".join(names), sides[0].levels + sides[1].levels)
        requirements = lookup.requirements(require)
        points: list[Point] = []
        texts = tuple([one.text for one in requirements])
        try:
            requirements = settled(requirements, rules, budget)
            goal, texts = goal.held_to(requirements), tuple([one.text for one in requirements])
            status, start = find_first_plan(rules, budget)
            if status == "infeasible":
                return Front(names, (), True, find_conflict(problem, rules, budget))
            last: Cost | None = None
            for outcome in front_outcomes(rules, goal, start, budget):
                if outcome.arcs is not None:
                    plan = certified_plan(problem, outcome.arcs, every_sequence)
                    if not certify(plan, requirements, budget):
                        break
                    with budget.grace(GRACE_SECONDS):
                        cost = goal.cost(plan)
                    if last and cost[1] >= last[1]:
                        raise EngineError(
                            "an engine's plan is no better than the last on the front"
                        )
                    values: Any = goal.value(last := cost)
                    points.append(Point(values, plan, outcome.status == "optimal"))
                if outcome.status != "optimal":
                    break
            else:
                conflict, reason = (
                    (None, None) if points else blame(problem, rules, requirements, budget)
                )
                return Front(
                    names, tuple(points), True, conflict, requirements=texts, reason=reason
                )
        except (OutOfTime, OutOfMemory):
            pass
        return Front(names, tuple(points), False, requirements=texts)
