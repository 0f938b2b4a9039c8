"""What a batch needs of those who make its runs elsewhere: a pool of processes here, or a Dask cluster."""

from concurrent.futures import Future
from typing import Any, Protocol

from coupling.chunk import Done


class WorkerDied(Exception):
    """A chunk was lost with its worker, and may be submitted again."""


class Workers(Protocol):
    @property
    def expected(self) -> int:
        """The lanes that there will be once every worker has started."""

    def lanes(self) -> int:
        """How many chunks can start at once."""

    def grow_to(self, lanes: int) -> None:
        """Says how many lanes there is work for."""

    def submit(self, *arguments: Any) -> "Future[Done]":
        """Has a worker call `run_chunk` with these arguments."""

    def result(self, future: "Future[Done]") -> Done:
        """Of a future that is done. Raises what the run raised, or `WorkerDied`."""

    def drop(self, future: "Future[Done]") -> None:
        """Says that a result is no longer wanted."""

    def close(self) -> None:
        """Returns at once, whatever is still running."""
