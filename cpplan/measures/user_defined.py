"""Measures of one's own: a function of a plan, or an expression over the solver model."""

from __future__ import annotations

import os
import pickle
import sys
import traceback
from collections.abc import Callable, Sequence
from functools import partial
from types import ModuleType
from typing import Any, overload

from cpplan.base.budget import OutOfMemory, OutOfTime
from cpplan.base.errors import InputError, LimitError
from cpplan.base.files import read_bytes, source_name
from cpplan.base.numbers import Number, exact
from cpplan.base.record import Record
from cpplan.domain.formula import Arc
from cpplan.domain.plan import Plan
from cpplan.measures.expression import ChosenModel, Model
from cpplan.measures.linear import as_term
from cpplan.measures.measure import FALLS, RISES, VARIES, Measure
from cpplan.measures.user_engine import Engine


@overload
def measure(function: Callable[[Plan], Any], /) -> Measure: ...
@overload
def measure(
    *, regular: bool = False, maximise: bool = False
) -> Callable[[Callable[[Plan], Any]], Measure]: ...
def measure(function: Any = None, /, *, regular: bool = False, maximise: bool = False) -> Any:
    """Make a measure of a function from a `Plan` to a number. Use it as a decorator.

    Parameters
    ----------
    function : callable, optional
        Takes a `Plan` and returns a number.
    regular : bool
        Say True if an added arc can never make it better. The search then prunes, and also calls
        the function on parts of plans. Otherwise it must try every plan.
    maximise : bool
        Whether the bare name, as an objective, asks for the largest value.

    Returns
    -------
    Measure
        Named after the function. Without a function, a decorator that makes one.

    Raises
    ------
    InputError
        If it is given no function. A search raises one too if the function fails or gives no
        number.

    Examples
    --------
    >>> import cpplan
    >>> @cpplan.measure(regular=True)
    ... def stages(plan):
    ...     return len(plan.stages)
    >>> cpplan.solve(cpplan.parse("a -> b\\nb or a -> c"), objective=stages).value
    2
    """
    if function is None:
        return partial(_made, _OfPlan, regular, maximise)
    return _made(_OfPlan, regular, maximise, function)


@overload
def expression(function: Callable[[Model], Any], /) -> Measure: ...
@overload
def expression(
    *, regular: bool = False, maximise: bool = False
) -> Callable[[Callable[[Model], Any]], Measure]: ...
def expression(function: Any = None, /, *, regular: bool = False, maximise: bool = False) -> Any:
    """Make a measure of a function from a `Model` to a sum of its terms. Use it as a decorator.

    CP-SAT optimises it directly.

    Parameters
    ----------
    function : callable, optional
        Takes a `Model` and returns a sum of its terms.
    regular : bool
        Say True if an added arc can never make it better. That helps the other engines.
    maximise : bool
        Whether the bare name, as an objective, asks for the largest value.

    Returns
    -------
    Measure
        Named after the function. Without a function, a decorator that makes one.

    Raises
    ------
    InputError
        If it is given no function. A search raises one too if the function fails or gives no
        number.

    Examples
    --------
    >>> import cpplan
    >>> @cpplan.expression
    ... def waiting(model):
    ...     return sum(model.start(name) for name in model.tasks)
    >>> cpplan.solve(cpplan.parse("a -> b\\nb or a -> c"), objective=waiting).value
    2
    """
    if function is None:
        return partial(_made, _OfModel, regular, maximise)
    return _made(_OfModel, regular, maximise, function)


class _UsersCode(Record):
    """Calls a user's function, and turns what goes wrong there into an InputError."""

    function: Callable[[Any], Any]
    candidates: tuple[Arc, ...] | None = None

    def call(self, argument: Any, convert: Callable[[Any], Any]) -> Any:
        code = getattr(self.function, "__code__", None)
        source = code.co_filename if code else ""
        try:
            result = self.function(argument)
        except (OutOfTime, OutOfMemory, LimitError):
            raise
        except (Exception, SystemExit) as error:
            raise located(error, source) from error
        try:
            return convert(result)
        except ValueError as error:
            message = f"{_name(self.function)} must return a number: {error}"
            raise InputError(message, source=source, line=code and code.co_firstlineno) from None

    def __reduce__(self) -> tuple[Any, ...]:
        # The function's name now means its Measure, so plain pickle would not find it.
        import cloudpickle

        return _unpickled, (type(self), cloudpickle.dumps(self.function), self.candidates)


def _unpickled(kind: type[_UsersCode], function: bytes, candidates: Any) -> _UsersCode:
    return kind(pickle.loads(function), candidates)


class _OfPlan(_UsersCode):
    def __call__(self, plan: Plan) -> Number:
        value: Number = self.call(plan, exact)
        return value


class _OfModel(_UsersCode):
    def __call__(self, plan: Plan) -> Number:
        return exact(self.state(ChosenModel(plan, plan.arcs)).constant)

    def state(self, model: Model) -> Any:
        # A piece or subproblem has fewer candidates, but the expression must stay the same.
        if self.candidates is not None:
            model.candidates = self.candidates
        return self.call(model, as_term)


def _name(function: Any) -> str:
    name = getattr(function, "__name__", "")
    return name if name.isidentifier() else "own"


def _made(kind: type[_OfPlan | _OfModel], regular: bool, maximise: bool, function: Any) -> Measure:
    if not callable(function):
        hint = "Give a measure's name, or a function of a plan."
        raise InputError(f"{function!r} is no measure", hint=hint)
    trend = VARIES if not regular else FALLS if maximise else RISES
    code = kind(function)
    statement = code.state if isinstance(code, _OfModel) else None
    return Measure(_name(function), code, maximise, trend, statement)


def bound_to(given: Any, candidates: tuple[Arc, ...] | None) -> Measure:
    """A user's measure or plain function, ready for the problem with these candidates."""
    found: Measure = given if isinstance(given, Measure) else measure(given)
    if not isinstance(found.function, _OfModel):
        return found
    code = found.function.replace(candidates=candidates)
    return found.replace(function=code, statement=code.state)


def load_model(model: Any) -> tuple[Measure | Engine, ...]:
    """The measures and engines that a Python file defines, or those that are given."""
    if not isinstance(model, str | os.PathLike):
        listed = model if isinstance(model, Sequence) else [model]
        return tuple(one if isinstance(one, Measure | Engine) else measure(one) for one in listed)
    source, code = source_name(model), read_bytes(model)
    module = ModuleType("cpplan_model")
    module.__file__ = source
    sys.modules[module.__name__] = module  # dataclasses look their module up
    try:
        exec(compile(code, source, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise located(error, source) from error
    finally:
        del sys.modules[module.__name__]
    found = {id(one): one for one in vars(module).values() if isinstance(one, Measure | Engine)}
    if not found:
        hint = "Put @cpplan.measure, @cpplan.expression or @cpplan.engine above a function."
        raise InputError("this file defines no measure and no engine", source=source, hint=hint)
    return tuple(found.values())


def pickled(thing: object, what: str) -> bytes:
    """Pack a user's functions, with all that they refer to, for another process."""
    import cloudpickle

    try:
        return bytes(cloudpickle.dumps(thing))
    except Exception as error:
        hint = (
            "It refers to something like an open file or a solver. Make that inside the function."
        )
        raise InputError(f"{what} cannot be sent to another process: {error}", hint=hint) from None


def located(error: BaseException, source: str) -> InputError:
    """The error at the last line of the user's file that it passed through."""
    if isinstance(error, SyntaxError):
        return InputError(
            f"{type(error).__name__}: {error.msg}",
            source=source,
            line=error.lineno,
            column=error.offset,
            excerpt=(error.text or "").rstrip(),
        )
    frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == source]
    own = isinstance(error, InputError)
    return InputError(
        error.message if isinstance(error, InputError) else f"{type(error).__name__}: {error}",
        source=source,
        line=frames[-1].lineno if frames else None,
        excerpt=(frames[-1].line or "") if frames else "",
        hint=getattr(error, "hint", "") if own else "",
    )
