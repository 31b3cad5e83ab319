"""A detailed line as a CP-SAT model, for one cycle time. Each feature has a module of its own."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from cpplan.base.budget import Budget
from cpplan.base.numbers import Number, ratio
from cpplan.domain.rules import Rules
from cpplan.shop.lines.conditions import LineConditions
from cpplan.shop.lines.cpsat.clock import Clock
from cpplan.shop.lines.cpsat.model import LineModel
from cpplan.shop.lines.cpsat.setups import Circuits
from cpplan.shop.lines.cpsat.sides import keep_one_task_at_a_time, split_by_side
from cpplan.shop.lines.cpsat.staff import Crews
from cpplan.shop.lines.detailed.details import Choices, Details
from cpplan.shop.lines.graph import LineGraph, Stations
from cpplan.shop.lines.instance import Assignment, Instance, Target
from cpplan.shop.units import in_whole_units

#: A sum of whole numbers that would pass this is rounded down to coarser ones.
_LARGEST_SUM = 2**40


def model_for(
    conditions: LineConditions,
    instance: Instance,
    target: Target,
    windows: Sequence[tuple[int, int]],
    budget: Budget,
) -> LineModel:
    """Build the model of a plain line or of a detailed one."""
    if not instance.details:
        return LineModel(conditions.rules, instance, target, windows, budget)
    rules, sure = conditions.rules, conditions
    if instance.details.overlap_scale and conditions.stated and conditions.loosened:
        rules, sure = conditions.stated, conditions.loosened
    return DetailedModel(rules, instance, target, windows, budget, sure.relaxed[0])


class DetailedModel(LineModel):
    """Workplaces are numbered from 1 along the line. The `graph` has arcs that all lines follow."""

    def __init__(
        self,
        rules: Rules,
        instance: Instance,
        target: Target,
        windows: Sequence[tuple[int, int]],
        budget: Budget,
        graph: LineGraph,
    ) -> None:
        assert instance.details
        self.details: Details = instance.details
        self._graph, self._cycle = graph, target.cycle
        self._is_right: list[Any] = []
        self._places: list[dict[int, Any]] = []
        self._crews: Crews | None = None
        self._clock: Clock | None = None
        super().__init__(rules, instance, target, windows, budget)

    def _make_workplaces(self) -> None:
        self.workplace = dict(self.station)
        for task, name in enumerate(self.instance.names):
            is_right, places = 0, self.station_literals(name)
            if self.details.sides is not None:
                is_right, places = split_by_side(self, task, self.details.sides.get(task))
                self.workplace[name] = 2 * self.station[name] - 1 + is_right
            self._is_right.append(is_right)
            self._places.append(places)

    def by_station(self, values: Mapping[str, Any]) -> list[list[tuple[Any, Any]]]:
        """With two sides, a rule on a station's contents speaks of each side."""
        present: list[list[tuple[Any, Any]]] = [[] for _ in range(self.most * self.details.width)]
        for name, value in values.items():
            for place, literal in self._places[self.instance.limits.number[name]].items():
                present[place - 1].append((literal, value))
        return present

    def _bound_loads(self, target: Target) -> None:
        model, instance, details = self.model, self.instance, self.details
        present = dict(enumerate(self.by_station(instance.limits.number), 1))
        used = {place: model.new_bool_var("") for place in present}
        extra = {p: model.new_int_var(0, instance.parallel - 1, "") for p in present}
        workers = {p: used[p] + extra[p] if instance.parallel > 1 else used[p] for p in present}
        for place, own in present.items():
            model.add_max_equality(used[place], [literal for literal, _ in own] or [0])
            model.add(extra[place] <= (instance.parallel - 1) * used[place])
            model.add(self.length >= -(-place // details.width)).only_enforce_if(used[place])
        if details.staff is not None:
            self._crews = Crews(self, details, self._places, workers)
        setups = self._add_clock(used, workers)
        for place, own in present.items():
            self._bound_workplace(place, own, workers[place], setups.get(place))
        for kind, each in enumerate(details.staff or ()) if self._crews else ():
            does = [
                (own[kind], each.times[t]) for t, own in enumerate(self._by_type) if kind in own
            ]
            self._at_most(does, self._cycle * len(each.people))  # type: ignore[arg-type]
        if not (instance.is_numbered or details.unattended or target.moves is not None):
            for place in range(details.width + 1, len(used) + 1):
                before = (place - 1) // details.width * details.width
                model.add_bool_or([~used[place], used[before], used[before + 1 - details.width]])
        self._total("workers", self.length + sum(extra.values()), target.workers)
        if target.headcount is not None:
            self._total("headcount", sum(workers.values()), target.headcount)
        if target.extra is not None:
            self._total("extra", sum(extra.values()), target.extra)

    @property
    def _by_type(self) -> Sequence[Mapping[int, Any]]:
        return self._crews.by_type if self._crews else [{}] * len(self._places)

    def _add_clock(self, used: Mapping[int, Any], workers: Mapping[int, Any]) -> Mapping[int, Any]:
        """Give each workplace's setups too, if the clock alone does not bound its loads."""
        instance, details = self.instance, self.details
        if not (details.is_timed or details.setups):
            return {}
        self._clock = clock = Clock(self, details, self._cycle, self._by_type)
        clock.judge(self.arcs)
        if details.is_timed:
            keep_one_task_at_a_time(self, clock, self._is_right)
        if not details.setups:
            return {}
        circuits = Circuits(self, clock, details.setups, self._graph)
        # Each workplace in use has a circuit, so this leaves none of them a second one.
        self.model.add(sum(circuits.is_first) == sum(used.values()))
        cycle = math.ceil(self._cycle * clock.factor)
        self.model.add(circuits.total + sum(clock.time) <= cycle * sum(workers.values()))
        is_needed = instance.parallel > 1 or instance.peaks or details.staff is not None
        return circuits.by_workplace(self._places) if is_needed else {}

    def _bound_workplace(
        self, place: int, present: list[tuple[Any, int]], workers: Any, setups: Any
    ) -> None:
        """Bound the load of a workplace and each variant's peak, for each type of worker."""
        instance, details = self.instance, self.details
        more = (
            [(setups, ratio(1, self._clock.factor))] if self._clock and setups is not None else []
        )
        self._at_most([(x, instance.times[t]) for x, t in present], self._cycle, workers)
        for kind, is_there in (self._crews.has[place] if self._crews else {0: True}).items():
            times = details.tables[kind]
            is_alone = details.staff and len(details.staff[kind].people) == instance.parallel == 1
            if more or (details.staff and not is_alone):
                own = [(literal, times[task] or 0) for literal, task in present]
                self._at_most([*own, *more], self._cycle, workers, is_there)
            for peak in instance.peaks:
                amounts = [(literal, peak.amount(t, times[t] or 0)) for literal, t in present]
                self._at_most([*amounts, *more], peak.most, 1, is_there)

    def _at_most(
        self, terms: Sequence[tuple[Any, Number]], most: Number, count: Any = 1, only_if: Any = True
    ) -> None:
        """Bound a sum by `count` times `most`. Numbers that are too fine are rounded down."""
        if not any(amount for _, amount in terms):
            return
        amounts, unit = in_whole_units([amount for _, amount in terms])
        bound = ratio(most, unit) if self.instance.parallel > 1 else most // unit
        if (size := (sum(amounts) + bound) * bound.denominator) > _LARGEST_SUM:
            coarse = size // _LARGEST_SUM + 1
            amounts = [amount * bound.denominator // coarse for amount in amounts]
            bound = -(-bound.numerator // coarse)
        total = self.weighted_sum([(x, n * bound.denominator) for (x, _), n in zip(terms, amounts)])
        self.allow(bound.numerator * self.instance.parallel)
        self.model.add(total <= bound.numerator * count).only_enforce_if(only_if)

    def assignment(self, values: list[int]) -> Assignment:
        """Read a solution."""
        line, details, number = (
            super().assignment(values),
            self.details,
            self.instance.limits.number,
        )
        place = [next(p for p, x in own.items() if values[x.index]) for own in self._places]
        crews = {at: self._crews.crew_at(at, values) for at in set(place)} if self._crews else {}
        choices = Choices(
            frozenset([task for task, at in enumerate(place) if details.width == 2 and not at % 2]),
            {task: crews[at] for task, at in enumerate(place) if crews},
            [(number[a], number[b]) for a, b in self.arcs.chosen_in(values)],
        )
        if not (clock := self._clock):
            return line._replace(choices=choices)
        times = [time if isinstance(time, int) else values[time.index] for time in clock.time]
        stations: Stations = [[] for _ in line.stations]
        starts = {}
        for task in clock.sequence(values, [time > 0 for time in times]):
            stations[before := (place[task] - 1) // details.width].append(task)
            starts[task] = ratio(
                values[clock.start[task].index] - before * clock.span, clock.factor
            )
        if details.overlap_scale:
            choices = choices._replace(starts=starts, cycle=self._cycle)
        return Assignment(stations, line.back, choices)
