"""What does not fit a task's row: statements of the language, one a row.

They stand on a sheet of their own, or under or beside the tasks, headed `condition`.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from cpplan.base.budget import Budget, polled
from cpplan.base.errors import InputError
from cpplan.domain.statements import RULE_USAGE
from cpplan.domain.tokens import Text
from cpplan.domain.validation import rule_from_text
from cpplan.formats.condition_list import ConditionList, with_label
from cpplan.formats.language.declarations import Declarations
from cpplan.formats.tables.cells import QUOTED, cell_text, one_line, unguarded
from cpplan.formats.tables.reading import Statement
from cpplan.formats.tables.sheets import Sheet
from cpplan.formats.tables.words import folded

_CONDITION = re.compile(r"(?:free |other |further )?(?:condition|constraint|rule)s?", re.I)
_LABELS = ("label", "name", "id")
_RULE = re.compile(rf"(?:(?:{QUOTED}|[\w.-]+)\s*:\s*)?(?:{'|'.join(RULE_USAGE)})\s*\(", re.I)
#: What tells a statement from a remark.
_ARROW = re.compile(rf"->|→|\|\||^{_RULE.pattern}[^()]*,.*\)$", re.I)


def is_conditions_heading(cells: Sequence[str]) -> bool:
    """Is this a row with the heading `condition`, and at most `label` beside it?"""
    rest = [cell for cell in cells if cell and cell.lower() != "label"]
    return len(rest) == 1 and bool(_CONDITION.fullmatch(rest[0]))


def is_conditions_column(heading: str, cells: Sequence[str]) -> bool:
    """In a task table, the heading alone may be an attribute, such as the condition of a part."""
    return bool(_CONDITION.fullmatch(heading)) and any(map(_ARROW.search, cells))


def holds_conditions(sheet: Sheet) -> bool:
    filled = [cells for cells in sheet.rows if any(cells)]
    if _CONDITION.fullmatch(sheet.name) or any(map(is_conditions_heading, filled[:5])):
        return True
    headed = any(_CONDITION.fullmatch(cell) for cells in filled[:5] for cell in cells)
    return arrow_rows(sheet) >= (1 if headed else len(filled) / 2)


def arrow_rows(sheet: Sheet) -> int:
    return sum(any(map(_ARROW.search, cells)) for cells in polled(sheet.rows))


def statements(sheet: Sheet, start: int = 0) -> Iterator[Statement]:
    """Under headings, other columns are remarks. Without any, a label may precede a condition."""
    top, column, label_column = start - 1, None, None
    for row, cells in enumerate(sheet.rows[start : start + 20], start):
        if any(map(_ARROW.search, cells)):
            break
        if found := [at for at, cell in enumerate(cells) if _CONDITION.fullmatch(cell)]:
            top, column = row, found[0]
            label_column = next((at for at, c in enumerate(cells) if folded(c) in _LABELS), None)
    for row, cells in enumerate(sheet.rows[top + 1 :], top + 1):
        filled = [at for at, cell in enumerate(cells) if cell]
        if not filled:
            continue
        at, label_at = column, label_column
        if at is None:
            at, label_at = filled[-1], filled[0] if len(filled) > 1 else None
            if len(filled) > 2 or (label_at is not None and _ARROW.search(cells[label_at])):
                hint = "Add a row of headings: `condition`, and `label` if there are labels."
                raise sheet.error(row, at, "which of this row's cells is the condition?", hint)
        elif not cells[at] and cells[filled[0]][0] != "#":
            hint = f"Put it in the column of {sheet.address(top, at)}, or empty the row."
            raise sheet.error(row, at, "this row has no condition", hint)
        label = cell_text(cells[label_at]) if label_at is not None and cells[label_at] else None
        if cells[at][:1] not in "#":
            yield Statement(unguarded(cells[at]), label, row, sheet.address(row, at))


def read_statements(given: Sequence[Statement], conditions: ConditionList) -> Declarations:
    """Add the conditions to the list, and give what is declared. Line n is `given[n - 1]`."""
    declared = Declarations(Text([one_line(each.text) for each in given], conditions.source))
    for number, (text, label, row, place) in enumerate(given, 1):
        Budget.current().check()
        try:
            last = declared.read(number)
            if declared.tasks:
                raise InputError("a task is declared here", hint="Give it a row of the task table.")
            if last is None and _RULE.match(text):
                declared.rules.append(with_label(rule_from_text(text, row + 1, place), label))
            elif last is None:
                conditions.read(text if "#" in text else one_line(text), row + 1, place, label)
            elif last > number:
                raise InputError("a bracket is never closed", hint="Close it in the same cell.")
        except InputError as error:
            error.source, error.line, error.place = conditions.source, row + 1, place
            raise
    return declared
