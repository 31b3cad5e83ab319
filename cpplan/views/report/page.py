"""The findings as one HTML page."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from importlib.resources import files
from typing import Any

import jinja2

from cpplan.base.files import EXAMPLE_PREFIX, source_name
from cpplan.domain.problem import Problem
from cpplan.domain.process import ProcessPlan
from cpplan.results.plan import Diagnosis
from cpplan.views.pictures.captions import noun
from cpplan.views.pictures.charts import StepSheet
from cpplan.views.pictures.drawing import Subject
from cpplan.views.pictures.lettering import clean
from cpplan.views.pictures.line.chart import LineChart
from cpplan.views.pictures.product import liaison_diagram
from cpplan.views.pictures.sequence.chart import SequenceChart, run_lengths
from cpplan.views.report import line, sections
from cpplan.views.report.answers import ANSWERS
from cpplan.views.report.figures import figure
from cpplan.views.report.findings import Findings
from cpplan.views.report.sheets import SheetOptions
from cpplan.views.report.verdict import Words, sentence, warnings_of
from cpplan.views.text import terminal

_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w-]+\.js)";\n', re.MULTILINE)
_SECTION = re.compile(r'<section id="([\w-]+)"[^>]*>\s*<h2>([^<]*)</h2>')


def page_text(
    problem: Problem,
    found: Findings,
    verdicts: Sequence[Words],
    around: str | None,
    sheets: SheetOptions,
    version: str,
) -> str:
    """Draw within `Budget.current()`. What there is no time for is left out, with a sentence."""
    sizes = [(len(problem.tasks), "task"), (len(problem.conditions), "condition")]
    sizes = [(len(problem.parts), "part")] * problem.is_product + sizes
    page: dict[str, Any] = {
        "name": _name(problem.source),
        "sizes": ", ".join(terminal.counted(*size) for size in sizes),
        "noun": noun(problem),
        "verdicts": verdicts,
        "warnings": list(map(sentence, warnings_of(problem, found))),
        "version": version,
        "around": around,
        "conditions": sections.conditions_table(problem.conditions),
        "answers": [
            _answer(problem, kind, subject, around)
            for kind, subject in found.answers.items()
            if kind in ANSWERS and subject.kind != "conflict"
        ],
    }
    page |= _conflict(found) | _plan(problem, found, around)
    scripts = ["search.js", "printing.js"]
    if (loads := found.answers.get("loads")) and isinstance(loads.drawing, LineChart):
        steps = found.stations.drawing if found.stations else None
        page["line"] = line.line_section(problem, loads, steps, sheets, around)
        page["tiles"] = line.line_tiles(loads.answer)
        scripts += ["edited-page.js"] * bool(page["line"]["editor"])
    if problem.is_product:
        page["liaisons"] = figure(liaison_diagram(problem), "liaisons")
    if found.others:
        page["comparison"] = sections.comparison(problem, found.others)
    page["script"] = joined_scripts(*scripts)
    return _rendered(page)


def _name(source: str) -> str:
    """Without its folder, which is no business of the page's readers."""
    named = source not in ("", source_name("-"))
    return os.path.basename(source).removeprefix(EXAMPLE_PREFIX) if named else "Assembly plan"


def _answer(problem: Problem, kind: str, subject: Subject, around: str | None) -> dict[str, Any]:
    told, drawing = ANSWERS[kind], subject.drawing
    section: dict[str, Any] = {"kind": kind, "noun": told.noun}
    if drawing is None:
        return section | {"too_long": line.too_long(problem, subject)}
    if isinstance(drawing, SequenceChart):
        lengths = [run_lengths(drawing.rows, key) for key in range(len(drawing.keys))]
        return section | {"chart": drawing, "lengths": lengths}
    if not isinstance(drawing, LineChart):
        section["picture"] = figure(drawing, kind)
    if told.table and subject.answer:
        section["table"] = told.table(problem, subject.answer, around)
    return section


def _conflict(found: Findings) -> dict[str, Any]:
    subject = next((each for each in found.answers.values() if each.kind == "conflict"), None)
    if not (subject and subject.drawing):
        return {}
    diagnosis = found.diagnosis or Diagnosis("unknown", complete=False)
    sheet = found.clash and found.clash.drawing
    return {
        "clash": sections.instructions(sheet) if isinstance(sheet, StepSheet) else None,
        "conflicts": [
            {
                "picture": figure(each.drawing, f"conflict{at or ''}"),
                "table": sections.conditions_table(each.answer.conflict.conditions),
                "minimal": each.answer.conflict.minimal,
                "cycle": each.answer.conflict.cycle,
            }
            for at, each in enumerate([subject, *found.further_conflicts])
            if each.drawing
        ],
        "repair": found.diagnosis and sections.conditions_table(diagnosis.repair),
        "smallest": diagnosis.complete,
    }


def _plan(problem: Problem, found: Findings, around: str | None) -> dict[str, Any]:
    if found.shown is None:
        return {}
    subject = found.answers[found.shown]
    page: dict[str, Any] = {
        "plan": found.graph and figure(found.graph, "plan", around),
        "follower": ANSWERS[found.shown].noun if found.shown in ANSWERS else "",
        "violated": sections.conditions_table(subject.faults),
    }
    if found.steps and isinstance(found.steps.drawing, StepSheet):
        page["instructions"] = sections.instructions(found.steps.drawing)
    # A page numbers its steps in one way.
    elif isinstance(subject.plan, ProcessPlan) and found.shown != "sequence":
        page["steps"] = sections.steps_table(problem, subject.plan.process, around)
    if found.shown == "plan":
        if "instructions" not in page:  # they are for people who have no use for a graph's measures
            page["tiles"] = sections.tiles(subject.answer.measures)
        page["violated"] = sections.conditions_table(getattr(subject.answer, "violated", ()))
        page["choices"] = sections.choices_table(getattr(subject.answer, "choices", ()))
        if subject.plan and not isinstance(subject.plan, ProcessPlan):
            page["tasks"] = sections.tasks_table(subject.plan, around)
    return page


def _source(name: str) -> str:
    return files("cpplan.views.report").joinpath(name).read_text(encoding="utf-8")


def joined_scripts(*entries: str) -> str:
    """Join these modules and those that they import, since the page can load no file.

    They then share one scope, so no two may declare the same name.
    """
    joined: dict[str, str] = {}

    def add(name: str) -> None:
        if name not in joined:
            text = _source(f"scripts/{name}")
            for needed in _IMPORT.findall(text):
                add(needed)
            joined[name] = re.sub(r"(?m)^export ", "", _IMPORT.sub("", text))

    for entry in entries:
        add(entry)
    return "\n".join(joined.values())


def _rendered(values: dict[str, Any]) -> str:
    templates = jinja2.Environment(
        loader=jinja2.FunctionLoader(_source),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: clean(value) if type(value) is str else value,
    )
    templates.globals.update(place=terminal.place, wording=terminal.wording)
    page = templates.get_template("page.html").render(**values)
    # Users' text is escaped, so only the page's own headings and mark can match.
    links = [f'<a href="#{name}">{title}</a>' for name, title in _SECTION.findall(page)]
    return page.replace("<!-- contents -->", "\n".join(links), 1)
