import re
import socket
import subprocess

import pytest
from starlette.websockets import WebSocketDisconnect

from wirework import WireworkError
from wirework.tracing import Accounts, serve
from wirework.tracing.server.app import WEB
from wirework.tracing.server.attempts import WINDOW_SECONDS, Attempts
from wirework.tracing.server.guard import MOST_BYTES, Access

PASSWORD = "thrée long words"
PUBLIC = "https://trace.example.org"
ANN = {"Cookie": "wirework-name=ann"}


@pytest.fixture
def accounts(tmp_path):
    accounts = Accounts(tmp_path / "accounts", create=True)
    accounts.add("Ann", PASSWORD)
    return accounts


@pytest.fixture
def public(small, accounts, client_of):
    return client_of(small, access=Access("127.0.0.1", accounts, f"{PUBLIC}:443/"), url=PUBLIC)


def sign_in(client, name="ann", password=PASSWORD):
    return client.post("/api/sign-in", json={"name": name, "password": password}, headers={"Origin": PUBLIC})


@pytest.mark.parametrize("where", [("0.0.0.0",), ("",), ("::",), ("lab-pc",), ("127.0.0.1", None, PUBLIC)])
def test_only_loopback_does_without_accounts(where):
    with pytest.raises(WireworkError, match="--accounts"):
        Access(*where)


def test_every_route_of_a_project_needs_a_sign_in(public):
    paths = [path for path in public.app.openapi()["paths"] if path.startswith("/api/projects")]
    assert len(paths) > 15
    for path in paths:
        method = "POST" if path.endswith("edits") else "GET"
        path = re.sub(r"{\w+}", "1", path.replace("{project}", "small"))
        assert public.request(method, path, headers=ANN).status_code == 401, path
    assert public.get("/api/me").json() == {"name": None, "accounts": True, "projects": []}
    with pytest.raises(WebSocketDisconnect):
        public.websocket_connect("wss://trace.example.org/api/projects/small/live").__enter__()


def test_a_sign_in_lasts_until_it_is_ended(public, accounts):
    assert sign_in(public, password="another password").json() == sign_in(public, name="nobody").json()
    for end in (
        lambda: public.post("/api/sign-out"),
        lambda: accounts.add("ann", PASSWORD),
        lambda: accounts.remove("ANN"),
    ):
        cookie = sign_in(public, password="thre\u0301e long words").headers["set-cookie"]
        assert {"HttpOnly", "Secure", "SameSite=lax"} <= set(cookie.split("; "))
        held, stored = cookie.split(";")[0], accounts.file.read_bytes()
        assert b"$argon2id$" in stored
        assert not any(secret.encode() in stored for secret in (PASSWORD, held.split("=")[1]))
        assert public.get("/api/me", headers={"Cookie": held}).json()["name"] == "Ann"
        end()
        assert public.get("/api/me", headers={"Cookie": held}).json()["name"] is None


def test_attempts_are_limited(public):
    assert [sign_in(public, name, "wrong").status_code for name in ["ann", "ANN "] * 3] == [401] * 5 + [429]
    assert "Try again in 15 min" in sign_in(public).json()["message"]


def test_the_limits_are_by_name_and_address_and_wear_off():
    now = [0.0]
    attempts = Attempts(lambda: now[0])
    for number in range(50):
        attempts.begin("ann", f"address {number}")
    for number in range(30):
        attempts.begin(f"name {number}", "one address")
    for attempt in ("ann", "a new address"), ("bob", "one address"):
        with pytest.raises(WireworkError, match="Too many"):
            attempts.begin(*attempt)
    attempts.begin("bob", "a new address")
    now[0] = WINDOW_SECONDS
    attempts.begin("ann", "one address")


def test_host_origin_and_size_are_checked(small, client_of):
    client = client_of(small)
    for headers, status in [
        ({"Host": "127.0.0.1:9000", "Origin": "http://127.0.0.1:9000"}, 200),
        ({"Host": "[::1]:8000"}, 200),
        ({"Host": "other.example"}, 400),
        ({"Host": "localhost.other.example"}, 400),
        ({"Host": "["}, 400),
        ({"Origin": "http://other.example"}, 403),
        ({"Origin": "http://localhost:8001"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"X-Forwarded-For": "127.0.0.2"}, 403),
    ]:
        assert client.post("/api/sign-in", json={"name": "ann"}, headers=headers).status_code == status, (
            headers
        )
    live = "ws://localhost:8000/api/projects/small/live"
    with pytest.raises(WebSocketDisconnect):
        client.websocket_connect(live, headers=ANN | {"Origin": "http://other.example"}).__enter__()
    assert client.post("/api/sign-in", content=iter([b" " * MOST_BYTES, b"{}"])).status_code == 413
    for body in b"{", b"[" * 100_000, b"\xff", b'{"name": "\\ud800"}':
        answer = client.post("/api/sign-in", content=body, headers={"Content-Type": "application/json"})
        assert (answer.status_code, set(answer.json())) == (400, {"error", "message"})
    page = client.get("/", headers={"Sec-Fetch-Site": "cross-site"})  # a link in a message
    assert page.status_code == 200
    assert "unsafe" not in page.headers["content-security-policy"]


def test_no_file_is_served_but_the_pages_and_the_images(small, client_of, page_of):
    ann = page_of(client_of(small), "ann")
    for path in (
        "/web/%2e%2e/project.py",
        "/web/..%2fproject.py",
        f"/web/{small.folder}/project.sqlite",
        "/docs",
    ):
        assert ann.client.get(path).status_code == 404
    ann.send(400, op="change", point=1, fields={"image": "project.sqlite"})
    with small.edit("setup") as edit:
        edit.update_section(1, image="project.sqlite")
    assert "missing" in ann.get("sections/1/image")
    assert ann.client.get(f"{ann.base}/sections/1/tiles/v/0/0/0", headers=ANN).status_code == 400


def test_the_page_never_reads_text_as_html():
    sinks = re.compile(r"innerHTML|outerHTML|insertAdjacentHTML|document\.write|\beval\(")
    assert [file.name for file in WEB.rglob("*.js") if sinks.search(file.read_text(encoding="utf-8"))] == []


def test_the_commands_for_accounts(python, run, tmp_path):
    command = [*python, "wirework", "trace", "account", "add", "people", "Ann"]
    assert subprocess.run(command, input=b"short\n", cwd=tmp_path, capture_output=True).returncode == 1
    assert list(tmp_path.iterdir()) == []
    subprocess.run(command, input=b"three long words\n", cwd=tmp_path, check=True, capture_output=True)
    assert (tmp_path / "people").stat().st_mode & 0o077 == 0
    assert run("trace", "account", "list", "people").stdout == "Ann\n"
    assert Accounts(tmp_path / "people")._sign_in("ann", "three long words")


def test_what_cannot_be_served_is_explained(small, accounts):
    with pytest.raises(WireworkError, match="10 to 1,000 characters"):
        accounts.add("bob", "short")
    with pytest.raises(WireworkError, match="not a file of accounts"):
        Accounts(small.folder / "project.sqlite", create=True)
    with pytest.raises(WireworkError, match="with no path"):
        Access("127.0.0.1", accounts, f"{PUBLIC}/worms")
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(WireworkError, match="--port"):
        serve(small.folder, port=taken.getsockname()[1])
