"""Bounds on a measure or an objective that need no search."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress

from cpplan.base.budget import Budget, OutOfMemory, OutOfTime
from cpplan.base.numbers import Number
from cpplan.domain.formula import Before, split_conjunctions
from cpplan.domain.order import CycleError
from cpplan.domain.plan import Plan
from cpplan.domain.rules import Rules
from cpplan.measures.measure import FALLS, RISES, BuiltInMeasure, Measure
from cpplan.measures.objective import Level, LowerBound, Objective
from cpplan.measures.registry import as_multiple

#: The time that a slow measure gets on the fixed arcs.
_SLOW_SECONDS = 0.1

#: Gives a number that no plan's measure is below (if told True) or above, or None.
MeasureBound = Callable[[Measure, bool], "Number | None"]


def level_bound(level: Level, tasks: int, bound: MeasureBound) -> Number | None:
    """Add up the terms' own bounds to a lower bound on the level. None if one has none."""
    total: Number = 0
    for weight, measure in level.terms:
        if weight:
            whole, factor = as_multiple(measure, tasks)
            if (extreme := bound(whole, weight > 0)) is None:
                return None
            total += weight * factor * extreme
    return total


def grows_away(measure: Measure, lower: bool) -> bool:
    """Tell whether the measure of some arcs is this bound on every plan that has them."""
    return measure.trend == (RISES if lower else FALLS)


def registered_bound(measure: Measure, rules: Rules, part: Plan, lower: bool) -> Number | None:
    """Take the registry's bound on the plans that have the arcs of `part`, if it has one."""
    if not isinstance(measure, BuiltInMeasure):
        return None
    bound = measure.lower if lower else measure.upper
    return bound(rules, part) if bound else None


def lower_bound(
    rules: Rules,
    objective: Objective,
    claimed: LowerBound | None,
    best: Mapping[Measure, Number] | None = None,
) -> LowerBound:
    """Give for each level the better of an engine's bound and the sum of its terms' own.

    Those come from the fixed arcs, and from `best`, which bounds the optima of single measures.
    """
    try:
        fixed = rules.plan(f for f in split_conjunctions(rules.formulas) if type(f) is Before)
    except CycleError:
        fixed = rules.plan(())

    def bound(measure: Measure, lower: bool) -> Number | None:
        known = [best[measure]] if best and measure in best and lower != measure.maximise else []
        with suppress(OutOfTime, OutOfMemory):
            if grows_away(measure, lower):
                with Budget(_SLOW_SECONDS if getattr(measure, "slow", False) else None):
                    known.append(measure(fixed))
        with suppress(OutOfTime, OutOfMemory):
            if (registered := registered_bound(measure, rules, fixed, lower)) is not None:
                known.append(registered)
        return (max if lower else min)(known, default=None)

    bounds: list[Number | None] = []
    given = list(claimed or [None] * len(objective.levels))
    for at, level in enumerate(objective.levels):
        own = level_bound(level, len(rules.tasks), bound)
        claim = given[at]
        if own is not None and claim is not None and claim < own:
            # The engine's later bounds hold only for plans that meet its own bound here.
            given[at:] = [None] * (len(given) - at)
        bounds.append(max([n for n in (own, claim) if n is not None], default=None))
    return tuple(bounds)
