"""What a line search is given, and how it says which requests it can take."""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum
from functools import cached_property
from typing import NamedTuple

from cpplan.base.budget import Budget
from cpplan.base.record import Record
from cpplan.base.search.turns import SECOND, Rounds, Turn
from cpplan.shop.lines.conditions import LineConditions
from cpplan.shop.lines.detailed.chains import timed_windows
from cpplan.shop.lines.graph import LineGraph
from cpplan.shop.lines.incumbent import Goal, LineIncumbent
from cpplan.shop.lines.instance import DETAILS, Feature, Target
from cpplan.shop.lines.ruled_graph import RuledGraph

#: Once a request has taken this much work, it is worth loading numba or CP-SAT for it.
LONG = SECOND * 2 // 3
#: The searches that prove keep bitsets of tasks for each task. Beyond this, those fill the memory.
MOST_TASKS = 20_000
#: Under rules, a line with more tasks than this is beyond the searches that prove.
LARGE = 400
#: Without these features, more lines are allowed. So a bound for those lines holds with them too.
_RESTRICTIONS = Feature.RULES | Feature.OTHER_RULES | Feature.COSTS | DETAILS & ~Feature.TWO_SIDED
#: Without these features, fewer lines are allowed. So each of those lines is feasible with them.
_FREEDOMS = Feature.PARALLEL


class Job(Record):
    """One request to the searches: they improve `incumbent`, and count their work on `meter`."""

    conditions: LineConditions
    incumbent: LineIncumbent
    meter: Budget
    #: This runs all searches on a job. A search that splits a request calls it for each part.
    solve: Callable[[Job], Rounds]
    #: Without this, no search loads numba or CP-SAT, whose time the count of work cannot predict.
    uses_libraries: bool = True
    #: This is set in one branch on the alternatives, where CP-SAT would repeat its own work.
    is_branch: bool = False
    #: This is set for a few stations of a longer line, which are not split into windows again.
    is_window: bool = False
    #: Set this when earlier jobs have run long enough to pay for loading the compiled kernel. The
    #: beam then uses it from its second round.
    wants_kernel: bool = False

    @cached_property
    def relaxed_graphs(self) -> list[RuledGraph]:
        """Graphs that allow every feasible line: one from each end, or one in all for a U."""
        instance = self.incumbent.instance
        if instance.u_shaped:
            return [RuledGraph(LineGraph(instance.times, self.conditions.arcs), instance)]
        return [RuledGraph(graph, instance) for graph in self.conditions.relaxed]

    @cached_property
    def has_exact_graph(self) -> bool:
        """Does one of the relaxed graphs hold all the conditions, and can it be searched?"""
        instance = self.incumbent.instance
        if instance.u_shaped:
            return not self.conditions.choices
        # Pins and moves speak of station numbers, which a search from the far end may not know.
        is_numbered = instance.limits.ranges or self.incumbent.target(0).moves is not None
        return any(not (graph.mirrored and is_numbered) for graph in self.conditions.exact)

    def leaves_to_heuristics(self) -> Callable[[], bool]:
        """Give a test for a search that proves. It says when that search should wait.

        On a large line with rules a round takes seconds, and a proof is out of reach. So once
        there is a line, the other searches have the first second for each hundred tasks.
        """
        incumbent, meter, size = self.incumbent, self.meter, len(self.conditions.times)
        is_large = size > LARGE and self.uses_libraries and incumbent.features
        is_alone = incumbent.features & (Feature.OTHER_RULES | Feature.OVERLAP)
        until = meter.work - size * SECOND // 100 if is_large and not is_alone else meter.work
        return lambda: incumbent.answer is not None and meter.work > until

    def windows(self, target: Target) -> list[tuple[int, int]]:
        """List each task's first and last station, as both ends see them; none if one has none."""
        instance = self.incumbent.instance
        stations, details = min(target.workers, instance.most_stations), instance.details
        windows = [(1, stations)] * len(instance.times)
        if details and details.is_timed:
            is_loose = details.overlap_scale and self.conditions.loosened
            graphs = (is_loose or self.conditions).relaxed
            windows = timed_windows(details, graphs, instance.limits.ranges, target.cycle, stations)
        for ruled in () if details and details.is_timed else self.relaxed_graphs:
            if not (own := ruled.windows(target)):
                return []
            seen = list(zip(*own))
            if ruled.graph.mirrored:
                seen = [(stations + 1 - last, stations + 1 - first) for first, last in seen]
            windows = [(max(a, c), min(b, d)) for (a, b), (c, d) in zip(windows, seen)]
        return windows if all(first <= last for first, last in windows) else []

    def restricted_graph(self, mirrored: bool, with_or_groups: bool = True) -> LineGraph:
        """Draw a graph whose lines are all feasible, and which allows the line in hand."""
        line = self.incumbent.answer
        return self.conditions.restricted(mirrored, line.sequence if line else None, with_or_groups)

    def forward_graph(self) -> LineGraph:
        """Give a graph from the start of the line whose lines are all feasible."""
        exact = [graph for graph in self.conditions.exact if not graph.mirrored]
        return exact[0] if exact else self.restricted_graph(False)


class Role(Enum):
    """What a search can do for a request."""

    SOLVES = "finds lines and proves bounds"
    BOUNDS = "proves bounds, and its lines are kept if they happen to be feasible"
    FINDS = "finds lines, and proves nothing"
    NONE = "cannot take the request"


class Search(NamedTuple):
    """A search, and the requests that it understands.

    `turn` starts it on a job that has none but these `features` and one of these `goals`. It gives
    None where the search has nothing to add. The search runs only on requests that have all it
    `needs`.
    """

    turn: Callable[[Job], Turn | None]
    features: Feature
    goals: tuple[Goal, ...] = ("workers", "cycle", "moves", "extra", "squares")
    proves: bool = True
    needs: Feature = Feature(0)

    def role(self, incumbent: LineIncumbent) -> Role:
        """Say what the search does for a request, once the features that it lacks are left out."""
        lacking = incumbent.features & ~self.features
        if incumbent.goal not in self.goals or self.needs not in incumbent.features:
            return Role.NONE
        if not lacking:
            return Role.SOLVES if self.proves else Role.FINDS
        if self.proves and lacking in _RESTRICTIONS:
            return Role.BOUNDS
        return Role.FINDS if lacking in _FREEDOMS else Role.NONE
