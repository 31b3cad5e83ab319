"""Rebalancing where stations may be inserted or removed: guess where, and then rebalance."""

from __future__ import annotations

from contextlib import suppress
from itertools import count

from cpplan.base.budget import OutOfMemory, OutOfTime
from cpplan.base.search.turns import SECOND, Rounds, Turn, run_to_end
from cpplan.shop.lines.incumbent import LineIncumbent
from cpplan.shop.lines.instance import DETAILS, Feature
from cpplan.shop.lines.job import Job, Search


def _rounds(job: Job) -> Rounds:
    """Every third try keeps the stations of the best line so far. The work for a try grows."""
    incumbent, instance = job.incumbent, job.incumbent.instance
    for attempt in count():
        if attempt % 3 == 2 and incumbent.answer:
            fixed = instance.numbered_as(instance.former_stations(incumbent.answer))
        else:
            fixed = instance.numbered_as(_guess(job, is_first=not attempt))
        own = LineIncumbent(fixed, "moves", incumbent.given)
        from_removed = len(instance.old_station) - len(fixed.old_station)
        own.value = min(own.value, incumbent.value - from_removed)
        work = (SECOND // 50 + 300 * len(instance.times)) * (1 + attempt // 6)
        meter = job.meter.with_work(work)
        with incumbent.learning_from(own, lines=True), suppress(OutOfTime, OutOfMemory):
            run_to_end(job.solve(job.replace(incumbent=own, meter=meter, uses_libraries=False)))
        job.meter.spend(int(work - meter.work) + 10 * len(instance.times))
        yield


def _guess(job: Job, is_first: bool) -> list[int | None]:
    """Insert stations beside the fullest, and remove those with the fewest tasks.

    After the first guess, both rankings get random noise, and a station may give way to another.
    """
    instance, chance, target = job.incumbent.instance, job.conditions.chance, job.incumbent.given
    old = range(1, max(instance.old_station.values()) + 1)
    loads, sizes = dict.fromkeys(old, 0), dict.fromkeys(old, 0)
    for task, station in instance.old_station.items():
        loads[station], sizes[station] = loads[station] + instance.times[task], sizes[station] + 1
    spare, noise = min(target.workers - len(old), len(old)), 0 if is_first else chance.random()
    if spare > 0 and instance.parallel > 1 and not is_first:
        spare = chance.randint(0, spare)
    swaps = int(noise > 0.7)
    smallest = sorted(old, key=lambda at: (sizes[at] + 3 * noise * chance.random(), loads[at]))
    fullest = sorted(old, key=lambda at: -loads[at] * (1000 + int(300 * noise * chance.random())))
    removed, split = set(smallest[: max(0, -spare) + swaps]), set(fullest[: max(0, spare) + swaps])
    former: list[int | None] = []
    for station in old:
        pair = [*[station] * (station not in removed), *[None] * (station in split)]
        former += pair if is_first or chance.random() < 0.5 else pair[::-1]
    return former


SEARCH = Search(
    lambda job: Turn(_rounds(job), 4, ends=False),
    Feature.RULES
    | Feature.COSTS
    | Feature.PARALLEL
    | Feature.U_SHAPE
    | Feature.RENUMBERING
    | DETAILS,
    ("moves",),
    proves=False,
    needs=Feature.RENUMBERING,
)
