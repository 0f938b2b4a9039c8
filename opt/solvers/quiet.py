"""Keeps SCIP's complaints off the terminal.

Its LP solver and its error handler write straight to the process's standard error, and no option stops them.
"""

import os
import re
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

STDERR = 2
# SoPlex on its tolerances; SoPlex's coded messages, such as "EMAISM01 ..."; and SCIP's "[solve.c:4216] ERROR: ...".
_FROM_SCIP = re.compile(rb"Cannot set \w+ tolerance|[EWX][A-Z]{5}\d*\b|\[[\w./\\-]+:\d+\] ")
_lock = threading.Lock()
_diversion = ExitStack()
_solves = 0  # under way, in all threads; they share one diversion


@contextmanager
def quiet_scip() -> Iterator[None]:
    """Whatever else the process writes to standard error meanwhile is passed on afterwards."""
    global _solves
    with _lock:
        if not _solves:
            _diversion.enter_context(_filtered_stderr())
        _solves += 1
    try:
        yield
    finally:
        with _lock:
            _solves -= 1
            if not _solves:
                _diversion.close()


@contextmanager
def _filtered_stderr() -> Iterator[None]:
    with ExitStack() as files:
        try:
            terminal = files.enter_context(open(os.dup(STDERR), "wb"))
            held = files.enter_context(tempfile.TemporaryFile())
        except OSError:  # no standard error, or nowhere to hold it; neither is a reason not to solve
            held = None
        if held is None:
            yield
            return
        os.dup2(held.fileno(), STDERR)
        try:
            yield
        finally:
            os.dup2(terminal.fileno(), STDERR)
            held.seek(0)
            terminal.writelines(line for line in held if not _FROM_SCIP.match(line))
