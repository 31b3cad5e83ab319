"""Refusing every request that does not come from the user's own page."""

from __future__ import annotations

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HOST = "127.0.0.1"
#: The most that one request may carry, in megabytes. It is also the limit of a file for `read`.
MOST_MEGABYTES = 64

_HEADERS = {
    "content-security-policy": (
        "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; "
        "frame-ancestors 'none'; form-action 'none'; base-uri 'none'; object-src 'none'"
    ),
    "cache-control": "no-store",
    "cross-origin-resource-policy": "same-origin",
    "referrer-policy": "same-origin",
    "x-content-type-options": "nosniff",
}


class Guard:
    """Admits a request that has the token or its cookie, and the app's own `Host` and `Origin`."""

    def __init__(self, inner: ASGIApp, port: int, token: str) -> None:
        self.inner, self.token = inner, token
        self.host = HOST if port == 80 else f"{HOST}:{port}"
        # A browser keeps one set of cookies for all ports, so each app needs a name of its own.
        self.cookie = f"cpplan-{port}"

    def _is_token(self, text: str) -> bool:
        return secrets.compare_digest(text.encode("utf-8", "replace"), self.token.encode())

    def _refusal(self, request: HTTPConnection, has_token: bool) -> tuple[int, str] | None:
        headers = request.headers
        if headers.getlist("host") != [self.host]:
            return 403, f"cpplan answers only at {self.host}."
        is_foreign = set(headers.getlist("origin")) - {f"http://{self.host}"}
        # A page on another port gets the cookie sent with its pictures and frames, and no Origin.
        is_embedded = headers.get("sec-fetch-site", "none") not in ("none", "same-origin")
        is_visit = request.url.path == "/" and headers.get("sec-fetch-dest") == "document"
        if is_foreign or (is_embedded and not is_visit):
            return 403, "cpplan answers only its own page."
        if not (has_token or self._is_token(request.cookies.get(self.cookie, ""))):
            return 403, "Open the whole address that `cpplan app` printed, with its token."
        if "transfer-encoding" in headers:
            return 411, "A request must state its length."
        if int(headers.get("content-length", 0)) > MOST_MEGABYTES << 20:
            return 413, f"That is more than the limit of {MOST_MEGABYTES} MB."
        return None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = HTTPConnection(scope)
        has_token = self._is_token(request.query_params.get("token", ""))
        refusal = self._refusal(request, has_token)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
                if has_token and not refusal:
                    cookie = f"{self.cookie}={self.token}; Path=/; HttpOnly; SameSite=Strict"
                    headers.append("set-cookie", cookie)
            await send(message)

        answer = PlainTextResponse(refusal[1], refusal[0]) if refusal else self.inner
        await answer(scope, receive, send_with_headers)
