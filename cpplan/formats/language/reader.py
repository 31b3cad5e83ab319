"""The reader of `.cpplan` files."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import repeat
from typing import Any

from cpplan.base import limits
from cpplan.base.budget import Budget, polled
from cpplan.base.errors import InputError, LimitError
from cpplan.domain.entities import Condition, Task, unknown_name
from cpplan.domain.formula import And, Before, Formula, Or
from cpplan.domain.problem import Problem, unchecked_problem
from cpplan.domain.reading.places import Places
from cpplan.domain.statements import Changeover, is_rule, read_rule
from cpplan.domain.tokens import Text, Token, is_plain_name
from cpplan.formats.language.cad_file import with_cad_warnings
from cpplan.formats.language.declarations import Declarations


def parse_language(text: str, source: str = "") -> Problem:
    """`text` must have been through `decoding.tidy`."""
    return with_cad_warnings(_Reader(Text(text.split("\n"), source)).read())


class _PlainNames(dict[str, str]):
    """Bare names, each checked once. Looking up anything else raises KeyError."""

    def __init__(self, admit: Callable[[str], str]) -> None:
        self.admit = admit

    def __missing__(self, word: str) -> str:
        if not is_plain_name(word):
            raise KeyError(word)
        name = self[word] = self.admit(word)
        return name


class _Reader:
    """Declarations are read first, so that they may stand anywhere in the file.

    The commonest lines (`task a time=3`, `changeover a b 3`, `a or b -> c`, `a -> b or c`) are
    split as strings. Any other line goes to the tokenizer, which also words all errors.
    """

    def __init__(self, text: Text) -> None:
        self.text = text
        self.declared = Declarations(text)
        self.budget = Budget.current()
        self.names: dict[str, str] = {}
        self.parts: dict[str, str] = {}
        self.closed = False
        self.plain = _PlainNames(self._admit)
        self.bare = _PlainNames(str)
        self.atoms = 0
        self.grammar: Any = None

    def read(self) -> Problem:
        statements = self._read_declarations()
        declared = self.declared
        self.names.update({task.name: task.name for task in declared.tasks})
        self.parts = {part.name: part.name for part in declared.parts}
        self.closed = bool(declared.tasks or declared.parts)
        conditions = self._read_conditions(statements)
        if self.grammar and (term := self.grammar.first_term) and not declared.parts:
            raise self._needs_product(term)
        tasks = declared.tasks or list(map(Task, polled(self.names)))
        try:
            fields = declared.checked_fields(tasks, declared.locate)
        except InputError as error:
            error.source = self.text.source
            raise
        places = Places(declared.tasks, declared.lines["task"])
        return unchecked_problem(**fields, conditions=conditions, places=places)

    def _read_declarations(self) -> list[tuple[int, str]]:
        """Returns the first line of each condition, with its number."""
        statements = []
        declared, plain, resume = self.declared, self.plain, 0
        tasks, task_lines = declared.tasks, declared.lines["task"]
        for number, line in enumerate(self.text.lines, 1):
            if not number & 1023:
                self.budget.check()
                declared.refuse_too_many()
            if number < resume or not line:
                continue
            if line.startswith("task "):
                words = line.split(" ")
                time = words[-1][5:]
                timed = len(words) == 3 and words[2] == "time=" + time and time.isdecimal()
                if timed and len(time) < 19 and is_plain_name(words[1]):
                    tasks.append(Task(words[1], "", int(time)))
                    plain[words[1]] = words[1]
                    task_lines.append(number)
                    continue
            elif line.startswith("changeover ") and self._read_plain_changeover(line, number):
                continue
            elif " -> " in line and '"' not in line and "#" not in line and "=" not in line:
                # With no quote or comment on the line, balanced brackets mean that it ends here.
                balanced = "(" not in line or line.count("(") == line.count(")")
                if balanced and line.isascii():
                    statements.append((number, line))
                    continue
            if line.lstrip()[:1] in "#":
                continue
            last = declared.read(number)
            if last is None:
                tokens = self.text.statement(number)
                if is_rule(tokens):
                    declared.rules.append(read_rule(self.text, tokens))
                else:
                    statements.append((number, line))
                last = tokens[-1].line
            resume = last + 1
        declared.refuse_too_many()
        return statements

    def _read_plain_changeover(self, line: str, number: int) -> bool:
        try:
            _, first, then, cost = line.split(" ")
            if not cost.isdecimal() or len(cost) > 18:
                return False
            changeover = Changeover(self.bare[first], self.bare[then], int(cost))
        except (ValueError, KeyError):
            return False
        self.declared.changeovers.append(changeover)
        self.declared.lines["changeover"].append(number)
        return True

    def _read_conditions(self, statements: list[tuple[int, str]]) -> tuple[Condition, ...]:
        conditions = []
        plain, atom = self.plain, partial(tuple.__new__, Before)
        for count, (number, line) in enumerate(statements):
            long = len(line) > 1000
            if long or not count & 255:
                self.budget.check()
            left, _, right = line.partition(" -> ")
            formula: Formula
            try:
                if " " in left:
                    kind, firsts = self._group(left)
                    then = plain[right]
                    formula = kind(
                        tuple(map(atom, zip(polled(firsts) if long else firsts, repeat(then))))
                    )
                    self.atoms += len(firsts)
                elif " " in right:
                    first = plain[left]
                    kind, thens = self._group(right)
                    formula = kind(
                        tuple(map(atom, zip(repeat(first), polled(thens) if long else thens)))
                    )
                    self.atoms += len(thens)
                else:
                    formula = atom((plain[left], plain[right]))
                    self.atoms += 1
            except KeyError:
                conditions.append(self._parse(number))
                continue
            if self.atoms > limits.ATOMS:
                self._parse(number)  # raises the error, at its place
            conditions.append(Condition(formula, line, number))
        return tuple(conditions)

    def _group(self, side: str) -> tuple[type[And] | type[Or], list[str]]:
        if side[0] == "(" and side[-1] == ")":
            side = side[1:-1]
        kind, joint = (Or, " or ") if " or " in side else (And, " and ")
        names = list(map(self.plain.__getitem__, side.split(joint)))
        return kind, names

    def _parse(self, number: int) -> Condition:
        self.budget.check()
        if self.grammar is None:
            from cpplan.domain.grammar import ConditionReader

            self.grammar = ConditionReader(self.text, self._task, self._part, self._either)
        self.grammar.atoms = self.atoms
        formula, written, label = self.grammar.read(self.text.statement(number))
        self.atoms = self.grammar.atoms
        return Condition(formula, written, number, label)

    def _admit(self, name: str) -> str:
        if self.closed or name in self.names:
            return self.names[name]
        if len(self.names) == limits.TASKS:
            raise KeyError(name)
        return self.names.setdefault(name, name)

    def _task(self, token: Token) -> str:
        self.declared.refuse_blank(token)
        try:
            return self._admit(token.text)
        except KeyError:
            if not self.closed:
                message = f"more tasks than the limit of {limits.TASKS:,}"
                raise self.text.error(token, message, kind=LimitError) from None
            error = unknown_name("task", token.text, self.names)
            raise self.text.error(token, error.message, error.hint) from None

    def _either(self, token: Token) -> str:
        if token.text in self.parts:
            return token.text
        if self.parts and token.text.strip() and token.text not in self.names:
            error = unknown_name("task", token.text, {**self.names, **self.parts})
            raise self.text.error(token, error.message, error.hint)
        return self._task(token)

    def _part(self, token: Token) -> str:
        parts = [part.name for part in self.declared.parts]
        if not parts:
            raise self._needs_product(self.grammar.first_term)
        if token.text not in parts:
            error = unknown_name("part", token.text, parts)
            raise self.text.error(token, error.message, error.hint)
        return token.text

    def _needs_product(self, term: Token) -> InputError:
        message = f"`{term.text}` is a strategy term, but this file declares no parts"
        hint = "Declare the parts (`parts A, B`) and liaisons (`task l1 joins=A,B`), or remove it."
        return self.text.error(term, message, hint)
