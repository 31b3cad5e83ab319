"""The answers of `learn` and `ask`."""

from __future__ import annotations

from typing import Any

from cpplan.base.numbers import Number
from cpplan.base.record import Record, fields_of
from cpplan.base.result import Result, Status
from cpplan.domain.formula import Arc
from cpplan.domain.problem import Problem
from cpplan.results.line import Line


class Learned(Result):
    """The conditions that `learn` found in a plant's records.

    Parameters
    ----------
    problem : Problem
        The tasks with their own conditions and the new ones. A condition from the records has the
        label "assumed", and one from an answer the label "confirmed".
    arcs : tuple of (str, str)
        The transitive reduction of what that problem orders outright.
    assumed : tuple of (str, str)
        Those of the arcs that rest on the records alone.
    unordered : int
        The number of pairs of tasks that the arcs leave in either order.
    safe : bool
        Whether the records vouch for every line of the problem, if the true conditions are of the
        kind that `alternatives` says. If not, the warnings say why.
    alternatives : bool
        Whether the true conditions may have alternatives, or are taken to be plain arcs.
    records : tuple of str
        The records' files, or their numbers.
    notes : tuple of str
        What was assumed or ignored.

    Examples
    --------
    >>> import cpplan
    >>> learned = cpplan.learn(cpplan.parse("tasks a, b, c"), ["a b c".split(), "b a c".split()])
    >>> learned.arcs, learned.unordered, learned.safe
    ((('a', 'c'), ('b', 'c')), 1, True)
    """

    problem: Problem
    arcs: tuple[Arc, ...]
    assumed: tuple[Arc, ...]
    unordered: int
    safe: bool
    alternatives: bool
    records: tuple[str, ...]

    def _json_fields(self) -> dict[str, Any]:
        names = ("arcs", "assumed", "unordered", "safe", "alternatives", "records")
        sizes = {"tasks": len(self.problem.tasks), "conditions": len(self.problem.conditions)}
        return {**sizes, **{name: getattr(self, name) for name in names}}


class Question(Record):
    """Must one task come before another? The records say so, but it may be only a habit.

    Parameters
    ----------
    before, after : str
        The two tasks, in the order of the records.
    text : str
        The question with the tasks' titles. A yes says that the order is needed.
    value : number or None
        The value of a checked line that reverses the two. It is None for a question that is asked
        only because the records contradict each other or the conditions.
    gain : number or None
        How much better that line is than the safe one. It is None if either is missing.
    needs : int
        The number of questions, with this one, whose orders that line needs to be free.

    Examples
    --------
    >>> import cpplan
    >>> tasks = cpplan.parse("task a time=2\\ntask b time=2\\ntasks c, d")
    >>> question = cpplan.ask(tasks, ["a b c d".split()], stations=2).questions[0]
    >>> question.text, question.gain
    ('Must b be done before c?', 1)
    """

    before: str
    after: str
    text: str
    value: Number | None = None
    gain: Number | None = None
    needs: int = 1


class Questions(Result):
    """The best line that is safe now, and the questions that may lead to a better one.

    Parameters
    ----------
    line : Line
        The best line found that keeps every assumed order. If there is none, it says why.
    bound : number or None
        No answers can lead to a smaller value. It is None if they can lead to no line at all.
    questions : tuple of Question
        The questions, best first.
    open_pairs : int
        The number of pairs of tasks whose order is still only assumed.
    safe : bool
        Whether the records vouch for the line. If not, the warnings say why.
    stopped : {"time", "interrupt"}, optional
        What cut the search for questions short.
    notes : tuple of str
        What was assumed or ignored.

    Examples
    --------
    >>> import cpplan
    >>> tasks = cpplan.parse("task a time=2\\ntask b time=2\\ntasks c, d")
    >>> asked = cpplan.ask(tasks, ["a b c d".split()], stations=2)
    >>> asked.value, asked.bound, len(asked.questions)
    (4, 3, 1)
    """

    line: Line
    bound: Number | None
    questions: tuple[Question, ...] = ()
    open_pairs: int = 0
    safe: bool = True
    stopped: str | None = None

    @property
    def status(self) -> Status:
        """That of `line`: "optimal" means that no line that is safe now is better."""
        return self.line.status

    @property
    def value(self) -> Number | None:
        """The value of `line`."""
        return self.line.value

    @property
    def stations(self) -> tuple[tuple[str, ...], ...]:
        """The tasks at each station of `line`."""
        return self.line.stations

    def _json_fields(self) -> dict[str, Any]:
        own = {name: getattr(self, name) for name in ("bound", "open_pairs", "safe", "stopped")}
        questions = list(map(fields_of, self.questions))
        return {**self.line.to_json(), **own, "safe_bound": self.line.bound, "questions": questions}
