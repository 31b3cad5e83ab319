"""A sweep as a table, with a row for each point."""

from __future__ import annotations

from collections.abc import Callable

from cpplan.base.numbers import Number, ratio, spell_rounded
from cpplan.domain.problem import Problem
from cpplan.formats.tables.cells import text_cell
from cpplan.formats.tables.sheet_writer import Cell, Rows, write_sheets
from cpplan.results.plant.what_if import Sweep, SweepPoint


def sweep_columns(sweep: Sweep) -> dict[str, list[Cell]]:
    """Give the cells under each heading. A column that says nothing is left out."""
    is_parallel = (sweep.points[0].line.settings.parallel or 1) > 1
    cells: dict[str, Callable[[SweepPoint], Cell | None]] = {
        "demand": lambda point: point.demand,
        "cycle": lambda point: point.cycle,
        "workers" if is_parallel else "stations": lambda point: point.stations,
        "people" if is_parallel else "workers": lambda point: point.workers,
        "efficiency": lambda point: point.efficiency,
        "moves": lambda point: point.moves,
        "status": lambda point: point.status,
        "at least": lambda point: point.bound if point.status in ("feasible", "unknown") else None,
        "efficient": lambda point: "yes" if point.efficient else None,
        "remark": _remark,
    }
    if all(point.workers in (None, point.stations) for point in sweep.points):
        del cells["people" if is_parallel else "workers"]
    headings = list(cells)
    if sweep.swept == "stations":
        headings[1:3] = headings[2], headings[1]
    columns = {heading: list(map(cells[heading], sweep.points)) for heading in headings}
    return {
        heading: ["" if cell is None else cell for cell in own]
        for heading, own in columns.items()
        if any(cell is not None for cell in own)
    }


def _remark(point: SweepPoint) -> str | None:
    if point.moves is not None and point.line.status != "optimal":
        return f"At least {point.line.bound} must move."
    return point.line.reason


def write_sweep(problem: Problem, sweep: Sweep, suffix: str) -> bytes:
    """A workbook also has a sheet with each task's station at each point."""
    columns = sweep_columns(sweep)
    columns |= (
        {"efficiency": list(map(_rounded, columns["efficiency"]))}
        if "efficiency" in columns
        else {}
    )
    sheets: dict[str, Rows] = {"Sweep": [list(columns), *map(list, zip(*columns.values()))]}
    if suffix == ".xlsx":
        sheets["Stations"] = _stations(problem, sweep)
    if sweep.warnings:
        sheets["Warnings"] = [[text_cell(each)] for each in ("warning", *sweep.warnings)]
    return write_sheets(sheets, suffix)


def _rounded(share: Cell) -> Cell:
    return share if isinstance(share, str) else ratio(int(share * 10_000), 10_000)


def swept_value(sweep: Sweep, point: SweepPoint) -> Number:
    """Give the value that was asked for at this point."""
    value: Number = getattr(point, sweep.swept)
    return value


def _stations(problem: Problem, sweep: Sweep) -> Rows:
    points = [point for point in sweep.points if point.line.stations]
    places = [{each.task: each.station for each in point.line.placements} for point in points]
    headings = [f"{sweep.swept} {spell_rounded(swept_value(sweep, point))}" for point in points]
    rows: Rows = [["task", "title", *headings]]
    for task in problem.tasks:
        title = task.title and text_cell(task.title)
        rows.append([text_cell(task.name), title, *[own[task.name] for own in places]])
    return rows
