"""Work for the tests of batches. It stands in a module of its own so that workers can import it."""

import os
import signal
import time
from pathlib import Path

from scenarios.errors import NoPlanError


def square(offset, item, clock):
    return item * item + offset


def slow_square(seconds, item, clock):
    time.sleep(seconds)
    return {"square": item * item, "process": os.getpid()}


def die_once_at_five(marker, item, clock):
    if item == 5 and not Path(marker).exists():
        Path(marker).touch()
        os.kill(os.getpid(), signal.SIGKILL)
    time.sleep(0.5)
    return item * item


def press_ctrl_c_at(stop, item, clock):
    if item == stop:
        clock.interrupt()
    return item * item


def seconds_allowed(shared, item, clock):
    return clock.left


def fail(shared, item, clock):
    raise NoPlanError(f"nothing for {item}")
