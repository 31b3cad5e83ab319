"""A problem as the rows of a task table, and of the free conditions that go with it."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from cpplan.base.errors import InputError
from cpplan.domain.entities import Condition, Task
from cpplan.domain.formula import Before, Or, leaves
from cpplan.domain.problem import Problem, attribute_keys
from cpplan.domain.settings import lasting_settings
from cpplan.domain.statements import spell_rule
from cpplan.domain.tokens import quoted, spell_name
from cpplan.formats.language.writer import (
    changeover_lines,
    declarations,
    setup_lines,
    spell_uses,
    wording,
)
from cpplan.formats.tables.cells import text_cell, unquoted
from cpplan.formats.tables.evidence.rows import label_signs
from cpplan.formats.tables.headings import standard_roles
from cpplan.formats.tables.settings import setting_rows
from cpplan.formats.tables.sheet_writer import MOST_CHARACTERS, Cell, Rows, write_sheets
from cpplan.formats.tables.values.free_conditions import is_conditions_column
from cpplan.formats.tables.values.predecessors import TaskNames


def write_table(problem: Problem, suffix: str) -> bytes:
    return write_sheets(problem_sheets(problem), suffix)


def problem_sheets(problem: Problem) -> dict[str, Rows]:
    """A condition goes in a task's row if it reads back from there in the same words."""
    names = TaskNames(problem.names)
    members: dict[str, dict[str, None]] = {name: {} for name in problem.names}
    used = dict.fromkeys(problem.names, 0)
    free: Rows = [[line, ""] for line in declarations(problem, tasks=False)]
    for condition in problem.conditions:
        text = wording(condition, problem)
        task, member = _as_member(condition, text, names)
        if member and member not in members[task] and used[task] + len(member) < MOST_CHARACTERS:
            members[task][member] = None
            used[task] += len(member) + 2
        else:
            free.append([text, _label_cell(condition.label)])
    free += [[spell_rule(rule), _label_cell(rule.label)] for rule in problem.rules]
    free += [[line, ""] for line in (*changeover_lines(problem), *setup_lines(problem))]
    cells = {task: _listed(list(listed), names) for task, listed in members.items()}
    sheets = {"Tasks": task_rows(problem.tasks, cells, keys=attribute_keys(problem))}
    if free:
        sheets["Conditions"] = [["condition", "label"], *free]
    if settings := lasting_settings(problem.settings):
        sheets["Settings"] = setting_rows(settings)
    return sheets


def _label_cell(label: str | None) -> str:
    return "" if label is None else text_cell(label)


def _as_member(condition: Condition, text: str, names: TaskNames) -> tuple[str, str]:
    """The task, and the words for its cell; those are empty if the condition has another form."""
    atom, _ = next(leaves(condition.formula), (None, True))
    if condition.label is not None or not isinstance(atom, Before):
        return "", ""
    group = text.removesuffix(f" -> {spell_name(atom.then)}")
    member = f"({group})" if isinstance(condition.formula, Or) else group
    fits = group != text and _reading(member, names) == [group]
    return atom.then, member if fits else ""


def _reading(cell: str, names: TaskNames) -> list[str] | None:
    try:
        return [group.text for group in names.groups(cell)]
    except InputError:
        return None


def _listed(members: list[str], names: TaskNames) -> str:
    """With the first separator that runs no names together into the name of another task."""
    if len(members) < 2:
        (group,) = _reading(members[0], names) or [""] if members else [""]
        return group if _reading(group, names) == [group] else "".join(members)
    cells = (joint.join(members) for joint in (", ", "; "))
    return next((cell for cell in cells if _reading(cell, names)), "\n".join(members))


def arc_cells(tasks: Sequence[Task], arcs: Sequence[tuple[str, str]]) -> dict[str, str]:
    """Each task's cell of predecessors, for a plan."""
    names = TaskNames([task.name for task in tasks])
    members: dict[str, list[str]] = {task.name: [] for task in tasks}
    for first, then in arcs:
        members[then].append(spell_name(first))
    return {task: _listed(listed, names) for task, listed in members.items()}


def task_rows(
    tasks: Sequence[Task],
    predecessors: Mapping[str, str],
    findings: Mapping[str, Sequence[Cell]] | None = None,
    keys: Sequence[str] = (),
) -> Rows:
    """`findings` are further columns, in the order of the tasks. They replace such attributes.

    `keys` gives the order of the attributes' columns.
    """
    columns: dict[str, Sequence[Cell]] = {
        "task": [_name_cell(task.name) for task in tasks],
        "title": [task.title and text_cell(task.title) for task in tasks],
        "time": [task.time for task in tasks],
        "predecessors": [predecessors[task.name] for task in tasks],
        **(findings or {}),
    }
    if findings is None:
        lists = {
            "joins": [", ".join(map(spell_name, task.joins)) for task in tasks],
            "needs": [", ".join(map(spell_name, task.needs)) for task in tasks],
            "uses": list(map(spell_uses, tasks)),
        }
        columns |= {key: cells for key, cells in lists.items() if any(cells)}
    present = dict.fromkeys(key for task in tasks for key in task.attributes)
    for key in dict.fromkeys(key for key in (*keys, *present) if key in present):
        cells = [text_cell(t.attributes[key]) if key in t.attributes else "" for t in tasks]
        special = standard_roles(key) or is_conditions_column(key, cells) or _is_misread(key)
        plain = key == "sd" or not special
        columns.setdefault(key if plain else quoted(key), cells)
    return [list(columns), *map(list, zip(*columns.values()))]


def _is_misread(name: str) -> bool:
    return name != name.strip() or unquoted(name) is not None


def _name_cell(name: str) -> str:
    special = label_signs(name) & {"label", "total"} or re.fullmatch(r"\d+\.0+|#.*|task", name)
    return quoted(name) if special or _is_misread(name) else name
