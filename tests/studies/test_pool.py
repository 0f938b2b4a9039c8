"""The processes that work for `--jobs`."""

import multiprocessing
import os
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from coupling import batch as batches
from coupling.batch import Batch
from scenarios.errors import CarbonwakeError
from scenarios.job import Clock
from tests.studies import runs

ROOT = Path(__file__).parents[2]
# Python runs this in the script and in each worker. It stops any use of a socket before the system is asked.
WATCH = """
import os, sys
def watch(event, arguments):
    if event in ("socket.bind", "socket.connect", "socket.sendto", "socket.getaddrinfo", "socket.gethostbyname"):
        raise SystemExit(event)
sys.addaudithook(watch)
open(os.path.join(os.environ["WATCHED"], str(os.getpid())), "w").close()
"""
IMPORTS = """
import os, sys
from coupling.batch import Batch
from scenarios.job import Clock
from tests.studies import runs
"""
SQUARES = """
print("started")
with Batch(jobs=2) as batch:
    results = dict(batch.map(runs.slow_square, 0.01, range(40), Clock(), series=1, seconds=1))
worker = results[39]["process"]
watched = str(worker) in os.listdir(os.environ["WATCHED"])
print(sum(result["square"] for result in results.values()), worker != os.getpid(), watched)
"""
SLEEPS = """
with Batch(jobs=2) as batch:
    list(batch.map(runs.sleep_after_saying_so, sys.argv[1], range(2), Clock(), series=1, seconds=60))
"""


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def is_alive(process):
    try:
        return psutil.Process(process).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_script_with_no_main_guard_runs_once_quietly_and_opens_no_port_whatever_dask_demands(write, tmp_path):
    watch = write(WATCH, "site/sitecustomize.py")
    script = write(IMPORTS + SQUARES, "scripts/script.py")
    write("raise SystemExit('the user has a file of this name')", "random.py")
    environment = os.environ | {
        "PYTHONPATH": f"{watch.parent}{os.pathsep}{ROOT}",
        "WATCHED": str(watch.parent),
        "DASK_DISTRIBUTED__COMM__REQUIRE_ENCRYPTION": "True",
    }
    ran = subprocess.run([sys.executable, script], env=environment, cwd=tmp_path, capture_output=True, text=True)
    assert (ran.stdout, ran.stderr) == ("started\n20540 True True\n", "")


def test_workers_end_with_a_command_that_is_killed(tmp_path):
    command = [sys.executable, "-c", IMPORTS + SLEEPS, tmp_path]
    with subprocess.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL) as process:
        try:
            assert eventually(lambda: len(os.listdir(tmp_path)) == 2)
        finally:
            process.kill()
        assert eventually(lambda: not any(is_alive(int(name)) for name in os.listdir(tmp_path)))


def test_an_interrupt_ends_the_workers_in_the_middle_of_their_runs(tmp_path):
    clock = Clock(listener=lambda *_: len(os.listdir(tmp_path)) == 2 and clock.interrupt())
    with Batch(jobs=2) as batch:
        assert not list(batch.map(runs.sleep_after_saying_so, tmp_path, range(5), clock, series=1, seconds=60))
    assert [is_alive(int(name)) for name in os.listdir(tmp_path)] == [False, False]


def test_a_run_that_kills_every_worker_ends_the_study_with_a_remedy(monkeypatch):
    monkeypatch.setattr(batches, "MOST_DEATHS", 2)
    with Batch(jobs=2) as batch, pytest.raises(CarbonwakeError, match="use fewer --jobs"):
        list(batch.map(runs.die, None, range(2), Clock(), series=1, seconds=60))


def test_a_pool_grows_when_there_is_more_work():
    with Batch(jobs=3) as batch:
        sizes = []
        for count in (2, 6):
            assert len(list(batch.map(runs.square, 0, range(count), Clock(), series=count, seconds=60))) == count
            sizes.append(batch.workers.expected)
    assert sizes == [2, 3]


def test_a_process_that_may_have_no_children_makes_the_runs_itself(monkeypatch):
    monkeypatch.setattr(multiprocessing.current_process(), "daemon", True)
    with Batch(jobs=2) as batch:
        results = dict(batch.map(runs.slow_square, 0, range(4), Clock(), series=1, seconds=60))
    assert {result["process"] for result in results.values()} == {os.getpid()}
