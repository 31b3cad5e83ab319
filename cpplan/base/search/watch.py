"""Watching and stopping a search from another thread."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Self

from cpplan.base.budget import Budget, SharedState
from cpplan.base.result import Result


class Watch:
    """A view of the searches that run inside its `with` block, and a way to stop them.

    Enter the block in the thread that searches. Any thread may read `progress` and `best`, or call
    `cancel`. All searches report progress and can be cancelled. `solve`, `balance`, `sequence` and
    `schedule` also give each better answer.

    Parameters
    ----------
    on_answer : callable, optional
        It is called in the searching thread with each better answer, once that has passed the
        checker. The search waits for it, and an exception from it ends the search.

    Examples
    --------
    >>> import cpplan
    >>> answers = []
    >>> with cpplan.Watch(on_answer=answers.append) as watch:
    ...     line = cpplan.balance(cpplan.read("example:gear-pump"))
    >>> answers[-1].value, watch.best.value, line.value
    (3, 3, 3)
    """

    def __init__(self, on_answer: Callable[[Any], object] | None = None) -> None:
        self._state = SharedState(on_answer)
        self._entered: list[Budget] = []

    @property
    def progress(self) -> str:
        """How far the search is, in a few words for a person, like "19 stations, bound 18"."""
        return self._state.progress

    @property
    def best(self) -> Result | None:
        """The best answer so far, of the class that the search returns, or None before any."""
        build = self._state.build_answer
        return build() if build else None

    @property
    def cancelled(self) -> bool:
        """Whether `cancel` was called, or Ctrl-C was pressed during a search."""
        return self._state.interrupted

    def cancel(self) -> None:
        """Stop the search as Ctrl-C would: it returns its best answer, `stopped` by "interrupt".

        A search that begins later in the block stops at once too.
        """
        self._state.interrupted = True

    def __enter__(self) -> Self:
        self._entered.append(Budget(catch_interrupt=False, shared=self._state).__enter__())
        return self

    def __exit__(self, *_: object) -> None:
        self._entered.pop().__exit__()
