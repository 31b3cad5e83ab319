"""What holds one task in its place on a given line."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import TypeVar

from cpplan.base.budget import Budget, OutOfTime
from cpplan.base.notes import WarningNote
from cpplan.base.wording import counted
from cpplan.domain.line.given import GivenLine
from cpplan.domain.line.terms import LineTerms
from cpplan.domain.problem import Problem
from cpplan.results.line import LineVerdict, label_of
from cpplan.results.plant.what_if import Explanation, Move
from cpplan.shop.lines.given.judge import verdict_on

_Value = TypeVar("_Value")


def explain_place(
    problem: Problem,
    terms: LineTerms,
    given: GivenLine,
    now: LineVerdict,
    task: str,
    budget: Budget,
) -> Explanation:
    """Judge the line with the task at each other station. Its present faults are not counted."""
    line, notes, moves = now.line, list(now.notes), []
    terms = terms if terms.cycle else terms.with_settings(cycle=line.cycle or None)
    stations = [at for at in range(1, len(line.stations) + 1) if at != given.station[task]]
    present = {(each.line, each.text) for each in now.violated}
    left = f"station {label_of(line, given.station[task])}"
    was_over = any(each.place == left for each in now.violated)
    with suppress(OutOfTime):
        for at in stations:
            budget.check()
            verdict = verdict_on(problem, terms, _moved(given, task, at), budget)
            own = [each for each in verdict.violated if (each.line, each.text) not in present]
            # The station that the task leaves may still be overloaded, though less than before.
            moves.append(Move(at, tuple([e for e in own if not (was_over and e.place == left)])))
    if now.violated:
        faults = counted(len(now.violated), "fault")
        notes.append(WarningNote(f"the line has {faults} already; only new ones are listed"))
    status = "feasible" if now.valid else "infeasible"
    stopped = budget.cause() if len(moves) < len(stations) else None
    found = Explanation(status, terms.settings, line, task=task, moves=tuple(moves))  # type: ignore[arg-type]
    return found.replace(stopped=stopped, notes=tuple(notes))


def _moved(given: GivenLine, task: str, station: int) -> GivenLine:
    """The task's side, worker, leg and place in the order are chosen anew."""

    def others(values: Mapping[str, _Value]) -> dict[str, _Value]:
        return {name: value for name, value in values.items() if name != task}

    return given.replace(
        station={**given.station, task: station},
        rank=others(given.rank),
        side=others(given.side),
        staff=others(given.staff),
        returning=given.returning and given.returning - {task},
    )
