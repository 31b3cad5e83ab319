"""The kernel's table for one target: the weights that bound a node, and the scores that rank it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import chain, combinations
from typing import NamedTuple

from cpplan.base.budget import Budget
from cpplan.shop.lines.beam.network import MOST_COMPARED, slice_starts
from cpplan.shop.lines.beam.tables import Bounds
from cpplan.shop.lines.instance import Target
from cpplan.shop.lines.ruled_graph import RuledGraph
from cpplan.shop.packing.weights import NO_LAST, TaskWeights, dual_feasible_weights, lifted

#: A task that fills one worker's cycle has about this score.
_FULL_SCORE = 2**24
#: The most kinds of weight that come from the rules' sums, and again from pins.
_MOST_KINDS = 8
#: The most zones that get weights. Their bounds add up, so even a small zone counts.
_MOST_ZONES = 32


class Priorities(NamedTuple):
    """How much a pass favours tasks that are `long`, `urgent`, or `scarce` in what a rule limits.

    `dual` is how far a task counts by the linear program's weight for it, and not by its time.
    `few` is taken off each task's score, which saves short tasks for filling later stations.
    Each is scaled by the line's share of idle time, so a tight line is ranked mainly by load.
    """

    long: float
    urgent: float
    scarce: float
    dual: float
    few: float

    def scaled(self, idle: float) -> Priorities:
        caps = (0.3, 0.5, 1, 0.9, 0.002)
        return Priorities(*[min(factor * idle, most) for factor, most in zip(self, caps)])


def build_bounds(
    ruled: RuledGraph,
    ranked: Sequence[int],
    target: Target,
    windows: tuple[list[int], list[int]],
    dual: TaskWeights | None,
    priorities: Priorities,
) -> Bounds:
    """Flatten the windows and the weights, and score the tasks by these priorities."""
    first, last = ([own[task] for task in ranked] for own in windows)
    due: list[list[int]] = [[] for _ in range(ruled.stations(target) + 1)]
    for task, station in enumerate(last):
        due[station].append(task)
    gaps = ruled.gaps(ruled.stations(target))
    kinds, room = weights_for(ruled, target), target.cycle * target.workers
    priorities = priorities.scaled(max(1e-4, float(1 - ruled.instance.total / room)) if room else 0)
    scores = _scores(ruled, target, windows[1], kinds, priorities)
    if dual and any(dual.of):
        kinds.insert(1, dual)
        for task, (weight, time) in enumerate(zip(dual.of, ruled.instance.times)):
            gain = weight / dual.most - time / target.cycle
            scores[task] += int(_FULL_SCORE * priorities.dual * gain)
    return Bounds(
        capacity=ruled.instance.capacities(target.cycle),
        first=first,
        last=last,
        gaps=[
            n for at, task in enumerate(ranked) for gap in gaps.get(task, ()) for n in (at, *gap)
        ],
        due_start=slice_starts(due),
        due=list(chain.from_iterable(due)),
        weights=[kind.of[task] for task in ranked for kind in kinds],
        weight_most=[kind.most for kind in kinds],
        horizon=[kind.horizon for kind in kinds],
        family=[kind.family for kind in kinds],
        score=[*[scores[task] for task in ranked], sum(scores) * 21 // 20 // target.workers],
    )


def dual_weights(ruled: RuledGraph, target: Target, budget: Budget) -> TaskWeights:
    """Solve the linear program, where stations hold so few tasks that it beats the quick bounds."""
    instance, limits, times = ruled.instance, ruled.instance.limits, ruled.merged_times
    if instance.parallel > 1 or len(times) > min(10 * target.workers // 3, MOST_COMPARED):
        return TaskWeights([0] * len(times), 1)
    from cpplan.shop.packing.linear_program import best_weights

    own = {group[0]: group for group in ruled.groups}
    bound = [t for t, time in enumerate(times) if time and (t in own or limits.binds(t))]
    separated = [
        (a, b)
        for a, b in combinations(bound[:300], 2)
        if not limits.can_share([*own.get(a, [a]), *own.get(b, [b])])
    ]
    descendants = () if instance.u_shaped else ruled.graph.descendants
    return best_weights(times, int(target.cycle), descendants, separated, budget)


def weights_for(ruled: RuledGraph, target: Target) -> list[TaskWeights]:
    """List the kinds of weight: first the time, then others from time, sums, pins and zones."""
    instance, limits, cycle = ruled.instance, ruled.instance.limits, target.cycle or 1
    size, most = len(instance.times), max(1, instance.capacities(cycle)[-1])
    if instance.parallel > 1:
        found = [TaskWeights([t * cycle.denominator for t in instance.times], cycle.numerator)]
    else:
        times = lifted(ruled.merged_times, most)
        found = [TaskWeights(times, most)]
        for weight, capacity, total in dual_feasible_weights(times, most)[:3]:
            is_strong = 10 * total * most >= 9 * instance.total * capacity
            if is_strong and (own := [weight[time] for time in times]) != times:
                found.append(TaskWeights(own, capacity))
    sums: dict[int, dict[int, int]] = {}
    for task, amounts in limits.amounts.items():
        for at, amount in amounts:
            sums.setdefault(at, {})[task] = amount
    room = [max(1, capacity) for capacity in limits.capacities]
    for at in sorted(sums, key=lambda at: -sum(sums[at].values()) / room[at])[:_MOST_KINDS]:
        found.append(_packed_alone(sums[at], size, room[at]))
    last = ruled.pins(ruled.stations(target))[1]
    for horizon in sorted(set(last) - {NO_LAST})[:_MOST_KINDS]:
        pinned = [time * (own <= horizon) for time, own in zip(instance.times, last)]
        found.append(TaskWeights(pinned, most, horizon))
    work: Counter[tuple[int, int]] = Counter()
    for task, zones in limits.zones.items():
        work.update(dict.fromkeys(zones, instance.times[task]))
    for zone in sorted(dict(work.most_common(_MOST_ZONES))):
        zoned = {t: instance.times[t] for t, zones in limits.zones.items() if zone in zones}
        found.append(_packed_alone(zoned, size, most)._replace(family=zone[0] + 1))
    return found


def _packed_alone(amounts: dict[int, int], size: int, most: int) -> TaskWeights:
    """Weigh these tasks by their amounts, or by whatever shows that they take more stations."""
    own = lifted(list(amounts.values()), most)
    best = dual_feasible_weights(own, most)[0]
    if (best.stations - 1) * most >= sum(own):
        own, most = [best.weight[amount] for amount in own], best.capacity
    weight = dict(zip(amounts, own))
    return TaskWeights([weight.get(task, 0) for task in range(size)], most)


def _scores(
    ruled: RuledGraph, target: Target, last: list[int], kinds: list[TaskWeights], favour: Priorities
) -> list[int]:
    """A task scores its share of a cycle, and more if it will be hard to place later."""
    instance, limits, cycle = ruled.instance, ruled.instance.limits, target.cycle or 1
    stations, total, scores = max(last), instance.total or 1, []
    grouped = {task: group[0] for group in ruled.groups for task in group}
    pressure = [0.0] * len(last)
    for kind in kinds[1:] if limits else ():
        if not kind.family:
            workers = max(1, min(target.workers, kind.horizon))
            tightness = min(1.0, sum(kind.of) / (kind.most * workers)) ** 2
            for task, weight in enumerate(kind.of):
                pressure[task] += tightness * weight / kind.most
    for task, time in enumerate(instance.times):
        share = float(time / cycle)
        length = min(1.0, float(ruled.merged_times[grouped.get(task, task)] / cycle))
        following = 0 if instance.u_shaped else ruled.graph.positional_weight[task] / total
        bonus = favour.long * length + favour.urgent * max(1 - last[task] / stations, following)
        scarce = pressure[task] + 0.3 * share * (limits.binds(task) or task in grouped)
        score = share * (1 + bonus) + favour.scarce * scarce - favour.few
        scores.append(1 + int(_FULL_SCORE * score))
    return scores
