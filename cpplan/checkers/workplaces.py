"""The independent check of a line with two sides, unattended time, setups or named staff.

A field that contradicts another raises EngineError. A fault that a user's line may have is cited.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from cpplan.base.numbers import Number, ratio, spell_rounded
from cpplan.base.wording import counted, join_names
from cpplan.checkers.claims import require_true
from cpplan.domain.line.placement import Placement, Workplace
from cpplan.domain.line.staff import Person
from cpplan.domain.line.terms import CitedRule, LineTerms, cite
from cpplan.domain.tokens import spell_name
from cpplan.results.line import Line, label_of, place_label


def order_of_line(line: Line) -> Callable[[str, str], bool]:
    """Give the test of whether `a -> b` is true on this line.

    It is if a comes before b in the sequence, and has ended by the unit's clock as b starts. Work
    that runs past the cycle is a fault of its own, and does not count against later stations.
    """
    rank = {name: at for at, name in enumerate(line.sequence)}
    if not any(each.side or each.unattended for each in line.placements):
        return lambda a, b: rank[a] < rank[b]
    placed, cycle = {each.task: each for each in line.placements}, line.cycle or 0

    def before(a: str, b: str) -> bool:
        first, then = placed[a], placed[b]
        done, cycles = first.start + first.time, then.station - first.station
        done = min(done, cycle) if cycles else done
        return rank[a] < rank[b] and done + first.unattended <= cycles * cycle + then.start

    return before


def require_true_workplaces(terms: LineTerms, line: Line) -> None:
    """Raise EngineError unless the placements, workplaces and loads all say the same."""
    placed = {each.task: each for each in line.placements}
    require_true(
        tuple([each.task for each in line.placements]) == line.sequence
        and tuple([each.task for each in line.placements if each.returning]) == line.return_leg
        and all(placed[n].station == at for at, own in enumerate(line.stations, 1) for n in own)
        and {each.side for each in line.placements}
        <= ({None} if terms.sides is None else {"left", "right"})
        and all(
            each.unattended == (terms.unattended or {}).get(n, 0) for n, each in placed.items()
        ),
        "line misstates its placements",
    )
    clock = [(each.station, each.start) for each in line.placements]
    require_true(not terms.is_timed or clock == sorted(clock), "sequence is not in order of time")
    expected = [
        (at, side, tasks)
        for at, names in enumerate(line.stations, 1)
        for side in (None, "left", "right")
        if (tasks := tuple([name for name in names if placed[name].side == side]))
    ]
    stated = [(place.station, place.side, place.tasks) for place in line.workplaces]
    require_true(stated == expected, "line misstates its workplaces")
    people, earlier = {person.name: person for person in terms.staff or ()}, 0
    for place in line.workplaces:
        own = [placed[name] for name in place.tasks]
        require_true(
            place.workers >= 1
            and len(place.staff) in (0, place.workers * (terms.staff is not None))
            and all(earlier < each.worker <= earlier + place.workers for each in own),
            "line miscounts its workers",
        )
        _require_times(terms, place, own, [people.get(name) for name in place.staff] or [None])
        earlier += place.workers

    def totals(amounts: Iterable[Number]) -> tuple[Number, ...]:
        sums: list[Number] = [0] * len(line.stations)
        for place, amount in zip(line.workplaces, amounts):
            sums[place.station - 1] += amount
        return tuple(sums)

    places = line.workplaces
    require_true(line.workers == totals(p.workers for p in places), "line miscounts its workers")
    require_true(line.loads == totals(p.load for p in places), "line misstates its loads")
    variants = {key: totals(p.variant_loads[key] for p in places) for key in terms.variants}
    require_true(line.variant_loads == variants, "line misstates its variants' loads")


def _require_times(
    terms: LineTerms, place: Workplace, own: Sequence[Placement], crew: Sequence[Person | None]
) -> None:
    tasks, setups = place.tasks, _setups(terms, place.tasks)
    require_true([each.setup for each in own] == setups, "line misstates its setups")
    times = [[(who.times if who else {}).get(n, terms.times[n]) for n in tasks] for who in crew]
    stated, slowest = [each.time for each in own], max(map(sum, times))
    require_true(stated in times and sum(stated) == slowest, "line misstates its tasks' times")
    require_true(place.load == slowest + sum(setups), "line misstates its loads")
    loads = {
        key: sum(setups) + max(_scaled(terms, tasks, each, variant.times) for each in times)
        for key, variant in terms.variants.items()
    }
    require_true(place.variant_loads == loads, "line misstates its variants' loads")
    is_in_turn = all(a.start + a.time + b.setup <= b.start for a, b in pairwise(own))
    require_true(own[0].start >= 0 and is_in_turn, "worker does two things at once")


def _scaled(
    terms: LineTerms, tasks: Sequence[str], own: Sequence[Number], variant: Mapping[str, Number]
) -> Number:
    """Add up a variant's times, each scaled as the worker's `own` time is to the usual one."""
    usual = terms.times
    return sum(ratio(variant[n] * t, usual[n]) if usual[n] else t for n, t in zip(tasks, own))


def _setups(terms: LineTerms, tasks: Sequence[str]) -> list[Number]:
    """Follow a worker through one unit and on to the next, and list the setup before each task."""
    gaps: list[Number] = [0] * len(tasks)
    if terms.setups is None:
        return gaps
    for at, task in enumerate(tasks):
        pairs = terms.setups.forward if at else terms.setups.back
        gaps[at] += pairs.get((tasks[at - 1], task), 0)
    for time, values in terms.setups.by_key:
        in_hand = first = next((values[task] for task in tasks if task in values), None)
        for at, task in enumerate(tasks):
            if values.get(task, in_hand) != in_hand:
                gaps[at] += time
                in_hand = values[task]
        if in_hand != first:
            gaps[0] += time
    return gaps


def workplace_faults(terms: LineTerms, line: Line) -> Iterator[CitedRule]:
    """Cite what is wrong with the sides, the times and the people of a line."""
    placed = {each.task: each for each in line.placements}
    people = {person.name: person for person in terms.staff or ()}
    peaks = [rule for rule in terms.rules if rule.variant]
    for place in line.workplaces:
        where = f"station {place_label(line, place)}"
        own = [placed[name] for name in place.tasks]
        faults = [*_wrong_sides(terms, own, where), *_overruns(terms, line, place, own, where)]
        faults += [
            f"{rule.cited.text}: {where} has {spell_rounded(place.variant_loads[rule.variant])}"
            for rule in peaks
            if place.variant_loads[rule.variant] > rule.most
        ]
        if terms.staff is not None:
            faults += _unfit_staff(people, line, place, where)
        yield from [cite(fault, place=where) for fault in faults]
    counts = Counter(name for place in line.workplaces for name in place.staff)
    for name in [name for name, count in counts.items() if count > 1]:
        places = [place_label(line, p) for p in line.workplaces for n in p.staff if n == name]
        text = f"staff: {name} has more than one place, at stations {join_names(places)}"
        yield cite(text, place=f"station {places[1]}")


def _wrong_sides(terms: LineTerms, own: Sequence[Placement], where: str) -> Iterator[str]:
    for each in own:
        if (wanted := (terms.sides or {}).get(each.task, each.side)) != each.side:
            yield f"wrong side: {spell_name(each.task)} needs the {wanted}, but is at {where}"


def _overruns(
    terms: LineTerms, line: Line, place: Workplace, own: Sequence[Placement], where: str
) -> Iterator[str]:
    cycle, count, first, last = line.cycle or 0, place.workers, own[0], own[-1]
    allowed = f"the cycle time of {spell_rounded(cycle)}"
    allowed = allowed if count == 1 else f"{count} times {allowed}"
    end, name = last.start + last.time, spell_name(last.task)
    if count > terms.parallel:
        yield f"{where} has {count} workers, but may have {terms.parallel}"
    if place.load > count * cycle:
        yield f"overload: {where} has a load of {spell_rounded(place.load)}, above {allowed}"
    elif end > count * cycle:
        yield f"overrun: {where} waits, so {name} ends at {spell_rounded(end)}, past {allowed}"
    elif (span := end + first.setup - first.start) > count * cycle:
        needs = f"needs {spell_rounded(span)} with its waiting and the setup for the next unit"
        yield f"overrun: {where} {needs}, above {allowed}"
    left = (len(line.stations) - place.station + 1) * cycle
    for each in own:
        if each.unattended and (late := each.start + each.time + each.unattended - left) > 0:
            runs = f"still has {spell_rounded(late)} to run as the unit leaves"
            length = counted(len(line.stations), "station")
            yield f"unfinished: {spell_name(each.task)} at {where} {runs} a line of {length}"


def _unfit_staff(
    people: Mapping[str, Person], line: Line, place: Workplace, where: str
) -> Iterator[str]:
    if not place.staff:
        yield f"staff: nobody is left who can take {where}"
    for name in place.staff:
        if (person := people.get(name)) is None:
            yield f"staff: {name} is at {where}, but is not among those present"
            continue
        if unable := [spell_name(task) for task in place.tasks if task not in person.times]:
            yield f"staff: {name} at {where} cannot do {join_names(unable)}"
        if person.stations and not any(a <= place.station <= b for a, b in person.stations):
            ranges = [[label_of(line, at) for at in dict.fromkeys(r)] for r in person.stations]
            wanted = " or ".join(" to ".join(ends) for ends in ranges)
            yield f"staff: {name} is at {where}, but may only work at {wanted}"
