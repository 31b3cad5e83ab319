"""A cell that names other tasks: a list like `1, 2`, an expression like `(2 or 3) and 5`, or none.

Names may hold spaces and commas without quotes, so a cell is matched against the known names.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple
from unicodedata import normalize

from cpplan.base.errors import InputError
from cpplan.base.record import EMPTY
from cpplan.base.wording import did_you_mean
from cpplan.domain.tokens import spell_name
from cpplan.formats.options import spell_flag
from cpplan.formats.tables import vocabulary
from cpplan.formats.tables.cells import QUOTED, unguarded, unquoted
from cpplan.formats.tables.values.shorthand import Shorthand
from cpplan.formats.tables.words import folded, listed

_TOKEN = re.compile(rf"{QUOTED}|[\n(),;&|+∧∨、，；・（）]|[^\s(),;&|+∧∨、，；・（）]+")
_SIGNS = {
    **dict.fromkeys("\n,;、，；・", ","),
    **dict.fromkeys(["and", "&", "+", "∧"], "and"),
    **dict.fromkeys(["or", "|", "∨"], "or"),
    **dict.fromkeys("(（", "("),
    **dict.fromkeys(")）", ")"),
}
_NOTHING = re.compile(
    r"[-–—―−－ー_/／.∅]*|\(?(?:none|nil|null|nan|n/?a|keine?|0|0\.0|-1)\)?\.?", re.I
)
_NOTHING_WORDS = listed(vocabulary.NOTHING)
_JOINTS = {word: kind for kind, words in vocabulary.JOINTS.items() for word in words.split()}
_PLAIN_LIST = re.compile(r"\w+(?:[,;] ?\w+)*")
#: A name of more words and signs than this needs quotes.
_MOST_WORDS = 30


class Group(NamedTuple):
    """One member of a list, in the language's words. If it is just one task, that is `task`."""

    text: str
    task: str | None = None


class _Word(NamedTuple):
    kind: str
    name: str = ""


class _UnknownWord(InputError):
    """Most of these are shorthand, or in a column that is only tried. A hint for each is slow."""


def whole_number(name: str) -> str | None:
    """The number that `7.0`, `007` or `7E+00` spells; spreadsheets turn these into each other."""
    if name.isascii() and name.isdigit():
        return name.lstrip("0") or "0"
    name = normalize("NFKC", name)
    if re.fullmatch(r"\d(?:\.\d{1,12})?E\+(?:0\d|1[0-4])", name):
        name = repr(float(name))
    found = re.fullmatch(r"(\d+)(?:\.0+)?", name)
    return found[1].lstrip("0") or "0" if found else None


def tidy_names(cells: list[str], exact: bool) -> list[str]:
    """Undo what a spreadsheet or a keyboard did to names that are numbers, like `7.0` and `７`."""
    # Beside 1.1 and 1.2, a 1.0 is numbered that way on purpose.
    if not any(re.fullmatch(r"\d+\.\d*[1-9]\d*", cell) for cell in cells if "." in cell):
        cells = [re.sub(r"^(\d+)\.0+$", r"\1", cell) if "." in cell else cell for cell in cells]
    plain = any(cell.isascii() and cell.isdigit() for cell in cells[:100])
    for at, cell in enumerate(() if exact else cells):
        if "E+" in cell or (plain and not cell.isascii() and cell.isdecimal()):
            cells[at] = normalize("NFKC", whole_number(cell) or cell)
    return cells


@lru_cache(1024)
def is_nothing(cell: str) -> bool:
    """Does this cell say that there are no tasks to list?"""
    if cell[:1] in "123456789":
        return not cell
    return (
        bool(_NOTHING.fullmatch(cell))
        or cell in ("[]", "{}", "()")
        or folded(cell) in _NOTHING_WORDS
    )


class TaskNames:
    """Reads cells against the known names. Raises InputError without a place.

    A name in `summaries` stands for all the tasks that it has there.
    """

    def __init__(
        self,
        names: Iterable[str],
        decimal: str | None = None,
        summaries: Mapping[str, Sequence[str]] = EMPTY,
    ) -> None:
        self._names = dict.fromkeys([*names, *summaries])
        self._decimal, self.summaries = decimal, summaries
        self.shorthand = Shorthand(self._names, self._find)

    @cached_property
    def _numbered(self) -> dict[str | None, str | None]:
        numbered: dict[str | None, str | None] = {}
        for name in self._names:
            if number := whole_number(name):
                numbered[number] = None if number in numbered else name
        return numbered

    @cached_property
    def _longest(self) -> dict[str, int]:
        """By its first word, how many words and signs a name may have."""
        longest: dict[str, int] = {}
        for name in self._names:
            words = () if name.isalnum() else _TOKEN.findall(name)
            if 1 < len(words) <= _MOST_WORDS:
                longest[words[0]] = max(len(words), longest.get(words[0], 0))
        return longest

    @cached_property
    def _in_lower_case(self) -> set[str]:
        return set(map(str.lower, self._names))

    def groups(self, cell: str, any_one: bool = False) -> list[Group]:
        """All the groups are needed. With `any_one`, a list gives alternatives."""
        if not any_one and (plain := self._plain_list(cell)):
            return [Group(spell_name(name), name) for name in plain]
        try:
            words = _with_commas(self._read(unguarded(cell)))
        except _UnknownWord as error:
            raise self._unknown(error.message, error.excerpt, error.column or 0) from None
        if any_one:
            words = [_Word("or") if word.kind == "," else word for word in words]
        members = _members(words, cell)
        if self.summaries:
            members = [spread for member in members for spread in self._spread(member)]
        return list(dict.fromkeys(map(_group, members)))

    def mentioned(self, cell: str) -> list[str]:
        """Return the tasks that a cell names, even if it cannot be read as a whole."""
        try:
            return self._plain_list(cell) or [w.name for w in self._read(cell) if w.name]
        except InputError:
            pieces = re.findall(r"(?:^|[,;/\n\[])\s*(\d+(?![\d.])|[^\W\d]\w*(?: \w{3,})?)", cell)
            found = list(filter(None, map(self._find, pieces)))
            return found if 2 * len(found) >= len(pieces) else []

    def pair(self, cell: str) -> tuple[str, str] | None:
        """Return the two tasks of a cell like `1;2`, `(A, B)` or `A -> B`, if it is that."""
        for joint in ("->|→|>", "[,;]", "[-–]", " "):
            ends = [self._find(end.strip()) for end in re.split(joint, cell.strip("()[]"))]
            if len(ends) == 2 and ends[0] and ends[1]:
                return ends[0], ends[1]
        return None

    def _plain_list(self, cell: str) -> list[str]:
        """Return the names of the commonest kind of cell quickly, and none for any other."""
        if (
            cell.isalnum()
            and cell in self._names
            and not self.summaries
            and cell.lower() not in _SIGNS
        ):
            return [cell]
        if self.summaries or not _PLAIN_LIST.fullmatch(cell):
            return []
        names = cell.replace(",", " ").replace(";", " ").split()
        for name in names:
            if name not in self._names or name in self._longest or name.lower() in _SIGNS:
                return []
        return list(dict.fromkeys(names))

    def _read(self, cell: str) -> list[_Word]:
        # Beside a task `Start`, `START` is a slip, and no way to say none.
        empty = cell not in self._names and is_nothing(cell)
        if empty and (_NOTHING.fullmatch(cell) or cell.lower() not in self._in_lower_case):
            self.shorthand.saw_nothing(cell)
            return []
        try:
            return list(self._words(cell))
        except _UnknownWord:
            if (spelled := self.shorthand.spelled_out(cell)) is None:
                raise
        return list(self._words(spelled))

    def _spread(self, member: list[_Word]) -> list[list[_Word]]:
        if len(member) == 1 and member[0].name in self.summaries:
            return [[_Word("name", task)] for task in self.summaries[member[0].name]]
        words = []
        for word in member:
            tasks = self.summaries.get(word.name, ())
            inside = [each for task in tasks for each in (_Word("and"), _Word("name", task))]
            words += [_Word("("), *inside[1:], _Word(")")] if tasks else [word]
        return [words]

    def _find(self, word: str) -> str | None:
        if word in self._names:
            return word
        number = whole_number(word)
        return number and self._numbered.get(number)

    def _words(self, cell: str) -> Iterator[_Word]:
        tokens = list(_TOKEN.finditer(cell))
        at = 0
        while at < len(tokens):
            text = tokens[at][0]
            inside = unquoted(text)
            span = tokens[at : at + self._longest.get(text, 0)] if inside is None else []
            while len(span) > 1 and cell[span[0].start() : span[-1].end()] not in self._names:
                span.pop()
            if len(span) > 1 and self._is_one_name(cell[span[0].start() : span[-1].end()]):
                yield _Word("name", cell[span[0].start() : span[-1].end()])
                at += len(span)
                continue
            at += 1
            if text.lower() in _SIGNS:
                yield _Word(_SIGNS[text.lower()])
            elif name := self._find(text if inside is None else inside):
                yield _Word("name", name)
            elif text.lower() in _JOINTS and self._joins(tokens, at - 1):
                yield _Word(_JOINTS[text.lower()])
            else:
                word = text if inside is None else inside
                raise _UnknownWord(word, excerpt=cell, column=tokens[at - 1].start())

    def _joins(self, tokens: list[re.Match[str]], at: int) -> bool:
        """Does this word stand between two operands, and is it no task in another letter case?"""
        if not 0 < at < len(tokens) - 1 or tokens[at][0].lower() in self._in_lower_case:
            return False
        before, after = (_SIGNS.get(tokens[at + step][0].lower()) for step in (-1, 1))
        return before in (None, ")") and after in (None, "(")

    def _is_one_name(self, name: str) -> bool:
        words = [word for word in _TOKEN.findall(name) if word.lower() not in _SIGNS]
        if not all(map(self._find, words)):
            return True
        if self._decimal and re.fullmatch(r"\d+,\d+", name):
            return self._decimal == "comma"
        message = f"`{name}` is ambiguous: it may be one task, or a list of {', '.join(words)}"
        hint = (
            f'Write "{name}" in double quotes for the one task, or {"; ".join(words)} for a list.'
        )
        raise InputError(message, hint=hint)

    def _similar(self, word: str) -> str:
        """Suggest a name only for a slip in spelling: a shorter one may be half of a list."""
        digits = re.findall(r"\d+", word)
        near = (name for name in self._names if abs(len(name) - len(word)) <= (len(word) > 3))
        return did_you_mean(word, [name for name in near if re.findall(r"\d+", name) == digits])

    def _unknown(self, word: str, cell: str, at: int) -> InputError:
        pieces = re.split(r"[-–./]", word)
        phrase = re.split(r"[,;\n]", cell[at:])[0].strip()
        hint = self._similar(phrase) or self._similar(word)
        if re.fullmatch(r"\d{4}-\d\d-\d\d", word):
            hint = "The spreadsheet made a date of this. Format the column as text, and retype it."
        elif lists := self.shorthand.lists_like(word):
            meant = " or ".join(f"`{', '.join(names)}`" for names in lists)
            hint = (
                f"If {meant} was meant, the spreadsheet took `{','.join(lists[0])}` for one number."
                "\nWrite the list with semicolons."
            )
        elif word.isdigit() and not any(self._numbered):
            hint = f"If this counts the tasks from 1, give {spell_flag('column', 'task=')}."
        elif word.lower() in ("either", "both", "and/or") or (
            len(pieces) > 1 and all(map(self._find, pieces))
        ):
            hint = "Name each task, and join them with commas (all) or with `or` (one is enough)."
        elif word.lower() in ("not", "if") or "->" in word or "→" in word:
            hint = "This cell takes only tasks, `and` and `or`. Use a sheet called Conditions."
        hint = hint or "No row of the task column has this name."
        return InputError(f"unknown task {word}", excerpt=cell, column=at + 1, hint=hint)


def _with_commas(words: Iterable[_Word]) -> list[_Word]:
    """Exactly one comma wherever two members of a list meet, and none elsewhere."""
    kept: list[_Word] = []
    for word in words:
        if word.kind in ("name", "(") and kept and kept[-1].kind in ("name", ")"):
            kept.append(_Word(","))
        if word.kind != "," and not (word.kind == "and" and kept[-1:] == [word]):
            kept.append(word)
    return kept


def _members(words: list[_Word], cell: str) -> list[list[_Word]]:
    members: list[list[_Word]] = [[]]
    joints: list[set[str]] = [set()]
    for word in words:
        if word.kind == "(":
            joints.append(set())
        elif word.kind == ")" and len(joints) > 1:
            joints.pop()
        joints[-1].add(word.kind)
        if {",", "or"} <= joints[-1]:
            hint = (
                "For any one of them, write `1 or 2 or 3`. Otherwise use brackets: `1, (2 or 3)`."
            )
            raise InputError("a list with an `or` in it is ambiguous", excerpt=cell, hint=hint)
        if word.kind == "," and len(joints) == 1:
            members.append([])
        else:
            members[-1].append(word)
    return [member for member in members if member]


def _group(words: list[_Word]) -> Group:
    depth = 0
    for word in words[:-1]:
        depth += {"(": 1, ")": -1}.get(word.kind, 0)
        if depth <= 0:
            break
    if depth == 1 and words[0].kind == "(" and words[-1].kind == ")":
        words = words[1:-1]
    if len(words) == 1 and words[0].kind == "name":
        return Group(spell_name(words[0].name), words[0].name)
    spelled = {",": " and ", "and": " and ", "or": " or ", "(": "(", ")": ")"}
    return Group("".join(spelled.get(word.kind) or spell_name(word.name) for word in words))
