"""Finding the reason why no line is better: by arithmetic, or else a formula. None is trusted."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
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
#: Ranges of stations that must take their share of the work, since the others cannot hold it.
Shares = list[tuple[int, int]]
#: The most clauses and propagations for a formula that is only being tried.
_TRIAL_CLAUSES, _TRIAL_WORK = 400_000, 2_000_000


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
    """Give a formula without a model and its refutation, or None if the model's lines exist.

    Checking a refutation takes about as many propagations as finding it, but far longer. So several
    formulas get a few propagations each, before one gets all that it needs.
    """
    if model.stations > MOST_CLAUSES:
        raise Unsupported(f"a formula would have over {MOST_CLAUSES:,} clauses")
    last, stations = model.stations, range(1, model.stations + 1)

    def attempt(
        capacities: Iterable[int], shares: Shares, most_clauses: int, propagations: int = -1
    ) -> tuple[Reason, bytes] | None:
        reason: Reason = {"by": "formula", "conditions": list(conditions), "chains": []}
        reason |= {"capacities": list(capacities), "shares": [list(each) for each in shares]}
        refutation = _attempt(model, reason, budget, most_clauses, propagations)
        return (reason, refutation) if refutation else None

    if model.is_serial and last > 1:
        # Most lines fail at their first or last few stations, whose tasks cannot fill them well.
        depth, sides = 1, [(1, 1)]
        while 2 * depth < last and sides:
            for front, back in (trials := list(sides)):
                heads, tails = stations[: front * depth], stations[last - back * depth :]
                shares = [*[(1, head) for head in heads], *[(tail, last) for tail in tails]]
                try:
                    if found := attempt([*heads, *tails], shares, _TRIAL_CLAUSES // 2, _TRIAL_WORK):
                        return found
                except Unsupported:
                    alone = [(1, 0), (0, 1)] if front and back else []
                    sides = [side for side in sides if side != (front, back)] + alone
                    trials += alone
            depth *= 2
        singles = [(each, each) for each in stations]
        ends = [*[(1, each) for each in stations[:-1]], *[(each, last) for each in stations[1:]]]
        with suppress(Unsupported):
            if found := attempt(stations, singles, _TRIAL_CLAUSES, _TRIAL_WORK):
                return found
            return attempt(stations, ends, _TRIAL_CLAUSES)
    return attempt(stations, [], MOST_CLAUSES)


def _attempt(
    model: LineModel, reason: Reason, budget: Budget, most_clauses: int, propagations: int
) -> bytes | None:
    """Refute the reason's formula, and add to its chains each cycle that a model has."""
    order = line_formula(model, reason, most_clauses)
    facts, loaded = Facts(order), 0
    with Refuter(budget) as refuter:
        while True:
            refuter.add(order.cnf.clauses[loaded:])
            loaded = len(order.cnf.clauses)
            refuted = refuter.refute(propagations=propagations)
            if refuted is not False:
                reason["chains"] = facts.chains
                return refuter.refutation() if refuted else None
            true = refuter.model()
            if not facts.mend_order([arc for arc, v in order.arcs.items() if v in true], []):
                return None
