"""A plan as GraphML, for graph editors and networkx."""

from __future__ import annotations

import io
from collections.abc import Mapping
from typing import Any

import networkx

from cpplan.base.errors import InputError
from cpplan.base.numbers import exact, spell_number
from cpplan.domain.plan import Plan
from cpplan.domain.problem import Problem
from cpplan.formats.answers.line_record import MADE_UNDER, record_text
from cpplan.formats.answers.line_table import with_own_headings
from cpplan.formats.answers.tables import Answer, findings, summary
from cpplan.formats.tables.sheet_writer import NOT_XML, Cell
from cpplan.results.line import Line, all_settings


def write_graphml(
    plan: Plan | None, by_task: Mapping[str, Mapping[str, Cell]], facts: Mapping[str, Cell]
) -> bytes:
    """`by_task` adds data to the nodes and `facts` to the graph. Without a plan it has no nodes."""
    graph = plan.to_networkx() if plan else networkx.DiGraph()
    graph.graph.update({key: _stored(value) for key, value in facts.items()})
    for name, data in graph.nodes(data=True):
        data.update({key: values[name] for key, values in by_task.items() if name in values})
        data.setdefault("label", name)
        data.update({_stored(key): _stored(value) for key, value in data.items()})
        _stored(name)
    written = io.BytesIO()
    networkx.write_graphml_xml(graph, written, infer_numeric_types=True)
    return written.getvalue()


def _stored(value: Cell) -> Any:
    if isinstance(value, str):
        if NOT_XML.search(value):
            message = f"GraphML cannot hold the control character in {value[:40]!r}"
            raise InputError(message, hint="Use .json.")
        return value
    if isinstance(value, int) and abs(value) < 2**63:
        return value
    if not -(10**300) < value < 10**300:
        return "more than 1e300"
    # A number with more digits than a float has is stored as text, so that none is lost.
    spelled = spell_number(value)
    return float(spelled) if exact(float(spelled)) == exact(spelled) else spelled


def write_answer(problem: Problem, answer: Answer, suffix: str) -> bytes:
    """Spell an answer's plan as GraphML, with what it found for each task."""
    plan, facts = answer.plan, summary(answer)
    if plan and isinstance(answer, Line):
        plan = Plan(map(with_own_headings, plan.tasks.values()), plan.arcs)
        facts[MADE_UNDER] = record_text(answer, all_settings(answer))
    return write_graphml(plan, findings(problem, answer), facts)
