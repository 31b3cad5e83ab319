"""Timing one cpplan command as a whole process, on Linux or macOS."""

import json
import os
import subprocess
import sys
from time import perf_counter
from typing import NamedTuple


class Timed(NamedTuple):
    #: What the command printed with `--json`; empty if it printed nothing.
    answer: dict
    seconds: float
    #: The peak memory of its largest process.
    megabytes: float


def timed(*arguments, stderr=None):
    began = perf_counter()
    command = [sys.executable, "-m", "cpplan", *map(str, arguments), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=stderr) as process:
        printed = process.stdout.read()
        usage = os.wait4(process.pid, 0)[2]
    return Timed(json.loads(printed or "{}"), perf_counter() - began, megabytes_of(usage))


def megabytes_of(usage):
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
