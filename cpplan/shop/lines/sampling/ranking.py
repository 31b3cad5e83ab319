"""Which partial lines the sampling beam keeps."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from cpplan.shop.lines.sampling import tables
from cpplan.shop.lines.sampling.tables import FULL, Plan


class Preferences(NamedTuple):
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


class Ranking:
    """Partial lines are given as an array with a row for each header."""

    def __init__(self, times: Sequence[int], plan: Plan, preferences: Preferences) -> None:
        self.preferences, self._cycle = preferences, plan.cycle
        least = np.array(times, dtype=float)
        urgent = least * np.array(plan.urgency) / plan.cycle
        # So much work has the most urgency if its tasks are taken in the order of their urgency.
        self._work, self._most_urgent = (
            np.append(0, own[plan.by_urgency].cumsum()) for own in (least, urgent)
        )
        self._mean_length = (least * least).sum() / plan.cycle / max(1, least.sum())

    def scores(self, rows: Any, station: int) -> Any:
        """Give each line a score in cycle times. The least is the best."""
        wanted, work = self.preferences, rows[:, tables.WORK]
        score = (rows[:, tables.SPENT] + rows[:, tables.REST]) / FULL
        score -= wanted.spare * rows[:, tables.HEADS]
        urgency = np.interp(work, self._work, self._most_urgent)
        score += wanted.urgent * (urgency - rows[:, tables.URGENT])
        score += wanted.long * (work * self._mean_length - rows[:, tables.LONG])
        score += np.maximum(rows[:, tables.END] - station * self._cycle, 0) / 8
        return score / self._cycle + wanted.move * rows[:, tables.MOVES]

    def best(self, rows: Any, scores: Any, keys: Any, most: int) -> Any:
        """Give the indices of the best lines, with only one for each key."""
        crews, order = rows[:, tables.CREWS], np.arange(len(scores))
        if len(scores) > 30 * most:
            order = np.argpartition(scores, 30 * most)[: 30 * most]
        order = order[np.argsort(scores[order], kind="stable")]
        order = order[np.sort(np.unique(keys[order], return_index=True)[1])]
        if len(order) > most and crews.min() < crews.max():
            # The score says little of how well the workers who are left suit the rest of the line.
            # So each set of them keeps a share of the beam, the more the better it has done.
            by_crews = np.argsort(crews[order], kind="stable")
            grouped, rank = crews[order][by_crews], np.empty(len(order))
            rank[by_crews] = np.arange(len(order)) - np.searchsorted(grouped, grouped)
            shared = np.log1p(rank) + self.preferences.focus * scores[order]
            order = order[np.argsort(shared, kind="stable")]
        return order[:most]
