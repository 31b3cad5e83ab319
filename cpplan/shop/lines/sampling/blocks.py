"""The tables of the sampling kernel, from a graph and an instance."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from itertools import accumulate
from random import Random

from cpplan.base.numbers import Number, ratio
from cpplan.base.record import EMPTY
from cpplan.domain.line.setups import Setups
from cpplan.shop.kernels import Kernel
from cpplan.shop.lines.detailed.details import Details, Pair
from cpplan.shop.lines.graph import LineGraph
from cpplan.shop.lines.instance import Instance
from cpplan.shop.lines.ruled_graph import RuledGraph
from cpplan.shop.lines.sampling import tables
from cpplan.shop.lines.sampling.tables import Tasks

#: A longer cycle time, or a greater limit on a sum, is counted in coarser steps.
_FINEST = 2**22
#: A time of more steps than this fits nowhere, and its exact size does not matter.
_LONGEST = 2**38
#: An entry has a rule's number, and a block's amount or its first and last value.
_Entry = tuple[int, int, int]


class Blocks:
    """The tasks in blocks: each `together` group is one, and is worked without a break.

    `members` has each block's tasks in their order of work. Times are counted in steps, of which
    `factor` make one unit. Where that is not exact they are rounded up, so that every line of the
    blocks is a true one.
    """

    def __init__(self, graph: LineGraph, instance: Instance, factor: Number) -> None:
        self.graph, self.instance, self.factor = graph, instance, factor
        self.details = details = instance.details or Details(1, instance.times)
        groups = RuledGraph(graph, instance).groups
        grouped = {task for group in groups for task in group}
        self.members = [group[::-1] if graph.mirrored else group for group in groups]
        self.members += [[task] for task in graph.order if task not in grouped]
        self.block_of = {task: at for at, own in enumerate(self.members) for task in own}
        self.after, self.waiting = self._edges()
        self.setups: Setups[int] = details.setups or Setups()
        self.tasks = self._tables()
        self._converted: dict[Kernel, Tasks] = {}

    @staticmethod
    def factor_for(cycle: Number) -> Number:
        """Give the steps in a unit of time. Cycle times that are near each other share a factor."""
        if cycle.numerator <= _FINEST:
            return cycle.denominator
        return ratio(_FINEST, 2 ** int(cycle).bit_length())

    def tasks_for(self, kernel: Kernel) -> Tasks:
        if kernel not in self._converted:
            self._converted[kernel] = kernel.table(self.tasks)
        return self._converted[kernel]

    def cheapest(self, weights: Sequence[int], room: int) -> list[int]:
        """List the types who can do each block in this time, the cheapest first, and then -1."""
        size, ranked = len(self.members), []
        for block in range(size):
            times = self.tasks.time[block::size]
            able = sorted(
                [(t * weights[kind], kind) for kind, t in enumerate(times) if 0 <= t <= room]
            )
            ranked += [kind for _, kind in able] + [-1] * (len(times) - len(able))
        return ranked

    def steps(self, time: Number) -> int:
        return min(math.ceil(time * self.factor), _LONGEST)

    def _edges(self) -> tuple[list[list[int]], list[int]]:
        """List what follows each block and OR-predecessor group, and count what each waits for."""
        block, graph = self.block_of, self.graph
        edges = [(block[a], block[b]) for a, b in graph.arcs if block[a] != block[b]]
        waiting = [0] * len(self.members)
        for group, task in graph.or_groups:
            if not any(block[other] == block[task] for other in group):
                edges += [(block[other], len(waiting)) for other in group]
                edges.append((len(waiting), block[task]))
                waiting.append(1)
        after: list[list[int]] = [[] for _ in waiting]
        for a, b in dict.fromkeys(edges):
            after[a].append(b)
            waiting[b] += b < len(self.members)
        return after, waiting

    def _tables(self) -> Tasks:
        details, limits, members = self.details, self.instance.limits, self.members
        running, old = details.unattended or EMPTY, self.instance.old_station
        inner = list(map(self._inner_time, members))
        times = [
            [
                -1 if None in (own := [table[t] for t in tasks]) else self.steps(sum(own) + more)  # type: ignore[arg-type]
                for tasks, more in zip(members, inner)
            ]
            for table in details.tables
        ]
        waits = [self.steps(max([running.get(task, 0) for task in own])) for own in members]
        none = [0] * len(members)
        gaps = [
            [end for t in own for gap in limits.gaps.get(t, ()) for end in gap] for own in members
        ]
        rules, entries = self._rules(inner)
        chance = Random(0)
        return Tasks(
            _starts(self.after),
            _flat(self.after),
            _flat(times),
            [
                self.steps(sum([details.usual[t] for t in own]) + n)
                for own, n in zip(members, inner)
            ],
            [min([time for time in own if time >= 0], default=0) for own in zip(*times)],
            waits if self.graph.mirrored else none,
            none if self.graph.mirrored else waits,
            list(map(self._sides, members)),
            [max([limits.ranges.get(task, (1,))[0] for task in own]) for own in members],
            _starts(gaps),
            _flat(gaps),
            _starts(entries),
            [rule for own in entries for rule, _, _ in own],
            [value for own in entries for _, value, _ in own],
            [last for own in entries for _, _, last in own],
            [kind for kind, _ in rules],
            [most for _, most in rules],
            *self._pairs(),
            [old.get(own[0], 0) for own in members],
            [sum([old.get(task) == old.get(own[0], 0) for task in own]) for own in members],
            [chance.getrandbits(42) for _ in range(len(self.waiting) + len(times))],
        )

    def _inner_time(self, tasks: Sequence[int]) -> int:
        """Add up the setups within a block, and the unattended times that it may wait for."""
        if len(tasks) == 1:
            return 0
        running = self.details.unattended or EMPTY
        return sum(self.setups.before_each(tasks)[1:]) + sum(
            [running.get(t, 0) for t in tasks[:-1]]
        )

    def _sides(self, tasks: Sequence[int]) -> int:
        mask, needed = tables.EITHER, self.details.sides or EMPTY
        for task in tasks:
            if task in needed:
                mask &= tables.RIGHT if needed[task] else tables.LEFT
        return mask

    def _rules(self, inner: Sequence[int]) -> tuple[list[Pair], list[list[_Entry]]]:
        """List each rule's kind and limit, and each block's entries. Loads come after setups."""
        limits = self.instance.limits
        scales = [min(1, ratio(_FINEST, most or 1)) for most in limits.capacities]
        rules = [(tables.SUM, int(most * n)) for most, n in zip(limits.capacities, scales)]
        rules += [(tables.ZONE, 0)] * limits.zonings
        entries: list[list[_Entry]] = []
        for tasks in self.members:
            sums: dict[int, int] = {}
            for at, amount in _flat([limits.amounts.get(task, ()) for task in tasks]):
                sums[at] = sums.get(at, 0) + min(math.ceil(amount * scales[at]), _FINEST + 1)
            zones = dict(_flat([limits.zones.get(task, ()) for task in tasks]))
            entries.append([(at, amount, 0) for at, amount in sums.items()])
            entries[-1] += [(len(scales) + at, zone + 1, zone + 1) for at, zone in zones.items()]
        for time, values in self.setups.by_key:
            codes = {value: at for at, value in enumerate(dict.fromkeys(values.values()), 1)}
            for tasks, own in zip(self.members, entries):
                used = [codes[values[task]] for task in tasks if task in values] or [0]
                used = used[::-1] if self.graph.mirrored else used
                own.append((len(rules), used[0], used[-1]))
            rules.append((tables.KEY_SETUP, self.steps(time)))
        for peak in self.instance.peaks:
            for tasks, more, own in zip(self.members, inner, entries):
                amount = sum([peak.times.get(task, 0) for task in tasks]) + more
                own.append((len(rules), min(self.steps(amount), 2**36), 0))
            rules.append((tables.LOAD, min(int(peak.most * self.factor), 2**36)))
        return rules, entries

    def _pairs(self) -> tuple[list[int], list[int], list[int]]:
        """Make the hash table of the setups between the last task of a block and the first."""
        forward, back, _ = self.setups
        size, block, members = len(self.members), self.block_of, self.members
        pairs = [
            (a, b)
            for a, b in dict.fromkeys([*forward, *back])
            if members[block[a]][-1] == a and members[block[b]][0] == b
        ]
        slots = 1 << (4 * len(pairs)).bit_length()
        keys, forwards, backs = [-1] * slots, [0] * slots, [0] * slots
        for a, b in pairs:
            slot = key = (
                block[b] * size + block[a] if self.graph.mirrored else block[a] * size + block[b]
            )
            while keys[slot % slots] >= 0:
                slot += 1
            keys[slot % slots] = key
            forwards[slot % slots] = self.steps(forward.get((a, b), 0))
            backs[slot % slots] = self.steps(back.get((a, b), 0))
        return keys, forwards, backs

    def arcs_of(self, sequence: Sequence[int]) -> list[Pair]:
        """Give the graph's arcs, and for each OR-predecessor group that of its nearest end."""
        graph, place = self.graph, {task: at for at, task in enumerate(sequence)}
        pick = max if graph.mirrored else min
        arcs = graph.arcs + [(pick(own, key=place.__getitem__), t) for own, t in graph.or_groups]
        return [(b, a) for a, b in arcs] if graph.mirrored else arcs


def _starts(lists: Iterable[Sequence[object]]) -> list[int]:
    return [0, *accumulate(map(len, lists))]


def _flat(lists: Iterable[Iterable]) -> list:  # type: ignore[type-arg]
    return [item for own in lists for item in own]
