"""All that was found out for one report."""

from __future__ import annotations

from collections.abc import Mapping

from cpplan.base.record import Record
from cpplan.domain.problem import Problem
from cpplan.results.plan import Alternatives, Diagnosis
from cpplan.views.pictures.diagram import Diagram
from cpplan.views.pictures.drawing import Subject


class Findings(Record):
    """`answers` are by the kind that was asked for, the page's own subject first.

    All of them follow one plan, that of the answer `shown`. `graph` is its picture.
    """

    answers: Mapping[str, Subject]
    shown: str | None = None
    graph: Diagram | None = None
    others: Alternatives | None = None
    diagnosis: Diagnosis | None = None
    #: These are the conflicts that remain once the first is mended.
    further_conflicts: tuple[Subject, ...] = ()
    steps: Subject | None = None
    #: What was asked for, but left out.
    notes: tuple[str, ...] = ()
    #: The product whose parts are the tasks, and the pictures of the steps along its line.
    product: Problem | None = None
    stations: Subject | None = None
    #: The pictures of parts that lock each other.
    clash: Subject | None = None
