"""Cuts that every order crosses, and their prices, from a linear programme.

A cut is a set of tails and a set of heads: some step leads from one to the other. The programme
gives each item a successor, and grows by the cuts that its flow does not cross in full. It only
suggests the prices. `bounds.priced_with` makes a bound of them in whole numbers, whatever they are.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from ortools.graph.python import max_flow
from ortools.linear_solver import pywraplp

from cpplan.base.budget import Budget
from cpplan.shop.sequencing import bounds
from cpplan.shop.sequencing.bounds import Array, Cuts
from cpplan.shop.sequencing.instance import Instance

#: The programme starts with so many of the cheapest steps from and to each item.
_FIRST_STEPS = 5
#: A whole unit of flow, and the flow below which a cut is added.
_WHOLE, _TOO_LITTLE = 10_000, 9_800
#: It ends after so many rounds, or after a few that close less than this share of the gap.
_MOST_ROUNDS, _FEW_ROUNDS, _LEAST_GAIN = 60, 6, 0.01


def priced_cuts(instance: Instance, order: Sequence[int], budget: Budget) -> Iterator[Cuts]:
    """Yield the cuts after each round. The order keeps the programme feasible."""
    size, value = instance.size, instance.cost(order)
    below, possible = bounds.closure(instance, budget), bounds.possible_steps(instance, budget)
    costs = np.minimum(bounds.pair_matrix(instance, budget), value)
    costs, paid = bounds.reduced_costs(costs, possible, budget)
    programme = _Programme(np.where(possible, costs, np.inf))
    wanted = _cheapest(programme.costs, _FIRST_STEPS)
    wanted[[size, *order], [*order, size]] = True
    pairs = [(size, item) for item in range(size)] + [(item, size + 1) for item in range(size)]
    pairs += [arc for arc in instance.arcs if possible[arc]]
    values: list[float] = []
    for _ in range(_MOST_ROUNDS):
        programme.add_steps(wanted & possible, budget)
        if not programme.solve(budget):
            return
        yield programme.cuts
        wanted = _cheapest(programme.reduced, 2) & (programme.reduced < -1e-4) & ~programme.has
        found = _violated_cuts(programme.flow, below, pairs, budget)
        if not wanted.any():
            values.append(programme.value)
            gain = values[-1] - values[-_FEW_ROUNDS] if len(values) >= _FEW_ROUNDS else value
            if not found or gain < _LEAST_GAIN * (value - paid - values[-1]):
                return
        programme.add_cuts(found, budget)


def _cheapest(costs: Array, most: int) -> Array:
    chosen, most = np.zeros(costs.shape, bool), min(most, len(costs) - 1)
    for axis in (0, 1):
        indices = np.argsort(costs, axis=axis, kind="stable").take(range(most), axis=axis)
        np.put_along_axis(chosen, indices, True, axis=axis)
    return chosen


class _Programme:
    """After `solve`, it has a `value`, a `flow` and a `reduced` cost for each step, and `cuts`."""

    def __init__(self, costs: Array) -> None:
        self.costs, self.has = costs, np.zeros(costs.shape, bool)
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.SetSolverSpecificParametersAsString(
            "use_preprocessing: false use_dual_simplex: true"
        )
        self._degrees = [[self._solver.Constraint(1, 1) for _ in costs] for _ in range(2)]
        self._steps, self._variables = np.zeros((0, 2), np.int64), list[pywraplp.Variable]()
        self._sides, self._rows = np.zeros((0, 2, len(costs)), bool), list[pywraplp.Constraint]()

    def add_steps(self, wanted: Array, budget: Budget) -> None:
        steps = np.argwhere(wanted & ~self.has)
        self.has |= wanted
        self._steps = np.concatenate([self._steps, steps])
        for tail, head in steps.tolist():
            self._variables.append(variable := self._solver.NumVar(0, np.inf, ""))
            self._solver.Objective().SetCoefficient(variable, self.costs[tail, head])
            crossed = np.flatnonzero(self._sides[:, 0, tail] & self._sides[:, 1, head]).tolist()
            rows = [self._degrees[0][tail], self._degrees[1][head]]
            for row in rows + [self._rows[cut] for cut in crossed]:
                row.SetCoefficient(variable, 1)
            budget.spend(25 + len(crossed))

    def add_cuts(self, cuts: list[Array], budget: Budget) -> None:
        for tails, heads in cuts:
            self._rows.append(row := self._solver.Constraint(1, np.inf))
            crossing = np.flatnonzero(tails[self._steps[:, 0]] & heads[self._steps[:, 1]]).tolist()
            for step in crossing:
                row.SetCoefficient(self._variables[step], 1)
            budget.spend(25 + len(crossing))
        self._sides = np.concatenate([self._sides, *[cut[None] for cut in cuts]])

    def solve(self, budget: Budget) -> bool:
        # It cannot be told to stop, so no call may take long.
        self._solver.SetTimeLimit(int(1000 * min(budget.remaining(), 1.5)) + 1)
        status = self._solver.Solve()
        lines = len(self._rows) + len(self._variables)
        budget.spend(lines * (8 + self._solver.iterations() // 60) + self.costs.size // 12)
        if status != pywraplp.Solver.OPTIMAL:
            return False
        self.value: float = self._solver.Objective().Value()
        self.flow = np.zeros(self.costs.shape)
        self.flow[tuple(self._steps.T)] = [each.solution_value() for each in self._variables]
        out, into, prices = (
            np.array([row.dual_value() for row in rows]) for rows in (*self._degrees, self._rows)
        )
        used = prices > 1e-6
        self.cuts = Cuts(self._sides[used, 0], self._sides[used, 1], prices[used])
        self.reduced = self.costs - out[:, None] - into - self.cuts.charges(budget)
        return True


def _violated_cuts(
    flow: Array, below: Array, pairs: list[tuple[int, int]], budget: Budget
) -> list[Array]:
    """Find cuts with too little flow. Here n stands for the start, and n + 1 for the end.

    From an item to one that must follow it, an order takes only items that can lie between them.
    """
    size = len(below)
    tails, heads = np.nonzero(flow > 1 / _WHOLE)
    amounts = np.round(flow[tails, heads] * _WHOLE).astype(np.int64)
    heads[heads == size] += 1
    order = np.zeros((size + 2, size + 2), bool)
    order[:size, :size] = below
    order[size, :size] = order[: size + 1, size + 1] = True
    solver = max_flow.SimpleMaxFlow()
    arcs = solver.add_arcs_with_capacity(tails.astype(np.int32), heads.astype(np.int32), amounts)
    found: dict[bytes, Array] = {}
    for first, then in pairs:
        budget.spend(30 + len(arcs) // 10)
        between = ~(order[:, first] | order[then])
        solver.set_arcs_capacity(arcs, amounts * (between[tails] & between[heads]))
        solver.solve(first, then)
        if solver.optimal_flow() >= _TOO_LITTLE:
            continue
        side = np.zeros(size + 2, bool)
        if first == size:
            # The first step into a set neither leaves nor reaches a successor of its items.
            side[solver.get_sink_side_min_cut()] = True
            cut = np.array([~side, side]) & ~order[side].any(axis=0)
        else:
            side[solver.get_source_side_min_cut()] = True
            # Likewise the last step out of a set, with the predecessors.
            allowed = ~order[:, side].any(axis=1) if then > size else between
            cut = np.array([side, ~side]) & allowed
        cut[1, size] = cut[1, size + 1]
        found.setdefault(cut[:, :-1].tobytes(), cut[:, :-1])
    return sorted(found.values(), key=lambda cut: cut.sum(axis=1).min())[: 20 + size // 4]
