"""The answers of `explain` and `sweep` as text."""

from __future__ import annotations

from itertools import groupby

from cpplan.base.numbers import spell_rounded
from cpplan.base.wording import printable
from cpplan.domain.line.titles import titled
from cpplan.domain.problem import Problem
from cpplan.formats.answers.sweep_table import sweep_columns
from cpplan.results.line import Line, label_of
from cpplan.results.plant.what_if import Explanation, Move, Remedy, Sweep
from cpplan.views.text import terminal as t
from cpplan.views.text.conflict import conflict_text, titles_text
from cpplan.views.text.line import line_text, line_title, percent

#: A conflict of more conditions and rules than this would bury the remedies, so it follows them.
_SHORT_CONFLICT = 12
#: A list that is not proved least is cut short after so many.
_MOST_CITED = 40


def explanation_text(problem: Problem, why: Explanation) -> list[str]:
    if why.task is not None and why.line:
        return _place_text(problem, why, why.task, why.line)
    if why.line:
        whole = line_text(problem, why.line)
        return [
            f"{t.styled('feasible', 'good')}: {line_title(why.line)}",
            *whole[whole.index("") :],
        ]
    settings = why.settings
    size = t.counted(
        settings.stations or 0, "worker" if (settings.parallel or 1) > 1 else "station"
    )
    asked = f"line of {size} at a cycle time of {spell_rounded(settings.cycle_time or 0)}"
    if why.status == "unknown":
        lines = [f"{t.status_word('unknown')}: {t.stopped_by(why.stopped)} came before an answer"]
    else:
        lines = [f"{t.status_word('infeasible')}: there is no {asked}"]
        lines += t.paragraph(why.reason or "")
    conflict = why.conflict if why.conflict and why.conflict.conditions else None
    cited = conflict_text(problem, conflict) if conflict else []
    if conflict and not conflict.minimal and len(conflict.conditions) > _MOST_CITED:
        size = f"{len(conflict.conditions):,} conditions and rules"
        said = f"The conflict was narrowed only to {size}, which --json lists."
        cited = ["", *t.paragraph(f"{said} A longer --time-limit narrows it further.")]
    remedies = [line for remedy in why.remedies for line in _remedy_text(problem, remedy)]
    is_short = conflict and len(conflict.conditions) <= _SHORT_CONFLICT
    return [*lines, *cited, *remedies] if is_short else [*lines, *remedies, *cited]


def _remedy_text(problem: Problem, remedy: Remedy) -> list[str]:
    value = spell_rounded(remedy.value)
    title = {
        "cycle": f"Allow a cycle time of {value}",
        "shorten": f"Take {value} off the tasks",
        "drop": f"Drop {value} of the conditions and rules",
    }[remedy.kind]
    proof = "proved least"
    if remedy.status != "optimal":
        proof = f"not proved least; at least {spell_rounded(remedy.bound)}"
    lines = t.heading(f"Remedy: {title[0].lower()}{title[1:]} ({proof})")
    if remedy.kind == "shorten":
        station = {
            each.task: label_of(remedy.line, each.station) for each in remedy.line.placements
        }
        rows = [
            (station[n], spell_rounded(cut), titled(problem, n)) for n, cut in remedy.tasks.items()
        ]
        lines += t.table([("station", "less", "task, or others of that station"), *rows], (0, 1))
    if remedy.kind == "drop":
        shown = remedy.dropped[: None if remedy.status == "optimal" else _MOST_CITED]
        lines += [*t.citations(shown), *t.omitted(len(remedy.dropped), len(shown))]
        lines += ["  " + line for line in titles_text(problem, shown)[2:]]
    loads = [spell_rounded(load) for load in remedy.line.loads[: t.MOST_ROWS]]
    return [*lines, *t.filled(loads, "  The loads are then ", ", ")]


def _place_text(problem: Problem, why: Explanation, task: str, line: Line) -> list[str]:
    at = next(label_of(line, each.station) for each in line.placements if each.task == task)
    free = [label_of(line, move.station) for move in why.moves if not move.violated]
    may = f"could move to {', '.join(free)}" if free else "cannot move on its own"
    may = may if free or not why.stopped else "has no free station among those that were tried"
    rows = [("station", "what keeps it from there")]
    for _, group in groupby(why.moves, _run):
        first, *more = group
        labels = " to ".join([label_of(line, move.station) for move in (first, *more[-1:])])
        texts = [
            f"{t.place(each)}: {t.wording(each)}" if each.line else t.wording(each)
            for each in first.violated
        ]
        rows += [(labels * (not row), text) for row, text in enumerate(texts or ["nothing"])]
    cited = [each for move in why.moves for each in move.violated]
    stopped = ["", f"The search was stopped by {t.stopped_by(why.stopped)}."] * bool(why.stopped)
    return [
        *t.paragraph(printable(f"Task {titled(problem, task)} is at station {at}, and {may}.")),
        *["", *t.table(rows, right=(0,))] * bool(why.moves),
        *titles_text(problem, list(dict.fromkeys(cited))),
        *stopped,
    ]


def _run(move: Move) -> object:
    """Stations in a row that have the same obstacles share a row. Free ones do not."""
    return move.violated or move.station


def sweep_rows(sweep: Sweep) -> list[list[str]]:
    """Give the headings, and then each point's cells as people read them."""
    columns = sweep_columns(sweep)

    def spelled(heading: str) -> list[str]:
        spell = percent if heading == "efficiency" else spell_rounded
        return [cell if isinstance(cell, str) else spell(cell) for cell in columns[heading]]

    return [list(columns), *map(list, zip(*map(spelled, columns)))]


def sweep_verdict(sweep: Sweep) -> str:
    sought = "least cycle time" if sweep.swept == "stations" else "fewest stations"
    noun = {"stations": "size", "cycle": "cycle time", "demand": "demand"}[sweep.swept]
    unproved = sum([point.status in ("feasible", "unknown") for point in sweep.points])
    proved = f"{unproved} not proved" if unproved else "all proved"
    return f"the {sought} for {t.counted(len(sweep.points), noun)}, {proved}"


EFFICIENT = (
    "A point is efficient if no other is as fast with fewer stations, or faster with as few."
)


def sweep_text(sweep: Sweep, outputs: list[str]) -> list[str]:
    rows = sweep_rows(sweep)
    numbers = [
        at for at, head in enumerate(rows[0]) if head not in ("status", "efficient", "remark")
    ]
    lines = [f"{t.status_word(sweep.status)}: {sweep_verdict(sweep)}", ""]
    remarks = [(row[0], row.pop()) for row in rows] if rows[0][-1] == "remark" else []
    lines += [*t.table(rows, right=numbers), "", *t.paragraph(EFFICIENT)]
    for value, remark in remarks[1:]:
        lines += t.paragraph(remark, f"At {value}: ") if remark else ()
    if sweep.stopped:
        lines += [f"Some searches were stopped by {t.stopped_by(sweep.stopped)}; see --time-limit."]
    return [*lines, *[printable(f"Wrote {output}.") for output in outputs]]
