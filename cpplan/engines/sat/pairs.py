"""The fewest ordered pairs by weighted MaxSAT: alone, or ranked or summed with the arcs.

A choice whose arcs no other formula names costs one arc however it is met. So only the shared arcs
get variables of their own, beside those of the pairs. The clauses often fall into independent
parts, which are solved one by one.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from itertools import chain
from math import inf
from typing import NamedTuple

from cpplan.base.budget import Budget
from cpplan.base.graphs import connected_groups
from cpplan.domain.formula import Arc, Before, Formula, leaves
from cpplan.domain.order import Order
from cpplan.domain.rules import Rules
from cpplan.engines.incumbent import Encoding, Incumbent
from cpplan.engines.sat.pair_variables import TRUE_LITERAL, PairVariables
from cpplan.presolve.clauses import require
from cpplan.presolve.forced_order import ForcedOrder, forced_order, plan_holding
from cpplan.presolve.needed_arcs import needed_arcs
from cpplan.solvers.maxsat import CoreSearch
from cpplan.solvers.sat import SatSolver

#: Propagations spent on trying to drop one literal from a core.
_SHRINK = 500


class Weights(NamedTuple):
    """One level of an objective, in whole numbers that are not negative."""

    arcs: int
    pairs: int


class _ArcVariables:
    """What the arcs cost: `paid`, and one for each true variable of `costly`."""

    def __init__(self, rules: Rules, forced: ForcedOrder, budget: Budget) -> None:
        left = rules.open_choices
        sharing = [arcs for arcs in left.choices if not left.shared.isdisjoint(arcs)]
        atoms = [(atom, sign) for formula in left.others for atom, sign in leaves(formula)]
        counted = dict.fromkeys([arc for arcs in sharing for arc in arcs if arc in left.shared])
        counted |= {atom: None for atom, sign in atoms if sign and atom not in left.fixed}  # type: ignore[misc]
        self.pairs = pairs = PairVariables(forced, [*counted, *dict(atoms)], budget)  # type: ignore[list-item]
        self.paid = len(left.fixed) + len(left.choices) - len(sharing)
        self.of_arc: dict[Arc, int] = {arc: pairs.new() for arc in counted}
        for arc in counted:
            pairs.add([-self.of_arc[arc], pairs.leaf(arc)])
        self.costly = list(self.of_arc.values())
        #: Sets of costly variables of which one is true, those that overlap least first.
        self.cores: list[list[int]] = []
        for arcs in sharing:
            # The pairs' own clauses see to it that one of the choice's atoms has a path.
            self.costly.append(pairs.new())
            shared = [self.of_arc[arc] for arc in dict.fromkeys(arcs) if arc in counted]
            self.cores.append([self.costly[-1], *shared])
            pairs.add(self.cores[-1])
        uses = Counter(chain(*self.cores))
        self.cores.sort(key=lambda core: sum(map(uses.__getitem__, core)))

        def leaf(literal: Formula) -> int:
            if type(literal) is Before:
                return self.of_arc.get(literal, TRUE_LITERAL)
            return pairs.leaf(literal)

        for formula in left.others:
            require(pairs, formula, leaf)


class _Part:
    """An independent part of the clauses, with its variables numbered afresh."""

    def __init__(self, variables: list[int], clauses: list[list[int]], budget: Budget) -> None:
        self.solver = SatSolver(budget)
        self.own = own = {variable: self.solver.new() for variable in variables}
        for at, clause in enumerate(clauses):
            if not at & 4095:
                budget.check()
            self.solver.add([own[v] if v > 0 else -own[-v] for v in clause])
        self.solver.prefer([-literal for literal in own.values()])
        self.values: list[int] = []
        self.cost = inf

    def begin(self, weights: dict[int, int], cores: list[list[int]]) -> None:
        """Turn to the next level, whose weights and known cores are on the whole's variables."""
        own = self.own
        self._weights = {own[v]: weights[v] for v in own if weights.get(v)}
        self.search = CoreSearch(self.solver, self._weights, _SHRINK)
        for core in cores:
            if core[0] in own:
                self.search.one_is_true([own[variable] for variable in core])
        self.cost = inf
        if self.values:
            self.accept(self.values)

    def accept(self, values: list[int]) -> bool:
        cost = sum([weight for v, weight in self._weights.items() if values[v] > 0])
        if cost < self.cost:
            self.cost, self.values = cost, values
        return True


class PairSearch:
    """Minimises the levels in turn, among the plans with at most `most_arcs`, if that is given.

    If a limit ends `run`, `lower_bounds` has one for each level reached, and `arcs()` is a plan.
    With `counted`, and no weight on the arcs, only the pairs that end at those tasks count.
    """

    def __init__(
        self,
        rules: Rules,
        levels: Sequence[Weights],
        budget: Budget,
        most_arcs: int | None = None,
        counted: Collection[str] | None = None,
    ) -> None:
        self._counted = counted
        self._rules, self._levels, self._budget, self._most_arcs = rules, levels, budget, most_arcs
        self.lower_bounds: list[int] = []
        self._parts: list[_Part] = []
        self._has_plan = False
        self._arcs: _ArcVariables | None = None

    def run(self, start: Sequence[Arc] | None, on_bound: Callable[[], object]) -> bool:
        """Search to the end, from a plan if one is known. Return whether there is any plan."""
        rules, budget = self._rules, self._budget
        if (forced := forced_order(rules, budget)) is None:
            return False
        order, counted = forced.order, self._counted
        own = [order.ancestors[order.position[task]].bit_count() for task in counted or ()]
        self._forced_pairs = order.pairs if counted is None else sum(own)
        self.lower_bounds = [self._levels[0].pairs * self._forced_pairs]
        on_bound()
        if self._most_arcs is not None or any(level.arcs for level in self._levels):
            self._arcs = _ArcVariables(rules, forced, budget)
        self._pairs = self._arcs.pairs if self._arcs else PairVariables(forced, (), budget, counted)
        if [] in self._pairs.clauses or not self._split() or not self._find_first(start):
            return False
        self._has_plan = True
        for at, level in enumerate(self._levels):
            for part in self._parts if at else ():
                part.search.hold()
            self._minimise(at, level, on_bound)
        return True

    def arcs(self) -> tuple[Arc, ...] | None:
        """Return the best plan so far, if there is one."""
        if not self._has_plan:
            return None
        true = {v for part in self._parts for v, own in part.own.items() if part.values[own] > 0}
        rules, order = self._rules, self._pairs.order
        names = order.sequence
        held = [(names[a], names[b]) for (a, b), v in self._pairs.named.items() if v in true]
        if not self._arcs:
            return plan_holding(rules, [*order.reduced, *held])
        left = rules.open_choices
        plan = dict.fromkeys([*left.fixed, *[a for a, v in self._arcs.of_arc.items() if v in true]])
        paths = Order(names, [*order.reduced, *held]).holding(chain(*left.choices))
        for choice in left.choices:
            if plan.keys().isdisjoint(choice):
                plan[next(filter(paths.__contains__, choice))] = None
        return needed_arcs(rules, plan) if left.others else tuple(plan)

    @property
    def statistics(self) -> dict[str, int]:
        return {"sat_calls": sum(p.solver.calls for p in self._parts), "pieces": len(self._parts)}

    def _split(self) -> bool:
        """Make the parts, and cap the arcs, which ties them all together."""
        clauses, arcs = self._pairs.clauses, self._arcs
        links = [list(map(abs, clause)) for clause in clauses]
        variables = range(TRUE_LITERAL + 1, self._pairs.variables + 1)
        groups = connected_groups(variables, links) if self._most_arcs is None else [[*variables]]
        group_of = {variable: at for at, group in enumerate(groups) for variable in group}
        within: list[list[list[int]]] = [[] for _ in groups]
        for clause in clauses:
            within[group_of[abs(clause[0])]].append(clause)
        ranked = sorted(zip(groups, within), key=lambda pair: len(pair[0]))
        self._parts = [_Part(group, own, self._budget) for group, own in ranked if own]
        if self._most_arcs is None or not arcs:
            return True
        for part in self._parts:
            part.begin(dict.fromkeys(arcs.costly, 1), arcs.cores)
            part.search.cap(self._most_arcs - arcs.paid)
        return self._most_arcs >= arcs.paid

    def _find_first(self, start: Sequence[Arc] | None) -> bool:
        """Give each part a model: the one of the known plan, if it has one."""
        like_start: dict[int, bool] = {}
        if start is not None:
            names, named = self._pairs.order.sequence, self._pairs.named
            pairs = {(names[a], names[b]): variable for (a, b), variable in named.items()}
            held, had = Order(names, start).holding(pairs), set(start)
            like_start = {variable: pair in held for pair, variable in pairs.items()}
            like_start |= {v: a in had for a, v in self._arcs.of_arc.items()} if self._arcs else {}
        for part in self._parts:
            assumed = [v if like_start[g] else -v for g, v in part.own.items() if g in like_start]
            if not (part.solver.solve(assumed) or (assumed and part.solver.solve())):
                return False
            part.values = part.solver.model()
        return True

    def _minimise(self, at: int, level: Weights, on_bound: Callable[[], object]) -> None:
        parts, arcs = self._parts, self._arcs
        weights = {v: level.pairs * count for v, count in self._pairs.weights.items()}
        weights |= dict.fromkeys(arcs.costly if arcs else (), level.arcs)
        settled = level.pairs * self._forced_pairs + level.arcs * (arcs.paid if arcs else 0)
        for part in parts:
            part.begin(weights, arcs.cores if arcs else [])
        others = settled + sum(part.search.lower_bound for part in parts)
        self.lower_bounds[at:] = [others]
        for part in parts:
            others -= part.search.lower_bound

            def upper_bound(part: _Part = part, others: int = others) -> float:
                self.lower_bounds[at] = others + part.search.lower_bound
                on_bound()
                return part.cost

            part.search.minimise(part.accept, upper_bound)
            others += part.search.lower_bound
            self.lower_bounds[at] = others


def minimise_pairs(rules: Rules, best: Incumbent) -> None:
    search = PairSearch(rules, [Weights(0, 1)], best.budget)
    try:
        search.run(best.arcs, lambda: best.raise_bound(search.lower_bounds[0]))
    finally:
        if (arcs := search.arcs()) is not None:
            best.offer(arcs, Order(list(rules.tasks), arcs).pairs)
        best.statistics.update(search.statistics)


ENCODING = Encoding(minimise_pairs)
