"""`experiment`: many instances across objectives and engines."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from itertools import count
from types import FunctionType
from typing import Any

from cpplan.base.budget import Budget, OutOfTime
from cpplan.base.child import call_in_child
from cpplan.base.errors import InputError
from cpplan.base.files import PathLike, check_writable, extension, source_name, write_atomically
from cpplan.domain.method import Method
from cpplan.domain.problem import Problem
from cpplan.formats.registry import read
from cpplan.generators.generate import origin_of
from cpplan.lab.analyses import ANALYSES, estimates
from cpplan.lab.cluster import dask_cluster, require_dask
from cpplan.lab.columns import REQUIRE, TIES, Row, header
from cpplan.lab.dispatch import dispatch, local_processes
from cpplan.lab.notebook import progress_bar
from cpplan.lab.results_file import ResultsFile
from cpplan.lab.study import Instance, Study, runs_of
from cpplan.lab.study_file import as_list, read_study
from cpplan.lab.summary import plot_names, tables_of
from cpplan.measures.lookup import ModelLike
from cpplan.measures.measure import Measure
from cpplan.measures.user_defined import measure
from cpplan.measures.user_engine import Engine
from cpplan.planning.request import Ties
from cpplan.results.lab import Experiment
from cpplan.views.text.experiment import markdown


def experiment(
    problems: Problem | PathLike | Iterable[Problem | PathLike],
    *,
    objectives: Iterable[str | Measure] = (),
    require: str | Iterable[str] = (),
    engines: Iterable[str | Engine] = (),
    methods: Iterable[Method] = (),
    ties: Ties | Iterable[Ties] = (),
    seeds: Iterable[int] = (),
    model: ModelLike = None,
    run_limit: float | None = None,
    threads: int | None = None,
    output: PathLike | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    time_limit: float | None = None,
    progress: bool | Callable[[int, int], object] = True,
) -> Experiment:
    """Solve each problem under each objective, engine, method and seed, in a process of its own.

    Parameters
    ----------
    problems : Problem, path, or iterable of those
        One path may be a study's .toml file, whose settings hold unless they are given here.
    objectives : iterable of str or Measure
        The default is each measure of the model, or else that of `solve`.
    require : str or iterable of str
        What the plan of every run must meet, as in `solve`. A limit like "makespan <= 1.1*best"
        suits all instances. Finding that `best` is not counted in a run's time.
    engines : iterable of str or Engine
        The default is "auto".
    methods : iterable of Method
        For the engines "graph", "sat" and "cpsat".
    ties : {"any", "best"} or both
        Whether ties are broken, as in `solve`. The default is "any".
    seeds : iterable of int
        The default is 0.
    model : path, Measure, Engine or list of those, optional
        Your own measures and engines, or a Python file that defines some, to be used by name.
        Each of the measures gets a column.
    run_limit : float, optional
        The seconds for each run. The default is 60.
    threads : int, optional
        The threads for each run. The default is 1.
    output : path, optional
        A CSV file that gains each row as it is finished. The runs that it holds are not repeated.
        Tables and plots go beside it.
    jobs : int, optional
        The runs at once. The default is as many as the cores allow.
    cluster : str, optional
        In place of `jobs`, the address of a Dask scheduler.
    time_limit : float, optional
        The seconds for the whole study. At the limit, or on Ctrl-C, the finished rows come back.
    progress : bool or callable
        Whether a notebook shows a progress bar. Or a function, which is called with the number of
        finished runs and the number of all runs.

    Returns
    -------
    Experiment
        A row for each finished run. A run that fails is a row too.

    Raises
    ------
    InputError
        If a setting or a file is wrong, the output is not a study's, or the cluster is lost.

    Examples
    --------
    >>> import cpplan
    >>> study = cpplan.experiment("example:front-wheel", objectives=["arcs", "tas"])
    >>> [row["value"] for row in study.rows]
    [8, 7]
    """
    _check_back_end(jobs, cluster)
    lists: dict[str, Any] = {
        "objectives": objectives,
        "engines": engines,
        "methods": methods,
        "seeds": seeds,
    }
    lists |= {"ties": ties, "require": require}
    given: dict[str, Any] = {"model": model, "run_limit": run_limit, "threads": threads}
    given |= {key: tuple(as_list(v)) or None for key, v in lists.items() if v is not None}
    given = _with_objects_named(given)
    show = progress if callable(progress) else progress_bar() if progress else None
    with Budget(time_limit, threads=threads) as budget:
        budget.report("reading")
        try:
            study = _study(problems).replace(**{k: v for k, v in given.items() if v is not None})
            runs, own = runs_of(study)
        except OutOfTime:
            return Experiment((), 0, stopped=budget.stopped)
        files = _outputs(output, study)
        needed = [TIES] * ("best" in study.ties) + [REQUIRE] * bool(study.require)
        with ResultsFile(output, header(own), needed) as saved:
            to_do = [run for run in runs if run.cells["run"] not in saved.rows]
            resumed = len(runs) - len(to_do)

            def save(row: Row) -> None:
                saved.add(row)
                if show:
                    show(next(counter), len(runs))

            counter = count(resumed + 1)
            if show:
                show(resumed, len(runs))
            if to_do and not budget.spent():
                jobs = jobs or max(1, _cores() // study.threads)
                with dask_cluster(cluster) if cluster else local_processes(jobs) as back_end:
                    dispatch(to_do, back_end, save, resumed, budget)
            rows = [
                {
                    **saved.rows[run.cells["run"]],
                    "instance": run.instance,
                    "family": run.family or None,
                    **run.knobs,
                }
                for run in runs
                if run.cells["run"] in saved.rows
            ]
            notes = tuple(f"{i.name}: {note}" for i in study.instances for note in i.problem.notes)
            result = Experiment(tuple(rows), len(runs), resumed, None, study.analysis, notes=notes)
            if len(rows) < len(runs):
                return result.replace(stopped=budget.stopped, files=tuple(files.values())[:1])
            if study.analysis:
                result = result.replace(estimates=tuple(estimates(ANALYSES[study.analysis], rows)))
            budget.report("plotting")
            return _published(result, files, budget) if files else result


def _with_objects_named(given: dict[str, Any]) -> dict[str, Any]:
    """Move the measures and engines among the settings to `objects`, and leave their names."""
    objects: dict[Any, Measure | Engine] = {}

    def named(one: Any) -> Any:
        if isinstance(one, FunctionType):
            return objects.setdefault(one, measure(one)).name
        return objects.setdefault(one, one).name if isinstance(one, Measure | Engine) else one

    if isinstance(given["model"], Measure | Engine | FunctionType | list | tuple):
        model = as_list(given["model"])
        if not all(isinstance(one, Measure | Engine | FunctionType) for one in model):
            raise InputError(f"a model's list may hold only measures and engines, not {model!r}")
        given = {**given, "model": None}
        for one in model:
            named(one)
    objectives = tuple(map(named, given.get("objectives") or ()))
    engines = tuple([named(e) if isinstance(e, Engine) else e for e in given.get("engines") or ()])
    names = {"objectives": objectives, "engines": engines, "objects": tuple(objects.values())}
    return given | {key: listed or None for key, listed in names.items()}


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _check_back_end(jobs: int | None, cluster: str | None) -> None:
    if jobs is not None and not (type(jobs) is int and 1 <= jobs <= 1024):
        raise InputError(f"jobs must be a whole number from 1 to 1024, not {jobs!r}")
    if cluster is None:
        return
    if not isinstance(cluster, str) or not cluster.strip():
        raise InputError(f"a cluster is given by its scheduler's address, not {cluster!r}")
    if jobs is not None:
        hint = "A cluster does one run for each thread of its workers."
        raise InputError("give either jobs or a cluster", hint=hint)
    require_dask()


def _study(problems: Any) -> Study:
    study, instances, files = Study(), [], []
    for at, given in enumerate(as_list(problems), 1):
        Budget.current().check()
        if isinstance(given, Problem):
            if origin := origin_of(given):  # named as a study file names it
                name, family = f"{origin.group} seed={origin.seed}", origin.group
            else:
                name, family = given.source or f"problem {at}", ""
            instances.append(Instance(name, given, family))
            files.append(given.source if os.path.isfile(given.source) else "")
        elif extension(source_name(given)) != ".toml":
            instances.append(Instance(source_name(given), read(given)))
            files.append(given)
        elif study.files:
            hint = "Run each study with a command of its own."
            raise InputError("this is a second study file", source=source_name(given), hint=hint)
        else:
            study = read_study(given)
    return study.replace(instances=(*study.instances, *instances), files=(*study.files, *files))


def _outputs(output: PathLike | None, study: Study) -> dict[str, str]:
    """The path of each file to write, by what it holds. The rows come first."""
    if output is None:
        return {}
    inputs = [*study.files, study.model]
    check_writable(output, inputs)
    if extension(output) != ".csv":
        hint = "Give a name that ends in .csv."
        raise InputError("a study's results are a CSV file", source=os.fspath(output), hint=hint)
    stem = os.path.splitext(output)[0]
    files = {"rows": os.fspath(output), "tables": f"{stem}-tables.md"}
    files |= {name: f"{stem}-{name}.svg" for name in ("solved", "measures", "times")}
    if study.analysis:
        files["findings"] = f"{stem}-findings.svg"
    for path in files.values():
        check_writable(path, inputs)
    return files


def _published(result: Experiment, files: dict[str, str], budget: Budget) -> Experiment:
    write_atomically(files["tables"], markdown(tables_of(result)))
    names = plot_names(result)
    try:
        plots = call_in_child("cpplan.lab.plots:plots_of", names, result, budget=budget)
    except OutOfTime:
        return result.replace(stopped=budget.stopped, files=(files["rows"], files["tables"]))
    for name, plot in zip(names, plots):
        write_atomically(files[name], plot)
    written = [files[name] for name in ("rows", "tables", *names)]
    return result.replace(files=tuple(written))
