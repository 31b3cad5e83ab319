"""The best process of a product."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial

from cpplan.base import limits
from cpplan.base.budget import GRACE_SECONDS, Budget, OutOfMemory, OutOfTime
from cpplan.base.errors import EngineError, LimitError
from cpplan.base.numbers import Number, exact
from cpplan.base.search.memory import MemoryBudget
from cpplan.base.search.turns import ENDLESS, SECOND, Rounds, Turn, run_to_end, take_turns
from cpplan.checkers.process import violated
from cpplan.domain.process import ProcessPlan
from cpplan.measures.measure import Measure
from cpplan.measures.objective import Cost, LowerBound, Objective, with_tie_breakers
from cpplan.measures.registry import MAKESPAN
from cpplan.measures.values import measured
from cpplan.product.check import explain
from cpplan.product.geometry.bitsets import Product
from cpplan.product.geometry.names import ProcessBuilder, Tree
from cpplan.product.search.annealing import Annealing
from cpplan.product.search.best_process import Optimiser, has_recurrences
from cpplan.product.search.bounds import (
    Deadline,
    bound_objective,
    is_linear,
    makespan_bound,
    time_step,
)
from cpplan.product.search.forest import Forest, grow
from cpplan.product.search.quickest import QuickestSearch
from cpplan.product.search.sampling import NoProcess, sample_processes
from cpplan.product.search.tidying import tidied
from cpplan.results.product import ProductSolution

ENGINE = "graph"
#: A user's measure is taken on every process. Without a time limit, there may be this many.
MOST_TRIED = 2_000_000
#: Breaking ties may grow an AND/OR graph of this size, which takes about half a second.
TIE_BYTES = 6 * 2**20
TIE_WORK = 4_000_000
#: The work of each search in the first turn. Each is up to about half a second.
FIRST_ANNEALING_WORK = 300_000
FIRST_BYTES = TIE_BYTES
FIRST_GRAPH_WORK = TIE_WORK
FIRST_PROPAGATIONS = 2_000_000


class Search:
    """Small samples of the processes give an early answer; the whole graph gives the proof."""

    def __init__(
        self, product: Product, objective: Objective, budget: Budget, break_ties: bool = False
    ) -> None:
        self.product, self.objective, self.budget = product, objective, budget
        self.builder = ProcessBuilder(product)
        self.optimiser = Optimiser(product, objective) if has_recurrences(objective) else None
        #: The objective, and after it the measures that break its ties.
        self.ranking = with_tie_breakers(objective) if break_ties else objective
        #: Each sample, with the least cost of its processes.
        self._samples: list[tuple[Forest, Cost]] = []
        #: The makespan whose deadline last left a graph too large for a turn.
        self._overflowed_at: Number | None = None
        self._least_makespan = makespan_bound(product)
        self._quickest: QuickestSearch | None = None
        self.best: tuple[Cost, ProcessPlan] | None = None
        self._best_tree: Tree = {}
        self.statistics: dict[str, int] = {}
        self._on_better: Callable[[ProcessPlan], None] | None = None

    @property
    def lower_bound(self) -> LowerBound:
        least = self._quickest.lower_bound if self._quickest else self._least_makespan
        return bound_objective(self.objective, least)

    def solution(self, reported: Sequence[Measure]) -> ProductSolution:
        """Search to the end or to a limit, and announce each better process on the way."""
        self._on_better = partial(self._announce, reported)
        stopped: str | None = None
        try:
            self._run()
        except NoProcess:
            pass
        except (OutOfTime, OutOfMemory) as error:
            # A process that meets the bound is proved, whatever was cut short.
            stopped = (
                None if self.best and self._cost() == self.lower_bound else self.budget.cause(error)
            )
        if self.best and not stopped:
            self._break_ties()
            self._tidy()
        blank = ProductSolution("unknown", self.objective.text, ENGINE, statistics=self.statistics)
        if self.best is None and stopped:
            return blank.replace(bound=self.objective.value(self.lower_bound), stopped=stopped)
        if self.best is None:
            return blank.replace(status="infeasible", conflict=explain(self.product, self.budget))
        found = self._unmeasured(self.best[1], is_optimal=not stopped)
        return found.replace(
            measures=measured(self.best[1], reported, self.budget), stopped=stopped
        )

    def _unmeasured(self, plan: ProcessPlan, is_optimal: bool) -> ProductSolution:
        return ProductSolution(
            "optimal" if is_optimal else "feasible",
            self.objective.text,
            ENGINE,
            value=self.objective.value(self._cost()),
            bound=self.objective.value(self._cost() if is_optimal else self.lower_bound),
            plan=plan,
            process=plan.process,
            # Conditions are judged on the tree, which no order of its operations changes.
            every_sequence=True,
            statistics=dict(self.statistics),
        )

    def _announce(self, reported: Sequence[Measure], plan: ProcessPlan) -> None:
        found = self._unmeasured(plan, is_optimal=False)
        self.budget.announce(
            lambda: found.replace(measures=measured(plan, reported, Budget(GRACE_SECONDS)))
        )

    def _run(self) -> None:
        for sample in sample_processes(self.product, self.budget):
            if self.optimiser:
                self._samples.append((sample, self._optimise(sample, MemoryBudget(self.budget))))
            else:
                self._offer(next(sample.trees()))
            if self.best and self._cost() == self.lower_bound:
                return
        if self._samples and self._makespan_leads(self.objective):
            self._take_turns()
        else:
            self._search_graph(MemoryBudget(self.budget))

    def _take_turns(self) -> None:
        """Give annealing, the graph and the SAT model ever more work, until there is a proof.

        The graph is quick where blocking leaves few subassemblies, and the model where a few parts
        carry many small ones.
        """
        product, budget, meter = self.product, self.budget, self.budget.with_work(ENDLESS)
        annealing = Annealing(product, budget)
        quickest = self._quickest = QuickestSearch(
            product, budget, self._least_makespan, self._offer
        )
        is_proved = False

        def anneal(scale: int) -> None:
            work = min(60 * product.elements**2, FIRST_ANNEALING_WORK) * scale
            self._offer(annealing.improved(self._best_tree, work))

        def search_graph(scale: int) -> None:
            nonlocal is_proved
            with suppress(OutOfMemory, OutOfTime):
                limited = budget.with_work(FIRST_GRAPH_WORK * scale)
                self._search_graph(MemoryBudget(limited, FIRST_BYTES * scale))
                is_proved = True
                return
            budget.check()
            self._overflowed_at = self.best[1].makespan if self.best else None

        def narrow(scale: int) -> None:
            quickest.narrow(self._best_tree, FIRST_PROPAGATIONS * scale)

        def rounds(step: Callable[[int], None]) -> Rounds:
            scale = 1
            while FIRST_BYTES * scale <= limits.MEMORY_BYTES:
                step(scale)
                meter.work -= SECOND // 2 * scale
                yield
                scale *= 3

        def is_done() -> bool:
            return is_proved or not self.best or self.best[1].makespan <= quickest.lower_bound

        with suppress(OutOfMemory):
            turns = [Turn(rounds(step), 1) for step in (anneal, search_graph, narrow)]
            run_to_end(take_turns(turns, is_done, meter))
        if not is_proved and self._cost() != self.lower_bound:
            self._search_graph(MemoryBudget(budget))

    def _search_graph(self, memory: MemoryBudget) -> None:
        forest = grow(self.product, memory, select=self._deadline(self.objective))
        self.statistics.update(vertices=len(forest.nodes), ways=sum(map(len, forest.ways)))
        if forest and self.optimiser:
            self._optimise(forest, memory)
        elif forest:
            self._try_each(forest)

    def _cost(self) -> Cost:
        assert self.best
        return self.best[0][: len(self.objective.levels)]

    def _break_ties(self) -> None:
        """Weigh the samples, and the whole graph if it is small, by the tie-breakers too."""
        if self.ranking == self.objective or not self.optimiser:  # then all were compared
            return
        optimiser = Optimiser(self.product, self.ranking)
        forests: list[Forest | None] = [f for f, cost in self._samples if cost == self._cost()]
        if self.best and self.best[1].makespan != self._overflowed_at:
            forests.append(None)
        for forest in forests:
            memory = MemoryBudget(self.budget.with_work(TIE_WORK), TIE_BYTES)
            with suppress(OutOfTime, OutOfMemory):
                if forest is None:
                    forest = grow(self.product, memory, select=self._deadline(self.ranking))
                self._offer(optimiser.best(forest, memory)[1])

    def _tidy(self) -> None:
        """Where the parts must come one at a time, put them in an order that is easy to follow."""
        problem = self.product.problem
        if self.ranking == self.objective or not self.optimiser or not is_linear(self.product):
            return
        assert self.best
        cost = self.best[0]

        def is_as_good(tree: Tree) -> bool:
            process = self.builder.unchecked(tree)
            if violated(problem.conditions, process):
                return False
            return self.ranking.cost(ProcessPlan(problem.tasks, process)) <= cost

        with suppress(OutOfTime):
            tree = tidied(
                self.product, self._best_tree, is_as_good, self.budget.with_work(TIE_WORK)
            )
            if tree is not self._best_tree:
                self.best = cost, ProcessPlan(problem.tasks, self.builder.process(tree))

    def _deadline(self, objective: Objective) -> Deadline | None:
        """If makespan comes first, the best process so far rules out all that take longer."""
        if not self.best or not self._makespan_leads(objective):
            return None
        tick = 0 if objective.levels[1:] else time_step(self.product)
        return Deadline(self.product, exact(self.best[1].makespan - tick))

    @staticmethod
    def _makespan_leads(objective: Objective) -> bool:
        (weight, measure), *more = objective.levels[0].terms
        return not more and weight > 0 and measure == MAKESPAN

    def _optimise(self, forest: Forest, memory: MemoryBudget) -> Cost:
        """Offer the best process of a forest, and give its cost."""
        assert self.optimiser
        self._offer(next(forest.trees()))
        claimed, tree = self.optimiser.best(forest, memory)
        if self._offer(tree) != claimed:
            raise EngineError("the best process does not have the value that was claimed")
        return claimed

    def _try_each(self, forest: Forest) -> None:
        self._offer(next(forest.trees()))
        count = forest.count(self.budget)
        if count > MOST_TRIED and math.isinf(self.budget.remaining()):
            raise LimitError(
                f"this measure is taken on each process, and there are {count:,}, "
                f"past the limit of {MOST_TRIED:,}",
                source=self.product.problem.source,
                hint="Give a time limit to get the best found by then, or add strategy terms.",
            )
        for number, tree in enumerate(forest.trees()):
            self.budget.check()
            self.budget.report(f"{number:,} of {count:,} processes")
            self._offer(tree)

    def _offer(self, tree: Tree) -> Cost:
        if self.best and tree == self._best_tree:
            return self._cost()
        plan = ProcessPlan(self.product.problem.tasks, self.builder.process(tree))
        cost = self.ranking.cost(plan)
        if self.best is None or cost < self.best[0]:
            is_better = self.best is None or cost[: len(self.objective.levels)] < self._cost()
            self.best, self._best_tree = (cost, plan), tree
            if is_better and self._on_better:
                self._on_better(plan)
        return cost[: len(self.objective.levels)]
