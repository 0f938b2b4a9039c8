"""A workbench in a process of its own, for the benchmark and the tests."""

import os
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")


class Served(NamedTuple):
    process: "subprocess.Popen[str]"
    address: str  # with the token


def chromium() -> str | None:
    return next(filter(None, map(shutil.which, BROWSERS)), None)


@contextmanager
def served(
    folder: Path, *arguments: object, settings: Mapping[str, str] | None = None, browser: bool = False
) -> Iterator[Served]:
    """What it writes to standard error is in `folder.log`, beside the folder."""
    command = [
        sys.executable,
        "-m",
        "carbonwake",
        "serve",
        "--port",
        "0",
        *["--no-browser"] * (not browser),
        *map(str, arguments),
    ]
    environment = {
        key: value for key, value in os.environ.items() if not key.startswith("PYTEST_")
    }  # NiceGUI heeds those
    with (
        folder.with_suffix(".log").open("a") as log,
        subprocess.Popen(
            command, cwd=folder, env=environment | dict(settings or {}), stdout=subprocess.PIPE, stderr=log, text=True
        ) as process,
    ):
        assert process.stdout
        try:
            yield Served(process, process.stdout.readline().strip())
        finally:
            process.send_signal(signal.SIGINT)
            try:
                process.wait(20)
            finally:
                process.kill()
