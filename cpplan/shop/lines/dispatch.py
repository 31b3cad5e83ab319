"""Which searches balance a line, by the kind of its conditions and rules."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from functools import cached_property, partial
from itertools import count
from random import Random

from cpplan.base.budget import Budget, OutOfMemory
from cpplan.base.errors import LimitError
from cpplan.base.lazy import Lazy
from cpplan.base.search.turns import ENDLESS, SECOND, Rounds, Turn, take_turns
from cpplan.domain.order import Order
from cpplan.domain.rules import Rules
from cpplan.engines.feasibility import find_first_plan
from cpplan.shop.kernels import Compilation
from cpplan.shop.lines.beam.course import Course
from cpplan.shop.lines.beam.passes import INTERPRETED
from cpplan.shop.lines.beam.widening import Widening
from cpplan.shop.lines.best_first.narrowing import MOST_TASKS, Narrowing
from cpplan.shop.lines.branching import branch_on_choices
from cpplan.shop.lines.conditions import LineConditions
from cpplan.shop.lines.graph import LineGraph
from cpplan.shop.lines.incumbent import LineIncumbent
from cpplan.shop.lines.repair import repair, sequence_near_home
from cpplan.shop.lines.spec import LineSpec, Target

#: The work after which the beam's kernel is compiled, and all that starts with slow imports joins.
_LONG = SECOND * 2 // 3
#: The most tries to mend a line by chains of moves.
_REPAIRS = 300
_KERNEL = "cpplan.shop.lines.beam.layers:expand"

_narrow_with_cpsat = Lazy("cpplan.shop.lines.cpsat.narrowing:narrow_with_cpsat")


class LineSearch:
    """The searches for lines of one spec, under rules without negation.

    The station searches read graphs. Where a graph holds the whole of the conditions, they give
    lines and bounds. Otherwise a restricted graph gives lines, and a relaxed one gives bounds.
    One that `is_late`, after many like it, takes the compiled kernel for all but its first round.
    """

    def __init__(self, rules: Rules, spec: LineSpec, budget: Budget, is_late: bool = False) -> None:
        self.rules, self.spec, self.is_late = rules, spec, is_late
        self.conditions = LineConditions(rules, spec.times, budget)
        self._chance = Random(budget.seed)
        self._relaxed: list[LineGraph] = []
        self._whole: list[LineGraph] = []
        self._sequence: list[int] = []

    def begin(self, incumbent: LineIncumbent, budget: Budget) -> bool:
        """Offer a first line, and say whether any sequence is feasible. Raises OutOfTime."""
        conditions = self.conditions
        for mirrored in (False, True):
            budget.check()
            self._relaxed.append(graph := conditions.relaxed(mirrored))
            if conditions.is_whole(graph):
                self._whole.append(graph)
                if not self._sequence:
                    self._sequence = graph.as_line([graph.order])[0]
                    incumbent.offer_sequence(self._sequence)
        if not self._sequence:
            if (found := find_first_plan(self.rules, budget)).status == "infeasible":
                return False
            names = Order(list(self.rules.tasks), found.arcs).sequence
            self._sequence = [conditions.number[name] for name in names]
            incumbent.offer_sequence(self._sequence)
        return True

    def close(self, incumbent: LineIncumbent, budget: Budget, work: int | None = None) -> None:
        """Let the searches take turns until the incumbent is closed, or `work` is spent.

        A fixed amount of work goes to those that need no library. Raises OutOfTime or
        OutOfMemory; the incumbent then holds what is known.
        """
        meter = budget.with_work(ENDLESS if work is None else work)
        with Compilation(_KERNEL) as compilation:
            for _ in self._rounds(incumbent, meter, compilation if work is None else None, True):
                pass

    def with_spec(self, spec: LineSpec) -> LineSearch:
        """Make the searches for the same tasks and conditions on another kind of line."""
        other = copy(self)
        other.spec = spec
        vars(other).pop("_relaxed_courses", None)
        return other

    def restricted(self, incumbent: LineIncumbent, mirrored: bool, options: bool) -> LineGraph:
        """Draw a graph whose lines are all feasible, and which allows the line in hand."""
        sequence = incumbent.line.sequence if incumbent.line else self._sequence
        return self.conditions.restricted(mirrored, sequence, self._chance, options)

    def _rounds(
        self, incumbent: LineIncumbent, meter: Budget, compilation: Compilation | None, top: bool
    ) -> Rounds:
        spec, whole = self.spec, self._is_whole(incumbent)
        has_costs = incumbent.target(incumbent.high).has_costs
        plain = spec.is_plain and not has_costs
        if not (spec.is_plain or has_costs or incumbent.closed):
            self._offer_greedy(incumbent, meter)
        if len(spec.times) > MOST_TASKS:
            next(self._plain_rounds(incumbent, meter), None)
            if not incumbent.closed:
                raise OutOfMemory
        beam = self._beam_rounds(incumbent, meter, None if has_costs else compilation)
        best_first = self._plain_rounds(incumbent, meter)
        if plain:
            turns = [Turn(best_first, 2), Turn(beam, 4 if whole else 2, _LONG)]
        else:
            turns = [Turn(beam, 6 if whole else 2), Turn(best_first, 1, is_complete=False)]
        if incumbent.goal == "moves" and not spec.u_shaped:
            turns.insert(0, Turn(self._repair_rounds(incumbent, meter), 3, is_complete=False))
        if not whole:
            turns.append(Turn(self._branching_rounds(incumbent, meter, compilation), 2))
        if compilation and top and not (plain and whole):
            cpsat = self._cpsat_rounds(incumbent, meter)
            turns.append(Turn(cpsat, 4, 2 * _LONG if whole else _LONG // 3))
        return take_turns(turns, lambda: incumbent.closed, meter)

    def _offer_greedy(self, incumbent: LineIncumbent, meter: Budget) -> None:
        meter.spend(20 * len(self.spec.times))
        graph = self._forward_graph(incumbent)
        course = Course(graph, self.spec.replace(u_shaped=False))
        if not course.breaks_rules:
            incumbent.offer_built(partial(course.greedy_line, budget=meter))

    def _forward_graph(self, incumbent: LineIncumbent) -> LineGraph:
        forward = [graph for graph in self._whole if not graph.mirrored]
        return forward[0] if forward else self.restricted(incumbent, False, True)

    def _is_whole(self, incumbent: LineIncumbent) -> bool:
        """Can the beam read all the conditions for this question?"""
        if self.spec.u_shaped:
            return not self.conditions.choices
        numbered = self.spec.limits.ranges or incumbent.target(incumbent.high).moves is not None
        return any(not (graph.mirrored and numbered) for graph in self._whole)

    @cached_property
    def _relaxed_courses(self) -> list[Course]:
        if self.spec.u_shaped:
            return [Course(LineGraph(self.spec.times, self.conditions.arcs), self.spec)]
        return [Course(graph, self.spec) for graph in self._relaxed]

    def _beam_rounds(
        self, incumbent: LineIncumbent, meter: Budget, compilation: Compilation | None
    ) -> Rounds:
        whole, straight = self._is_whole(incumbent), not self.spec.u_shaped
        pairs = zip(self._relaxed_courses, self._relaxed)
        beam = Widening(
            [c for c, graph in pairs if not (whole and straight) or graph in self._whole]
        )
        work, effort, kernel = 0.0, 0, INTERPRETED
        while True:
            is_long = ENDLESS - meter.work + 4 * work > _LONG or (self.is_late and effort > 0)
            while compilation and kernel is INTERPRETED and is_long:
                if compiled := compilation.kernel(meter):
                    # A narrower pass would be over sooner than its tables are built.
                    kernel, effort = compiled, max(effort, 3)
                elif compilation.is_running and work > SECOND // 2:
                    meter.spend(SECOND // 10)  # a long round would keep the kernel waiting
                    yield
                else:
                    break
            work = meter.work
            for mirrored in () if whole else (False, straight):
                course = Course(self.restricted(incumbent, mirrored, straight), self.spec)
                with _taking(incumbent, copy(incumbent), lines=True) as own:
                    Widening([course]).run(own, effort, kernel, meter)
            with _taking(incumbent, copy(incumbent), lines=whole, bounds=True) as own:
                beam.run(own, effort, kernel, meter)
            work, effort = work - meter.work, effort + 1
            yield

    def _plain_rounds(self, incumbent: LineIncumbent, meter: Budget) -> Rounds:
        """A plain line may happen to keep the rules, and none that keeps them is better."""
        spec = self.spec
        is_bound = not (spec.u_shaped or spec.parallel > 1)
        too_long = incumbent.goal == "workers" and max(spec.times) > incumbent.given.cycle
        if incumbent.goal not in ("workers", "cycle") or too_long or (spec.limits and not is_bound):
            return
        if self._whole:
            yield from self._narrowing(self._whole, incumbent, meter, True, is_bound)
            return
        relaxed = self._narrowing(self._relaxed, incumbent, meter, False, is_bound)
        for effort in count():
            for mirrored in (False, True, False, True):
                graph = self.restricted(incumbent, mirrored, True)
                own = self._narrowing([graph], incumbent, meter, True, False)
                yield from (pause for _, pause in zip(range(2**effort), own))
                yield next(relaxed, None) if is_bound else None

    def _narrowing(
        self,
        graphs: Sequence[LineGraph],
        incumbent: LineIncumbent,
        meter: Budget,
        lines: bool,
        bounds: bool,
    ) -> Rounds:
        given = Target(incumbent.given.cycle, incumbent.given.workers)
        plain = LineIncumbent(self.spec.plain(), incumbent.goal, given)
        grain = self.spec.grain if incumbent.goal == "cycle" else 1
        narrowing = Narrowing(graphs, plain, meter)
        while True:
            plain.low = max(plain.low, incumbent.low // grain)
            plain.high = min(plain.high, -(-incumbent.high // grain))
            with _taking(incumbent, plain, lines, bounds):
                narrowing.run(8)
            if plain.closed:
                return
            yield

    def _repair_rounds(self, incumbent: LineIncumbent, meter: Budget) -> Rounds:
        spec, chance = self.spec, self._chance
        for _ in range(_REPAIRS):
            meter.spend(50 * len(spec.times))
            graph = self._forward_graph(incumbent)
            graph = self.conditions.restricted(
                False, sequence_near_home(graph, spec), chance, False
            )
            if line := repair(graph, spec, incumbent.given, chance, meter):
                incumbent.offer(line)
            yield

    def _branching_rounds(
        self, incumbent: LineIncumbent, meter: Budget, compilation: Compilation | None
    ) -> Rounds:
        def solve(rules: Rules, own: LineIncumbent) -> Rounds:
            search = LineSearch(rules, self.spec, meter, self.is_late)
            if search.begin(own, meter):
                yield from search._rounds(own, meter, compilation, False)

        return branch_on_choices(self.conditions, incumbent, solve, meter)

    def _cpsat_rounds(self, incumbent: LineIncumbent, meter: Budget) -> Rounds:
        for effort in count():
            seconds = 0.25 * 3**effort
            meter.spend(int(2 * seconds * SECOND))  # its deterministic seconds are long ones
            try:
                _narrow_with_cpsat(self.rules, self._relaxed_courses, incumbent, meter, seconds)
            except LimitError:  # the numbers are too large for it, but not for the others
                return
            yield


@contextmanager
def _taking(
    incumbent: LineIncumbent, related: LineIncumbent, lines: bool = False, bounds: bool = False
) -> Iterator[LineIncumbent]:
    """Take over the line or the bound that a search finds for a related question."""
    before = related.line
    try:
        yield related
    finally:
        if lines and related.line and related.line is not before:
            incumbent.offer(related.line)
        if bounds and related.low:
            incumbent.refute(related.low - 1)
