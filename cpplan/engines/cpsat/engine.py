"""The `cpsat` engine."""

from __future__ import annotations

from functools import partial

from cpplan.base.budget import Budget, OutOfMemory, OutOfTime
from cpplan.base.errors import InputError
from cpplan.base.numbers import Number, exact, ratio, spell_number
from cpplan.base.wording import option
from cpplan.domain.formula import Arc
from cpplan.domain.rules import Rules
from cpplan.engines.cpsat.measures import level_term
from cpplan.engines.cpsat.model import PlanVariables
from cpplan.engines.interface import Outcome
from cpplan.measures.linear import Linear
from cpplan.measures.objective import Cost, Level, Objective
from cpplan.solvers.cpsat import Answer, run_cpsat

#: Most models fall to a plain core-guided search in this much of CP-SAT's deterministic time.
_FIRST_TRY = 1.0
#: Past this, the linear relaxation gets every constraint. Propagation alone can move a start time
#: by a few units a step, so that a proof would take as long as the times have digits.
_LARGE_NUMBERS = 100_000


def optimise(
    rules: Rules,
    objective: Objective,
    budget: Budget,
    cutoff: Cost | None = None,
    start: tuple[Arc, ...] | None = None,
) -> Outcome:
    """Each level is minimised in turn, and then held at its optimum. `start` is a plan to hint."""
    for measure in objective.measures:
        if not measure.is_linear:
            hint = f"Use {option('engine', 'auto')}, or sat or graph."
            raise InputError(f"the cpsat engine cannot state the measure {measure.name}", hint=hint)
    lower_bound: list[Number | None] = [None] * len(objective.levels)
    best: tuple[Arc, ...] | None = None
    try:
        plan = PlanVariables(rules, budget)
        for cap in objective.caps:
            plan.at_most_zero(level_term(plan, cap.level) - cap.limit, cap.strict)
        for at, level in enumerate(objective.levels):
            term = level_term(plan, level)
            if cutoff and not at:
                plan.at_most_zero(term - cutoff[0], strictly=len(cutoff) == 1)
            answer, lower_bound[at] = _minimise(plan, level, term, best or start)
            if answer.values is not None:
                rules.found(best := _arcs_in(plan, answer.values))
            if answer.status == "infeasible":
                return Outcome("infeasible")
            if answer.status != "optimal":
                break
            plan.at_most_zero(term - lower_bound[at])
        else:
            return Outcome("optimal", best)
    except (OutOfTime, OutOfMemory):
        pass
    return Outcome("unknown" if best is None else "feasible", best, tuple(lower_bound))


def _arcs_in(plan: PlanVariables, values: list[int]) -> tuple[Arc, ...]:
    return tuple([arc for arc, variable in plan.arcs.items() if values[variable]])


def _minimise(
    plan: PlanVariables, level: Level, term: Linear, start: tuple[Arc, ...] | None
) -> tuple[Answer, Number | None]:
    scale, budget = term.scale(), plan.budget
    plan.cp.minimize(plan.whole(term, scale)[0])

    def cost(scaled: int) -> Number:
        return exact(ratio(scaled, scale) + term.constant)

    def progress(value: int, bound: int | None) -> None:
        shown = [spell_number(cost(n) * (-1 if level.flipped else 1)) for n in (value, bound or 0)]
        budget.report(f"best {shown[0]}" + (f", bound {shown[1]}" if bound is not None else ""))

    plan.cp.clear_hints()
    chosen = set(start or ())
    for arc, literal in plan.arcs.items() if start is not None else ():
        if literal != plan.true:
            plan.cp.add_hint(plan.variable(literal), arc in chosen)
    search = partial(run_cpsat, plan.cp, budget, largest=plan.magnitude, progress=progress)
    if plan.magnitude > _LARGE_NUMBERS:
        search = partial(search, linearization_level=2)
    first = search(optimize_with_core=True, max_deterministic_time=_FIRST_TRY)
    answer = first
    if first.status in ("feasible", "unknown"):
        if first.values is not None:
            plan.rules.found(_arcs_in(plan, first.values))
            plan.cp.clear_hints()
            for variable, value in enumerate(first.values[1:], 1):
                plan.cp.add_hint(plan.variable(variable), value)
        answer = search(num_workers=budget.threads, interleave_search=True)
    if answer.status in ("feasible", "unknown"):
        found = [one for one in (first, answer) if one.objective is not None]
        bounds = [one.bound for one in (first, answer) if one.bound is not None]
        answer = min(found, key=lambda one: one.objective or 0, default=answer)
        answer = answer.replace(bound=max(bounds, default=None))
    bound = answer.objective if answer.status == "optimal" else answer.bound
    return answer, None if bound is None else cost(bound)
