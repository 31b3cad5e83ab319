"""What a search may spend: time until a deadline or Ctrl-C, threads, and its seed."""

from __future__ import annotations

import math
import os
import signal
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from contextvars import ContextVar, Token
from functools import cache
from itertools import chain, islice
from time import monotonic
from typing import TYPE_CHECKING, Any, Literal, Self, TypeVar

from cpplan.base.errors import InputError
from cpplan.base.stack import deep_stack

if TYPE_CHECKING:
    from cpplan.base.result import Result

#: An answer is checked and measured after the time limit too, for at most this long a step.
GRACE_SECONDS = 0.4
_POLLING_STEP = 1024
_Item = TypeVar("_Item")


class OutOfTime(Exception):
    """Raised by `Budget.check`. Searches catch it and return what they have."""


class Overrun(BaseException):
    """Stops a command that is well past its time limit. No search catches it."""


class OutOfMemory(Exception):
    """Exponential work has reached `limits.MEMORY_BYTES`."""


class SharedState:
    """What a budget has in common with all that are made from it, and with a `Watch` over them."""

    def __init__(self, on_answer: Callable[[Any], object] | None = None) -> None:
        self.interrupted = False
        self.progress = ""
        self.on_answer = on_answer
        self.build_answer: Callable[[], Result] | None = None
        self.notes: dict[str, None] = {}


_current: ContextVar[Budget | None] = ContextVar("budget", default=None)


class Budget:
    """A deadline. A budget made inside `with another:` ends no later than that one.

    Inside `with`, the first Ctrl-C ends the budget and a second raises KeyboardInterrupt.
    """

    def __init__(
        self,
        time_limit: float | None = None,
        *,
        threads: int | None = None,
        seed: int = 0,
        catch_interrupt: bool = True,
        shared: SharedState | None = None,
    ) -> None:
        if time_limit is not None and not (isinstance(time_limit, int | float) and time_limit >= 0):
            raise InputError(f"the time limit must be 0 or more seconds, not {time_limit!r}")
        if threads is not None and not (isinstance(threads, int) and 1 <= threads <= 1024):
            raise InputError(f"threads must be a whole number from 1 to 1024, not {threads!r}")
        if not (isinstance(seed, int) and 0 <= seed < 2**31):
            raise InputError(f"the seed must be a whole number from 0 to {2**31 - 1}, not {seed!r}")
        outer = _current.get()
        self.began = monotonic()
        self._end: float = math.inf if time_limit is None else self.began + time_limit
        self._shared: SharedState = shared or (outer._shared if outer else SharedState())
        if outer:
            self._end = min(self._end, outer._end)
        self.threads: int = threads or (outer.threads if outer else os.cpu_count() or 1)
        self.seed = seed
        #: What `spend` has left. Unlike time, it runs out at the same step on every machine.
        self.work = math.inf
        self._catch_interrupt = catch_interrupt
        self._entered: list[tuple[Token[Budget | None], bool]] = []

    @staticmethod
    def current() -> Budget:
        """The budget of the innermost `with`, or one without end."""
        return _current.get() or Budget()

    def spent(self) -> bool:
        return self._shared.interrupted or monotonic() >= self._end

    def check(self) -> None:
        if self._shared.interrupted or monotonic() >= self._end:
            raise OutOfTime

    def remaining(self) -> float:
        """Seconds left; infinite without a time limit."""
        return 0.0 if self._shared.interrupted else max(0.0, self._end - monotonic())

    def share(self, fraction: float) -> Budget:
        """A budget for one phase: that fraction of the time left."""
        return self._until(monotonic() + self.remaining() * fraction, self._shared)

    def with_work(self, work: int) -> Budget:
        """A budget that also ends when `spend` has counted so much."""
        other = self._until(self._end, self._shared)
        other.work = work
        return other

    def spend(self, work: int) -> None:
        """Count work, in about the time of a SAT solver's propagation, and then `check`."""
        self.work -= work
        if self.work < 0:
            raise OutOfTime
        self.check()

    def grace(self, seconds: float) -> Budget:
        """A budget for finishing an answer: this one, or that many seconds if it has less."""
        if self.remaining() > seconds:
            return self
        return self._until(monotonic() + seconds, SharedState())

    @property
    def stopped(self) -> Literal["time", "interrupt"] | None:
        """Why the budget is spent, if it is."""
        return "interrupt" if self._shared.interrupted else "time" if self.spent() else None

    def cause(self, error: Exception | None = None) -> Literal["time", "interrupt", "memory"]:
        """Name the limit that ended a search, given the exception if it raised one."""
        return "memory" if isinstance(error, OutOfMemory) else self.stopped or "time"

    def report(self, progress: str) -> None:
        """Say in a few words how far the work is. The command line shows it on a terminal."""
        self._shared.progress = progress

    @property
    def progress(self) -> str:
        return self._shared.progress

    def announce(self, build: Callable[[], Result]) -> None:
        """Say that the user's question has a better answer now, which `build` makes and checks.

        It is called only if someone asks for that answer, perhaps later and in another thread.
        """
        shared = self._shared
        shared.build_answer = once = cache(build)
        if shared.on_answer:
            shared.on_answer(once())

    def announced(self) -> Result | None:
        """Build the answer that was last announced, if there is one."""
        return self._shared.build_answer() if self._shared.build_answer else None

    def note(self, text: str) -> None:
        """Keep a note on how the search ran, for the answer to repeat."""
        self._shared.notes[text] = None

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(self._shared.notes)

    def _until(self, end: float, shared: SharedState) -> Budget:
        other = Budget(threads=self.threads, seed=self.seed)
        other._end, other._shared = end, shared
        return other

    def _on_interrupt(self, *_: object) -> None:
        if self._shared.interrupted:
            raise KeyboardInterrupt
        self._shared.interrupted = True

    def __enter__(self) -> Self:
        catching = False
        if self._catch_interrupt and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            with suppress(ValueError):  # only the main thread gets signals
                signal.signal(signal.SIGINT, self._on_interrupt)
                catching = True
        deep_stack.__enter__()
        self._entered.append((_current.set(self), catching))
        return self

    def __exit__(self, *_: Any) -> None:
        token, catching = self._entered.pop()
        _current.reset(token)
        deep_stack.__exit__()
        if catching:
            signal.signal(signal.SIGINT, signal.default_int_handler)


def polled(items: Iterable[_Item]) -> Iterator[_Item]:
    """Give the items, and check the current budget after each thousand. It reads so far ahead."""
    return chain.from_iterable(_batches(iter(items)))


def _batches(items: Iterator[_Item]) -> Iterator[list[_Item]]:
    while batch := list(islice(items, _POLLING_STEP)):
        yield batch
        if len(batch) == _POLLING_STEP:
            Budget.current().check()
