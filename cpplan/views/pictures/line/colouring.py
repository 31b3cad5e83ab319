"""Tasks in groups by their value in one column, so that each group can have a colour."""

from __future__ import annotations

from collections.abc import Mapping

from cpplan.base.errors import InputError
from cpplan.base.record import EMPTY, Record
from cpplan.base.wording import option
from cpplan.domain.problem import Problem, attribute_keys
from cpplan.formats.line_terms.columns import Columns

#: More colours than these cannot be told apart.
MOST_GROUPS = 16


class Colouring(Record):
    """`group` has each task's place in `labels`. A task without a value is in no group."""

    key: str = ""
    labels: tuple[str, ...] = ()
    group: Mapping[str, int] = EMPTY


def colouring_by(problem: Problem, key: str | None) -> Colouring:
    """Group the tasks, with the value that has the most work first. Raises InputError."""
    if key is None:
        return Colouring()
    if not isinstance(key, str):
        raise InputError(f"{option('colour')} takes the heading of a column as text, not {key!r}")
    key = key.strip()
    tasks: dict[str, list[str]] = {}
    for member in Columns(problem).members("colour", key):
        tasks.setdefault(member.value, []).append(member.task)
    values = sorted(tasks, key=lambda value: -sum(problem.task(n).time for n in tasks[value]))
    last = MOST_GROUPS - 1
    group = {name: min(at, last) for at, value in enumerate(values) for name in tasks[value]}
    if len(values) > MOST_GROUPS:
        values[last:] = [f"{len(values) - last:,} other values"]
    heading = next((k for k in attribute_keys(problem) if k.casefold() == key.casefold()), key)
    return Colouring(heading, tuple(values), group)
