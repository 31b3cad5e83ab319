"""One search for a line, as a step of a larger question."""

from __future__ import annotations

from math import inf, isfinite
from typing import Any, Literal

from cpplan.base.budget import Budget, SharedState
from cpplan.domain.line.terms import LineTerms
from cpplan.domain.problem import Problem
from cpplan.results.line import Line
from cpplan.shop.lines.optimise import Balancing
from cpplan.shop.lines.result import Route, blank_line, line_of, sparsest_plan


class _Unannounced(SharedState):
    """Shares Ctrl-C and progress with a budget, but no answers: a step's lines are not those."""

    def __init__(self, outer: Budget) -> None:
        self._outer = outer
        super().__init__()

    @property
    def interrupted(self) -> bool:
        return self._outer.stopped == "interrupt"

    @interrupted.setter
    def interrupted(self, _: bool) -> None:
        pass

    @property
    def progress(self) -> str:
        return self._outer.progress

    @progress.setter
    def progress(self, text: str) -> None:
        self._outer.report(text or self._outer.progress)


def step_of(budget: Budget, share: float = 1, seconds: float | None = None) -> Budget:
    """Give a step its share of the time that is left, or `seconds` if there is no time limit."""
    limit = budget.remaining() * share if isfinite(budget.remaining()) else seconds
    with budget:  # A new budget ends with the current one, and this one may be a grace beyond it.
        return Budget(limit, threads=budget.threads, seed=budget.seed, shared=_Unannounced(budget))


def objective_of(terms: LineTerms) -> Literal["stations", "workers", "cycle"]:
    """Say what a new line under these terms minimises."""
    if not terms.cycle:
        return "cycle"
    return "workers" if terms.is_detailed and terms.settings.minimise == "workers" else "stations"


def best_line(
    problem: Problem, terms: LineTerms, budget: Budget, evens_out: bool = False, **hooks: Any
) -> Line:
    """Search within the cycle time and the stations of the terms. It may have one or both.

    The `hooks` are keywords of `Balancing.best_line`. There is no conflict unless it `explains`.
    """
    blank = blank_line(problem, terms, objective_of(terms))
    search = Balancing(problem, terms, blank, None, None)
    return search.best_line(evens_out, step_of(budget), **{"explains": False, **hooks})


def any_line(problem: Problem, terms: LineTerms, budget: Budget, **hooks: Any) -> Line:
    """Stop at the first line within both the cycle time and the stations of the terms."""
    return best_line(problem, terms, budget, enough=inf, **hooks)


def line_along(problem: Problem, terms: LineTerms, route: Route, budget: Budget) -> Line:
    """Make the line of a route that meets the conditions. The caller has it checked."""
    last = max([at for at, names in enumerate(route.stations, 1) if names])
    blank = blank_line(problem, terms, objective_of(terms))
    line = line_of(blank, terms, route._replace(stations=route.stations[:last]))
    value = line.cycle if line.objective == "cycle" else sum(line.workers)
    plan = sparsest_plan(problem, line, budget)
    return line.replace(status="feasible", value=value, bound=0, plan=plan)
