"""The addresses that the page asks for."""

from __future__ import annotations

import json
from collections.abc import Awaitable, Callable
from pathlib import Path
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

import cpplan
from cpplan.webapp import downloads, lines, opening, wording
from cpplan.webapp.changes import CHANGES, add_files
from cpplan.webapp.guard import MOST_MEGABYTES
from cpplan.webapp.inputs import inputs_of
from cpplan.webapp.jobs import Jobs
from cpplan.webapp.searches import SEARCHES, measuring
from cpplan.webapp.snapshot import snapshot
from cpplan.webapp.store import Json, Store, Work

_STATIC = Path(__file__).with_name("static")
#: The page shares these style sheets and scripts with the report.
_REPORT = Path(cpplan.__file__).with_name("views") / "report"
#: A report has its script within it, and may load nothing.
_FOR_A_REPORT = (
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'; "
    "frame-ancestors 'self'"
)
_TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".html": "text/html",
    ".svg": "image/svg+xml",
}


class _Files(StaticFiles):
    """Serves only scripts and style sheets, with types that do not rest on the system's list."""

    def file_response(self, full_path, *_, **__) -> Response:  # type: ignore[no-untyped-def]
        if (suffix := Path(full_path).suffix) not in (".js", ".css"):
            raise HTTPException(404)
        return FileResponse(full_path, media_type=_TYPES[suffix])


def _json(fields: Json | None, status: int = 200) -> Response:
    return Response(json.dumps(fields), status, media_type="application/json")


async def _fields(request: Request) -> Json:
    """Give the path's and the query's fields, with those of the JSON or the `files` of a form."""
    fields: Json = dict(request.query_params)
    if request.headers.get("content-type", "").startswith("multipart/"):
        async with request.form(max_files=5000) as form:
            files = [each for each in form.getlist("file") if isinstance(each, UploadFile)]
            fields["files"] = [(each.filename or "", await each.read()) for each in files]
    elif body := await request.body():
        fields |= json.loads(body)
        fields.pop("files", None)
    return fields | request.path_params


class Site:
    """Each answer is worked out in a thread, so that a slow one does not hold up the others."""

    def __init__(self, store: Store, end: Callable[[], None]) -> None:
        self.store, self.jobs, self._end = store, Jobs(), end
        posted = {
            "/open": self._open,
            "/quit": self._quit,
            "/work/{id}/change": self._change,
            "/work/{id}/files/{role}": self._add_files,
            "/work/{id}/search": self._search,
            "/work/{id}/stop": self._stop,
            "/work/{id}/delete": self._delete,
        }
        fetched = {
            "/": lambda _: FileResponse(_STATIC / "index.html", media_type="text/html"),
            "/start": self._start,
            "/work/{id}": self._view,
            "/work/{id}/job": lambda fields: _json(self.jobs.view(self._work(fields))),
            "/work/{id}/verdict": self._verdict,
            "/work/{id}/file/{name}": self._file,
        }
        routes = [
            *[Route(path, self._served(own), methods=["POST"]) for path, own in posted.items()],
            *[Route(path, self._served(own)) for path, own in fetched.items()],
            Mount("/webapp/static", _Files(directory=_STATIC)),
            Mount("/views/report", _Files(directory=_REPORT)),
        ]
        self.application = Starlette(routes=routes)

    def _served(
        self, answer: Callable[[Json], Response]
    ) -> Callable[[Request], Awaitable[Response]]:
        async def endpoint(request: Request) -> Response:
            try:
                return await run_in_threadpool(answer, await _fields(request))
            except HTTPException:
                raise
            except Exception as error:
                status = 400 if isinstance(error, cpplan.InputError | json.JSONDecodeError) else 500
                return _json({"error": wording.failure(error, self.store.folder)}, status)

        return endpoint

    def _work(self, fields: Json) -> Work:
        return self.store.work(fields["id"])

    def _start(self, _: Json) -> Response:
        about = {name: example.about for name, example in cpplan.examples().items()}
        start = {"recent": self.store.recent(), "examples": about, "limit": MOST_MEGABYTES}
        return _json({**start, "folder": str(self.store.folder), "version": cpplan.__version__})

    def _open(self, fields: Json) -> Response:
        if "example" in fields:
            return _json({"id": opening.open_example(self.store, str(fields["example"])).id})
        return _json({"id": opening.open_files(self.store, fields.get("files", [])).id})

    def _quit(self, _: Json) -> Response:
        self._end()
        return _json({})

    def _delete(self, fields: Json) -> Response:
        self.jobs.stop(work := self._work(fields))
        with work.lock:
            self.store.delete(work)
        return _json({})

    def _view(self, fields: Json) -> Response:
        with (work := self._work(fields)).lock:
            # The job is looked at first: one that has ended by then has stored its answer.
            job = self.jobs.view(work)
            return _json({**snapshot(work), "job": job})

    def _change(self, fields: Json) -> Response:
        with (work := self._work(fields)).lock:
            if fields["change"] in ("undo", "redo"):
                work.go(-1 if fields["change"] == "undo" else 1)
            else:
                state = work.state
                CHANGES[fields["change"]](inputs_of(work, state), state, fields)
                inputs_of(work, state)  # A state whose files cannot be written is not kept.
                work.commit(state)
            self.jobs.forget_ended(work)
            return self._view(fields)

    def _add_files(self, fields: Json) -> Response:
        with (work := self._work(fields)).lock:
            state = work.state
            add_files(inputs_of(work, state), state, fields["role"], fields.get("files", []))
            work.commit(state)
            return self._view(fields)

    def _search(self, fields: Json) -> Response:
        with (work := self._work(fields)).lock:
            state, kind = work.state, fields["kind"]
            if state.get("measuring"):
                self.jobs.start(work, "cad", 0, measuring(work, state))
            else:
                search = SEARCHES[kind](inputs_of(work, state), state, fields)
                self.jobs.start(work, kind, state["seconds"], search)
            return self._view(fields)

    def _stop(self, fields: Json) -> Response:
        self.jobs.stop(self._work(fields))
        return _json({})

    def _verdict(self, fields: Json) -> Response:
        with (work := self._work(fields)).lock:
            inputs = inputs_of(work, state := work.state)
            verdict = lines.verdict_view(inputs, downloads.with_line(state))
            return _json({**verdict, "report_command": lines.report_command(inputs, state)})

    def _file(self, fields: Json) -> Response:
        if fields["name"] not in downloads.FILES:
            raise HTTPException(404)
        with (work := self._work(fields)).lock:
            state = work.state
            name, data = downloads.FILES[fields["name"]](inputs_of(work, state), state)
        headers, kind = {"content-security-policy": _FOR_A_REPORT}, Path(name).suffix
        is_shown = fields["name"].endswith((".html", ".svg")) and "download" not in fields
        if not is_shown:
            headers["content-disposition"] = f"attachment; filename*=UTF-8''{quote(name, '')}"
        media_type = _TYPES[kind] if is_shown else "application/octet-stream"
        return Response(data, headers=headers, media_type=media_type)
