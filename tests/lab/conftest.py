import csv
import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]

#: `gated` notes each process that it runs in, and holds one run in three while the gate is shut.
GATED = """
import os, pathlib, time
import cpplan

@cpplan.measure(regular=True)
def gated(plan):
    folder = pathlib.Path({folder!r})
    if sum(task.time for task in plan.tasks.values()) % 3 == 0 and (folder / "shut").exists():
        (folder / f"held-{{os.getpid()}}-{{os.getppid()}}").touch()
        while (folder / "shut").exists():
            time.sleep(0.02)
    return len(plan.arcs)
"""


class Bench:
    """A study whose runs can be held, and the processes that a test starts round it."""

    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self.study, self.output = folder / "study.toml", folder / "out.csv"
        (folder / "gated.py").write_text(GATED.format(folder=str(folder)))
        self.study.write_text(
            'model = "gated.py"\nobjectives = ["gated"]\nengines = ["graph"]\n'
            '[[family]]\nname = "line"\nsize = 8\ncount = 16\nfirst_seed = 1\n'
        )

    def start(self, *arguments, **options):
        environment = {**os.environ, "PYTHONPATH": str(ROOT)}
        command = [sys.executable, *map(str, arguments)]
        self.processes.append(subprocess.Popen(command, env=environment, text=True, **options))
        return self.processes[-1]

    def start_study(self, *flags):
        arguments = ("-m", "cpplan", "experiment", self.study, "-o", self.output, *flags)
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        return self.start(*arguments, start_new_session=True, **pipes)

    def shut(self):
        (self.folder / "shut").touch()

    def open(self):
        (self.folder / "shut").unlink(missing_ok=True)

    def held(self):
        """The id of each held run's process, and of its launcher."""
        return [tuple(map(int, p.name.split("-")[1:])) for p in self.folder.glob("held-*")]

    def saved(self):
        with open(self.output, newline="") as file:
            return list(csv.DictReader(file))

    @staticmethod
    def wait_until(condition, seconds=40):
        end = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < end, "it never came true"
            time.sleep(0.02)

    @staticmethod
    def alive(pid):
        import psutil

        try:
            return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path)
    yield bench
    bench.open()
    for process in bench.processes:
        process.kill()
        process.communicate()
