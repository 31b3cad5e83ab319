"""The best answer that a search has found so far, and a bound on the best there is."""

from __future__ import annotations

from collections.abc import Callable
from typing import Generic, Self, TypeVar

Answer = TypeVar("Answer")


class Incumbent(Generic[Answer]):
    """`answer` has the whole number `value`, and no answer has a value below `bound`.

    While there is no answer, `value` is more than any answer needs. So a bound that reaches it
    proves either that the answer is the best, or that there is none.
    """

    def __init__(self, bound: int, value: int) -> None:
        self.answer: Answer | None = None
        self.bound, self.value = bound, value
        #: This is called after each answer that is better than all before it.
        self.on_better: Callable[[], None] | None = None

    @property
    def closed(self) -> bool:
        """Is the answer proved best, or proved not to exist?"""
        return self.bound >= self.value

    def keep(self, answer: Answer, value: int) -> None:
        """Make this the answer. The caller has seen that it is feasible, and no worse."""
        is_better = self.answer is None or value < self.value
        self.answer, self.value = answer, value
        if is_better and self.on_better:
            self.on_better()

    def raise_bound(self, bound: int) -> None:
        """Note that no answer has a value below this."""
        self.bound = max(self.bound, min(bound, self.value))

    def learn(self, other: Self) -> None:
        """Take over the answer and the bound of another search for the same thing, if better."""
        if other.answer is not None and other.value < self.value:
            self.keep(other.answer, other.value)
        self.raise_bound(other.bound)

    def copy(self) -> Self:
        """Make a copy for a search whose findings may not all hold here. It has no `on_better`."""
        other = object.__new__(type(self))
        vars(other).update(vars(self), on_better=None)
        return other
