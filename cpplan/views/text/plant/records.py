"""The answers of `learn` and `ask` as text."""

from __future__ import annotations

from itertools import groupby

from cpplan.base.numbers import Number, ratio, spell_rounded
from cpplan.base.wording import printable
from cpplan.domain.line.evidence import ASSUMED
from cpplan.domain.problem import Problem
from cpplan.results.plant.records import Learned, Question, Questions
from cpplan.views.text import terminal as t
from cpplan.views.text.conflict import conflict_text
from cpplan.views.text.line import line_title, percent


def learned_text(learned: Learned, output: str | None) -> list[str]:
    problem, size = learned.problem, len(learned.problem.tasks)
    assumed = [each for each in problem.conditions if each.label == ASSUMED]
    verdict = t.styled("safe", "good") if learned.safe else t.styled("not safe", "doubt")
    records = t.counted(len(learned.records), "record")
    lines = [f"{verdict}: {t.counted(len(assumed), 'assumed condition')} from {records}", ""]
    pairs = size * (size - 1) // 2
    share = f" ({percent(ratio(learned.unordered, pairs))})" if learned.unordered else ""
    lines += t.paragraph(
        f"Of {t.counted(pairs, 'pair')} of tasks, {learned.unordered:,}{share} may be in either "
        + "order"
        + ", as far as the alternatives allow" * learned.alternatives
        + ". More records free more pairs"
        + ", and so do the answers to `cpplan ask`" * (not learned.alternatives)
        + "."
    )
    if output:
        sizes = f"{t.counted(size, 'task')}, {t.counted(len(problem.conditions), 'condition')}"
        return [*lines, printable(f"Wrote {output}: {sizes}.")]
    listed = t.table([(each.text,) for each in assumed[: t.MOST_ROWS]])
    return [*lines, *t.heading("Assumed"), *listed, *t.omitted(len(assumed))] if assumed else lines


def _value(asked: Questions, value: Number) -> str:
    line = asked.line
    if line.objective == "cycle":
        return f"a cycle time of {spell_rounded(value)}"
    is_workers = line.objective == "workers" or (line.settings.parallel or 1) > 1
    return t.counted(int(value), "worker" if is_workers else "station")


def gain_text(asked: Questions, question: Question) -> str:
    """Say what the question's line is, and how many answers it takes."""
    if question.value is None:
        return "To settle a contradiction"
    gain = f", {spell_rounded(question.gain)} less" if question.gain else ""
    needs = "the answer is no" if question.needs == 1 else f"{question.needs} answers are no"
    return f"For {_value(asked, question.value)}{gain}, if {needs}"


def standing_text(problem: Problem, asked: Questions) -> list[str]:
    """Say what is safe now, and what could be."""
    line = asked.line
    word = t.styled("safe now", "good") if asked.safe else t.styled("not safe", "doubt")
    if line.stations:
        lines = [f"{word}: {line_title(line)}"]
        proved = "No line that keeps the assumed orders is better."
        if line.status != "optimal":
            least = _value(asked, line.bound or 0)
            proved = f"It is not proved best: the assumed orders may allow {least}."
    elif line.status == "infeasible":
        lines, proved = [f"{t.status_word(line.status)}: no line is safe now"], line.reason or ""
    else:
        lines, proved = [f"{t.status_word(line.status)}: no safe line was found in time"], ""
    if asked.bound is None:
        bound = "No answers can lead to a line."
    elif asked.bound == line.value:
        proved, bound = "", "No answers can lead to a better line."
    else:
        bound = f"Whatever the answers, no line can beat {_value(asked, asked.bound)}."
    lines += t.paragraph(f"{proved} {bound}".strip())
    conflict = None if asked.questions else line.conflict
    return lines + (conflict_text(problem, conflict) if conflict else [])


def questions_text(problem: Problem, asked: Questions, output: str | None) -> list[str]:
    lines, numbers = standing_text(problem, asked), iter(range(1, len(asked.questions) + 1))
    for title, group in groupby(asked.questions, lambda question: gain_text(asked, question)):
        lines += t.heading(title)
        lines += t.table([(f"{next(numbers):>2}", each.text) for each in group])
    if asked.questions and asked.questions[-1].needs > len(asked.questions):
        lines += ["", "That line needs more answers than are asked for here; see --limit."]
    if asked.stopped:
        lines += ["", f"The search was stopped by {t.stopped_by(asked.stopped)}."]
    elif not asked.questions and asked.bound not in (None, asked.value):
        lines += ["", "No question was found that may lead to a better line."]
    if output:
        said = f"Wrote {output}, which has no new question."
        if asked.questions:
            said = (
                f"Wrote {output}. Answer in its column `needed`: yes where the order must stay, "
                "and no where it need not. Then give the file as --answers."
            )
        lines += ["", *t.paragraph(printable(said))]
    return lines
