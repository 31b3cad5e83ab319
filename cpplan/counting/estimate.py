"""An estimate and a confidence interval, for the parts that could not be counted."""

from __future__ import annotations

from math import fsum, inf, log
from random import Random

from cpplan.base.budget import Budget
from cpplan.counting import bounds
from cpplan.counting.confidence import LogEstimate
from cpplan.counting.importance import estimate_by_weights, tightest_forest
from cpplan.counting.result import Count
from cpplan.counting.series_parallel import Part
from cpplan.domain.order import Order

CONFIDENCE = 0.95
#: Particles take work that grows as the square of the tasks, and are worth it only with some time.
PARTICLE_TASKS, PARTICLE_SECONDS = 1000, 0.5


def estimate(factors: list[int], parts: list[Part], witness: Order, budget: Budget) -> Count:
    """The product of the factors and the parts' counts, which is at least the witness's count."""
    budget.report("estimating")
    known = fsum(map(log, factors))
    least = max(known, bounds.at_least(witness))
    ceilings = [bounds.hook_formula(tightest_forest(part)[1]) for part in parts]
    most = known + fsum(ceilings)
    found = _estimate_each(parts, budget)
    middle = known + fsum([one.middle for one in found])
    if middle == -inf:
        certain = bounds.whole_number(least, -1), bounds.whole_number(most, 1)
        return Count(None, False, certain, 1.0)
    low = known + fsum([max(0, one.low) for one in found])
    high = known + fsum([min(one.high, ceiling) for one, ceiling in zip(found, ceilings)])
    low, high = sorted([min(max(end, least), most) for end in (low, high)])
    interval = bounds.whole_number(low, -1), bounds.whole_number(high, 1)
    return Count(bounds.whole_number(min(max(middle, low), high)), False, interval, CONFIDENCE)


def _estimate_each(parts: list[Part], budget: Budget) -> list[LogEstimate]:
    """Share out the time by the number of tasks, and the risk evenly."""
    chance, found = Random(budget.seed), []
    everything = left = sum([len(part.names) for part in parts])
    for part in parts:
        risk, tasks = (1 - CONFIDENCE) / 2 / len(parts), len(part.names)
        # Finding the bounds takes time too, which grows with the number of weights.
        own = budget.share(0.9 * tasks / left)
        left -= tasks
        if part.formulas or tasks > PARTICLE_TASKS or own.remaining() < PARTICLE_SECONDS:
            found.append(estimate_by_weights(part, risk, everything, chance, own))
        else:
            from cpplan.counting.particles import estimate_by_particles

            found.append(estimate_by_particles(part, risk, chance.getrandbits(32), own))
    return found
