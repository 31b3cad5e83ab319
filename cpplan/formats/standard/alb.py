"""The reader of `.alb` files and AND/OR line files: sections under tags like `<task times>`."""

from __future__ import annotations

import re
from collections.abc import Container, Iterator
from difflib import get_close_matches
from typing import Any, NamedTuple

from cpplan.base.budget import polled
from cpplan.base.errors import InputError
from cpplan.base.notes import WarningNote
from cpplan.base.numbers import Number
from cpplan.domain.entities import Task
from cpplan.domain.problem import Problem, unchecked_problem
from cpplan.domain.reading.unread import Aspect, Unread
from cpplan.domain.settings import Setting
from cpplan.domain.statements import LineRule, Setup, spell_rule
from cpplan.domain.tokens import is_plain_name
from cpplan.formats.ignored import RULE_SECTIONS, Ignored
from cpplan.formats.standard.rows import Row, relations, rows, task_name

#: The sections of forward and of backward setups, and that of the tasks' sides.
SETUP_SECTIONS, SIDE_SECTION = ("setup times forward", "setup times backward"), "task directions"
_OPTIONAL = (*RULE_SECTIONS, *SETUP_SECTIONS, SIDE_SECTION)
_NEEDED = ("number of tasks", "task times", "precedence relations")
_READ = (*_NEEDED, "cycle time", "number of stations", *_OPTIONAL)
_SETUP = re.compile(r"([^\s,;:]+)[\s,;]+([^\s,;:]+)[\s,;:]+(\S+)")
_DERIVED = "order strength"
#: Sections that describe an instance or its solution, and bind nothing.
_REMARKS = re.compile(
    r"(?:instance |problem |file )?(?:name|title|description|comments?|remarks?|notes?|source)"
    r"|authors?|version|date|.*\b(?:optimal|optimum|best known|(?:lower|upper) bound)\b.*"
)
_ALL_BUT_CONDITIONS: tuple[Aspect, ...] = ("times", "line", "schedule", "sequence")
#: By words of its name, what a section that is not read could change, and what it is about.
_UNREAD: dict[str, tuple[tuple[Aspect, ...], str]] = {
    "set-?up|increment|sequence.dependent": (
        ("line", "schedule", "sequence"),
        "times that depend on the sequence",
    ),
    r"direction|\bsides?\b|mated": (("line",), "a two-sided line"),
    "preced|relation|predecess|success": (("conditions",), "more conditions"),
    "station|sector|parallel|equipment|attribute|cost|zon": (("line",), "more rules for a line"),
}


class _Section(NamedTuple):
    tag: Row
    rows: list[Row]


def parse_tagged(text: str, source: str = "", ignored: Ignored | None = None) -> Problem:
    """Read a line. A section that cannot be used stops the commands that it could bear on."""
    found, notes = _sections(text, source)
    for name in [name for name in found if name not in (*_NEEDED, _DERIVED)]:
        if ignored and ignored.covers(name, RULE_SECTIONS.get(name, name)):
            notes.append(f"{source}:{found.pop(name).tag.line}: the section <{name}> is ignored")
    unread = _unread(found, notes)
    sections = {name: section.rows for name, section in found.items()}
    tasks: dict[str, Task] = {}
    for row in polled(sections.get("task times", ())):
        cells = re.split(r"[\s;:]+|,\s+", row.text.strip(" \t,;"))
        cells = row.cells() if len(cells) == 1 else cells
        if len(cells) != 2 or not is_plain_name(cells[0]):
            raise row.error("cannot read this task", "Write its number and its time: `3 12`.")
        name = task_name(cells[0])
        if name in tasks:
            raise row.error(f"task {name} has two times", "Remove one of them.")
        tasks[name] = Task(name, "", row.amount(cells[1], "time"))
    if not tasks:
        raise InputError("there are no <task times>", source=source, hint="Add that section.")
    stated = _only_row(sections, "number of tasks")
    if stated is None:
        raise InputError("there is no <number of tasks>", source=source, hint="Add that section.")
    if stated.task_count() != len(tasks):
        hint = "Correct the number, or the <task times>."
        raise stated.error(f"{stated.task_count()} tasks are stated, but {len(tasks)} listed", hint)
    sides = _sides(sections.get(SIDE_SECTION, []), tasks)
    tasks |= {name: tasks[name].replace(attributes={"side": side}) for name, side in sides.items()}
    return unchecked_problem(
        tasks=tuple(tasks.values()),
        conditions=relations(sections.get("precedence relations", []), set(tasks)),
        cycle=_cycle(_only_row(sections, "cycle time")),
        stations=_stations(_only_row(sections, "number of stations")),
        rules=tuple(_rules(sections, set(tasks))),
        setups=_setups(sections, tasks),
        settings=(Setting("two-sided", "side", found[SIDE_SECTION].tag.line),) if sides else (),
        source=source,
        notes=tuple(notes),
        unread=tuple(unread),
    )


def _sections(text: str, source: str) -> tuple[dict[str, _Section], list[str]]:
    sections: dict[str, _Section] = {}
    current: list[Row] = []  # whatever stands above the first tag is a title
    row, lines = Row(source, 1, ""), rows(text, source)
    for row in lines:
        if (name := _tag(row)) is None:
            current.append(row)
        elif name == "end":
            later = [each for each in lines if _tag(each) not in (None, "end")]
            return sections, [
                f"{source}:{r.line}: what follows <end> is not read" for r in later[:1]
            ]
        elif name in sections:
            raise row.error(f"a second <{name}> section", "Keep one instance in a file.")
        else:
            close = get_close_matches(name, _READ, n=1, cutoff=0.9)
            if close and name not in _READ and close[0] not in (*sections, *_OPTIONAL):
                raise row.error(f"unknown section <{name}>", f"Did you mean <{close[0]}>?")
            current = []
            sections[name] = _Section(row, current)
    raise row.error("the file ends without <end>", "It may be cut short. If not, add <end>.")


def _tag(row: Row) -> str | None:
    tag = re.fullmatch(r"<([^<>]*)>", row.text.strip(" \t,;\x1a"))
    return " ".join(tag[1].lower().replace("_", " ").split()) if tag else None


def _unread(sections: dict[str, _Section], notes: list[str]) -> list[Unread]:
    """Return the sections that could change an answer. Each unused one gets a note."""
    unused = {name: each for name, each in sections.items() if name not in (*_READ, _DERIVED)}
    binding = [name for name, each in unused.items() if each.rows and not _REMARKS.fullmatch(name)]
    for name, (tag, _) in unused.items():
        note = f"{tag.source}:{tag.line}: the section <{name}> is not used"
        notes.append(WarningNote(note) if name in binding else note)
    flags = " ".join(f"--ignore {Ignored.spelled(name)}" for name in binding)
    unread = []
    for name in binding:
        known = (about for words, about in _UNREAD.items() if re.search(words, name))
        affects, what = next(known, (_ALL_BUT_CONDITIONS, ""))
        message = f"cpplan cannot use the section <{name}>" + f", which gives {what}" * bool(what)
        hint = f"For the answer to the simpler problem without it, give {flags}."
        unread.append(Unread(affects, message, hint, unused[name].tag.line))
    return unread


def _rules(sections: dict[str, list[Row]], names: set[str]) -> Iterator[LineRule]:
    for section, word in RULE_SECTIONS.items():
        kind: Any = word
        for row in polled(sections.get(section, ())):
            tasks = tuple(dict.fromkeys(map(task_name, row.cells())))
            # `1,2,3` could keep all three apart, or only 1 from the others.
            if len(tasks) < 2 or (kind == "apart" and len(tasks) > 2):
                raise row.error(f"cannot read these {section}", "Write one pair a line: `i,j`.")
            for name in tasks:
                _known_task(row, name, names)
            rule = LineRule(kind, tasks, line=row.line)
            yield rule.replace(text=spell_rule(rule))


def _known_task(row: Row, cell: str, names: Container[str]) -> str:
    if (name := task_name(cell)) not in names:
        raise row.error(f"unknown task {name}", "It has no time in this file.", at=name)
    return name


def _sides(listed: list[Row], names: Container[str]) -> dict[str, str]:
    sides: dict[str, str] = {}
    for row in polled(listed):
        cells = re.split(r"[\s,;:]+", row.text.strip(" \t,;"))
        if len(cells) != 2 or cells[1].upper() not in ("L", "R", "E", "LEFT", "RIGHT", "EITHER"):
            raise row.error("cannot read this direction", "Write the task and L, R or E: `3 L`.")
        name, side = _known_task(row, cells[0], names), cells[1][0].upper()
        if sides.setdefault(name, side) != side:
            raise row.error(f"task {name} has two directions", "Remove one of them.")
    return sides


def _setups(sections: dict[str, list[Row]], names: Container[str]) -> tuple[Setup, ...]:
    forward: dict[tuple[str, str], Number] = {}
    back: dict[tuple[str, str], Number] = {}
    for section, times in zip(SETUP_SECTIONS, (forward, back)):
        for row in polled(sections.get(section, ())):
            if not (cells := _SETUP.fullmatch(row.text.strip(" \t,;"))):
                raise row.error("cannot read this setup", "Write two tasks and a time: `3,5:2`.")
            pair = _known_task(row, cells[1], names), _known_task(row, cells[2], names)
            time = row.amount(cells[3], "setup time")
            if times.setdefault(pair, time) != time:
                message = f"the setup from {pair[0]} to {pair[1]} has two times"
                raise row.error(message, "Remove one of them.")
    return tuple([Setup(*p, forward.get(p, 0), back.get(p, 0)) for p in forward | back])


def _stations(row: Row | None) -> int | None:
    if row is None:
        return None
    count = row.amount(row.text.strip(" \t,;"), "number of stations")
    if not isinstance(count, int) or count < 1:
        raise row.error("the number of stations must be a whole number, 1 or more")
    return count


def _only_row(sections: dict[str, list[Row]], name: str) -> Row | None:
    listed = sections.get(name, [])
    if len(listed) > 1:
        raise listed[1].error(f"<{name}> takes one number", "Is a tag missing above this line?")
    return listed[0] if listed else None


def _cycle(row: Row | None) -> Number | None:
    if row is None:
        return None
    cycle = row.amount(row.text.strip(" \t,;"), "cycle time")
    if not cycle:
        raise row.error("the cycle time must be more than 0")
    return cycle
