"""What the user is told of each decision. After the first line comes the way to settle it.

`{name}` is the heading of the column. `{flag:time}` spells the flag that gives that column the
role `time`, `{flag:time=}` a flag as it stands, `{flag:ignore}` the flag that ignores the column
or sheet, and `{flag:skip}` the one that skips the row.
"""

from __future__ import annotations

from typing import NamedTuple

from cpplan.formats.options import spell_flag

_QUOTE = "If it is a task, put its name in double quotes."
_EITHER = f"\n{_QUOTE} If not, give {{flag:skip}}."
_LINKS = "\n{choice}\nOtherwise give {flag:ignore}."
_NO_TIMES = "\nIf every time is 1, give {flag:time=}."
_ADD_UP = "\nIf each holds a part of the time, give their sum: {flag:time=HEADING + HEADING}."
_NO_LAGS = "\ncpplan knows only finish-to-start links without a lag.\nTo read all as such, give "
_NETWORK = "\nAdd a column of predecessors. If any order will do, give {flag:predecessors=}."
_STEPS = "\nIf the rows follow each other by it, give {flag:step}. If not, give {flag:ignore}."

MESSAGES = {
    "units": "this row gives the units",
    "total": "this row is taken for a total, not a task",
    "takt": "this row is taken for the cycle time, not a task\nTo use it, give {flag:cycle}.",
    "remark": "this row is taken for a remark, not a task",
    "spare": "this row holds no work, so it is taken for a spare row, not a task",
    "sum": "{task} takes as long as {others} together, so it is taken for a total, not a task",
    "kept sum": "{task} takes as long as {others} together, but is read as a task" + _EITHER,
    "kept total": "{task} looks like a total or a figure, but is read as a task" + _EITHER,
    "maybe total": "{task} takes as long as all others together" + _EITHER,
    "apart": "{task} stands apart, below the tasks, and may be a total" + _EITHER,
    "no name": "this task has no name\nName it. If the row is no task, give {flag:skip}.",
    "continued": "this row has no name, so its links are given to the task above it",
    "adds links": "this row only adds links to task {task} of row {first}",
    "twice": "task {task} is declared twice\nRename one of them; the first is in row {first}."
    "{numbering}",
    "routings": "task {task} is in row {first} too, so these may be several routings, by {keys}"
    "\nTo read one of them, give {where}.{numbering}",
    "names": "`{name}` is read as the tasks' names",
    "guessed names": "`{name}` is read as the tasks' names\nTo confirm that, give {flag:task}.",
    "numbered": "no column names the tasks, so they are numbered from 1\nTo confirm that, give "
    "{flag:task=}.",
    "no table": "this seems to be text, not a task table\nIf it is one, head its columns `task`, "
    "`time` and `predecessors`.",
    "sentences": "these rows have neither times nor an order, and seem to be text" + _NO_TIMES,
    "two columns": "the {role} column may be `{other}` or `{name}`\nRename one, or choose with "
    "{choice}.",
    "row numbers": "the links may name the rows' ID, which is missing, or their `{name}`\nFor the "
    "ID, which counts the rows from 1, give {flag:task=}. For `{name}`, give {flag:task}.",
    "links": "`{name}` is read as the {role}",
    "guessed links": "`{name}` is read as the {role}, since it names {side} rows\nTo confirm "
    "that, give {flag:{role}}. If not, give {flag:ignore}.",
    "unused links": "`{name}` is an attribute, though it may list tasks\nIf it gives their order, "
    "head it `predecessors` or `successors`. If not, give {flag:ignore}.",
    "failed links": "`{name}` may list tasks, but its formulas have no values\nCalculate them and "
    "save again, or give {flag:ignore}.",
    "seems links": "`{name}` seems to name tasks" + _LINKS,
    "which way": "`{name}` names tasks, but are they predecessors or successors?" + _LINKS,
    "maybe links": "`{name}` may hold the {role}, or something else" + _LINKS,
    "loose links": "`{name}` may name tasks or rows, but not as predecessors would" + _LINKS,
    "no-order": "no column of predecessors, so any order will do; name it with "
    "{flag:predecessors=HEADING}",
    "times": "`{name}` is read as the times",
    "guessed times": "`{name}` is read as the times\nTo confirm that, give {flag:time}.",
    "two times": "the time column may be `{other}` or `{name}`\nRename one, or choose with "
    "{flag:time=HEADING}.",
    "least time": "`{name}` may be only the least time\nName the right column with "
    "{flag:time=HEADING}.",
    "maybe times": "the times may be those in {names}\nIf they are, give {flag:time}." + _NO_TIMES,
    "which times": "the times may be those in {names}\nName the right column with "
    "{flag:time=HEADING}." + _ADD_UP + _NO_TIMES,
    "dates": "the tasks have dates, but no times\nAdd a column `time`." + _NO_TIMES,
    "empty times": "the column of times is empty, so each time is 1",
    "unused-times": "times are from `{used}`; those in {names} are not counted\nIf `{name}` is a "
    "further part of the work, give {added}; if it holds the right times, {flag:time}; if it "
    "does not count, {flag:ignore}.",
    "steps": "the rows follow each other by `{name}`, and equal numbers are unordered\nTo confirm "
    "that, give {flag:step}. If not, give {flag:ignore}.",
    "maybe steps": "`{name}` may give the order of the tasks" + _STEPS,
    "unused steps": "`{name}` looks like an order, but binds nothing" + _STEPS,
    "summaries": "by `{name}`, {which}; a link to one binds all its tasks",
    "maybe outline": "by `{name}`, this row may be a summary of the rows under it\nIf so, give "
    "{flag:outline}. If not, give {flag:outline=}.",
    "unused outline": "`{name}` is only an attribute\nFor an outline, give {flag:outline}.",
    "summary-row": "this is a summary row, but no column tells which tasks are its own\nExport the "
    "outline level too, or for a task give {flag:ignore}.",
    "spanning": "by its dates, this row may be a summary of the next {count}\nIf so, export the "
    "outline level too. If not, give {flag:outline=}.",
    "inactive": "this task is inactive\nTo leave such rows out, give {flag:skip} and the like. To "
    "plan them too, give {flag:ignore}.",
    "link-types": "`{name}` has links of type {type}" + _NO_LAGS + "{flag:ignore}.",
    "lags": "`{name}` gives links a lag" + _NO_LAGS + "{flag:ignore}.",
    "arcs-beside": "these two columns seem to be a list of arcs\nMove them to a sheet of their "
    "own, or under the tasks.",
    "matrix": "these columns may be a precedence matrix, or one of contacts" + _NETWORK,
    "events": "the tasks seem to be arrows between events" + _NETWORK,
    "hidden-rows": "hidden rows are read as tasks too: {rows}",
    "hidden-column": "`{name}` is read as the {role}, but the column is hidden",
    "blank-key": "rows with no `{name}` are left out too: {rows}\nIf they belong, fill it in.",
    "unheaded": "column {name} has no heading; not read",
    "same-heading": "two columns have the heading {heading}; this one is the attribute `{key}`",
    "ignored-column": "`{name}` is only an attribute, as {flag:ignore} says",
    "failed-cell": "this formula has no value, so it is read as {cell}",
    "sheets": "any of these sheets may hold the tasks: {names}\nName one with {flag:sheet}.",
    "ignored sheet": "sheet {name} is ignored",
    "arcs": "the rows under these headings are read as arcs",
    "pairs": "each cell of this column is read as an arc, from its first task to its second",
    "maybe arcs": "{what} may give the order of the tasks, but its headings do not say how\nList "
    "one arc a row, under the headings `from` and `to`.\nTo go on without it, give {without}.",
    "second table": "a second table of tasks starts here\nPut all tasks under one row of headings, "
    "or choose one table with {flag:rows}.",
    "other table": "another table starts here; its rows are no tasks",
    "times elsewhere": "the times may be those on sheet {name}\nPut them in a column `time` beside "
    "the tasks." + _NO_TIMES,
    "saved sheet": "this sheet shows a saved answer",
    "other tasks": "this task table is not the one that was chosen",
    "unread conditions": "sheet {name} is not read\nIf it holds conditions, show it and call it "
    "Conditions. If not, give {flag:ignore}.",
    "unused sheet": "{which} not read\nIf {name} does not matter, give {flag:ignore}.",
    "bad takt": "this cycle time is not used: {cause}",
    "several takts": "of the cycle times {figures}, none is used",
    "takt used": "{figures} is taken for the cycle time, unless a flag gives another",
}
MESSAGES |= {"two-columns": MESSAGES["two columns"], "unheaded-numbers": MESSAGES["unheaded"]}


class Flags(NamedTuple):
    """Spells the flags of a message about the column or sheet `name`, at `row`."""

    name: str
    row: int

    def __format__(self, wanted: str) -> str:
        if wanted in ("ignore", "skip"):
            return spell_flag(wanted, self.name if wanted == "ignore" else str(self.row + 1))
        if wanted in ("sheet", "rows", "cycle"):
            return spell_flag(wanted)
        return spell_flag("column", wanted if "=" in wanted else f"{wanted}={self.name}")
