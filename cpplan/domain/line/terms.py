"""What a line must keep to, once its settings, statements and columns have been read."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from cpplan.base.numbers import Number, ratio
from cpplan.base.record import EMPTY, Record
from cpplan.domain.entities import Condition
from cpplan.domain.formula import TRUE
from cpplan.domain.line.settings import LineSettings
from cpplan.domain.line.setups import Setups
from cpplan.domain.line.staff import Person
from cpplan.domain.line_options import Shape, Side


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

    The members of a statement share its citation; those of a column each cite their cell. A limit
    that names a `variant` is that variant's peak. It bounds a load, so the setups count towards it,
    and the amounts are scaled to the worker as in `LineTerms.time_of`.
    """

    kind: str
    members: tuple[Member, ...]
    cited: CitedRule
    most: Number = 0
    variant: str = ""

    def only(self, kept: Collection[Condition]) -> StationRule:
        """Return the rule that these of its citations make."""
        return self.replace(members=tuple([m for m in self.members if m.cited in kept]))


class Variant(NamedTuple):
    """A product variant: its share of the units, and its time for every task."""

    share: Number
    times: Mapping[str, Number]


class LineTerms(Record):
    """The settings in force, with the rules and times that they take from a problem.

    With variants, `times` are the means by share. Each of `sides`, `unattended`, `setups` and
    `staff` is None on a line without that feature.
    """

    settings: LineSettings
    times: Mapping[str, Number]
    rules: tuple[StationRule, ...] = ()
    variants: Mapping[str, Variant] = EMPTY
    notes: tuple[str, ...] = ()
    #: This is set for a given line that states the order of work within its stations.
    keeps_order: bool = False
    #: These are the tasks that need a certain side. The others may take either.
    sides: Mapping[str, Side] | None = None
    #: For so long a task goes on after its work. Tasks without such a time are left out.
    unattended: Mapping[str, Number] | None = None
    setups: Setups[Number] | None = None
    #: These are the people who are present.
    staff: tuple[Person, ...] | None = None

    @property
    def is_timed(self) -> bool:
        """May tasks overlap, so that the conditions are judged by the unit's clock?"""
        return self.sides is not None or self.unattended is not None

    @property
    def is_detailed(self) -> bool:
        """Has the line two sides, unattended time, setups or named staff?"""
        return self.is_timed or self.setups is not None or self.staff is not None

    def time_of(self, task: str, person: Person | None = None, variant: str = "") -> Number:
        """Give a task's time, in this person's hands and for this variant if they are given.

        A variant's time is scaled as the person's time is to the usual one. A task that the person
        cannot do has its usual time.
        """
        usual = self.times[task]
        own = person.times.get(task, usual) if person else usual
        if not (variant and usual):
            return own
        time = self.variants[variant].times[task]
        return time if own == usual else ratio(time * own, usual)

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
