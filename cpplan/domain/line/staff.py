"""The people who may work on a line."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from cpplan.base.numbers import Number


class Person(NamedTuple):
    """Someone who is present, once their pace, skills and own times have been read.

    `times` has their time for each task that they can do, and no other task. `stations` has the
    first and the last station of each range that they may work in, or nothing if they are free.
    """

    name: str
    times: Mapping[str, Number]
    stations: tuple[tuple[int, int], ...] = ()
