"""The Dask back end. A worker isolates each run just as the local back end does."""

from __future__ import annotations

import logging
import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager
from time import monotonic
from typing import Any

from cpplan.base.errors import InputError
from cpplan.lab.columns import Row
from cpplan.lab.dispatch import BackEnd
from cpplan.lab.isolation import Abandoned, Launchers
from cpplan.lab.study import Run

CONNECT_SECONDS = 5
#: A worker's launchers end after this long without a run.
IDLE_SECONDS = 5

_RESUME = "The finished runs are saved. Run the same command again to resume."
_launchers = Launchers()


def require_dask() -> None:
    try:
        import distributed  # noqa: F401
    except ImportError:
        hint = (
            'Install cpplan again with `[cluster]` after its path, as in: pip install ".[cluster]"'
        )
        raise InputError("a cluster needs the `distributed` package", hint=hint) from None


class _Idling:
    """Counts a worker's runs, so that only the last one's timer ends the launchers."""

    runs = 0

    @classmethod
    def end_after(cls, runs: int) -> None:
        if runs == cls.runs:
            _launchers.close_idle()


def on_worker(run: Run) -> Row:
    from distributed import get_worker

    worker = get_worker()
    key = worker.get_current_task()

    def abandoned() -> bool:
        # Dask cannot stop a thread; it only marks the task once its client has gone.
        return getattr(worker.state.tasks.get(key), "state", "") == "cancelled"

    try:
        return _launchers.carry_out(run, abandoned)
    except Abandoned:
        from distributed import Reschedule

        raise Reschedule from None
    finally:
        _Idling.runs += 1
        timer = threading.Timer(IDLE_SECONDS, _Idling.end_after, [_Idling.runs])
        timer.daemon = True
        timer.start()


class _Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self.client, self.address = client, address
        self.executor = client.get_executor(pure=False)
        self.threads, self.asked = 0, -1.0

    def room(self) -> int:
        if self.client.status != "running":
            raise self._lost()
        if monotonic() > self.asked + 1:
            try:
                self.threads, self.asked = sum(self.client.nthreads().values()), monotonic()
            except (OSError, RuntimeError, CancelledError):
                raise self._lost() from None
        return 3 * self.threads  # so that no worker waits for the round trip

    def submit(self, run: Run) -> Future[Row]:
        try:
            future: Future[Row] = self.executor.submit(on_worker, run)
        except Exception:
            if self.client.status == "running":
                raise
            raise self._lost() from None
        return future

    def row(self, future: Future[Row]) -> Row:
        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker:
            return {"status": "crashed", "message": "each worker that took this run died"}
        except CancelledError:
            raise self._lost() from None
        except Exception as error:
            message = f"the cluster cannot do the runs: {type(error).__name__}: {error}"
            hint = f"The scheduler and each worker need this version of cpplan.\n{_RESUME}"
            raise InputError(message, source=self.address, hint=hint) from None

    def _lost(self) -> InputError:
        return InputError(
            "the connection to the cluster was lost", source=self.address, hint=_RESUME
        )


@contextmanager
def dask_cluster(address: str) -> Iterator[BackEnd]:
    from distributed import Client

    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError, TypeError) as error:
        hint = "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
        message = f"cannot reach a Dask scheduler: {error}"
        raise InputError(message, source=address, hint=hint) from None
    # Dask logs tracebacks on losing its scheduler. We raise an error that says so instead.
    log, mute = logging.getLogger("distributed.client"), lambda record: False
    log.addFilter(mute)
    try:
        yield _Cluster(client, address)
    finally:
        client.close()
        log.removeFilter(mute)
