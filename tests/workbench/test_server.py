"""Who gets in, and how the server starts and ends. Every request goes to a server that the test has started."""

import http.client
import json
import re
import signal
import socket
import subprocess
import sys
import time
from urllib.parse import urlsplit

import psutil
import pytest

from benchmarks.served import served
from carbonwake.workbench.guard import MOST_UPLOADED
from tests.workbench.chains import ferry, ferry_plan, saved

ROUTES = """
import json
from carbonwake.workbench.bench import Bench, Folder
from carbonwake.workbench.pages.routes import application
import nicegui.elements.upload  # which adds its route only once it is used
def paths(routes, above=""):
    for route in routes:
        yield above + route.path + "/x" * (not hasattr(route, "methods"))
        yield from paths(getattr(route, "routes", ()), above + route.path)
print(json.dumps(list(paths(application(Bench(Folder("."))).routes))))
"""
SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "A" * 22 + "==",
}


def ask(address, path, method="GET", **headers):
    connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=60)
    connection.request(method, path, headers=headers)
    response = connection.getresponse()
    connection.close()
    return response


def let_in(address):
    return ask(address, f"/?{urlsplit(address).query}").getheader("set-cookie")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("guarded")


@pytest.fixture(scope="module")
def address(folder):
    with served(folder) as server:
        yield server.address


def test_the_token_buys_a_cookie_that_scripts_and_other_sites_cannot_use(address):
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]{40,}", address)
    cookie, *flags = let_in(address).lower().split("; ")
    assert {"httponly", "samesite=strict"} <= set(flags)
    assert address.rpartition("=")[2].lower() not in cookie


def test_every_route_and_the_websocket_refuse_a_stranger(address, folder):
    listed = subprocess.run([sys.executable, "-c", ROUTES], cwd=folder, capture_output=True, check=True)
    paths = {re.sub(r"\{[^}]*\}", "1", path) for path in json.loads(listed.stdout)} | {
        "/unknown",
        "/?token=wrong",
        "/?token=%FF",
    }
    assert {"/", "/work/1", "/report/1/1", "/_nicegui_ws/x", "/_nicegui/client/1/upload/1"} <= paths
    own, port = {"Cookie": let_in(address).partition(";")[0]}, urlsplit(address).port
    strangers = [{}, {"Cookie": own["Cookie"] + "x"}, own | {"Sec-Fetch-Site": "same-site"}]
    strangers += [own | {"Host": host} for host in ("example.test", f"localhost:{port}", "127.0.0.1")]
    strangers += [
        own | {"Origin": origin} for origin in ("http://example.test", "null", f"http://127.0.0.1:{port + 1}")
    ]
    for headers in strangers:
        answers = {
            ask(address, path, method, **headers).status for path in paths for method in ("GET", "POST", "OPTIONS")
        }
        assert answers | {ask(address, SOCKET, **UPGRADE, **headers).status} == {403}, headers
    assert 403 not in {ask(address, path, **own).status for path in paths}
    assert ask(address, SOCKET, **UPGRADE, **own).status == 101
    assert ask(address, f"/?{urlsplit(address).query}", Host="example.test").status == 403


def test_there_is_no_cors_no_way_out_of_the_folder_and_no_huge_upload(address):
    own = {"Cookie": let_in(address).partition(";")[0], "Origin": f"http://{urlsplit(address).netloc}"}
    polled = ask(address, SOCKET.replace("websocket", "polling"), **own)
    assert [name for name, _ in polled.getheaders() if name.lower().startswith("access-control")] == []
    assert {ask(address, path, **own).status for path in ("/report/../..", "/report/x/..%2F..%2Fchain.yaml")} == {404}
    assert (
        ask(address, "/_nicegui/client/1/upload/1", "POST", **own, **{"Content-Length": MOST_UPLOADED + 1}).status
        == 403
    )


def test_it_listens_on_this_machine_alone_and_ends_with_its_jobs_and_keeps_the_token_off_command_lines(tmp_path):
    saved(folder := tmp_path / "work", ferry())
    browser = tmp_path / "browser"
    browser.write_text(f'#!/bin/sh\necho "$@" > {tmp_path}/called.new; mv {tmp_path}/called.new {tmp_path}/called\n')
    browser.chmod(0o700)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with served(folder, "chain.yaml", "--port", port, settings={"BROWSER": str(browser)}, browser=True) as server:
            (home,) = (folder / "workbench").glob("chain-*")
            assert (
                ask(server.address, f"/work/{home.name}", Cookie=let_in(server.address).partition(";")[0]).status == 200
            )
            while not (tmp_path / "called").exists():
                time.sleep(0.05)
            process, (opener,) = psutil.Process(server.process.pid), (folder / "workbench").glob("open-*")
            listening = [one.laddr for one in process.net_connections() if one.status == psutil.CONN_LISTEN]
            assert [(host, own > port) for host, own in listening] == [("127.0.0.1", True)]
            assert (tmp_path / "called").read_text().strip() == opener.as_uri()
            assert (server.address in opener.read_text(), opener.stat().st_mode & 0o077) == (True, 0)
            jobs = process.children(recursive=True)
            server.process.send_signal(signal.SIGINT)
            assert (server.process.wait(30), server.process.stdout.read()) == (0, "")
    assert jobs and [job for job in psutil.wait_procs(jobs, 10)[1] if job.status() != psutil.STATUS_ZOMBIE] == []
    assert (opener.exists(), folder.with_suffix(".log").read_text()) == (False, "")


def test_a_second_server_keeps_out_of_an_open_workspace(tmp_path, cli):
    files = saved(tmp_path / "work", ferry(), ferry_plan())
    with served(tmp_path / "work", *files):
        ran = cli("serve", *files, "--folder", tmp_path / "work", "--port", 0, "--no-browser")
    assert (ran.status, "is open in another workbench" in ran.stderr) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (["nothing.yaml"], "no such file"),
        (["--folder", "nowhere"], "is no folder"),
        (["--port", 70000], "from 0 to 65535"),
        (["resin", "plan.csv"], "only to chain"),
    ],
)
def test_bad_arguments_exit_2(cli, tmp_path, monkeypatch, arguments, remedy):
    monkeypatch.chdir(tmp_path)
    ran = cli("serve", "--no-browser", "--port", 0, *arguments)
    assert (ran.status, remedy in ran.stderr) == (2, True)


def test_no_other_command_imports_the_workbench():
    script = "import sys, carbonwake.cli; carbonwake.run('blend')\n"
    script += "print([name for name in sys.modules if 'nicegui' in name or 'workbench' in name])"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout == "[]\n"
