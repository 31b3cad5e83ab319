"""A sweep as one HTML page: its chart, its table, and the line of each point."""

from __future__ import annotations

import os
from importlib.resources import files

import jinja2

from cpplan.base.files import EXAMPLE_PREFIX
from cpplan.base.numbers import spell_rounded
from cpplan.domain.line.titles import titled
from cpplan.domain.problem import Problem
from cpplan.formats.answers.sweep_table import swept_value
from cpplan.results.line import Line, all_settings, label_of
from cpplan.results.plant.what_if import Sweep
from cpplan.views.pictures import svg
from cpplan.views.pictures.lettering import clean
from cpplan.views.pictures.line.sweep import sweep_picture, without_folder
from cpplan.views.report.sections import Table, table
from cpplan.views.text.line import line_title
from cpplan.views.text.plant.what_if import EFFICIENT, sweep_rows, sweep_verdict


def sweep_page(problem: Problem, sweep: Sweep, suffix: str) -> str:
    headings, *rows = sweep_rows(sweep)
    headings = [h if h in ("status", "efficient", "remark") else f"{h}#" for h in headings]
    lines = [
        (f"{sweep.swept} {spell_rounded(swept_value(sweep, point))}", point.line)
        for point in sweep.points
        if point.line.stations
    ]
    swept = ("cycle", "demand", "stations")
    settings = [each for each in all_settings(sweep.points[0].line) if each.name not in swept]
    templates = jinja2.Environment(
        loader=jinja2.FunctionLoader(
            lambda name: files("cpplan.views.report").joinpath(name).read_text(encoding="utf-8")
        ),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: clean(value) if type(value) is str else value,
    )
    return templates.get_template("sweep.html").render(
        name=os.path.basename(problem.source).removeprefix(EXAMPLE_PREFIX) or "Sweep",
        verdict=sweep_verdict(sweep),
        tone={"optimal": "good", "infeasible": "bad"}.get(sweep.status, "doubt"),
        settings="; ".join([f"{each.name} {each.value}" for each in settings]),
        warnings=without_folder(problem, sweep.warnings),
        notes=without_folder(problem, [n for n in sweep.notes if n not in sweep.warnings]),
        chart=svg.inline(sweep_picture(problem, sweep, ".svg", captioned=False), "sweep"),
        points=table(headings, rows, len(rows)),
        efficient=EFFICIENT,
        lines=[(point, line_title(line), _stations(problem, line)) for point, line in lines],
    )


def _stations(problem: Problem, line: Line) -> Table:
    rows = [
        (
            " ".join(filter(None, [label_of(line, place.station), place.side])),
            spell_rounded(place.load),
            ", ".join(place.staff),
            ", ".join([titled(problem, n) + " (moved)" * (n in line.moved) for n in place.tasks]),
        )
        for place in line.workplaces
    ]
    return table(["station#", "load#", "staff", "tasks, in order"], rows, len(rows))
