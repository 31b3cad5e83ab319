"""A problem as versioned JSON, and back."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any
from unicodedata import normalize

from cpplan.base import limits
from cpplan.base.amounts import read_amount
from cpplan.base.budget import polled
from cpplan.base.errors import InputError
from cpplan.base.numbers import Number, exact, spell_number
from cpplan.base.record import EMPTY, fields_of
from cpplan.base.wording import did_you_mean
from cpplan.domain.consistency import check_declarations, checked_changeovers, checked_setups
from cpplan.domain.entities import Blocking, Direction, Part, Task
from cpplan.domain.problem import Problem
from cpplan.domain.settings import Setting, lasting_settings
from cpplan.domain.statements import Changeover, Setup, spell_rule
from cpplan.domain.validation import rule_from_text
from cpplan.formats.condition_list import ConditionList, with_label
from cpplan.formats.language.cad_file import with_cad_warnings
from cpplan.formats.language.writer import is_decimal, wording
from cpplan.formats.text.json import check_version, dumps, loads

PROBLEM_FORMAT = {"format": "cpplan-problem", "version": 3}

#: A file that has none of these, and no attribute of a part, is written as version 1.
_SINCE_2 = ("stations", "cad", "rules", "changeovers")
#: A file that has none of these is written as version 2 at most.
_SINCE_3 = ("settings", "directions", "cad_attributes", "setups")
_KEYS = (*PROBLEM_FORMAT, "cycle", "resources", "parts", "tasks", "blocking", "conditions")
_KEYS += _SINCE_2 + _SINCE_3
_LISTS = {
    "task": "tasks",
    "part": "parts",
    "blocking": "blocking",
    "changeover": "changeovers",
    "direction": "directions",
    "setup": "setups",
}


def write_json(problem: Problem) -> str:
    """One task or condition a line, so that two versions of a file can be compared."""
    new = [*(getattr(problem, key) for key in _SINCE_2), *(p.attributes for p in problem.parts)]
    fields = {
        **PROBLEM_FORMAT,
        "version": 2 if any(new) else 1,
        "cycle": problem.cycle and _stored(problem.cycle),
        "stations": problem.stations,
        "cad": problem.cad,
        "cad_attributes": dict(problem.cad_attributes),
        "directions": [_filled(**fields_of(each)) for each in problem.directions],
        "resources": _stored_amounts(problem.resources),
        "parts": [_filled(**fields_of(part)) for part in problem.parts],
        "tasks": list(map(_stored_task, polled(problem.tasks))),
        "blocking": list(map(fields_of, problem.blocking)),
        "conditions": [_labelled(wording(c, problem), c.label) for c in polled(problem.conditions)],
        "rules": [_labelled(spell_rule(rule), rule.label) for rule in problem.rules],
        "changeovers": [[c.first, c.then, _stored(c.cost)] for c in problem.changeovers],
        "setups": [[s.first, s.then, _stored(s.time), _stored(s.back)] for s in problem.setups],
        "settings": [
            _filled(name=s.name, value=s.value) for s in lasting_settings(problem.settings)
        ],
    }
    if any(fields[key] for key in _SINCE_3):
        fields["version"] = 3
    lines = []
    for key, value in fields.items():
        if value and isinstance(value, list):
            items = ",\n".join(f"    {dumps(item)}" for item in polled(value))
            lines.append(f'  "{key}": [\n{items}\n  ]')
        elif value or key in ("tasks", "conditions"):
            lines.append(f'  "{key}": {dumps(value)}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _labelled(text: str, label: str | None) -> dict[str, str]:
    return {"text": text} if label is None else {"text": text, "label": label}


def _stored(number: Number) -> Number | str:
    return number if is_decimal(number) else str(number)


def _stored_amounts(amounts: Mapping[str, Number]) -> dict[str, Number | str]:
    return {name: _stored(amount) for name, amount in amounts.items()}


def _filled(**fields: Any) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value}


def _stored_task(task: Task) -> dict[str, Any]:
    rest = _filled(
        joins=task.joins,
        needs=task.needs,
        uses=_stored_amounts(task.uses),
        attributes=dict(task.attributes),
    )
    return {**_filled(name=task.name, title=task.title), "time": _stored(task.time), **rest}


def parse_json(text: str, source: str = "") -> Problem:
    stored = loads(text, source)
    if isinstance(stored, dict):
        if "status" in stored or stored.get("format") == "cpplan-result":
            hint = "Give the file that it was solved from. A result goes after --plan."
            raise InputError("this is a saved result, not a problem", source=source, hint=hint)
        check_version(stored, PROBLEM_FORMAT, source)
    try:
        return with_cad_warnings(_problem(_Value(stored, "").fields(_KEYS), source))
    except InputError as error:
        error.source = source
        raise


class _Value:
    """A piece of the JSON with its place, like `tasks[2].time`. A key that is left out is null."""

    def __init__(self, value: Any, place: str) -> None:
        self.value, self.place = value, place

    def error(self, message: str, hint: str = "") -> InputError:
        return InputError(message, place=self.place, hint=hint)

    def _expected(self, what: str) -> InputError:
        kinds = {dict: "an object", list: "a list", type(None): "nothing"}
        found = kinds.get(type(self.value)) or dumps(self.value)[:40]
        return self.error(f"expected {what}, but found {found}")

    def __getitem__(self, key: str) -> _Value:
        return _Value(self.value.get(key), f"{self.place}.{key}" if self.place else key)

    def fields(self, keys: tuple[str, ...], short: str = "") -> _Value:
        """An object with only these keys. Anything else stands for the value of the key `short`."""
        if not isinstance(self.value, dict):
            if not short:
                raise self._expected(f"an object with the keys {', '.join(keys)}")
            return _Value({short: self.value}, self.place)
        for key in self.value:
            if key not in keys:
                hint = did_you_mean(key, keys) or f"The keys here are {', '.join(keys)}."
                raise self.error(f"unknown key `{key}`", hint)
        return self

    def items(self) -> Iterator[_Value]:
        if not isinstance(self.value, list | None):
            raise self._expected("a list")
        items = polled(self.value) if self.value else ()
        return (_Value(item, f"{self.place}[{at}]") for at, item in enumerate(items))

    def entries(self) -> Iterator[tuple[str, _Value]]:
        if not isinstance(self.value, dict | None):
            raise self._expected("an object")
        return ((_Value(key, self.place).name(), self[key]) for key in self.value or ())

    def text(self, default: str | None = None) -> str:
        if self.value is None and default is not None:
            return default
        if type(self.value) in (int, Fraction):
            return spell_number(self.value)
        if not isinstance(self.value, str):
            raise self._expected("text")
        if re.search("[\ud800-\udfff]", self.value):
            raise self.error("this text holds half a surrogate pair", "Mend its \\u escapes.")
        return normalize("NFC", self.value)

    def name(self) -> str:
        name = self.text()
        if not name.strip() or "\n" in name or "\r" in name:
            raise self.error("a name must be one line of text that is not empty")
        return name

    def names(self) -> tuple[str, ...]:
        return tuple([item.name() for item in self.items()])

    def amount(self) -> Number:
        if type(self.value) not in (int, Fraction, str):
            raise self._expected("a number")
        text = self.text()
        digits = rf"\d{{1,{limits.DIGITS}}}"
        try:
            if re.fullmatch(rf"{digits}/[1-9]\d{{0,{limits.DIGITS}}}", text):
                return exact(Fraction(text))
            return read_amount(text)
        except ValueError as error:
            raise self.error(str(error)) from None

    def texts(self) -> Mapping[str, str]:
        return {key: value.text() for key, value in self.entries()}

    def labelled(self) -> tuple[str, str | None]:
        given = self.fields(("text", "label"), "text")
        return given["text"].text(), None if given["label"].value is None else given["label"].text()

    def amounts(self) -> Mapping[str, Number]:
        return {name: value.amount() for name, value in self.entries()} or EMPTY


def _problem(top: _Value, source: str) -> Problem:
    tasks = [_task(item.fields(Task._fields, "name")) for item in top["tasks"].items()]
    parts = [
        Part(part["name"].name(), part["title"].text(""), part["attributes"].texts())
        for part in (item.fields(Part._fields, "name") for item in top["parts"].items())
    ]
    blocking = [
        Blocking(block["moved"].name(), block["by"].name(), block["directions"].names())
        for block in (item.fields(Blocking._fields) for item in top["blocking"].items())
    ]
    conditions = ConditionList(source)
    for number, item in enumerate(top["conditions"].items(), 1):
        text, label = item.labelled()
        conditions.read(text, number, item.place, label)
    rules = []
    for number, item in enumerate(top["rules"].items(), 1):
        text, label = item.labelled()
        rules.append(with_label(rule_from_text(text, number, item.place), label))
    if not tasks and not parts:
        tasks = list(map(Task, conditions.named))
    resources = top["resources"].amounts()
    directions = list(map(_direction, top["directions"].items()))
    check_declarations(tasks, parts, blocking, resources, _locate, directions)
    changeovers = list(map(_changeover, top["changeovers"].items()))
    cycle = None if top["cycle"].value is None else top["cycle"].amount()
    return Problem(
        tasks,
        conditions,
        parts=parts,
        blocking=blocking,
        resources=resources,
        cycle=cycle,
        source=source,
        rules=rules,
        changeovers=checked_changeovers(changeovers, tasks, parts, _locate),
        stations=top["stations"].value,
        cad=top["cad"].value,
        settings=list(map(_setting, top["settings"].items())),
        directions=directions,
        cad_attributes=top["cad_attributes"].texts(),
        setups=checked_setups(list(map(_setup, top["setups"].items())), tasks, parts, _locate),
    )


def _direction(given: _Value) -> Direction:
    name = given.fields(Direction._fields)["name"].name()
    try:
        return Direction(name, given["vector"].value, given["shift"].value)
    except InputError as error:
        raise given.error(error.message, error.hint) from None


def _setting(given: _Value) -> Setting:
    given.fields(("name", "value"))
    return Setting(given["name"].name(), given["value"].text(""), place=given.place)


def _locate(kind: str, at: int) -> dict[str, Any]:
    return {"place": f"{_LISTS[kind]}[{at}]"}


def _changeover(given: _Value) -> Changeover:
    match given.value:
        case [str(first), str(then), cost] if type(cost) is int and cost >= 0:
            return Changeover(normalize("NFC", first), normalize("NFC", then), cost)
        case [_, _, _]:
            earlier, later, amount = given.items()
            return Changeover(earlier.name(), later.name(), amount.amount())
    raise given.error('a changeover is a list of two names and a cost, like ["a", "b", 12]')


def _setup(given: _Value) -> Setup:
    if not (isinstance(given.value, list) and len(given.value) in (3, 4)):
        raise given.error('a setup is a list of two names and two times, like ["a", "b", 4, 6]')
    first, then, *times = given.items()
    return Setup(first.name(), then.name(), *[time.amount() for time in times])


def _task(given: _Value) -> Task:
    return Task(
        given["name"].name(),
        given["title"].text(""),
        given["time"].amount() if "time" in given.value else 1,
        given["attributes"].texts(),
        given["joins"].names(),
        given["needs"].names(),
        given["uses"].amounts(),
    )
