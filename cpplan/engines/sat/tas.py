"""The smallest transitive reduction, by MaxSAT.

The search pays for *kept* arcs. Any other arc of the plan is free, but needs a path of kept ones.
That is stated by cuts, added as models break them: if the arc is in the plan, some kept arc leaves
the set of tasks that its first task reaches so far.
"""

from __future__ import annotations

from cpplan.base.graphs import strong_components
from cpplan.domain.formula import Arc, Before, is_plain_choice
from cpplan.domain.order import Order
from cpplan.domain.rules import Rules
from cpplan.engines.incumbent import Encoding, Incumbent
from cpplan.engines.sat.chain import find_chain
from cpplan.engines.sat.connected import always_connected
from cpplan.engines.sat.model import ArcModel
from cpplan.presolve.forced_order import ForcedOrder, forced_order, plan_holding
from cpplan.solvers.maxsat import CoreSearch

#: For each task, its neighbours in one direction, each with the literal of keeping that arc.
_Neighbours = list[list[tuple[int, int]]]


class _Reduction:
    def __init__(self, rules: Rules, forced: ForcedOrder, best: Incumbent) -> None:
        self.rules, self.best, self.order = rules, best, forced.order
        self.formulas = forced.all_formulas()
        self.model = ArcModel.of(self.formulas, best.budget)
        self.solver = solver = self.model.solver
        position, above, below = self.order.position, self.order.ancestors, self.order.descendants
        #: The atoms that the formulas ask for. Other arcs are in a plan only if they are kept.
        self.demands = [(position[a], position[b], v) for (a, b), v in self.model.arcs.items()]
        self.kept: dict[Arc, int] = {}
        self.out: _Neighbours = [[] for _ in position]
        self.into: _Neighbours = [[] for _ in position]
        for arc in rules.candidates:
            a, b = position[arc[0]], position[arc[1]]
            if above[a] >> b & 1 or below[a] & above[b]:
                continue
            if arc in self.model.arcs:
                self.kept[arc] = solver.new()
                solver.add([-self.kept[arc], self.model.arcs[arc]])
            else:
                self.kept[arc] = self.model.arc(arc)
            self.out[a].append((b, self.kept[arc]))
            self.into[b].append((a, self.kept[arc]))
        self.onward, self.backward = _reach(self.out), _reach(self.into)
        self.first_cuts: dict[tuple[int, int], list[list[int]]] = {}
        nothing = [-1] * (solver.variables + 1)
        for a, b, literal in self.demands:
            best.budget.check()
            self.first_cuts[a, b] = self._cut(a, b, literal, nothing)
        solver.prefer([-v for _, _, v in self.demands if v != solver.true])

    def _cut(self, a: int, b: int, literal: int, values: list[int]) -> list[list[int]]:
        """Add and give the cuts next to a and next to b, unless kept arcs join the two."""
        order = self.order
        between = self.onward[a] & self.backward[b] & ~order.ancestors[a] & ~order.descendants[b]
        cuts = []
        for start, goal, forward, back in (
            (a, b, self.out, self.into),
            (b, a, self.into, self.out),
        ):
            near = {start}
            queue = [start]
            for task in queue:
                for other, kept in forward[task]:
                    if values[kept] > 0 and other not in near and between >> other & 1:
                        near.add(other)
                        queue.append(other)
            if goal in near:
                return []
            cut, far, queue = [], {goal}, [goal]
            for task in queue:
                for other, kept in back[task]:
                    if other in near:
                        cut.append(kept)
                    elif other not in far and between >> other & 1:
                        far.add(other)
                        queue.append(other)
            self.solver.add([-literal, *cut])
            self.model.cuts += 1
            cuts.append(cut)
        return cuts

    def known_cores(self) -> list[list[int]]:
        position = self.order.position
        cores = []
        for formula in self.formulas:
            atoms = formula.parts if is_plain_choice(formula) else (formula,)  # type: ignore[union-attr]
            if atoms and type(atoms[0]) is Before:
                cuts = [self.first_cuts[position[a], position[b]] for a, b in atoms]  # type: ignore[misc]
                for side in zip(*cuts):
                    cores.append(list(dict.fromkeys(kept for cut in side for kept in cut)))
        return sorted(filter(None, cores), key=len)

    def accept(self, values: list[int]) -> bool:
        cuts = self.model.cuts
        arcs = self.model.plan_in(values)
        for a, b, literal in self.demands:
            if values[literal] > 0 and not any(o == b and values[v] > 0 for o, v in self.out[a]):
                self.best.budget.check()
                self._cut(a, b, literal, values)
        if arcs is not None:
            self.offer(arcs)
        self.best.statistics.update(sat_calls=self.solver.calls, cuts=self.model.cuts)
        return self.model.cuts == cuts

    def offer(self, arcs: list[Arc]) -> None:
        """Even where a path is missing, the arcs are a plan: they only cost more than was paid."""
        reduced = Order(self.order.sequence, arcs).reduced
        if len(reduced) < self.best.cost:
            plan = dict.fromkeys([*reduced, *plan_holding(self.rules, arcs)])
            self.best.offer(plan, len(reduced))


def _reach(neighbours: _Neighbours) -> list[int]:
    """For each task, the bitset of those that some arcs could lead to, itself included."""
    after = {task: [other for other, _ in row] for task, row in enumerate(neighbours)}
    reach = [0] * len(neighbours)
    for members in strong_components(after):
        mask = 0
        for task in members:
            mask |= 1 << task
            for other in after[task]:
                mask |= reach[other]
        for task in members:
            reach[task] = mask
    return reach


def minimise_tas(rules: Rules, best: Incumbent) -> None:
    forced = forced_order(rules, best.budget, derive=False)
    if forced is None:
        return
    reduction = _Reduction(rules, forced, best)
    search = CoreSearch(reduction.solver, dict.fromkeys(reduction.kept.values(), 1), shrink=100_000)
    for core in reduction.known_cores():
        search.one_is_true(core)
    names = forced.order.sequence
    if search.lower_bound < len(names) - 1:
        # A reduction connects whatever its plan connects. In a tangle, no core sees that.
        groups = always_connected(names, reduction.formulas, best.budget)
        best.raise_bound(len(names) - len(groups))
        if len(groups) == 1 and best.cost > best.lower_bound:
            chain = find_chain(names, list(reduction.kept), reduction.formulas, best.budget)
            if chain is not None:
                reduction.offer(chain)

    def upper_bound() -> float:
        best.raise_bound(search.lower_bound)
        return best.cost if best.cost > best.lower_bound else 0

    search.minimise(reduction.accept, upper_bound)


ENCODING = Encoding(minimise_tas)
