"""Making a plan better when there is no time to prove one best."""

from __future__ import annotations

from collections.abc import Iterator
from random import Random

from cpplan.core.budget import Budget, OutOfMemory, OutOfTime
from cpplan.core.formula import Arc, Before, Formula, drawn_arcs, split_conjunctions
from cpplan.core.objective import Cost, Objective
from cpplan.core.order import CycleError
from cpplan.core.plan import Plan, order_of
from cpplan.core.rules import Rules
from cpplan.core.support import witness


def improved(
    rules: Rules,
    objective: Objective,
    plans: list[tuple[Arc, ...]],
    first_cost: Cost | None,
    budget: Budget,
) -> tuple[tuple[Arc, ...], Cost | None]:
    """The best plan that local search finds from these, and its cost if there was time for it."""
    best, cost = plans[0], first_cost
    try:
        cost = cost or objective.cost(rules.plan(best))
        for arcs in _starts(rules, plans, budget):
            if (other := objective.cost(rules.plan(arcs))) < cost:
                best, cost = arcs, other
        neighbours = _Neighbours(rules, Random(budget.seed))
        failures, moves = 0, 1 + len(best) // 50
        while failures < 50 * len(rules.candidates):
            budget.check()
            plan = neighbours.near(best, moves)
            failures += 1
            if plan is None or (other := objective.cost(plan)) > cost:
                moves = max(1, moves * 2 // 3)
                continue
            failures = 0 if other < cost else failures
            best, cost, moves = plan.arcs, other, moves + 1
    except (OutOfTime, OutOfMemory):
        pass
    return best, cost


def _starts(
    rules: Rules, plans: list[tuple[Arc, ...]], budget: Budget
) -> Iterator[tuple[Arc, ...]]:
    """Plans that are quick to find and good by most measures."""
    from cpplan.planning.sparsest import sparsest
    from cpplan.solvers.forced_order import forced_order, plan_holding

    yield from plans[1:]
    try:
        forced = forced_order(rules, budget.share(0.3))
    except (OutOfTime, OutOfMemory):
        return
    if forced:
        outcome = sparsest(Rules(rules.tasks, tuple(forced.all_formulas())), budget.share(0.3))
        if outcome.arcs is not None:
            yield plan_holding(rules, list(outcome.arcs))


class _Neighbours:
    """Plans that differ from a given one in an arc, and in what replaces it."""

    def __init__(self, rules: Rules, chance: Random) -> None:
        self.rules, self.chance = rules, chance
        formulas = split_conjunctions(rules.formulas)
        fixed = {formula for formula in formulas if type(formula) is Before}
        self.free = [arc for arc in rules.candidates if arc not in fixed]
        self.users: dict[Arc, list[Formula]] = {}
        for formula in formulas:
            for arc in drawn_arcs(formula):
                self.users.setdefault(arc, []).append(formula)
        self.negated = [f for f in formulas if rules.negated and Rules({}, (f,)).negated]

    def near(self, arcs: tuple[Arc, ...], moves: int) -> Plan | None:
        have = dict.fromkeys(arcs)
        for _ in range(moves if self.free else 0):
            arc = self.chance.choice(self.free)
            if arc not in have:
                have[arc] = None
                self._drop_unneeded(arc, have)
            elif self._spare(arc, have):
                del have[arc]
        try:
            plan = self.rules.plan(have)
        except CycleError:
            return None
        paths = order_of(plan).holding(self.rules.negated)
        return plan if all(witness(f, have, paths) is not None for f in self.negated) else None

    def _drop_unneeded(self, added: Arc, have: dict[Arc, None]) -> None:
        for formula in self.users.get(added, ()):
            for arc in drawn_arcs(formula):
                if arc != added and arc in have and self._spare(arc, have):
                    del have[arc]

    def _spare(self, arc: Arc, have: dict[Arc, None]) -> bool:
        del have[arc]
        spare = all(witness(f, have, ()) is not None for f in self.users.get(arc, ()))
        have[arc] = None
        return spare
