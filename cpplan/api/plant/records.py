"""`learn` and `ask`: conditions from a plant's records, and the questions that loosen them."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any, Unpack

from cpplan.api.balance import balancing_terms
from cpplan.api.product.shop import tasks_of
from cpplan.base.amounts import check_count
from cpplan.base.budget import Budget, OutOfTime
from cpplan.base.files import PathLike, extension
from cpplan.base.notes import OVERRULE_CYCLE, refuse_warnings, without_cycle_notes
from cpplan.base.numbers import spell_rounded
from cpplan.base.stack import deep_stack
from cpplan.base.wording import counted, option
from cpplan.domain.formula import Arc
from cpplan.domain.line.evidence import ASSUMED
from cpplan.domain.line.settings import LineSettings
from cpplan.domain.line_options import Amount, RuleOptions
from cpplan.domain.problem import Problem, require_problem, unchecked_problem
from cpplan.formats.answers.line_reader import SettingsLike, asked_settings
from cpplan.formats.convert import check_convertible, convert
from cpplan.formats.records.answers import (
    AnswersLike,
    check_answers_path,
    read_answers,
    write_answers,
)
from cpplan.formats.records.reader import RecordLike, notes_beside_records, read_records
from cpplan.formats.registry import FORMATS
from cpplan.results.notes import for_this_call
from cpplan.results.plant.records import Learned, Questions
from cpplan.shop.questions.ask import ask_round
from cpplan.shop.records.knowledge import Knowledge
from cpplan.shop.records.learn import learned_from

#: What `learn` adds in any case may go on for so many seconds after the time limit.
_GRACE_SECONDS = 0.5


class RecordsStopped(OutOfTime, TimeoutError):
    """A limit came before there were any conditions to give."""


@deep_stack
def learn(
    problem: Problem,
    records: Iterable[RecordLike] | PathLike,
    *,
    answers: AnswersLike = None,
    alternatives: bool = False,
    output: PathLike | None = None,
    time_limit: float | None = None,
) -> Learned:
    """Find conditions that are safe to assume, from orders of work that are known to have worked.

    A task is taken to precede another if it does so in every record that has both, unless the
    answers free the pair. If the true conditions are plain arcs, every line that follows is safe.

    Parameters
    ----------
    problem : Problem
        The tasks, with any conditions that are known. Those labelled "assumed" are learned anew.
    records : list, or path
        Each is a `Line`, a `Sequence`, a list of tasks, a list of stations, or the path of a line
        or a sequence. It may lack some tasks.
    answers : path, list of paths, or mapping of (str, str) to bool, optional
        Tables with the columns `before`, `after` and `needed`, or for each pair whether the first
        task must come before the second.
    alternatives : bool
        The true conditions may be like `a or b -> c`. A task may then start only when all that came
        before it in some one record is done, and no answer frees a pair.
    output : str or path, optional
        A file for the new problem, in any format of `convert`.
    time_limit : float, optional
        The most seconds to take.

    Returns
    -------
    Learned
        The new problem and its arcs. Its warnings name each contradiction and each gap.

    Raises
    ------
    InputError
        If a file cannot be used, or no sequence meets the conditions and the answers.
    TimeoutError
        If the time limit comes first.

    Examples
    --------
    >>> import cpplan
    >>> tasks = cpplan.parse("tasks a, b, c")
    >>> learn(tasks, [["a", "b", "c"]]).arcs
    (('a', 'b'), ('b', 'c'))
    >>> learn(tasks, [["a", "b", "c"]], answers={("b", "c"): False}).arcs
    (('a', 'b'), ('a', 'c'))
    """
    records, answers = _listed(records), _listed(answers)
    if output is not None:
        check_convertible(output, [require_problem(problem).source, *_paths(records, answers)])
    with Budget(time_limit) as budget:
        learned = _learned(problem, records, answers, alternatives, budget)[1]
    notes = [*learned.notes, _assumption(alternatives)]
    if output is not None:
        notes += [n for n in convert(learned.problem, output).notes if n not in problem.notes]
        if not FORMATS[extension(output)].lossless:
            notes.append("this format cannot mark the assumed arcs; .xlsx, .csv and .cpplan can")
    return learned.replace(notes=tuple(dict.fromkeys(notes)))


@deep_stack
def ask(
    problem: Problem,
    records: Iterable[RecordLike] | PathLike,
    *,
    answers: AnswersLike = None,
    limit: int = 10,
    skip: Iterable[Arc] = (),
    alternatives: bool = False,
    output: PathLike | None = None,
    settings: SettingsLike = None,
    cycle: Amount | None = None,
    stations: int | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
    **options: Unpack[RuleOptions],
) -> Questions:
    """Find the best line that is safe now, and the questions that may lead to a better one.

    Parameters
    ----------
    problem, records, answers
        As for `learn`.
    limit : int
        The most questions to ask.
    skip : iterable of (str, str)
        Pairs that no one can answer. They are not asked, and keep their order.
    alternatives : bool
        As for `learn`. There is then a safe line and a bound, but no question.
    output : str or path, optional
        A .xlsx, .csv or .tsv file for the answers so far and the new questions, to fill in.
    settings, cycle, stations
        As for `balance`.
    time_limit : float, optional
        The most seconds to take. Without it, each search does a bounded amount of work.
    threads : int, optional
        The most threads to use; by default, one for each core.
    seed : int
        The seed of the random choices.
    **options
        The other fields of `LineSettings`, as keywords.

    Returns
    -------
    Questions
        The safe line, the bound that no answers can beat, and the questions.

    Raises
    ------
    InputError
        As `learn` and `balance` do, or if `output` holds answers that would be lost.
    TimeoutError
        If the time limit comes before the records are read.

    Examples
    --------
    >>> import cpplan
    >>> tasks = cpplan.parse("task a time=2\\ntask b time=2\\ntasks c, d")
    >>> records = [["a", "b", "c", "d"]]
    >>> [(each.before, each.after) for each in ask(tasks, records, stations=2).questions]
    [('b', 'c')]
    >>> ask(tasks, records, stations=2, answers={("b", "c"): False}).value
    3
    """
    check_count(limit, option("limit"), least=0)
    records, answers = _listed(records), _listed(answers)
    keywords: dict[str, Any] = {**options, "cycle": cycle, "stations": stations}
    asked = asked_settings(settings, keywords)
    problem = for_this_call(problem, {"settings": asked})
    with Budget(time_limit, threads=threads, seed=seed) as budget:
        known, learned = _learned(problem, records, answers, alternatives, budget)
        if output is not None:
            inputs = _paths(records, answers, settings, asked.staff)
            check_answers_path(known.problem, output, inputs, known.answers)
        skipped = {pair[:2] for pair in read_answers(known.problem, dict.fromkeys(skip))}
        terms = balancing_terms(learned.problem, [LineSettings(**keywords), asked])
        result = ask_round(known, learned.problem, terms, limit, skipped)
    notes: Iterable[str] = [*result.notes, *result.line.notes, *learned.notes]
    if any(keywords.get(keyword) is not None for keyword in OVERRULE_CYCLE):
        notes = without_cycle_notes(notes)
    notes = tuple(dict.fromkeys([*notes, _assumption(alternatives)]))
    if problem.strict:
        refuse_warnings(notes)
    if output is not None:
        write_answers(known.problem, known.answers, _gains(result), output)
    return result.replace(safe=learned.safe, notes=notes)


def _learned(
    problem: Problem, records: Any, answers: AnswersLike, alternatives: bool, budget: Budget
) -> tuple[Knowledge, Learned]:
    tasks = tasks_of(require_problem(problem))
    own = tuple([each for each in tasks.conditions if each.label != ASSUMED])
    try:
        with budget.grace(_GRACE_SECONDS) as early:
            read = read_records(tasks, records)
            notes = notes_beside_records(tasks, [record.source for record in read])
            if old := len(tasks.conditions) - len(own):
                notes.append(f"the file's {counted(old, 'assumed condition')}: learned anew")
            tasks = unchecked_problem(tasks, conditions=own, notes=tuple(notes))
            known = Knowledge(tasks, read, read_answers(tasks, answers), alternatives, early)
            learned = learned_from(known)
    except OutOfTime:
        cause = "Ctrl-C" if budget.stopped == "interrupt" else "the time limit"
        raise RecordsStopped(f"{cause} came before the records were compared") from None
    if problem.strict:
        refuse_warnings(learned.notes)
    known.budget = budget
    return known, learned.replace(notes=(*learned.notes, *notes))


def _assumption(alternatives: bool) -> str:
    if alternatives:
        return (
            "it is assumed that a task needs only certain tasks, or one of several sets, before it"
        )
    return (
        "it is assumed that the true conditions are plain arcs. If a task may need only one of "
        f"several others before it, a line may not be safe; then give {option('alternatives')}"
    )


def _listed(given: Any) -> Any:
    """An iterator would be used up by the first of two readings."""
    return list(given) if hasattr(given, "__next__") else given


def _paths(*arguments: Any) -> list[PathLike]:
    listed = [
        each for own in arguments for each in (own if isinstance(own, list | tuple) else [own])
    ]
    return [each for each in listed if isinstance(each, str | os.PathLike)]


def _gains(result: Questions) -> dict[Arc, str]:
    unit = {"cycle": "a cycle time of {}", "stations": "{} stations", "workers": "{} workers"}
    gains = {}
    for each in result.questions:
        value = unit[result.line.objective].format(spell_rounded(each.value or 0))
        others = f", with {counted(each.needs - 1, 'other answer')}" * (each.needs > 1)
        gains[each.before, each.after] = "a safe line" if each.value is None else value + others
    return gains
