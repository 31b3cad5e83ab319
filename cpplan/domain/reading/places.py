"""Where a file declares each task, so that a message can cite the line or cell of an attribute."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property

from cpplan.base.record import EMPTY, Record
from cpplan.domain.entities import Attributes, Task
from cpplan.domain.settings import Setting


class Places(Record):
    """`lines` has the line or row of each of `tasks`.

    For a table, `columns` gives an address without its row, like `Tasks!F`, by attribute key;
    under the key "" is the column of names. `settings` say how the file was read.
    """

    tasks: Sequence[Task] = ()
    lines: Sequence[int] = ()
    columns: Mapping[str, str] = EMPTY
    settings: tuple[Setting, ...] = ()
    #: This is the unit of a table's times, if it names one.
    unit: str | None = None

    @cached_property
    def _line_by_name(self) -> dict[str, int]:
        return {task.name: line for task, line in zip(self.tasks, self.lines)}

    def find(self, name: str, key: str) -> tuple[int, str]:
        line = self._line_by_name.get(name, 0)
        if not line or not self.columns:
            return line, ""
        return line, f"{Attributes(self.columns).get(key, self.columns[''])}{line}"
