"""The one folder that the workbench reads and writes."""

import hashlib
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from itertools import islice
from pathlib import Path

from carbonwake.staging import write_files
from scenarios import bundled
from scenarios.errors import InputError
from scenarios.fence import fenced, refuse_if_outside

OWN, UPLOADS = "workbench", "uploads"  # all that we write lies under the first
MOST_FOLDERS, MOST_SCENARIOS = 2000, 200  # to look through and to list, so that a home folder opens at once
LONGEST_NAME = 60
_FIRST_BYTES = 8000
_SCENARIO = re.compile(rb"(?m)^\W{0,4}(format|extends)\W?:")


class Folder:
    def __init__(self, path: str | Path) -> None:
        self.path = Path(os.path.realpath(path))
        if not self.path.is_dir():
            raise InputError(f"--folder {path}: is no folder; make it, or name another")
        if not os.access(self.path, os.W_OK):
            raise InputError(f"--folder {path}: cannot be written, so no edit could be kept; name another")
        self.own = self.inside(self.path / OWN)

    def reading(self, also: Iterable[Path] = ()) -> AbstractContextManager[None]:
        refusal = f"lies outside {self.path}, the only folder that the workbench reads; copy the file into it"
        return fenced([self.path, bundled.FOLDER, *also], refusal)

    def inside(self, path: Path) -> Path:
        with fenced([self.path], f"leads out of {self.path}, the only folder that the workbench uses; remove the link"):
            refuse_if_outside(path)
        return path

    def write(self, files: Mapping[str, bytes], folder: Path) -> None:
        """Each whole, and in this order."""
        for name in files:
            self.inside(folder / name)
        write_files(files, folder)

    def name_of(self, path: Path) -> str:
        return path.relative_to(self.path).as_posix() if path.is_relative_to(self.path) else str(path)

    def scenarios(self) -> list[Path]:
        """Those at the top first, with the uploaded ones but without our variants."""
        found = islice(filter(self._is_scenario, self._yaml_files()), MOST_SCENARIOS)
        return sorted(found, key=lambda path: (len(path.parts), path))

    def _yaml_files(self) -> Iterator[Path]:
        for parent, folders, files in islice(os.walk(self.path), MOST_FOLDERS):
            folders[:] = sorted(name for name in folders if not name.startswith("."))
            if Path(parent) == self.own:
                folders[:] = [name for name in folders if name == UPLOADS]
            yield from (Path(parent, name) for name in sorted(files) if is_yaml(name))

    def _is_scenario(self, path: Path) -> bool:
        try:
            if not self.inside(path).is_file():
                return False
            with path.open("rb") as file:
                return bool(_SCENARIO.search(file.read(_FIRST_BYTES).replace(b"\0", b"")))  # UTF-16 too
        except (InputError, OSError):
            return False


def is_yaml(name: str) -> bool:
    return name.lower().endswith((".yaml", ".yml"))


def file_name(title: str) -> str:
    """Letters, digits and hyphens, which every system and shell takes as they are."""
    return re.sub(r"[\W_]+", "-", title.casefold())[:LONGEST_NAME].strip("-") or "unnamed"


def digest(content: bytes | str) -> str:
    return hashlib.sha256(content if isinstance(content, bytes) else os.fsencode(content)).hexdigest()[:12]
