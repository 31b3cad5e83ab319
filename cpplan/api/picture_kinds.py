"""The kinds of picture. A new one is a function from `Request` to `Subject`, and a line here."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from cpplan.base.lazy import Lazy
from cpplan.base.record import Record

if TYPE_CHECKING:
    from cpplan.api.subjects import Request
    from cpplan.views.pictures.drawing import Subject


class Kind(Record):
    """All that `draw` and its help know of a kind of picture."""

    #: The function that asks the question and draws the answer, as "module:name" in this folder.
    function: str
    help: str
    #: The options that it heeds.
    options: tuple[str, ...]
    #: The options that choose this kind where none is named.
    implied_by: tuple[str, ...] = ()
    #: Whether it takes a product or conditions. None if either will do.
    product: bool | None = None
    #: Whether it is a graph, which a .dot file can hold.
    is_graph: bool = True
    #: The time to search if no limit is given. A graph that takes longer is too large to draw.
    #: None if the function sets limits of its own.
    seconds: float | None = 10

    @property
    def subject(self) -> Callable[[Request], Subject]:
        return Lazy(f"cpplan.api.{self.function}")


_SEARCH = ("objective", "model", "every_sequence", "plan")
_NEAR = ("around", "depth")
KINDS = {
    "plan": Kind("subjects:best_plan", "the default, with its critical path", _SEARCH + _NEAR),
    "process": Kind("subjects:best_plan", "the same for a product", _SEARCH + _NEAR, product=True),
    "steps": Kind(
        "step_pictures:drawn_steps",
        "a product after each step, from its CAD file",
        (*_SEARCH, "around", "step"),
        implied_by=("step",),
        product=True,
        is_graph=False,
        seconds=None,
    ),
    "conflict": Kind(
        "subjects:conflict", "the conditions that cannot all hold", ("every_sequence", *_NEAR)
    ),
    "decisions": Kind(
        "subjects:decision_graph", "the decision graph", _NEAR, product=False, seconds=3
    ),
    "liaisons": Kind(
        "subjects:liaisons", "a product's parts and what joins them", _NEAR, product=True
    ),
    "andor": Kind(
        "subjects:andor_graph", "a product's AND/OR graph", ("around",), product=True, seconds=3
    ),
    "gantt": Kind(
        "subjects:gantt",
        "the shortest schedule",
        ("workers", "plan", "around"),
        implied_by=("workers",),
        is_graph=False,
    ),
    "loads": Kind(
        "line_subjects:loads",
        "a line's yamazumi",
        ("cycle", "stations", "line", "rules", "colour", "plan", "around"),
        implied_by=("cycle", "stations", "line", "rules", "colour"),
        is_graph=False,
    ),
    "cycles": Kind(
        "line_subjects:cycles",
        "each station of a line over its cycle",
        ("cycle", "stations", "line", "rules", "plan", "around"),
        is_graph=False,
    ),
    "stations": Kind(
        "line_subjects:stations",
        "a line's plan, with its stations marked",
        ("cycle", "stations", "line", "rules", "plan", *_NEAR),
    ),
    "sequence": Kind(
        "sequence_subject:drawn_sequence",
        "the cheapest sequence, in runs",
        ("change", "base", "plan", "around"),
        implied_by=("change", "base"),
        is_graph=False,
    ),
    "front": Kind(
        "subjects:pareto_front",
        "the Pareto front of two measures",
        ("front", "model", "every_sequence"),
        implied_by=("front",),
        product=False,
        is_graph=False,
    ),
}
