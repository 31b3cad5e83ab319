"""What a line must keep to, once its settings, statements and columns have been read."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from cpplan.base.numbers import Number
from cpplan.base.record import EMPTY, Record
from cpplan.domain.entities import Condition
from cpplan.domain.formula import TRUE
from cpplan.domain.line.settings import LineSettings
from cpplan.domain.line_options import Shape


class CitedRule(Condition):
    """A rule, or one cell of it, cited as a condition is. Its formula says nothing on the order."""


def cite(text: str, line: int = 0, label: str | None = None, place: str = "") -> CitedRule:
    """Make the citation of a rule."""
    return CitedRule(TRUE, text, line, label, place)


class Member(NamedTuple):
    """A task that a rule binds, with its ranges of stations, its zone or its amount."""

    task: str
    value: Any
    cited: CitedRule


class StationRule(Record):
    """A rule on which tasks a station may hold. `most` is the bound of a limit.

    The members of a statement share its citation; those of a column each cite their cell.
    """

    kind: str
    members: tuple[Member, ...]
    cited: CitedRule
    most: Number = 0

    def only(self, kept: Collection[Condition]) -> StationRule:
        """Return the rule that these of its citations make."""
        return self.replace(members=tuple([m for m in self.members if m.cited in kept]))


class Variant(NamedTuple):
    """A product variant: its share of the units, and its time for every task."""

    share: Number
    times: Mapping[str, Number]


class LineTerms(Record):
    """The settings in force, with the rules and times that they take from a problem.

    With variants, `times` are the means by share.
    """

    settings: LineSettings
    times: Mapping[str, Number]
    rules: tuple[StationRule, ...] = ()
    variants: Mapping[str, Variant] = EMPTY
    notes: tuple[str, ...] = ()
    #: This is set for a given line that states the order of work within its stations.
    keeps_order: bool = False

    @property
    def cycle(self) -> Number | None:
        return self.settings.cycle_time

    @property
    def stations(self) -> int | None:
        """The most stations to use, or with parallel workers the most workers."""
        return self.settings.stations

    @property
    def parallel(self) -> int:
        return self.settings.parallel or 1

    @property
    def shape(self) -> Shape:
        return self.settings.shape or "straight"

    def with_settings(self, **changes: Any) -> LineTerms:
        """Return the terms with other numbers or another shape. No column is read again."""
        return self.replace(settings=self.settings.replace(**changes))

    def noting(self, *notes: str) -> LineTerms:
        return self.replace(notes=(*self.notes, *notes))
