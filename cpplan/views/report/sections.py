"""What each part of the page shows, as plain values for the template."""

from __future__ import annotations

from base64 import b64encode
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice, pairwise
from typing import Any

from cpplan.base.numbers import Number
from cpplan.base.record import Record
from cpplan.domain.entities import Condition
from cpplan.domain.formula import Arc
from cpplan.domain.line.terms import StationRule
from cpplan.domain.plan import Plan
from cpplan.domain.problem import Problem
from cpplan.domain.process import Process, ProcessPlan
from cpplan.measures.registry import MEASURES
from cpplan.results.plan import Alternative, Alternatives, Choice
from cpplan.results.schedule import Schedule
from cpplan.views.pictures.charts import StepSheet
from cpplan.views.pictures.diagram import Caption
from cpplan.views.pictures.drawing import diagram_of
from cpplan.views.pictures.lettering import short_list
from cpplan.views.pictures.plan import slack
from cpplan.views.pictures.product import action, operation_time
from cpplan.views.report.figures import figure
from cpplan.views.text import terminal
from cpplan.views.text.terminal import number

MOST_ROWS = 500
#: Larger plans are unreadable at half a page, so only their differences are listed.
_MOST_TASKS_IN_A_CARD = 30


class Table(Record):
    """A heading that ends in # is over numbers, and one that ends in ` over the file's own text.

    So many rows are `skipped` before those that are shown, and so many `omitted` after them.
    """

    headings: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    omitted: int
    skipped: int = 0
    marked: int | None = None


def table(
    headings: Sequence[str], rows: Iterable[Sequence[str]], total: int, wanted: int | None = None
) -> Table:
    """Leave out the empty columns. The row at the place `wanted` is kept, and marked."""
    first = max(0, min((wanted or 0) - MOST_ROWS // 2, total - MOST_ROWS))
    shown = list(islice(rows, first, first + MOST_ROWS))
    used = [at for at in range(len(headings)) if any(row[at] for row in shown)]
    cells = tuple([tuple([row[at] for at in used]) for row in shown])
    rest, marked = total - first - len(shown), None if wanted is None else wanted - first
    return Table(tuple([headings[at] for at in used]), cells, rest, first, marked)


def _place_of(task: str | None, names: Iterable[str]) -> int | None:
    return next((at for at, name in enumerate(names) if name == task), None)


def _arcs(arcs: Iterable[Arc], most: int = 12) -> str:
    return short_list([f"{a}\u00a0→\u00a0{b}" for a, b in arcs], most)


def conditions_table(conditions: Sequence[Condition]) -> Table:
    rows = ((terminal.place(each), terminal.wording(each)) for each in conditions)
    return table(("Where", "Condition`"), rows, len(conditions))


def choices_table(choices: Sequence[Choice]) -> Table:
    def taken(choice: Choice) -> str:
        avoided = f"no path {_arcs(choice.avoided)}" if choice.avoided else ""
        return "; ".join(filter(None, [_arcs(choice.arcs), avoided])) or "nothing"

    rows = ((terminal.place(c.condition), terminal.wording(c.condition), taken(c)) for c in choices)
    return table(("Where", "Condition`", "Met by"), rows, len(choices))


def tasks_table(plan: Plan, around: str | None) -> Table:
    spare, names = slack(plan), sorted(plan.sequence, key=plan.start.__getitem__)
    waits: dict[str, list[str]] = {}
    for a, b in plan.reduced:
        waits.setdefault(b, []).append(a)
    rows = (
        (
            name,
            plan.tasks[name].title,
            *map(number, (plan.tasks[name].time, plan.start[name])),
            number(spare[name]) if spare[name] else "critical",
            short_list(waits.get(name, []), 20),
        )
        for name in names
    )
    headings = ("Task", "Description", "Time#", "Earliest start#", "Slack#", "Waits for")
    return table(headings, rows, len(names), _place_of(around, names))


def steps_table(problem: Problem, process: Process, around: str | None) -> Table:
    rows = (
        (
            str(at),
            action(problem, operation, 8),
            short_list(operation.tasks, 20),
            "; ".join(filter(None, [problem.task(name).title for name in operation.tasks])),
            number(operation_time(problem, operation)),
        )
        for at, operation in enumerate(process.operations, 1)
    )
    headings = ("Step#", "Operation", "Tasks", "Description", "Time#")
    wanted = (at for at, each in enumerate(process.operations) if around in each.tasks)
    return table(headings, rows, len(process.operations), next(wanted, None))


def instructions(sheet: StepSheet) -> dict[str, Any]:
    """The parts to lay out, by shape, and each step with its picture as a data URL."""
    rows = (
        (
            *map(str, (row.item, row.count)),
            row.title,
            row.number,
            "" if row.parts == (row.title,) else short_list(row.parts, 12),
        )
        for row in sheet.bom
    )
    headings = ("Item#", "Quantity#", "Part", "Part number", "Called here")
    return {
        "parts": table(headings, rows, len(sheet.bom)),
        "steps": [(step, step.png and _data_url(step.png)) for step in sheet.steps],
        "notes": sheet.caption.all_lines,
    }


def _data_url(png: bytes) -> str:
    return f"data:image/png;base64,{b64encode(png).decode()}"


def rules_table(rules: Sequence[StationRule]) -> Table:
    """A statement is cited by its place, and a column by its flag."""
    cited = list(dict.fromkeys([rule.cited for rule in rules]))
    rows = ((terminal.place(c) if c.line or c.place else "", terminal.wording(c)) for c in cited)
    return table(("Where", "Rule`"), rows, len(cited))


def timetable(problem: Problem, schedule: Schedule, around: str | None) -> Table:
    def uses(name: str) -> str:
        held = problem.task(name).uses.items()
        return ", ".join(resource + f" ×{number(n)}" * (n != 1) for resource, n in held)

    rows = (
        (
            name,
            problem.task(name).title,
            *map(number, (start, schedule.end[name])),
            str(schedule.worker.get(name, "")),
            uses(name),
        )
        for name, start in schedule.start.items()
    )
    headings = ("Task", "Description", "Start#", "End#", "Worker#", "Uses")
    return table(headings, rows, len(schedule.start), _place_of(around, schedule.start))


def tiles(measures: Mapping[str, Number | None]) -> list[tuple[str, str, str]]:
    """Each measure's name, value and meaning."""
    return [(name, number(value), _summary(name)) for name, value in measures.items()]


def _summary(name: str) -> str:
    return MEASURES[name].summary if name in MEASURES else ""


def comparison(problem: Problem, found: Alternatives) -> dict[str, Any]:
    """A row for each measure, of (value, is it the best where they differ), and a card a plan."""
    rows = []
    for name in found.plans[0].measures:
        values = [each.measures[name] for each in found.plans]
        known = {value for value in values if value is not None}
        best = (max if MEASURES[name].maximise else min)(known, default=None)
        cells = [(number(value), len(known) > 1 and value == best) for value in values]
        rows.append((name, _summary(name), cells))
    first = found.plans[0].plan
    cards = [_card(problem, at, each, first) for at, each in enumerate(found.plans)]
    return {"rows": rows, "cards": cards, "complete": found.complete}


def _card(problem: Problem, at: int, alternative: Alternative, first: Plan) -> dict[str, Any]:
    plan, picture = alternative.plan, None
    if len(problem.tasks) <= _MOST_TASKS_IN_A_CARD:
        diagram = diagram_of(problem, plan, Caption(f"Alternative {at + 1}"))
        layout = "across" if len(first.stages) <= 9 else "down"
        bare = tuple([node.replace(lines=()) for node in diagram.nodes])
        picture = figure(diagram.replace(nodes=bare, layout=layout), f"alternative{at}")
    card = {"origin": alternative.origin, "picture": picture}
    if (order := _parts_in_line(plan)) and _parts_in_line(first):
        return card | {"order": short_list(order, 60)}
    own, other = _features(plan), _features(first)
    return card | {
        "adds": short_list([each for each in own if each not in other], 12),
        "drops": short_list([each for each in other if each not in own], 12),
    }


def _parts_in_line(plan: Plan) -> list[str]:
    """List a process's parts and unary tasks as they come, or nothing if it has branches."""
    operations = plan.process.operations if isinstance(plan, ProcessPlan) else ()
    if any(then.inputs[0] != last.output for last, then in pairwise(operations)):
        return []
    added = [each.inputs[1].parts[0] if each.direction else each.tasks[0] for each in operations]
    return [*operations[0].inputs[0].parts, *added] if operations else []


def _features(plan: Plan) -> dict[str, None]:
    """What tells one plan from another: its arcs, or a process's subassemblies."""
    if isinstance(plan, ProcessPlan):
        made = [operation.output for operation in plan.process.operations]
        after = [f" after {short_list(each.done, 3)}" * bool(each.done) for each in made]
        return {f"{{{', '.join(each.parts)}}}{done}": None for each, done in zip(made, after)}
    return {f"{a}\u00a0→\u00a0{b}": None for a, b in plan.arcs}
