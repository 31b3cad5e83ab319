"""A study from its TOML file."""

from __future__ import annotations

import glob
import math
import os
import re
import tomllib
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

from cpplan.base.budget import Budget
from cpplan.base.errors import InputError, LimitError
from cpplan.base.files import EXAMPLE_PREFIX, PathLike, read_bytes, source_name
from cpplan.base.wording import did_you_mean
from cpplan.domain.method import Method
from cpplan.formats.registry import parse, read
from cpplan.formats.text.decoding import decode
from cpplan.formats.text.json import check_version
from cpplan.generators.generate import KNOBS, generate
from cpplan.lab.analyses import ANALYSES
from cpplan.lab.study import Instance, Study, runs_of
from cpplan.shop.simulation.simulate import simulate

STUDY_FORMAT = {"format": "cpplan-study", "version": 1}
MOST_INSTANCES = 100_000

_LISTS = ("objectives", "engines", "ties", "seeds", "require")
_SINGLES: tuple[str, ...] = ("run_limit", "threads", "analysis")
_KEYS = (
    *(*STUDY_FORMAT, "files", *_LISTS, "model", *_SINGLES),
    *("family", "method", "simulate"),
)


def read_study(path: PathLike) -> Study:
    """Paths in the file are taken from its own folder."""
    source = source_name(path)
    fields = _toml(decode(read_bytes(path), source, None)[0], source)
    try:
        check_version(fields, STUDY_FORMAT, source)
        study = _study(_only(fields, _KEYS, "the study"), source)
        # Tried on one instance here, so that a mistake's message names this file.
        if study.instances:
            runs_of(study.replace(instances=study.instances[:1]))
    except InputError as error:
        error.source = error.source or source
        raise
    return study


def as_list(value: Any) -> list[Any]:
    """A list, or one item on its own."""
    several = hasattr(value, "__iter__") and not isinstance(value, str | bytes | dict)
    return list(value) if several else [value]


def _toml(text: str, source: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError("the TOML is nested too deeply", source=source) from None
    except ValueError as error:
        cause, hint = str(error), 'Text goes in quotes: engines = ["sat", "graph"].'
        place: dict[str, Any] = {}
        if at := re.search(r" \(at line (\d+), column (\d+)\)$", cause):
            cause, line = cause[: at.start()], int(at[1])
            place = {"line": line, "column": int(at[2]), "excerpt": text.split("\n")[line - 1]}
        message = f"this is not valid TOML: {cause[:1].lower()}{cause[1:]}"
        raise InputError(message, source=source, hint=hint, **place) from None


def _study(fields: dict[str, Any], source: str) -> Study:
    folder = os.path.dirname(source)
    files = [name for given in as_list(fields.get("files", [])) for name in _files(given, folder)]
    instances = [Instance(name, read(name)) for name in files]
    for family in _tables(fields, "family", ("name", "count", "first_seed", *KNOBS)):
        instances += _generated(family)
    settings = {key: fields[key] for key in _SINGLES if key in fields}
    settings |= {key: tuple(as_list(fields[key])) for key in _LISTS if as_list(fields.get(key, []))}
    if "model" in fields:
        settings["model"] = os.path.join(folder, _path(fields["model"], "model"))
    if fields.get("analysis") not in (None, *ANALYSES):
        hint = f"The analyses are: {', '.join(ANALYSES)}."
        raise InputError(f"unknown analysis {fields['analysis']}", hint=hint)
    methods = [Method(**table) for table in _tables(fields, "method", Method._fields)]
    simulations = _tables(fields, "simulate", ("runs", "spread", "breakdown", "repair", "workers"))
    for simulation in simulations:
        simulate(parse("task a"), plans=[[]], **simulation)  # it checks its own arguments
    if fields.get("analysis") == "robustness" and not simulations:
        raise InputError("the robustness analysis needs a [[simulate]] table")
    return Study(
        tuple(instances),
        methods=tuple(methods),
        simulations=tuple(simulations),
        files=(source, *files),
        **settings,
    )


def _only(table: dict[str, Any], keys: Sequence[str], where: str) -> dict[str, Any]:
    for key in table:
        if key not in keys:
            hint = did_you_mean(key, keys) or f"The keys are: {', '.join(keys)}."
            if key in _KEYS:
                hint = "Move it above the first [[table]]."
            raise InputError(f"unknown key `{key}` in {where}", hint=hint)
    return table


def _tables(fields: dict[str, Any], name: str, keys: Sequence[str]) -> list[dict[str, Any]]:
    tables = as_list(fields.get(name, []))
    if not all(isinstance(table, dict) for table in tables):
        raise InputError(f"`{name}` must be a table", hint=f"Start it with a line [[{name}]].")
    return [_only(table, keys, f"[[{name}]] {at}") for at, table in enumerate(tables, 1)]


def _path(given: Any, key: str) -> str:
    if not isinstance(given, str) or not given or "\0" in given:
        raise InputError(f"`{key}` takes a path in quotes, not {given!r}")
    return given


def _files(given: Any, folder: str) -> list[str]:
    if _path(given, "files").startswith(EXAMPLE_PREFIX):
        return [given]
    path = os.path.join(folder, given)
    if os.path.exists(path) or glob.escape(given) == given:
        return [path]
    if found := glob.glob(given, root_dir=folder or None, recursive=True):
        return [os.path.join(folder, name) for name in sorted(found)]
    raise InputError(f"no file matches {given}", hint="Paths start from the study's folder.")


def _generated(table: dict[str, Any]) -> Iterator[Instance]:
    name, count, first = table.get("name"), table.get("count", 1), table.get("first_seed", 0)
    if not isinstance(name, str):
        raise InputError("a [[family]] needs a name", hint='Write, for example, name = "line".')
    for key, number, least in (("count", count, 1), ("first_seed", first, 0)):
        if type(number) is not int or number < least:
            raise InputError(f"`{key}` must be a whole number, {least} or more, not {number!r}")
    knobs = {knob: as_list(table[knob]) or [None] for knob in KNOBS if knob in table}
    if count * math.prod(map(len, knobs.values())) > MOST_INSTANCES:
        raise LimitError(f"a family has more instances than the limit of {MOST_INSTANCES:,}")
    for values in product(*knobs.values()):
        chosen = {knob: value for knob, value in zip(knobs, values) if value is not None}
        family = " ".join([name, *(f"{knob}={value}" for knob, value in chosen.items())])
        for seed in range(first, first + count):
            Budget.current().check()
            yield Instance(f"{family} seed={seed}", generate(name, seed=seed, **chosen), family)
