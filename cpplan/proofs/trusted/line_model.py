"""The lines that a claim denies, in whole numbers, and the stations that are open to each task."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from math import ceil, floor
from typing import Any, NamedTuple

from cpplan.base.budget import Budget
from cpplan.base.numbers import Number, common_scale
from cpplan.base.record import Record, fields_of
from cpplan.domain.formula import And, Before
from cpplan.domain.line.terms import LineTerms
from cpplan.domain.problem import Problem
from cpplan.proofs.trusted.fields import Unsupported

#: The fields whose meaning for a line is known here, or that have none. Any other must be unset.
_KNOWN = {
    "Problem": "tasks conditions resources cycle source notes rules changeovers stations cad "
    "unread settings strict directions cad_attributes",
    "LineSettings": "cycle demand available stations parallel shape together apart pin zones "
    "limits variants peak",
    "LineTerms": "settings times rules variants notes",
    "StationRule": "kind members cited most variant",
}
_RULE_KINDS = ("together", "apart", "station", "zone", "limit")
MOST_PARALLEL = 1000
#: About so many ancestors, of all tasks together, are kept in memory.
_MOST_ANCESTORS = 10_000_000
#: The first and the last station that each task may have.
Windows = dict[str, tuple[int, int]]


def require_known(problem: Problem, terms: LineTerms) -> None:
    """Refuse a line of which anything is asked that this module would pass over."""
    if terms.is_detailed:
        features = {"two sides": terms.sides, "unattended time": terms.unattended}
        asked = {**features, "setups": terms.setups, "named staff": terms.staff}
        listed = " and ".join([name for name, own in asked.items() if own is not None])
        raise Unsupported(f"proofs do not cover lines with {listed}")
    records: list[Record] = [problem, terms.settings, terms, *terms.rules]
    for record in records:
        known = _KNOWN.get(type(record).__name__, "").split()
        for name, value in fields_of(record).items():
            if value and name not in known:
                raise Unsupported(f"proofs do not cover lines with `{name}`")
    for kind in [rule.kind for rule in terms.rules if rule.kind not in _RULE_KINDS]:
        raise Unsupported(f"proofs do not cover rules of the kind `{kind}`")
    if terms.shape not in ("straight", "u"):
        raise Unsupported(f"proofs do not cover lines of the shape `{terms.shape}`")


class Resource(NamedTuple):
    """What tasks take of something, and what a station has of it with 1, 2, ... workers."""

    amounts: dict[str, int]
    capacities: list[int]


class LineModel:
    """The lines with at most so many `workers`, at this `cycle` or if `strict` at a shorter one.

    None sets no limit. Only the `kept` tasks are placed, which can only allow more lines.
    """

    def __init__(
        self,
        problem: Problem,
        terms: LineTerms,
        kept: Iterable[str],
        workers: int | None,
        cycle: Number | None,
        strict: bool = False,
    ) -> None:
        self.problem, self.u_shaped = problem, terms.shape == "u"
        self.tasks = dict.fromkeys(kept)
        self.pins: list[tuple[str, Sequence[tuple[int, int]]]] = []
        self.together: list[list[str]] = []
        self.zones: list[dict[str, Any]] = []
        limits: list[tuple[Mapping[str, Number], Number]] = []
        for rule in terms.rules:
            members = [(m.task, m.value) for m in rule.members if m.task in self.tasks]
            if rule.kind == "station":
                self.pins += members
            elif rule.kind == "together":
                self.together.append([name for name, _ in members])
            elif rule.kind == "zone":
                self.zones.append(dict(members))
            elif rule.kind == "apart":
                limits.append(({name: 1 for name, _ in members}, 1))
            else:
                limits.append((dict(members), rule.most))
        # Past the last pin, a station without any of the kept tasks can be taken out of a line.
        last_pin = max([last for _, ranges in self.pins for _, last in ranges], default=0)
        self.stations = last_pin + len(self.tasks)
        self.workers = self.stations * terms.parallel
        if workers is not None:
            self.stations, self.workers = min(self.stations, workers), min(self.workers, workers)
        self.parallel = max(1, min(terms.parallel, self.workers)) if cycle is not None else 1
        if self.parallel > MOST_PARALLEL:
            raise Unsupported(f"proofs cover at most {MOST_PARALLEL:,} workers at a station")
        #: The first is time. Without a cycle time, no task takes any of it.
        self.resources = [Resource({}, [0] * self.parallel)]
        if cycle is not None:
            times, scale = _whole({name: terms.times[name] for name in self.tasks})
            totals = [cycle * scale * count for count in range(1, self.parallel + 1)]
            self.resources = [
                Resource(times, [ceil(t) - 1 if strict else floor(t) for t in totals])
            ]
        for amounts, most in limits:
            whole, scale = _whole(amounts)
            self.resources.append(Resource(whole, [floor(most * scale)] * self.parallel))

    @property
    def is_serial(self) -> bool:
        """Whether the line is straight and each station has one worker."""
        return self.parallel == 1 and not self.u_shaped

    def pinned_windows(self) -> Windows:
        windows = dict.fromkeys(self.tasks, (1, self.stations))
        for name, ranges in self.pins:
            first, last = min([a for a, _ in ranges]), max([b for _, b in ranges])
            windows[name] = max(windows[name][0], first), min(windows[name][1], last)
        return windows

    def windows(self) -> Windows:
        """Narrow the pins' windows by the chains of tasks that must come before and after each."""
        windows, (times, (cycle, *_)) = self.pinned_windows(), self.resources[0]
        if not self.is_serial or cycle <= 0:
            return windows
        formulas, arcs = [condition.formula for condition in self.problem.conditions], []
        while formulas:
            formula = formulas.pop()
            if isinstance(formula, And):
                formulas += formula.parts
            elif isinstance(formula, Before) and all(name in self.tasks for name in formula):
                arcs.append((formula.first, formula.then))
        end = self.stations + 1
        firsts = {name: first for name, (first, _) in windows.items()}
        from_end = {name: end - last for name, (_, last) in windows.items()}
        try:
            firsts = _earliest(firsts, arcs, times, cycle)
            from_end = _earliest(from_end, [(b, a) for a, b in arcs], times, cycle)
        except CycleError:
            return windows
        return {name: (firsts[name], end - from_end[name]) for name in windows}


def _whole(amounts: Mapping[str, Number]) -> tuple[dict[str, int], int]:
    scale = common_scale(amounts.values())
    return {name: int(amount * scale) for name, amount in amounts.items()}, scale


def _earliest(
    firsts: dict[str, int], arcs: Collection[tuple[str, str]], times: Mapping[str, int], cycle: int
) -> dict[str, int]:
    """Raise each task's first station by the work that must be done before it.

    Follow one unit, which enters station k at the time (k - 1) * cycle. Its tasks are done one at a
    time, and none runs from one station into the next. A task's ancestors end soonest if they are
    done in the order of their own earliest starts.
    """
    before: dict[str, list[str]] = {name: [] for name in firsts}
    for a, b in arcs:
        before[b].append(a)
    ancestors: dict[str, set[str]] = {}
    starts: dict[str, int] = {}
    raised = {}
    for name in TopologicalSorter(before).static_order():
        Budget.current().check()
        ancestors[name] = set(before[name]).union(*[ancestors[a] for a in before[name]])
        if len(ancestors[name]) * len(ancestors) > _MOST_ANCESTORS:
            raise Unsupported("the chains of tasks are too long to follow")
        clock = 0
        for other in sorted(ancestors[name], key=starts.__getitem__):
            clock = max(clock, starts[other]) + times[other]
        clock = max(clock, (firsts[name] - 1) * cycle)
        if clock % cycle + times[name] > cycle:
            clock += -clock % cycle
        starts[name] = clock
        raised[name] = max(firsts[name], -(-(clock + times[name]) // cycle))
    return raised
