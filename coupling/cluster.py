"""The Dask cluster at `--scheduler`."""

import asyncio
import logging
import re
import time
import warnings
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from typing import Any

import distributed

from coupling.chunk import Done, run_chunk
from coupling.versions import SOLVERS, code_hash, installed
from scenarios.errors import CarbonwakeError, InputError

CONNECT_SECONDS = 4
WORKER_SECONDS = 60  # the longest wait while the cluster has no worker
_ADDRESS = re.compile(r"((tcp|tls)://)?([\w.-]+|\[[0-9a-fA-F:.]+\]):(?P<port>\d{1,5})")
_RESUME = "run the command again with the same --out to resume"
_SAME_EVERYWHERE = "install the same one here, on the scheduler and on every worker"


class Cluster:
    """`Workers` that the user has started, on any number of machines."""

    def __init__(self, address: str) -> None:
        found = _ADDRESS.fullmatch(address)
        self._address, self._parts = address, ExitStack()
        if not found or not 0 < int(found["port"]) < 65536:
            raise self._refusal("write it as tcp://HOST:PORT, as 'dask scheduler' prints it")
        try:
            self._quieten()
            self._client = self._join()
        except BaseException:
            self.close()
            raise
        self._executor = self._client.get_executor(pure=False)
        self._threads: dict[str, int] = {}
        self._counted, self._staffed = 0.0, time.monotonic()

    @property
    def expected(self) -> int:
        """At least one, since a cluster that grows on demand has to see a task before it starts a worker."""
        return max(1, sum(self._threads.values()))

    def lanes(self) -> int:
        """Workers come and go, so the scheduler is asked again and again."""
        if time.monotonic() - self._counted > (1 if self._threads else 0.1):
            known, self._threads = self._threads, self._count_threads()
            for worker in self._threads.keys() - known.keys():
                self._check_worker(worker)
            self._staffed = self._counted if known and not self._threads else self._staffed
            self._counted = time.monotonic()
            if not self._threads and self._counted - self._staffed > WORKER_SECONDS:
                remedy = f"start some with 'dask worker {self._address}'"
                raise CarbonwakeError(f"the cluster has had no worker for {WORKER_SECONDS} s; {remedy}")
        return self.expected

    def grow_to(self, lanes: int) -> None:
        """Its size is the user's to choose."""

    def submit(self, *arguments: Any) -> "Future[Done]":
        if self._client.status != "running":
            raise self._lost()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self._executor.submit(run_chunk, *arguments)

    def result(self, future: "Future[Done]") -> Done:
        """Dask itself tries a chunk again where its worker has died."""
        try:
            return future.result()
        except distributed.KilledWorker as error:
            raise CarbonwakeError(
                "one run ended every worker that tried it, as if out of memory; give each worker more"
            ) from error
        except CancelledError as error:
            raise self._lost() from error
        except RuntimeError as error:
            if "deserialization of the task graph" not in str(error):
                raise
            raise self._lacking("the scheduler") from error

    def drop(self, future: "Future[Done]") -> None:
        future.cancel()

    def close(self) -> None:
        self._parts.close()

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"--scheduler {self._address}: {reason}")

    def _lacking(self, who: str) -> InputError:
        return self._refusal(f"{who} lacks this version of carbonwake; {_SAME_EVERYWHERE}")

    def _lost(self) -> CarbonwakeError:
        return CarbonwakeError(f"the scheduler was lost; {_RESUME}")

    def _count_threads(self) -> dict[str, int]:
        if self._client.status != "running":
            raise self._lost()
        try:
            return dict(self._client.nthreads())
        except (OSError, AttributeError) as error:
            raise self._lost() from error

    def _check_worker(self, worker: str) -> None:
        try:
            code = self._client.run(code_hash, workers=[worker])[worker]
            solvers = self._client.run(installed, SOLVERS, workers=[worker])[worker]
        except OSError:
            return  # it has left again
        except ImportError as error:
            raise self._lacking(f"the worker {worker}") from error
        if code != code_hash():
            raise self._lacking(f"the worker {worker}")
        for name, ours in installed(SOLVERS).items():
            if solvers[name] != ours:
                found = f"the worker {worker} has {name} {solvers[name] or 'missing'}, and this machine {ours}"
                raise self._refusal(f"{found}, so their plans could differ; {_SAME_EVERYWHERE}")

    def _join(self) -> Any:
        security = self._security()
        try:
            # In a thread of its own, since a notebook's thread already runs an event loop.
            with ThreadPoolExecutor(1) as thread:
                theirs = thread.submit(asyncio.run, _dask_version_at(self._address, security)).result()
            if theirs != distributed.__version__:
                found = f"the scheduler has Dask {theirs}, and this machine {distributed.__version__}"
                raise self._refusal(f"{found}; {_SAME_EVERYWHERE}")
            return self._connect()
        except (OSError, LookupError, TypeError, ValueError) as error:
            remedy = "check the address, and that 'dask scheduler' runs there; or leave the flag out to work here"
            raise self._refusal(f"no Dask scheduler answers; {remedy}") from error

    def _security(self) -> dict[str, Any]:
        """The arguments for a connection, as Dask's own configuration has them."""
        encrypted = self._address.startswith("tls://")
        try:
            arguments = distributed.Security().get_connection_args("client")
        except (OSError, ValueError) as error:
            raise self._refusal(f"the certificates in Dask's configuration cannot be used ({error})") from error
        if arguments["require_encryption"] and not encrypted:
            raise self._refusal("Dask's configuration demands encryption; write the address as tls://HOST:PORT")
        if encrypted and arguments["ssl_context"] is None:
            raise self._refusal("tls:// needs certificates; name them under distributed.comm.tls in Dask's settings")
        return arguments

    def _connect(self) -> Any:
        client = distributed.Client(
            self._address, timeout=CONNECT_SECONDS, set_as_default=False, direct_to_workers=False
        )

        def close() -> None:
            with suppress(OSError):
                client.close()

        self._parts.callback(close)
        return client

    def _quieten(self) -> None:
        for name, logger in list(logging.root.manager.loggerDict.items()):
            if name.partition(".")[0] in ("distributed", "tornado") and isinstance(logger, logging.Logger):
                self._parts.callback(logger.setLevel, logger.level)
                logger.setLevel(logging.CRITICAL + 1)


async def _dask_version_at(address: str, security: dict[str, Any]) -> str:
    """Every version of Dask answers this question, whereas a client of another version fails without saying why."""
    async with distributed.rpc(address, timeout=CONNECT_SECONDS, connection_args=security) as scheduler:
        versions = await asyncio.wait_for(scheduler.versions(), CONNECT_SECONDS)
    return versions["packages"]["distributed"]
