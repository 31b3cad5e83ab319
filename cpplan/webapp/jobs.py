"""Searches in threads of their own, so that the page can watch and stop them, or be closed."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable

import cpplan
from cpplan.webapp import lines, wording
from cpplan.webapp.store import Json, Work

#: When the app ends, a search has so many seconds to hand over its best answer.
_LAST_SECONDS = 5


class Job:
    """One search. It stores its own answer, and leaves only an `error` here."""

    def __init__(self, work: Work, kind: str, seconds: float, search: Callable[[], None]) -> None:
        self.kind, self.seconds, self.began = kind, seconds, time.monotonic()
        self.error: Json | None = None
        self.best: Json | None = None
        self.watch = cpplan.Watch(self._note if kind in ("balance", "mend") else None)
        self.thread = threading.Thread(target=self._run, args=(work, search), daemon=True)
        self.thread.start()

    def _note(self, line: cpplan.Line) -> None:
        if line.stations:
            self.best = lines.figures(line)

    def _run(self, work: Work, search: Callable[[], None]) -> None:
        try:
            with self.watch:
                search()
        except Exception as error:
            self.error = wording.failure(error, work.folder)

    def view(self) -> Json:
        return {
            "kind": self.kind,
            "running": self.thread.is_alive(),
            "stopping": self.watch.cancelled,
            "elapsed": time.monotonic() - self.began,
            "seconds": self.seconds,
            "progress": self.watch.progress,
            "best": self.best,
            "error": self.error,
        }


class Jobs:
    """The latest search of each piece of work."""

    def __init__(self) -> None:
        self._latest: dict[str, Job] = {}

    def start(self, work: Work, kind: str, seconds: float, search: Callable[[], None]) -> None:
        if (view := self.view(work)) and view["running"]:
            raise cpplan.InputError("a search is still running; stop it first")
        self._latest[work.id] = Job(work, kind, seconds, search)

    def view(self, work: Work) -> Json | None:
        job = self._latest.get(work.id)
        return job.view() if job else None

    def forget_ended(self, work: Work) -> None:
        """After a change, the error of an earlier search may no longer be true."""
        if (view := self.view(work)) and not view["running"]:
            del self._latest[work.id]

    def stop(self, work: Work) -> None:
        if job := self._latest.get(work.id):
            job.watch.cancel()

    def stop_all(self) -> None:
        jobs = list(self._latest.values())
        for job in jobs:
            job.watch.cancel()
        for job in jobs:
            job.thread.join(_LAST_SECONDS)
