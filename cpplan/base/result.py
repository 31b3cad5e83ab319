"""What all answers have in common."""

from __future__ import annotations

from typing import Any, Literal, TypeAlias

from cpplan.base.display import short_repr
from cpplan.base.notes import warnings_in
from cpplan.base.record import Record, fields_of

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]


class Result(Record, kw_only=True):
    """The answer of a command. `notes` says what was assumed or ignored on the way to it."""

    notes: tuple[str, ...] = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of the `notes` that name a guess or an omission that could change the answer."""
        return warnings_in(self.notes)

    def to_json(self) -> dict[str, Any]:
        """Return what `--json` prints, with exact numbers still as `int` or `Fraction`."""
        return {**self._json_fields(), "notes": self.notes, "warnings": self.warnings}

    __repr__ = short_repr

    def _json_fields(self) -> dict[str, Any]:
        return fields_of(self)
