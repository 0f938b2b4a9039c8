"""Work for the tests of batches. It stands in a module of its own so that workers can import it."""

import multiprocessing
import os
import time
from pathlib import Path

from scenarios.errors import NoPlanError

LOCK = multiprocessing.Lock()  # as Pyomo makes one when it is imported


def square(offset, item, clock):
    return item * item + offset


def slow_square(seconds, item, clock):
    time.sleep(seconds)
    return {"square": item * item, "process": os.getpid()}


def die_once_at_five(marker, item, clock):
    if item == 5 and not Path(marker).exists():
        Path(marker).touch()
        os._exit(9)
    time.sleep(0.5)
    return item * item


def die(shared, item, clock):
    os._exit(9)


def sleep_after_saying_so(folder, item, clock):
    Path(folder, str(os.getpid())).touch()
    time.sleep(60)


def press_ctrl_c_at(stop, item, clock):
    if item == stop:
        clock.interrupt()
    return item * item


def seconds_allowed(shared, item, clock):
    return clock.left


def fail(shared, item, clock):
    raise NoPlanError(f"nothing for {item}")
