"""The formats of a problem, and reading a file in any of them.

A new format is a module, and a line in `FORMATS`. Each module loads when it is first needed.
"""

from __future__ import annotations

import re
from codecs import BOM_UTF8
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any, Literal

from cpplan.base.errors import InputError, LimitError
from cpplan.base.files import PathLike, extension, locate, read_bytes, source_name
from cpplan.base.lazy import Lazy
from cpplan.base.notes import OVERRULE_CYCLE, WarningNote, refuse_warnings, without_cycle_notes
from cpplan.base.record import Record
from cpplan.base.stack import deep_stack
from cpplan.base.wording import option
from cpplan.domain.problem import Problem, require_understood, unchecked_problem
from cpplan.domain.settings import TABLE_SETTINGS, Setting, checked_settings, is_on, setting_error
from cpplan.formats.ignored import Ignored
from cpplan.formats.options import as_settings, with_settings
from cpplan.formats.text.decoding import decode, is_workbook, tidy


class Format(Record):
    """How to read and write the files of one extension.

    `read` takes the text, the file's name, and those of `options` that the user gave. For a
    `table`, it takes the bytes instead, and the extension and the encoding too. `prepare` may
    change the bytes before they are decoded. Under an unknown extension, a text has this format
    if its start matches `signature`.

    `write` takes a problem, and gives the file's contents if the format is `lossless`. Otherwise it
    gives those, and notes on what they leave out.
    """

    read: Callable[..., Problem] | None = None
    write: Callable[..., Any] | None = None
    lossless: bool = False
    signature: str = ""
    options: tuple[str, ...] = ()
    prepare: Callable[[bytes], bytes] | None = None
    table: bool = False


#: The options that are no mistake with any file, though most readers have no use for them.
_FOR_ANY_FILE = ("ignored", "keys", "staff", "outcomes")


def _in(target: str) -> Lazy:
    return Lazy(f"cpplan.formats.{target}")


def _table(written_as: str = "") -> Format:
    write = partial(_in("tables.writer:write_table"), suffix=written_as) if written_as else None
    options = ("sheet", "columns", "decimal", "clock", "rows", "skip", "where", *_FOR_ANY_FILE)
    return Format(_in("tables.reader:read_table"), write, bool(write), options=options, table=True)


FORMATS = {
    ".cpplan": Format(
        _in("language.reader:parse_language"), _in("language.writer:write_language"), True
    ),
    ".json": Format(_in("problem_json:parse_json"), _in("problem_json:write_json"), True, r"\A\{"),
    **{suffix: _table(suffix) for suffix in (".csv", ".tsv", ".xlsx")},
    **dict.fromkeys((".xlsm", ".xlsb", ".xls", ".ods"), _table()),
    ".alb": Format(
        _in("standard.alb:parse_tagged"),
        _in("standard.alb_writer:write_tagged"),
        signature=r"^\s*<(?:number of tasks|task times)>",
        options=("ignored",),
    ),
    ".in2": Format(
        _in("standard.in2:parse_in2"),
        signature=r"\A\d+\s*\n\s*\d+\s*\n\s*\S",
        prepare=_in("standard.in2:up_to_end_mark"),
    ),
    ".sm": Format(_in("standard.psplib:parse_project"), signature=r"\A\*{5}"),
    ".rcp": Format(
        _in("standard.patterson:parse_patterson"), signature=r"\A\d+[ \t]+\d+\s*\n[\d\s]+\Z"
    ),
    ".sop": Format(
        _in("standard.sop:parse_sop"),
        _in("standard.sop_writer:write_sop"),
        signature=r"^\s*EDGE_WEIGHT_(?:TYPE\s*:|SECTION\s*$)",
    ),
    **dict.fromkeys(
        (".dot", ".gv"),
        Format(
            _in("graphs.dot:parse_dot"),
            signature=r"""^[ \t]*(?:strict\s+)?(?:di)?graph\s*(?:[\w.]+|"[^"]*")?\s*\{""",
            options=("columns", "ignored"),
        ),
    ),
    ".graphml": Format(
        _in("graphs.graphml:parse_graphml"),
        signature=r"\A(?=<)[\s\S]*<graphml\b",
        options=("columns", "ignored"),
        prepare=_in("graphs.graphml:as_utf8"),
    ),
    ".cnf": Format(write=_in("standard.dimacs:write_cnf")),
    ".wcnf": Format(write=_in("standard.dimacs:write_wcnf")),
}
TABLES = tuple([suffix for suffix, kind in FORMATS.items() if kind.table])
_LANGUAGE, _TABLE = FORMATS[".cpplan"], FORMATS[".csv"]
#: The setting that names the encoding must be found before the text is decoded.
_ENCODING_SETTING = (
    rb"(?im)(?:^[ \t]*setting[ \t]+|settings?[,;\t]value[\s\S]{0,2000}?[\n,;\t])"
    rb"encoding[ ,;\t]+\"?([a-z][\w-]+)"
)
_MEANT_AS_TIME = {"duration", "dur", "t", "times", "tme", "tiem", "tim", "secs", "seconds"}


@deep_stack
def read(
    path: PathLike,
    *,
    encoding: str | None = None,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    clock: Literal["mm:ss", "h:mm"] | None = None,
    ignore: Iterable[str] | str = (),
    rows: Iterable[int] | str | None = None,
    skip: Iterable[int] | int | str | None = None,
    where: Mapping[str, str] | None = None,
    strict: bool | None = None,
    settings: Iterable[Setting | str] = (),
) -> Problem:
    """Read a problem from a file in any format that cpplan knows.

    What the file says is used, or else named: here, or by the first function whose answer it
    could change.

    Parameters
    ----------
    path : str or path
        The file, `"-"` for standard input, or `"example:NAME"`. The extension tells the format.
        With any other extension, the contents do.
    encoding : str, optional
        The file's encoding, like `"cp1252"`, where cpplan cannot tell it.
    sheet : str, optional
        The sheet of a workbook that holds the tasks.
    columns : mapping of str to str, optional
        Headings by role, like `{"time": "Takt"}`. With `""`, no column has the role. The time may
        be a sum of products, like `"Manual + Walk * Rate"`. With the role `"step"`, the rows follow
        each other by that column's numbers. For a graph, they name attributes of its nodes.
    decimal : {"point", "comma"}, optional
        The decimal mark of a table, which settles a time like 1,200.
    clock : {"mm:ss", "h:mm"}, optional
        What a time like 1:30 means in a table.
    ignore : str or iterable of str
        The sections, columns, sheets or kinds of rule to go on without, or `"settings"`.
    rows, skip : str or iterable of int, optional
        The rows of a table that hold tasks, and those that do not, like `"5-40"` or `[41, 44]`.
        They are numbered as in the sheet.
    where : mapping of str to str, optional
        Values by heading, like `{"Model": "A"}`. Only the rows that have them are read.
    strict : bool, optional
        Raise InputError at the first warning, here or in a function that is given the problem.
    settings : iterable of Setting or str
        Further settings on how to read the file, like `"skip 41"`. They overrule the file's own,
        and the keywords above overrule them. With `"staff F"` or `"unattended KEY"`, the columns
        that a line will use are not guessed at.

    Returns
    -------
    Problem
        Its `notes` say what was assumed or left out, and results repeat them.

    Raises
    ------
    InputError
        If the file cannot be read, or can be read in two ways. The message names the place, the
        cause, and the argument that settles it.
    LimitError
        If the file is past a stated limit.

    Examples
    --------
    >>> fan = read("example:desk-fan")
    >>> fan.task("2").title, fan.task("2").time
    ('Bolt the column to the base', 35)
    """
    given: dict[str, Any] = {"sheet": sheet, "columns": columns, "decimal": decimal, "clock": clock}
    given |= {"rows": rows, "skip": skip, "where": where, "ignore": ignore}
    return read_file(path, encoding=encoding, strict=strict, settings=settings, **given)


@deep_stack
def read_file(path: PathLike, *, settings: Iterable[Setting | str] = (), **given: Any) -> Problem:
    """Read a file as `read` does, with more keywords that are no part of the public interface.

    `keys` are the attributes that a command's flags name, and `staff` is the path of its workers.
    `outcomes` is a list that is handed the record of how a table was read.
    """
    source, further = source_name(path), checked_settings(settings)
    options = {name: value for name, value in given.items() if value is not None and value != {}}
    ignored = Ignored(options.get("ignore") or ())
    ignored.add_settings(further)
    options = {**with_settings(options, further), "ignore": ignored.names}
    for setting in further:
        if setting.name in ("encoding", "strict"):
            options.setdefault(
                setting.name, setting.value if setting.name == "encoding" else is_on(setting)
            )
    return problem_of(read_bytes(path), source, extension(locate(path)), **options)


@deep_stack
def parse(text: str) -> Problem:
    """Read a problem from text.

    Parameters
    ----------
    text : str
        Statements of the condition language, or the contents of a file in another text format.

    Returns
    -------
    Problem

    Raises
    ------
    InputError
        If the text cannot be read. The message gives the line and the column.

    Examples
    --------
    >>> parse("a or b -> c").names
    ('a', 'b', 'c')
    """
    if not isinstance(text, str):
        hint = "cpplan.read takes a path."
        raise InputError(f"parse takes text, not {type(text).__name__}", hint=hint)
    options = {"ignored": Ignored()}
    return _settled(_parse(tidy(text), "<text>", None, options), options["ignored"], None)


def problem_of(
    data: bytes,
    source: str,
    suffix: str,
    encoding: str | None = None,
    ignore: Iterable[str] | str = (),
    strict: bool | None = None,
    **options: Any,
) -> Problem:
    """Read a file's bytes. `options` holds those of `read`'s other arguments that were given."""
    kind = _TABLE if is_workbook(data) else FORMATS.get(suffix)
    if kind and not kind.read:
        hint = "Give a .cpplan, .json, .csv or .xlsx file."
        raise InputError(f"cpplan writes {suffix}, but does not read it", source=source, hint=hint)
    ignored = options["ignored"] = Ignored(ignore or ())
    if not encoding and b"ncoding" in data and not ignored.covers("settings"):
        marked = data.startswith(BOM_UTF8)  # the file has been saved anew
        found = re.search(_ENCODING_SETTING, data)
        encoding = found[1].decode() if found and not (is_workbook(data) or marked) else None
    try:
        if kind and kind.table:
            problem = _call(kind, options, data, source, suffix, encoding)
        else:
            data = kind.prepare(data) if kind and kind.prepare else data
            problem = _read_text(data, source, kind, encoding, options)
    except InputError as error:
        from cpplan.formats.foreign import foreign_format

        raise foreign_format(data, source, suffix) or error from None
    problem = _settled(problem, ignored, strict, "outcomes" not in options)
    if options.keys() <= {"ignored"} and not (encoding or ignored.names or problem.settings):
        return problem
    in_force = as_settings({**with_settings(options, problem.settings), "encoding": encoding})
    return unchecked_problem(problem, places=problem._places.replace(settings=in_force))


def _settled(problem: Problem, ignored: Ignored, strict: bool | None, asks: bool = True) -> Problem:
    """Apply what holds for a file of any format: `ignore`, `strict`, and a setting's cycle time."""
    if ignored.names or problem.settings:
        problem = ignored.applied(problem)
    if asks:
        require_understood(problem, "conditions")
    if any(setting.name in OVERRULE_CYCLE for setting in problem.settings):
        problem = unchecked_problem(problem, notes=without_cycle_notes(problem.notes))
    if strict is None:
        strict = any(setting.name == "strict" and is_on(setting) for setting in problem.settings)
    if not strict:
        return problem
    refuse_warnings(problem.notes)
    return unchecked_problem(problem, strict=True)


def _call(kind: Format, options: Mapping[str, Any], data: Any, source: str, *more: Any) -> Problem:
    for name in options:
        if name not in (*kind.options, *_FOR_ANY_FILE):
            message = f"{option(name)} is for task tables, but this file is none"
            raise InputError(message, source=source, hint="Leave that option out.")
    assert kind.read
    return kind.read(data, source, *more, **{o: options[o] for o in kind.options if o in options})


def _read_text(
    data: bytes, source: str, kind: Format | None, encoding: str | None, options: Mapping[str, Any]
) -> Problem:
    text, notes, doubt = decode(data, source, encoding)
    try:
        problem = _parse(text, source, kind, options)
    except InputError as error:
        if error.excerpt.isascii() and error.message.isascii():
            raise
        error.hint = "\n".join(filter(None, [error.hint, *notes]))
        raise doubt or error from None
    # A guessed encoding matters only if it reached a name or a title.
    if (notes or doubt) and not _is_ascii(problem):
        if doubt:
            raise doubt
        return unchecked_problem(problem, notes=notes + problem.notes)
    return problem


def _is_ascii(problem: Problem) -> bool:
    return repr((problem.tasks, problem.parts, problem.conditions, problem.resources)).isascii()


def _parse(text: str, source: str, named: Format | None, options: Mapping[str, Any]) -> Problem:
    kind = named or _told_by_contents(text)
    try:
        problem = _call(kind, options, text, source)
    except InputError as error:
        from cpplan.formats.tables.evidence.header import is_table

        asked = bool(options.keys() - set(_FOR_ANY_FILE))
        may_be_table = not named and kind is _LANGUAGE and not isinstance(error, LimitError)
        if not may_be_table or not (asked or is_table(text)):
            raise
    else:
        for setting in problem.settings:
            if setting.name in TABLE_SETTINGS and not options["ignored"].covers("settings"):
                message = f"the setting `{setting.name}` is for task tables, but this file is none"
                raise setting_error(setting, message, "Remove it.", source)
        return _with_time_note(problem) if kind.lossless else problem
    return _call(_TABLE, options, text.encode("utf-8", "replace"), source, "", "utf-8")


def _told_by_contents(text: str) -> Format:
    head = text[:4000].lstrip()
    signed = (kind for kind in FORMATS.values() if kind.signature)
    return next(
        (kind for kind in signed if re.search(kind.signature, head, re.I | re.M)), _LANGUAGE
    )


def _with_time_note(problem: Problem) -> Problem:
    """Any key is allowed on a task, so `duration=3` would leave its time at 1 without a word."""
    for task in problem.tasks:
        for key in task.attributes if task.time == 1 else ():
            if key.lower() in _MEANT_AS_TIME:
                note = f"{problem.source}: task {task.name} has `{key}`, but its time is 1"
                return unchecked_problem(
                    problem, notes=(*problem.notes, WarningNote(f"{note}; only `time` sets that"))
                )
    return problem
