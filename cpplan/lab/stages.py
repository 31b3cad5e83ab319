"""One run, as its own process carries it out: read, solve, measure, simulate."""

from __future__ import annotations

import pickle
import pkgutil
import platform
import time
from collections.abc import Iterator
from importlib import import_module, metadata
from pathlib import Path

import cpplan
from cpplan.api.solve import answer_request
from cpplan.base.budget import Budget, OutOfMemory, OutOfTime
from cpplan.base.errors import InputError
from cpplan.domain.plan import Plan
from cpplan.domain.problem import Problem, require_conditions
from cpplan.domain.rules import rules_of
from cpplan.formats.problem_json import parse_json
from cpplan.lab.columns import COUNTED, MEASURED, OWN, SIMULATED, Row
from cpplan.lab.study import Run, short_hash
from cpplan.lab.system import peak_megabytes
from cpplan.measures.lookup import MeasureLookup, model_items, own_measures
from cpplan.measures.user_engine import Engine, OwnEngineError
from cpplan.measures.values import measured
from cpplan.measures.variation import variation_of
from cpplan.planning.own_engine import EngineRunner, engines_by_name
from cpplan.planning.request import SolveRequest
from cpplan.planning.requirements import NO_BEST, settled
from cpplan.shop.simulation.simulate import simulate

#: For each built-in measure. It is `sequences` that may need more, and is then left empty.
MEASURE_SECONDS = 1
#: A stage is killed this long after its time is up.
OVERRUN_SECONDS = 3
READING_SECONDS = 120
#: The folders, with their subfolders, that a timed run may import from.
_PRELOADED = (
    *("base", "domain", "counting", "measures", "results", "checkers", "presolve", "solvers"),
    *("engines", "planning", "product", "shop.simulation"),
)


def stages(run: Run) -> Iterator[tuple[Row, str, float]]:
    """Before each stage: the columns found since the last, its name, and the time it may take."""
    try:
        yield from _stages(run)
    except InputError as error:
        in_model = error.source == run.model if run.model else False
        status = "crashed" if in_model or (run.objects and error.__cause__) else "refused"
        yield {"status": status, "message": str(error).split("\n")[0]}, "", 0
    except OwnEngineError as error:
        yield {"status": "crashed", "message": str(error)}, "", 0
    except Exception as error:
        yield {"status": "crashed", "message": f"{type(error).__name__}: {error}"}, "", 0


def load_libraries() -> str:
    """Import all that a run may need, so that its times do not hold that. Give the versions."""
    for package in _PRELOADED:
        path = import_module(f"cpplan.{package}").__path__
        for module in pkgutil.walk_packages(path, f"cpplan.{package}."):
            import_module(module.name)
    for library in ("ortools.sat.python.cp_model", "pysat.examples.rc2", "networkx"):
        import_module(library)
    versions = [f"cpplan {cpplan.__version__}", f"python {platform.python_version()}"]
    versions += [f"{name} {metadata.version(name)}" for name in ("ortools", "python-sat", "numpy")]
    return "; ".join(versions)


def _stages(run: Run) -> Iterator[tuple[Row, str, float]]:
    problem = parse_json(run.text, run.instance)
    if run.model:
        Path(run.model).write_bytes(run.code)
    items = model_items(run.model or None)
    items += tuple(map(pickle.loads, pickle.loads(run.objects))) if run.objects else ()
    own = own_measures(items)
    random_times = {key: value for key, value in (run.simulation or {}).items() if key != "workers"}
    variation = variation_of(**random_times, seed=run.seed)
    requirements = MeasureLookup(problem, own, variation=variation).requirements(run.require)
    if any(requirement.factor for requirement in requirements):
        yield {}, "finding the best", run.run_limit
        try:
            with Budget(run.run_limit, threads=run.threads, seed=run.seed) as budget:
                requirements = settled(requirements, rules_of(problem), budget)
        except (OutOfTime, OutOfMemory):
            yield {"status": "unknown", "message": NO_BEST}, "", 0
            return
    request = SolveRequest(
        run.objective,
        run.engine,
        own,
        (),
        False,
        run.method,
        None,
        run.ties,
        variation,
        requirements,
    )
    yield {}, "solving", run.run_limit
    row, plan = _solved(run, problem, request, engines_by_name(items).get(run.engine))
    if plan is None:
        yield row, "", 0
        return
    built_in, users = MeasureLookup(problem), MeasureLookup(problem, own or None)
    columns = {name: built_in.measure(name) for name in MEASURED}
    columns |= {OWN + measure.name: users.measure(measure) for measure in own}
    for column, measure in columns.items():
        seconds = MEASURE_SECONDS if column in MEASURED else run.run_limit
        yield row, f"measuring {measure.name}", seconds
        row = {column: measured(plan, [measure], Budget(seconds))[measure.name]}
    if run.simulation is not None:
        yield row, "simulating", run.run_limit
        limits = {"time_limit": run.run_limit, "threads": run.threads, "seed": run.seed}
        result = simulate(problem, plans=[plan], **limits, **run.simulation)  # type: ignore[arg-type]
        if result.stopped:
            row = {"message": "the run limit came before the simulation's end"}
        else:
            row = {column: float(getattr(result.plans[0], column)) for column in SIMULATED}
    yield row, "", 0


def _solved(
    run: Run, problem: Problem, request: SolveRequest, engine: Engine | None
) -> tuple[Row, Plan | None]:
    began, cpu = time.perf_counter(), time.process_time()
    with Budget(run.run_limit, threads=run.threads, seed=run.seed) as budget:
        if engine:
            require_conditions(problem, engine.name)
            solution = EngineRunner(engine, isolated=False).solve(problem, request, budget)
        else:
            solution = answer_request(problem, request, budget)
    plan, stopped = solution.plan, solution.stopped
    return {
        "seconds": round(time.perf_counter() - began, 6),
        "cpu_seconds": round(time.process_time() - cpu, 6),
        "peak_mb": peak_megabytes(),
        "status": solution.status,
        "value": solution.value,
        "bound": solution.bound,
        "message": stopped and f"stopped at the {'run' if stopped == 'time' else stopped} limit",
        "plan_hash": None if plan is None else short_hash(ascii(sorted(plan.arcs)).encode()),
        **{column: solution.statistics.get(column) for column in COUNTED},
    }, plan
