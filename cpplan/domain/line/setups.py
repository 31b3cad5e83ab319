"""The time that a worker needs between tasks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Generic, NamedTuple, TypeVar

from cpplan.base.numbers import Number
from cpplan.base.record import EMPTY

_Time = TypeVar("_Time", int, Number)


class KeySetup(NamedTuple, Generic[_Time]):
    """A worker needs `time` to change from one of these values, which are by task, to another."""

    time: _Time
    values: Mapping[Any, str]


class Setups(NamedTuple, Generic[_Time]):
    """The setups of a line. Results have the tasks by name, and searches by number.

    `forward[a, b]` is needed where b comes straight after a on one unit, and `back[a, b]` where a
    is a worker's last task and b the first on the next unit. A pair that is not there needs none.
    """

    forward: Mapping[tuple[Any, Any], _Time] = EMPTY
    back: Mapping[tuple[Any, Any], _Time] = EMPTY
    by_key: tuple[KeySetup[_Time], ...] = ()

    def before_each(self, tasks: Sequence[Any]) -> list[_Time]:
        """List the setup before each of a worker's tasks. That of the first lies between two units.

        A change of a KEY comes straight before the task that needs the new value. The change back
        to the first value of the cycle lies between two units.
        """
        if not tasks:
            return []
        gaps = [self.back.get((tasks[-1], tasks[0]), 0)]
        gaps += [self.forward.get(pair, 0) for pair in zip(tasks, tasks[1:])]
        for time, values in self.by_key:
            used = [(at, values[task]) for at, task in enumerate(tasks) if task in values]
            for index, (at, value) in enumerate(used):
                if value != used[index - 1][1]:
                    gaps[at if index else 0] += time
        return gaps
