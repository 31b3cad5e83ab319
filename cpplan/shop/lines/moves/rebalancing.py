"""The fewest moves from an old line, among lines of the stations wanted, or else of the fewest."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from cpplan.base.budget import OutOfMemory, OutOfTime
from cpplan.base.search.turns import SECOND, Rounds, Turn, run_to_end, take_turns
from cpplan.shop.lines.incumbent import LineIncumbent
from cpplan.shop.lines.instance import Assignment, Target
from cpplan.shop.lines.job import Job

#: After this share of the time limit, the search for fewer stations waits for that of the moves.
_SHARE_FOR_STATIONS = 0.7


class Rebalancing:
    """Two searches that take turns. The job's own is for the number of stations.

    `moves` is the other: it is for the least number of stations that is known to be possible, and
    begins anew when that falls. It is None until there is a line.
    """

    def __init__(self, job: Job, wanted: int, on_better: Callable[[], None]) -> None:
        self._job, self._fewest, self._wanted = job, job.incumbent, wanted
        self._on_better, self._is_counting = on_better, True
        self.moves: LineIncumbent | None = None

    @property
    def is_settled(self) -> bool:
        """Is it proved that the line has the right number of stations?"""
        fewest = self._fewest
        return fewest.closed or (fewest.answer is not None and fewest.value <= self._wanted)

    def close(self, old_line: Assignment | None) -> None:
        """Search until both are proved. Raises OutOfTime or OutOfMemory."""
        job, fewest = self._job, self._fewest
        try:
            if old_line:
                fewest.offer(old_line)
                self._share_lines(old_line)
            if fewest.bound <= self._wanted and not self.is_settled:
                self._try_mending()
            # A line with fewer stations than are wanted is no better for that.
            fewest.raise_bound(min(self._wanted, fewest.value - (fewest.answer is None)))
            turns = [Turn(self._station_rounds(), 2), Turn(self._move_rounds(), 1, SECOND // 2)]
            run_to_end(take_turns(turns, self._is_done, job.meter))
        finally:
            self._share_lines()

    def _is_done(self) -> bool:
        """This is asked after each round of either search."""
        self._share_lines()
        return self.is_settled and (self.moves is None or self.moves.closed)

    def _try_mending(self) -> None:
        """Mending the old line is often far easier than finding a new one with so few stations."""
        trial, meter = self._moves_for(self._wanted), self._job.meter.share(0.5).with_work(SECOND)
        with suppress(OutOfTime, OutOfMemory):
            for _ in self._job.solve(
                Job(self._job.conditions, trial, meter, self._job.solve, False)
            ):
                if trial.answer:
                    break
        if trial.answer:
            self._fewest.offer(trial.answer, keeps_all_rules=True)
        elif trial.closed:
            self._fewest.refute(self._wanted)

    def _moves_for(self, workers: int) -> LineIncumbent:
        fewest = self._fewest
        return LineIncumbent(fewest.instance, "moves", Target(fewest.given.cycle, workers))

    def _share_lines(self, old_line: Assignment | None = None) -> None:
        """Offer each search the other's line, and begin `moves` anew if the stations are fewer."""
        fewest, before = self._fewest, self.moves
        if before and before.answer and len(before.answer.stations) < fewest.value:
            fewest.offer(before.answer, keeps_all_rules=True)
        if fewest.answer is None:
            return
        workers = max(self._wanted, fewest.value)
        if before is None or workers < before.given.workers:
            self.moves = moves = self._moves_for(workers)
            moves.raise_bound(before.bound if before else 0)
            moves.on_better = self._on_better
            moves.offer(fewest.answer, keeps_all_rules=True)
            if old_line:
                moves.offer(old_line)

    def _station_rounds(self) -> Rounds:
        job, early = self._job, self._job.meter.share(_SHARE_FOR_STATIONS)
        try:
            for _ in job.solve(job):
                yield
                while early.spent() and self.moves and not self.moves.closed:
                    job.meter.spend(SECOND // 10)
                    yield
        finally:
            self._is_counting = False

    def _move_rounds(self) -> Rounds:
        while self._is_counting or not (self.moves is None or self.moves.closed):
            if (moves := self.moves) is None or moves.closed:
                self._job.meter.spend(SECOND // 100)
                yield
                continue
            for _ in self._job.solve(self._job.replace(incumbent=moves)):
                yield
                if self.moves is not moves:
                    break
