"""Shrinking a set that has a fault to one from which nothing can be left out."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import TypeVar

from cpplan.base.budget import OutOfTime

Item = TypeVar("Item")


def shrink(
    items: Sequence[Item], fault: Callable[[list[Item]], Collection[Item] | None]
) -> tuple[list[Item], bool]:
    """A minimal subset with the fault, in the given order, and whether it is proved minimal.

    `items` must have the fault, and so must every superset of a set that has it. `fault` gives
    None for a set without it; otherwise that set, or a part that is suspected to suffice, such
    as a solver's core. A suspicion is tested before it is believed. If `fault` raises OutOfTime,
    the smallest set known to have the fault comes back.
    """
    needed: list[Item] = []
    rest = list(items)
    step = max(1, len(rest) // 2)
    try:
        while rest:
            step = min(step, len(rest))
            kept = rest[:-step]
            suspects = fault(kept + needed)
            if suspects is None and step == 1:
                needed.insert(0, rest.pop())
            elif suspects is None:
                step //= 2
            else:
                rest, chosen = kept, set(suspects)
                fewer = [item for item in kept if item in chosen]
                if len(fewer) < len(kept) and fault(fewer + needed) is not None:
                    rest = fewer
                step *= 2
    except OutOfTime:
        return rest + needed, False
    return needed, True
