"""The conditions that a reading's cells give: beside the tasks, in lists of arcs, or by steps."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

from cpplan.base.budget import polled
from cpplan.base.errors import InputError, LimitError
from cpplan.base.notes import WarningNote
from cpplan.base.wording import join_names
from cpplan.domain.entities import Condition
from cpplan.domain.formula import Before
from cpplan.domain.tokens import spell_name
from cpplan.formats.condition_list import ConditionList
from cpplan.formats.ignored import Ignored
from cpplan.formats.options import spell_flag
from cpplan.formats.tables import vocabulary
from cpplan.formats.tables.cells import one_line
from cpplan.formats.tables.headings import lists_alternatives
from cpplan.formats.tables.reading import ArcList, Reading
from cpplan.formats.tables.sheets import Sheet
from cpplan.formats.tables.values.predecessors import Group, TaskNames
from cpplan.formats.tables.values.times import rough_time
from cpplan.formats.tables.words import is_ignored, kinds_in

#: After so many faulty cells, the rest are not read.
_MOST_FAULTS = 10


class Links:
    """Adds to `conditions`. A faulty cell becomes a question of the reading."""

    def __init__(self, reading: Reading, conditions: ConditionList, ignored: Ignored) -> None:
        self.reading, self.sheet, self.conditions = reading, reading.sheet, conditions
        self.ignored, names = ignored, reading.names
        self.summaries = {
            names[row]: [names[at] for at in own] for row, own in reading.summaries.items()
        }
        tasks = [names[row] for row in reading.tasks]
        self.names = TaskNames([*tasks, *reading.left_out], reading.decimal, self.summaries)
        self._seen: set[str] = set()
        #: The arcs that start or end at a task that a flag leaves out, each with its row and cell.
        self._detours: dict[str, dict[str, tuple[int, str]]] = {}

    def read(self) -> None:
        reading = self.reading
        columns = [
            (column, role, lists_alternatives(reading.heading(column)))
            for column, role in reading.links.items()
        ]
        for row, name in reading.names.items() if columns else ():
            for column, role, any_one in columns:
                if self.sheet.rows[row][column] and len(reading.questions) < _MOST_FAULTS:
                    try:
                        self._read_cell(row, column, name, role, any_one)
                    except LimitError:
                        raise
                    except InputError as error:
                        if column in reading.guessed:
                            flag = spell_flag("ignore", reading.name(column))
                            error.hint += f"\nIf this column lists no tasks, give {flag}."
                        reading.ask(error)
        for arcs in reading.arc_lists:
            self._read_list(arcs)
        if "step" in reading.columns:
            self._read_steps(reading.columns["step"])
        if self._detours:
            self._pass_over_left_out()

    def _read_cell(self, row: int, column: int, name: str, role: str, any_one: bool) -> None:
        if self.sheet.separator == ";":
            self._doubt_lost_zero(row, column, name)
        tasks = self.summaries[name] if row in self.reading.summaries else [name]
        groups = self._groups(self.sheet, row, column, any_one)
        if self.summaries and {group.task for group in groups} & set(tasks):
            message = "this links a summary to one of its own tasks, or a task to itself"
            raise self.sheet.error(row, column, message, "Remove that link.")
        self._add(groups, tasks, role, row, self.sheet.address(row, column))

    def _doubt_lost_zero(self, row: int, column: int, name: str) -> None:
        """With a decimal comma, a spreadsheet takes `2,10` for a number, and saves `2,1`."""
        cell = self.sheet.rows[row][column]
        found = re.fullmatch(r"(\d{1,9}),(\d{1,9})", cell)
        if found and int(found[2]) <= int(found[1]) < 10 * int(found[2]):
            whole = f"{found[2]}0"
            if whole != name and self.names.mentioned(whole):
                message = f"`{cell}` may be what a spreadsheet left of `{found[1]},{whole}`"
                if found[1] == found[2]:
                    raise self.sheet.error(row, column, message, "Put a space after the comma.")
                self.reading.warn(row, column, f"{message}; it is read as it stands")

    def _groups(self, sheet: Sheet, row: int, column: int, any_one: bool = False) -> list[Group]:
        try:
            groups = self.names.groups(sheet.rows[row][column], any_one)
        except InputError as error:
            sheet.refuse_failed_formulas(column, [row])
            error.line, error.place = row + 1, sheet.address(row, column)
            error.excerpt = one_line(error.excerpt)
            raise
        while self.names.shorthand.assumed:
            note = sheet.note(row, column, self.names.shorthand.assumed.pop())
            self.reading.notes.append(WarningNote(note))
        return groups

    def _add(
        self, groups: list[Group], tasks: Sequence[str], role: str, row: int, place: str
    ) -> None:
        step, left_out = 1 if role == "predecessors" else -1, self.reading.left_out
        for task in tasks:
            spelled = spell_name(task)
            for group in groups:
                text = " -> ".join((group.text, spelled)[::step])
                if text in self._seen:  # given both as a predecessor and as a successor
                    continue
                self._seen.add(text)
                if group.task is None:
                    self.conditions.read(text, row + 1, place)
                    continue
                arc = Before(*(group.task, task)[::step])
                if left_out and (task in left_out or group.task in left_out):
                    self._detours.setdefault(arc.first, {})[arc.then] = row, place
                else:
                    self.conditions.add(Condition(arc, text, row + 1, None, place))

    def _pass_over_left_out(self) -> None:
        """Keep the order that runs through tasks which are left out."""
        reading, left_out = self.reading, self.reading.left_out
        ends = [(a, b, at) for a, own in self._detours.items() for b, at in own.items()]
        names = dict.fromkeys(name for *arc, _ in ends for name in arc if name in left_out)
        text = f"links to tasks that are left out ({join_names(list(names))}) pass on to the tasks"
        note = f"{self.sheet.source}:{ends[0][2][1]}: {text} before and after those"
        reading.notes.append(WarningNote(note))
        for name, row in polled(left_out.items()):
            for column, role in reading.links.items():
                with suppress(InputError):  # a row that is left out need not be readable
                    groups = self.names.groups(self.sheet.rows[row][column])
                    plain = [group for group in groups if group.task]
                    self._add(plain, [name], role, row, self.sheet.address(row, column))
        for first in polled([name for name in self._detours if name not in left_out]):
            reached = dict(self._detours[first])
            for name in (pending := list(reached)):
                if name in left_out:
                    new = {
                        k: at for k, at in self._detours.get(name, {}).items() if k not in reached
                    }
                    reached |= new
                    pending += new
                else:
                    self._add(
                        [Group(spell_name(first), first)], [name], "predecessors", *reached[name]
                    )

    def _read_steps(self, column: int) -> None:
        steps: dict[float, list[int]] = {}
        for row in self.reading.tasks:
            cell = self.sheet.rows[row][column]
            number = rough_time(re.sub(r"^[^\W\d]+[ .#-]*", "", cell))
            if number is None:
                hint = "Write a number. Tasks with equal numbers are unordered."
                raise self.sheet.error(row, column, "this task has no step number", hint)
            steps.setdefault(number, []).append(row)
        names = self.reading.names
        for before, rows in pairwise(steps[number] for number in sorted(steps)):
            groups = [Group(spell_name(names[row]), names[row]) for row in before]
            for row in rows:
                self._add(
                    groups, [names[row]], "predecessors", row, self.sheet.address(row, column)
                )

    def _read_list(self, arcs: ArcList) -> None:
        sheet, top, rows, own, other, role = arcs
        any_one = own != other and lists_alternatives(sheet.rows[top][other])
        for row in rows:
            if top >= 0:
                self._refuse_other_link(sheet, top, row, (own, other))
            if own != other:
                tasks = [group.task for group in self._groups(sheet, row, own)]
                groups = self._groups(sheet, row, other, any_one)
            elif pair := self.names.pair(sheet.rows[row][own]):
                groups, tasks = [Group(spell_name(pair[0]), pair[0])], [pair[1]]
            else:
                raise sheet.error(row, own, "this cell must name two tasks", "Write one arc a row.")
            if None in tasks or (not sheet.rows[row][own] and groups):
                raise sheet.error(row, own, "this cell must name a task", "Write one arc a row.")
            self._add(groups, list(filter(None, tasks)), role, row, sheet.address(row, other))

    def _refuse_other_link(self, sheet: Sheet, top: int, row: int, ends: tuple[int, int]) -> None:
        for column, (heading, cell) in enumerate(zip(sheet.rows[top], sheet.rows[row])):
            if not cell or column in ends or not heading:
                continue
            kinds = kinds_in(heading)
            plain = cell.upper() in vocabulary.PLAIN_LINKS.split()
            typed = "type" in kinds or cell in vocabulary.OTHER_LINKS.split()[:3]
            typed = typed and not plain and not re.match("(?i)finish.to.start|and$", cell)
            lagged = kinds & {"lag", "time"} and re.search("[1-9]", cell)
            if (typed or lagged) and not is_ignored(self.ignored, heading, True):
                hint = "cpplan knows only finish-to-start links without a lag.\n"
                hint += f"To read all as such, give {spell_flag('ignore', heading)}."
                raise sheet.error(row, column, f"this link has `{heading}` {cell}", hint)
