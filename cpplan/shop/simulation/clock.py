"""One unit's way through a line on which workers wait for each other and for machines."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from cpplan.base.arrays import Array
from cpplan.results.line import Line


def late_stations(line: Line, column: Mapping[str, int], times: Array) -> Array:
    """Tell for each unit and station whether it overruns. `times` has a row for each unit.

    A task starts once its worker is free and set up, and its predecessors in the line's plan have
    ended. A station overruns if work ends past the cycle, if a worker is not set up when the next
    unit's first task is due, or if a task of its own still runs as the unit leaves the line. As on
    any line, work that is late is finished there, and does not hold up later stations.
    """
    cycle, units = float(line.cycle or 0), len(times)
    slack = cycle * 1e-9  # 0.1 + 0.2 is not above 0.3
    placed = {each.task: each for each in line.placements}
    earlier: dict[str, list[str]] = {}
    for first, then in line.arcs or ():
        earlier.setdefault(then, []).append(first)
    previous = {b: a for place in line.workplaces for a, b in zip(place.tasks, place.tasks[1:])}
    late, ends = np.zeros((units, len(line.stations)), dtype=bool), dict[str, Array]()
    for each in line.placements:
        free = previous.get(each.task)
        start = np.zeros(units) if free is None else ends[free] + float(each.setup)
        for first in earlier.get(each.task, ()):
            cycles, runs_on = each.station - placed[first].station, float(placed[first].unattended)
            if runs_on or not cycles:
                done = np.minimum(ends[first], cycle) if cycles else ends[first]
                start = np.maximum(start, done + runs_on - cycles * cycle)
        ends[each.task] = end = start + times[:, column[each.task]]
        if each.unattended:
            left = (len(line.stations) - each.station + 1) * cycle
            late[:, each.station - 1] |= end + float(each.unattended) > left + slack
    for place in line.workplaces:
        first_task = placed[place.tasks[0]]
        due = cycle + min(0.0, float(first_task.start - first_task.setup))
        late[:, place.station - 1] |= ends[place.tasks[-1]] > due + slack
    return late
