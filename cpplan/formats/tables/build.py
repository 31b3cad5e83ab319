"""The problem that a reading stands for. Nothing is guessed here."""

from __future__ import annotations

import re
from typing import Any

from cpplan.base.budget import polled
from cpplan.base.numbers import Number
from cpplan.base.record import EMPTY
from cpplan.domain.entities import Attributes, Task
from cpplan.domain.problem import Problem, unchecked_problem
from cpplan.domain.reading.places import Places
from cpplan.domain.validation import checked_conditions
from cpplan.formats.condition_list import ConditionList
from cpplan.formats.ignored import Ignored
from cpplan.formats.options import spell_flag
from cpplan.formats.tables.cells import cell_text, read_entries
from cpplan.formats.tables.reading import Reading
from cpplan.formats.tables.values.free_conditions import read_statements
from cpplan.formats.tables.values.links import Links


def build(reading: Reading, conditions: ConditionList, ignored: Ignored) -> Problem:
    """Return the problem, without notes. `conditions` keeps those that came before any fault."""
    sheet, task = reading.sheet, reading.columns.get("task", 0)
    tasks = _tasks(reading)
    Links(reading, conditions, ignored).read()
    plain = 0 if reading.left_out else len(conditions)
    declared = read_statements(reading.statements, conditions)
    if not tasks and not declared.parts:
        raise sheet.error(reading.heading_row, task, "there are no tasks under these headings")

    def locate(kind: str, at: int) -> dict[str, Any]:
        if kind != "task":
            return {"place": reading.statements[declared.lines[kind][at] - 1].place}
        return {"line": reading.tasks[at] + 1, "place": sheet.address(reading.tasks[at], task)}

    known = dict.fromkeys(each.name for each in tasks)
    needs = "needs" in reading.columns and not declared.parts
    if needs and any(need in known for each in tasks for need in each.needs):
        name = reading.name(column := reading.columns["needs"])
        hint = f"If it lists predecessors, give {spell_flag('column', f'predecessors={name}')}."
        message = f"`{name}` is for a product's parts, but names tasks"
        raise sheet.error(reading.heading_row, column, message, hint)
    fields = declared.checked_fields(tasks, locate)
    checked_conditions(conditions[plain:], known, [part.name for part in declared.parts])
    fields["cycle"] = declared.cycle or reading.cycle
    columns = {"": task, **reading.attributes, **reading.columns}
    letters = {key: sheet.address(0, column)[:-1] for key, column in columns.items()}
    places = Places(tasks, [row + 1 for row in reading.tasks], letters, unit=reading.unit)
    return unchecked_problem(
        **fields, conditions=tuple(conditions), places=None if sheet.turned else places
    )


def _tasks(reading: Reading) -> list[Task]:
    attributes = dict(reading.attributes)
    if "sd" in reading.columns:
        attributes["sd"] = reading.columns["sd"]
    values = {key: _attribute(reading, column) for key, column in attributes.items()}
    titles = (
        _attribute(reading, reading.columns["title"], False) if "title" in reading.columns else {}
    )
    lists = [role for role in ("joins", "needs", "uses") if role in reading.columns]
    names, times, tasks = reading.names, reading.times, []
    for row in polled(reading.tasks):
        own = values and Attributes(
            {key: cells[row] for key, cells in values.items() if row in cells}
        )
        listed: Any = lists and {role: _entries(reading, row, role) for role in lists}
        tasks.append(
            Task(names[row], titles.get(row, ""), times.get(row, 1), own or EMPTY, **listed or {})
        )
    return tasks


def _attribute(reading: Reading, column: int, numbers: bool = True) -> dict[int, str]:
    """As text. Where the file has decimal commas, a column of numbers gets points."""
    rows = reading.sheet.rows
    values = {row: cell_text(cell) for row in polled(reading.tasks) if (cell := rows[row][column])}
    commas = numbers and reading.decimal_comma
    if commas and all(re.fullmatch(r"-?\d+(,\d+)?", value) for value in values.values()):
        return {row: value.replace(",", ".") for row, value in values.items()}
    return values


def _entries(reading: Reading, row: int, role: str) -> dict[str, Number] | list[str]:
    column = reading.columns[role]
    reading.sheet.refuse_failed_formulas(column, [row])
    try:
        entries = read_entries(reading.cell(row, role), amounts=role == "uses")
    except ValueError as error:
        raise reading.sheet.error(row, column, f"cannot read `{role}`: {error}") from None
    return dict(entries) if role == "uses" else [name for name, _ in entries]
