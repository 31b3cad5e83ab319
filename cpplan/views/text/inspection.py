"""How a file is read, as text."""

from __future__ import annotations

from cpplan.base.numbers import Number, spell_rounded
from cpplan.base.wording import cells_wide, printable
from cpplan.results.inspection import Inspection
from cpplan.views.text.terminal import counted, heading, omitted, paragraph, styled, table

_MOST_ROWS = 40


def inspection_text(seen: Inspection) -> list[str]:
    """The counts, then whatever needs a look, and then the columns, tasks and skipped cells."""
    facts = [counted(seen.tasks, "task"), counted(seen.conditions, "condition")]
    facts.append(
        f"a total time of {_time(seen.total_time)}"
        if seen.total_time is not None
        else "times not settled"
    )
    facts += [f"a cycle time of {_time(seen.cycle)}"] if seen.cycle else []
    where = f"{seen.source}, sheet {seen.sheet}" if seen.sheet else seen.source
    lines = paragraph(f"{where or 'The problem'}: {', '.join(facts)}.")
    asked = [question.partition("\n")[0] for question in seen.questions]
    warnings = [note for note in seen.warnings if not note.startswith(tuple(asked))]
    lines += _messages("Questions", [*seen.questions], seen.source, "bad")
    lines += _messages("Warnings", warnings, seen.source, "doubt")
    if seen.columns:
        lines += heading("Columns") + _columns(seen)
    if seen.first_tasks:
        lines += heading("First tasks") + _tasks(seen)
    if seen.skipped:
        rows = [(s.place, _short(s.text, 28), s.reason) for s in seen.skipped[:_MOST_ROWS]]
        lines += heading("Skipped") + table(rows) + omitted(len(seen.skipped), _MOST_ROWS)
    if seen.settings:
        lines += heading("Settings") + table([(setting,) for setting in seen.settings])
    said = tuple([f": {skipped.reason}" for skipped in seen.skipped])
    notes = [note for note in seen.notes if note not in seen.warnings and not note.endswith(said)]
    return lines + _messages("Notes", notes, seen.source, "heading")


def _messages(title: str, messages: list[str], source: str, style: str) -> list[str]:
    lines = ["", styled(title, style)] if messages else []
    for message in messages:
        first, *rest = message.removeprefix(f"{source}:").strip().split("\n")
        lines += paragraph(first, "- ")
        for line in rest:  # a line that is indented further quotes a cell
            lines += [printable(line)] if line[2:3] == " " else paragraph(line.strip(), "  ")
    return lines


def _columns(seen: Inspection) -> list[str]:
    rows = [
        (
            column.place.rpartition("!")[2],
            _short(column.heading, 24),
            f"{column.role} (a guess)" if column.guessed else column.role,
            _short(" | ".join(column.sample), 32),
        )
        for column in seen.columns[:_MOST_ROWS]
    ]
    return table(rows) + omitted(len(seen.columns), _MOST_ROWS)


def _tasks(seen: Inspection) -> list[str]:
    rows = [("", "task", "title", "time", "after")]
    for task in seen.first_tasks:
        place, after = task.place.rpartition("!")[2], _short(", ".join(task.after), 60)
        rows.append((place, _short(task.name, 24), _short(task.title, 30), _time(task.time), after))
    if any(task.title for task in seen.first_tasks):
        return table(rows, right=[3])
    return table([(*row[:2], *row[3:]) for row in rows], right=[2])


def _time(time: Number | None) -> str:
    return "?" if time is None else spell_rounded(time)


def _short(text: str, room: int) -> str:
    text = " ".join(text.split())
    if cells_wide(text) <= room:
        return text
    while cells_wide(text := text[:room][:-1]) > room - 3:
        pass
    return text + "..."
