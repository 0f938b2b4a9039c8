"""Puts a set of files into a folder: all of them, or none."""

import os
import shutil
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

from carbonwake.leftovers import STAGING, clear_staging
from scenarios.errors import InputError


def write_files(files: Mapping[str, bytes], out: Path, stale: Iterable[Path] = ()) -> None:
    """Writes the files, and removes the `stale` ones that they supersede.

    All are first written beside their places, so that a full disk or a kill leaves the earlier ones whole. If one
    then cannot take its place, as on Windows while Excel has the earlier one open, the folder is put back as it was.
    """
    for name in files:
        if os.path.isdir(out / name):
            raise InputError(f"{out / name}: is a folder, where a result is to go; move it, or choose another --out")
    stale = list(stale)
    try:
        with _spare_paths(out) as spare, ExitStack() as undo:
            staged = {out / name: _written(content, next(spare)) for name, content in files.items()}
            for path in stale:
                _remove(path, next(spare), undo)
            for path, new in staged.items():
                _replace(path, new, next(spare), undo)
            undo.pop_all()
    except OSError as error:
        raise InputError(f"{out}: cannot be written ({error.strerror}); free it, or choose another folder") from error
    for folder in {path.parent for path in stale}:
        with suppress(OSError):
            folder.rmdir()  # only a plan's folder can have become empty


@contextmanager
def _spare_paths(out: Path) -> Iterator[Iterator[Path]]:
    """In a hidden folder that lasts for the block. Not `mkdtemp`: on Windows, its files stay their owner's alone."""
    out.mkdir(parents=True, exist_ok=True)
    clear_staging(out)
    staging = out / f"{STAGING}{uuid.uuid4().hex[:12]}"
    staging.mkdir()
    try:
        yield (staging / str(number) for number in count())
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def _written(content: bytes, path: Path) -> Path:
    with path.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    return path


def _remove(path: Path, backup: Path, undo: ExitStack) -> None:
    with _naming(path), suppress(FileNotFoundError):
        path.replace(backup)
        undo.callback(backup.replace, path)


def _replace(path: Path, new: Path, backup: Path, undo: ExitStack) -> None:
    """The earlier file is copied, not moved, so that its name is never missing from the folder."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with _naming(path):
        if os.path.lexists(path):
            shutil.copy2(path, backup, follow_symlinks=False)
            new.replace(path)
            undo.callback(backup.replace, path)
        else:
            new.replace(path)
            undo.callback(path.unlink)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    try:
        yield
    except PermissionError as error:
        remedy = "if it is open in Excel or another program, close it and run the command again"
        raise InputError(f"{path}: cannot be replaced ({error.strerror}), so no file was changed; {remedy}") from error
