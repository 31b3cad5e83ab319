"""The user's own columns, for the tables that show a line."""

from __future__ import annotations

from cpplan.base.numbers import spell_number
from cpplan.domain.entities import Task
from cpplan.domain.problem import Problem, attribute_keys
from cpplan.formats.answers.line_places import SIDE, STAFF, START
from cpplan.formats.answers.line_record import MADE_UNDER, ORDER
from cpplan.formats.tables.cells import guarded
from cpplan.formats.tables.sheet_writer import Cell
from cpplan.formats.tables.words import folded
from cpplan.formats.tables.writer import task_rows

#: A reader looks for a line's own facts under these headings.
_TAKEN = ("workers", "leg")
#: Only a line that was saved before can have left these among a problem's columns.
_LEFT_OVER = (ORDER, MADE_UNDER, "moved from", SIDE, START, STAFF)


def own_columns(problem: Problem) -> list[str]:
    """List the keys of the tasks' attributes, without those that another line has left there."""
    keys = {key.casefold(): key for key in attribute_keys(problem)}
    return [key for lower, key in keys.items() if lower not in ("station", *_LEFT_OVER)]


def own_headings(problem: Problem) -> list[str]:
    """List the same keys as `with_own_headings` spells them."""
    return [_renamed(key) for key in own_columns(problem)]


def with_own_headings(task: Task) -> Task:
    """Rename the user's `Workers` to `own Workers`, or a reader would take it for the line's.

    Where that name is there already, the plain one is what another line has left, and it goes.
    """
    if not any(folded(key) in (*_TAKEN, *_LEFT_OVER) for key in task.attributes):
        return task
    return task.replace(
        attributes={
            _renamed(key): text
            for key, text in task.attributes.items()
            if folded(key) not in _LEFT_OVER
            and (folded(key) not in _TAKEN or _renamed(key) not in task.attributes)
        }
    )


def _renamed(key: str) -> str:
    return f"own {key}" if folded(key) in _TAKEN else key


def editable_rows(problem: Problem) -> list[list[str]]:
    """The headings and each task's cells, ready for a CSV file, for the page to add stations to.

    There are no predecessors, since the page's line may follow other arcs than any that are known.
    """
    tasks, blank = [*map(with_own_headings, problem.tasks)], dict.fromkeys(problem.names, "")
    rows = task_rows(tasks, blank, {}, keys=own_headings(problem))
    headings = [str(heading) for heading in rows[0]]
    kept = [at for at, h in enumerate(headings) if h.casefold() not in ("predecessors", "station")]
    return [[_spelled(row[at]) for at in kept] for row in rows]


def _spelled(cell: Cell) -> str:
    return guarded(cell) if isinstance(cell, str) else spell_number(cell)
