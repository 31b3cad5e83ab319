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
from cpplan.shop.lines.sampling.tables import FULL, HEADER, Plan, Scratch

#: The partial lines of one station, and the fillings that are tried for it, have at most so many
#: numbers.
_MOST_NUMBERS = 12_000_000


class Ranking(NamedTuple):
    """How partial lines are compared: by the idle time that they have caused, and by these terms.

    `urgent` rewards those that have done the urgent tasks first, and `long` those that have kept
    the short tasks for later. A move costs `move` cycle times. The greater `focus` is, the fewer
    lines are kept of a set of workers that has done worse than another. `spare` is the idle time
    that the target allows each worker, without which a line would gain by putting work off. `goal`
    is the field of the header that a complete line is judged by.
    """

    urgent: float
    long: float
    move: float
    focus: float
    spare: float
    goal: int


class Pass:
    """A beam of `width` partial lines, each of which tries `samples` fillings of each option."""

    def __init__(
        self, blocks: Blocks, plan: Plan, ranking: Ranking, kernel: Kernel, samples: int, seed: int
    ) -> None:
        self.blocks, self.ranking, self.kernel = blocks, ranking, kernel
        self.samples, self.seed = samples, seed
        self.fillings = len(plan.options) // 3 * samples
        self.stride = HEADER + plan.nodes * (1 + plan.is_timed) + plan.types
        self.tasks = blocks.tasks_for(kernel)
        self.plan = Plan._make([kernel.convert(f) if isinstance(f, list) else f for f in plan])
        self.scratch = kernel.table(_scratch(blocks, plan))
        least = np.array(blocks.tasks.least, dtype=float)
        urgent = least * np.array(plan.urgency) / plan.cycle
        # This is the most urgency that so much work can have: that of the tasks in order of it.
        self._ideal = [np.append(0, own[plan.by_urgency].cumsum()) for own in (least, urgent)]
        self._mean_length = (least * least).sum() / plan.cycle / max(1, least.sum())

    def run(self, width: int, budget: Budget) -> Assignment | None:
        """Give the best line that the beam completes within the plan's limits. Raises OutOfTime."""
        width = max(1, min(width, _MOST_NUMBERS // max(self.stride, self.fillings * HEADER)))
        lines, spare, tried, headers = self._root(), *[self.kernel.zeros(0) for _ in range(3)]
        history: list[Any] = []
        best, value, count, goal = None, np.inf, 1, self.ranking.goal
        while count:
            station = len(history) + 1
            tried = self._room(tried, count * self.fillings)
            headers = self._room(headers, count * self.fillings * HEADER)
            found = self._extend(lines, station, tried, count, False, headers, budget)
            rows = np.asarray(headers[: found * HEADER], dtype=np.int64).reshape(found, HEADER)
            numbers = np.asarray(tried[:found], dtype=np.int64)
            is_open = rows[:, tables.PLACED] < self.plan.blocks
            if not is_open.all():
                at = np.flatnonzero(~is_open)[rows[~is_open, goal].argmin()]
                if rows[at, goal] < value:
                    best, value = self._path(history, int(numbers[at])), rows[at, goal]
            if best:
                is_open &= rows[:, goal] < value
                rows, numbers = rows[is_open], numbers[is_open]
            history.append(chosen := np.sort(numbers[self._best(rows, station, width)]))
            tried[: len(chosen)] = chosen.tolist() if isinstance(tried, list) else chosen
            spare = self._room(spare, len(chosen) * self.stride)
            count = self._extend(lines, station, tried, len(chosen), True, spare, budget)
            lines, spare = spare, lines
        return None if best is None else self._replay(best, budget)

    def _extend(
        self,
        lines: Flat,
        station: int,
        tried: Flat,
        number: int,
        builds: bool,
        out: Flat,
        budget: Budget,
    ) -> int:
        tables_ = self.tasks, self.plan, self.scratch
        terms = station, self.samples, self.seed, tried, number, builds, out
        self.scratch.totals[STEPS] = 0
        found = self.kernel.run(*tables_, lines, *terms)
        budget.spend(200 + 2 * int(self.scratch.totals[STEPS]) // self.kernel.speed)
        return found

    def _room(self, numbers: Flat, size: int) -> Flat:
        return numbers if len(numbers) >= size else self.kernel.zeros(size + size // 2)

    def _root(self) -> Flat:
        staff = [len(each.people) for each in self.blocks.details.staff or ()]
        root = [0] * HEADER + self.blocks.waiting + [0] * (self.plan.nodes * self.plan.is_timed)
        return self.kernel.convert(root + staff)

    def _best(self, rows: Any, station: int, width: int) -> Any:
        """Give the indices of the best partial lines, without two that have the same tasks."""
        ranking, cycle, work = self.ranking, self.plan.cycle, rows[:, tables.WORK]
        score = (rows[:, tables.SPENT] + rows[:, tables.REST]) / FULL
        score -= ranking.spare * rows[:, tables.HEADS]
        score += ranking.urgent * (
            np.interp(work, self._ideal[0], self._ideal[1]) - rows[:, tables.URGENT]
        )
        score += ranking.long * (work * self._mean_length - rows[:, tables.LONG])
        score += ranking.move * cycle * rows[:, tables.MOVES]
        score += np.maximum(rows[:, tables.END] - station * cycle, 0) / 8
        crews, order = rows[:, tables.CREWS], np.arange(len(score))
        if len(score) > 30 * width:
            order = np.argpartition(score, 30 * width)[: 30 * width]
        order = order[np.argsort(score[order], kind="stable")]
        keys = (rows[order, tables.HASH] ^ crews[order]) + rows[order, tables.MOVES]
        order = order[np.sort(np.unique(keys, return_index=True)[1])]
        if len(order) > width and crews.min() < crews.max():
            # The score says little of how well the workers who are left suit the rest of the line.
            # So each set of them keeps a share of the beam, the more the better it has done.
            _, first, group = np.unique(crews[order], return_index=True, return_inverse=True)
            rank, by_group = np.empty(len(order)), np.argsort(group, kind="stable")
            rank[by_group] = np.arange(len(order)) - np.searchsorted(
                group[by_group], group[by_group]
            )
            behind = (score[order] - score[order[0]]) / cycle
            order = order[np.argsort(np.log1p(rank) + ranking.focus * behind, kind="stable")]
        return order[:width]

    def _path(self, history: Sequence[Any], last: int) -> list[int]:
        """List the number that each station's filling has among those of its own partial line."""
        path = []
        for chosen in [*reversed(history), [0]]:
            parent, own = divmod(last, self.fillings)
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
            before, lines = lines, self.kernel.zeros(self.stride)
            self._extend(
                before, station, self.kernel.convert([own]), 1, True, lines, budget.grace(1)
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
