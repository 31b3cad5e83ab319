"""The engines side by side: differential testing on one problem or on random ones."""

from __future__ import annotations

import math
import os
from collections.abc import Collection, Mapping, Sequence
from contextlib import ExitStack
from importlib import import_module
from itertools import permutations
from time import perf_counter
from typing import Any

from cpplan.base.budget import Budget, OutOfMemory, OutOfTime
from cpplan.base.errors import InputError, require_list
from cpplan.base.files import PathLike
from cpplan.base.numbers import Number, spell_number
from cpplan.base.wording import option
from cpplan.domain.method import Method, given
from cpplan.domain.problem import Problem, require_conditions
from cpplan.domain.rules import rules_of
from cpplan.engines.registry import ENGINES
from cpplan.formats.language.writer import write_language
from cpplan.generators.generate import command_of, generate
from cpplan.lab.counterexample import smallest
from cpplan.measures.lookup import ModelLike, RequireLike, model_items, own_measures
from cpplan.measures.objective import ObjectiveLike
from cpplan.measures.registry import MEASURES
from cpplan.measures.user_engine import Engine, OwnEngineError
from cpplan.measures.variation import RUNS, SPREAD, variation_of
from cpplan.planning.own_engine import EngineRunner, engine_name, engines_by_name
from cpplan.planning.request import SolveRequest, Ties, require_ties
from cpplan.planning.requirements import NO_BEST, settled
from cpplan.planning.solve import find_best_plan
from cpplan.proofs.comparing import with_proofs
from cpplan.proofs.folder import require_writable
from cpplan.proofs.proving import Question, may_hide_measures
from cpplan.results.lab import Comparison, Run, Trial
from cpplan.results.notes import with_notes
from cpplan.results.plan import Solution
from cpplan.views.text.terminal import number

#: What random problems are solved for, in turn, when no objective is given.
ROTATION = (
    *MEASURES,
    *("tas - 2*width", "makespan,arcs", "2*arcs - pairs", "arcs,pairs", "10*arcs + pairs"),
    "arcs,makespan",
)
#: The seconds for a run where no limit is given, and its engine might never end.
RUN_SECONDS = 10
#: Imported before the clock starts, since that takes longer than most solves.
_LIBRARIES = {"sat": "cpplan.solvers.sat", "cpsat": "ortools.sat.python.cp_model"}


@with_notes
def compare(
    problem: Problem | None = None,
    *,
    random: int | None = None,
    size: int | None = None,
    objective: ObjectiveLike | None = None,
    require: RequireLike = (),
    engines: Sequence[str | Engine] | None = None,
    model: ModelLike = None,
    every_sequence: bool = False,
    method: Method | None = None,
    ties: Ties = "any",
    runs: int = RUNS,
    spread: Number | float = SPREAD,
    breakdown: Number | float = 0,
    repair: Number | float | None = None,
    run_limit: float | None = None,
    proof: PathLike | None = None,
    time_limit: float | None = None,
    threads: int | None = None,
    seed: int = 0,
) -> Comparison:
    """Solve a problem, or many random ones, with each engine, and see whether they agree.

    Engines disagree if their answers cannot all be right, or if one crashes, hangs or gives a plan
    that fails the checker. One that refuses the objective or runs out of time does not disagree,
    but a problem counts as compared only if two engines answered it.

    Parameters
    ----------
    problem : Problem, optional
        The tasks and conditions.
    random : int, optional
        In place of a problem, so many random ones, from `seed` on.
    size : int, optional
        The tasks of each random problem, 6 if absent. With a size, three problems in four have a
        plan built in, since few large ones would have any by chance.
    objective : str, Measure or list of those, optional
        As for `solve`. Without it or a measure in `model`, random problems take the built-in ones
        in turn.
    require : str or list of str
        As for `solve`.
    engines : list of str or Engine, optional
        Two or more. The default is all, with those of `model`.
    model : path, Measure, Engine or list of those, optional
        Your own measures and engines, or a Python file that defines some, to be used by name.
    every_sequence : bool
        Allow only plans whose every following sequence is feasible. That matters only with `not`,
        `||` or `if`.
    method : Method, optional
        The settings of the graph engine.
    ties : {"any", "best"}
        Whether each engine's ties are broken, as in `solve`.
    runs, spread, breakdown, repair : number
        The random times of `mean_makespan` and `p95_makespan`, as `simulate` takes them.
    run_limit : float, optional
        The most seconds for each engine on each problem. With neither limit, it is 10 for random
        problems and for an engine of your own.
    proof : path, optional
        A folder in which each engine's claim is proved, in a folder of the engine's name, or for a
        random problem in `seed-N/NAME`. A false claim is a disagreement that names its engine.
    time_limit : float, optional
        The most seconds to take. At the limit, or on Ctrl-C, what is known so far comes back.
    threads : int, optional
        The most threads to use. The default is one a core.
    seed : int
        Fixes every random choice.

    Returns
    -------
    Comparison
        Each engine's answer, and on a disagreement the smallest file that shows it.

    Raises
    ------
    InputError
        Unless just one of `problem` and `random` is given; for a product; or if every engine
        refuses the objective.

    Examples
    --------
    >>> import cpplan
    >>> cpplan.compare(cpplan.read("example:front-wheel"), engines=["sat", "graph"]).agree
    True
    """
    _check(problem, random, size, run_limit)
    if proof is not None:
        require_writable(proof)
    items = model_items(model)
    own = engines_by_name([*items, *(engines if isinstance(engines, list | tuple) else ())])
    names = _engine_names(engines, own)
    shared = SolveRequest(
        model=items,
        every_sequence=every_sequence,
        ties=require_ties(ties),
        variation=variation_of(runs, spread, breakdown, repair, seed),
        require=[require] if isinstance(require, str) else require_list("require", require),
    )
    limits = dict.fromkeys(names, run_limit)
    if run_limit is None and time_limit is None:
        limits |= {name: RUN_SECONDS for name in names if random or name in own}
    rotating = problem is None and objective is None and not own_measures(items)
    with Budget(time_limit, threads=threads, seed=seed) as budget, ExitStack() as stack:
        for name in _LIBRARIES.keys() & names:
            import_module(_LIBRARIES[name])
        runners = {
            name: stack.enter_context(EngineRunner(own[name])) for name in own.keys() & names
        }
        race = _Race(limits, runners, method and given(method), budget)
        trials = []
        for at in range(seed, seed + (random or 1)):
            knobs = _knobs(size, at)
            current = problem or generate("mixed", seed=at, **knobs)
            goal = ROTATION[at % len(ROTATION)] if rotating else objective
            request = shared.replace(objective=goal)
            text = request.look_up(current)[0].text
            answers = race.run(current, request)
            if not rotating and all(run.status == "refused" for run in answers):
                # Then the input is at fault, as with an error in a model: raise it in full.
                race.solve(names[0], current, request, budget)
            faults: list[str] = []
            if proof is not None:
                folder = os.fspath(proof) if problem else os.path.join(proof, f"seed-{at}")
                question = Question(every_sequence, False, may_hide_measures(goal, model))
                answers, faults = with_proofs(
                    current, answers, race.solutions, question, folder, limits, _disagreement
                )
            origin = None if problem else command_of("mixed", at, knobs)
            trials.append(Trial(text, answers, None if problem else at, origin))
            if (found := _disagreement(answers)) or faults:
                shown = _shrunk(race, current, request, text) if found else None
                reason = "; ".join(filter(None, [found, *faults]))
                return Comparison(tuple(trials), reason, shown, budget.stopped)
            if budget.spent():
                break
            if random:
                budget.report(f"{len(trials):,} of {random:,} problems, no disagreement")
        return Comparison(tuple(trials), stopped=budget.stopped or ("time" if race.cut else None))


def _check(problem: Problem | None, random: object, size: object, run_limit: object) -> None:
    if (problem is None) == (random is None):
        hint = f"Give a problem, or {option('random', 20)}, but not both."
        raise InputError("compare takes one problem or a number of random ones", hint=hint)
    if problem is not None:
        require_conditions(problem, "compare")
        if size is not None:
            raise InputError(f"{option('size')} is for random problems")
    elif type(random) is not int or random < 1:
        raise InputError(f"random must be a whole number, 1 or more, not {random!r}")
    if run_limit is not None and not (isinstance(run_limit, int | float) and run_limit > 0):
        raise InputError(f"the run limit must be above 0 seconds, not {run_limit!r}")


def _knobs(size: int | None, seed: int) -> dict[str, Any]:
    if size is None:
        return {}
    return {"size": size} if seed % 4 == 3 else {"size": size, "planted": "feasible"}


def _engine_names(engines: Sequence[str | Engine] | None, own: Collection[str]) -> list[str]:
    if engines is None:
        return [*ENGINES, *own]
    listed = engines if isinstance(engines, list | tuple) else ()
    if len(names := dict.fromkeys([engine_name(engine, own) for engine in listed])) < 2:
        hint = f"The engines are: {', '.join([*ENGINES, *own])}."
        raise InputError("compare needs a list of at least two engines", hint=hint)
    return list(names)


class _Race:
    """Runs the engines that `limits` names, each for at most its seconds there.

    `cut` says that a limit has ended some run before its proof. `solutions` has each engine's last.
    """

    def __init__(
        self,
        limits: Mapping[str, float | None],
        runners: Mapping[str, EngineRunner],
        method: Method | None,
        budget: Budget,
    ) -> None:
        self._limits, self._runners, self._method = limits, runners, method
        self._budget, self.cut = budget, False
        self.solutions: dict[str, Solution] = {}

    @property
    def hung(self) -> bool:
        """Whether an engine had to be killed in the last race."""
        return any(runner.overran for runner in self._runners.values())

    def run(self, problem: Problem, request: SolveRequest) -> tuple[Run, ...]:
        """Each engine gets an equal share of the time that is left."""
        if requirements := request.look_up(problem)[2]:
            rules = rules_of(problem, request.every_sequence)
            try:
                with self._limited(max([n or math.inf for n in self._limits.values()])) as own:
                    request = request.replace(require=settled(requirements, rules, own))
            except (OutOfTime, OutOfMemory):
                self.cut = True
                return tuple([Run(name, "unknown", message=NO_BEST) for name in self._limits])
        shares = range(len(self._limits), 0, -1)
        return tuple([self._run(n, problem, request, s) for n, s in zip(self._limits, shares)])

    def solve(self, name: str, problem: Problem, request: SolveRequest, budget: Budget) -> Solution:
        request = request.replace(engine=name, method=self._method if name == "graph" else None)
        solve = self._runners[name].solve if name in self._runners else find_best_plan
        return solve(problem, request, budget)

    def _limited(self, seconds: float | None) -> Budget:
        return Budget(seconds, seed=self._budget.seed)

    def _run(self, name: str, problem: Problem, request: SolveRequest, sharing: int) -> Run:
        runner, began = self._runners.get(name), perf_counter()
        try:
            if runner:
                runner.start(self._budget)
                began = perf_counter()
            with self._budget.share(1 / sharing), self._limited(self._limits[name]) as own:
                allowed = own.remaining()
                solution = self.solutions[name] = self.solve(name, problem, request, own)
        except InputError as error:
            run = Run(name, "refused", message=error.message)
        except (OutOfTime, OutOfMemory, MemoryError):
            run = Run(name, "unknown")
        except OwnEngineError as error:
            run = Run(name, "failed", message=str(error))
        except Exception as error:  # a crash is what differential testing is there to find
            run = Run(name, "failed", message=f"{name} failed: {type(error).__name__}: {error}")
        else:
            value = None if "value" in solution.estimated else solution.value
            run = Run(name, solution.status, value, solution.bound)
            self.cut |= solution.stopped == "time"
            if runner and runner.overran:
                message = f"{name} hangs: it was given {allowed:.3g} s, and had to be killed"
                run = Run(name, "failed", message=message)
        return run.replace(seconds=round(perf_counter() - began, 4))


def _disagreement(runs: Sequence[Run]) -> str | None:
    for run in runs:
        if run.status == "failed":
            return run.message
    for one, other in permutations(runs, 2):
        if one.status == "infeasible" and other.status in ("optimal", "feasible"):
            return f"{one.engine} says that there is no plan, but {other.engine} has one"
        known = None not in (one.value, other.value)
        if known and one.status == other.status == "optimal" and one.value != other.value:
            values = f"{number(one.value)} and {number(other.value)}"
            return f"{one.engine} and {other.engine} prove different optima: {values}"
        # The optimum lies between each engine's value and its bound.
        lower, upper = _ends(one), _ends(other)
        if lower and upper and max(lower) < min(upper):
            return (
                f"{one.engine} puts the optimum at most at {spell_number(max(lower))}, "
                f"and {other.engine} at least at {spell_number(min(upper))}"
            )
    return None


def _ends(run: Run) -> list[Any]:
    """The value and the bound of the first objective, if both are known."""
    ends = [end[0] if isinstance(end, tuple) else end for end in (run.value, run.bound)]
    return [] if None in ends else ends


def _shrunk(race: _Race, problem: Problem, request: SolveRequest, objective: str) -> str:
    def disagrees(candidate: Problem) -> bool:
        Budget.current().check()
        found = _disagreement(race.run(candidate, request))
        if race.hung:  # each further step would take a whole run limit
            raise OutOfTime
        return found is not None

    flags = [f'--objective "{objective}"', *[f'--require "{one}"' for one in request.require or ()]]
    flags += ["--every-sequence"] * request.every_sequence
    shown = problem if race.hung else smallest(problem, disagrees)
    return write_language(shown, f"The engines disagree with {' '.join(flags)}.")
