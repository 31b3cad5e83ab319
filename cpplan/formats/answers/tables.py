"""An answer as a task table whose predecessors are the plan's arcs, so that it reads back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TypeAlias

from cpplan.base.numbers import Number, exact, spell_number, spell_rounded
from cpplan.domain.entities import Task
from cpplan.domain.line.settings import as_statements
from cpplan.domain.line.station_names import station_label
from cpplan.domain.problem import Problem, attribute_keys
from cpplan.formats.answers.line_places import SIDE, STAFF, START
from cpplan.formats.answers.line_record import MADE_UNDER, ORDER, order_numbers, record_text
from cpplan.formats.answers.line_table import own_headings, with_own_headings
from cpplan.formats.answers.steps import step_rows
from cpplan.formats.tables.cells import text_cell
from cpplan.formats.tables.settings import setting_rows
from cpplan.formats.tables.sheet_writer import Cell, Rows, write_sheets
from cpplan.formats.tables.sheets import NO_PLAN
from cpplan.formats.tables.writer import arc_cells, task_rows
from cpplan.results import sequence
from cpplan.results.line import Line, all_settings
from cpplan.results.plan import Solution
from cpplan.results.schedule import Schedule

Answer: TypeAlias = Solution | Line | Schedule
#: By heading, what an answer says of each task.
Findings: TypeAlias = dict[str, Mapping[str, Cell]]


def findings(problem: Problem, answer: Answer) -> Findings:
    """The first of them orders the tasks."""
    if answer.plan is None:
        return {}
    if isinstance(answer, Line):
        return _line_findings(answer)
    if isinstance(answer, Schedule):
        crew = {"worker": answer.worker} if answer.worker else {}
        return {"start": answer.start, "end": answer.end, **crew}
    start = answer.plan.start
    times: Findings = {
        "start": start,
        "end": {task.name: start[task.name] + task.time for task in problem.tasks},
    }
    if process := getattr(answer, "process", None):
        return {"tree node": _numbered(tuple(o.tasks for o in process.operations)), **times}
    return {"stage": _numbered(answer.plan.stages), **times}


def _line_findings(line: Line) -> Findings:
    station = _numbered(line.stations)
    labels = {name: _label(line.station_names, int(at)) for name, at in station.items()}
    found: Findings = {"station": labels, ORDER: order_numbers(line)}
    if sides := {each.task: each.side for each in line.placements if each.side}:
        found[SIDE] = sides
    elif max(line.workers, default=1) > 1:
        found["workers"] = {name: line.workers[int(at) - 1] for name, at in station.items()}
    if line.is_detailed:
        found[START] = {each.task: exact(spell_rounded(each.start)) for each in line.placements}
    if line.staff:
        crews = [(place.tasks, "; ".join(place.staff)) for place in line.workplaces if place.staff]
        found[STAFF] = {name: text_cell(crew) for tasks, crew in crews for name in tasks}
    if line.shape == "u":
        found["leg"] = dict.fromkeys(station, 1) | dict.fromkeys(line.return_leg, 2)
    if line.moved:
        found["moved from"] = {
            name: _label(line.former_names, old) for name, (old, _) in line.moved.items()
        }
    return found


def _label(names: Sequence[str], station: int) -> Cell:
    return text_cell(station_label(names, station)) if names else station


def _station_rows(line: Line) -> Rows:
    columns: dict[str, Sequence[Cell]] = {
        "station": [_label(line.station_names, at) for at in range(1, len(line.loads) + 1)],
        "load": line.loads,
        "idle": line.idle,
        **({"workers": line.workers} if set(line.workers) - {1} else {}),
        **({"staff": ["; ".join(names) for names in line.staff]} if line.staff else {}),
        **_side_loads(line),
        **{f"load of {key}": loads for key, loads in line.variant_loads.items()},
    }
    return [list(columns), *map(list, zip(*columns.values()))]


def _side_loads(line: Line) -> dict[str, list[Cell]]:
    loads = {(place.station, place.side): place.load for place in line.workplaces if place.side}
    return {
        f"load on the {side}": [loads.get((at, side), "") for at in range(1, len(line.loads) + 1)]
        for side in ("left", "right")
        if loads
    }


def _numbered(groups: tuple[tuple[str, ...], ...]) -> dict[str, Number]:
    return {name: number for number, group in enumerate(groups, 1) for name in group}


def summary(answer: Answer | sequence.Sequence) -> dict[str, Cell]:
    fields = {
        key: getattr(answer, key, None)
        for key in ("status", "objective", "value", "bound", "stopped", "cycle", "reason")
    }
    if isinstance(answer, Line) and answer.shape == "u":
        fields["shape"] = answer.shape
    if isinstance(answer, Solution) and answer.requirements:
        fields["requirements"] = "; ".join(answer.requirements)
    if isinstance(answer, Solution) and answer.plan:
        fields |= {name: value for name, value in answer.measures.items() if name not in fields}
    return {
        key: ", ".join("unknown" if each is None else spell_number(each) for each in value)
        if isinstance(value, tuple)
        else value
        for key, value in fields.items()
        if value is not None
    }


def answer_sheets(
    problem: Problem, answer: Answer | sequence.Sequence, several: bool
) -> dict[str, Rows]:
    """A text file gets one row for each task and no others, as other programs expect of one."""
    facts: Rows = [[key, value] for key, value in summary(answer).items()]
    facts[1:1] = [["warning", str(warning)] for warning in answer.warnings]
    if isinstance(answer, Line) and answer.placements:
        facts.append([MADE_UNDER, text_cell(record_text(answer, answer.read_with))])
    summed: dict[str, Rows] = {"Summary": [["result", "value"], *facts]} if several else {}
    if isinstance(answer, sequence.Sequence) and answer.sequence:
        return {"Parts" if answer.process else "Tasks": step_rows(problem, answer), **summed}
    if isinstance(answer, sequence.Sequence) or answer.plan is None:
        for condition in answer.conflict.conditions if answer.conflict else ():
            label = f"{condition.label}: " if condition.label else ""
            place = condition.place or f"line {condition.line}"
            facts.append([f"conflict, {place}", label + condition.text])
        return {"Summary": [[NO_PLAN, ""], *facts]}
    found = findings(problem, answer)
    tasks = [problem.task(name) for name in next(iter(found.values()))]
    tasks = [
        _without(with_own_headings(t) if isinstance(answer, Line) else t, found) for t in tasks
    ]
    columns: dict[str, list[Cell]] = {
        heading: [values.get(task.name, "") for task in tasks] for heading, values in found.items()
    }
    keys = own_headings(problem) if isinstance(answer, Line) else attribute_keys(problem)
    rows = task_rows(tasks, arc_cells(tasks, answer.plan.arcs), columns, keys=keys)
    if not isinstance(answer, Line):
        return {"Tasks": rows, **summed}
    if several:
        stated = setting_rows(as_statements(answer.settings))
        return {"Tasks": rows, "Stations": _station_rows(answer), **summed, "Settings": stated}
    record = [MADE_UNDER, text_cell(record_text(answer, all_settings(answer))), *[""] * len(tasks)]
    return {"Tasks": [[*row, cell] for row, cell in zip(rows, record)]}


def _without(task: Task, found: Findings) -> Task:
    """A finding replaces an attribute in any letter case, or a reader would find the old one."""
    if not any(heading in task.attributes for heading in found):
        return task
    return task.replace(
        attributes={key: text for key, text in task.attributes.items() if key.lower() not in found}
    )


def write_table(problem: Problem, answer: Answer | sequence.Sequence, suffix: str) -> bytes:
    """Spell an answer as a task table, or for .xlsx as a workbook with a summary too."""
    sheets = answer_sheets(problem, answer, suffix == ".xlsx")
    if isinstance(answer, Line) and "Stations" in sheets:
        from cpplan.formats.answers.line_workbook import write_line_workbook

        return write_line_workbook(problem, answer, sheets)
    return write_sheets(sheets, suffix)
