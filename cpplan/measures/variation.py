"""How task times vary, for `simulate` and for the simulated measures."""

from __future__ import annotations

from cpplan.base.amounts import amount, check_count
from cpplan.base.errors import InputError, LimitError
from cpplan.base.numbers import Number
from cpplan.base.record import Record
from cpplan.base.wording import option

RUNS, SPREAD = 2000, 0.2
#: With fewer runs than this, a 95th percentile and the intervals mean little.
FEWEST_RUNS = 20
#: A plan's makespan in every run is kept, for its percentile.
MOST_RUNS = 5_000_000


class Variation(Record):
    """The settings that fix the random times. `variation_of` makes one from a user's arguments."""

    runs: int = RUNS
    spread: float = SPREAD
    breakdown: float = 0
    repair: float = 0
    seed: int = 0


def variation_of(
    runs: int = RUNS,
    spread: Number | float = SPREAD,
    breakdown: Number | float = 0,
    repair: Number | float | None = None,
    seed: int = 0,
) -> Variation:
    """Check these arguments of `simulate`, and raise InputError for one that is out of range."""
    if (runs, spread, breakdown, repair) == (RUNS, SPREAD, 0, None):
        return Variation(seed=seed)  # reading 0.2 exactly would load `fractions` on every run
    check_count(runs, "the number of runs", FEWEST_RUNS)
    if runs > MOST_RUNS:
        raise LimitError(f"more runs than the limit of {MOST_RUNS:,}")
    deviation, chance = amount(spread, "the spread"), amount(breakdown, "the chance of a breakdown")
    if chance > 1:
        hint = "It is a probability: write 5% as 0.05."
        raise InputError("the chance of a breakdown must be from 0 to 1", hint=hint)
    if bool(chance) != (repair is not None) and (chance or repair):
        hint = f"Give both, as in {option('breakdown', 0.05)} {option('repair', 30)}."
        raise InputError("breakdowns need a chance and a mean repair time", hint=hint)
    delay = amount(repair or 0, "the repair time")
    return Variation(runs, float(deviation), float(chance), float(delay), seed)
