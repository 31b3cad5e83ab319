"""Having a refutation judged by a checker from elsewhere: drat-trim, or else dratify."""

from __future__ import annotations

import shutil
import subprocess
import tempfile
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from cpplan.base.budget import Budget
from cpplan.base.child import ChildFailed, call_in_child

#: dratify cannot be interrupted, so it judges anything larger in a process that can be ended.
_SMALL_BYTES = 50_000


class NoChecker(Exception):
    """No checker is installed, or none gave a verdict."""


def judge(formula: bytes, refutation: bytes, budget: Budget) -> tuple[str, bool]:
    """Give the checker's name, and whether it accepts. Raises NoChecker and OutOfTime."""
    budget.check()
    if program := shutil.which("drat-trim"):
        with suppress(NoChecker, OSError):
            return "drat-trim", _by_drat_trim(program, formula, refutation, budget)
    if not find_spec("dratify"):
        raise NoChecker("no checker is at hand; install dratify, or put drat-trim on the PATH")
    if len(formula) + len(refutation) <= _SMALL_BYTES:
        return "dratify", by_dratify(formula, refutation)
    try:
        arguments = f"{__name__}:by_dratify", formula, refutation
        return "dratify", call_in_child(*arguments, budget=budget, silent_seconds=float("inf"))
    except (ChildFailed, MemoryError) as error:
        raise NoChecker(f"dratify gave no verdict: {str(error) or 'out of memory'}") from None


def by_dratify(formula: bytes, refutation: bytes) -> bool:
    import dratify

    try:
        return dratify.check_proof(dratify.parse_dimacs(formula.decode()), refutation.decode()).ok
    except ValueError:  # The refutation cannot be read.
        return False


def _by_drat_trim(program: str, formula: bytes, refutation: bytes, budget: Budget) -> bool:
    with tempfile.TemporaryDirectory() as name:
        paths = [Path(name, file) for file in ("formula.cnf", "refutation.drat", "verdict")]
        paths[0].write_bytes(formula)
        paths[1].write_bytes(refutation)
        with paths[2].open("wb") as log:
            command = [program, *map(str, paths[:2])]
            process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
            try:
                while process.poll() is None:
                    budget.check()
                    with suppress(subprocess.TimeoutExpired):
                        process.wait(0.05)
            finally:
                process.kill()
                process.wait()
        lines = paths[2].read_bytes().splitlines()
    if b"s VERIFIED" not in lines and b"s NOT VERIFIED" not in lines:
        raise NoChecker
    return b"s NOT VERIFIED" not in lines
