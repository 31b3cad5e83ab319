"""`explain`: why a line does not fit, or what holds a task in its place."""

from __future__ import annotations

from typing import Any, Unpack

from cpplan.api.product.shop import tasks_of
from cpplan.base.budget import Budget, OutOfTime
from cpplan.base.errors import InputError
from cpplan.base.wording import option
from cpplan.domain.line.settings import LineSettings
from cpplan.domain.line.terms import LineTerms
from cpplan.domain.line_options import Amount, RuleOptions
from cpplan.domain.problem import Problem
from cpplan.formats.answers.line_reader import LineLike, SettingsLike, asked_settings, read_line
from cpplan.formats.line_terms.terms import read_terms
from cpplan.results.notes import with_notes
from cpplan.results.plant.what_if import Explanation
from cpplan.shop.lines.given.judge import judge_line
from cpplan.shop.what_if.explain import explain_fit
from cpplan.shop.what_if.held import explain_place


@with_notes
def explain(
    problem: Problem,
    *,
    settings: SettingsLike = None,
    cycle: Amount | None = None,
    stations: int | None = None,
    line: LineLike | None = None,
    task: str | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    **options: Unpack[RuleOptions],
) -> Explanation:
    """Say whether a line fits a cycle time and a number of stations, and if not, what would do it.

    With `line` and `task`, say instead what keeps that task from each other station.

    Parameters
    ----------
    problem : Problem
        The tasks, conditions and rules. The tasks of a product are its parts.
    settings : LineSettings, Line or path, optional
        As for `balance`.
    cycle : number or str, optional
        The cycle time. Without this or a demand, it is the problem's own.
    stations : int, optional
        The most stations, or with `parallel` workers. Without this, it is the problem's own.
    line : Line, list of lists of tasks, mapping of task to station, or path, optional
        The line on which `task` stands.
    task : str, optional
        The task to ask about.
    time_limit : float, optional
        The most seconds to take. Without it, the search for a line goes on until it is decided,
        and the conflict and the remedies then get 20 seconds.
    threads : int, optional
        The most threads to use; by default, one for each core.
    seed : int
        The seed of the random choices.
    **options
        The other fields of `LineSettings`, as keywords.

    Returns
    -------
    Explanation
        A line that fits, or the reason, the conflict and the remedies. With `task`, its `moves`.

    Raises
    ------
    InputError
        As `balance` does, or if the cycle time, the stations, the line or the task is missing.

    Examples
    --------
    >>> import cpplan
    >>> problem = cpplan.parse("task a time=1\\ntask b time=2\\ntask c time=1\\na -> b\\nb -> c")
    >>> why = explain(problem, cycle=2, stations=2)
    >>> [(remedy.kind, remedy.value) for remedy in why.remedies]
    [('cycle', 3), ('shorten', 1), ('drop', 1)]
    """
    if (line is None) != (task is None):
        hint = f"Give both. To judge a whole line, use `verify` with {option('line')}."
        raise InputError(f"{option('line')} and {option('task')} go together", hint=hint)
    keywords: dict[str, Any] = {**options, "cycle": cycle, "stations": stations}
    asked = asked_settings(settings, keywords)
    with Budget(time_limit, threads=threads, seed=seed) as budget:
        product, problem = problem, tasks_of(problem)
        if line is None or task is None:
            found = explain_fit(problem, _both_limits(problem, asked), budget)
        else:
            found = _on_task(problem, asked, line, task, budget)
    own = [note for note in problem.notes if note not in (*found.notes, *product.notes)]
    return found.replace(notes=(*found.notes, *own))


def _both_limits(problem: Problem, asked: LineSettings) -> LineTerms:
    terms = read_terms(problem, asked, "explain")
    terms = terms if terms.cycle else terms.with_settings(cycle=problem.cycle or None)
    terms = terms.with_settings(stations=terms.stations or problem.stations)
    if terms.staff and not terms.stations:
        note = f"one station is allowed for each worker present; see {option('stations')}"
        terms = terms.with_settings(stations=len(terms.staff)).noting(note)
    if not (terms.cycle and terms.stations):
        takt = f"{option('cycle')}, or {option('demand')} and {option('available')}"
        lacking = "number of stations" if terms.cycle else "cycle time"
        hint = (
            f"Give {option('stations')} and {takt}. `balance` needs only one, and finds the other."
        )
        raise InputError(f"there is no {lacking}", source=problem.source, hint=hint)
    return terms


def _on_task(
    problem: Problem, asked: LineSettings, line: LineLike, task: str, budget: Budget
) -> Explanation:
    line = [list(own) for own in line] if hasattr(line, "__next__") else line  # type: ignore[union-attr]
    try:
        terms, now = judge_line(problem, line, asked, "explain")
    except OutOfTime:
        return Explanation("unknown", asked, task=task, stopped=budget.cause())
    given = read_line(problem, line)
    return explain_place(problem, terms, given, now, problem.task(str(task)).name, budget)
