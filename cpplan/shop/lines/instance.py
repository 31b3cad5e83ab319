"""A line's terms as the searches read them: the tasks are numbered, and all amounts are whole."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from enum import Flag, auto
from functools import cached_property
from typing import NamedTuple

from cpplan.base.numbers import Number, ratio
from cpplan.base.record import EMPTY, Record
from cpplan.domain.line.placement import station_load
from cpplan.domain.line.terms import StationRule
from cpplan.shop.lines.detailed.details import Choices, Details, Peak
from cpplan.shop.lines.graph import Stations
from cpplan.shop.lines.matching import best_matching
from cpplan.shop.lines.rules import KINDS
from cpplan.shop.lines.station_limits import StationLimits


class Feature(Flag):
    """What a request may have beyond a straight line with one worker at each station."""

    RULES = auto()  # These are the rules that have a form in `StationLimits`.
    OTHER_RULES = auto()  # These rules are stated to CP-SAT alone.
    COSTS = auto()  # The target bounds the moves, the headcount or the evenness of the loads.
    PARALLEL = auto()
    U_SHAPE = auto()
    RENUMBERING = auto()
    TWO_SIDED = auto()
    UNATTENDED = auto()
    SETUPS = auto()
    STAFF = auto()
    OVERLAP = auto()  # Some condition may be met by two tasks that overlap in time.


#: A line with any of these is a detailed one.
DETAILS = Feature.TWO_SIDED | Feature.UNATTENDED | Feature.SETUPS | Feature.STAFF


class Assignment(NamedTuple):
    """Each station's tasks in their order of work, and the tasks on the return leg of a U."""

    stations: Stations
    back: frozenset[int] = frozenset()
    choices: Choices = Choices()

    @property
    def sequence(self) -> list[int]:
        """All tasks in the order in which a unit meets them."""
        out = [task for load in self.stations for task in load if task not in self.back]
        return out + [t for load in reversed(self.stations) for t in load if t in self.back]


class Target(NamedTuple):
    """The most that a line may have of each quantity. None sets no limit.

    `extra` counts the parallel workers beyond one at each station, and `workers` the stations and
    those. `squares` adds up the squared loads. `headcount` is for a detailed line: it counts who
    is in fact at work, which is no one at an empty station and two where both sides are in use.
    """

    cycle: Number
    workers: int
    moves: int | None = None
    extra: int | None = None
    squares: int | None = None
    headcount: int | None = None

    @property
    def has_costs(self) -> bool:
        """Is more than the cycle time and the size limited? Then a fuller station may be worse."""
        return any(most is not None for most in self[2:])


class Instance(Record):
    """The tasks and rules of a line. `old_station` has the line that is being rebalanced.

    With `details`, each of `times` is the least that the task can add to a load.
    """

    names: Sequence[str]
    times: Sequence[int]
    rules: Sequence[StationRule] = ()
    parallel: int = 1
    u_shaped: bool = False
    old_station: Mapping[int, int] = EMPTY
    renumbers: bool = False
    details: Details | None = None

    @cached_property
    def plain_rules(self) -> Sequence[StationRule]:
        """The rules that depend on nothing but which tasks a workplace has."""
        details = self.details
        has_own_loads = details and (details.setups or details.staff is not None)
        return [r for r in self.rules if not r.variant] if has_own_loads else self.rules

    @cached_property
    def peaks(self) -> list[Peak]:
        """The variants' peaks, where those depend on the setups or the worker."""
        details, number = self.details, self.limits.number
        if not details or self.plain_rules is self.rules:
            return []
        return [details.peak(rule, number) for rule in self.rules if rule.variant]

    @cached_property
    def limits(self) -> StationLimits:
        """The rules, as the station searches read them."""
        limits = StationLimits({name: at for at, name in enumerate(self.names)})
        for rule in self.plain_rules:
            if restrict := KINDS[rule.kind].restrict:
                restrict(rule, limits)
        return limits

    @cached_property
    def features(self) -> Feature:
        """All that makes this more than a plain line. The target may add `Feature.COSTS`."""
        details = self.details
        has = {
            Feature.RULES: self.limits,
            Feature.OTHER_RULES: any(r.members and not KINDS[r.kind].restrict for r in self.rules),
            Feature.PARALLEL: self.parallel > 1,
            Feature.U_SHAPE: self.u_shaped,
            Feature.RENUMBERING: self.renumbers,
            Feature.TWO_SIDED: details and details.sides is not None,
            Feature.UNATTENDED: details and details.unattended is not None,
            Feature.SETUPS: details and details.setups,
            Feature.STAFF: details and details.staff is not None,
            Feature.OVERLAP: details and details.overlap_scale,
        }
        return Feature(sum([feature.value for feature in has if has[feature]]))

    def without(self, features: Feature) -> Instance:
        """Return the same tasks on a line that lacks these features, or else all its details."""
        kinds, details = {True: Feature.RULES, False: Feature.OTHER_RULES}, self.details
        if details and Feature.OVERLAP in features:
            details = details.replace(overlap_scale=0)
        rules = self.plain_rules if features & DETAILS else self.rules
        return self.replace(
            details=None if features & DETAILS else details,
            rules=[r for r in rules if kinds[bool(KINDS[r.kind].restrict)] not in features],
            parallel=1 if Feature.PARALLEL in features else self.parallel,
            u_shaped=self.u_shaped and Feature.U_SHAPE not in features,
        )

    def numbered_as(self, former: Sequence[int | None]) -> Instance:
        """Fix which old station each new one is. The tasks of the others lose their old station."""
        new = {old: at for at, old in enumerate(former, 1) if old}
        kept = {task: new[old] for task, old in self.old_station.items() if old in new}
        return self.replace(old_station=kept, renumbers=False)

    @cached_property
    def total(self) -> int:
        """The time of all tasks."""
        return sum(self.times)

    @cached_property
    def most_stations(self) -> int:
        """If there is a line, there is a best one with no more stations than this."""
        used, openings = len(self.times), [self.limits.last_opening]
        if details := self.details:
            used = min(used, details.people or used) + details.unmanned_stations
            openings += [each.stations[-1][0] for each in details.staff or () if each.stations]
        return used + max([max(openings) - 1, *self.old_station.values()])

    @cached_property
    def is_numbered(self) -> bool:
        """Does a pin of a task or of a worker speak of the stations' numbers?"""
        staff = self.details.staff if self.details else None
        return bool(self.limits.ranges) or any(each.stations for each in staff or ())

    @cached_property
    def longest_cycle(self) -> int:
        """If there is a line of some size, there is one with this cycle time."""
        return self.details.longest_cycle if self.details else self.total

    @cached_property
    def most_shares(self) -> int:
        """A least cycle time is a whole time that is shared among at most so many cycles.

        Those are the cycles of parallel workers. With unattended times they are those that a chain
        of waits runs through: to later stations, and by setups to the next unit.
        """
        details = self.details
        if not (details and details.unattended):
            return self.parallel
        units = 1 + details.width if details.setups else 1
        return min(self.most_stations * units, 1 + int(details.longest_cycle // details.shortest))

    @cached_property
    def load_scale(self) -> int:
        """The factor that makes every least cycle time a whole number."""
        return math.lcm(*range(1, self.most_shares + 1))

    def capacities(self, cycle: Number) -> list[int]:
        """List the most that a station holds with 0, 1, 2 and more workers."""
        return [min(int(cycle * count), self.total) for count in range(self.parallel + 1)]

    def tightest(self, cycle: Number) -> Number:
        """Find the least cycle time that allows the same lines as this one."""
        if self.details and (self.details.overlap_scale or cycle.denominator <= self.most_shares):
            return cycle
        if self.details:
            return max([ratio(int(cycle * n), n) for n in range(1, self.most_shares + 1)])
        return max([ratio(most, n) for n, most in enumerate(self.capacities(cycle)) if n])

    def loads(self, line: Assignment) -> list[int]:
        return [station_load(tasks, self.times) if tasks else 0 for tasks in line.stations]

    def former_stations(self, line: Assignment, old_length: int = 0) -> list[int | None]:
        """Say which station of the old line each of this line's is, or None for a new one."""
        old_length = old_length or max(self.old_station.values(), default=0)
        if self.renumbers:
            return best_matching(line.stations, self.old_station, old_length)
        return [at if at <= old_length else None for at in range(1, len(line.stations) + 1)]

    def moves(self, line: Assignment) -> int:
        """Count the tasks that have left their old station."""
        old, stations = self.old_station, zip(self.former_stations(line), line.stations)
        return sum([old.get(task, at) != at for at, tasks in stations for task in tasks])

    def keeps_limits(self, line: Assignment) -> bool:
        allows, stations = self.limits.allows, enumerate(line.stations, 1)
        return not self.limits or all(allows(tasks, at) for at, tasks in stations if tasks)

    def without_empty_stations(self, line: Assignment) -> Assignment:
        """Drop the empty stations that no pin calls for, unless that moves more tasks."""
        if all(line.stations):
            return line
        used = [(at, tasks) for at, tasks in enumerate(line.stations, 1) if tasks]
        # By so many stations, each used station and all after it may move towards the start.
        leeway = [len(line.stations)]
        for at, tasks in reversed(used):
            leeway.append(min(leeway[-1], *[at - self.limits.earliest(t, at) for t in tasks]))
        kept: Stations = []
        for (at, tasks), most in zip(used, reversed(leeway)):
            kept += [[] for _ in range(at - most - 1 - len(kept))] + [tasks]
        lines = line._replace(stations=kept), line._replace(stations=line.stations[: used[-1][0]])
        return min(lines, key=self.moves) if self.old_station else lines[0]
