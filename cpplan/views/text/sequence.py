"""A sequence as text: numbered steps in runs, with a line for each change between them."""

from __future__ import annotations

from collections import Counter

from cpplan.base.numbers import spell_number
from cpplan.base.wording import printable
from cpplan.domain.problem import Problem
from cpplan.results.sequence import Change, Sequence, SequenceVerdict, shown_values, steps_of
from cpplan.views.text import terminal
from cpplan.views.text.line import no_answer_text, verdict
from cpplan.views.text.plan import measures_text
from cpplan.views.text.terminal import MOST_ROWS, counted, styled


def sequence_text(problem: Problem, answer: Sequence) -> list[str]:
    """Describe the answer of `sequence`."""
    if not answer.sequence:
        return no_answer_text(problem, answer, "sequence")
    lines = verdict(answer, cost_phrase(answer))
    return [*lines, *filter(None, [saving(answer)]), *_steps(problem, answer)]


def verdict_text(problem: Problem, result: SequenceVerdict) -> list[str]:
    """Describe the answer of `verify` for a sequence that has a cost."""
    if result.valid:
        lines = [f"{styled('valid', 'good')}: {cost_phrase(result)}; every condition holds"]
    else:
        faults = counted(len(result.violated) + len(result.faults), "fault")
        lines = [f"{styled('invalid', 'bad')}: {faults}, at {cost_phrase(result)}"]
        for fault in result.faults[:MOST_ROWS]:
            lines += terminal.paragraph(fault, "  - ")
        lines += terminal.citations(result.violated) if result.violated else []
    measures = measures_text(result.measures) if result.measures else []
    return [*lines, *_steps(problem, result), *measures]


def cost_phrase(answer: Sequence | SequenceVerdict) -> str:
    """Say the cost and what it is made of."""
    times = Counter(change.key for change in answer.changes)
    kinds = [f"{counted(times[key], 'change')} of {printable(key)}" for key in answer.settings]
    kinds += [counted(times[None], "changeover")] if times[None] else []
    listed = " and ".join(filter(None, [", ".join(kinds[:-1]), *kinds[-1:]]))
    return f"a cost of {spell_number(answer.value or 0)}{f', with {listed}' if kinds else ''}"


def saving(answer: Sequence) -> str:
    """Compare with the order of the file, if that is feasible and costs more."""
    listed = answer.listed_value
    if listed is None or listed == answer.value:
        return ""
    return f"The order of the file costs {spell_number(listed)}."


def change_phrase(change: Change) -> str:
    """Say what changes, and its cost."""
    what = "changeover" if change.key is None else f"{change.key}: {change.old} to {change.new}"
    return f"{what} (+{spell_number(change.cost)})"


def _steps(problem: Problem, answer: Sequence | SequenceVerdict) -> list[str]:
    steps = steps_of(problem, answer)
    shown = steps[:MOST_ROWS]
    columns = shown_values(answer)
    # Where most steps have a changeover, a column reads better than a line between all rows.
    paid = {change.before: change.cost for change in answer.changes if change.key is None}
    rows = [["step", "part" if answer.process else "task", *columns]]
    for number, step in enumerate(shown, 1):
        values = [own.get(step.name, "-") for own in columns.values()]
        rows.append([str(number), terminal.name(step.name), *values])
    right = [0]
    if paid:
        right.append(len(rows[0]))
        costs = [spell_number(paid[s.name]) if s.name in paid else "-" for s in shown]
        rows = [[*row, cost] for row, cost in zip(rows, ["changeover", *costs])]
    if any(step.title or step.then for step in shown):
        rows = [[*row, about] for row, about in zip(rows, ["", *(s.about for s in shown)])]
    heading, *body = terminal.table_rows(rows, right)
    lines = ["", *heading]
    for step, row in zip(shown, body):
        if marks := [change_phrase(change) for change in step.changes if change.key is not None]:
            lines += [styled(line, "doubt") for line in terminal.filled(marks, "  ----  ", "; ")]
        lines += row
    return lines + terminal.omitted(len(steps))
