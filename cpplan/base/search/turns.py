"""Several searches for one answer that take turns.

Turns go by counted work and not by the clock, so that the answer is the same on every machine.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from math import isfinite
from typing import NamedTuple, TypeAlias, TypeVar

from cpplan.base.budget import Budget, OutOfMemory

#: The work that takes about a second.
SECOND = 1_600_000
#: An allowance of work for a budget that only counts: it never runs out.
ENDLESS = 2**52
#: A search as a generator, which pauses after each round of its work.
Rounds: TypeAlias = Iterator[None]
_Outcome = TypeVar("_Outcome")


class Turn(NamedTuple):
    """A search, its share of the work, and the work that the others do before it begins.

    A search that `ends` does so by itself, in a proof or when it has nothing left to try. One with
    a share of 0 is short, and runs to its end before the others begin. While it
    `waits`, it has a round only if all the others wait too.
    """

    rounds: Rounds
    share: int
    delay: int = 0
    ends: bool = True
    waits: Callable[[], bool] = bool


def take_turns(turns: Sequence[Turn], is_done: Callable[[], bool], meter: Budget) -> Rounds:
    """Give each round to the search that is furthest behind its share of `meter`'s work.

    A search drops out when it ends or runs out of memory. Those that never end go on alone only if
    a limit of time or work will stop them. Raises OutOfTime, or OutOfMemory if the searches have
    stopped without a proof.
    """
    for turn in turns:
        if not turn.share:
            run_to_end(turn.rounds)
    start, has_limit = meter.work, isfinite(meter.remaining()) or meter.work < ENDLESS // 2
    waiting, used = [turn for turn in turns if turn.share], dict[Turn, float]()
    while not is_done():
        if not any(turn.ends or has_limit for turn in (*used, *waiting)):
            raise OutOfMemory
        for turn in list(waiting):
            if turn.delay <= start - meter.work or not used:
                used[turn] = min(used.values(), default=0)
                waiting.remove(turn)
        active = [turn for turn in used if not turn.waits()] or list(used)
        turn, before = min(active, key=used.__getitem__), meter.work
        used |= {other: max(used[other], used[turn]) for other in used if other not in active}
        try:
            meter.spend(100)
            next(turn.rounds)
            used[turn] += (before - meter.work) / turn.share
        except (StopIteration, OutOfMemory):
            del used[turn]
        yield


def run_to_end(rounds: Rounds) -> None:
    """Let a search go on without pausing."""
    for _ in rounds:
        pass


def run_together(
    jobs: Sequence[Callable[[], _Outcome]], threads: int, stop: Callable[[], None] = lambda: None
) -> list[_Outcome]:
    """Run the jobs on up to so many threads. If one raises, `stop` must make the others end."""
    if threads == 1 or len(jobs) <= 1:
        return [job() for job in jobs]
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(min(threads, len(jobs)) - 1) as pool:
        try:
            others = [pool.submit(job) for job in jobs[1:]]
            return [jobs[0](), *[other.result() for other in others]]
        finally:
            stop()
