"""A Dask cluster: one that starts here for `--jobs`, or the one at `--scheduler`."""

import logging
import re
import time
import warnings
from concurrent.futures import CancelledError, Future
from contextlib import ExitStack, suppress
from typing import Any

from coupling.chunk import Done, code_hash, run_chunk
from coupling.worker import DASK_SETTINGS, LocalWorkers
from scenarios.errors import CarbonwakeError, InputError

CONNECT_SECONDS = 4
WORKER_SECONDS = 60  # the longest wait while the cluster has no worker
_ADDRESS = re.compile(r"((tcp|tls)://)?([\w.-]+|\[[0-9a-fA-F:.]+\]):(?P<port>\d{1,5})")
_RESUME = "run the command again with the same --out to resume"


class Cluster:
    def __init__(self, jobs: int, address: str | None, preload: str = "coupling") -> None:
        self._jobs, self._address, self._parts = jobs, address, ExitStack()
        try:
            self._client = self._join(address) if address is not None else self._start(preload)
        except BaseException:
            self.close()
            raise
        self._executor = self._client.get_executor(pure=False)
        self._threads: dict[str, int] = {}
        self._counted, self._staffed = 0.0, time.monotonic()

    def close(self) -> None:
        self._parts.close()

    def grow_to(self, jobs: int) -> None:
        """A local cluster starts with no more workers than it has work for."""
        if self._address is None and jobs > self._jobs:
            self._workers.add(jobs - self._jobs)
            self._jobs = jobs

    @property
    def expected(self) -> int:
        """The lanes that there will be once every local worker has started."""
        return self._jobs if self._address is None else max(1, sum(self._threads.values()))

    def lanes(self) -> int:
        """How many chunks can start at once. Workers come and go, so the scheduler is asked again and again."""
        if time.monotonic() - self._counted > (0.1 if sum(self._threads.values()) < self.expected else 1):
            known, self._threads = self._threads, self._count_threads()
            if self._address and (joined := self._threads.keys() - known.keys()):
                self._check_code(list(joined))
            self._staffed = self._counted if known and not self._threads else self._staffed
            self._counted = time.monotonic()
            if not self._threads and self._counted - self._staffed > WORKER_SECONDS:
                remedy = f"start some with 'dask worker {self._address}'" if self._address else "try --jobs 1"
                raise CarbonwakeError(f"the cluster has had no worker for {WORKER_SECONDS} s; {remedy}")
        # A cluster that grows on demand has to see a task before it starts a worker.
        return sum(self._threads.values()) if self._address is None else self.expected

    def submit(self, *arguments: Any) -> "Future[Done]":
        if self._client.status != "running":
            raise self._lost()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._executor.submit(run_chunk, *arguments)

    def result(self, future: "Future[Done]") -> Done:
        from distributed import KilledWorker

        try:
            return future.result()
        except KilledWorker as error:
            raise CarbonwakeError(
                "one run ended every worker that tried it, as if out of memory; use fewer --jobs"
            ) from error
        except CancelledError as error:
            raise self._lost() from error
        except RuntimeError as error:
            if "deserialization of the task graph" not in str(error):
                raise
            raise self._lacking("the scheduler") from error

    def _lacking(self, who: str) -> InputError:
        remedy = "install the same one on the scheduler and on every worker"
        return InputError(f"--scheduler {self._address}: {who} lacks this version of carbonwake; {remedy}")

    def _lost(self) -> CarbonwakeError:
        return CarbonwakeError(f"the scheduler was lost; {_RESUME}")

    def _count_threads(self) -> dict[str, int]:
        if self._client.status != "running":
            raise self._lost()
        try:
            return dict(self._client.nthreads())
        except (OSError, AttributeError) as error:
            raise self._lost() from error

    def _check_code(self, workers: list[str]) -> None:
        for worker in workers:
            try:
                same = self._client.run(code_hash, workers=[worker])[worker] == code_hash()
            except OSError:
                continue  # it has left again
            except ImportError:
                same = False
            if not same:
                raise self._lacking(f"the worker {worker}")

    def _join(self, address: str) -> Any:
        found = _ADDRESS.fullmatch(address)
        if not found or not 0 < int(found["port"]) < 65536:
            raise InputError(f"--scheduler {address}: write it as tcp://HOST:PORT, as 'dask scheduler' prints it")
        self._quieten()
        try:
            return self._connect(address, CONNECT_SECONDS)
        except (OSError, TypeError, ValueError) as error:
            remedy = "check the address, and that 'dask scheduler' runs there; or leave the flag out to work here"
            raise InputError(f"--scheduler {address}: no Dask scheduler answers; {remedy}") from error

    def _start(self, preload: str) -> Any:
        workers = self._workers = LocalWorkers(self._jobs, preload)  # first, to import while this process does
        self._parts.callback(workers.close)
        self._quieten()
        import dask
        from distributed import Scheduler, SpecCluster

        class SchedulerWithoutPages(Scheduler):
            def start_http_server(self, *args: Any, **kwargs: Any) -> None:
                """Dask would serve status pages even with its dashboard off."""

        options = {"host": "127.0.0.1", "port": 0, "protocol": "tcp://", "dashboard": False}
        with dask.config.set(DASK_SETTINGS):
            cluster = SpecCluster(scheduler={"cls": SchedulerWithoutPages, "options": options})
        self._parts.callback(cluster.close)
        self._parts.callback(workers.close)  # before the scheduler, which would wait for their runs to end
        workers.join(cluster.scheduler_address)
        return self._connect(cluster.scheduler_address, WORKER_SECONDS)

    def _connect(self, address: str, seconds: float) -> Any:
        from distributed import Client

        client = Client(address, timeout=seconds, set_as_default=False, direct_to_workers=False)

        def close() -> None:
            with suppress(OSError):
                client.close()

        self._parts.callback(close)
        return client

    def _quieten(self) -> None:
        import distributed  # sets its loggers' levels

        for name, logger in list(logging.root.manager.loggerDict.items()):
            if name.partition(".")[0] in (distributed.__name__, "tornado") and isinstance(logger, logging.Logger):
                self._parts.callback(logger.setLevel, logger.level)
                logger.setLevel(logging.CRITICAL + 1)
