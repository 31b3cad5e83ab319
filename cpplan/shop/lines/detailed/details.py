"""What a detailed line has beyond a plain one, with the tasks numbered and all times whole."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

from cpplan.base.numbers import Number, ratio
from cpplan.base.record import EMPTY, Record
from cpplan.domain.line.setups import KeySetup, Setups
from cpplan.domain.line.staff import Person
from cpplan.domain.line.terms import LineTerms, StationRule
from cpplan.shop.lines.detailed.worker_weights import WorkerWeights, best_weights
from cpplan.shop.units import in_whole_units

Pair: TypeAlias = tuple[int, int]
#: These are the worker types of those who share a workplace.
Crew: TypeAlias = tuple[int, ...]


class WorkerType(NamedTuple):
    """People who are alike in their times and their stations. A task they cannot do has None."""

    people: tuple[Person, ...]
    times: Sequence[int | None]
    stations: tuple[Pair, ...] = ()

    def may_work_at(self, station: int) -> bool:
        return not self.stations or any(first <= station <= last for first, last in self.stations)


class Choices(NamedTuple):
    """What a search has chosen for a detailed line, beside each task's station and the order.

    The tasks start as early as the `arcs` allow. Only where conditions may be met by overlap does
    the search give `starts` itself, and those are for the cycle time `cycle`.
    """

    right: frozenset[int] = frozenset()
    #: This has the crew of each task's workplace.
    crew: Mapping[int, Crew] = EMPTY
    arcs: Sequence[Pair] | None = None
    starts: Mapping[int, Number] | None = None
    cycle: Number = 0


class Peak(NamedTuple):
    """A variant's times for the usual worker, and the most that it may load a workplace."""

    times: Mapping[int, Number]
    usual: Sequence[int]
    most: Number

    def amount(self, task: int, time: int) -> Number:
        """Give the variant's time for a worker whose own time for the task is this."""
        usual = self.usual[task]
        return ratio(self.times.get(task, 0) * time, usual) if usual else time


class Details(Record):
    """The four features, each None where the line lacks it. `unit` is the user's time for 1."""

    unit: Number
    usual: Sequence[int]
    #: This is true for a task that needs the right side, and false for one that needs the left.
    sides: Mapping[int, bool] | None = None
    unattended: Mapping[int, int] | None = None
    setups: Setups[int] | None = None
    staff: Sequence[WorkerType] | None = None
    #: No cycle time that is searched is shorter than this.
    shortest: Number = 1
    #: Where conditions may be met by overlap, the times are multiples of this. An overlap of 1 is
    #: then as good as any shorter one. Otherwise it is 0.
    overlap_scale: int = 0
    #: A given line states these orders of start, and the crews of these tasks.
    order: Sequence[Pair] = ()
    crews: Mapping[int, Crew] = EMPTY

    @property
    def is_timed(self) -> bool:
        return self.sides is not None or self.unattended is not None

    @property
    def width(self) -> int:
        """The number of workplaces at a station."""
        return 1 if self.sides is None else 2

    @cached_property
    def people(self) -> int | None:
        """How many are present, if the staff is named."""
        return None if self.staff is None else sum([len(each.people) for each in self.staff])

    @cached_property
    def type_of(self) -> dict[str, int]:
        """The worker type of each person who is present, by name."""
        return {who.name: at for at, each in enumerate(self.staff or ()) for who in each.people}

    @cached_property
    def tables(self) -> Sequence[Sequence[int | None]]:
        """The times of each worker type, or without named staff the usual ones alone."""
        return [self.usual] if self.staff is None else [each.times for each in self.staff]

    @cached_property
    def least_times(self) -> list[int]:
        """The time of each task for the quickest worker, or 0 if no one can do it."""
        return [min(_known(times), default=0) for times in zip(*self.tables)]

    @cached_property
    def least_loads(self) -> list[int]:
        """The least that each task adds to a load, with the setup that it is sure to need."""
        size = len(self.usual)
        if not self.setups or len(self.setups.back) < size * size // 4:
            return self.least_times
        forward, back, _ = self.setups
        return [
            time
            + min(
                [back.get((a, b), 0) for a in range(size)]
                + [forward.get((a, b), 0) for a in range(size) if a != b]
            )
            for b, time in enumerate(self.least_times)
        ]

    @cached_property
    def longest_cycle(self) -> int:
        """If there is a line of some size, there is one with this cycle time."""
        forward, back, by_key = self.setups or Setups()
        setup = max([0, *forward.values(), *back.values()]) + sum([key.time for key in by_key])
        work = sum([max(_known(times), default=0) + setup for times in zip(*self.tables)])
        return work + sum((self.unattended or EMPTY).values())

    @cached_property
    def unmanned_stations(self) -> int:
        """The most stations that may have to stay empty while tasks run on unattended."""
        return sum([-(-time // self.shortest) for time in (self.unattended or EMPTY).values()])

    @cached_property
    def weights(self) -> WorkerWeights:
        """What each type of worker is worth, which bounds how much work the staff can do."""
        return best_weights(self.tables, [len(each.people) for each in self.staff or ()])

    def time_of(self, task: int, crew: Crew) -> int:
        """Give a task's time at a workplace with one worker, who must be able to do it."""
        return self.tables[crew[0] if crew else 0][task] or 0

    def peak(self, rule: StationRule, number: Mapping[str, int]) -> Peak:
        times = {number[member.task]: ratio(member.value, self.unit) for member in rule.members}
        return Peak(times, self.usual, ratio(rule.most, self.unit))

    def only(self, tasks: Sequence[int]) -> Details:
        """Return the details of some tasks, which are numbered anew in this order."""
        new = {task: at for at, task in enumerate(tasks)}

        def kept(values: Mapping[int, object]) -> dict[int, object]:
            return {at: values[task] for task, at in new.items() if task in values}

        staff = [each._replace(times=[each.times[t] for t in tasks]) for each in self.staff or ()]
        return self.replace(
            usual=[self.usual[task] for task in tasks],
            sides=self.sides and kept(self.sides),
            unattended=self.unattended and kept(self.unattended),
            setups=self.setups and _numbered(self.setups, new, 1),
            staff=self.staff and staff,
            order=[(new[a], new[b]) for a, b in self.order if a in new and b in new],
            crews=kept(self.crews),
        )


def details_of(terms: LineTerms, may_overlap: bool) -> Details:
    """Number the tasks in the order of `terms.times`, and group the people who are alike."""
    names, unattended = list(terms.times), terms.unattended
    number = {name: at for at, name in enumerate(names)}
    forward, back, by_key = terms.setups or Setups()
    amounts = {*terms.times.values(), *(unattended or EMPTY).values()}
    amounts |= {*forward.values(), *back.values(), *[key.time for key in by_key]}
    amounts |= {time for person in terms.staff or () for time in person.times.values()}
    unit, scale = in_whole_units(list(amounts))[1], 0
    if may_overlap:
        # A chain of overlaps must stay shorter than any difference between two times or cycles.
        finest = ratio(terms.cycle or 0, unit).denominator * (len(names) + 2)
        if unattended and not terms.cycle:
            finest *= (3 * (terms.stations or 2 * len(names))) ** 2
        scale = 10 ** max(4, len(str(finest)))
        unit = ratio(unit, scale)
    whole = {amount: int(amount // unit) for amount in amounts}
    alike: dict[tuple[tuple[int | None, ...], tuple[Pair, ...]], list[Person]] = {}
    for person in terms.staff or ():
        times = [whole[person.times[name]] if name in person.times else None for name in names]
        alike.setdefault((tuple(times), person.stations), []).append(person)
    if terms.staff == ():
        alike[(None,) * len(names), ()] = []
    details = Details(
        unit,
        [whole[time] for time in terms.times.values()],
        None if terms.sides is None else {number[n]: s == "right" for n, s in terms.sides.items()},
        None if unattended is None else {number[n]: whole[t] for n, t in unattended.items()},
        terms.setups and _numbered(terms.setups, number, unit),
        None if terms.staff is None else [WorkerType(tuple(p), *key) for key, p in alike.items()],
        overlap_scale=scale,
    )
    shortest = ratio(terms.cycle or 0, unit) or max(details.least_times)
    return details.replace(shortest=shortest or ratio(1, terms.stations or 1))


def _numbered(setups: Setups[Number] | Setups[int], number: Mapping, unit: Number) -> Setups[int]:  # type: ignore[type-arg]
    """Keep the setups of the tasks that have a number, and count their times in this unit."""

    def pairs(times: Mapping[tuple[object, object], Number]) -> dict[Pair, int]:
        return {
            (number[a], number[b]): int(time // unit)
            for (a, b), time in times.items()
            if time and a in number and b in number
        }

    by_key = [
        KeySetup(int(time // unit), {number[t]: own for t, own in values.items() if t in number})
        for time, values in setups.by_key
    ]
    return Setups(pairs(setups.forward), pairs(setups.back), tuple(by_key))


def _known(times: Iterable[int | None]) -> list[int]:
    return [time for time in times if time is not None]
