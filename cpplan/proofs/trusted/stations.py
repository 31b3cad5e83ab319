"""The clauses that are true of every line of a model."""

from __future__ import annotations

from itertools import pairwise

from cpplan.proofs.trusted.cnf import FALSE, TRUE, Cnf
from cpplan.proofs.trusted.line_model import LineModel, Windows
from cpplan.proofs.trusted.orders import OrderClauses


class StationClauses:
    """Gives each task a place. A unit passes the places in rising order.

    On a straight line they are the stations. A U of m stations has 2m places, and station k has the
    places k and 2m + 1 - k. No window may be empty.
    """

    def __init__(self, cnf: Cnf, model: LineModel, windows: Windows) -> None:
        self.cnf, self.model, self._windows = cnf, model, windows
        self._end = 2 * model.stations + 1
        self._places = {
            name: range(first, (self._end - first if model.u_shaped else last) + 1)
            for name, (first, last) in windows.items()
        }
        #: For each station, the literal that means that a task is there, for those that can be.
        self.at: dict[int, dict[str, int]] = {}
        for name in windows:
            self._add_task(name)
        self._add_rules()
        if model.parallel > 1:
            self._add_workers()

    def up_to(self, name: str, place: int) -> int:
        """Give the literal that means that the task is at this place or an earlier one."""
        places = self._places[name]
        if not places[0] <= place < places[-1]:
            return FALSE if place < places[0] else TRUE
        return self.cnf.variable("up to", name, place)

    def _at_place(self, name: str, place: int) -> int:
        """Give the literal that means that the task is at just this place. Ask once for each."""
        by_now, earlier = self.up_to(name, place), self.up_to(name, place - 1)
        if by_now == TRUE or earlier == FALSE:
            return -earlier if by_now == TRUE else by_now
        here = self.cnf.new()
        self.cnf.add(-earlier, by_now)
        self.cnf.add(-here, by_now)
        self.cnf.add(-here, -earlier)
        self.cnf.add(-by_now, earlier, here)
        return here

    def _add_task(self, name: str) -> None:
        cnf, (first, last) = self.cnf, self._windows[name]
        for station in range(first, (self.model.stations if self.model.u_shaped else last) + 1):
            here = self._at_place(name, station)
            if self.model.u_shaped:
                out, back, here = here, self._at_place(name, self._end - station), cnf.new()
                cnf.add(-out, here)
                cnf.add(-back, here)
                cnf.add(-here, out, back)
            self.at.setdefault(station, {})[name] = here

    def _add_rules(self) -> None:
        cnf, model = self.cnf, self.model
        for station, at in self.at.items():
            for name, ranges in model.pins:
                allowed = any(first <= station <= last for first, last in ranges)
                cnf.add(-at.get(name, FALSE), TRUE if allowed else FALSE)
            for names in model.together:
                for a, b in pairwise(names):
                    cnf.add(-at.get(a, FALSE), at.get(b, FALSE))
                    cnf.add(-at.get(b, FALSE), at.get(a, FALSE))
            for zones in model.zones:
                present = {zone: cnf.new() for zone in dict.fromkeys(zones.values())}
                for name, zone in zones.items():
                    cnf.add(-at.get(name, FALSE), present[zone])
                cnf.add_sum([(1, literal) for literal in present.values()], 1)

    def _more_workers(self, station: int) -> list[int]:
        """Give the literals that mean that the station has at least 2, 3, ... workers."""
        return [self.cnf.variable("workers", station, n + 1) for n in range(1, self.model.parallel)]

    def _add_workers(self) -> None:
        cnf, workers, earlier = self.cnf, [], TRUE
        for station in range(1, self.model.stations + 1):
            # This means that the line has this station, and so its first worker.
            exists = cnf.new()
            staff = [exists, *self._more_workers(station)]
            for fewer, further in pairwise([earlier, *staff]):
                cnf.add(-further, fewer)
            for here in self.at.get(station, {}).values():
                cnf.add(-here, exists)
            workers += staff
            earlier = exists
        cnf.add_sum([(1, literal) for literal in workers], self.model.workers)

    def add_arcs(self, order: OrderClauses) -> None:
        """State that a task that is before another is at no later place."""
        for (a, b), arc in order.arcs.items():
            for place in self._places[b] if a in self._places and b in self._places else ():
                self.cnf.add(-arc, -self.up_to(b, place), self.up_to(a, place))

    def add_capacity(self, station: int) -> None:
        """State that the station's tasks take no more of any resource than its workers have."""
        at, more = self.at.get(station, {}), self._more_workers(station)
        for amounts, capacities in self.model.resources:
            load = [(amount, at[name]) for name, amount in amounts.items() if name in at]
            unused = [(b - a, -literal) for (a, b), literal in zip(pairwise(capacities), more)]
            self.cnf.add_sum([*load, *unused], capacities[-1])

    def add_share(self, first: int, last: int) -> None:
        """On a serial line, state that the work outside these stations fits the other stations."""
        times, (cycle,) = self.model.resources[0]
        outside = []
        for name, time in times.items():
            if first == last:
                outside.append((time, -self.at.get(first, {}).get(name, FALSE)))
            else:
                outside += [(time, self.up_to(name, first - 1)), (time, -self.up_to(name, last))]
        self.cnf.add_sum(outside, (self.model.stations - (last - first + 1)) * cycle)
