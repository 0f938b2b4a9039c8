"""The server's end of a job's process."""

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress

import psutil

from carbonwake.watch import Progress
from carbonwake.workbench.jobs.messages import STOP, Answer, Task


class Process:
    """It can be started ahead of its task. `progress` and `answer` change on a thread of their own."""

    def __init__(self) -> None:
        # -P keeps a user's own sim.py from hiding ours. In a session of its own, it does not get the terminal's Ctrl-C.
        command = [sys.executable, "-P", "-m", "carbonwake.workbench.jobs.worker"]
        environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
        pipe = subprocess.PIPE
        self._child = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment, start_new_session=True)
        self.progress = Progress("starting")
        self.answer: Answer | None = None
        self._sending = threading.Lock()
        threading.Thread(target=self._listen, daemon=True).start()

    def begin(self, task: Task) -> None:
        self._send(task)

    def stop(self) -> None:
        self._send(STOP)

    def kill(self) -> None:
        if self._child.poll() is None:
            with suppress(psutil.Error):
                end(psutil.Process(self._child.pid))

    def _send(self, message: Task | str) -> None:
        """Beside the caller, since the child reads nothing until it has imported the planner."""

        def write() -> None:
            assert self._child.stdin
            try:
                with suppress(OSError, ValueError):  # it has ended, which `_listen` reports
                    pickle.dump(message, self._child.stdin)
                    self._child.stdin.flush()
            finally:
                self._sending.release()

        if self._sending.acquire(blocking=False):
            threading.Thread(target=write, daemon=True).start()
        else:  # a stop before the task has even been read
            self.kill()

    def _listen(self) -> None:
        assert self._child.stdout
        with self._child:
            try:
                while isinstance(message := pickle.load(self._child.stdout), Progress):
                    self.progress = message
            except (EOFError, pickle.UnpicklingError):
                found = f"its process ended with status {self._child.wait()}, perhaps for lack of memory"
                message = Answer(f"the job crashed: {found}. Your edits and your plan are as they were; try again")
            self.answer = message


def end(process: psutil.Process) -> None:
    """With the workers that it has started."""
    for one in (*process.children(recursive=True), process):
        with suppress(psutil.Error):
            one.kill()
