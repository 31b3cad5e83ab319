"""Requirements on a plan's measures, such as `makespan <= 112`."""

from __future__ import annotations

import re
from collections.abc import Callable

from cpplan.base.errors import InputError
from cpplan.base.numbers import Number, exact, ratio, spell_rounded
from cpplan.base.record import Record
from cpplan.measures.measure import Measure
from cpplan.measures.objective import Cap, Level, Objective, read_objective

_SIGNS = {"<=": "<=", "≤": "<=", ">=": ">=", "≥": ">=", "==": "==", "=": "=="}
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?"
_TERM = re.compile(
    rf"\s*(?P<sign>[-+−]?)\s*(?:(?P<number>{_NUMBER})(?:\s*/\s*(?P<divisor>{_NUMBER}))?)?"
    rf"(?:(?(number)\s*\*?\s*)(?P<best>best)(?:\s*\*\s*(?P<factor>{_NUMBER}))?)?\s*",
    re.IGNORECASE,
)
_HINT = 'Write a measure or a sum, then <=, >= or ==, then a number: "makespan <= 112".'


class Requirement(Record):
    """A weighted sum of measures, a sign, and a limit of `constant + factor * best`.

    `best` is the best value that the sum has on any plan. It must be filled in by `with_best`
    before the requirement is used. `maximise` says which way is best.
    """

    text: str
    name: str
    terms: tuple[tuple[Number, Measure], ...]
    sign: str
    constant: Number
    factor: Number = 0
    maximise: bool = False

    def with_best(self, best: Number) -> Requirement:
        """Return the requirement with a plain number for its limit."""
        limit = exact(self.constant + self.factor * best)
        text = f"{self.text} = {spell_rounded(limit)}"
        return self.replace(text=text, constant=limit, factor=0)

    @property
    def objective(self) -> Objective:
        """The objective whose optimum is `best`."""
        return Objective(self.name, (self._level(self.maximise),))

    @property
    def caps(self) -> tuple[Cap, ...]:
        """The requirement as upper limits, which is how the engines take it."""
        assert not self.factor
        at_most = Cap(self._level(False), self.constant)
        at_least = Cap(self._level(True), -self.constant)
        return {"<=": (at_most,), ">=": (at_least,), "==": (at_most, at_least)}[self.sign]

    def _level(self, negated: bool) -> Level:
        return Level(tuple([(-w if negated else w, m) for w, m in self.terms]), negated)


def read_requirement(text: object, find: Callable[[str], Measure]) -> Requirement:
    """Read `makespan <= 112`, `tas - 2*width >= 0` or `makespan <= 1.1*best`."""
    if not isinstance(text, str):
        raise InputError(f"a requirement must be text, not {text!r}", hint=_HINT)
    signs = list(re.finditer(r"[<>=!≤≥]+", text))
    if len(signs) != 1 or signs[0][0] not in _SIGNS:
        column = signs[-1].start() + 1 if signs else len(text) + 1
        message = "a requirement needs just one of the signs <=, >= and =="
        raise InputError(message, excerpt=text, column=column, hint=_HINT)
    sign, left = _SIGNS[signs[0][0]], text[: signs[0].start()]
    try:
        side = read_objective(left.rstrip() or " ", find)
    except InputError as error:
        if not error.excerpt:
            raise
        raise _unreadable(text, (error.column or 1) - 1) from None
    if len(side.levels) > 1:
        hint = "Give a requirement of its own for each measure."
        raise InputError("a requirement takes no ranked list", excerpt=text, hint=hint)
    level = side.levels[0]
    terms = tuple([(-w if level.flipped else w, m) for w, m in level.terms])
    maximise = level.flipped if sign == "==" else sign == ">="
    return Requirement(
        text.strip(), side.text, terms, sign, *_limit(text, signs[0].end()), maximise
    )


def _limit(text: str, start: int) -> tuple[Number, Number]:
    """Read the right side from this place. Return its constant, and its multiple of `best`."""
    constant: Number = 0
    factor: Number = 0
    at = start
    while at == start or at < len(text):
        term = _TERM.match(text, at)
        if not (term and (term["number"] or term["best"]) and (term["sign"] or at == start)):
            raise _unreadable(text, at + len(text[at:]) - len(text[at:].lstrip()))
        try:
            top, bottom, times = (
                exact(term[part] or 1) for part in ("number", "divisor", "factor")
            )
            amount = ratio(top * times, bottom) * (1 if term["sign"] in "+" else -1)
        except (ValueError, ZeroDivisionError):
            raise _unreadable(text, term.start("number")) from None
        if term["best"]:
            factor += amount
        else:
            constant += amount
        at = term.end()
    return exact(constant), exact(factor)


def _unreadable(text: str, at: int) -> InputError:
    hint = f'{_HINT}\nThe limit may be relative to the optimum: "makespan <= 1.1*best".'
    return InputError("cannot read the requirement", excerpt=text, column=at + 1, hint=hint)
