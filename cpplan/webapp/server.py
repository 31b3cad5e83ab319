"""Starting and stopping the app."""

from __future__ import annotations

import os
import secrets
import socket
import threading
import webbrowser
from pathlib import Path
from typing import Self

import uvicorn

import cpplan
from cpplan.webapp.guard import HOST, Guard
from cpplan.webapp.opening import open_path
from cpplan.webapp.routes import Site
from cpplan.webapp.store import Store, usual_folder


class App:
    """A running app, as `app` gives it. A `with` block stops it at its end.

    Attributes
    ----------
    url : str
        The address of its page, with the token that admits a browser.
    folder : str
        Where it keeps the work.

    Examples
    --------
    >>> import cpplan
    >>> served = cpplan.app(browser=False, folder="work")
    >>> served.stop()
    """

    url: str
    folder: str

    def _start(self, store: Store, listener: socket.socket, first_work: str) -> None:
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        self.url = f"http://{HOST}:{port}/?token={token}" + (first_work and f"#{first_work}")
        self.folder = str(store.folder)
        self._site = Site(store, self._ask_to_end)
        guarded = Guard(self._site.application, port, token)
        # Without a configuration of its own, uvicorn leaves the caller's logging as it is.
        config = uvicorn.Config(
            guarded,
            log_config=None,
            access_log=False,
            lifespan="off",
            ws="none",
            loop="asyncio",
            proxy_headers=False,
            timeout_graceful_shutdown=3,
        )
        self._server = uvicorn.Server(config)
        self._thread = threading.Thread(target=self._server.run, args=([listener],), daemon=True)
        self._thread.start()

    def _ask_to_end(self) -> None:
        self._server.should_exit = True

    def wait(self) -> None:
        """Return once the app has ended, by `stop` or by the button on its first page."""
        # On Windows, a wait without a limit would not notice Ctrl-C.
        while self._thread.is_alive():
            self._thread.join(0.25)

    def stop(self) -> None:
        """End the app. A search that still runs is stopped, and its best line is kept."""
        self._ask_to_end()
        self._site.jobs.stop_all()
        self.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()


def app(
    path: str | os.PathLike[str] | None = None,
    *,
    port: int = 0,
    browser: bool = True,
    folder: str | os.PathLike[str] | None = None,
) -> App:
    """Serve the app on 127.0.0.1, in a thread of its own, and return at once.

    Parameters
    ----------
    path : str or path, optional
        A file to open, or `"example:NAME"`. It is copied, and never changed. If a file with the
        same name and contents was opened before, that work goes on.
    port : int
        The port. With 0, any free one is taken.
    browser : bool
        Whether to open the page in the user's browser.
    folder : str or path, optional
        Where the work is kept. The default is `cpplan` in the user's folder for application data.

    Returns
    -------
    App
        The running app, with its `url`.

    Raises
    ------
    InputError
        If the file cannot be opened, the port is taken, or the folder cannot be written.

    Examples
    --------
    >>> import cpplan
    >>> with cpplan.app("example:cargo-bike", browser=False, folder="work") as served:
    ...     served.url.startswith("http://127.0.0.1:")
    True
    """
    if not (isinstance(port, int) and 0 <= port < 65536):
        raise cpplan.InputError(f"the port must be a number from 0 to 65535, not {port!r}")
    store = Store(Path(folder) if folder is not None else usual_folder())
    first_work = "" if path is None else open_path(store, os.fspath(path)).id
    try:
        listener = socket.create_server((HOST, port))
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else str(error)
        hint = "Choose another one, or 0 for any that is free."
        raise cpplan.InputError(f"cannot use port {port}: {cause}", hint=hint) from None
    served = App()
    served._start(store, listener, first_work)
    if browser:
        webbrowser.open(served.url)
    return served
