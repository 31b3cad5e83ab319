"""Running an engine of a user's own, which may crash, hang or give a wrong answer."""

from __future__ import annotations

import pickle
import sys
from collections.abc import Iterable
from functools import lru_cache, partial
from typing import Any, Self, get_args

from cpplan.base.budget import Budget, OutOfTime
from cpplan.base.child import Child, ChildFailed
from cpplan.base.errors import EngineError, InputError
from cpplan.base.numbers import exact
from cpplan.base.result import Status
from cpplan.base.wording import did_you_mean
from cpplan.domain.plan import Plan
from cpplan.domain.problem import Problem, unchecked_problem
from cpplan.domain.rules import Rules
from cpplan.engines.interface import Outcome
from cpplan.engines.registry import ENGINES
from cpplan.measures.lookup import model_items
from cpplan.measures.objective import LowerBound, Objective
from cpplan.measures.requirement import Requirement
from cpplan.measures.user_defined import located, pickled
from cpplan.measures.user_engine import Answer, Engine, OwnEngineError
from cpplan.planning.goal import Goal, goal_of
from cpplan.planning.request import SolveRequest
from cpplan.planning.solve import find_best_plan
from cpplan.results.plan import Solution

#: An engine is killed this long after its time is up.
OVERRUN_SECONDS = 1.0


def engines_by_name(items: Iterable[object]) -> dict[str, Engine]:
    """Pick out the engines among the items. Each must have a name of its own."""
    found: dict[str, Engine] = {}
    for item in items:
        if isinstance(item, Engine) and (
            item.name in ENGINES or found.setdefault(item.name, item) != item
        ):
            raise InputError(f"two engines are called {item.name}", hint="Rename yours.")
    return found


def engine_name(given: object, own: Iterable[str]) -> str:
    """Return the name of a built-in engine or of one of the user's `own`, or raise InputError."""
    known = [*ENGINES, *own]
    name = given.name if isinstance(given, Engine) else given
    if isinstance(name, str) and name in known:
        return name
    if callable(given):
        raise InputError(f"{given!r} is no engine", hint="Put @cpplan.engine above the function.")
    hint = f"{did_you_mean(str(name), known)} The engines are: {', '.join(known)}."
    raise InputError(f"unknown engine {name}", hint=hint.strip())


def solve_with(
    engine: str | Engine, problem: Problem, request: SolveRequest, budget: Budget
) -> Solution:
    """Solve with an engine that is given, or that the request's model defines."""
    items = model_items(request.model)
    own = engines_by_name([*items, engine])
    with EngineRunner(own[engine_name(engine, own)]) as runner:
        return runner.solve(problem, request.replace(model=items), budget)


class EngineRunner:
    """Keeps one process for all calls of an engine, and starts another if that one is lost.

    A caller that is a disposable process itself does not need the engine `isolated`. After each
    call, `overran` says whether the engine had to be killed for not keeping its time limit.
    """

    def __init__(self, engine: Engine, isolated: bool = True) -> None:
        self.engine, self.overran = engine, False
        self._code = pickled(engine, f"the engine {engine.name}") if isolated else None
        self._claim = ""
        self._child: Child | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._child:
            self._child.close()
            self._child = None

    def start(self, budget: Budget) -> None:
        """Start the process and load the engine, so that a run's time does not count that."""
        if self._code and not self._child:
            self._child = Child(leads_a_group=True)
            self._call("load_engine", budget)

    def solve(self, problem: Problem, request: SolveRequest, budget: Budget) -> Solution:
        """Run the engine, and check its answer like any other. Raises OwnEngineError."""
        name, self.overran = self.engine.name, False
        if request.method or request.executor:
            raise InputError(f"the engine {name} takes no method and no executor")
        try:
            search = partial(self._search, problem)
            solution = find_best_plan(problem, request.replace(engine=name), budget, search)
        except OwnEngineError:
            raise
        except EngineError as error:
            raise OwnEngineError(f"{name} gave a wrong answer: {error}") from None
        notes = []
        if self.overran:
            notes.append(f"The engine {name} did not keep its time limit, and was killed.")
        if solution.status == self._claim == "optimal":
            notes.append(f"The plan is checked. That it is optimal is the word of {name}.")
        # A heuristic may end of its own accord, so no limit is blamed unless one has come.
        stopped = solution.stopped and budget.stopped
        return solution.replace(notes=(*solution.notes, *notes), stopped=stopped)

    def _search(
        self,
        problem: Problem,
        rules: Rules,
        objective: Objective,
        requirements: tuple[Requirement, ...],
        budget: Budget,
    ) -> Outcome:
        # The conditions are given as the engine must meet them, so it need not know of
        # `every_sequence`.
        conditions = [c.replace(formula=f) for c, f in zip(problem.conditions, rules.formulas)]
        if not rules.negated:
            problem = unchecked_problem(problem, conditions=tuple(conditions))
        question = problem, goal_of(rules.tasks, objective, requirements)
        if not self._code:
            answer = _ask(self.engine, *question, budget.remaining())
        else:
            try:
                self.start(budget)
                budget.check()
            except OutOfTime:
                return Outcome("unknown")
            try:
                sent = pickled(question, f"the objective {objective.text}")
                answer = self._call("run_engine", _Overtime(budget), sent, budget.remaining())
            except OutOfTime:
                self.overran = budget.stopped == "time"
                return Outcome("unknown")
        self._claim = answer.status
        arcs = None if answer.arcs is None else tuple(answer.arcs)
        return Outcome(answer.status, arcs, _lower_bound(answer.bound, objective))

    def _call(self, function: str, budget: Budget, *arguments: Any) -> Any:
        child = self._child
        assert child
        try:
            target = f"{__name__}:{function}"
            return child.call(target, self._code, *arguments, budget=budget, silent_seconds=1e9)
        except OutOfTime:
            self.__exit__()
            raise
        except ChildFailed as error:
            self.__exit__()
            raise OwnEngineError(f"{self.engine.name}: {error}") from None
        finally:
            # Standard output may hold JSON, so what the engine has printed goes beside it.
            sys.stderr.write(child.printed())


class _Overtime(Budget):
    """Is spent a little after another budget's time is up, but at once on Ctrl-C."""

    def __init__(self, budget: Budget) -> None:
        super().__init__(catch_interrupt=False)
        self._end, self._shared = budget._end + OVERRUN_SECONDS, budget._shared


@lru_cache(1)
def _loaded(code: bytes) -> Engine:
    engine: Engine = pickle.loads(code)
    return engine


def load_engine(code: bytes) -> None:
    _loaded(code)


def run_engine(code: bytes, question: bytes, seconds: float) -> Answer:
    problem, goal = pickle.loads(question)
    with Budget(seconds):  # so that what the engine asks of cpplan keeps the limit too
        return _ask(_loaded(code), problem, goal, seconds)


def _ask(engine: Engine, problem: Problem, goal: Goal, seconds: float) -> Answer:
    source = getattr(getattr(engine.function, "__code__", None), "co_filename", "")
    try:
        return _plain_answer(engine(problem, goal, seconds))
    except OutOfTime:
        return Answer("unknown", None, ())
    except NotImplementedError as error:
        reason = str(error) or "it is not implemented"
        raise InputError(f"the engine {engine.name} refuses: {reason}") from None
    except InputError as error:
        message = f"the engine {engine.name} refuses: {error.message}"
        raise InputError(message, hint=error.hint) from None
    except OwnEngineError as error:
        raise OwnEngineError(f"{engine.name} {error}") from None
    except (Exception, SystemExit) as error:
        place = located(error, source)
        where = f" at line {place.line} of {source}" if place.line else ""
        raise OwnEngineError(f"{engine.name} crashed{where}: {place.message}") from None


def _plain_answer(given: Any) -> Answer:
    """Turn whatever an engine returned into an answer of plain tuples, names and numbers."""
    if given is None:
        return Answer("unknown", None, ())
    if not isinstance(given, Answer | Solution):
        given = Answer("feasible", given)
    status, arcs = given.status, given.arcs.arcs if isinstance(given.arcs, Plan) else given.arcs
    if status not in get_args(Status):
        statuses = ", ".join(get_args(Status))
        raise OwnEngineError(f"gave the status {status!r}, which is none of {statuses}")
    if (arcs is None) == (status in ("optimal", "feasible")):
        raise OwnEngineError(f"said {status} and gave {'no' if arcs is None else 'some'} arcs")
    if arcs is not None:
        arcs = list(arcs) if isinstance(arcs, Iterable) and not isinstance(arcs, str) else [arcs]
        for arc in arcs:
            is_pair = isinstance(arc, tuple | list) and len(arc) == 2
            if not (is_pair and isinstance(arc[0], str) and isinstance(arc[1], str)):
                shown = f"{arc!r:.60}"
                raise OwnEngineError(f"gave {shown} where an arc, a pair of task names, is due")
        arcs = tuple([(str(first), str(then)) for first, then in arcs])
    bounds = given.bound if isinstance(given.bound, tuple | list) else [given.bound]
    try:
        return Answer(status, arcs, tuple([b if b is None else exact(b) for b in bounds]))
    except ValueError as error:
        raise OwnEngineError(f"gave a bad bound: {error}") from None


def _lower_bound(bound: LowerBound, objective: Objective) -> LowerBound:
    """Turn a bound on the value into one on the cost, in which a maximised measure is negated."""
    padded = [*bound, *[None] * len(objective.levels)]
    return tuple([-b if b and level.flipped else b for b, level in zip(padded, objective.levels)])
