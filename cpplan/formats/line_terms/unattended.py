"""Reading the time for which each task goes on with no worker."""

from __future__ import annotations

from cpplan.base.numbers import Number
from cpplan.domain.line.settings import LineSettings
from cpplan.formats.line_terms.columns import Columns


def read_unattended(columns: Columns, settings: LineSettings) -> dict[str, Number] | None:
    """Give the tasks that have such a time."""
    if not (key := settings.unattended):
        return None
    return {each.task: each.value for each in columns.times("unattended", key) if each.value}
