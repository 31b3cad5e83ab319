"""The loads and the starts of a detailed line whose stations, sides, order and crews are chosen."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from cpplan.base.numbers import Number, ratio
from cpplan.base.record import EMPTY
from cpplan.domain.line.placement import station_load
from cpplan.shop.lines.detailed.details import Choices, Crew, Details
from cpplan.shop.lines.graph import Stations


class Place(NamedTuple):
    """A workplace that has tasks. `setups` has the setup before each of them."""

    station: int
    is_right: bool
    tasks: Sequence[int]
    crew: Crew
    setups: Sequence[int]


class Timetable:
    """Read in order, `stations` must follow the arcs of `choices`."""

    def __init__(self, details: Details, stations: Stations, choices: Choices) -> None:
        self.details, self.stations, self.choices = details, stations, choices
        self.places: list[Place] = []
        for station, own in enumerate(stations, 1):
            for is_right in (False, True) if own else ():
                if tasks := [task for task in own if (task in choices.right) == is_right]:
                    gaps = details.setups.before_each(tasks) if details.setups else [0] * len(tasks)
                    crew = choices.crew.get(tasks[0], ())
                    self.places.append(Place(station, is_right, tasks, crew, gaps))

    @property
    def is_allowed(self) -> bool:
        """Are the sides and the order as they must be, and may each crew work where it is?"""
        details, right = self.details, self.choices.right
        if any((task in right) != side for task, side in (details.sides or EMPTY).items()):
            return False
        place_of = {t: at for own in self.stations for at, t in enumerate(own) if details.order}
        if any(place_of[a] > place_of[b] for a, b in details.order):
            return False
        if (staff := details.staff) is None:
            return True
        used = Counter([kind for place in self.places for kind in place.crew])
        return (
            all(place.crew for place in self.places)
            and all(count <= len(staff[kind].people) for kind, count in used.items())
            and all(self.choices.crew[task] == crew for task, crew in details.crews.items())
            and all(
                staff[kind].may_work_at(place.station)
                and all(staff[kind].times[task] is not None for task in place.tasks)
                for place in self.places
                for kind in place.crew
            )
        )

    @cached_property
    def loads(self) -> list[int]:
        """The load of each of `places`. Of several workers, the slowest counts."""
        tables: Sequence[Any] = self.details.tables
        return [
            sum(place.setups)
            + max([station_load(place.tasks, tables[k]) for k in place.crew or [0]])
            for place in self.places
        ]

    def starts(self, cycle: Number, may_overrun: bool = False) -> Mapping[int, Number] | None:
        """Start each task as early as it can, or give None if one then ends after the cycle time.

        With `may_overrun` there are always starts, which show where the line is overloaded.
        """
        if self.choices.starts is not None:
            # A longer cycle time may end the overlap with an unattended time.
            is_longer = cycle > self.choices.cycle and not self.details.unattended
            return self.choices.starts if is_longer or cycle == self.choices.cycle else None
        scale, length = cycle.denominator, cycle.numerator
        waits, ends, wraps = self._waits
        start = dict.fromkeys(waits, 0)
        # The setup between two units can delay a worker's first task, and so all that follow it.
        for _ in range(len(wraps) + 1):
            for task, earlier in waits.items():
                for other, lag, stations in earlier:
                    start[task] = max(start[task], start[other] + lag * scale - stations * length)
                if start[task] + ends[task] * scale > length and not may_overrun:
                    return None
            late = {first: start[last] + lag * scale - length for first, last, lag in wraps}
            if may_overrun or all(start[first] >= least for first, least in late.items()):
                return {task: ratio(time, scale) for task, time in start.items()}
            start |= {first: max(start[first], least) for first, least in late.items()}
        return None

    def length(self, starts: Mapping[int, Number], cycle: Number) -> int:
        """Count the stations that the unit needs until its last unattended task has ended."""
        return max([self.places[-1].station, *[last for _, last in self._runs(starts, cycle)]])

    def crossed(self, cycle: Number) -> set[int]:
        """Give the stations at whose end some task is still running."""
        runs = self._runs(self.starts(cycle) or {}, cycle) if self.details.unattended else ()
        return {station for first, last in runs for station in range(first, last)}

    def _runs(self, starts: Mapping[int, Number], cycle: Number) -> list[tuple[int, int]]:
        """List the stations at which each unattended time begins and ends."""
        running, times = self.details.unattended or EMPTY, self._waits[1]
        return [
            (place.station, place.station - 1 - int(-(starts[t] + times[t] + running[t]) // cycle))
            for place in self.places
            for t in place.tasks
            if running.get(t)
        ]

    def in_order_of(self, starts: Mapping[int, Number]) -> Stations:
        """Sort each station's tasks by their starts, with those that take no time first."""
        times = self._waits[1]
        return [sorted(own, key=lambda t: (starts[t], times[t] > 0)) for own in self.stations]

    @cached_property
    def _waits(
        self,
    ) -> tuple[dict[int, list[tuple[int, int, int]]], dict[int, int], list[tuple[int, int, int]]]:
        """Give what each task waits for, each task's time, and the setups between units.

        A wait has the other task, the time from its start, and the stations between the two. A
        setup has the first and the last task of a worker, and the time from the last one's start.
        """
        details, running = self.details, self.details.unattended or EMPTY
        station = {task: at for at, own in enumerate(self.stations) for task in own}
        waits: dict[int, list[tuple[int, int, int]]] = {task: [] for task in station}
        times = {t: details.time_of(t, place.crew) for place in self.places for t in place.tasks}
        wraps = []
        for _, _, tasks, _, setups in self.places:
            for before, task, setup in zip(tasks, tasks[1:], setups[1:]):
                waits[task].append((before, times[before] + setup, 0))
            if setups[0]:
                wraps.append((tasks[0], tasks[-1], times[tasks[-1]] + setups[0]))
        for a, b in self.choices.arcs or ():
            if station[a] == station[b] or a in running:
                waits[b].append((a, times[a] + running.get(a, 0), station[b] - station[a]))
        for a, b in details.order:
            waits[b].append((a, 0, 0))
        return waits, times, wraps
