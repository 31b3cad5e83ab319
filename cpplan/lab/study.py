"""What a study asks for, and the runs that make it up."""

from __future__ import annotations

import hashlib
import io
import json
import math
import os
import pickle
from collections.abc import Iterator, Mapping
from functools import cached_property
from itertools import product
from types import CodeType
from typing import Any

import cloudpickle

from cpplan.base.budget import Budget
from cpplan.base.errors import InputError, LimitError
from cpplan.base.files import PathLike, read_bytes
from cpplan.base.record import Record
from cpplan.domain.method import Method
from cpplan.domain.problem import Problem, require_conditions
from cpplan.engines.registry import ENGINES
from cpplan.formats.problem_json import write_json
from cpplan.generators.generate import origin_of
from cpplan.lab.columns import KNOB_COLUMNS, REQUIRE, SHARES
from cpplan.measures.lookup import MeasureLookup, model_items, own_measures
from cpplan.measures.measure import Measure
from cpplan.measures.user_defined import pickled
from cpplan.measures.user_engine import Engine
from cpplan.planning.own_engine import engine_name, engines_by_name
from cpplan.planning.request import Ties, require_ties

MOST_RUNS = 1_000_000


class Instance(Record):
    """`family` names the group that a generated instance is analysed in."""

    name: str
    problem: Problem
    family: str = ""

    @property
    def knobs(self) -> dict[str, Any]:
        """The columns that say how large the problem is, and how it was generated."""
        problem, columns = self.problem, dict.fromkeys(KNOB_COLUMNS)
        if not (origin := origin_of(problem)):
            return columns | {"size": len(problem.parts or problem.tasks)}
        settings = {
            k: float(v) if k in SHARES and v is not None else v for k, v in origin.settings.items()
        }
        settings["choice_width"] = settings.pop("width")  # `width` is a measure's column
        return columns | settings | {"generator": origin.family, "instance_seed": origin.seed}


class Study(Record):
    """Every combination of the tuples is a run, but each run has all that `require` lists.

    `objects` are the measures and engines that were given as such, and not in the `model` file.
    `files` are all that were read.
    """

    instances: tuple[Instance, ...] = ()
    objectives: tuple[str, ...] = ()
    engines: tuple[str, ...] = ("auto",)
    methods: tuple[Method, ...] = ()
    ties: tuple[Ties, ...] = ("any",)
    seeds: tuple[int, ...] = (0,)
    simulations: tuple[Mapping[str, Any], ...] = ()
    model: PathLike | None = None
    run_limit: float = 60
    threads: int = 1
    analysis: str | None = None
    files: tuple[PathLike, ...] = ()
    require: tuple[str, ...] = ()
    objects: tuple[Measure | Engine, ...] = ()


class Run(Record):
    """All that a worker needs. It holds the problem's JSON and the model's code, not paths.

    `code` is the model file, and `objects` are the pickled measures and engines besides.
    """

    instance: str
    family: str
    text: str
    instance_hash: str
    knobs: Mapping[str, Any]
    objective: str
    engine: str
    method: Method | None
    ties: Ties
    seed: int
    simulation: Mapping[str, Any] | None
    model: str
    code: bytes
    objects: bytes
    model_hash: str | None
    require: tuple[str, ...]
    run_limit: float
    threads: int

    @cached_property
    def cells(self) -> dict[str, Any]:
        """The columns that are known before the run. `run` is its identity, which has no names."""
        method, simulation = self.method, self.simulation
        identity = {
            "instance_hash": self.instance_hash,
            "objective": self.objective,
            "model_hash": self.model_hash,
            "engine": self.engine,
            "level": method and method.level,
            "scheme": method and method.scheme,
            "without": method and " ".join(sorted(method.without)),
            "seed": self.seed,
            "run_limit": float(self.run_limit),
            "threads": self.threads,
            "simulation": None if simulation is None else spell_settings(simulation),
        }
        if self.ties != "any":  # so that the runs of a file of version 1 keep their identity
            identity["ties"] = self.ties
        if self.require:
            identity[REQUIRE] = "; ".join(self.require)
        names = {"instance": self.instance, "family": self.family, "model": self.model}
        return {
            "run": short_hash(json.dumps(identity, sort_keys=True).encode()),
            **names,
            **identity,
            **self.knobs,
            "ties": self.ties,
        }


def spell_settings(settings: Mapping[str, Any]) -> str:
    return " ".join(f"{key}={settings[key]}" for key in sorted(settings)) or "default"


def short_hash(data: bytes) -> str:
    # The letter keeps a spreadsheet from taking 12e34 for a number.
    return "h" + hashlib.sha256(data).hexdigest()[:20]


def runs_of(study: Study) -> tuple[list[Run], list[str]]:
    """The different runs, and the names of the model's measures. Mistakes are raised here."""
    _check(study)
    items = (*model_items(study.model), *study.objects)
    own, engines = own_measures(items), engines_by_name(items)
    for engine in study.engines:
        engine_name(engine, engines)
    model = _model_of(study)
    runs: dict[str, Run] = {}
    for instance in study.instances:
        if study.simulations:
            require_conditions(instance.problem, "simulate")
        if study.require:
            require_conditions(instance.problem, "require")
        text = write_json(instance.problem)
        text_hash = short_hash(text.encode("utf-8", "replace"))
        named = (instance.name, instance.family, text, text_hash, instance.knobs)
        for objective, (engine, method, ties), seed, simulation in product(
            _objectives(study, instance.problem, own),
            _solvers(study),
            study.seeds,
            study.simulations or [None],
        ):
            Budget.current().check()
            settings = objective, engine, method, ties, seed, simulation
            run = Run(*named, *settings, *model, study.require, study.run_limit, study.threads)
            runs.setdefault(run.cells["run"], run)
    return list(runs.values()), [measure.name for measure in own]


def _model_of(study: Study) -> tuple[str, bytes, bytes, str | None]:
    """Return the model file's name and code, the pickled objects, and a hash of all that."""
    name = os.path.basename(study.model) if study.model else ""
    code = read_bytes(study.model) if study.model else b""
    if not study.objects:
        return name, code, b"", short_hash(code) if name else None
    objects = [pickled(one, repr(one).strip("<>").lower()) for one in study.objects]
    stamps = [_stamp(one) for one in sorted(study.objects, key=repr)]
    return name, code, pickle.dumps(objects), short_hash(b"".join([code, *stamps]))


class _Stamper(cloudpickle.Pickler):  # type: ignore[misc]
    """Pickles code without its file and lines, which change whenever a notebook's cell is run."""

    def reducer_override(self, thing: Any) -> Any:
        if isinstance(thing, CodeType):
            return tuple, ((thing.co_code, thing.co_consts, thing.co_names, thing.co_varnames),)
        return super().reducer_override(thing)


def _stamp(one: Measure | Engine) -> bytes:
    """Give bytes that change with the function's code, and with the values that it refers to."""
    settings = (one.maximise, one.trend, one.is_linear) if isinstance(one, Measure) else ()
    file = io.BytesIO()
    _Stamper(file).dump((one.name, settings, getattr(one.function, "function", one.function)))
    return file.getvalue()


def _solvers(study: Study) -> Iterator[tuple[str, Method | None, Ties]]:
    for engine in study.engines:
        takes_none = engine == "auto" or engine not in ENGINES or not study.methods
        methods = [None] if takes_none else study.methods
        yield from product([engine], methods, study.ties)


def _objectives(study: Study, problem: Problem, own: tuple[Measure, ...]) -> list[str]:
    lookup = MeasureLookup(problem, own or None)
    lookup.requirements(study.require)
    named: list[str | None] = [*(study.objectives or [measure.name for measure in own])]
    return [lookup.objective(text).text for text in named or [None]]


def _check(study: Study) -> None:
    if not study.instances:
        hint = "Give problem files, or a .toml file with `files` or a [[family]]."
        raise InputError("the study has no instances", hint=hint)
    for objective in study.objectives:
        if not isinstance(objective, str):
            raise InputError(f"an objective must be text or a measure, not {objective!r}")
    for ties in study.ties:
        require_ties(ties)
    for method in study.methods:
        if not isinstance(method, Method):
            raise InputError(f"a method must be a cpplan.Method, not {method!r}")
    if study.methods and set(study.engines) == {"auto"}:
        hint = "Choose the engine graph, sat or cpsat."
        raise InputError("the auto engine takes no method", hint=hint)
    if not isinstance(study.model, str | os.PathLike | None):
        raise InputError(
            f"the model must be a Python file, or measures and engines, not {study.model!r}"
        )
    if type(study.run_limit) not in (int, float) or not 0 < study.run_limit <= 10**6:
        raise InputError(f"the run limit must be above 0, up to 10^6 s, not {study.run_limit!r}")
    for seed in study.seeds:
        Budget(threads=study.threads, seed=seed)
    lists = (study.instances, study.objectives, study.seeds, study.simulations, [*_solvers(study)])
    if math.prod(len(items) or 1 for items in lists) > MOST_RUNS:
        raise LimitError(f"the study has more runs than the limit of {MOST_RUNS:,}")
