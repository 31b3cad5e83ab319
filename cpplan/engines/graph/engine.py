"""The `graph` engine: normal form, elimination, pieces, and a search of each."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from cpplan.base.budget import Budget, OutOfMemory, OutOfTime
from cpplan.base.numbers import spell_number
from cpplan.base.result import Status
from cpplan.domain.clause import Clause, fixed_arcs
from cpplan.domain.formula import Arc
from cpplan.domain.method import Method, given, uses
from cpplan.domain.rules import Rules
from cpplan.engines.graph.bounds import SPARSITY, ObjectiveTraits, may_beat
from cpplan.engines.graph.components import pieces
from cpplan.engines.graph.elimination import simplified_clauses
from cpplan.engines.graph.search import STATISTICS, Search
from cpplan.engines.graph.sequential import SubproblemSearch, Workers
from cpplan.engines.interface import Engine, Outcome
from cpplan.measures.objective import Cost, LowerBound, Objective


def optimise(
    rules: Rules,
    objective: Objective,
    budget: Budget,
    cutoff: Cost | None = None,
    method: Method | None = None,
) -> Outcome:
    """The best plan under any objective. Raises LimitError if the normal form is too large."""
    method = given(method)
    workers = None
    if not uses(method, "interleaving"):
        # A subproblem has no long clause, so searching it is the papers' branch and bound alone.
        inner = method.replace(without=set(method.without) - {"interleaving"})
        workers = OneWorker(partial(optimise, method=inner), objective, budget)
    outcome = optimise_with(workers, rules, objective, budget, cutoff, method)
    return outcome.replace(statistics={n: outcome.statistics.get(n, 0) for n in STATISTICS})


class OneWorker:
    """Solves each subproblem in this thread, when its answer is asked for."""

    window = 1

    def __init__(self, engine: Engine, objective: Objective, budget: Budget) -> None:
        self._engine, self._objective, self._budget = engine, objective, budget

    def begin(self, subproblem: Rules, cutoff: Cost | None) -> Callable[[], Outcome]:
        return partial(self._engine, subproblem, self._objective, self._budget, cutoff)


def optimise_with(
    workers: Workers | None,
    rules: Rules,
    objective: Objective,
    budget: Budget,
    cutoff: Cost | None,
    method: Method,
) -> Outcome:
    """With workers, they solve the subproblems. Without, one tree decomposes as it goes."""
    run = _Run(rules, ObjectiveTraits(rules, objective, method, budget), workers, budget)
    try:
        clauses = simplified_clauses(rules, method, budget)
        if clauses is None:
            found = False
        elif run.traits.sparsity and uses(method, "separability"):
            found = run.by_pieces(clauses, cutoff)
        else:
            found = run.as_a_whole(clauses, cutoff)
    except (OutOfTime, OutOfMemory):
        arcs = run.arcs()
        status: Status = "unknown" if arcs is None else "feasible"
        return Outcome(status, arcs, run.lower_bound, dict(run.statistics), run.cost)
    if not found:
        return Outcome("infeasible", statistics=dict(run.statistics))
    return Outcome("optimal", run.arcs(), run.lower_bound, dict(run.statistics), run.cost)


class _Run:
    """Keeps the best plan and bound so far, so that a limit may come at any moment."""

    def __init__(
        self, rules: Rules, traits: ObjectiveTraits, workers: Workers | None, budget: Budget
    ) -> None:
        self.rules, self.traits, self.workers, self.budget = rules, traits, workers, budget
        self.statistics: Counter[str] = Counter()
        self.lower_bound: LowerBound | None = None
        self.cost: Cost | None = None
        #: The plan in parts, with None for a part that has none yet.
        self.parts: list[Sequence[Arc] | None] = [None]

    def arcs(self) -> tuple[Arc, ...] | None:
        if None in self.parts:
            return None
        return tuple([arc for part in self.parts for arc in part or ()])

    def by_pieces(self, clauses: list[Clause], cutoff: Cost | None, prove: bool = True) -> bool:
        """Minimise arcs piece by piece: first a plan for each, then the proofs, smallest first."""
        settled, independent = pieces(clauses, self.budget)
        independent.sort(key=len)
        self.parts = [None] * len(independent) + [settled]
        self.statistics["pieces"] += len(independent)
        least = len(fixed_arcs(clauses))
        unproved = []
        for at, piece in enumerate(independent):
            self.lower_bound = (least,)
            self.budget.report(f"piece {at + 1:,} of {len(independent):,}")
            search = self._search(piece, ())
            if search.lower_bound and search.lower_bound[0] is not None:
                least += int(search.lower_bound[0]) - len(fixed_arcs(piece))
                self.lower_bound = (least,)
            plans = search.plans()
            if not may_beat(self.lower_bound, cutoff) or not self._improve(at, plans):
                return False
            if not uses(self.traits.method, "upper-bound"):
                while self._improve(at, plans):
                    pass
            if not search.proved:
                unproved.append((at, search, plans))
        self.rules.found(self.arcs() or ())
        for at, search, plans in unproved if prove else ():
            self.budget.report(f"best {len(self.arcs() or ()):,}, bound {least:,}")
            while self._improve(at, plans):
                self.rules.found(self.arcs() or ())
                self.budget.report(f"best {len(self.arcs() or ()):,}, bound {least:,}")
            assert search.best and search.lower_bound and search.lower_bound[0] is not None
            least += int(search.best[0] - search.lower_bound[0])
            self.lower_bound = (least,)
        return True

    def as_a_whole(self, clauses: list[Clause], cutoff: Cost | None) -> bool:
        method, objective = self.traits.method, self.traits.objective
        best = cutoff
        if uses(method, "upper-bound") and not self.traits.sparsity:
            sparse = _Run(
                self.rules,
                ObjectiveTraits(self.rules, SPARSITY, method, self.budget),
                None,
                self.budget,
            )
            if not sparse.by_pieces(clauses, None, prove=False):
                return False
            # Keep the plan before measuring it, which may outlast the budget.
            plan = self.rules.plan(sparse.arcs() or ())
            self.parts = [plan.arcs if objective.admits(plan) else None]
            if self.arcs() is not None and may_beat(cost := objective.cost(plan), best):
                best = self.cost = cost
            else:
                self.parts = [None]
        regular = self.traits.regular and uses(method, "preprocessing")
        search = self._search(clauses, () if regular else self.rules.candidates)
        self.statistics["pieces"] += 1
        search.best, self.lower_bound = best, search.lower_bound
        plans = search.plans()
        self._report(search)
        while self._improve(0, plans):
            self.cost = search.best
            self.rules.found(self.arcs() or ())
            self._report(search)
        return None not in self.parts

    def _search(self, clauses: list[Clause], spare: Sequence[Arc]) -> Search | SubproblemSearch:
        traits, statistics = self.traits, self.statistics
        if self.workers:
            return SubproblemSearch(clauses, spare, traits, self.workers, statistics, self.budget)
        return Search(clauses, spare, traits, traits.method, statistics, self.budget)

    def _improve(self, part: int, plans: Iterator[list[Arc]]) -> bool:
        arcs = next(plans, None)
        if arcs is not None:
            self.parts[part] = arcs
        return arcs is not None

    def _report(self, search: Search | SubproblemSearch) -> None:
        shown = []
        for word, cost in (("best", search.best), ("bound", search.lower_bound)):
            value = self.traits.objective.value(cost) if cost else None
            first = value[0] if isinstance(value, tuple) else value
            if first is not None:
                shown.append(f"{word} {spell_number(first)}")
        self.budget.report(", ".join(shown) or "branch and bound")
