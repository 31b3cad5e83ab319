"""Which column holds the times, and what the columns without a role look like.

The signs of the column of times:

standard, known, hinted   the heading is a standard one, has known words, or has a word of time
tied, least               another heading is just as standard, or this is `Min` beside `Max`
numbers, several, dates   no heading speaks of time, but columns have numbers, or dates
empty                     the column of times has no values

The signs of a column that is headed like `Seq`, and has a number for each task:

rising, ties, restarts    the numbers never fall; some are equal; they fall only to the first one
stages                    the heading is like `Stage`, which may as well be a place or a class
linked, stations          the table has links, or stations within which the numbers may count
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import islice, pairwise

from cpplan.base.budget import polled
from cpplan.base.wording import join_names
from cpplan.formats.options import spell_flag
from cpplan.formats.tables import vocabulary
from cpplan.formats.tables.cells import FAILED
from cpplan.formats.tables.evidence.outline import DATE
from cpplan.formats.tables.evidence.sheets import arc_ends
from cpplan.formats.tables.evidence.table import Table
from cpplan.formats.tables.headings import BY_WORDS, RELATIONS, end_of_arc, hinted_role, roles_of
from cpplan.formats.tables.policy import Evidence, signs_of
from cpplan.formats.tables.values.predecessors import is_nothing
from cpplan.formats.tables.values.times import may_be_time, rough_time, split_unit
from cpplan.formats.tables.words import folded, has_word, kinds_in

_OTHER_TYPE = re.compile(r"SS|FF|SF|(?i:start.to.(?:start|finish)|finish.to.finish)")
_LINK_TYPES = re.compile(rf"(?:FS|(?i:finish.to.start)|{_OTHER_TYPE.pattern}|[-+\d\s,;.d])+")
_ARROW = re.compile(r"\(?(\d+) ?(?:[-–,→]|->) ?(\d+)\)?")
#: Under a heading with such a word, `1-2` is a range.
_RANGED = {"time", "unit", "other", "resource", "amount", "count"}
_HELP = re.compile(r"\b(?:read ?me|help|how to|instructions|anleitung)\b", re.I)
_NO_TIMES = {"other", "rule", "resource", "outline", "level", "count", "parent"}


def time_evidence(table: Table) -> Evidence:
    """Report on the best column for the times."""
    headed = [(rank, at) for rank, at in table.headed("time") if at not in table.reading.roles()]
    standard = [(rank, at) for rank, at in headed if rank < BY_WORDS and table.values(at)]
    if not standard:
        return _time_by_cells(table, [at for _, at in headed if table.rows])
    tied = len(standard) > 1 and standard[0][0] == standard[1][0]
    first = table.header.name(standard[0][1])
    least = folded(first) == "min" and "max" in map(folded, table.header.cells)
    signs = signs_of(standard=True, tied=tied, least=least and "time" not in table.named)
    return Evidence("time", signs, table.header.row, standard[tied][1], {"other": first})


def _time_by_cells(table: Table, headed: list[int]) -> Evidence:
    top, name = table.header.row, table.header.name
    columns = [] if "time" in table.named else table.open_columns()
    possible = [at for at in columns if _may_hold_times(table, at)]
    hinted = [at for at in possible if hinted_role(table.header.cells[at]) == "time"]
    ranks = {at: roles_of(name(at)).get("time", 2 * BY_WORDS) for at in hinted}
    best = [at for at in hinted if ranks[at] == min(ranks.values())]
    if len(best) == 1:
        signs = signs_of(hinted=True, known=ranks[best[0]] < 2 * BY_WORDS)
        return Evidence("time", signs, top, best[0])
    choice, dates = best or possible, [at for at in columns if DATE.search(table.values(at)[0])]
    signs = signs_of(numbers=choice, several=choice[1:], dates=dates[1:], empty=headed)
    words = {"names": " or ".join(f"`{name(at)}`" for at in choice[:6])}
    return Evidence("time", signs, top, [*choice, *dates[:-1], *headed, 0][0], words)


def _may_hold_times(table: Table, column: int) -> bool:
    heading, values = table.header.cells[column], table.values(column)
    kinds = kinds_in(heading)
    if roles_of(heading).get("time"):
        return True
    if "number" in kinds and kinds <= {"task", "number", "name"}:
        return False
    if "time" not in kinds and (
        (kinds & _NO_TIMES and "unknown" not in kinds) or has_word(heading, vocabulary.SEQUENCE)
    ):
        return False
    if len(values) > 5 and values[:50] == [str(at + 1) for at in range(len(values[:50]))]:
        return False
    sample = [cell for cell in values[:200] if cell == "0" or not is_nothing(cell)]
    return 2 * sum(bool(may_be_time(c) or FAILED.fullmatch(c)) for c in sample) > len(sample)


def unit_column(table: Table) -> int | None:
    """Return the column that gives each time's unit, if one stands beside the times."""
    column = table.reading.columns["time"] + 1
    if column not in table.open_columns() or table.header.is_own:
        return None
    values = set(table.values(column))
    # Single letters, like S and H, are more often sizes or classes.
    worded = max(map(len, values)) > 1 or "amount" in kinds_in(table.header.name(column))
    units = (split_unit(f"1 {cell}") for cell in values)
    return column if worded and all(number == "1" and unit for number, unit in units) else None


def step_evidence(table: Table) -> Iterator[Evidence]:
    """Report on each column that may number the steps of a routing."""
    reading = table.reading
    stations = any(has_word(cell, vocabulary.STATION) for cell in table.header.cells)
    for column in table.open_columns():
        stages = has_word(table.header.cells[column], vocabulary.STAGE)
        if stages or has_word(table.header.cells[column], vocabulary.SEQUENCE):
            cells = [table.sheet.rows[row][column] for row in reading.tasks]
            if len(set(cells)) > 1 and all(cell.isdecimal() and len(cell) < 19 for cell in cells):
                falls = [b for a, b in pairwise(map(int, cells)) if b < a]
                linked = any(map(table.sample, reading.links)) or "step" in reading.columns
                linked = linked or bool(reading.arc_lists or reading.statements)
                signs = signs_of(rising=not falls, ties=len(set(cells)) < len(cells))
                signs |= signs_of(stages=stages, restarts=set(falls) == {int(cells[0])})
                signs |= signs_of(linked=linked or table.header.is_own, stations=stations)
                yield Evidence("steps", signs, table.header.row, column)


def unused_times(table: Table) -> Iterator[Evidence]:
    """Report the columns that look like a further part of the work, or like other times for it."""
    reading, name = table.reading, table.header.name
    columns = [
        at
        for at in table.open_columns()
        if _looks_like_time(table, at) or _is_like_its_neighbour(table, at)
    ]
    sums = [columns, *([at] for at in columns)]
    copies = {at for group in sums if group and _repeats_the_times(table, group) for at in group}
    if columns := [at for at in columns if at not in copies]:
        used = table.named.get("time") or name(reading.columns["time"])
        unused = {
            at: {"used": used, "added": spell_flag("column", f"time={used} + {name(at)}")}
            for at in columns
        }
        names = join_names([f"`{name(at)}`" for at in columns])
        words = {"names": names, "unused": unused, **unused[columns[0]]}
        yield Evidence("sign", {"unused-times"}, table.header.row, columns[0], words)


def _looks_like_time(table: Table, column: int) -> bool:
    heading = table.header.cells[column]
    kinds = kinds_in(heading)
    added = has_word(heading, vocabulary.ADDED_TIME) and not kinds & {"amount", "count"}
    if "other time" in kinds and not added:  # such as a start or a slack, which follows from times
        return False
    if "time" not in kinds and re.search(r"(?i)(?:/ ?|\bper |\ban? )(?:h|hr|hour|day)\b", heading):
        return False  # a rate
    timed = added or "time" in roles_of(heading) or hinted_role(heading) == "time"
    cells = table.sample(column) if timed else table.values(column)[:20]
    found = [c for c in cells if (may_be_time(c) if timed else c[0].isdigit() and split_unit(c)[1])]
    return 2 * len(found) > len(cells)


def _is_like_its_neighbour(table: Table, column: int) -> bool:
    """Does it stand next to the times, under an unknown word, with numbers of their size?"""
    reading = table.reading
    if abs(column - reading.columns["time"]) != 1 or kinds_in(reading.name(column)) != {"unknown"}:
        return False
    rows = reading.tasks[:60]
    values = [rough_time(table.sheet.rows[row][column]) for row in rows]
    own, other = sum(reading.times[row] for row in rows), sum(filter(None, values))
    return bool(reading.heading(column)) and None not in values and own / 3 < other < 3 * own


def _repeats_the_times(table: Table, columns: Sequence[int]) -> bool:
    """Do these columns add up to the tasks' times, in their unit or in another?"""
    cells, times = table.sheet.rows, table.reading.times
    pairs = [
        (float(times[row]), sum(rough_time(cells[row][at]) or 0 for at in columns))
        for row in islice(times, 20)
    ]
    return any(
        all(abs(own * scale - other) <= 0.01 * other for own, other in pairs)
        for scale in (1, 60, 1 / 60, 3600, 1 / 3600)
    )


def link_details(table: Table) -> Iterator[Evidence]:
    """Report columns that give links a type or a lag, and a list of arcs beside the tasks."""
    reading, columns = table.reading, table.open_columns()
    for column in columns if reading.links and not table.header.is_own else ():
        values = set(table.values(column))
        if all(map(_LINK_TYPES.fullmatch, values)) and (
            found := _OTHER_TYPE.search(" ".join(sorted(values)))
        ):
            yield table.sign("link-types", column, type=found[0])
        if "lag" in kinds_in(table.header.name(column)) and re.search("[1-9]", "".join(values)):
            yield table.sign("lags", column)
    if not table.rows or "task" not in reading.columns or table.named.keys() & set(RELATIONS):
        return
    free, cells = {*columns, *reading.links}, table.sheet.rows
    for left in sorted(at for at in free if at + 1 in free and {at, at + 1} & reading.links.keys()):
        pair, names = slice(left, left + 2), table.names_in(reading.columns["task"])
        # Among the tasks' own columns, the first task has successors but no predecessors.
        if (
            arc_ends(table.header.cells[pair], False)
            and all(map(names.mentioned, cells[table.rows[0]][pair]))
            and all(len(set(map(is_nothing, cells[row][pair]))) == 1 for row in polled(table.rows))
        ):
            yield table.sign("arcs-beside", left)


def matrix_signs(table: Table) -> Iterator[Evidence]:
    """Report columns that are headed with the names in another, as `Lid` or `Lid-Z+` is."""
    cells, task = table.header.cells, table.reading.columns.get("task", 0)
    free = [at for at in table.columns if at != task and at not in table.plain]
    for key in dict.fromkeys([task, *free[:3]]):
        names = set(table.values(key))
        words = {name for name in names if len(name) > 1 and not name[0].isdigit()}
        whole = names if key == task else words
        headed = [
            at for at in free if cells[at] in whole or re.split(r"[-_ (]", cells[at])[0] in words
        ]
        if len(headed) > max(2, len(names) // 2):
            yield table.sign("matrix", headed[0])


def other_networks(table: Table) -> Iterator[Evidence]:
    """In a table with no links, report tasks between events, or plain text."""
    columns, header, reading = table.open_columns(), table.header, table.reading
    task = reading.columns.get("task", 0)
    events = [
        at
        for at in columns
        if (end_of_arc(header.cells[at]) or re.search("(?i)node|event|nodo", header.cells[at]))
        and table.values(at)[0].isalnum()
    ]
    arrows = [at for at in columns if not kinds_in(header.cells[at]) & _RANGED]
    arrows = [at for at in (task, *arrows) if _are_arrows(table.values(at))]
    if arrows or len(events) > 1:
        yield table.sign("events", [*arrows, *events][0])
    texts = [max(table.sheet.rows[row], key=len) for row in reading.tasks[:60]]
    sentences = sum(text[-1] in ".!。" and len(text.split()) > 2 for text in texts)
    titled = _HELP.search(" ".join([table.sheet.name, *table.sheet.rows[0]]))
    if not reading.terms and "time" not in table.named and (titled or 2 * sentences > len(texts)):
        yield table.sign("sentences", task)


def _are_arrows(cells: Sequence[str]) -> bool:
    """Is each cell another pair of events, like `1-2`, and does one go on where the first ends?"""
    if len(cells) < 3 or not all(map(_ARROW.fullmatch, cells)):
        return False
    pairs = [re.findall(r"\d+", cell) for cell in cells]
    return len(set(cells)) == len(cells) and any(start == pairs[0][1] for start, _ in pairs)


def hidden_cells(table: Table) -> Iterator[Evidence]:
    """Report the tasks, times and links that a workbook does not show."""
    reading, sheet = table.reading, table.sheet
    for column, role in reading.roles().items():
        if column in sheet.hidden_columns and role in {"time", *RELATIONS} - table.named.keys():
            yield table.sign("hidden-column", column, role=role.replace("time", "times"))
    rows = sorted(sheet.hidden_rows.intersection(reading.tasks)) if sheet.hidden_rows else []
    if rows and not table.told:
        numbers = join_names([row + 1 for row in rows])
        yield table.sign("hidden-rows", reading.columns.get("task", 0), rows[0], rows=numbers)
