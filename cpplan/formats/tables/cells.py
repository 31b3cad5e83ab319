"""How any text goes into a cell and comes back the same.

A spreadsheet runs a cell that starts like a formula, so in CSV such text gets an apostrophe.
Readers trim cells, so text that is empty or has spaces at its ends goes in double quotes.
Either mark is taken off only where it was needed: a user's own quotes stay.
"""

from __future__ import annotations

import re

from cpplan.base.amounts import read_amount
from cpplan.base.numbers import Number
from cpplan.domain.tokens import quoted

QUOTED = r'"(?:[^"]++|"")*+"|[“„”][^“”"]*[”“"]'

#: What a spreadsheet shows for a formula that failed, and what we show for one without a value.
UNCALCULATED = "#UNCALCULATED!"
FAILED = re.compile(r"#(?:[A-ZÀ-Ü¡¿][A-ZÀ-Ü/0_]{2,}[!?]|N/[ADV]|NV)|Err:\d{3}")

_FORMULA = re.compile(r"'*[-=+@]")
_WHOLLY_QUOTED = re.compile(QUOTED)
_ENTRY = re.compile(rf"\s*({QUOTED}|[^,;:\n]+)\s*(?::([^,;\n]*))?(?:[,;\n]|$)")


def guarded(text: str) -> str:
    return "'" + text if _FORMULA.match(text) else text


def unguarded(cell: str) -> str:
    return cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell


def unquoted(cell: str) -> str | None:
    """What is inside the quotes, if they enclose the whole cell."""
    if not _WHOLLY_QUOTED.fullmatch(cell):
        return None
    return cell[1:-1].replace('""', '"')


def one_line(cell: str) -> str:
    """A line break in a cell is layout."""
    return " ".join(filter(None, map(str.strip, cell.split("\n")))) if "\n" in cell else cell


def text_cell(text: str) -> str:
    return quoted(text) if _needs_quotes(text) else text


def cell_text(cell: str) -> str:
    if cell[:1] not in "'\"" and "\n" not in cell:
        return cell
    cell = one_line(unguarded(cell))
    inside = unquoted(cell) if cell[:1] == '"' else None
    return inside if inside is not None and _needs_quotes(inside) else cell


def cell_name(cell: str) -> str:
    """As in the language, quotes round a name are never part of it."""
    if cell.isalnum():
        return cell
    cell = one_line(unguarded(cell))
    inside = unquoted(cell)
    return cell if inside is None else inside


def read_entries(cell: str, amounts: bool) -> list[tuple[str, Number]]:
    """Read a list of names, which with `amounts` may be like `robot:2`. Raises ValueError."""
    cell = unguarded(cell)
    entries: list[tuple[str, Number]] = []
    at = 0
    while at < len(cell) and cell != "-":
        found = _ENTRY.match(cell, at)
        if not found or (found[2] is not None and not amounts):
            raise ValueError("write names with commas between them")
        name = cell_name(found[1].strip())
        if amounts and any(name == other for other, _ in entries):
            raise ValueError(f"{name} is listed twice")
        entries.append((name, 1 if found[2] is None else read_amount(found[2].strip())))
        at = found.end()
    return entries


def _needs_quotes(text: str) -> bool:
    while text[:1] == '"' and (inside := unquoted(text)) is not None:
        text = inside
    return not text or text != text.strip()
