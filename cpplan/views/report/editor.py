"""What the line editor in the page is told: the line, and all that it must keep to."""

from __future__ import annotations

import math
import os
import re
import shlex
from collections.abc import Iterator, Mapping
from typing import Any

from cpplan.base.files import source_name
from cpplan.base.numbers import Number, common_scale, ratio
from cpplan.domain.formula import And, Before, Formula, Or, leaves
from cpplan.domain.line.settings import as_statements
from cpplan.domain.line.terms import LineTerms, StationRule
from cpplan.domain.problem import Problem
from cpplan.domain.rules import rules_of
from cpplan.formats.answers.line_table import editable_rows
from cpplan.results.line import Line
from cpplan.views.pictures.lettering import clean
from cpplan.views.text import terminal

#: A condition that is nested deeper, or that comes after so many atoms, is not judged in the page.
_MOST_DEPTH, _MOST_ATOMS = 60, 200_000


def editor_data(problem: Problem, terms: LineTerms, line: Line, unit: Number) -> dict[str, Any]:
    """Tasks are numbered from 0, and the bend of a U follows them.

    Times are whole multiples of 1 / `scale`, in hexadecimal, so that the page's sums are exact.
    `unit` is the time that the chart's height stands for.
    """
    index = {name: at for at, name in enumerate(problem.names)}
    terms = _in_force(problem, terms, line)
    times = [terms.times, *[variant.times for variant in terms.variants.values()]]
    scale = common_scale([unit, line.cycle or 0, *[t for each in times for t in each.values()]])
    scale *= math.lcm(*line.workers)
    station = {name: at for at, names in enumerate(line.stations, 1) for name in names}
    order = [index[name] for name in line.sequence]
    order.insert(len(order) - len(line.return_leg), len(order))
    return {
        "tasks": [
            {
                "name": task.name,
                "label": clean(f"{task.name} {task.title}".strip()),
                "times": [_whole(each[task.name], scale) for each in times],
            }
            for task in problem.tasks
        ],
        "scale": hex(scale),
        "unit": _whole(unit, scale),
        "cycle": None if terms.cycle is None else _whole(terms.cycle, scale),
        "mostWorkers": terms.stations,
        "parallel": terms.parallel,
        "uShaped": line.shape == "u",
        "conditions": list(_conditions(problem, index)),
        "rules": [_rule(rule, index) for rule in terms.rules],
        "station": [station[name] for name in problem.names],
        "workers": line.workers,
        "names": [clean(name) for name in line.station_names] or None,
        "order": order,
        "keepsOrder": terms.keeps_order,
        "valid": line.status != "infeasible",
        "table": editable_rows(problem),
        "stem": f"{_stem(problem.source)}-line",
        "command": _command(problem, terms, line),
    }


def why_not_editable(terms: LineTerms) -> str:
    """Name what the page's judge does not know of this line, or nothing."""
    features = {
        "two sides": terms.sides,
        "unattended time": terms.unattended,
        "setups": terms.setups,
        "named workers": terms.staff,
    }
    *first, last = [name for name, given in features.items() if given is not None] or [""]
    return f"{', '.join(first)} and {last}" if first else last


def _in_force(problem: Problem, terms: LineTerms, line: Line) -> LineTerms:
    """The cycle time is fixed, unless it was only the least that so many stations allow."""
    if terms.cycle is None and terms.stations is None and problem.cycle is None:
        terms = terms.with_settings(stations=problem.stations)
    least = max(map(ratio, line.loads, line.workers))
    if not line.cycle or (terms.cycle is None and terms.stations and line.cycle == least):
        return terms
    return terms if terms.cycle else terms.with_settings(cycle=line.cycle)


def _whole(value: Number, scale: int) -> str:
    return hex(int(value * scale))


def _conditions(problem: Problem, index: Mapping[str, int]) -> Iterator[dict[str, Any]]:
    atoms = 0
    for condition, formula in zip(problem.conditions, rules_of(problem, True).formulas):
        atoms += sum(1 for _ in leaves(formula))
        yield {
            "place": clean(terminal.place(condition)),
            "text": clean(terminal.wording(condition)),
            "formula": _formula(formula, index, _MOST_DEPTH) if atoms <= _MOST_ATOMS else None,
        }


def _formula(formula: Formula, index: Mapping[str, int], depth: int) -> Any:
    """A pair of tasks, `{"all": [...]}` or `{"any": [...]}`. None if it is too deep."""
    if isinstance(formula, Before):
        return [index[formula.first], index[formula.then]]
    assert isinstance(formula, And | Or)
    parts = [_formula(part, index, depth - 1) for part in formula.parts] if depth else [None]
    return None if None in parts else {"all" if isinstance(formula, And) else "any": parts}


def _rule(rule: StationRule, index: Mapping[str, int]) -> dict[str, Any]:
    values = [member.value for member in rule.members]
    stated = all(member.cited == rule.cited for member in rule.members)
    data = {
        "kind": rule.kind,
        "place": clean(terminal.place(rule.cited)) if stated else "",
        "text": clean(terminal.wording(rule.cited)),
    }
    amounts: dict[str, str] = {}
    if rule.kind == "limit":
        scale = common_scale([rule.most, *values])
        values = [_whole(value, scale) for value in values]
        amounts = {"scale": hex(scale), "most": _whole(rule.most, scale)}
        amounts["variant"] = clean(rule.variant)
    members = [{"task": index[m.task], "value": value} for m, value in zip(rule.members, values)]
    return {**data, **amounts, "members": members}


def _stem(source: str) -> str:
    name = os.path.splitext(os.path.basename(source))[0].rpartition(":")[2]
    return re.sub(r"[^\w.]+", "-", name).strip("-.") or "edited"


def _command(problem: Problem, terms: LineTerms, line: Line) -> tuple[str, str]:
    """Give the command that judges the saved table as the page does, before and after its name."""
    named = problem.source not in ("", source_name("-"))
    source = os.path.basename(problem.source) if named else "FILE"
    source = f"./{source}" if source.startswith("-") else source
    cycle = None if terms.cycle == problem.cycle and not terms.stations else terms.cycle
    settings = terms.settings.replace(cycle=cycle, demand=None, available=None, renumber=None)
    # A flag overrules the file's settings of its name, so these are left out only as a whole.
    stated = {(each.name, each.value) for each in problem.settings}
    in_force = (*line.read_with, *as_statements(settings))
    needed = {each.name for each in in_force if (each.name, each.value) not in stated}
    flags = [
        f" --{each.name}{'=' if each.value.startswith('-') else ' '}{_quoted(each.value)}"
        for each in in_force
        if each.name in needed
    ]
    return f"cpplan verify {_quoted(source)} --line ", "".join(flags)


def _quoted(word: str) -> str:
    """Double quotes where they are enough, since the shells of Windows know them too."""
    if re.fullmatch(r"[\w./:=%-]+", word):
        return word
    return shlex.quote(word) if re.search(r'["$`\\!]', word) else f'"{word}"'
