"""Simulated plans, or a simulated line, as text."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from cpplan.base.numbers import spell_rounded
from cpplan.base.wording import first_few
from cpplan.domain.line.station_names import station_label
from cpplan.domain.problem import Problem
from cpplan.results.simulation import SimulatedLine, SimulatedPlan, Simulation
from cpplan.views.text import terminal
from cpplan.views.text.conflict import conflict_text
from cpplan.views.text.terminal import MOST_ROWS, counted

#: The tasks whose criticality is shown, and the arcs shown for each plan.
_MOST_TASKS, _MOST_ARCS = 12, 30


def simulation_text(problem: Problem, simulation: Simulation) -> list[str]:
    status, plans = terminal.status_word(simulation.status), simulation.plans
    if simulation.conflict:
        return [
            f"{status}: no plan meets the conditions",
            *conflict_text(problem, simulation.conflict),
        ]
    if simulation.line:
        return _line_text(simulation, simulation.line)
    if not plans:
        return [f"{status}: {terminal.stopped_by(simulation.stopped)} came before any run"]
    same = " each, on the same random times" if plans[1:] else ""
    lines = [f"{counted(len(plans), 'plan')}, {counted(simulation.runs, 'run')}{same}"]
    if simulation.stopped:
        lines += terminal.paragraph(
            f"Stopped by {terminal.stopped_by(simulation.stopped)}: there may be fewer runs than "
            "asked for, and a plan may not be the best under its measure."
        )
    return lines + _identities(plans) + _makespans(plans) + _critical(plans)


def _line_text(simulation: Simulation, line: SimulatedLine) -> list[str]:
    size = (
        f"{counted(len(line.stations), 'station')} at a cycle time of {spell_rounded(line.cycle)}"
    )
    lines = [f"{size}, {counted(simulation.runs, 'run')}"]
    if simulation.stopped:
        lines += [f"Stopped by {terminal.stopped_by(simulation.stopped)}, after fewer runs."]
    figure = _figures(float(line.cycle))
    rows = [["station", "workers", "load", "mean", "overruns", "95% interval"]]
    for at, own in enumerate(line.stations[:MOST_ROWS], 1):
        chances = f"{own.overrun:.1%}", _span(own.overrun_interval)
        rows.append(
            [
                station_label(line.station_names, at),
                str(own.workers),
                spell_rounded(own.load),
                figure(own.mean),
                *chances,
            ]
        )
    if all(station.workers == 1 for station in line.stations):
        rows = [[row[0], *row[2:]] for row in rows]
    lines += terminal.heading("How often a unit takes longer than the station has")
    lines += [*terminal.table(rows, right=range(6)), *terminal.omitted(len(line.stations))]
    anywhere = f"{line.overrun:.1%} ({_span(line.overrun_interval)})"
    lines += ["", f"{anywhere} of the units overrun at some station."]
    if simulation.settings and simulation.settings.two_sided:
        lines += terminal.paragraph(
            "A load is that of both sides together. A station overruns if either side ends late."
        )
    return lines


def _span(interval: tuple[float, float]) -> str:
    return f"{interval[0]:.1%} to {interval[1]:.1%}"


def _identities(plans: Sequence[SimulatedPlan]) -> list[str]:
    common = set(plans[0].arcs).intersection(*(plan.arcs for plan in plans))
    lines = [""]
    for at, plan in enumerate(plans, 1):
        about = f"{', '.join(plan.names)} ({counted(len(plan.arcs), 'arc')})"
        lines += terminal.paragraph(about, f"  plan {at}  ")
        own = [terminal.arc(arc) for arc in plan.arcs if arc not in common]
        if own:
            lines += terminal.filled(
                first_few(own, _MOST_ARCS), f"  {' ' * len(str(at))}       with ", ", "
            )
    return lines


def _makespans(plans: Sequence[SimulatedPlan]) -> list[str]:
    figure = _figures(plans[0].mean)

    def estimate(value: float, interval: tuple[float, float | None]) -> str:
        low, high = interval
        span = f"from {figure(low)}" if high is None else f"{figure(low)}, {figure(high)}"
        return f"{figure(value)} ({span})"

    rows = [["plan", "nominal", "mean", "95th percentile", "mean above plan 1"]]
    for at, plan in enumerate(plans, 1):
        mean, tail = estimate(plan.mean, plan.mean_interval), estimate(plan.p95, plan.p95_interval)
        excess = estimate(plan.excess, plan.excess_interval)
        rows.append([str(at), figure(plan.nominal), mean, tail, excess if at > 1 else ""])
    table = terminal.table([row if plans[1:] else row[:4] for row in rows], right=range(5))
    return terminal.heading("Makespan, with 95% confidence intervals") + list(
        map(str.rstrip, table)
    )


def _figures(typical: float) -> Callable[[float], str]:
    """Write numbers with the places that give `typical` four digits."""
    places = max(0, 3 - math.floor(math.log10(typical))) if typical else 0
    return lambda value: f"{value:.{places}f}"


def _critical(plans: Sequence[SimulatedPlan]) -> list[str]:
    tasks = sorted(plans[0].critical, key=lambda t: -max(plan.critical[t] for plan in plans))
    rows = [["task", *(f"plan {at}" for at in range(1, len(plans) + 1))]]
    for task in tasks[:_MOST_TASKS]:
        rows.append([terminal.name(task), *(f"{plan.critical[task]:.0%}" for plan in plans)])
    return [
        *terminal.heading("How often each task is critical"),
        *terminal.table(rows, right=range(1, len(plans) + 1)),
        *terminal.omitted(len(tasks), _MOST_TASKS),
    ]
