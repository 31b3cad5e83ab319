"""A graph to be drawn, before any layout or format."""

from __future__ import annotations

from cpplan.base.record import Record
from cpplan.domain.entities import Condition
from cpplan.views.pictures.looks import Box, Stroke
from cpplan.views.pictures.span import span


class Caption(Record):
    """What stands above a picture. `omissions` say what the picture leaves out."""

    title: str
    lines: tuple[str, ...] = ()
    omissions: tuple[str, ...] = ()

    @property
    def all_lines(self) -> tuple[str, ...]:
        return (*self.lines, *self.omissions)

    def omitting(self, note: str) -> Caption:
        return self.replace(omissions=(*self.omissions, note))

    def adding(self, *lines: str) -> Caption:
        return self.replace(lines=(*self.lines, *lines))


class Reason(Record):
    """A condition, and in `role` what it has to do with a node or an arc."""

    role: str
    condition: Condition


class Node(Record):
    """`name` is set in bold, above `lines`. `about` has the tasks and parts that pick this node.

    Nodes with the same `group` are framed together. `story` says in words what the node is.
    `mark` is set off below the lines, and `row` counts in the layout "rows" alone.
    A task of a plan has the tasks that it `waits` for and those that wait for it, its `followers`.
    """

    name: str
    look: Box
    lines: tuple[str, ...] = ()
    about: tuple[str, ...] = ()
    group: int | None = None
    story: str = ""
    reasons: tuple[Reason, ...] = ()
    mark: str = ""
    row: int = 0
    waits: tuple[str, ...] | None = None
    followers: tuple[str, ...] = ()


class Edge(Record):
    """`tail` and `head` are places in the diagram's nodes."""

    tail: int
    head: int
    look: Stroke
    label: str = ""
    story: str = ""
    reasons: tuple[Reason, ...] = ()


class Diagram(Record):
    """`legend` may explain more looks than occur.

    `layout` is "across", "down", "rows" or "spring".
    If the diagram has to be cut down, what is near the node `focus` stays.
    """

    caption: Caption
    nodes: tuple[Node, ...]
    edges: tuple[Edge, ...]
    legend: tuple[tuple[Box | Stroke, str], ...] = ()
    layout: str = "across"
    focus: int = 0

    @property
    def span(self) -> int:
        if self.layout == "rows":
            return sum(abs(self.nodes[e.head].row - self.nodes[e.tail].row) for e in self.edges)
        return 0 if self.layout == "spring" else span([(e.tail, e.head) for e in self.edges])

    @property
    def keys(self) -> list[tuple[Box | Stroke, str]]:
        """The legend of the looks that occur."""
        used = {node.look for node in self.nodes} | {edge.look for edge in self.edges}
        return [(look, meaning) for look, meaning in self.legend if look in used]
