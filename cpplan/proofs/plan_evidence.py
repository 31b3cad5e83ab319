"""Finding the facts and cores that prove a claim on plans. Nothing here is trusted."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, pairwise
from typing import Any

from cpplan.base.budget import Budget
from cpplan.base.graphs import bits
from cpplan.base.numbers import Number, common_scale, ratio, spell_exactly
from cpplan.domain.formula import Arc
from cpplan.domain.order import Order
from cpplan.domain.plan import Plan
from cpplan.domain.problem import Problem
from cpplan.proofs.delays import Delays
from cpplan.proofs.plan_facts import Facts
from cpplan.proofs.refuting import Disproved
from cpplan.proofs.trusted.cnf import MOST_CLAUSES, Cnf
from cpplan.proofs.trusted.fields import Unsupported
from cpplan.proofs.trusted.orders import OrderClauses
from cpplan.proofs.trusted.plans import Weights, costs
from cpplan.solvers.maxsat import CoreSearch, Totalizer
from cpplan.solvers.sat import SatSolver

#: Propagations spent on trying to drop one term from a core.
_SHRINK = 500


class _Solver(SatSolver):
    """A solver that shares its variables with a formula, and takes over that one's new clauses."""

    def __init__(self, cnf: Cnf, budget: Budget) -> None:
        self._cnf, self._loaded = cnf, 0
        super().__init__(budget)

    def new(self) -> int:
        self.variables = self._cnf.new()
        return self.variables

    def load(self) -> None:
        self.add_all(self._cnf.clauses[self._loaded :])
        self._loaded, self.variables = len(self._cnf.clauses), self._cnf.variables


class _RecordedSearch(CoreSearch):
    """A core-guided search that lists its cores, each with its weight and its terms."""

    def __init__(
        self, solver: SatSolver, weights: dict[int, int], terms: dict[int, list[Any]], shrink: int
    ) -> None:
        super().__init__(solver, weights, shrink)
        self.cores: list[tuple[int, list[list[Any]]]] = []
        self._terms = terms
        self._uncounted: dict[tuple[int, ...], list[int]] = {}
        self._core_of: dict[Totalizer, int] = {}

    def _pay(self, core: list[int]) -> None:
        bound = self.lower_bound
        super()._pay(core)
        literals = tuple([-assumed for assumed in core])
        self._uncounted.setdefault(literals, []).append(len(self.cores))
        self.cores.append((self.lower_bound - bound, [self._terms[each] for each in literals]))

    def _charge(self, counter: Totalizer, count: int, weight: int) -> None:
        super()._charge(counter, count, weight)
        if counter not in self._core_of:
            self._core_of[counter] = self._uncounted[_inputs(counter)].pop(0)
        if count <= counter.size:
            self._terms[counter.at_least(count)] = ["count", self._core_of[counter], count]


def _inputs(counter: Totalizer) -> tuple[int, ...]:
    if counter.size == 1:
        return (counter.outputs[0],)
    return _inputs(counter.halves[0]) + _inputs(counter.halves[1])


class _CoarseMakespans(Exception):
    """A plan seems as good as the claim only because its makespan was rounded down."""


class _Search:
    """The conditions in a solver, with the facts that its models have called for so far."""

    def __init__(
        self, problem: Problem, every_sequence: bool, conditions: Iterable[int], budget: Budget
    ) -> None:
        self.problem, self.every_sequence = problem, every_sequence
        self.order = OrderClauses(Cnf(), problem, every_sequence)
        self.facts = Facts(self.order)
        self.facts.add_conditions(conditions)
        self.delays = Delays(self.order)
        self._negated = dict(self.order.paths)
        self.solver = _Solver(self.order.cnf, budget)
        #: The literal of each makespan that the levels so far have asked about.
        self.makespans: dict[int, int] = {}

    def plan_in(self, model: list[int]) -> list[Arc] | None:
        """Give the model's arcs, or state facts that it breaks and give None."""
        arcs = [arc for arc, variable in self.order.arcs.items() if model[variable] > 0]
        absent = [pair for pair, variable in self._negated.items() if model[variable] < 0]
        denied = [moment for moment, variable in self.makespans.items() if model[variable] < 0]
        if self.facts.mend_order(arcs, absent) or (denied and self.delays.mend(arcs, min(denied))):
            self.solver.load()
            return None
        return arcs


def evidence_of_no_plan(
    problem: Problem, every_sequence: bool, conflict: Sequence[int], budget: Budget
) -> dict[str, Any]:
    """Find facts that no plan meets. `conflict` has the conditions that are said to suffice."""
    for conditions in (conflict, range(len(problem.conditions))):
        search = _Search(problem, every_sequence, conditions, budget)
        search.solver.load()
        while search.solver.solve():
            if search.plan_in(search.solver.model()) is not None:
                break
        else:
            return {"facts": search.facts.to_json()}
    raise Disproved("there is a plan")


def evidence_of_optimum(
    problem: Problem, every_sequence: bool, levels: list[Weights], plan: Plan, budget: Budget
) -> dict[str, Any]:
    """Find facts and cores by which no plan is better than this one."""
    values = costs(problem, plan.arcs, levels, every_sequence)
    makespan = int(plan.makespan * common_scale([task.time for task in problem.tasks]))
    makespans = {makespan, makespan + 1} - {0}
    while True:
        search = _Search(problem, every_sequence, range(len(problem.conditions)), budget)
        try:
            optimum = _Optimum(search, levels, values, sorted(makespans))
            optimum.start_from(plan, makespan)
            return optimum.evidence()
        except _CoarseMakespans as coarse:
            # Each new start also halves the gaps, so that few are needed.
            known = sorted({*makespans, coarse.args[0]})
            makespans = {*known, *[(a + b) // 2 for a, b in pairwise(known)]}


class _Optimum:
    def __init__(
        self, search: _Search, levels: list[Weights], values: list[Number], makespans: list[int]
    ) -> None:
        self._search, self._levels, self._values = search, levels, values
        self._makespans, order = makespans, search.order
        arc_of = {variable: arc for arc, variable in order.arcs.items()}
        #: These are the clauses of arcs alone, those that overlap least first.
        self._choices = [
            [arc_of[literal] for literal in clause]
            for clause in order.cnf.clauses
            if all(map(arc_of.__contains__, clause))
        ]
        uses = Counter(chain.from_iterable(self._choices))
        self._choices.sort(key=lambda arcs: (len(arcs) > 1, sum(map(uses.__getitem__, arcs))))
        self._forced: set[Arc] = set()
        if any(weights["pairs"] for weights in levels):
            fixed = dict.fromkeys([arcs[0] for arcs in self._choices if len(arcs) == 1])
            self._forced = forced = _closure(list(order.times), fixed)
            search.facts.add_closure(set(fixed), lambda a, b: (a, b) in forced)

    def start_from(self, plan: Plan, makespan: int) -> None:
        """If time counts, state the windows, and start from a plan that has no long path."""
        search, weights = self._search, [n for level in self._levels for n in level.values() if n]
        if any(level["makespan"] for level in self._levels):
            for moment in (makespan, makespan + 1)[: len(weights)]:
                search.delays.add_windows(self._choices, moment)
            search.solver.load()
            had = set(plan.arcs)
            search.solver.prefer([v if arc in had else -v for arc, v in search.order.arcs.items()])

    def evidence(self) -> dict[str, Any]:
        levels = [self._level(rank) for rank in range(len(self._levels))]
        facts = self._search.facts.to_json() | {"delays": self._search.delays.to_json()}
        return {"levels": levels, "facts": facts}

    def _level(self, rank: int) -> dict[str, Any]:
        search, weights, order = self._search, self._levels[rank], self._search.order
        makespans = self._makespans if weights["makespan"] else []
        terms: dict[int, tuple[Number, list[Any]]] = {}
        for kind, pairs, weight in (
            ("arc", order.arcs, weights["arcs"]),
            ("path", order.paths, weights["pairs"]),
        ):
            terms |= {v: (weight, [kind, *pair]) for pair, v in pairs.items()} if weight else {}
        for below, moment in pairwise([0, *makespans]):
            search.makespans[moment] = literal = order.late(None, moment)
            weight = ratio(weights["makespan"] * (moment - below), order.scale)
            terms[literal] = weight, ["makespan", moment]
        scale = common_scale([weight for weight, _ in terms.values()])
        search.solver.load()
        cores = _RecordedSearch(
            search.solver,
            {literal: int(weight * scale) for literal, (weight, _) in terms.items()},
            {literal: term for literal, (_, term) in terms.items()},
            _SHRINK if weights["pairs"] else 0,
        )
        if weights["pairs"]:
            for pair, variable in order.paths.items():
                if pair in self._forced:
                    cores.one_is_true([variable])
        for pairs in (order.arcs, order.paths if weights["pairs"] else {}):
            for arcs in self._choices if pairs else ():
                cores.one_is_true([pairs[arc] for arc in arcs])
        last: list[Arc] = []

        def accept(model: list[int]) -> bool:
            arcs = search.plan_in(model)
            last[:] = last if arcs is None else arcs
            return arcs is not None

        target = self._values[rank] * scale
        cores.minimise(accept, lambda: target)  # type: ignore[arg-type,return-value]
        if cores.lower_bound < target:
            self._belie(last)
        if rank + 1 < len(self._levels):
            cores.hold()
        listed = [[ratio(weight, scale), core] for weight, core in cores.cores]
        return {"makespans": makespans, "cores": listed}

    def _belie(self, arcs: list[Arc]) -> None:
        """Raise Disproved for a plan that the solver counts as better, if it really is."""
        search = self._search
        values = costs(search.problem, arcs, self._levels, search.every_sequence)
        if values < self._values:
            raise Disproved(f"there is a plan of value {', '.join(map(spell_exactly, values))}")
        makespan = int(Plan(search.problem.tasks, arcs).makespan * search.order.scale)
        assert makespan not in (0, *self._makespans)
        raise _CoarseMakespans(makespan)


def _closure(names: list[str], arcs: Iterable[Arc]) -> set[Arc]:
    order = Order(names, arcs)
    if order.pairs > MOST_CLAUSES:
        raise Unsupported(f"a formula would have over {MOST_CLAUSES:,} clauses")
    row = order.sequence
    return {(row[a], b) for b, above in zip(row, order.ancestors) for a in bits(above)}
