"""The kinds of note. A note is text, and its class says how it is shown."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from cpplan.base.errors import InputError
from cpplan.base.wording import join_names


class WarningNote(str):
    """A note on a guess or an omission that could change the answer."""

    __slots__ = ()


class UnusedColumnsNote(WarningNote):
    """A warning that lists columns as unused. A call that uses one of them takes it off the list.

    `wordings` has, for each heading, the text before and after the list if that one comes first.
    """

    wordings: dict[str, tuple[str, str]]

    @classmethod
    def on(cls, headings: Sequence[str], word: Callable[[str, str], str]) -> UnusedColumnsNote:
        """Make the warning. `word` gives its text from the first heading and the list."""
        parts = {heading: word(heading, _LIST).partition(_LIST) for heading in headings}
        return cls._worded({heading: (own[0], own[2]) for heading, own in parts.items()})

    @classmethod
    def _worded(cls, wordings: dict[str, tuple[str, str]]) -> UnusedColumnsNote:
        before, after = next(iter(wordings.values()))
        note = cls(before + join_names([f"`{heading}`" for heading in wordings]) + after)
        note.wordings = wordings
        return note

    def without(self, keys: Iterable[str]) -> UnusedColumnsNote | None:
        """Return the warning on the other columns, or None if there are none."""
        used = {key.strip().casefold() for key in keys}
        left = {name: own for name, own in self.wordings.items() if name.casefold() not in used}
        return self._worded(left) if left else None


class CycleNote(str):
    """A note on the cycle time above a table. It is left out where something overrules that."""

    __slots__ = ()


#: The flags, keywords and settings that overrule the cycle time above a table.
OVERRULE_CYCLE = ("cycle", "demand", "stations")
#: This stands for the list of columns while a warning is worded.
_LIST = "\0list\0"


def warnings_in(notes: Iterable[str]) -> tuple[str, ...]:
    """Return those of the notes that are warnings."""
    return tuple([note for note in notes if isinstance(note, WarningNote)])


def without_cycle_notes(notes: Iterable[str]) -> tuple[str, ...]:
    """Return the notes that still matter once the file's cycle time is overruled."""
    return tuple([note for note in notes if not isinstance(note, CycleNote)])


def with_columns_used(notes: Iterable[str], keys: Sequence[str]) -> tuple[str, ...]:
    """Return the notes as they hold once the columns with these headings are in use."""
    left = [n.without(keys) if isinstance(n, UnusedColumnsNote) else n for n in notes]
    return tuple([note for note in left if note is not None])


def refuse_warnings(notes: Iterable[str]) -> None:
    """Raise InputError for the first warning among the notes, as strict reading asks."""
    for warning in warnings_in(notes):
        hint = "Strict reading stops at any warning. Settle this one, or turn strict reading off."
        raise InputError(str(warning), hint=hint)
