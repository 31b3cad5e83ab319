"""A draft's statements by what they are about, and the record of what `from-cad` wrote."""

from __future__ import annotations

import base64
import re
import zlib
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from cpplan.base import limits
from cpplan.domain.entities import Blocking, Direction, Part, Task
from cpplan.domain.tokens import Text, spell_name
from cpplan.formats.language.declarations import Declarations

_RECORD_HEADING = (
    "# What from-cad wrote, packed, so that it can tell your edits. Leave these lines.\n"
)
_RECORD_LINE = re.compile(r"^#~ ?(\S*) *$\n?", re.MULTILINE)


class Words(NamedTuple):
    """A condition or a rule. Each name among its tokens is marked by True."""

    label: str | None
    tokens: tuple[tuple[bool, str], ...]

    def renamed(self, names: Mapping[str, str]) -> Words:
        tokens = [(named, names.get(text, text) if named else text) for named, text in self.tokens]
        return self._replace(tokens=tuple(tokens))

    @property
    def text(self) -> str:
        """The statement without its label, in one spelling."""
        return " ".join([spell_name(text) if named else text for named, text in self.tokens])


class Statement(NamedTuple):
    """`value` is a part, task, blocking or direction, the keys of the `cad` line, or `Words`.

    It is None for a comment, an empty line and any other declaration.
    """

    text: str
    value: Part | Task | Blocking | Direction | Words | dict[str, str] | None = None

    @property
    def key(self) -> tuple[Any, ...]:
        """Statements of two drafts are about the same thing if they have the same key."""
        match self.value:
            case Part(name=name):
                return "part", name
            case Task(name=name):
                return "task", name
            case Direction(name=name):
                return "direction", name
            case Blocking(moved=moved, by=by):
                return "blocked", frozenset([moved, by])
            case Words():
                return "words", self.value.text
            case dict():
                return ("cad",)
        return "text", self.text.strip()


def statements(text: str, source: str = "") -> Iterator[Statement]:
    """Read a product file without checking that its statements fit together."""
    lines = Text(text.rstrip("\n").split("\n"), source)
    number = 1
    while number <= len(lines.lines):
        declared, last = Declarations(lines), number
        values: list[Any] = [None]
        if lines.lines[number - 1].lstrip()[:1] not in "#":
            last = declared.read(number) or 0
            found = [*declared.parts, *declared.tasks, *declared.blocking, *declared.directions]
            values = found or [None if declared.cad is None else declared.cad_attributes]
        if not last:
            *tokens, end = lines.statement(number)
            last, labelled = end.line, len(tokens) > 1 and tokens[1].kind == ":"
            words = [(t.is_name, t.text if t.is_name else t.kind) for t in tokens[2 * labelled :]]
            values = [Words(tokens[0].text if labelled else None, tuple(words))]
        written = "\n".join(lines.lines[number - 1 : last])
        for value in values:
            kind = "part" if isinstance(value, Part) else "task"
            yield Statement(f"{kind} {spell_name(value.name)}" if values[1:] else written, value)
        number = last + 1


def with_record(text: str, written: str) -> str:
    """Add to a draft the record of what was `written` before any edit."""
    packed = base64.b64encode(zlib.compress(written.encode(), 9)).decode()
    rows = [f"#~ {packed[at : at + 96]}\n" for at in range(0, len(packed), 96)]
    return f"{text}\n{_RECORD_HEADING}{''.join(rows)}"


def without_record(text: str) -> tuple[str, str | None]:
    """Give a draft's own text, and what its record holds, if it has one that is whole."""
    rest = _RECORD_LINE.sub("", text).replace(_RECORD_HEADING, "")
    try:
        unpacker = zlib.decompressobj()
        packed = base64.b64decode("".join(_RECORD_LINE.findall(text)))
        written = unpacker.decompress(packed, limits.FILE_BYTES).decode()
    except (ValueError, zlib.error):
        return rest, None
    return rest, written if unpacker.eof else None
