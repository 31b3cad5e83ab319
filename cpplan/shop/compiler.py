"""Compiling a kernel with numba: functions of whole numbers and flat sequences, in plain Python.

Run as a program with the name of such a function, this module fills numba's cache with it.
"""

from __future__ import annotations

import inspect
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import FunctionType
from typing import Any, get_type_hints
from zlib import crc32

import numba
import numpy as np
from numba.core import event

from cpplan.base.lazy import load
from cpplan.shop.kernels import CannotCompile, Flat, Kernel

#: The kernels allocate nothing, and counting references would take most of their time. `_nrt` is a
#: private option, so pyproject.toml bounds numba's version, and a failure falls back with a note.
_OPTIONS: Any = {"cache": True, "nogil": True, "_nrt": False, "no_cfunc_wrapper": True}
#: A lock file that is older than so many seconds was left by a process that has died.
_STALE_SECONDS = 180


class _NotCached(Exception):
    """Raised in place of compiling."""


class _Refusal(event.Listener):
    """This stops numba as it begins to compile one function."""

    def __init__(self, dispatcher: Any) -> None:
        self.dispatcher = dispatcher

    def on_start(self, begun: Any) -> None:
        if begun.data["dispatcher"] is self.dispatcher:
            raise _NotCached

    def on_end(self, ended: Any) -> None:
        pass


def cached_kernel(name: str) -> Kernel | None:
    """Load the function of this name, or give None if the cache lacks it or is damaged.

    Raises CannotCompile if numba is turned off or has nowhere to keep its cache.
    """
    functions = _reached(load(name))
    run = _dispatcher(functions[-1], functions, {})
    try:
        with event.install_listener("numba:compile", _Refusal(run)):
            run.compile(_signature(functions[-1]))
    except Exception:  # Reading a damaged file of the cache can raise nearly anything.
        return None
    run.disable_compile()
    return Kernel(run, lambda numbers: np.array(numbers, dtype=np.int64), _resized, 8, 60)


def fill_cache(name: str) -> None:
    """Compile the function of this name and all that it calls, unless the cache has it.

    Their arguments are int, bool, `Flat`, or named tuples of those. Raises CannotCompile.
    """
    functions = _reached(load(name))
    folder = Path(_dispatcher(functions[-1], functions, {}).stats.cache_path)
    with _only_process(folder / f"{functions[-1].__name__}.lock"):
        if cached_kernel(name):
            return
        compiled: dict[str, Any] = {}
        python = f"py{sys.version_info.major}{sys.version_info.minor}"
        for function in functions:
            # Whatever the cache has of this function is damaged, unfinished or out of date.
            module = Path(inspect.getfile(function)).stem
            for file in folder.glob(f"{module}.{function.__name__}_*.{python}*.nb[ic]"):
                file.unlink(missing_ok=True)
            run = compiled[function.__name__] = _dispatcher(function, functions, compiled)
            run.compile(_signature(function))
            run.disable_compile()


@contextmanager
def _only_process(lock: Path) -> Iterator[None]:
    """Wait until no other process compiles this kernel, and keep others waiting meanwhile."""
    while True:
        with suppress(FileExistsError):
            lock.touch(exist_ok=False)
            break
        with suppress(FileNotFoundError):
            if abs(time.time() - lock.stat().st_mtime) > _STALE_SECONDS:
                lock.unlink()
        time.sleep(0.2)
    try:
        yield
    finally:
        lock.unlink(missing_ok=True)


def _dispatcher(function: Any, functions: list[Any], compiled: dict[str, Any]) -> Any:
    """Wrap a copy of the function that calls the `compiled` ones in place of the plain ones."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        raise CannotCompile("NUMBA_DISABLE_JIT is set")
    copy = FunctionType(function.__code__, {**function.__globals__, **compiled})
    # numba sees a change in a function's own file only, and not in those that it uses.
    kinds = [kind for each in functions for kind in _arguments(each) if hasattr(kind, "_fields")]
    files = sorted({inspect.getfile(each) for each in (*functions, *kinds)})
    copy.__qualname__ += f"_{crc32(b''.join([Path(file).read_bytes() for file in files])):x}"
    try:
        return numba.njit(**_OPTIONS | {"no_cpython_wrapper": function != functions[-1]})(copy)
    except RuntimeError:
        cause = "numba has no folder that it may write its cache to; name one in NUMBA_CACHE_DIR"
        raise CannotCompile(cause) from None


def _reached(function: Any) -> list[Any]:
    """List the functions that this one calls, each before its callers, and then itself."""
    named = map(function.__globals__.get, function.__code__.co_names)
    called = [each for own in named if isinstance(own, FunctionType) for each in _reached(own)]
    return list(dict.fromkeys([*called, function]))


def _arguments(function: Any) -> list[Any]:
    return [kind for name, kind in get_type_hints(function).items() if name != "return"]


def _signature(function: Any) -> tuple[Any, ...]:
    return tuple([numba.typeof(_sample(kind)) for kind in _arguments(function)])


def _sample(kind: Any) -> Any:
    """Make a value of an annotation's type, from which numba can tell its own type."""
    if hasattr(kind, "_fields"):
        return kind(*map(_sample, _arguments(kind)))
    return np.zeros(0, dtype=np.int64) if kind is Flat else kind()


def _resized(old: Flat, size: int) -> Flat:
    new = np.zeros(size, dtype=np.int64)
    new[: len(old)] = old
    return new


if __name__ == "__main__":
    fill_cache(sys.argv[1])
