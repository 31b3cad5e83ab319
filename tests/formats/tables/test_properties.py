"""What no table may do without a warning. Each test draws its tables from fixed seeds."""

import random

from hypothesis import settings

import cpplan
from cpplan.formats.registry import problem_of
from tests.formats.tables.test_random_tables import link_cells, random_problem, random_rows, saved

SEEDS = range(3 * settings().max_examples)
PLAIN = [
    ["Task", "Time", "Predecessors"],
    ["Op No.", "Standard time (s)", "Depends on"],
    ["task", "title", "time", "predecessors"],
    ["Vorgang", "Dauer", "Vorgänger"],
    ["Activity", "Duration"],
]
#: Any heading but one that says outright that its column lists tasks or gives the outline.
FURTHER = """Cure|Work|Unit|Level|Seq|Step|Order|No.|ID|Name|Code|Description|Duration|Time|Min|Max
|Walk (s)|Setup|Owner|Parent|Type|Active|Start|Finish|Station|Qty|Screws|Notes|X|Lag|Needs|Folgt
|From|To|Total|Takt|Huom|c1|setting|value|2|""".replace("\n", "").split("|")
LABELS = [
    "Total",
    "TOTAL:",
    "Total station 1",
    "Σ",
    "Yhteensä",
    "Всего",
    "合計",
    "WC",
    "Z",
    "99",
    "All",
]
LABELS += ["Line A", "Work content", "T99", "Gesamtzeit", "end", "Station 1", "= sum", "Average"]


def read(draw, rows):
    """Return the problem, or None if the reader stops."""
    data, suffix = saved(draw, rows)
    try:
        return problem_of(data, "t", suffix)
    except cpplan.InputError:
        return None


def meaning(problem):
    """Return the times and the arcs, by the tasks' positions."""
    at = {name: position for position, name in enumerate(problem.names)}
    arcs = {(at[c.formula.first], at[c.formula.then]) for c in problem.conditions}
    return [task.time for task in problem.tasks], arcs


def plain_rows(draw):
    times, arcs = random_problem(draw)
    headings = draw.choice(PLAIN)
    columns = [list(times), list(times.values()), link_cells(draw, list(times), arcs, "before")]
    if "title" in headings:
        columns.insert(1, [f"fit part {at}" for at in range(len(times))])
    return [list(headings), *(list(row[: len(headings)]) for row in zip(*columns))]


def further_cells(draw, rows):
    names, count = [row[0] for row in rows[1:]], len(rows) - 1
    kinds = [
        lambda at: f"{draw.randrange(1, 400)} {unit}",
        lambda at: draw.choice(["s", "min", "h"]) if mixed else unit,
        lambda at: draw.randrange(5),
        lambda at: draw.randrange(1, 3) if at else 1,
        lambda at: at + 1,
        lambda at: count - at,
        lambda at: 1 + at // 2,
        lambda at: f"{1 + at // 3}.{at % 3}",
        lambda at: draw.choice(names),
        lambda at: draw.choice(names[:at]) if at else "",
        lambda at: names[(at + 1) % count],
        lambda at: draw.choice(["Total", "sum", "Summary", "no", "yes", "SS", "#REF!", "-", "# x"]),
        lambda at: f"2027-03-{draw.randrange(1, 9):02}",
        lambda at: f"{draw.randrange(9)}:{draw.randrange(60):02}",
        lambda at: f"  word {at}",
    ]
    unit, mixed = draw.choice(["s", "min", "hrs", "days"]), draw.random() < 0.5
    kind, filled = draw.choice(kinds), draw.choice([1, 1, 0.6])
    return [kind(at) if draw.random() < filled else "" for at in range(count)]


def shown(rows):
    return "\n".join(" | ".join(map(str, row)) for row in rows)


def test_a_further_column_changes_no_time_or_arc_without_a_warning():
    unchanged = 0
    for seed in SEEDS:
        draw = random.Random(seed)
        rows = plain_rows(draw)
        before, at = read(draw, rows), draw.randrange(len(rows[0]) + 1)
        cells = [draw.choice(FURTHER), *further_cells(draw, rows)]
        rows = [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, cells)]
        if before and (after := read(draw, rows)):
            same = meaning(after) == meaning(before)
            assert same or after.warnings, f"seed {seed}:\n{shown(rows)}"
            unchanged += same
    assert unchanged > 0.7 * len(SEEDS)


def test_the_letter_case_of_the_headings_changes_nothing():
    compared = 0
    for seed in SEEDS:
        draw = random.Random(seed)
        rows = random_rows(draw, *random_problem(draw)) if seed % 2 else plain_rows(draw)
        if not seed % 2:
            time = 2 if "title" in rows[0] else 1
            total = sum(row[time] for row in rows[1:]) + draw.randrange(2)
            rows.append([draw.choice(LABELS), *[""] * (time - 1), total])
        top = next(at for at, row in enumerate(rows) if sum(map(bool, row)) > 2 or not seed % 2)
        readings = []
        for case in (str, str.lower, str.upper, str.title):
            changed = [*rows[:top], list(map(case, rows[top])), *rows[top + 1 :]]
            problem = read(random.Random(seed), changed)
            readings.append(problem and meaning(problem))
        assert all(each == readings[0] for each in readings), f"seed {seed}:\n{shown(rows)}"
        compared += bool(readings[0])
    assert compared > 0.7 * len(SEEDS)


def test_a_total_with_any_label_is_no_task_without_a_warning():
    skipped = 0
    for seed in SEEDS:
        draw = random.Random(seed)
        rows = plain_rows(draw)
        time, label = 2 if "title" in rows[0] else 1, draw.choice(LABELS)
        # It stands above all tasks, below them, or below the first of them as a subtotal.
        at = draw.choice([1, len(rows), len(rows), draw.randrange(3, len(rows))])
        total = [label, *[""] * (len(rows[0]) - 1)]
        total[time] = sum(row[time] for row in rows[1 : at if at > 1 else None])
        if len(total) > time + 1:
            total[-1] = draw.choice(["", "-", "0"])
        rows[at:at] = [*[[]] * draw.randrange(2), total]
        if problem := read(draw, rows):
            kept = label in problem.names
            assert not kept or any(label in w for w in problem.warnings), (
                f"seed {seed}:\n{shown(rows)}"
            )
            skipped += not kept
    assert skipped > 0.4 * len(SEEDS)
