"""The statements of a `.cpplan` file that declare something: all but its conditions."""

from __future__ import annotations

from collections.abc import Callable, Container, Sequence
from typing import Any

from cpplan.base import limits
from cpplan.base.amounts import read_amount
from cpplan.base.budget import Budget, polled
from cpplan.base.errors import InputError, LimitError
from cpplan.base.numbers import Number
from cpplan.base.record import EMPTY
from cpplan.domain.consistency import (
    Locate,
    check_declarations,
    check_rules,
    checked_changeovers,
    checked_setups,
)
from cpplan.domain.entities import (
    DIRECTIONS,
    Blocking,
    Direction,
    Part,
    Task,
    checked_vector,
    direction_names,
)
from cpplan.domain.settings import Setting, checked_settings
from cpplan.domain.statements import Changeover, LineRule, Setup
from cpplan.domain.tokens import RESERVED, Text, Token

#: The keys that are fields of a task, and no attributes.
FIELDS = ("time", "joins", "needs", "uses")
#: Keys that cpplan itself reads. Like keywords, they are known in any letter case.
KEYS = (*FIELDS, "sd")


class Declarations:
    """Collects what a text declares. A keyword counts as one only before a name or a number."""

    def __init__(self, text: Text) -> None:
        self.text = text
        self.tasks: list[Task] = []
        self.parts: list[Part] = []
        self.blocking: list[Blocking] = []
        self.resources: dict[str, Number] = {}
        self.cycle: Number | None = None
        self.stations: int | None = None
        self.cad: str | None = None
        self.cad_attributes: dict[str, str] = {}
        self.directions: list[Direction] = []
        #: Each direction of a `blocked` line that is none of the six, with its first place.
        self._further: dict[str, Token] = {}
        self.rules: list[LineRule] = []
        self.changeovers: list[Changeover] = []
        self.setups: list[Setup] = []
        self.settings: list[Setting] = []
        self.lines: dict[str, list[int]] = {
            "task": [],
            "part": [],
            "blocking": [],
            "changeover": [],
            "setup": [],
            "direction": [],
        }
        self._line = self._offset = 0

    def read(self, line: int) -> int | None:
        """Read the declaration that starts on this line, if one does, and give its last line."""
        self._line, self._offset = line, 0
        word = self._take()
        readers: dict[str, Callable[[], None]] = {
            "task": self._task,
            "tasks": self._tasks,
            "part": self._part,
            "parts": self._parts,
            "blocked": self._blocked,
            "resource": self._resource,
            "cycle": self._cycle,
            "stations": self._stations,
            "changeover": self._changeover,
            "setup": self._setup,
            "cad": self._cad,
            "direction": self._direction,
            "setting": self._setting,
        }
        if word.keyword not in readers:
            return None
        listing = word.keyword in ("tasks", "parts") and self._peek().kind == "("
        if not (listing or self._peek().is_name):
            return None
        readers[word.keyword]()
        if (extra := self._take()).kind != "end":
            raise self.text.error(extra, f"unexpected `{extra.text}`", _USAGE[word.keyword])
        return self._line

    def checked_fields(self, tasks: Sequence[Task], locate: Locate) -> dict[str, Any]:
        """Return all fields of a problem with these tasks, but for its conditions."""
        ways = direction_names(self.directions)
        for way, token in self._further.items():
            if way not in ways:
                message = f"expected a direction: {' '.join(ways)}"
                raise self.text.error(token, message, _USAGE["blocked"])
        check_declarations(
            tasks, self.parts, self.blocking, self.resources, locate, self.directions
        )
        check_rules(self.rules, tasks, self.parts)
        return {
            "tasks": tuple(tasks),
            "parts": tuple(self.parts),
            "blocking": tuple(self.blocking),
            "resources": self.resources or EMPTY,
            "cycle": self.cycle,
            "source": self.text.source,
            "rules": tuple(self.rules),
            "changeovers": checked_changeovers(self.changeovers, tasks, self.parts, locate),
            "setups": checked_setups(self.setups, tasks, self.parts, locate),
            "stations": self.stations,
            "cad": self.cad,
            "cad_attributes": self.cad_attributes or EMPTY,
            "directions": tuple(self.directions),
            "settings": checked_settings(self.settings),
        }

    def locate(self, kind: str, index: int) -> dict[str, Any]:
        if index >= len(self.lines[kind]):
            return {}
        line = self.lines[kind][index]
        return {"line": line, "excerpt": self.text.lines[line - 1].rstrip()}

    def refuse_too_many(self) -> None:
        for kind in ("task", "part"):
            if len(self.lines[kind]) > limits.TASKS:
                message = f"more {kind}s than the limit of {limits.TASKS:,}"
                where = self.locate(kind, limits.TASKS)
                raise LimitError(message, source=self.text.source, **where)

    def refuse_blank(self, token: Token) -> None:
        if not token.text.strip():
            raise self.text.error(token, "a name cannot be empty", "Write one between the quotes.")

    def _peek(self) -> Token:
        return self.text.token(self._line, self._offset)

    def _take(self) -> Token:
        token = self._peek()
        self._offset = token.end
        return token

    def _name(self, usage: str) -> Token:
        token = self._take()
        if token.kind in RESERVED:
            hint = f'Put it in double quotes: "{token.text}".'
            raise self.text.error(token, f"`{token.text}` is a keyword", hint)
        if not token.is_name:
            raise self.text.error(token, "a name is missing here", _USAGE[usage])
        self.refuse_blank(token)
        return token

    def _title(self) -> str:
        return self._take().text if self._peek().kind == "quoted" else ""

    def _word(self) -> Token:
        """The characters up to the next space or comment, whatever they are."""
        row = self.text.lines[self._line - 1]
        start = end = len(row) - len(row[self._offset :].lstrip())
        while end < len(row) and not row[end].isspace() and row[end] != "#":
            end += 1
        self._offset = end
        return Token("name" if end > start else "end", row[start:end], self._line, start, end)

    def _amount(self, token: Token, what: str) -> Number:
        try:
            return read_amount(token.text)
        except ValueError as error:
            raise self.text.error(token, f"bad {what}: {error}") from None

    def _names(self, usage: str) -> list[Token]:
        """A list with commas. It goes on past the end of a line while a bracket is open."""
        opening = self._take() if self._peek().kind == "(" else None
        names: list[Token] = []
        while len(names) <= limits.TASKS:
            if len(names) & 1023 == 1023:
                Budget.current().check()
            while opening and self._peek().kind == "end":
                if self._line == len(self.text.lines):
                    raise self.text.error(opening, "this bracket is never closed", "Add a `)`.")
                self._line, self._offset = self._line + 1, 0
            if opening and self._peek().kind == ")":
                self._take()
                break
            names.append(self._name(usage))
            if self._peek().kind == ",":
                self._take()
                if not opening and self._peek().kind == "end":
                    break
            elif not opening or self._peek().kind not in ("end", ")"):
                break
        return names

    def _tasks(self) -> None:
        for token in polled(self._names("tasks")):
            self.tasks.append(Task(token.text))
            self.lines["task"].append(token.line)
        self.refuse_too_many()

    def _parts(self) -> None:
        for token in self._names("parts"):
            self.parts.append(Part(token.text))
            self.lines["part"].append(token.line)
        self.refuse_too_many()

    def _part(self) -> None:
        name, title = self._name("part").text, self._title()
        self.parts.append(Part(name, title, self._attributes("part")))
        self.lines["part"].append(self._line)

    def _attributes(self, usage: str) -> dict[str, str]:
        attributes: dict[str, str] = {}
        while self._peek().is_name:
            word = self._take()
            self._expect_new_key(word, word.text, attributes, usage)
            attributes[word.text] = self._value(word, usage).text
        return attributes

    def _direction(self) -> None:
        name, vector = self._name("direction"), self._word()
        given = self._attributes("direction")
        try:
            if given.keys() - {"shift"}:
                raise InputError("a direction takes no key but `shift`")
            shift = given.get("shift")
            self.directions.append(
                Direction(
                    name.text,
                    checked_vector(vector.text, f"direction {name.text}"),
                    None if shift is None else checked_vector(shift, "`shift`"),
                )
            )
        except InputError as error:
            raise self.text.error(name, error.message, error.hint or _USAGE["direction"]) from None
        self.lines["direction"].append(self._line)

    def _task(self) -> None:
        name, title = self._name("task").text, self._title()
        given: dict[str, Any] = {}
        while self._peek().is_name:
            word = self._take()
            key = word.text.lower() if word.text.lower() in KEYS else word.text
            self._expect_new_key(word, key, given, "task")
            if key in ("joins", "needs"):
                given[key] = [token.text for token in self._names("task")]
            elif key == "uses":
                given[key] = self._uses()
            elif key == "time":
                given[key] = self._amount(self._value(word, "task"), "time")
            else:
                given[key] = self._value(word, "task").text
        fields = {key: given.pop(key) for key in FIELDS if key in given}
        self.tasks.append(Task(name, title, attributes=given, **fields))
        self.lines["task"].append(self._line)

    def _expect_new_key(self, word: Token, key: str, given: Container[str], usage: str) -> None:
        if self._take().kind != "=":
            raise self.text.error(word, f"expected {word.text}=VALUE", _USAGE[usage])
        if key in given:
            raise self.text.error(word, f"`{key}` is given twice", "Remove one of them.")

    def _value(self, key: Token, usage: str) -> Token:
        rest = self.text.lines[self._line - 1][self._offset :]
        value = self._take() if rest.lstrip()[:1] in tuple('"“”„') else self._word()
        if value.kind == "end" or (rest[:1].isspace() and "=" in value.text):
            raise self.text.error(key, f"`{key.text}` has no value", _USAGE[usage])
        return value

    def _uses(self) -> dict[str, Number]:
        uses: dict[str, Number] = {}
        while True:
            resource = self._name("task")
            if resource.text in uses:
                raise self.text.error(resource, f"{resource.text} is listed twice")
            uses[resource.text] = 1
            if self._peek().kind == ":":
                self._take()
                uses[resource.text] = self._amount(self._take(), "amount")
            if self._peek().kind != ",":
                return uses
            self._take()

    def _blocked(self) -> None:
        moved = self._name("blocked")
        if (by := self._take()).keyword != "by":
            raise self.text.error(by, "expected `by`", _USAGE["blocked"])
        other = self._name("blocked")
        directions: list[str] = []
        while (word := self._word()).kind != "end" or not directions:
            for way in word.text.replace("−", "-").replace("–", "-").strip(",").split(","):
                directions.append(way.lower() if way.lower() in DIRECTIONS else way)
                if directions[-1] not in DIRECTIONS:
                    self._further.setdefault(way, word)
        self.blocking.append(Blocking(moved.text, other.text, tuple(dict.fromkeys(directions))))
        self.lines["blocking"].append(self._line)

    def _resource(self) -> None:
        name = self._name("resource")
        if name.text in self.resources:
            raise self.text.error(name, f"resource {name.text} is declared twice")
        word = self._word()
        self.resources[name.text] = 1 if word.kind == "end" else self._amount(word, "capacity")

    def _cycle(self) -> None:
        word = self._word()
        if self.cycle is not None:
            raise self.text.error(word, "the cycle time is given twice", "Remove one of them.")
        self.cycle = self._amount(word, "cycle time")
        if not self.cycle:
            raise self.text.error(word, "the cycle time must be more than 0")

    def _stations(self) -> None:
        word = self._word()
        if self.stations is not None:
            raise self.text.error(word, "the stations are given twice", "Remove one of them.")
        count = self._amount(word, "number of stations")
        if not isinstance(count, int) or count < 1:
            raise self.text.error(word, "the number of stations must be whole, and 1 or more")
        self.stations = count

    def _changeover(self) -> None:
        first, then, cost = self._name("changeover"), self._name("changeover"), self._word()
        if cost.kind == "end":
            raise self.text.error(cost, "the cost is missing here", _USAGE["changeover"])
        self.changeovers.append(Changeover(first.text, then.text, self._amount(cost, "cost")))
        self.lines["changeover"].append(self._line)

    def _setup(self) -> None:
        """Either of the two times may be left out."""
        first, then, offset = self._name("setup"), self._name("setup"), self._offset
        time: Number = 0
        if (word := self._word()).kind == "end":
            raise self.text.error(word, "the time is missing here", _USAGE["setup"])
        if word.text.lower().startswith("back"):
            self._offset = offset
        else:
            time = self._amount(word, "setup time")
        back: Number = 0
        if (key := self._peek()).text.lower() == "back":
            self._expect_new_key(self._take(), "back", (), "setup")
            back = self._amount(self._value(key, "setup"), "setup time")
        self.setups.append(Setup(first.text, then.text, time, back))
        self.lines["setup"].append(self._line)

    def _cad(self) -> None:
        path = self._name("cad")
        if self.cad is not None:
            raise self.text.error(path, "the CAD file is given twice", "Remove one of them.")
        self.cad, self.cad_attributes = path.text, self._attributes("cad")

    def _setting(self) -> None:
        """The value is the rest of the line, up to a comment, or else stands in double quotes."""
        name = self._name("setting")
        rest = self.text.lines[self._line - 1][self._offset :].partition("#")[0]
        if rest.lstrip()[:1] in tuple('"“”„'):
            value = self._take().text
        else:
            value, self._offset = rest, self._offset + len(rest)
        try:
            self.settings += checked_settings([Setting(name.text, value, self._line)])
        except InputError as error:
            raise self.text.error(name, error.message, error.hint) from None


_USAGE = {
    "task": 'Write: task NAME "title" time=12 key=value. For several: tasks A, B, C.',
    "tasks": "Write: tasks A, B, C. For a title or a time, give a task its own `task` line.",
    "part": 'Write: part NAME "title" key=value. For several: parts A, B, C.',
    "parts": "Write: parts A, B, C.",
    "blocked": "Write: blocked B by A +x -y.",
    "resource": "Write: resource robot 2.",
    "cycle": "Write: cycle 60.",
    "stations": "Write: stations 5.",
    "changeover": "Write: changeover A B 12.",
    "setup": "Write: setup A B 4 back=6.",
    "cad": 'Write: cad "folder/file.step".',
    "direction": "Write: direction d1 0.5,0,0.866.",
    "setting": "Write: setting zone side=Left,Right.",
}
