"""The engines side by side, as text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from cpplan.base.wording import printable
from cpplan.views.text import terminal
from cpplan.views.text.terminal import (
    counted,
    heading,
    number,
    paragraph,
    stopped_by,
    styled,
    table,
)

if TYPE_CHECKING:
    from cpplan.results.lab import Comparison, Run, Trial

_STATUSES = ("optimal", "feasible", "infeasible", "unknown", "refused", "failed")
_MOST_TRIALS = 10


def comparison_text(result: Comparison) -> list[str]:
    last = result.trials[-1]
    lines = _verdict(result)
    if last.seed is not None:
        lines += _series(result)
    if last.seed is None or result.disagreement:
        lines += _trial(last)
    if result.smallest:
        title = "Smallest file that shows it" + (
            " (shrinking was cut short)" * bool(result.stopped)
        )
        hung = any(" hangs: " in (run.message or "") for run in last.runs)
        lines += heading("The file that shows it" if hung else title)
        lines += [f"  {printable(line)}".rstrip() for line in result.smallest.splitlines()]
    return lines


def _verdict(result: Comparison) -> list[str]:
    if result.disagreement:
        return [
            styled("The engines disagree.", "bad"),
            *paragraph(printable(result.disagreement), "  "),
        ]
    trials, cut = result.trials, [f"  Cut short by {stopped_by(result.stopped)}."]
    if not result.compared:
        lines = [styled("Nothing was compared: no problem was answered by two engines.", "bad")]
    elif trials[-1].seed is not None:
        problems = counted(len(trials), "random problem")
        some = f"{result.compared:,} of " * (result.compared < len(trials))
        lines = [styled(f"The engines agree on {some}{problems}.", "good")]
        lines += ["  The others were answered by fewer than two engines."] * bool(some)
    elif sum(run.status in ("optimal", "infeasible") for run in result.engines) > 1:
        lines = [styled("The engines agree.", "good")]
    else:
        lines = [styled("No disagreement, but fewer than two engines have a proof.", "doubt")]
    return lines + cut * bool(result.stopped)


def _trial(trial: Trial) -> list[str]:
    rows = [("engine", "status", "value", "bound", "seconds", "proof" * bool(trial.runs[0].proof))]
    for run in trial.runs:
        value, bound = ("-" if v is None else number(v) for v in (run.value, run.bound))
        rows.append((run.engine, run.status, value, bound, f"{run.seconds:.3f}", run.proof or ""))
    origin = f", on `{trial.command}`" if trial.command else ""
    lines = [*heading(printable(f"Objective {trial.objective}{origin}")), *table(rows, (2, 3, 4))]
    return lines + _excuses([trial])


def _excuses(trials: Sequence[Trial]) -> list[str]:
    """Give the first reason that each engine had for not answering."""
    runs = [run for trial in reversed(trials) for run in trial.runs if run.status != "failed"]
    reasons = {run.engine: printable(run.message) for run in runs if run.message}
    return [line for name, text in reasons.items() for line in paragraph(text, f"  {name}: ")]


def _series(result: Comparison) -> list[str]:
    totals = result.totals
    rows = [
        (str(trial.seed), trial.objective, *map(_brief, trial.runs))
        for trial in result.trials[:_MOST_TRIALS]
    ]
    lines = ["", *table([("seed", "objective", *totals), *rows], right=[0])]
    if len(result.trials) > _MOST_TRIALS:
        lines += terminal.omitted(len(result.trials), _MOST_TRIALS)
    seen = [status for status in _STATUSES if any(status in own for own in totals.values())]
    rows = [
        (engine, *(f"{own.get(status, 0):,}" for status in seen), f"{own['seconds']:.2f}")
        for engine, own in totals.items()
    ]
    header = ("engine", *seen, "seconds")
    lines += [*heading("Totals"), *table([header, *rows], range(1, len(header)))]
    return lines + _excuses(result.trials) * (not result.disagreement)


def _brief(run: Run) -> str:
    """The optimum, or else the status."""
    if run.status != "optimal":
        return run.status
    text = number(run.value)
    return text if len(text) <= 10 else text[:7] + "..."
