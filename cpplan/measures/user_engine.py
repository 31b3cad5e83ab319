"""An engine of a user's own, and what it answers."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from cpplan.base.errors import EngineError, InputError
from cpplan.base.record import Record
from cpplan.base.result import Status
from cpplan.domain.formula import Arc


class OwnEngineError(EngineError):
    """A user's engine crashed, or its answer failed the checker. The fault is not cpplan's."""


class Answer(Record):
    """What an engine of your own returns. cpplan checks it before anyone sees it.

    Parameters
    ----------
    status : {"optimal", "feasible", "infeasible", "unknown"}
        Say "optimal" or "infeasible" only with a proof.
    arcs : iterable of (str, str), optional
        The plan, which "optimal" and "feasible" need.
    bound : number or tuple, optional
        A value of the objective that no plan betters. A ranked list has one for each level.

    Examples
    --------
    >>> import cpplan
    >>> cpplan.Answer("feasible", [("a", "c")], bound=1).status
    'feasible'
    """

    status: Status
    arcs: Iterable[Arc] | None = None
    bound: Any = None


class Engine(Record):
    """An engine of your own. Make one with `cpplan.engine`.

    Calling it calls its function in this process, with no checks, which suits a debugger.

    Parameters
    ----------
    name : str
        What flags and results call it.
    function : callable
        Takes a `Problem`, a `Goal` and the seconds left, and returns an `Answer`.

    Examples
    --------
    >>> import cpplan
    >>> cpplan.Engine("idle", lambda problem, objective, seconds: cpplan.Answer("unknown"))
    <Engine idle>
    """

    name: str
    function: Callable[..., Any]

    def __call__(self, problem: Any, objective: Any, seconds: float) -> Any:
        return self.function(problem, objective, seconds)

    def __repr__(self) -> str:
        return f"<Engine {self.name}>"


def engine(function: Callable[..., Any], /) -> Engine:
    """Make an engine of a function, for `solve`, `compare` and `experiment`. Use it as a decorator.

    The engine runs in a process of its own, so a crash or a hang does no harm. It refuses a
    problem or an objective by raising `InputError` or `NotImplementedError`.

    Parameters
    ----------
    function : callable
        Takes the `Problem`, the objective as a `Goal`, and the seconds left, which are infinite
        without a time limit. It returns an `Answer` or a `Solution`. Arcs or a `Plan` stand for
        a "feasible" answer, and None for "unknown".

    Returns
    -------
    Engine
        Named after the function.

    Raises
    ------
    InputError
        If it is given no function.

    Examples
    --------
    >>> import cpplan
    >>> @cpplan.engine
    ... def first_plan(problem, objective, seconds):
    ...     return next(cpplan.plans(problem, time_limit=seconds), None)
    >>> cpplan.solve(cpplan.parse("a -> b\\na or b -> c"), engine=first_plan).value
    2
    """
    if not callable(function):
        hint = (
            "Put @cpplan.engine above a function of a problem, an objective and the seconds left."
        )
        raise InputError(f"{function!r} is no function", hint=hint)
    name = getattr(function, "__name__", "")
    return Engine(name if name.isidentifier() else "own", function)
