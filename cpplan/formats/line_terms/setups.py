"""Reading the setups of a line, from the problem's statements and from its columns."""

from __future__ import annotations

from cpplan.base.numbers import Number
from cpplan.base.wording import join_names
from cpplan.domain.line.settings import LineSettings
from cpplan.domain.line.setups import KeySetup, Setups
from cpplan.domain.problem import warning_on
from cpplan.domain.tokens import spell_name
from cpplan.formats.line_terms.columns import Columns


def read_setups(columns: Columns, settings: LineSettings) -> Setups[Number] | None:
    """Give all setups, or None if neither the problem nor the settings state one."""
    stated = columns.problem.setups
    if not (stated or settings.setups):
        return None
    if own := [spell_name(s.first) for s in stated if s.first == s.then and s.time and not s.back]:
        text = f"the setup from {join_names(own)} to itself is not used, as a unit has a task once"
        hint = "For the time between two units, write it with back="
        columns.notes.append(warning_on(columns.problem, f"{text}. {hint}"))
    by_key = [
        KeySetup(time, {member.task: member.value for member in columns.members("setups", key)})
        for key, time in settings.setups.items()
    ]
    forward = {(s.first, s.then): s.time for s in stated if s.time and s.first != s.then}
    return Setups(forward, {(s.first, s.then): s.back for s in stated if s.back}, tuple(by_key))
