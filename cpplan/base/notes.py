"""The kinds of note. A note is text, and its class says how it is shown."""

from __future__ import annotations

from collections.abc import Iterable

from cpplan.base.errors import InputError


class WarningNote(str):
    """A note on a guess or an omission that could change the answer."""

    __slots__ = ()


class CycleNote(str):
    """A note on the cycle time above a table. It is left out where something overrules that."""

    __slots__ = ()


#: The flags, keywords and settings that overrule the cycle time above a table.
OVERRULE_CYCLE = ("cycle", "demand", "stations")


def warnings_in(notes: Iterable[str]) -> tuple[str, ...]:
    """Return those of the notes that are warnings."""
    return tuple([note for note in notes if isinstance(note, WarningNote)])


def without_cycle_notes(notes: Iterable[str]) -> tuple[str, ...]:
    """Return the notes that still matter once the file's cycle time is overruled."""
    return tuple([note for note in notes if not isinstance(note, CycleNote)])


def refuse_warnings(notes: Iterable[str]) -> None:
    """Raise InputError for the first warning among the notes, as strict reading asks."""
    for warning in warnings_in(notes):
        hint = "Strict reading stops at any warning. Settle this one, or turn strict reading off."
        raise InputError(str(warning), hint=hint)
