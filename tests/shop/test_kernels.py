"""A kernel gives the same answers compiled as interpreted, and nothing depends on compiling it."""

import os
import subprocess
import sys
import time
from random import Random

import pytest

import cpplan
from cpplan.base.budget import Budget
from cpplan.shop import compiler, kernel_loading
from cpplan.shop.kernels import Flat
from cpplan.shop.lines.beam import search as beam
from cpplan.shop.lines.beam.passes import INTERPRETED
from cpplan.shop.schedules import genetic
from cpplan.shop.schedules.workload import workload_of
from tests.shop.lines.test_rules import larger_plant


def compiled(name):
    """By the way of a search: another process fills the cache, unless it is full."""
    if not kernel_loading.compiled_kernel(name, Budget()):
        assert kernel_loading._processes[name].wait() == 0
    return kernel_loading.compiled_kernel(name, Budget())


def test_the_compiled_beam_makes_the_same_passes(monkeypatch):
    kernel, run_pass, passes = compiled(beam.KERNEL), beam.run_pass, []

    def both(*arguments):
        *question, _, budget = arguments
        passes.append(run_pass(*question, INTERPRETED._replace(speed=2), budget))
        assert run_pass(*question, kernel, budget) == passes[-1]
        return passes[-1]

    monkeypatch.setattr(beam, "run_pass", both)
    chance = Random(5)
    for size in [12] * 30 + [70] * 3:
        plant = larger_plant(chance, size)
        cpplan.balance(cpplan.parse(plant.text), cycle=15, ties="any", **plant.options)
    assert any(each.loads for each in passes) and any(each.complete for each in passes)


@pytest.mark.parametrize("unit", [1, 10**20])
def test_the_compiled_search_proves_the_same_values_on_any_threads(monkeypatch, unit):
    compiled(beam.KERNEL)
    chance = Random(6)
    for _ in range(15):
        plant = larger_plant(chance, 13)
        problem = cpplan.parse(plant.text)
        tasks = [task.replace(time=task.time * unit + 1) for task in problem.tasks]
        asked = {"cycle": 16 * unit, "ties": "any", **plant.options}
        usual = cpplan.balance(problem := problem.replace(tasks=tasks), **asked)
        with monkeypatch.context() as patch:
            patch.setattr(beam, "LONG", -1)
            patch.setattr(beam, "_WIDE", 1)
            one, two = (cpplan.balance(problem, threads=n, **asked) for n in (1, 2))
        assert one == two and (one.status, one.value) == (usual.status, usual.value)


def test_the_compiled_genetic_search_makes_the_same_members(monkeypatch):
    chance = Random(7)
    lines = [f"task t{at} time={chance.randint(0, 9)} uses=r:{at % 4}" for at in range(15)]
    workload = workload_of(cpplan.parse("\n".join([*lines, "resource r 5"])), 3)
    arcs, kernel = [("t1", "t4"), ("t4", "t9"), ("t2", "t9")], compiled(genetic.KERNEL)
    monkeypatch.setattr(genetic, "_STEPS_AT_ONCE", 5000)
    slow = list(genetic.evolve(workload, arcs, 3, genetic.INTERPRETED, Budget()))
    assert list(genetic.evolve(workload, arcs, 3, kernel._replace(speed=1), Budget())) == slow


def test_a_search_without_a_place_for_the_cache_says_so(monkeypatch):
    def refuse(*_, **__):
        raise RuntimeError("cannot cache function: no locator available")

    for table in ("_compiled", "_failures", "_processes"):
        monkeypatch.setattr(kernel_loading, table, {})
    monkeypatch.setattr(compiler.numba, "njit", refuse)
    monkeypatch.setattr(beam, "LONG", -1)
    line = cpplan.balance(cpplan.read("example:cargo-bike"), cycle=60, zones="side")
    assert line.status == "optimal"
    assert ["NUMBA_CACHE_DIR" in note for note in line.notes] == [True]


def doubled(numbers: Flat) -> int:
    """The smallest of kernels, which compiles in a moment."""
    return 2 * numbers[0]


#: It asks for that kernel with so many seconds left, and if told to, waits until it is compiled.
ASKING = """
import sys
from cpplan.base.budget import Budget
from cpplan.shop import kernel_loading as loading
name, budget = "tests.shop.test_kernels:doubled", Budget(float(sys.argv[1]))
if not loading.compiled_kernel(name, budget) and sys.argv[2:] and name in loading._processes:
    loading._processes[name].wait()
kernel = loading.compiled_kernel(name, budget)
print(kernel and kernel.run(kernel.convert([21])), *budget.notes)
"""


def asked(cache, *arguments, **variables):
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(cache), "PYTHONPATH": os.getcwd()}
    command = [sys.executable, "-c", ASKING, *map(str, arguments)]
    run = subprocess.run(command, env=environment | variables, capture_output=True, text=True)
    assert run.stderr == ""
    return run.stdout.strip()


def test_a_short_run_fills_the_cache_after_its_end_and_a_damaged_one_is_filled_again(tmp_path):
    assert asked(tmp_path, 0.1) == "None"
    end = time.monotonic() + 120
    while not any(tmp_path.rglob("*.nbc")) or any(tmp_path.rglob("*.lock")):
        assert time.monotonic() < end
        time.sleep(0.1)
    assert asked(tmp_path, 99) == "42"
    for file in tmp_path.rglob("*.nb[ic]"):
        file.write_bytes(file.read_bytes()[:40])
    assert asked(tmp_path, 99, "wait") == "42"


def test_with_numba_turned_off_there_is_a_note(tmp_path):
    assert asked(tmp_path, 99, NUMBA_DISABLE_JIT="1").endswith("NUMBA_DISABLE_JIT is set")
