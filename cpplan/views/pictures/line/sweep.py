"""A sweep as a chart of stations against takt."""

from __future__ import annotations

import io
import os
from collections.abc import Iterable
from typing import NamedTuple

from cpplan.base.child import call_in_child
from cpplan.base.lazy import load
from cpplan.base.numbers import spell_rounded
from cpplan.domain.problem import Problem
from cpplan.results.plant.what_if import Sweep
from cpplan.views.pictures import looks
from cpplan.views.pictures.charts import real
from cpplan.views.pictures.lettering import clean, wrapped
from cpplan.views.text.line import percent
from cpplan.views.text.plant.what_if import sweep_verdict

_MOST_LABELLED = 16


class Mark(NamedTuple):
    """A point that has a line. `least` is the stations and the cycle time at its bound."""

    takt: float
    stations: int
    least: tuple[float, float]
    label: str
    is_efficient: bool


def sweep_picture(problem: Problem, sweep: Sweep, suffix: str, captioned: bool = True) -> bytes:
    """The horizontal axis has the demand if that was swept, and else the cycle time."""
    marks = []
    for point in [point for point in sweep.points if point.line.stations]:
        takt, stations = point.demand or point.cycle or 0, point.stations or 0
        bound = real(point.bound or 0)
        least = (
            (bound, stations) if sweep.swept == "stations" else (real(takt), min(bound, stations))
        )
        label = f"{spell_rounded(takt)}\n{percent(point.efficiency or 0)}"
        marks.append(Mark(real(takt), stations, least, label, point.efficient))
    is_parallel = (sweep.points[0].line.settings.parallel or 1) > 1
    axes = (
        "demand" if sweep.swept == "demand" else "cycle time",
        "workers" if is_parallel else "stations",
    )
    verdict = sweep_verdict(sweep)
    warnings = [
        row
        for text in without_folder(problem, sweep.warnings[:4])
        for row in wrapped(clean(f"Warning: {text}"), 110)
    ]
    caption = [verdict[0].upper() + verdict[1:], *warnings] * captioned
    data: bytes = call_in_child(f"{__name__}:plotted", marks, axes, caption, suffix[1:])
    return data


def without_folder(problem: Problem, notes: Iterable[str]) -> list[str]:
    """The folder of the problem's file is no business of those who read a chart or a page."""
    return [note.replace(problem.source, os.path.basename(problem.source)) for note in notes]


def plotted(marks: list[Mark], labels: tuple[str, str], caption: list[str], form: str) -> bytes:
    """This changes matplotlib's settings, so it runs in a child process."""
    with load("matplotlib.style:context")(
        ["default", load("cpplan.views.pictures.plotting:STYLE")]
    ):
        figure = load("matplotlib.figure:Figure")((7.5, 4))
        axes = figure.add_subplot(xlabel=labels[0], ylabel=labels[1])
        best = sorted([mark[:2] for mark in marks if mark.is_efficient])
        where = "pre" if labels[0] == "demand" else "post"
        axes.step(*zip(*best) if best else ([], []), where=where, color=looks.BLUE, lw=1, alpha=0.4)
        keys = {}
        for mark in marks:
            colour, fill = (looks.BLUE, looks.BLUE) if mark.is_efficient else (looks.SLATE, "white")
            key = "efficient" if mark.is_efficient else "not efficient"
            (keys[key],) = axes.plot(*mark[:2], "o", color=colour, mfc=fill, markersize=8, zorder=3)
            if mark.least != mark[:2]:
                ends = zip(mark[:2], mark.least)
                (keys["not proved: as far as the bound"],) = axes.plot(
                    *ends, ":", color=looks.AMBER
                )
            if len(marks) <= _MOST_LABELLED or (mark.is_efficient and len(best) <= _MOST_LABELLED):
                axes.annotate(mark.label, mark[:2], (6, 6), textcoords="offset points", size=8)
        axes.margins(0.12, 0.18)
        axes.grid()
        axes.tick_params(length=0, pad=6, labelcolor=looks.QUIET)
        axes.yaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
        if keys:
            below = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.14), "ncols": 3}
            axes.legend(keys.values(), keys, frameon=False, **below)
        if caption:
            axes.set_title(caption[0], loc="left", weight="bold", pad=2 + 11 * len(caption))
            axes.text(
                0, 1.02, "\n".join(caption[1:]), transform=axes.transAxes, color=looks.RED, size=8
            )
        file, undated = io.BytesIO(), {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
        figure.savefig(file, format=form, dpi=144, bbox_inches="tight", metadata=undated.get(form))
    return file.getvalue()
