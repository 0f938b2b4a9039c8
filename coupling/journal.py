"""The finished runs of a study, kept on disk as plain data so that it can resume."""

import base64
import json
import sys
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from scenarios.errors import InputError

_NAME = ".carbonwake-{}.journal"
_TAG = "\0"  # a key that no name in a scenario's results has


class Entry(NamedTuple):
    """Where the results for the items from `first` to before `end` stand in the file."""

    first: int
    end: int
    offset: int


class Journal:
    """A line for each chunk of runs: checksum, series, first item, end, results. A damaged line is run again."""

    def __init__(self, folder: Path, fingerprint: str) -> None:
        self.path = folder / _NAME.format(fingerprint[:24])
        self._folder_is_new = not folder.exists()
        self._entries: dict[str, list[Entry]] = defaultdict(list)
        with suppress(FileNotFoundError), self._open("rb") as file:
            offset = 0
            for line in file:
                checksum, _, body = line.rstrip(b"\n").partition(b"\t")
                if body and checksum == b"%08x" % zlib.crc32(body):
                    series, first, end, _ = body.split(b"\t", 3)
                    self._entries[series.decode()].append(Entry(int(first), int(end), offset))
                offset += len(line)

    def entries(self, series: str) -> list[Entry]:
        return sorted(self._entries[series])

    def read(self, entry: Entry) -> bytes:
        with self._open("rb") as file:
            file.seek(entry.offset)
            return file.readline().split(b"\t", 4)[-1]

    def add(self, series: str, first: int, end: int, results: bytes) -> None:
        body = b"%s\t%d\t%d\t%s" % (series.encode(), first, end, results)
        # The line break comes first, so that a line torn by a kill cannot swallow this one.
        with self._open("ab") as file:
            file.write(b"\n%08x\t%s" % (zlib.crc32(body), body))

    def remove(self) -> None:
        """Leaves the folder as it was before the study."""
        with suppress(OSError):
            self.path.unlink()
            if self._folder_is_new:
                self.path.parent.rmdir()

    def discard(self) -> None:
        """Removes this journal, and those of the studies that this one has replaced."""
        for path in self.path.parent.glob(_NAME.format("[0-9a-f]" * 24)):
            with suppress(OSError):
                path.unlink()

    @contextmanager
    def _open(self, mode: str) -> Iterator[Any]:
        try:
            if mode == "ab":
                self.path.parent.mkdir(parents=True, exist_ok=True)
            with self.path.open(mode) as file:
                yield file
        except OSError as error:
            if isinstance(error, FileNotFoundError) and mode == "rb":
                raise
            raise InputError(
                f"{self.path}: cannot be used ({error.strerror}); free it, or choose another --out"
            ) from error


def encode(results: Any) -> bytes:
    """JSON, with NumPy arrays and pandas tables too. Every number comes back exactly; tuples come back as lists."""
    return json.dumps(results, default=_as_json, separators=(",", ":")).encode()


def decode(text: bytes) -> Any:
    return json.loads(text, object_hook=_from_json)


def _as_json(value: Any) -> Any:
    if isinstance(value, np.generic):
        return value.item()
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        packed = base64.b64encode(zlib.compress(value.tobytes(), 1)).decode()
        return {_TAG: "array", "type": value.dtype.str, "shape": value.shape, "bytes": packed}
    import pandas as pd

    if isinstance(value, pd.DataFrame):
        return {_TAG: "table", "columns": [(name, str(column.dtype), _cells(column)) for name, column in value.items()]}
    raise TypeError(f"a run's result must be plain data, but holds a {type(value).__name__}")


def _cells(column: Any) -> Any:
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf":
        return column.to_numpy()
    return column.astype(object).where(column.notna(), None).tolist()


def _from_json(record: dict[str, Any]) -> Any:
    if _TAG not in record:
        return record
    if record[_TAG] == "array":
        buffer = bytearray(zlib.decompress(base64.b64decode(record["bytes"])))
        return np.frombuffer(buffer, record["type"]).reshape(record["shape"])
    import pandas as pd

    return pd.DataFrame({name: pd.Series(_shared(cells), dtype=dtype) for name, dtype, cells in record["columns"]})


def _shared(cells: Any) -> Any:
    """A plan repeats a few names thousands of times; one copy of each will do."""
    return [sys.intern(cell) if isinstance(cell, str) else cell for cell in cells] if isinstance(cells, list) else cells
