"""The app answers its own page alone. Every request here goes to a server that the test starts."""

import socket

import pytest

import cpplan
from tests.webapp.conftest import Client

PATHS = ["/", "/start", "/webapp/static/main.js", "/views/report/page.css", "/work/00000000"]


def test_the_token_sets_a_cookie_that_admits_the_page(client):
    first = client.send(f"/?token={client.token}", admitted=False)
    cookie, *marks = first.headers["set-cookie"].split("; ")
    assert first.status == 200 and {"HttpOnly", "SameSite=Strict"} <= set(marks)
    assert client.send("/start", Cookie=cookie).status == 200
    assert "default-src 'self'" in first.headers["content-security-policy"]


def test_a_request_without_the_token_is_refused(client):
    for path in PATHS:
        assert client.send(path, admitted=False).status == 403
        assert client.send(f"{path}?token=%C3%A9{client.token}", admitted=False).status == 403
        assert client.send(path, Cookie=f"cpplan-{client.port}=").status == 403
    assert client.send("/open", '{"example": "kettle"}', admitted=False).status == 403
    assert client.ask("/start")["recent"] == []


def test_another_host_or_origin_is_refused_even_with_the_token(client):
    own = f"127.0.0.1:{client.port}"
    foreign = [
        {"Host": host} for host in ("plant.example", f"localhost:{client.port}", "127.0.0.1")
    ]
    foreign += [{"Origin": o} for o in ("http://plant.example", "null", f"http://{own}0", "")]
    foreign += [{"Sec_Fetch_Site": "same-site", "Sec_Fetch_Dest": "iframe"}]
    for headers in foreign:
        for path, body in ((f"/?token={client.token}", None), ("/open", '{"example": "kettle"}')):
            response = client.send(path, body, **headers)
            assert (response.status, response.headers["set-cookie"]) == (403, None), headers
    assert client.ask("/start")["recent"] == []
    assert client.send("/open", '{"example": "kettle"}', Origin=f"http://{own}").status == 200


def test_each_app_has_a_token_of_its_own(client, tmp_path):
    with cpplan.app(browser=False, folder=tmp_path / "other") as other:
        assert Client(other.url).send(f"/?token={client.token}", admitted=False).status == 403
    assert len(client.token) >= 32


def test_an_upload_past_the_limit_is_refused_before_it_is_read(client):
    response = client.send("/open", b"", Content_Length=str((64 << 20) + 1))
    assert response.status == 413 and b"64 MB" in response.data
    assert client.send("/open", iter([b"{}"])).status == 411


def test_no_python_file_is_run(client, tmp_path):
    program = f"open({str(tmp_path / 'ran')!r}, 'w')".encode()
    assert "runs no Python file" in str(client.open({"model.py": program})["error"])
    (tmp_path / "model.py").write_bytes(program)
    client.open({"a.cpplan": b"a -> b"})
    assert "error" in client.change("settings", values={"model": [str(tmp_path / "model.py")]})
    client.search("plan", model=str(tmp_path / "model.py"))
    assert not (tmp_path / "ran").exists()


def test_no_name_leads_out_of_the_work_or_to_the_source(client, tmp_path):
    work = client.open({"../../out.cpplan": b"a -> b"})
    assert work["source"] == "out.cpplan"
    assert [path.parent.name for path in tmp_path.rglob("out.cpplan")] == ["given"]
    for path in (
        "/views/report/page.py",
        "/webapp/static/../store.py",
        f"/work/{client.id}/file/x",
    ):
        assert client.send(path).status == 404


def test_a_port_that_is_taken_and_a_missing_file_are_bad_input(cli, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        run = cli("app", "--port", taken.getsockname()[1], "--no-browser", "--folder", tmp_path)
    assert run.status == 2 and "cannot use port" in run.err
    run = cli("app", tmp_path / "none.csv", "--no-browser", "--folder", tmp_path)
    assert run.status == 2 and "none.csv" in run.err


@pytest.mark.parametrize("data", [b"", b"\x89PNG\r\n\x1a\n\0\0\0\0"])
def test_a_file_that_cannot_be_mended_leaves_no_work(client, served, data):
    assert "error" in client.open({"picture.csv": data})
    assert client.ask("/start")["recent"] == []
