"""Setups in a CP-SAT model: the tasks of each workplace form a circuit in their order of work."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from cpplan.base.budget import OutOfMemory
from cpplan.domain.line.setups import KeySetup, Setups
from cpplan.shop.lines.cpsat.clock import Clock
from cpplan.shop.lines.cpsat.model import LineModel
from cpplan.shop.lines.detailed.details import Pair
from cpplan.shop.lines.graph import LineGraph

#: The most pairs of tasks that may follow each other.
_MOST_PAIRS = 60_000


class Circuits:
    """`next[a, b]` has b straight after a, and `wrap[a, b]` has a last and b first.

    `total` is the time of all setups, in steps of the clock. Raises OutOfMemory for too many pairs.
    """

    def __init__(
        self, line: LineModel, clock: Clock, setups: Setups[int], graph: LineGraph
    ) -> None:
        """The `graph` has arcs that every line follows."""
        self.line, self.clock, self.setups, model = line, clock, setups, line.model
        size = len(clock.start)
        self.next: dict[Pair, Any] = {}
        self.wrap: dict[Pair, Any] = {}
        for literals, pair in self._possible(graph):
            literals[pair] = model.new_bool_var("")
            if len(self.next) + len(self.wrap) > _MOST_PAIRS:
                raise OutOfMemory
        self.is_first, self._is_last = ([model.new_bool_var("") for _ in range(size)] for _ in "12")
        for end, ends in enumerate((self._is_last, self.is_first)):
            for literals, is_set in ((self.wrap, False), (self.next, True)):
                own = [[each if is_set else ~each] for each in ends]
                for pair, literal in literals.items():
                    own[pair[end]].append(literal)
                for each in own:
                    model.add_exactly_one(each)
        #: For each task, the changes of KEY just before it, and those after it if it is the last.
        self._before: list[Any] = [0] * size
        self._after: list[Any] = [0] * size
        for key in setups.by_key:
            self._count_changes(key)
        self._keep_times()
        terms = [(x, clock.steps(setups.forward.get(pair, 0))) for pair, x in self.next.items()]
        terms += [(x, clock.steps(setups.back.get(pair, 0))) for pair, x in self.wrap.items()]
        self.total = line.weighted_sum(terms) + sum(self._before) + sum(self._after)

    def _possible(self, graph: LineGraph) -> Iterator[tuple[dict[Pair, Any], Pair]]:
        """Leave out the pairs that the stations, the sides, the times or the arcs rule out."""
        line, clock, details = self.line, self.clock, self.clock.details
        windows, sides = list(line.windows.values()), details.sides or {}
        times = list(map(clock.steps, details.least_times))
        above = graph.ancestors
        # On a U or with two sides, the tasks between two others may be at another workplace.
        is_serial = details.sides is None and not line.instance.u_shaped
        below = graph.descendants if is_serial else [0] * len(times)
        for a, (first, last) in enumerate(windows):
            line.budget.check()
            for b, (low, high) in enumerate(windows):
                if (
                    low <= last
                    and first <= high
                    and sides.get(a, sides.get(b)) == sides.get(b, sides.get(a))
                ):
                    room = clock.span - times[a] - times[b] * (a != b)
                    fits = clock.steps(self.setups.forward.get((a, b), 0)) <= room
                    if fits and a != b and not (above[a] >> b & 1 or below[a] & above[b]):
                        yield self.next, (a, b)
                    if (
                        clock.steps(self.setups.back.get((a, b), 0)) <= room
                        and not above[b] >> a & 1
                    ):
                        yield self.wrap, (a, b)

    def _count_changes(self, key: KeySetup[int]) -> None:
        """Follow the value that the worker holds, which is 0 until a task has needed one."""
        model, tasks = self.line.model, range(len(self._before))
        codes = {value: at for at, value in enumerate(dict.fromkeys(key.values.values()), 1)}
        if len(codes) < 2 or not (time := self.clock.steps(key.time)):
            return
        held = [model.new_int_var(0, len(codes), "") for _ in tasks]
        opening = [model.new_int_var(0, len(codes), "") for _ in tasks]
        after: list[Any] = [codes[key.values[t]] if t in key.values else held[t] for t in tasks]
        for (a, b), literal in self.next.items():
            self.line.budget.check()
            model.add(held[b] == after[a]).only_enforce_if(literal)
            model.add(opening[b] == opening[a]).only_enforce_if(literal)
        for task in tasks:
            model.add(held[task] == 0).only_enforce_if(self.is_first[task])
            changes_back = model.new_bool_var("")
            model.add(after[task] == opening[task]).only_enforce_if(
                [self._is_last[task], ~changes_back]
            )
            self._after[task] += time * changes_back
            if task in key.values:
                opens, keeps, changes = (model.new_bool_var("") for _ in "123")
                model.add_exactly_one([opens, keeps, changes])
                model.add(held[task] == 0).only_enforce_if(opens)
                model.add(opening[task] == after[task]).only_enforce_if(opens)
                model.add(held[task] == after[task]).only_enforce_if(keeps)
                model.add(held[task] > 0).only_enforce_if(changes)
                self._before[task] += time * changes

    def _keep_times(self) -> None:
        """Two tasks in a row share a workplace, and the second waits for its setup."""
        line, clock, model, names = self.line, self.clock, self.line.model, self.line.instance.names

        def start(task: int) -> Any:
            return clock.start[task] - clock.offset(task) if line.back else clock.start[task]

        for literals, setup, cycles in self._kinds():
            for (a, b), literal in literals.items():
                line.budget.check()
                ready = start(a) + clock.time[a] + setup(a, b) - cycles * clock.span
                model.add(start(b) >= ready).only_enforce_if(literal)
                model.add(line.workplace[names[a]] == line.workplace[names[b]]).only_enforce_if(
                    literal
                )
        for (a, b), literal in self.next.items():
            clock.rank_in_order(a, b, literal)
            if line.back:
                model.add_bool_or([~literal, ~line.back[names[a]], line.back[names[b]]])
        for task, is_first in enumerate(self.is_first) if not clock.details.is_timed else ():
            model.add(clock.start[task] == clock.offset(task)).only_enforce_if(is_first)

    def _kinds(self) -> list[tuple[dict[Pair, Any], Callable[[int, int], Any], int]]:
        """List the pairs on one unit and those between two, with their setup and their cycles."""
        steps, (forward, back, _) = self.clock.steps, self.setups
        return [
            (self.next, lambda a, b: steps(forward.get((a, b), 0)) + self._before[b], 0),
            (self.wrap, lambda a, b: steps(back.get((a, b), 0)) + self._after[a], 1),
        ]

    def by_workplace(self, places: Sequence[Mapping[int, Any]]) -> dict[int, Any]:
        """Give the time of each workplace's setups. `places` has each task's literals for them."""
        model, span = self.line.model, self.clock.span
        so_far = [model.new_int_var(0, span, "") for _ in places]
        for literals, setup, cycles in self._kinds():
            for (a, b), literal in literals.items():
                self.line.budget.check()
                before = 0 if cycles else so_far[a]
                model.add(so_far[b] >= before + setup(a, b)).only_enforce_if(literal)
        totals: dict[int, Any] = {}
        for task, own in enumerate(places):
            for place, literal in own.items():
                if place not in totals:
                    totals[place] = model.new_int_var(0, span, "")
                model.add(totals[place] >= so_far[task]).only_enforce_if(literal)
        return totals
