"""The checks on a problem that is built in code, or by a reader without checks of its own."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from itertools import starmap
from typing import Any
from unicodedata import normalize

from cpplan.base import limits
from cpplan.base.budget import polled
from cpplan.base.errors import InputError, LimitError, require_list
from cpplan.base.numbers import Number, exact
from cpplan.base.record import EMPTY
from cpplan.domain.consistency import (
    check_declarations,
    check_rules,
    checked_changeovers,
    checked_setups,
)
from cpplan.domain.entities import Blocking, Condition, Direction, Part, Task, unknown_name
from cpplan.domain.formula import Before, Term, leaves
from cpplan.domain.grammar import ConditionReader
from cpplan.domain.statements import (
    RULE_USAGE,
    Changeover,
    LineRule,
    Setup,
    is_rule,
    read_rule,
    spell_rule,
)
from cpplan.domain.tokens import Text, Token


def checked_fields(
    tasks: Iterable[Task | str],
    conditions: Iterable[Condition | str],
    parts: Iterable[Part | str],
    blocking: Iterable[Blocking],
    resources: Mapping[str, Number | float],
    cycle: Number | float | None,
    source: str,
    rules: Iterable[LineRule | str],
    changeovers: Iterable[Changeover],
    stations: int | None,
    cad: str | None,
    directions: Iterable[Direction],
    cad_attributes: Mapping[str, str],
    setups: Iterable[Setup],
) -> dict[str, Any]:
    """The fields of a `Problem`, in their final types."""
    try:
        tasks, conditions = require_list("tasks", tasks), require_list("conditions", conditions)
        parts, blocking = require_list("parts", parts), require_list("blocking", blocking)
        if not all(isinstance(item, Blocking) for item in blocking):
            raise InputError("blocking must be a list of cpplan.Blocking")
        if not isinstance(resources, Mapping):
            raise InputError("resources must be a dict from names to capacities")
        directions = tuple(require_list("directions", directions))
        if not all(isinstance(item, Direction) for item in directions):
            raise InputError("directions must be a list of cpplan.Direction")
        declared = tuple(map(_task, polled(tasks)))
        known_parts = tuple(map(_part, parts))
        names = {task.name: None for task in declared}
        read = checked_conditions(conditions, names, [part.name for part in known_parts])
        fields: dict[str, Any] = {
            "tasks": declared or tuple(map(_task, names)),
            "parts": known_parts,
            "blocking": tuple(b.replace(directions=tuple(b.directions)) for b in blocking),
            "resources": {r: _amount(n, f"resource {r}") for r, n in resources.items()} or EMPTY,
            "directions": directions,
        }
        check_declarations(**fields, locate=lambda kind, name: {})
        fields["rules"] = tuple(starmap(_rule, enumerate(require_list("rules", rules), 1)))
        check_rules(fields["rules"], fields["tasks"], known_parts)
        costs = list(map(_changeover, polled(require_list("changeovers", changeovers))))
        fields["changeovers"] = checked_changeovers(
            costs, fields["tasks"], known_parts, lambda kind, at: {}
        )
        gaps = list(map(_setup, polled(require_list("setups", setups))))
        fields["setups"] = checked_setups(gaps, fields["tasks"], known_parts, lambda kind, at: {})
        if stations is not None and (type(stations) is not int or stations < 1):
            raise InputError(f"stations must be a whole number, 1 or more, not {stations!r}")
        if cad is not None and not (isinstance(cad, str) and cad.strip()):
            raise InputError(f"cad must be a path as text, not {cad!r}")
        fields["cad_attributes"] = _cad_attributes(cad_attributes, cad)
        if cycle is not None and _amount(cycle, "the cycle time") == 0:
            raise InputError("the cycle time must be more than 0")
    except InputError as error:
        error.source = error.source or source
        raise
    cycle = None if cycle is None else exact(cycle)
    return dict(fields, conditions=read, cycle=cycle, source=source, stations=stations, cad=cad)


def _cad_attributes(given: Mapping[str, str], cad: str | None) -> Mapping[str, str]:
    texts = isinstance(given, Mapping) and all(
        isinstance(t, str) for t in [*given, *given.values()]
    )
    if not texts:
        raise InputError("cad_attributes must be a dict from keys to texts")
    return dict(given) if given and cad else EMPTY


def read_condition(
    written: str, line: int = 1, place: str = "", named: dict[str, None] | None = None
) -> Condition:
    """One condition from its text. Its names are checked when it joins a `Problem`.

    `named` collects the tasks in the order that they are written.
    """
    seen = {} if named is None else named

    def task(token: Token) -> str:
        seen[token.text] = None
        return token.text

    try:
        text, tokens = _one_statement(written)
        formula, spelled, label = ConditionReader(text, task, lambda name: name.text).read(tokens)
    except InputError as error:
        error.line, error.place = line, place
        raise
    return Condition(formula, spelled, line, label, place)


def rule_from_text(written: str, line: int = 1, place: str = "") -> LineRule:
    """Read one rule. Its names are checked when it joins a `Problem`."""
    try:
        text, tokens = _one_statement(written)
        if not is_rule(tokens):
            hint = "The rules are together(a, b), apart(a, b) and station(a, 3)."
            raise text.error(tokens[0], "this is no rule", hint)
        return read_rule(text, tokens).replace(line=line, place=place)
    except InputError as error:
        error.line, error.place = line, place
        raise


def _one_statement(written: str) -> tuple[Text, list[Token]]:
    text = Text(re.split(r"\r\n?|\n", normalize("NFC", written).strip()))
    tokens = text.statement(1)
    for extra in range(tokens[-1].line + 1, len(text.lines) + 1):
        token = text.token(extra, 0)
        if token.kind != "end":
            raise text.error(token, "a second statement", "Give each one separately.")
    return text, tokens


def _rule(number: int, rule: object) -> LineRule:
    if isinstance(rule, str):
        return rule_from_text(rule, number)
    if not isinstance(rule, LineRule):
        raise InputError(f"rule {number} must be text or a cpplan.LineRule, not {rule!r}")
    if rule.kind not in RULE_USAGE:
        raise InputError(f"the kinds of rule are {', '.join(RULE_USAGE)}, not {rule.kind!r}")
    tasks = tuple(map(_name, require_list("a rule's tasks", rule.tasks)))
    stations = tuple(require_list("a rule's stations", rule.stations)) or None
    rule = rule.replace(tasks=tasks, stations=stations, line=rule.line or number)
    return rule if rule.text else rule.replace(text=spell_rule(rule))


def _changeover(given: object) -> Changeover:
    if not isinstance(given, Changeover):
        raise InputError("changeovers must be a list of cpplan.Changeover")
    if type(given.cost) is int and given.cost >= 0:
        return given
    what = f"the cost of the changeover from {given.first} to {given.then}"
    return Changeover(given.first, given.then, _amount(given.cost, what))


def _setup(given: object) -> Setup:
    if not isinstance(given, Setup):
        raise InputError("setups must be a list of cpplan.Setup")
    what = f"the setup from {given.first} to {given.then}"
    return Setup(given.first, given.then, _amount(given.time, what), _amount(given.back, what))


def checked_conditions(
    given: Iterable[Condition | str], tasks: dict[str, None], parts: list[str]
) -> tuple[Condition, ...]:
    """The conditions with their names checked. If `tasks` is empty, it collects the names."""
    closed = bool(tasks or parts)
    conditions, atoms, known_parts = [], 0, set(parts)
    for number, item in enumerate(polled(given), 1):
        if not isinstance(item, Condition | str):
            raise InputError(f"condition {number} must be text, not {item!r}")
        named = None if closed else tasks
        condition = read_condition(item, number, "", named) if isinstance(item, str) else item
        where: dict[str, Any] = {"line": condition.line, "place": condition.place}
        where["excerpt"] = condition.text
        for leaf, _ in leaves(condition.formula):
            atoms += 1
            if isinstance(leaf, Term) and not parts:
                hint = "Declare the parts, or remove the term."
                raise InputError(f"`{leaf.kind}` needs a product", hint=hint, **where)
            if isinstance(leaf, Term) and leaf.kind == "base":
                if leaf.names[0] not in parts:
                    raise unknown_name("part", leaf.names[0], parts, **where)
                continue
            for name in leaf if isinstance(leaf, Before) else leaf.names:
                if name not in tasks and not (isinstance(leaf, Before) and name in known_parts):
                    if closed:
                        raise unknown_name("task", name, tasks, **where)
                    tasks[_name(name)] = None
        if atoms > limits.ATOMS:
            raise LimitError(f"the conditions pass the limit of {limits.ATOMS:,} atoms", **where)
        conditions.append(condition)
    return tuple(conditions)


def _name(name: object) -> str:
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"a name must be text that is not empty, not {name!r}")
    if "\n" in name or "\r" in name:
        raise InputError(f"a name must stay on one line: {name!r}")
    return normalize("NFC", name)


def _amount(value: object, what: str) -> Number:
    try:
        number = exact(value)
    except ValueError as error:
        raise InputError(f"{what}: {error}") from None
    if number < 0:
        raise InputError(f"{what} is negative: {value}", hint="It must be 0 or more.")
    return number


def _texts(attributes: Mapping[str, object]) -> dict[str, str]:
    return {str(key): str(value) for key, value in attributes.items()}


def _part(part: Part | str) -> Part:
    if not isinstance(part, Part):
        return Part(_name(part))
    return Part(part.name, part.title, _texts(part.attributes))


def _task(task: Task | str) -> Task:
    if not isinstance(task, Task):
        return Task(_name(task))
    name = _name(task.name)
    return Task(
        name,
        str(task.title),
        _amount(task.time, f"the time of task {name}"),
        _texts(task.attributes),
        task.joins,
        task.needs,
        {r: _amount(n, f"task {name}'s use of {r}") for r, n in task.uses.items()} or EMPTY,
    )
