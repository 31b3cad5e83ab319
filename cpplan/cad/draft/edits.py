"""The edits of an earlier draft, and their way into the next one."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import takewhile
from typing import Any, TypeVar

from cpplan.base.errors import InputError
from cpplan.cad.draft.matching import Kept
from cpplan.cad.draft.statements import Statement, Words, statements, without_record
from cpplan.domain.entities import CAD_KEYS, DIRECTIONS, Blocking, Condition, Direction, Part, Task
from cpplan.domain.formula import Before, leaves
from cpplan.domain.validation import read_condition
from cpplan.formats.language.writer import blocking_line, cad_line, part_line, task_line

#: The labels of the conditions that were guessed in drafts without a record.
_GUESSED = re.compile(r"start|.*-(holds|after-bolt|not-loose)(\.\d+)?")
_KEYWORDS = {"base", "linear", "subassembly", "cluster", "together", "apart", "station"}
_YOURS = "# Your own lines."
_LOST = "# No longer applies: "
_Declared = TypeVar("_Declared", Part, Task)
_Index = dict[tuple[Any, ...], Statement]


class Edits:
    """Compares a draft as it is `now` with what it `was` when it was written.

    In `was`, parts and liaisons go by the names that they have now.
    """

    def __init__(self, text: str, source: str) -> None:
        own, record = without_record(text)
        self.has_record = record is not None
        self.now = _indexed(statements(own, source))
        written = _unedited(self.now) if record is None else list(statements(record))
        self._titles = {p.name: p.title or p.name for p in _all(written, Part)}
        self._names = _new_names(written, list(self.now.values()))
        self.was = _indexed(self._renamed(each) for each in written)
        #: In words, the edits that were carried over, and those that no longer apply.
        self.kept: list[str] = []
        self.lost: list[str] = []

    def cad_attributes(self) -> dict[str, str]:
        """Give the keys of the `cad` line, but for a way up that was guessed and left as it was."""
        now, was = (each.get(("cad",), Statement("", {})).value for each in (self.now, self.was))
        assert isinstance(now, dict) and isinstance(was, dict)
        is_guessed = "guessed" in now and now.get("up") == was.get("up")
        return {key: text for key, text in now.items() if not (key == "up" and is_guessed)}

    def added(self) -> list[Statement]:
        return [s for key, s in self.now.items() if key not in self.was and s.text.strip()]

    def base(self) -> str | None:
        """Give the part that the user has made the base."""
        for words in _all(self.added(), Words):
            if len(words.tokens) == 4 and words.tokens[0][1].lower() == "base":
                return str(words.tokens[2][1])
        return None

    def deleted_parts(self) -> list[str]:
        return [p.name for p in _all(self.was.values(), Part) if ("part", p.name) not in self.now]

    def names(self) -> Kept:
        tasks, old = _all(self.now.values(), Task), {new: old for old, new in self._names.items()}
        parts = _all(self.was.values(), Part)
        changed = [s for key, s in self.now.items() if not _is_same(s, self.was.get(key))]
        named = {*old, *self.deleted_parts(), *[n for s in changed for n in _named(s)]}
        named |= {end for task in tasks if task.name in named for end in task.joins}
        return Kept(
            parts,
            {part.name: self._titles[old.get(part.name, part.name)] for part in parts},
            frozenset(named),
            {frozenset(t.joins): t.name for t in reversed(tasks) if t.joins},
            [task.name for task in tasks],
            _all(self.now.values(), Direction),
        )

    def conditions(self, known: set[str]) -> Iterator[Condition]:
        """Yield the user's conditions on the order of these parts and liaisons."""
        for words in _all(self.added(), Words):
            with suppress(InputError):
                condition = read_condition(words.text)
                atoms = [leaf for leaf, _ in leaves(condition.formula)]
                if all(isinstance(atom, Before) and {*atom} <= known for atom in atoms):
                    yield condition

    def applied(self, text: str, cad: str) -> str:
        """Give a new draft's text with every edit that still applies. Fill `kept` and `lost`."""
        fresh = list(statements(text))
        new, lines = _indexed(fresh), list[Statement]()
        gone = {
            w.label for key, s in self.was.items() if key not in self.now for w in _all([s], Words)
        }
        for statement in fresh:
            key, value = statement.key, statement.value
            is_deleted = key in self.was and value is not None
            is_deleted |= isinstance(value, Words) and value.label in gone - {None}
            if is_deleted and key not in self.now and not isinstance(value, dict):
                self.kept.append(f"deleted {_short(statement)}")
                _drop_comment(lines)
            else:
                lines.append(self._merged(statement, cad) if key in self.now else statement)
        own = [s for key, s in self.now.items() if key not in new and self._is_own(s)]
        # The user's comments at the top of the file stay there.
        heading = list(takewhile(lambda s: s.text.startswith("#") and s in own, self.now.values()))
        lines, own = heading + lines, own[len(heading) :]
        self.kept += [f"renamed {old} to {name}" for old, name in self._names.items()
                      if ("part", name) in new]  # fmt: skip
        return self._checked(lines, own)

    def _is_own(self, statement: Statement) -> bool:
        """Tell whether a statement that the new draft lacks is the user's, or bears an edit."""
        text = statement.text.strip()
        return text not in ("", _YOURS) and not _is_same(statement, self.was.get(statement.key))

    def _merged(self, new: Statement, cad: str) -> Statement:
        now, was = self.now[new.key], self.was.get(new.key)
        if isinstance(now.value, Words):
            is_relabelled = not was or getattr(was.value, "label", None) != now.value.label
            return now if is_relabelled else new
        if _is_same(now, was) or new.value is None:
            return now if _is_same(now, new) and new.key != ("cad",) else new
        value, edited, old = new.value, now.value, was.value if was else None
        if isinstance(value, dict):
            assert isinstance(edited, dict)
            value = {k: t for k, t in edited.items() if k not in CAD_LINE_KEYS} | value
            return Statement(cad_line(cad, value), value)
        if isinstance(value, Blocking):
            assert isinstance(edited, Blocking)
            has, had = _ways(edited, value), _ways(old, value)
            ways = [w for w in dict.fromkeys([*value.directions, *has]) if w in has or w not in had]
            value = value.replace(directions=tuple(ways))
            merged = Statement(blocking_line(value) if ways else "", value if ways else None)
        elif isinstance(value, Part):
            part = _with_changes(value, old, edited)
            merged = Statement(part_line(part), part)
        elif isinstance(value, Task):
            task = _with_changes(value, old, edited)
            merged = Statement(task_line(task), task)
        else:
            merged = now
        self.kept.append(_short(merged if merged.text else now))
        return now if _is_same(now, merged) else merged

    def _checked(self, lines: list[Statement], own: list[Statement]) -> str:
        """Add the user's own lines, and leave out whatever names something that is gone."""
        parts = {part.name for part in _all(lines, Part)}
        # A part or a liaison that was drafted, and is not any more, is gone with its edits.
        is_gone = {s.key for s in own if s.key in self.was and isinstance(s.value, Part | Task)}
        parts |= {p.name for s in own if s.key not in is_gone for p in _all([s], Part)}
        every = [s for s in (*lines, *own) if s.key not in is_gone]
        tasks = {t.name for t in _all(every, Task) if {*t.joins, *t.needs} <= parts}
        ways = {*DIRECTIONS, *[sign + d.name for d in _all(every, Direction) for sign in "+-"]}

        def applies(statement: Statement) -> bool:
            known_ways = {*getattr(statement.value, "directions", ())} <= ways
            return (
                statement.key not in is_gone and known_ways and _named(statement) <= parts | tasks
            )

        written = list[Statement]()
        for statement in lines:
            if applies(statement):
                written.append(statement)
            else:
                _drop_comment(written)
        yours = [_YOURS] * bool(own)
        for statement in own:
            is_comment = statement.text.lstrip().startswith("#")
            if applies(statement):
                yours.append(statement.text)
                self.kept += [_short(statement)] * (not is_comment)
            else:
                yours += [_LOST + row for row in statement.text.split("\n")]
                self.lost.append(_short(statement))
        texts = [statement.text for statement in written]
        at = next((n for n, s in enumerate(written) if isinstance(s.value, Blocking)), len(texts))
        while at < len(texts) and at and texts[at - 1].startswith("#"):
            at -= 1
        return "\n".join([*texts[:at], *yours, *[""] * bool(own), *texts[at:]]).rstrip() + "\n"

    def _renamed(self, statement: Statement) -> Statement:
        value = statement.value

        def new(name: str) -> str:
            return self._names.get(name, name)

        if isinstance(value, Part):
            value = value.replace(name=new(value.name))
        elif isinstance(value, Task):
            value = value.replace(name=new(value.name), joins=map(new, value.joins))
        elif isinstance(value, Blocking):
            value = value.replace(moved=new(value.moved), by=new(value.by))
        elif isinstance(value, Words):
            value = value.renamed(self._names)
            part, _, ending = (value.label or "").rpartition("-")
            value = value._replace(label=f"{new(part)}-{ending}" if part else value.label)
        return Statement(statement.text, value)


#: The keys of the `cad` line that `from-cad` writes.
CAD_LINE_KEYS = (
    *("digest", "axes", "up", "guessed", "stray"),
    *("base", "unit", "split", "leave-out", "encoding"),
)


def _all(given: Iterable[Statement], kind: type[Any]) -> list[Any]:
    return [statement.value for statement in given if isinstance(statement.value, kind)]


def _indexed(given: Iterable[Statement]) -> _Index:
    """The lines that block one pair become one."""
    index: _Index = {}
    for statement in given:
        value, earlier = statement.value, index.get(statement.key)
        if earlier and isinstance(value, Blocking):
            ways = dict.fromkeys([*_ways(earlier.value, value), *value.directions])
            value = value.replace(directions=tuple(ways))
            statement = Statement(blocking_line(value), value)
        index[statement.key] = statement
    return index


def _ways(block: object, like: Blocking) -> list[str]:
    """Give the directions of a blocking, if it is one, as seen from the part that `like` moves."""
    if not isinstance(block, Blocking):
        return []
    is_flipped = block.moved != like.moved
    return [("+-"[way[0] == "+"] + way[1:] if is_flipped else way) for way in block.directions]


def _is_same(one: Statement, other: Statement | None) -> bool:
    if other is None:
        return False
    if isinstance(one.value, Blocking):
        return {*one.value.directions} == {*_ways(other.value, one.value)}
    return isinstance(one.value, Words) or one.value == other.value


def _named(statement: Statement) -> set[str]:
    """Give the parts and tasks that a statement names."""
    match statement.value:
        case Part(name=name):
            return {name}
        case Task(joins=joins, needs=needs):
            return {*joins, *needs}
        case Blocking(moved=moved, by=by):
            return {moved, by}
        case Words(tokens=tokens):
            names = [text for named, text in tokens if named and text.lower() not in _KEYWORDS]
            return set(names[:1] if tokens[0][1].lower() == "station" else names)
    words = statement.text.split()
    return (
        {word.strip('"') for word in words[1:3]}
        if words[:1] in (["changeover"], ["setup"])
        else set()
    )


def _with_changes(new: _Declared, was: Any, now: Any) -> _Declared:
    """Change in the new declaration each field and key that differs between the other two."""
    was = was or type(new)(new.name)
    attributes = {key: text for key, text in now.attributes.items() if key not in was.attributes}
    attributes |= new.attributes
    for key in {**was.attributes, **now.attributes}:
        if key not in now.attributes:
            attributes.pop(key, None)
        elif now.attributes[key] != was.attributes.get(key) and key not in ("shape", "axes"):
            attributes[key] = now.attributes[key]
    fields = [f for f in ("title", "time", "uses") if getattr(now, f, 0) != getattr(was, f, 0)]
    return new.replace(attributes=attributes, **{field: getattr(now, field) for field in fields})


def _new_names(written: list[Statement], edited: list[Statement]) -> dict[str, str]:
    """Find the parts and liaisons that the user has renamed."""
    was, now = ({part.name: part for part in _all(each, Part)} for each in (written, edited))
    names: dict[str, str] = {}
    for new in [part for name, part in now.items() if name not in was]:
        for old in [part for name, part in was.items() if name not in now and name not in names]:
            marks = [(old.attributes.get(key), new.attributes.get(key)) for key in ("form", "at")]
            has_shape = new.attributes.get("shape") == old.attributes.get("shape", old.name)
            if has_shape or all(a is not None and a == b for a, b in marks):
                names[old.name] = new.name
                break
    tasks = _all(edited, Task)
    joining = {frozenset(task.joins): task.name for task in tasks if task.joins}
    present = {task.name for task in tasks}
    for task in _all(written, Task):
        ends = frozenset([names.get(end, end) for end in task.joins])
        if task.name not in present and ends in joining:
            names[task.name] = joining[ends]
    return names


def _unedited(now: Mapping[Any, Statement]) -> list[Statement]:
    """Tell what a draft without a record was at first, by taking off all that only users write."""
    written = []
    for statement in now.values():
        value = statement.value
        if isinstance(value, Part):
            own = {key: text for key, text in value.attributes.items() if key in CAD_KEYS}
            # A drafted name is made from the title, and the numbers of copies are added to it.
            name = re.sub(r"[\W_]", "", own.get("shape", value.name))
            is_drafted = name.startswith(re.sub(r"[\W_]", "", value.title)[:10])
            title = value.title if is_drafted else re.sub(r"-\d+$", "", value.name)
            title = title or own.get("shape", "")
            written.append(Statement("", Part(value.name, title, own)))
        elif isinstance(value, Task) and value.joins:
            written.append(Statement("", Task(value.name, joins=value.joins)))
        elif isinstance(value, Words):
            written += [statement] * bool(_GUESSED.fullmatch(value.label or ""))
        elif isinstance(value, Blocking | dict) or statement.text.lstrip().startswith("#"):
            written.append(statement)
    return written


def _drop_comment(lines: list[Statement]) -> None:
    """Take away the comment on a guess, whose line is left out."""
    start = len(lines)
    while start and lines[start - 1].text.startswith("#"):
        start -= 1
        if lines[start].text.startswith("# Guess"):
            if not lines[start].text.startswith("# Guess: parts within"):
                del lines[start:]
            return


def _short(statement: Statement) -> str:
    """Give a statement on one line, without the keys that only cpplan reads."""
    value, text = statement.value, statement.text
    if isinstance(value, Part | Task):
        own = {key: each for key, each in value.attributes.items() if key not in CAD_KEYS}
        value = value.replace(attributes=own)
        text = part_line(value) if isinstance(value, Part) else task_line(value)
    return " ".join(text.split())
