"""The worker processes of a local cluster.

Each is a fresh interpreter that runs this module: `multiprocessing` would run the user's script again in every
worker, and a forked one stalls in HiGHS.
"""

import asyncio
import gc
import importlib
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from typing import Any

MOST_RESTARTS = 20
# A solver may keep a worker from answering for a long time, and a worker that dies is noticed by its socket.
DASK_SETTINGS = {"distributed.scheduler.worker-ttl": None, "distributed.worker.profile.enabled": False}


class LocalWorkers:
    """Processes that start at once, join a scheduler once they are told its address, and are replaced if they die."""

    def __init__(self, count: int, preload: str) -> None:
        self._folder = tempfile.mkdtemp(prefix="carbonwake-")
        self._command = [sys.executable, "-P", "-m", __name__, self._folder, preload]
        self._processes = [self._spawn() for _ in range(count)]
        self._lock, self._closed = threading.Lock(), False

    def join(self, address: str) -> None:
        self._address = address
        for place in range(len(self._processes)):
            self._watch(place)

    def add(self, count: int) -> None:
        for _ in range(count):
            self._processes.append(self._spawn())
            self._watch(len(self._processes) - 1)

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for process in self._processes:
            _end(process)
        shutil.rmtree(self._folder, ignore_errors=True)

    def _spawn(self) -> "subprocess.Popen[bytes]":
        paths = os.pathsep.join(os.path.abspath(path) for path in sys.path)
        environment = os.environ | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"}
        quiet: dict[str, Any] = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        # In a session of its own, so that Ctrl-C reaches only the command.
        return subprocess.Popen(
            self._command, 0, stdin=subprocess.PIPE, env=environment, start_new_session=True, **quiet
        )

    def _watch(self, place: int) -> None:
        threading.Thread(target=self._keep_alive, args=(place,), daemon=True).start()

    def _keep_alive(self, place: int) -> None:
        for _ in range(MOST_RESTARTS):
            process = self._processes[place]
            with suppress(OSError, ValueError):
                assert process.stdin
                process.stdin.write(f"{self._address}\n".encode())
            process.wait()
            with self._lock:
                if self._closed:
                    return
                _end(process)
                self._processes[place] = self._spawn()


def _end(process: "subprocess.Popen[bytes]") -> None:
    process.kill()
    process.communicate()


def _serve(folder: str, preload: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # on Windows, Ctrl-C reaches every process of the console
    gc.set_threshold(50_000)
    import dask
    from distributed import Worker

    with suppress(ImportError):
        importlib.import_module(preload)
    gc.freeze()

    class WorkerWithoutPages(Worker):
        def start_http_server(self, *args: Any, **kwargs: Any) -> None:
            """Dask would serve status pages even with its dashboard off."""

    async def work(address: str) -> None:
        async with WorkerWithoutPages(
            address, host="127.0.0.1", nthreads=1, memory_limit=0, local_directory=folder
        ) as worker:
            await worker.finished()

    def leave_with_the_command() -> None:
        sys.stdin.read()  # ends when the command does, even if that was killed
        shutil.rmtree(folder, ignore_errors=True)
        os._exit(0)

    address = sys.stdin.readline().strip()
    if not address:
        leave_with_the_command()
    threading.Thread(target=leave_with_the_command, daemon=True).start()
    with dask.config.set(DASK_SETTINGS):
        try:
            asyncio.run(work(address))
        finally:
            os._exit(1)


if __name__ == "__main__":
    _serve(*sys.argv[1:])
