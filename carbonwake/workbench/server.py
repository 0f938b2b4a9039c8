"""Starts the workbench, and ends it with its jobs."""

import os
import secrets
import socket
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from pathlib import Path
from urllib.parse import quote

from carbonwake.terminal import say
from carbonwake.workbench.bench import Bench
from carbonwake.workbench.guard import Guard, forwarding_page
from carbonwake.workbench.state.folder import Folder
from scenarios import bundled
from scenarios.errors import InputError

HOST = "127.0.0.1"
PORTS_TRIED, LAST_PORT = 50, 65535


def serve(
    scenario: str | Path | None, plan: str | Path | None, port: int, no_browser: bool, folder: str | Path
) -> None:
    if plan is not None and scenario is None:
        raise InputError("a plan needs its scenario; name that first")
    with closing(Bench(Folder(folder))) as bench, _listening(port) as listener:
        home = "/"
        if scenario is not None:
            path = bundled.locate(scenario)
            path = path if path.parent == bundled.FOLDER else Path(os.path.realpath(path.parent), path.name)
            desk = bench.open(path, True, None if plan is None else Path(plan).absolute())
            home = f"/work/{quote(desk.space.name)}"
        host, token = f"{HOST}:{listener.getsockname()[1]}", secrets.token_urlsafe()
        say(address := f"http://{host}/?token={token}")
        with nullcontext() if no_browser else _opened(address, bench.folder), suppress(KeyboardInterrupt):
            import uvicorn

            from carbonwake.workbench.pages.routes import application

            guarded = Guard(application(bench), host, token, home)
            settings = uvicorn.Config(guarded, log_level="error", proxy_headers=False, timeout_graceful_shutdown=1)
            uvicorn.Server(settings).run([listener])


def _listening(first: int) -> socket.socket:
    """On that port or the next free one; 0 takes any."""
    if not 0 <= first <= LAST_PORT:
        raise InputError(f"--port: must be from 0 to {LAST_PORT}, but is {first}")
    for port in range(first, min(first + PORTS_TRIED, LAST_PORT + 1)):
        with suppress(OSError):
            return socket.create_server((HOST, port))
    raise InputError(f"--port {first}: neither it nor the next ports are free; choose another, or 0 for any")


@contextmanager
def _opened(address: str, folder: Folder) -> Iterator[None]:
    """Through a file that only this user can read, since anybody can read the browser's command line."""
    folder.own.mkdir(exist_ok=True)
    path = folder.own / f"open-{secrets.token_hex(4)}.html"
    with open(path, "x", encoding="utf-8", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
        file.write(forwarding_page(address))
    threading.Thread(target=webbrowser.open, args=(path.as_uri(),), daemon=True).start()
    try:
        yield
    finally:
        path.unlink(missing_ok=True)
