"""What a problem states for one command alone: a line's rules and setups, and changeovers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Literal

from cpplan.base.numbers import Number
from cpplan.base.record import Record
from cpplan.domain.entities import citation, exact_if_number
from cpplan.domain.tokens import Text, Token, spell_name

#: The kinds of rule, and how each is written.
RULE_USAGE = {
    "together": "Write: together(a, b, c).",
    "apart": "Write: apart(a, b, c).",
    "station": "Write station(a, 3), or for a range station(a, 2, 5).",
}
_set = object.__setattr__


class LineRule(Record):
    """A rule on the stations of a line, as it was written.

    Parameters
    ----------
    kind : {"together", "apart", "station"}
        The tasks share a station, no two of them do, or the one task is within `stations`.
    tasks : tuple of str
        The tasks that it binds.
    stations : (int, int), optional
        For the kind "station", the first and the last station allowed, counted from 1.
    text : str
        Its words, without the label.
    line : int
        Its line in the file, its row in a table, or its position in a list, from 1.
    label : str, optional
        The name that stands before its colon.
    place : str
        Its cell, like `Conditions!A4`, if it came from a table.

    Examples
    --------
    >>> import cpplan
    >>> rule = cpplan.Problem(["a", "b"], rules=["press: station(a, 2)"]).rules[0]
    >>> rule.label, rule.tasks, rule.stations
    ('press', ('a',), (2, 2))
    """

    kind: Literal["together", "apart", "station"]
    tasks: tuple[str, ...]
    stations: tuple[int, int] | None = None
    text: str = ""
    line: int = 0
    label: str | None = None
    place: str = ""

    def to_json(self) -> dict[str, Any]:
        """Cite the rule as a condition is cited: by its `line`, `label` and `text`."""
        return citation(self.line, self.label, self.text, self.place)


class Changeover(Record):
    """What it costs to do one task straight after another.

    Parameters
    ----------
    first, then : str
        The two tasks in their order, or in a product the two parts.
    cost : int, float or Fraction
        The cost, 0 or more. It is kept exactly.

    Examples
    --------
    >>> import cpplan
    >>> cpplan.parse("tasks a, b\\nchangeover a b 12").changeovers
    (Changeover(first='a', then='b', cost=12),)
    """

    first: str
    then: str
    cost: Number

    def __init__(self, first: str, then: str, cost: Number | float) -> None:
        _set(self, "first", first)
        _set(self, "then", then)
        _set(self, "cost", cost if type(cost) is int else exact_if_number(cost))


class Setup(Record):
    """The time that a worker on a line needs between two tasks.

    Parameters
    ----------
    first, then : str
        The two tasks in their order, or in a product the two parts.
    time : int, float or Fraction
        The time where `then` comes straight after `first`, on one unit.
    back : int, float or Fraction
        The time where `first` is the worker's last task, and `then` their first on the next unit.
        For this, the two may be one task.

    Examples
    --------
    >>> import cpplan
    >>> cpplan.parse("tasks a, b\\nsetup a b 4 back=6").setups
    (Setup(first='a', then='b', time=4, back=6),)
    """

    first: str
    then: str
    time: Number
    back: Number

    def __init__(
        self, first: str, then: str, time: Number | float = 0, back: Number | float = 0
    ) -> None:
        time, back = exact_if_number(time), exact_if_number(back)
        self.__dict__.update(first=first, then=then, time=time, back=back)


def is_rule(tokens: Sequence[Token]) -> bool:
    """Is this statement a rule? Only before a bracket is `station` no task's name."""
    word, bracket, *_ = [*tokens[_label_length(tokens) :][:2], tokens[-1]]
    return word.keyword in RULE_USAGE and bracket.kind == "("


def _label_length(tokens: Sequence[Token]) -> int:
    return 2 if tokens[0].is_name and tokens[1].kind == ":" else 0


def read_rule(text: Text, tokens: Sequence[Token]) -> LineRule:
    """Read a statement that `is_rule`. Its names and its range are checked with the problem."""
    start = _label_length(tokens)
    word = tokens[start]
    kind: Any = word.keyword
    listed: list[Token] = []
    at = start + 1
    while tokens[at].kind != ")":
        if not tokens[at + 1].is_name:
            raise text.error(tokens[at + 1], "a name or a number is missing here", RULE_USAGE[kind])
        listed.append(tokens[at + 1])
        at += 2
        if tokens[at].kind not in (",", ")"):
            raise text.error(tokens[at], "expected `,` or `)`", RULE_USAGE[kind])
    if tokens[at + 1].kind != "end":
        hint = "Give each rule a line of its own."
        raise text.error(tokens[at + 1], "a rule cannot be part of a condition", hint)
    stations = None
    if kind == "station":
        listed, numbers = listed[:1], listed[1:]
        if len(numbers) not in (1, 2):
            raise text.error(
                word, "`station` takes a task and one or two numbers", RULE_USAGE[kind]
            )
        for number in numbers:
            if not number.text.isdecimal() or len(number.text) > 9:
                raise text.error(number, f"{number.text} is no station number", RULE_USAGE[kind])
        stations = int(numbers[0].text), int(numbers[-1].text)
    names, label = tuple([token.text for token in listed]), tokens[0].text if start else None
    return LineRule(kind, names, stations, text.between(word, tokens[at]), word.line, label)


def spell_rule(rule: LineRule) -> str:
    """Write a rule in the language, without its label."""
    numbers = map(str, dict.fromkeys(rule.stations or ()))
    return f"{rule.kind}({', '.join([*map(spell_name, rule.tasks), *numbers])})"
