"""The shortest longest path, by a series of SAT calls on a limit."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from cpplan.domain.formula import (
    Before,
    Formula,
    Or,
    split_conjunctions,
)
from cpplan.domain.rules import Rules
from cpplan.engines.incumbent import Encoding, Incumbent
from cpplan.engines.sat.timing import Timing
from cpplan.presolve.needed_arcs import needed_arcs
from cpplan.presolve.time_windows import EarliestFinishPass, windows

_FEW_TASKS = 300


def minimise_makespan(rules: Rules, best: Incumbent) -> None:
    """`best` must hold a plan already, unless its cutoff is lower."""
    times = {name: int(task.time * best.scale) for name, task in rules.tasks.items()}
    formulas = split_conjunctions(rules.formulas)
    fixed = {formula for formula in formulas if type(formula) is Before}
    met = fixed.isdisjoint
    formulas = [f for f in formulas if type(f) is not Or or met(f.parts)]
    try:
        _minimise(rules, formulas, times, best)
    finally:
        if best.arcs is not None:
            best.arcs = needed_arcs(rules, best.arcs)


def _minimise(
    rules: Rules, formulas: list[Formula], times: Mapping[str, int], best: Incumbent
) -> None:
    bounds = windows(formulas, times, math.inf, best.budget)
    if bounds is None:
        return
    best.raise_bound(bounds.lower_bound)
    if not rules.negated and _shorten(formulas, times, best):
        return
    # Narrow windows make a small model, and the optimum is often near the bound. On many tasks,
    # building a model twice costs more than that saves.
    if len(times) <= _FEW_TASKS:
        _bisect(rules, formulas, times, best.lower_bound + best.lower_bound // 10, best)
    _bisect(rules, formulas, times, sum(times.values()), best)


def _bisect(
    rules: Rules, formulas: list[Formula], times: Mapping[str, int], most: int, best: Incumbent
) -> None:
    """Find the shortest plan, or prove that it is longer than `most`."""
    most = int(min(most, best.cost - 1))
    if most < best.lower_bound:
        return
    if (bounds := windows(formulas, times, most, best.budget)) is None:
        best.raise_bound(most + 1)
        return
    best.raise_bound(bounds.lower_bound)
    timing = Timing(times, bounds, most, best.arcs or (), best.budget)
    failures = 0
    while best.lower_bound <= (top := int(min(most, best.cost - 1))):
        # With finely measured times, the best plan is often found long before bisection ends.
        limit = top if failures % 4 == 3 else (best.lower_bound + top) // 2
        if _reach(timing, limit, best):
            failures = 0
        else:
            best.raise_bound(limit + 1)
            failures += 1
        best.statistics.update(sat_calls=timing.solver.calls, clauses=timing.clauses)


def _reach(timing: Timing, limit: int, best: Incumbent) -> bool:
    """Look for a plan that is no longer than the limit, and tell whether there is one."""
    while best.cost > limit:
        if (found := timing.model.solve(timing.within(limit))) is None:
            return False
        best.offer(found, timing.cut_late_paths(found, limit))
    return True


def _shorten(formulas: list[Formula], times: Mapping[str, int], best: Incumbent) -> bool:
    """Shorten the best plan, forward and backward in turn. True if that proves it shortest."""
    passes = [EarliestFinishPass(formulas, times, mirrored) for mirrored in (False, True)]
    for direction in passes:
        if not direction.others:
            best.offer(*direction(()))
            return True
    arcs: Any = best.arcs
    for direction in passes * 2:
        if arcs is not None and best.cost > best.lower_bound:
            best.budget.check()
            arcs, length = direction(set(arcs))
            best.offer(arcs, length)
    return False


ENCODING = Encoding(minimise_makespan)
