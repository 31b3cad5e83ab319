import http.client
import json
import shlex
import time
from urllib.parse import urlsplit

import pytest

import cpplan
from tests.views.report.conftest import browser, screen  # noqa: F401
from tests.webapp.driving import Page


class Client:
    """Asks the app that the test has started, as its page would."""

    def __init__(self, url):
        parts = urlsplit(url)
        self.port, self.token = parts.port, parts.query.removeprefix("token=")
        self.id = parts.fragment

    def send(self, path, body=None, admitted=True, **headers):
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        if admitted:
            headers.setdefault("Cookie", f"cpplan-{self.port}={self.token}")
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=90)
        try:
            connection.request("GET" if body is None else "POST", path, body, headers)
            response = connection.getresponse()
            response.data = response.read()
        finally:
            connection.close()
        return response

    def ask(self, path, **fields):
        return json.loads(self.send(path, json.dumps(fields) if fields else None).data)

    def upload(self, path, files):
        head = '--edge\r\nContent-Disposition: form-data; name="file"; filename="{}"\r\n\r\n'
        body = b"".join(head.format(name).encode() + data + b"\r\n" for name, data in files.items())
        kind = "multipart/form-data; boundary=edge"
        return json.loads(self.send(path, body + b"--edge--\r\n", Content_Type=kind).data)

    def open(self, files):
        """Drop these files, and give the work, or else the refusal."""
        opened = self.upload("/open", files)
        self.id = opened.get("id")
        return self.get() if self.id else opened

    def get(self, path=""):
        return self.ask(f"/work/{self.id}{path}")

    def change(self, change, **fields):
        return self.ask(f"/work/{self.id}/change", change=change, **fields)

    def search(self, kind, **fields):
        assert "error" not in self.ask(f"/work/{self.id}/search", kind=kind, **fields)
        while (job := self.get("/job"))["running"]:
            time.sleep(0.02)
        assert job["error"] is None
        return self.get()

    def file(self, name):
        response = self.send(f"/work/{self.id}/file/{name}")
        assert response.status == 200, response.data
        return response.data


@pytest.fixture
def served(tmp_path):
    with cpplan.app(browser=False, folder=tmp_path / "work") as running:
        yield running


@pytest.fixture
def client(served):
    return Client(served.url)


@pytest.fixture
def page(browser, screen, served, tmp_path):  # noqa: F811
    screen(1280)
    where = {"behavior": "allow", "downloadPath": str(tmp_path / "downloads")}
    browser.execute_cdp_cmd("Browser.setDownloadBehavior", where)
    browser.get_log("browser")
    (own := Page(browser)).open(served.url)
    yield own
    logged = [each for each in browser.get_log("browser") if each["source"] != "network"]
    loaded = browser.execute_script("return performance.getEntriesByType('resource')")
    browser.get("about:blank")
    assert logged == []
    assert [e["name"] for e in loaded if not e["name"].startswith("http://127.0.0.1:")] == []


@pytest.fixture
def run_shown(cli, monkeypatch):
    """Run a command that the app shows, in the work's folder, and give its JSON."""

    def run(folder, command):
        monkeypatch.chdir(folder)
        return cli(*shlex.split(command)[1:], "--json").json

    return run
