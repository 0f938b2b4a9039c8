"""The user's scenario as it was when we read it. Edits are laid over it, and its files are never written."""

import os
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any, NamedTuple

from carbonwake import kinds
from carbonwake.workbench.state.folder import Folder
from carbonwake.workbench.state.overlay import Document, difference
from scenarios import bundled
from scenarios.errors import InputError
from scenarios.fields import FORMAT
from scenarios.overrides import HORIZON
from scenarios.reader import Loaded, load
from scenarios.shapes import shape_of
from scenarios.writer import as_yaml, plain


class Reading(NamedTuple):
    loaded: Loaded
    document: Document  # with plain numbers and flags

    @staticmethod
    def of(scenario: Path | dict[str, Any]) -> "Reading":
        loaded = load(scenario, (), kinds.schema_of)
        return Reading(loaded, plain(loaded.document, shape_of(type(loaded.scenario))))


class Source:
    """One that `is_trusted` was named on the command line, and so may name files anywhere."""

    def __init__(self, folder: Folder, path: Path, is_trusted: bool = False, plan_file: Path | None = None) -> None:
        self.folder, self.path, self.is_trusted, self.plan_file = folder, path, is_trusted, plan_file
        with self._fence():
            self.reading = Reading.of(path)
        self.shape = shape_of(type(self.reading.loaded.scenario))
        self.files = self.reading.loaded.files
        self._stamps = _stamps([*self.files, *filter(None, [plan_file])])
        self._by_horizon = {str({}): self.reading}

    @property
    def identity(self) -> str:
        """The same after the folder has been moved, or the package upgraded."""
        return f"example {self.path.stem}" if self.path.parent == bundled.FOLDER else self.folder.name_of(self.path)

    def _fence(self) -> AbstractContextManager[None]:
        return nullcontext() if self.is_trusted else self.folder.reading()

    def again(self) -> "Source":
        return Source(self.folder, self.path, self.is_trusted, self.plan_file)

    def changed_files(self) -> list[Path]:
        return [path for path, stamp in _stamps(self._stamps).items() if stamp != self._stamps[path]]

    def under(self, overlay: Document) -> Reading:
        """What lies under these edits. Other days mean other rows of its tables, so the files are then read again."""
        horizon = {key: overlay[key] for key in HORIZON if key in overlay}
        if str(horizon) not in self._by_horizon:
            if self.changed_files():
                raise InputError("the scenario's files have changed; read them again first")
            with self._fence():
                self._by_horizon[str(horizon)] = Reading.of({"extends": str(self.path), **horizon})
        return self._by_horizon[str(horizon)]

    def mapping(self, overlay: Document) -> dict[str, Any]:
        """The edited scenario, for any command. It names no file."""
        return {"extends": self.under(overlay).loaded.document, **overlay}

    def overlay_for(self, document: Document, earlier: Document | None = None) -> Document:
        """The least that makes this document of the source. Its daily values date from the `earlier` overlay's days."""
        own = self.reading.document
        horizon = {key: document.get(key) for key in HORIZON if document.get(key) != own.get(key)}
        changes = difference(self.under(horizon if earlier is None else earlier).document, document, self.shape)
        return horizon | {key: value for key, value in changes.items() if key not in HORIZON}

    def as_file(self, overlay: Document, folder: Path) -> bytes:
        """A scenario that extends the source, to be saved in that folder."""
        return as_yaml({"format": FORMAT, "extends": self._name_from(folder), **overlay}, self.shape).encode()

    def _name_from(self, folder: Path) -> str:
        """So that the whole folder can be moved, and the package upgraded."""
        if self.path.parent == bundled.FOLDER:
            return self.path.stem
        is_inside = self.path.is_relative_to(self.folder.path)
        return Path(os.path.relpath(self.path, os.path.realpath(folder)) if is_inside else self.path).as_posix()


def _stamps(paths: Iterable[Path]) -> dict[Path, tuple[int, int] | None]:
    def stamp(path: Path) -> tuple[int, int] | None:
        try:
            status = path.stat()
        except OSError:
            return None
        return status.st_mtime_ns, status.st_size

    return {path: stamp(path) for path in paths}
