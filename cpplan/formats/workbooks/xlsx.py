"""The marks of an .xlsx workbook. Patterns find them several times as fast as a parser would."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Collection, Iterator
from typing import NamedTuple
from xml.etree.ElementTree import fromstring

from cpplan.base.budget import Budget
from cpplan.formats.tables.cells import UNCALCULATED
from cpplan.formats.tables.sheets import refuse_vast
from cpplan.formats.workbooks.marks import Marks

_ADDRESS = rb'r="([A-Z]{1,3})(\d{1,9})"'
_FILLED = re.compile(rb"c (?:[^<>]*? )?" + _ADDRESS + rb"[^<>]*(?<!/)>")
_FORMULA = re.compile(
    rb"c ([^<>]*)(?<!/)>\s*(<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</[^<>]*>))?\s*(?:<(?:\w+:)?v>([^<]*))?"
)
_HAS_FORMULA = re.compile(rb'[<:]f[ >/]|t="e"')
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,9}):[A-Z]{1,3}(\d{1,9})"')
_HIDDEN = re.compile(rb'row (?=[^<>]*hidden="(?:1|true)")(?:[^<>]*? )?r="(\d{1,9})"')
_HIDDEN_COLUMNS = re.compile(
    rb'col (?=[^<>]*(?:hidden="(?:1|true)"| width="0"))'
    rb'(?=[^<>]*min="(\d{1,5})")[^<>]*max="(\d{1,5})"'
)
_GROUPED = re.compile(rb'row (?=[^<>]*outlineLevel="([1-9])")(?:[^<>]*? )?r="(\d{1,9})"')
_STRIKE = re.compile(rb'[<:]strike\b(?! val="(?:0|false)")')
_SHARED_TEXT = re.compile(rb"<(?:\w+:)?si\b")
_INLINE_TEXT = re.compile(rb"c " + _ADDRESS + rb"[^<>]*>\s*<(?:\w+:)?is>(.*?)[</:]is>", re.DOTALL)
_FROM_SHARED = re.compile(rb"c " + _ADDRESS + rb'[^<>]*? t="s"[^<>]*>\s*<(?:\w+:)?v>(\d+)')
#: The clock formats that need no definition, by their number.
_CLOCKS = {"20": "h:mm", "21": "h:mm:ss", "45": "mm:ss", "46": "[h]:mm:ss", "47": "mm:ss.0"}
_BYTES_AT_ONCE = 2**20


class _Styles(NamedTuple):
    """What the styles say, each by its number."""

    clocks: dict[bytes, str]
    indents: dict[bytes, int]
    struck: set[bytes]


def read_marks(archive: zipfile.ZipFile, source: str) -> dict[str, Marks]:
    """Return the marks by sheet name. A sheet past the limit of cells is refused."""
    book = fromstring(archive.read("xl/workbook.xml"))
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    members = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    # Programs that cannot calculate store 0 for each formula, and ask for a calculation on load.
    stale = any(c.get("fullCalcOnLoad") in ("1", "true") for c in book.iterfind("{*}calcPr"))
    styles, shared = _styles(archive), members.get("xl/sharedstrings.xml")
    struck_texts = _struck_texts(archive.read(shared)) if shared else set()
    marks = {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        target = next(targets[value] for key, value in sheet.items() if key.endswith("}id"))
        path = (target[1:] if target.startswith("/") else f"xl/{target}").lower()
        if path in members:
            marks[sheet.get("name", "")] = _marks(
                archive.read(members[path]), stale, styles, struck_texts, source
            )
    return marks


def _styles(archive: zipfile.ZipFile) -> _Styles:
    found = _Styles({}, {}, set())
    if "xl/styles.xml" not in archive.namelist():
        return found
    styles = fromstring(archive.read("xl/styles.xml"))
    codes = _CLOCKS | {
        own.get("numFmtId", ""): own.get("formatCode", "").lower()
        for own in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    struck_fonts = {
        str(number)
        for number, font in enumerate(styles.iterfind("{*}fonts/*"))
        if any(strike.get("val") not in ("0", "false") for strike in font.iterfind("{*}strike"))
    }
    for number, style in enumerate(styles.iterfind("{*}cellXfs/*")):
        if ":" in (code := codes.get(style.get("numFmtId", ""), "")):
            found.clocks[b"%d" % number] = code
        if style.get("fontId") in struck_fonts:
            found.struck.add(b"%d" % number)
        for alignment in style.iterfind("{*}alignment[@indent]"):
            if re.fullmatch(r"[1-9]\d?", indent := alignment.get("indent", "")):
                found.indents[b"%d" % number] = int(indent)
    return found


def _struck_texts(xml: bytes) -> set[bytes]:
    """Return the numbers of the shared texts that have a struck-out part."""
    texts = _SHARED_TEXT.split(xml)[1:] if b"strike" in xml else []
    return {b"%d" % number for number, text in enumerate(texts) if _STRIKE.search(text)}


def _marks(
    xml: bytes, stale: bool, styles: _Styles, struck_texts: set[bytes], source: str
) -> Marks:
    marks, height, width = Marks(), 0, 0
    for first, last in _HIDDEN_COLUMNS.findall(xml[: xml.find(b"sheetData")]):
        marks.hidden_columns.update(range(int(first) - 1, int(last)))
    for piece in _pieces(xml):
        if cells := _FILLED.findall(piece):
            width = max(width, *(_column(letters) + 1 for letters in {c for c, _ in cells}))
            height = max(height, *(int(row) for row in {row for _, row in cells}))
            refuse_vast(height, width, source)
        if _HAS_FORMULA.search(piece):
            marks.failed.update(_failed(piece, stale))
        if b"hidden=" in piece:
            marks.hidden_rows.update(int(row) - 1 for row in _HIDDEN.findall(piece))
        if b"outlineLevel=" in piece:
            marks.levels.update(
                (int(row) - 1, int(level)) for level, row in _GROUPED.findall(piece)
            )
        for letters, row, style in _cells_in(styles.indents, piece):
            marks.indents[int(row) - 1, _column(letters)] = styles.indents[style]
        for letters, _, style in _cells_in(styles.clocks, piece):
            marks.clock_formats.setdefault(_column(letters), styles.clocks[style])
        for letters, row, _ in _struck_cells(piece, styles.struck, struck_texts):
            marks.struck.add((int(row) - 1, _column(letters)))
        for letters, first, last in _MERGED.findall(piece):
            marks.merged.append((int(first) - 1, _column(letters), int(last) - 1))
    return marks


def _cells_in(styles: Collection[bytes], xml: bytes) -> list[tuple[bytes, ...]]:
    """Return the column letters, row and style of each filled cell in one of these styles."""
    pattern = rb"c " + _ADDRESS + rb'[^<>]*? s="(%b)"[^<>]*(?<!/)>' % b"|".join(styles)
    return re.findall(pattern, xml) if styles else []


def _struck_cells(xml: bytes, styles: set[bytes], texts: set[bytes]) -> Iterator[tuple[bytes, ...]]:
    """A cell is struck out by its style, by a shared text or by a text of its own."""
    yield from _cells_in(styles, xml)
    if texts:
        yield from (cell for cell in _FROM_SHARED.findall(xml) if cell[2] in texts)
    if b"strike" in xml:
        yield from (cell for cell in _INLINE_TEXT.findall(xml) if _STRIKE.search(cell[2]))


def _pieces(xml: bytes) -> Iterator[bytes]:
    """Cut a sheet between rows, so that the time limit is kept."""
    start = 0
    while start < len(xml):
        Budget.current().check()
        end = xml.find(b"row>", start + _BYTES_AT_ONCE) + 1 or len(xml)
        yield xml[start:end]
        start = end


def _failed(xml: bytes, stale: bool) -> Iterator[tuple[tuple[int, int], str]]:
    for tag, formula, value in _FORMULA.findall(xml):
        if b't="e"' in tag:
            text = value.decode("utf-8", "replace") or UNCALCULATED
        elif formula and (value in (b"", b"0") if stale else not value and b't="str"' not in tag):
            text = UNCALCULATED
        else:
            continue
        address = re.search(_ADDRESS, tag)
        if not address:
            raise ValueError(f"a cell without an address holds {text}")
        yield (int(address[2]) - 1, _column(address[1])), text


def _column(letters: bytes) -> int:
    return int(sum((letter - 64) * 26**at for at, letter in enumerate(letters[::-1]))) - 1
