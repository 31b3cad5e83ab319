"""Formats that cpplan can name but not read. Naming one says more than a syntax error would."""

from __future__ import annotations

import re

from cpplan.base.errors import InputError
from cpplan.formats.text.decoding import decode

_EXPORT = "Export the tasks as CSV or .xlsx, with their times and predecessors."
_SAVE = "Open it in a spreadsheet program, and save it as .xlsx or CSV."
_COPY = "Copy the task table into a spreadsheet, and save that as .xlsx or CSV."
_TABLE = "Write the tasks as a table with the headings task,time,predecessors."
_CAD = "`cpplan from-cad FILE -o product.cpplan` drafts a product from an assembly."
_UNPACK = "Unpack it, and give the file inside."

#: A pattern for a file's first bytes, what such a file is, and what to do with it.
_BINARY = (
    (rb"%PDF-", "a PDF document", _COPY),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", _TABLE),
    (rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a", "a compressed archive", _UNPACK),
    (rb"glTF\x02", "a glTF scene", _CAD),
    (rb"SQLite format 3", "an SQLite database", _EXPORT),
    (rb"\xac\xed\x00\x05", "a Java object file, as ProjectLibre saves", _EXPORT),
)
#: The same for the start of a text.
_TEXT = (
    (r"(?=<).*<Project\b[^>]*microsoft\.com/project", "Microsoft Project XML", _EXPORT),
    (r"(?=<).*urn:schemas-microsoft-com:office:spreadsheet", "an XML spreadsheet", _SAVE),
    (r"(?=<).*<(?:!doctype html|html|table)\b", "an HTML page", _SAVE),
    (
        r"(?!.*<(?:graphml|number of tasks|task times)\b)<(?:\?xml|!--|.*</[\w:]+>|.*/>)",
        "an XML file",
        _EXPORT,
    ),
    (r"ISO-10303-21", "a STEP file", _CAD),
    (r"solid\b.*\bfacet normal", "an STL mesh", _CAD),
    (
        r"(?:c\b[^\n]*\n\s*)*+(?:p w?cnf |h -?\d+ )",
        "a DIMACS formula",
        "Give the problem that it was made from.",
    ),
    (
        r"(?:```mermaid\s+)?(?:(?:graph|flowchart) +(?:TD|TB|BT|LR|RL)\b(?!\s*\{)|gantt\s*\n)",
        "a Mermaid diagram",
        _TABLE,
    ),
    (r"(?:'[^\n]*\n\s*)*+@start[a-z]+\b", "a PlantUML diagram", _TABLE),
    (r"\\documentclass|\\begin\{", "a LaTeX document", _TABLE),
    (r"(?:#[^\n]*\n\s*)*+project +(?:\w+ +)?\"[^\n]*\{", "a TaskJuggler project", _EXPORT),
    (r"BEGIN:VCALENDAR", "an iCalendar file", _EXPORT),
    (r"(?:Creator[^\n]*\s*)?graph\s*\[", "a GML graph", "Save it as GraphML or DOT."),
    (r"ERMHDR\t", "a Primavera XER export", _EXPORT),
    (r"MPX[,;]", "an MPX project file", _EXPORT),
    (r"\{\\rtf", "an RTF document", _COPY),
    (r"(?:;[^\n]*\n\s*)*+\(define\s*\(", "a PDDL file", _TABLE),
)
#: Those that only their extension tells apart.
_BY_EXTENSION = {
    ".mpp": ("a Microsoft Project file", _EXPORT),
    **dict.fromkeys((".doc", ".docx", ".odt"), ("a word processor's document", _COPY)),
    **dict.fromkeys((".ppt", ".pptx", ".vsd", ".vsdx"), ("a presentation or a drawing", _TABLE)),
    ".numbers": ("a Numbers spreadsheet", _SAVE),
    ".zip": ("a compressed archive", _UNPACK),
    **dict.fromkeys((".stl", ".obj", ".gltf", ".3mf", ".3dxml"), ("a CAD file", _CAD)),
    **dict.fromkeys((".yaml", ".yml"), ("a YAML file", _TABLE)),
    **dict.fromkeys((".puml", ".plantuml"), ("a PlantUML diagram", _TABLE)),
    ".dzn": ("a MiniZinc data file", _TABLE),
    ".sch": ("a project with time lags (RCPSP/max)", "cpplan knows only links without a lag."),
}


def foreign_format(data: bytes, source: str, suffix: str) -> InputError | None:
    """Return an error that names the format of a file that could not be read, if that is known."""
    found = [about for pattern, *about in _BINARY if re.match(pattern, data)]
    try:
        head = decode(data[:8000], source).text.lstrip()
    except InputError:
        head = ""
    found += [about for pattern, *about in _TEXT if re.match(pattern, head, re.I | re.S)]
    found += [list(_BY_EXTENSION[suffix])] if suffix in _BY_EXTENSION else []
    if not found:
        return None
    what, hint = found[0]
    return InputError(f"this is {what}, which cpplan does not read", source=source, hint=hint)
