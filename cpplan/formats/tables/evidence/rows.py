"""What a row looks like: a task, a total, a remark, or more links for the task above it.

told                  its name is in double quotes, or a flag names the row
stored                it is as cpplan writes a task, under the headings that cpplan writes
units                 it is the first row, and gives the unit of the times
nameless              it has no name
titled, untitled      it has a title; it has none, where others have
timed, zero           it has a time above 0; it has the time 0
timeless, worded      the column of times has no number here; it has words
links, listed         it lists tasks; another row lists it
continues, conditions a task stands right above it; it holds a free condition
label, takt           it is called a total or a takt; it is called a takt
total, figure         its name has a word for a total among others; it is one like `Average`
sum, all, whole       its time is the sum of a run of rows; of all above it; and it is the last row
near, longest         it is the last row and close to that sum; no task above it is as long
code, odd             its name is a code like the others; it is words where the others are codes
below, apart          it follows a total of all tasks; it is among the last rows, after a gap
alone, remark         it has one cell; it starts like `Note:` or `*`
footnote              it is a sentence at the end of the table, or in the place of links
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator
from functools import cache, cached_property
from itertools import groupby

from cpplan.base.budget import polled
from cpplan.base.wording import join_names
from cpplan.formats.options import spell_flag
from cpplan.formats.tables import vocabulary
from cpplan.formats.tables.cells import FAILED, cell_name
from cpplan.formats.tables.evidence.table import Table
from cpplan.formats.tables.policy import Evidence, signs_of
from cpplan.formats.tables.values.predecessors import is_nothing
from cpplan.formats.tables.values.times import may_be_time, rough_time
from cpplan.formats.tables.words import folded, kinds_in, listed, unit_in, without_brackets

_SUMMED = r"(?: ?(?:of|all|the|tasks?|times?|work|content|durations?|assembly|cycle|zeit|dauer))*"
_UNIT = r"(?: ?[(\[][^()\[\]]*[)\]])? ?[:=]?"
#: The commonest labels of totals. cpplan has always put a task of such a name in quotes.
TOTAL = re.compile(
    rf"(?:(?:(?:grand |sub-?)?(?:totals?|sum|summe|gesamt)|[Σ∑](?=.)){_SUMMED}"
    rf"|∑|work content|(?:cycle|takt) ?time|takt(?:zeit)?){_UNIT}",
    re.I,
)
_STATISTICS = listed(vocabulary.STATISTICS)
_CODE = re.compile(r"[A-Za-zА-Я0-9①-⑳]{1,2}|[\w.-]{0,8}\d[\w.-]{0,6}")

_REMARK = re.compile(r"^[*※]|[:：]$")
#: The signs that would make a row no task, unless another row lists it.
_DOUBTS = {"sum", "near", "odd", "total", "label", "figure", "below", "remark", "footnote", "alone"}
#: How many rows at the end may be figures under the table.
_LAST_ROWS = 30


def label_signs(label: str) -> set[str]:
    """Return the signs that a row gets from one of its texts."""
    kinds, common = kinds_in(label.rstrip("0123456789 ")), TOTAL.fullmatch(label)
    takt = "takt" in kinds or kinds >= {"cycle", "time"}
    only = kinds <= {"total", "takt", "cycle", "time", "unit", "task"} and not label[-1].isdigit()
    named = common or (only and (takt or "total" in kinds))
    figure = "figure" in kinds and "unknown" not in kinds
    signs = signs_of(label=named, total="total" in kinds, figure=figure)
    if not label[-1].isdigit() and folded(without_brackets(label)) in _STATISTICS:
        signs.add("figure")
    return signs | signs_of(takt=named and takt and "total" not in kinds)


class Rows:
    """Reports on the rows in turn, and is told what became of each, so as to add up the tasks."""

    def __init__(self, table: Table, condition_rows: Collection[int]) -> None:
        self.table, self.reading, self.cells = table, table.reading, table.sheet.rows
        self.condition_rows, self.last_rows = condition_rows, table.rows[2:][-_LAST_ROWS:]
        self.task, self.time = map(self.reading.columns.get, ("task", "time"))
        self.kept: list[int] = []
        self._value = cache(lambda cell: rough_time(cell) or 0.0)
        #: The sum and the longest of the times of the first `_added` rows that were kept.
        self._sum, self._longest, self._added = 0.0, 0.0, 0
        #: That sum and that count at the start, and at the last two rows that may end a section.
        self._marks = [(0.0, 0)]
        #: The sum of the rows that were kept, though they may be totals.
        self._doubted = 0.0
        self._after_total = self._after_subtotal = False
        self._continued = -1

    def evidence(self) -> Iterator[Evidence]:
        """Report on each row that may be no task. Those that plainly are go to `kept` unasked."""
        rows, links, task = self.table.rows, list(self.reading.links), self.task
        for row in polled(rows):
            if self.table.continued and (row, task) in self.table.continued:
                continue
            cells, linked = self.cells[row], False
            name = "" if task is None else cells[task]
            for column in links:
                linked = linked or not is_nothing(cells[column])
            if name and row != rows[-1] and (linked or self._is_plain(row, name)):
                self.kept.append(row)
                continue
            signs = self._signs(row, name, linked and not self._sums_links(row))
            subject = f"`{cell_name(name)}`" if name else "this row"
            others = "all others" if "whole" in signs else "the rows next to it"
            yield Evidence("row", signs, row, task or 0, {"task": subject, "others": others})

    def decided(self, evidence: Evidence, outcome: str) -> None:
        signs, is_task = evidence.signs, outcome == "task"
        if outcome == "links":
            self._continued = evidence.row
            return
        self.kept += [evidence.row] * is_task
        self._after_total = not is_task and (self._after_total or "all" in signs)
        if not is_task or ("sum" in signs and not signs & {"listed", "told"}):
            self._marks[1:] = [*self._marks[1:][-1:], (self._total(), len(self.kept))]
            self._doubted += self._time_at(evidence.row) * is_task
            self._after_subtotal |= not is_task and "sum" in signs

    def _time_at(self, row: int) -> float:
        return 0 if self.time is None else self._value(self.cells[row][self.time])

    def _total(self) -> float:
        new = self.kept[self._added :]
        for time in map(self._time_at, polled(new) if len(new) > 9 else new):
            self._sum, self._longest = self._sum + time, max(self._longest, time)
        self._added = len(self.kept)
        return self._sum

    def _is_plain(self, row: int, name: str) -> bool:
        """Is the row named like the others, with a time too short for a sum of the last rows?"""
        if len(self.kept) < 2 or self._after_total or row >= self.last_rows[0]:
            return False
        if self.time is not None and not 0 < self._time_at(row) < 0.99 * (
            self._total() - self._marks[-1][0]
        ):
            return False
        kinds = kinds_in(name.rstrip("0123456789"))
        fits = bool(_CODE.fullmatch(name)) or (not self._has_codes and not _REMARK.search(name))
        return fits and kinds.isdisjoint(("total", "takt", "cycle", "figure", "remark"))

    def _signs(self, row: int, name: str, linked: bool) -> set[str]:
        filled = list(filter(None, self.cells[row]))
        signs = self._time_signs(row) | (
            self._name_signs(row, name, len(filled)) if name else set()
        )
        signs |= set() if linked else self._sum_signs(row, name, signs)
        # Where rows have no names, only its empty cells tell a total from a task.
        emptier = "sum" in signs and len(filled) < sum(map(bool, self.cells[self.table.rows[0]]))
        signs |= signs_of(
            links=linked,
            nameless=not name and (self.task is not None or emptier or "timeless" in signs),
            titled=self.reading.cell(row, "title"),
            continues=row - 1 in (*self.kept[-1:], self._continued),
            conditions=row in self.condition_rows,
            below=self._after_total,
        )
        signs |= self._labels_beside(row, name, filled, signs)
        if linked and not name and self.task is not None:
            text = " ".join(self.cells[row][at] for at in self.reading.links).strip()
            signs |= signs_of(
                footnote=" " in text and not self.table.names_in(self.task).mentioned(text)
            )
        if signs & {"nameless", "links"}:
            return signs
        listed = name and signs & _DOUBTS and cell_name(name) in self._listed
        own = self.table.header.is_own and not TOTAL.fullmatch(name)
        stored = own and not signs & {"timeless", "apart", "below"}
        return signs | signs_of(told=self._is_told(row, name, signs), listed=listed, stored=stored)

    def _labels_beside(self, row: int, name: str, filled: list[str], signs: set[str]) -> set[str]:
        """A total's label may stand in any column, beside a code that looks like a task's."""
        if name and not signs & {"sum", "near"}:
            title = self.reading.cell(row, "title")
            filled = [title] if title and ("longest" in signs or self.time is None) else []
        found = [label_signs(cell) for cell in filled if cell != name and not cell[0].isdigit()]
        wanted = signs & {"all", "nameless"}
        return {sign for own in found if wanted or "label" in own for sign in own}

    def _is_told(self, row: int, name: str, signs: set[str]) -> bool:
        """Within a range of rows, a total stays a total. At its ends, the user has seen the row."""
        ranges = [each for each in self.table.told if row in each and each.stop < 10**9]
        at_end = any(row in (each[0], each[-1]) for each in ranges)
        within = bool(ranges) and not signs & {"sum", "total", "label"}
        return name[:1] == '"' or ("timeless" not in signs and (at_end or within))

    def _time_signs(self, row: int) -> set[str]:
        if self.time is None:
            return set()
        cell = next(filter(None, (self.cells[row][at] for at in self.reading.factors)), "")
        name, title = self.reading.cell(row, "task"), self.reading.cell(row, "title")
        if may_be_time(cell) or (FAILED.fullmatch(cell) and (name or title)):
            return {"zero" if rough_time(cell) == 0 else "timed"}
        unit = unit_in(cell) or cell == "-" or re.search(":ss|:mm", cell)
        units = unit and not name.strip("-[]()") and row == self.table.rows[0]
        return signs_of(timeless=True, worded=cell, units=units)

    def _name_signs(self, row: int, name: str, filled: int) -> set[str]:
        code, words = bool(_CODE.fullmatch(name)), len(name.split())
        # Where all rows have gaps between them, a gap says nothing.
        apart = row in self.last_rows and any(self.cells[self.table.rows[1] - 1])
        apart = apart and not all(map(any, self.cells[max([0, *self.kept[-1:]]) : row]))
        sentence = self._has_codes and words > 3 and row in self.last_rows[-3:]
        label, colon, _ = name.replace("：", ":").partition(":")
        return label_signs(name) | signs_of(
            code=code and self._codes[True] > 1,
            odd=self._has_codes and not code,
            apart=apart,
            untitled="title" in self.reading.columns and not self.reading.cell(row, "title"),
            alone=filled == 1,
            remark=_REMARK.search(name) or (colon and kinds_in(label) == {"remark"}),
            footnote=filled == 1 and (sentence or (apart and words > 1 and self.time is not None)),
        )

    @cached_property
    def _codes(self) -> Counter[bool]:
        """Count the names that are codes and those that are not, as far as the first total."""
        counts: Counter[bool] = Counter()
        for name in self.table.values(self.task or 0)[:200]:
            code = bool(_CODE.fullmatch(name))
            if not code and counts.total() > 1 and "label" in label_signs(name):
                break
            counts[code] += 1
        return counts

    @cached_property
    def _has_codes(self) -> bool:
        return self._codes[True] >= max(2, self._codes[False])

    def _sum_signs(self, row: int, name: str, signs: set[str]) -> set[str]:
        cell, total, count = self.reading.cell(row, "time"), self._total(), len(self.kept)
        # The marks in a total of 1,200 may stand between thousands.
        values = {self._value(cell), self._value(re.sub(r"[.,' ](?=\d{3}\b)", "", cell))} - {0}
        # A total that is shown with decimals may be that of times with more of them.
        slack = 0.002 if re.search(r"[.,]", cell) else 1e-9

        def equals(*sums: float) -> bool:
            return any(abs(value - each) <= slack * each for value in values for each in sums)

        # One row makes a section only where there are other signs of sections.
        least = 1 if "total" in signs or (self._after_subtotal and "code" not in signs) else 2
        sums = [total - before for before, start in self._marks if count - start >= least]
        sums += [self._sum_below(row)] if values and name and (not count or "odd" in signs) else []
        left_out = self.table.left_out if row in self.last_rows else ()
        rest = sum(self._time_at(at) for at in polled(left_out) if at < row)
        every = count > 1 and equals(total, total - self._doubted, total + rest)
        later = [at for at in self.last_rows if at > row]
        last = count > 2 and row in self.last_rows and not any(map(self._time_at, later))
        return signs_of(
            all=every,
            sum=every or equals(*sums),
            whole=every and last,
            near=last and 0.75 * total < self._value(cell) < 1.25 * total,
            longest=count > 1 and self._value(cell) > self._longest,
        )

    def _sum_below(self, row: int) -> float:
        """Add up the section under this row, if it has two rows or more."""
        times: list[float] = []
        cell = self.reading.cell(row, "time")
        most = self._value(cell) * (1001 if re.search(r"[.,' ]\d{3}", cell) else 1.01)
        for at in range(row + 1, min(self.table.end, row + 5000)):
            name = self.reading.cell(at, "task")
            if most < 0 or (
                name and (TOTAL.fullmatch(name) or (self._has_codes and not _CODE.fullmatch(name)))
            ):
                break
            if name:
                times.append(self._time_at(at))
                most -= times[-1]
        return sum(times) if len(times) > 1 else 0

    def _sums_links(self, row: int) -> bool:
        """A row of sums may add up every column of numbers, the predecessors' too."""
        for column in self.reading.links if row in self.last_rows[-1:] else ():
            own = self.cells[row][column]
            above = (self.cells[at][column] for at in polled(self.kept)) if own.isdigit() else ()
            if self._value(own) == sum(float(cell) for cell in above if cell.isdecimal()) > 0:
                return len(self.kept) > 2 and self._time_at(row) > 0.99 * self._total()
        return False

    @cached_property
    def _listed(self) -> set[str]:
        names = self.table.names_in(self.task or 0)
        cells = {cell for column in self.reading.links for cell in self.table.values(column)}
        return {name for cell in polled(cells) for name in names.mentioned(cell)}


def repeat_evidence(table: Table, row: int, first: int) -> Evidence:
    """Report on a row with the name of the row `first`.

    same, links   it has that row's time and title, and lists other tasks than that row
    other-cells   it differs in a column without a role too
    routings      a column parts the rows into runs, within which no name repeats
    """
    reading, cells = table.reading, table.sheet.rows
    differ = {at for at in table.columns if cells[row][at] != cells[first][at]}
    same = "time" in reading.columns and not differ & {*reading.columns.values()}
    links = any(not is_nothing(cells[row][at]) for at in differ & reading.links.keys())
    others = sorted(differ - reading.roles().keys())
    keys = [] if same and links else [at for at in others if _parts_routings(table, at)]
    keys.sort(key=lambda at: len(set(table.values(at))))
    numbering = f"\nTo take each row as a task of its own, give {spell_flag('column', 'task=')}."
    words = {
        "task": reading.names[row],
        "first": first + 1,
        "keys": join_names([f"`{reading.name(at)}`" for at in keys], 3, joint=" or "),
        "where": keys and spell_flag("where", f"{reading.name(keys[0])}={cells[first][keys[0]]}"),
        "numbering": "" if reading.links else numbering,
    }
    signs = signs_of(same=same, links=links, other_cells=others, routings=keys)
    return Evidence("repeat", signs, row, reading.columns["task"], words)


def _parts_routings(table: Table, column: int) -> bool:
    names, cells = table.reading.names, table.sheet.rows
    pairs = {(cells[row][column], name) for row, name in names.items()}
    keys = [cells[row][column] for row in names]
    runs = len(list(groupby(keys))) == len(set(keys)) < len(keys)
    return len(pairs) == len(names) and (runs or 2 * len(set(keys)) <= len(keys))
