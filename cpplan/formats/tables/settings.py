"""The rows under the headings `setting` and `value`, on a sheet of their own or in a block."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from cpplan.base.errors import InputError
from cpplan.base.files import PathLike
from cpplan.domain.settings import SETTINGS, Setting, checked_settings, setting_name
from cpplan.formats.options import spell_flag
from cpplan.formats.tables.cells import cell_text, text_cell
from cpplan.formats.tables.headings import roles_of
from cpplan.formats.tables.sheets import Sheet, read_sheets, rectangle
from cpplan.formats.tables.values.free_conditions import is_conditions_heading
from cpplan.formats.tables.words import kinds_in

if TYPE_CHECKING:
    from cpplan.formats.tables.sheet_writer import Rows

_HEADINGS = frozenset(
    form(word) for word in ("setting", "settings") for form in (str.lower, str.title, str.upper)
)


class Block(NamedTuple):
    """The cells of one block of settings, with its headings."""

    sheet: Sheet
    rows: range
    columns: range


def setting_rows(settings: Iterable[Setting]) -> Rows:
    """Return the rows of a sheet of settings, with its headings."""
    rows: Rows = [[each.name, each.value and text_cell(each.value)] for each in settings]
    return [["setting", "value"], *rows]


def read_settings(path: PathLike, encoding: str | None = None) -> tuple[Setting, ...]:
    """Read just the settings of a workbook or a CSV file."""
    return settings_of(find_blocks(read_sheets(path, encoding)))


def find_blocks(sheets: Sequence[Sheet]) -> list[Block]:
    return [block for sheet in sheets for block in _blocks(sheet)]


def settings_of(blocks: Sequence[Block]) -> tuple[Setting, ...]:
    found = []
    for sheet, rows, columns in blocks:
        # In a CSV file, `side=Left,Right` without quotes falls into two cells.
        spilled = sheet.separator and not any(sheet.rows[rows[0]][columns[1] + 1 :])
        for row in rows[1:]:
            name, *cells = sheet.rows[row][columns.start : columns.stop]
            value = sheet.separator.join(filter(None, cells)) if spilled else cells[0]
            if name and name[0] != "#":
                place = sheet.address(row, columns[0])
                found.append(Setting(cell_text(name), cell_text(value), row + 1, place))
    try:
        return checked_settings(found)
    except InputError as error:
        error.source = blocks[0].sheet.source
        error.hint += f"\nTo go on without the settings, give {spell_flag('ignore', 'settings')}."
        raise


def without_blocks(sheets: Sequence[Sheet], blocks: Sequence[Block]) -> list[Sheet]:
    """Return the sheets with the cells of these blocks emptied, unless nothing is left of one."""
    kept = []
    for sheet in sheets:
        if own := [block for block in blocks if block.sheet is sheet]:
            cells = list(map(list, sheet.rows))
            for _, rows, columns in own:
                for row in rows:
                    cells[row][columns.start : columns.stop] = [""] * len(columns)
            sheet = sheet.replace(rows=rectangle(cells, sheet.source))
        kept += [sheet] if sheet.rows else []
    return kept


def _blocks(sheet: Sheet) -> Iterator[Block]:
    for top, cells in enumerate(sheet.rows):
        if _HEADINGS.isdisjoint(cells):
            continue
        left = next(at for at, cell in enumerate(cells) if cell in _HEADINGS)
        before, _, value, after = ("", *cells, "", "")[left : left + 4]
        # Next to other headings, these two head attributes of the tasks.
        if before or value.lower() not in ("value", "values") or kinds_in(after) - {"remark"}:
            continue
        rows = range(top, _end(sheet, top, left))
        names = [setting_name(name) for row in rows[1:] if (name := sheet.rows[row][left])]
        apart = not top or not sheet.rows[top - 1][left]
        # A list of the plant's own, or a task that is called `setting`, has no name that we know.
        if (apart and len(names) < 2) or any(name in SETTINGS for name in names):
            right = next((at for at in range(left + 3, len(cells)) if cells[at]), len(cells))
            yield Block(sheet, rows, range(left, right))


def _end(sheet: Sheet, top: int, left: int) -> int:
    """Return the row after the block, which ends at a gap or at the headings of another table."""
    end = top + 1
    for row in range(top + 1, len(sheet.rows)):
        name = sheet.rows[row][left]
        if not name:
            continue
        if setting_name(name) not in SETTINGS and (
            row > end or "task" in roles_of(name) or is_conditions_heading(sheet.rows[row])
        ):
            break
        end = row + 1
    return end
