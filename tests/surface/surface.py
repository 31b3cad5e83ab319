"""Describe the public surface of the cpplan that is imported, as a list of facts.

After a release, `python tests/surface/surface.py > tests/surface/released.txt` records it.
"""

import argparse
import contextlib
import importlib
import inspect
import io
import json
import os
import shlex
import tempfile
from pathlib import Path

import cpplan
from cpplan.cli.main import COMMANDS, main

#: Each is run with --json, in an empty folder and in this order.
RUNS = """
solve example:front-wheel -o plan.json
solve example:all-wait
solve example:four-parts
verify example:front-wheel --plan plan.json
verify example:front-wheel --sequence A,B,C,D,E,F,G,H,I
verify example:four-parts --sequence ab,ac,cd
check example:front-wheel
check example:all-wait
check example:beta-no-go --anteriorities
plans example:front-wheel
plans example:front-wheel --sequences --limit 2
plans example:four-parts
count example:front-wheel
front example:more-arcs-fewer-tas tas pairs
decisions example:front-wheel --graphs
compare example:front-wheel
andor example:four-parts --engine obdd
derive example:four-parts
from-matrices --liaisons m.csv --free m.csv m.csv m.csv -o p.cpplan
balance example:gear-pump
balance example:all-wait --cycle 5
schedule example:robot-cell --workers 2
simulate example:robot-cell --runs 200
convert example:front-wheel -o wheel.csv
draw example:front-wheel -o wheel.dot
report example:front-wheel -o wheel.html
generate line --size 10
experiment example:front-wheel -o results.csv
examples
examples front-wheel
"""
#: Their keys are a problem's own names, or are documented as free to change.
FREE_KEYS = {"statistics", "start", "end", "worker", "critical", "totals"}


def signature_facts(name, function):
    for at, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"argument {at}"
        is_open = parameter.kind is parameter.VAR_KEYWORD
        yield f"{name}: further keywords" if is_open else f"{name}: {place} {parameter.name}"
        if parameter.default is not parameter.empty:
            yield f"{name}: {parameter.name} defaults to {parameter.default!r}"


def python_facts():
    for name in cpplan.__all__:
        thing = getattr(cpplan, name)
        yield f"name {name}"
        if not inspect.isclass(thing):
            yield from signature_facts(name, thing)
            continue
        if inspect.isfunction(thing.__init__):
            yield from signature_facts(name, thing.__init__)
        yield from (f"{name} is a {b.__name__}" for b in thing.__mro__[1:] if is_public(b))
        for member in sorted({*dir(thing), *getattr(thing, "_fields", ())}):
            if not member.startswith("_") and not hasattr(Exception, member):
                yield f"{name} has {member}"
                if inspect.isfunction(method := getattr(thing, member, None)):
                    yield from signature_facts(f"{name}.{member}", method)


def is_public(base):
    return base.__name__ in cpplan.__all__ or base in (ValueError, RuntimeError)


def flag_facts():
    for command in (name for group in COMMANDS.values() for name in group):
        parser = argparse.ArgumentParser()
        module = importlib.import_module(f"cpplan.cli.commands.{command.replace('-', '_')}")
        module.add_arguments(parser)
        for action in parser._actions:
            for flag in action.option_strings or [action.dest]:
                yield f"{command} takes {flag}"
                yield from (f"{command} takes {flag} {choice}" for choice in action.choices or ())


def key_paths(value, path=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            if key not in FREE_KEYS:
                yield from key_paths(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from key_paths(inner, path + "[]")


def json_facts():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        Path("m.csv").write_text("0,1\n1,0\n")
        for line in RUNS.strip().split("\n"):
            printed = io.StringIO()
            with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(io.StringIO()):
                status = main([*shlex.split(line), "--json"])
            yield f"{line}: exits with {status}"
            paths = dict.fromkeys(key_paths(json.loads(printed.getvalue())))
            yield f"{line}: prints {' '.join(paths)}"


def facts():
    return [*python_facts(), *flag_facts(), *json_facts()]


if __name__ == "__main__":
    print(os.linesep.join(facts()))
