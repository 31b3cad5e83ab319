"""What cpplan is asked about: the files that a state stands for, and the problem that they hold."""

from __future__ import annotations

import json
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import cpplan
from cpplan.webapp import cells, flags, wording
from cpplan.webapp.store import Json, Work, digest, write_whole

_TABLE = ("source", "text", "edits")
_READING = (*_TABLE, "settings", "staff", "has_settings")
#: The parts of a state that the best line depends on, besides the pins.
TERMS = (*_READING, "routings", "answers")


def key_of(state: Json, names: Iterable[str]) -> str:
    return digest(*[state[name] for name in names])


def inputs_of(work: Work, state: Json) -> Inputs:
    """Give the inputs of this state, with the files in `now/` to match. Hold the work's lock."""
    last, names = work.inputs, (*TERMS, "pins")
    if not isinstance(last, Inputs) or key_of(last.state, names) != key_of(state, names):
        work.inputs = None
        last = work.inputs = Inputs(work, state, last)
    return last


def inspected(path: Path, settings: flags.Settings, has_settings: bool) -> cpplan.Inspection:
    return cpplan.inspect(path, **_reading(settings, has_settings))


def _reading(settings: flags.Settings, has_settings: bool) -> dict[str, Any]:
    stated = [cpplan.Setting(name, each) for name, values in settings.items() for each in values]
    return {"settings": stated, "ignore": ["settings"] * has_settings}


class Inputs:
    """The files are written at once, and each reading of them is made when it is first needed."""

    def __init__(self, work: Work, state: Json, last: Inputs | None) -> None:
        self.work, self.state = work, json.loads(json.dumps(state))
        self.original = work.given(state["source"])
        self.settings: flags.Settings = dict(self.state["settings"])
        is_current = last is not None and key_of(last.state, _TABLE) == key_of(state, _TABLE)
        self.source = self.original
        if state["text"] is not None:
            self.source = work.now(self.original.name)
            write_whole(self.source, state["text"])
        elif state["edits"]:
            self.source = work.now(f"{self.original.stem}.xlsx")
            if not is_current:
                write_whole(self.source, cells.workbook_bytes(self.edited_copy()))
        if self.source != self.original:
            self.settings.pop("encoding", None)
        # The user's file may have any name, so the files of our own have a folder of their own.
        self.own = work.folder / "now" / "line"
        self.own.mkdir(parents=True, exist_ok=True)
        self.staff = self.own / "staff.csv" if state["staff"] else None
        if self.staff:
            write_whole(self.staff, cells.csv_bytes(state["staff"]))
        known = [each for each in state["answers"] if each[2] is not None]
        self.answers = self.own / "answers.csv" if known else None
        if self.answers:
            rows = [[before, after, "yes" if needed else "no"] for before, after, needed in known]
            write_whole(self.answers, cells.csv_bytes([["before", "after", "needed"], *rows]))
        self.routings = [work.given(name) for name in state["routings"]]
        self._has_learned_file = False

    def edited_copy(self) -> cells.Workbook:
        encoding = {"encoding": self.state["settings"].get("encoding", [])}
        seen = inspected(self.original, encoding, self.state["has_settings"])
        return cells.edited_copy(self.original, seen, self.state["edits"])

    @cached_property
    def _keywords_of_read(self) -> dict[str, Any]:
        staff = {"staff": [str(self.staff)]} if self.staff else {}
        return _reading(self.settings | staff, self.state["has_settings"])

    @cached_property
    def seen(self) -> cpplan.Inspection:
        return cpplan.inspect(self.source, **self._keywords_of_read)

    @cached_property
    def as_read(self) -> cpplan.Problem:
        problem = cpplan.read(self.source, **self._keywords_of_read)
        if self.original.stem not in [path.stem for path in self.routings]:
            return problem
        # The table is a routing too, so its column of order is used, though from another copy.
        notes = [note for note in problem.notes if "looks like an order" not in note]
        return problem.replace(notes=tuple(notes))

    @cached_property
    def tasks(self) -> cpplan.Problem:
        """The problem whose tasks a line places. For a product, they are its parts."""
        return cpplan.parts_as_tasks(self.as_read) if self.as_read.is_product else self.as_read

    @cached_property
    def learned(self) -> cpplan.Learned | None:
        if not self.routings:
            return None
        return cpplan.learn(self.as_read, self.routings, answers=self.answers)

    @cached_property
    def problem(self) -> cpplan.Problem:
        """The problem with the orders that the routings show, if there are any."""
        if not self.learned:
            return self.as_read
        notes = dict.fromkeys([*self.learned.problem.notes, *self.learned.warnings])
        return self.learned.problem.replace(notes=tuple(notes))

    @cached_property
    def on_paper(self) -> cpplan.Problem:
        """The same problem, with its notes as a page, a picture or a workbook shows them."""
        if self.problem.unread:  # cpplan knows the notes on those cells by their exact words.
            return self.problem
        notes = [wording.for_paper(note, self.work.folder) for note in self.problem.notes]
        return self.problem.replace(notes=tuple(notes))

    def with_pins(self, problem: cpplan.Problem) -> cpplan.Problem:
        """Pins bind only a search. A task that is moved by hand takes its pin along."""
        known = set(self.tasks.names)
        pins = [(task, at) for task, at in self.state["pins"].items() if task in known]
        rules = [cpplan.LineRule("station", (task,), (at, at)) for task, at in pins]
        return problem.replace(rules=[*problem.rules, *rules]) if pins else problem

    @property
    def has_takt(self) -> bool:
        return any(self.settings.get(name) for name in flags.TAKT)

    def keywords(self, settings: flags.Settings | None = None) -> dict[str, Any]:
        """Give the keywords for the line's settings, or for these in their place."""
        given = flags.line_keywords(self.settings if settings is None else settings)
        return given | ({"staff": str(self.staff)} if self.staff else {})

    def short(self, path: Path) -> str:
        """Spell a path for a command that is run in the work's folder."""
        return path.relative_to(self.work.folder).as_posix()

    def file_words(self, problem: cpplan.Problem | None = None) -> list[str]:
        """Give the words of a command that reads this problem, or else the user's own file."""
        if problem is not None and problem is not self.as_read:
            is_pinned = problem is not self.problem
            path = self.own / ("pinned.json" if is_pinned else "learned.json")
            if is_pinned or not self._has_learned_file:
                cpplan.convert(problem, path)
            self._has_learned_file |= not is_pinned
            return [self.short(path)]
        reading = flags.without(self.settings, *flags.LINE)
        ignored = ["--ignore", "settings"] * self.state["has_settings"]
        return [self.short(self.source), *flags.as_flags(reading), *ignored]

    def command(
        self,
        name: str,
        *more: str,
        settings: flags.Settings | None = None,
        problem: cpplan.Problem | None = None,
    ) -> str:
        """Spell a command on the line, under its settings or under these in their place."""
        of_line = flags.without(self.settings if settings is None else settings, *flags.READING)
        staff = ["--staff", self.short(self.staff)] if self.staff else []
        file = self.file_words(problem or self.problem)
        return flags.command_line([name, *file, *flags.as_flags(of_line), *staff, *more])

    def line_file(self, line: Json, name: str = "line.json") -> Path:
        write_whole(self.own / name, json.dumps(line))
        return self.own / name
