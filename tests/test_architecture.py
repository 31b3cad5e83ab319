"""What docs/architecture.md says of the package is so."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

from cpplan.base.lazy import load

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "cpplan"
PAGE = (ROOT / "docs" / "architecture.md").read_text()
MODULES = [path for path in PACKAGE.rglob("*.py") if path.name != "__init__.py"]


def test_the_page_has_every_folder_and_names_no_missing_file():
    folders = {path.parent.name for path in PACKAGE.glob("*/__init__.py")}
    assert [name for name in folders if f"`{name}`" not in PAGE] == []
    files = re.findall(r"`([\w/]+\.(?:py|txt))`", PAGE)
    assert [f for f in files if not ((PACKAGE / f).exists() or (ROOT / f).exists())] == []


def test_no_folder_but_the_commands_has_more_than_18_modules():
    sizes = Counter(path.parent.relative_to(PACKAGE).as_posix() for path in MODULES)
    assert [folder for folder, size in sizes.items() if size > 18] == ["cli/commands"]


def test_few_imports_stand_inside_functions():
    inside = {
        (path, node.lineno)
        for path in MODULES
        for function in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(function, ast.FunctionDef)
        for node in ast.walk(function)
        if isinstance(node, ast.Import | ast.ImportFrom)
    }
    assert len(inside) <= 150


def test_each_function_that_is_loaded_lazily_exists_and_has_a_type():
    for path in MODULES:
        text = path.read_text(encoding="utf-8")
        assert re.findall(r"^\w+ = (?:Lazy|_in)\(.*", text, re.M) == [], path
        assert all(map(callable, map(load, re.findall(r'Lazy\(\s*"([\w.:]+)"', text)))), path


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    """Run a copy of cpplan that has the page's new measure and rule, and give its JSON."""
    folder = tmp_path_factory.mktemp("extended")
    shutil.copytree(PACKAGE, folder / "cpplan")
    module, line = re.findall(r"^```(?:py|text)\n(.*?)^```", PAGE, re.M | re.S)
    (folder / re.match(r"# (\S+)", module)[1]).write_text(module)
    for path, anchor, added in re.findall(r"^```diff\n(\S+)\n (.*?\n)(.*?)^```", PAGE, re.M | re.S):
        before, found, after = (folder / path).read_text().partition(f"\n{anchor}")
        assert found, anchor
        (folder / path).write_text(before + "\n" + re.sub(r"(?m)^\+", "", added) + anchor + after)
    (folder / "line.cpplan").write_text(
        "task a time=2 kit=x\ntask b time=2\ntask c time=2 kit=x\ntask d time=2\n"
        "a -> b and d\nd -> c"
    )
    registry = folder / "cpplan" / "measures" / "registry.py"
    registry.write_text(registry.read_text().replace("        SEQUENCES,\n", f"SEQUENCES, {line}"))
    (folder / "tasks.cpplan").write_text("a -> b -> c\nc or a -> d\nd or c -> e")
    (folder / "product.cpplan").write_text(
        "parts A, B, C, D\ntask x joins=A,B\ntask y joins=B,C\ntask z joins=C,D"
    )

    def run(*arguments):
        command = [sys.executable, "-m", "cpplan", *arguments, "--json"]
        environment = {**os.environ, "PYTHONPATH": str(folder)}
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        return (
            json.loads(done.stdout) if done.returncode in (0, 1) else (done.returncode, done.stderr)
        )

    return run


@pytest.mark.parametrize("engine", ["auto", "sat", "graph"])
def test_a_new_measure_is_optimised(extended, engine):
    result = extended("solve", "tasks.cpplan", "--objective", "stages", "--engine", engine)
    assert (result["status"], result["value"]) == ("optimal", 3)


def test_an_engine_that_cannot_state_a_new_measure_says_so(extended):
    status, message = extended("solve", "tasks.cpplan", "--objective=stages", "--engine=cpsat")
    assert (status, "cannot state the measure stages" in message) == (2, True)


def test_a_new_measure_works_in_the_other_commands(extended):
    assert extended("solve", "product.cpplan", "--objective", "stages")["value"] == 2
    assert extended("solve", "tasks.cpplan", "--objective", "arcs - stages")["value"] == -1
    assert extended("front", "tasks.cpplan", "stages", "arcs")["points"][0]["values"] == [3, 4]
    verdict = extended("verify", "tasks.cpplan", "--sequence", "a,b,c,d,e", "--measure", "stages")
    assert verdict["measures"]["stages"] == 5
    assert extended("compare", "tasks.cpplan", "--objective", "stages")["agree"]
    assert extended("experiment", "tasks.cpplan", "--objective", "stages")["rows"][0]["value"] == 3


def test_a_new_rule_works_in_every_command_for_lines(extended):
    def ask(command, *flags):
        return extended(command, "line.cpplan", *flags)

    line = ask("balance", "--cycle", "4", "--near", "kit", "-o", "line.csv")
    assert (line["status"], line["value"]) == ("optimal", 2)
    assert ask("verify", "--line", "line.csv", "--settings", "line.csv")["valid"]
    assert "near kit" in ask("verify", "--line", "line.csv")["warnings"][0]
    none = ask("balance", "--cycle", "2", "--near", "kit", "-o", "none.json")
    assert len(none["conflict"]) == 4
    ask("balance", "--cycle", "2", "-o", "long.json")
    (fault,) = ask("verify", "--line", "long.json", "--near", "kit")["violated"]
    assert fault["text"].startswith("--near kit, value x: stations 1 and")
    mended = ask("balance", "--from", "long.json", "--cycle", "4", "--near", "kit")
    assert mended["status"] == "optimal" and mended["value"] > 0
    assert (
        ask("report", "--line", "long.json", "--near", "kit", "-o", "l.html")["status"] == "invalid"
    )
