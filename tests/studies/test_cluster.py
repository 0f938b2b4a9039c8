"""What is said of a cluster that cannot be used. Every scheduler and port is the test's own."""

import socket

import dask
import distributed
import pytest

from coupling import cluster
from coupling.batch import Batch
from coupling.versions import SOLVERS, installed
from scenarios.errors import InputError
from scenarios.job import Clock
from tests.studies import runs


@pytest.fixture(scope="module")
def running():
    ours = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, processes=False, protocol="tcp://", **ours) as local:
        yield local


def squares(address):
    with Batch(scheduler=address) as batch:
        return dict(batch.map(runs.square, 0, range(3), Clock(), series=1))


def test_a_scheduler_of_another_dask_version_is_named_as_such(running, monkeypatch):
    assert squares(running.scheduler_address) == {0: 0, 1: 1, 2: 4}
    monkeypatch.setitem(running.scheduler.handlers, "versions", lambda: {"packages": {"distributed": "2024.1.0"}})
    with pytest.raises(InputError, match=f"has Dask 2024.1.0, and this machine {distributed.__version__}; install"):
        squares(running.scheduler_address)


def test_a_worker_with_another_solver_is_refused(running, monkeypatch):
    run = distributed.Client.run

    def with_an_old_solver(client, function, *arguments, workers):
        answers = run(client, function, *arguments, workers=workers)
        return {workers[0]: installed(SOLVERS) | {"highspy": "1.7"}} if function is installed else answers

    monkeypatch.setattr(distributed.Client, "run", with_an_old_solver)
    with pytest.raises(InputError, match=r"has highspy 1\.7, and this machine"):
        squares(running.scheduler_address)


def test_an_address_that_does_not_suit_dasks_encryption_settings_says_so(running):
    with pytest.raises(InputError, match="tls:// needs certificates"):
        squares(running.scheduler_address.replace("tcp", "tls"))
    with dask.config.set({"distributed.comm.require-encryption": True}), pytest.raises(InputError, match="demands"):
        squares(running.scheduler_address)


def test_an_unreachable_scheduler_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no Dask scheduler answers"):
            squares(f"tcp://127.0.0.1:{ours.getsockname()[1]}")


@pytest.mark.parametrize("address", ["", "8786", "tcp://127.0.0.1", "inproc://a:1", "127.0.0.1:99999"])
def test_a_malformed_address_is_refused(address):
    with pytest.raises(InputError, match="tcp://HOST:PORT"):
        squares(address)
