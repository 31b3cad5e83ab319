"""A conflict, and the rest of what `check` finds, as text."""

from __future__ import annotations

from collections.abc import Sequence

from cpplan.domain.entities import Condition
from cpplan.domain.line.terms import CitedRule
from cpplan.domain.line.titles import tasks_named_in
from cpplan.domain.problem import Problem
from cpplan.results.plan import Conflict, Diagnosis
from cpplan.views.text import terminal as t


def titles_text(problem: Problem, cited: Sequence[Condition]) -> list[str]:
    """Give the title of each task that the conditions and rules name, where it has one."""
    tasks = map(problem.task, tasks_named_in(problem, cited[: t.MOST_ROWS]))
    rows = [(t.name(task.name), task.title) for task in tasks if task.title]
    table = [*t.table(rows[: t.MOST_ROWS]), *t.omitted(len(rows))]
    return [*t.heading("The tasks"), *table] if rows else []


def conflict_text(problem: Problem, conflict: Conflict) -> list[str]:
    size = len(conflict.conditions)
    kinds = {"rule" if isinstance(c, CitedRule) else "condition" for c in conflict.conditions}
    title = f"These {size:,} {'s and '.join(sorted(kinds))}s conflict"
    if size == 1:
        title = f"This {min(kinds)} cannot hold"
    lines = [*t.heading(title), *t.citations(conflict.conditions)]
    if conflict.cycle:
        cycle = list(map(t.name, conflict.cycle))
        shown = cycle if len(cycle) <= 40 else [*cycle[:30], "...", *cycle[-3:]]
        lines += [*t.heading("The cycle"), *t.filled(shown, "  ", " -> ")]
    lines += titles_text(problem, conflict.conditions)
    if not conflict.minimal:
        lines += ["", "The search was stopped, so some of these may not be part of the conflict."]
    return lines


def diagnosis_text(problem: Problem, result: Diagnosis) -> list[str]:
    if result.status == "unknown":
        return [f"{t.status_word('unknown')}: the search was stopped before it could tell"]
    if result.conflict:
        lines = [f"{t.status_word('infeasible')}: no plan meets all the conditions"]
        lines += conflict_text(problem, result.conflict)
        if result.repair:
            how = "A smallest repair" if result.complete else "A repair, perhaps not the smallest"
            lines += t.heading(f"{how}: drop {t.counted(len(result.repair), 'condition')}")
            lines += t.citations(result.repair)
        return lines
    tasks = t.counted(len(problem.tasks), "task")
    size = f"{tasks}, {t.counted(len(problem.conditions), 'condition')}"
    lines = [f"{t.styled('feasible', 'good')}: {size}", *t.heading("Forced in every plan")]
    lines += (
        t.filled(map(t.arc, result.forced[: t.MOST_ROWS]), "  ", ", ")
        if result.forced
        else ["  nothing"]
    )
    lines += t.omitted(len(result.forced))
    lines += t.heading("Redundant: each follows from the others")
    lines += t.citations(result.redundant) or ["  none"]
    if not result.complete:
        lines += ["", "The search was stopped, so these lists may be incomplete."]
    return lines
