"""Which of the user's columns a station sheet has, and how they are made to fit on paper."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from markupsafe import Markup, escape

from cpplan.base.errors import InputError
from cpplan.base.numbers import spell_number, spell_rounded
from cpplan.base.record import EMPTY, Record
from cpplan.base.wording import cells_wide, did_you_mean, join_names, option
from cpplan.domain.line.terms import LineTerms
from cpplan.domain.problem import Problem
from cpplan.formats.answers.line_table import own_columns
from cpplan.views.pictures.lettering import clean
from cpplan.views.pictures.line.chart import LineChart

_FIELDS = ("Product", "Date", "Revision")
#: The widths of a table on A4, in ems: upright in large type, upright, and on its side.
_PAPERS = {"large": 42, "upright": 53, "landscape": 79}
#: In ems, a cell's padding, and the widths up to which a description or other text stays whole.
_PADDING, _DESCRIPTION, _TEXT = 0.8, 14, 8
#: A column with a longer word or a longer cell stands in the row under its task.
_LONG_WORD, _LONG_CELL = 24, 70
#: A long word may be broken between these pieces. A number is one, unless it fills half a row.
_PIECE = re.compile(r"\d(?:[.,']?\d){0,39}|[^\W\d]{1,16}|.")


class SheetOptions(Record):
    """What the user asked of the sheets. `columns` is None for the default."""

    columns: tuple[str, ...] | None = None
    fields: Mapping[str, str] = EMPTY


class SheetLayout(Record):
    """The keys that are columns `across` the table, those in a row `below` each task, and the rest.

    `own` has the headings of the times that the line itself gives a task.
    """

    paper: str
    own: tuple[str, ...]
    across: tuple[str, ...]
    below: tuple[str, ...]
    omitted: tuple[str, ...]


def asked_sheets(
    problem: Problem, columns: str | Iterable[str] | None, fields: Mapping[str, str] | None
) -> SheetOptions:
    """Check the options before any search. Raises InputError."""
    if not isinstance(fields, Mapping | None):
        raise InputError(f'{option("sheet_fields")} maps names to texts, like {{"Revision": "B"}}')
    block = dict.fromkeys(_FIELDS, "")
    for name, text in (fields or {}).items():
        if not (name := str(name).strip()):
            raise InputError(f"a field of the sheets has the text {text}, but no name")
        block[name.capitalize() if name.capitalize() in _FIELDS else name] = str(text).strip()
    if columns is None:
        return SheetOptions(None, block)
    if not isinstance(columns, Iterable):
        raise InputError(f"{option('sheet_columns')} takes headings as text, not {columns!r}")
    texts = [columns] if isinstance(columns, str) else map(str, columns)
    return SheetOptions(tuple(dict.fromkeys(_named(problem, texts))), block)


def _named(problem: Problem, texts: Iterable[str]) -> Iterator[str]:
    """Commas part the headings, except within a heading that has one."""
    keys = own_columns(problem)

    def parts(text: str) -> tuple[str, ...]:
        return tuple([part.strip().casefold() for part in text.split(",")])

    known = {("all",): keys, ("none",): [], ("",): []} | {parts(key): [key] for key in keys}
    for text in texts:
        words, at = parts(text), 0
        while at < len(words):
            end = next((e for e in range(len(words), at, -1) if words[at:e] in known), None)
            if end is None:
                word = text.split(",")[at].strip()
                listed = f"They can have {join_names(keys, 30) if keys else 'none'}."
                hint = f"Sheets always have the task, its description and its time. {listed}"
                message = f"{option('sheet_columns')}: no task has a value under `{word}`"
                hint = did_you_mean(word, keys) or hint
                raise InputError(message, source=problem.source, hint=hint)
            yield from known[words[at:end]]
            at = end


def _default_columns(problem: Problem, terms: LineTerms) -> list[str]:
    """Leave out the columns that a sheet already tells in another way, and others' own times."""
    settings = terms.settings
    told = [settings.two_sided, settings.unattended, *settings.pin, *settings.variants]
    told += [*[each.name for each in terms.staff or ()], *(settings.absent or "").split(",")]
    folded = {key.strip().casefold() for key in told if key}

    def repeats_time(key: str) -> bool:
        cells = [(task.attributes.get(key, ""), spell_number(task.time)) for task in problem.tasks]
        return len({time for _, time in cells}) > 2 and all(a in (b, f"{b}.0") for a, b in cells)

    keys = own_columns(problem)
    return [key for key in keys if key.casefold() not in folded and not repeats_time(key)]


def sheet_layout(
    problem: Problem, terms: LineTerms, chart: LineChart, asked: SheetOptions
) -> SheetLayout:
    """Take the narrowest paper that holds the columns. What fits on none goes under its task."""
    keys = _default_columns(problem, terms) if asked.columns is None else list(asked.columns)
    cells = {key: [task.attributes.get(key, "") for task in problem.tasks] for key in keys}
    widths = {key: _width(key, own, _TEXT) for key, own in cells.items() if not _is_long(own)}
    blocks = list(chart.blocks)
    times = {
        "Start": [block.start for block in blocks if terms.is_detailed],
        "Setup before": [block.setup for block in blocks],
        "Mean time" if chart.variants else "Time": [block.times[0] for block in blocks],
        "Then runs": [block.unattended for block in blocks],
    }
    own = [name for name, values in times.items() if any(values) or name.lower().endswith("time")]
    fixed = sum(_width(name, list(map(spell_rounded, times[name])), _TEXT) for name in own)
    fixed += _width("Task", problem.names, _TEXT) * 1.15 + 3 + 3.5 * chart.u_shaped
    fixed += _width("Description", [task.title for task in problem.tasks], _DESCRIPTION)
    # The columns that few tasks fill are the first to give way, and then the last ones.
    is_common = {key: 3 * sum(map(bool, cells[key])) > len(blocks) for key in reversed(widths)}
    for key in sorted(is_common, key=is_common.__getitem__):
        if fixed + sum(widths.values()) > _PAPERS["landscape"]:
            del widths[key]
    # Columns of the variants' times are read side by side, so they give way together.
    alike = [key for key in keys if _mostly_repeats_time(problem, key)]
    if any(key not in widths for key in alike):
        widths = {key: width for key, width in widths.items() if key not in alike}
    needed = fixed + sum(widths.values())
    paper = next((name for name, room in _PAPERS.items() if needed <= room), "landscape")
    below = tuple([key for key in keys if key not in widths])
    omitted = tuple([key for key in own_columns(problem) if key not in keys])
    return SheetLayout(paper, tuple(own), tuple(widths), below, omitted)


def _mostly_repeats_time(problem: Problem, key: str) -> bool:
    cells = [(task.attributes.get(key, ""), spell_number(task.time)) for task in problem.tasks]
    same = [cell in (time, f"{time}.0") for cell, time in cells if cell]
    return 2 * sum(same) > len(same)


def _is_long(cells: Sequence[str]) -> bool:
    words = (word for cell in cells for word in cell.split())
    return max(map(len, cells)) > _LONG_CELL or any(len(word) > _LONG_WORD for word in words)


def _width(heading: str, cells: Sequence[str], whole: float) -> float:
    """Estimate the ems that a column needs. No word is broken, nor a cell shorter than `whole`."""
    texts = set(cells)
    words = [_ems(word[:_LONG_WORD]) for text in texts for word in text.split()]
    words += [1.15 * _ems(word[:_LONG_WORD]) for word in heading.split()]
    return _PADDING + max([*words, *[min(whole, _ems(text[:80])) for text in texts]], default=0)


def _ems(text: str) -> float:
    """Estimate the width of a text in DejaVu Sans, which is the widest of the usual fonts."""

    def ems(letter: str) -> float:
        if letter in "mwMW%@—" or cells_wide(letter) > 1:
            return 1
        return 0.4 if letter in " fijlrtI.,:;-/()" else 0.76 if letter.isupper() else 0.64

    return sum(map(ems, text))


def breakable(text: str) -> Markup:
    """Give a cell as HTML that may wrap within a long word, but never within a number or a code."""

    def marked(word: str) -> Markup:
        if len(word) > _LONG_WORD:
            return Markup("<wbr>").join(_PIECE.findall(word))
        if not word.isalnum() and any(map(str.isdigit, word)):
            return Markup('<span class="code">{}</span>').format(word)
        return escape(word)

    return Markup(" ").join([marked(clean(word)) for word in text.split()])
