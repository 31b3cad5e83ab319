"""A table of workers: each one's name, presence, pace, skills and stations."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from cpplan.base import limits
from cpplan.base.amounts import read_amount
from cpplan.base.errors import InputError, LimitError
from cpplan.base.notes import WarningNote
from cpplan.base.numbers import Number, ratio, spell_rounded
from cpplan.base.wording import did_you_mean, join_names
from cpplan.formats.staff_path import located, split_sheet
from cpplan.formats.tables.cells import cell_name, cell_text
from cpplan.formats.tables.headings import standard_roles
from cpplan.formats.tables.sheets import Sheet, column_letters, read_sheets
from cpplan.formats.tables.words import folded, listed, without_brackets

_PEOPLE = """worker workers operator operators employee employees person people staff associate
    assembler robot mitarbeiter werker personal opérateur personnel operario trabajador operatore
    operador çalışan pracownik 作業者 员工"""
#: By role, the headings that stand for it, the likeliest first. They have no spaces here.
_HEADINGS = {
    "name": f"""name names workername operatorname employeename staffname fullname {_PEOPLE} nom
        nombre nome naam isim ad 姓名 氏名 workerid operatorid employeeid employeeno id badge""",
    "present": """present presence presenttoday available availability attendance attending onshift
        atwork in here active anwesend présent presente disponible aanwezig""",
    "absent": "absent absence away off onleave sick abwesend ausente assente",
    "pace": """pace pacefactor speed efficiency performance rating performancerating tempo
        leistung leistungsgrad rythme cadence ritmo velocidad""",
    "skills": """skills skill qualifications qualification certificates certificate certifications
        certification certs competences competencies training qualifikation qualifikationen
        fähigkeiten compétences habilidades competenze""",
    "stations": """stations station allowedstations allowed workstations workstation pin stationen
        postes poste estaciones puestos stazioni""",
}
_YES = set(listed("yes y true 1 x present in here ja j wahr oui vrai sí sim evet tak anwesend 是"))
_NO = set(listed("no n false 0 nein falsch non faux falso não hayır nie nee 否"))
_AWAY = set(listed("absent out off away sick ill leave holiday vacation abwesend krank urlaub"))
_TICKS = {"x", "X", "✓", "✔"}
_TOTALS = ("total", "totals", "sum", "average", "headcount", "summe", "gesamt")
_MARKS = {"✓": True, "✔": True, "☑": True, "✗": False, "✘": False, "☐": False}
_NOTHING = ("", "-", "–", "—")
#: A pace of more than this is more likely a percentage without its sign.
_MOST_PACE = 20


class StaffRow(NamedTuple):
    """One worker. `stations` is the cell's text, since it may name a given line's stations."""

    name: str
    is_present: bool
    pace: Number
    skills: tuple[str, ...]
    stations: str
    stations_place: str


class StaffTable(NamedTuple):
    source: str
    sheet: str
    rows: tuple[StaffRow, ...]
    notes: tuple[str, ...]


class _Header(NamedTuple):
    sheet: Sheet
    row: int
    columns: dict[str, int]


def name_key(name: str) -> str:
    """Give the form in which workers' names are compared: without letter case and spaces."""
    return "".join(name.casefold().split())


def listed_skills(text: str) -> tuple[str, ...]:
    """Split a cell that lists skills. A skill's own name may have spaces."""
    parts = (" ".join(part.split()) for part in re.split(r"[,;|\n]|\s[+&/]\s", text))
    return tuple([part for part in parts if part.casefold() not in (*_NOTHING, "none", "n/a")])


def read_staff(path: str) -> StaffTable:
    """Read the workers of a CSV file or a workbook. `book.xlsx#Late` names one of its sheets."""
    if path == "-":
        raise InputError("the workers cannot come from standard input", hint="Put them in a file.")
    file, name = split_sheet(path)
    sheets = read_sheets(located(file))
    if name:
        names = [sheet.name for sheet in sheets]
        if not (sheets := [each for each in sheets if each.name.casefold() == name.casefold()]):
            hint = did_you_mean(name, names) or f"Its sheets are {join_names(names, 20)}."
            raise InputError(f"there is no sheet `{name}` of workers", source=file, hint=hint)
    return _staff_in(sheets, file)


def _staff_in(sheets: Sequence[Sheet], source: str) -> StaffTable:
    """Read the sheet that looks most like a table of workers."""
    found = sorted(filter(None, map(_header, sheets)), key=_strength, reverse=True)
    if not found:
        hint = "Give it a row of headings: name, and any of present, pace, skills and stations."
        raise InputError("this file has no column of workers' names", source=source, hint=hint)
    header = found[0]
    if rivals := [each.sheet.name for each in found if _strength(each) == _strength(header)][1:]:
        names = join_names([header.sheet.name, *rivals])
        hint = f"Name one after the file, as in {os.path.basename(source)}#{rivals[0]}."
        raise InputError(f"the sheets {names} may each hold the workers", source=source, hint=hint)
    notes = [*header.sheet.notes]
    rows = tuple(_rows(header, notes))
    if not rows:
        raise header.sheet.error(header.row, header.columns["name"], "there are no workers here")
    return StaffTable(source, header.sheet.name, rows, (*notes, *_unused_columns(header)))


def _key(heading: str) -> str:
    return folded(without_brackets(heading)).replace(" ", "")


def _header(sheet: Sheet) -> _Header | None:
    """Find the row with the most known headings, of those that have one for the names."""
    words = {role: [w.replace(" ", "") for w in listed(own)] for role, own in _HEADINGS.items()}
    found = []
    for row, cells in enumerate(sheet.rows[:50]):
        keys = list(map(_key, cells[:200]))
        firsts = {role: next((w for w in own if w in keys), "") for role, own in words.items()}
        columns = {role: keys.index(word) for role, word in firsts.items() if word}
        if len(columns) > ("name" in columns) and "name" not in columns:
            # Beside other known headings, the first column holds the names whatever it is called.
            first = next(at for at, cell in enumerate(cells) if cell)
            columns |= {"name": first} if len(columns) > 1 and first not in columns.values() else {}
        if "name" in columns and not _heads_tasks(cells):
            found.append(_Header(sheet, row, columns))
    # A title like `Staff` may stand above the heading `Name`.
    return max(
        found,
        key=lambda h: (len(h.columns), _key(sheet.rows[h.row][h.columns["name"]]) == "name"),
        default=None,
    )


def _heads_tasks(cells: Sequence[str]) -> bool:
    """A task table may list skills and stations too, but workers have no predecessors."""
    return any("predecessors" in standard_roles(cell) for cell in cells[:200])


def _strength(header: _Header) -> tuple[bool, bool, int]:
    is_named = not set(listed(_PEOPLE)).isdisjoint(folded(header.sheet.name).split())
    return not header.sheet.hidden, is_named, len(header.columns)


def _rows(header: _Header, notes: list[str]) -> Iterator[StaffRow]:
    sheet, top, columns = header
    firsts: dict[str, int] = {}
    for row, cells in enumerate(sheet.rows[top + 1 :], top + 1):
        own = {role: cells[column] for role, column in columns.items()}
        if not any(cells) or cells == sheet.rows[top]:
            continue
        for column in columns.values():
            sheet.refuse_failed_formulas(column, [row])
        name, at = cell_name(own["name"]), columns["name"]
        if not name and any(own.values()):
            raise sheet.error(row, at, "this worker has no name", "Add it, or empty the row.")
        if not re.search(r"\w", name) or re.match(r"#\D", name) or _key(name) in _TOTALS:
            notes.append(sheet.note(row, at, "this row is taken for a remark, and not a worker"))
            continue
        # A text that stands alone under the table is a footnote, where workers have more cells.
        is_alone = not any(sheet.rows[row - 1]) and sum(map(bool, cells)) == 1 < len(columns)
        if is_alone and firsts and " " in name:
            notes.append(WarningNote(sheet.note(row, at, f"`{name[:40]}` is taken for no worker")))
            continue
        if (first := firsts.setdefault(name_key(name), row)) != row:
            hint = f"The first is in row {first + 1}. Give each worker a name of their own."
            raise sheet.error(row, at, f"the worker {name} is listed twice", hint)
        if len(firsts) > limits.TASKS:
            raise LimitError(
                f"more workers than the limit of {limits.TASKS:,}", source=sheet.source
            )
        if (
            sheet.separator
            and sheet.widths[row] > sheet.widths[top]
            and any(cells[sheet.widths[top] :])
        ):
            hint = f'Put a cell that holds `{sheet.separator}` in double quotes: "ELEC, HIPOT".'
            raise sheet.error(row, sheet.widths[top], "this row has more cells than headings", hint)
        stations = cell_text(own.get("stations", ""))
        yield StaffRow(
            name,
            _is_present(header, row, notes),
            _pace(header, row),
            listed_skills(own.get("skills", "")),
            "" if stations.casefold() in (*_NOTHING, "any", "all") else stations,
            sheet.address(row, columns.get("stations", at)),
        )


def _is_present(header: _Header, row: int, notes: list[str]) -> bool:
    sheet, top, columns = header
    if "absent" in columns:
        # Whatever else stands under this heading, such as `sick`, is the cause of an absence.
        cell = sheet.rows[row][columns["absent"]]
        if cell not in _NOTHING and folded(cell) not in _NO:
            return False
    if "present" not in columns:
        return True
    cell = sheet.rows[row][at := columns["present"]]
    if cell not in _NOTHING:
        if (said := _yes_or_no(cell)) is None:
            message = f"cannot tell from `{cell[:40]}` whether this worker is present"
            raise sheet.error(row, at, message, "Write yes or no.")
        return said
    name = cell_name(sheet.rows[row][columns["name"]])
    # In a column that only has ticks, a cell without one says no.
    others = {cells[at] for cells in islice(sheet.rows, top + 1, top + 200)} - {""}
    if cell or (others and others <= _TICKS):
        text = f"{name} has {'a dash' if cell else 'no tick'} here, and so is taken to be absent"
        notes.append(WarningNote(sheet.note(row, at, text)))
        return False
    if any(map(_yes_or_no, others)):
        text = f"this cell is empty, and {name} is taken to be present"
        notes.append(WarningNote(sheet.note(row, at, text)))
    return True


def _yes_or_no(cell: str) -> bool | None:
    word = folded(cell)
    return True if word in _YES else False if word in _NO | _AWAY else _MARKS.get(cell)


def _pace(header: _Header, row: int) -> Number:
    sheet, top, columns = header
    if "pace" not in columns or (cell := sheet.rows[row][at := columns["pace"]]) in _NOTHING:
        return 1
    try:
        pace = read_amount(cell.removesuffix("%").strip(), decimal_comma=True)
    except ValueError as error:
        raise sheet.error(row, at, f"bad pace: {error}") from None
    # A workbook holds 75% as 0.75, also under a heading with that sign.
    if cell.endswith("%") or ("%" in sheet.rows[top][at] and pace > 5):
        pace = ratio(pace, 100)
    elif pace > _MOST_PACE:
        hint = f"For a percentage, write {cell}% or {spell_rounded(ratio(pace, 100))}."
        raise sheet.error(row, at, f"a pace of {cell} is {cell} times the usual speed", hint)
    if not pace:
        hint = "For someone who does not work, write no under `present`."
        raise sheet.error(row, at, "a pace must be more than 0", hint)
    return pace


def _unused_columns(header: _Header) -> Iterator[str]:
    """Name each column that is not used. One that may have been meant for a role is a warning."""
    sheet, top, columns = header
    wanted = [role for role in ("present", "pace", "skills", "stations") if role not in columns]
    roles = {word for role, own in _HEADINGS.items() if role != "name" for word in listed(own)}
    for at, heading in enumerate(sheet.rows[top]):
        cells = {row[at] for row in sheet.rows[top + 1 :]} - {""}
        if at in columns.values() or not cells:
            continue
        text = f"the workers' column `{heading or column_letters(at)}` is not used"
        hint = did_you_mean(_key(heading), wanted)
        says_no = "present" in wanted and False in map(_yes_or_no, cells)
        if hint or says_no or not roles.isdisjoint(folded(heading).split()):
            hint = hint or "The headings are name, present, pace, skills and stations."
            yield WarningNote(sheet.note(top, at, f"{text}. {hint}"))
        else:
            yield sheet.note(top, at, text)
