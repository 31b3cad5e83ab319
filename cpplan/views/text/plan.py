"""Plans, and the answers that hold them, as text."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

from cpplan.base.numbers import Number, Value
from cpplan.base.wording import join_names, printable
from cpplan.domain.plan import Plan
from cpplan.domain.problem import Problem
from cpplan.results.plan import Choice, Conflict, Solution, Verdict
from cpplan.views.text import terminal as t

if TYPE_CHECKING:
    from cpplan.results.front import Front


def solution_text(problem: Problem, result: Solution) -> list[str]:
    status = t.status_word(result.status)
    if result.conflict:
        return _no_plan_text(problem, result.conflict, result.reason)
    rough = "value" in result.estimated
    bound = f"bound {'about ' * rough}{_spelled(result.bound, rough)}"
    if result.plan is None:
        cause = f"{t.stopped_by(result.stopped)} came" if result.stopped else "the engine gave up"
        reason = t.paragraph(result.reason) if result.reason else []
        return [f"{status}: {cause} before any plan ({bound})", *reason]
    summary = f"{result.objective} = {'about ' * rough}{_spelled(result.value, rough)} ({bound})"
    lines = [f"{status}: {printable(summary)}", *_requirements_text(result.requirements)]
    if result.stopped:
        lines.append(f"Stopped by {t.stopped_by(result.stopped)}; a better plan may exist.")
    if result.estimated:
        lines.append("The count of sequences is an estimate: the exact one was out of reach.")
    lines += t.heading("Stages") + stages_text(result.plan)
    if result.choices:
        rows = [row for choice in result.choices[: t.MOST_ROWS] for row in _choice_rows(choice)]
        lines += t.heading("Choices") + t.table(rows) + t.omitted(len(result.choices))
    lines += measures_text(result.measures, result.estimated)
    if result.every_sequence is False:
        warning = (
            "Some sequences that follow this plan break a condition with `not`, `||` or `if`. "
            "With --every-sequence, none does."
        )
        lines += ["", *t.paragraph(warning)]
    return lines


def stages_text(plan: Plan) -> list[str]:
    """Each task under its stage, with the tasks that it directly waits for."""
    waits: dict[str, list[str]] = {}
    for a, b in plan.reduced:
        waits.setdefault(b, []).append(a)
    listed = [
        ("" if at else str(number), name)
        for number, stage in enumerate(plan.stages[: t.MOST_ROWS], 1)
        for at, name in enumerate(stage[: t.MOST_ROWS])
    ][: t.MOST_ROWS]
    titled = any(plan.tasks[name].title for _, name in listed)
    rows = []
    for stage, name in listed:
        title = plan.tasks[name].title
        shown = [title if len(title) <= 32 else title[:29] + "..."] * titled
        after = "after " + ", ".join(map(t.name, waits[name])) if name in waits else ""
        rows.append([stage, t.name(name), *shown, after])
    return t.table(rows, right=[0]) + t.omitted(len(plan.tasks), len(rows))


def _choice_rows(choice: Choice) -> list[tuple[str, str]]:
    taken = [*map(t.arc, choice.arcs), *(f"not ({t.arc(pair)})" for pair in choice.avoided)]
    return [
        (t.place(choice.condition), t.wording(choice.condition)),
        ("", "took " + (", ".join(taken) or "nothing")),
    ]


def _spelled(value: Value, rough: bool) -> str:
    """Spell a value, or if `rough` only its first digits."""
    if isinstance(value, tuple):
        return ", ".join([_spelled(one, rough) for one in value])
    if not rough or value is None or -(10**6) < value < 10**6:
        return t.number(value)
    return "-" * (value < 0) + t.rounded(abs(int(value)))


def measures_text(
    measures: Mapping[str, Number | None], estimated: Collection[str] = ()
) -> list[str]:
    shown = [
        f"{name} about {_spelled(value, True)}"
        if name in estimated
        else f"{name} {t.number(value)}"
        for name, value in measures.items()
    ]
    return t.heading("Measures") + t.filled(shown, "  ", ", ") if shown else []


def verdict_text(problem: Problem, result: Verdict) -> list[str]:
    if result.cycle:
        lines = [f"{t.styled('invalid', 'bad')}: the arcs close a cycle"]
        return lines + t.filled(map(t.name, result.cycle[: t.MOST_ROWS]), "  ", " -> ")
    if result.valid:
        lines = [f"{t.styled('valid', 'good')}: every condition holds"]
    else:
        broken = t.counted(len(result.violated), "condition is", "conditions are")
        lines = [f"{t.styled('invalid', 'bad')}: {broken} violated", *t.citations(result.violated)]
    return lines + measures_text(result.measures)


def _requirements_text(requirements: Collection[str]) -> list[str]:
    shown = map(printable, requirements)
    return t.filled(shown, "Among the plans with ", ", ") if requirements else []


def _no_plan_text(problem: Problem, conflict: Conflict, reason: str | None) -> list[str]:
    if reason:
        head = f"{t.status_word('infeasible')}: the conditions have plans, but none as required"
        return [head, *t.paragraph(printable(reason), "  ")]
    head = f"{t.status_word('infeasible')}: no plan meets all the conditions"
    advice = "`cpplan check` also finds the fewest conditions to drop."
    from cpplan.views.text.conflict import conflict_text

    return [head, *conflict_text(problem, conflict), "", advice]


def arcs_text(plan: Plan, lead: str = "  ") -> list[str]:
    return t.filled(list(map(t.arc, plan.arcs)) or ["no arcs"], lead, ", ")


def front_text(problem: Problem, result: Front) -> list[str]:
    if result.conflict:
        return _no_plan_text(problem, result.conflict, result.reason)
    state = "the whole front" if result.complete else "stopped early, so there may be more"
    lines = [f"{t.counted(len(result.points), 'point')}: {state}"]
    lines += _requirements_text(result.requirements)
    shared = set.intersection(*[set(point.arcs) for point in result.points] or [set()])
    rows = [[*result.measures, "arcs besides those in all" if len(result.points) > 1 else "plan"]]
    for point in result.points:
        own = [arc for arc in point.arcs if arc not in shared or len(result.points) == 1]
        shown = join_names(own, 40, t.arc)
        note = "" if point.proved else "(not proved) "
        rows.append([*map(t.number, point.values), note + (shown or "none")])
    if result.points:
        lines += ["", *t.table(rows, right=[0, 1])]
    if len(result.points) > 1 and shared:
        common = [t.arc(arc) for arc in result.points[0].arcs if arc in shared]
        lines += t.heading("In all") + t.filled(common[: t.MOST_ROWS], "  ", ", ")
        lines += t.omitted(len(common))
    return lines
