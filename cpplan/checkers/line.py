"""The independent check of lines. It knows no search and no model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import accumulate, pairwise

from cpplan.base.numbers import Number, spell_rounded
from cpplan.base.wording import join_names
from cpplan.checkers.claims import require_no_violation, require_true, require_value
from cpplan.checkers.plan import holds, violated_by_sequence
from cpplan.checkers.workplaces import order_of_line, require_true_workplaces, workplace_faults
from cpplan.domain.entities import Condition
from cpplan.domain.formula import Before
from cpplan.domain.line.given import GivenLine
from cpplan.domain.line.terms import CitedRule, LineTerms, Member, StationRule, cite
from cpplan.domain.problem import Problem
from cpplan.domain.tokens import spell_name
from cpplan.results.line import Line, label_of, place_label

#: A rule's members, by their station.
Placed = Mapping[int, Sequence[Member]]
#: From a station's number to what the line calls it.
Label = Callable[[int], str]
#: The member whose line or cell is cited, and what is wrong.
Faults = Iterator[tuple[Member, str]]


def certified_line(
    problem: Problem, terms: LineTerms, line: Line, old: GivenLine | None = None
) -> Line:
    """Return the line itself. Raises EngineError unless all that it states is so."""
    require_no_violation(violated_by_line(problem, terms, line), "line")
    before = order_of_line(line)
    follows = line.arcs is not None and all(before(a, b) for a, b in line.arcs)
    require_true(follows, "line does not follow its plan")
    values = {"stations": _size(terms, line), "workers": sum(line.workers), "cycle": line.cycle}
    value: Number | None = values.get(line.objective)
    # Where workers wait for each other or for a machine, the cycle time may be above every load.
    if line.objective == "cycle" and not terms.is_timed:
        loads = zip(line.loads, line.workers)
        tight = any(count and load == count * (line.cycle or 0) for load, count in loads)
        require_true(tight, "line misstates its cycle time")
    if old:
        _require_moves(terms, line, old)
        value = len(line.moved)
    # The fewest moves are not the answer until the number of stations is settled too.
    unsettled = old and line.status == "feasible" and line.bound == value
    require_value(line.replace(status="optimal") if unsettled else line, value or 0)
    return line


def _size(terms: LineTerms, line: Line) -> int:
    """Count the stations, or where workers take units in turn the workers and empty stations."""
    if terms.sides is not None:
        return len(line.stations)
    return sum([max(1, count) for count in line.workers])


def _require_moves(terms: LineTerms, line: Line, old: GivenLine) -> None:
    former = line.former_stations
    numbered = tuple([at if at <= old.length else None for at in range(1, len(line.stations) + 1)])
    kept = [at for at in former if at is not None]
    in_order = all(a < b for a, b in pairwise([0, *kept, old.length + 1]))
    is_allowed = in_order if terms.settings.renumber else former == numbered
    require_true(is_allowed and len(former) == len(numbered), "line misstates its old stations")
    now = {name: at for at, names in enumerate(line.stations, 1) for name in names}
    moved = {
        name: (at, now[name]) for name, at in old.station.items() if at != former[now[name] - 1]
    }
    require_true(moved == line.moved, "line misstates its moves")


def violated_by_line(problem: Problem, terms: LineTerms, line: Line) -> tuple[Condition, ...]:
    """Cite the conditions and rules that a line breaks, and its overloads.

    Raises EngineError if the line's fields disagree with each other.
    """
    station = {name: at for at, names in enumerate(line.stations, 1) for name in names}
    counts = (len(problem.names), len(line.sequence), sum(map(len, line.stations)))
    whole = len(set(counts)) == 1 and station.keys() == set(line.sequence) == set(problem.names)
    require_true(whole, "line does not hold each task once")
    _require_shape(terms, line, station)
    require_true(terms.cycle in (None, line.cycle), "line misstates its cycle time")
    require_true(line.is_detailed == terms.is_detailed, "line misstates its kind")
    if terms.is_detailed:
        return (*_detailed_faults(problem, terms, line, station), *_too_long(terms, line))
    staffed = min(line.workers) >= 1 and bool(line.stations[-1])
    require_true(staffed, "line miscounts its stations")
    require_true(line.loads == _loads(line, terms.times), "line misstates its loads")
    own = {key: _loads(line, variant.times) for key, variant in terms.variants.items()}
    require_true(own == line.variant_loads, "line misstates its variants' loads")
    _require_placements(terms, line, station)
    label = partial(label_of, line)
    broken = [fault for rule in terms.rules for fault in _broken(rule, station, label)]
    broken += [*_overloads(terms, line), *_too_long(terms, line)]
    return (*violated_by_sequence(problem, line.sequence), *broken)


def _detailed_faults(
    problem: Problem, terms: LineTerms, line: Line, station: Mapping[str, int]
) -> Iterator[Condition]:
    """A pin speaks of a station, and any other rule of a workplace."""
    require_true_workplaces(terms, line)
    before, places = order_of_line(line), line.workplaces
    for condition in problem.conditions:
        if not holds(condition.formula, lambda atom, _: isinstance(atom, Before) and before(*atom)):
            yield condition
    place = {name: at for at, each in enumerate(places) for name in each.tasks}
    for rule in terms.rules:
        if rule.kind == "station":
            yield from _broken(rule, station, partial(label_of, line))
        elif not rule.variant:
            yield from _broken(rule, place, lambda at: place_label(line, places[at]))
    yield from workplace_faults(terms, line)


def _require_shape(terms: LineTerms, line: Line, station: Mapping[str, int]) -> None:
    turn = len(line.sequence) - len(line.return_leg)
    out, back = ([station[name] for name in leg] for leg in (line.sequence[:turn], line.return_leg))
    require_true(
        line.shape == terms.shape
        and line.sequence[turn:] == line.return_leg
        and (line.shape == "u" or not back)
        and all(a <= b for a, b in pairwise(out))
        and all(a >= b for a, b in pairwise(back))
        and tuple(sorted(line.sequence, key=station.__getitem__))
        == tuple([name for names in line.stations for name in names]),
        "sequence does not pass its stations in order",
    )
    require_true(len(line.workers) == len(line.stations), "line miscounts its stations")


def _require_placements(terms: LineTerms, line: Line, station: Mapping[str, int]) -> None:
    first_worker, back = [1, *[1 + n for n in accumulate(line.workers)]], set(line.return_leg)
    busy: dict[int, Number] = {}
    stated = [(p.task, p.station, p.worker, p.start, p.returning) for p in line.placements]
    derived = []
    for name in line.sequence:
        at = station[name]
        derived.append((name, at, first_worker[at - 1], start := busy.get(at, 0), name in back))
        busy[at] = start + terms.times[name]
    require_true(stated == derived, "line misstates its placements")


def _loads(line: Line, times: Mapping[str, Number]) -> tuple[Number, ...]:
    return tuple([sum([times[name] for name in names]) if names else 0 for names in line.stations])


def _overloads(terms: LineTerms, line: Line) -> Iterator[CitedRule]:
    cycle = line.cycle or 0
    for at, (load, count) in enumerate(zip(line.loads, line.workers), 1):
        if count > terms.parallel:
            place = f"station {label_of(line, at)}"
            yield cite(f"{place} has {count} workers, but may have {terms.parallel}", place=place)
        if load and load > count * cycle:
            place = f"station {label_of(line, at)}"
            allowed = f"the cycle time of {spell_rounded(cycle)}"
            allowed = allowed if count == 1 else f"{count} times {allowed}"
            text = f"overload: {place} has a load of {spell_rounded(load)}, above {allowed}"
            yield cite(text, place=place)


def _too_long(terms: LineTerms, line: Line) -> Iterator[CitedRule]:
    if terms.stations is not None and (size := _size(terms, line)) > terms.stations:
        noun = "workers" if terms.parallel > 1 else "stations"
        text = f"too many {noun}: the line has {size}, but may have {terms.stations}"
        yield cite(text, place="the line")


def _broken(rule: StationRule, station: Mapping[str, int], label: Label) -> Iterator[CitedRule]:
    """A statement is cited once, in its own words; a column by a cell, with what is wrong."""
    placed: dict[int, list[Member]] = {}
    for member in rule.members:
        placed.setdefault(station[member.task], []).append(member)
    for member, fault in _FAULTS[rule.kind](rule, dict(sorted(placed.items())), label):
        if member.cited == rule.cited:
            yield rule.cited
            return
        yield member.cited.replace(text=f"{rule.cited.text}: {fault}")


def _names(members: Sequence[Member]) -> str:
    return join_names([spell_name(member.task) for member in members])


def _together(rule: StationRule, placed: Placed, label: Label) -> Faults:
    if len(placed) > 1:
        spread = [f"{_names(members)} at station {label(at)}" for at, members in placed.items()]
        yield min(placed.values(), key=len)[0], join_names(spread, joint="; ")


def _apart(rule: StationRule, placed: Placed, label: Label) -> Faults:
    for at, members in placed.items():
        if len(members) > 1:
            yield members[1], f"{_names(members)} share station {label(at)}"


def _station(rule: StationRule, placed: Placed, label: Label) -> Faults:
    for at, members in placed.items():
        for member in members:
            if not any(first <= at <= last for first, last in member.value):
                ranges = [" to ".join(map(label, dict.fromkeys(ends))) for ends in member.value]
                wanted = " or ".join(ranges)
                yield member, f"{_names([member])} is at station {label(at)}, not {wanted}"


def _zone(rule: StationRule, placed: Placed, label: Label) -> Faults:
    for at, members in placed.items():
        counts = Counter(member.value for member in members)
        if len(counts) > 1:
            mixed = [
                f"{z} ({_names([m for m in members if m.value == z])})" for z in list(counts)[:4]
            ]
            rarest = min(members, key=lambda member: counts[member.value])
            yield rarest, f"station {label(at)} mixes {' and '.join(mixed)}"


def _limit(rule: StationRule, placed: Placed, label: Label) -> Faults:
    for at, members in placed.items():
        if (total := sum([member.value for member in members])) > rule.most:
            largest = max(members, key=lambda member: member.value)
            yield largest, f"station {label(at)} has {spell_rounded(total)} ({_names(members)})"


_FAULTS: dict[str, Callable[[StationRule, Placed, Label], Faults]] = {
    "together": _together,
    "apart": _apart,
    "station": _station,
    "zone": _zone,
    "limit": _limit,
}
