"""The best plan under conditions."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

from cpplan.base.budget import GRACE_SECONDS, Budget, OutOfMemory, OutOfTime, SharedState
from cpplan.base.errors import EngineError, InputError
from cpplan.base.numbers import Number
from cpplan.checkers.plan import certified_plan, require_met
from cpplan.domain.formula import Arc, Before, Formula, Not, Or, conjuncts
from cpplan.domain.plan import Plan, order_of
from cpplan.domain.problem import Problem
from cpplan.domain.rules import Rules, rules_of
from cpplan.engines.interface import Outcome
from cpplan.engines.registry import find_engine
from cpplan.measures.lookup import ModelLike
from cpplan.measures.measure import Measure
from cpplan.measures.objective import Cost, Objective, ObjectiveLike
from cpplan.measures.values import estimated, measured
from cpplan.measures.variation import Variation
from cpplan.planning.announcer import Announcer
from cpplan.planning.request import SolveRequest
from cpplan.presolve.needed_arcs import witness
from cpplan.results.plan import Choice, Solution

if TYPE_CHECKING:
    from cpplan.measures.requirement import Requirement

OwnSearch: TypeAlias = "Callable[[Rules, Objective, tuple[Requirement, ...], Budget], Outcome]"


def solve_conditions(
    problem: Problem,
    objective: ObjectiveLike,
    model: ModelLike = None,
    seed: int = 0,
    variation: Variation | None = None,
) -> Solution:
    """Find the plan that `solve` gives with its default settings, within the current budget."""
    request = SolveRequest(objective, model=model, variation=variation or Variation(seed=seed))
    with Budget(seed=seed) as budget:
        return find_best_plan(problem, request, budget)


def find_best_plan(
    problem: Problem, request: SolveRequest, budget: Budget, search: OwnSearch | None = None
) -> Solution:
    """Run an engine on a problem that is no product, check its answer, and measure it.

    `search` takes the place of the built-in engine that the request names.
    """
    rules = rules_of(problem, request.every_sequence)
    goal, reported, requirements = request.look_up(problem)
    answer = Solution("unknown", goal.text, request.engine)
    if requirements:
        from cpplan.planning import requirements as required

        try:
            requirements = required.settled(requirements, rules, budget)
        except (OutOfTime, OutOfMemory) as error:
            return answer.replace(stopped=budget.cause(error), reason=required.NO_BEST)
        goal = goal.held_to(requirements)
        answer = answer.replace(requirements=tuple([one.text for one in requirements]))
    if request.announces:
        build = partial(_so_far, answer, problem, request, goal, reported, requirements)
        rules.on_plan(Announcer(rules, goal, build, budget))
    budget.report("searching")
    try:
        if search:
            outcome = search(rules, goal, requirements, budget)
        else:
            outcome = _run(request, rules, goal, budget)
    except InputError as error:
        error.source = error.source or (problem.source if error.line else "")
        raise
    answer = answer.replace(status=outcome.status, statistics=outcome.statistics)
    if outcome.status == "infeasible" and requirements:
        conflict, reason = required.blame(problem, rules, requirements, budget)
        return answer.replace(conflict=conflict, reason=reason)
    if outcome.status == "infeasible":
        from cpplan.planning.diagnosis.conflicts import find_conflict

        return answer.replace(conflict=find_conflict(problem, rules, budget))
    if outcome.arcs is None:
        return _with_bound(answer, rules, goal, outcome, None, budget)
    arcs = outcome.arcs
    if search:  # breaking ties takes a plan for granted
        certified_plan(problem, arcs, request.every_sequence)
    if request.breaks_ties and outcome.status == "optimal":
        budget.report("breaking ties")
        from cpplan.engines.ties import break_ties

        arcs = break_ties(rules, goal, arcs, budget)
    plan = certified_plan(problem, arcs, request.every_sequence)
    if requirements and not required.certify(plan, requirements, budget):
        return _with_bound(answer.replace(status="unknown"), rules, goal, outcome, None, budget)
    rules.found(plan.arcs)
    return _with_plan(answer.replace(plan=plan), rules, goal, reported, outcome, budget)


def _so_far(
    answer: Solution,
    problem: Problem,
    request: SolveRequest,
    goal: Objective,
    reported: list[Measure],
    requirements: tuple[Requirement, ...],
    arcs: tuple[Arc, ...],
) -> Solution:
    """Check and measure a plan of a search that is still running."""
    with Budget(GRACE_SECONDS, catch_interrupt=False, shared=SharedState()) as budget:
        plan = certified_plan(problem, arcs, request.every_sequence)
        values = measured(plan, reported, budget)
    if (cost := _cost(goal, values)) is not None:
        require_met(plan, requirements)
    value = cost and goal.value(cost)
    return answer.replace(
        status="feasible", plan=plan, value=value, measures=values, notes=problem.notes
    )


def _with_plan(
    answer: Solution,
    rules: Rules,
    goal: Objective,
    reported: list[Measure],
    outcome: Outcome,
    budget: Budget,
) -> Solution:
    plan = answer.plan
    assert plan
    values = measured(plan, reported, budget)
    cost = _cost(goal, values) or outcome.cost
    estimates = estimated(plan, [m for m in reported if values[m.name] is None], budget)
    shown = cost or _cost(goal, values | estimates)
    every_sequence: bool | None = True
    if rules.negated:
        from cpplan.planning.every_sequence import keeps_every_sequence

        every_sequence = keeps_every_sequence(rules, plan, budget.grace(GRACE_SECONDS))
    answer = answer.replace(
        value=shown and goal.value(shown),
        measures=values | estimates,
        estimated=("value",) * bool(shown and not cost) + tuple(estimates),
        every_sequence=every_sequence,
        choices=choices_made(rules, plan),
    )
    if outcome.status == "optimal":
        return answer.replace(bound=cost and answer.value)
    return _with_bound(answer, rules, goal, outcome, cost, budget)


def _run(request: SolveRequest, rules: Rules, goal: Objective, budget: Budget) -> Outcome:
    engine, method, executor = find_engine(request.engine), request.method, request.executor
    if method is None and executor is None:
        return engine(rules, goal, budget)
    from cpplan.engines.graph.subproblems import run_with_method

    return run_with_method(request.engine, engine, rules, goal, budget, method, executor)


def _cost(goal: Objective, values: Mapping[str, Number | None]) -> Cost | None:
    if any(values[measure.name] is None for measure in goal.measures):
        return None
    return tuple(sum(w * (values[m.name] or 0) for w, m in level.terms) for level in goal.levels)


def _with_bound(
    answer: Solution,
    rules: Rules,
    goal: Objective,
    outcome: Outcome,
    cost: Cost | None,
    budget: Budget,
) -> Solution:
    stopped = budget.stopped or ("time" if budget.remaining() < 1 else "memory")
    with budget.grace(GRACE_SECONDS):
        from cpplan.measures.bounds import lower_bound as bound_objective

        lower_bound = bound_objective(rules, goal, outcome.lower_bound)
    if cost and lower_bound[0] is not None and lower_bound[0] > cost[0]:
        raise EngineError(
            f"an engine's bound, {lower_bound[0]}, is past its own plan's cost, {cost[0]}"
        )
    if cost and lower_bound == cost:
        return answer.replace(status="optimal", bound=answer.value)
    return answer.replace(bound=goal.value(lower_bound), stopped=stopped)


def choices_made(rules: Rules, plan: Plan) -> tuple[Choice, ...]:
    """For each condition that has alternatives, the ones that the plan takes."""
    own: dict[Any, Arc] = dict(zip(plan.arcs, plan.arcs))
    paths = order_of(plan).holding(rules.negated)
    choices = []
    for condition, formula in zip(rules.conditions, rules.formulas):
        if type(formula) is Before:
            continue
        if type(formula) is Or and (met := next(filter(None, map(own.get, formula.parts)), None)):
            choices.append(Choice(condition, (met,)))
        elif Or in map(type, conjuncts(formula)):
            literals: list[Formula] = list(dict.fromkeys(witness(formula, own, paths) or ()))
            avoided = tuple(f.part[:] for f in literals if type(f) is Not)  # type: ignore[index]
            taken = tuple(f[:] for f in literals if type(f) is Before)
            choices.append(Choice(condition, taken, avoided))
    return tuple(choices)
