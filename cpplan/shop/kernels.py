"""Kernels: inner loops that run as plain Python on lists, and on arrays once compiled."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

#: This is a list of int, or a numpy array of int64.
Flat: TypeAlias = Any
#: No number that a compiled kernel reads, or adds up, may pass this.
HUGE = 2**62


class Kernel(NamedTuple):
    """A function in a form that runs, and how to make and lengthen the sequences that it takes."""

    run: Callable[..., int]
    convert: Callable[[list[int]], Flat]
    resized: Callable[[Flat, int], Flat]
    bytes_a_number: int
    #: About so many of its steps take the time of one that is interpreted.
    speed: int

    def table(self, lists: Any) -> Any:
        """Convert a named tuple of lists."""
        return type(lists)(*map(self.convert, lists))

    def zeros(self, size: int) -> Flat:
        """Make a sequence of so many zeros."""
        return self.resized(self.convert([]), size)


class CannotCompile(Exception):
    """No kernel can be compiled here. The text says why, and how to mend that if it can be."""


def interpreted(function: Callable[..., int]) -> Kernel:
    """Run a function as it stands."""
    return Kernel(function, list, lambda old, size: old + [0] * (size - len(old)), 40, 1)
