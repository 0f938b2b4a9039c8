"""What a process of the pool does before it takes any work.

This module imports little, so that a new process is deaf to Ctrl-C within a moment.
"""

import gc
import importlib
import multiprocessing
import os
import signal
import threading
import time
from contextlib import suppress

WATCH_SECONDS = 0.5


def prepare(command: int, preload: str) -> None:
    """`command` is the id of the process that started this one."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C reaches every process of a terminal; the command decides
    with open(os.devnull, "wb") as nowhere:
        for stream in (1, 2):
            os.dup2(nowhere.fileno(), stream)
    if "fork" in multiprocessing.get_all_start_methods():
        # Nothing is forked. Under any other method Pyomo's locks outlive a worker, and Python warns of them at exit.
        multiprocessing.set_start_method("fork", force=True)
    threading.Thread(target=_leave_with, args=(command,), daemon=True).start()
    gc.set_threshold(50_000)
    with suppress(ImportError):  # the first run then raises it, where the user sees it
        importlib.import_module(preload)
    gc.freeze()


def _leave_with(command: int) -> None:
    """A command that is killed cannot end its workers, which would wait for work for ever."""
    import psutil

    with suppress(psutil.NoSuchProcess):
        process = psutil.Process(command)
        while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
            time.sleep(WATCH_SECONDS)
    os._exit(0)
