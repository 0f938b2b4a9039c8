"""A job's process. It imports the planner while it waits, does one task, and ends; or sooner, if the server does."""

import gc
import os
import pickle
import threading
import time
from contextlib import suppress
from importlib import import_module
from typing import Any, BinaryIO

import psutil

from carbonwake import api, stress_test
from carbonwake.public_result import Result
from carbonwake.report.chain.changes import calls_table
from carbonwake.report.tables import typeset
from carbonwake.terminal import error_text
from carbonwake.watch import Progress
from carbonwake.workbench.jobs.messages import STOP, Answer, Task
from carbonwake.workbench.jobs.process import end
from scenarios.chain.plan import plan_in
from scenarios.errors import NoPlanError

COMMANDS: dict[str, Any] = {"run": api.run, "stress": stress_test.stress}
AHEAD = ("coupling.chain.run", "opt.chain.ships.search")  # modules that take seconds to import


def main() -> None:
    orders, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1):  # so that no solver and no child of ours disturbs the messages
        os.dup2(nowhere, stream)
    gc.set_threshold(50_000)  # as the command line does
    for module in AHEAD:
        import_module(module)
    gc.freeze()
    stop, sending = threading.Event(), threading.Lock()

    def send(message: Progress | Answer) -> None:
        with sending:
            pickle.dump(message, replies)
            replies.flush()

    with suppress(EOFError, BrokenPipeError):
        task = pickle.load(orders)
        threading.Thread(target=_listen, args=(orders, stop), daemon=True).start()
        send(_answer(task, send, stop))
    end(psutil.Process())


def _listen(orders: BinaryIO, stop: threading.Event) -> None:
    with suppress(EOFError):
        while pickle.load(orders) == STOP:
            stop.set()
    end(psutil.Process())


def _answer(task: Task, progress: Any, stop: threading.Event) -> Answer:
    began = time.monotonic()
    try:
        result = COMMANDS[task.command](task.scenario, progress=progress, stop=stop, **task.flags)
    except Exception as error:
        is_late = time.monotonic() - began > task.flags.get("time_limit", float("inf")) / 2
        return Answer(error_text(error), needs_time=isinstance(error, NoPlanError) and is_late and not stop.is_set())
    if failure := result.summary.get("failure") or result.summary.get("stand_in"):
        return Answer(failure, needs_time=result.status == "time_limit" and not stop.is_set())
    plan = plan_in(result.tables["plan"]) if "plan" in result.tables else ()
    return Answer("", result.summary, plan, _changes(result))


def _changes(result: Result) -> list[list[str]] | None:
    """The report's table of ship calls."""
    if (table := result.tables.get("changes")) is None:
        return None
    cells = typeset(calls_table(table[table["action"] != "sell"]))
    return [cells.headers, *(list(row) for _, row in cells.rows)] if cells.rows else []


if __name__ == "__main__":
    main()
