"""One pass of the sampling beam, station by station, and the choice of partial lines to keep."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from cpplan.base.budget import Budget
from cpplan.shop.kernels import Flat, Kernel
from cpplan.shop.lines.detailed.details import Choices, Crew
from cpplan.shop.lines.graph import Stations
from cpplan.shop.lines.instance import Assignment
from cpplan.shop.lines.sampling import tables
from cpplan.shop.lines.sampling.blocks import Blocks
from cpplan.shop.lines.sampling.filling import SIDE_STATE
from cpplan.shop.lines.sampling.kernel import ALL_WORK, STEPS, TOTALS
from cpplan.shop.lines.sampling.ranking import Preferences, Ranking
from cpplan.shop.lines.sampling.tables import FULL, HEADER, Plan, Scratch

#: The partial lines of one station, and the fillings of one stage, have at most so many numbers.
_MOST_NUMBERS = 12_000_000
#: Each stage goes on with so many times fewer options than the last, and tries each that much more.
_NARROWING = 4
#: An interpreted kernel is given so many fillings at a time, so that the time limit is kept.
_BATCH = 200


class Effort(NamedTuple):
    """The partial lines to keep, the fillings that each option gets at first, and the stages."""

    width: int
    samples: int
    stages: int


class Pass:
    """A beam that tries a few fillings of each option, and then more of those that did best."""

    def __init__(
        self,
        blocks: Blocks,
        plan: Plan,
        preferences: Preferences,
        effort: Effort,
        kernel: Kernel,
        seed: int,
    ) -> None:
        self.blocks, self.effort, self.kernel, self.seed = blocks, effort, kernel, seed
        self.options, self.samples = (
            len(plan.options) // 3,
            effort.samples * _NARROWING**effort.stages,
        )
        self.stride = HEADER + plan.nodes * (1 + plan.is_timed) + plan.types
        self.ranking, self.tasks = (
            Ranking(blocks.tasks.least, plan, preferences),
            blocks.tasks_for(kernel),
        )
        self.plan = Plan._make([kernel.convert(f) if isinstance(f, list) else f for f in plan])
        self.scratch = kernel.table(_scratch(blocks, plan))

    def run(self, budget: Budget) -> Assignment | None:
        """Give the best line that the beam completes within the plan's limits. Raises OutOfTime."""
        largest = max(self.stride, self.options * self.effort.samples * HEADER)
        width = max(1, min(self.effort.width, _MOST_NUMBERS // largest))
        lines, goal, history = self._root(), self.ranking.preferences.goal, list[Any]()
        best, value = None, np.inf
        while count := len(lines) // self.stride:
            station = len(history) + 1
            numbers, rows, scores = self._sampled(lines, count, station, budget)
            is_open = rows[:, tables.PLACED] < self.plan.blocks
            if not is_open.all():
                at = np.flatnonzero(~is_open)[rows[~is_open, goal].argmin()]
                if rows[at, goal] < value:
                    best, value = self._path(history, int(numbers[at])), rows[at, goal]
            if best:
                is_open &= rows[:, goal] < value
                numbers, rows, scores = numbers[is_open], rows[is_open], scores[is_open]
            keys = (rows[:, tables.HASH] ^ rows[:, tables.CREWS]) + rows[:, tables.MOVES]
            history.append(np.sort(numbers[self.ranking.best(rows, scores, keys, width)]))
            lines = self._extend(lines, station, history[-1], True, budget)[1]
        return None if best is None else self._replay(best, budget)

    def _sampled(self, lines: Flat, count: int, station: int, budget: Budget) -> list[Any]:
        """Give the numbers, the headers and the scores of the fillings that can be completed."""
        pairs, first, found = np.arange(count * self.options), 0, []
        for stage in range(self.effort.stages):
            last = self.effort.samples * _NARROWING**stage
            tried = (pairs[:, None] * self.samples + np.arange(first, first + last)).ravel()
            numbers, headers = self._extend(lines, station, tried, False, budget)
            numbers, rows = (
                np.asarray(numbers, np.int64),
                np.asarray(headers, np.int64).reshape(-1, HEADER),
            )
            found.append((numbers, rows, scores := self.ranking.scores(rows, station)))
            if stage + 1 < self.effort.stages:
                most, own = -(-len(pairs) // _NARROWING), numbers // self.samples
                best = own[self.ranking.best(rows, scores, own, most)]
                # Where few fillings can be completed, the other options get a chance too.
                others = (
                    np.setdiff1d(pairs, best)[: most - len(best)] if len(best) < most else best[:0]
                )
                pairs, first = np.sort(np.append(best, others)), first + last
        return [np.concatenate(column) for column in zip(*found)]

    def _extend(
        self, lines: Flat, station: int, fillings: Any, builds: bool, budget: Budget
    ) -> tuple[Flat, Flat]:
        """Give the fillings that can be completed, and their headers or else their whole lines."""
        kernel, size = self.kernel, self.stride if builds else HEADER
        tried = fillings.tolist() if kernel.speed == 1 else fillings.copy()
        out, found, batch = kernel.zeros(len(tried) * size), 0, _BATCH * kernel.speed
        for first in range(0, len(tried), batch):
            self.scratch.totals[STEPS] = 0
            terms = station, self.samples, self.seed, tried, first, min(first + batch, len(tried))
            found = kernel.run(
                self.tasks, self.plan, self.scratch, lines, *terms, found, builds, out
            )
            budget.spend(200 + 2 * int(self.scratch.totals[STEPS]) // kernel.speed)
        return tried[:found], out[: found * size]

    def _root(self) -> Flat:
        staff = [len(each.people) for each in self.blocks.details.staff or ()]
        root = [0] * HEADER + self.blocks.waiting + [0] * (self.plan.nodes * self.plan.is_timed)
        return self.kernel.convert(root + staff)

    def _path(self, history: Sequence[Any], last: int) -> list[int]:
        """List the number that each station's filling has among those of its own partial line."""
        path = []
        for chosen in [*reversed(history), [0]]:
            parent, own = divmod(last, self.options * self.samples)
            path.append(own)
            last = int(chosen[parent])
        return path[::-1]

    def _replay(self, path: Sequence[int], budget: Budget) -> Assignment:
        """Make the fillings of one line again, and read what they hold."""
        blocks, scratch, lines = self.blocks, self.scratch, self._root()
        stations: Stations = []
        right: set[int] = set()
        crew: dict[int, Crew] = {}
        for station, own in enumerate(path, 1):
            before, lines = (
                lines,
                self._extend(lines, station, np.array([own]), True, budget.grace(1))[1],
            )
            workers = int(self.plan.options[3 * (own // self.samples) + 1])
            stations.append([])
            for at in range(lines[tables.PLACED] - before[tables.PLACED]):
                members, side = blocks.members[scratch.placed[at]], int(scratch.side[at])
                stations[-1] += members[::-1] if blocks.graph.mirrored else members
                right.update(members * side)
                if self.plan.types:
                    kinds = tuple(sorted(map(int, scratch.crew[side : side + workers])))
                    crew |= dict.fromkeys(members, kinds)
        stations = blocks.graph.as_line(stations)
        arcs = blocks.arcs_of([task for tasks in stations for task in tasks])
        return Assignment(stations, choices=Choices(frozenset(right), crew, arcs))


def _scratch(blocks: Blocks, plan: Plan) -> Scratch:
    tasks, totals = blocks.tasks, [0] * TOTALS
    masks = ((tables.LEFT, tables.RIGHT, tables.EITHER), (tables.LEFT,), (tables.RIGHT,))
    totals[ALL_WORK : ALL_WORK + 3] = [
        sum([time for time, side in zip(tasks.least, tasks.sides) if side in own]) for own in masks
    ]
    each, rules = [0] * plan.blocks, [0] * (2 * len(tasks.rule_kind))
    return Scratch(
        base=each,
        ready=each,
        placed=each,
        side=each,
        crew=[0] * (tables.MOST_CREW + 1),
        worth=[time * FULL for time in tasks.least] * 2,
        trail=[0] * (2 * len(tasks.after) + 2),
        held=rules,
        opening=rules,
        state=[0] * (2 * SIDE_STATE),
        totals=totals,
        header=[0] * HEADER,
    )
