"""Calling a function in a new interpreter, where a crash or a hang does no harm to this one."""

from __future__ import annotations

import os
import pickle
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import closing, suppress
from functools import partial
from queue import Empty, SimpleQueue
from time import monotonic, sleep
from typing import IO, Any

from cpplan.base.budget import Budget
from cpplan.base.errors import EngineError, InputError
from cpplan.base.lazy import load

#: A child that reports no progress for so long is taken to hang.
SILENT_SECONDS = 600.0
#: The most bytes of what a child prints that are passed on at once.
_MOST_PRINTED = 100_000

_PROGRAM = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from cpplan.base.child import serve; serve()"
)


class ChildFailed(EngineError):
    """The child crashed, hung, or raised an error that is not about its input."""


def call_in_child(
    target: str, *arguments: Any, budget: Budget | None = None, silent_seconds: float | None = None
) -> Any:
    """Call `"package.module:function"` in a child process, and return its result.

    What it tells `Budget.current().report` goes to `budget`, and an `InputError` is raised again
    here. The child is ended, with `OutOfTime`, as soon as `budget` is spent.
    """
    with closing(Child()) as child:
        return child.call(target, *arguments, budget=budget, silent_seconds=silent_seconds)


class Child:
    """A new interpreter that answers one call after another. `close` kills it.

    After `OutOfTime` or `ChildFailed`, it is of no more use. One that `leads_a_group` takes
    along the processes that it has started, where the system has process groups.
    """

    def __init__(self, leads_a_group: bool = False) -> None:
        self._leads = leads_a_group and os.name != "nt"
        self._log = tempfile.TemporaryFile("a+b")  # noqa: SIM115
        self._read, self._last_printed = 0, ""
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _PROGRAM],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            start_new_session=self._leads,
        )
        self._opening = pickle.dumps(sys.path)
        self._exchange: threading.Thread | None = None

    def call(
        self,
        target: str,
        *arguments: Any,
        budget: Budget | None = None,
        silent_seconds: float | None = None,
    ) -> Any:
        """Do as `call_in_child` does, but leave the child running."""
        messages: SimpleQueue[tuple[str, Any]] = SimpleQueue()
        request, self._opening = self._opening + pickle.dumps((target, arguments)), b""
        self._exchange = threading.Thread(
            target=_exchange, args=(self._process, request, messages), daemon=True
        )
        self._exchange.start()
        last_words = partial(_last_words, self._process, self._log)
        return _wait(messages, budget, silent_seconds or SILENT_SECONDS, last_words)

    def printed(self) -> str:
        """Return what the child has printed since this was last asked, or its last part."""
        if self._log.closed:
            text, self._last_printed = self._last_printed, ""
            return text
        self._log.seek(max(self._read, self._log.seek(0, os.SEEK_END) - _MOST_PRINTED))
        text, self._read = self._log.read().decode(errors="replace"), self._log.tell()
        return text

    def close(self) -> None:
        if self._leads:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        if self._exchange:
            # A process that the child has started may still hold the pipe open.
            self._exchange.join(1)
        if not (self._exchange and self._exchange.is_alive()):
            with suppress(OSError), self._process:  # closes the pipes and waits
                pass
        self._last_printed = self.printed()
        self._log.close()


def _exchange(child: Any, request: bytes, messages: SimpleQueue[tuple[str, Any]]) -> None:
    try:
        child.stdin.write(request)
        child.stdin.flush()
        kind = "progress"
        while kind == "progress":
            kind, value = pickle.load(child.stdout)
            messages.put((kind, value))
    except Exception:  # the end of the stream, or a message that was cut short
        messages.put(("ended", None))


def _wait(
    messages: SimpleQueue[tuple[str, Any]],
    budget: Budget | None,
    silent_seconds: float,
    last_words: Callable[[], str],
) -> Any:
    heard = monotonic()
    while True:
        try:
            kind, value = messages.get(timeout=0.05)
            heard = monotonic()
        except Empty:
            kind, value = "silence", None
        if kind == "result":
            return value
        if budget:
            budget.check()
        if kind == "error":
            raise value
        if kind == "ended":
            raise ChildFailed(f"it crashed ({last_words()})")
        if kind == "progress" and budget:
            budget.report(value)
        if monotonic() - heard > silent_seconds:
            raise ChildFailed(f"it made no progress for {silent_seconds:g} seconds")


def _last_words(child: subprocess.Popen[bytes], log: IO[bytes]) -> str:
    with suppress(subprocess.TimeoutExpired):
        child.wait(1)
    status = child.returncode or 0
    log.seek(0)
    said = log.read().decode(errors="replace").strip().splitlines()[-1:]
    cause = signal.strsignal(-status) if status < 0 else f"exit status {status}"
    return ": ".join([str(cause), *[line[:200] for line in said]])


class _ReportingBudget(Budget):
    def __init__(self, channel: IO[bytes]) -> None:
        super().__init__(catch_interrupt=False)
        self._channel = channel

    def send(self, kind: str, value: Any) -> None:
        self._channel.write(pickle.dumps((kind, value)))
        self._channel.flush()

    def report(self, progress: str) -> None:
        self.send("progress", progress)


def serve() -> None:
    """Answer the calls that come on standard input, until that ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    budget = _ReportingBudget(os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)  # native libraries print there
    sys.stdout = sys.stderr
    if os.name != "nt":
        threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True).start()
    while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
        try:
            target, arguments = pickle.load(sys.stdin.buffer)
            with budget:
                result = load(target)(*arguments)
            sys.stderr.flush()
            budget.send("result", result)
        except (InputError, EngineError, MemoryError) as error:
            budget.send("error", MemoryError() if isinstance(error, MemoryError) else error)
        except Exception as error:
            budget.send("error", ChildFailed(f"{type(error).__name__}: {error}"))
    os._exit(0)


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        sleep(0.1)
    if os.getsid(0) == os.getpid():
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(1)
