"""Which column names the tasks, and which columns list them.

The signs of the column of names:

told, standard, known   a flag, a standard heading, or a heading of known words says so
missing                 no column can name the tasks
tied                    the lists fit another column just as well
row-numbers             the lists may count the rows instead, as a project planner's do
prose                   the headings read like a line of a text

The signs of a column that may list tasks:

standard, known, told   as above; a flag has said which columns give the order
hinted, order-word      a word of the heading says which way it points, or only speaks of order
other-use, remark       the heading speaks of something else, or of remarks or parents
linked, guessed         another column lists tasks by its heading, or by a guess
refers                  the cells name other tasks, and some task has none
both-ways, against      they name earlier and later rows, or those that the heading does not
numbers, small          each row has one number, or there are only a few small ones: so has a count
sparse                  the first task has nothing here
parts                   the rows that name a task add up to its time, as a summary's do
loose, failed           the cells speak of tasks in some other way, or are formulas with no value
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from cpplan.base.budget import Budget, polled
from cpplan.formats.options import spell_flag
from cpplan.formats.tables import vocabulary
from cpplan.formats.tables.cells import FAILED, cell_name
from cpplan.formats.tables.evidence.header import no_header
from cpplan.formats.tables.evidence.outline import by_parent, time_signs
from cpplan.formats.tables.evidence.table import Table
from cpplan.formats.tables.headings import BY_WORDS, RELATIONS, hinted_role, may_list_tasks
from cpplan.formats.tables.policy import Evidence, signs_of
from cpplan.formats.tables.values.free_conditions import is_conditions_column
from cpplan.formats.tables.values.predecessors import is_nothing
from cpplan.formats.tables.values.times import is_time_like
from cpplan.formats.tables.words import folded, has_word, kinds_in

#: How many columns are tried as the one that names the tasks.
_MOST_KEYS = 12
#: A project planner's other ways to name its tasks than by their rows.
_OTHER_KEY = "unique uid guid einmalige eindeutige exclusivo exclusiva univoco benzersiz"


def names_evidence(table: Table) -> Evidence:
    """Report on the best column for the tasks' names."""
    listing = [at for at in _headed_links(table, surest=True) if table.sample(at)]
    keys, top = _keys(table, listing), table.header.row
    if not keys:
        first = next(filter(table.values, table.columns), 0)
        # Unique numbers in the first column may be names, or may show that these are no tasks.
        keyed = _is_unique(table, first) and first not in {at for _, at in table.headed("time")}
        if table.named.get("task") != "" and (listing or keyed or not table.headed("time")):
            raise no_header([table.sheet], table.named)
        return Evidence("names", signs_of(missing=True, told="task" in table.named), top, 0)
    fits = {key: (share, len(keys) == 1 or _is_unique(table, key)) for key, share in keys.items()}
    best, *rest = sorted(fits, key=fits.__getitem__, reverse=True)
    rank = {at: rank for rank, at in table.headed("task")}.get(best, 2 * BY_WORDS)
    # A project planner's links name its IDs, even where its other numbers would fit too.
    rivals = [at for at in rest if not _has_other_key(table, at)]
    rivals = [at for at in rivals if keys[best] and fits[at] == fits[best]]
    rivals = [at for at in rivals if table.values(at) != table.values(best)]
    cells = table.header.cells
    signs = signs_of(
        told="task" in table.named,
        standard=rank < BY_WORDS,
        known=rank < 2 * BY_WORDS,
        tied=rivals,
        row_numbers=_may_count_rows(table, best, listing),
        prose=not table.header.is_telling and re.search(r"\d\s*[:.)]$", cells[best]),
    )
    other = table.header.name(rivals[0]) if rivals else ""
    words = {"role": "task", "other": other, "choice": spell_flag("column", "task=HEADING")}
    return Evidence("names", signs, top, best, words)


def _has_other_key(table: Table, column: int) -> bool:
    """Is this column like `Unique ID` or `WBS`, or does it list tasks in such terms?"""
    name = table.header.cells[column]
    return has_word(name, _OTHER_KEY) or "outline" in kinds_in(name)


def _key_by_heading(table: Table) -> int | None:
    """Return the column that all lists say they refer to, as `Unique ID Predecessors` does."""
    lists = [at for at, cell in enumerate(table.header.cells) if hinted_role(cell) in RELATIONS]
    if not lists or not all(_has_other_key(table, at) for at in lists):
        return None
    words = [set(folded(cell).split()) for cell in table.header.cells]
    keys = (at for at in table.columns if _has_other_key(table, at) and words[at] < words[lists[0]])
    return next(keys, None)


def _headed_links(table: Table, surest: bool = False) -> dict[int, tuple[str, int]]:
    """Return the role and rank of each column that is headed as a list, or only of the surest."""
    ranked = {at: (role, rank) for role in RELATIONS for rank, at in table.headed(role)}
    # An export may repeat its links in terms of other columns.
    ranked = {at: pair for at, pair in ranked.items() if not _has_other_key(table, at)} or ranked
    best = dict(reversed(ranked.values()))
    sure = {at: pair for at, pair in ranked.items() if pair[1] == best[pair[0]] < BY_WORDS}
    return sure if surest and sure else ranked


def _keys(table: Table, listing: Sequence[int]) -> dict[int, float]:
    """Return the columns that may name the tasks, each with the share of the lists that fit it."""
    headed = [at for _, at in table.headed("task")][:5]
    if "task" in table.named:
        return dict.fromkeys(headed, 0)
    if (said := _key_by_heading(table)) is not None:
        return {said: 1}
    headed = _filled_keys(table, headed, bool(listing))

    def share(key: int) -> float:
        return _share(table, key, listing) if listing else _best_share(table, key, headed)

    shares = {key: share(key) for key in headed}
    best = max(shares.values(), default=0)
    if best == 1 or (best and not listing):
        return shares
    others = _other_keys(table, headed)
    better = {key: fit for key in others if (fit := share(key)) > max(0.5, best)}
    worded = [at for at in others if not all(map(is_time_like, table.sample(at)))]
    worded.sort(key=lambda at: not table.header.cells[at])
    return better or shares or dict.fromkeys(worded[: table.header.is_telling], 0)


def _filled_keys(table: Table, headed: list[int], linked: bool) -> list[int]:
    """A form's column of codes may have been left empty, and the numbers of steps may repeat."""
    titles = [at for _, at in table.headed("title") if table.values(at) and at not in headed]
    steps = [at for at in headed if has_word(table.header.name(at), vocabulary.SEQUENCE)]
    unfit = [at for at in steps if not linked and not _is_unique(table, at)]
    useless = all(at in unfit or not table.values(at) for at in headed)
    return titles[:5] if headed and titles and useless else headed


def _other_keys(table: Table, headed: Sequence[int]) -> list[int]:
    """Return the columns of unique values whose headings give them no other use."""
    taken = {at for role in ("time", *RELATIONS) for _, at in table.headed(role)}
    # A form may have more spare rows than tasks.
    count = min([len(table.rows), *(len(table.values(at)) or len(table.rows) for at in headed[:1])])
    return [
        column
        for column in table.columns
        if column not in {*taken, *table.plain, *headed}
        and not (table.header.is_own or hinted_role(table.header.name(column)))
        and 2 * len(table.values(column)) > count
        and _is_unique(table, column)
    ][:_MOST_KEYS]


def _is_unique(table: Table, column: int) -> bool:
    return 0 < len(table.values(column)) == len(set(table.values(column)))


def _share(table: Table, key: int, columns: Sequence[int]) -> float:
    """Return the share of these columns' cells that name values of the column `key`."""
    Budget.current().check()
    cells = [cell for column in columns for cell in table.sample(column)]
    named = {cell for cell in set(cells) if table.names_in(key).mentioned(cell)}
    return sum(cell in named for cell in cells) / max(1, len(cells))


def _best_share(table: Table, key: int, headed: Sequence[int]) -> float:
    """Return how well the best column without a role refers to `key`, or 0 if none does."""
    best = 0.0
    for column in _unknown_columns(table, key) if _is_unique(table, key) else ():
        if not may_list_tasks(table.header.cells[column]) or not _pointers(table, key, column):
            continue
        share, sample = _share(table, key, [column]), table.sample(column)
        numbers = all(map(is_time_like, sample + table.sample(key)))
        # Against a heading, a few small numbers may fit by chance.
        if not (headed and key not in headed and numbers) or (share == 1 and len(set(sample)) > 2):
            best = max(best, share * (share > 0.5))
    return best


def _may_count_rows(table: Table, key: int, listing: Sequence[int]) -> bool:
    """Do the lists hold numbers of rows, some of which have another `WBS` or `Unique ID`?"""
    if not _has_other_key(table, key) or any(_has_other_key(table, at) for at in listing):
        return False
    cells = [cell for at in listing for cell in table.values(at) if not is_nothing(cell)]
    numbers, own = re.findall(r"\d[\d.]*", " ".join(cells)), table.values(key)
    counted = all(n.isdecimal() and len(n) < 7 and 0 < int(n) <= len(own) for n in numbers)
    return counted and any(own[int(number) - 1] != number for number in numbers)


def links_evidence(table: Table) -> Iterator[Evidence]:
    """Report on each column that may list tasks. The decision on one is a sign for the next."""
    reading, top = table.reading, table.header.row
    task, sure = reading.columns.get("task"), _headed_links(table, surest=True)
    for column, (role, rank) in _headed_links(table).items():
        if column in sure or (task is not None and _share(table, task, [column]) > 0.5):
            signs = signs_of(standard=rank < BY_WORDS, known=True)
            yield Evidence("links", signs, top, column, {"role": role})
    linked = table.header.is_own or any(map(table.sample, reading.links))
    if task is None:
        return
    unknown = [at for at in _unknown_columns(table, task) if at not in reading.links]
    for column in unknown if linked else sorted(unknown, key=lambda at: _is_doubtful(table, at)):
        guessed = bool(reading.guessed & reading.links.keys())
        yield _column_evidence(
            table, task, column, linked or (guessed and _holds_numbers(table, column)), guessed
        )


def _is_doubtful(table: Table, column: int) -> tuple[bool, ...]:
    likely = may_list_tasks(table.header.cells[column])
    refers = _pointers(table, table.reading.columns["task"], column)
    return not refers, not likely, _holds_numbers(table, column), _is_small(table, column)


def _column_evidence(table: Table, task: int, column: int, linked: bool, guessed: bool) -> Evidence:
    name = table.header.name(column)
    kinds, hinted = kinds_in(name), hinted_role(name).replace("time", "")
    likely = may_list_tasks(table.header.cells[column])
    sparse = likely and "parent" not in kinds and not table.sheet.rows[table.rows[0]][column]
    signs = signs_of(linked=linked, guessed=guessed, sparse=sparse, other_use=not likely)
    told = table.named.keys() & {*RELATIONS, "step"}
    signs |= signs_of(hinted=hinted and not table.header.is_own, told=told)
    steps = _pointers(table, task, column) if sparse or hinted or not linked else set()
    role, side = ("successors", "later") if steps == {1} else ("predecessors", "earlier")
    if steps:
        signs |= signs_of(
            refers=True,
            both_ways=len(steps) > 1,
            against=hinted not in ("", role),
            numbers=_holds_numbers(table, column),
            small=_is_small(table, column),
            order_word=has_word(name, vocabulary.ORDER) or folded(name).startswith(("pre", "dep")),
            remark=kinds & {"remark", "parent"} or has_word(name, vocabulary.OWNER),
            parts=_are_parts(table, column),
        )
        if not table.header.cells[column] and not table.header.candidates:
            raise no_header([table.sheet], table.named)
    elif not linked and likely:
        loose = _names_loosely(table, task, column) or _speaks_of_order(table, task, column)
        signs |= signs_of(loose=loose, failed=all(map(FAILED.fullmatch, table.sample(column))))
    words = {"role": role, "side": side, "choice": _choice(table, task, column, signs)}
    return Evidence("links", signs, table.header.row, column, words)


def _choice(table: Table, task: int, column: int, signs: set[str]) -> str:
    """Say how to give the column a role. One flag would drop any other column that lists tasks."""
    if not signs & {"refers", "loose"}:
        return ""
    others = (at for at in _unknown_columns(table, task) if at != column)
    if "linked" in signs or any(_pointers(table, task, at) for at in others):
        return "Head each column that lists tasks `predecessors` or `successors`."
    name = table.header.name(column)
    before, after, outline = (spell_flag("column", f"{r}={name}") for r in (*RELATIONS, "outline"))
    choice = f"If it lists predecessors, give {before}; if successors, {after}."
    return choice + f"\nIf it names each task's summary, give {outline}." * ("remark" in signs)


def _unknown_columns(table: Table, task: int) -> list[int]:
    """Return the filled columns whose headings give them no role, unless a flag says no lists."""
    if "" in map(table.named.get, RELATIONS):
        return []
    roles = [role for role in table.header.candidates if role not in ("task", "title")]
    taken = {task, *table.plain, *table.header.factors}
    taken |= {at for role in roles for _, at in table.headed(role)}
    return [
        column
        for column, cell in enumerate(table.header.cells)
        if column not in taken
        and "rule" not in kinds_in(cell)
        and not (table.reading.links and _has_other_key(table, column))
        and not all(map(is_nothing, table.values(column)))
        and not is_conditions_column(cell, table.values(column))
    ]


def _pointers(table: Table, key: int, column: int) -> set[int]:
    """If the column names tasks as predecessors would, say if earlier ones (-1) or later (1)."""
    if (key, column) not in table.pointers:
        table.pointers[key, column] = _directions(table, key, column)
    return table.pointers[key, column]


def _directions(table: Table, key: int, column: int) -> set[int]:
    names, cells = table.names_in(key), table.sheet.rows
    first = cells[table.rows[0]][column]
    if _share(table, key, [column]) < 0.5 or (
        re.fullmatch(r"\d+\.\d+", first) and not names.mentioned(first)
    ):
        return set()
    if not any(is_nothing(cells[row][column]) for row in table.rows if cells[row][key]):
        return set()
    row_of = {cell_name(cells[row][key]): row for row in (*table.left_out, *table.rows)}
    steps = {
        (row_of[name] > row) - (row_of[name] < row)
        for row in polled(table.rows)
        if cells[row][column]
        for name in names.mentioned(cells[row][column])
    }
    return set() if 0 in steps else steps


def _holds_numbers(table: Table, column: int) -> bool:
    """Is each cell one number, with 0 at least?"""
    values, rows = table.values(column), table.rows
    # A total or a remark may follow. The last tasks have no successors, but none has task 1.
    counts = len(values) == len(rows) or not {"0", "1"}.isdisjoint(values)
    complete = counts and len(values) >= len(rows) - 3 and all(map(str.isdigit, values))
    return complete and all(table.sheet.rows[row][column] for row in rows[: len(values)])


def _is_small(table: Table, column: int) -> bool:
    """Are there only a few small numbers, in a column that is not one of `P1`, `P2` and so on?"""
    values, stems = set(table.sample(column)), [c.rstrip("0123456789") for c in table.header.cells]
    few = len(values) < 6 and all(v.isdecimal() and len(v) < 3 and int(v) < 13 for v in values)
    return few and stems.count(stems[column]) == 1


def _are_parts(table: Table, column: int) -> bool:
    times = [at for _, at in table.headed("time")]
    children = by_parent(table, table.rows, column) if times else {}
    return bool(children) and time_signs(table, times[0], children) >= {"fits", "adds-up"}


def _names_loosely(table: Table, task: int, column: int) -> bool:
    """Do the cells name other tasks in a loose way, or the numbers of earlier rows?"""
    rows = [table.sheet.rows[row] for row in table.rows[:200]]
    names = {cell.casefold() for cell in table.values(task) if not cell.isdigit()}
    lists = {
        count: re.findall(r"\w+", cells[column].casefold())
        for count, cells in enumerate(rows, 1)
        if not is_nothing(cells[column])
    }
    numbers = [(word, count) for count, words in lists.items() for word in words or ["?"]]
    if all(word.isdecimal() and len(word) < 9 and int(word) < count for word, count in numbers):
        return "1" in dict(numbers) and not _holds_numbers(table, column)
    named = 0
    for count, words in lists.items():
        others = [w for w in words if w in names and w != rows[count - 1][task].casefold()]
        named += bool(others) and 2 * len(others) >= len(words)
    # Classes like A, B and C fill each row, and repeat.
    values = set(table.values(column))
    classes = len(lists) == len(rows) and max(map(len, values)) == 1
    return 2 * named > len(lists) and not classes and len(values) > 1


def _speaks_of_order(table: Table, task: int, column: int) -> bool:
    """Are most cells sentences such as `must be done after task A`?"""
    names, cells = set(table.values(task)), table.sample(column)
    told = [
        cell
        for cell in cells
        if names.intersection(re.findall(r"\w+", cell)[1:])
        and (kinds_in(cell) & {"before", "after"} or has_word(cell, vocabulary.ORDER))
    ]
    return 2 * len(told) > len(cells)
