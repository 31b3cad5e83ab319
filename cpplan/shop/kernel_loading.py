"""Getting a kernel in its compiled form, without making a search wait for the compiler."""

from __future__ import annotations

import os
import sys
from pathlib import Path
from threading import Lock, Thread
from typing import TYPE_CHECKING

from cpplan.base.budget import Budget
from cpplan.shop.kernels import CannotCompile, Kernel

if TYPE_CHECKING:
    from subprocess import Popen

#: With less time left than this, loading numba would not pay.
_LOADING_SECONDS = 1.5
#: For each kernel's name: the kernel, the process that compiles it, or why it cannot be had.
_compiled: dict[str, Kernel] = {}
_processes: dict[str, Popen[bytes]] = {}
_failures: dict[str, str] = {}
_lock = Lock()


def compiled_kernel(name: str, budget: Budget) -> Kernel | None:
    """Give the compiled form of the function `"module:name"`, for a search that has run long.

    The first time on a machine, this gives None and starts a process that fills numba's cache.
    That process goes on to its end even if the search ends first, so that short runs fill the
    cache too. If there can be no kernel, the budget gets a note.
    """
    with _lock:
        if not (name in _compiled or name in _failures or is_compiling(name)):
            try:
                _load_or_start(name, budget)
            except (CannotCompile, ImportError, OSError) as error:
                _failures[name] = str(error)
    if name in _failures:
        budget.note(f"the search ran without its compiled kernel, and so slower: {_failures[name]}")
    return _compiled.get(name)


def is_compiling(name: str) -> bool:
    """Is another process compiling the kernel now?"""
    return name in _processes and _processes[name].poll() is None


def _load_or_start(name: str, budget: Budget) -> None:
    if budget.remaining() >= _LOADING_SECONDS:
        from cpplan.shop.compiler import cached_kernel

        if kernel := cached_kernel(name):
            _compiled[name] = kernel
            return
        if name in _processes:
            raise CannotCompile(f"`python -m cpplan.shop.compiler {name}` failed to compile it")
    if getattr(sys, "frozen", False):
        raise CannotCompile("a frozen program has no Python to compile it with")
    if name not in _processes:
        import subprocess

        path = [str(Path(__file__).parents[2]), *filter(None, sys.path)]
        _processes[name] = subprocess.Popen(
            [sys.executable, "-P", "-m", "cpplan.shop.compiler", name],
            env={**os.environ, "PYTHONPATH": os.pathsep.join(path)},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # A Ctrl-C that stops the search must not reach it.
        )
        Thread(target=_processes[name].wait, daemon=True).start()
