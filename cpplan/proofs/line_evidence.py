"""Finding the reason why no line is better: by arithmetic, or else a formula. None is trusted."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from cpplan.base.budget import Budget, OutOfTime
from cpplan.domain.formula import Before, leaves
from cpplan.domain.line.terms import LineTerms
from cpplan.domain.problem import Problem
from cpplan.proofs.plan_facts import Facts
from cpplan.proofs.refuting import Disproved, Refuter
from cpplan.proofs.trusted.cnf import MOST_CLAUSES
from cpplan.proofs.trusted.fields import Unsupported
from cpplan.proofs.trusted.line_model import LineModel, Resource, require_known
from cpplan.proofs.trusted.lines import better_lines, line_formula, workers_by_weights
from cpplan.proofs.trusted.packing import most_per_worker
from cpplan.results.line import Line
from cpplan.shop.packing.weights import dual_feasible_weights

Reason = dict[str, Any]
#: The most clauses and conflicts that a formula on only some of the stations is given.
_TRIAL_CLAUSES, _TRIAL_CONFLICTS = 400_000, 10_000


def evidence_on_lines(
    problem: Problem, terms: LineTerms, line: Line, conflict: Sequence[int], budget: Budget
) -> tuple[Reason, bytes | None]:
    """Give the reason why no line beats this answer, and its refutation if it is a formula.

    `conflict` has the conditions of an infeasible answer's conflict.
    """
    require_known(problem, terms)
    value = line.value if line.status == "optimal" else None
    if value == 0:
        return {}, None
    attempts: list[tuple[Sequence[str], Sequence[int]]]
    attempts = [(problem.names, range(len(problem.conditions)))]
    if value is None and line.conflict:
        # The conditions alone may be at fault, or else the few tasks that the conflict names.
        attempts[:0] = [((), conflict), (_tasks_at_fault(problem, terms, line, conflict), conflict)]
    models = [better_lines(problem, terms, value, tasks) for tasks, _ in attempts]
    if reason := by_arithmetic(models[-1], budget):
        return reason, None
    for model, (tasks, conditions) in zip(models, attempts):
        named = {} if model is models[-1] else {"tasks": list(tasks)}
        if named and (reason := by_arithmetic(model, budget)):
            return reason | named, None
        if found := by_formula(model, conditions, budget):
            return found[0] | named, found[1]
    raise Disproved("there is a line" if value is None else "there is a better line")


def _tasks_at_fault(
    problem: Problem, terms: LineTerms, line: Line, conflict: Sequence[int]
) -> list[str]:
    cited = set(line.conflict.conditions if line.conflict else ())
    named = {m.task for rule in terms.rules for m in rule.members if m.cited in cited}
    for index in conflict:
        for atom, _ in leaves(problem.conditions[index].formula):
            named.update(atom if isinstance(atom, Before) else ())
    return [name for name in problem.names if name in named]


def by_arithmetic(model: LineModel, budget: Budget) -> Reason | None:
    """Try the kinds of reason that need no formula, the plainest first."""
    for reason in _reasons(model, budget):
        budget.check()
        if reason["by"] == "chain" or workers_by_weights(model, reason) > model.workers:
            return reason
    return None


def _reasons(model: LineModel, budget: Budget) -> Iterator[Reason]:
    resources = [
        (at, each) for at, each in enumerate(model.resources) if any(each.amounts.values())
    ]
    for at, resource in resources:
        amounts, capacities = resource
        for name in [name for name in amounts if amounts[name] > capacities[-1]][:1]:
            yield _weighed(at, resource, {name: 1})
        yield _weighed(at, resource, amounts)
        for zoning in range(len(model.zones)):
            yield {**_weighed(at, resource, amounts), "zones": zoning}
    with suppress(Unsupported):
        for name, (first, last) in model.windows().items():
            if first > last:
                yield {"by": "chain", "task": name, "not_before": first, "not_after": last}
    for zoning, zones in enumerate(model.zones):
        one_of_each = {zone: name for name, zone in zones.items()}.values()
        reason = _weighed(0, model.resources[0], dict.fromkeys(one_of_each, 1))
        yield {**reason, "capacity": 1, "zones": zoning}
    packed = [(at, each) for at, each in resources if each.capacities[-1]]
    for at, resource in packed:
        amounts, capacity = resource.amounts, resource.capacities[-1]
        for kind in dual_feasible_weights(list(amounts.values()), capacity)[:3]:
            yield _weighed(at, resource, {name: kind.weight[amounts[name]] for name in amounts})
    for at, resource in packed:
        from cpplan.shop.packing.linear_program import best_weights

        amounts, capacity = resource.amounts, resource.capacities[-1]
        with suppress(OutOfTime):
            best = best_weights(list(amounts.values()), capacity, (), (), budget.share(0.25))
            yield _weighed(at, resource, dict(zip(amounts, best.of)))


def _weighed(index: int, resource: Resource, weights: dict[str, int]) -> Reason:
    weights = {name: weight for name, weight in weights.items() if weight > 0}
    capacity = most_per_worker(weights, resource)
    return {"by": "weights", "resource": index, "capacity": capacity, "weights": weights}


def by_formula(
    model: LineModel, conditions: Sequence[int], budget: Budget
) -> tuple[Reason, bytes] | None:
    """Give a formula without a model and its refutation, or None if the lines of the model exist.

    Most lines fail at their first or last few stations, whose tasks cannot fill them well enough.
    So those are tried alone first, which makes for a far smaller formula.
    """
    everywhere = range(1, model.stations + 1)
    if model.stations > MOST_CLAUSES:
        raise Unsupported(f"a formula would have over {MOST_CLAUSES:,} clauses")
    depth, sides = 1, [(1, 1)]
    while model.is_serial and 2 * depth < model.stations and sides:
        for front, back in (trials := list(sides)):
            reason = _ends(model, conditions, front * depth, back * depth)
            try:
                if refutation := _attempt(model, reason, budget, _TRIAL_CLAUSES, _TRIAL_CONFLICTS):
                    return reason, refutation
            except Unsupported:
                alone = [(1, 0), (0, 1)] if front and back else []
                sides = [side for side in sides if side != (front, back)] + alone
                trials += alone
        depth *= 2
    if model.is_serial:
        half = model.stations // 2
        reason = _ends(model, conditions, half, model.stations - half)
        with suppress(Unsupported):
            refutation = _attempt(model, reason, budget, _TRIAL_CLAUSES)
            return (reason, refutation) if refutation else None
    reason = {**_ends(model, conditions, 0, 0), "capacities": list(everywhere)}
    refutation = _attempt(model, reason, budget, MOST_CLAUSES)
    return (reason, refutation) if refutation else None


def _ends(model: LineModel, conditions: Sequence[int], front: int, back: int) -> Reason:
    """State so many stations at each end: what each can hold, and what they must take together."""
    last = model.stations
    heads, tails = range(1, front + 1), range(last - back + 1, last + 1)
    return {
        "by": "formula",
        "conditions": list(conditions),
        "chains": [],
        "capacities": [*heads, *tails],
        "shares": [*([1, station] for station in heads), *([station, last] for station in tails)],
    }


def _attempt(
    model: LineModel, reason: Reason, budget: Budget, most_clauses: int, conflicts: int = -1
) -> bytes | None:
    """Refute the reason's formula, and add to its chains each cycle that a model has."""
    order = line_formula(model, reason, most_clauses)
    facts, loaded = Facts(order), 0
    with Refuter(budget) as refuter:
        while True:
            refuter.add(order.cnf.clauses[loaded:])
            loaded = len(order.cnf.clauses)
            refuted = refuter.refute(conflicts=conflicts)
            if refuted is not False:
                reason["chains"] = facts.chains
                return refuter.refutation() if refuted else None
            true = refuter.model()
            if not facts.mend_order([arc for arc, v in order.arcs.items() if v in true], []):
                return None
