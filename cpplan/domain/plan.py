"""A precedence graph over tasks."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from cpplan.base.display import Displayed
from cpplan.base.graphs import bits
from cpplan.base.numbers import Number
from cpplan.domain.entities import Task, unknown_name
from cpplan.domain.formula import Arc
from cpplan.domain.order import Order

if TYPE_CHECKING:
    import networkx


class Plan(Displayed):
    """An acyclic set of arcs between tasks.

    Parameters
    ----------
    tasks : iterable of Task, or mapping of name to Task
        All the tasks, also those with no arc. The attribute is the mapping.
    arcs : iterable of (str, str)
        Each says that its first task precedes its second.

    Raises
    ------
    InputError
        If the arcs close a cycle or name an unknown task.

    Examples
    --------
    >>> import cpplan
    >>> plan = cpplan.Plan([cpplan.Task(name) for name in "abc"], [("a", "b"), ("b", "c")])
    >>> plan.precedes("a", "c"), plan.makespan
    (True, 3)
    """

    def __init__(self, tasks: Iterable[Task] | Mapping[str, Task], arcs: Iterable[Arc]) -> None:
        self.tasks: Mapping[str, Task] = (
            tasks if isinstance(tasks, Mapping) else {task.name: task for task in tasks}
        )
        self.arcs: tuple[Arc, ...] = tuple(dict.fromkeys([(arc[0], arc[1]) for arc in arcs]))
        try:
            self._order = Order(list(self.tasks), self.arcs)
        except KeyError as error:
            raise unknown_name("task", error.args[0], self.tasks) from None

    @property
    def reduced(self) -> tuple[Arc, ...]:
        """The transitive reduction: the arcs that no longer path implies."""
        return self._order.reduced

    @property
    def sequence(self) -> tuple[str, ...]:
        """One total order that follows the plan."""
        return tuple(self._order.sequence)

    def precedes(self, a: str, b: str) -> bool:
        """Is there a path from a to b?"""
        return self._order.precedes(a, b)

    def ancestors(self, name: str) -> tuple[str, ...]:
        """All tasks that precede this one."""
        order = self._order
        return tuple(order.sequence[at] for at in bits(order.ancestors[order.position[name]]))

    def descendants(self, name: str) -> tuple[str, ...]:
        """All tasks that follow this one."""
        order = self._order
        return tuple(order.sequence[at] for at in bits(order.descendants[order.position[name]]))

    @cached_property
    def start(self) -> Mapping[str, Number]:
        """Each task's earliest start."""
        order, tasks = self._order, self.tasks
        starts: list[Number] = []
        ends: list[Number] = []
        for name, sources in zip(order.sequence, order.direct):
            start: Number = 0
            for other in sources:
                if ends[other] > start:
                    start = ends[other]
            starts.append(start)
            ends.append(start + tasks[name].time)
        return dict(zip(order.sequence, starts))

    @cached_property
    def makespan(self) -> Number:
        """The length of the longest path, by the tasks' times."""
        tasks = self.tasks
        return max([start + tasks[name].time for name, start in self.start.items()], default=0)

    @cached_property
    def stages(self) -> tuple[tuple[str, ...], ...]:
        """The tasks in rounds: each stands in the first round after all that precede it."""
        order = self._order
        depth: list[int] = []
        for sources in order.direct:
            depth.append(max([depth[other] for other in sources], default=-1) + 1)
        stages: list[list[str]] = [[] for _ in range(max(depth, default=-1) + 1)]
        for name in self.tasks:
            stages[depth[order.position[name]]].append(name)
        return tuple(map(tuple, stages))

    def to_networkx(self) -> networkx.DiGraph:
        """Nodes carry `title`, `time` and the task's attributes. Arcs carry `reduced`."""
        import networkx

        graph = networkx.DiGraph()
        for name, task in self.tasks.items():
            graph.add_nodes_from([(name, {**task.attributes, "title": task.title})], time=task.time)
        reduced = set(self.reduced)
        graph.add_edges_from((*arc, {"reduced": arc in reduced}) for arc in self.arcs)
        return graph

    def __eq__(self, other: object) -> bool:
        same_tasks = isinstance(other, Plan) and self.tasks == other.tasks
        return same_tasks and isinstance(other, Plan) and set(self.arcs) == set(other.arcs)

    def __hash__(self) -> int:
        return hash(frozenset(self.arcs))

    def __repr__(self) -> str:
        return f"<Plan: {len(self.tasks)} tasks, {len(self.arcs)} arcs>"


def order_of(plan: Plan) -> Order:
    """The numbered form of a plan, for cpplan's own algorithms."""
    return plan._order
