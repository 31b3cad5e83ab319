"""The building blocks of text for a person: wrapping, tables and colour."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Sequence
from math import log10

from cpplan.base.numbers import Value, spell_number
from cpplan.base.wording import and_more, cells_wide, printable
from cpplan.base.wording import counted as counted
from cpplan.domain.entities import Condition
from cpplan.domain.formula import Arc
from cpplan.domain.tokens import spell_name

#: Longer lists are cut short, with a pointer to --json.
MOST_ROWS = 200

_STYLES = {"good": "1;32", "doubt": "1;33", "bad": "1;31", "heading": "1", "quiet": "2"}
_STATUS_STYLES = {"optimal": "good", "feasible": "doubt", "infeasible": "bad", "unknown": "doubt"}


def columns() -> int:
    """The terminal's width up to 100, or 80 when output is piped."""
    try:
        return max(40, min(100, os.get_terminal_size(sys.stdout.fileno()).columns or 80))
    except (OSError, ValueError):
        return 80


def styled(text: str, style: str) -> str:
    """Colour, only on a terminal and never with NO_COLOR."""
    plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    return text if plain or not sys.stdout.isatty() else f"\x1b[{_STYLES[style]}m{text}\x1b[0m"


def heading(text: str) -> list[str]:
    return ["", styled(text, "heading")]


def status_word(status: str) -> str:
    return styled(status, _STATUS_STYLES[status])


def name(task: str) -> str:
    return printable(spell_name(task))


def arc(pair: Arc) -> str:
    return f"{name(pair[0])} -> {name(pair[1])}"


def number(value: Value) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(number, value))
    return "unknown" if value is None else spell_number(value)


def filled(items: Iterable[str], lead: str = "", joint: str = " ") -> list[str]:
    """The items after `lead`, on as many lines as they need. No item is split."""
    room, indent = columns(), cells_wide(lead)
    lines, row, used = [], lead, indent
    for at, item in enumerate(map(printable, items)):
        size = cells_wide(item)
        if at and used + len(joint) + size + len(joint.rstrip()) > room:
            lines.append(row + joint.rstrip())
            row, used = " " * indent, indent
        elif at:
            row, used = row + joint, used + len(joint)
        row, used = row + item, used + size
    return [*lines, row.rstrip()]


def paragraph(text: str, lead: str = "") -> list[str]:
    return filled(text.split(" "), lead)


def table(rows: Sequence[Sequence[str]], right: Sequence[int] = (), indent: int = 2) -> list[str]:
    """Aligned columns; those in `right` to the right. The last one wraps."""
    return [line for lines in table_rows(rows, right, indent) for line in lines]


def table_rows(
    rows: Sequence[Sequence[str]], right: Sequence[int] = (), indent: int = 2
) -> list[list[str]]:
    """Give the lines of `table` for each row."""
    shown = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(cells_wide, column)) for column in zip(*shown)]
    lines = []
    for row in shown:
        padded = []
        for at, cell in enumerate(row):
            gap = " " * (widths[at] - cells_wide(cell))
            padded.append(gap + cell if at in right else cell + gap)
        lead = " " * indent + "".join(cell + "  " for cell in padded[:-1])
        last = padded[-1].rstrip()
        lines.append([lead + last] if len(row) - 1 in right else paragraph(last, lead))
    return lines


def omitted(total: int, shown: int = MOST_ROWS) -> list[str]:
    return [f"  ... {and_more(total - shown)}; --json has them all"] if total > shown else []


def place(condition: Condition) -> str:
    return condition.place or f"line {condition.line}"


def wording(condition: Condition) -> str:
    text = condition.text if len(condition.text) <= 400 else condition.text[:400] + " ..."
    return f"{condition.label}: {text}" if condition.label else text


def citations(conditions: Sequence[Condition]) -> list[str]:
    """Each condition with its line, label and text."""
    rows = [(place(condition), wording(condition)) for condition in conditions[:MOST_ROWS]]
    return table(rows) + omitted(len(conditions))


def stopped_by(stopped: str | None) -> str:
    reasons = {"interrupt": "Ctrl-C", "memory": "the memory budget", "limit": "--limit"}
    reasons["error"] = "a fault in cpplan"
    return reasons.get(stopped or "", "the time limit")


def rounded(number: int, whole: Callable[[float], int] = round) -> str:
    """Three digits of a large number. A logarithm spares writing out the others."""
    if number < 10**6:
        return f"{number:,}"
    exponent, fraction = divmod(log10(number), 1)
    digits = whole(10 ** (fraction + 2))
    if digits >= 1000:
        digits, exponent = 100, exponent + 1
    return f"{digits / 100:.2f}e{exponent:.0f}"
