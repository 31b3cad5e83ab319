"""A user's plan from a file: the JSON of a result, or plain arcs in any input format."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any, TypeAlias

from cpplan.base.errors import InputError
from cpplan.base.files import PathLike, extension, locate, read_bytes, source_name
from cpplan.domain.entities import unknown_name
from cpplan.domain.formula import Arc, Before, conjuncts
from cpplan.domain.order import CycleError
from cpplan.domain.plan import Plan
from cpplan.domain.problem import Problem
from cpplan.formats.answers.result_json import RESULT_FORMAT
from cpplan.formats.registry import TABLES, problem_of
from cpplan.formats.tables.cells import cell_name
from cpplan.formats.tables.sheets import sheets_of
from cpplan.formats.text.decoding import decode, is_workbook
from cpplan.formats.text.json import check_version, loads

#: Wherever a function takes a plan: a `Plan`, its arcs, or the path of a file that holds them.
PlanLike: TypeAlias = "Plan | Iterable[Arc] | PathLike"

_EDGE_HEADINGS = (("from", "to"), ("source", "target"), ("predecessor", "successor"))


def arcs_of(problem: Problem, plan: PlanLike) -> tuple[Arc, ...]:
    """The arcs, with their names checked. They may still close a cycle."""
    if isinstance(plan, Plan):
        return _checked(problem, plan.arcs, "")
    if isinstance(plan, str) or hasattr(plan, "__fspath__"):
        return _read_arcs(problem, plan)  # type: ignore[arg-type]
    return _checked(problem, getattr(plan, "edges", plan), "")


def read_plan(problem: Problem, plan: PlanLike) -> Plan:
    """Make a `Plan` of a user's arcs. Raises CycleError, with the file's name, for a cycle."""
    try:
        return Plan(problem.tasks, arcs_of(problem, plan))
    except CycleError as error:
        error.source, error.hint = (
            plan_source(plan),
            "Remove one of these arcs from the given plan.",
        )
        raise


def plan_source(plan: PlanLike) -> str:
    """Name the file that holds a plan, or give "" for one that came as an object."""
    return source_name(plan) if isinstance(plan, str | os.PathLike) else ""


def stored_result(text: str, source: str) -> dict[str, Any]:
    """The fields of a result's JSON. A bare list, or a problem of plain arcs, gives `arcs`."""
    stored = loads(text, source)
    fields: dict[str, Any] = stored if isinstance(stored, dict) else {"arcs": stored}
    if fields.get("format") == "cpplan-problem":
        listing = problem_of(text.encode(), source, ".json")
        return {"arcs": list(plain_arcs(listing, listing))}
    check_version(fields, RESULT_FORMAT, source)
    return fields


def _read_arcs(problem: Problem, path: PathLike) -> tuple[Arc, ...]:
    source = source_name(path)
    if source == problem.source == source_name("-"):
        hint = "Put the problem or the plan in a file."
        raise InputError("the problem has used up standard input", source="--plan -", hint=hint)
    data, suffix = read_bytes(path), extension(locate(path))
    if suffix == ".graphml":
        hint = "Save the plan as .json, .csv or .xlsx, and give that."
        raise InputError("GraphML is written, but not read as a plan", source=source, hint=hint)
    if suffix not in (*TABLES, ".in2") and not is_workbook(data):
        text = decode(data, source).text
        if text.lstrip()[:1] in ("{", "["):
            arcs = stored_result(text, source).get("arcs")
            if not isinstance(arcs, list):
                hint = 'Give the JSON of a `solve` that found a plan, or {"arcs": [["a", "b"]]}.'
                raise InputError("this file holds no `arcs`", source=source, hint=hint)
            return _checked(problem, arcs, source)
        if not text.strip() and source == source_name("-"):
            hint = 'Did the command before the pipe fail? A plan of no arcs is {"arcs": []}.'
            raise InputError("there is no plan: the input is empty", source=source, hint=hint)
        if all(line.lstrip()[:1] in "#" for line in text.split("\n")):
            return ()
    elif suffix != ".in2" and (listed := _edge_list(problem, data, source, suffix)) is not None:
        return listed
    listing = problem_of(data, source, suffix)
    if any("no column of predecessors" in note for note in listing.notes):
        hint = "Head it `predecessors`."
        raise InputError("this plan has no column of predecessors", source=source, hint=hint)
    return plain_arcs(problem, listing)


def _edge_list(problem: Problem, data: bytes, source: str, suffix: str) -> tuple[Arc, ...] | None:
    """The arcs of a table with the headings `from` and `to`. Any other table gives None."""
    known = set(problem.names)
    for sheet in sheets_of(data, source, None, suffix)[:1]:
        top, *rows = [row for row, cells in enumerate(sheet.rows) if any(cells)] or [0]
        headings = tuple(cell.lower() for cell in sheet.rows[top] if cell)
        if headings not in _EDGE_HEADINGS:
            continue
        columns = [column for column, cell in enumerate(sheet.rows[top]) if cell]
        arcs = []
        for row in rows:
            if sum(map(bool, sheet.rows[row])) != 2:
                raise sheet.error(row, columns[0], "this row is not one arc", "Give two tasks.")
            first, then = names = [cell_name(sheet.rows[row][column]) for column in columns]
            for column, name in zip(columns, names):
                if name not in known:
                    place = sheet.address(row, column)
                    raise unknown_name("task", name, known, source=source, place=place)
            arcs.append((first, then))
        return tuple(arcs)
    return None


def plain_arcs(problem: Problem, listing: Problem) -> tuple[Arc, ...]:
    arcs: list[Arc] = []
    known = set(problem.names)
    for condition in listing.conditions:
        where: dict[str, Any] = {"source": listing.source, "excerpt": condition.text}
        where.update(line=condition.line, place=condition.place)
        for atom in conjuncts(condition.formula):
            if not isinstance(atom, Before):
                hint = "A plan has made its choices: write one arc a line, like `a -> b`."
                raise InputError("this is not a plain arc", hint=hint, **where)
            for name in atom:
                if name not in known:
                    raise unknown_name("task", name, known, **where)
            arcs.append(atom)
    return tuple(arcs)


def _checked(problem: Problem, pairs: Any, source: str) -> tuple[Arc, ...]:
    if not isinstance(pairs, Iterable):
        raise InputError(f"a plan must be a Plan, a list of arcs or a path, not {pairs!r}")
    known = set(problem.names)
    arcs = []
    for number, pair in enumerate(pairs, 1):
        if not isinstance(pair, list | tuple) or len(pair) != 2:
            raise InputError(f"arc {number} is not a pair [from, to]", source=source)
        for name in map(str, pair):
            if name not in known:
                raise unknown_name("task", name, known, source=source, place=f"arc {number}")
        arcs.append((str(pair[0]), str(pair[1])))
    return tuple(arcs)
