"""One condition, from tokens to a formula, and back to text.

    condition = "if" condition "then" condition | either {"->" either} | either "||" either
    either    = both {"or" both}
    both      = unit {"and" unit}
    unit      = {"not"} (name | term | "(" condition ")")

`either`, `both` and `unit` give a group of tasks or a condition, by what is inside them.
"""

from collections.abc import Callable
from itertools import count
from typing import NamedTuple

from cpplan.base import limits
from cpplan.base.budget import Budget, polled
from cpplan.base.errors import InputError, LimitError
from cpplan.domain.formula import (
    And,
    Before,
    Formula,
    Not,
    Or,
    Term,
    all_of,
    any_of,
    negation,
)
from cpplan.domain.statements import RULE_USAGE
from cpplan.domain.tokens import Text, Token, spell_name

_TERMS = ("subassembly", "cluster", "base")


class _Group(NamedTuple):
    """Tasks joined by one of `and` and `or`."""

    joint: str
    members: list["Token | _Group"]
    size: int


class _Phrase(NamedTuple):
    value: Token | _Group | Formula
    first: Token
    last: Token
    bracketed: bool = False


class ConditionReader:
    """Reads conditions from one text, counting their atoms against the limit.

    `task` and `part` turn a token into a name, or raise if it is unknown. `either` does so for a
    name beside an arrow, where a product may have a task or a part; by default it is `task`.
    """

    def __init__(
        self,
        text: Text,
        task: Callable[[Token], str],
        part: Callable[[Token], str],
        either: Callable[[Token], str] | None = None,
    ) -> None:
        self.text, self._task, self._part = text, task, part
        self._either = either or task
        self.atoms = 0
        self.first_term: Token | None = None
        self._tokens: list[Token] = []
        self._at = self._depth = 0

    def read(self, tokens: list[Token]) -> tuple[Formula, str, str | None]:
        """The formula, text and label of a statement."""
        labelled = tokens[0].is_name and tokens[1].kind == ":"
        self._tokens, self._at, self._depth = tokens, 2 if labelled else 0, 0
        phrase = self._condition()
        self._expect("end")
        text = self.text.between(phrase.first, phrase.last)
        return self._formula(phrase), text, tokens[0].text if labelled else None

    def _peek(self) -> str:
        return self._tokens[self._at].kind

    def _take(self) -> Token:
        self._at += 1
        if not self._at & 4095:
            Budget.current().check()
        return self._tokens[self._at - 1]

    def _expect(self, kind: str) -> Token:
        token = self._take()
        if token.kind == kind:
            return token
        before = self._tokens[self._at - 2]
        if kind == ")" and token.line > before.line:
            opening = next(t for t in reversed(self._tokens[: self._at - 1]) if t.kind == "(")
            raise self.text.error(opening, "this bracket is never closed", "Add a `)`.")
        if token.kind == ")":
            hint = "Write `if CONDITION then CONDITION`." if kind == "then" else "Remove it."
            raise self.text.error(token, "this bracket closes nothing that is complete", hint)
        if token.is_name and before.is_name:
            hint = (
                "Join tasks with `->`, `and` or `or`, declare one with `task NAME`,\n"
                'or put a name with spaces in double quotes: "left cover".'
            )
            raise self.text.error(token, f"two names in a row: {before.text}, {token.text}", hint)
        wanted = "the end of the line" if kind == "end" else f"`{kind}`"
        hints = {
            ",": "Join tasks with `and` (all of them) or `or` (one is enough).",
            "=": "The arrow is `->`. Attributes go on a line like `task NAME key=value`.",
            ":": "A label is one name at the start of the line: `label: a -> b`.",
        }
        hint = hints.get(token.kind, "Write `if CONDITION then CONDITION`." * (kind == "then"))
        raise self.text.error(token, f"expected {wanted}, not {_shown(token)}", hint)

    def _deeper(self, at: Token) -> None:
        self._depth += 1
        if self._depth > limits.DEPTH:
            message = f"brackets are nested past the limit of {limits.DEPTH} deep"
            raise self.text.error(at, message, "Split this into several conditions.", LimitError)

    def _condition(self) -> _Phrase:
        if self._peek() == "if":
            first = self._take()
            self._deeper(first)
            premise = self._condition()
            self._expect("then")
            outcome = self._condition()
            self._depth -= 1
            formula = any_of([negation(self._formula(premise)), self._formula(outcome)])
            return _Phrase(formula, first, outcome.last)
        sides, signs = [self._joined("or")], []
        while self._peek() in ("->", "||"):
            signs.append(self._take())
            sides.append(self._joined("or"))
        if not signs:
            return sides[0]
        self._refuse_doubtful_chain(sides, signs)
        links = [self._spread(*link) for link in zip(sides, signs, sides[1:])]
        return _Phrase(all_of(links), sides[0].first, sides[-1].last)

    def _refuse_doubtful_chain(self, sides: list[_Phrase], signs: list[Token]) -> None:
        for at in range(1, len(signs)):
            middle, left, right = sides[at], signs[at - 1], signs[at]
            if isinstance(middle.value, _Group) and not middle.bracketed:
                before, inner, after = (self._written(side) for side in sides[at - 1 : at + 2])
                start = self._tokens.index(middle.first)
                joint = self._joint_between(start, middle.value.joint)
                head = self.text.between(middle.first, self._tokens[joint - 1])
                tail = self.text.between(self._tokens[joint + 1], middle.last)
                hint = (
                    f"For two conditions: ({before} {left.kind} {head}) {middle.value.joint} "
                    f"({tail} {right.kind} {after})\n"
                    f"For a chain:        {before} {left.kind} ({inner}) {right.kind} {after}"
                )
                message = "this could be a chain or two conditions; add brackets"
                raise self.text.error(self._tokens[joint], message, hint)
            if "||" in (left.kind, right.kind):
                hint = "Write each pair in brackets: (a || b) and (b || c) and (a || c)."
                raise self.text.error(right, "`||` cannot be part of a chain", hint)

    def _joint_between(self, start: int, joint: str) -> int:
        depth = 0
        while self._tokens[start].kind != joint or depth:
            depth += {"(": 1, ")": -1}.get(self._tokens[start].kind, 0)
            start += 1
        return start

    def _joined(self, joint: str) -> _Phrase:
        phrases = [self._joined("and") if joint == "or" else self._unit()]
        while self._peek() == joint:
            self._take()
            phrases.append(self._joined("and") if joint == "or" else self._unit())
        if len(phrases) == 1:
            return phrases[0]
        first, last = phrases[0].first, phrases[-1].last
        members = [p.value for p in phrases if isinstance(p.value, Token | _Group)]
        if len(members) == len(phrases):
            return _Phrase(_Group(joint, members, sum(map(_size, members))), first, last)
        join = any_of if joint == "or" else all_of
        return _Phrase(join(list(map(self._formula, phrases))), first, last)

    def _unit(self) -> _Phrase:
        first, negated = self._tokens[self._at], 0
        while self._peek() == "not":
            self._take()
            negated += 1
        token = self._take()
        if token.kind == "(":
            self._deeper(token)
            inner = self._condition()
            phrase = _Phrase(inner.value, token, self._expect(")"), bracketed=True)
            self._depth -= 1
        elif token.keyword in _TERMS and self._peek() == "(":
            phrase = self._term(token)
        elif token.keyword in RULE_USAGE and self._peek() == "(":
            hint = "A rule stands alone: on a line of its own, or in Python and JSON under `rules`."
            raise self.text.error(token, f"`{token.text}` is a rule, not a condition", hint)
        elif token.is_name:
            phrase = _Phrase(token, token, token)
        else:
            raise self._missing_task(token)
        if not negated:
            return phrase
        if isinstance(phrase.value, Token | _Group) and not _is_linear(phrase.value):
            hint = "Put the whole condition in brackets: not (a -> b)."
            raise self.text.error(first, "`not` applies to a condition, not to a task", hint)
        formula = self._formula(phrase)
        return _Phrase(negation(formula) if negated % 2 else formula, first, phrase.last)

    def _missing_task(self, token: Token) -> InputError:
        hint = "A condition looks like `a or b -> c`."
        if token.kind == "end":
            hint += " To go on to the next line, leave a bracket open."
        elif token.kind == "if":
            hint = "Put `if ... then ...` in brackets here."
        elif token.text.isalpha():
            hint = f'If a task has this name, put it in double quotes: "{token.text}".'
        return self.text.error(token, f"expected a task, not {_shown(token)}", hint)

    def _term(self, word: Token) -> _Phrase:
        self.first_term = self.first_term or word
        names: list[str] = []
        while not names or self._peek() == ",":
            self._take()
            token = self._take()
            if not token.is_name:
                raise self._missing_task(token)
            names.append(self._part(token) if word.keyword == "base" else self._task(token))
        if word.keyword == "base" and len(names) > 1:
            raise self.text.error(word, "`base` takes one part", "Write base(A) or base(B).")
        return _Phrase(Term(word.keyword, tuple(dict.fromkeys(names))), word, self._expect(")"))

    def _formula(self, phrase: _Phrase) -> Formula:
        value = phrase.value
        if not isinstance(value, Token | _Group):
            return value
        if _is_linear(value):
            self.first_term = self.first_term or phrase.first
            return Term("linear")
        hint = (
            "Put each condition in brackets: (a -> b) and (c -> d)."
            if any(token.kind in ("->", "||") for token in self._tokens)
            else "Say what it precedes (`a -> b`), or declare it (`task a`)."
        )
        message = f"`{self._written(phrase)[:40]}` names tasks, but a condition is needed here"
        raise self.text.error(phrase.first, message, hint)

    def _spread(self, left: _Phrase, sign: Token, right: _Phrase) -> Formula:
        firsts, thens = self._tasks(left, sign), self._tasks(right, sign)
        self.atoms += _size(firsts) * _size(thens) * (2 if sign.kind == "||" else 1)
        if self.atoms > limits.ATOMS:
            message = f"the conditions pass the limit of {limits.ATOMS:,} atoms once spread"
            hint = "Put a task of no duration between two large groups: group -> gate -> group."
            raise self.text.error(sign, message, hint, LimitError)
        tokens = _tokens(firsts) + _tokens(thens)
        large = _size(firsts) * _size(thens) > 4096
        names = {token: self._either(token) for token in (polled(tokens) if large else tokens)}
        link: Callable[[str, str], Formula] = Before if sign.kind == "->" else _unordered
        if large:
            link = _checking(link)
        return _over(thens, lambda b: _over(firsts, lambda a: link(names[a], names[b])))

    def _tasks(self, side: _Phrase, sign: Token) -> Token | _Group:
        if isinstance(side.value, Token | _Group):
            return side.value
        message = f"`{sign.kind}` joins tasks, but this is a condition"
        hint = "For one condition that implies another, write `if ... then ...`."
        raise self.text.error(side.first, message, hint)

    def _written(self, phrase: _Phrase) -> str:
        return self.text.between(phrase.first, phrase.last)


def _shown(token: Token) -> str:
    return "the end of the line" if token.kind == "end" else f"`{token.text}`"


def _is_linear(value: Token | _Group) -> bool:
    return all(token.keyword == "linear" for token in _tokens(value))


def _size(tasks: Token | _Group) -> int:
    return tasks.size if isinstance(tasks, _Group) else 1


def _tokens(tasks: Token | _Group) -> list[Token]:
    if isinstance(tasks, Token):
        return [tasks]
    return [token for member in tasks.members for token in _tokens(member)]


def _over(tasks: Token | _Group, make: Callable[[Token], Formula]) -> Formula:
    if isinstance(tasks, Token):
        return make(tasks)
    join = any_of if tasks.joint == "or" else all_of
    return join([_over(member, make) for member in tasks.members])


def _checking(link: Callable[[str, str], Formula]) -> Callable[[str, str], Formula]:
    """Make `link` keep the time limit: two groups of 2,000 tasks spread into millions of atoms."""
    budget, calls = Budget.current(), count()

    def checked(first: str, then: str) -> Formula:
        if not next(calls) & 4095:
            budget.check()
        return link(first, then)

    return checked


def _unordered(a: str, b: str) -> Formula:
    return And((Not(Before(a, b)), Not(Before(b, a))))


def spell(formula: Formula) -> str:
    """Text that reads back as a formula of the same meaning and candidates. Not for constants."""
    if isinstance(formula, Before):
        return f"{spell_name(formula.first)} -> {spell_name(formula.then)}"
    if isinstance(formula, Term):
        names = ", ".join(map(spell_name, formula.names))
        return f"{formula.kind}({names})" if names else formula.kind
    if isinstance(formula, Not):
        return f"not ({spell(formula.part)})"
    joint = " or " if isinstance(formula, Or) else " and "
    atoms = [part for part in formula.parts if isinstance(part, Before)]
    if len(atoms) == len(formula.parts):
        firsts, thens = ([spell_name(name) for name in side] for side in zip(*atoms))
        if len(set(thens)) == 1:
            return f"{joint.join(firsts)} -> {thens[0]}"
        if len(set(firsts)) == 1:
            return f"{firsts[0]} -> {joint.join(thens)}"
    return joint.join([f"({spell(part)})" for part in formula.parts])
