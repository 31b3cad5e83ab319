"""All lines of a few tasks with sides, unattended time, setups and staff, by brute force.

This follows the manual, and imports nothing from cpplan. It tries every sequence, station, side
and crew. Starts are then a system of differences, for each truth value of the atoms in turn.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, pairwise, permutations, product
from typing import NamedTuple

#: Starts are counted in whole multiples of 1 / SCALE, and "later than" means by one of those.
SCALE = 2**6 * 3**3 * 5**2 * 7 * 997


class Worker(NamedTuple):
    """`own` has their own times by task, with None where they cannot do it."""

    name: str
    pace: Fraction
    skills: tuple
    stations: tuple
    own: dict
    present: bool


@dataclass
class Case:
    """A formula is ("->", a, b), ("not", f), ("and", f, g) or ("or", f, g)."""

    times: dict
    conditions: list = field(default_factory=list)
    sides: dict | None = None
    unattended: dict | None = None
    setups: dict = field(default_factory=dict)
    tools: dict = field(default_factory=dict)
    tool_change: int = 0
    staff: list | None = None
    skills: dict = field(default_factory=dict)
    together: list = field(default_factory=list)
    apart: list = field(default_factory=list)
    pins: dict = field(default_factory=dict)
    zones: dict = field(default_factory=dict)
    space: dict = field(default_factory=dict)
    most_space: int = 0
    variants: list = field(default_factory=list)
    peak: int | None = None
    parallel: int = 1
    is_u: bool = False

    @property
    def is_timed(self):
        return self.sides is not None or self.unattended is not None


class Found(NamedTuple):
    """`size` is what the objective "stations" counts."""

    size: int
    workers: int
    station: dict


def atoms(formula):
    return {formula[1:]} if formula[0] == "->" else set().union(*map(atoms, formula[1:]))


def is_true(formula, true_atoms):
    if formula[0] == "->":
        return formula[1:] in true_atoms
    values = [is_true(part, true_atoms) for part in formula[1:]]
    return {"not": not values[0], "and": all(values), "or": any(values)}[formula[0]]


class Oracle:
    """The lines of one case at one cycle time."""

    def __init__(self, case, cycle):
        self.case, self.cycle = case, cycle
        self.atoms = sorted(set().union(*map(atoms, case.conditions)))
        self.people = {each.name: each for each in case.staff or () if each.present}
        self.crews, self.time = cache(self.crews), cache(self.time)

    def time(self, task, name):
        """Give a task's time in the hands of this worker, or None if they cannot do it."""
        case, usual = self.case, self.case.times[task]
        if case.variants:
            total = sum(share for share, _ in case.variants)
            usual = Fraction(sum(share * times[task] for share, times in case.variants), total)
        if name is None:
            return usual
        worker = self.people[name]
        if task in case.skills and case.skills[task] not in worker.skills:
            return None
        return worker.own.get(task, usual / worker.pace)

    def gaps(self, tasks):
        """List the setup before each task. The first is that between two units."""
        case = self.case
        gaps = [case.setups.get((tasks[-1], tasks[0]), (0, 0))[1]]
        gaps += [case.setups.get(pair, (0, 0))[0] for pair in pairwise(tasks)]
        users = [at for at, task in enumerate(tasks) if task in case.tools]
        for a, b in pairwise(users + users[:1]):
            if case.tools[tasks[a]] != case.tools[tasks[b]]:
                gaps[b if b > a else 0] += case.tool_change
        return gaps

    def crews(self, at, tasks):
        """List the crews that can take these tasks in this order. A nameless worker is None."""
        case, setup = self.case, sum(self.gaps(tasks))
        if (
            any(0 < len({*group} & {*tasks}) < len(group) for group in case.together)
            or any(len({*group} & {*tasks}) > 1 for group in case.apart)
            or any(not case.pins[t][0] <= at <= case.pins[t][1] for t in tasks if t in case.pins)
            or len({case.zones[task] for task in tasks if task in case.zones}) > 1
            or sum(case.space.get(task, 0) for task in tasks) > case.most_space
        ):
            return []
        loads = {}
        for name in [None] if case.staff is None else self.people:
            own = [self.time(task, name) for task in tasks]
            if None in own or (name and at not in (self.people[name].stations or [at])):
                continue
            usual = [self.time(task, None) for task in tasks]
            peaks = [
                sum(times[n] * t / u if u else t for n, t, u in zip(tasks, own, usual))
                for _, times in case.variants
            ]
            if case.peak is None or max(peaks) + setup <= case.peak:
                loads[name] = sum(own) + setup
        choose = combinations_with_replacement if case.staff is None else combinations
        return [
            crew
            for count in range(1, case.parallel + 1)
            for crew in choose(loads, count)
            if max(loads[name] for name in crew) <= count * self.cycle
        ]

    def truths(self, sequence):
        """List the sets of true atoms that meet the conditions and that this sequence allows."""
        forward = [(a, b) for a, b in self.atoms if sequence.index(a) < sequence.index(b)]
        counts = range(len(forward) + 1) if self.case.is_timed else [len(forward)]
        return [
            (true, [atom for atom in forward if atom not in true])
            for count in counts
            for true in combinations(forward, count)
            if all(is_true(formula, true) for formula in self.case.conditions)
        ]

    def has_starts(self, length, sequence, station, places, crews, truth, starts=None):
        """Solve the system of differences. An arc (a, b, d) says start[b] >= start[a] + d."""
        runs_on, cycle = self.case.unattended or {}, self.cycle
        arcs, took = [], {}
        for tasks, (name,) in zip(places.values(), crews):
            took |= {task: self.time(task, name) for task in tasks}
            gaps = self.gaps(tasks)
            arcs += [(a, b, took[a] + gap) for a, b, gap in zip(tasks, tasks[1:], gaps[1:])]
            arcs.append((tasks[-1], tasks[0], took[tasks[-1]] + gaps[0] - cycle))
        for task, at in station.items():
            arcs += [(None, task, 0), (task, None, took[task] - cycle)]
            arcs.append((task, None, took[task] + runs_on.get(task, 0) - (length - at + 1) * cycle))
            arcs += [(None, task, starts[task]), (task, None, -starts[task])] if starts else []
        arcs += [(a, b, 0) for a, b in pairwise(sequence) if station[a] == station[b]]

        def lag(a, b):
            return took[a] + runs_on.get(a, 0) - (station[b] - station[a]) * cycle

        arcs += [(a, b, lag(a, b)) for a, b in truth[0]]
        arcs += [(b, a, Fraction(1, SCALE) - lag(a, b)) for a, b in truth[1]]
        arcs = [(a, b, gap * SCALE) for a, b, gap in arcs]
        arcs = [(a, b, int(gap) if gap.denominator == 1 else gap) for a, b, gap in arcs]
        earliest = dict.fromkeys([None, *sequence], 0)
        for _ in range(len(sequence) + 2):
            before = dict(earliest)
            for a, b, gap in arcs:
                earliest[b] = max(earliest[b], earliest[a] + gap)
            if earliest == before:
                return True
        return False

    def lines(self, length, stations=None):
        """Yield the lines of so many stations, each count and set of stations just once."""
        case, seen = self.case, set()
        sides = dict.fromkeys(case.times, "LR" if case.sides is not None else "-")
        sides |= case.sides or {}
        for sequence in permutations(case.times):
            truths = self.truths(sequence)
            for numbers in self._routes(length, sequence, stations) if truths else ():
                station = dict(zip(sequence, numbers))
                for chosen in product(*[sides[task] for task in sequence]):
                    places = _places(sequence, numbers, chosen)
                    options = [self.crews(at, tasks) for (at, _), tasks in places.items()]
                    for crews in filter(_are_apart, product(*options)):
                        workers = sum(map(len, crews))
                        size = length + (workers - len(places))
                        key = size, workers, frozenset(station.items())
                        layout = length, sequence, station, places, crews
                        if key not in seen and (
                            not case.is_timed or any(self.has_starts(*layout, t) for t in truths)
                        ):
                            seen.add(key)
                            yield Found(size, workers, station)

    def _routes(self, length, sequence, stations):
        if stations:
            routes = [tuple(stations[task] for task in sequence)]
            return [route for route in routes if self._is_route(length, route)]
        return _routes(len(sequence), length, self.case.is_u, self.case.unattended is not None)

    def _is_route(self, length, numbers):
        return _is_route(numbers, length, self.case.is_u, self.case.unattended is not None)

    def accepts(self, length, sequence, station, side, crew, starts):
        """Judge one line. `crew` has the names at each station and side."""
        numbers, sides = [station[t] for t in sequence], [side[t] for t in sequence]
        places = _places(sequence, numbers, sides)
        crews = [crew[place] for place in places]
        layout = length, sequence, station, places, crews
        return (
            sorted(sequence) == sorted(self.case.times)
            and self._is_route(length, numbers)
            and all(side[task] == wanted for task, wanted in (self.case.sides or {}).items())
            and _are_apart(crews)
            and all(
                {*crew[place]}
                in [{*c} for c in self.crews(place[0], t) if len(c) == len(crew[place])]
                for place, t in places.items()
            )
            and any(
                not self.case.is_timed or self.has_starts(*layout, truth, starts)
                for truth in self.truths(sequence)
            )
        )


@cache
def _routes(tasks, length, is_u, may_end_empty):
    every = product(range(1, length + 1), repeat=tasks)
    return [route for route in every if _is_route(route, length, is_u, may_end_empty)]


def _is_route(numbers, length, is_u, may_end_empty):
    turn = numbers.index(max(numbers)) if is_u else len(numbers) - 1
    return (
        (max(numbers) == length or may_end_empty)
        and all(a <= b for a, b in pairwise(numbers[: turn + 1]))
        and all(a >= b for a, b in pairwise(numbers[turn:]))
    )


def _places(sequence, numbers, sides):
    places = {}
    for task, *place in zip(sequence, numbers, sides):
        places[tuple(place)] = (*places.get(tuple(place), ()), task)
    return places


def _are_apart(crews):
    names = [name for crew in crews for name in crew if name]
    return len(names) == len(set(names))
